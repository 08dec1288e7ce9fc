"""The work on one run, and how a rerun knows that it is finished.

Each output appears by a rename, so a worker may die at any moment. A stamp, the digest of the run's
identity and of the options, says what an output was made from.
"""

from __future__ import annotations

import hashlib
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from .. import _aird
from .._errors import log_fit
from .._options import Location
from .._source import absolute
from .._targets import Targets
from ._report import Outcome

FILE_OPTIONS = ["irt", "library", "rt_norm", "windows"]

Made = tuple[Path, Sequence[str] | None]
"""The output and the warnings, which are `None` if there was nothing to do."""


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _content(path: str) -> str:
    hasher = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(1 << 20):
            hasher.update(chunk)
    return hasher.hexdigest()


def _identity(location: str) -> object:
    if _aird.is_url(location):
        # The query is left out, because a signed URL is signed anew.
        return _aird.redact(location)
    statuses = [os.stat(file) for file in _aird.tdf_files(location) or [Path(location)]]
    return sum(it.st_size for it in statuses), max(it.st_mtime_ns for it in statuses)


class Task(ABC):
    """Sent to the workers, and called there with each run."""

    def __init__(self, folder: Location, force: bool, options: dict[str, Any]) -> None:
        self.folder = Path(folder).absolute()
        self.force = force
        self.options = dict(options)
        meaning = {}
        for name, value in sorted(options.items()):
            if name in FILE_OPTIONS and isinstance(value, str | os.PathLike):
                self.options[name] = absolute(value)
                meaning[name] = _content(self.options[name])
            elif name != "threads" and value is not None and value is not False:
                meaning[name] = np.asarray(value).tolist()
        self.recipe = _digest(type(self).__name__, meaning)

    def __call__(self, name: str, location: str) -> Outcome:
        start = time.perf_counter()
        try:
            output, warnings = self.make(name, location)
        except (KeyboardInterrupt, SystemExit):
            raise
        # A panic in the extension is no `Exception`, and would leave a Dask task running for ever.
        except BaseException as error:
            cause = f"{type(error).__name__}: {error}"
            return Outcome(name, "failed", error=cause, seconds=time.perf_counter() - start)
        if warnings is None:
            return Outcome(name, "skipped", output)
        return Outcome(name, "done", output, "", tuple(warnings), time.perf_counter() - start)

    @abstractmethod
    def make(self, name: str, location: str) -> Made: ...

    def allow_replacing(self, output: Path) -> None:
        if not self.force:
            raise FileExistsError(
                f"{output}: was made from another input or with other options; "
                "force=True replaces it"
            )


class ConvertTask(Task):
    """The stamp of `NAME.aird` is in `.stamps/NAME`."""

    def make(self, name: str, location: str) -> Made:
        stamp = _digest(self.recipe, _identity(location)).encode()
        output, stamp_file = self.folder / f"{name}.aird", self.folder / ".stamps" / name
        is_current = stamp_file.exists() and stamp_file.read_bytes() == stamp
        copy = None if self.options.get("no_json") else output.with_suffix(".aird.json")
        if is_current and output.exists() and (copy is None or copy.exists()):
            return output, None
        # With no stamp, no earlier call wrote it.
        if copy is not None and copy.exists() and not stamp_file.exists():
            self.allow_replacing(copy)
        is_stale = output.exists() and not is_current
        if is_stale:
            self.allow_replacing(output)
        # An output must never lie beside a stamp that is not its own, nor a new one lack its stamp.
        stamp_file.parent.mkdir(exist_ok=True)
        stamp_file.write_bytes(b"" if is_stale else stamp)
        *_, warnings = _aird.convert(location, output, None, {**self.options, "force": True})
        if is_stale:
            stamp_file.write_bytes(stamp)
        return output, warnings


class PartitionTask(Task):
    """The stamp is the file's name, `run=NAME/STAMP.parquet`, so a data set holds nothing else."""

    suffix = ".parquet"

    def make(self, name: str, location: str) -> Made:
        identity = _identity(location)
        if _aird.is_url(location):
            identity = identity, _aird.Reader(location).index_json()
        partition = self.folder / f"run={quote(name, safe='')}"
        output = partition / f"{_digest(self.recipe, identity)}{self.suffix}"
        stale = [path for path in partition.glob(f"*{self.suffix}") if path != output]
        if stale:
            self.allow_replacing(partition)
        reader = None if output.exists() else _aird.Reader(location)
        # First, so that a failure leaves no rows of other options among the new ones.
        for path in stale:
            path.unlink(missing_ok=True)
        if reader is None:
            return output, None
        partition.mkdir(exist_ok=True)
        return output, [*reader.warnings(), *self.write(reader, output)]

    @abstractmethod
    def write(self, reader: _aird.Reader, output: Path) -> list[str]: ...


class TargetTask(PartitionTask):
    def __init__(
        self, folder: Location, force: bool, options: dict[str, Any], targets: Targets
    ) -> None:
        super().__init__(folder, force, options)
        self.targets = targets
        self.recipe = _digest(self.recipe, *targets.identity())


class XicTask(TargetTask):
    def write(self, reader: _aird.Reader, output: Path) -> list[str]:
        return _aird.xics_to(reader, self.targets.columns(), output, self.options)


class QuantifyTask(TargetTask):
    def write(self, reader: _aird.Reader, output: Path) -> list[str]:
        return _aird.quantify_to(reader, self.targets.columns(), output, self.options)


class LibraryTask(PartitionTask):
    def write(self, reader: _aird.Reader, output: Path) -> list[str]:
        remarks = _aird.extract_to(reader, self.options["library"], output, True, self.options)
        return log_fit(output, remarks)


class ScoreTask(PartitionTask):
    def __init__(self, folder: Location, force: bool, options: dict[str, Any], to: str) -> None:
        if to.lower() not in ("parquet", "osw"):
            raise ValueError(f"to must be 'parquet' or 'osw', not {to!r}")
        super().__init__(folder, force, options)
        self.suffix = f".{to.lower()}"

    def write(self, reader: _aird.Reader, output: Path) -> list[str]:
        remarks = _aird.score_to(reader, self.options["library"], output, True, self.options)
        return log_fit(output, remarks)
