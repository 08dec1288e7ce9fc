"""Runs read as mzML through `aird mount`, beside the zlib mzML on disk."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, Page, Results, Shape, Unavailable, duration, run

TITLE = "Through a mount"
ORDER = 65

READERS = 4
LISTED_RUNS = 1000
LISTED_SHAPE = Shape(windows=4, cycles=20, points=200, peptides=10)
LOAD = """
import sys, time, pyopenms
experiment = pyopenms.MSExperiment()
started = time.perf_counter()
pyopenms.MzMLFile().load(sys.argv[1], experiment)
print(time.perf_counter() - started, experiment.getSize())
"""


@dataclass(frozen=True)
class Mount:
    folder: Path
    process_id: int

    def peak_bytes(self) -> int:
        status = Path(f"/proc/{self.process_id}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024


@contextmanager
def mounted(bench: Bench, folder: Path) -> Iterator[Mount]:
    """A new mount, of which neither it nor the kernel has anything cached."""
    point = bench.scratch / "mounted"
    command = [str(word) for word in [bench.binary, "mount", folder, point]]
    env = {**os.environ, "RAYON_NUM_THREADS": str(bench.threads)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=env) as process:
        try:
            greeting = process.stderr.readline() if process.stderr else ""
            if not greeting.startswith("mounted"):
                raise Unavailable(greeting)
            yield Mount(point, process.pid)
        finally:
            process.terminate()


def copies(bench: Bench, path: Path, count: int) -> Path:
    """A folder of `0.aird` and on. The mount would see through links, so these are real copies."""
    folder = bench.scratch / f"copies-{count}"
    folder.mkdir()
    for number in range(count):
        shutil.copy(path, folder / f"{number}.aird")
    return folder


def load(bench: Bench, path: Path) -> tuple[float, int]:
    """The seconds that pyOpenMS takes, and the points that it finds."""
    env = {"OMP_NUM_THREADS": str(bench.threads)}
    seconds, points = run(sys.executable, "-c", LOAD, path, env=env).stdout.split()[-2:]
    return float(seconds), int(points)


def fetch_by_index(path: Path) -> None:
    """Reads the index, and then the spectrum in the middle of the run."""
    with path.open("rb") as file:
        file.seek(-200, os.SEEK_END)
        file.seek(int(re.findall(rb"<indexListOffset>(\d+)", file.read())[0]))
        offsets = [int(offset) for offset in re.findall(rb">(\d+)</offset>", file.read())]
        start, end = offsets[len(offsets) // 2 :][:2]
        file.seek(start)
        if not file.read(end - start).startswith(b"<spectrum "):
            raise RuntimeError(f"the index of {path} is wrong")


def read_through(path: Path) -> None:
    with path.open("rb", buffering=0) as file:
        while file.read(1 << 20):
            pass


def read_all_at_once(folder: Path) -> None:
    with ThreadPoolExecutor(READERS) as pool:
        list(pool.map(read_through, folder.iterdir()))


def timed(bench: Bench, folder: Path, job: Callable[[Path], object]) -> Results:
    tries = []
    for _ in range(bench.repeats):
        with mounted(bench, folder) as mount:
            started = time.perf_counter()
            job(mount.folder)
            tries.append((time.perf_counter() - started, mount.peak_bytes()))
    return {"seconds": min(tries)[0], "peak_bytes": max(peak for _, peak in tries)}


def measure_loading(bench: Bench, source: Path, folder: Path) -> Results:
    from_disk, through_mount = [], []
    for _ in range(bench.repeats):
        from_disk.append(load(bench, source))
        with mounted(bench, folder) as mount:
            through_mount.append(load(bench, mount.folder / "0.mzML"))
    if from_disk[0][1] != through_mount[0][1]:
        raise RuntimeError("pyOpenMS finds other points through the mount")
    return {"disk": min(from_disk)[0], "mount": min(through_mount)[0]}


def measure(bench: Bench) -> Results:
    source = bench.mzml()
    large = copies(bench, bench.converted(source), READERS)
    many = copies(bench, bench.converted(bench.mzml(LISTED_SHAPE)), LISTED_RUNS)
    results = {
        "load": measure_loading(bench, source, large),
        "first": timed(bench, large, lambda folder: fetch_by_index(folder / "0.mzML")),
        "read": timed(bench, large, lambda folder: read_through(folder / "0.mzML")),
        "readers": timed(bench, large, read_all_at_once),
        "names": timed(bench, many, os.listdir),
        "sizes": timed(bench, many, lambda folder: [path.stat() for path in folder.iterdir()]),
    }
    for folder in [large, many]:
        shutil.rmtree(folder)
    return results


def render(results: Results, page: Page) -> None:
    disk, mount = results["load"]["disk"], results["load"]["mount"]
    page.text(f"""
        The standard synthetic run at the default precision. Each try has a new mount, so that
        nothing of the mzML is cached. pyOpenMS loads the run in {duration(mount)} through the mount
        and in {duration(disk)} from the zlib mzML on disk, a ratio of {mount / disk:.2f}.
    """)
    jobs = {
        "first": "Open the run, read its index, and fetch one spectrum",
        "read": "Read the whole mzML",
        "readers": f"Read {READERS} such runs at once",
        "names": f"List {LISTED_RUNS:,} runs",
        "sizes": "List them with their sizes, at 100 spectra each",
    }
    page.table(
        ["Job", "Time", "The mount's peak memory, MiB"],
        [
            [label, duration(results[job]["seconds"]), f"{results[job]['peak_bytes'] / 2**20:.0f}"]
            for job, label in jobs.items()
        ],
    )
