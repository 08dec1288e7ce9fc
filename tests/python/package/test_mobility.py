"""Mobilograms and mobility columns, where points have their own mobility and where scans do."""

import csv
import sqlite3
import subprocess
from contextlib import closing

import aird
import numpy as np
import pytest
import tdf

RUN = tdf.dia()
MZ = RUN.mz(1, tdf.PRECURSOR)
SURVEYS = range(1, len(RUN.frames), 2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return RUN.write(tmp_path_factory.mktemp("mobility") / "run.d")


@pytest.fixture(scope="module")
def by_point(folder):
    return aird.convert(folder).output


@pytest.fixture(scope="module")
def by_scan(folder):
    """The survey frames with a spectrum for each scan, as msconvert writes them by default."""
    path = folder.with_name("scans.aird")
    with aird.Writer(path, lossless=True) as writer:
        for frame in SURVEYS:
            for scan in range(tdf.SCANS):
                mz, intensity, _ = RUN.values(frame, scan, scan + 1)
                facts = {"rt": 60 + frame / 8, "mobility": tdf.mobility(scan)}
                writer.add(aird.Spectrum(mz, intensity, **facts))
    return path


@pytest.fixture(params=["by_point", "by_scan"])
def path(request):
    return request.getfixturevalue(request.param)


def brute_force(mz, frames, scans=(0, tdf.SCANS)):
    own, intensity, mobility = np.hstack([RUN.values(frame, *scans) for frame in frames])
    near = abs(own / mz - 1) < 50e-6
    levels, places = np.unique(mobility[near], return_inverse=True)
    assert len(levels) > 5
    return levels, np.bincount(places, intensity[near])


def assert_equal(found, expected):
    np.testing.assert_allclose(found[0], expected[0], rtol=1e-13)
    np.testing.assert_array_equal(found[1], expected[1])


def test_a_mobilogram_sums_the_points_of_its_xic(path):
    with aird.open(path) as run:
        whole = run.mobilogram(MZ, "50ppm")
        assert_equal((whole.mobility, whole.intensity), brute_force(MZ, SURVEYS))
        assert whole.mobility[whole.intensity.argmax()] == pytest.approx(tdf.mobility(200))
        bounds = {"rt": (60.3, 60.7), "mobility": (tdf.mobility(203.5), tdf.mobility(195.5))}
        part = run.mobilogram(MZ, "50ppm", **bounds)
        assert_equal((part.mobility, part.intensity), brute_force(MZ, [3, 5], (196, 204)))
        assert part.intensity.sum() == run.xic(MZ, "50ppm", **bounds).intensity.sum()


def test_the_command_gives_a_fragments_mobilogram_within_its_window(by_point, aird_binary):
    mz = RUN.mz(2, tdf.FRAGMENT)
    flags = [f"--mz={mz}", "--tolerance=50ppm", "--precursor=513", "--along=mobility"]
    plot = by_point.with_suffix(".svg")
    command = [aird_binary, "xic", by_point, *flags, "--plot", plot]
    lines = subprocess.check_output(command, text=True).splitlines()
    header, *rows = csv.reader(lines, delimiter="\t")
    assert header == ["mz", "mobility", "intensity"]
    expected = brute_force(mz, range(2, len(RUN.frames) + 1, 2), (150, 280))
    assert_equal(np.array(rows, float).T[1:], expected)
    assert "Ion mobility" in plot.read_text()


def test_points_and_spectra_have_a_mobility_column(path):
    mz, intensity, mobility = RUN.values(1)
    with aird.open(path) as run:
        points = run.points(rt=(60, 60.2), ms_level=1)
        columns = run[0].to_dict()
    order, own_order = np.argsort(points["mz"], kind="stable"), np.argsort(mz, kind="stable")
    found = points["mobility"][order], points["intensity"][order]
    assert_equal(found, (mobility[own_order], intensity[own_order]))
    assert len(columns["mobility"]) == len(columns["mz"]) > 0
    assert columns["mobility"].max() == pytest.approx(tdf.mobility(0))


def test_a_run_without_mobility_has_no_column_and_no_mobilogram(tmp_path):
    with aird.Writer(tmp_path / "plain.aird") as writer:
        writer.add(aird.Spectrum(np.array([100.0]), np.array([5.0]), rt=1.0))
    with aird.open(tmp_path / "plain.aird") as run:
        assert list(run.points().to_dict()) == ["index", "rt", "mz", "intensity"]
        assert list(run[0].to_dict()) == ["mz", "intensity"]
        for mz in (100, 500):
            with pytest.raises(ValueError, match="spectrum 0 has none"):
                run.mobilogram(mz)
        with pytest.raises(aird.NotFoundError, match="no tables"):
            run.vendor_tables()


def test_every_table_of_the_folder_is_kept(folder, by_point):
    with aird.open(by_point) as run, closing(sqlite3.connect(folder / "analysis.tdf")) as database:
        tables = run.vendor_tables()
        names = [name for (name,) in database.execute("SELECT name FROM sqlite_master")]
        assert list(tables) == names
        for name in names:
            rows = database.execute(f"SELECT * FROM {name}")
            assert list(tables[name]) == [column[0] for column in rows.description]
            assert list(zip(*tables[name].values(), strict=True)) == rows.fetchall()


def test_a_cohort_takes_bruker_folders(tmp_path):
    for name in ["a.d", "b.D"]:
        tdf.dia(cycles=1).write(tmp_path / "runs" / name)
    report = aird.cohort.convert(tmp_path / "runs", tmp_path / "out", workers=1)
    assert not report.failed
    assert sorted(path.name for path in (tmp_path / "out").glob("*.aird")) == ["a.aird", "b.aird"]


def test_extraction_takes_a_fragment_from_its_window_alone(by_point, tmp_path):
    mz = RUN.mz(2, tdf.FRAGMENT)
    assay = {
        "PrecursorMz": MZ,
        "ProductMz": mz,
        "LibraryIntensity": 100,
        "NormalizedRetentionTime": 61,
        "PrecursorIonMobility": tdf.mobility(200),
        "PeptideSequence": "PEPTIDEK",
        "PrecursorCharge": 2,
    }
    library = tmp_path / "library.tsv"
    library.write_text("\t".join(assay) + "\n" + "\t".join(map(str, assay.values())) + "\n")
    with aird.open(by_point) as run:
        (trace,) = run.extract(library, mz_window="100ppm")
    frames = range(2, len(RUN.frames) + 1, 2)
    assert list(trace.intensity) == [brute_force(mz, [it], (150, 280))[1].sum() for it in frames]
