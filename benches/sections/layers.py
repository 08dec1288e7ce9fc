"""The Stack-ZDPD paper's experiments on stack depth, repeated on real runs."""

from harness import Bench, Page, Results, duration, geometric_mean

from ._runs import RealRun, real_runs

TITLE = "Stack depth"
ORDER = 70

LAYERS = [2**power for power in range(9)]
XICS = 9
# Runs of a few scans never fill a stack, and so say nothing about depth.
ANALYSERS = {
    "dda_orbitrap_bsa1": "Orbitrap",
    "orbi_centroid_qe_1192scans_dda": "Orbitrap",
    "orbi_centroid_qe_dda_metab": "Orbitrap",
    "orbi_profile_qe_380scans": "Orbitrap",
    "dia_sciex_profile_2win_31cyc": "TOF",
    "swath_tripletof5600_28win_69cyc": "TOF",
    "tof_profile_tripletof_262scans": "TOF",
}
TIMES = {
    "convert": "Conversion",
    "every_spectrum": "Every spectrum",
    "random_spectrum": "A random spectrum",
    "xic": "One XIC",
}


def measure_run(bench: Bench, run: RealRun) -> Results:
    path = bench.scratch / "layers.aird"
    block = bench.info(bench.converted(run.path))["blocks"][0]
    low, high = block["mz_range"]
    targets = [low + (high - low) * (step + 0.5) / XICS for step in range(XICS)]
    depths = []
    for layers in LAYERS:
        converted = bench.convert(run.path, path, f"--layers={layers}")
        reads = bench.time("read", "aird", path, *targets)["seconds"]
        depths.append({"bytes": path.stat().st_size, "convert": converted.cpu_seconds, **reads})
    return {"analyser": ANALYSERS[run.name], "block_spectra": block["spectra"], "depths": depths}


def measure(bench: Bench) -> Results:
    return {run.name: measure_run(bench, run) for run in real_runs(bench) if run.name in ANALYSERS}


def relative(run: Results, key: str) -> list[float]:
    return [depth[key] / run["depths"][0][key] for depth in run["depths"]]


def render(results: Results, page: Page) -> None:
    page.text("""
        Wang and others (*Scientific Reports* 12:5384, 2022) found stacks of 256 spectra smallest,
        at little cost in decoding time. They measured the m/z and tag arrays; these figures are of
        whole files in the default mode, with intensities and markup, which stacking helps less.
    """)
    page.lines(
        "layers",
        "Size and time from 1 to 256 layers, relative to one layer",
        "Layers",
        LAYERS,
        {
            f"{title} (1 layer = 1)": {name: relative(run, key) for name, run in results.items()}
            for key, title in {"bytes": "Size", **TIMES}.items()
        },
    )

    def mean(step: int, key: str) -> float:
        return geometric_mean(run["depths"][step][key] for run in results.values())

    page.text(f"Geometric means of the {len(results)} runs; conversion is in processor time.")
    page.table(
        ["Layers", "Size over one layer's", *TIMES.values()],
        [
            [
                layers,
                f"{mean(step, 'bytes') / mean(0, 'bytes'):.3f}",
                *(duration(mean(step, key)) for key in TIMES),
            ]
            for step, layers in enumerate(LAYERS)
        ],
    )
    render_analysers(results, page)


def render_analysers(results: Results, page: Page) -> None:
    def saving(analyser: str) -> str:
        runs = [run for run in results.values() if run["analyser"] == analyser]
        return f"{1 - geometric_mean(relative(run, 'bytes')[-1] for run in runs):.1%}"

    page.text(f"""
        ### TOF against Orbitrap

        The paper found that stacking saves most on TOF data, up to about 30%. Here it saves
        **{saving("TOF")} on TOF runs and {saving("Orbitrap")} on Orbitrap runs** (geometric means).
        Most of these runs are cropped, and those with short blocks cannot fill a stack.
    """)
    page.table(
        [
            "Run",
            "Analyser",
            "Spectra in the first block",
            "1 layer, kB",
            "256 layers, kB",
            "Saving",
        ],
        [
            [
                f"`{name}`",
                run["analyser"],
                run["block_spectra"],
                *(f"{run['depths'][step]['bytes'] / 1e3:,.0f}" for step in [0, -1]),
                f"{1 - relative(run, 'bytes')[-1]:.1%}",
            ]
            for name, run in results.items()
        ],
    )
