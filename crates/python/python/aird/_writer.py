"""Aird files from NumPy arrays."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _aird
from ._options import Floats, Location, StorageOptions, checked
from ._records import Chromatogram, Spectrum

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


def _floats(name: str, values: ArrayLike) -> Floats:
    array = np.require(values, np.float64, "A")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not the shape {array.shape}")
    return array


class Writer:
    """Writes spectra and chromatograms as they come, in bounded memory.

    The file appears on `close`, or at the end of a `with` block that raised nothing. `id`,
    `instrument`, `sample` and `started` describe the run. The options are those of `convert`:
    `lossless`, `mz_decimals`, `mz_error`, `intensity_error`, `intensity_decimals`, `drop_zeros`,
    `layers`, `codec`, `no_json` and `threads`.
    """

    def __init__(
        self,
        path: Location,
        *,
        force: bool = False,
        id: str | None = None,
        instrument: str | None = None,
        sample: str | None = None,
        started: str | None = None,
        **options: Unpack[StorageOptions],
    ) -> None:
        about = {"id": id, "instrument": instrument, "sample": sample, "started": started}
        self._file = _aird.Writer(path, checked(options, StorageOptions, force=force, **about))
        self._path = path
        self._spectra = self._chromatograms = 0

    def add(self, record: Spectrum | Chromatogram) -> None:
        """Adds the next record. Points may come in any order, and in any type of number.

        One without an id is given `scan=N` or `chromatogram=N`, counting from 1.
        """
        if not isinstance(record, Spectrum | Chromatogram):
            raise TypeError(
                f"expected an aird.Spectrum or Chromatogram, not {type(record).__name__}"
            )
        record = replace(
            record,
            intensity=_floats("intensity", record.intensity),
            arrays={name: _floats(name, values) for name, values in record.arrays.items()},
        )
        if isinstance(record, Spectrum):
            record.mz = _floats("mz", record.mz)
            record.id = record.id or f"scan={self._spectra + 1}"
            self._file.push_spectrum(record)
            self._spectra += 1
        else:
            record.rt = _floats("rt", record.rt)
            record.id = record.id or f"chromatogram={self._chromatograms + 1}"
            self._file.push_chromatogram(record)
            self._chromatograms += 1

    def extend(self, records: Iterable[Spectrum | Chromatogram]) -> None:
        """Adds each record in turn."""
        for record in records:
            self.add(record)

    def close(self) -> None:
        """Finishes the file and gives it its name."""
        self._file.commit()

    def discard(self) -> None:
        """Gives up, and leaves no file."""
        self._file.discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is None:
            self.close()
        else:
            self.discard()

    def __repr__(self) -> str:
        counts = f"{self._spectra} spectra, {self._chromatograms} chromatograms"
        return f"<aird.Writer {str(self._path)!r}: {counts}>"
