"""Library fragments, stored chromatograms and several files."""

import csv

import pytest
from playwright.sync_api import expect

from .samples import times, xic
from .screen import Plot, facts, settle, shown_index


def test_a_peptide_is_found_and_its_fragments_are_overlaid(page, viewer, sample):
    run = sample("dia")
    with open(run.library, newline="") as file:
        library = list(csv.DictReader(file, delimiter="\t"))
    assay = [row for row in library if row["TransitionGroupId"] == library[20]["TransitionGroupId"]]
    page.goto(viewer(run.aird, "--library", run.library).url)
    expect(page.locator("#library .picker p")).to_have_text(f"{len(library) // 6} precursors")
    search = page.get_by_label("Search the library")
    search.fill(assay[0]["PeptideSequence"].lower())
    search.press("Enter")

    precursor = float(assay[0]["PrecursorMz"])
    window = [scan for scan in run.source.ms2 if abs(scan.precursor - precursor) < 100]
    plot = Plot(page, "library")
    assert len(plot.paths) == 6
    for row in assay:
        mz = float(row["ProductMz"])
        label = f"{row['FragmentType']}{row['FragmentSeriesNumber']} {mz:.4f}"
        plot.assert_draws(label, times(window), xic(window, mz, mz * 25e-6))
    plot.click(window[30].rt)
    assert shown_index(page) == window[30].index
    search.fill("no such peptide")
    expect(page.locator("#library .picker p")).to_have_text("0 precursors")


@pytest.mark.parametrize("name", ["srm", "real srm"])
def test_stored_chromatograms_are_listed_and_drawn(page, show, name):
    stored = show(name).chromatograms
    assert facts(page, "#summary")["Chromatograms"] == str(len(stored))
    expect(page.locator("#notices")).to_contain_text("no spectra")
    expect(page.locator("section:visible")).to_have_count(1)
    expect(page.locator("#chromatograms option")).to_have_count(len(stored))
    Plot(page, "chromatograms").assert_draws(stored[0].getNativeID(), *stored[0].get_peaks())

    with_signal = [at for at, trace in enumerate(stored) if trace.get_peaks()[1].any()]
    chosen = with_signal[2], with_signal[-1]
    page.select_option("#chromatograms select", [str(at) for at in chosen])
    plot = Plot(page, "chromatograms")
    assert len(plot.paths) == 2
    for chromatogram in (stored[at] for at in chosen):
        plot.assert_draws(chromatogram.getNativeID(), *chromatogram.get_peaks())

    page.select_option("#chromatograms select", "2")
    page.get_by_label("All transitions of the precursor").check()
    precursor = stored[2].getPrecursor().getMZ()
    siblings = {c.getNativeID() for c in stored if c.getPrecursor().getMZ() == precursor}
    assert set(Plot(page, "chromatograms").paths) == siblings


def test_chromatograms_are_searched_by_mass(page, show):
    show("srm")
    page.get_by_label("Search the chromatograms").fill("500.25")
    rows = ["transition 2 · 500.25 → 602.5", "transition 3 · 500.25 → 603.5"]
    expect(page.locator("#chromatograms option")).to_have_text(rows)


def test_several_runs_overlay_their_traces(page, viewer, sample):
    runs = [sample("dia"), sample("dia again"), sample("dda")]
    page.goto(viewer(*(run.aird for run in runs)).url + "#xic=650&tolerance=100Th")
    for run in runs:
        ms1, name = run.source.ms1, run.aird.name
        Plot(page, "overview").assert_draws(f"TIC · {name}", times(ms1), xic(ms1, 0, 1e9))
        Plot(page, "xic").assert_draws(f"m/z 650 · {name}", times(ms1), xic(ms1, 650, 100))

    page.select_option("#xic-block", index=2)
    window = runs[1].source.scans[2::4]
    Plot(page, "xic").assert_draws("m/z 650 · dia again.aird", times(window), xic(window, 650, 100))
    expect(page.locator("#xic .notes")).to_contain_text("dda.aird: has no MS2 600–800")

    page.select_option("#file", label="dda.aird")
    scan = runs[2].source.ms1[20]
    Plot(page, "overview").click(scan.rt)
    Plot(page, "spectrum").assert_draws("", scan.mz, scan.intensity)

    page.get_by_role("button", name="TIC · dia.aird").click()
    assert len(Plot(page, "overview").paths) == 5
    assert "TIC · dia.aird" not in Plot(page, "overview").paths


def test_several_srm_files_overlay_the_same_transition(page, viewer, sample):
    runs = [sample("srm"), sample("srm doubled")]
    page.goto(viewer(*(run.aird for run in runs)).url + "#chromatograms=3")
    settle(page)
    for run in runs:
        label = f"transition 3 · {run.aird.name}"
        Plot(page, "chromatograms").assert_draws(label, *run.source.chromatograms[3].get_peaks())
