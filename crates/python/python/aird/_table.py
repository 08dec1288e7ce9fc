"""Columns of NumPy arrays, and their way into pandas, Polars and Arrow."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from ._errors import optional

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

Columns: TypeAlias = dict[str, NDArray[Any]]


def column(values: NDArray[Any] | Sequence[str]) -> NDArray[Any]:
    """Text is held as objects, so that repeating it costs a pointer."""
    return values if isinstance(values, np.ndarray) else np.array(values, dtype=object)


class Tabular(ABC):
    """Anything that can be laid out as a table."""

    __slots__ = ()

    @abstractmethod
    def to_dict(self) -> Columns:
        """The columns by name, as NumPy arrays."""

    def to_pandas(self) -> pandas.DataFrame:
        """The table as a pandas data frame."""
        return cast("pandas.DataFrame", optional("pandas").DataFrame(self.to_dict()))

    def to_polars(self) -> polars.DataFrame:
        """The table as a Polars data frame."""
        module = optional("polars")
        series = [
            module.Series(name, values.tolist(), module.String)
            if values.dtype == object
            else module.Series(name, values)
            for name, values in self.to_dict().items()
        ]
        return cast("polars.DataFrame", module.DataFrame(series))

    def to_arrow(self) -> pyarrow.Table:
        """The table as an Arrow table, which shares the memory of the numbers."""
        arrow = optional("pyarrow")
        return arrow.table(
            {
                name: arrow.array(values, arrow.string() if values.dtype == object else None)
                for name, values in self.to_dict().items()
            }
        )


class Table(Tabular):
    """Columns of one length. `table["mz"]` is a NumPy array, and `len(table)` counts the rows."""

    __slots__ = ("_columns",)

    def __init__(self, columns: Mapping[str, NDArray[Any] | Sequence[str]]) -> None:
        self._columns = {name: column(values) for name, values in columns.items()}

    def keys(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    def to_dict(self) -> Columns:
        """The columns by name, as NumPy arrays."""
        return dict(self._columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            raise KeyError(f"{name!r} is not one of the columns {', '.join(self._columns)}")
        return self._columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    def __repr__(self) -> str:
        return f"<aird.Table of {len(self)} rows: {', '.join(self._columns)}>"
