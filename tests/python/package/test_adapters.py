"""The adapters must give what pyteomics and pyOpenMS themselves read from the source."""

import numpy as np
import pyopenms
import pytest
from pyteomics import mzml

RUNS = [
    "dia_qexactive_hela_narrow_52win_6cyc.mzML",
    "diapasef_timstof_9spectra.mzML",
    "faims.mzML",
    "ms3_fusion_nonhierarchical.mzML",
    "tof_centroid_tripletof6600_dda.mzML",
]
WORKED_OUT = {"base peak m/z", "base peak intensity", "total ion current"}


def minutes(time):
    return time / {"minute": 1, "second": 60}[time.unit_info]


def assert_part_of(ours, theirs, key=""):
    if isinstance(ours, dict):
        for name in ours.keys() - (WORKED_OUT - theirs.keys()):
            assert_part_of(ours[name], theirs[name], name)
    elif isinstance(ours, list):
        for one, other in zip(ours, theirs, strict=True):
            assert_part_of(one, other)
    elif key == "scan start time":
        assert minutes(ours) == pytest.approx(minutes(theirs), rel=1e-12)
    else:
        np.testing.assert_array_equal(ours, theirs, key)


@pytest.mark.parametrize("name", RUNS)
def test_pyteomics_dictionaries(real, name):
    source, run = real(name)
    for index, (ours, theirs) in enumerate(
        zip(run.to_pyteomics(), mzml.read(str(source)), strict=True)
    ):
        order = np.argsort(theirs["m/z array"], kind="stable")
        arrays = {key: values[order] for key, values in theirs.items() if key.endswith(" array")}
        assert_part_of(ours, {**theirs, **arrays, "index": index})
        usual = {
            "id",
            "ms level",
            "scanList",
            "precursorList",
            "positive scan",
            "centroid spectrum",
        }
        assert (usual | arrays.keys()) & theirs.keys() <= ours.keys()
        if "precursorList" in theirs:
            one, other = (it["precursorList"]["precursor"][0] for it in [ours, theirs])
            none = {"selectedIon": [{}]}
            ions = [it.get("selectedIonList", none)["selectedIon"][0] for it in [one, other]]
            assert ions[0].get("charge state") == ions[1].get("charge state")
            assert ions[0].get("selected ion m/z") == ions[1].get("selected ion m/z")


def loaded(source):
    experiment = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(source), experiment)
    return experiment


def isolation(it):
    offsets = it.getIsolationWindowLowerOffset(), it.getIsolationWindowUpperOffset()
    return it.getMZ(), it.getCharge(), it.getIntensity(), offsets, it.getActivationMethods()


def summary(it):
    return (
        (it.getNativeID(), it.getMSLevel(), pytest.approx(it.getRT()), it.getDriftTime()),
        (it.getType(), it.getInstrumentSettings().getPolarity()),
        [isolation(precursor) for precursor in it.getPrecursors()],
        [array.getName() for array in it.getFloatDataArrays()],
    )


@pytest.mark.parametrize("name", RUNS)
def test_pyopenms_spectra(real, name):
    source, run = real(name)
    experiment, wanted = run.to_pyopenms(), loaded(source)
    assert experiment.size() == wanted.size() > 0
    for ours, theirs in zip(experiment, wanted, strict=True):
        assert summary(ours) == summary(theirs)
        np.testing.assert_array_equal(ours.get_peaks(), theirs.get_peaks())
    assert run[2:4].to_pyopenms()[1].getNativeID() == wanted[3].getNativeID()


def test_pyopenms_chromatograms(real):
    source, run = real("srm_waters_int64_array.mzML")
    found, wanted = run.to_pyopenms().getChromatograms(), loaded(source).getChromatograms()
    assert len(wanted) > 1
    for ours, theirs in zip(found, wanted, strict=True):
        assert ours.getNativeID() == theirs.getNativeID()
        assert ours.getPrecursor().getMZ() == theirs.getPrecursor().getMZ()
        assert ours.getProduct().getMZ() == theirs.getProduct().getMZ()
        np.testing.assert_allclose(ours.get_peaks(), theirs.get_peaks(), rtol=1e-6)
