"""Timings of the Python package alone. Each job prints one JSON value."""

import csv
import importlib
import json
import random
import statistics
import sys
import time
from pathlib import Path
from typing import Any

# Installed for the occasion, so not where a type checker looks.
aird: Any = importlib.import_module("aird")

TARGETS = 1000


def spectrum(path: str) -> float:
    """The median time of `run[i]` over a freshly opened run in random order."""
    run, seconds = aird.open(path), []
    for index in random.Random(1).sample(range(len(run)), len(run)):
        start = time.perf_counter()
        run[index]
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def cohort(mzml: str, library: str, folder: str) -> dict[str, Any]:
    """What one run costs a worker that has one thread."""
    with open(library, encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    targets = sorted({float(row["PrecursorMz"]) for row in rows})
    targets = random.Random(1).sample(targets, min(TARGETS, len(targets)))

    def cost(function: Any, source: Path, *what: object) -> dict[str, float]:
        (outcome,) = function([source], *what, Path(folder, function.__name__), threads=1)
        if outcome.status != "done":
            raise RuntimeError(outcome)
        sizes = {"read": source.stat().st_size, "written": outcome.output.stat().st_size}
        return {"seconds": outcome.seconds, **sizes}

    costs = {"Convert from mzML": cost(aird.cohort.convert, Path(mzml))}
    (run,) = Path(folder, "convert").glob("*.aird")
    costs[f"{len(targets):,} MS1 XICs"] = cost(aird.cohort.xics, run, targets)
    costs[f"{len(rows):,} transitions, whole run"] = cost(aird.cohort.extract, run, library)
    return costs


if __name__ == "__main__":
    job, *arguments = sys.argv[1:]
    print(json.dumps(spectrum(*arguments) if job == "spectrum" else cohort(*arguments)))
