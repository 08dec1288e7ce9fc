"""Synthetic versions of 33 inputs that broke other tools."""

import base64
import json
import re
import zlib

import judges
import numpy as np
import pynumpress
import pytest
from handmade import (
    INTENSITY,
    MINUTE,
    MOBILITY,
    MZ,
    PLAIN,
    TIME,
    ZLIB,
    array,
    binary,
    chromatogram,
    element,
    isolation,
    mzml,
    mzxml,
    old_scan,
    pairs,
    peaks,
    precursor,
    reference,
    scan,
    spectrum,
    term,
)

POINTS = [(100.5, 10), (200.25, 20)]


def ms2(*window, ion=(), seconds=1):
    return spectrum(scan(seconds), level=2, precursors=[precursor(*window, ion=ion)])


def windows(run):
    return [block["window"] for block in run.info()["blocks"]]


def trace(run, mz, *flags):
    rows = run.rows("xic", "--mz", mz, "--tolerance", "10ppm", *flags)
    return [(float(row[1]), float(row[2])) for row in rows]


def linear(values):
    return bytes(pynumpress.encode_linear(np.array(values), 1000.0))


def test_01_ms_level_in_a_group(convert):
    run = convert(mzml(spectrum(reference("g"), level=None), groups={"g": [term(1000511, 3)]}))
    assert run[0]["ms_level"] == 3
    assert run.returns_exactly()


def test_02_array_terms_in_a_group(convert):
    payload = zlib.compress(np.array([100.5, 200.25], "<f4").tobytes())
    arrays = [binary(payload, reference("mz")), peaks()[1]]
    groups = {"mz": [term(1000521), term(ZLIB), term(MZ)], "empty": []}
    run = convert(mzml(spectrum(reference("empty"), arrays=arrays), groups=groups))
    assert run.points() == POINTS
    for flags in ([], ["--arrays", "plain"]):
        assert list(judges.spectra(run.export(*flags))[0]["m/z array"]) == [100.5, 200.25]


def test_03_references_belong_to_the_enclosing_element(convert):
    scan_window = element("scanWindowList", element("scanWindow", reference("range")), count=1)
    groups = {"range": [term(1000501, 50), term(1000511, 9)], "window": isolation(500, 2, 3)}
    text = spectrum(
        scan(1, scan_window),
        reference("two"),
        level=None,
        precursors=[precursor(reference("window"))],
    )
    run = convert(mzml(text, groups=groups | {"two": [term(1000511, 2)]}))
    found = run[0]["precursors"][0]
    assert (
        run[0]["ms_level"],
        found["target_mz"],
        found["lower_offset"],
        found["upper_offset"],
    ) == (2, 500, 2, 3)


def test_04_zlib_of_nothing(convert):
    nothing = base64.b64decode("eJwDAAAAAAE=")
    arrays = [binary(nothing, term(1000523), term(ZLIB), term(kind)) for kind in (MZ, INTENSITY)]
    run = convert(mzml(spectrum(arrays=arrays, length=0)))
    assert run.points() == []
    assert run.returns_exactly()


def test_05_spectra_without_peaks(convert):
    closed = [text.replace("<binary></binary>", "<binary/>") for text in peaks([], [])]
    empty = [spectrum(arrays=arrays, length=0) for arrays in ([], peaks([], []), closed)]
    run = convert(mzml(*empty, spectrum()))
    assert [run.points(index) for index in range(4)] == [[], [], [], POINTS]
    assert run.returns_exactly()


def test_06_wrong_lengths_no_namespace_no_id_and_milliseconds(convert):
    text = mzml(spectrum(scan(1500, unit="UO:0000028"), length=10**15, id=None))
    text = re.sub(r'encodedLength="\d+"', 'encodedLength="3"', re.sub(' xmlns="[^"]*"', "", text))
    run = convert(text)
    assert (run.points(), run[0]["rt"], run[0]["id"]) == (POINTS, 1.5, "index=0")
    assert "stated number of points is wrong" in run.messages
    assert b'defaultArrayLength="2"' in run.export().read_bytes()
    assert run.returns_exactly()


def test_07_no_compression_term(convert):
    run = convert(mzml(spectrum()).replace(term(PLAIN), ""))
    assert run.points() == POINTS
    assert run.export("--arrays", "plain").read_text().count("MS:1000576") == 2


def test_08_numpress_under_another_type(convert):
    counts = bytes(pynumpress.encode_pic(np.array([10.0, 20.0])))
    arrays = [
        binary(linear([100.5, 200.25]), term(1000521), term(1002312), term(MZ)),
        binary(counts, term(1000519), term(1002313), term(PLAIN), term(INTENSITY)),
    ]
    run = convert(mzml(spectrum(arrays=arrays)))
    assert run.points() == POINTS
    assert run.returns_exactly()


def test_09_newer_terms(convert, aird, tmp_path):
    mz = binary(zlib.compress(linear([100.5, 200.25])), term(1000523), term(1002746), term(MZ))
    text = mzml(spectrum(term(1999999, "kept"), arrays=[mz, peaks()[1]]))
    run = convert(text)
    assert run.points() == POINTS
    assert term(1999999, "kept") in run.export().read_text()
    run.source.write_text(text.replace(term(1002746), term(1999998, name="quantum compression")))
    assert "MS:1999998 (quantum compression)" in aird("convert", run.source, "-f", status=1).stderr


def test_10_tic_with_an_integer_array(convert):
    arrays = [
        array(TIME, [1, 2], unit=MINUTE),
        peaks()[1],
        array(1000786, [1, 2], "<i8", value="ms level"),
    ]
    run = convert(mzml(spectrum(), chromatograms=[chromatogram("TIC", arrays)]))
    assert run.rows("chromatogram", "--id", "TIC") == [
        ["TIC", "60", "10", "1"],
        ["TIC", "120", "20", "2"],
    ]
    assert run.returns_exactly()


def test_11_integer_intensities(convert):
    run = convert(mzml(spectrum(arrays=[peaks()[0], array(INTENSITY, [-7, 2**31 - 1], "<i4")])))
    assert run.points() == [(100.5, -7), (200.25, 2**31 - 1)]
    assert run.returns_exactly()


def test_12_peaks_in_order_of_intensity(convert):
    arrays = [*peaks([300, 100, 200], [30, 20, 10]), array(1000516, [3, 1, 2], "<i4")]
    run = convert(mzml(spectrum(scan(1), arrays=arrays, length=3)))
    assert run.points() == [(100, 20), (200, 10), (300, 30)]
    assert run[0]["arrays"][0]["values"] == [1, 2, 3]
    assert trace(run, 100) == [(1, 20)]
    assert run.returns_exactly()


def test_13_a_few_mz_out_of_order(convert):
    run = convert(
        mzml(spectrum(arrays=peaks([100, 150.002, 150.001, 200], [1, 2, 3, 4]), length=4))
    )
    assert run.points() == [(100, 1), (150.001, 3), (150.002, 2), (200, 4)]
    assert run.returns_exactly()


def test_14_combined_mobility_frames(convert):
    arrays = [*peaks([500, 600, 500, 400], [1, 2, 4, 8]), array(MOBILITY, [1.2, 1.2, 0.9, 0.9])]
    run = convert(mzml(spectrum(scan(1), arrays=arrays, length=4)))
    assert run[0]["arrays"][0]["values"] == [0.9, 1.2, 0.9, 1.2]
    assert (trace(run, 500), trace(run, 500, "--mobility", "0.8:1")) == ([(1, 5)], [(1, 4)])
    assert run.returns_exactly()


def test_15_selected_ion_of_zero(convert):
    run = convert(
        mzml(
            ms2(*isolation(500), ion=[term(1000744, 0.0)]),
            ms2(*isolation(0), ion=[term(1000744, 600)]),
        )
    )
    found = [run[index]["precursors"][0] for index in (0, 1)]
    assert [(it["target_mz"], it["selected_mz"]) for it in found] == [(500, None), (0, 600)]
    assert re.findall("PEPMASS=(.*)", run.export(suffix=".mgf").read_text()) == ["500", "600"]


def test_16_absolute_bounds_as_offsets(convert, tmp_path):
    text = mzml(*[ms2(*isolation(500, 499, 501), seconds=time) for time in range(40)])
    run = convert(text)
    assert run[0]["precursors"][0]["lower_offset"] == 499
    assert "--windows" in run.messages
    assert windows(run) == [{"target": 500, "bounds": None}]
    (tmp_path / "windows.tsv").write_text("lower\tupper\n490\t510\n510\t530\n")
    assert windows(convert(text, "--windows", tmp_path / "windows.tsv")) == [
        {"target": 500, "bounds": [490, 510]}
    ]


def test_17_negative_offsets(convert):
    notches = [precursor(*isolation(mz, -0.5, -0.5)) for mz in (400, 500, 600)]
    run = convert(mzml(spectrum(level=3, precursors=notches)))
    assert [(it["target_mz"], it["lower_offset"]) for it in run[0]["precursors"]] == [
        (400, -0.5),
        (500, -0.5),
        (600, -0.5),
    ]
    assert "windowWideness" not in run.export(suffix=".mzXML").read_text()


def test_18_no_offsets(convert):
    run = convert(
        mzml(
            ms2(*isolation(500)),
            ms2(term(1000794, 400), term(1000793, 425)),
            ms2(*isolation(600), term(1000023, 4)),
        )
    )
    found = [run[index]["precursors"][0] for index in range(3)]
    assert [(it["target_mz"], it["upper_offset"]) for it in found] == [
        (500, None),
        (412.5, 12.5),
        (600, 2),
    ]


def test_19_two_hundred_scans_at_one_time(convert):
    cycle = [
        spectrum(
            scan(5),
            level=2,
            precursors=[precursor(*isolation(600, 200, 200))],
            arrays=peaks([300], [bin]),
            length=1,
        )
        for bin in range(200)
    ]
    assert trace(convert(mzml(*cycle)), 300, "--precursor", 600) == [(5, bin) for bin in range(200)]


def test_20_faims_voltage_on_spectrum_or_scan(convert):
    run = convert(
        mzml(spectrum(term(1001581, -45), scan(1)), spectrum(scan(2, term(1001581, -60))))
    )
    assert [run[index]["faims_voltage"] for index in (0, 1)] == [-45, -60]
    assert trace(run, 100.5, "--faims=-60") == [(2, 10)]


def test_21_uv_spectra(convert):
    light = [array(1000617, [100.5, 254]), array(INTENSITY, [-1, 3])]
    uv = [spectrum(scan(2), level=level, arrays=light) for level in (None, 0, 1)]
    run = convert(
        mzml(spectrum(scan(1)), *uv, spectrum(term(1000804), level=None, arrays=light[1:]))
    )
    assert [run[index]["ms_level"] for index in range(5)] == [1, 0, 0, 0, 0]
    assert (run.points(1), trace(run, 100.5)) == ([(100.5, -1), (254, 3)], [(1, 10)])
    assert run.returns_exactly()


def test_22_chromatograms_only(convert):
    stages = (
        precursor(*isolation(124.1)),
        element("product", element("isolationWindow", *isolation(51.1))),
    )
    run = convert(
        mzml(
            chromatograms=[
                chromatogram("SRM", [array(TIME, [1, 2]), peaks()[1]], term(1000129), *stages)
            ]
        )
    )
    assert run.rows("chromatogram") == [["0", "SRM", "negative", "124.1", "51.1"]]
    judges.check_index(run.export())
    assert run.returns_exactly()


def test_23_ids_without_a_scan_number(convert, aird):
    ids = [f"sample=1 period=1 cycle=12 experiment={number}" for number in (14, 15, 15)]
    run = convert(mzml(*[spectrum(id=id) for id in ids]))
    assert [run[index]["id"] for index in range(3)] == ids
    assert (
        json.loads(aird("spectrum", run.path, "--id", ids[1], "--format", "json").stdout)["index"]
        == 1
    )
    assert re.findall(r'<scan num="(\d+)"', run.export(suffix=".mzXML").read_text()) == [
        "1",
        "2",
        "3",
    ]


def test_24_windows_1252_declared_as_utf_8(convert):
    run = convert(mzml(spectrum(id="well=5µl"), sample="5 µl").encode("cp1252"))
    assert (run[0]["id"], run.info()["description"]["sample"]) == ("well=5µl", "5 µl")
    assert run.returns_exactly()


def test_25_wide_characters_before_the_arrays(convert):
    run = convert(mzml(spectrum(id="file=a–b"), spectrum(), sample="試料–1"), name="a–b.mzML")
    assert run.points(1) == POINTS
    judges.check_index(run.export())


def test_26_byte_order_mark(convert):
    run = convert("\ufeff" + mzml(spectrum()))
    assert run.points() == POINTS
    assert run.export().read_bytes().startswith(b"\xef\xbb\xbf<?xml")
    judges.check_index(run.export())


def indexed(offset, checksum):
    declaration, document = mzml(spectrum()).split("\n", 1)
    index = element(
        "indexList",
        element("index", f'<offset idRef="scan=1">{offset}</offset>', name="spectrum"),
        count=1,
    )
    end = f"<indexListOffset>{offset}</indexListOffset><fileChecksum>{checksum}</fileChecksum>"
    return declaration + element(
        "indexedmzML", document, index, end, xmlns="http://psi.hupo.org/ms/mzml"
    )


def test_27_negative_offsets_in_the_index(convert):
    run = convert(indexed(-2147483000, "0" * 40))
    assert run.points() == POINTS
    judges.check_index(run.export())


@pytest.mark.parametrize("checksum", ["0", "d41d8cd98f00b204e9800998ecf8427e"])
def test_28_checksums_of_other_kinds(convert, checksum):
    run = convert(indexed(0, checksum))
    assert run.points() == POINTS
    judges.check_index(run.export())


def test_29_a_text_node_of_100_mb(convert):
    time = np.arange(9_400_000) / 4
    arrays = [array(TIME, time), array(INTENSITY, np.ones(len(time)), "<f4", packed=True)]
    assert len(arrays[0]) > 100e6
    run = convert(mzml(chromatograms=[chromatogram("long", arrays, length=len(time))]))
    assert arrays[0].encode() in run.export().read_bytes()


def test_30_mzxml_with_and_without_zlib(convert):
    scans = [
        old_scan(number, pairs(POINTS, precision, packed))
        for number, precision, packed in ((1, 32, False), (2, 64, True), (5, 32, False))
    ]
    run = convert(mzxml(*scans), name="run.mzXML")
    assert [run.points(index) for index in range(3)] == [POINTS] * 3
    assert re.findall('compressionType="(.*?)"', run.export().read_text()) == [
        "none",
        "zlib",
        "none",
    ]


def test_31_nested_scans(convert):
    def fragment(number, level, *children):
        ion = f'<precursorMz precursorIntensity="1" windowWideness="4">{number}00.5</precursorMz>'
        return old_scan(number, ion, pairs([number, 1]), *children, level=level, count=1)

    text = mzxml(
        old_scan(1, pairs(POINTS), fragment(2, 2, fragment(3, 3)), fragment(4, 2)),
        old_scan(5, pairs(POINTS)),
    )
    run = convert(text, name="run.mzXML")
    assert [(run[index]["id"], run[index]["ms_level"]) for index in range(5)] == [
        (f"scan={n}", level) for n, level in enumerate([1, 2, 3, 2, 1], 1)
    ]
    assert (
        run.points(2),
        run[2]["precursors"][0]["selected_mz"],
        run[2]["precursors"][0]["lower_offset"],
    ) == ([(3, 1)], 300.5, 2)
    assert run.returns_exactly()
    assert convert(text.replace("</scan>", ""), name="run.mzXML").points(4) == POINTS


def test_32_mzxml_cut_mid_scan(aird, tmp_path):
    text = mzxml(old_scan(1, pairs(POINTS)), old_scan(2, pairs(POINTS)))
    cut = text.rindex("</peaks>") - 5
    (tmp_path / "cut.mzXML").write_text(text[:cut])
    message = aird("convert", tmp_path / "cut.mzXML", status=1).stderr
    assert f'cut.mzXML: spectrum "scan=2": byte {cut}: the file is cut short' in message
    assert [path.name for path in tmp_path.iterdir()] == ["cut.mzXML"]


def test_33_a_newer_generation(convert, aird):
    run = convert(mzml(spectrum()))
    data = bytearray(run.path.read_bytes())
    data[8:12] = (7).to_bytes(4, "little")
    data[12:16] = zlib.crc32(data[:12]).to_bytes(4, "little")
    run.path.write_bytes(data)
    assert (
        "version 7"
        in aird("convert", run.path, "-o", run.path.with_suffix(".mgf"), status=1).stderr
    )
