"""The m/z by mobility map, on a synthetic timsTOF folder."""

import numpy as np
import pytest
import tdf
from playwright.sync_api import expect

from .screen import Plot, column, settle, shown_index

BOXES = """(boxes) => boxes.map((box) =>
    ["x", "y", "width", "height"].map((name) => +box.getAttribute(name)))"""


@pytest.fixture
def run(page, viewer, tmp_path):
    folder = tdf.dia(cycles=2)
    page.goto(f"{viewer(folder.write(tmp_path / 'run.d')).url}#spectrum=0")
    expect(page.locator("#mobility-map")).to_have_attribute("data-state", "ready")
    return folder


def assert_maps(plot, mz, intensity, mobility):
    """Every cell has a point's intensity and lies by it, and the highest point is there."""
    rows = plot.table()
    in_view = (mz > plot.x_range[0]) & (mz < plot.x_range[1])
    in_view &= (mobility > plot.y_range[0]) & (mobility < plot.y_range[1])
    assert column(rows, "intensity").max() == intensity[in_view].max()
    assert len(rows) > 0.8 * in_view.sum()
    near = abs(column(rows, "mz")[:, None] - mz) < 1.1 * plot.x_step
    reach = max(1.1 * plot.y_step, tdf.mobility(0) - tdf.mobility(1))
    near &= abs(column(rows, "mobility")[:, None] - mobility) < reach
    assert (near & (column(rows, "intensity")[:, None] == intensity)).any(axis=1).all()


def test_a_survey_frame_shows_the_windows_of_its_cycle(page, run):
    plot = Plot(page, "mobility-map")
    assert_maps(plot, *run.values(1))
    boxes = plot.svg.locator(".data rect").evaluate_all(BOXES)
    windows = sorted(tdf.DIA_WINDOWS, key=lambda window: window.mz)
    for (left, top, width, height), window in zip(boxes, windows, strict=True):
        mz = plot.x(np.array([left, left + width]))
        assert mz == pytest.approx([window.mz - 13, window.mz + 13], abs=plot.x_step)
        edges = tdf.mobility(np.array([window.begin, window.end - 1]))
        assert plot.y(np.array([top, top + height])) == pytest.approx(edges, abs=plot.y_step)


def test_a_click_on_a_window_opens_its_whole_frame(page, run):
    Plot(page, "mobility-map").click(513, tdf.mobility(200))
    expect(page.locator("#mobility-map .notes")).to_contain_text("MS2 frame")
    assert shown_index(page) == 2
    assert_maps(Plot(page, "mobility-map"), *run.values(2))


def test_dragging_zooms_both_axes(page, run):
    Plot(page, "mobility-map").drag((400, 700), (0.8, 1.1))
    plot = Plot(page, "mobility-map")
    assert plot.x_range == pytest.approx((400, 700), abs=5)
    assert plot.y_range == pytest.approx((0.8, 1.1), abs=0.01)
    assert_maps(plot, *run.values(1))


def test_a_run_without_mobility_has_no_map(page, show):
    show("dia")
    settle(page)
    expect(page.locator("#mobility-map")).to_be_hidden()
