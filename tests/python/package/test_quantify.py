"""Peaks across runs, against the planted truth and pyOpenMS's integrator."""

import io
import subprocess
import sys
from xml.etree import ElementTree

import aird
import numpy as np
import pandas as pd
import pyopenms
import pytest
from aird import cohort

TIMES = np.arange(0.0, 900.0, 1.5)
# m/z, apex, deviation in seconds, height. The first two are isomers, and the last is very broad.
PLANTED = [(200.1, 300, 3, 1e5), (200.1, 335, 3, 9e5), (310.2, 500, 5, 4e4), (420.3, 450, 60, 1e5)]
TARGETS = {
    "name": ["first", "=second", "late", "broad", "absent", "elsewhere"],
    "mz": [200.1, 200.1, 310.2, 420.3, 555.5, 310.2],
    "RT (min)": [5.1, 5.5, None, 7.5, 5, 12],
}
ERROR_PPM = 3


def bell(apex, deviation, height):
    return height * np.exp(-0.5 * ((TIMES - apex) / deviation) ** 2)


def area(deviation, height):
    return height * deviation * np.sqrt(2 * np.pi)


def command(*arguments, status=0):
    words = [sys.executable, "-m", "aird", "quantify", *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Synthetic runs: `b` has twice the amounts of `a`, 4 s later."""
    folder = tmp_path_factory.mktemp("runs")
    random = np.random.default_rng(1)
    mz = np.array([it[0] for it in PLANTED]) * (1 + ERROR_PPM * 1e-6)
    for name, amount, delay in [("a", 1, 0), ("b", 2, 4)]:
        traces = np.array([bell(rt + delay, sd, amount * top) for _, rt, sd, top in PLANTED])
        traces += random.uniform(0, 100, traces.shape)
        with aird.Writer(folder / f"{name}.aird") as writer:
            for rt, intensity in zip(TIMES, traces.T, strict=True):
                writer.add(aird.Spectrum(mz, intensity, rt=rt, polarity="positive"))
    pd.DataFrame(TARGETS).to_csv(folder / "targets.csv", index=False)
    return folder


def test_the_peak_nearest_the_expected_time_is_integrated(folder):
    found = aird.quantify(folder, TARGETS).to_pandas().set_index(["run", "name"])
    for run, amount, delay in [("a", 1, 0), ("b", 2, 4)]:
        for name, (_, rt, deviation, height) in zip(TARGETS["name"], PLANTED, strict=False):
            row = found.loc[run, name]
            assert row.rt == pytest.approx(rt + delay, abs=max(0.2, deviation / 20))
            assert row.area == pytest.approx(amount * area(deviation, height), rel=0.03)
            assert row.mz_error_ppm == pytest.approx(ERROR_PPM, abs=0.01)
        for name in ["absent", "elsewhere"]:
            assert found.loc[run, name][["rt", "height", "area"]].isna().all()


def test_areas_equal_those_of_pyopenms(real):
    _, run = real("dda_orbitrap_bsa1.mzML")
    chosen = [it for it in run.select(ms_level=2)[::40]]
    targets = {"mz": [it.precursor.mz for it in chosen], "rt": [it.rt for it in chosen]}
    found = aird.quantify(run, targets).to_pandas().dropna(subset="area")
    assert len(found) > len(chosen) / 2
    assert found.mz_error_ppm.abs().median() < 3
    integrator = pyopenms.PeakIntegrator()
    settings = integrator.getParameters()
    settings.setValue("integration_type", "trapezoid")
    integrator.setParameters(settings)
    for row in found.itertuples():
        trace = run.xic(row.mz)
        chromatogram = pyopenms.MSChromatogram()
        chromatogram.set_peaks((trace.rt, trace.intensity))
        theirs = integrator.integratePeak(chromatogram, row.rt_start, row.rt_end)
        assert (row.area, row.height) == pytest.approx((theirs.area, theirs.height), rel=1e-6)
        assert row.points == np.sum((row.rt_start <= trace.rt) & (trace.rt <= row.rt_end))


def test_the_command_python_and_cohorts_agree(folder, tmp_path):
    targets = folder / "targets.csv"
    expected = aird.quantify(folder, targets).to_pandas()
    command(folder, "--targets", targets, "-o", tmp_path / "peaks.parquet")
    assert cohort.quantify(folder, targets, tmp_path / "set", workers=1).failed == []
    for table in [
        pd.read_parquet(tmp_path / "peaks.parquet"),
        cohort.dataset(tmp_path / "set").to_table().to_pandas(),
    ]:
        table = table.fillna({"points": 0})[expected.columns]
        pd.testing.assert_frame_equal(table, expected, check_dtype=False)

    printed = command(folder, "--targets", targets, "--wide").stdout
    wide = pd.read_csv(io.StringIO(printed), sep="\t")
    assert list(wide) == ["name", "a", "b"]
    assert wide.name[1] == "'=second"
    np.testing.assert_allclose(wide.b, expected.area[expected.run == "b"])
    np.testing.assert_allclose(aird.quantify(folder, targets, wide=True)["b"], wide.b)


def test_an_unreadable_run_costs_only_its_rows(folder, tmp_path):
    broken = tmp_path / "broken.aird"
    broken.write_bytes((folder / "a.aird").read_bytes()[:500])
    runs = [broken, folder / "b.aird"]
    flags = ["--targets", folder / "targets.csv", "-o", tmp_path / "peaks.csv"]
    assert "broken.aird" in command(*runs, *flags, status=1).stderr
    assert list(pd.read_csv(tmp_path / "peaks.csv").run) == ["b"] * 6
    with pytest.warns(aird.AirdWarning, match="broken"):
        assert set(aird.quantify(runs, TARGETS)["run"]) == {"b"}
    with pytest.raises(aird.FormatError):
        aird.quantify([broken], TARGETS)


def test_doubtful_targets_are_remarked_on(folder):
    with pytest.warns(aird.AirdWarning, match="did not measure 1 of 2"):
        found = aird.quantify(folder, {"mz": [200.1] * 2, "polarity": ["+", "-"]})
    assert list(np.isnan(found["area"])) == [False, True] * 2
    with pytest.warns(aird.AirdWarning, match="minutes"):
        aird.quantify(folder, {"mz": [200.1], "rt": [5.1]})
    with pytest.warns(aird.AirdWarning, match='"formula" is not used'):
        aird.quantify(folder, {"mz": [200.1], "formula": ["C"]}, rt_window="1min")


def test_the_sheet_shades_each_peak(folder, tmp_path):
    command(folder, "--targets", folder / "targets.csv", "--plot", tmp_path / "sheet.svg")
    sheet = ElementTree.parse(tmp_path / "sheet.svg")
    assert {*TARGETS["name"], "a", "b"} <= {it.text for it in sheet.findall("{*}text")}
    assert len(sheet.findall("{*}polygon")) == 2 * len(PLANTED)
    aird.quantify(folder, TARGETS, plot=tmp_path / "sheet.png")
    assert (tmp_path / "sheet.png").read_bytes().startswith(b"\x89PNG")


def test_srm_transitions_are_told_apart(tmp_path):
    with aird.Writer(tmp_path / "srm.aird") as writer:
        for q1, q3, apex in [(195.1, 138.1, 100), (195.1, 138.1, 400), (196.1, 138.1, 100)]:
            near = np.abs(TIMES - apex) < 45
            intensity = bell(apex, 3, q1 * apex)[near]
            precursor = aird.Precursor(target_mz=q1)
            writer.add(aird.Chromatogram(TIMES[near], intensity, f"{q1} {apex}", precursor, q3))
    targets = {"Q1": [195.088, 195.088, 196.09, 300], "Q3": [138.066] * 4, "rt": [95, 410, 95, 95]}
    with pytest.warns(aird.AirdWarning, match="did not measure 1 of 4"):
        found = aird.quantify(tmp_path, targets)
    expected = [area(3, 19510), area(3, 78040), area(3, 19610), np.nan]
    np.testing.assert_allclose(found["area"], expected, rtol=0.01)
    with pytest.raises(ValueError, match="give it a precursor_mz"):
        aird.quantify(tmp_path, {"mz": [138.1], "rt": [100]})


def test_a_bump_beside_a_high_peak_is_not_taken_for_it(tmp_path):
    traces = np.array([bell(300, 3, 1e6) + bell(270, 3, share * 1e6) for share in (0.002, 0.05)])
    with aird.Writer(tmp_path / "run.aird") as writer:
        for rt, intensity in zip(TIMES, traces.T, strict=True):
            writer.add(aird.Spectrum([200.1, 300.1], intensity, rt=rt))
    found = aird.quantify(tmp_path, {"mz": [200.1, 300.1], "rt": [275, 275]}).to_pandas()
    assert list(found["rt"].round()) == [300, 270]


def test_times_that_cannot_be_meant_are_not_taken_for_absence(folder):
    with pytest.warns(aird.AirdWarning, match="no scan lies at the times of 1 of 2 targets"):
        aird.quantify(folder, {"mz": [200.1, 200.1], "rt": [300, 970]})
    mixed = {"mz": [200.1], "RT (min)": [5], "rt_start": [4.5], "rt_end": [5.5]}
    with pytest.raises(ValueError, match="outside its own range"):
        aird.quantify(folder, mixed)
