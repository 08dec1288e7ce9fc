"""Intensity over time."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from . import _plot
from ._errors import NotFoundError
from ._options import Floats
from ._records import same_fields
from ._table import Columns, Table, Tabular

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(slots=True, eq=False, repr=False)
class Trace(Tabular):
    """One intensity for each spectrum."""

    rt: Floats
    """Each spectrum's time in seconds; NaN where it has none."""
    intensity: Floats
    name: str = ""
    """What was traced, for legends."""

    def to_dict(self) -> Columns:
        """The columns `rt` and `intensity`."""
        return {"rt": self.rt, "intensity": self.intensity}

    def plot(self, ax: Axes | None = None, *, minutes: bool = False, **style: Any) -> Axes:
        """Draws a line. `style` goes to Matplotlib. Returns the axes, new unless given."""
        return _plot.traces([(self.name, self.rt, self.intensity)], ax, minutes, style)

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __repr__(self) -> str:
        return f"<aird.Trace {self.name!r}: {len(self.rt)} points>"


def mz_name(mz: float) -> str:
    return f"m/z {mz:.10g}"


class Traces(Sequence[Trace], Tabular):
    """The traces of many targets, by position, name, slice, or array of positions or booleans.

    They are views of one array. Their times are shared, and so are read-only.
    """

    def __init__(self, flat: tuple[Floats, Floats, NDArray[np.int64]], targets: Table) -> None:
        self._rt, self._intensity, spans = flat
        self._rt.flags.writeable = False
        # Where each trace's times start, where its intensities start, and its length.
        self._spans = spans.reshape(-1, 3)
        self.targets = targets
        """A row for each trace, which says what was traced."""

    def __len__(self) -> int:
        return len(self._spans)

    @overload
    def __getitem__(self, key: int | np.integer[Any] | str) -> Trace: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> Traces: ...
    def __getitem__(
        self, key: SupportsIndex | str | slice | list[int] | NDArray[Any]
    ) -> Trace | Traces:
        if isinstance(key, slice | list | np.ndarray):
            targets = Table({name: values[key] for name, values in self.targets.to_dict().items()})
            return Traces((self._rt, self._intensity, self._spans[key]), targets)
        position = self._find(key) if isinstance(key, str) else operator.index(key)
        if not -len(self) <= position < len(self):
            raise IndexError(f"trace {position} is out of range: there are {len(self)}")
        rt, intensity, length = self._spans[position].tolist()
        name = self._names()[position] or mz_name(self.targets["mz"][position])
        return Trace(self._rt[rt : rt + length], self._intensity[intensity:][:length], name)

    def _names(self) -> NDArray[Any]:
        return self.targets["name" if "name" in self.targets else "transition_id"]

    def _find(self, name: str) -> int:
        found = np.flatnonzero(self._names() == name)
        if not found.size:
            raise NotFoundError(f"no trace has the name {name!r}")
        return int(found[0])

    def to_dict(self) -> Columns:
        """A row for each point: the columns of `targets`, then `rt` and `intensity`."""
        rt, intensity, lengths = self._spans.T
        columns = {name: np.repeat(it, lengths) for name, it in self.targets.to_dict().items()}
        for name, values, starts in [
            ("rt", self._rt, rt),
            ("intensity", self._intensity, intensity),
        ]:
            parts = (values[a : a + n] for a, n in zip(starts, lengths, strict=True))
            columns[name] = np.concatenate([np.empty(0), *parts])
        return columns

    def to_matrix(self) -> tuple[Floats, Floats]:
        """The times, and a row of intensities for each trace, which must be of the same spectra.

        A spectrum that did not measure a trace's m/z gives NaN.
        """
        traces = list(self)
        rt = traces[0].rt if traces else np.empty(0)
        if all(np.array_equal(trace.rt, rt, equal_nan=True) for trace in traces):
            return rt, np.array([it.intensity for it in traces]).reshape(len(traces), len(rt))
        labels = ("target", "mz", "name")
        choices = [it for name, it in self.targets.to_dict().items() if name not in labels]
        if any(len({str(value) for value in column}) > 1 for column in choices):
            raise ValueError("the traces are of different spectra, so their times differ")
        rt = np.unique(np.concatenate([trace.rt for trace in traces]))
        matrix = np.full((len(traces), len(rt)), np.nan)
        for row, trace in zip(matrix, traces, strict=True):
            row[np.searchsorted(rt, trace.rt)] = trace.intensity
        return rt, matrix

    def plot(self, ax: Axes | None = None, *, minutes: bool = False, **style: Any) -> Axes:
        """Draws a line for each. `style` goes to Matplotlib. Returns the axes, new unless given."""
        return _plot.traces([(it.name, it.rt, it.intensity) for it in self], ax, minutes, style)

    def __repr__(self) -> str:
        return f"<aird.Traces: {len(self)} traces, {self._spans[:, 2].sum()} points>"
