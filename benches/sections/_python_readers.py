"""Times one Python reader in a process of its own: `READER FILE INDEX MZ` prints JSON.

Imports are not timed. Each peer is used in the quickest way that it offers for the job.
"""

import importlib
import json
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

PPM = 10
OPENINGS = 5
PATIENCE_SECONDS = 4

Jobs = tuple[Callable[[str, int], float], Callable[[str, float], float]]
"""Open and fetch a spectrum; open and draw an XIC. Both return the intensity that they read."""


def total(intensity: Any) -> float:
    return float(np.sum(intensity, dtype=np.float64))


def xic(spectra: Iterable[tuple[Any, Any]], mz: float) -> float:
    edges = mz * (1 - PPM * 1e-6), mz * (1 + PPM * 1e-6)
    return sum(total(y[slice(*np.searchsorted(x, edges))]) for x, y in spectra)


def aird(module: Any) -> Jobs:
    return (
        lambda path, index: total(module.open(path)[index].intensity),
        lambda path, mz: total(module.open(path).xic(mz, f"{PPM}ppm").intensity),
    )


def pyteomics(module: Any) -> Jobs:
    vocabularies = importlib.import_module("psims.controlled_vocabulary.controlled_vocabulary")
    vocabularies.obo_cache.use_remote = False
    # Loaded once, or every opening would be charged for it.
    vocabulary = vocabularies.load_psims()

    def draw(path: str, mz: float) -> float:
        spectra = module.MzML(path, use_index=False, decode_binary=False, cv=vocabulary)
        ms1 = (it for it in spectra if it["ms level"] == 1)
        return xic(((it["m/z array"].decode(), it["intensity array"].decode()) for it in ms1), mz)

    def fetch(path: str, index: int) -> float:
        return total(module.PreIndexedMzML(path, cv=vocabulary)[index]["intensity array"])

    return fetch, draw


def pymzml(module: Any) -> Jobs:
    return (
        lambda path, index: total(module.run.Reader(path)[index + 1].i),
        lambda path, mz: xic(((s.mz, s.i) for s in module.run.Reader(path) if s.ms_level == 1), mz),
    )


def pyopenms(module: Any) -> Jobs:
    def fetch(path: str, index: int) -> float:
        experiment = module.OnDiscMSExperiment()
        skip_metadata = True
        experiment.openFile(path, skip_metadata)
        return total(experiment.getSpectrum(index).get_peaks()[1])

    def draw(path: str, mz: float) -> float:
        file, experiment = module.MzMLFile(), module.MSExperiment()
        options = file.getOptions()
        options.setMSLevels([1])
        file.setOptions(options)
        file.load(path, experiment)
        return xic((spectrum.get_peaks() for spectrum in experiment), mz)

    return fetch, draw


READERS = {
    "Aird": ("aird", aird),
    "pyteomics": ("pyteomics.mzml", pyteomics),
    "pymzML": ("pymzml", pymzml),
    "pyOpenMS": ("pyopenms", pyopenms),
}


def timed(job: Callable[[], float]) -> dict[str, float]:
    """The median of several tries, or of as many as there is patience for."""
    seconds: list[float] = []
    while len(seconds) < OPENINGS and sum(seconds) < PATIENCE_SECONDS:
        start = time.perf_counter()
        found = job()
        seconds.append(time.perf_counter() - start)
    return {"seconds": statistics.median(seconds), "total": found}


if __name__ == "__main__":
    reader, path, index, mz = sys.argv[1:]
    name, make = READERS[reader]
    fetch, draw = make(importlib.import_module(name))
    spectrum = timed(lambda: fetch(path, int(index)))
    print(json.dumps({"spectrum": spectrum, "xic": timed(lambda: draw(path, float(mz)))}))
