"""A file states its true history: bounds that add up, and what salvage could not save."""

import json
import re
from pathlib import Path

import judges
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
FAINT = "BEGIN IONS\nTITLE=a\nPEPMASS=500\n100.1 0.3\n200.2 10.4\n300.3 0\n400.4 7\nEND IONS\n"
UNSORTED = "BEGIN IONS\nTITLE=a\nPEPMASS=500\n300.5 1\n100.5 2\n200.5 3\nEND IONS\n"


def index_of(aird, path):
    return json.loads(aird("info", path, "--json").stdout)


def chain(aird, folder, *steps):
    """Converts the faint spectrum once for each step; gives the last file and its messages."""
    path = folder / "source.mgf"
    path.write_text(FAINT)
    for number, flags in enumerate(steps):
        done = aird("convert", path, "-o", folder / f"{number}.aird", *flags.split())
        path = folder / f"{number}.aird"
    return path, done.stderr


@pytest.mark.parametrize(
    ("first", "second", "stated"),
    [
        ("--intensity-decimals 0", "--intensity-error 1e-6", "within 0.5000005 plus 1e-6 of"),
        ("--intensity-decimals 0", "--drop-zeros", "points up to intensity 0.5 may be missing"),
        ("--mz-error 1e-2", "--mz-error 100ppm", "m/z within 1.0001e-2 plus 100 ppm"),
        ("--mz-error 10ppm", "--mz-error 10PPM", "m/z within 20.0001 ppm"),
    ],
)
def test_bounds_add_up_and_hold(aird, tmp_path, first, second, stated):
    path, messages = chain(aird, tmp_path, first, second)
    assert stated in messages
    assert stated in aird("info", path).stdout
    assert stated in aird("verify", path, "--source", tmp_path / "source.mgf").stdout


def test_a_point_above_the_dropped_intensity_must_be_there(aird, tmp_path):
    path, _ = chain(aird, tmp_path, "--intensity-decimals 0", "--drop-zeros")
    (tmp_path / "other.mgf").write_text(FAINT.replace("0.3\n", "0.6\n"))
    aird("verify", path, "--source", tmp_path / "other.mgf", status=1)


@pytest.fixture(scope="module")
def source(aird, tmp_path_factory):
    path = tmp_path_factory.mktemp("history") / "run.mzML"
    aird("synthesize", "-o", path, "--cycles", 20, "--points", 100)
    return path


def test_a_relative_mz_bound_holds_and_is_used(aird, source, tmp_path):
    aird("convert", source, "-o", tmp_path / "run.aird", "--mz-error", "1ppm")
    aird("convert", tmp_path / "run.aird", "-o", tmp_path / "back.mzML")
    before, after = (
        np.concatenate([it["m/z array"] for it in judges.spectra(path)])
        for path in (source, tmp_path / "back.mzML")
    )
    assert 0.5e-6 < np.max(np.abs(after / before - 1)) <= 1e-6
    assert index_of(aird, tmp_path / "run.aird")["requires"] == ["relative-mz-error"]


@pytest.mark.parametrize("name", ["saved.aird", "saved.mzML"])
def test_a_cut_file_gives_its_spectra_and_says_what_is_missing(aird, source, tmp_path, name):
    path = tmp_path / "run.aird"
    aird("convert", source, "-o", path, "--lossless")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    assert "--salvage" in aird("info", path, status=1).stderr
    last_line = aird("convert", path, "--salvage", "-o", tmp_path / name).stderr.splitlines()[-1]
    missing = int(re.search(r"(\d+) of 100 spectra are missing", last_line)[1])
    assert missing <= 70
    assert "lossless" not in last_line
    if name.endswith(".aird"):
        assert f"{missing} of 100 spectra are missing" in aird("info", tmp_path / name).stdout
        aird("convert", tmp_path / name)
    whole = {it["id"]: it for it in judges.spectra(source)}
    saved = judges.spectra(tmp_path / "saved.mzML")
    assert len(saved) == 100 - missing
    for spectrum in saved:
        own = whole[spectrum["id"]]
        assert spectrum["ms level"] == own["ms level"]
        assert np.array_equal(spectrum["m/z array"], own["m/z array"])
        assert np.array_equal(spectrum["intensity array"], own["intensity array"])


def test_saving_no_spectrum_is_a_failure(aird, source, tmp_path):
    path = tmp_path / "run.aird"
    aird("convert", source, "-o", path)
    path.write_bytes(path.read_bytes()[:700])
    done = aird("convert", path, "--salvage", "-o", tmp_path / "saved.aird", status=1)
    assert "no spectrum can be salvaged" in done.stderr
    assert not (tmp_path / "saved.aird").exists()


def test_the_order_of_points_outlives_the_markup(aird, tmp_path):
    (tmp_path / "run.mgf").write_text(UNSORTED)
    path = tmp_path / "run.aird"
    aird("convert", tmp_path / "run.mgf", "--lossless")
    data = path.read_bytes()
    path.write_bytes(data.replace(b"PEPMASS", b"-------"))
    assert path.read_bytes() != data
    done = aird("convert", path, "--salvage", "-o", tmp_path / "saved.mgf")
    assert "markup is missing" in done.stderr.splitlines()[-1]
    peaks = re.findall(r"^(\d+\.5) ", (tmp_path / "saved.mgf").read_text(), re.MULTILINE)
    assert peaks == ["300.5", "100.5", "200.5"]


def test_arrays_that_are_compressed_together_share_a_row(aird):
    sizes = aird("info", "--sizes", ROOT / "spec" / "version-1" / "pfor-zlib.aird").stdout
    assert "MS1 all arrays together" in sizes
    assert "MS1 intensity" not in sizes


def test_the_json_copy_stands_in_for_the_index_of_version_1(aird, tmp_path):
    frozen, path = ROOT / "spec" / "version-1" / "traces.aird", tmp_path / "old.aird"
    path.write_bytes(frozen.read_bytes()[:-100])
    command = ["convert", path, "--salvage", "-o", tmp_path / "saved.aird"]
    assert "version 1" in aird(*command, status=1).stderr
    (tmp_path / "old.aird.json").write_text(json.dumps(index_of(aird, frozen)))
    assert "everything was recovered" in aird(*command).stderr
    aird("verify", tmp_path / "saved.aird", "--source", frozen)


def test_a_cut_after_some_markup_still_gives_valid_mzml(aird, source, tmp_path, shared_data):
    path = tmp_path / "run.aird"
    aird("convert", source, "-o", path)
    sections = {it["name"]: it for it in index_of(aird, path)["sections"]}
    path.write_bytes(path.read_bytes()[: sections["markup"]["offset"] + 10])
    done = aird("convert", path, "--salvage", "-o", tmp_path / "saved.mzML")
    assert "markup is missing" in done.stderr.splitlines()[-1]
    assert len(judges.spectra(tmp_path / "saved.mzML")) == 100
    assert judges.schema_errors(tmp_path / "saved.mzML", shared_data) == ""
