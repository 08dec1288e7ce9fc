"""Reads the page as a person would: numbers come from the paths and the tick labels."""

import csv
import re

import numpy as np
from playwright.sync_api import expect

RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
BUSY = '[data-state="loading"], [data-state="refining"], [aria-busy="true"]'


def settle(page):
    expect(page.locator("section:visible").first).to_be_visible()
    expect(page.locator(BUSY)).to_have_count(0)


def facts(page, selector):
    settle(page)
    names, values = (page.locator(f"{selector} {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def shown_index(page):
    return int(facts(page, "#metadata")["Index"])


class Plot:
    """One panel's plot as it stands once the page has settled."""

    def __init__(self, page, panel):
        settle(page)
        self.page, self.panel = page, page.locator(f"#{panel}")
        expect(self.panel).to_have_attribute("data-state", "ready")
        self.svg = self.panel.locator(".plot svg[role]")
        read = self.svg.evaluate("""(svg) => {
            const all = (selector, of) => [...svg.querySelectorAll(selector)].map(of);
            const ticks = (axis) =>
                all(`.${axis}-ticks text`, (t) => [+t.getAttribute(axis), +t.textContent]);
            const box = svg.querySelector("clipPath rect");
            return {
                x: ticks("x"),
                y: ticks("y"),
                title: svg.querySelector(".y-title").textContent,
                paths: all(".data path", (p) => [p.dataset.label, p.getAttribute("d")]),
                area: ["x", "y", "width", "height"].map((name) => +box.getAttribute(name)),
            };
        }""")
        power = re.search(r"×10(\S+)", read["title"])
        factor = 10.0 ** int(power[1].translate(RAISED)) if power else 1.0
        self.x = np.polynomial.Polynomial.fit(*np.transpose(read["x"]), 1).convert()
        self.y = np.polynomial.Polynomial.fit(*np.transpose(read["y"]), 1).convert() * factor
        self.paths = dict(read["paths"])
        left, top, self.width, self.height = read["area"]
        self.x_range = self.x(left), self.x(left + self.width)
        self.y_range = self.y(top + self.height), self.y(top)
        self.x_step, self.y_step = abs(self.x.coef[1]), abs(self.y.coef[1])

    def points(self, label=""):
        pixels = np.array(re.findall(r"[ML](\S+) ([-\d.]+)", self.paths[label]), float)
        return self.x(pixels[:, 0]), self.y(pixels[:, 1])

    def assert_draws(self, label, x, y):
        """Every vertex is one of the points, and no point rises above what is drawn near it."""
        drawn_x, drawn_y = self.points(label)
        across = abs(drawn_x[:, None] - x) / self.x_step
        above = (drawn_y[:, None] - y) / self.y_step
        assert ((across < 0.02) & (abs(above) < 0.02)).any(axis=1).all()
        in_view = (x >= self.x_range[0]) & (x <= self.x_range[1]) & (y > 0)
        assert in_view.any()
        assert ((across < 0.52) & (above > -0.02)).any(axis=0)[in_view].all()

    def place(self, x, y=None):
        self.svg.scroll_into_view_if_needed()
        box = self.svg.bounding_box()
        y = sum(self.y_range) / 2 if y is None else y
        return box["x"] + (self.x - x).roots()[0], box["y"] + (self.y - y).roots()[0]

    def click(self, x, y=None):
        self.page.mouse.click(*self.place(x, y))

    def double_click(self):
        self.page.mouse.dblclick(*self.place(sum(self.x_range) / 2))

    def drag(self, xs, ys=(None, None)):
        self.page.mouse.move(*self.place(xs[0], ys[0]))
        self.page.mouse.down()
        self.page.mouse.move(*self.place(xs[1], ys[1]), steps=2)
        self.page.mouse.up()

    def save(self, extension):
        with self.page.expect_download() as download:
            self.panel.get_by_text(extension.upper(), exact=True).click()
        assert download.value.suggested_filename.endswith(f".{extension}")
        return download.value.path()

    def table(self):
        with open(self.save("tsv"), encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file, delimiter="\t"))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])
