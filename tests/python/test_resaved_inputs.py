"""Files saved again as editors and Windows save them give the same values, and come back."""

import gzip
import hashlib
import re

import pytest
from handmade import (
    Converted,
    isolation,
    mzml,
    mzxml,
    old_scan,
    pairs,
    peaks,
    precursor,
    scan,
    spectrum,
)

POINTS = [(100.5 + step, 10 * step) for step in range(30)]
MZ, INTENSITY = zip(*POINTS, strict=True)
ION = '<precursorMz precursorIntensity="1">500.5</precursorMz>'
LINES = "".join(f"{mz} {intensity}\n" for mz, intensity in POINTS)
FRAGMENTS = spectrum(
    scan(1.5),
    level=2,
    precursors=[precursor(*isolation(500.5))],
    arrays=peaks(MZ, INTENSITY),
    length=30,
    id="well=é{number}",
)
SOURCES = {
    "mzML": (mzml(FRAGMENTS, FRAGMENTS), "well=é2"),
    "mzXML": (
        mzxml(*[old_scan(n, ION, pairs(POINTS), level=2, count=30) for n in (1, 2)], name="é.raw"),
        "scan=2",
    ),
    "mgf": (
        "".join(
            f"BEGIN IONS\nTITLE=é {n}\nPEPMASS=500.5\nRTINSECONDS=1.5\n{LINES}END IONS\n\n"
            for n in (1, 2)
        ),
        "é 2",
    ),
}


def declared(text, name):
    return text.replace('encoding="utf-8"', f'encoding="{name}"')


def wrapped(text, separator):
    def wrap(found):
        return separator + separator.join(re.findall(".{1,76}", found[0])) + separator

    return re.sub(r"(?<=>)[A-Za-z0-9+/=]{100,}(?=<)", wrap, text)


ANY_FORMAT = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "latin-1": lambda text: declared(text, "ISO-8859-1").encode("latin-1"),
    "latin-1 declared only": lambda text: declared(text, "ISO-8859-1"),
    "utf-16": lambda text: declared(text, "UTF-16").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "indented": lambda text: text.replace("\n", " \n\t  "),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "no last newline": str.rstrip,
}
XML_ONLY = {
    "one line": lambda text: text.replace("\n", ""),
    "single quotes": lambda text: text.replace('"', "'"),
    "spaced attributes": lambda text: text.replace('="', ' = "').replace('" ', '"\n '),
    "prefixes": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1ms:", text).replace("xmlns=", "xmlns:ms="),
    "comments": lambda text: text.replace(">\n<", '><!-- <spectrum> <scan num="9"> --><'),
    "references": lambda text: text.replace("é", "&#xE9;"),
    "open and close": lambda text: re.sub(r"<(\w+)([^<>]*)/>", r"<\1\2></\1>", text),
    "wrapped": lambda text: wrapped(text, "\r\n    "),
    "wrapped with references": lambda text: wrapped(text, "&#13;\n"),
    "cdata": lambda text: re.sub(r"(?<=>)([A-Za-z0-9+/=]{100,})(?=<)", r"<![CDATA[\1]]>", text),
    "doctype": lambda text: text.replace("?>", "?><!DOCTYPE run>", 1),
    "no declaration": lambda text: text.split("\n", 1)[1],
}
CASES = [
    (kind, way) for kind in SOURCES for way in ANY_FORMAT | ({} if kind == "mgf" else XML_ONLY)
]


def assert_values(run, id):
    found = run[1]
    assert (found["id"], found["ms_level"], found["rt"]) == (id, 2, 1.5)
    assert 500.5 in found["precursors"][0].values()
    assert list(zip(found["mz"], found["intensity"], strict=True)) == POINTS


@pytest.mark.parametrize(("kind", "way"), CASES)
def test_resaved(aird, tmp_path, kind, way):
    text, id = SOURCES[kind]
    run = Converted(aird, tmp_path, (ANY_FORMAT | XML_ONLY)[way](text), name=f"run.{kind}")
    assert "warning" not in run.messages
    assert_values(run, id)
    assert run.returns_exactly()
    aird("verify", run.path, "--source", run.export())


@pytest.mark.parametrize("kind", SOURCES)
def test_names_do_not_matter(aird, tmp_path, kind):
    text, id = SOURCES[kind]
    folder = tmp_path / "Données 試料"
    folder.mkdir()
    halves = gzip.compress(text[:99].encode()) + gzip.compress(text[99:].encode())
    for name, content in (("É.MZML", text), ("download", halves), ("run.mgf.gz", text)):
        assert_values(Converted(aird, folder, content, name=name), id)


def test_the_index_of_utf_16_counts_its_bytes(aird, tmp_path):
    data = Converted(aird, tmp_path, SOURCES["mzML"][0].encode("utf-16")).export().read_bytes()
    text = data.decode("utf-16")
    offsets = [int(offset) for offset in re.findall(r">(\d+)</offset>", text)]
    assert [data[offset : offset + 18].decode("utf-16-le") for offset in offsets] == [
        "<spectrum"
    ] * 2
    checksum = re.search("<fileChecksum>(.*)<", text)
    assert hashlib.sha1(text[: checksum.start(1)].encode("utf-16")).hexdigest() == checksum[1]


def test_a_declared_code_page_is_used(aird, tmp_path):
    text = declared(mzml(spectrum(id="проба=1")), "windows-1251").encode("cp1251")
    assert Converted(aird, tmp_path, text)[0]["id"] == "проба=1"
