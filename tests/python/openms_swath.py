"""OpenSWATH's extraction and scoring, as pyOpenMS offers them."""

import numpy as np
import pandas as pd
import pyopenms as oms


def load(path):
    experiment = oms.MSExperiment()
    oms.FileHandler().loadExperiment(str(path), experiment)
    return experiment


def scan_range(spectrum):
    windows = spectrum.getInstrumentSettings().getScanWindows()
    return next(((window.begin, window.end) for window in windows), None)


def chromatograms(path):
    """Each chromatogram of an mzML or sqMass file, by its id."""
    experiment = oms.SqMassFile().load(str(path)) if path.suffix == ".sqMass" else load(path)
    return {trace.getNativeID(): trace for trace in experiment.getChromatograms()}


def read_table(source):
    ids = ["transition_id", "precursor_id", "transition_group_id", "aggr_Peak_Area"]
    text = dict.fromkeys(ids, str)
    return pd.read_csv(source, sep="\t", dtype=text, float_precision="round_trip")


def traces_of(table):
    """The times and intensities of each trace in a table from `aird extract`."""
    rt, intensity = (table[name].to_numpy(dtype=float) for name in ["rt", "intensity"])
    rows = table.groupby("transition_id", sort=False).indices
    return {name: (rt[at], intensity[at]) for name, at in rows.items()}


def padded(spectrum):
    """A far peak at each end keeps OpenSWATH from miscounting the first and the last."""
    mz, intensity = spectrum.get_peaks()
    copy = oms.MSSpectrum()
    copy.setRT(spectrum.getRT())
    if len(mz):
        copy.set_peaks((np.r_[1.0, mz, 1e5], np.r_[0, intensity, 0].astype(np.float32)))
    for array in spectrum.getFloatDataArrays():
        mobility = oms.FloatDataArray()
        mobility.setName("Ion Mobility")
        mobility.set_data(np.r_[0, array.get_data(), 0].astype(np.float32))
        copy.setFloatDataArrays([mobility])
    return copy


def extract(spectra, targets, width, ppm, mobility_width=-1.0):
    """Traces of `(id, m/z, first time, last time, mobility)` targets, by id."""
    experiment = oms.MSExperiment()
    experiment.setSpectra([padded(spectrum) for spectrum in spectra])
    coordinates = []
    for target in sorted(targets, key=lambda target: target[1]):
        place = oms.ExtractionCoordinates()
        place.id, place.mz, place.rt_start, place.rt_end, place.ion_mobility = target
        coordinates.append(place)
    traces = [oms.OSChromatogram() for _ in coordinates]
    oms.ChromatogramExtractorAlgorithm().extractChromatograms(
        oms.SpectrumAccessOpenMS(experiment),
        traces,
        coordinates,
        width,
        ppm,
        mobility_width,
        "tophat",
    )
    return {
        place.id: (np.array(trace.get_time_array()), np.array(trace.get_intensity_array()))
        for place, trace in zip(coordinates, traces, strict=True)
    }


def read_library(path):
    library = oms.TargetedExperiment()
    oms.TransitionTSVFile().convertTSVToTargetedExperiment(str(path), library)
    return library


def _access(spectra):
    experiment = oms.MSExperiment()
    experiment.setSpectra(spectra)
    return oms.SpectrumAccessOpenMS(experiment)


def _windows(spectra):
    """The MS2 spectra that have peaks, by their window's centre."""
    windows = {}
    for spectrum in spectra:
        if spectrum.getMSLevel() == 2 and spectrum.size():
            windows.setdefault(spectrum.getPrecursors()[0].getMZ(), []).append(spectrum)
    return {centre: _access(own) for centre, own in windows.items()}


def _resampled(trace, grid, left, right):
    """An MS1 trace on the fragments' times, as OpenSWATH's picker hands it to the scores."""

    def widened(times):
        first, end = np.searchsorted(times, left), np.searchsorted(times, right, "right")
        return slice(max(first - 1, 0), end + 1)

    rt, intensity = trace.get_peaks()
    grid = grid[widened(grid)]
    values = np.zeros(len(grid))
    for time, value in zip(rt[widened(rt)], intensity[widened(rt)], strict=True):
        values += [value * np.interp(time, grid, unit) for unit in np.eye(len(grid))]
    resampled = oms.MSChromatogram()
    resampled.setNativeID(trace.getNativeID())
    resampled.set_peaks((grid, values.astype(np.float32)))
    return resampled


class Scorer:
    """Scores peak groups whose bounds are given, as OpenSwathWorkflow does by default."""

    def __init__(self, run_path, library_path, transformation):
        self.library = oms.LightTargetedExperiment()
        oms.OpenSwathDataAccessHelper.convertTargetedExp(read_library(library_path), self.library)
        self.transitions = {}
        for transition in self.library.getTransitions():
            self.transitions.setdefault(transition.peptide_ref, []).append(transition)
        self.transformation = transformation
        self.finder = oms.MRMFeatureFinderScoring()
        parameters = self.finder.getDefaults()
        parameters.setValue("rt_normalization_factor", 100.0)
        parameters.setValue("Scores:use_elution_model_score", "false")
        for name in ["mi_score", "ms1_correlation", "ms1_fullscan", "ms1_mi"]:
            parameters.setValue(f"Scores:use_{name}", "true")
        self.finder.setParameters(parameters)
        self.finder.prepareProteinPeptideMaps_(self.library)
        spectra = load(run_path).getSpectra()
        self.windows = _windows(spectra)
        surveys = [s for s in spectra if s.getMSLevel() == 1 and s.size()]
        self.finder.setMS1Map(_access(surveys))
        self.last_survey = surveys[-1].getRT()

    def score(self, precursor, traces, apex, left, right):
        group = oms.LightMRMTransitionGroupCP()
        group.setTransitionGroupID(precursor)
        feature = oms.MRMFeature()
        area = whole = 0.0
        for transition in self.transitions[precursor]:
            name = transition.transition_name
            group.addTransition(transition, name)
            group.addChromatogram(traces[name], name)
            part = self._integrate(traces[name], left, right)
            part.setMZ(transition.product_mz)
            feature.addFeature(part, name)
            if transition.isDetectingTransition():
                area += part.getIntensity()
                whole += float(np.sum(traces[name].get_peaks()[1], dtype=float))
        grid = traces[name].get_peaks()[0]
        for name in [f"{precursor}_Precursor_i{isotope}" for isotope in range(4)]:
            group.addPrecursorChromatogram(traces[name], name)
            part = self._integrate(_resampled(traces[name], grid, left, right), left, right)
            feature.addPrecursorFeature(part, name)
        feature.setRT(apex)
        feature.setIntensity(area)
        for key, value in [("leftWidth", left), ("rightWidth", right), ("total_xic", whole)]:
            feature.setMetaValue(key, value)
        feature.setMetaValue("PeptideRef", precursor)
        group.addFeature(feature)
        scored = oms.FeatureMap()
        window = self._window(transition.precursor_mz)
        self.finder.scorePeakgroups(group, self.transformation, [window], scored, False)
        return scored[0]

    def _window(self, precursor_mz):
        window = oms.SwathMap()
        window.center = min(self.windows, key=lambda centre: abs(centre - precursor_mz))
        window.lower, window.upper, window.ms1 = precursor_mz - 1, precursor_mz + 1, False
        window.setSpectrumPtr(self.windows[window.center])
        return window

    @staticmethod
    def _integrate(trace, left, right):
        peak = oms.PeakIntegrator().integratePeak(trace, left, right)
        rt, intensity = trace.get_peaks()
        inside = (left <= rt) & (rt <= right)
        hull = oms.ConvexHull2D()
        hull.setHullPoints(np.column_stack([rt[inside], intensity[inside]]).astype(np.float32))
        part = oms.Feature()
        part.setIntensity(peak.area)
        part.setConvexHulls([hull])
        part.setMetaValue("FeatureLevel", "MS2")
        part.setMetaValue("native_id", trace.getNativeID())
        part.setMetaValue("peak_apex_int", peak.height)
        return part


# Where OpenMS's name for a score is not that of its own tables.
META_NAMES = {
    "var_ms1_isotope_corr": "var_ms1_isotope_correlation",
}


def compare_scores(scorer, traces, groups):
    """For each column that OpenMS has too, the number of peak groups in which it differs."""
    disagreements = {}
    wanted = [name for name in groups.columns if "var_" in name] + ["sn_ratio", "norm_RT"]
    # After the last MS1 spectrum, OpenMS finds none to be nearest.
    for group in groups[scorer.last_survey >= groups.RT].to_dict("records"):
        place = (group["RT"], group["leftWidth"], group["rightWidth"])
        feature = scorer.score(group["transition_group_id"], traces, *place)
        theirs = {"Intensity": feature.getIntensity()}
        for name in wanted:
            if feature.metaValueExists(META_NAMES.get(name, name)):
                theirs[name] = feature.getMetaValue(META_NAMES.get(name, name))
        for name, value in theirs.items():
            differs = not np.isclose(group[name], value, rtol=1e-5, atol=1e-5)
            disagreements[name] = disagreements.get(name, 0) + differs
    return disagreements
