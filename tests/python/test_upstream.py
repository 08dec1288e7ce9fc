"""The `aird` command on upstream's files, and the files that it writes for upstream's SDKs."""

import io
import json
import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest
import upstream_decoder
from numpy.testing import assert_allclose, assert_array_equal
from psims.controlled_vocabulary.controlled_vocabulary import load_psims
from pyteomics import mzml

LAYOUTS = ["aird2", "stack-zdpd"]
GENERATIONS = [
    "v1_zdpd_dda_log2",
    "v1_zdpd_dda_minutes",
    "v1_zdpd_edge",
    "stack_dia_d5",
    "stack_dda_d8",
    "v2_dda_ibp_zstd_bp_brotli_zindex",
    "v2_edge_ibp_bp",
    "v2_prm_default",
    "v2_diapasef",
    "real/gc_orbi_profile_21scans",
]


@pytest.fixture(scope="module")
def samples(shared_data):
    return shared_data / "aird-upstream"


@pytest.fixture(scope="module")
def synthetic(aird, tmp_path_factory):
    path = tmp_path_factory.mktemp("upstream") / "synthetic.mzML"
    aird("synthesize", "-o", path, "--windows", 2, "--cycles", 260, "--points", 60)
    return path


def table(text):
    return pd.read_csv(io.StringIO(text), sep="\t", float_precision="round_trip")


def expected(samples, name):
    rows = pd.read_csv(samples / f"{name}.expected.tsv.gz", sep="\t", float_precision="round_trip")
    if name.startswith(("v1_", "stack_")):
        rows["intensity"] = rows.intensity.astype(np.float32).astype(float)
    if name.endswith("minutes"):
        rows["rt"] *= 60
    return rows


@cache
def vocabulary():
    return load_psims()


def read_mzml(path, element="spectrum"):
    with mzml.MzML(str(path), cv=vocabulary(), use_index=False) as reader:
        return list(reader.iterfind(element))


def start_time(spectrum):
    time = spectrum["scanList"]["scan"][0]["scan start time"]
    return time * (60 if time.unit_info == "minute" else 1)


def mobility(spectrum):
    return next((v for k, v in spectrum.items() if "mobility" in k and "array" in k), None)


@pytest.mark.parametrize("name", GENERATIONS)
@pytest.mark.parametrize("upgrade", [False, True])
def test_export_has_the_expected_values(aird, samples, tmp_path, name, upgrade):
    source = samples / f"{name}.aird"
    if upgrade:
        aird("convert", source, "-o", source := tmp_path / "new.aird")
        assert json.loads(aird("info", source, "--json").stdout)["format"] == "aird"
    aird("convert", source, "-o", tmp_path / "out.mzML")
    groups = expected(samples, name).groupby("num")
    for spectrum, (num, rows) in zip(read_mzml(tmp_path / "out.mzML"), groups, strict=True):
        assert (spectrum["id"], spectrum["ms level"]) == (f"scan={num + 1}", rows.level.iloc[0])
        assert start_time(spectrum) == pytest.approx(rows.rt.iloc[0], abs=1e-9)
        rows = rows.dropna()
        assert_array_equal(spectrum["m/z array"], rows.mz)
        assert_allclose(spectrum["intensity array"], rows.intensity, rtol=1e-12)
        if "mobility" in rows:
            assert_array_equal(mobility(spectrum), rows.mobility)


@pytest.mark.parametrize("name", ["v1_zdpd_dia", "stack_dia_d5", "v2_dia_default"])
def test_lookups_and_xics(aird, samples, name):
    rows = expected(samples, name)
    info = json.loads(aird("info", samples / f"{name}.json", "--json").stdout)
    assert (info["spectra"], info["points"]) == (rows.num.nunique(), len(rows))
    path, wanted = samples / f"{name}.aird", rows[rows.num == 42]
    for key in [("--index", 42), ("--scan", 43), ("--id", "scan=43"), ("--rt", wanted.rt.iloc[0])]:
        found = table(aird("spectrum", path, *key).stdout)
        assert_array_equal(found[["mz", "intensity"]], wanted[["mz", "intensity"]])
    # A cycle is one MS1 spectrum and the windows around 562, 587 and 612.
    for slot, selector in [(0, []), (2, ["--precursor", 590])]:
        block = rows[rows.num % 4 == slot]
        mz = block.mz[block.intensity.idxmax()]
        inside = block.intensity.where((block.mz - mz).abs() < 0.03125, 0)
        found = table(aird("xic", path, "--mz", mz, "--tolerance", "0.03125Th", *selector).stdout)
        assert_array_equal(found.rt, block.groupby("num").rt.first())
        assert_allclose(found.intensity, inside.groupby(block.num).sum(), rtol=1e-12)


@pytest.mark.parametrize("upgrade", [False, True])
def test_chromatograms_are_exported(aird, samples, tmp_path, upgrade):
    source = samples / "v2_mrm.aird"
    if upgrade:
        done = aird("convert", source, "-o", source := tmp_path / "new.aird")
        assert "taken as seconds" in done.stderr
    aird("convert", source, "-o", tmp_path / "out.mzML")
    traces = read_mzml(tmp_path / "out.mzML", "chromatogram")
    for trace, (_, rows) in zip(traces, expected(samples, "v2_mrm").groupby("num"), strict=True):
        assert trace["id"] == rows.id.iloc[0]
        assert_array_equal(trace["time array"], rows.rt)
        assert_array_equal(trace["intensity array"], rows.intensity)


def test_the_protobuf_index_stands_in_for_the_json(aird, samples, tmp_path):
    for suffix in ["aird", "index"]:
        shutil.copy(samples / f"real/DOM_a.{suffix}", tmp_path)
    wanted = aird("spectrum", samples / "real/DOM_a.json", "--index", 7).stdout
    assert aird("spectrum", tmp_path / "DOM_a.aird", "--index", 7).stdout == wanted


def test_a_missing_or_foreign_index_is_named(aird, synthetic, tmp_path):
    one, other = tmp_path / "one.aird", tmp_path / "other.aird"
    aird("convert", synthetic, "-o", one, "--compat", "aird2")
    aird("convert", synthetic, "-o", other, "--compat", "stack-zdpd")
    other.with_suffix(".json").replace(one.with_suffix(".json"))
    assert "other.json" in aird("info", other, status=1).stderr
    message = aird("info", one, status=1).stderr
    assert "one." in message and "belongs to another file" in message


def assert_written(source, path, layout):
    written = upstream_decoder.read_spectra(path, layout)
    kept = {s["index"]: s for s in read_mzml(source) if s.get("ms level") in (1, 2)}
    assert sorted(written) == list(kept)
    for num, wanted in kept.items():
        found, order = written[num], np.argsort(wanted["m/z array"], kind="stable")
        assert found["level"] == wanted["ms level"]
        assert found["rt"] == pytest.approx(start_time(wanted), abs=5.001e-4)
        if found["level"] == 2:
            window = wanted["precursorList"]["precursor"][0]["isolationWindow"]
            assert found["window"]["mz"] == window["isolation window target m/z"]
        if not len(order):
            assert not found["mz"].any() and not found["intensity"].any()
            continue
        # Both sides round the source's own value, so that no second rounding can hide here.
        assert_array_equal(
            found["mz"], np.rint(wanted["m/z array"][order].astype(float) * 1e5) / 1e5
        )
        assert_allclose(found["intensity"], wanted["intensity array"][order], 3.5e-6, 0.05001)
        if layout == "aird2" and mobility(wanted) is not None:
            assert_allclose(found["mobility"], mobility(wanted)[order], 0, 0.5001e-7)
    return written


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_synthetic_run_goes_there_and_back(aird, synthetic, tmp_path, layout):
    path = tmp_path / "out.aird"
    done = aird("convert", synthetic, "-o", path, "--compat", layout)
    assert "m/z values are rounded" in done.stderr and "SDK" not in done.stderr
    assert sorted(file.name for file in tmp_path.iterdir()) == ["out.aird", "out.json"]
    written = assert_written(synthetic, path, layout)
    aird("convert", path, "-o", tmp_path / "back.mzML")
    back = read_mzml(tmp_path / "back.mzML")
    assert len(back) == len(written)
    for spectrum in back:
        assert_array_equal(spectrum["m/z array"], written[spectrum["index"]]["mz"])
        assert_array_equal(spectrum["intensity array"], written[spectrum["index"]]["intensity"])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("tof_centroid_tripletof6600_dda", "DDA"),
        ("ms3_fusion_nonhierarchical", "DDA"),
        ("dia_qexactive_hela_narrow_52win_6cyc", "DIA"),
        ("diapasef_timstof_9spectra", "DIA"),
    ],
)
def test_real_runs_are_written(aird, shared_data, tmp_path, layout, name, kind):
    source, path = shared_data / "runs" / f"{name}.mzML", tmp_path / "out.aird"
    done = aird("convert", source, "-o", path, "--compat", layout)
    assert_written(source, path, layout)
    assert upstream_decoder.load(path)[1]["type"].startswith(kind)
    assert ("SDK 1.1 cannot read" in done.stderr) == ((layout, kind) == ("stack-zdpd", "DDA"))
    assert ("neither MS1 nor MS2" in done.stderr) == name.startswith("ms3")


def test_one_layer_is_plain_zdpd(aird, synthetic, tmp_path):
    path = tmp_path / "out.aird"
    aird("convert", synthetic, "-o", path, "--compat", "stack-zdpd", "--layers", 1)
    assert_written(synthetic, path, "stack-zdpd")
    assert upstream_decoder.load(path)[1]["compressors"][0]["methods"] == ["pFor", "zlib"]


def test_an_srm_run_is_written_as_mrm(aird, shared_data, tmp_path):
    source, path = shared_data / "runs" / "srm_waters_int64_array.mzML", tmp_path / "out.aird"
    aird("convert", source, "-o", path, "--compat", "aird2")
    written, traces = upstream_decoder.read_chromatograms(path), read_mzml(source, "chromatogram")
    assert list(written) == [trace["id"] for trace in traces]
    for trace in traces:
        times, intensities = written[trace["id"]]
        minutes = trace["time array"].astype(float)
        assert_allclose(times, 60 * minutes, 0, 0.5001e-5)
        assert_allclose(intensities, trace["intensity array"], 3.5e-6, 0.5)


def test_airdpros_settings_give_airdpros_values(aird, samples, tmp_path):
    name, path = "real/gc_orbi_profile_21scans", tmp_path / "out.aird"
    aird("convert", samples / f"{name}.mzML", "-o", path, "--compat", "aird2", "--drop-zeros")
    written = upstream_decoder.read_spectra(path, "aird2")
    groups = expected(samples, name).groupby("num")
    assert len(written) == len(groups) == 21
    for num, rows in groups:
        assert written[num]["rt"] == rows.rt.iloc[0]
        assert_array_equal(written[num]["mz"], rows.mz)
        assert_array_equal(written[num]["intensity"], rows.intensity)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_value_out_of_range_leaves_no_output(aird, tmp_path, layout):
    source = tmp_path / "heavy.mgf"
    source.write_text("BEGIN IONS\nTITLE=heavy\nPEPMASS=500\n100 1\n30000 2\nEND IONS\n")
    arguments = ["convert", source, "-o", tmp_path / "out.aird", "--compat", layout]
    assert "cannot hold the m/z 30000" in aird(*arguments, status=1).stderr
    assert list(tmp_path.iterdir()) == [source]
    aird(*arguments, "--mz-decimals", 4)
    assert list(upstream_decoder.read_spectra(tmp_path / "out.aird", layout)[0]["mz"]) == [100, 3e4]
