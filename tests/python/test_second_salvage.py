"""Checks that spec/salvage.py, made from SPEC.md alone, recovers what `--salvage` does."""

import importlib
from pathlib import Path

import pytest

SPEC = Path(__file__).resolve().parents[2] / "spec"


@pytest.fixture
def modules(monkeypatch):
    monkeypatch.syspath_prepend(SPEC)
    return importlib.import_module("reader"), importlib.import_module("salvage")


def readable(file):
    """The id, time and points of each spectrum whose tiles are whole."""
    found = []
    for row in file.spectra:
        try:
            found.append((row["id"], row["time"], file.points(row).tobytes()))
        except (ValueError, IndexError):
            continue
    return found


@pytest.mark.parametrize("name", ["traces", "chromatograms", "metadata", "empty"])
def test_the_manifests_say_what_the_catalog_does(modules, name):
    reader, salvage = modules
    data = (SPEC / "version-2" / f"{name}.aird").read_bytes()
    whole, front = reader.Reader(data), reader.Reader(salvage.rebuilt(data[:-100]))
    assert (front.spectra, front.chromatograms) == (whole.spectra, whole.chromatograms)
    assert (front.directories, front.markup) == (whole.directories, whole.markup)
    assert front.index["precision"] == whole.index["precision"]


def test_a_cut_file_gives_both_readers_the_same_spectra(aird, modules, tmp_path):
    reader, salvage = modules
    aird("synthesize", "-o", tmp_path / "run.mzML", "--cycles", 8, "--points", 60)
    aird("convert", tmp_path / "run.mzML")
    data = (tmp_path / "run.aird").read_bytes()
    data = data[: len(data) * 6 // 10]
    (tmp_path / "cut.aird").write_bytes(data)
    aird("convert", tmp_path / "cut.aird", "--salvage", "-o", tmp_path / "saved.aird")
    saved = readable(reader.Reader((tmp_path / "saved.aird").read_bytes()))
    assert len(saved) >= 12
    assert readable(reader.Reader(salvage.rebuilt(data))) == saved


def test_every_bit_of_a_part_is_found(modules):
    _, salvage = modules
    part = salvage.sealed(b"any payload")
    assert salvage.flipped_bit(part) is None
    for bit in range(8 * len(part)):
        flipped = (int.from_bytes(part, "little") ^ 1 << bit).to_bytes(len(part), "little")
        assert salvage.flipped_bit(flipped) == bit
