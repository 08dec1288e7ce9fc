"""Figures, drawn with Matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ._errors import optional
from ._options import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._records import Spectrum

LABEL_GAP = 0.07
"""The share of the m/z axis that one peak's label keeps to itself on each side."""
MOST_IN_LEGEND = 16


def _axes(given: Axes | None) -> Axes:
    if given is not None:
        return given
    _, ax = optional("matplotlib.pyplot").subplots(figsize=(8, 4), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return cast("Axes", ax)


def _literal(text: str) -> str:
    """Matplotlib reads what lies between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def _main_peaks(mz: Floats, intensity: Floats, count: int) -> list[int]:
    heights = np.where(np.isfinite(mz) & np.isfinite(intensity), intensity, 0.0)
    peaks: list[int] = []
    while len(peaks) < count and heights.max(initial=0.0) > 0:
        peaks.append(int(heights.argmax()))
        gap = LABEL_GAP * np.ptp(mz[np.isfinite(mz)])
        heights[np.abs(mz - mz[peaks[-1]]) <= gap] = 0.0
    return peaks


def spectrum(spectrum: Spectrum, ax: Axes | None, labels: int, style: dict[str, Any]) -> Axes:
    ax = _axes(ax)
    mz, intensity = np.asarray(spectrum.mz), np.asarray(spectrum.intensity)
    is_mass = spectrum.ms_level > 0
    if spectrum.representation == "profile" or not is_mass:
        x, y = mz, intensity
    else:
        # One broken line draws far faster than a line for each stick, and takes the same style.
        x = np.repeat(mz, 3)
        y = np.column_stack([np.zeros(len(mz)), intensity, np.full(len(mz), np.nan)]).ravel()
    (line,) = ax.plot(x, y, **(style if "lw" in style else {"linewidth": 0.9, **style}))
    line.sticky_edges.y[:] = [0]
    for peak in _main_peaks(mz, intensity, labels):
        text = f"{mz[peak]:.4f}" if is_mass else f"{mz[peak]:g}"
        where = (mz[peak], intensity[peak])
        ax.annotate(text, where, xytext=(0, 2), textcoords="offset points", ha="center", size=8)
    title = [spectrum.id, f"MS{spectrum.ms_level}" if is_mass else ""]
    title.append("" if spectrum.rt is None else f"{spectrum.rt:.1f} s")
    ax.set_title(_literal(", ".join(filter(None, title))), size=10)
    ax.set(xlabel="m/z" if is_mass else "Wavelength (nm)", ylabel="Intensity")
    ax.margins(y=0.08)
    return ax


def traces(
    traces: Sequence[tuple[str, Floats, Floats]],
    ax: Axes | None,
    minutes: bool,
    style: dict[str, Any],
) -> Axes:
    ax = _axes(ax)
    for name, rt, intensity in traces:
        (line,) = ax.plot(
            rt / 60 if minutes else rt, intensity, **{"label": _literal(name), **style}
        )
        line.sticky_edges.y[:] = [0]
    ax.set(xlabel=f"Retention time ({'min' if minutes else 's'})", ylabel="Intensity")
    lines = ax.get_lines()
    if len(lines) == 1:
        ax.set_title(str(lines[0].get_label()) if traces and traces[0][0] else "", size=10)
    elif lines:
        if ax.get_title() == lines[0].get_label():
            ax.set_title("")
        if len(lines) <= MOST_IN_LEGEND:
            ax.legend(frameon=False, fontsize=8)
    return ax
