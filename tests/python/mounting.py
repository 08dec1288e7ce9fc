"""`aird mount` as a process of the test's own."""

import contextlib
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest


def require_fuse():
    if sys.platform != "linux" or not os.access("/dev/fuse", os.R_OK | os.W_OK):
        pytest.skip("needs FUSE")
    if os.geteuid() != 0 and not (shutil.which("fusermount3") or shutil.which("fusermount")):
        pytest.skip("needs the package fuse3")


def mount_points():
    lines = Path("/proc/self/mounts").read_text().splitlines()
    return [line.split()[1] for line in lines if line.startswith("aird ")]


@dataclass
class Mounted:
    path: Path
    process: subprocess.Popen

    def stop(self):
        """Ends it, and returns what it has printed."""
        self.process.terminate()
        return self.process.communicate(timeout=30)[1]


@contextlib.contextmanager
def mounted(aird_binary, folder, point):
    require_fuse()
    command = [aird_binary, "mount", folder, point]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            greeting = process.stderr.readline()
            if "cannot mount" in greeting and "FUSE needs" in greeting:
                pytest.skip(f"needs FUSE: {greeting}")
            assert greeting.startswith("mounted"), greeting
            yield Mounted(point, process)
        finally:
            process.terminate()
