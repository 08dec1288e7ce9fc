"""A second decoder for what `--compat` writes, as strict as upstream's SDKs about the index.

It shares no code with the Rust, and favours plainness over speed.
"""

import json
import struct
import zlib
from itertools import accumulate

import numpy as np
import zstandard

PER_SPECTRUM_LISTS = [
    "nums",
    "tics",
    "basePeakMzs",
    "basePeakIntensities",
    "activators",
    "energies",
    "polarities",
    "msTypes",
]


def varints(data, count):
    values, value, shift = [], 0, 0
    for byte in data:
        value, shift = value | (byte & 127) << shift, shift + 7
        if byte & 128:
            values.append(value)
            value, shift = 0, 0
    assert len(values) == count and value == 0 and len(data) % 4 == 0
    return values


def signed(values):
    return np.array([value % 2**32 for value in values], dtype=np.uint32).view(np.int32)


def read_vb(data):
    return varints(data[4:], struct.unpack_from("<I", data)[0])


def read_ibp(data):
    (count,) = struct.unpack_from("<I", data)
    values, at = [0], 4
    while (left := count + 1 - len(values)) >= 32:
        widths = data[at : at + 4][::-1] if left >= 128 else data[at : at + 1]
        at += 4
        for width in widths:
            bits = int.from_bytes(data[at : at + 4 * width], "little")
            at += 4 * width
            for place in range(32):
                stored = bits >> place * width & (1 << width) - 1
                values.append(stored if width == 32 else values[-1] + stored)
    for gap in varints(data[at + 4 * (0 < count < 32) :], left):
        values.append(values[-1] + gap)
    return signed(values[1:])


def read_combo(segment, methods):
    if not segment:
        return signed([])
    assert methods in (["IVB", "Zstd"], ["VB", "Zstd"])
    # Like the SDK, this needs the content size in the frame.
    values = read_vb(zstandard.ZstdDecompressor().decompress(segment))
    return signed(accumulate(values) if methods[0] == "IVB" else values)


def intensities(stored, precision):
    logarithms = np.minimum(stored, 0) / -100000
    return np.where(stored >= 0, stored, 2.0**logarithms) / precision


def segments(data, block, lists):
    """Each spectrum's or stack's segments, which must fill the block."""
    at = block["startPtr"]
    for lengths in zip(*(block[name] for name in lists), strict=True):
        edges = list(accumulate(lengths, initial=at))
        yield [data[start:end] for start, end in zip(edges, edges[1:], strict=False)]
        at = edges[-1]
    assert at == block["endPtr"]


def combo_block(data, index, block):
    codecs = {entry["target"]: entry for entry in index["compressors"]}
    mz, intensity, mobility = codecs["mz"], codecs["intensity"], codecs["mobility"]
    info = index["mobiInfo"]
    tims = info.get("type") == "TIMS"
    assert tims == index["type"].endswith("_PASEF")
    dictionary = read_combo(data[info["dictStart"] : info["dictEnd"]], ["IVB", "Zstd"])
    for parts in segments(data, block, ["mzs", "ints"] + ["mobilities"] * tims):
        points = {
            "mz": read_combo(parts[0], mz["methods"]) / mz["precision"],
            "intensity": intensities(
                read_combo(parts[1], intensity["methods"]), intensity["precision"]
            ),
        }
        if tims:
            positions = read_combo(parts[2], mobility["methods"])
            points["mobility"] = dictionary[positions] / mobility["precision"]
        yield points


def zdpd_block(data, index, block):
    codec = next(entry for entry in index["compressors"] if entry["target"] == "mz")
    stacked = "tags" in block
    for parts in segments(data, block, ["mzs"] + ["tags"] * stacked + ["ints"]):
        mz = read_ibp(zlib.decompress(parts[0])) / codec["precision"]
        floats = np.frombuffer(parts[-1] and zlib.decompress(parts[-1]), "<f4").astype(float)
        if not stacked:
            yield {"mz": mz, "intensity": floats}
            continue
        # SDK 1.1 is safe only with byte-wide tags, and counts a stack's layers by them.
        assert codec["digit"] == 8 and "stack" in codec["methods"] and all(np.diff(mz) >= 0)
        tags = np.frombuffer(zlib.decompress(parts[1]), np.uint8)
        counts = np.bincount(tags)
        assert counts.all()
        for layer, intensity in enumerate(np.split(floats, np.cumsum(counts)[:-1])):
            yield {"mz": mz[tags == layer], "intensity": intensity}


def load(path):
    return path.read_bytes(), json.loads(path.with_suffix(".json").read_text(encoding="ascii"))


def read_spectra(path, layout):
    """The spectra by their position in the source."""
    data, index = load(path)
    read_block, types = {
        "aird2": (combo_block, ["DDA", "DIA", "PRM", "DDA_PASEF", "DIA_PASEF"]),
        "stack-zdpd": (zdpd_block, ["DDA", "DIA_SWATH", "PRM"]),
    }[layout]
    assert index["type"] in types
    first, *others = index["indexList"]
    assert first["level"] == 1 and all(block["level"] == 2 for block in others)
    dda = index["type"].startswith("DDA")
    if dda:
        parents = [block["num"] for block in others]
        assert parents == sorted(set(parents)) and set(parents) <= {0, *first["nums"]}
    spectra = {}
    for block in index["indexList"]:
        count = len(block["rts"])
        assert all(len(block.get(name, [])) in (0, count) for name in PER_SPECTRUM_LISTS)
        assert all(isinstance(tic, int) for tic in block["tics"])
        windows = block.get("rangeList", [None])
        windows = windows if dda and block["level"] == 2 else windows * count
        rows = zip(
            block["nums"], block["rts"], windows, read_block(data, index, block), strict=True
        )
        for num, rt, window, points in rows:
            spectra[num] = {"level": block["level"], "rt": rt, "window": window, **points}
    return spectra


def read_chromatograms(path):
    """Each trace's times and intensities, by its id."""
    data, index = load(path)
    traces = index["chromatogramIndex"]
    for name in ["nums", "precursors", "products", "polarities", "activators", "energies", "cvs"]:
        assert len(traces[name]) == len(traces["ids"])
    return {
        name: (
            read_combo(times, ["IVB", "Zstd"]) / 100000,
            intensities(read_combo(values, ["VB", "Zstd"]), 1),
        )
        for name, (times, values) in zip(
            traces["ids"], segments(data, traces, ["rts", "ints"]), strict=True
        )
    }
