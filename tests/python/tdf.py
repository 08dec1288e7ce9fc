"""Synthetic timsTOF folders, and the values that the vendor's library would give for them."""

import sqlite3
import struct
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import zstandard

SCANS = 300
SAMPLES = 400_000
MS1, PLAIN, DDA, DIA, PRM = 0, 2, 8, 9, 10

MZ_MODEL_1 = {
    "Id": 1, "ModelType": 1, "DigitizerTimebase": 0.2, "DigitizerDelay": 24864.0,
    "T1": 25.5, "T2": 26.2, "dC1": 77.0, "dC2": -3.7,
    "C0": 313.5, "C1": 157424.0, "C2": 3.4e-4, "C3": 0, "C4": 0.002,
}  # fmt: skip
MZ_MODEL_2 = MZ_MODEL_1 | {
    "ModelType": 2, "C3": 313.5, "C4": 3.4e-4, "C5": 158.0, "C6": 1247.8, "C7": 7,
    "C8": 1.39e-2, "C9": -1.9e-4, "C10": 9.61e-7, "C11": -2.33e-9, "C12": 2.87e-12,
    "C13": -1.72e-15, "C14": 4.0e-19,
}  # fmt: skip
MOBILITY_MODEL = {
    "Id": 1, "ModelType": 2, "C0": 1, "C1": SCANS - 1, "C2": 207.8, "C3": 69.3, "C4": 33.0,
    "C5": 1, "C6": 0.021, "C7": 131.4, "C8": 13.0, "C9": 2558.7,
}  # fmt: skip


@dataclass
class Window:
    begin: int
    end: int
    mz: float
    width: float = 26.0
    energy: float = 30.0
    # The precursor or target, for DDA and PRM.
    ion: int | None = None


@dataclass
class Frame:
    kind: int
    # Rows of scan, flight-time index and count, by scan and then index.
    points: np.ndarray
    windows: list[Window] = field(default_factory=list)


def points(seed, count=2000, ions=()):
    """Scattered noise, and a cloud for each ion given as (index, scan, height)."""
    random = np.random.default_rng(seed)
    limits = [(0, SCANS), (0, SAMPLES), (9, 200)]
    rows = [np.column_stack([random.integers(*limit, count) for limit in limits])]
    for index, scan, height in ions:
        for across in range(-6, 7):
            level = 10 + int(height * np.exp(-(across**2) / 8))
            rows.insert(0, np.array([[scan + across, index + across % 2, level]]))
    table = np.concatenate(rows)
    _, first = np.unique(table[:, 0] * SAMPLES + table[:, 1], return_index=True)
    return table[first]


def mobility(scan):
    model = MOBILITY_MODEL
    elapsed = scan - model["C0"] - model["C4"]
    volts = model["C2"] + (model["C3"] - model["C2"]) / model["C1"] * elapsed
    return 1 / (model["C6"] + model["C7"] / np.abs(volts))


@dataclass
class Folder:
    """A run to be written. Frames count from 1."""

    frames: list[Frame]
    compression: int = 2
    accumulation: float = 166.0
    mz_model: dict = field(default_factory=lambda: dict(MZ_MODEL_1))
    # Rows of `Precursors` or `PrmTargets`.
    ions: list[dict] = field(default_factory=list)

    def temperatures(self, frame):
        return {"T1": 25.6 + 0.003 * frame, "T2": 27.6}

    def mz(self, frame, index):
        model, own = self.mz_model, self.temperatures(frame)
        ppm = model["dC1"] * (model["T1"] - own["T1"]) + model["dC2"] * (model["T2"] - own["T2"])
        factor = 1 + 1e-6 * ppm
        time = model["DigitizerDelay"] + model["DigitizerTimebase"] * index - model["C0"]
        linear = 1e6 / np.sqrt(model["C1"] * factor)
        mass = (2 * time / (linear + np.sqrt(linear**2 + 4 * model["C2"] / factor * time))) ** 2
        if model["ModelType"] == 1:
            return mass - model["C4"]
        near = np.clip(mass, model["C5"], model["C6"])
        error = sum(model[f"C{8 + power}"] * near**power for power in range(7))
        return mass - error * np.exp(-((mass - near) ** 2))

    @property
    def gain(self):
        return 100 / self.accumulation if self.compression == 2 else 1

    def values(self, frame, begin=0, end=SCANS):
        """The m/z, intensity and 1/K0 of the points in some scans of a frame."""
        rows = self.frames[frame - 1].points
        scan, index, count = rows[(rows[:, 0] >= begin) & (rows[:, 0] < end)].T
        return self.mz(frame, index), np.floor(count * self.gain + 0.5), mobility(scan)

    def write(self, path):
        path = Path(path)
        path.mkdir(parents=True)
        tables = {
            "GlobalMetadata": self._metadata(),
            "MzCalibration": [self.mz_model],
            "TimsCalibration": [MOBILITY_MODEL],
            "Frames": [],
        }
        with open(path / "analysis.tdf_bin", "wb") as blobs:
            blobs.write(bytes(64))
            for number, frame in enumerate(self.frames, 1):
                tables["Frames"].append(self._frame_row(number, frame, blobs.tell()))
                body = (_zstd_body if self.compression == 2 else _lzf_body)(frame.points)
                blobs.write(struct.pack("<II", 8 + len(body), SCANS) + body)
                for table, row in _window_rows(number, frame):
                    tables.setdefault(table, []).append(row)
        if self.ions:
            tables["PrmTargets" if "PrmFrameMsMsInfo" in tables else "Precursors"] = self.ions
        with closing(sqlite3.connect(path / "analysis.tdf")) as database, database:
            for name, rows in tables.items():
                database.execute(f"CREATE TABLE {name} ({', '.join(rows[0])})")
                slots = ", ".join(f":{column}" for column in rows[0])
                database.executemany(f"INSERT INTO {name} VALUES ({slots})", rows)
        return path

    def _metadata(self):
        pairs = {
            "SchemaType": "TDF",
            "TimsCompressionType": self.compression,
            "ClosedProperly": 1,
            "DigitizerNumSamples": SAMPLES,
            "MzAcqRangeLower": 100,
            "MzAcqRangeUpper": 1700,
            "AcquisitionDateTime": "2024-05-06T07:08:09.123+02:00",
            "InstrumentName": "timsTOF Pro",
            "SampleName": "synthetic <&>",
        }
        return [{"Key": key, "Value": str(value)} for key, value in pairs.items()]

    def _frame_row(self, number, frame, offset):
        return self.temperatures(number) | {
            "Id": number,
            "Time": 60 + number / 8,
            "Polarity": "+",
            "MsMsType": frame.kind,
            "TimsId": offset,
            "NumScans": SCANS,
            "NumPeaks": len(frame.points),
            "SummedIntensities": round(int(frame.points[:, 2].sum()) * self.gain),
            "MzCalibration": 1,
            "TimsCalibration": 1,
            "AccumulationTime": self.accumulation,
        }


def change(folder, *statements):
    """Runs SQL on a folder's database."""
    with closing(sqlite3.connect(folder / "analysis.tdf")) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


def _window_rows(number, frame):
    if frame.kind == DIA:
        yield "DiaFrameMsMsInfo", {"Frame": number, "WindowGroup": number}
    for window in frame.windows:
        row = {"IsolationWidth": window.width, "CollisionEnergy": window.energy}
        if frame.kind == PLAIN:
            ion = {"Parent": -1, "TriggerMass": window.mz, "PrecursorCharge": None}
            yield "FrameMsMsInfo", row | ion | {"Frame": number}
            continue
        row |= {"ScanNumBegin": window.begin, "ScanNumEnd": window.end, "IsolationMz": window.mz}
        if frame.kind == DIA:
            yield "DiaFrameMsMsWindows", row | {"WindowGroup": number}
        elif frame.kind == DDA:
            yield "PasefFrameMsMsInfo", row | {"Frame": number, "Precursor": window.ion}
        else:
            yield "PrmFrameMsMsInfo", row | {"Frame": number, "Target": window.ion}


def _steps(rows):
    """Each point's distance from the one before it in its scan, or from -1."""
    scan, index = rows[:, 0], rows[:, 1]
    starts_scan = np.diff(scan, prepend=-1) != 0
    return np.where(starts_scan, index + 1, np.diff(index, prepend=0))


def _zstd_body(rows):
    lengths = 2 * np.bincount(rows[:, 0], minlength=SCANS)[:-1]
    pairs = np.column_stack([_steps(rows), rows[:, 2]]).ravel()
    words = np.concatenate([[SCANS], lengths, pairs]).astype("<u4")
    return zstandard.compress(words.view("u1").reshape(-1, 4).T.tobytes(), 1)


def _lzf_body(rows):
    scans = [b""] * SCANS
    for (scan, _, count), step in zip(rows, _steps(rows), strict=True):
        words = [1 - step, count] if step > 1 else [count]
        scans[scan] += b"".join(struct.pack("<Bi", 3, word) for word in words)
    offsets = 8 + 4 * (SCANS + 1) + np.cumsum([0, *map(len, scans)])
    return offsets.astype("<u4").tobytes() + b"".join(scans)


# The flight-time indexes of a precursor near m/z 520 and of a fragment near 300.
PRECURSOR, FRAGMENT = 164_600, 95_500
DIA_WINDOWS = [Window(20, 140, 813.0, energy=40.0), Window(150, 280, 513.0, energy=20.0)]


def dia(cycles=6, **options):
    """The fragment lies in the second window, and also outside both, where it must not count."""
    frames = []
    for cycle in range(cycles):
        height = 4000 * np.exp(-((cycle - cycles / 2) ** 2) / 4)
        fragments = [(FRAGMENT, 200, height), (FRAGMENT, 290, 9000)]
        frames.append(Frame(MS1, points(2 * cycle, ions=[(PRECURSOR, 200, 3 * height)])))
        frames.append(Frame(DIA, points(2 * cycle + 1, ions=fragments), DIA_WINDOWS))
    return Folder(frames, **options)


def dda(**options):
    """The first precursor recurs in three frames, the last of them after the next survey."""
    first, second = Window(100, 125, 520.3, 2.0, ion=1), Window(190, 215, 700.9, 3.0, ion=2)
    frames = [Frame(MS1, points(0))]
    for seed, windows in enumerate([[first, second], [first], None, [first]], 1):
        rows = points(seed, ions=[(FRAGMENT, 112, 500)])
        frames.append(Frame(DDA, rows, windows) if windows else Frame(MS1, rows))
    common = {"Parent": 1, "Intensity": 5000.0}
    names = ["Id", "LargestPeakMz", "MonoisotopicMz", "Charge", "ScanNumber"]
    rows = [(1, 520.3, 519.8, 2, 112.4), (2, 700.9, None, None, 201.5)]
    ions = [common | dict(zip(names, row, strict=True)) for row in rows]
    return Folder(frames, ions=ions, **options)
