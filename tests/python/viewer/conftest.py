import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from . import samples

QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
PUBLIC = {
    "real dia": "dia_qexactive_hela_narrow_52win_6cyc.mzML",
    "real dda": "dda_orbitrap_bsa1.mzML",
    "real srm": "srm_shimadzu_nonascii.mzML",
}

expect.set_options(timeout=30_000)


@dataclass
class Sample:
    mzml: Path
    aird: Path
    library: Path
    source: samples.Source


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET_BROWSER)


@pytest.fixture(scope="package")
def tab(browser):
    return browser.new_page(viewport={"width": 1400, "height": 900})


@pytest.fixture
def page(tab):
    """A blank page, which must end with no script error and no request to anywhere else."""
    problems = []
    listeners = {
        "pageerror": lambda error: problems.append(error),
        "request": lambda request: "//127.0.0.1:" in request.url or problems.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    tab.unroute_all(behavior="ignoreErrors")
    tab.emulate_media(color_scheme="light")
    tab.goto("about:blank")
    assert not problems


@pytest.fixture(scope="package")
def sample(aird, tmp_path_factory, request):
    """Makes or finds a run by name, and converts it."""
    folder = tmp_path_factory.mktemp("viewer")
    dia = ["--windows=3", "--cycles=100", "--points=120"]

    @cache
    def make(name):
        mzml, library = folder / f"{name}.mzML", folder / f"{name}.tsv"
        if name in PUBLIC:
            mzml = request.getfixturevalue("shared_data") / "runs" / PUBLIC[name]
        elif name.startswith("dia"):
            aird("synthesize", "-o", mzml, "--library", library, *dia, f"--seed={len(name)}")
        elif name == "srm doubled":
            samples.write_srm(mzml, scale=2)
        else:
            getattr(samples, f"write_{name}")(mzml)
        aird("convert", mzml, "-o", folder / f"{name}.aird")
        return Sample(mzml, folder / f"{name}.aird", library, samples.Source(mzml))

    return make


@pytest.fixture
def viewer(aird_binary, tmp_path):
    """Starts `aird view`, with its temporary files in `process.folder`, at `process.url`."""
    started = []
    folder = tmp_path / "temporary"
    folder.mkdir()

    def start(*arguments, flags=("--no-open",), **environment):
        process = subprocess.Popen(
            [aird_binary, "view", *flags, *arguments],
            env={**os.environ, "TMPDIR": str(folder), **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        started.append(process)
        process.folder, process.url = folder, process.stdout.readline().strip()
        assert process.url.startswith("http://127.0.0.1:"), process.stderr.read()
        return process

    yield start
    for process in started:
        process.terminate()
        process.communicate()


@pytest.fixture
def show(page, viewer, sample):
    """Opens a sample in the page, and returns it as pyOpenMS reads it."""

    def open_sample(name, view=""):
        page.goto(f"{viewer(sample(name).aird).url}#{view}")
        return sample(name).source

    return open_sample
