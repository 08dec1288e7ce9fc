"""`aird view` in headless Chromium: the first picture, and each interaction."""

import shutil
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright
from playwright.sync_api import Page as Tab

from harness import Bench, Page, Results, Shape, Unavailable, duration, megabytes

from .scale import BASE, LONG, SHAPES

TITLE = "The viewer"
ORDER = 55

QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]

# The clock runs in the page, so that the driver's own delays do not count. It starts at the input
# event and stops after the first frame in which the page is waiting for nothing.
STOPWATCH = """
const painted = (busy) => new Promise((resolve, reject) => {
  const look = () => {
    const error = document.querySelector('[data-state="error"] .status');
    if (error) reject(new Error(error.textContent));
    if (!document.querySelector("[data-state]") || document.querySelector(busy)) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
  };
  const observer = new MutationObserver(look);
  observer.observe(document, { subtree: true, attributeFilter: ["data-state", "aria-busy"] });
  // A link acts only after its click has been heard.
  setTimeout(look);
});
const WAITING = '[data-state="loading"], [aria-busy="true"]';
const since = (start) => Promise.all(
  [WAITING, `${WAITING}, [data-state="refining"]`].map(
    async (busy) => ((await painted(busy)) - start) / 1000));
window.lap = since(-performance.timeOrigin);
window.arm = (type) => {
  window.lap = new Promise((resolve) =>
    addEventListener(type, (event) => resolve(since(event.timeStamp)), { once: true }));
};
"""


@contextmanager
def viewer(bench: Bench, *arguments: str | Path) -> Iterator[str]:
    command = [bench.binary, "view", "--no-open", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def new_tab(browser: Browser) -> Tab:
    tab = browser.new_page(viewport={"width": 1440, "height": 1100})
    tab.add_init_script(STOPWATCH)
    return tab


def first_picture(bench: Bench, browser: Browser, run: Path) -> list[float]:
    tab = new_tab(browser)
    started = time.time()
    with viewer(bench, run) as url:
        tab.goto(url)
        seconds = [moment - started for moment in tab.evaluate("lap")]
    tab.close()
    return seconds


def interactions(tab: Tab, turn: int) -> Iterator[tuple[str, str, Callable[[], object]]]:
    """Each one's name, the event that starts it, and the action. Every turn asks for new data."""

    def at(panel: str, across: float, down: float) -> tuple[float, float]:
        box = tab.locator(f"#{panel} .plot").bounding_box()
        assert box is not None
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(panel: str) -> None:
        tab.mouse.move(*at(panel, 0.2 + turn / 50, 0.2))
        tab.mouse.down()
        tab.mouse.move(*at(panel, 0.6 + turn / 50, 0.6))
        tab.mouse.up()

    def reset(panel: str) -> None:
        tab.mouse.dblclick(*at(panel, 0.5, 0.5), delay=50)

    def choose(selector: str) -> None:
        tab.select_option(selector, index=1 + turn % 2)

    masses = ", ".join(f"{450.25 + 7 * turn + 90 * step}" for step in range(5))
    yield "Click a time", "click", lambda: tab.mouse.click(*at("overview", 0.3 + turn / 25, 0.5))
    yield "Step to the next scan", "keydown", lambda: tab.keyboard.press("ArrowRight")
    yield "Click a peak for its XIC", "click", tab.locator("#spectrum .peak").first.click
    yield "Go to the MS1", "click", tab.locator("#survey").click
    yield "Type five m/z values", "input", partial(tab.fill, "#xic-mz", masses)
    yield "Zoom the spectrum", "pointerup", partial(drag, "spectrum")
    yield "Reset the spectrum", "dblclick", partial(reset, "spectrum")
    yield "Zoom the map and the traces", "pointerup", partial(drag, "map")
    yield "Reset the map and the traces", "dblclick", partial(reset, "map")
    yield "Map another window", "change", partial(choose, "#map-block")
    yield "Map MS1", "change", partial(tab.select_option, "#map-block", index=0)
    yield (
        "Search the library",
        "input",
        partial(tab.fill, "#library [type=search]", "ADEFGLSTV"[turn]),
    )
    yield "Draw a peptide's fragments", "change", partial(choose, "#library .picker select")


def measure(bench: Bench) -> Results:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        raise Unavailable("no chromium on PATH")
    return {name: measure_shape(bench, chromium, SHAPES[name]) for name in [BASE, LONG]}


def measure_shape(bench: Bench, chromium: str, shape: Shape) -> Results:
    run = bench.converted(bench.mzml(shape))
    library = bench.library(shape, absent=5200, decoys=0 if bench.quick else 10_000)
    turns = 2 * bench.repeats
    laps: dict[str, list[list[float]]] = defaultdict(list)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_BROWSER)
        opening = [first_picture(bench, browser, run) for _ in range(turns)]
        tab = new_tab(browser)
        with viewer(bench, run, "--library", library) as url:
            tab.goto(url)
            tab.locator("#library .picker option").first.wait_for()
            for turn in range(turns):
                for name, event, act in interactions(tab, turn):
                    tab.evaluate("(type) => arm(type)", event)
                    act()
                    laps[name].append(tab.evaluate("lap"))
        return {
            "browser": browser.version,
            "mzml_bytes": bench.mzml(shape).stat().st_size,
            "opening": summarise(opening),
            "interactions": {name: summarise(times) for name, times in laps.items()},
        }


def summarise(laps: list[list[float]]) -> Results:
    drawn, refined = zip(*laps, strict=True)
    return {
        "median": statistics.median(drawn),
        "slowest": max(drawn),
        "refined": statistics.median(refined),
    }


def render(results: Results, page: Page) -> None:
    page.text(f"""
        Two synthetic runs, already converted, in headless Chromium
        {results[BASE]["browser"].split(".")[0]} with no GPU, on the same cores as the viewer. The
        first picture is timed from starting `aird view`, with the browser already running, until
        the TIC, a spectrum and the map are painted. An interaction is timed from its input event to
        the painted frame. The map may then still be a sample; *full detail* waits for all of it.
    """)
    headings = ["Action"]
    rows: dict[str, list[str]] = defaultdict(list)
    for run in results.values():
        headings += [f"{megabytes(run['mzml_bytes'])} of mzML: median", "slowest", "full detail"]
        for name, times in {"First picture": run["opening"], **run["interactions"]}.items():
            rows[name] += [duration(times[key]) for key in ("median", "slowest", "refined")]
    page.table(headings, [[name, *cells] for name, cells in rows.items()])
