"""Conversion and reading on the standard synthetic run."""

import math
import re
import sys
from importlib.metadata import version
from pathlib import Path

from harness import (
    ROOT,
    STANDARD,
    Bench,
    Finished,
    Page,
    Results,
    duration,
    fastest,
    megabytes,
    run,
    times,
)

TITLE = "Speed"
ORDER = 20

# Further apart than Ionic's m/z windows, so that no XIC finds its data in a cache.
XIC_MZ = [round(nominal * 1.0005, 4) for nominal in range(420, 1000, 50)]
ONE_LAYER = "Aird, `--layers 1`"
LAZY = "mzdata, lazy"
READS = {
    "open_and_first_spectrum": "Open and read the first spectrum",
    "random_spectrum": "A random spectrum",
    "every_spectrum": "Every spectrum in order",
    "xic": "One XIC",
    "open_and_xic": "Open and draw one XIC",
}


def cost(finished: Finished, output: Path, seconds: float | None = None) -> Results:
    return {
        "seconds": finished.seconds if seconds is None else seconds,
        "peak_bytes": finished.peak_bytes,
        "bytes": output.stat().st_size,
    }


def time_aird(bench: Bench, source: Path, output: Path, *flags: str) -> Results:
    return cost(fastest(bench.repeats, lambda: bench.convert(source, output, *flags)), output)


def time_peer(bench: Bench, repeats: int, output: Path, *command: object) -> Results:
    """The peer's last line of output is its own time."""

    def once() -> Results:
        output.unlink(missing_ok=True)
        finished = run(*command, env={"RAYON_NUM_THREADS": str(bench.threads)})
        return cost(finished, output, float(finished.stdout.split()[-1]))

    return min((once() for _ in range(repeats)), key=lambda result: result["seconds"])


def time_mscompress(bench: Bench, job: str, source: Path, output: Path) -> Results:
    command = [sys.executable, "-m", "sections._mscompress", job, source, output, bench.threads]
    return time_peer(bench, bench.repeats, output, *command)


def time_in_turns(bench: Bench, source: Path, aird: Path, msz: Path) -> list[Results]:
    """The two are close and a machine's speed drifts, so they take turns."""
    command = [sys.executable, "-m", "sections._mscompress", "compress", source, msz, bench.threads]
    rounds = [
        (cost(bench.convert(source, aird), aird), time_peer(bench, 1, msz, *command))
        for _ in range(2 * bench.repeats)
    ]
    return [min(side, key=lambda result: result["seconds"]) for side in zip(*rounds, strict=True)]


def time_reads(bench: Bench, readers: dict[str, tuple[str, Path]]) -> Results:
    """Each reader's best round at each job; they take turns for the same reason."""
    rounds = [
        {name: bench.time("read", *reader, *XIC_MZ) for name, reader in readers.items()}
        for _ in range(bench.repeats)
    ]
    check_agreement(rounds[0])
    return {
        name: {job: min(reads[name]["seconds"][job] for reads in rounds) for job in READS}
        for name in readers
    }


def check_agreement(reads: Results) -> None:
    """A reader that is fast because it is wrong must not reach the page."""
    for name, read in reads.items():
        for job, total in read["totals"].items():
            expected = reads["mzdata"]["totals"][job]
            # Rounding to six decimals can move a point across the edge of an XIC.
            tolerance = 1e-2 if "xic" in job else 1e-9
            if not math.isclose(total, expected, rel_tol=tolerance):
                raise RuntimeError(f"{job}: {name} sums to {total}, and mzdata to {expected}")


def crate_version(name: str) -> str:
    lock = (ROOT / "benches" / "Cargo.lock").read_text(encoding="utf-8")
    return str(re.findall(rf'name = "{name}"\nversion = "(.*)"', lock)[0])


def measure(bench: Bench) -> Results:
    mzml = bench.mzml()
    aird, other, flat, msz, ion, back = (
        bench.scratch / f"speed{end}"
        for end in [".aird", "-other.aird", "-flat.aird", ".msz", ".ion", ".mzML"]
    )
    floor = bench.time("floor", mzml, threads=bench.threads)["seconds"]
    ours, theirs = time_in_turns(bench, mzml, aird, msz)
    convert = {
        "Aird": ours,
        "Aird, `--lossless`": time_aird(bench, mzml, other, "--lossless"),
        "Aird, `--codec zstd`": time_aird(bench, mzml, other, "--codec=zstd"),
        ONE_LAYER: time_aird(bench, mzml, flat, "--layers=1"),
        "MSCompress": theirs,
        "Ionic": time_peer(bench, 1, ion, bench.timer, "convert-ionic", mzml, ion),
    }
    restore = {
        "Aird": time_aird(bench, aird, back, "--arrays=zlib"),
        "MSCompress": time_mscompress(bench, "decompress", msz, back),
    }
    readers = {
        "Aird": ("aird", aird),
        ONE_LAYER: ("aird", flat),
        "mzdata": ("mzdata", mzml),
        LAZY: ("mzdata-lazy", mzml),
        "Ionic": ("ionic", ion),
    }
    reads = time_reads(bench, readers)
    info = bench.info(aird)
    for path in [aird, other, flat, msz, ion, back]:
        path.unlink()
    return {
        "flags": bench.sized(STANDARD).flags(),
        "bytes": mzml.stat().st_size,
        "spectra": info["spectra"],
        "points": info["points"],
        "versions": {
            "MSCompress": version("mscompress"),
            "mzdata": crate_version("mzdata"),
            "Ionic": crate_version("ionic-rs"),
        },
        "floor": floor,
        "convert": convert,
        "restore": restore,
        "reads": reads,
    }


def render_summary(results: Results, page: Page) -> None:
    def row(job: str, peer: str, ours: float, theirs: float) -> list[str]:
        ratio = times(theirs / ours)
        return [job, peer, ratio if theirs >= ours else f"**{ratio}, a loss**"]

    rows = []
    for job, key in [("mzML to Aird", "convert"), ("Aird to zlib mzML", "restore")]:
        ours, theirs = (results[key][name]["seconds"] for name in ["Aird", "MSCompress"])
        rows.append(row(job, "MSCompress", ours, theirs))
    reads = results["reads"]
    for key, job in READS.items():
        seconds = {peer: reads[peer][key] for peer in ["mzdata", LAZY, "Ionic"]}
        quickest = min(seconds, key=seconds.__getitem__)
        rows.append(row(job, quickest, reads["Aird"][key], seconds[quickest]))
    page.table(["Job", "The quickest peer", "Aird's speed over it"], rows)


def render(results: Results, page: Page) -> None:
    reads, floor = results["reads"], results["floor"]
    peers = ", ".join(f"{name} {number}" for name, number in results["versions"].items())
    page.text(f"""
        The run is synthetic: {megabytes(results["bytes"])} of indexed zlib mzML, with
        {results["spectra"]:,} spectra and {results["points"]:,} points, from
        `aird synthesize -o run.mzML {" ".join(results["flags"])}`.
        Its m/z values are widened 32-bit floats; [Scale](#scale) has a run that uses every bit.
        The peers are {peers}, with their default settings.
    """)
    render_summary(results, page)
    directions = {"From mzML": results["convert"], "Back to zlib mzML": results["restore"]}
    panels = {
        **{job: {name: c["seconds"] for name, c in by.items()} for job, by in directions.items()},
        **{job: {name: reads[name][key] for name in reads} for key, job in READS.items()},
    }
    shown = {"Aird", "MSCompress", "mzdata", "Ionic"}
    page.bars(
        "speed",
        "The time of each job; shorter is faster",
        {job: {name: by[name] for name in by if name in shown} for job, by in panels.items()},
    )
    page.text("### Converting")
    page.table(
        ["Direction", "Program", "Time", "MB of mzML a second", "Output", "Peak memory"],
        [
            [
                direction,
                name,
                duration(c["seconds"]),
                f"{results['bytes'] / 1e6 / c['seconds']:,.0f}",
                megabytes(c["bytes"]),
                megabytes(c["peak_bytes"]),
            ]
            for direction, costs in directions.items()
            for name, c in costs.items()
        ],
    )
    page.text(f"""
        Merely decoding the source's base64 and inflating it, from memory and on the same threads,
        takes **{duration(floor)}**. That is conversion's floor, and Aird takes
        {times(results["convert"]["Aird"]["seconds"] / floor)} as long. The peers' times leave out
        starting the process and syncing the output. Ionic is timed once; Aird's default and
        MSCompress convert in turns, six times each.

        ### Reading
    """)
    page.table(
        ["Job", *reads],
        [[job, *(duration(read[key]) for read in reads.values())] for key, job in READS.items()],
    )
    page.text("""
        Every read is on one thread and decodes both arrays, and the harness checks that all readers
        return the same intensities. The readers take three turns each, and a figure is the median
        of a reader's best turn. An XIC spans every MS1 spectrum at ±10 ppm, each time at an m/z
        that no earlier query has decoded. `mzdata` reads the indexed mzML, and has to scan it for
        an XIC; its lazy mode decodes only the spectra that are asked for. Ionic keeps its default
        cache of decoded blocks, and Aird its own, from which some of their random spectra come.
    """)
