"""The command line of `benches/run`."""

import argparse
import os
import sys
import tempfile
import time
import traceback
from collections.abc import Mapping
from pathlib import Path

from .bench import ROOT, Bench, Unavailable
from .process import log
from .publish import publish
from .sections import Section, discover, store


def parse_arguments(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benches/run",
        description="Runs the benchmarks and rewrites docs/benchmarks.md.",
        epilog="example: benches/run speed sizes",
    )
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(names)} (default: all)")
    parser.add_argument("--threads", type=int, default=os.cpu_count(), help="default: all cores")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="small inputs; publish nothing")
    mode.add_argument("--render", action="store_true", help="only redraw the stored results")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(names):
        parser.error(f"no section named {', '.join(sorted(unknown))}; try {', '.join(names)}")
    if arguments.threads < 1:
        parser.error("--threads must be at least 1")
    return arguments


def measure(sections: Mapping[str, Section], bench: Bench, results: Path) -> list[str]:
    """Returns the sections that failed; one failure does not waste the rest of a long run."""
    failed = []
    for name, section in sections.items():
        log(f"{name}: measuring")
        start = time.monotonic()
        try:
            store(results / f"{name}.json", section.measure(bench), bench.threads)
            log(f"{name}: done in {time.monotonic() - start:.0f} s")
        except Unavailable as reason:
            log(f"{name}: skipped: {reason}")
        except Exception:
            traceback.print_exc()
            failed.append(name)
    return failed


def main() -> int:
    sections = discover()
    arguments = parse_arguments(list(sections))
    chosen = {name: sections[name] for name in arguments.sections or sections}
    cache = Path(os.environ["AIRD_BENCH_CACHE"]).resolve()
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=cache) as scratch:
        bench = Bench(cache, Path(scratch), arguments.threads, arguments.quick)
        results = bench.scratch / "results" if bench.quick else ROOT / "benches" / "results"
        failed = [] if arguments.render else measure(chosen, bench, results)
        page = publish(sections, results, cache / "quick" if bench.quick else ROOT / "docs")
    if bench.quick:
        print(page.read_text(encoding="utf-8"))
    log(f"wrote {page}")
    if failed:
        log(f"failed, so not measured anew: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
