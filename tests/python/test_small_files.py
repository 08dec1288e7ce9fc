"""A small file cannot cost much memory, whatever it claims. The files are built here, by hand."""

import json
import struct
import subprocess
import sys
import zlib

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's peak memory")
MOST_MIB = 300
# The peak of a child includes what its parent had when it forked, so the parent must be small.
MEASURE = """import resource, subprocess, sys
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)
print(done.returncode, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)"""


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def signed(value):
    return varint(2 * value if value >= 0 else -2 * value - 1)


def each(values):
    return b"\x04\x00" + b"".join(map(signed, values)) if values else b""


def same(value):
    return b"\x00" + signed(value)


def counting(first, step=1):
    """A list of any length from two up, in three bytes."""
    return b"\x01" + signed(first) + signed(step)


def deflated(content):
    packed = zlib.compress(content, 9)
    return b"\x01" + varint(len(packed)) + packed + varint(len(content))


def constant_texts(text):
    return b"\x01" + same(0) + deflated(b"\x00" + varint(len(text)) + text)


def recipe(table_entries=0):
    mapping = b"\x04" + varint(table_entries) + struct.pack("<2d", 1, 1.00001)
    stream = (mapping if table_entries else b"\x00\x00") + b"\x00" + b"\x14\x00\x00\x00"
    return b"\x00\x02" + b"\x01a\x00\x00\x01b\x00\x00" + b"\x00" + stream * 4


def details(precursors=0, columns=0):
    """MS1 rows with so many precursors each, of whose numbers so many `columns` vary."""
    level = same(1) + b"\x02\x00" + same(1) + same(0)
    page = constant_texts(b"x") + same(0) * 4 + level + same(0) * 7 + same(precursors)
    if precursors:
        varying = same(1) + b"\x02\x00" + counting(1) + counting(0)
        page += varying * columns + same(0) * (7 - columns) + constant_texts(b"")
    return page


def build(pages, recipe_bytes, details_bytes, markup=None, edges=0):
    """A file of version 1 with a recipe, a stack and a page for every 256 empty spectra."""
    data = bytearray()

    def part(payload):
        data.extend(payload + struct.pack("<I", zlib.crc32(payload)))
        return len(data) - len(payload) - 4, len(payload) + 4

    def parts(places):
        return each([place[0] for place in places]) + each([place[1] for place in places])

    part(b"\x89AIRD\r\n\x1a" + struct.pack("<I", 1))
    numbers = list(range(pages))
    recipes = [part(recipe_bytes) for _ in numbers]
    if edges:
        part(bytes(edges + 1))
    directories = []
    for page in numbers:
        cut = varint(edges) + counting(256 * page) + counting(1 << 30) + same(1)
        tiles = cut if edges else b"\x00" + counting(256 * page) + same(0)
        directories.append(part(varint(255) + varint(255) + tiles + b"\x00"))
    catalog = varint(pages) + parts(recipes) + varint(pages) + same(1) + each(numbers)
    catalog += parts(directories) + varint(pages) + same(256)
    catalog += parts([part(same(page) + same(0) + same(0)) for page in numbers])
    catalog += parts([part(details_bytes) for _ in numbers])
    catalog += parts([part(markup) if markup else (0, 0) for _ in numbers]) + b"\x00"
    offset, length = part(catalog)
    block = {"ms_level": 1, "spectra": 256 * pages, "points": 0, "bytes": 0, "byte_range": [0, 0]}
    bounds = ["mz_error", "intensity_relative_error", "intensity_absolute_error"]
    index = {
        "format": "aird",
        "version": 1,
        "requires": [],
        "description": {},
        "precision": dict.fromkeys(bounds, 0) | {"drop_zeros": False, "keep_order": True},
        "codec": "zlib",
        "layers": 256,
        "spectra": 256 * pages,
        "points": 0,
        "chromatograms": 0,
        "blocks": [block],
        "sections": [{"name": "catalog", "offset": offset, "length": length}],
    }
    part(struct.pack("<2Q", *part(deflated(json.dumps(index).encode()))))
    return bytes(data) + b"AIRD END"


FILES = {
    "tables in recipes": (lambda: build(20, recipe(1 << 20), details()), 0),
    "precursors in pages": (lambda: build(30, recipe(), details(1024, 7)), 0),
    "directories that share tiles": (lambda: build(700, recipe(), details(), edges=65535), 1),
}


def measure(*command):
    measuring = [sys.executable, "-c", MEASURE, *map(str, command)]
    done = subprocess.run(measuring, capture_output=True, text=True, check=True)
    status, mib = map(int, done.stdout.split())
    return status, mib, done.stderr


@pytest.mark.parametrize("name", FILES)
def test_verifying_takes_little_memory(aird_binary, tmp_path, name):
    make, expected = FILES[name]
    (tmp_path / "run.aird").write_bytes(make())
    status, mib, messages = measure(aird_binary, "verify", tmp_path / "run.aird")
    assert status == expected, messages
    assert mib < MOST_MIB


def test_one_long_template_is_not_printed_for_a_whole_page_at_once(aird_binary, tmp_path):
    markup = constant_texts(b" " * (3 << 20))
    (tmp_path / "run.aird").write_bytes(build(1, recipe(), details(), markup))
    command = ["convert", tmp_path / "run.aird", "-o", tmp_path / "again.aird"]
    status, mib, messages = measure(aird_binary, *command)
    assert status == 0, messages
    assert mib < MOST_MIB
