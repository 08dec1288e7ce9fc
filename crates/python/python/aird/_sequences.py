"""Lazy sequences of a run's spectra and chromatograms."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from . import _arrow, _pyopenms
from ._errors import NotFoundError, warn
from ._records import Chromatogram, Spectrum
from ._source import Source
from ._table import Table

if TYPE_CHECKING:
    import matchms
    import pyarrow
    import pyopenms


class Spectra(Sequence[Spectrum]):
    """Some spectra of a run, decoded when they are asked for.

    A position or a native id gives one spectrum. A slice, a list of positions or an array of
    booleans gives more `Spectra`.
    """

    def __init__(self, source: Source, indices: Sequence[int]) -> None:
        self._source = source
        self._indices = indices

    @property
    def indices(self) -> NDArray[np.int64]:
        """Each spectrum's position in the run."""
        return np.array(self._indices, dtype=np.int64)

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, key: int | np.integer[Any] | str) -> Spectrum: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> Spectra: ...
    def __getitem__(self, key: Any) -> Spectrum | Spectra:
        if type(key) is not int:
            if isinstance(key, str):
                return self._with_id(key)
            if isinstance(key, slice):
                return Spectra(self._source, self._indices[key])
            if np.ndim(key) == 1 and not isinstance(key, tuple):
                return Spectra(self._source, self.indices[key].tolist())
            key = operator.index(key)
        try:
            index = self._indices[key]
        except IndexError:
            problem = f"spectrum {key} is out of range: there are {len(self)}"
            raise IndexError(f"{self._source.name}: {problem}") from None
        return self._source.reader().spectrum(index)

    def _with_id(self, id: str) -> Spectrum:
        reader = self._source.reader()
        indices = [index for index in reader.indices_of_id(id) if index in self._indices]
        if not indices:
            raise NotFoundError(f"{self._source.name}: {id!r} is not among the spectra selected")
        if len(indices) > 1:
            doubt = f"several spectra have the id {id!r}; this is the first, at index {indices[0]}"
            warn(self._source.name, [doubt], stacklevel=4)
        return reader.spectrum(indices[0])

    def __contains__(self, item: object) -> bool:
        try:
            if isinstance(item, str):
                indices = self._source.reader().indices_of_id(item)
                return any(index in self._indices for index in indices)
        except NotFoundError:
            return False
        if not isinstance(item, Spectrum) or item.index not in self._indices:
            return False
        return self._source.reader().spectrum(item.index) == item

    def __iter__(self) -> Iterator[Spectrum]:
        whole = self._indices == range(self._source.length)
        return self._source.reader().spectra(None if whole else self._indices)

    def metadata(self) -> Table:
        """A row for each spectrum, without decoding any points.

        A missing number is NaN, a missing charge 0 and a missing polarity empty.
        """
        return Table(self._source.reader().metadata(self._indices))

    def to_batches(self, rows: int = _arrow.BATCH_ROWS) -> pyarrow.RecordBatchReader:
        """Streams a row for each point, in batches of whole spectra that have about so many rows.

        The columns are `index`, `rt`, `ms_level`, `mz`, `intensity` and any further arrays.
        """
        return _arrow.reader(self, self._source.reader().array_names(), rows)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Lets DuckDB, Polars and Arrow take the spectra for the table of `to_batches`."""
        return self.to_batches().__arrow_c_stream__(requested_schema)

    def to_matchms(self) -> Iterator[matchms.Spectrum]:
        """Stands in for the importers of matchms; see `Spectrum.to_matchms`."""
        return map(Spectrum.to_matchms, self)

    def to_pyteomics(self) -> Iterator[dict[str, Any]]:
        """Stands in for `pyteomics.mzml.read(path)`; see `Spectrum.to_pyteomics`."""
        return map(Spectrum.to_pyteomics, self)

    def to_pyopenms(self) -> pyopenms.MSExperiment:
        """Loads the spectra into a pyOpenMS experiment."""
        return _pyopenms.experiment(self, [])

    def __repr__(self) -> str:
        return f"<aird.Spectra: {len(self)} of {self._source.name!r}>"


class Chromatograms(Sequence[Chromatogram]):
    """The chromatograms that the source stored, by position or id."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.ids = source.reader().chromatogram_ids()
        """Each chromatogram's id."""

    def __len__(self) -> int:
        return len(self.ids)

    @overload
    def __getitem__(self, key: SupportsIndex | str) -> Chromatogram: ...
    @overload
    def __getitem__(self, key: slice) -> list[Chromatogram]: ...
    def __getitem__(self, key: SupportsIndex | str | slice) -> Chromatogram | list[Chromatogram]:
        if isinstance(key, slice):
            return [self[index] for index in range(len(self))[key]]
        if isinstance(key, str) and key not in self.ids:
            raise NotFoundError(f"{self._source.name}: no chromatogram has the id {key!r}")
        index = self.ids.index(key) if isinstance(key, str) else operator.index(key)
        if not -len(self) <= index < len(self):
            problem = f"chromatogram {index} is out of range: there are {len(self)}"
            raise IndexError(f"{self._source.name}: {problem}")
        return self._source.reader().chromatogram(index % len(self))

    def __contains__(self, item: object) -> bool:
        return item in self.ids if isinstance(item, str) else super().__contains__(item)

    def __repr__(self) -> str:
        return f"<aird.Chromatograms: {len(self)} of {self._source.name!r}>"
