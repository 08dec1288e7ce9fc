"""Restores the source of a lossless Aird file, following section 12 of SPEC.md.

    python spec/markup.py run.aird > run.mzML

Like reader.py it is written from the specification's text, for checking it. Of mzML's array
encodings it knows plain and zlib. Given an original record it returns the source's very bytes.
"""

import base64
import hashlib
import re
import sys
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from reader import Reader, check

Floats = NDArray[np.float64]

WIDE = {b"2": "utf-16-le", b"3": "utf-16-be", b"4": "utf-32-le", b"5": "utf-32-be"}
TYPES = {b"1000521": "<f4", b"1000523": "<f8", b"1000519": "<i4", b"1000522": "<i8"}
ZLIB = b"1000574"
# MS-Numpress, prediction and zstd.
OTHER_ENCODINGS = re.compile(rb"100231[2-4]|100274[6-8]|100308[89]|1003090|100378[0-5]")

NAME = rb"(?:[\w.-]+:)?"
COMMENT = re.compile(rb"<!--.*?-->", re.S)
GROUP = re.compile(
    rb"<%sreferenceableParamGroup\s([^>]*[^/])>(.*?)</%sreferenceableParamGroup>" % (NAME, NAME),
    re.S,
)
ARRAY = re.compile(
    rb"(<%s(?:binaryDataArray|peaks)[\s>](?:(?!<%s(?:binaryDataArray|peaks)[\s>]).)*?(?<=>))(\x01.*?)(?=</)"
    % (NAME, NAME),
    re.S,
)


def attributes(text: bytes, name: bytes) -> list[bytes]:
    """Every value of an attribute in some XML."""
    found = re.findall(
        rb"""(?:^|\s)%s\s*=\s*(?:"([^"]*)"|'([^']*)')""" % name, COMMENT.sub(b"", text)
    )
    return [double or single for double, single in found]


def with_length(text: bytes, names: bytes, length: int) -> bytes:  # 12.2
    return re.sub(rb"""(\s(?:%s)\s*=\s*["'])\x01""" % names, rb"\g<1>%d" % length, text)


@dataclass
class Stream:  # 12.5: one rank of a stretch
    header: bytes
    check: int
    settings: Sequence[int]
    found: int = 0

    def deflate(self, data: bytes) -> bytes:
        level, memory, strategy = self.settings
        deflater = zlib.compressobj(
            level, zlib.DEFLATED, (self.header[0] >> 4) + 8, memory, strategy
        )
        packed = self.header + (deflater.compress(data) + deflater.flush())[2:]
        self.found = (self.found + zlib.crc32(packed)) % 2**32
        return packed


@dataclass
class Record:
    markup: bytes
    streams: Floats


@dataclass
class Original:  # 12.5
    values: dict[bytes, bytes] = field(default_factory=dict)
    stretches: list[list[bytes]] = field(default_factory=list)
    template: bytes = b""

    @classmethod
    def parse(cls, rest: bytes) -> "Original":
        original = cls()
        while rest and b"index" not in original.values:
            line, rest = rest.split(b"\n", 1)
            key, value = line.split(b" ", 1)
            original.values[key] = value
            if key == b"stretch":
                original.stretches.append(value.split())
        original.template = rest
        return original

    def index(self, ids: list[bytes], offsets: list[int]) -> bytes:
        pieces, record, drift = [], -1, 0
        for repeated in self.template.split(b"\x01R")[1:]:
            times, text = repeated.split(b";", 1)
            for _ in range(int(times)):
                first, *marks = text.split(b"\x01")
                pieces.append(first)
                for mark in marks:
                    number, after = mark[1:].split(b";", 1)
                    if mark[:1] == b"I":
                        record += int(number)
                        pieces.append(ids[record])
                    elif mark[:1] == b"P":
                        drift += int(number)
                        pieces.append(b"%d" % (offsets[record] + drift))
                    else:
                        pieces.append(b"\x01")
                    pieces.append(after)
        return b"".join(pieces)


def broken(text: bytes, lines: list[bytes]) -> bytes:  # 12.2
    pieces = []
    for line in lines:
        sizes, separator = line.split(b":", 1)
        width, count = map(int, sizes.split(b","))
        for _ in range(count):
            pieces += [text[:width], separator]
            text = text[width:]
    return b"".join(pieces) + text


def encoding(element: bytes, groups: dict[bytes, bytes]) -> tuple[str, bool]:
    """The type of an array's values, and whether they are deflated."""
    if re.match(rb"<%speaks" % NAME, element):
        lower = element.lower()
        order = "<" if attributes(lower, b"byteorder") == [b"little"] else ">"
        size = "f8" if attributes(lower, b"precision") == [b"64"] else "f4"
        return order + size, attributes(lower, b"compressiontype") == [b"zlib"]
    element += b"".join(groups.get(name, b"") for name in attributes(element, b"ref"))
    terms = [accession.strip()[3:] for accession in attributes(element, b"accession")]
    check(not any(map(OTHER_ENCODINGS.match, terms)), "only plain and zlib arrays are known here")
    return next(TYPES[term] for term in terms if term in TYPES), ZLIB in terms


def xml_record(
    record: Record, groups: dict[bytes, bytes], ranks: Iterator[Stream]
) -> bytes:  # 12.2
    x, y, *others = record.streams
    axes = {b"x": x, b"y": y, b"p": np.column_stack([x, y]).ravel()}

    def fill(match: re.Match[bytes]) -> bytes:
        element, slot = match.groups()
        role = slot[1:2]
        values = others.pop(0) if role == b"o" else axes.get(role, x)
        if b"\x03" in slot:
            content = slot.split(b"\x03", 1)[1]
            digits = re.sub(rb"&#\w+;|<!\[CDATA\[|[^\w+/]", b"", content)
            size = len(digits) * 3 // 4
        else:
            value_type, is_deflated = encoding(element, groups)
            data = values.astype(value_type).tobytes()
            if is_deflated:
                stream = next(ranks, None)
                data = stream.deflate(data) if stream else zlib.compress(data)
            content, size = broken(base64.b64encode(data), slot.split(b"\x02")[1:]), len(data)
        element = with_length(element, b"compressedLen", size)
        return with_length(element, b"encodedLength", -(-size // 3) * 4) + content

    text = with_length(record.markup, b"defaultArrayLength|arrayLength|peaksCount", len(x))
    return ARRAY.sub(fill, text)


def spelled(value: float, style: bytes) -> bytes:  # 12.3
    shortest = "NaN" if np.isnan(value) else np.format_float_positional(value, trim="-")
    text = shortest
    if style == b"p" and value.is_integer():
        text += ".0"
    elif style[:1] in (b"f", b"e"):
        text = f"{value:.{int(style[1:])}{style[:1].decode()}}"
    return (text if float(text) == value else shortest).encode()


def mgf_record(record: Record) -> bytes:  # 12.3
    pieces = record.markup.split(b"\x01")
    mz, intensity, *others = record.streams.tolist()
    done = 0
    for at in range(1, len(pieces), 2):
        mz_style, style, indent, gap, charge_gap, sign, end, count, *rest = pieces[at].split(
            b"\x02"
        )
        given = dict(zip(map(int, rest[::2]), rest[1::2], strict=True))
        points = range(done, done + int(count) if count else len(mz))
        lines = []
        for point in points:
            line = indent + spelled(mz[point], mz_style)
            if style == b"a" and intensity[point] == 1:
                line += gap
            else:
                line += (gap or b" ") + spelled(intensity[point], style)
                if charge_gap:
                    charge = int(others[0][point])
                    signed = b"%d%s" % (abs(charge), b"-" if charge < 0 else b"+")
                    line += charge_gap + (signed if sign else b"%d" % charge)
            lines.append(given.get(point, line + end))
        pieces[at], done = b"".join(lines), points.stop
    return b"".join(pieces)


def stretch_of(
    records: list[Record], ranks: list[bytes], groups: dict[bytes, bytes]
) -> list[bytes]:  # 12.5
    """Tries settings for each rank until its sum comes out."""
    streams, untried = [], []
    for rank in ranks:
        header, total, *known = rank.decode().split(":")
        streams.append(Stream(bytes.fromhex(header), int(total, 16), ()))
        every = product(range(5), (8, 9, 7, 6, 5, 4, 3, 2, 1), (6, 9, 1, 5, 4, 3, 2, 7, 8, 0))
        untried.append(iter([[*map(int, known[0])]] if known else [each[::-1] for each in every]))
    while True:
        for stream, settings in zip(streams, untried, strict=True):
            if not stream.settings or stream.found != stream.check:
                stream.settings = next(settings, ())
                check(bool(stream.settings), "zlib does not reproduce the arrays")
            stream.found = 0
        texts = [xml_record(record, groups, iter(streams)) for record in records]
        if all(stream.found == stream.check for stream in streams):
            return texts


def texts_of(
    records: Iterator[Record], original: Original, head: bytes, is_mgf: bool
) -> Iterator[bytes]:
    if is_mgf:
        yield from map(mgf_record, records)
    groups = {attributes(tag, b"id")[0]: terms for tag, terms in GROUP.findall(head)}
    for count, *ranks in original.stretches:
        yield from stretch_of(list(islice(records, int(count))), ranks, groups)
    for record in records:
        yield xml_record(record, groups, iter([]))


def restore(data: bytes) -> bytes:
    """The source, once gunzipped; without its index if the file has no original record."""
    run = Reader(data)
    frame, _, rest = run.markup.partition(b"\x01O;")  # 12.1
    frame, _, wide = frame.partition(b"\x01W")
    original = Original.parse(rest)
    head, *marks = re.split(rb"\x01([SC])(\d+);", frame)
    turns = list(zip(marks[::3], map(int, marks[1::3]), marks[2::3], strict=True))

    lists: dict[bytes, Iterator[Any]] = {b"S": iter(run.spectra), b"C": iter(run.chromatograms)}
    rows = (row for kind, count, _ in turns for row in islice(lists[kind], count))
    records = (Record(row["markup"], run.points(row, source_order=True)) for row in rows)
    texts = texts_of(records, original, head, run.index["description"]["source_format"] == "MGF")

    text, ids, offsets = bytearray(head), [], []
    for _, count, after in turns:
        for record in islice(texts, count):
            blanked = COMMENT.sub(lambda comment: b" " * len(comment[0]), record)
            if tag := re.search(rb"<%s(spectrum|chromatogram|scan)\b[^<]*" % NAME, blanked):
                ids.append([*attributes(tag[0], b"num" if tag[1] == b"scan" else b"id"), b""][0])
                offsets.append(len(text) + tag.start())
            text += record
        text += after

    place = len(text) - int(original.values.get(b"index", 0))
    text[place:place] = original.index(ids, offsets)
    text += bytes.fromhex(original.values.get(b"padding", b"").decode())
    source = text.decode().encode(WIDE[wide[:1]]) if wide else bytes(text)
    if digest := original.values.get(b"sha256"):
        check(
            hashlib.sha256(source).hexdigest() == digest.decode(), "the SHA-256 is not the source's"
        )
    return source


if __name__ == "__main__":
    sys.stdout.buffer.write(restore(Path(sys.argv[1]).read_bytes()))
