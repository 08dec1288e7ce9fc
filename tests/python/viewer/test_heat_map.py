"""The map against a histogram of the source's points."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from .samples import times
from .screen import Plot, column, shown_index

LIGHTNESS = """(canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const sums = Array.from({ length: data.length / 4 }, (_, at) =>
        data[4 * at] + data[4 * at + 1] + data[4 * at + 2]);
    return [canvas.height, sums.join(" ")];
}"""
WHITE = 3 * 255


def lightness(page):
    """The canvas as `[column, row]`, from low m/z to high."""
    rows, sums = page.locator("#map canvas").evaluate(LIGHTNESS)
    return np.array(sums.split(), int).reshape(rows, -1)[::-1].T


def assert_maps(page, scans):
    plot, drawn = Plot(page, "map"), lightness(page)
    (start, end), (low, high) = plot.x_range, plot.y_range
    width, rows = drawn.shape
    saved, cells = plot.table(), np.zeros(drawn.shape)
    places = (column(saved, "rt") - start) / (end - start) * width
    heights = (column(saved, "mz") - low) / (high - low) * rows
    cells[places.astype(int), heights.astype(int)] = column(saved, "intensity")

    # Ink is exactly where the table has signal, and darker where the signal is stronger.
    assert np.array_equal(drawn < WHITE, cells > 0)
    assert (np.diff(drawn.ravel()[np.argsort(cells.ravel())]) <= 0).all()

    def binned(scan):
        row = np.zeros(rows)
        inside = (scan.mz >= low - 1e-6) & (scan.mz <= high + 1e-6)
        bins = ((scan.mz[inside] - low) / (high - low) * rows).astype(int).clip(0, rows - 1)
        np.maximum.at(row, bins, scan.intensity[inside])
        return row

    # A column that holds one spectrum, well away from the others, shows just that spectrum.
    at = (times(scans) - start) / (end - start) * width
    gaps = np.diff(at, prepend=-np.inf, append=np.inf)
    alone = np.flatnonzero((at > 0) & (at < width) & (gaps[:-1] > 1.5) & (gaps[1:] > 1.5))
    assert len(alone) > 2
    expected = np.array([binned(scans[position]) for position in alone])
    assert expected.any()
    # A stored m/z may lie just across a cell's edge from the source's.
    differing = ~np.isclose(cells[at[alone].astype(int)], expected, rtol=1e-6)
    assert differing.sum() <= 1e-3 * np.count_nonzero(expected)
    return plot


@pytest.mark.parametrize("name", ["dia", "dda", "real dia", "real dda"])
def test_the_map_is_redrawn_in_full_detail_as_it_is_zoomed(page, show, name):
    source = show(name)
    whole = Plot(page, "map")
    expect(page.locator("#map .notes")).to_contain_text(f"Full detail: {len(source.ms1)} spectra")
    scan = source.scans[shown_index(page)]
    mz, reach = scan.mz[scan.intensity.argmax()], np.ptp(whole.x_range) / 4
    rt = np.clip([scan.rt - reach, scan.rt + reach], *whole.x_range)
    heights = np.clip([mz - 60, mz + 60], *whole.y_range)
    whole.drag(rt, heights)
    zoomed = assert_maps(page, source.ms1)
    assert zoomed.x_range == pytest.approx(rt, abs=1.5 * whole.x_step)
    assert zoomed.y_range == pytest.approx(heights, abs=1.5 * whole.y_step)
    assert Plot(page, "overview").x_range == pytest.approx(zoomed.x_range)
    zoomed.double_click()
    assert Plot(page, "map").y_range == pytest.approx(whole.y_range)


@pytest.mark.parametrize(("name", "every"), [("dia", 3), ("dda", 1)])
def test_any_block_can_be_mapped_and_clicked(page, show, name, every):
    scans = show(name).ms2[::every]
    page.select_option("#map-block", index=1)
    assert_maps(page, scans).click(scans[50].rt)
    assert shown_index(page) == scans[50].index


def test_a_sampled_picture_says_so_and_refines_to_the_full_one(page, show):
    show("dia")
    Plot(page, "map")
    full = lightness(page)
    held = []

    def read_one_strip(route):
        route.continue_(url=re.sub(r"milliseconds=\d+", "milliseconds=0", route.request.url))

    page.route("**/heat-map?*", read_one_strip)
    page.route(re.compile("heat-map.*from=1&"), lambda route: held.append(route))
    page.reload()
    expect(page.locator("#map .notes")).to_have_text(re.compile(r"Sampled: \d\d? of 100 spectra"))
    expect(page.locator("#map").get_by_text("PNG")).to_be_disabled()
    sampled = lightness(page)
    assert (sampled < WHITE).any(axis=1).all()
    assert not np.array_equal(sampled, full)
    read_one_strip(held[0])
    expect(page.locator("#map .notes")).to_contain_text("Full detail: 100 spectra")
    assert np.array_equal(lightness(page), full)
