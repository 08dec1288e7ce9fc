"""Other people's readers, and checks of exported files that share no code with the product."""

import gzip
import hashlib
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from lxml import etree
from psims.controlled_vocabulary.controlled_vocabulary import load_psims, obo_cache
from pyteomics import mgf, mzml, mzxml

obo_cache.use_remote = False
VOCABULARY = load_psims()
NARROW_NUMPRESS = rb'MS:1000521" name="32-bit float"([^>]*>\s*<[^>]*MS-Numpress)'
INDEX_PARTS = {"indexList", "indexListOffset", "fileChecksum", "index", "indexOffset", "sha1"}


def content(path):
    data = path.read_bytes()
    return gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data


def suffix(path):
    return "." + path.name.removesuffix(".gz").rsplit(".", 1)[1]


def spectra(path):
    """Each spectrum as pyteomics reads it."""
    # Numpress decodes to 64 bits, which pyteomics would narrow to the stated type.
    data = io.BytesIO(re.sub(NARROW_NUMPRESS, rb'MS:1000523" name="64-bit float"\1', content(path)))
    if suffix(path) == ".mgf":
        return list(mgf.MGF(io.TextIOWrapper(data, "utf-8"), read_charges=False))
    if suffix(path) == ".mzXML":
        return sorted(mzxml.MzXML(data, use_index=False), key=lambda scan: int(scan["num"]))
    return list(mzml.MzML(data, use_index=False, cv=VOCABULARY, huge_tree=True))


def chromatograms(path):
    if suffix(path) != ".mzML":
        return []
    reader = mzml.MzML(io.BytesIO(content(path)), use_index=False, cv=VOCABULARY)
    return list(reader.iterfind("chromatogram"))


def arrays(record):
    return {key: value for key, value in record.items() if isinstance(value, np.ndarray)}


def axis(record):
    return record.get("m/z array", record.get("wavelength array", np.empty(0)))


def in_mz_order(record):
    order = np.argsort(axis(record), kind="stable")
    return {
        key: values[order] if len(values) == len(order) else values
        for key, values in arrays(record).items()
    }


def same_bits(first, second):
    return np.asarray(first, "f8").tobytes() == np.asarray(second, "f8").tobytes()


def outline(path):
    """Every element, attribute and text, but for the arrays' bytes and the index."""
    parser = etree.XMLParser(huge_tree=True, remove_comments=True)
    root = etree.fromstring(content(path), parser)
    if etree.QName(root).localname == "indexedmzML":
        root = root[0]
    for child in list(root):
        if etree.QName(child).localname in INDEX_PARTS:
            root.remove(child)
    return [
        (
            node.tag,
            len(node),
            [item for item in node.items() if item[0] not in ("encodedLength", "compressedLen")],
            "" if node.tag.endswith(("binary", "peaks")) else (node.text or "").strip(),
        )
        for node in root.iter(etree.Element)
    ]


def check_index(path):
    """Every record has an offset that points at it, and the checksum is right."""
    data = content(path)
    tags = re.finditer(rb"<!--.*?-->|<(spectrum\s|chromatogram\s|scan\s+num)", data, re.S)
    starts = [tag.start() for tag in tags if tag[1]]
    entries = re.findall(rb'<offset id(?:Ref)?="([^"]*)"[^>]*>(\d+)<', data)
    assert [int(offset) for _, offset in entries] == starts
    for name, offset in entries:
        assert b'="' + name + b'"' in data[int(offset) : data.index(b">", int(offset))]
    offset = int(re.search(rb"<index(?:List)?Offset>(\d+)<", data)[1])
    assert data[offset:].startswith((b"<indexList ", b"<index "))
    checksum = re.search(rb"<(?:fileChecksum|sha1)>([0-9a-f]{40})<", data)
    assert hashlib.sha1(data[: checksum.start(1)]).hexdigest().encode() == checksum[1]
    for length, text in re.findall(rb'encodedLength="(\d+)".*?<binary ?/?>([^<]*)', data, re.S):
        assert int(length) == len(text.strip())


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def schema_errors(path, shared_data):
    """What xmllint objects to; empty for a valid file."""
    data = content(path)
    schema = "mzML_idx_1_10.xsd" if b"<indexedmzML" in data[:1000] else "mzML_1_10.xsd"
    command = [tool("xmllint"), "--huge", "--noout", "--nonet"]
    command += ["--schema", shared_data / "xsd" / schema, "-"]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    return done.stderr.decode(errors="replace")[:2000] if done.returncode else ""
