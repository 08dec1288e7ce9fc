"""What rounding m/z to 4, 5 and 6 decimals does to size and to XICs."""

import io
import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Page, Results

from ._runs import real_runs

TITLE = "Decimals of m/z"
ORDER = 80

DECIMALS = [4, 5, 6]
RUNS = {
    "dda_orbitrap_bsa1",
    "fticr_centroid_390scans",
    "orbi_centroid_qe_dda_metab",
    "orbi_profile_qe_380scans",
    "swath_tripletof5600_28win_69cyc",
    "tof_profile_tripletof_262scans",
}
SAMPLED_SPECTRA = 20
PEAKS_A_SPECTRUM = 25


def choose_targets(bench: Bench, path: Path) -> list[float]:
    """The strongest points of MS1 spectra spread over the run."""
    table = bench.aird("chromatogram", path, "--tic").stdout
    times = np.loadtxt(io.StringIO(table), skiprows=1)[:, 0]
    targets: set[float] = set()
    for rt in times[:: max(1, len(times) // SAMPLED_SPECTRA)]:
        spectrum = json.loads(bench.aird("spectrum", path, f"--rt={rt}", "--format=json").stdout)
        points = sorted(zip(spectrum["intensity"], spectrum["mz"], strict=True), reverse=True)
        targets.update(mz for _, mz in points[:PEAKS_A_SPECTRUM])
    return sorted(targets)


def xics(bench: Bench, path: Path, targets: list[float]) -> NDArray[np.float64]:
    table = bench.aird("xic", path, "--mz", ",".join(map(str, targets)), "--tolerance=10ppm").stdout
    return np.loadtxt(io.StringIO(table), skiprows=1)[:, 2].reshape(len(targets), -1)


def measure_run(bench: Bench, source: Path) -> Results:
    lossless = bench.converted(source, "--lossless")
    targets = choose_targets(bench, lossless)
    exact = xics(bench, lossless, targets)
    rows = []
    for decimals in DECIMALS:
        path = bench.converted(source, f"--mz-decimals={decimals}")
        rounded = xics(bench, path, targets)
        # Equal points added in another order may differ in the last bits.
        changed = ~np.isclose(rounded, exact, rtol=1e-9, atol=0)
        area_errors = np.abs(rounded.sum(axis=1) - exact.sum(axis=1)) / np.maximum(
            exact.sum(axis=1), 1
        )
        rows.append(
            {
                "decimals": decimals,
                "size": path.stat().st_size / lossless.stat().st_size,
                "identical_xics": float(1 - changed.any(axis=1).mean()),
                "changed_values": float(changed.sum() / ((exact != 0) | changed).sum()),
                "largest_area_error": float(area_errors.max()),
            }
        )
    return {"xics": len(targets), "rows": rows}


def measure(bench: Bench) -> Results:
    return {run.name: measure_run(bench, run.path) for run in real_runs(bench) if run.name in RUNS}


def render(results: Results, page: Page) -> None:
    page.text("""
        The paper found results unchanged at six decimals, nearly so at five, and slightly different
        at four. Here MS1 XICs at ±10 ppm, centred on the strongest points of spectra spread over
        each run, are compared with the lossless file's. A value changes only when rounding moves a
        point across the edge of the tolerance. Where exact m/z is the smaller, it is kept.
    """)
    page.table(
        [
            "Run",
            "XICs",
            "Decimals",
            "Size over lossless",
            "Identical XICs",
            "Non-zero values changed",
            "Largest area error",
        ],
        [
            [
                f"`{name}`",
                run["xics"],
                row["decimals"],
                f"{row['size']:.3f}",
                f"{row['identical_xics']:.1%}",
                f"{row['changed_values']:.3%}",
                f"{row['largest_area_error']:.2%}",
            ]
            for name, run in results.items()
            for row in run["rows"]
        ],
    )
