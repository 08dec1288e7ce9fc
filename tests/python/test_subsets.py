"""`aird convert` with a subset: the right scans and points, in a file that tells no lies."""

import base64
import json
import re
import subprocess

import judges
import numpy as np
import pyarrow.parquet
import pytest
from handmade import (
    INTENSITY,
    MINUTE,
    PLAIN,
    TIME,
    array,
    binary,
    chromatogram,
    element,
    isolation,
    mzml,
    peaks,
    precursor,
    scan,
    spectrum,
    term,
)

POSITIVE, NEGATIVE, TIC, BASE_MZ, BASE_INTENSITY = 1000130, 1000129, 1000285, 1000504, 1000505


def seconds(record):
    if "retentionTime" in record:
        return float(record["retentionTime"]) * 60
    time = record["scanList"]["scan"][0]["scan start time"]
    return float(time) * (60 if time.unit_info == "minute" else 1)


def level(record):
    return record.get("ms level", record.get("msLevel"))


@pytest.fixture(scope="module")
def dia(aird, tmp_path_factory):
    source = tmp_path_factory.mktemp("dia") / "run.mzML"
    aird("synthesize", "-o", source, "--windows", 2, "--cycles", 40, "--points", 1500)
    aird("convert", source, "--lossless")
    return source


def assert_is_part(source, part, keeps=lambda _: True, mz=(-np.inf, np.inf)):
    wanted = [record for record in judges.spectra(source) if keeps(record)]
    assert wanted
    for own, found in zip(wanted, judges.spectra(part), strict=True):
        assert found["id"] == own["id"]
        inside = (mz[0] <= own["m/z array"]) & (own["m/z array"] <= mz[1])
        for name, values in judges.arrays(own).items():
            assert judges.same_bits(found[name], values[inside]), name
        if np.isfinite(mz).any():
            assert_sums_are_true(found)


def assert_sums_are_true(record):
    mz, intensity = record["m/z array"], record["intensity array"].astype("f8")
    truth = {"total ion current": intensity.sum(), "totIonCurrent": intensity.sum()}
    for names, value in [
        (["base peak m/z", "basePeakMz"], lambda: mz[intensity.argmax()]),
        (["base peak intensity", "basePeakIntensity"], intensity.max),
        (["lowest observed m/z", "lowMz"], mz.min),
        (["highest observed m/z", "highMz"], mz.max),
    ]:
        truth |= {name: value() for name in names if name in record}
    for name in truth.keys() & record.keys():
        assert record[name] == pytest.approx(truth[name], rel=1e-9), name


def assert_is_consistent(path):
    data = judges.content(path)
    judges.check_index(path)
    indexes = [int(index) for index in re.findall(rb'<spectrum [^>]*?index="(\d+)"', data)]
    assert indexes == list(range(len(indexes)))
    assert all(int(n) == len(indexes) for n in re.findall(rb'<spectrumList count="(\d+)', data))
    for pattern, targets in [
        (rb'spectrumRef="([^"]*)"', rb'<spectrum [^>]*?id="([^"]*)"'),
        (rb'precursorScanNum="(\d+)"', rb'<scan\s+num="(\d+)"'),
    ]:
        assert set(re.findall(pattern, data)) <= set(re.findall(targets, data))


@pytest.mark.parametrize("suffix", [".mzML", ".aird"])
def test_all_filters_together_from_either_source(aird, dia, tmp_path, suffix):
    records = judges.spectra(dia)
    start, end = seconds(records[31]), seconds(records[91])
    low, high = map(float, np.sort(records[31]["m/z array"])[[300, 600]])
    window = records[31]["precursorList"]["precursor"][0]["isolationWindow"]
    flags = ["--rt", f"{start}:{end}", "--mz", f"{low}:{high}", "--ms-level", 2, "--polarity", "+"]
    flags += ["--precursor", window["isolation window target m/z"]]
    part = tmp_path / "part.mzML"
    aird("convert", dia.with_suffix(suffix), "-o", part, *flags)
    assert_is_part(dia, part, lambda it: it["index"] in range(31, 92, 3), (low, high))
    assert_is_consistent(part)

    aird("convert", dia.with_suffix(suffix), "-o", tmp_path / "part.aird", "--lossless", *flags)
    aird("verify", tmp_path / "part.aird", "--source", part)
    assert "subset" in json.dumps(json.loads(aird("info", tmp_path / "part.aird", "--json").stdout))
    assert sorted(it.name for it in tmp_path.iterdir()) == [
        "part.aird",
        "part.aird.json",
        part.name,
    ]


@pytest.mark.parametrize("suffix", [".mzML", ".mzXML", ".mgf"])
def test_each_text_format_says_that_it_is_a_subset(aird, dia, tmp_path, suffix):
    part = tmp_path / f"part{suffix}"
    aird("convert", dia.with_suffix(".aird"), "-o", part, "--ms-level", 2, "--mz", "500:510")
    found = judges.spectra(part)
    assert len(found) == 80 and all(((it["m/z array"] - 505) ** 2 <= 25).all() for it in found)
    assert "subset" in part.read_text()


def test_only_the_tiles_that_are_needed_are_read(aird, aird_binary, dia, tmp_path):
    data = bytearray(dia.with_suffix(".aird").read_bytes())
    data[len(data) // 2] ^= 1
    damaged = tmp_path / "damaged.aird"
    damaged.write_bytes(data)
    aird("convert", damaged, "-o", tmp_path / "whole.aird", "--mz", "1:", status=1)
    # The damaged tile has one range of m/z and one of time, so it misses one of each pair.
    last = seconds(judges.spectra(dia)[-2])
    for pair in [("--mz=:300", "--mz=1100:"), ("--rt=:3", f"--rt={last}:")]:
        command = [aird_binary, "convert", damaged, "-fo", tmp_path / "part.aird"]
        outcomes = [subprocess.run([*command, it], capture_output=True, check=False) for it in pair]
        assert any(done.returncode == 0 for done in outcomes), pair


@pytest.mark.parametrize(
    "name",
    ["faims.mzML", "numpress_linear_slof_zlib.mzML", "mzxml21_nested_lcq.mzXML"]
    + ["waters_dda_function_order.mzML", "leco_paramgroups_bom.mzML"],
)
def test_real_runs_stay_valid(aird, shared_data, tmp_path, name):
    source = shared_data / "runs" / name
    stored, part = tmp_path / "run.aird", tmp_path / f"part{judges.suffix(source)}"
    aird("convert", source, "--lossless", "-o", stored)
    records = judges.spectra(source)
    highest = max(map(level, records))
    middle = float(np.median(np.concatenate([it["m/z array"] for it in records])))
    flags = ["--ms-level", highest, "--mz", f"{middle}:", "--arrays", "zlib"]
    aird("convert", stored, "-o", part, *flags)
    assert_is_part(source, part, lambda it: level(it) == highest, (middle, np.inf))
    assert_is_consistent(part)
    if name.endswith(".mzML") and not judges.schema_errors(source, shared_data):
        assert not judges.schema_errors(part, shared_data)


def trace(id, *children):
    arrays = [array(TIME, [0, 1, 2], unit=MINUTE), array(INTENSITY, [5, 6, 7])]
    return chromatogram(id, arrays, *children, length=3)


def transition(id, q1, q3):
    product = element("product", element("isolationWindow", *isolation(q3)))
    return trace(id, term(1001473), term(POSITIVE), precursor(*isolation(q1)), product)


@pytest.mark.parametrize(
    ("flags", "left"),
    [
        (["--rt", "1min:"], ["TIC", "UV", "a", "b"]),
        (["--mz", "150:250"], ["UV", "a"]),
        (["--precursor", 600.1], ["UV", "b"]),
        (["--ms-level", 1], ["UV"]),
        (["--polarity", "negative"], ["UV"]),
    ],
)
def test_stored_chromatograms_stay_only_if_true(convert, flags, left):
    traces = [trace("TIC", term(1000235)), trace("UV", term(1000812))]
    traces += [transition("a", 500, 200), transition("b", 600, 300)]
    run = convert(mzml(spectrum(term(NEGATIVE), scan(70)), chromatograms=traces))
    found = judges.chromatograms(run.export(*flags))
    assert [it["id"] for it in found] == left
    assert ("TIC" in run.messages) == ("TIC" not in left)
    for it in found:
        assert it["intensity array"].tolist() == ([6, 7] if flags[0] == "--rt" else [5, 6, 7])


def test_a_scan_with_nothing_left_stays_and_claims_nothing(convert):
    sums = term(TIC, 30), term(BASE_MZ, 200.25), term(BASE_INTENSITY, 20)
    window = element("scanWindow", term(1000501, 50), term(1000500, 900))
    ranged = scan(1, element("scanWindowList", window, count=1))
    run = convert(mzml(spectrum(*sums, ranged), chromatograms=[trace("TIC", term(1000235))]))
    path = run.export("--mz", "300:400")
    text = path.read_text()
    assert all(it in text for it in [term(TIC, 0), term(1000501, 300), term(1000500, 400)])
    assert not any(it in text for it in [str(BASE_MZ), str(BASE_INTENSITY), "<chromatogramList"])


@pytest.mark.parametrize("flags", [[], ["--lossless"]])
def test_what_the_markup_says_of_single_points_follows_them(convert, flags):
    labels = binary(b"c\0a\0b\0", term(1001479), term(PLAIN), term(1000786, "label"))
    noise = array(1002743, [1, 2, 3])
    arrays = [*peaks([300, 100, 200], [3, 1, 2]), labels, noise]
    run = convert(mzml(spectrum(arrays=arrays, length=3)), *flags)
    text = run.export("--mz", "150:").read_text()
    kept = b"c\0b\0" if flags else b"b\0c\0"
    assert base64.b64encode(kept).decode() in text and 'arrayLength="3"' in text

    lines = "BEGIN IONS\nPEPMASS=500\n100 1\n200 2 y1\n300 3 y2\n400 4\nEND IONS\n"
    run = convert(lines, *flags, name="run.mgf")
    assert "PEPMASS=500\n300 3 y2\n400 4\nEND" in run.export("--mz", "250:").read_text()


@pytest.mark.parametrize("flag", ["--rt=1e6:", "--ms-level=3", "--precursor=5000", "--polarity=-"])
def test_an_empty_subset_is_an_error(aird, dia, tmp_path, flag):
    done = aird("convert", dia.with_suffix(".aird"), "-o", tmp_path / "part.mzML", flag, status=1)
    assert "nothing in the run has" in done.stderr and list(tmp_path.iterdir()) == []


def test_python_takes_the_same_filters(dia, tmp_path):
    package = pytest.importorskip("aird")
    options = {"rt": (None, 30), "mz": (500, 600), "ms_level": 1, "polarity": "positive"}
    with pytest.warns(match="TIC"):
        package.convert(dia, tmp_path / "part.mzML", **options)
    assert_is_part(
        dia, tmp_path / "part.mzML", lambda it: level(it) == 1 and seconds(it) <= 30, (500, 600)
    )


def test_a_table_of_points_says_that_it_is_a_subset(aird, dia, tmp_path):
    aird("convert", dia.with_suffix(".aird"), "-o", tmp_path / "part.parquet", "--mz", "400:600")
    said = pyarrow.parquet.read_metadata(tmp_path / "part.parquet").metadata
    assert b"400 to 600" in said[b"aird change"]
    assert said[b"aird precision"] == b"lossless"
