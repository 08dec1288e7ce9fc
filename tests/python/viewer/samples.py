"""Synthetic runs written by pyOpenMS, and any run as pyOpenMS reads it."""

from dataclasses import dataclass

import numpy as np
import pyopenms as oms
from openms_swath import scan_range

MARKUP = '<img src=x onerror="document.title=1">&amp;'


@dataclass
class Scan:
    index: int
    id: str
    level: int
    rt: float
    precursor: float | None
    mz: np.ndarray
    intensity: np.ndarray
    mz_range: tuple[float, float] | None


class Source:
    def __init__(self, path):
        experiment = oms.MSExperiment()
        oms.MzMLFile().load(str(path), experiment)
        self.scans = [scan_of(index, s) for index, s in enumerate(experiment.getSpectra())]
        self.chromatograms = experiment.getChromatograms()
        self.surveys = [scan for scan in self.scans if scan.level == 1]
        # The first view is of the MS1 scans that are like the first.
        self.ms1 = [scan for scan in self.surveys if scan.mz_range == self.surveys[0].mz_range]
        self.ms2 = [scan for scan in self.scans if scan.level == 2]


def scan_of(index, spectrum):
    mz, intensity = spectrum.get_peaks()
    precursor = next((p.getMZ() for p in spectrum.getPrecursors()), None)
    identity = (index, spectrum.getNativeID(), spectrum.getMSLevel(), spectrum.getRT())
    return Scan(*identity, precursor, mz, intensity.astype(float), scan_range(spectrum))


def times(scans):
    return np.array([scan.rt for scan in scans])


def xic(scans, mz, half_width):
    return np.array([s.intensity[abs(s.mz - mz) < half_width].sum() for s in scans])


def spectrum(number, level, rt, mz, intensity, profile=False):
    made = oms.MSSpectrum()
    made.setNativeID(f"scan={number}")
    made.setMSLevel(level)
    made.setRT(rt)
    kinds = oms.SpectrumSettings.SpectrumType
    made.setType(kinds.PROFILE if profile else kinds.CENTROID)
    made.set_peaks((np.asarray(mz, float), np.asarray(intensity, np.float32)))
    made.sortByPosition()
    return made


def store(path, spectra=(), chromatograms=(), sample="synthetic"):
    experiment = oms.MSExperiment()
    experiment.setSpectra(list(spectra))
    experiment.setChromatograms(list(chromatograms))
    named = oms.Sample()
    named.setName(sample)
    experiment.setSample(named)
    oms.MzMLFile().store(str(path), experiment)


def write_dda(path):
    """Sixty cycles of one survey scan and two fragment scans of changing precursors."""
    random = np.random.default_rng(1)
    ions, apexes = random.uniform(350, 1200, 40), random.uniform(20, 160, 40)
    heights = 10 ** random.uniform(4, 7, 40)
    spectra = []
    for rt in np.arange(60) * 3.0 + 1:
        signal = heights * np.exp(-(((rt - apexes) / 9) ** 2)) + 50
        spectra.append(spectrum(len(spectra) + 1, 1, rt, ions, signal))
        for delay in (1, 2):
            peaks = random.uniform(120, 1400, 30), 10 ** random.uniform(2, 5, 30)
            fragments = spectrum(len(spectra) + 1, 2, rt + delay, *peaks)
            precursor = oms.Precursor()
            precursor.setMZ(random.uniform(350, 1200))
            precursor.setCharge(2)
            fragments.setPrecursors([precursor])
            spectra.append(fragments)
    store(path, spectra)


def write_srm(path, scale=1.0):
    """Three precursors with two transitions each. The last one's id looks like markup."""
    chromatograms = []
    for number in range(6):
        made = oms.MSChromatogram()
        made.setNativeID(f"={MARKUP}" if number == 5 else f"transition {number}")
        precursor, product = oms.Precursor(), oms.Product()
        precursor.setMZ(400.25 + 100 * (number // 2))
        product.setMZ(600.5 + number)
        made.setPrecursor(precursor)
        made.setProduct(product)
        rt = 100 * (number // 2) + np.arange(80) * 0.75
        peak = scale * 1e4 * (number + 1) * np.exp(-(((rt - rt[37]) / 5) ** 2))
        made.set_peaks((rt, peak.astype(np.float32)))
        chromatograms.append(made)
    store(path, chromatograms=chromatograms, sample=MARKUP)


def write_odd(path):
    """A profile spectrum whose id looks like markup, then an empty spectrum."""
    mz = 500 + np.arange(4000) * 0.005
    signal = 9e5 * np.exp(-(((mz - 505) / 0.02) ** 2)) + 3e5 * np.exp(-(((mz - 512) / 0.02) ** 2))
    profile = spectrum(1, 1, 10.0, mz, signal, profile=True)
    profile.setNativeID(f"scan=1 {MARKUP}")
    store(path, [profile, spectrum(2, 1, 11.0, [], [])], sample=MARKUP)
