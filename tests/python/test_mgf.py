"""MGF as programs really write it."""

import json

import pytest


def ions(*lines, peaks="100.5 7\n200.25 9"):
    return "\n".join(["BEGIN IONS", *lines, peaks, "END IONS\n"])


def facts(spectrum):
    first = [*spectrum["precursors"], {}][0]
    return spectrum | {"points": len(spectrum["mz"])} | first


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["PEPMASS=558.17", "Num Peaks: 2", "Name: x=y"], {"points": 2, "selected_mz": 558.17}),
        (["PEPMASS=500", "1/K0=0.9221"], {"points": 2, "mobility": 0.9221}),
        (["CHARGE=2+", "PRECURSOR_MZ=460.13"], {"selected_mz": 460.13, "charge": 2}),
        (["PrecursorMz=1", "pepmass=460.13"], {"selected_mz": 460.13}),
        (["MSLEVEL=MS1"], {"ms_level": 1}),
        (["ms_level=3"], {"ms_level": 3}),
        (["RTINSECONDS[0]=600.5", "SCANS[0]=2920", "SCANS[1]=7"], {"id": "scan=2920", "rt": 600.5}),
        (["PEPMASS=762.61", "CHARGE=-1-"], {"charge": -1, "polarity": "negative"}),
        (["PEPMASS=762.61", "CHARGE=2- and 3-"], {"charge": None, "polarity": "negative"}),
        (["SCANS=-1"], {"id": "index=0"}),
        (["SCANS=F1:2345", "RETENTION_TIME=123.4"], {"id": "scan=2345", "rt": 123.4}),
        (["SCANS=MSMS: 45", "retention_time=2.5 min"], {"id": "scan=45", "rt": 150}),
        (
            ["PEPMASS=500", "COLLISION_ENERGY=35 eV", "POLARITY=-1"],
            {"energy": 35, "polarity": "negative"},
        ),
        (
            ["PEPMASS=500", "COLLISION_ENERGY=[20.0]", "IONMODE=ESI+"],
            {"energy": 20, "polarity": "positive"},
        ),
    ],
)
def test_keys_are_read_and_the_text_returns(convert, lines, expected):
    run = convert(ions(*lines), name="run.mgf")
    found = facts(run[0])
    assert {key: found[key] for key in expected} == expected
    assert run.returns_exactly()


@pytest.mark.parametrize(
    ("first", "second", "scan"),
    [
        (["TITLE=Spectrum 1", "SCANS=2391"], ["TITLE=Spectrum 2", "SCAN=2398"], 2398),
        (["TITLE=3", "SCANS=5"], ["TITLE=4", "SCANS=3"], 3),
        (["TITLE=rep1.6307.6307.2"], ["TITLE=rep1.6310.6310.2"], 6310),
    ],
)
def test_scan_numbers_find_their_spectrum(aird, convert, first, second, scan):
    run = convert(ions(*first) + ions(*second), name="run.mgf")
    done = aird("spectrum", run.path, "--scan", scan, "--format", "json")
    assert json.loads(done.stdout)["index"] == 1


def test_what_is_not_understood_is_warned_of(convert):
    assert "energy" in convert(ions("COLLISION_ENERGY=20-40 ramp"), name="run.mgf").messages
    assert "more numbers" in convert(ions(peaks="100 5 200.5 7 300 9"), name="run.mgf").messages


def test_each_ion_gets_its_own_charge(convert):
    run = convert(ions("PEPMASS=400", "CHARGE=2+", "PEPMASS=401", "CHARGE=3+"), name="run.mgf")
    assert [(it["selected_mz"], it["charge"]) for it in run[0]["precursors"]] == [
        (400, 2),
        (401, 3),
    ]


@pytest.mark.parametrize("line", ["150.5 1x0", "150.5=10", "x50.5 10 b2:1"])
def test_a_damaged_peak_is_not_text(aird, tmp_path, line):
    (tmp_path / "run.mgf").write_text(ions(peaks=f"90.5 4\n{line}"))
    assert line in aird("convert", tmp_path / "run.mgf", status=1).stderr


def test_only_export_sees_where_annotated_peaks_stood(aird, convert, tmp_path):
    run = convert(ions("PEPMASS=500", peaks="300 1 y=3\n100 2 b1\n200 3"), name="run.mgf")
    assert run[0]["arrays"] == []
    assert "position" not in aird("spectrum", run.path, "--index", 0).stdout
    done = aird("convert", run.path, "-o", tmp_path / "old.aird", "--compat", "aird2")
    assert "source position" not in done.stderr
    assert "100 2 b1\n200 3\n300 1 y=3\n" in run.export().read_text()
