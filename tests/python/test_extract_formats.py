"""The libraries that `aird extract` reads and the files that it writes, judged by other tools."""

import gzip
import io
import shutil
import sqlite3
import subprocess

import numpy as np
import pandas as pd
import pyopenms as oms
import pytest
from openms_swath import chromatograms, read_library, read_table, traces_of

AWKWARD_IDS = [
    "=HYPERLINK(1)",
    'say "hi"',
    "a\tb",
    "<i>&amp;</i>",
    "x'); DROP TABLE DATA;--",
    "é表",
]
DIANN_NAMES = {
    "PrecursorMz": "Precursor.Mz",
    "ProductMz": "Product.Mz",
    "PrecursorCharge": "Precursor.Charge",
    "ProductCharge": "Fragment.Charge",
    "LibraryIntensity": "Relative.Intensity",
    "NormalizedRetentionTime": "RT",
    "PeptideSequence": "Stripped.Sequence",
    "ModifiedPeptideSequence": "Modified.Sequence",
    "ProteinId": "Protein.Ids",
    "FragmentType": "Fragment.Type",
    "FragmentSeriesNumber": "Fragment.Series.Number",
    "TransitionGroupId": "Precursor.Id",
}


@pytest.fixture(scope="module")
def folder(aird, tmp_path_factory):
    folder = tmp_path_factory.mktemp("extract")
    flags = [
        "--cycles",
        40,
        "--peptides",
        12,
        "--absent",
        0,
        "--decoys",
        4,
        "--library",
        folder / "library.tsv",
    ]
    aird("synthesize", "-o", folder / "run.mzML", *flags)
    aird("convert", folder / "run.mzML", "-o", folder / "run.aird")
    return folder


@pytest.fixture
def extract(aird, folder):
    def run(library, *flags, **options):
        return aird("extract", folder / "run.aird", "--library", library, *flags, **options)

    return run


def test_every_library_format_gives_the_same_peak_groups(aird, folder, tmp_path):
    def scored(library):
        done = aird("score", folder / "run.aird", "--library", library)
        table = read_table(io.StringIO(done.stdout))
        # Each format has its own ids, and its own order of the transitions.
        lists = [name for name in table if name.startswith("aggr_")]
        table = table.drop(columns=["transition_group_id", "id", *lists])
        return table.sort_values(["FullPeptideName", "RT"], ignore_index=True)

    source = folder / "library.tsv"
    oms.TraMLFile().store(str(tmp_path / "l.TraML"), read_library(source))
    oms.TransitionPQPFile().convertTargetedExperimentToPQP(
        str(tmp_path / "l.pqp"), read_library(source)
    )
    (tmp_path / "l.TraML.gz").write_bytes(gzip.compress((tmp_path / "l.TraML").read_bytes()))
    table = pd.read_csv(source, sep="\t", float_precision="round_trip")
    table.to_csv(tmp_path / "l.csv.gz", sep=";", decimal=",", encoding="utf-16", index=False)
    diann = table.drop(columns="TransitionId").rename(columns=DIANN_NAMES).assign(IM=None)
    for codec in ["zstd", "snappy", "gzip"]:
        diann.to_parquet(tmp_path / f"l.{codec}.parquet", compression=codec, row_group_size=25)
    shutil.copy(tmp_path / "l.pqp", tmp_path / "l.old.pqp")
    with sqlite3.connect(tmp_path / "l.old.pqp") as old:
        old.executescript("DROP TABLE GENE; ALTER TABLE PRECURSOR DROP LIBRARY_DRIFT_TIME")

    expected = scored(source)
    assert expected.decoy.nunique() == 2
    for library in sorted(tmp_path.glob("l.*")):
        pd.testing.assert_frame_equal(scored(library), expected, rtol=1e-6, obj=library.name)


def test_damaged_binary_libraries_never_crash(aird_binary, folder, tmp_path):
    source = folder / "library.tsv"
    oms.TransitionPQPFile().convertTargetedExperimentToPQP(
        str(tmp_path / "l.pqp"), read_library(source)
    )
    pd.read_csv(source, sep="\t").to_parquet(tmp_path / "l.parquet", compression=None)
    random, damaged = np.random.default_rng(1), tmp_path / "damaged"
    for name in ["l.pqp", "l.parquet"] * 40:
        data = np.frombuffer((tmp_path / name).read_bytes(), np.uint8).copy()
        data[random.choice(np.flatnonzero(data), 4)] = random.integers(256, size=4)
        damaged.write_bytes(data[: random.choice([len(data), random.integers(len(data))])])
        command = [aird_binary, "extract", folder / "run.aird", "--library", damaged]
        done = subprocess.run(command, capture_output=True, check=False)
        assert done.returncode == 0 or f"error: {damaged}: ".encode() in done.stderr, done.stderr


def test_every_output_holds_the_same_traces_and_names(extract, folder, tmp_path):
    library = pd.read_csv(folder / "library.tsv", sep="\t", float_precision="round_trip")
    library.loc[:5, "TransitionId"] = AWKWARD_IDS
    library.loc[:5, "TransitionGroupId"] = "@SUM(1)"
    library.to_csv(tmp_path / "library.csv", index=False)
    for extension in ["tsv", "parquet", "mzML", "sqMass"]:
        extract(tmp_path / "library.csv", "--ms1-isotopes", 1, "-o", tmp_path / f"out.{extension}")

    table = pd.read_parquet(tmp_path / "out.parquet")
    assert list(table.columns) == ["transition_id", "precursor_id", "rt", "intensity"]
    expected = traces_of(table)
    assert len(expected) == 16 * 8
    assert {*AWKWARD_IDS, "@SUM(1)_Precursor_i1"} < set(expected)
    assert table.intensity.sum() > 0

    for column in ["transition_id", "precursor_id"]:
        table[column] = table[column].str.replace("^([=@])", r"'\1", regex=True)
    text = read_table(tmp_path / "out.tsv")
    pd.testing.assert_frame_equal(text, table, check_dtype=False, check_exact=True)

    for extension in ["mzML", "sqMass"]:
        traces = chromatograms(tmp_path / f"out.{extension}")
        assert list(traces) == list(expected)
        for name, (rt, intensity) in expected.items():
            np.testing.assert_array_equal(traces[name].get_peaks()[0], rt)
            np.testing.assert_allclose(traces[name].get_peaks()[1], intensity, rtol=1e-7)
        for row in library.itertuples():
            trace = traces[row.TransitionId]
            assert trace.getPrecursor().getMZ() == pytest.approx(row.PrecursorMz, abs=1e-9)
            assert trace.getProduct().getMZ() == pytest.approx(row.ProductMz, abs=1e-9)


def test_the_mzml_is_valid(extract, folder, shared_data, tmp_path):
    if not shutil.which("xmllint"):
        pytest.skip("xmllint is not installed")
    extract(folder / "library.tsv", "--ms1-isotopes", 0, "-o", tmp_path / "out.mzML")
    schema = shared_data / "xsd" / "mzML_idx_1_10.xsd"
    command = ["xmllint", "--noout", "--nonet", "--schema", schema, tmp_path / "out.mzML"]
    subprocess.run(command, check=True)


@pytest.mark.parametrize("extension", ["tsv", "parquet", "mzML", "sqMass"])
def test_threads_do_not_change_the_bytes(extract, folder, tmp_path, extension):
    for threads in [1, 5]:
        output = tmp_path / f"{threads}.{extension}"
        extract(folder / "library.tsv", "--threads", threads, "-o", output)
    assert (tmp_path / f"1.{extension}").read_bytes() == output.read_bytes()


def test_refusals_leave_the_folder_as_it_was(extract, folder, tmp_path):
    library, output = shutil.copy(folder / "library.tsv", tmp_path), tmp_path / "out.sqMass"
    (tmp_path / "far.csv").write_text("Q1,Q3,LibraryIntensity,RT\n3000,500,1,0\n")
    (tmp_path / "old.tsv").write_text("kept")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments, message in [
        ([library, "-o", tmp_path / "out.xlsx"], "must end in .tsv or .parquet"),
        ([library, "-o", tmp_path / "old.tsv"], "use --force"),
        ([library, "-o", library, "--force"], "is the input"),
        ([tmp_path / "missing.tsv", "-o", output], "missing.tsv: No such file"),
        ([folder / "run.aird", "-o", output], "no column gives the precursor m/z"),
        ([tmp_path / "far.csv", "-o", output], "1 of 1 transitions fall in no isolation window"),
    ]:
        assert message in extract(*arguments, status=1).stderr
    for flags in [["--mz-window", "50"], ["--rt-window", "0"], ["--irt", "a", "--rt-norm", "b"]]:
        extract(library, *flags, status=2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
