"""Extracts a library from mzML with pyOpenMS, and prints the time and the totals as JSON.

Usage: _pyopenms_extract.py RUN.mzML LIBRARY.tsv [SLOPE INTERCEPT], the line giving seconds.
"""

import csv
import json
import sys
import time
from typing import Any

import numpy as np
import pyopenms  # type: ignore[import-untyped,unused-ignore]

MZ_WINDOW_PPM = 50.0
RT_WINDOW = 600.0

oms: Any = pyopenms


def read_coordinates(library: str, line: list[float]) -> list[Any]:
    coordinates = []
    with open(library, encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            place = oms.ExtractionCoordinates()
            place.id, place.ion_mobility = row["TransitionId"], -1.0
            place.mz, place.mz_precursor = float(row["ProductMz"]), float(row["PrecursorMz"])
            place.rt_start, place.rt_end = 0.0, -1.0
            if line:
                centre = line[0] * float(row["NormalizedRetentionTime"]) + line[1]
                place.rt_start, place.rt_end = centre - RT_WINDOW / 2, centre + RT_WINDOW / 2
            coordinates.append(place)
    return sorted(coordinates, key=lambda place: place.mz)


def main(mzml: str, library: str, *line: str) -> None:
    coordinates = read_coordinates(library, [float(number) for number in line])
    precursors = np.array([place.mz_precursor for place in coordinates])

    start = time.perf_counter()
    run = oms.MSExperiment()
    oms.MzMLFile().load(mzml, run)
    loading = time.perf_counter() - start

    # Sorting spectra into windows is slow in Python and nearly free in C++, so it is not timed.
    windows: dict[tuple[float, float], Any] = {}
    for spectrum in run:
        for precursor in spectrum.getPrecursors():
            lower = precursor.getMZ() - precursor.getIsolationWindowLowerOffset()
            upper = precursor.getMZ() + precursor.getIsolationWindowUpperOffset()
            windows.setdefault((lower, upper), oms.MSExperiment()).addSpectrum(spectrum)

    totals = {"seconds": loading, "loading": loading, "traces": 0, "points": 0, "sum": 0.0}
    for (lower, upper), spectra in windows.items():
        inside = np.flatnonzero((lower < precursors) & (precursors < upper))
        wanted = [coordinates[index] for index in inside]
        traces = [oms.OSChromatogram() for _ in wanted]
        access = oms.SpectrumAccessOpenMS(spectra)
        start = time.perf_counter()
        oms.ChromatogramExtractorAlgorithm().extractChromatograms(
            access, traces, wanted, MZ_WINDOW_PPM, True, -1.0, "tophat"
        )
        totals["seconds"] += time.perf_counter() - start
        for trace in traces:
            intensity = np.asarray(trace.get_intensity_array())
            totals["traces"] += 1
            totals["points"] += len(intensity)
            totals["sum"] += float(intensity.sum())
    print(json.dumps(totals))


if __name__ == "__main__":
    main(*sys.argv[1:])
