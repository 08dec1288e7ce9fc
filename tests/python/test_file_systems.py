"""Outputs on network shares and under `nohup`. A filter on system calls stands in for a share."""

import ctypes
import errno
import os
import platform
import signal
import sqlite3
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from handmade import mzml, spectrum

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")

# More than a pipe holds, so a conversion is under way once most of it is written.
RUN = mzml(*[spectrum()] * 2000).encode()
HOUR = 3600
CALLS = {"flock": 73, "fsync": 74, "fdatasync": 75, "link": 86, "linkat": 265, "renameat2": 316}


def answering(**answers: int) -> Callable[[], None]:
    """A `preexec_fn` after which each named call does nothing, and gives that error or else 0."""
    if platform.machine() != "x86_64":
        pytest.skip("knows the system calls of x86-64 only")
    load_call, skip_unless, answer = 0x20, 0x15, 0x06
    with_errno, allow = 0x0005_0000, 0x7FFF_0000
    no_new_privileges, set_seccomp, filter_mode = 38, 22, 2

    steps = [(load_call, 0, 0, 0)]
    for call, error in answers.items():
        steps += [(skip_unless, 0, 1, CALLS[call]), (answer, 0, 0, with_errno | error)]
    steps.append((answer, 0, 0, allow))
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    prctl = ctypes.CDLL(None).prctl

    def install() -> None:
        program = struct.pack("HP", len(steps), ctypes.addressof(code))
        assert prctl(no_new_privileges, 1, 0, 0, 0) == 0
        assert prctl(set_seccomp, filter_mode, program, 0, 0) == 0

    return install


@contextmanager
def stalled(command: list, output: Path, **options) -> Iterator[subprocess.Popen]:
    """A conversion that waits for the end of its input, and gets it when the block ends."""
    words = [*command, "convert", "-", "-q", "-o", output]
    with subprocess.Popen(words, stdin=subprocess.PIPE, bufsize=0, **options) as process:
        process.stdin.write(RUN[:-100])
        yield process
        process.communicate(RUN[-100:])


def hidden(folder: Path) -> list[Path]:
    return sorted(folder.glob(".aird-*.partial"))


def age(path: Path, seconds: float) -> None:
    os.utime(path, (time.time() - seconds,) * 2)


@pytest.fixture
def convert(aird, tmp_path):
    def run(name, *flags, **options):
        return aird("convert", "-", "-o", tmp_path / name, *flags, input=RUN.decode(), **options)

    return run


def test_a_live_writer_keeps_its_file_where_locks_are_not_seen(aird_binary, convert, tmp_path):
    with stalled([aird_binary], tmp_path / "slow.aird", preexec_fn=answering(flock=0)) as slow:
        (unfinished,) = hidden(tmp_path)
        age(unfinished, 48 * HOUR)
        convert("quick.aird", preexec_fn=answering(flock=0))
    assert slow.returncode == 0
    assert (tmp_path / "slow.aird").read_bytes() == (tmp_path / "quick.aird").read_bytes()


@pytest.mark.parametrize("label", ["0123456789abcdef-4194305-a1b2c3", "a1b2c3"])
def test_another_machines_file_is_removed_only_when_hours_old(convert, tmp_path, label):
    foreign = tmp_path / f".aird-{label}.partial"
    foreign.touch()
    age(foreign, HOUR)
    convert("first.aird")
    assert foreign.exists()
    age(foreign, 7 * HOUR)
    convert("second.aird")
    assert not foreign.exists()


def test_no_lock_shuts_out_sqlite(aird_binary, tmp_path):
    fcntl = pytest.importorskip("fcntl")
    with stalled([aird_binary], tmp_path / "run.aird"), open(hidden(tmp_path)[0]) as unfinished:
        # Where locks are mandatory, a lock of ours would fail every write through this handle.
        fcntl.flock(unfinished, fcntl.LOCK_EX | fcntl.LOCK_NB)


SHARES = {
    "no sync": {"fsync": errno.ENOTSUP, "fdatasync": errno.ENOTSUP},
    "invalid sync": {"fsync": errno.EINVAL, "fdatasync": errno.EINVAL},
    "no links": {"renameat2": errno.EINVAL, "link": errno.EPERM, "linkat": errno.EPERM},
    "no safe rename": {"renameat2": errno.ENOTSUP},
}


@pytest.mark.parametrize("share", SHARES)
def test_outputs_appear_on_a_share_that_lacks_a_call(aird, tmp_path, share):
    options = {"cwd": tmp_path, "preexec_fn": answering(**SHARES[share])}
    aird("synthesize", "-o", "run.mzML", "--cycles", 10, "--library", "library.tsv", **options)
    aird("convert", "run.mzML", **options)
    aird("verify", "run.aird", "--source", "run.mzML", **options)
    aird("extract", "run.aird", "--library", "library.tsv", "-o", "run.sqMass", **options)
    with closing(sqlite3.connect(tmp_path / "run.sqMass")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert not hidden(tmp_path)


def test_a_sync_that_fails_for_real_leaves_no_output(convert, tmp_path):
    broken = answering(fsync=errno.EIO, fdatasync=errno.EIO)
    assert "run.aird: Input/output error" in convert("run.aird", status=1, preexec_fn=broken).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("answers", [{}, SHARES["no links"]])
def test_a_file_that_appears_meanwhile_is_not_replaced(aird_binary, tmp_path, answers):
    output = tmp_path / "run.aird"
    with stalled([aird_binary], output, preexec_fn=answering(**answers)) as process:
        output.write_text("mine")
    assert process.returncode == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def ignoring(number: signal.Signals) -> Callable[[], object]:
    return lambda: signal.signal(number, signal.SIG_IGN)


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("through_python", [False, True])
def test_a_signal_that_was_ignored_stays_ignored(aird_binary, tmp_path, number, through_python):
    if through_python:
        pytest.importorskip("aird")
    command = [sys.executable, "-m", "aird"] if through_python else [aird_binary]
    with stalled(command, tmp_path / "run.aird", preexec_fn=ignoring(number)) as process:
        process.send_signal(number)
    assert process.returncode == 0
    assert (tmp_path / "run.aird").exists()


def test_the_viewer_outlives_a_hang_up_under_nohup(aird_binary, convert, tmp_path):
    convert("run.aird")
    words = [aird_binary, "view", "--no-open", tmp_path / "run.aird"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, preexec_fn=ignoring(signal.SIGHUP)) as it:
        it.stdout.readline()
        it.send_signal(signal.SIGHUP)
        with pytest.raises(subprocess.TimeoutExpired):
            it.wait(0.5)
        it.terminate()
    assert it.returncode == 0
