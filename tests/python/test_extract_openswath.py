"""`aird extract` against OpenSWATH's published outputs, and against its extractor on real runs."""

import io

import numpy as np
import pytest
from openms_swath import chromatograms, extract, load, read_table, scan_range, traces_of

NARROW = ["--mz-window", "0.05Th"]
EXTRACTOR = "OpenSwathChromatogramExtractor"
# OpenSwathWorkflow stores its traces with Numpress, which rounds both arrays.
NUMPRESS = {"seconds": 0.05, "relative": 3e-4}


@pytest.fixture
def lossless(aird, tmp_path):
    def convert(source):
        aird("convert", source, "-o", tmp_path / "run.aird", "--lossless")
        return tmp_path / "run.aird"

    return convert


def assert_reproduces(done, expected_file, seconds=1e-9, relative=1e-6, only_ms1=False):
    ours = traces_of(read_table(io.StringIO(done.stdout)))
    expected = chromatograms(expected_file)
    assert {name for name in ours if "_Precursor_" in name or not only_ms1} == set(expected)
    for name, trace in expected.items():
        rt, intensity = trace.get_peaks()
        np.testing.assert_allclose(ours[name][0], rt, rtol=0, atol=seconds, err_msg=name)
        np.testing.assert_allclose(ours[name][1] + 1, intensity + 1, rtol=relative, err_msg=name)


def test_the_extractors_three_outputs(aird, lossless, shared_data):
    def file(ending):
        return shared_data / "openswath" / f"{EXTRACTOR}_{ending}"

    command = ["extract", lossless(file("input.mzML")), "--library", file("input.TraML"), *NARROW]
    done = aird(*command)
    assert "no MS2 spectra, so fragments are taken from MS1" in done.stderr
    assert_reproduces(done, file("output.mzML"))
    done = aird(*command, "--rt-norm", file("input.trafoXML"), "--rt-window", 50)
    assert_reproduces(done, file("output_2.mzML"))
    assert_reproduces(aird(*command, "--ms1-isotopes", 0), file("output_3.mzML"), only_ms1=True)


def test_the_first_workflow(aird, lossless, shared_data):
    def file(ending):
        return shared_data / "openswath" / f"OpenSwathWorkflow_1_{ending}"

    run, library = lossless(file("input.mzML")), file("input.TraML")
    done = aird("extract", run, "--library", library, "--rt-norm", file("input.trafoXML"), *NARROW)
    assert_reproduces(done, file("output.chrom.mzML"), **NUMPRESS)


def test_the_workflow_with_ion_mobility(aird, lossless, shared_data):
    def file(ending):
        return shared_data / "openswath" / f"OpenSwathWorkflow_17_{ending}"

    flags = [*NARROW, "--mobility-window", 0.05, "--ms1-isotopes", 0]
    done = aird("extract", lossless(file("input.mzML")), "--library", file("input.tsv"), *flags)
    assert "12 of 18 transitions fall in no isolation window" in done.stderr
    assert_reproduces(done, file("output.chrom.mzML"), **NUMPRESS)


def isolation_windows(experiment):
    """The MS2 spectra by their m/z and mobility limits, in order of first appearance.

    A window of unknown width reaches 1 Th to each side.
    """
    windows = {}
    for spectrum in experiment:
        if spectrum.getMSLevel() == 2:
            precursor = spectrum.getPrecursors()[0]
            centre = float(
                precursor.getMetaValue("isolation window target m/z") or precursor.getMZ()
            )
            limits = [f"ion mobility {side} limit" for side in ["lower", "upper"]]
            mobility = [
                float(spectrum.getMetaValue(n)) for n in limits if spectrum.metaValueExists(n)
            ]
            key = (
                centre - (precursor.getIsolationWindowLowerOffset() or 1),
                centre + (precursor.getIsolationWindowUpperOffset() or 1),
                *sorted(mobility),
            )
            windows.setdefault(key, []).append(spectrum)
    return windows


def nearest_window(windows, mz, mobility):
    def distances(window):
        across = abs(mobility - sum(window[2:]) / 2) if window[2:] else 0
        return across, abs(mz - sum(window[:2]) / 2)

    def holds(window):
        return window[0] < mz < window[1] and (not window[2:] or window[2] < mobility < window[3])

    return min(filter(holds, windows), key=distances, default=None)


def random_assays(windows, count):
    """Rows of precursor m/z, fragment m/z, time and mobility. Most lie near a real peak."""
    random = np.random.default_rng(5)
    spectra = [(key, s) for key, spectra in windows.items() for s in spectra if s.size()]
    for index in random.integers(len(spectra), size=count):
        window, spectrum = spectra[index]
        peak = int(random.integers(spectrum.size()))
        arrays = spectrum.getFloatDataArrays()
        mobility = float(arrays[0][peak]) + random.normal(0, 0.01) if arrays else -1.0
        yield (
            random.uniform(window[0] - 0.2, window[1] + 0.2),
            spectrum[peak].getMZ() + random.normal(0, 0.008),
            spectrum.getRT() + random.normal(0, 3),
            mobility,
        )


@pytest.mark.parametrize(
    ("name", "width", "unit", "rt_window", "mobility_window"),
    [
        ("swath_tripletof5600_28win_69cyc.mzXML", 50.0, "ppm", 60, None),
        ("dia_qexactive_hela_narrow_52win_6cyc.mzML", 0.05, "Th", -1, None),
        ("dia_qexactive_overlap_profile.mzML", 30.0, "ppm", -1, None),
        ("prm_ltq_3targets_264cyc.mzML", 0.7, "Th", 100, None),
        ("diapasef_timstof_9spectra.mzML", 50.0, "ppm", -1, 0.06),
    ],
)
def test_random_targets_agree_with_pyopenms(
    aird, lossless, shared_data, tmp_path, name, width, unit, rt_window, mobility_window
):
    experiment = load(shared_data / "runs" / name)
    windows = isolation_windows(experiment)
    surveys = [spectrum for spectrum in experiment if spectrum.getMSLevel() == 1]
    assays = list(random_assays(windows, 3000))
    rows = ["\t".join(map(str, [f"p{i}", f"t{i}", 1, *assay])) for i, assay in enumerate(assays)]
    header = "TransitionGroupId\tTransitionId\tLibraryIntensity\tPrecursorMz\tProductMz\tRT\tIM"
    library, identity = tmp_path / "library.tsv", tmp_path / "identity.trafoXML"
    library.write_text("\n".join([header, *rows]))
    identity.write_text('<TrafoXML><Transformation name="identity"/></TrafoXML>')

    flags = ["--mz-window", f"{width}{unit}", "--rt-norm", identity, "--rt-window", rt_window]
    if name.startswith("prm"):
        (tmp_path / "windows.txt").write_text("".join(f"{a} {b}\n" for a, b in windows))
        flags += ["--windows", tmp_path / "windows.txt"]
    if "hela_narrow" in name:
        # Its MS1 scans alternate between a wide range and a narrow one.
        flags += ["--scan-range", "400:1600"]
        surveys = [spectrum for spectrum in surveys if scan_range(spectrum) == (400, 1600)]
    flags += ["--mobility-window", mobility_window] if mobility_window else []
    flags += ["--ms1-isotopes", 1] if surveys else []
    done = aird("extract", lossless(shared_data / "runs" / name), "--library", library, *flags)
    ours = traces_of(read_table(io.StringIO(done.stdout)))

    fragments, isotopes = {}, []
    for index, (precursor, mz, rt, mobility) in enumerate(assays):
        times = (rt - rt_window / 2, rt + rt_window / 2)
        window = nearest_window(windows, precursor, mobility)
        fragments.setdefault(window, []).append((f"t{index}", mz, *times, mobility))
        for k in range(2 if window and surveys else 0):
            isotopes.append((f"p{index}_Precursor_i{k}", precursor + k * 1.0033548378, *times, -1))
    outside = len(fragments.pop(None, []))
    assert not outside or f"{outside} of 3000 transitions fall in no" in done.stderr
    expected = extract(surveys, isotopes, width, unit == "ppm") if surveys else {}
    for window, targets in fragments.items():
        expected |= extract(windows[window], targets, width, unit == "ppm", mobility_window or -1.0)

    assert set(ours) == set(expected)
    assert sum(intensity.any() for _, intensity in expected.values()) > 1500
    for trace, (rt, intensity) in expected.items():
        assert np.allclose(ours[trace][0], rt, rtol=1e-12, atol=0), trace
        assert np.allclose(ours[trace][1], intensity, rtol=1e-12, atol=0), trace


def test_windows_of_unknown_width(aird, lossless, shared_data, tmp_path):
    source = shared_data / "runs" / "dia_sciex_profile_2win_31cyc.mzML"
    # pyOpenMS insists on an attribute that this file lacks.
    mended = tmp_path / "mended.mzML"
    tag, attribute = b"<chromatogramList ", b'defaultDataProcessingRef="pwiz_Spectrum_Processing" '
    mended.write_bytes(source.read_bytes().replace(tag, tag + attribute))
    windows = {
        sum(edges) / 2: spectra for edges, spectra in isolation_windows(load(mended)).items()
    }
    low, high = sorted(windows)
    edges = [(low - 20, low + 1), (low + 1, high + 20)]
    (tmp_path / "windows.csv").write_text("".join(f"{a};{b}\n" for a, b in edges))
    targets = [(str(i + 1), mz, 0, -1, -1) for i, mz in enumerate(np.linspace(450, 540, 2000))]
    library = tmp_path / "library.csv"
    rows = [f"{low + 2},{target[1]},1,0\n" for target in targets]
    library.write_text("Q1,Q3,LibraryIntensity,RT\n" + "".join(rows))

    command = ["extract", lossless(source), "--library", library]
    guessed, told = aird(*command), aird(*command, "--windows", tmp_path / "windows.csv")
    assert "does not say how wide" in guessed.stderr
    assert "warning" not in told.stderr
    for done, centre in [(guessed, low), (told, high)]:
        ours = traces_of(read_table(io.StringIO(done.stdout)))
        for name, (_, intensity) in extract(windows[centre], targets, 50.0, True).items():
            assert np.allclose(ours[name][1], intensity, rtol=1e-12, atol=0), name
