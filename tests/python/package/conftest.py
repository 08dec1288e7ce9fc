import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

aird = pytest.importorskip("aird", reason="the package is not installed: `maturin develop`")


def command(*arguments):
    words = [sys.executable, "-m", "aird", *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def synthetic(tmp_path_factory):
    """A synthetic DIA run of 4 windows and 100 cycles, as mzML and lossless Aird."""
    folder = tmp_path_factory.mktemp("synthetic")
    mzml, library = folder / "run.mzML", folder / "library.tsv"
    command("synthesize", "-o", mzml, "--library", library)
    return SimpleNamespace(
        mzml=mzml, library=library, aird=aird.convert(mzml, lossless=True).output
    )


@pytest.fixture
def run(synthetic):
    with aird.open(synthetic.aird) as opened:
        yield opened


@pytest.fixture
def copy(synthetic, tmp_path):
    """The synthetic run's Aird file, for a test to spoil."""
    return shutil.copyfile(synthetic.aird, tmp_path / "copy.aird")


@pytest.fixture(scope="session")
def real(shared_data, tmp_path_factory):
    """Gives a public run's path, and the run converted without loss."""
    folder, runs = tmp_path_factory.mktemp("real"), {}

    def converted(name):
        source = shared_data / "runs" / name
        if name not in runs:
            runs[name] = aird.open(aird.convert(source, folder, lossless=True))
        return source, runs[name]

    return converted
