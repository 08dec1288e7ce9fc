"""`aird synthesize`, judged by other people's readers and mass tables."""

import csv
import hashlib
import re
import shutil
import subprocess

import numpy as np
import pyopenms
import pytest
from psims.controlled_vocabulary.controlled_vocabulary import obo_cache
from pyteomics import mass, mzml

obo_cache.use_remote = False


@pytest.fixture(scope="module")
def folder(aird, tmp_path_factory):
    folder = tmp_path_factory.mktemp("synthetic")
    shape = "--windows 3 --cycles 40 --points 100 --peptides 10 --overlap 1 --absent 5 --decoys 12"
    outputs = "-o run.mzML --library library.tsv --truth truth.tsv"
    aird("synthesize", *shape.split(), *outputs.split(), cwd=folder)
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def test_the_mzml_is_valid(folder, shared_data):
    if not shutil.which("xmllint"):
        pytest.skip("xmllint is not installed")
    schema = next((shared_data / "xsd").glob("*idx*.xsd"))
    command = ["xmllint", "--noout", "--nonet", "--schema", schema, folder / "run.mzML"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_the_index_and_checksum_are_right(folder):
    text = (folder / "run.mzML").read_bytes()
    offsets = re.findall(rb'<offset idRef="([^"]*)">(\d+)<', text)
    assert len(offsets) == 161
    for native_id, offset in offsets:
        tag = rb'<(spectrum|chromatogram) index="\d+" id="%s"' % native_id
        assert re.compile(tag).match(text, int(offset))
    assert text.startswith(b"<indexList ", int(re.search(rb"<indexListOffset>(\d+)", text)[1]))
    body, tag, rest = text.partition(b"<fileChecksum>")
    assert rest[:40].decode() == hashlib.sha1(body + tag).hexdigest()
    assert b'name="synthetic data"' in body[:2000]


def test_the_stated_values_describe_the_arrays(folder):
    with mzml.MzML(str(folder / "run.mzML")) as reader:
        spectra = list(reader)
    assert [spectrum["ms level"] for spectrum in spectra] == [1, 2, 2, 2] * 40
    for spectrum in spectra:
        mz, intensity = spectrum["m/z array"], spectrum["intensity array"]
        assert (mz.dtype, intensity.dtype) == (np.float64, np.float32)
        assert spectrum["base peak m/z"] == mz[intensity.argmax()]
        assert spectrum["total ion current"] == pytest.approx(intensity.sum(dtype=float))
        limits = spectrum["scanList"]["scan"][0]["scanWindowList"]["scanWindow"][0]
        assert (
            limits["scan window lower limit"] < mz[0] < mz[-1] < limits["scan window upper limit"]
        )


def test_library_masses_follow_from_the_sequences(folder):
    library = rows(folder / "library.tsv")
    assert len({row["TransitionId"] for row in library}) == 6 * (10 + 5 + 12)
    assert [row["Decoy"] for row in library] == ["0"] * 90 + ["1"] * 72
    for row in library:
        sequence, kind = row["PeptideSequence"], row["FragmentType"]
        length = int(row["FragmentSeriesNumber"])
        part = sequence[:length] if kind == "b" else sequence[-length:]
        precursor = mass.fast_mass(sequence, charge=int(row["PrecursorCharge"]))
        assert float(row["PrecursorMz"]) == pytest.approx(precursor, abs=1e-5)
        product = mass.fast_mass(part, ion_type=kind, charge=1)
        assert float(row["ProductMz"]) == pytest.approx(product, abs=1e-5)


def test_only_the_planted_targets_are_in_the_run(folder):
    run = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(folder / "run.mzML"), run)
    peaks = [spectrum.get_peaks()[0] for spectrum in run if spectrum.getMSLevel() == 2]
    fragments = {}
    for row in rows(folder / "library.tsv"):
        fragments.setdefault(row["TransitionGroupId"], []).append(float(row["ProductMz"]))

    def most_seen_together(targets):
        return max(sum(any(abs(mz / target - 1) < 1e-5) for target in targets) for mz in peaks)

    found = {group for group, targets in fragments.items() if most_seen_together(targets) >= 4}
    assert found == {row["precursor_id"] for row in rows(folder / "truth.tsv")}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o a.mzML --cycles 0", "cycles must be from 1"),
        ("-o a.aird", "aird convert"),
        ("-o a.mzML --library a.tsv --truth ./a.tsv", "two outputs"),
        ("-o a.mzML --library a.tsv --decoys 999999", "decoys must be"),
    ],
)
def test_a_refusal_leaves_no_file(aird, tmp_path, flags, message):
    assert message in aird("synthesize", *flags.split(), cwd=tmp_path, status=1).stderr
    assert list(tmp_path.iterdir()) == []
