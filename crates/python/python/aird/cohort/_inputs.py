"""Finds a cohort's runs, and names them."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias
from urllib.parse import unquote

from .. import _aird
from .._options import Location
from .._source import absolute

Runs: TypeAlias = Location | Iterable[Location] | Mapping[str, Location]

AIRD = re.compile(r"\.aird$", re.IGNORECASE)
BRUKER = re.compile(r"\.d$", re.IGNORECASE)
EXCHANGE = re.compile(r"\.(mzml|mzxml|mgf)(\.gz)?$", re.IGNORECASE)


def named(runs: Runs, wanted: re.Pattern[str]) -> dict[str, str]:
    """Each run's absolute location by name. `wanted` picks the files of a folder."""
    if isinstance(runs, str | os.PathLike):
        runs = _listed(runs, wanted)
    if isinstance(runs, Mapping):
        pairs = [(str(name), absolute(location)) for name, location in runs.items()]
    else:
        pairs = [(_stem(location), location) for location in map(absolute, runs)]
    seen: dict[str, str] = {}
    for name, location in pairs:
        if not name or re.search(r"[/\\\0]", name):
            raise ValueError(f"{name!r} cannot name the run {_aird.redact(location)}")
        # Some file systems ignore letter case.
        if name.casefold() in seen:
            both = " and ".join(map(_aird.redact, [seen[name.casefold()], location]))
            raise ValueError(f"{both} are both named {name!r}; give a dictionary of names")
        seen[name.casefold()] = location
    return dict(pairs)


def _listed(location: Location, wanted: re.Pattern[str]) -> list[Location]:
    if _aird.is_url(os.fspath(location)) or os.path.isfile(location) or _aird.tdf_files(location):
        return [location]
    found = [it for it in Path(location).iterdir() if wanted.search(it.name) and it.name[0] != "."]
    if wanted is EXCHANGE:
        found += _bruker_runs(Path(location), {_stem(str(it)) for it in found})
    if not found:
        kinds = ".aird" if wanted is AIRD else "mzML, mzXML or MGF"
        raise FileNotFoundError(f"{location}: the folder has no {kinds} files")
    return [*sorted(found)]


def _bruker_runs(folder: Path, taken: set[str]) -> list[Path]:
    """An mzML file of a run's name was most likely made from it, and stands for it."""
    runs = [it for it in folder.iterdir() if it.name[0] != "." and _aird.tdf_files(it)]
    return [run for run in runs if run.is_dir() and _stem(str(run)) not in taken]


def _stem(location: str) -> str:
    if _aird.is_url(location):
        name = unquote(_aird.redact(location).partition("?")[0].rpartition("/")[2])
    else:
        name = Path(location).name
    return AIRD.sub("", EXCHANGE.sub("", BRUKER.sub("", name)))
