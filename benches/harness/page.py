"""One section's part of the published page."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from . import charts
from .units import duration

CHART_FOLDER = "benchmarks"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns that hold only figures are set to the right."""
    cells = [[str(cell).replace("|", "\\|") for cell in row] for row in rows]

    def rule(column: int) -> str:
        figures = all(row[column].lstrip("*")[:1] in "0123456789+-" for row in cells)
        return "--:" if figures and column > 0 else "---"

    lines = [list(header), [rule(column) for column in range(len(header))], *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class Page:
    """Collects Markdown."""

    def __init__(self, docs: Path) -> None:
        self.docs = docs
        self.parts: list[str] = []

    def text(self, markdown: str) -> None:
        self.parts.append(inspect.cleandoc(markdown))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self.parts.append(markdown_table(header, rows))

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
        return "\n\n".join(self.parts)

    def _chart(self, name: str, caption: str) -> Path:
        self.parts.append(f"![{caption}]({CHART_FOLDER}/{name}.svg)")
        return self.docs / CHART_FOLDER / f"{name}.svg"
