"""Timings of the Python package alone. Each job prints one JSON value."""

import csv
import importlib
import json
import random
import sys
import time
from pathlib import Path
from typing import Any

# Installed for the occasion, so not where a type checker looks.
aird: Any = importlib.import_module("aird")

TARGETS = 1000
LEAST_TURNS = 3
LOOP_SECONDS = 0.75


def loop(path: str) -> float:
    """The time of one `run[i]` in a loop over a freshly opened run, at its best turn."""
    turns: list[float] = []
    while len(turns) < LEAST_TURNS or sum(turns) < LOOP_SECONDS:
        run = aird.open(path)
        start = time.perf_counter()
        for index in range(len(run)):
            run[index]
        turns.append(time.perf_counter() - start)
    return min(turns) / len(run)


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
    print(json.dumps(loop(*arguments) if job == "loop" else cohort(*arguments)))
