"""Describes what programs rely on, in the form that `0.1.0.json` holds for the first release."""

import inspect
import json
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from types import ModuleType
from typing import Any

import pyarrow.parquet

PROTOCOLS = ["__contains__", "__enter__", "__fspath__", "__getitem__", "__iter__", "__len__"]
REQUIRED = "required"
# The default of a keyword that is listed in a `TypedDict`.
UNSTATED = "unstated"

TABLES = [
    "spectrum run.aird --index 0",
    "xic run.aird --mz 500",
    "xic run.aird --mz 500,600 --precursor 500",
    "xic run.aird --targets targets.tsv",
    "chromatogram srm.aird",
    "chromatogram srm.aird --index 0",
    "chromatogram srm.aird --all",
    "chromatogram run.aird --tic",
    "chromatogram run.aird --base-peak",
    "info run.aird --sizes",
    "extract run.aird --library library.tsv",
    "score run.aird --library library.tsv",
    "score run.aird --library library.tsv --ms1-isotopes 1",
]
DOCUMENTS = ["info run.aird --json", "spectrum run.aird --index 1 --format json"]


def signature(function: Callable[..., Any]) -> dict[str, dict[str, str]]:
    """The positional parameters in order and the keywords, each with its default."""
    positional = {}
    keywords = {}
    for name, parameter in inspect.signature(function).parameters.items():
        default = REQUIRED if parameter.default is parameter.empty else repr(parameter.default)
        if parameter.kind is parameter.VAR_KEYWORD:
            keywords |= dict.fromkeys(unpacked(function, parameter), UNSTATED)
        elif parameter.kind is parameter.KEYWORD_ONLY:
            keywords[name] = default
        elif parameter.kind is not parameter.VAR_POSITIONAL and name != "self":
            positional[name] = default
    return {"positional": positional, "keywords": keywords}


def unpacked(function: Callable[..., Any], parameter: inspect.Parameter) -> list[str]:
    """The keywords that `**options: Unpack[Options]` stands for."""
    named = re.search(r"Unpack\[(\w+)\]", str(parameter.annotation))
    if not named:
        return []
    return list(inspect.unwrap(function).__globals__[named[1]].__annotations__)


def members(kind: type) -> Iterator[str]:
    """The public attributes that the package's own classes give to `kind`."""
    for base in kind.__mro__:
        if base.__module__.partition(".")[0] == "aird":
            for name in [*vars(base), *inspect.get_annotations(base)]:
                if not name.startswith("_") or name in [*PROTOCOLS, "__init__"]:
                    yield name


def python_names(module: ModuleType) -> dict[str, Any]:
    """Every public name below `module`: a signature, the bases of a class, or nothing."""
    found: dict[str, Any] = {}
    for name in module.__all__:
        item = getattr(module, name)
        path = f"{module.__name__}.{name}"
        found[path] = {}
        if inspect.ismodule(item):
            found |= python_names(item)
        elif inspect.isfunction(item):
            found[path] = signature(item)
        elif inspect.isclass(item):
            bases = [base.__name__ for base in item.__mro__[1:] if base.__module__ == "builtins"]
            found[path] = {"bases": bases}
            for member in members(item):
                value = getattr(item, member, None)
                found[f"{path}.{member}"] = signature(value) if inspect.isfunction(value) else {}
    return found


def prepare(aird: Callable[..., Any], folder: Path) -> None:
    """Writes the inputs that `TABLES` and `DOCUMENTS` name."""
    sources = Path(__file__).resolve().parents[3] / "spec" / "version-1" / "exports"
    synthesize = "synthesize -o run.mzML --cycles 40 --library library.tsv --truth truth.tsv"
    aird(*synthesize.split(), cwd=folder)
    aird("convert", "run.mzML", cwd=folder)
    aird("convert", sources / "indexed.mzML", "-o", "srm.aird", cwd=folder)
    (folder / "targets.tsv").write_text("name\tmz\nfirst\t500\n")


def key_paths(value: Any, prefix: str = "") -> Iterator[str]:
    """The keys of a JSON document at every depth, as `blocks.window.target`."""
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from key_paths(item, f"{prefix}{key}.")


def database_columns(path: Path) -> dict[str, list[str]]:
    columns = {}
    with closing(sqlite3.connect(path)) as database:
        for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
            rows = database.execute("SELECT name FROM pragma_table_info(?)", [table])
            columns[f"{path.name} {table}"] = [name for (name,) in rows]
    return columns


def command_columns(aird: Callable[..., Any], folder: Path) -> dict[str, list[str]]:
    """The columns of every table that a command writes, and the keys of its JSON."""
    columns = {}
    for command in TABLES:
        columns[command] = aird(*command.split(), cwd=folder).stdout.splitlines()[0].split("\t")
    for command in DOCUMENTS:
        document = json.loads(aird(*command.split(), cwd=folder).stdout)
        columns[command] = sorted(set(key_paths(document)))
    for name in ["library.tsv", "truth.tsv"]:
        columns[name] = (folder / name).read_text().splitlines()[0].split("\t")

    inputs = ["run.aird", "--library", "library.tsv", "--ms1-isotopes", 1, "--force"]
    aird("extract", *inputs, "-o", "traces.parquet", cwd=folder)
    aird("extract", *inputs, "-o", "traces.sqMass", cwd=folder)
    aird("score", *inputs, "-o", "scores.osw", cwd=folder)
    columns["traces.parquet"] = pyarrow.parquet.read_schema(folder / "traces.parquet").names
    columns |= database_columns(folder / "traces.sqMass")
    columns |= database_columns(folder / "scores.osw")
    return columns


def python_columns(package: ModuleType, folder: Path) -> dict[str, list[str]]:
    """The columns of every table that the package gives."""
    with package.open(folder / "run.aird") as run, package.open(folder / "srm.aird") as srm:
        tables = {
            "Run.metadata": run.metadata(),
            "Spectrum": run[0],
            "Chromatogram": srm.chromatograms[0],
            "Run.xic": run.xic(500),
            "Run.xics": run.xics([500, 600]),
            "Run.tic": run.tic(),
            "Run.points": run.points((400, 500)),
            "Run.extract": run.extract(folder / "library.tsv"),
        }
        return {name: list(table.to_dict()) for name, table in tables.items()}
