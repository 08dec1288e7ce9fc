"""Fixtures for the tests that judge the `aird` command with other people's tools."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from handmade import Converted
from psims.controlled_vocabulary.controlled_vocabulary import obo_cache

# pyteomics would otherwise try to download the PSI-MS vocabulary for every file.
obo_cache.use_remote = False

# A shell starts background jobs with these ignored, as nohup does SIGHUP. The programs under test
# would inherit that, and rightly pay no heed to the signals that tests send them.
signal.signal(signal.SIGINT, signal.default_int_handler)
for name in ["SIGHUP", "SIGQUIT"]:
    if hasattr(signal, name):
        signal.signal(getattr(signal, name), signal.SIG_DFL)

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def aird_binary():
    return Path(os.environ.get("AIRD_BINARY", ROOT / "target" / "debug" / "aird"))


@pytest.fixture(scope="session")
def aird(aird_binary):
    """Runs the command, asserts its exit status, and returns the finished process."""

    def run(*arguments, status=0, **options):
        options.setdefault("text", True)
        command = [aird_binary, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, check=False, **options)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def convert(aird, tmp_path):
    return lambda *arguments, **options: Converted(aird, tmp_path, *arguments, **options)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public data, which is not part of the project."""
    folder = Path(os.environ.get("AIRD_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no public data at {folder}")
    return folder
