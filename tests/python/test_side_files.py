"""The files that a conversion writes or removes beside the one that was named."""

import json
import os
import stat
import subprocess
import time
from pathlib import Path

import pytest
from handmade import mzml, spectrum

RUN = mzml(spectrum(), spectrum())
MINE = '{"format": "mine"}'


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def convert(aird, tmp_path):
    """Runs `aird convert` in a folder that holds `run.mzML`."""
    (tmp_path / "run.mzML").write_text(RUN)
    return lambda words, **options: aird("convert", *words.split(), cwd=tmp_path, **options)


@pytest.mark.parametrize("output", ["results", "run.aird"])
def test_the_copy_of_the_index_replaces_nothing_unasked(convert, tmp_path, output):
    copy = tmp_path / f"{output}.json"
    copy.write_text(MINE)
    before = contents(tmp_path)
    # A source that is cut short shows that the refusal comes before the work.
    refusal = convert(f"- -o {output} --to aird", input=RUN[:-40], status=1).stderr
    assert f"{copy.name}: already exists" in refusal and "--no-json" in refusal
    assert contents(tmp_path) == before

    convert(f"run.mzML -o {output} --to aird --no-json")
    convert(f"run.mzML -o {output} --to aird --no-json --force")
    assert copy.read_text() == MINE
    convert(f"run.mzML -o {output} --to aird --force")
    assert json.loads(copy.read_text())["spectra"] == 2


def test_an_earlier_copy_follows_its_file_but_a_saved_index_stays(convert, tmp_path):
    copy = tmp_path / "run.aird.json"
    convert("run.mzML")
    (tmp_path / "saved.json").write_bytes(copy.read_bytes())
    convert("run.mzML -o saved --to aird", status=1)

    (tmp_path / "run.aird").unlink()
    convert("run.mzML --lossless")
    assert json.loads(copy.read_text())["precision"]["mz_error"] == 0
    convert("run.mzML --no-json --force")
    assert sorted(contents(tmp_path)) == ["run.aird", "run.mzML", "saved.json"]


@pytest.mark.parametrize("named", ["old.aird", "old.json"])
@pytest.mark.parametrize(
    "output",
    ["old --to aird", "old.json --to mzML", "old.aird", "old.AIRD --compat aird2"],
)
def test_no_file_of_the_input_is_written_to(convert, tmp_path, named, output):
    convert("run.mzML -o old.aird --compat aird2")
    before = contents(tmp_path)
    assert "is the input" in convert(f"{named} -o {output} --force", status=1).stderr
    assert contents(tmp_path) == before


def test_nor_is_an_input_with_the_name_of_a_side_file(convert, tmp_path):
    (tmp_path / "run.mzML").rename(tmp_path / "x.aird.json")
    (tmp_path / "windows.json").write_text("400\t500\n")
    assert "is the input" in convert("x.aird.json -o x.aird -f", status=1).stderr
    words = "x.aird.json --windows windows.json -o windows.aird --compat aird2 -f"
    assert "is the input" in convert(words, status=1).stderr
    convert("x.aird.json -o x.aird --compat aird2 -f")
    assert (tmp_path / "x.aird.json").read_text() == RUN


def test_upstreams_layout_removes_only_our_own_copy_and_only_by_force(convert, tmp_path):
    copy = tmp_path / "x.aird.json"
    copy.write_text(MINE)
    convert("run.mzML -o x.aird --compat aird2")
    convert("run.mzML -o x.aird --compat aird2 --force")
    assert copy.read_text() == MINE

    convert("run.mzML -o x.aird --force")
    (tmp_path / "x.aird").unlink()
    (tmp_path / "x.json").unlink()
    convert("run.mzML -o x.aird --compat aird2")
    assert copy.exists()
    convert("run.mzML -o x.aird --compat aird2 --force")
    assert not copy.exists()


def test_working_data_has_no_fixed_name_and_is_private(aird_binary, tmp_path):
    (tmp_path / "aird-export").mkdir()
    with subprocess.Popen(
        [aird_binary, "convert", "-", "-o", "-", "--to", "mzXML"],
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        source = mzml(*[spectrum()] * 6000).encode()
        process.stdin.write(source[:-100])
        deadline = time.monotonic() + 60
        while not (scratch := list(tmp_path.glob(".aird-*"))):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        modes = [stat.S_IMODE(path.stat().st_mode) for path in scratch]
        exported, _ = process.communicate(source[-100:])
    assert modes == [0o600]
    assert exported.count(b"<scan ") == 6000
    assert [path.name for path in tmp_path.iterdir()] == ["aird-export"]


def test_python_spares_the_same_files(tmp_path):
    package = pytest.importorskip("aird")
    source, stored = tmp_path / "run.mzML", tmp_path / "stored"
    source.write_text(RUN)
    stored.mkdir()
    (stored / "run.aird.json").write_text(MINE)
    with pytest.raises(FileExistsError, match="no_json=True"):
        package.convert(source, stored)
    with pytest.raises(FileExistsError, match="no_json=True"):
        package.Writer(stored / "run.aird")
    with pytest.warns(package.AirdWarning, match="run.aird.json"):
        assert package.cohort.convert([source], stored, workers=1).failed

    for status in ["done", "skipped"]:
        (outcome,) = package.cohort.convert([source], stored, workers=1, no_json=True)
        assert outcome.status == status
    package.convert(source, stored / "converted.aird", no_json=True)
    package.Writer(stored / "written.aird", no_json=True).close()
    assert [path.read_text() for path in stored.glob("*.json")] == [MINE]
