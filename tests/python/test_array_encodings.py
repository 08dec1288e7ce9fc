"""Every array type and encoding goes in and comes back, and export adds no error."""

import base64
import re
import zlib

import judges
import numpy as np
import pynumpress
import pytest
import zstandard as zstd
from handmade import (
    INTENSITY,
    MZ,
    PLAIN,
    TYPES,
    ZLIB,
    array,
    binary,
    mzml,
    mzxml,
    old_scan,
    pairs,
    peaks,
    spectrum,
    term,
)
from pyteomics import mzmlb

RANDOM = np.random.default_rng(1)
MASSES = np.sort(RANDOM.uniform(100, 2000, 300))
COUNTS = RANDOM.lognormal(5, 3, 300) * (RANDOM.random(300) > 0.2)


def payloads(path):
    return [
        base64.b64decode(text) for text in re.findall("<binary>(.*?)</binary>", path.read_text())
    ]


def shuffled(values):
    return values.view("u1").reshape(len(values), -1).T.tobytes()


def dictionary(values):
    distinct, indices = np.unique(values, return_inverse=True)
    header = np.array([16 + distinct.nbytes, len(distinct)], "<u8").tobytes()
    return (
        header
        + shuffled(distinct)
        + shuffled(indices.astype("u1" if len(distinct) <= 256 else "<u2"))
    )


def with_intensities(payload, *terms):
    arrays = [array(MZ, MASSES), binary(payload, *map(term, terms), term(INTENSITY))]
    return mzml(spectrum(arrays=arrays, length=len(MASSES)))


@pytest.mark.parametrize("dtype", ["<f4", "<f8", "<i4", "<i8"])
@pytest.mark.parametrize(
    ("compression", "arrange", "codec"),
    [
        (1003780, np.ndarray.tobytes, zstd),
        (1003781, shuffled, zstd),
        (1003782, dictionary, zstd),
        (1003088, np.ndarray.tobytes, zlib),
    ],
)
def test_byte_encodings(convert, dtype, compression, arrange, codec):
    values = (COUNTS + np.arange(300)).astype(dtype)
    run = convert(with_intensities(codec.compress(arrange(values)), TYPES[dtype], compression))
    assert run[0]["intensity"] == values.tolist()
    assert codec.decompress(payloads(run.export())[1]) == arrange(values)


@pytest.mark.parametrize("dtype", ["<f4", "<f8"])
@pytest.mark.parametrize(
    ("compression", "undo"), [(1003089, mzmlb.delta_predict), (1003090, mzmlb.linear_predict)]
)
@pytest.mark.parametrize("mode", [[], ["--lossless"]])
def test_prediction(convert, dtype, compression, undo, mode):
    residuals = COUNTS.astype(dtype)
    run = convert(
        with_intensities(zlib.compress(residuals.tobytes()), TYPES[dtype], compression), *mode
    )
    assert run[0]["intensity"] == undo(residuals).tolist()
    back = run.export()
    values = np.frombuffer(zlib.decompress(payloads(back)[1]), dtype)
    is_predicted = f"MS:{compression}" in back.read_text()
    assert is_predicted or (not mode and "plain floats" in run.messages)
    assert (undo(values) if is_predicted else values).tolist() == undo(residuals).tolist()


NUMPRESS = {
    "linear": (
        pynumpress.encode_linear(np.sort(COUNTS), 10.0),
        pynumpress.decode_linear,
        1002312,
        1002746,
        1003783,
    ),
    "pic": (pynumpress.encode_pic(COUNTS), pynumpress.decode_pic, 1002313, 1002747, 1003784),
    "slof": (
        pynumpress.encode_slof(COUNTS, 3000.0),
        pynumpress.decode_slof,
        1002314,
        1002748,
        1003785,
    ),
}


@pytest.mark.parametrize("name", NUMPRESS)
def test_numpress_alone_and_compressed(convert, name):
    encoded, decode, alone, with_zlib, with_zstd = NUMPRESS[name]
    for terms, codec in (
        ([alone], None),
        ([alone, ZLIB], zlib),
        ([with_zlib], zlib),
        ([with_zstd], zstd),
    ):
        run = convert(
            with_intensities(
                codec.compress(bytes(encoded)) if codec else bytes(encoded), 1000523, *terms
            )
        )
        assert run[0]["intensity"] == decode(encoded).tolist()
        back = payloads(run.export())[1]
        assert (codec.decompress(back) if codec else back) == bytes(encoded)


def test_half_floats(convert):
    values = np.array([6e-8, -65504], "<f2")
    run = convert(mzml(spectrum(arrays=[peaks()[0], array(INTENSITY, values, "<f2")])))
    assert run[0]["intensity"] == values.tolist()
    assert run.returns_exactly()


@pytest.mark.parametrize(
    ("dtype", "nan"), [("<f4", b"\x01\x00\x80\xff"), ("<f8", b"\x01\0\0\0\0\0\xf0\x7f")]
)
def test_negative_zero_and_nan_keep_their_bits(convert, dtype, nan):
    payload = np.array([5, -0.0, np.inf, 0, -3], dtype).tobytes() + nan
    arrays = [
        binary(payload, term(TYPES[dtype]), term(PLAIN), term(kind))
        for kind in (MZ, INTENSITY, 1000517)
    ]
    assert convert(mzml(spectrum(arrays=arrays, length=6))).returns_exactly()


def test_what_the_model_cannot_hold_follows_its_points(convert):
    large = [2**62 + 1, 2**62 + 2, 2**62 + 3]
    arrays = [
        *peaks([300, 200, 100], [3, 0, 1]),
        binary(b"c\0bb\0\0", term(1001479), term(PLAIN), term(1000786, "label")),
        array(1000786, large, "<i8", value="key"),
        array(1002743, [9, 8, 7]),
        array(1000786, [1], value="own length", arrayLength=1),
    ]
    text = mzml(spectrum(arrays=arrays, length=3))
    unmoved = [np.array([9.0, 8, 7]).tobytes(), np.array([1.0]).tobytes()]
    assert payloads(convert(text).export())[2:] == [
        b"\0bb\0c\0",
        np.array(large[::-1]).tobytes(),
        *unmoved,
    ]
    run = convert(text, "--drop-zeros")
    packed = payloads(run.export("--arrays", "zlib"))[2:]
    assert list(map(zlib.decompress, packed)) == [
        b"\0c\0",
        np.array(large[::-2]).tobytes(),
        *unmoved,
    ]
    assert run.returns_exactly()


@pytest.mark.parametrize(
    ("name", "compression"),
    [("plain", PLAIN), ("zlib", ZLIB), ("zstd", 1003780), ("numpress", 1002746)],
)
def test_choice_of_arrays(convert, shared_data, name, compression):
    run = convert(
        mzml(
            spectrum(arrays=peaks(MASSES, COUNTS, packed=True), length=300),
            spectrum(arrays=peaks([], []), length=0),
        ),
        "--lossless",
    )
    back = run.export("--arrays", name)
    judges.check_index(back)
    assert judges.schema_errors(back, shared_data) == ""
    assert f"MS:{compression}" in back.read_text()
    if name == "zstd":
        unpacked = [zstd.decompress(payload) for payload in payloads(back)[:2]]
        assert unpacked == [MASSES.tobytes(), COUNTS.astype("<f4").tobytes()]
        return
    found, is_lossy = judges.spectra(back)[0], name == "numpress"
    assert ("Numpress rounds" in run.messages) == is_lossy
    np.testing.assert_allclose(found["m/z array"], MASSES, rtol=0, atol=2e-6 * is_lossy)
    np.testing.assert_allclose(
        found["intensity array"] + 1.0, COUNTS.astype("f4") + 1.0, rtol=2e-4 * is_lossy
    )


def sources():
    both = np.column_stack([MASSES, COUNTS])
    for dtype in ("<f4", "<f8", "<i4"):
        arrays = [array(MZ, MASSES, dtype.replace("i", "f")), array(INTENSITY, COUNTS, dtype)]
        yield pytest.param(mzml(spectrum(arrays=arrays, length=300)), ".mzML", id=dtype)
    linear = "MS-Numpress linear prediction compression"
    slof = "MS-Numpress short logged float compression"
    arrays = [
        binary(
            bytes(pynumpress.encode_linear(MASSES, 1.7e6)),
            term(1000523),
            term(1002312, name=linear),
            term(MZ),
        ),
        binary(
            bytes(NUMPRESS["slof"][0]), term(1000523), term(1002314, name=slof), term(INTENSITY)
        ),
    ]
    yield pytest.param(mzml(spectrum(arrays=arrays, length=300)), ".mzML", id="numpress")
    yield pytest.param(
        mzxml(old_scan(1, pairs(both, packed=True), count=300)), ".mzXML", id="mzXML"
    )
    lines = "".join(f"{mz:.7f}\t{count:.1f}\n" for mz, count in both)
    yield pytest.param(f"BEGIN IONS\nPEPMASS=500\n{lines}END IONS\n", ".mgf", id="MGF")


@pytest.mark.parametrize(("text", "suffix"), list(sources()))
@pytest.mark.parametrize(
    ("flags", "mz_error", "absolute", "relative"),
    [
        ("--drop-zeros", 0.5e-6, 0, 0),
        ("--mz-decimals 4 --intensity-decimals 0", 0.5e-4, 0.5, 0),
        ("--mz-error 1e-4 --intensity-error 1e-2 --drop-zeros", 1e-4, 0, 1e-2),
    ],
)
def test_bounds_hold_in_the_exported_file(
    convert, text, suffix, flags, mz_error, absolute, relative
):
    run = convert(text, *flags.split(), name="run" + suffix)
    back = run.export()
    (ours,), (theirs,) = judges.spectra(back), judges.spectra(run.source)
    kept = (theirs["intensity array"] != 0) | ("--drop-zeros" not in flags)
    mz, intensity = (theirs[name][kept].astype("f8") for name in ("m/z array", "intensity array"))
    np.testing.assert_allclose(ours["m/z array"].astype("f8"), mz, rtol=0, atol=mz_error)
    np.testing.assert_allclose(
        ours["intensity array"].astype("f8"), intensity, rtol=relative, atol=absolute
    )
    if suffix != ".mgf":
        assert ours.get("defaultArrayLength", ours.get("peaksCount")) == len(mz)
        judges.check_index(back)


def test_mzxml_content_types(convert):
    apart = [
        pairs(values, kind=kind)
        for kind, values in (("m/z", [200, 100]), ("intensity", [2, 1]), ("charge", [4, 3]))
    ]
    ruler = pairs([-1, 100, 0.5, 7, 8, -1, 300, 1, 9], kind="m/z ruler")
    nil = '<peaks xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"/>'
    scans = (
        old_scan(1, *apart, time="PT5M3S"),
        old_scan(2, ruler, count=3),
        old_scan(3, pairs([0, 0]), count=0),
        old_scan(4, nil, count=0),
    )
    expected = [[(100, 1), (200, 2)], [(100, 7), (100.5, 8), (300, 9)], [], []]
    run = convert(mzxml(*scans), name="run.mzXML")
    assert [run.points(index) for index in range(4)] == expected
    assert (run[0]["rt"], run[0]["arrays"][0]["values"], run[0]["representation"]) == (
        303,
        [3, 4],
        "centroid",
    )
    exported = run.export("--arrays", "zlib").read_bytes()
    assert run.returns_exactly()
    again = convert(exported, name="run.mzXML")
    assert [again.points(index) for index in range(4)] == expected


def test_mgf_columns_follow_their_peaks(convert):
    head = "CHARGE=2+\n# comment\nBEGIN IONS\nTITLE=a=b\nPEPMASS=500.5 1e3\nRTINSECONDS=10-12\n"
    lines = ["300.10 3 1+\n", "200.20\t2.50 y2 -H2O\n", "100.30 0 2-\n", "50\n"]
    run = convert(head + "".join(lines) + "END IONS", name="run.mgf")
    assert run.points() == [(50, 1), (100.3, 0), (200.2, 2.5), (300.1, 3)]
    assert (run[0]["id"], run[0]["rt"], run[0]["precursors"][0]["charge"]) == ("a=b", 10, 2)
    assert run[0]["arrays"][0]["values"] == [0, -2, 0, 1]
    assert run.export().read_text() == head + "".join(lines[::-1]) + "END IONS"
    assert run.returns_exactly()
