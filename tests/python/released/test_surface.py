"""Names, flags, columns and routes of the first release are still there. Additions pass."""

import http.client
import json
import subprocess
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from . import surface

RELEASED = json.loads((Path(__file__).parent / "0.1.0.json").read_text())
ROUTES = [
    "/",
    "/api/summary",
    "/api/overview?file=0&block=0",
    "/api/xics?file=0&block=0&mz=500,600&tolerance=10ppm&precursor=",
    "/api/spectrum?file=0&index=0",
    "/api/locate?file=0&block=0&by=index&value=1",
    "/api/locate?file=0&block=0&by=scan&value=1",
    "/api/locate?file=0&block=0&by=time&value=9",
    "/api/locate?file=1&block=0&by=id&value=controllerType=0+controllerNumber=1+scan=2",
    "/api/heat-map?file=0&block=0&start=0&end=99&low=0&high=999&columns=9&rows=9"
    "&from=0&milliseconds=9",
    "/api/assays?text=",
    "/api/fragments?file=0&block=0&assay=0&tolerance=10ppm",
    "/api/chromatogram-list?file=1&text=",
    "/api/chromatograms?file=1&indices=0&siblings=false",
]


@pytest.fixture(scope="module")
def package():
    return pytest.importorskip("aird", reason="the package is not installed: `maturin develop`")


@pytest.fixture(scope="module")
def folder(aird, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    surface.prepare(aird, folder)
    return folder


def assert_columns_kept(released: dict[str, list[str]], found: dict[str, list[str]]) -> None:
    for table, columns in released.items():
        assert [name for name in found[table] if name in columns] == columns, table


def assert_calls_still_work(name: str, released: dict, found: dict) -> None:
    positional = list(released["positional"])
    assert list(found["positional"])[: len(positional)] == positional, name

    old_defaults = released["positional"] | released["keywords"]
    new_defaults = found["positional"] | found["keywords"]
    assert old_defaults.keys() <= new_defaults.keys(), name
    for parameter, default in new_defaults.items():
        old = old_defaults.get(parameter, surface.UNSTATED)
        if old == surface.UNSTATED:
            assert default != surface.REQUIRED, (name, parameter)
        elif old != surface.REQUIRED:
            assert default in (old, surface.UNSTATED), (name, parameter)


def test_python_keeps_its_names_and_signatures(package):
    found = surface.python_names(package)
    for name, released in RELEASED["python"].items():
        assert name in found
        if "bases" in released:
            assert set(released["bases"]) <= set(found[name]["bases"]), name
        if "positional" in released:
            assert_calls_still_work(name, released, found[name])


def test_python_tables_keep_their_columns(package, folder):
    assert_columns_kept(RELEASED["python_columns"], surface.python_columns(package, folder))


def test_commands_keep_their_columns(aird, folder):
    assert_columns_kept(RELEASED["command_columns"], surface.command_columns(aird, folder))


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_commands_keep_their_flags(aird, command):
    # Words are parsed up to `--help`, so this also finds a flag that the help no longer lists.
    for words in RELEASED["flags"][command]:
        aird(command, *words.split(), "--help")
    aird(command, "--no-such-flag", "--help", status=2)


def get_when_loaded(address: str, route: str) -> tuple[int, bytes]:
    deadline = time.monotonic() + 60
    while True:
        with closing(http.client.HTTPConnection(address)) as connection:
            connection.request("GET", route)
            reply = connection.getresponse()
            body = reply.read()
        if b"is still loading" not in body or time.monotonic() > deadline:
            return reply.status, body
        time.sleep(0.02)


def test_the_viewer_keeps_its_routes(aird_binary, folder):
    words = ["view", "run.aird", "srm.aird", "--library", "library.tsv", "--no-open"]
    with subprocess.Popen([aird_binary, *words], cwd=folder, stdout=subprocess.PIPE) as viewer:
        try:
            address = urlsplit(viewer.stdout.readline().decode().strip()).netloc
            for route in ROUTES:
                status, body = get_when_loaded(address, route)
                assert status == 200, (route, body)
        finally:
            viewer.terminate()
