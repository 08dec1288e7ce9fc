"""The open file that a run and its views share."""

from __future__ import annotations

import os
from typing import Any

from . import _aird
from ._errors import FormatError
from ._options import Location


def absolute(location: Location) -> str:
    """A path or URL that means the same in another folder."""
    text = os.fsdecode(location)
    return text if _aird.is_url(text) else os.path.join(os.getcwd(), text)


class Source:
    """Pickles as its location, and opens again on first use.

    An error raised while unpickling would hang a `multiprocessing` pool.
    """

    def __init__(self, location: Location) -> None:
        self._reader: _aird.Reader | None = _aird.Reader(os.fsdecode(location))
        self.name = _aird.redact(os.fsdecode(location))
        self.location = absolute(location)
        self.length = len(self._reader)
        self.file_size = self._reader.file_size()
        self.closed = False

    def reader(self) -> _aird.Reader:
        reader = self._reader
        if reader is None:
            if self.closed:
                raise ValueError(f"{self.name}: the run is closed")
            reader = _aird.Reader(self.location)
            if (len(reader), reader.file_size()) != (self.length, self.file_size):
                raise FormatError(f"{self.name}: the file has changed since the run was pickled")
            self._reader = reader
        return reader

    def close(self) -> None:
        self.closed = True
        self._reader = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_reader": None}
