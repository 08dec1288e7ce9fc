"""Spectra and chromatograms as pyOpenMS objects."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import optional

if TYPE_CHECKING:
    from ._records import Chromatogram, Precursor, Spectrum

ACTIVATIONS = {"IRMPD": "IMD", "ISCID": "INSOURCE", "UVPD": "PHD"}
"""Where pyOpenMS has another abbreviation."""


def experiment(spectra: Iterable[Spectrum], chromatograms: Iterable[Chromatogram]) -> Any:
    loaded = optional("pyopenms").MSExperiment()
    for each in spectra:
        loaded.addSpectrum(spectrum(each))
    for stored in chromatograms:
        loaded.addChromatogram(chromatogram(stored))
    loaded.updateRanges()
    return loaded


def spectrum(given: Spectrum) -> Any:
    openms = optional("pyopenms")
    made = openms.MSSpectrum()
    _fill(openms, made, given, given.mz)
    made.setMSLevel(given.ms_level)
    made.setPrecursors([_precursor(openms, precursor) for precursor in given.precursors])
    if given.rt is not None:
        made.setRT(given.rt)
    if given.representation:
        made.setType(getattr(openms.SpectrumSettings.SpectrumType, given.representation.upper()))
    if given.faims_voltage is not None:
        made.setDriftTime(given.faims_voltage)
        made.setDriftTimeUnit(openms.DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE)
    elif given.mobility is not None:
        made.setDriftTime(given.mobility)
    slowest, fastest = given.mobility_range or (None, None)
    for name, value in [
        ("base peak m/z", given.base_peak_mz),
        ("base peak intensity", given.base_peak_intensity),
        ("total ion current", given.tic),
        ("ion mobility lower limit", slowest),
        ("ion mobility upper limit", fastest),
    ]:
        if value is not None:
            made.setMetaValue(name, value)
    return made


def chromatogram(given: Chromatogram) -> Any:
    openms = optional("pyopenms")
    made = openms.MSChromatogram()
    _fill(openms, made, given, given.rt)
    if given.precursor:
        made.setPrecursor(_precursor(openms, given.precursor))
    if given.product_mz is not None:
        product = openms.Product()
        product.setMZ(given.product_mz)
        made.setProduct(product)
    if given.precursor and given.product_mz:
        kinds = openms.ChromatogramSettings.ChromatogramType
        made.setChromatogramType(kinds.SELECTED_REACTION_MONITORING_CHROMATOGRAM)
    return made


def _fill(openms: Any, made: Any, given: Spectrum | Chromatogram, positions: Any) -> None:
    made.setNativeID(given.id)
    made.set_peaks((np.array(positions, np.float64), np.array(given.intensity, np.float32)))
    arrays = []
    for name, values in given.arrays.items():
        arrays.append(openms.FloatDataArray())
        arrays[-1].setName(name)
        arrays[-1].set_data(np.array(values, np.float32))
    made.setFloatDataArrays(arrays)
    if given.polarity:
        settings = made.getInstrumentSettings()
        settings.setPolarity(getattr(openms.IonSource.Polarity, given.polarity.upper()))
        made.setInstrumentSettings(settings)


def _precursor(openms: Any, given: Precursor) -> Any:
    made = openms.Precursor()
    made.setMZ(given.mz or given.target_mz or 0.0)
    made.setCharge(given.charge or 0)
    made.setIntensity(given.intensity or 0.0)
    # pyOpenMS refuses a negative offset, which some converters write.
    made.setIsolationWindowLowerOffset(max(given.lower_offset or 0.0, 0.0))
    made.setIsolationWindowUpperOffset(max(given.upper_offset or 0.0, 0.0))
    if given.target_mz is not None:
        made.setMetaValue("isolation window target m/z", given.target_mz)
    if given.energy is not None:
        made.setMetaValue("collision energy", given.energy)
    name = ACTIVATIONS.get(given.activation or "", given.activation or "")
    if name and hasattr(openms.Precursor.ActivationMethod, name):
        made.setActivationMethods({getattr(openms.Precursor.ActivationMethod, name)})
    return made
