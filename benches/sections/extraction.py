"""A whole assay library from the standard run, against pyOpenMS from mzML."""

import json
import math
import subprocess
import sys
from functools import partial
from pathlib import Path

from harness import ROOT, STANDARD, Bench, Page, Results, duration, fastest, megabytes, run, times

TITLE = "Extracting an assay library"
ORDER = 40

PEER = Path(__file__).with_name("_pyopenms_extract.py")
# With the 4,800 planted peptides and six transitions each: 120,000 and a million transitions.
LIBRARY = {"absent": 5_200, "decoys": 10_000}
LARGE_LIBRARY = {"absent": 78_534, "decoys": 83_334}
QUICK_LIBRARY = {"absent": 100, "decoys": 100}
CYCLE_SECONDS = 3
WHOLE_RUN, WINDOWED = "Whole run", "600 s windows"


def build_timer(bench: Bench) -> Path:
    # Naming both packages lets this build reuse the command's dependencies.
    command = ["cargo", "build", "-p", "aird", "-p", "aird-swath", "--example", "sum_traces"]
    command += ["--message-format=json-render-diagnostics", *([] if bench.quick else ["--release"])]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    messages = [json.loads(line) for line in built.stdout.splitlines()]
    return Path(next(m["executable"] for m in messages if m.get("executable")))


def time_map(bench: Bench) -> tuple[Path, tuple[float, float]]:
    """The generator's own line from library time to seconds, as a file and as numbers."""
    seconds = bench.sized(STANDARD).cycles * CYCLE_SECONDS
    slope, intercept = 0.009 * seconds, 0.05 * seconds
    pairs = "".join(f'<Pair from="{slope * rt + intercept}" to="{rt}"/>' for rt in [0, 100])
    path = bench.scratch / "time.trafoXML"
    path.write_text(f'<TrafoXML><Transformation name="linear">{pairs}</Transformation></TrafoXML>')
    return path, (slope, intercept)


def measure_case(bench: Bench, timer: Path, library: Path, windowed: bool) -> Results:
    converted = bench.converted(bench.mzml())
    trafo, line = time_map(bench)
    threads = {"RAYON_NUM_THREADS": str(bench.threads)}
    tries = [
        json.loads(
            run(timer, converted, library, *([trafo] if windowed else []), env=threads).stdout
        )
        for _ in range(bench.repeats)
    ]
    ours = min(tries, key=lambda result: result["seconds"])
    peer = run(sys.executable, PEER, bench.mzml(), library, *(line if windowed else []))
    theirs = json.loads(peer.stdout.splitlines()[-1])
    # The sums differ slightly: m/z is rounded here, and OpenSWATH miscounts a spectrum's end peaks.
    for total, tolerance in [("traces", 0.0), ("points", 1e-5), ("sum", 1e-3)]:
        if not math.isclose(ours[total], theirs[total], rel_tol=tolerance):
            raise RuntimeError(f"the {total} differ: {ours} against pyOpenMS's {theirs}")

    inputs = [converted, "--library", library, *(["--rt-norm", trafo] if windowed else [])]
    case = {"aird": ours, "pyopenms": theirs}
    for command, name in [("extract", "parquet"), ("extract", "sqMass"), ("score", "osw")]:
        output = bench.scratch / f"out.{name}"
        write = partial(bench.aird, command, *inputs, "-o", output, "--force")
        seconds = fastest(bench.repeats if windowed else 1, write).seconds
        case[name] = {"seconds": seconds, "bytes": output.stat().st_size}
        output.unlink()
    return case


def measure_memory(bench: Bench, timer: Path) -> Results:
    library = bench.library(STANDARD, **(QUICK_LIBRARY if bench.quick else LARGE_LIBRARY))
    converted = bench.converted(bench.mzml())
    finished = run(timer, converted, library, env={"RAYON_NUM_THREADS": str(bench.threads)})
    return {**json.loads(finished.stdout), "peak_bytes": finished.peak_bytes}


def measure(bench: Bench) -> Results:
    timer = build_timer(bench)
    library = bench.library(STANDARD, **(QUICK_LIBRARY if bench.quick else LIBRARY))
    copy = bench.scratch / "timed.aird"
    conversion = fastest(bench.repeats, lambda: bench.convert(bench.mzml(), copy)).seconds
    copy.unlink()
    cases = {
        name: measure_case(bench, timer, library, name == WINDOWED)
        for name in [WHOLE_RUN, WINDOWED]
    }
    return {"conversion": conversion, "cases": cases, "memory": measure_memory(bench, timer)}


def render(results: Results, page: Page) -> None:
    cases, memory = results["cases"], results["memory"]
    transitions = cases[WHOLE_RUN]["aird"]["traces"]
    page.text(f"""
        {transitions:,} transitions at 50 ppm from the standard synthetic run. Both sides are timed
        from opening the run to the last trace, with the library already read; Aird lends each
        trace to a callback, and their totals must agree. pyOpenMS loads the mzML on all cores, and
        its extractor runs on one. The rows that write a file time the whole `aird` command.
    """)

    def row(label: str, seconds: list[float]) -> list[str]:
        peers = [case["pyopenms"]["seconds"] for case in cases.values()]
        pairs = zip(seconds, peers, strict=True)
        return [label, *(cell for s, peer in pairs for cell in [duration(s), times(peer / s)])]

    def of(part: str, extra: float = 0.0) -> list[float]:
        return [case[part]["seconds"] + extra for case in cases.values()]

    page.table(
        ["Job", *(cell for name in cases for cell in [name, "Speed-up"])],
        [
            row("pyOpenMS from mzML", of("pyopenms")),
            row("Aird", of("aird")),
            row("Aird, conversion included", of("aird", results["conversion"])),
            row("Aird, writing Parquet", of("parquet")),
            row("Aird, writing sqMass", of("sqMass")),
            row("Aird, converting and writing sqMass", of("sqMass", results["conversion"])),
            row("Aird, scoring and writing OSW", of("osw")),
        ],
    )
    sizes = " and ".join(megabytes(case["sqMass"]["bytes"]) for case in cases.values())
    page.text(f"""
        The sqMass files take {sizes}. A library of {memory["traces"]:,} transitions over the whole
        run takes {duration(memory["seconds"])} and {megabytes(memory["peak_bytes"])} of memory, the
        mapped run included.
    """)
