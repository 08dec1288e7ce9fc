"""A second reader of Aird files, made from SPEC.md alone. Numbers in comments are its sections.
Start at `Reader`. This is meant to be read: it is slow, and does not enforce the limits (9)."""

import json
import re
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, islice, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Table = list[tuple[int, int, int, int]]  # prefix, width, base and shift of each state
Next = Callable[[int], int]
POWERS = np.array([float(10**e) for e in range(23)])
FEATURES = {"relative-mz-error", "tims-integers"}  # 1
SUCCESSOR = (2, 2, 3, 3)
NUMBER = re.compile(rb"[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]{1,3}(?![0-9]))?)?")


def check(holds: bool, problem: str) -> None:
    if not holds:
        raise ValueError(problem)


def wrap(i: int) -> int:
    return (i + 2**63) % 2**64 - 2**63


def unzigzag(z: int) -> int:
    return (z >> 1) ^ -(z & 1)


def scale(y: NDArray[Any], e: Any) -> Floats:
    power = POWERS[np.minimum(np.abs(e), 22)]
    return np.asarray(np.where(e >= 0, y * power, y / power))


def exp(q: Floats) -> Floats:  # 7.2
    x = np.clip(q, 0, 700)
    n, y = np.floor(x * 1.4426950408889634 + 0.5), np.ones(len(x))
    for i in range(14, 0, -1):
        y = 1 + ((x - n * 0.693359375) - n * -2.1219444005469058e-4) / i * y
    return np.asarray(np.ldexp(y, n.astype(int)))


def printed(x: float, style: int) -> bytes:  # 4.4
    x, decimals, least = abs(x) if np.isfinite(x) else 0.0, style & 31, style >> 5 & 31
    if not style & 1024:
        return f"{x:.{decimals}f}".zfill(least + bool(decimals) + decimals).encode()
    digits, exponent = f"{x:.{decimals}e}".split("e")
    sign = "-" if int(exponent) < 0 else "+" if style & 2048 else ""
    return f"{digits}{'E' if style & 4096 else 'e'}{sign}{abs(int(exponent)):0{least}}".encode()


class Fields:  # 3 and 4: a payload, read from front to back
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def raw(self, n: int) -> bytes:
        self.at += n
        check(self.at <= len(self.data), "a field runs past its part")
        return self.data[self.at - n : self.at]

    def fixed(self, size: int = 1, signed: bool = False) -> int:
        return int.from_bytes(self.raw(size), "little", signed=signed)

    def varint(self) -> int:
        byte = self.fixed()
        return byte if byte < 128 else byte - 128 + (self.varint() << 7)

    def signed(self) -> int:
        return unzigzag(self.varint())

    def string(self) -> bytes:  # the field `bytes`
        return self.raw(self.varint())

    def compressed(self) -> bytes:
        method, data = self.fixed(), self.string()
        check(method <= 2, f"unknown compression method {method}")
        size = self.varint() if method else len(data)
        if method == 1:
            data = zlib.decompress(data)
        elif method == 2:
            import zstandard

            data = zstandard.decompress(data, max_output_size=size)
        check(len(data) == size, "a compressed field has the wrong length")
        return data

    def bins(self) -> Table:  # 3.1
        owners, s, width, following = {}, 0, 0, 0
        for number in range(self.varint()):
            h = self.varint()
            width += unzigzag(h >> 1)
            prefix = self.fixed(signed=True) if h & 1 else following >> width
            weight, following = self.varint(), wrap((prefix + 1) << width)
            for _ in range(weight):
                owners[s], s = (number, prefix, width, weight), (s + 323) % 512
        table, seen = [], [0] * 255
        for _, (number, prefix, width, weight) in sorted(owners.items()):
            k, seen[number] = weight + seen[number], seen[number] + 1
            shift = 10 - k.bit_length()
            table.append((prefix, width, (k << shift) - 512, shift))
        return table

    def packed(self, n: int, width: int) -> list[int]:
        words = self.fixed(-(-n * width // 32) * 4)
        return [words >> i * width & (1 << width) - 1 for i in range(n)]

    def chunk(self, blocks: int) -> list[int]:  # 3.3
        low = Fields(self.raw(4 * (self.fixed(4) - 1)))
        notes = Fields(self.raw(-(-self.fixed(4) // 4) * 4))
        mask, numbers = self.fixed(4), []
        high = {w: iter(self.packed(self.fixed(4), w)) for w in range(2, 33) if mask >> w - 1 & 1}
        for _ in range(blocks):
            b, exceptions = notes.raw(2)
            block, w = low.packed(128, b), notes.fixed() - b if exceptions else 0
            for place in notes.raw(exceptions):
                block[place] += (1 if w == 1 else next(high[w])) << b
            numbers += block
        return numbers

    def pfor(self, n: int) -> list[int]:  # 3.3
        content, m = Fields(self.compressed()), n // 128 * 128
        words = Fields(content.raw(4 * content.varint())[4:] if m else b"")
        u = [x for i in range(0, 2 * m, 65536) for x in words.chunk(min(2 * m - i, 65536) // 128)]
        return [unzigzag(u[i] + (u[m + i] << 32)) if i < m else content.signed() for i in range(n)]

    def integers(self, n: int) -> list[int]:  # 4.1
        if n == 0:
            return []
        method, order = divmod(self.fixed(), 4)
        check(method <= 3 and order <= 2, f"unknown integer method {method} of order {order}")
        v, base, count = [self.signed() for _ in range(order)], self.signed(), n - order
        read = ans([self.bins()], self.string()) if method == 3 else lambda _: self.signed()
        rest = self.pfor(count) if method == 2 else [read(0) if method else 0 for _ in range(count)]
        v += [residual + base for residual in rest]
        for start in reversed(range(order)):
            v[start:] = accumulate(v[start:])
        return [wrap(i) for i in v]

    @np.errstate(all="ignore")
    def floats(self, n: int) -> Floats:  # 4.2
        if n == 0:
            return np.empty(0)
        if (first := self.fixed()) == 255:
            return self.floats(self.varint())[self.integers(n)]
        kind, d, k = first >> 1, self.fixed(), np.array(self.integers(n), np.int64)
        check(kind <= 4, f"unknown float kind {kind}")
        x = (k << (d if kind == 0 else 29)).view(np.float64)
        if kind in (1, 2):
            x = scale(k, -d) if kind == 1 else scale(k % 10**d, k // 10**d - d)
        elif kind in (3, 4):
            e = d if kind == 3 else d - (x[:, None] >= POWERS).sum(axis=1)
            x = scale(np.rint(scale(x, e)), -e)
        x = np.where(np.isnan(x), 0.0, x * 60 if first & 1 else x)
        return (x.view(np.int64) + self.integers(n)).view(np.float64)

    def optionals(self, columns: int, n: int) -> list[list[float | None]]:  # 4.3, as rows
        rows: list[list[float | None]] = [[] for _ in range(n)]
        for _ in range(columns):
            states = self.integers(n)
            values = iter(self.floats(states.count(1)).tolist())
            for row, state in zip(rows, states, strict=True):
                row.append(next(values) if state == 1 else row[-1] if state else None)
        return rows

    def texts(self, hints: Sequence[Sequence[float]]) -> list[bytes]:  # 4.4
        if not hints:
            return []
        count, templates = self.varint(), self.integers(len(hints))
        literals, strings = Fields(self.compressed()), dict[int, bytes]()
        for template in range(count):
            rows = [row for row, used in enumerate(templates) if used == template]
            first, *pieces = [literals.string() for _ in range(literals.varint() + 1)]
            strings |= dict.fromkeys(rows, first)
            for piece in pieces:
                hint, choices = self.fixed(), [self.varint() for _ in range(self.varint() + 1)]
                codes = [choices[i] for i in self.integers(len(rows))]
                values = iter(self.floats(sum(c % 2 == 0 and c != 16384 for c in codes)))
                for row, code in zip(rows, codes, strict=True):
                    x = hints[row][hint] if code & 1 else 0 if code == 16384 else next(values)
                    text = literals.string() if code == 16384 else printed(x, code >> 1)
                    strings[row] += text + piece
        return [strings[row] for row in range(len(hints))]

    def parts(self, n: int) -> list[tuple[int, int]]:  # 5
        return list(zip(self.integers(n), self.integers(n), strict=True))


def ans(tables: list[Table], data: bytes) -> Next:  # 3.2
    bits = iter(np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").tolist())

    def take(n: int) -> int:
        return sum([int(next(bits)) << i for i in range(n)])

    def read(t: int) -> int:
        prefix, width, base, shift = tables[t][queue.pop(0)]
        value = wrap((prefix << width) + take(width))
        queue.append(base + take(shift))
        return value

    take((data[0] & -data[0]).bit_length())  # up to and including the first one bit
    queue = [take(9) for _ in range(32)]
    return read


class Mapping:  # 7.2
    def __init__(self, f: Fields) -> None:
        self.kind = f.fixed()
        check(self.kind <= 6, f"unknown mapping kind {self.kind}")
        self.shift = f.varint() if self.kind == 0 else 0
        self.scale: float = struct.unpack("<d", f.raw(8))[0] if self.kind in (1, 2) else 0
        self.entries = f.floats(f.varint() if self.kind == 3 else 0)
        if self.kind == 4:
            n, (first, ratio) = f.varint(), struct.unpack("<2d", f.raw(16))
            self.entries = np.cumprod([first] + [ratio] * n)[:n].astype("f4").astype("f8")

    def values(self, k: NDArray[np.int64], divisors: Floats) -> Floats:
        if self.kind == 0:
            return (k << self.shift).view(np.float64)
        if self.kind <= 2:
            return (k / self.scale).astype("f8" if self.kind == 1 else "f4").astype(np.float64)
        if self.kind >= 5:
            q = np.where(np.isnan(k / divisors), 0.0, k / divisors)
            return q if self.kind == 5 else exp(q) - 1
        return np.append(self.entries, 0.0)[np.where((k >= 0) & (k < len(self.entries)), k, -1)]

    def keys(self, x: Floats) -> list[int]:
        if self.kind == 0:
            return [wrap(int(b) + (1 << self.shift >> 1)) >> self.shift for b in x.view(np.int64)]
        y = np.nan_to_num(x * self.scale + np.copysign(0.5, x)) if self.kind <= 2 else [0] * len(x)
        return [max(-(2**63), min(int(key), 2**63 - 1)) for key in y]


class Column:  # 7.2
    def __init__(self, f: Fields, first_table: int) -> None:
        self.rule, self.t0, self.t1 = struct.unpack("Bbb", f.raw(3))
        self.damping, self.context = f.varint(), self.rule >> 6
        self.thresholds = [f.signed() for _ in range(5 if self.context else 0)]
        self.first, self.end = first_table, first_table + (14 if self.context else 4)

    def keys(self, read: Next, roles: list[int], guides: list[int]) -> Iterator[int]:  # 8.5
        previous = start = d0 = d1 = residual = 0
        for role, guide in zip(roles, guides, strict=True):
            prediction = (0, previous, start)[self.rule >> 2 * min(role, 2) & 3]
            if role >= 2:
                prediction += wrap(self.t0 * d0 + self.t1 * d1 + 8) >> 4
                measure = (0, wrap(abs(residual)), previous, guide)[self.context]
                residual = read(self.first + role + 2 * sum(t <= measure for t in self.thresholds))
                key = wrap(prediction + residual)
                damped = wrap(residual + (1 << self.damping >> 1)) >> self.damping
                d1, d0, previous = d0, key - previous, wrap(prediction + damped)
            else:
                residual = read(self.first + role)
                key = start = previous = wrap(prediction + residual)
                d0 = d1 = 0
            yield key


class Recipe:  # 7.2
    def __init__(self, f: Fields) -> None:
        self.flags = f.fixed()
        check(self.flags < 16, f"unknown recipe flags {self.flags}")
        self.arrays = [[f.string().decode() for _ in range(3)] for _ in range(f.varint())]
        self.order, tables = f.varint(), 14
        self.streams: list[tuple[Mapping, int, Column]] = []
        for _ in range(2 + len(self.arrays) + (self.order == 1)):
            self.streams.append((Mapping(f), f.signed(), column := Column(f, tables)))
            tables = column.end
        if self.flags & 4:
            self.spacing, self.steps = f.fixed(), Column(f, tables)
            tables = self.steps.end
        self.tables = [f.bins() for _ in range(tables if self.flags & 8 else 0)]

    def tags(self, read: Next, h: int) -> tuple[list[int], list[int]]:  # 8.1, with the roles
        n, tags, roles, tables = read(0), [], [], []
        for i in range(read(0) if self.flags & 1 else h):
            length = read(1 + i % 2 if self.flags & 1 else 2)
            if not self.flags & 1:
                tags += [i] * length
                roles += [0, 2][:length] + [3] * (length - 2)
            elif i % 2:
                f = (4 * length > h) + (4 * length >= 3 * h) + (length == h)
                roles += [1, 2] + [3] * (length - 2)
                tables += [6 + 2 * f] + [7 + 2 * f] * (length - 1)
            else:
                roles += [0] * length
                tables += [5] * length
        for role, table in zip(roles, tables, strict=False):
            tags.append(read(table) + (tags[-1] if role >= 2 else 0))
        check(len(tags) == n, "a tile's runs do not add up")
        return tags, roles

    @np.errstate(all="ignore")
    def tile(self, f: Fields, terms: Floats) -> tuple[NDArray[Any], Floats]:  # 8: tags, streams
        plain = iter([] if self.flags & 8 else f.pfor(f.varint()))
        read = ans(self.tables, f.data) if self.flags & 8 else lambda _: next(plain)
        tags, roles = self.tags(read, terms.shape[1])
        n, offsets = len(tags), [0] * len(tags)
        guides = [] if self.flags & 2 else [0] * n
        while len(guides) < n:  # 8.2
            guides += [0] * read(3)
            guides += range(-1, -read(4) - 1, -1) if len(guides) < n else []
        if self.flags & 4:  # 8.3
            steps = list(self.steps.keys(read, roles, guides))
            for i in [i for i in range(1, n) if roles[i] != 0]:
                roles[i] = SUCCESSOR[roles[i - 1]] if steps[i] == steps[i - 1] + 1 else 1
            s, (c0, c1, c2, c3) = np.array(steps, np.float64), terms[:4, tags]
            u = c0 + s * (c1 + s * (c2 + s * c3))
            expected = (u, u * u, 1 / (u * u), 1 / u)[self.spacing]
            offsets = self.streams[0][0].keys(np.where(np.isnan(expected), 0.0, expected))
        kept, own = [i for i in range(n) if guides[i] == 0], [0]  # 8.4
        for i in kept:
            own.append(roles[i] if roles[i] < 2 else 1 if guides[i - 1] else SUCCESSOR[own[-1]])
        values = np.zeros((len(self.streams), n))
        for number in (1, 0, *range(2, len(self.streams))):
            (mapping, origin, column), at = self.streams[number], kept if number == 1 else slice(n)
            points = (own[1:], [0] * len(kept)) if number == 1 else (roles, guides)
            keys = np.array([*column.keys(read, *points)], np.int64)
            divisors = terms[4 + number, tags][at] if number < 2 else np.zeros(n)
            x, i = mapping.values(keys + origin + (offsets if number == 0 else 0), divisors), 0
            for _ in range(read(0)):
                i += read(0)
                x.view(np.int64)[i : i + 1] += read(0)
            values[number, at], found = x, iter(keys.tolist())
            guides = [guide or next(found) for guide in guides] if number == 1 else guides
        return np.array(tags), values


class TimsRecipe:  # 11
    order, streams = 3, range(3)

    def __init__(self, f: Fields) -> None:  # 11.1
        f.fixed()
        self.arrays = [["mean inverse reduced ion mobility array", "MS:1003006", "MS:1002814"]]
        self.models = []
        for _ in range(f.varint()):
            constants = struct.unpack("<12d", f.raw(96))
            check((corrected := f.fixed()) <= 1, f"unknown m/z correction {corrected}")
            self.models.append((constants, struct.unpack("<9d", f.raw(72)) if corrected else ()))
        self.tables = [f.bins() for _ in range(61)]

    def tile(self, f: Fields, terms: Floats) -> tuple[NDArray[Any], Floats]:  # 11.2
        read = ans(self.tables, f.data)
        base, pace, last = read(0), read(0), 2
        lengths = [read(1) for _ in range(terms.shape[1])]
        steps: list[list[int]] = [[] for _ in lengths]
        for layer, length in zip(steps, lengths, strict=True):
            for _ in range(length):
                layer.append(read(2 + 3 * min(pace >> 3, (pace >> 4) + 2, 11) + last))
                w = min(layer[-1].bit_length(), 12)
                pace, last = (7 * pace + 16 * w) >> 3, (w > 0) + (w > 2)
        closeness = [0]  # for the point before the first
        scans = [self.scans(read, layer, closeness) for layer in steps]
        counts = iter([read(52 + sum(closeness[i : i + 4])) for i in range(sum(lengths))])
        layers = []
        for tag, length in enumerate(lengths):
            points = [base + np.cumsum(steps[tag]), scans[tag], [*islice(counts, length)]]
            layers.append(self.values(np.array(points, np.float64), terms[:3, tag]))
        return np.repeat(range(len(lengths)), lengths), np.hstack(layers)

    def scans(self, read: Next, steps: list[int], closeness: list[int]) -> list[int]:  # 11.2
        scans: list[int] = []
        start = mean = 0
        for i, step in enumerate(steps):
            z = len([*takewhile(lambda later: later == 0, steps[i + 1 : i + 17])]).bit_length()
            if i == 0:
                k, prediction = 13, 0
            elif step == 0:
                k, prediction = min(z, 4), scans[-1]
            elif step <= 4:
                k, prediction = 5 + 3 * (step > 1) + min(z, 2), start
            else:
                k, prediction = 11 + (step >= 32), mean >> 4
            residual = read(38 + k)
            scans.append(scan := prediction + residual)
            closeness.append(0 if k >= 11 else (abs(residual) <= 8) + (abs(residual) <= 2))
            start = scan if k >= 5 else start
            mean = scan << 4 if i == 0 else mean + scan - (mean >> 4)
        return scans

    def values(self, points: Floats, terms: Floats) -> Floats:  # 11.3
        (flight, scan, count), (model, drift, gain) = points, terms
        constants, correction = self.models[int(model)]
        timebase, delay, origin, stiffness, curvature, shift = constants[:6]
        first_scan, transit, first_volts, volts_per_scan, intercept, slope = constants[6:]
        t, b = delay + timebase * flight - origin, 1e6 / np.sqrt(stiffness * drift)
        s = 2 * t / (b + np.sqrt(b * b + 4 * (curvature / drift) * t))
        m = s * s - shift
        if correction:
            x, e = np.minimum(np.maximum(m, correction[0]), correction[1]), np.zeros(len(m))
            for p in reversed(correction[2:]):
                e = e * x + p
            d = (m - x) * (m - x)
            m = np.where(d < 64, m - e / exp(d), m)
        volts = first_volts + volts_per_scan * (scan - first_scan - transit)
        return np.array([m, np.floor(count * gain + 0.5), 1 / (intercept + slope / abs(volts))])


def read_recipe(f: Fields) -> Recipe | TimsRecipe:
    return TimsRecipe(f) if f.data[0] == 128 else Recipe(f)


def acquisition_facts(f: Fields, precursors: list[list[list[Any]]]) -> list[dict[str, Any]]:  # 6.2
    """Reads the rest of a details page, given each row's precursors."""
    n = len(precursors)
    if f.at == len(f.data):
        return [{"facts": [None] * 6, "scan_ranges": [], "texts": ["", "", ""]}] * n
    numbers, counts = f.optionals(6, n), f.integers(n)
    ends = iter(f.optionals(2, sum(counts)))
    ranges = [[list(pair) for pair in islice(ends, count)] for count in counts]
    ions = [own[0][:2] if own else [0, 0] for own in precursors]
    first_ranges = [own[0] if own else [0, 0] for own in ranges]
    hints = [[x or 0.0 for x in ions[i] + first_ranges[i]] for i in range(n)]
    texts = [f.texts([()] * n), f.texts(hints), f.texts([()] * n)]
    return [
        {"facts": numbers[i], "scan_ranges": ranges[i], "texts": [t[i].decode() for t in texts]}
        for i in range(n)
    ]


def fact_hints(row: dict[str, Any]) -> list[float]:  # 6.3
    first_range = [*row["scan_ranges"], [0, 0]][0]
    parent = [0.0, *map(float, NUMBER.findall(row["texts"][2].encode()))][-1]
    return [row["facts"][0] or 0.0, row["facts"][5] or 0.0, *first_range, parent]


class Reader:  # has `index`, `markup`, and the rows `spectra` and `chromatograms` for `points`
    def __init__(self, data: bytes) -> None:  # 5
        self.data = data
        check(data[:8] == b"\x89AIRD\r\n\x1a", "not an Aird file")
        self.version = self.part(0, 16).fixed(12) >> 64
        check(self.version in (1, 2), f"unknown version {self.version}")
        check(data[-8:] == b"AIRD END", "the file is cut short")
        place = struct.unpack("<2Q", self.part(len(data) - 28, 20).data)
        self.index = json.loads(self.part(*place).compressed())
        unknown = set(self.index["requires"]) - FEATURES
        check(not unknown, f"unknown features {unknown}")
        parts = {s["name"]: (s["offset"], s["length"]) for s in self.index["sections"]}
        self.markup = self.part(*parts["markup"]).compressed() if "markup" in parts else b""
        f = self.part(*parts["catalog"])
        recipes = [read_recipe(self.part(*place)) for place in f.parts(f.varint())]
        self.blocks = f.integers(stacks := f.varint())
        self.recipes, self.directories = [recipes[i] for i in f.integers(stacks)], f.parts(stacks)
        self.spectra, self.chromatograms = self.pages(f), self.pages(f)

    def part(self, offset: int, length: int) -> Fields:  # 3
        part = Fields(self.data[offset : offset + length])
        payload = part.raw(length - 4)
        check(zlib.crc32(payload) == part.fixed(4), f"wrong checksum in the part at {offset}")
        return Fields(payload)

    def pages(self, catalog: Fields) -> list[dict[str, Any]]:  # 6
        sizes = catalog.integers(count := catalog.varint())
        locators, details, markup = (catalog.parts(count) for _ in range(3))
        rows: list[dict[str, Any]] = []
        for page, n in enumerate(sizes):
            f, first, hints = self.part(*locators[page]), len(rows), []
            stacks, points, times = f.integers(n), f.integers(n), f.optionals(1, n)
            f = self.part(*details[page])
            ids = f.texts([(p, p + 1) for p in range(first, first + n)])
            columns, counts = f.optionals(12, n), f.integers(n)
            pairs = zip(f.optionals(7, sum(counts)), f.texts([()] * sum(counts)), strict=True)
            precursors = [[[*x, m.decode()] for x, m in islice(pairs, count)] for count in counts]
            facts = acquisition_facts(f, precursors)
            for i, ((time,), own) in enumerate(zip(times, precursors, strict=True)):
                row = {"position": first + i, "id": ids[i].decode(), "time": time, **facts[i]}
                rows.append(row | {"stack": stacks[i], "columns": columns[i], "precursors": own})
                last = [*map(float, NUMBER.findall(ids[i])[::-1]), 0, 0, 0][:3]
                known: list[Any] = [first + i, points[i], time, (time or 0) / 60, *last]
                known = [x or 0.0 for x in known + columns[i] + (own[0][:7] if own else [0] * 7)]
                hints.append([*known, known[21] + known[22], *fact_hints(facts[i])])
            texts = self.part(*markup[page]).texts(hints) if markup[page][1] else [b""] * n
            rows[first:] = [row | {"markup": t} for row, t in zip(rows[first:], texts, strict=True)]
        return rows

    def points(self, row: dict[str, Any], source_order: bool = False) -> Floats:  # 7
        """A record's streams: m/z or time, intensity, then its recipe's `arrays`."""
        recipe, (start, size) = self.recipes[row["stack"]], self.directories[row["stack"]]
        f = self.part(start, size)
        layers, height, edges = f.varint() + 1, f.varint() + 1, f.varint()
        bands, positions, _ = -(-layers // height), f.integers(layers), f.integers(edges)
        lengths, stored = f.integers((edges + 1) * bands), f.varint()
        c = np.array([f.integers(layers) if i < stored else [0] * layers for i in range(6)], "i8")
        band, tag = divmod(positions.index(row["position"]), height)
        x, terms = np.empty((len(recipe.streams), 0)), c.view("f8")[:, band * height :][:, :height]
        tiers = [0, *(f.integers(f.varint()) if self.version > 1 else []), bands]
        low, high = max(t for t in tiers if t <= band), min(t for t in tiers if t > band)
        start += size if self.version > 1 else -sum(lengths)
        own = range(low * (edges + 1) + band - low, high * (edges + 1), high - low)
        for i in [i for i in own if lengths[i]]:
            tags, values = recipe.tile(self.part(start + sum(lengths[:i]), lengths[i]), terms)
            x = np.hstack([x, values[:, tags == tag]])
        if source_order and recipe.order:
            bits = x[-1 if recipe.order == 1 else 1 + recipe.order // 2].view(np.int64)
            rank = bits ^ (bits >> 63 & 2**63 - 1)  # the IEEE total order
            descending = recipe.order > 1 and recipe.order % 2
            x = x[:, np.argsort(~rank if descending else rank, kind="stable")]
        return x[: 2 + len(recipe.arrays)]
