"""Upstream Aird files before and after `aird convert old.aird -o new.aird`."""

import math
from dataclasses import replace
from pathlib import Path

from harness import STANDARD, Bench, Page, Results, duration, times

TITLE = "Upgrading upstream Aird files"
ORDER = 60

FROM_AIRDPRO = ["DOM_a", "gc_orbi_profile_21scans"]
LAYOUTS = {"aird2": "Synthetic, ComboComp", "stack-zdpd": "Synthetic, Stack-ZDPD"}
SHAPE = replace(STANDARD, windows=4)
XICS = 9


def measure_file(bench: Bench, old: Path) -> Results:
    new = bench.scratch / "upgraded.aird"
    seconds = bench.convert(old, new).seconds
    low, high = bench.info(new)["blocks"][0]["mz_range"]
    targets = [
        round(low + (high - low) * step / (2 * XICS)) * 1.0005 for step in range(1, XICS + 1)
    ]
    before, after = (bench.time("look-up", "aird", path, *targets) for path in [old, new])
    for job, total in before["totals"].items():
        if not math.isclose(total, after["totals"][job], rel_tol=1e-9):
            raise RuntimeError(f"{job} differs after upgrading {old}")
    return {
        "seconds": seconds,
        "bytes": [old.stat().st_size + old.with_suffix(".json").stat().st_size, new.stat().st_size],
        "xic": [before["seconds"]["xic"], after["seconds"]["xic"]],
        "open_and_xic": [before["seconds"]["open_and_xic"], after["seconds"]["open_and_xic"]],
    }


def measure(bench: Bench) -> Results:
    real = bench.data / "aird-upstream" / "real"
    files = {f"`{name}`, from AirdPro 6": real / f"{name}.aird" for name in FROM_AIRDPRO}
    for layout, label in LAYOUTS.items():
        files[label] = bench.converted(bench.mzml(SHAPE), f"--compat={layout}")
    return {label: measure_file(bench, path) for label, path in files.items()}


def render(results: Results, page: Page) -> None:
    page.text("""
        The size before counts the `.aird` and the `.json` that it needs. The values are the same
        before and after, and both files are read by this project's reader; upstream's own SDK is
        not timed. The synthetic files are written by `--compat` from a run of 4 windows and 1,000
        cycles.
    """)
    page.table(
        [
            "File",
            "Before, kB",
            "After, kB",
            "Ratio",
            "XIC before",
            "XIC after",
            "Speed-up",
            "With opening",
            "Upgrade",
        ],
        [
            [
                label,
                *(f"{size / 1e3:,.0f}" for size in file["bytes"]),
                f"{file['bytes'][1] / file['bytes'][0]:.2f}",
                *map(duration, file["xic"]),
                times(file["xic"][0] / file["xic"][1]),
                times(file["open_and_xic"][0] / file["open_and_xic"][1]),
                duration(file["seconds"]),
            ]
            for label, file in results.items()
        ],
    )
