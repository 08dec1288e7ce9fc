"""Bruker timsTOF folders: generated ones, and public ones against msconvert's output."""

import gzip
import hashlib
import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pyopenms
import pytest
import tdf
from judges import schema_errors
from pyteomics import mgf, mzml

MOBILITY = "mean inverse reduced ion mobility array"


@pytest.fixture
def export(aird, tmp_path):
    """The spectra of any input, through mzML and pyteomics."""

    def spectra(source, *flags):
        output = tmp_path / "export.mzML"
        aird("convert", source, "-o", output, "--force", *flags)
        return list(mzml.read(str(output), use_index=False))

    return spectra


@pytest.fixture
def folder(tmp_path):
    return tdf.dia(cycles=2).write(tmp_path / "run.d")


def assert_points(spectrum, values):
    mz, intensity, mobility = values
    np.testing.assert_allclose(spectrum["m/z array"], mz, rtol=1e-13)
    np.testing.assert_array_equal(spectrum["intensity array"], intensity)
    np.testing.assert_allclose(spectrum[MOBILITY], mobility, rtol=1e-13)


def precursor(spectrum):
    (only,) = spectrum["precursorList"]["precursor"]
    return only["isolationWindow"] | only["selectedIonList"]["selectedIon"][0] | only["activation"]


def digests(folder):
    return {path.name: hashlib.sha256(path.read_bytes()).digest() for path in folder.iterdir()}


@pytest.mark.parametrize("compression", [1, 2])
@pytest.mark.parametrize("mz_model", [tdf.MZ_MODEL_1, tdf.MZ_MODEL_2], ids=["model 1", "model 2"])
def test_every_point_is_stored_with_the_vendors_values(
    aird, export, tmp_path, compression, mz_model
):
    run = tdf.dia(cycles=2, compression=compression, mz_model=mz_model)
    folder = run.write(tmp_path / "run.d")
    aird("convert", folder)
    aird("verify", tmp_path / "run.aird", "--source", folder)
    index = json.loads((tmp_path / "run.aird.json").read_text())
    assert "tims-integers" in index["requires"]
    assert index["points"] == sum(len(frame.points) for frame in run.frames)

    survey, high, low, outside = export(tmp_path / "run.aird", "--lossless")[4:]
    assert survey["id"] == "merged=3 frame=3 scanStart=1 scanEnd=300"
    assert_points(survey, run.values(3))
    for spectrum, window in zip([high, low], tdf.DIA_WINDOWS, strict=True):
        assert spectrum["id"].endswith(f"scanStart={window.begin + 1} scanEnd={window.end}")
        assert_points(spectrum, run.values(4, window.begin, window.end))
        assert precursor(spectrum)["isolation window target m/z"] == window.mz
        assert precursor(spectrum)["isolation window lower offset"] == 13
        assert precursor(spectrum)["collision energy"] == window.energy
    gaps = [run.values(4, *scans) for scans in [(0, 20), (140, 150), (280, 300)]]
    assert_points(outside, np.hstack(gaps))
    assert "precursorList" not in outside


@pytest.mark.parametrize("restates_windows", [False, True])
def test_points_outside_the_windows_enter_no_trace(aird, tmp_path, restates_windows):
    run = tdf.dia()
    (tmp_path / "windows.tsv").write_text("low\thigh\n500\t526\n800\t826\n")
    flags = ["--windows", tmp_path / "windows.tsv"] if restates_windows else []
    aird("convert", run.write(tmp_path / "run.d"), *flags)
    mz = run.mz(2, tdf.FRAGMENT)
    asked = ["--mz", mz, "--tolerance=30ppm", "--precursor=513"]
    lines = aird("xic", tmp_path / "run.aird", *asked).stdout.splitlines()
    expected = []
    for frame in range(2, len(run.frames) + 1, 2):
        own, intensity, _ = run.values(frame, 150, 280)
        expected.append(intensity[abs(own / mz - 1) < 30e-6].sum())
    assert [float(line.split("\t")[-1]) for line in lines[1:]] == expected
    assert min(expected) > 0


def test_other_programs_see_the_spectra_of_the_export(aird, export, folder, tmp_path):
    aird("convert", folder)
    aird("exec", "--", "cp", tmp_path / "run.aird", tmp_path / "seen.mzML")
    seen = list(mzml.read(str(tmp_path / "seen.mzML"), use_index=False))
    exported = export(tmp_path / "run.aird")
    assert len(seen) == 6
    for own, other in zip(seen, exported, strict=True):
        assert (own["id"], own["index"]) == (other["id"], other["index"])
        np.testing.assert_array_equal(own["m/z array"], other["m/z array"])


def test_the_counts_survive_another_conversion_and_are_verified(aird, tmp_path):
    run = tdf.dia(cycles=2, accumulation=400.0)
    folder, first, second = run.write(tmp_path / "a.d"), tmp_path / "a.aird", tmp_path / "b.aird"
    aird("convert", folder)
    aird("convert", first, "-o", second, "--layers=1")
    aird("verify", second, "--source", folder)
    # At this gain, counts of 99 and 100 are both an intensity of 25.
    counts = run.frames[0].points[:, 2]
    counts[np.flatnonzero(counts == 99)[0]] = 100
    failure = aird("verify", second, "--source", run.write(tmp_path / "c.d"), status=1)
    assert "count" in failure.stderr


def test_dda_has_its_precursors(export, tmp_path):
    spectra = export(tdf.dda().write(tmp_path / "run.d"))
    assert [spectrum["ms level"] for spectrum in spectra] == [1, 2, 2, 2, 1, 2]
    first, second = precursor(spectra[1]), precursor(spectra[2])
    assert (first["selected ion m/z"], first["charge state"]) == (519.8, 2)
    assert first["isolation window target m/z"] == 520.3
    assert second["selected ion m/z"] == 700.9
    assert "charge state" not in second
    scan = spectra[1]["scanList"]["scan"][0]
    assert scan["inverse reduced ion mobility"] == pytest.approx(tdf.mobility(112.4))


@pytest.mark.parametrize("through_aird", [False, True])
def test_mgf_merges_the_scans_and_frames_of_a_precursor(aird, tmp_path, through_aird):
    run = tdf.dda()
    source = run.write(tmp_path / "run.d")
    if through_aird:
        aird("convert", source)
        source = tmp_path / "run.aird"
    aird("convert", source, "-o", tmp_path / "run.mgf")
    first, second = mgf.read(str(tmp_path / "run.mgf"), use_index=False)
    assert first["params"]["pepmass"][0] == 519.8
    assert first["params"]["charge"] == [2]
    mz, intensity, _ = np.hstack([run.values(frame, 100, 125) for frame in (2, 3, 5)])
    assert first["intensity array"].sum() == intensity.sum()
    ion = abs(mz / run.mz(2, tdf.FRAGMENT) - 1) < 20e-6
    top = first["intensity array"].argmax()
    assert first["intensity array"][top] == intensity[ion].sum()
    assert first["m/z array"][top] == pytest.approx(np.average(mz[ion], weights=intensity[ion]))
    assert second["intensity array"].sum() == run.values(2, 190, 215)[1].sum()


def test_prm_plain_and_empty_frames(export, tmp_path):
    target = {"Id": 7, "Time": 1.0, "OneOverK0": 1.0, "MonoisotopicMz": 600.3, "Charge": 3}
    frames = [
        tdf.Frame(tdf.PRM, tdf.points(1), [tdf.Window(50, 70, 600.6, 1.0, -25.0, ion=7)]),
        tdf.Frame(tdf.PLAIN, tdf.points(2), [tdf.Window(0, 0, 445.1, 4.0)]),
        tdf.Frame(tdf.PLAIN, tdf.points(3)),
        tdf.Frame(tdf.MS1, tdf.points(4, count=0)),
    ]
    run = tdf.Folder(frames, ions=[target])
    folder = run.write(tmp_path / "run.d")
    tdf.change(folder, "UPDATE Frames SET TimsId = NULL, Polarity = '-' WHERE Id = 4")
    prm, plain, broadband, empty = export(folder)
    assert_points(prm, run.values(1, 50, 70))
    assert precursor(prm)["selected ion m/z"] == 600.3
    assert (precursor(prm)["charge state"], precursor(prm)["collision energy"]) == (3, 25)
    assert_points(plain, run.values(2))
    assert precursor(plain)["isolation window upper offset"] == 2
    assert_points(broadband, run.values(3))
    assert (empty["defaultArrayLength"], "negative scan" in empty) == (0, True)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE MzCalibration SET ModelType = 3", "m/z calibration ModelType 3"),
        ("UPDATE MzCalibration SET C3 = 1e-9", "cubic term"),
        ("UPDATE TimsCalibration SET ModelType = 1", "mobility calibration ModelType 1"),
        ("UPDATE GlobalMetadata SET Value = '3' WHERE Key LIKE 'TimsComp%'", "compression type 3"),
        ("UPDATE Frames SET MsMsType = 7 WHERE Id = 2", "frame 2: MsMsType 7"),
        ("DROP TABLE DiaFrameMsMsWindows", "no table DiaFrameMsMsWindows"),
        ("UPDATE MzCalibration SET C1 = -1", "no finite values"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(aird, folder, statement, words):
    tdf.change(folder, statement)
    for flags in [[], ["--salvage"]]:
        assert words in aird("convert", folder, *flags, status=1).stderr
    assert not folder.with_suffix(".aird").exists()


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE Frames SET NumPeaks = NumPeaks - 1 WHERE Id = 2",
        "UPDATE Frames SET NumPeaks = 1e12 WHERE Id = 2",
        "UPDATE Frames SET NumPeaks = 0 WHERE Id = 2",
        "UPDATE Frames SET SummedIntensities = SummedIntensities + 999 WHERE Id = 2",
        "UPDATE Frames SET TimsId = TimsId + 9 WHERE Id = 2",
        "UPDATE Frames SET TimsId = 1e15 WHERE Id = 2",
        "UPDATE Frames SET TimsId = NULL WHERE Id = 2",
        "UPDATE Frames SET MzCalibration = 5 WHERE Id = 2",
        "UPDATE DiaFrameMsMsWindows SET ScanNumEnd = 290 WHERE WindowGroup = 2",
    ],
)
def test_a_damaged_frame_is_named_and_the_others_salvaged(aird, export, folder, statement):
    tdf.change(folder, statement)
    assert "run.d: frame 2: " in aird("convert", folder, status=1).stderr
    assert "left out frame 2" in aird("convert", folder, "--salvage").stderr
    frames = {spectrum["id"].split()[1] for spectrum in export(folder.with_suffix(".aird"))}
    assert frames == {"frame=1", "frame=3", "frame=4"}


def test_an_unfinished_acquisition_needs_salvage(aird, folder):
    tdf.change(folder, "UPDATE GlobalMetadata SET Value = '0' WHERE Key = 'ClosedProperly'")
    assert "unfinished" in aird("convert", folder, status=1).stderr
    assert "unfinished" in aird("convert", folder, "--salvage").stderr


def test_a_stale_journal_is_neither_replayed_nor_touched(aird, export, folder, tmp_path):
    copy = tmp_path / "copied 100% #1?.d"
    with closing(sqlite3.connect(folder / "analysis.tdf")) as database:
        database.executescript("PRAGMA journal_mode = WAL; DELETE FROM Frames WHERE Id > 1")
        shutil.copytree(folder, copy)
    (copy / "analysis.tdf_bin").rename(copy / "Analysis.TDF_BIN")
    before = digests(copy)
    assert "analysis.tdf-wal is ignored" in aird("convert", f"{copy}/").stderr
    assert len(export(copy.with_suffix(".aird"))) == 6
    assert digests(copy) == before


def test_naming_the_database_converts_its_folder(aird, folder):
    before = digests(folder)
    aird("convert", folder / "analysis.tdf")
    aird("convert", ".", "--force", cwd=folder)
    assert folder.with_suffix(".aird").exists()
    assert digests(folder) == before
    aird("convert", folder, "-o", folder / "analysis.tdf", "--to=aird", "--force", status=1)
    assert digests(folder) == before


@pytest.mark.parametrize(
    ("entry", "kind"),
    [
        ("my run.d/analysis.tsf", "TSF"),
        ("my run.d/analysis.baf", "BAF"),
        ("my run.d/AcqData/MSScan.bin", "Agilent"),
        ("my run.raw/_FUNC001.DAT", "Waters"),
        ("my run.RAW", "Thermo"),
        ("my run.wiff", "SCIEX"),
    ],
)
def test_other_vendors_get_the_msconvert_line(aird, tmp_path, entry, kind):
    (tmp_path / entry).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / entry).write_bytes(bytes(range(256)))
    run = tmp_path / entry.split("/")[0]
    message = aird("convert", run, status=1).stderr
    assert kind in message
    assert f"msconvert '{run}' --mzML" in message


def test_a_folder_of_runs(aird, tmp_path):
    tdf.dia(cycles=1).write(tmp_path / "runs" / "a.d")
    tdf.dda().write(tmp_path / "runs" / "b.D")
    aird("convert", tmp_path / "runs", "-o", tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").glob("*.aird")) == ["a.aird", "b.aird"]


def test_the_export_is_msconverts(aird, export, shared_data, tmp_path):
    aird("convert", shared_data / "bruker" / "diaPASEF.d", "-o", tmp_path / "run.aird")
    ours = export(tmp_path / "run.aird")
    with gzip.open(shared_data / "bruker" / "diaPASEF.mzML.gz") as file:
        theirs = list(mzml.read(file, use_index=False))
    for own, other in zip(ours, theirs, strict=True):
        assert own["id"] == other["id"]
        np.testing.assert_allclose(own["m/z array"], other["m/z array"], rtol=1e-12)
        np.testing.assert_array_equal(own["intensity array"], other["intensity array"])
        np.testing.assert_allclose(own[MOBILITY], other[MOBILITY], rtol=1e-14)
        for key in ["ion mobility lower limit", "ion mobility upper limit"]:
            assert own[key] == pytest.approx(other[key], rel=1e-14)
        for key in ["scan start time", "inverse reduced ion mobility"]:
            stated = [spectrum["scanList"]["scan"][0][key] for spectrum in (own, other)]
            assert stated[0] == pytest.approx(stated[1], rel=1e-11)
        if own["ms level"] == 2:
            for key, value in precursor(other).items():
                expected = pytest.approx(float(value), rel=1e-11) if value else value
                assert precursor(own)[key] == expected

    loaded = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(tmp_path / "export.mzML"), loaded)
    assert sum(spectrum.size() for spectrum in loaded) == 291_453
    assert all(spectrum.containsIMData() for spectrum in loaded)
    assert not schema_errors(tmp_path / "export.mzML", shared_data)


def test_the_first_compression_type_gives_msconverts_points(export, shared_data):
    ours = export(shared_data / "bruker" / "Hela_QC_PASEF.d", "--salvage")
    with gzip.open(shared_data / "bruker" / "Hela_QC_PASEF.mzML.gz") as file:
        theirs = list(mzml.read(file, use_index=False))[:14]
    for own, other in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(np.sort(own["m/z array"]), other["m/z array"], rtol=2e-7)
        assert sorted(own["intensity array"]) == sorted(other["intensity array"])


def test_a_real_run_is_well_under_the_vendors_size(aird, shared_data, tmp_path):
    folder, output = shared_data / "bruker" / "example_dia.d", tmp_path / "run.aird"
    aird("convert", folder, "-o", output)
    aird("verify", output, "--source", folder)
    assert output.stat().st_size < 0.75 * sum(path.stat().st_size for path in folder.iterdir())
