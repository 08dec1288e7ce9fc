"""Target lists, from arrays, tables or files."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _aird
from ._options import Floats, Location, Range
from ._table import Table

NUMBERS = ["mz", "precursor_mz", "rt_start", "rt_end", "mobility_start", "mobility_end"]


class HasColumns(Protocol):
    """A dictionary or a data frame."""

    def __getitem__(self, name: str, /) -> Any: ...


TargetList: TypeAlias = Location | HasColumns | ArrayLike
Ranges: TypeAlias = Range | ArrayLike | None


@dataclass
class Targets:
    rows: Floats
    """A column for each of `NUMBERS`, with NaN for what is not given."""
    names: list[str]

    def table(self) -> Table:
        mz, precursor = self.rows[:, 0], self.rows[:, 1]
        position = np.arange(len(mz), dtype=np.int64)
        return Table({"target": position, "name": self.names, "mz": mz, "precursor_mz": precursor})


def gather(given: TargetList, precursor: ArrayLike | None, rt: Ranges, mobility: Ranges) -> Targets:
    """The targets, with the keywords filling in what a row leaves out."""
    targets = _read(given)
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


def _read(given: Any) -> Targets:
    if isinstance(given, str | os.PathLike):
        rows, names = _aird.read_targets(given)
        return Targets(rows.reshape(-1, len(NUMBERS)), names)
    columns = _columns(given)
    if "mz" not in columns:
        raise ValueError(f"the targets need a column 'mz'; they have {list(columns)}")
    mz = np.atleast_1d(np.asarray(columns["mz"], dtype=np.float64))
    if mz.ndim != 1:
        raise ValueError(f"the m/z values must be in one dimension, not of shape {mz.shape}")
    for name in [*NUMBERS[1:], "name"]:
        if name in columns and np.shape(columns[name]) != mz.shape:
            raise ValueError(f"the column {name!r} needs one value for each of {len(mz)} targets")
    rows = np.empty((len(mz), len(NUMBERS)))
    for number, name in enumerate(NUMBERS):
        rows[:, number] = np.asarray(columns.get(name, np.nan), dtype=np.float64)
    labels = np.asarray(columns.get("name", [""] * len(mz)), dtype=object)
    missing = ["None", "nan", "<NA>"]
    names = [it if isinstance(it, str) else "" if str(it) in missing else str(it) for it in labels]
    return Targets(rows, names)


def _columns(given: Any) -> dict[str, Any]:
    if isinstance(given, dict | Table):
        names = given.keys()
    elif hasattr(given, "column_names") or hasattr(given, "columns"):
        names = getattr(given, "column_names", None) or given.columns
    else:
        return {"mz": given}
    return {str(name).lower(): given[cast(str, name)] for name in names}
