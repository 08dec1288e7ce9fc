"""Mends and reads a damaged file of version 2, from SPEC.md 5.1 and 5.2 alone.
`rebuilt` gives bytes that reader.py opens; a record whose band was cut fails in `points`."""

import json
import struct
import zlib
from dataclasses import dataclass, field
from typing import Any

from reader import Fields, check

Place = tuple[int, int]  # offset and length
NUMBERS = {0: 0, 1: 1, 2: 1, 3: 5, 4: 4, 5: 3, 6: 1}  # of each code of entry


def flipped_bit(part: bytes) -> int | None:  # 5.2
    """The one bit that breaks the part's checksum, counted from the first byte's lowest."""
    bits = 8 * (len(part) - 4)
    d, x = zlib.crc32(part[:-4]) ^ int.from_bytes(part[-4:], "little"), 1
    if d.bit_count() <= 1:
        return bits + d.bit_length() - 1 if d else None
    for bit in reversed(range(bits)):
        x = x >> 1 ^ (0xEDB88320 if x & 1 else 0)
        if x == d:
            return bit
    return None


@dataclass
class Listing:  # 5.1: what the manifests say of the parts that end before the cut
    index: dict[str, Any] = field(default_factory=dict)
    recipes: list[Place] = field(default_factory=list)
    stacks: dict[int, tuple[int, int, Place]] = field(default_factory=dict)
    pages: tuple[list[list[Any]], list[list[Any]]] = field(default_factory=lambda: ([], []))
    sections: list[dict[str, Any]] = field(default_factory=list)

    def read(self, data: bytes) -> None:
        at = 16
        while at + 4 <= len(data) and at + (size := Fields(data[at:]).fixed(4)) <= len(data):
            entries, at = Fields(payload(data, (at, size))[4:]), at + size
            while entries.at < len(entries.data):
                code = entries.fixed()
                numbers = [entries.varint() for _ in range(NUMBERS[code])]
                name = entries.string().decode() if code == 6 else ""
                if code == 0:
                    return
                length = sum(numbers[-2:]) if code in (3, 4) else numbers[-1]
                if at + (numbers[3] if code == 3 else length) > len(data):
                    return
                self.add(data, code, numbers, name, at)
                at += length

    def add(self, data: bytes, code: int, numbers: list[int], name: str, at: int) -> None:
        match code, numbers:
            case 1, [length]:
                self.index = json.loads(Fields(payload(data, (at, length))).compressed())
            case 2, [length]:
                self.recipes.append((at, length))
            case 3, [number, block, recipe, directory, _]:
                self.stacks[number] = block, recipe, (at, directory)
            case 4, [kind, rows, locator, details]:
                self.pages[kind].append([rows, (at, locator), (at + locator, details), (0, 0)])
            case 5, [kind, page, length]:
                self.pages[kind][page][3] = at, length
            case 6, [length]:
                self.sections.append({"name": name, "offset": at, "length": length})

    def catalog(self) -> bytes:  # 5; a stack that is not listed gets a directory of no bytes
        count = max(self.stacks, default=-1) + 1
        stacks = [self.stacks.get(number, (0, 0, (0, 0))) for number in range(count)]
        out = varint(len(self.recipes)) + parts(self.recipes) + varint(count)
        out += integers([s[0] for s in stacks]) + integers([s[1] for s in stacks])
        out += parts([s[2] for s in stacks])
        for pages in self.pages:
            out += varint(len(pages)) + integers([page[0] for page in pages])
            out += b"".join(parts([page[i] for page in pages]) for i in (1, 2, 3))
        return out


def payload(data: bytes, place: Place) -> bytes:
    part = bytearray(data[place[0] : sum(place)])
    if (bit := flipped_bit(bytes(part))) is not None:
        part[bit // 8] ^= 1 << bit % 8
    check(sealed(bytes(part[:-4])) == part, f"wrong checksum in the part at {place[0]}")
    return bytes(part[:-4])


def sealed(content: bytes) -> bytes:
    return content + struct.pack("<I", zlib.crc32(content))


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def integers(values: list[int]) -> bytes:  # 4.1: method 1, base 0
    return b"\x04\x00" + b"".join(varint(2 * value) for value in values) if values else b""


def parts(places: list[Place]) -> bytes:
    return integers([place[0] for place in places]) + integers([place[1] for place in places])


def rebuilt(data: bytes) -> bytes:
    """The bytes with a new catalog, index and footer after them, made from the manifests."""
    listing = Listing()
    listing.read(data)
    check(bool(listing.index), "the copy of the index is lost")
    catalog = sealed(listing.catalog())
    section = {"name": "catalog", "offset": len(data), "length": len(catalog)}
    text = json.dumps(listing.index | {"sections": [*listing.sections, section]}).encode()
    index = sealed(b"\x00" + varint(len(text)) + text)
    footer = sealed(struct.pack("<2Q", len(data) + len(catalog), len(index)))
    return data + catalog + index + footer + b"AIRD END"
