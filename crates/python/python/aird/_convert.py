"""Conversion between formats."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from . import _aird
from ._errors import warn
from ._options import ConvertOptions, Location, checked

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Conversion:
    """What `convert` did. It serves as the output's path: `aird.open(aird.convert(source))`."""

    output: Path
    spectra: int
    points: int
    chromatograms: int
    input_bytes: int
    output_bytes: int
    warnings: tuple[str, ...]

    def __fspath__(self) -> str:
        return str(self.output)


def convert(
    source: Location,
    output: Location | None = None,
    *,
    force: bool = False,
    progress: Callable[[float], object] | None = None,
    **options: Unpack[ConvertOptions],
) -> Conversion:
    """Converts between Aird, mzML, mzXML and MGF. The output appears whole or not at all.

    `source` is a path or URL, recognised by its content, or a Bruker timsTOF folder. `output` is a
    file, whose extension gives the format, or a folder that exists; by default the output lies
    beside the source. `force` replaces a file that exists.
    `progress` is told the fraction done now and then.

    The options are the flags of `aird convert`: `lossless`, `mz_decimals`, `mz_error`,
    `intensity_error`, `intensity_decimals`, `drop_zeros`, `layers`, `codec`, `no_json`, `threads`,
    `windows`, `to`, `compat`, `arrays`, `no_index`, `original` and `salvage`. With none, m/z is
    rounded to six decimals on the way to Aird, and no value changes in any other direction.
    `mz_error` is a number, or text such as `"1ppm"`.

    `rt`, `mz`, `ms_level`, `precursor` and `polarity` keep a part of the run; the first two are
    pairs of ends.
    """
    keywords = checked(options, ConvertOptions, force=force)
    conversion = Conversion(*_aird.convert(source, output, progress, keywords))
    warn(_aird.redact(os.fsdecode(source)), conversion.warnings)
    if progress is not None:
        progress(1.0)
    return conversion
