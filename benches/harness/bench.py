"""What a section measures with: the programs, the inputs and the cache."""

import hashlib
import json
import os
import subprocess
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from .inputs import STANDARD, Shape
from .process import Finished, log, run

ROOT = Path(__file__).resolve().parents[2]

Results = dict[str, Any]


class Unavailable(Exception):
    """Something that a section needs is not on this machine."""


def digest(*parts: object) -> str:
    """A short name for some values, in which a path stands for its file's content."""
    hasher = hashlib.sha256()
    for part in parts:
        hasher.update(part.read_bytes() if isinstance(part, Path) else repr(part).encode())
    return hasher.hexdigest()[:12]


def build(package: Path, program: str) -> Path:
    log(f"building {program}")
    command = ["cargo", "build", "--release", "--bin", program, "--message-format=json"]
    built = subprocess.run(command, cwd=package, stdout=subprocess.PIPE, text=True, check=False)
    messages = [json.loads(line) for line in built.stdout.splitlines()]
    if built.returncode != 0:
        errors = "".join(m["message"]["rendered"] for m in messages if "message" in m)
        raise RuntimeError(f"{program} does not build:\n{errors}")
    return Path(next(m["executable"] for m in messages if m.get("executable")))


class Bench:
    """Programs are built, and inputs made, when a section first asks for them."""

    def __init__(self, cache: Path, scratch: Path, threads: int, quick: bool) -> None:
        self.cache = cache
        """Outlives the run, for what does not depend on the code being measured."""
        self.scratch = scratch
        """Removed when the run ends."""
        self.threads = threads
        self.quick = quick
        self.repeats = 1 if quick else 3

    @cached_property
    def binary(self) -> Path:
        """The `aird` command. Published results always come from a fresh release build."""
        if self.quick and "AIRD_BINARY" in os.environ:
            return Path(os.environ["AIRD_BINARY"]).resolve()
        return build(ROOT, "aird")

    @cached_property
    def timer(self) -> Path:
        return build(ROOT / "benches", "aird-benches")

    @property
    def data(self) -> Path:
        """The folder of public data, which is not part of the project."""
        folder = Path(os.environ.get("AIRD_DATA", ROOT.parent / "shared" / "data"))
        if not folder.is_dir():
            raise Unavailable(f"no public data at {folder}; set AIRD_DATA")
        return folder.resolve()

    def aird(self, *arguments: object) -> Finished:
        return run(self.binary, *arguments, env={"RAYON_NUM_THREADS": str(self.threads)})

    def convert(self, source: Path, output: Path, *flags: object) -> Finished:
        """Times `aird convert`, leaving out the removal of an earlier output."""
        output.unlink(missing_ok=True)
        threads = f"--threads={self.threads}"
        return self.aird("convert", source, "-o", output, "--force", threads, *flags)

    def info(self, path: Path) -> Results:
        return dict(json.loads(self.aird("info", path, "--json").stdout))

    def time(self, *arguments: object, threads: int = 1) -> Results:
        """Runs a job of the Rust timing program."""
        finished = run(self.timer, *arguments, env={"RAYON_NUM_THREADS": str(threads)})
        return dict(json.loads(finished.stdout))

    def cached(self, name: str, make: Callable[[Path], object]) -> Path:
        """A file in the cache, which `make` writes if it is not there."""
        path = self.cache / name
        if not path.exists():
            log(f"making {name}")
            unfinished = self.scratch / name
            make(unfinished)
            unfinished.replace(path)
        return path

    def sized(self, shape: Shape) -> Shape:
        return shape.small() if self.quick else shape

    def mzml(self, shape: Shape = STANDARD) -> Path:
        """A synthetic run, small under `--quick`."""
        return self._synthesize("-o", ".mzML", self.sized(shape).flags())

    def library(self, shape: Shape = STANDARD, *, absent: int, decoys: int) -> Path:
        """The run's assay library. The counts are precursors, which `--quick` does not change."""
        flags = [*self.sized(shape).flags(), f"--absent={absent}", f"--decoys={decoys}"]
        return self._synthesize("--library", ".tsv", flags)

    def truth(self, shape: Shape = STANDARD) -> Path:
        return self._synthesize("--truth", ".truth.tsv", self.sized(shape).flags())

    def converted(self, source: Path, *flags: str) -> Path:
        """The source as an Aird file, converted once in a run."""
        path = self.scratch / f"{source.stem}-{digest(str(source), flags)}.aird"
        if not path.exists():
            self.convert(source, path, *flags)
        return path

    def _synthesize(self, option: str, suffix: str, flags: list[str]) -> Path:
        generator = digest(*sorted((ROOT / "crates" / "synthetic" / "src").rglob("*.rs")))
        stem = f"synthetic-{digest(flags)}"
        name = f"{stem}-{generator}{suffix}"
        for earlier in self.cache.glob(f"{stem}-{'?' * len(generator)}{suffix}"):
            if earlier.name != name:
                earlier.unlink()
        return self.cached(name, lambda path: self.aird("synthesize", option, path, *flags))
