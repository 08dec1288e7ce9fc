"""The peak of each target in each run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _aird, _targets
from ._errors import warn
from ._options import Location, QuantifyOptions, checked
from ._run import Run
from ._table import Columns, Table, column
from .cohort._inputs import AIRD, Runs, named

if TYPE_CHECKING:
    from collections.abc import Iterable

    from typing_extensions import Unpack


def quantify(
    runs: Runs | Run | Iterable[Run],
    targets: _targets.TargetList,
    *,
    wide: bool = False,
    plot: Location | None = None,
    force: bool = False,
    **options: Unpack[QuantifyOptions],
) -> Table:
    """Finds and integrates the peak of each target in each run, as `aird quantify` does.

    `runs` is a folder, a list of paths, URLs or open runs, or a dictionary from names to paths.
    `targets` is a file, dictionary or data frame with the column `mz`, and usually `name` and `rt`.

    The table has a row for each run and target, with NaN where there is no peak; or with `wide` a
    row for each target and a column of areas for each run. `plot` names a `.png` or `.svg` file for
    a sheet of the traces. A run that cannot be read gives a warning and no rows, and an exception
    only if no run can be read.
    """
    keywords = checked(options, QuantifyOptions, force=force)
    locations = named(_locations(runs), AIRD)
    if not locations:
        raise ValueError("there are no runs to quantify")
    listed = _targets.read(targets, for_traces=False)
    outcomes, warnings = _aird.quantify_runs([*locations.items()], listed.columns(), plot, keywords)
    warn(plot, warnings)

    measured: dict[str, Columns] = {}
    errors = []
    for name, (columns, warnings, error) in zip(locations, outcomes, strict=True):
        warn(name, warnings)
        if columns is not None:
            measured[name] = {key: column(values) for key, values in columns.items()}
        elif error is not None:
            errors.append((name, error))
    if not measured:
        raise errors[0][1]
    for name, error in errors:
        warn(name, [f"is left out: {error}"])
    return _wide(measured) if wide else _long(measured)


def _locations(runs: Any) -> Any:
    if isinstance(runs, Run):
        return [runs._source.location]
    if isinstance(runs, list | tuple):
        return [it._source.location if isinstance(it, Run) else it for it in runs]
    return runs


def _long(measured: dict[str, Columns]) -> Table:
    first = next(iter(measured.values()))
    columns = {"run": np.repeat(column(list(measured)), len(first["name"]))}
    for key in first:
        columns[key] = np.concatenate([run[key] for run in measured.values()])
    columns["points"] = np.nan_to_num(columns["points"]).astype(np.int64)
    return Table(columns)


def _wide(measured: dict[str, Columns]) -> Table:
    columns = {"name": next(iter(measured.values()))["name"]}
    for name, run in measured.items():
        columns["name (2)" if name == "name" else name] = run["area"]
    return Table(columns)
