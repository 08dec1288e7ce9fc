import gc
import inspect
import pickle
import subprocess
import sys
from collections.abc import Sequence

import aird
import numpy as np
import pytest
from pyteomics import mzml


def test_spectra_equal_those_of_the_source(synthetic, run):
    theirs = list(mzml.read(str(synthetic.mzml)))
    assert len(run) == len(theirs) == 500
    for index, (ours, wanted) in enumerate(zip(run, theirs, strict=True)):
        assert (ours.index, ours.id, ours.ms_level) == (index, wanted["id"], wanted["ms level"])
        np.testing.assert_array_equal(ours.mz, wanted["m/z array"])
        np.testing.assert_array_equal(ours.intensity, wanted["intensity array"])
    assert [run[index] for index in range(500)] == list(run)


@pytest.mark.parametrize(
    "key",
    [slice(None), slice(3, 40), slice(-7, None), slice(400, 9, -13), slice(5, 5), slice(490, 900)],
)
def test_slices_behave_as_a_list_does(run, key):
    ids = [spectrum.id for spectrum in run]
    assert [spectrum.id for spectrum in run[key]] == ids[key]
    assert [spectrum.id for spectrum in run[key][::2]] == ids[key][::2]
    assert list(run[key].metadata()["id"]) == ids[key]


def test_indexes(run):
    assert isinstance(run, Sequence)
    assert run[-1] == run[499] == run[np.int64(499)] == next(reversed(run)) != run[498]
    assert [spectrum.index for spectrum in run[[7, -1, 7]]] == [7, 499, 7]
    assert len(run[[]]) == 0
    assert run[3] in run and run[3].id in run and run[3] not in run[4:] and "absent" not in run
    for index in [500, -501, 10**30]:
        with pytest.raises(IndexError, match="out of range"):
            run[index]
    for key in [1.0, None, (1, 2)]:
        with pytest.raises(TypeError):
            run[key]


def test_lookups(run):
    wanted = run[123]
    assert run.by_id(wanted.id) == run[wanted.id] == run.by_scan(wanted.scan) == wanted
    assert run.by_rt(wanted.rt + 1e-4) == wanted
    for look_up in [lambda: run["x"], lambda: run.by_scan(9999), lambda: run.by_scan(-1)]:
        with pytest.raises(KeyError, match=r"^/.*run\.aird: no spectrum"):
            look_up()


def test_select(run):
    spectra = list(run)
    first, last = spectra[100].rt, spectra[200].rt
    wanted = [s for s in spectra if s.ms_level == 2 and first <= s.rt <= last]
    assert len(wanted) == 80 and list(run.select(ms_level=2, rt=(first, last))) == wanted
    lower, upper = spectra[2].precursor.window
    assert list(run.select(precursor=(lower + upper) / 2)) == spectra[2::5]
    assert len(run.select()) == 500 and len(run.select(ms_level=3)) == 0


def test_arrays_are_not_copied_and_outlive_the_run(copy):
    with aird.open(copy) as run:
        spectrum, trace, part = run[1], run.xic(500, "5Th"), run[:3]
        wanted = spectrum.mz.copy(), trace.intensity.copy()
    assert run.closed and "closed" in repr(run)
    for use in [lambda: run[0], lambda: run.xic(500), lambda: list(part)]:
        with pytest.raises(ValueError, match="closed"):
            use()
    run = part = None
    copy.write_bytes(b"")
    gc.collect()
    for array, values in zip([spectrum.mz, trace.intensity], wanted, strict=True):
        assert not array.flags.owndata and array.flags.writeable and values.any()
        np.testing.assert_array_equal(array, values)


def test_bad_files(synthetic, copy, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.aird"):
        aird.open(tmp_path / "absent.aird")
    with pytest.raises(IsADirectoryError):
        aird.open(tmp_path)
    with pytest.raises(aird.FormatError, match="not an Aird file"):
        aird.open(synthetic.mzml)
    whole = bytearray(copy.read_bytes())
    assert aird.open(copy).verify() == []
    whole[len(whole) // 2] ^= 1
    (tmp_path / "flipped.aird").write_bytes(whole)
    damaged = aird.open(tmp_path / "flipped.aird")
    assert len(damaged.verify()) == 1
    with pytest.raises(aird.FormatError, match=r"flipped\.aird: spectrum \d+") as caught:
        list(damaged)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_reprs_and_info(run):
    assert "500 spectra" in repr(run) and "3 of" in repr(run[:3])
    assert f"MS2 of m/z {run[1].precursor.mz:.4f}" in repr(run[1])
    assert run.info["points"] == sum(len(spectrum.mz) for spectrum in run)


def test_chromatograms(real):
    source, run = real("srm_shimadzu_nonascii.mzML")
    theirs = list(mzml.MzML(str(source), use_index=False).iterfind("chromatogram"))
    assert len(run) == 0 and run.chromatograms.ids == [wanted["id"] for wanted in theirs]
    for ours, wanted in zip(run.chromatograms, theirs, strict=True):
        np.testing.assert_array_equal(ours.intensity, wanted["intensity array"])
    assert run.chromatograms[-1] == run.chromatograms[theirs[-1]["id"]] == run.chromatograms[-1:][0]
    with pytest.raises(KeyError):
        run.chromatograms["absent"]


def test_a_file_of_airdpro(shared_data):
    folder = shared_data / "aird-upstream" / "real"
    ours = aird.open(folder / "gc_orbi_profile_21scans.aird")
    theirs = list(mzml.read(str(folder / "gc_orbi_profile_21scans.mzML")))
    assert len(ours) == len(theirs) == 21
    assert ours[5].intensity.max() == pytest.approx(theirs[5]["intensity array"].max(), rel=1e-3)


def test_the_stubs_match_the_module(tmp_path):
    words = [sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", "mypy.ini", "aird._aird"]
    skipped = "distributed.*,matplotlib.*,pandas.*,polars.*,pyarrow.*,pyopenms.*"
    settings = (
        "ignore_missing_imports = True\nfollow_imports = skip\nfollow_imports_for_stubs = True"
    )
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n[mypy-{skipped}]\n{settings}\n")
    done = subprocess.run(words, capture_output=True, text=True, check=False, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


def test_everything_public_has_a_docstring():
    for module in [aird, aird.cohort]:
        for item in (getattr(module, name) for name in module.__all__ if name[0] != "_"):
            members = vars(item).items() if inspect.isclass(item) else []
            kinds = (property, type(lambda: 0))
            methods = [it for name, it in members if name[0] != "_" and isinstance(it, kinds)]
            assert all(it.__doc__ for it in [item, *methods]), item
