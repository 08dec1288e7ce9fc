"""One section's part of the published page."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import charts
from .units import duration, times

CHART_FOLDER = "benchmarks"


@dataclass(frozen=True)
class Target:
    job: str
    wanted: str
    result: str
    met: bool


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns that hold only figures are set to the right."""
    cells = [[str(cell).replace("|", "\\|") for cell in row] for row in rows]

    def rule(column: int) -> str:
        figures = all(row[column].lstrip("*")[:1] in "0123456789+-" for row in cells)
        return "--:" if figures and column > 0 else "---"

    lines = [list(header), [rule(column) for column in range(len(header))], *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class Page:
    """Collects Markdown. The targets are printed first, whenever they were added."""

    def __init__(self, docs: Path) -> None:
        self.docs = docs
        self.targets: list[Target] = []
        self.parts: list[str] = []

    def text(self, markdown: str) -> None:
        self.parts.append(inspect.cleandoc(markdown))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self.parts.append(markdown_table(header, rows))

    def target(self, job: str, wanted: str, result: str, met: bool) -> None:
        self.targets.append(Target(job, wanted, result, met))

    def speed_target(self, job: str, peer: str, factor: float, ours: float, theirs: float) -> None:
        """A target of being `factor` times as fast as a peer, given both times in seconds."""
        result = f"{times(theirs / ours)} ({duration(ours)} against {duration(theirs)})"
        self.target(job, f"{times(factor)} the speed of {peer}", result, theirs / ours >= factor)

    def bars(
        self,
        name: str,
        caption: str,
        panels: charts.Panels,
        label: Callable[[float], str] = duration,
    ) -> None:
        """Draws `{panel title: {bar name: value}}`. Bars whose names start with Aird stand out."""
        charts.bars(self._chart(name, caption), panels, label)

    def lines(
        self, name: str, caption: str, x_title: str, x: Sequence[object], panels: charts.Curves
    ) -> None:
        """Draws `{panel title: {curve name: values}}` over evenly spaced steps."""
        charts.lines(self._chart(name, caption), x_title, x, panels)

    def markdown(self) -> str:
        rows = [[t.job, t.wanted, t.result, "met" if t.met else "**missed**"] for t in self.targets]
        targets = [markdown_table(["Job", "Target", "Result", "Verdict"], rows)] if rows else []
        return "\n\n".join(targets + self.parts)

    def _chart(self, name: str, caption: str) -> Path:
        self.parts.append(f"![{caption}]({CHART_FOLDER}/{name}.svg)")
        return self.docs / CHART_FOLDER / f"{name}.svg"
