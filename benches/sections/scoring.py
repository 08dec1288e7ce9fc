"""From mzML to identifications on a hard synthetic run, beside OpenSwathWorkflow."""

import csv
import math
import re
import shutil
import sqlite3
import statistics
import sys
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from harness import (
    Bench,
    Finished,
    Page,
    Results,
    Shape,
    Unavailable,
    duration,
    fastest,
    megabytes,
    run,
    times,
)

TITLE = "Identifying peptides in a DIA run"
ORDER = 45


@dataclass(frozen=True)
class HardShape(Shape):
    def small(self) -> Shape:
        return replace(self, windows=2, cycles=300, points=500, peptides=500)

    def flags(self) -> list[str]:
        return [*super().flags(), "--hard"]


SHAPE = HardShape(windows=12, cycles=600, points=1200, peptides=2400, single_precision_mz=False)
ANCHORS = 100
# With the planted peptides and six transitions each: a million transitions.
LARGE_LIBRARY = {"absent": 80_934, "decoys": 83_334}
OPENSWATH_FLAGS = [
    *["-RTNormalization:alignmentMethod", "lowess"],
    *["-RTNormalization:lowess:span", "0.15"],
    *["-mz_correction_function", "quadratic_regression_delta_ppm"],
]
PRECISIONS = [
    "--lossless",
    "--mz-decimals 4",
    "--mz-error 1e-3",
    "--mz-error 1e-2",
    "--intensity-error 0.01",
    "--intensity-error 0.1",
    "--mz-error 1e-3 --intensity-error 0.1",
]
THEIRS = "OpenSwathWorkflow"
OURS = "Aird, `--calibrate`"
UNCALIBRATED = "Aird, `--irt-model lowess` alone"
ACCEPTED = """
    SELECT TRAML_ID, EXP_RT, AREA_INTENSITY FROM SCORE_MS2 JOIN FEATURE_MS2 USING (FEATURE_ID)
    JOIN FEATURE ON FEATURE.ID = FEATURE_ID JOIN PRECURSOR ON PRECURSOR.ID = PRECURSOR_ID
    WHERE RANK = 1 AND QVALUE <= 0.01 AND NOT DECOY"""


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def index_mappings(pqp: Path) -> None:
    """Without indexes, Debian's OpenSwathWorkflow spends minutes on reading the library."""
    columns = """
        SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c
        WHERE t.type = 'table' AND t.name LIKE '%_MAPPING'"""
    with closing(sqlite3.connect(pqp)) as database:
        for table, column in database.execute(columns).fetchall():
            database.execute(f"CREATE INDEX {table}_{column} ON {table} ({column})")
        database.execute("ANALYZE")
        database.commit()


class Study:
    """The run, its truth, and a library and anchors in the formats that both programs read."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.mzml = bench.mzml(SHAPE)
        self.truth = {row["precursor_id"]: row for row in read_rows(bench.truth(SHAPE))}
        self.absent = len(self.truth) // 2
        table = bench.library(SHAPE, absent=self.absent, decoys=len(self.truth) + self.absent)
        self.library = bench.scratch / "library.pqp"
        self.anchors = bench.scratch / "anchors.TraML"
        run("TargetedFileConverter", "-in", table, "-out", self.library)
        index_mappings(self.library)
        run("TargetedFileConverter", "-in", self._choose_anchors(table), "-out", self.anchors)

    def _choose_anchors(self, library: Path) -> Path:
        """The first peptides of the strongest fifth."""
        heights = {name: float(row["height"]) for name, row in self.truth.items()}
        least = statistics.quantiles(heights.values(), n=5)[-1]
        chosen = set([name for name, height in heights.items() if height >= least][:ANCHORS])
        header, *lines = library.read_text(encoding="utf-8").splitlines(keepends=True)
        column = header.split("\t").index("TransitionGroupId")
        kept = [line for line in lines if line.split("\t")[column] in chosen]
        path = self.bench.scratch / "anchors.tsv"
        path.write_text("".join([header, *kept]), encoding="utf-8")
        return path

    def score(self, converted: Path, library: Path, output: Path, *flags: str) -> Finished:
        output.unlink(missing_ok=True)
        inputs = [converted, "--library", library, "--irt", self.anchors]
        return self.bench.aird("score", *inputs, "-o", output, *flags)

    def judge(self, osw: Path) -> Results:
        """Runs PyProphet, and compares what it accepts with the truth."""
        pyprophet = [sys.executable, Path(__file__).with_name("_pyprophet.py")]
        run(*pyprophet, "score", "--in", osw, "--level", "ms1ms2", env={"HOME": str(osw.parent)})
        with closing(sqlite3.connect(osw)) as database:
            accepted = database.execute(ACCEPTED).fetchall()
        found, planted = [], []
        for name, rt, area in accepted:
            row = self.truth.get(name)
            if row and abs(rt - float(row["rt"])) < 2 * float(row["rt_sigma"]):
                found.append(math.log(area))
                planted.append(math.log(float(row["area"])))
        return {
            "true": len(found),
            "false": len(accepted) - len(found),
            "correlation": statistics.correlation(found, planted),
        }


def measure_openswath(study: Study) -> Results:
    osw = study.bench.scratch / "openswath.osw"
    inputs = ["-in", study.mzml, "-tr", study.library, "-tr_irt", study.anchors]
    done = run(THEIRS, *inputs, "-out_osw", osw, "-threads", study.bench.threads, *OPENSWATH_FLAGS)
    return {"seconds": done.seconds, "cpu_seconds": done.cpu_seconds, **study.judge(osw)}


def measure_aird(study: Study, converted: Path, conversion: Finished, *flags: str) -> Results:
    osw = study.bench.scratch / "aird.osw"
    done = fastest(study.bench.repeats, lambda: study.score(converted, study.library, osw, *flags))
    return {
        "seconds": conversion.seconds + done.seconds,
        "cpu_seconds": conversion.cpu_seconds + done.cpu_seconds,
        **study.judge(osw),
    }


def measure_precision(study: Study, flags: str) -> Results:
    converted = study.bench.converted(study.mzml, *flags.split())
    osw = study.bench.scratch / "precision.osw"
    study.score(converted, study.library, osw, "--calibrate")
    return {"bytes": converted.stat().st_size, **study.judge(osw)}


def measure_memory(study: Study, converted: Path) -> Results:
    bench = study.bench
    counts = {"absent": 100, "decoys": 100} if bench.quick else LARGE_LIBRARY
    osw = bench.scratch / "large.osw"
    # Without --calibrate the time windows are wider, which is the harder case.
    done = study.score(converted, bench.library(SHAPE, **counts), osw)
    osw.unlink()
    transitions = 6 * (len(study.truth) + sum(counts.values()))
    return {"transitions": transitions, "seconds": done.seconds, "peak_bytes": done.peak_bytes}


def measure(bench: Bench) -> Results:
    if shutil.which(THEIRS) is None:
        raise Unavailable(f"{THEIRS} is not installed; Debian has it in the package topp")
    study = Study(bench)
    converted = bench.scratch / "hard.aird"
    conversion = fastest(bench.repeats, lambda: bench.convert(study.mzml, converted))
    programs = {
        THEIRS: measure_openswath(study),
        OURS: measure_aird(study, converted, conversion, "--calibrate"),
        UNCALIBRATED: measure_aird(study, converted, conversion, "--irt-model=lowess"),
    }
    precisions = {"none": {"bytes": converted.stat().st_size, **programs[OURS]}}
    for flags in PRECISIONS[:1] if bench.quick else PRECISIONS:
        precisions[f"`{flags}`"] = measure_precision(study, flags)
    settings = bench.scratch / "defaults.ini"
    run(THEIRS, "-write_ini", settings)
    return {
        "version": re.findall(r'name="version" value="([\d.]+)', settings.read_text())[0],
        "flags": " ".join(bench.sized(SHAPE).flags()),
        "planted": len(study.truth),
        "absent": study.absent,
        "programs": programs,
        "precisions": precisions,
        "memory": measure_memory(study, converted),
    }


def quality(result: Results) -> list[str]:
    false_share = result["false"] / (result["true"] + result["false"])
    return [f"{result['true']:,}", f"{false_share:.1%}", f"{result['correlation']:.3f}"]


def render(results: Results, page: Page) -> None:
    page.text(f"""
        The run is synthetic, from `aird synthesize {results["flags"]}`. Its library has
        {results["planted"]:,} peptides that the run holds, many of them at the detection limit,
        {results["absent"]:,} that it lacks, and a decoy for each. Both programs read the same mzML,
        PQP and {ANCHORS} strong anchors, and are followed by `pyprophet score --level ms1ms2`.
        OpenSwathWorkflow {results["version"]} has its default widths and
        `{" ".join(OPENSWATH_FLAGS)}`.

        A precursor accepted at 1% FDR is *true* if it was planted and its apex is within two
        standard deviations of the peak's. *Quantity* is the correlation of log area with the log of
        the planted amount, over the true ones. Times go from mzML to OSW, conversion included.
    """)
    headings = ["True at 1% FDR", "False share", "Quantity"]
    their_seconds = results["programs"][THEIRS]["seconds"]
    page.table(
        ["Program", *headings, "Time", "Speed-up"],
        [
            [name, *quality(row), duration(row["seconds"]), times(their_seconds / row["seconds"])]
            for name, row in results["programs"].items()
        ],
    )
    memory = results["memory"]
    page.text(f"""
        The false share passes 1% because some absent peptides share fragments with planted ones,
        which decoys do not imitate. Scoring {memory["transitions"]:,} transitions in 600 s windows
        takes {duration(memory["seconds"])} and {megabytes(memory["peak_bytes"])} of memory, the
        mapped run included.

        ### What precision costs

        The same run converted with each setting, and scored with `--calibrate`. Its m/z scatters by
        2 to 6 ppm, so a more accurate instrument will feel a given rounding sooner. PyProphet
        splits its data at random, which alone moves a count by up to 1%.
    """)
    page.table(
        ["Setting", "File", *headings],
        [
            [name, megabytes(row["bytes"]), *quality(row)]
            for name, row in results["precisions"].items()
        ],
    )
