"""Charts as SVG files whose bytes depend only on their figures."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000"]
MARKERS = "osD^vPX"
PEER_COLOUR = "#999999"
WIDTH = 9.0

Panels = Mapping[str, Mapping[str, float]]
Curves = Mapping[str, Mapping[str, Sequence[float]]]

matplotlib.rcParams["svg.hashsalt"] = "aird"
matplotlib.rcParams["svg.fonttype"] = "none"
matplotlib.rcParams["font.size"] = 9
matplotlib.rcParams["axes.spines.top"] = False
matplotlib.rcParams["axes.spines.right"] = False


def grid(titles: Sequence[str], columns: int, row_height: float) -> tuple[Figure, list[Axes]]:
    columns = min(columns, len(titles))
    rows = -(-len(titles) // columns)
    figure = Figure(figsize=(WIDTH, rows * row_height), layout="constrained")
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(len(titles))]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title, loc="left", fontsize=10)
    return figure, panels


def save(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def bars(path: Path, panels: Panels, label: Callable[[float], str]) -> None:
    tallest = max(len(values) for values in panels.values())
    figure, all_axes = grid(list(panels), 2, 0.6 + 0.26 * tallest)
    for axes, values in zip(all_axes, panels.values(), strict=True):
        colours = [COLOURS[0] if name.startswith("Aird") else PEER_COLOUR for name in values]
        drawn = axes.barh(list(values), list(values.values()), color=colours)
        axes.bar_label(drawn, [label(value) for value in values.values()], padding=3)
        axes.set_xlim(0, 1.22 * max(values.values()))
        axes.set_ylim(tallest - 0.5, -0.5)
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
    save(figure, path)


def lines(path: Path, x_title: str, x: Sequence[object], panels: Curves) -> None:
    figure, all_axes = grid(list(panels), 3, 2.8)
    for axes, curves in zip(all_axes, panels.values(), strict=True):
        for place, (name, y) in enumerate(curves.items()):
            colour, marker = COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)]
            axes.plot([str(step) for step in x], y, label=name, color=colour, marker=marker, ms=4)
        axes.set_xlabel(x_title)
    handles, names = all_axes[0].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside lower center", ncols=4, frameon=False)
    save(figure, path)
