"""Finding the sections, and keeping their results."""

import datetime
import importlib
import json
import os
import platform
import subprocess
from pathlib import Path
from typing import Protocol, cast

from .bench import ROOT, Bench, Results
from .page import Page


class Section(Protocol):
    TITLE: str
    ORDER: int

    def measure(self, bench: Bench) -> Results: ...

    def render(self, results: Results, page: Page) -> None: ...


def discover() -> dict[str, Section]:
    """The sections by name, in the page's order."""
    names = sorted(path.stem for path in (ROOT / "benches" / "sections").glob("[!_]*.py"))
    found = {name: cast(Section, importlib.import_module(f"sections.{name}")) for name in names}
    return dict(sorted(found.items(), key=lambda item: item[1].ORDER))


def store(path: Path, results: Results, threads: int) -> None:
    record = {
        "date": datetime.date.today().isoformat(),
        "machine": f"{machine()}; {threads} threads",
        "results": results,
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(record, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def machine() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    rust = subprocess.run(["rustc", "-V"], capture_output=True, text=True, check=True).stdout
    hardware = f"{processor()}, {os.cpu_count()} cores, {memory:.0f} GiB"
    return f"{hardware}, {platform.system()}, Rust {rust.split()[1]}"


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())
