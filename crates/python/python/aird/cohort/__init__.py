"""The same work on many runs, in local processes or on a Dask cluster.

Every function takes its runs as a folder, a list of paths and URLs, or a dictionary from names to
paths and URLs. A run is named after its file unless the dictionary says otherwise.

They share these keywords:
  client: a `distributed.Client`, whose workers see the same files. Without one, local processes.
  workers: the number of local processes; by default one for each core.
  force: replace results that were made from other inputs or options.
  progress: called with each run's `Outcome` as it ends.

A rerun skips what is finished. A run that fails is reported, and the others go on.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

from .. import _targets
from .._errors import optional, warn
from .._options import (
    ChannelOptions,
    ExtractOptions,
    ImportOptions,
    Location,
    QuantifyOptions,
    ScoreOptions,
    checked,
)
from . import _cluster, _local
from ._inputs import AIRD, EXCHANGE, Runs, named
from ._report import Outcome, Report
from ._tasks import ConvertTask, LibraryTask, QuantifyTask, ScoreTask, Task, XicTask

if TYPE_CHECKING:
    import pyarrow.dataset
    from distributed import Client
    from typing_extensions import Unpack

__all__ = ["Outcome", "Report", "convert", "dataset", "extract", "quantify", "score", "xics"]


def convert(
    runs: Runs,
    folder: Location,
    *,
    client: Client | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[Outcome], object] | None = None,
    **options: Unpack[ImportOptions],
) -> Report:
    """Converts each run to `folder/NAME.aird`, with the options of `aird.convert` for Aird."""
    task = ConvertTask(folder, force, checked(options, ImportOptions))
    return _perform(task, named(runs, EXCHANGE), client, workers, progress)


def xics(
    runs: Runs,
    targets: _targets.TargetList,
    folder: Location,
    *,
    tolerance: str = "10ppm",
    precursor: ArrayLike | None = None,
    rt: _targets.Ranges = None,
    mobility: _targets.Ranges = None,
    threads: int | None = None,
    client: Client | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[Outcome], object] | None = None,
    **channel: Unpack[ChannelOptions],
) -> Report:
    """Writes `Run.xics` of each run to a Parquet data set in `folder`, partitioned by `run`."""
    options = checked(channel, ChannelOptions, tolerance=tolerance, threads=threads)
    task = XicTask(folder, force, options, _targets.gather(targets, precursor, rt, mobility))
    return _perform(task, named(runs, AIRD), client, workers, progress)


def extract(
    runs: Runs,
    library: Location,
    folder: Location,
    *,
    client: Client | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[Outcome], object] | None = None,
    **options: Unpack[ExtractOptions],
) -> Report:
    """Writes `Run.extract` of each run to a Parquet data set in `folder`, partitioned by `run`."""
    task = LibraryTask(folder, force, checked(options, ExtractOptions, library=library))
    return _perform(task, named(runs, AIRD), client, workers, progress)


def score(
    runs: Runs,
    library: Location,
    folder: Location,
    *,
    to: Literal["parquet", "osw"] = "parquet",
    client: Client | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[Outcome], object] | None = None,
    **options: Unpack[ScoreOptions],
) -> Report:
    """Writes `Run.score` of each run to a Parquet data set in `folder`, partitioned by `run`.

    With `to="osw"` each partition is a file for PyProphet, which the run's `Outcome` names.
    """
    task = ScoreTask(folder, force, checked(options, ScoreOptions, library=library), to)
    return _perform(task, named(runs, AIRD), client, workers, progress)


def quantify(
    runs: Runs,
    targets: _targets.TargetList,
    folder: Location,
    *,
    client: Client | None = None,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[Outcome], object] | None = None,
    **options: Unpack[QuantifyOptions],
) -> Report:
    """Writes `aird.quantify` of each run to a Parquet data set in `folder`, partitioned by run."""
    listed = _targets.read(targets, for_traces=False)
    task = QuantifyTask(folder, force, checked(options, QuantifyOptions), listed)
    return _perform(task, named(runs, AIRD), client, workers, progress)


def dataset(folder: Location) -> pyarrow.dataset.Dataset:
    """Opens a data set that was written here. The column `run` is text, even for the name `007`."""
    arrow, datasets = optional("pyarrow"), optional("pyarrow.dataset")
    by_run = datasets.partitioning(arrow.schema([("run", arrow.string())]), flavor="hive")
    return datasets.dataset(Path(folder), format="parquet", partitioning=by_run)


def _perform(
    task: Task,
    runs: dict[str, str],
    client: Client | None,
    workers: int | None,
    progress: Callable[[Outcome], object] | None,
) -> Report:
    if workers is not None and (client is not None or workers < 1):
        raise ValueError("workers must be 1 or more, and is for local processes, not a client")
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    processes = max(1, min(workers or cores, len(runs)))
    if task.options.get("threads") is None:
        task.options["threads"] = max(1, cores // processes) if client is None else 1
    task.folder.mkdir(parents=True, exist_ok=True)

    outcomes = {}
    ending = (
        _local.run(task, runs, processes) if client is None else _cluster.run(task, runs, client)
    )
    with closing(ending):
        for outcome in ending:
            outcomes[outcome.run] = outcome
            if progress is not None:
                progress(outcome)
    report = Report(outcomes[name] for name in runs)
    if failed := report.failed:
        summary = f"{len(failed)} of {len(report)} runs failed; the first: {failed[0].error}"
        warn(task.folder, [summary], stacklevel=4)
    return report
