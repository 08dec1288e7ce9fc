"""`aird info`, `spectrum`, `xic` and `chromatogram` on real runs, judged by pyteomics."""

import functools
import io
import json
from collections import Counter

import numpy as np
import pytest
from psims.controlled_vocabulary.controlled_vocabulary import obo_cache
from pyteomics import mgf, mzml

obo_cache.use_remote = False

RUNS = [
    "dda_orbitrap_bsa1",
    "dia_qexactive_hela_narrow_52win_6cyc",
    "dia_sciex_profile_2win_31cyc",
    "prm_ltq_3targets_264cyc",
    "tof_profile_waters_8scans",
]
# For the runs with several kinds of MS1 scan: the flags that choose one, and how to know it.
MS1_KINDS = {
    "dia_qexactive_hela_narrow_52win_6cyc": (["--scan-range", "400:1600"], "[400.0000-1600.0000]"),
    "tof_profile_waters_8scans": ([], "function=1 "),
}
MOBILITY = "mean inverse reduced ion mobility array"


@pytest.fixture(scope="module")
def converted(aird, shared_data, tmp_path_factory):
    @functools.cache
    def convert(name, *flags):
        path = tmp_path_factory.mktemp("queries") / f"{name}.aird"
        aird("convert", shared_data / "runs" / f"{name}.mzML", "-o", path, *flags)
        return path

    return convert


@pytest.fixture(scope="module")
def source(shared_data):
    @functools.cache
    def read(name, tag="spectrum"):
        with mzml.MzML(str(shared_data / "runs" / f"{name}.mzML"), use_index=False) as reader:
            return list(reader.iterfind(tag))

    return read


def numbers(done):
    return np.loadtxt(io.StringIO(done.stdout), skiprows=1, delimiter="\t", ndmin=2)


def seconds(spectrum):
    time = spectrum["scanList"]["scan"][0]["scan start time"]
    return time * (60 if time.unit_info == "minute" else 1)


def isolation(spectrum):
    if spectrum["ms level"] == 1:
        return None
    precursor = spectrum["precursorList"]["precursor"][0]
    target = precursor.get("isolationWindow", {}).get("isolation window target m/z")
    return float(target or precursor["selectedIonList"]["selectedIon"][0]["selected ion m/z"])


def description(spectrum):
    return f"{spectrum['id']} {spectrum['scanList']['scan'][0].get('filter string', '')}"


def strongest(spectra, count):
    """The m/z of base peaks spread over the spectra."""
    filled = [spectrum for spectrum in spectra if len(spectrum["m/z array"])]
    chosen = filled[:: max(1, len(filled) // count)]
    return [float(s["m/z array"][s["intensity array"].argmax()]) for s in chosen]


def total(spectrum, low, high, keep=True):
    mz = spectrum["m/z array"].astype(float)
    return spectrum["intensity array"][(low < mz) & (mz < high) & keep].sum(dtype=float)


@pytest.mark.parametrize("name", RUNS)
def test_info_counts_what_the_source_holds(aird, converted, source, name):
    info, spectra = json.loads(aird("info", converted(name), "--json").stdout), source(name)
    assert info["spectra"] == len(spectra)
    assert info["points"] == sum(len(spectrum["m/z array"]) for spectrum in spectra)
    levels = Counter()
    for block in info["blocks"]:
        levels[block["ms_level"]] += block["spectra"]
    assert levels == Counter(spectrum["ms level"] for spectrum in spectra)


@pytest.mark.parametrize("name", RUNS)
def test_spectra_agree_with_the_source(aird, converted, source, name):
    path, spectra = converted(name), source(name)
    for index in np.linspace(0, len(spectra) - 1, 6, dtype=int):
        expected = spectra[index]
        order = np.argsort(expected["m/z array"], kind="stable")
        mz, intensity = numbers(aird("spectrum", path, "--index", index)).T
        np.testing.assert_allclose(mz, expected["m/z array"][order], rtol=0, atol=0.5e-6)
        np.testing.assert_array_equal(intensity, expected["intensity array"][order])

        found = json.loads(aird("spectrum", path, "--id", expected["id"], "--format=json").stdout)
        assert (found["index"], found["ms_level"]) == (index, expected["ms level"])
        assert found["rt"] == pytest.approx(seconds(expected), rel=1e-12)
        assert (found["mz"], found["intensity"]) == (list(mz), list(intensity))


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.parametrize("lossless", [True, False])
def test_xics_equal_a_brute_force_sum(aird, converted, source, name, lossless):
    path = converted(name, "--lossless") if lossless else converted(name)
    windows = Counter(isolation(spectrum) for spectrum in source(name))
    # DDA's precursors do not recur, so only its MS1 makes a trace.
    is_dda = name.startswith(("dda", "tof"))
    recurring = [None] if is_dda else [window for window, _ in windows.most_common(3)]
    # Rounding may move a point that is this close to an edge, either way.
    slack = 0 if lossless else 0.5e-6
    for window in recurring:
        spectra = [spectrum for spectrum in source(name) if isolation(spectrum) == window]
        choice, mark = (["--precursor", window], "") if window else MS1_KINDS.get(name, ([], ""))
        spectra = [spectrum for spectrum in spectra if mark in description(spectrum)]
        targets = strongest(spectra, 8)
        flags = ["--mz", ",".join(map(repr, targets)), *choice]
        for tolerance, widths in [("10ppm", np.array(targets) * 10 * 1e-6), ("0.7Th", 0.7)]:
            table = numbers(aird("xic", path, *flags, "--tolerance", tolerance))
            mz, rt, intensity = table.T.reshape(3, len(targets), len(spectra))
            assert list(mz[:, 0]) == targets
            np.testing.assert_allclose(rt[-1], [seconds(s) for s in spectra], rtol=1e-12)
            for trace, low, high in zip(
                intensity, mz[:, 0] - widths, mz[:, 0] + widths, strict=True
            ):
                least = np.array([total(s, low + slack, high - slack) for s in spectra])
                most = np.array([total(s, low - slack, high + slack) for s in spectra])
                assert least.any()
                assert (trace >= least * (1 - 1e-12)).all() and (trace <= most * (1 + 1e-12)).all()


def test_an_xic_takes_a_mobility_range(aird, converted, source):
    name = "diapasef_timstof_9spectra"
    (frame,) = [spectrum for spectrum in source(name) if spectrum["ms level"] == 1]
    (mz,) = strongest([frame], 1)
    middle = frame[MOBILITY][frame["intensity array"].argmax()]
    low, high = middle - 0.01, middle + 0.01
    flags = ["--mz", mz, "--tolerance", "0.5Th", "--mobility", f"{low}:{high}"]
    ((_, _, intensity),) = numbers(aird("xic", converted(name, "--lossless"), *flags))
    inside = (low < frame[MOBILITY]) & (frame[MOBILITY] < high)
    assert intensity == total(frame, mz - 0.5, mz + 0.5, inside) < total(frame, mz - 0.5, mz + 0.5)


def test_faims_voltages_are_traced_apart(aird, converted, source):
    path = converted("faims")
    assert "--faims" in aird("chromatogram", path, "--tic", status=1).stderr
    ms1 = [spectrum for spectrum in source("faims") if spectrum["ms level"] == 1]
    for volts in {spectrum["FAIMS compensation voltage"] for spectrum in ms1}:
        spectra = [spectrum for spectrum in ms1 if spectrum["FAIMS compensation voltage"] == volts]
        for flag, term in [("--tic", "total ion current"), ("--base-peak", "base peak intensity")]:
            trace = numbers(aird("chromatogram", path, flag, "--faims", volts))
            np.testing.assert_allclose(trace, [[seconds(s), s[term]] for s in spectra], rtol=1e-12)


def test_pyteomics_reads_a_spectrum_printed_as_mgf(aird, converted, source):
    name = "dda_orbitrap_bsa1"
    expected = next(spectrum for spectrum in source(name) if spectrum["ms level"] == 2)
    text = aird("spectrum", converted(name, "--lossless"), "--id", expected["id"], "--format=mgf")
    (record,) = mgf.MGF(io.StringIO(text.stdout))
    ion = expected["precursorList"]["precursor"][0]["selectedIonList"]["selectedIon"][0]
    assert record["params"]["pepmass"][0] == ion["selected ion m/z"]
    for array in ["m/z array", "intensity array"]:
        np.testing.assert_array_equal(record[array].astype(expected[array].dtype), expected[array])


def test_srm_chromatograms_agree_with_the_source(aird, converted, source):
    name = "srm_waters_int64_array"
    path, stored = converted(name), source(name, "chromatogram")
    listed = [row.split("\t") for row in aird("chromatogram", path).stdout.splitlines()[1:]]
    # A spreadsheet would take some ids for formulas, so those are printed behind an apostrophe.
    assert [row[1].removeprefix("'") for row in listed] == [each["id"] for each in stored]
    last = stored[-1]
    product = last["product"][0]["isolationWindow"]["isolation window target m/z"]
    assert float(listed[-1][4]) == product
    text = io.StringIO(aird("chromatogram", path, "--id", last["id"]).stdout)
    rt, intensity = np.loadtxt(text, skiprows=1, delimiter="\t", usecols=(1, 2)).T
    np.testing.assert_array_equal(rt, last["time array"].astype(float) * 60)
    np.testing.assert_array_equal(intensity, last["intensity array"])
