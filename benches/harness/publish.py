"""The whole page, from the stored results."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from .page import Page, markdown_table
from .sections import Section

INTRODUCTION = """\
# Benchmarks

<!-- Written by benches/run from benches/results/. Edit benches/sections/, not this page. -->

Aird beside its peers, with each target next to its result."""

METHOD = """\
## Method

```sh
benches/run                # everything; installs the peers and rewrites this page
benches/run speed sizes    # some sections; the others keep their stored results
benches/run --quick        # small inputs; prints a page and publishes nothing
```

- The figures behind this page are in [`benches/results/`](../benches/results), a file for each
  section. A section is one module in [`benches/sections/`](../benches/sections).
- Speed and scale are measured on **synthetic** runs from `aird synthesize`, because the public
  runs are small or cropped. They hold eluting ions with ppm jitter, and about half of their points
  are random noise. Sizes are measured on real runs, which are not part of the project:
  `AIRD_DATA` names their folder, and sections that need it are skipped without it.
- Aird and its peers run one after another, with the same threads, on files in the page cache.
  Conversions report the fastest of three tries unless a section says otherwise, and reads report a
  median. Aird's conversion times cover the whole process, syncing its output to disk included.
- Peak memory is the process's largest resident size. A megabyte is a million bytes.
- Generated inputs take about 8 GB in `AIRD_BENCH_CACHE` (by default `~/.cache/aird-benches`),
  and a complete run needs 15 GB more there while it lasts."""


def anchor(title: str) -> str:
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def publish(sections: Mapping[str, Section], results: Path, docs: Path) -> Path:
    """Writes `benchmarks.md` and its charts in `docs`, from the sections that have results."""
    summary, bodies, conditions = [], [], []
    for name, section in sections.items():
        stored = results / f"{name}.json"
        if not stored.exists():
            continue
        record = json.loads(stored.read_text(encoding="utf-8"))
        page = Page(docs)
        section.render(record["results"], page)
        missed = [target.job for target in page.targets if not target.met]
        met = f"{len(page.targets) - len(missed)} of {len(page.targets)}" if page.targets else ""
        summary.append([f"[{section.TITLE}](#{anchor(section.TITLE)})", met, "; ".join(missed)])
        bodies.append(f"## {section.TITLE}\n\n{page.markdown()}")
        conditions.append([f"`benches/run {name}`", record["date"], record["machine"]])
    parts = [
        INTRODUCTION,
        markdown_table(["Section", "Targets met", "Missed"], summary),
        *bodies,
        METHOD,
        markdown_table(["Command", "Measured", "Machine"], conditions),
    ]
    docs.mkdir(parents=True, exist_ok=True)
    path = docs / "benchmarks.md"
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    return path
