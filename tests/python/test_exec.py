"""`aird exec`, and other people's programs on an Aird file, with a mount and with a copy."""

import csv
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import judges
import pytest
from mounting import mount_points, mounted, require_fuse

NOBODY = 65534
COMET_SETTINGS = {
    "num_threads": 1,
    "peptide_mass_tolerance": 500,
    "peptide_mass_units": 0,
    "isotope_error": 0,
    "output_txtfile": 1,
    "output_pepxmlfile": 0,
}
BY_PYTEOMICS = """
import sys
from psims.controlled_vocabulary.controlled_vocabulary import obo_cache
obo_cache.use_remote = False
from pyteomics import mzml
with mzml.PreIndexedMzML(sys.argv[1]) as reader:
    for position in [31, 0, 17]:
        spectrum = reader.get_by_index(position)
        print(spectrum["id"], spectrum["m/z array"].tolist(), spectrum["intensity array"].tolist())
"""
BY_PYMZML = """
import sys, pymzml
with pymzml.run.Reader(sys.argv[1]) as reader:
    for spectrum in [*reader, reader[7]]:
        print(spectrum.ID, spectrum.scan_time_in_minutes(), spectrum.peaks("raw").tolist())
"""


@pytest.fixture(scope="module")
def source(aird, tmp_path_factory):
    """A run at the default precision, from which m/z of 32 bits comes back exactly."""
    folder = tmp_path_factory.mktemp("source")
    shape = ["--windows", 3, "--cycles", 20, "--points", 150, "--peptides", 20]
    shape += ["--single-precision-mz", "--library", "library.tsv"]
    aird("synthesize", "-o", "run.mzML", *shape, cwd=folder)
    aird("convert", "run.mzML", cwd=folder)
    return folder / "run.mzML"


@pytest.fixture
def study(source, tmp_path):
    folder = tmp_path / "a study"
    folder.mkdir()
    shutil.copy(source.with_suffix(".aird"), folder)
    return folder


@pytest.fixture(params=["mounted", "copied"])
def launcher(request, aird_binary, tmp_path, monkeypatch):
    """The start of the command line. Nothing may be left behind."""
    if request.param == "mounted":
        with mounted(aird_binary, tmp_path, tmp_path / "trial") as trial:
            trial.stop()
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    yield [aird_binary, "exec", *(["--no-mount"] if request.param == "copied" else [])]
    assert list(temporary.iterdir()) == []
    assert not any(point.startswith(str(temporary)) for point in mount_points())


def run(command, status=0, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def python(code, *arguments):
    return [sys.executable, "-c", code, *arguments]


def test_comet_finds_the_same_peptides(launcher, source, study, tmp_path):
    comet = judges.tool("comet-ms")
    with source.with_name("library.tsv").open() as library:
        peptides = {row["PeptideSequence"] for row in csv.DictReader(library, delimiter="\t")}
    (tmp_path / "db.fasta").write_text("".join(f">{it}\n{it}\n" for it in sorted(peptides)))
    subprocess.run([comet, "-p"], cwd=tmp_path, capture_output=True, check=False)
    settings = (tmp_path / "comet.params.new").read_text()
    for name, value in COMET_SETTINGS.items():
        settings = re.sub(rf"^{name} = \S+", f"{name} = {value}", settings, flags=re.M)
    (tmp_path / "comet.params").write_text(settings)

    shutil.copy(source, tmp_path)
    run([comet, "-Ddb.fasta", "run.mzML"], cwd=tmp_path)
    run([*launcher, "--", comet, "-Ddb.fasta", study / "run.aird"], cwd=tmp_path)
    # The first line has the date and the input's path.
    wanted, found = ((it / "run.txt").read_text().splitlines()[1:] for it in [tmp_path, study])
    assert len(wanted) > 20 and found == wanted


def test_openms_reports_the_same(launcher, source, study, tmp_path):
    env = {**os.environ, "OPENMS_DISABLE_UPDATE_CHECK": "ON", "OPENMS_HOME_PATH": str(tmp_path)}
    file_info = judges.tool("FileInfo")

    def report(*arguments):
        # Its lines of progress depend on the clock.
        lines = run([*arguments, "-no_progress"], env=env).stdout.splitlines()
        return [line for line in lines if not re.search("run.mzML|took |Memory usage", line)]

    for flags, sign in [(["-i"], "Found a valid indexed mzML"), (["-s", "-c"], "spectra: 80")]:
        wanted = report(file_info, *flags, "-in", source)
        assert sign in "".join(wanted)
        assert report(*launcher, "--", file_info, *flags, "-in", study / "run.aird") == wanted


def test_msconvert_writes_the_same(launcher, source, study, tmp_path):
    command = [judges.tool("msconvert"), "--mgf", "--outfile", "run.mgf", "-o"]
    run([*command, tmp_path / "wanted", source])
    run([*launcher, "--", *command, tmp_path / "found", study / "run.aird"])
    wanted, found = ((tmp_path / it / "run.mgf").read_text() for it in ["wanted", "found"])
    assert wanted.count("BEGIN IONS") == 60 and found == wanted


@pytest.mark.parametrize("code", [BY_PYTEOMICS, BY_PYMZML], ids=["pyteomics", "pymzml"])
def test_python_readers_seek_to_the_same(launcher, source, study, code):
    wanted = run(python(code, source)).stdout
    assert len(wanted) > 5000
    assert run([*launcher, "--", *python(code, study / "run.aird")]).stdout == wanted


def test_only_existing_runs_are_replaced(launcher, study):
    (study / "other").mkdir()
    shutil.copy(study / "run.aird", study / "other")
    given = ["run.aird", "--in=./run.aird", "other/run.aird", "new.aird", "$HOME; *", "--force"]
    code = "import sys; print(*sys.argv[1:], sep='\\n')"
    first, again, other, *rest = run(
        [*launcher, "--", *python(code, *given)], cwd=study
    ).stdout.splitlines()
    assert Path(first).name == Path(other).name == "run.mzML" and first != other
    assert again == f"--in={first}" and rest == given[3:]


def test_results_land_beside_the_run_and_replace_nothing(launcher, study):
    code = """
import sys, pathlib
folder = pathlib.Path(sys.argv[1]).resolve().parent
(folder / "run.tsv").write_text(sys.argv[2])
(folder / "plots").mkdir()
(folder / "plots" / sys.argv[2]).touch()
sys.exit(3)
"""

    def write(text, *flags):
        return run([*launcher, *flags, "--", *python(code, study / "run.aird", text)], status=3)

    write("first")
    assert "run.2.tsv" in write("second").stderr
    assert [(study / it).read_text() for it in ["run.tsv", "run.2.tsv"]] == ["first", "second"]
    write("third", "--force")
    assert (study / "run.tsv").read_text() == "third"
    assert sorted(os.listdir(study)) == ["plots", "run.2.tsv", "run.aird", "run.tsv"]
    assert sorted(os.listdir(study / "plots")) == ["first", "second", "third"]


def test_failures_to_start_are_named(launcher, study):
    assert "absent" in run([*launcher, "--", study / "absent", study / "run.aird"], 127).stderr
    (study / "bad.aird").write_text("not a run")
    done = run([*launcher, "--", "echo", study / "run.aird", study / "bad.aird"], 1)
    assert "bad.aird" in done.stderr and done.stdout == ""


def test_signals_are_passed_on_and_the_end_is_passed_back(launcher, study):
    code = """
import signal, sys, time
signal.signal(signal.SIGUSR1, lambda *_: print(open(sys.argv[1]).read(5), flush=True))
print("ready", flush=True)
time.sleep(60)
"""
    command = [*launcher, "--", *python(code, study / "run.aird")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGUSR1)
        assert process.stdout.readline() == "<?xml\n"
        process.terminate()
        assert process.wait(30) == 128 + signal.SIGTERM


def test_ctrl_c_reaches_the_program_once(launcher, study):
    in_a_terminal = """
import fcntl, os, signal, sys, termios
fcntl.ioctl(0, termios.TIOCSCTTY, 0)
signal.signal(signal.SIGINT, signal.SIG_DFL)
os.execv(sys.argv[1], sys.argv[1:])
"""
    code = """
import signal
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
print("ready", flush=True)
signal.sigwait([signal.SIGINT])
print(signal.sigtimedwait([signal.SIGINT], 0.3))
"""
    keyboard, terminal = pty.openpty()
    command = python(in_a_terminal, *launcher, "--", *python(code, study / "run.aird"))
    options = {"stdin": terminal, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, **options) as process:
        process.stdout.readline()
        os.write(keyboard, b"\x03")
        assert process.stdout.read() == b"None\n" and process.wait(30) == 0
    os.close(keyboard)
    os.close(terminal)


def test_a_mounted_input_takes_no_space(aird_binary, study, tmp_path):
    with mounted(aird_binary, study, tmp_path / "trial") as trial:
        trial.stop()
    code = "import os, sys; print(os.path.ismount(sys.argv[1]))"
    assert run([aird_binary, "exec", "--", *python(code, study / "run.aird")]).stdout == "True\n"


def test_a_user_who_cannot_mount_gets_a_copy(aird_binary, study):
    require_fuse()
    if os.geteuid() != 0 or os.stat("/dev/fuse").st_mode & 0o006:
        pytest.skip("needs to act as a user who may not use FUSE")
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        shutil.copy(aird_binary, folder)
        os.chmod(shutil.copy(study / "run.aird", folder), 0o644)
        command = ["./aird", "exec", "--", "/usr/bin/head", "-c", "5", "run.aird"]
        env = {"PATH": "/usr/bin:/bin"}
        assert run(command, cwd=folder, user=NOBODY, env=env).stdout == "<?xml"
