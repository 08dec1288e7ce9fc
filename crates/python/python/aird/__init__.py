"""Small, fast, exact storage for mass-spectrometry runs.

    aird.convert("run.mzML")
    with aird.open("run.aird") as run:
        spectrum = run[0]
        trace = run.xic(445.12, tolerance="10ppm")

Times are seconds, and arrays are NumPy's, of 64-bit floats.
"""

from . import cohort
from ._aird import __version__
from ._convert import Conversion, convert
from ._errors import AirdWarning, FormatError, NotFoundError
from ._mobility import Mobilogram
from ._quantify import quantify
from ._records import Chromatogram, Precursor, Spectrum
from ._run import Run, open
from ._sequences import Chromatograms, Spectra
from ._table import Table
from ._traces import Trace, Traces
from ._writer import Writer

__all__ = [
    "AirdWarning",
    "Chromatogram",
    "Chromatograms",
    "Conversion",
    "FormatError",
    "Mobilogram",
    "NotFoundError",
    "Precursor",
    "Run",
    "Spectra",
    "Spectrum",
    "Table",
    "Trace",
    "Traces",
    "Writer",
    "__version__",
    "cohort",
    "convert",
    "open",
    "quantify",
]
