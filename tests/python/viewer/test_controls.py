"""Zooming, addresses, saving, the keyboard, themes, and what the page says when it cannot draw."""

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from .samples import MARKUP
from .screen import Plot, column, facts, settle, shown_index

PLOTS = [("dia", "overview"), ("dia", "xic"), ("dda", "spectrum"), ("srm", "chromatograms")]
WITH_XIC = "xic=650&tolerance=50Th"


@pytest.mark.parametrize(("name", "panel"), PLOTS)
def test_drag_zooms_the_address_keeps_it_and_a_double_click_only_resets(page, show, name, panel):
    show(name, WITH_XIC)
    whole, address = Plot(page, panel), page.url
    wanted = np.interp([0.3, 0.6], [0, 1], whole.x_range)
    whole.drag(wanted)
    zoomed = Plot(page, panel)
    assert zoomed.x_range == pytest.approx(wanted, abs=1.5 * whole.x_step)
    page.reload()
    assert Plot(page, panel).paths == zoomed.paths
    zoomed.double_click()
    assert Plot(page, panel).paths == whole.paths
    assert page.url == address


def test_the_back_button_undoes_a_step(page, show):
    source = show("dda", "spectrum=4")
    Plot(page, "overview").click(source.ms1[30].rt)
    assert shown_index(page) == 90
    page.go_back()
    expect(page.locator("#metadata dd").first).to_have_text("4")


@pytest.mark.parametrize(("name", "panel"), [*PLOTS, ("dda", "map")])
def test_a_plot_saves_as_an_image(page, show, name, panel):
    show(name, WITH_XIC)
    plot = Plot(page, panel)
    document = ElementTree.parse(plot.save("svg")).getroot()
    paths = document.iterfind(".//{*}path[@data-label]")
    assert {path.get("data-label"): path.get("d") for path in paths} == plot.paths
    words = "".join(document.itertext())
    assert all(text in words for text in [f"{name}.aird", "Intensity", *plot.paths])

    with open(plot.save("png"), "rb") as file:
        image = imread(file)
    assert image.shape[1] == 3 * int(document.get("width"))
    # The left three quarters hold data and no colour bar.
    data = image[image.shape[0] // 4 :, : image.shape[1] * 3 // 4]
    assert (data[..., 2] - data[..., 0] > 0.3).sum() > 500


def test_a_table_holds_the_points_in_view(page, show):
    scan = show("dda", "spectrum=4&mz=300:900").scans[4]
    rows, inside = Plot(page, "spectrum").table(), (scan.mz > 300) & (scan.mz < 900)
    assert column(rows, "mz") == pytest.approx(scan.mz[inside], abs=0.51e-6)
    assert np.array_equal(column(rows, "intensity"), scan.intensity[inside])


def test_the_keyboard_alone_reaches_zooms_and_pans_a_plot(page, show):
    show("dda")
    whole = Plot(page, "spectrum")
    for _ in range(40):
        page.keyboard.press("Tab")
        if whole.svg.evaluate("(svg) => svg === document.activeElement"):
            break
    for key, part in [("+", (0.25, 0.75)), ("d", (0.375, 0.875)), ("0", (0, 1))]:
        page.keyboard.press(key)
        wanted = np.interp(part, [0, 1], whole.x_range)
        assert Plot(page, "spectrum").x_range == pytest.approx(wanted, abs=0.05)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Shift+Enter")
    tallest = page.locator("#spectrum .peak").all_text_contents()[:2]
    assert set(Plot(page, "xic").paths) == {f"m/z {float(mz)}" for mz in tallest}


def test_the_theme_follows_the_system_until_one_is_chosen(page, show):
    page.emulate_media(color_scheme="dark")
    show("dda")
    trace = page.locator('#overview path[data-label="TIC"]')
    expect(page.locator("#overview")).to_have_css("background-color", "rgb(22, 27, 34)")
    expect(trace).to_have_attribute("stroke", "#56b4e9")
    page.select_option("#theme", "light")
    expect(page.locator("#overview")).to_have_css("background-color", "rgb(255, 255, 255)")
    expect(trace).to_have_attribute("stroke", "#0072b2")


def test_text_from_a_file_stays_text(page, show):
    show("odd")
    assert facts(page, "#metadata")["Id"] == f"scan=1 {MARKUP}"
    assert facts(page, "#summary")["Sample"] == MARKUP
    assert MARKUP in "".join(
        ElementTree.parse(Plot(page, "spectrum").save("svg")).getroot().itertext()
    )
    show("srm", "chromatograms=5")
    expect(page.locator("#chromatograms .legend")).to_have_text(f"={MARKUP}")
    assert Plot(page, "chromatograms").table()[0]["trace"] == f"'={MARKUP}"
    expect(page.locator("img[onerror]")).to_have_count(0)


def test_waiting_mistakes_and_a_stopped_viewer_are_explained(page, viewer, sample):
    process, held = viewer(sample("dda").aird), []
    page.route("**/xics?*", lambda route: held.append(route), times=1)
    page.goto(process.url + "#spectrum=9999&xic=5&rt=9:x&block=77")
    status = page.locator("#xic .status")
    expect(status).to_have_text("Reading…")
    expect(page.locator("#spectrum .status")).to_contain_text("9999")
    held[0].continue_()
    expect(page.locator("#xic .notes")).to_have_text("No signal")
    for text, complaint in [("500, abc", '"abc" is not an m/z'), ("500 " * 33, "at most 32")]:
        page.fill("#xic-mz", text)
        expect(status).to_contain_text(complaint)
    page.fill("#xic-tolerance", "-1")
    expect(status).to_contain_text("not a positive number")
    settle(page)
    process.terminate()
    process.wait()
    page.fill("#xic-tolerance", "5")
    expect(status).to_contain_text("The viewer has stopped")
