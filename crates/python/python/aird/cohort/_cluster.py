"""Workers of a Dask cluster."""

from __future__ import annotations

import uuid
from collections.abc import Generator
from typing import TYPE_CHECKING

from .._errors import optional
from ._report import Outcome
from ._tasks import Task

if TYPE_CHECKING:
    from distributed import Client


def run(task: Task, runs: dict[str, str], client: Client) -> Generator[Outcome, None, None]:
    """Yields each outcome as it comes. Closing the generator cancels the runs not yet begun.

    The scheduler gives the runs of a worker that dies to another.
    """
    distributed = optional("distributed")
    batch = uuid.uuid4().hex
    # As a task of its own, a long target list is sent once and not with every run.
    shared = client.submit(_itself, task, key=f"aird-task-{batch}")
    keys = [f"aird-run-{batch}-{number}" for number in range(len(runs))]
    names = dict(zip(keys, runs, strict=True))
    futures = client.map(_call, [shared] * len(runs), list(runs), list(runs.values()), key=keys)
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                name = names[future.key]
                outcome = Outcome(name, "failed", error=f"{name}: {type(error).__name__}: {error}")
            yield outcome
    finally:
        if client.status == "running":
            client.cancel([*futures, shared])


def _itself(task: Task) -> Task:
    return task


def _call(task: Task, name: str, location: str) -> Outcome:
    return task(name, location)
