"""The wheel, in an environment of its own, runs the examples of the README and the guides."""

import os
import re
import shlex
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


def call(*words, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["MPLBACKEND"] = "agg"
    done = subprocess.run(
        words, cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The folder of programs of an environment that holds the wheel and NumPy alone."""
    folder = tmp_path_factory.mktemp("environment")
    wheel = os.environ.get("AIRD_WHEEL")
    if wheel is None:
        call(sys.executable, "-m", "maturin", "build", "--out", folder, cwd=ROOT)
        (wheel,) = folder.glob("*.whl")
    assert re.fullmatch(r"aird_ms-.*-cp310-abi3-.*\.whl", Path(wheel).name)
    venv.create(folder, with_pip=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    call(programs / "python", "-m", "pip", "install", Path(wheel).resolve(), cwd=folder)
    return programs


def test_it_needs_only_numpy(scripts, tmp_path):
    call(scripts / "aird", "synthesize", "-o", "run.mzML", cwd=tmp_path)
    code = """
import aird, pathlib
run = aird.open(aird.convert("run.mzML"))
print(pathlib.Path(aird.__file__).with_name("py.typed").exists(), aird.__file__)
print(len(run), aird.cohort.xics(".", [500], "traces"))
try:
    run.metadata().to_pandas()
except ImportError as error:
    print(error)
"""
    typed, *printed = call(scripts / "python", "-c", code, cwd=tmp_path).splitlines()
    assert typed.startswith(f"True {scripts.parent}")
    assert printed == [
        "500 <aird.cohort.Report: 1 done, 0 skipped, 0 failed>",
        "this needs pandas: pip install pandas",
    ]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/cohorts.md"])
def test_the_examples_run(scripts, tmp_path, page):
    code = "\n".join(blocks(page, "python"))
    assert "aird" in code
    commands = "".join(blocks(page, "sh"))
    making = re.findall(r"^aird synthesize .*", commands, re.MULTILINE)
    if page == "README.md":
        (tmp_path / "runs").mkdir()
        making += re.findall(r"^aird convert .*", commands, re.MULTILINE)
    for line in making:
        call(scripts / "aird", *shlex.split(line, comments=True)[1:], cwd=tmp_path)
    # The optional libraries are this environment's, found after the wheel.
    libraries = [path for path in sys.path if path.endswith("-packages")]
    call(scripts / "python", "-c", f"import sys; sys.path += {libraries}\n{code}", cwd=tmp_path)
