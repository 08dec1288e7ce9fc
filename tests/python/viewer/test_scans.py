"""The table of scans, the markers of MS2 scans, the wheel, minutes, and scans of several kinds."""

import acquisitions
import numpy as np
import pytest
from playwright.sync_api import expect

from .screen import Plot, column, settle, shown_index


def listed(page):
    settle(page)
    return [int(text) for text in page.locator("#scans td:first-child").all_text_contents()]


def test_the_table_is_filtered_and_a_row_opens_its_spectrum(page, show):
    source = show("dda")
    assert listed(page) == list(range(100))
    page.get_by_label("Later scans").click()
    assert listed(page) == list(range(100, 180))
    page.locator("#scans [name=ms_level]").fill("2")
    page.locator("#scans [name=rt]").fill("1min:70")
    assert listed(page) == [scan.index for scan in source.ms2 if 60 <= scan.rt <= 70]
    page.locator("#scans [name=rt]").fill("")
    chosen = source.ms2[17]
    page.locator("#scans [name=precursor]").fill(f"{chosen.precursor:.3f}")
    assert chosen.index in listed(page) and len(listed(page)) < 4
    page.locator(f'#scans tr[data-spectrum="{chosen.index}"]').click()
    assert shown_index(page) == chosen.index
    page.locator("#scans [name=rt]").fill("soon")
    expect(page.locator("#scans [role=status]")).to_contain_text("expected a range")


def test_markers_lie_where_the_ms2_scans_were_taken_and_open_them(page, show):
    source = show("dda")
    chosen = source.ms2[40]
    heat_map = Plot(page, "map")
    expect(page.locator("#map .markers circle")).not_to_have_count(0)
    heat_map.click(chosen.rt, chosen.precursor)
    assert shown_index(page) == chosen.index
    page.locator("#markers").uncheck()
    expect(page.locator("#map .markers circle")).to_have_count(0)

    other = source.ms2[7]
    page.locator("#xic-mz").fill(f"{other.precursor:.4f}")
    marker = page.locator(f'#xic .markers circle[data-spectrum="{other.index}"]')
    assert Plot(page, "xic").x(float(marker.get_attribute("cx"))) == pytest.approx(
        other.rt, abs=0.2
    )
    marker.click()
    assert shown_index(page) == other.index


def test_the_wheel_zooms_at_the_pointer(page, show):
    show("dda")
    whole = Plot(page, "overview")
    page.mouse.move(*whole.place(40))
    page.mouse.wheel(0, -300)
    page.wait_for_url("**rt=*")
    zoomed = Plot(page, "overview")
    assert np.ptp(zoomed.x_range) == pytest.approx(np.ptp(whole.x_range) / 2, rel=0.01)
    assert zoomed.place(40)[0] == pytest.approx(whole.place(40)[0], abs=2)


def test_times_can_be_shown_and_saved_in_minutes(page, show):
    source = show("dda")
    seconds = Plot(page, "overview").x_range
    page.locator("#time-unit").select_option("min")
    minutes = Plot(page, "overview")
    assert np.array(minutes.x_range) * 60 == pytest.approx(seconds, abs=0.1)
    saved = column([row for row in minutes.table() if row["trace"] == "TIC"], "rt (min)")
    assert saved * 60 == pytest.approx([scan.rt for scan in source.ms1])
    page.locator("#go-by").select_option("time")
    page.locator("#go-to").fill("1.5")
    page.locator("#go-to").press("Enter")
    page.wait_for_url("**spectrum=*")
    assert shown_index(page) == min(source.ms1, key=lambda scan: abs(scan.rt - 90)).index
    page.locator("#scans [name=ms_level]").fill("2")
    page.locator("#scans [name=rt]").fill("1:70s")
    assert listed(page) == [scan.index for scan in source.ms2 if 60 <= scan.rt <= 70]


def test_unlike_scans_are_offered_apart(page, viewer, tmp_path):
    source = tmp_path / "kinds.mzML"
    source.write_text(acquisitions.mzml(acquisitions.every_kind()))
    page.goto(f"{viewer(source).url}#xic={acquisitions.PEAK}")
    settle(page)
    labels = page.locator("#xic-block option").all_text_contents()
    assert len(labels) == 7 and len(set(labels)) == 7
    page.locator("#xic-block").select_option(label="MS1 (+), -45 V, ITMS")
    assert column(Plot(page, "xic").table(), "intensity").tolist() == [3, 10, 17]
