"""Exceptions and warnings beside Python's own."""

import importlib
import logging
import warnings
from collections.abc import Iterable
from typing import Any


class FormatError(ValueError):
    """An input is damaged, of the wrong kind, unsupported or past a limit."""


class NotFoundError(KeyError):
    """The run has no such spectrum, window or chromatogram."""

    def __str__(self) -> str:
        # A KeyError would print the sentence as a quoted key.
        return Exception.__str__(self)


class AirdWarning(UserWarning):
    """Something was guessed, left out or could not be done."""


def warn(file: object, messages: Iterable[str], stacklevel: int = 3) -> None:
    """Warns at the line that called this function's caller."""
    for message in messages:
        warnings.warn(f"{file}: {message}", AirdWarning, stacklevel=stacklevel)


def optional(module: str) -> Any:
    """Imports a package that only some methods need."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        advice = f"this needs {package}: pip install {package}"
        raise ModuleNotFoundError(advice, name=package) from None


def log_fit(name: object, remarks: tuple[list[str], str | None]) -> list[str]:
    """Logs how a library was fitted to a run, and returns the warnings that came with that."""
    messages, report = remarks
    if report is not None:
        logging.getLogger("aird").info("%s: %s", name, report)
    return messages
