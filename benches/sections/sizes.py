"""The whole file's size on real runs, in three modes."""

from harness import Bench, Page, Results, geometric_mean

from ._peer_sizes import WRITERS, peer_size
from ._runs import real_runs

TITLE = "Size"
ORDER = 10

MODES = {
    "lossless": ["--lossless"],
    "default": [],
    "lossy": ["--mz-error=1e-4", "--intensity-error=1e-2"],
}


def measure(bench: Bench) -> Results:
    results = {}
    for run in real_runs(bench):
        files = {mode: bench.converted(run.path, *flags) for mode, flags in MODES.items()}
        results[run.name] = {
            "source": run.path.stat().st_size,
            **{mode: path.stat().st_size for mode, path in files.items()},
            "best_lossless": run.best_lossless,
            "mspack_lossy": run.mspack_lossy,
            **{peer: peer_size(bench, run.path, peer) for peer in WRITERS},
        }
    return results


def ratios(results: Results, ours: str, theirs: str) -> dict[str, float]:
    return {name: run[ours] / run[theirs] for name, run in results.items() if run[theirs]}


def mean(results: Results, ours: str, theirs: str) -> float:
    return geometric_mean(ratios(results, ours, theirs).values())


def kilobytes(size: int | None) -> str:
    return "-" if size is None else f"{size / 1e3:,.0f}"


def marked(run: Results, column: str) -> str:
    size = run[column]
    return f"**{kilobytes(size)}**" if size and size < run["lossless"] else kilobytes(size)


def best_lossless(run: Results) -> int:
    """The smallest exact file that any other tool wrote."""
    return int(min(run[column] for column in ["best_lossless", "mzMLb", "xz"] if run[column]))


def render_summary(results: Results, page: Page) -> None:
    def row(label: str, ours: str, theirs: str) -> list[str]:
        each = ratios(results, ours, theirs).values()
        return [label, *(f"{ratio:.2f}" for ratio in [geometric_mean(each), max(each), min(each)])]

    page.text(f"Aird's size over another file's, on {len(results)} public runs.")
    page.table(
        ["Sizes compared", "Geometric mean", "Worst run", "Best run"],
        [
            row("Lossless over the source", "lossless", "source"),
            row("Lossless over the same run as zlib mzML", "lossless", "zlib mzML"),
            row("Lossless over the best lossless peer", "lossless", "best_lossless"),
            row("Lossy over mspack at the same bounds", "lossy", "mspack_lossy"),
            row("Default over lossless", "default", "lossless"),
        ],
    )


def render_against_best(results: Results, page: Page) -> None:
    def versus(run: Results, ours: str, theirs: str) -> list[str]:
        ratio = f"{run[ours] / run[theirs]:.2f}" if run[theirs] else "-"
        lost = run[theirs] and run[ours] >= run[theirs]
        return [kilobytes(run[ours]), kilobytes(run[theirs]), ratio + (" **loss**" if lost else "")]

    page.text("""
        Sizes are in kilobytes, and count the whole file with its metadata. The best lossless peer
        is the smallest of mspack (bsc back end), Ionic, MassComp, mzPeak, MSCompress, mzMLb and xz
        for that run. Lossy means `--mz-error 1e-4 --intensity-error 1e-2`, and mspack has the same
        bounds. The first five peers' sizes were measured in December 2026 and come with the data; a
        dash marks a run that a peer failed on.
    """)
    page.table(
        [
            "Run",
            "Aird default",
            "Aird lossless",
            "Best peer",
            "Ratio",
            "Aird lossy",
            "mspack",
            "Ratio",
        ],
        [
            [
                f"`{name}`",
                kilobytes(run["default"]),
                *versus(run, "lossless", "best_lossless"),
                *versus(run, "lossy", "mspack_lossy"),
            ]
            for name, run in results.items()
        ],
    )


def render(results: Results, page: Page) -> None:
    results = {name: run | {"best_lossless": best_lossless(run)} for name, run in results.items()}
    render_summary(results, page)
    render_against_best(results, page)
    page.text("""
        ### Common formats

        The zlib and Numpress columns come from `msconvert --zlib`, which writes 64-bit m/z and
        32-bit intensities; Numpress (linear and slof) is lossy. mzMLb is that zlib file through
        `psims` with gzip, and xz is the source at level 9. **Bold** marks a file smaller than
        Aird's lossless one, and a dash a run that the tool could not convert.
    """)
    page.table(
        ["Run", "Source", *WRITERS, "Aird lossless"],
        [
            [f"`{name}`", *(marked(run, column) for column in ["source", *WRITERS, "lossless"])]
            for name, run in results.items()
        ],
    )
    names = {
        **{peer: peer for peer in WRITERS},
        "best_lossless": "best lossless peer",
        "mspack_lossy": "mspack, lossy",
        **{mode: f"Aird, {mode}" for mode in MODES},
    }
    complete = {name: run for name, run in results.items() if all(run.values())}
    if complete:
        shares = {label: mean(complete, column, "source") for column, label in names.items()}
        title = f"Share of the source's size (geometric mean of {len(complete)} runs)"
        ordered = dict(sorted(shares.items(), key=lambda item: -item[1]))
        page.bars("sizes", "File size by format", {title: ordered}, lambda share: f"{share:.1%}")
