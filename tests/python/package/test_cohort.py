import os
import shutil
import signal
import subprocess
import sys
import threading
import time

import aird
import pandas as pd
import polars as pl
import psutil
import pytest
from aird import cohort
from distributed import Client, LocalCluster

from .conftest import command

NAMES = ["007", "a b=1%", "x.y", "µ"]
TARGETS = {"name": ["one", "two"], "mz": [500.0, 600.0], "precursor_mz": [None, 700.5]}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    for seed, name in enumerate(NAMES):
        command("synthesize", "-o", folder / f"{name}.mzML", "--cycles=20", f"--seed={seed}")
    return folder


@pytest.fixture(scope="module")
def runs(sources, tmp_path_factory):
    return cohort.convert(sources, tmp_path_factory.mktemp("runs")).outputs


def statuses(report):
    return [outcome.status for outcome in report]


def contents(folder):
    files = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def serial(runs, extract):
    frames = [extract(aird.open(path)).to_pandas().assign(run=name) for name, path in runs.items()]
    return pd.concat(frames, ignore_index=True)


def read(folder):
    frame = cohort.dataset(folder).to_table().to_pandas()
    return frame.sort_values("run", kind="stable", ignore_index=True)


def test_conversion_equals_the_serial_one(sources, runs, tmp_path):
    assert list(runs) == NAMES
    for name, path in runs.items():
        assert (
            path.read_bytes()
            == aird.convert(sources / f"{name}.mzML", tmp_path).output.read_bytes()
        )


def test_a_rerun_does_only_what_is_left(sources, tmp_path):
    inputs, out = shutil.copytree(sources, tmp_path / "in"), tmp_path / "out"
    whole = (inputs / "x.y.mzML").read_bytes()
    (inputs / "x.y.mzML").write_bytes(whole[:50_000])
    with pytest.warns(aird.AirdWarning, match="1 of 4 runs failed.*x.y.mzML"):
        report = cohort.convert(inputs, out)
    assert statuses(report) == list(report.to_pandas().status) == ["done", "done", "failed", "done"]
    (inputs / "x.y.mzML").write_bytes(whole)
    (out / "007.aird").unlink()
    assert statuses(cohort.convert(inputs, out)) == ["done", "skipped", "done", "skipped"]

    before = contents(out)
    with pytest.warns(aird.AirdWarning, match="4 of 4.*force=True"):
        cohort.convert(inputs, out, lossless=True)
    assert contents(out) == before
    assert statuses(cohort.convert(inputs, out, lossless=True, force=True)) == ["done"] * 4
    assert aird.open(out / "007.aird").info["precision"]["mz_error"] == 0
    os.utime(inputs / "µ.mzML", (1, 1))
    assert statuses(cohort.convert(inputs, out, lossless=True, force=True))[2:] == [
        "skipped",
        "done",
    ]


def test_a_target_list(runs, tmp_path):
    with pytest.warns(aird.AirdWarning, match="FileNotFoundError"):
        report = cohort.xics({"gone": "absent.aird", **runs}, TARGETS, tmp_path, tolerance="3Th")
    assert statuses(report) == ["failed"] + ["done"] * 4
    wanted = serial(runs, lambda run: run.xics(TARGETS, "3Th"))
    assert wanted.intensity.any()
    pd.testing.assert_frame_equal(read(tmp_path), wanted)
    assert (
        set(pl.read_parquet(tmp_path)["run"]) == set(pd.read_parquet(tmp_path)["run"]) == set(NAMES)
    )

    assert statuses(cohort.xics(runs, TARGETS, tmp_path, tolerance="3Th")) == ["skipped"] * 4
    with pytest.warns(aird.AirdWarning, match="force=True"):
        cohort.xics(runs, [700], tmp_path, tolerance="3Th")
    cohort.xics(runs, [700], tmp_path, tolerance="3Th", force=True)
    pd.testing.assert_frame_equal(read(tmp_path), serial(runs, lambda run: run.xics([700], "3Th")))


def test_a_library(synthetic, runs, tmp_path):
    assert (
        statuses(cohort.extract(runs, synthetic.library, tmp_path, mz_window="1Th")) == ["done"] * 4
    )
    wanted = serial(runs, lambda run: run.extract(synthetic.library, mz_window="1Th"))
    pd.testing.assert_frame_equal(read(tmp_path), wanted)


def test_wrong_calls_fail_before_any_work(runs, tmp_path):
    out = tmp_path / "out"
    for call, kind, message in [
        (lambda: cohort.convert(["a/x.mzML", "b/X.mzXML"], out), ValueError, "both named"),
        (lambda: cohort.convert({"../x": "x.mzML"}, out), ValueError, "cannot name"),
        (lambda: cohort.convert(tmp_path, out), FileNotFoundError, "no mzML"),
        (lambda: cohort.extract(runs, "absent.tsv", out), FileNotFoundError, "absent.tsv"),
        (lambda: cohort.xics(runs, [500], out, workers=0), ValueError, "workers"),
    ]:
        with pytest.raises(kind, match=message):
            call()
    assert not out.exists()


def test_a_script_needs_no_guard(sources, tmp_path):
    (tmp_path / "script.py").write_text(
        f"import aird\nprint(aird.cohort.convert({str(sources)!r}, 'out'))"
    )
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert printed == "<aird.cohort.Report: 4 done, 0 skipped, 0 failed>\n"


class Midway(threading.Thread):
    """Serves a run through a named pipe, and strikes the worker that has read half of it.

    A worker that tries again finds an ordinary file.
    """

    def __init__(self, path, strike):
        super().__init__(daemon=True)
        self.path, self.strike, self.struck = path, strike, None
        self.aside = path.rename(path.with_suffix(".aside"))
        os.mkfifo(path)
        self.start()

    def run(self):
        with open(self.path, "wb") as pipe:
            pipe.write(self.aside.read_bytes()[: self.aside.stat().st_size // 2])
            pipe.flush()
            (reader,) = filter(self.is_reading, psutil.Process().children(recursive=True))
            self.aside.replace(self.path)
            self.struck = reader
            self.strike(reader)
            while reader.is_running() and reader.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.05)

    def is_reading(self, process):
        folder = f"/proc/{process.pid}/fd"
        return any(
            os.path.realpath(f"{folder}/{fd}") == str(self.path) for fd in os.listdir(folder)
        )


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="finds a worker through /proc")


@pytest.fixture
def inputs(sources, tmp_path):
    return [shutil.copyfile(path, tmp_path / path.name) for path in sorted(sources.iterdir())]


def assert_equal_runs(report, runs):
    assert not report.failed
    assert {name: path.read_bytes() for name, path in report.outputs.items()} == {
        name: path.read_bytes() for name, path in runs.items()
    }


@on_linux
def test_a_local_worker_is_killed(inputs, runs, tmp_path):
    killer = Midway(inputs[1], psutil.Process.kill)
    assert_equal_runs(cohort.convert(inputs, tmp_path / "out", workers=2), runs)
    assert killer.struck and not killer.struck.is_running()


@on_linux
def test_ctrl_c_ends_the_local_workers(inputs, runs, tmp_path):
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        ctrl_c = Midway(
            inputs[1], lambda _: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        )
        with pytest.raises(KeyboardInterrupt):
            cohort.convert(inputs, tmp_path / "out", workers=1)
    finally:
        signal.signal(signal.SIGINT, handler)
    ctrl_c.join(30)
    assert not ctrl_c.is_alive()
    report = cohort.convert(inputs, tmp_path / "out")
    assert statuses(report) == ["skipped", "done", "done", "done"]
    assert_equal_runs(report, runs)


@on_linux
def test_a_cluster_that_loses_a_worker_equals_the_serial_result(synthetic, inputs, runs, tmp_path):
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        pids = set(client.run(os.getpid).values())
        killer = Midway(inputs[1], psutil.Process.kill)
        report = cohort.convert(inputs, tmp_path / "out", client=client)
        assert len(pids - {os.getpid()}) == 2 and killer.struck.pid in pids
        assert_equal_runs(report, runs)

        with pytest.warns(aird.AirdWarning, match="1 of 5"):
            cohort.extract(
                {**runs, "bad": inputs[0]}, synthetic.library, tmp_path / "a", client=client
            )
        cohort.xics(runs, TARGETS, tmp_path / "b", client=client)
    cohort.extract(runs, synthetic.library, tmp_path / "serial-a", workers=1)
    cohort.xics(runs, TARGETS, tmp_path / "serial-b", workers=1)
    for name in "ab":
        found = contents(tmp_path / name)
        assert len(found) == 4 and found == contents(tmp_path / f"serial-{name}")
