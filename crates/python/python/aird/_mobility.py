"""Intensity over ion mobility."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _plot
from ._options import Floats
from ._records import same_fields
from ._table import Columns, Tabular

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(slots=True, eq=False, repr=False)
class Mobilogram(Tabular):
    """One intensity for each ion mobility at which a point was found."""

    mobility: Floats
    """Ascending, in the run's unit."""
    intensity: Floats
    name: str = ""
    """What was traced, for legends."""

    def to_dict(self) -> Columns:
        """The columns `mobility` and `intensity`."""
        return {"mobility": self.mobility, "intensity": self.intensity}

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws a dot for each mobility. `style` goes to Matplotlib. Returns the axes."""
        # A line would bridge the mobilities at which nothing was found.
        dots = {"marker": "."} if {"ls", "linestyle"} & set(style) else {"marker": ".", "ls": ""}
        points = [(self.name, self.mobility, self.intensity)]
        ax = _plot.traces(points, ax, minutes=False, style=dots | style)
        ax.set_xlabel("Ion mobility")
        return ax

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __repr__(self) -> str:
        return f"<aird.Mobilogram {self.name!r}: {len(self.mobility)} points>"
