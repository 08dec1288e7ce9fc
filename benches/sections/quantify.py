"""A list of compounds in a folder of runs."""

import csv
import shutil
from dataclasses import replace

from harness import STANDARD, Bench, Page, Results, duration, fastest, megabytes

TITLE = "Quantifying across runs"
ORDER = 47

# The standard run's MS1 scans, which are all that the job reads, with few fragment scans.
SHAPE = replace(STANDARD, windows=1, peptides=1000)
RUNS = 100


def measure(bench: Bench) -> Results:
    converted = bench.converted(bench.mzml(SHAPE))
    folder = bench.scratch / "quantified"
    folder.mkdir()
    runs = 3 if bench.quick else RUNS
    for number in range(runs):
        shutil.copy(converted, folder / f"{number}.aird")
    with bench.truth(SHAPE).open(encoding="utf-8") as file:
        planted = list(csv.DictReader(file, delimiter="\t"))
    targets = folder / "targets.csv"
    lines = [f"{row['precursor_mz']},{row['rt']}\n" for row in planted]
    targets.write_text("".join(["mz,rt\n", *lines]), encoding="utf-8")

    output = folder / "peaks.csv"
    command = ["quantify", folder, "--targets", targets, "-o", output, "--force"]
    finished = fastest(bench.repeats, lambda: bench.aird(*command))
    with output.open(encoding="utf-8") as file:
        found = sum(bool(row["area"]) for row in csv.DictReader(file))
    shutil.rmtree(folder)
    return {
        "runs": runs,
        "targets": len(planted),
        "found": found,
        "seconds": finished.seconds,
        "peak_bytes": finished.peak_bytes,
    }


def render(results: Results, page: Page) -> None:
    share = results["found"] / (results["runs"] * results["targets"])
    page.text(f"""
        `aird quantify` takes {duration(results["seconds"])} and {megabytes(results["peak_bytes"])}
        of memory for {results["targets"]:,} targets with their times, in {results["runs"]} copies
        of a synthetic run of {SHAPE.cycles:,} MS1 scans. It finds a peak for {share:.1%} of them.
    """)
