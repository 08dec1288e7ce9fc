"""Every public run goes to Aird and back, judged by readers that we did not write."""

import csv
import json
import os
import re
import subprocess
from pathlib import Path

import judges
import numpy as np
import pyopenms
import pytest
from pyteomics import mzml, mzxml

DATA = Path(os.environ.get("AIRD_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))
RUNS = sorted(path.name for path in (DATA / "runs").glob("*")) or ["absent"]
FOREIGN = [name for name in RUNS if "mzML" not in name]


class Trip:
    def __init__(self, aird, source, folder):
        self.source, self.folder = source, folder
        self.spectra = judges.spectra(source)
        self.chromatograms = judges.chromatograms(source)
        self.stored, self.back = {}, {}
        for mode, flags in (("default", []), ("lossless", ["--lossless"])):
            self.stored[mode] = folder / f"{mode}.aird"
            self.back[mode] = folder / (mode + judges.suffix(source))
            aird("convert", source, "-o", self.stored[mode], *flags)
            aird("convert", self.stored[mode], "-o", self.back[mode])
        self.mzml = folder / "lossless.mzML"
        if not self.mzml.exists():
            aird("convert", self.stored["lossless"], "-o", self.mzml)


@pytest.fixture(scope="module", params=RUNS)
def trip(request, aird, shared_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trip")
    yield Trip(aird, shared_data / "runs" / request.param, folder)
    for path in folder.iterdir():
        path.unlink()


def assert_same_arrays(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        assert judges.arrays(ours).keys() == judges.arrays(theirs).keys()
        for name, values in judges.arrays(theirs).items():
            assert ours[name].tobytes() == values.tobytes(), name


def test_counts_are_the_manifests(aird, trip, shared_data):
    with open(shared_data / "MANIFEST.tsv", encoding="utf-8") as manifest:
        rows = {row["file"]: row for row in csv.DictReader(manifest, delimiter="\t")}
    for stored in trip.stored.values():
        info = json.loads(aird("info", stored, "--json").stdout)
        assert info["spectra"] == len(trip.spectra)
        assert info["chromatograms"] == len(trip.chromatograms)
        # For a run without spectra the manifest counts the chromatograms' points.
        points = (
            info["points"] or len(aird("chromatogram", stored, "--all").stdout.splitlines()) - 1
        )
        assert points == int(rows[f"runs/{trip.source.name}"]["total_points"])
        aird("verify", stored, "--source", trip.source, "--quick")


def test_lossless_returns_everything(trip):
    back = trip.back["lossless"]
    assert_same_arrays(judges.spectra(back), trip.spectra)
    assert_same_arrays(judges.chromatograms(back), trip.chromatograms)
    source, returned = judges.content(trip.source), back.read_bytes()
    if back.suffix == ".mgf":
        assert returned == source
        return
    assert judges.outline(back) == judges.outline(trip.source)
    judges.check_index(back)
    if not re.search(rb'zlib compression"|"zlib"', source):
        end = re.search(rb"</mzML>|</msRun>", source).end()
        if b"<mzML" in source and b"<indexedmzML" not in source:
            returned = re.sub(rb"<indexedmzML[^>]*>\r?\n", b"", returned, count=1)
        assert returned[:end] == source[:end]


def test_original_returns_the_very_bytes(aird, trip):
    path = trip.folder / ("original" + judges.suffix(trip.source))
    aird("convert", trip.stored["lossless"], "-o", path, "--original")
    assert path.read_bytes() == judges.content(trip.source)


def test_default_only_rounds_and_sorts(trip):
    back = trip.back["default"]
    for ours, theirs in zip(judges.spectra(back), trip.spectra, strict=True):
        expected = judges.in_mz_order(theirs)
        assert judges.arrays(ours).keys() == expected.keys()
        for name, values in expected.items():
            if name == "m/z array":
                error = np.abs(ours[name].astype("f8") - values)
                assert error.max(initial=0) <= 0.5e-6
            else:
                assert judges.same_bits(ours[name], values), name
    assert_same_arrays(judges.chromatograms(back), trip.chromatograms)
    if back.suffix != ".mgf":
        assert judges.outline(back) == judges.outline(trip.source)
        judges.check_index(back)


def test_lookups_agree(aird, trip):
    step = max(1, len(trip.spectra) // 4)
    for index, theirs in list(enumerate(trip.spectra))[::step]:
        done = aird("spectrum", trip.stored["default"], "--index", index, "--format", "json")
        ours, expected = json.loads(done.stdout), judges.in_mz_order(theirs)
        np.testing.assert_allclose(ours["mz"], judges.axis(expected), rtol=0, atol=0.5e-6)
        assert judges.same_bits(ours["intensity"], expected.get("intensity array", []))
        if level := theirs.get("ms level", theirs.get("msLevel")):
            assert ours["ms_level"] == level
        scan = theirs.get("scanList", {"scan": [{}]})["scan"][0]
        if (time := scan.get("scan start time", theirs.get("retentionTime"))) is not None:
            assert ours["rt"] == pytest.approx(time * (60 if time.unit_info == "minute" else 1))
        listed = theirs.get("precursorList", {}).get("precursor", [])
        for own, precursor in zip(ours["precursors"], listed, strict=bool(listed)):
            window = precursor.get("isolationWindow", {})
            assert own["target_mz"] == window.get("isolation window target m/z")
            ion = precursor.get("selectedIonList", {}).get("selectedIon", [{}])[0]
            assert own["selected_mz"] == (ion.get("selected ion m/z") or None)
            assert own["charge"] == ion.get("charge state")


def test_mzml_is_valid_where_the_source_was(trip, shared_data):
    if trip.source.name in FOREIGN or not judges.schema_errors(trip.source, shared_data):
        assert judges.schema_errors(trip.mzml, shared_data) == ""


def test_pyteomics_reads_by_index(trip):
    ids = re.findall(rb'<offset idRef="(.*?)"', trip.mzml.read_bytes())[: len(trip.spectra)]
    pairs = list(zip(ids, trip.spectra, strict=True))
    # Reading the file's own index, pyteomics loses the end of any that is longer than 32 KiB.
    for kind, chosen in ((mzml.MzML, pairs[::-97]), (mzml.PreIndexedMzML, pairs[:200:9])):
        with kind(str(trip.mzml), cv=judges.VOCABULARY, use_index=True) as reader:
            for id, theirs in chosen:
                ours = judges.axis(reader.get_by_id(id.decode()))
                assert judges.same_bits(ours, judges.axis(theirs).astype(ours.dtype))


def unpacked(trip):
    path = trip.folder / ("source" + judges.suffix(trip.source))
    path.write_bytes(judges.content(trip.source))
    return path


def openms_sizes(path):
    run = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(path), run)
    return [it.size() for it in run.getSpectra()], [it.size() for it in run.getChromatograms()]


def test_openms_reads_it_where_it_read_the_source(trip):
    expected = [len(judges.axis(spectrum)) for spectrum in trip.spectra], []
    if trip.source.name not in FOREIGN:
        try:
            expected = openms_sizes(unpacked(trip))
        except RuntimeError:
            pytest.skip("OpenMS refuses the source")
    assert openms_sizes(trip.mzml) == expected
    on_disc = pyopenms.OnDiscMSExperiment()
    assert on_disc.openFile(str(trip.mzml), True)
    if expected[0] and "wavelength array" not in trip.spectra[-1]:
        assert on_disc.getSpectrum(len(trip.spectra) - 1).size() == expected[0][-1]


def msconvert(path, folder, *flags):
    """The spectra that msconvert finds, or None if it fails."""
    command = [judges.tool("msconvert"), path, "-o", folder, "--outfile", "pwiz.mzML", *flags]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode or b"Error writing" in done.stderr + done.stdout:
        return None
    return [judges.axis(spectrum) for spectrum in judges.spectra(folder / "pwiz.mzML")]


def test_msconvert_reads_it_where_it_read_the_source(trip):
    picked = sorted({0, len(trip.spectra) // 2, max(0, len(trip.spectra) - 1)})
    flags = ["--filter", "index " + " ".join(map(str, picked))] if trip.spectra else []
    found = msconvert(trip.mzml, trip.folder, *flags)
    if found is None and trip.source.name not in FOREIGN:
        assert msconvert(unpacked(trip), trip.folder, *flags) is None
        pytest.skip("msconvert refuses the source")
    for ours, index in zip(found, picked if trip.spectra else [], strict=True):
        assert judges.same_bits(ours, judges.axis(trip.spectra[index]))


def level(spectrum):
    if "wavelength array" in spectrum:
        return 0
    return spectrum.get("ms level", spectrum.get("msLevel", 2))


@pytest.mark.parametrize(("suffix", "lowest_level"), [(".mzXML", 1), (".mgf", 2)])
def test_other_formats_get_the_points(aird, trip, suffix, lowest_level):
    path = trip.folder / ("other" + suffix)
    messages = aird("convert", trip.stored["lossless"], "-o", path).stderr
    expected = [spectrum for spectrum in trip.spectra if level(spectrum) >= lowest_level]
    found = judges.spectra(path)
    for ours, theirs in zip(found, expected, strict=True):
        assert judges.same_bits(ours["m/z array"], judges.axis(theirs))
        assert judges.same_bits(ours["intensity array"], theirs.get("intensity array", []))
    assert ("cannot hold chromatograms" in messages) == bool(trip.chromatograms)
    assert ("spectra are left out" in messages or "UV" in messages) == (
        len(expected) < len(trip.spectra)
    )
    if suffix == ".mzXML" and expected:
        judges.check_index(path)
        with mzxml.MzXML(str(path), use_index=True) as reader:
            assert judges.same_bits(reader[found[-1]["num"]]["m/z array"], found[-1]["m/z array"])
