"""Running and timing other programs."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

LAUNCHER = Path(__file__).with_name("launch.py")


@dataclass(frozen=True)
class Finished:
    """A program that succeeded. `peak_bytes` is resident memory, mapped files included."""

    stdout: str
    seconds: float
    cpu_seconds: float
    peak_bytes: int


def run(*command: object, env: Mapping[str, str] | None = None) -> Finished:
    """Runs a program with `env` added to the environment, and raises if it fails."""
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile() as report:
        done = subprocess.run(
            [sys.executable, "-I", "-S", LAUNCHER, report.name, *words],
            env={**os.environ, **(env or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        if done.returncode != 0:
            raise RuntimeError(f"{' '.join(words)[:500]} failed:\n{done.stderr[-2000:]}")
        return Finished(stdout=done.stdout, **json.load(report))


def fastest(repeats: int, job: Callable[[], Finished]) -> Finished:
    """The quickest of several tries, which is the one that other work disturbed least."""
    return min((job() for _ in range(repeats)), key=lambda finished: finished.seconds)


def log(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
