"""What became of each run."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from .._table import Columns, Table, Tabular


@dataclass(frozen=True)
class Outcome:
    """What became of one run."""

    run: str
    """The run's name."""
    status: Literal["done", "skipped", "failed"]
    """`skipped` means that the output was there already, and up to date."""
    output: Path | None = None
    error: str = ""
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0


class Report(tuple[Outcome, ...], Tabular):
    """The outcomes, in the order that the runs were given."""

    __slots__ = ()

    @property
    def failed(self) -> list[Outcome]:
        """The outcomes of the runs that failed."""
        return [outcome for outcome in self if outcome.status == "failed"]

    @property
    def outputs(self) -> dict[str, Path]:
        """The output of every other run by name, which the next step takes as its runs."""
        return {outcome.run: outcome.output for outcome in self if outcome.output}

    def to_dict(self) -> Columns:
        """A row for each run, with the fields of `Outcome`."""
        return Table(
            {
                "run": [it.run for it in self],
                "status": [it.status for it in self],
                "output": [str(it.output or "") for it in self],
                "error": [it.error for it in self],
                "warnings": ["\n".join(it.warnings) for it in self],
                "seconds": np.array([it.seconds for it in self]),
            }
        ).to_dict()

    def __repr__(self) -> str:
        statuses: list[str] = [outcome.status for outcome in self]
        counts = (f"{statuses.count(status)} {status}" for status in ["done", "skipped", "failed"])
        return f"<aird.cohort.Report: {', '.join(counts)}>"
