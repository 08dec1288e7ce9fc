"""Tables that the commands read and write, judged by pandas, Arrow, Polars and DuckDB."""

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyteomics.mzml
import pytest
from handmade import (
    INTENSITY,
    TIME,
    array,
    chromatogram,
    isolation,
    mzml,
    peaks,
    precursor,
    scan,
    spectrum,
    term,
)

POSITIVE, NEGATIVE = term(1000130), term(1000129)
TEXT = {"transition_id": str}
LIBRARY = {"PrecursorMz": [500.0, 500.0], "ProductMz": [100.5, 200.25], "CompoundName": "=1,2"}


@pytest.fixture
def run(convert):
    """Synthetic: MS1 scans of both polarities at 600 to 605 s, each followed by an MS2 scan."""
    spectra = []
    for step in range(6):
        sign = NEGATIVE if step % 2 else POSITIVE
        spectra.append(spectrum(sign, scan(600 + step), arrays=peaks(intensity=(step + 1, 20))))
        window = precursor(*isolation(500, 5, 5))
        spectra.append(spectrum(POSITIVE, scan(600.5 + step), level=2, precursors=[window]))
    stored = chromatogram("@TIC, all", [array(TIME, [1, 2]), array(INTENSITY, [3.5, 4])])
    return convert(mzml(*spectra, chromatograms=[stored]))


def written(aird, folder, *command):
    """A command's table, once it is the same in every format and for every reader."""
    for name in ["t.tsv", "t.CSV", "t.parquet"]:
        aird(*command, "-o", folder / name)
    text = pd.read_csv(folder / "t.tsv", sep="\t", dtype=TEXT)
    pd.testing.assert_frame_equal(pd.read_csv(folder / "t.CSV", dtype=TEXT), text)
    table = pq.read_table(folder / "t.parquet")
    rows = [tuple(row.values()) for row in table.to_pylist()]
    assert duckdb.read_parquet(str(folder / "t.parquet")).fetchall() == rows
    assert pl.read_parquet(folder / "t.parquet").rows() == rows
    # Only text needs the apostrophe that stops a spreadsheet from running a formula.
    bare = text.map(lambda cell: cell.removeprefix("'") if isinstance(cell, str) else cell)
    as_rows = bare.astype(object).where(bare.notna(), None).itertuples(index=False, name=None)
    assert (list(as_rows), list(text)) == (rows, table.column_names)
    return text


@pytest.mark.parametrize(
    ("command", "rows"),
    [
        (["xic", "--mz", "100.5,200.25", "--polarity", "positive"], 6),
        (["spectrum", "--index", 0], 2),
        (["chromatogram"], 1),
        (["chromatogram", "--all"], 2),
        (["chromatogram", "--tic", "--polarity", "negative"], 3),
    ],
)
def test_outputs_follow_their_extension(aird, run, tmp_path, command, rows):
    name, *flags = command
    assert len(written(aird, tmp_path, name, run.path, *flags)) == rows
    odd = aird(name, run.path, *flags, "-o", tmp_path / "t.xlsx")
    assert "tab-separated" in odd.stderr
    assert (tmp_path / "t.xlsx").read_text() == (tmp_path / "t.tsv").read_text()


@pytest.mark.parametrize("codec", ["none", "snappy", "gzip", "zstd", "lz4", "brotli"])
def test_a_plain_transition_list_in_parquet(aird, run, tmp_path, codec):
    library = tmp_path / "library.parquet"
    pd.DataFrame(LIBRARY).to_parquet(library, compression=None if codec == "none" else codec)
    traces = written(aird, tmp_path, "extract", run.path, "--library", library)
    assert set(traces.precursor_id) == {"'=1,2"}
    assert list(traces.groupby("transition_id").intensity.sum()) == [60, 120]


@pytest.mark.parametrize("name", ["targets.csv", "targets.parquet"])
def test_flags_only_fill_in_what_a_row_leaves_out(aird, run, tmp_path, name):
    targets = {
        "m/z": [100.502, 100.502, 100.5],
        "ppm": [30, None, None],
        "Polarity": ["neg", None, None],
        "rtmin": [602, None, None],
        "RT max (min)": [None, 10.05, 10.05],
        "formula": ["CO2", "", ""],
    }
    if name.endswith("csv"):
        pd.DataFrame(targets).to_csv(tmp_path / name, sep=";", decimal=",")
    else:
        pq.write_table(pa.table(targets), tmp_path / name)
    done = aird("xic", run.path, "--targets", tmp_path / name, "--polarity", "positive")
    points = [":".join(line.split("\t")[1:3]) for line in done.stdout.splitlines()[1:]]
    assert points == ["603:4", "605:6", "600:0", "602:0", "600:1", "602:3"]
    assert 'the column "formula" is not used' in done.stderr


def test_scans_are_listed_and_filtered(aird, run, tmp_path):
    scans = written(aird, tmp_path, "spectra", run.path)
    assert list(scans)[:6] == ["index", "id", "scan", "rt", "ms_level", "precursor_mz"]
    assert list(scans.scan) == list(range(1, 13))
    assert list(scans.window_upper.fillna(0)) == [0, 505] * 6
    for flags, indices in [
        (["--rt", "601:10.05min"], [2, 3, 4, 5, 6]),
        (["--polarity", "negative"], [2, 6, 10]),
        (["--precursor", 503, "--rt", ":602"], [1, 3]),
        (["--ms-level", 1, "--polarity", "positive"], [0, 4, 8]),
    ]:
        assert [int(row[0]) for row in run.rows("spectra", *flags)] == indices
    assert "second" in aird("spectra", run.path, "--rt", "10:11").stderr


def test_the_scans_of_a_real_run_equal_pyteomics(aird, shared_data, tmp_path):
    source = shared_data / "runs" / "ltqvelos_mixed_profile_centroid_ms3.mzML"
    aird("convert", source, "-o", tmp_path / "run.aird")
    aird("spectra", tmp_path / "run.aird", "-o", tmp_path / "scans.parquet")
    rows = pq.read_table(tmp_path / "scans.parquet").to_pylist()
    with pyteomics.mzml.read(str(source), decode_binary=False) as reader:
        for row, theirs in zip(rows, reader, strict=True):
            facts = theirs["scanList"]["scan"][0]
            assert (row["id"], row["ms_level"]) == (theirs["id"], theirs["ms level"])
            assert row["points"] == theirs["defaultArrayLength"]
            assert row["rt"] == pytest.approx(60 * facts["scan start time"])
            assert row["filter_string"] == facts["filter string"]


def test_the_points_of_a_subset_keep_their_index(aird, run, tmp_path):
    for source in [run.path, run.source]:
        aird("convert", source, "-o", tmp_path / "part.parquet", "--polarity", "negative", "-f")
        points = pq.read_table(tmp_path / "part.parquet")
        assert points["index"].to_pylist() == [2, 2, 6, 6, 10, 10]
