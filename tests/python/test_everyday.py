"""Times in minutes, and plots asked for at a terminal."""

import csv
import io
import os
import subprocess

import pytest


@pytest.fixture(scope="module")
def study(aird, tmp_path_factory):
    """A folder with a synthetic run, and a list with the m/z of a peptide planted in it."""
    folder = tmp_path_factory.mktemp("everyday")
    shape = ["--cycles", 100, "--peptides", 1, "--truth", "truth.tsv"]
    aird("synthesize", "-o", "run.mzML", *shape, cwd=folder)
    aird("convert", "run.mzML", cwd=folder)
    (peptide,) = rows((folder / "truth.tsv").read_text())
    (folder / "targets.csv").write_text(f"mz\n{peptide['precursor_mz']}\n")
    return folder


def rows(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


@pytest.mark.parametrize(
    ("command", "times"),
    [
        ("xic run.aird --targets targets.csv", ["rt"]),
        ("chromatogram run.aird --tic", ["rt"]),
        ("chromatogram run.aird --index 0", ["rt"]),
        ("spectra run.aird", ["rt"]),
        ("quantify run.aird --targets targets.csv", ["rt", "rt_start", "rt_end"]),
    ],
)
def test_minutes_change_the_times_and_their_headings_only(aird, study, command, times):
    in_seconds = rows(aird(*command.split(), cwd=study).stdout)
    in_minutes = rows(aird(*command.split(), "--minutes", cwd=study).stdout)
    assert in_seconds
    for expected, row in zip(in_seconds, in_minutes, strict=True):
        for column in times:
            assert float(row.pop(f"{column} (min)")) == float(expected.pop(column)) / 60
        assert row == expected


def test_minutes_leave_a_mobilogram_alone(aird, tmp_path):
    aird("synthesize", "-o", "run.mzML", "--cycles", 5, "--mobility", cwd=tmp_path)
    aird("convert", "run.mzML", cwd=tmp_path)
    command = ["xic", "run.aird", "--mz", 500, "--tolerance", "50Th", "--along", "mobility"]
    table = aird(*command, cwd=tmp_path).stdout
    assert rows(table)
    assert aird(*command, "--minutes", cwd=tmp_path).stdout == table


def test_peaks_in_minutes_are_read_back_as_the_same_targets(aird, study, tmp_path):
    command = ["quantify", "run.aird", "--targets"]
    aird(*command, "targets.csv", "--minutes", "-o", tmp_path / "peaks.csv", cwd=study)
    (first,) = rows(aird(*command, "targets.csv", cwd=study).stdout)
    (again,) = rows(aird(*command, tmp_path / "peaks.csv", cwd=study).stdout)
    assert float(again["area"]) == float(first["area"]) > 0


@pytest.mark.parametrize("command", ["xic", "quantify"])
def test_a_plot_shows_minutes(aird, study, tmp_path, command):
    plot = tmp_path / "plot.svg"
    aird(command, "run.aird", "--targets", "targets.csv", "--minutes", "--plot", plot, cwd=study)
    assert "etention time (min)" in plot.read_text()


def at_a_terminal(command, folder):
    """What the command writes to a terminal."""
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    subprocess.run(command, cwd=folder, stdout=terminal, check=True, timeout=60)
    os.write(terminal, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
    return shown.removesuffix(b"end").decode()


def test_a_plot_keeps_its_table_off_a_terminal_only(aird, aird_binary, study, tmp_path):
    command = ["xic", "run.aird", "--targets", "targets.csv", "--rt", "0:9"]
    plot = ["--plot", tmp_path / "plot.svg", "--force"]
    assert at_a_terminal([aird_binary, *command, *plot], study) == ""
    assert (tmp_path / "plot.svg").exists()
    assert at_a_terminal([aird_binary, *command], study).startswith("mz\trt")
    assert at_a_terminal([aird_binary, *command, *plot, "-o", "-"], study).startswith("mz\trt")
    assert aird(*command, *plot, cwd=study).stdout.startswith("mz\trt")
