"""Bruker timsTOF folders: size, conversion, and an XIC beside readers of the folder itself."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

from harness import Bench, Page, Results, duration, fastest, run, times

TITLE = "Bruker timsTOF"
ORDER = 65

RUNS = {"DDA-PASEF": "example_dda.d", "diaPASEF": "example_dia.d"}
PEERS = Path(__file__).with_name("_tdf_peers.py")
TARGETS = [400.25 + 40 * step for step in range(15)]
COPIES = 8


def lengthened(folder: Path, copy: Path, copies: int) -> Path:
    """A DDA run whose frames come round again and again. They share the original's data."""
    copy.mkdir()
    shutil.copyfile(folder / "analysis.tdf", copy / "analysis.tdf")
    (copy / "analysis.tdf_bin").symlink_to(folder / "analysis.tdf_bin")
    with closing(sqlite3.connect(copy / "analysis.tdf")) as database, database:
        last, span = database.execute(
            "SELECT max(Id), max(Time) - min(Time) + 1 FROM Frames"
        ).fetchone()
        database.execute("CREATE TEMP TABLE frame_rows AS SELECT * FROM Frames")
        database.execute("CREATE TEMP TABLE window_rows AS SELECT * FROM PasefFrameMsMsInfo")
        for _ in range(1, copies):
            database.execute("UPDATE frame_rows SET Id = Id + ?, Time = Time + ?", (last, span))
            database.execute("UPDATE window_rows SET Frame = Frame + ?", (last,))
            database.execute("INSERT INTO Frames SELECT * FROM frame_rows")
            database.execute("INSERT INTO PasefFrameMsMsInfo SELECT * FROM window_rows")
    return copy


def measure_conversion(bench: Bench, folder: Path, output: Path, repeats: int) -> Results:
    finished = fastest(repeats, lambda: bench.convert(folder, output))
    return {
        "points": bench.info(output)["points"],
        "seconds": finished.seconds,
        "peak_bytes": finished.peak_bytes,
    }


def measure_run(bench: Bench, folder: Path) -> Results:
    output = bench.scratch / "tims.aird"
    results = measure_conversion(bench, folder, output, bench.repeats)
    xic = bench.time("mobility-xic", output, *TARGETS)
    if xic["total"] <= 0:
        raise RuntimeError(f"the XICs of {folder} are empty")
    peers = run(sys.executable, PEERS, folder, env={"RAYON_NUM_THREADS": "1"})
    return results | {
        "vendor_bytes": sum(path.stat().st_size for path in folder.glob("analysis.tdf*")),
        "bytes": output.stat().st_size,
        "xic": xic["seconds"],
        "peers": json.loads(peers.stdout),
    }


def measure(bench: Bench) -> Results:
    folders = {label: bench.data / "bruker" / name for label, name in RUNS.items()}
    runs = {label: measure_run(bench, folder) for label, folder in folders.items()}
    long = lengthened(folders["DDA-PASEF"], bench.scratch / "long.d", 2 if bench.quick else COPIES)
    return {"runs": runs, "long": measure_conversion(bench, long, bench.scratch / "tims.aird", 1)}


def conversion_cells(result: Results) -> list[str]:
    return [
        f"{result['points'] / 1e6:,.1f}",
        f"{result['points'] / 1e6 / result['seconds']:.1f}",
        f"{result['peak_bytes'] / 2**20:,.0f}",
    ]


def render(results: Results, page: Page) -> None:
    runs = results["runs"]
    page.text("""
        Two public runs of about a minute each, converted with nothing lost. The vendor's size is
        that of `analysis.tdf` and `analysis.tdf_bin`. The long run is synthetic: the DDA run's
        frames, repeated.
    """)
    rows = [
        [label, *conversion_cells(result), f"{result['bytes'] / result['vendor_bytes']:.3f}"]
        for label, result in runs.items()
    ]
    page.table(
        ["Run", "Million points", "Million a second", "Peak MiB", "Size over the vendor's"],
        [*rows, ["Long", *conversion_cells(results["long"]), ""]],
    )
    page.text("""
        Opening the run and drawing one MS1 XIC, at 20 ppm and a 1/K0 of 0.8 to 1.1, on one thread.
        The peers, called from Python, only open the folder and decode its MS1 frames: calibrating
        and filtering would add to their times.
    """)
    page.table(
        ["Run", "Aird", "timsrust", "opentimspy", "Speed-up over the quicker"],
        [
            [
                label,
                duration(result["xic"]),
                *map(duration, result["peers"].values()),
                times(min(result["peers"].values()) / result["xic"]),
            ]
            for label, result in runs.items()
        ],
    )
