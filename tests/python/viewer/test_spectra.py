"""From the TIC to a spectrum, and from a spectrum to its XICs."""

import numpy as np
import pytest
from playwright.sync_api import expect

from .samples import times, xic
from .screen import Plot, column, facts, shown_index

RUNS = ["dia", "dda", "real dia", "real dda"]


def assert_shows(page, scan):
    assert shown_index(page) == scan.index
    Plot(page, "spectrum").assert_draws("", scan.mz, scan.intensity)


@pytest.mark.parametrize("name", ["dia", "dda"])
def test_the_first_view_has_the_summary_the_tic_and_its_tallest_spectrum(page, show, name):
    source = show(name)
    summary = facts(page, "#summary")
    levels = f"{len(source.ms1)} MS1, {len(source.ms2)} MS2"
    assert summary["Spectra"] == f"{len(source.scans)} ({levels})"
    assert summary["Points"] == f"{sum(len(scan.mz) for scan in source.scans):,}"
    tic = np.array([scan.intensity.sum() for scan in source.ms1])
    base_peaks = np.array([scan.intensity.max() for scan in source.ms1])
    overview = Plot(page, "overview")
    overview.assert_draws("TIC", times(source.ms1), tic)
    overview.assert_draws("Base peak", times(source.ms1), base_peaks)
    assert_shows(page, source.ms1[tic.argmax()])
    expect(page.locator("#xic .status")).to_contain_text("Type one m/z")


def test_a_late_reply_does_not_replace_the_spectrum_gone_back_to(page, show):
    source, held = show("dda", "spectrum=10"), []
    assert_shows(page, source.scans[10])
    page.route("**/spectrum?*", lambda route: held.append(route))
    page.keyboard.press("ArrowRight")
    expect(page.locator("#spectrum .status")).to_have_text("Reading…")
    page.keyboard.press("ArrowLeft")
    with page.expect_request_finished():
        held[0].continue_()
    page.wait_for_timeout(200)
    assert len(held) == 1
    assert_shows(page, source.scans[10])


@pytest.mark.parametrize("name", RUNS)
def test_clicking_a_time_stepping_and_going_back_to_the_ms1(page, show, name):
    source = show(name)
    fragments = source.ms2[len(source.ms2) // 2]
    # One of the real runs lists all its MS1 spectra first.
    survey = max((scan for scan in source.ms1 if scan.rt <= fragments.rt), key=lambda s: s.rt)
    Plot(page, "overview").drag((survey.rt - 8, survey.rt + 8))
    Plot(page, "overview").click(survey.rt)
    assert_shows(page, survey)
    assert facts(page, "#metadata")["Id"] == survey.id
    expect(page.locator("#survey")).to_be_hidden()
    for key in ["ArrowRight"] * 3 + ["ArrowLeft"]:
        page.keyboard.press(key)
    assert_shows(page, source.scans[survey.index + 2])

    page.fill("#go-to", str(fragments.index))
    page.keyboard.press("Enter")
    expect(page.locator("#metadata dd").first).to_have_text(str(fragments.index))
    assert_shows(page, fragments)
    metadata = facts(page, "#metadata")
    assert metadata["Time"].startswith(f"{fragments.rt:.2f} s")
    assert metadata["Type"].startswith("MS2")
    assert float(metadata["Precursor"].split()[0]) == pytest.approx(fragments.precursor, abs=1e-4)

    page.get_by_role("link", name="Its MS1").click()
    expect(page.locator("#survey")).to_be_hidden()
    assert_shows(page, survey)
    band = page.locator("#spectrum .band")
    middle = float(band.get_attribute("x")) + float(band.get_attribute("width")) / 2
    plot = Plot(page, "spectrum")
    assert plot.x(middle) == pytest.approx(fragments.precursor, abs=1.5 * plot.x_step)
    page.keyboard.press("Shift+ArrowLeft")
    assert shown_index(page) == max(s.index for s in source.ms1 if s.index < survey.index)


@pytest.mark.parametrize("name", RUNS)
def test_clicked_peaks_and_typed_masses_draw_their_xics(page, show, name):
    source = show(name)
    scan = source.scans[shown_index(page)]
    first, second = (round(mz, 4) for mz in scan.mz[np.argsort(-scan.intensity)[:2]])
    Plot(page, "spectrum").click(first, scan.intensity.max() * 0.99)
    clicked = xic(source.ms1, first, first * 10e-6)
    Plot(page, "xic").assert_draws(f"m/z {first}", times(source.ms1), clicked)

    page.fill("#xic-mz", f"{first}, {second}")
    page.select_option("#xic-unit", "Th")
    page.fill("#xic-tolerance", "1.5")
    plot = Plot(page, "xic")
    assert len(plot.paths) == 2
    rows = plot.table()
    for mz in (first, second):
        expected = xic(source.ms1, mz, 1.5)
        plot.assert_draws(f"m/z {mz}", times(source.ms1), expected)
        saved = [row for row in rows if row["trace"] == f"m/z {mz}"]
        assert column(saved, "rt") == pytest.approx(times(source.ms1))
        assert column(saved, "intensity") == pytest.approx(expected, rel=1e-6)


def test_an_xic_comes_from_the_chosen_window(page, show):
    source = show("dia", "spectrum=202")
    scan = source.scans[202]
    window = [other for other in source.ms2 if other.precursor == scan.precursor]
    mz = round(scan.mz[scan.intensity.argmax()], 4)
    page.locator("#spectrum .peak").first.press("Enter")
    Plot(page, "xic").assert_draws(f"m/z {mz}", times(window), xic(window, mz, mz * 10e-6))
    expect(page.locator("#xic-block option:checked")).to_contain_text("MS2 600–800")

    page.select_option("#xic-block", index=1)
    page.fill("#xic-tolerance", "20000")
    lowest = source.scans[1::4]
    Plot(page, "xic").assert_draws(f"m/z {mz}", times(lowest), xic(lowest, mz, mz * 0.02))


def test_mixed_precursors_can_be_narrowed_to_one(page, show):
    source = show("dda", "xic=700&tolerance=300Th")
    page.select_option("#xic-block", label="MS2 mixed precursors")
    Plot(page, "xic").assert_draws("m/z 700", times(source.ms2), xic(source.ms2, 700, 300))
    one = source.ms2[40:41]
    page.fill("#xic-precursor", f"{one[0].precursor:.4f}")
    Plot(page, "xic").assert_draws("m/z 700", times(one), xic(one, 700, 300))


def test_going_to_a_spectrum(page, show):
    source = show("dda")
    for by, value, index in [
        ("index", 7, 7),
        ("scan", 31, 30),
        ("time", 62, 60),
        ("id", "scan=5", 4),
    ]:
        page.select_option("#go-by", by)
        page.fill("#go-to", str(value))
        page.keyboard.press("Enter")
        expect(page.locator("#metadata dd").first).to_have_text(str(index))
    assert_shows(page, source.scans[4])
    page.fill("#go-to", "nowhere")
    page.keyboard.press("Enter")
    expect(page.locator("#spectrum .notes")).to_contain_text("nowhere")


def test_a_profile_is_a_line_with_its_summits_labelled(page, show):
    source = show("odd")
    assert_shows(page, source.scans[0])
    assert Plot(page, "spectrum").paths[""].count("M") == 1
    expect(page.locator("#spectrum .peak")).to_have_text(["505.0000", "512.0000"])
    page.keyboard.press("ArrowRight")
    expect(page.locator("#spectrum .status")).to_have_text("This spectrum has no points.")
