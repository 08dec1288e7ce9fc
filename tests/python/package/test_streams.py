"""A run's points as Parquet and as Arrow batches, and its spectra in matchms."""

import aird
import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyteomics import mzml


@pytest.fixture
def ragged(tmp_path):
    """Synthetic: an array that only a late spectrum has, an empty spectrum, and a missing time."""
    path = tmp_path / "ragged.aird"
    two = np.array([100.0, 200.0])
    with aird.Writer(path) as writer:
        writer.add(aird.Spectrum(two, two * 2, rt=1.0))
        writer.add(aird.Spectrum(two[:0], two[:0], rt=2.0))
        writer.add(aird.Spectrum(two, two * 3, ms_level=2, arrays={"mz": two + 1}))
    return path


def test_further_arrays_are_null_where_they_are_lacking(ragged, tmp_path):
    expected = {
        "index": [0, 0, 2, 2],
        "rt": [1.0, 1.0, None, None],
        "ms_level": [1, 1, 2, 2],
        "mz": [100.0, 200.0] * 2,
        "intensity": [200.0, 400.0, 300.0, 600.0],
        "mz (2)": [None, None, 101.0, 201.0],
    }
    aird.convert(ragged, tmp_path / "peaks.parquet")
    assert pq.read_table(tmp_path / "peaks.parquet").to_pydict() == expected
    aird.convert(ragged, tmp_path / "peaks.csv")
    assert pl.read_csv(tmp_path / "peaks.csv").to_dict(as_series=False) == expected
    run = aird.open(ragged)
    assert pa.table(run).to_pydict() == expected
    assert [batch.num_rows for batch in run.to_batches(rows=1)] == [2, 2]
    assert pa.table(run[1:2]).num_rows == 0


def test_duckdb_queries_a_run(run):
    fragments = run.select(ms_level=2)
    query = "select index, sum(intensity) from fragments group by index order by index"
    # The second time shows that a query does not use the run up.
    for _ in range(2):
        indices, sums = zip(*duckdb.sql(query).fetchall(), strict=True)
        assert list(indices) == [it.index for it in fragments if len(it.mz)]
        np.testing.assert_allclose(sums, [it.intensity.sum() for it in fragments if len(it.mz)])


def test_parquet_of_a_real_run_equals_pyteomics(shared_data, tmp_path):
    source = shared_data / "runs" / "allions_agilent_25cyc.mzML"
    with pytest.warns(aird.AirdWarning, match="chromatograms"):
        aird.convert(source, tmp_path / "peaks.parquet")
    table = pq.read_table(tmp_path / "peaks.parquet")
    with mzml.read(str(source)) as reader:
        spectra = list(reader)
    for column, name in [("mz", "m/z array"), ("intensity", "intensity array")]:
        expected = [it[name][np.argsort(it["m/z array"], kind="stable")] for it in spectra]
        np.testing.assert_array_equal(table[column], np.concatenate(expected))
    levels = [np.full(len(it["m/z array"]), it["ms level"]) for it in spectra]
    np.testing.assert_array_equal(table["ms_level"], np.concatenate(levels))


def test_matchms_gets_what_its_own_importer_gives(run, tmp_path):
    importing = pytest.importorskip("matchms.importing")
    aird.convert(run.name, tmp_path / "run.mzML")
    expected = list(importing.load_from_mzml(str(tmp_path / "run.mzML")))
    found = [it for it in run.select(ms_level=2).to_matchms() if len(it.peaks)]
    assert len(found) == len(expected) > 0
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.peaks == theirs.peaks
        assert ours.get("precursor_mz") == theirs.get("precursor_mz")
    assert found[0].get("retention_time") == run.select(ms_level=2)[0].rt
