"""Times one job of MSCompress, leaving out Python's start: `JOB SOURCE OUTPUT THREADS`."""

import sys
import time

import mscompress

if __name__ == "__main__":
    job, source, output, threads = sys.argv[1:]
    start = time.perf_counter()
    file = mscompress.read(source)
    file.arguments.threads = int(threads)
    getattr(file, job)(output)
    print(time.perf_counter() - start)
