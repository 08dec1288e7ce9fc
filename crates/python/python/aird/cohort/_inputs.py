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
    if _aird.is_url(os.fspath(location)) or os.path.isfile(location):
        return [location]
    found = [it for it in Path(location).iterdir() if wanted.search(it.name) and it.name[0] != "."]
    if not found:
        kinds = ".aird" if wanted is AIRD else "mzML, mzXML or MGF"
        raise FileNotFoundError(f"{location}: the folder has no {kinds} files")
    return [*sorted(found)]


def _stem(location: str) -> str:
    if _aird.is_url(location):
        name = unquote(_aird.redact(location).partition("?")[0].rpartition("/")[2])
    else:
        name = os.path.basename(location)
    return AIRD.sub("", EXCHANGE.sub("", name))
