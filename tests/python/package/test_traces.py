import io

import aird
import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyteomics import mzml

from .conftest import command

matplotlib.use("agg")


@pytest.fixture(scope="module")
def source(synthetic):
    return list(mzml.read(str(synthetic.mzml)))


def summed(spectra, low, high):
    inside = ((s["m/z array"] > low) & (s["m/z array"] < high) for s in spectra)
    return [
        s["intensity array"][it].sum(dtype=float) for s, it in zip(spectra, inside, strict=True)
    ]


def centre(run, index):
    return sum(run[index].precursor.window) / 2


def test_xic_equals_a_full_scan(run, source):
    mz = run[250].base_peak_mz
    trace = run.xic(mz)
    assert trace.intensity.any() and list(trace.rt) == [spectrum.rt for spectrum in run[::5]]
    np.testing.assert_allclose(
        trace.intensity, summed(source[::5], mz * (1 - 1e-5), mz * (1 + 1e-5))
    )
    fragment = run.xic(600, "2 Da", centre(run, 3), rt=(run[103].rt, None))
    np.testing.assert_allclose(fragment.intensity, summed(source[103::5], 598, 602))


def test_xics_equal_single_ones(run):
    random = np.random.default_rng(1)
    mz = random.uniform(300, 1200, 60)
    precursor = random.choice([np.nan, centre(run, 1), centre(run, 4), centre(run, 4) + 1], 60)
    rt = np.sort(random.uniform(0, run[-1].rt, (60, 2)))
    traces = run.xics(mz, "1Th", precursor, rt=rt)
    assert sum(trace.intensity.any() for trace in traces) > 30
    for trace, *target, times in zip(traces, mz, precursor, rt, strict=True):
        assert trace == run.xic(
            target[0], "1Th", None if np.isnan(target[1]) else target[1], rt=times
        )
    assert list(traces[mz > 700]) == [
        it for it, value in zip(traces, mz, strict=True) if value > 700
    ]
    assert len(run.xics([])) == len(run.xics([]).to_pandas()) == 0
    with pytest.raises(ValueError, match="times differ"):
        traces.to_matrix()
    with pytest.warns(aird.AirdWarning, match="outside the scan range"):
        times, matrix = run.xics([*mz, 5000.0, 700.0], "1Th").to_matrix()
    assert matrix.shape == (62, len(times)) and np.isnan(matrix[-2]).all()
    np.testing.assert_array_equal(matrix[-1], run.xic(700, "1Th").intensity)


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame, pa.table, "file"])
def test_targets_from_tables(run, tmp_path, kind):
    targets = {"name": ["a", "b"], "mz": [500.0, 600.0], "precursor_mz": [None, centre(run, 2)]}
    pd.DataFrame(targets).to_csv(tmp_path / "targets.csv", index=False, sep=";", decimal=",")
    traces = run.xics(tmp_path / "targets.csv" if kind == "file" else kind(targets), "3Th")
    np.testing.assert_array_equal(traces["a"].intensity, run.xic(500, "3Th").intensity)
    np.testing.assert_array_equal(
        traces["b"].intensity, run.xic(600, "3Th", centre(run, 2)).intensity
    )


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda run: run.xic(500, 10), ValueError, "tolerance.*with a unit"),
        (lambda run: run.xic(np.nan), ValueError, "not an m/z"),
        (lambda run: run.xic([500, 600]), TypeError, "xics"),
        (lambda run: run.xic(500, rt=(9, 1)), ValueError, "low to high"),
        (lambda run: run.xic(500, precursor=5), KeyError, "window"),
        (lambda run: run.xic(500, ms_level=2), ValueError, "with precursor="),
        (lambda run: run.xic(500, ms_level=999), ValueError, "out of range"),
        (lambda run: run.xic(500, polarity="up"), ValueError, "positive"),
        (lambda run: run.xic(500, ppm=3), TypeError, "'ppm'"),
        (lambda run: run.xics([500, -1]), ValueError, "target 1"),
        (lambda run: run.xics([500, 600, 700], precursor=[1, 2]), ValueError, "3 targets"),
        (lambda run: run.xics({"mass": [1]}), ValueError, "no column gives the m/z"),
        (lambda run: run.xics([500], threads=0), ValueError, "threads"),
    ],
)
def test_wrong_calls(run, call, kind, message):
    with pytest.raises(kind, match=message):
        call(run)


def test_polarity_switching(real):
    source, run = real("polarity_switch_numpress_linear_zlib.mzML")
    with pytest.raises(ValueError, match='polarity="positive"'):
        run.tic()
    negative = [s for s in mzml.read(str(source), decode_binary=False) if "negative scan" in s]
    wanted = [s["total ion current"] for s in negative if s["ms level"] == 1]
    assert wanted and list(run.tic(polarity="negative").intensity) == wanted
    assert len(run.select(polarity="negative")) == len(negative)


def test_rectangle(run, source):
    points = run.points(mz=(500, 520), rt=(run[50].rt, run[150].rt))
    inside = [
        (i, mz) for i in range(50, 151, 5) for mz in source[i]["m/z array"] if 500 <= mz <= 520
    ]
    assert inside and list(zip(points["index"], points["mz"], strict=True)) == inside
    assert len(run.points()) == sum(len(spectrum["m/z array"]) for spectrum in source[::5])
    wanted = [spectrum["intensity array"].max() for spectrum in source[::5]]
    np.testing.assert_allclose(run.base_peaks().intensity, wanted, rtol=1e-6)


def test_extraction_equals_the_command(synthetic, run, tmp_path):
    flags = ["--library", synthetic.library, "--mz-window=30ppm", "--ms1-isotopes=1"]
    text = io.StringIO(command("extract", synthetic.aird, *flags))
    ids = {"transition_id": str, "precursor_id": str}
    wanted = pd.read_csv(text, sep="\t", dtype=ids, float_precision="round_trip")
    traces = run.extract(synthetic.library, mz_window="30ppm", ms1_isotopes=1)
    assert wanted.intensity.any()
    pd.testing.assert_frame_equal(traces.to_pandas(), wanted)
    output = tmp_path / "traces.parquet"
    run.extract_to(synthetic.library, output, mz_window="30ppm", ms1_isotopes=1)
    pd.testing.assert_frame_equal(pd.read_parquet(output), wanted)
    with pytest.raises(FileExistsError, match="force=True"):
        run.extract_to(synthetic.library, output)
    with pytest.raises(ValueError, match="is the input"):
        run.extract_to(synthetic.library, synthetic.library, force=True)


def test_extraction_equals_openswath(shared_data, tmp_path):
    stem = shared_data / "openswath" / "OpenSwathWorkflow_1"
    run = aird.open(aird.convert(f"{stem}_input.mzML", tmp_path, lossless=True))
    traces = run.extract(
        f"{stem}_input.TraML", mz_window="0.05Th", rt_norm=f"{stem}_input.trafoXML"
    )
    theirs = mzml.MzML(f"{stem}_output.chrom.mzML", use_index=False).iterfind("chromatogram")
    wanted = {it["id"]: it["intensity array"] for it in theirs if "Precursor" not in it["id"]}
    assert wanted and set(traces.targets["transition_id"]) == set(wanted)
    for name, intensity in wanted.items():
        np.testing.assert_allclose(traces[name].intensity, intensity, rtol=1e-3, atol=1e-3)


def test_tables_reach_every_library(run):
    for table in [run.metadata(), run[:0].metadata(), run[0], run.xic(500), run.xics([500, 600])]:
        for name, values in table.to_dict().items():
            for frame in [table.to_pandas(), table.to_polars(), table.to_arrow()]:
                np.testing.assert_array_equal(frame[name].to_numpy(), values)
    assert run[:0].metadata().to_arrow().schema == run.metadata().to_arrow().schema
    assert run.metadata().to_polars().schema["id"] == pl.String


def test_plots():
    spectrum = aird.Spectrum(np.array([100.0, 300.0, 300.5]), np.array([5.0, 9.0, 7.0]), id="$^$")
    ax = spectrum.plot(color="red")
    x, y = ax.lines[0].get_data()
    assert list(x[1::3]) == [100, 300, 300.5] and list(y[1::3]) == [5, 9, 7] and not y[::3].any()
    assert [text.get_text() for text in ax.texts] == ["300.0000", "100.0000"]
    assert ax.get_xlabel() == "m/z" and ax.get_ylim()[0] == 0
    ax.figure.savefig(io.BytesIO())
    spectrum.representation = "profile"
    assert list(spectrum.plot().lines[0].get_ydata()) == [5, 9, 7]
    assert not aird.Spectrum(np.empty(0), np.empty(0)).plot().texts


def test_trace_plots(run):
    traces = run.xics([500, 600.25], "2Th")
    ax = run.tic().plot(traces.plot())
    assert [it.get_text() for it in ax.get_legend().texts] == ["m/z 500", "m/z 600.25", "TIC"]
    np.testing.assert_array_equal(ax.lines[1].get_data(), [traces[1].rt, traces[1].intensity])
    assert ax.get_xlabel() == "Retention time (s)"
