"""The benchmark harness.

Each module in `sections/` is one part of docs/benchmarks.md, and defines:

    TITLE: str
    ORDER: int                                    # its place on the page
    def measure(bench: Bench) -> Results          # anything that JSON can hold
    def render(results: Results, page: Page) -> None

`measure` may raise `Unavailable`, which keeps the section's published results. Packages that
a section needs go in `sections/NAME.txt`. Modules whose names start with `_` are not sections.
"""

from .bench import ROOT, Bench, Results, Unavailable
from .inputs import STANDARD, Shape
from .page import Page
from .process import Finished, fastest, log, run
from .units import duration, geometric_mean, megabytes, times

__all__ = [
    "ROOT",
    "STANDARD",
    "Bench",
    "Finished",
    "Page",
    "Results",
    "Shape",
    "Unavailable",
    "duration",
    "fastest",
    "geometric_mean",
    "log",
    "megabytes",
    "run",
    "times",
]
