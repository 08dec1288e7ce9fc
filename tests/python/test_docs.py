"""The docs' commands run, their links lead somewhere, and the reference is what `--help` says."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "SPEC.md", *sorted((ROOT / "docs").glob("*.md"))]
# These install, serve, fetch or download; the tests of each feature run their like on loopback.
ELSEWHERE = re.compile(r"^(\(cd|cargo|pip|pyprophet|scripts/|benches/|aird view)|://")
PREPARATION = {
    "compatibility.md": "aird synthesize -o run.mzML; aird convert run.mzML -o old.aird"
    " --compat aird2",
}


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in [
                "guide",
                "converting",
                "swath",
                "viewer",
                "compatibility",
                "quantify",
                "tables",
            ]
        ),
    ],
)
def test_the_commands_run(page, aird_binary, tmp_path):
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)
    lines = [line for line in "".join(blocks).splitlines() if not ELSEWHERE.search(line)]
    assert any(line.startswith("aird ") for line in lines)
    script = "\n".join([PREPARATION.get(Path(page).name, ""), *lines])
    environment = {**os.environ, "PATH": f"{aird_binary.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-exc", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S | re.M)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_command_reference_is_current(aird):
    """`AIRD_BLESS=1` rewrites it."""
    path = ROOT / "docs" / "commands.md"
    listed = re.findall(r"^  ([a-z]+)  ", aird("--help").stdout, re.M)
    wide = {**os.environ, "COLUMNS": "100"}
    sections = [
        f"## aird {name}\n\n```text\n{aird(name, '-h', env=wide).stdout.rstrip()}\n```\n"
        for name in listed
        if name != "help"
    ]
    introduction = path.read_text("utf-8").split("## ")[0]
    reference = re.sub(r" +\n", "\n", introduction + "\n".join(sections))
    if "AIRD_BLESS" in os.environ:
        path.write_text(reference, "utf-8")
    assert path.read_text("utf-8") == reference
