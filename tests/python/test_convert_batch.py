"""Converting a lab's archive: a whole tree, a job that resumes, and the last line."""

import gzip
from pathlib import Path

import pytest
from handmade import mzml, spectrum

RUN = mzml(spectrum(), spectrum())
MGF = "BEGIN IONS\nTITLE=one\nPEPMASS=500\n100 1\nEND IONS\n"
STORED = ["2023/qc/blank.aird", "2023/run.aird", "2024/run.aird", "top.aird"]


def write(folder: Path, files: dict[str, str | bytes]) -> Path:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def listing(folder: Path, pattern: str = "*.aird") -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob(pattern))


def last_line(done) -> str:
    return done.stderr.splitlines()[-1]


@pytest.fixture
def archive(tmp_path):
    files = {
        "top.mzML": RUN,
        "2023/run.mzML.gz": gzip.compress(RUN.encode()),
        "2023/qc/blank.mgf": MGF,
        "2024/run.mzML": RUN,
        "notes/plan.txt": "not a run",
        ".snapshot/top.mzML": RUN,
    }
    return write(tmp_path / "archive", files)


def test_a_tree_is_kept_both_ways(aird, archive, tmp_path):
    stored, back = tmp_path / "stored", tmp_path / "back"
    done = aird("convert", archive, "--recursive", "-o", stored, "--lossless")
    assert listing(stored) == STORED
    assert not (stored / "notes").exists()
    assert last_line(done).startswith("converted 4 of 4 files: ")
    assert last_line(done).endswith("0 skipped, 0 failed")

    aird("convert", stored, "-r", "-o", back, "--no-index")
    assert (back / "2023/run.mzML").read_text() == RUN
    assert (back / "2023/qc/blank.mgf").read_text() == MGF


def test_folders_are_entered_only_when_asked(aird, archive):
    aird("convert", archive)
    assert listing(archive) == ["top.aird"]
    (archive / "2023/run.mzML.gz").unlink()
    assert "--recursive" in aird("convert", archive / "2023", status=1).stderr


@pytest.mark.parametrize("output", [None, "../stored", "stored"])
def test_a_stopped_job_resumes(aird, archive, output):
    stored = archive / output if output else archive
    flags = ["--recursive", "--skip-existing", *(["-o", stored] if output else [])]
    aird("convert", archive, *flags)
    (stored / "2024/run.aird").unlink()
    before = (stored / "top.aird").stat()

    done = aird("convert", archive, *flags)
    assert last_line(done).startswith("converted 1 of 4 files: ")
    assert last_line(done).endswith("3 skipped, 0 failed")
    assert "warning" not in done.stderr
    assert listing(stored) == STORED
    assert (stored / "top.aird").stat().st_ino == before.st_ino


def test_an_export_resumes_and_so_does_one_file(aird, archive, tmp_path):
    aird("convert", archive, "-r", "-o", tmp_path / "stored")
    back = write(tmp_path / "back", {"2023/qc/blank.mgf": "earlier"})
    done = aird("convert", tmp_path / "stored", "-r", "-o", back, "--skip-existing")
    assert "converted 3 of 4" in last_line(done)
    aird("convert", archive / "top.mzML", "-o", back / "2023/qc/blank.mgf", "--skip-existing")
    assert (back / "2023/qc/blank.mgf").read_text() == "earlier"
    aird("convert", archive, "--skip-existing", "--force", status=2)


def test_a_branch_whose_sources_are_gone_is_not_converted_back(aird, archive):
    aird("convert", archive, "-r")
    (archive / "2024/run.mzML").unlink()
    assert "converted 0 of 3" in last_line(aird("convert", archive, "-r", "--skip-existing"))
    assert not (archive / "2024/run.mzML").exists()


def test_a_skipped_output_that_cannot_be_right_is_named(aird, archive):
    aird("convert", archive, "-r")
    write(archive, {"top.aird": (archive / "top.aird").read_bytes()[:-9]})
    write(archive, {"2024/run.mzML": mzml(spectrum())})
    changed, cut = aird("convert", archive, "-r", "--skip-existing", "-q").stderr.splitlines()
    assert "run.mzML: skipped, but it has changed since" in changed
    assert "top.mzML: skipped, but its output does not open" in cut


def test_a_lossy_file_does_not_pass_for_an_archive(aird, archive):
    aird("convert", archive, "-r")
    done = aird("convert", archive, "-r", "--skip-existing", "--lossless")
    assert done.stderr.count("is not lossless") == 4


def test_a_tree_is_proved_against_its_sources(aird, archive, tmp_path):
    stored = tmp_path / "stored"
    aird("convert", archive, "-r", "--lossless", "-o", stored)
    assert last_line(aird("verify", stored, "--source", archive)) == "verified 4 runs; 0 failed"
    assert len(aird("info", stored).stdout.splitlines()) == 1 + 4

    write(archive, {"2024/run.mzML": mzml(spectrum()), "2023/new.mzML": RUN})
    done = aird("verify", stored, "--source", archive, status=1)
    assert "run.aird: does not match" in done.stderr
    assert "new.mzML: has no Aird file" in done.stderr
    assert last_line(done) == "error: verified 3 runs; 2 failed"


def test_runs_in_deeper_folders_are_quantified_or_warned_of(aird, archive, tmp_path):
    aird("convert", archive, "-r")
    (tmp_path / "targets.csv").write_text("mz\n100.5\n")
    command = ["quantify", archive, "--targets", tmp_path / "targets.csv"]
    assert "only --recursive takes" in aird(*command).stderr
    assert len(aird(*command, "--recursive").stdout.splitlines()) == 1 + 4


def test_the_last_line_counts_the_failures(aird, archive):
    write(archive, {"2023/cut.mzML": RUN[:900], "2024/run.aird.json": "mine"})
    (archive / "moved.mzML").symlink_to("nowhere")
    done = aird("convert", archive, "-r", "--skip-existing", status=1)
    assert last_line(done).startswith("error: 3 of 6 files failed; converted 3 of 6 files: ")
    failed = [archive / name for name in ["2023/cut.mzML", "2024/run.mzML", "moved.mzML"]]
    assert done.stderr.splitlines()[-4:-1] == [f"failed: {path}" for path in failed]


def test_what_is_left_out_is_said(aird, archive):
    write(archive, {"top.raw": "has its mzML", "2024/new.RAW": "", "2024/tof.d/AcqData/x": ""})
    (archive / "2023/loop").symlink_to(archive)
    done = aird("convert", archive, "-r")
    assert "loop: a link to a folder is not followed" in done.stderr
    assert f"vendor's format are left out (2, such as {archive / '2024/new.RAW'})" in done.stderr
    assert listing(archive) == STORED


def test_a_bruker_folder_is_a_run_and_not_a_tree(aird, archive):
    write(archive, {"tims.d/analysis.tdf": "broken", "tims.d/peaks.mgf": MGF})
    write(archive, {"top.d/analysis.tdf": "beside its mzML"})
    done = aird("convert", archive, "-r", status=1)
    assert f"failed: {archive / 'tims.d'}\n" in done.stderr
    assert "top.d: left out" in done.stderr
    assert listing(archive) == STORED


@pytest.mark.parametrize("names", [("A.mzML", "a.mgf"), ("Été/x.mzML", "été/X.mgf")])
def test_names_that_differ_in_letter_case_alone_share_no_output(aird, tmp_path, names):
    runs = write(tmp_path / "runs", dict(zip(names, [RUN, MGF], strict=True)))
    done = aird("convert", runs, "-r", "-o", tmp_path / "stored", "--force", status=1)
    assert done.stderr.count("same output name") == 2
    assert not listing(tmp_path / "stored")
