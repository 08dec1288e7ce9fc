"""Longer runs, more windows, larger spectra, and offsets past 4 GiB."""

import os
import re
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from harness import STANDARD, Bench, Page, Results, megabytes, times

from .speed import XIC_MZ

TITLE = "Scale"
ORDER = 30

GIB = 2**30
BASE, LONG, WIDE = "Standard", "Ten times as long", "200 windows"
SHAPES = {
    BASE: STANDARD,
    LONG: replace(STANDARD, cycles=10_000),
    # Over 256 cycles, so that every window fills a whole stack at the same time.
    WIDE: replace(STANDARD, windows=200, cycles=300),
    "500,000 points a spectrum": replace(STANDARD, windows=4, cycles=16, points=500_000),
    "53-bit m/z": replace(STANDARD, single_precision_mz=False),
}
LOOKUPS = {
    "open_and_first_spectrum": "Open and first spectrum",
    "random_spectrum": "Random spectrum",
}
# A short run's best try catches a quiet moment that a long run never gets, so all are averaged.
TIMED_SECONDS = 10


def last_indexed_offset(mzml: Path) -> int:
    """Checks that the index leads to the last spectrum, and returns that offset."""
    with mzml.open("rb") as file:
        file.seek(-4096, os.SEEK_END)
        spectra = file.read().partition(b'<index name="chromatogram"')[0]
        native_id, offset = re.findall(rb'<offset idRef="([^"]*)">(\d+)<', spectra)[-1]
        file.seek(int(offset))
        tag = file.read(512).partition(b">")[0]
    if not tag.startswith(b"<spectrum ") or b'id="%s"' % native_id not in tag:
        raise RuntimeError(f"the index of {mzml} is wrong at offset {int(offset)}")
    return int(offset)


def measure_shape(bench: Bench, name: str) -> Results:
    mzml, aird = bench.mzml(SHAPES[name]), bench.scratch / "scale.aird"
    size = mzml.stat().st_size
    # The first try may have to bring the source into the page cache, and is not timed.
    peak = bench.convert(mzml, aird).peak_bytes
    seconds: list[float] = []
    while not seconds or (sum(seconds) < TIMED_SECONDS and not bench.quick):
        seconds.append(bench.convert(mzml, aird).seconds)
    result = {
        "source_bytes": size,
        "bytes": aird.stat().st_size,
        "points": bench.info(aird)["points"],
        "seconds": fmean(seconds),
        "peak_bytes": peak,
        "reads": bench.time("look-up", "aird", aird, *XIC_MZ)["seconds"],
    }
    if name == LONG:
        back = bench.scratch / "scale.mzML"
        exported = bench.convert(aird, back, "--arrays=plain")
        result["export"] = {"offset": last_indexed_offset(back), "peak_bytes": exported.peak_bytes}
        back.unlink()
    aird.unlink()
    return result


def measure(bench: Bench) -> Results:
    runs = {name: measure_shape(bench, name) for name in SHAPES}
    large = bench.scratch / "large.aird"
    size = 2**24 if bench.quick else 4 * GIB + GIB // 4
    offsets = bench.time("large-file", large, size, threads=bench.threads)
    large.unlink()
    return {"runs": runs, "large_file": offsets}


def per_point(run: Results) -> float:
    return float(run["seconds"] / run["points"])


def render(results: Results, page: Page) -> None:
    base = results["runs"][BASE]
    reads = {**LOOKUPS, "xic": "XIC"}
    page.text("Times are given over the standard run's, so lower is quicker.")
    page.table(
        ["Synthetic run", "mzML", "Aird", "Peak MiB", "Converting a point", *reads.values()],
        [
            [
                name,
                megabytes(run["source_bytes"]),
                megabytes(run["bytes"]),
                f"{run['peak_bytes'] / 2**20:,.0f}",
                times(per_point(run) / per_point(base)),
                *(times(run["reads"][key] / base["reads"][key]) for key in reads),
            ]
            for name, run in results["runs"].items()
        ],
    )
    export = results["runs"][LONG]["export"]
    page.text(f"""
        The standard run is the one under [Speed](#speed). Its m/z values are 32-bit floats widened
        to 64 bits, as in many Orbitrap files; the last row has the same ions with every bit used.
        The 200-window run has 300 cycles, and the run of large spectra has 80 spectra. Each
        conversion is the mean of as many as fill {TIMED_SECONDS} seconds.

        Exporting the long run peaks at {megabytes(export["peak_bytes"])}, and the mzML's index
        finds its last spectrum at {export["offset"] / GIB:.2f} GiB. Spectra and XICs read back
        correctly from an Aird file of {results["large_file"]["bytes"] / GIB:.2f} GiB, written
        through the library from random values.
    """)
