"""The docs' commands run, their links lead somewhere, and the reference is what `--help` says."""

import csv
import os
import re
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import judges
import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
# These install, serve, fetch or download; the tests of each feature run their like on loopback.
ELSEWHERE = re.compile(r"^(\(cd|cargo|pip|pyprophet|scripts/|benches/|aird view)|://")
PREPARATION = {
    "compatibility.md": "aird synthesize -o run.mzML; aird convert run.mzML -o old.aird"
    " --compat aird2",
}


def blocks(page, language):
    text = (ROOT / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)


def run_commands(page, aird_binary, folder):
    commands = "".join(blocks(page, "sh")).splitlines()
    lines = [line for line in commands if not ELSEWHERE.search(line)]
    assert any(line.startswith("aird ") for line in lines)
    script = "\n".join([PREPARATION.get(Path(page).name, ""), *lines])
    environment = {**os.environ, "PATH": f"{aird_binary.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-exc", script],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    "name", ["guide", "converting", "swath", "viewer", "compatibility", "quantify", "tables"]
)
def test_the_commands_run(name, aird_binary, tmp_path):
    run_commands(f"docs/{name}.md", aird_binary, tmp_path)


def test_the_recipes_of_the_readme_work(aird_binary, tmp_path):
    """Its Python runs in package/test_wheel.py, and PyProphet in test_score.py."""
    judges.tool("comet-ms")
    said = run_commands("README.md", aird_binary, tmp_path)

    assert said.count("same bytes") == 2
    assert "<spectrum_query " in (tmp_path / "archive" / "a.pep.xml").read_text()
    with (tmp_path / "peaks.csv").open() as file:
        peaks = list(csv.DictReader(file))
    assert [row["run"] for row in peaks] == ["a"] * 4 + ["b"] * 4
    assert all(float(row["area"]) > 0 for row in peaks)
    with closing(sqlite3.connect(tmp_path / "a.osw")) as database:
        assert database.execute("SELECT count(*) FROM FEATURE").fetchone()[0] > 300

    (rust,) = blocks("README.md", "rust")
    assert (ROOT / "examples" / "read.rs").read_text("utf-8").endswith(rust)
    example = aird_binary.parent / "examples" / "read"
    read = subprocess.run([example], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert read.stdout.splitlines()[-1] == "400 points in the XIC"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S | re.M)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def without_repeats(name, summary, first_users):
    """A group of flags that an earlier command has too becomes a pointer to that command."""
    paragraphs = []
    for paragraph in summary.split("\n\n"):
        heading, _, flags = paragraph.partition("\n")
        if flags.lstrip().startswith("--"):
            first = first_users.setdefault(" ".join(flags.split()), name)
            if first != name:
                paragraph = f"{heading} as for `aird {first}`"
        paragraphs.append(re.sub(r"\n +-h, --help .*", "", paragraph))
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph != "Options:")


def test_the_command_reference_is_current(aird):
    """`AIRD_BLESS=1` rewrites it."""
    path = ROOT / "docs" / "commands.md"
    listed = re.findall(r"^  ([a-z]+)  ", aird("--help").stdout, re.M)
    wide = {**os.environ, "COLUMNS": "100"}
    first_users = {}
    sections = []
    for name in listed:
        if name != "help":
            summary = without_repeats(name, aird(name, "-h", env=wide).stdout.rstrip(), first_users)
            sections.append(f"## aird {name}\n\n```text\n{summary}\n```\n")
    introduction = path.read_text("utf-8").split("## ")[0]
    reference = re.sub(r" +\n", "\n", introduction + "\n".join(sections))
    if "AIRD_BLESS" in os.environ:
        path.write_text(reference, "utf-8")
    assert path.read_text("utf-8") == reference
