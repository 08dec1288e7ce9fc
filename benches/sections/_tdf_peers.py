"""Prints the median seconds that each peer takes to open a TDF folder and decode its MS1 frames."""

import json
import statistics
import sys
import time

import opentimspy
import timsrust_pyo3

REPEATS = 5


def with_timsrust(folder: str) -> None:
    timsrust_pyo3.FrameReader(folder).read_ms1_frames()


def with_opentims(folder: str) -> None:
    run = opentimspy.OpenTIMS(folder, cm=opentimspy.conversion_method.NoConversion)
    for frame in run.ms1_frames:
        run.query(frame, columns=("scan", "tof", "intensity"))


def main(folder: str) -> None:
    medians = {}
    for name, job in {"timsrust": with_timsrust, "opentimspy": with_opentims}.items():
        seconds = []
        for _ in range(REPEATS):
            start = time.perf_counter()
            job(folder)
            seconds.append(time.perf_counter() - start)
        medians[name] = statistics.median(seconds)
    print(json.dumps(medians))


if __name__ == "__main__":
    main(sys.argv[1])
