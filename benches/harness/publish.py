"""The whole page, from the stored results."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from .page import Page
from .sections import Section

INTRODUCTION = """\
# Benchmarks

<!-- Written by benches/run from benches/results/. Edit benches/sections/, not this page. -->

Aird beside other formats and readers: where it wins, where it loses, and [how that was
measured](#method)."""

METHOD = """\
## Method

```sh
benches/run                # everything; installs the peers and rewrites this page
benches/run real sizes     # some sections; the others keep their stored results
benches/run --quick        # small inputs; prints a page and publishes nothing
```

- The figures behind this page are in [`benches/results/`](../benches/results), a file for each
  section. A section is one module in [`benches/sections/`](../benches/sections).
- Real runs are not part of the project: `AIRD_DATA` names their folder, and sections that need it
  are skipped without it. They are small or cropped, so conversion and scale are measured on
  **synthetic** runs from `aird synthesize`. Those hold eluting ions with ppm jitter, and about half
  of their points are random noise.
- Aird and its peers run one after another, with the same threads, on files in the page cache.
  Unless a section says otherwise, conversions report the fastest of three tries and reads a median.
  Aird's conversion times cover the whole process, syncing its output to disk included.
- Each section is measured by itself, and a shared machine's speed drifts by a third or more.
  Compare times within a section, not between sections.
- Peak memory is the process's largest resident size. A megabyte is a million bytes.
- Generated inputs take about 8 GB in `AIRD_BENCH_CACHE` (by default `~/.cache/aird-benches`),
  and a complete run needs 15 GB more there while it lasts."""


def anchor(title: str) -> str:
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def describe_conditions(conditions: Mapping[str, list[str]]) -> str:
    """A line for each day and machine, with the sections that were measured then."""
    return "\n".join(
        f"- {machine}: {', '.join(measured)}." for machine, measured in conditions.items()
    )


def publish(sections: Mapping[str, Section], results: Path, docs: Path) -> Path:
    """Writes `benchmarks.md` and its charts in `docs`, from the sections that have results."""
    contents, bodies = [], []
    conditions: dict[str, list[str]] = {}
    for name, section in sections.items():
        stored = results / f"{name}.json"
        if not stored.exists():
            continue
        record = json.loads(stored.read_text(encoding="utf-8"))
        page = Page(docs)
        section.render(record["results"], page)
        contents.append(f"- [{section.TITLE}](#{anchor(section.TITLE)})")
        bodies.append(f"## {section.TITLE}\n\n{page.markdown()}")
        where = f"Measured on {record['date']} ({record['machine']})"
        conditions.setdefault(where, []).append(f"`{name}`")
    parts = [
        INTRODUCTION,
        "\n".join(contents),
        *bodies,
        METHOD + "\n" + describe_conditions(conditions),
    ]
    docs.mkdir(parents=True, exist_ok=True)
    path = docs / "benchmarks.md"
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    return path
