"""Target lists, from arrays, tables or files."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _aird
from ._errors import warn
from ._options import Floats, Location, Range
from ._table import Table

NUMBERS = ["mz", "precursor_mz", "rt_start", "rt_end", "mobility_start", "mobility_end"]


class HasColumns(Protocol):
    """A dictionary or a data frame."""

    def __getitem__(self, name: str, /) -> Any: ...


TargetList: TypeAlias = Location | HasColumns | ArrayLike
Cells: TypeAlias = Floats | list[str]
Ranges: TypeAlias = Range | ArrayLike | None


@dataclass
class Targets:
    rows: Floats
    """A column for each of `NUMBERS`, with NaN for what is not given."""
    names: list[str]
    further: dict[str, Cells]
    """The other columns in which any row has a value."""

    def columns(self) -> list[tuple[str, Cells]]:
        """The list as the extension takes it. The copies mend what Dask unpickles misaligned."""
        given = [*zip(NUMBERS, self.rows.T, strict=True), *self.further.items()]
        return [("name", self.names), *((name, cells.copy()) for name, cells in given)]

    def identity(self) -> list[object]:
        """What tells this list from another."""
        further = [(name, np.asarray(cells).tolist()) for name, cells in self.further.items()]
        return [self.rows.tobytes(), self.names, *further]

    def table(self) -> Table:
        mz, precursor = self.rows[:, 0], self.rows[:, 1]
        position = np.arange(len(mz), dtype=np.int64)
        return Table({"target": position, "name": self.names, "mz": mz, "precursor_mz": precursor})


def gather(given: TargetList, precursor: ArrayLike | None, rt: Ranges, mobility: Ranges) -> Targets:
    """The targets, with the keywords filling in what a row leaves out."""
    targets = read(given, for_traces=True, stacklevel=5)
    for name, value, columns in [
        ("precursor", precursor, targets.rows[:, 1:2]),
        ("rt", rt, targets.rows[:, 2:4]),
        ("mobility", mobility, targets.rows[:, 4:6]),
    ]:
        if value is None:
            continue
        values = np.asarray(value, dtype=np.float64)
        what, one = ("an m/z", ()) if name == "precursor" else ("a pair of ends", (2,))
        if values.shape not in [one, (len(columns), *one)]:
            raise ValueError(
                f"{name} must be {what}, or one for each of the {len(columns)} targets, "
                f"not of shape {values.shape}"
            )
        lacking = np.isnan(columns).all(axis=1, keepdims=True)
        np.copyto(columns, values.reshape(-1, columns.shape[1]), where=lacking)
    return targets


def read(given: Any, *, for_traces: bool, stacklevel: int = 4) -> Targets:
    """Reads a file, a table or an array, and warns of the columns that have no effect."""
    is_file = isinstance(given, str | os.PathLike)
    columns, warnings = _aird.read_targets(given if is_file else _columns(given), for_traces)
    warn(_aird.redact(os.fsdecode(given)) if is_file else "targets", warnings, stacklevel)
    count = len(columns.get("mz", ()))
    rows = np.empty((count, len(NUMBERS)))
    for number, name in enumerate(NUMBERS):
        rows[:, number] = columns.pop(name, np.nan)
    return Targets(rows, columns.pop("name", [""] * count), columns)


def _columns(given: Any) -> list[tuple[str, Cells]]:
    if isinstance(given, dict | Table):
        names = given.keys()
    elif hasattr(given, "column_names") or hasattr(given, "columns"):
        names = getattr(given, "column_names", None) or given.columns
    else:
        mz = np.atleast_1d(np.asarray(given, dtype=np.float64))
        if mz.ndim != 1:
            raise ValueError(f"the m/z values must be in one dimension, not of shape {mz.shape}")
        return [("mz", mz)]
    return [(str(name), _cells(given[cast(str, name)])) for name in names]


def _cells(given: Any) -> Cells:
    """A column that is not a flat list has no cells, which is an error only if it is used."""
    try:
        values = np.atleast_1d(np.asarray(given, dtype=object if type(given) is list else None))
    except ValueError:
        return []
    if values.ndim != 1:
        return []
    if values.dtype.kind == "f":
        return values.astype(np.float64)
    # Integers may be ids, which a float would round.
    return [_text(value) for value in values]


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    text = repr(float(value)) if isinstance(value, np.floating) else str(value)
    return "" if text in ["None", "nan", "<NA>"] else text
