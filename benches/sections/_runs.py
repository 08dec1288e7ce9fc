"""The twelve real runs whose sizes under other compressors are known."""

import csv
import gzip
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, Unavailable

QUICK_RUNS = {"orbi_profile_qe_380scans", "tof_profile_tripletof_262scans"}


@dataclass(frozen=True)
class RealRun:
    name: str
    path: Path
    best_lossless: int
    mspack_lossy: int | None


def unpacked(bench: Bench, path: Path) -> Path:
    if path.suffix != ".gz":
        return path
    return bench.cached(path.stem, lambda to: to.write_bytes(gzip.decompress(path.read_bytes())))


def real_runs(bench: Bench) -> list[RealRun]:
    table = bench.data.parent / "peer-sizes.tsv"
    if not table.exists():
        raise Unavailable(f"no {table}")
    lines = [line for line in table.read_text("utf-8").splitlines() if not line.startswith("#")]
    runs = [
        RealRun(
            name=row["file"].partition(".")[0],
            path=unpacked(bench, bench.data / "runs" / row["file"]),
            best_lossless=int(row["best_lossless"]),
            mspack_lossy=int(row["mspack_lossy"]) if row["mspack_lossy"] else None,
        )
        for row in csv.DictReader(lines, delimiter="\t")
    ]
    return [run for run in runs if not bench.quick or run.name in QUICK_RUNS]
