import subprocess
import sys

import aird
import numpy as np
import pytest
from pyteomics import mzml


def test_arrays_come_back_and_reach_mzml(tmp_path):
    random = np.random.default_rng(2)
    given = [
        (random.uniform(100, 900, n), random.random(2 * n, np.float32)[::2]) for n in [50, 0, 7]
    ]
    precursor = aird.Precursor(mz=445.1, charge=2, target_mz=445, lower_offset=1, upper_offset=2)
    with aird.Writer(tmp_path / "run.aird", lossless=True, instrument="A <b>") as writer:
        for rt, (mz, intensity) in enumerate(given):
            writer.add(
                aird.Spectrum(mz, intensity, rt, 2, precursors=[precursor], arrays={"x": -mz})
            )
        writer.add(aird.Chromatogram([1, 2], [30, 40], id="TIC"))
        assert not (tmp_path / "run.aird").exists()
    run = aird.open(tmp_path / "run.aird")
    assert run.info["description"]["instrument"] == "A <b>"
    assert list(run.chromatograms["TIC"].intensity) == [30, 40]
    exported = mzml.read(str(aird.convert(tmp_path / "run.aird").output))
    for scan, (ours, theirs, (mz, intensity)) in enumerate(
        zip(run, exported, given, strict=True), 1
    ):
        assert (ours.scan, ours.precursor, ours.precursor.window) == (scan, precursor, (444, 447))
        np.testing.assert_array_equal(ours.mz, np.sort(mz))
        np.testing.assert_array_equal(ours.intensity, intensity[np.argsort(mz)])
        np.testing.assert_array_equal(ours.arrays["x"], -ours.mz)
        np.testing.assert_array_equal(theirs["intensity array"], intensity)


@pytest.mark.parametrize("name", ["diapasef_timstof_9spectra.mzML", "faims.mzML"])
def test_a_copy_loses_no_field(real, tmp_path, name):
    _, run = real(name)
    with aird.Writer(tmp_path / "copy.aird", lossless=True) as writer:
        writer.extend([*run, *run.chromatograms])
    copy = aird.open(tmp_path / "copy.aird")
    assert list(copy) == list(run) and list(copy.chromatograms) == list(run.chromatograms)


def test_bounds_are_used_and_kept(run, tmp_path):
    with aird.Writer(tmp_path / "lossy.aird", mz_decimals=4, intensity_error=0.01) as writer:
        writer.extend(run)
    lossy, exact = aird.open(tmp_path / "lossy.aird").points(), run.points()
    assert 1e-5 < np.abs(lossy["mz"] - exact["mz"]).max() <= 0.5e-4
    assert 1e-3 < np.abs(lossy["intensity"] / exact["intensity"] - 1).max() <= 0.01


def test_the_mz_bound_may_be_in_ppm(run, tmp_path):
    with aird.Writer(tmp_path / "lossy.aird", mz_error="2ppm") as writer:
        writer.extend(run)
    lossy, exact = aird.open(tmp_path / "lossy.aird").points(), run.points()
    assert 1e-6 < np.abs(lossy["mz"] / exact["mz"] - 1).max() <= 2e-6


@pytest.mark.parametrize(
    ("record", "kind", "message"),
    [
        (aird.Spectrum([1, 2], [1]), ValueError, "2 points but 1"),
        (aird.Spectrum([[1]], [[1]]), ValueError, "one dimension"),
        (aird.Spectrum([1], [1], polarity="both"), ValueError, "polarity"),
        (aird.Spectrum([1], [1], rt="late"), TypeError, "rt"),
        (([1], [1]), TypeError, "aird.Spectrum"),
    ],
)
def test_a_failure_leaves_no_file(tmp_path, record, kind, message):
    with pytest.raises(kind, match=message), aird.Writer(tmp_path / "run.aird") as writer:
        writer.add(aird.Spectrum([1], [1]))
        writer.add(record)
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(ValueError, match="closed"):
        writer.add(aird.Spectrum([1], [1]))


def test_convert(synthetic, tmp_path):
    fractions = []
    made = aird.convert(synthetic.mzml, tmp_path, lossless=True, progress=fractions.append)
    assert (made.output, made.spectra) == (tmp_path / "run.aird", 500)
    assert fractions == sorted(fractions) and fractions[-1] == 1
    restored = mzml.read(str(aird.convert(made).output))
    np.testing.assert_equal(list(restored), list(mzml.read(str(synthetic.mzml))))
    for overwrite in [lambda: aird.convert(synthetic.mzml, made), lambda: aird.Writer(made)]:
        with pytest.raises(FileExistsError, match="force=True"):
            overwrite()
    assert (
        aird.convert(synthetic.mzml, made, force=True, mz_error=1e-3).output_bytes
        < made.output_bytes
    )
    with pytest.raises(ValueError, match="lossless=True"):
        aird.convert(synthetic.mzml, tmp_path / "x.aird", lossless=True, mz_decimals=4)
    with pytest.raises(TypeError, match="'losless'"):
        aird.convert(synthetic.mzml, losless=True)
    with pytest.raises(FileNotFoundError):
        aird.convert(tmp_path / "absent.mzML")
    (tmp_path / "cut.mzML").write_bytes(synthetic.mzml.read_bytes()[:100_000])
    with pytest.raises(aird.FormatError, match="cut.mzML"):
        aird.convert(tmp_path / "cut.mzML")
    assert not (tmp_path / "cut.aird").exists()


@pytest.mark.parametrize(
    ("words", "status"), [(["--help"], 0), (["info", "absent"], 1), (["x"], 2)]
)
def test_the_command_keeps_its_exit_status(words, status):
    done = subprocess.run([sys.executable, "-m", "aird", *words], capture_output=True, check=False)
    assert done.returncode == status and (done.stderr if status else done.stdout)
