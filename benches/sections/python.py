"""The Python package beside Rust and beside other Python readers, and the cost of a cohort."""

import json
import math
import os
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from harness import (
    ROOT,
    Bench,
    Page,
    Results,
    Unavailable,
    duration,
    geometric_mean,
    log,
    megabytes,
    run,
    times,
)

from ._runs import real_runs
from .real import indexed_zlib

TITLE = "Python"
ORDER = 50

PEERS = ["pyteomics", "pymzML", "pyOpenMS"]
JOBS = {"spectrum": "Open and fetch one spectrum", "xic": "Open and draw one XIC"}
RUNS, WORKERS = 10_000, 64


def install(bench: Bench) -> Path:
    """Builds the wheel, and installs it in a folder of its own."""
    wheel: object = os.environ.get("AIRD_WHEEL") if bench.quick else None
    if wheel is None:
        log("building the wheel")
        folder = bench.scratch / "wheel"
        command = [sys.executable, "-m", "maturin", "build", "--release", f"--out={folder}"]
        subprocess.run(command, cwd=ROOT, check=True)
        (wheel,) = folder.glob("*.whl")
    site = bench.scratch / "site-packages"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, wheel)
    return site


def measure(bench: Bench) -> Results:
    path = os.pathsep.join(map(str, [install(bench), ROOT / "benches"]))

    def python(module: str, *arguments: object) -> Any:
        done = run(sys.executable, "-m", f"sections.{module}", *arguments, env={"PYTHONPATH": path})
        return json.loads(done.stdout.splitlines()[-1])

    mzml = bench.mzml()
    aird = bench.converted(mzml)
    index = bench.info(aird)["spectra"] // 2
    # A peak of the first MS1 spectrum, so that the readers have a signal to agree on.
    peaks = [
        line.split("\t") for line in bench.aird("spectrum", aird, "--index=0").stdout.splitlines()
    ]
    mz = max(peaks[1:], key=lambda peak: float(peak[1]))[0]
    files = {"Aird": aird} | dict.fromkeys(PEERS, mzml)
    readers = {name: python("_python_readers", name, it, index, mz) for name, it in files.items()}
    for name in PEERS:
        for job in JOBS:
            ours, theirs = readers["Aird"][job]["total"], readers[name][job]["total"]
            # Rounding to six decimals can move a point across the edge of an XIC.
            if not (ours > 0 and math.isclose(ours, theirs, rel_tol=1e-3)):
                raise RuntimeError(f"{job}: Aird sums to {ours}, and {name} to {theirs}")

    by_index = {}
    with suppress(Unavailable):
        for real in real_runs(bench):
            if real.path.suffix == ".mzML":
                converted = bench.converted(real.path)
                rust = bench.time("real-run", converted, indexed_zlib(bench, real))["by_index"]
                by_index[real.name] = rust | {"python": python("_python_jobs", "loop", converted)}

    library = bench.library(absent=0, decoys=0)
    return {
        "readers": readers,
        "versions": {name: version(name) for name in PEERS},
        "by_index": by_index,
        "cohort": python("_python_jobs", "cohort", mzml, library, bench.scratch / "cohort"),
    }


def render(results: Results, page: Page) -> None:
    readers = results["readers"]
    page.text("""
        The standard run, as Aird and as indexed mzML, in the page cache. Imports are not timed. To
        fetch a spectrum, each peer uses the file's own index, and pyOpenMS skips the metadata; for
        the XIC, each decodes only the MS1 spectra.
    """)
    page.table(
        ["Reader", *(heading for title in JOBS.values() for heading in [title, "Over Aird"])],
        [
            [f"{name} {results['versions'].get(name, '')}".strip()]
            + [
                cell
                for job in JOBS
                for cell in [
                    duration(jobs[job]["seconds"]),
                    times(jobs[job]["seconds"] / readers["Aird"][job]["seconds"]),
                ]
            ]
            for name, jobs in readers.items()
        ],
    )
    if results["by_index"]:
        render_loop(results["by_index"], page)
    render_cohort(results["cohort"], page)


def render_loop(runs: Results, page: Page) -> None:
    page.text(f"""
        The speed of `for i in range(len(run)): run[i]` in Python, on the {len(runs)}
        [real runs](#reading-real-runs), over that of the same loop in Rust. Making a spectrum's
        Python objects takes a few microseconds, which shows most where spectra are small.
    """)
    rows = []
    for label, reader in [("`mzdata` on indexed mzML", "mzdata"), ("Aird", "aird")]:
        ratios = [seconds[reader] / seconds["python"] for seconds in runs.values()]
        rows.append([label, *map(times, [geometric_mean(ratios), min(ratios), max(ratios)])])
    page.table(["Over Rust with", "Geometric mean", "Worst run", "Best run"], rows)


def render_cohort(costs: Results, page: Page) -> None:
    page.text(f"""
        What {RUNS:,} such runs would cost with `aird.cohort`. One run is measured, on one thread
        with its input in the page cache; the rest is multiplied from it. Storage has to deliver the
        last column to each worker, which counts the whole input although XICs read only a part.
    """)
    page.table(
        [
            "Step",
            "One run",
            "Its output",
            "Core-hours in all",
            "Output in all, GB",
            f"Minutes on {WORKERS} workers",
            "MB/s a worker",
        ],
        [
            [
                step,
                duration(it["seconds"]),
                megabytes(it["written"]),
                f"{it['seconds'] * RUNS / 3600:,.1f}",
                f"{it['written'] * RUNS / 1e9:,.1f}",
                f"{it['seconds'] * RUNS / WORKERS / 60:,.1f}",
                f"{(it['read'] + it['written']) / it['seconds'] / 1e6:,.0f}",
            ]
            for step, it in costs.items()
        ],
    )
