"""The points of spectra as a stream of Arrow record batches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import optional

if TYPE_CHECKING:
    import pyarrow

    from ._records import Spectrum

BATCH_ROWS = 1 << 17
OWN_COLUMNS = {
    "index": "int64",
    "rt": "float64",
    "ms_level": "int64",
    "mz": "float64",
    "intensity": "float64",
}


def reader(spectra: Iterable[Spectrum], arrays: list[str], rows: int) -> pyarrow.RecordBatchReader:
    """`arrays` names every further array that the spectra may have."""
    if rows < 1:
        raise ValueError(f"rows must be 1 or more, not {rows}")
    arrow = optional("pyarrow")
    keys = _numbered(arrays)
    names = _numbered([*OWN_COLUMNS, *keys])
    kinds = [*OWN_COLUMNS.values(), *["float64"] * len(keys)]
    schema = arrow.schema(zip(names, kinds, strict=True))
    batches = (
        arrow.record_batch(_columns(group, keys), schema=schema) for group in _groups(spectra, rows)
    )
    return arrow.RecordBatchReader.from_batches(schema, batches)


def _numbered(names: list[str]) -> list[str]:
    """A name that repeats an earlier one gets a number, as in `Spectrum.arrays`."""
    unique: list[str] = []
    for name in names:
        copy, candidate = 1, name
        while candidate in unique:
            copy += 1
            candidate = f"{name} ({copy})"
        unique.append(candidate)
    return unique


def _groups(spectra: Iterable[Spectrum], rows: int) -> Iterator[list[Spectrum]]:
    group: list[Spectrum] = []
    points = 0
    for spectrum in spectra:
        if len(spectrum.mz) > 0:
            group.append(spectrum)
            points += len(spectrum.mz)
        if points >= rows:
            yield group
            group = []
            points = 0
    if group:
        yield group


def _columns(spectra: list[Spectrum], keys: list[str]) -> list[Any]:
    arrow = optional("pyarrow")
    counts = [len(spectrum.mz) for spectrum in spectra]
    times = np.repeat(np.array([spectrum.rt for spectrum in spectra], dtype=np.float64), counts)
    columns = [
        np.repeat([spectrum.index for spectrum in spectra], counts),
        arrow.array(times, from_pandas=True),
        np.repeat([spectrum.ms_level for spectrum in spectra], counts),
        np.concatenate([spectrum.mz for spectrum in spectra]),
        np.concatenate([spectrum.intensity for spectrum in spectra]),
    ]
    for key in keys:
        # The spectrum's m/z values only fill the place of an array that it lacks.
        values = np.concatenate([it.arrays.get(key, it.mz) for it in spectra])
        is_lacking = np.repeat([key not in it.arrays for it in spectra], counts)
        columns.append(arrow.array(values, mask=is_lacking))
    return columns
