"""Reading real runs, beside mzdata on the same spectra as indexed zlib mzML."""

from pathlib import Path

from harness import Bench, Page, Results, duration, geometric_mean, times
from harness.bench import digest

from ._peer_sizes import install_msconvert, msconvert
from ._runs import RealRun, real_runs
from .speed import crate_version

TITLE = "Reading real runs"
ORDER = 5

JOBS = {
    "random": "A random spectrum",
    "by_index": "Every spectrum by index",
    "iteration": "Every spectrum by iteration",
    "xic": "One XIC",
}


def indexed_zlib(bench: Bench, run: RealRun) -> Path:
    def write(path: Path) -> None:
        install_msconvert()
        msconvert(run.path, path)

    return bench.cached(f"{run.name}-{digest(run.path)}.mzML", write)


def measure(bench: Bench) -> Results:
    runs = {}
    for run in real_runs(bench):
        if run.path.suffix != ".mzML":
            continue
        aird = bench.converted(run.path)
        info = bench.info(aird)
        runs[run.name] = {
            "spectra": info["spectra"],
            "points": info["points"],
            "seconds": bench.time("real-run", aird, indexed_zlib(bench, run)),
        }
    return {"mzdata": crate_version("mzdata"), "runs": runs}


def speed_up(seconds: Results) -> float:
    return float(seconds["mzdata"] / seconds["aird"])


def marked(ratio: float) -> str:
    return f"**{times(ratio)}**" if ratio < 1 else times(ratio)


def summary_row(runs: Results, job: str) -> list[str]:
    ratios = [speed_up(run["seconds"][job]) for run in runs.values() if job in run["seconds"]]
    return [JOBS[job], *map(marked, [geometric_mean(ratios), min(ratios), max(ratios)])]


def run_row(name: str, run: Results) -> list[str]:
    cells = [f"`{name}`", f"{run['points'] // run['spectra']:,}"]
    for job in JOBS:
        seconds = run["seconds"].get(job)
        cells.append(
            f"{marked(speed_up(seconds))} ({duration(seconds['aird'])})" if seconds else "-"
        )
    return cells


def render(results: Results, page: Page) -> None:
    runs = results["runs"]
    page.text(f"""
        Aird's speed over that of `mzdata` {results["mzdata"]} on {len(runs)} public runs, on one
        thread. Aird reads its default file, and `mzdata` the same spectra as indexed zlib mzML from
        `msconvert`. **Bold** marks a loss.
    """)
    page.table(
        ["Job", "Geometric mean", "Worst run", "Best run"], [summary_row(runs, job) for job in JOBS]
    )
    page.text("Each run, with Aird's time for one spectrum or one XIC:")
    page.table(
        ["Run", "Points a spectrum", *JOBS.values()],
        [run_row(name, run) for name, run in runs.items()],
    )
    page.text("""
        The two take turns, each one's best counts, and their intensities must agree. Aird's reader
        is new in every turn. For random spectra, one in 64 and at least two, it has loaded its
        metadata and its cache is off. The XIC spans the largest MS1 block at ±10 ppm around a base
        peak; `mzdata` is told which spectra those are, and decodes lazily. A dash marks a run
        without MS1. Most of these runs are cropped in m/z, which leaves an XIC less to skip than
        in a [full run](#speed).
    """)
