"""Spectra as the dictionaries of `pyteomics.mzml`, whose keys are PSI-MS names."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._records import Precursor, Spectrum

ACTIVATIONS = {
    "CID": "collision-induced dissociation",
    "EAD": "electron activated dissociation",
    "ECD": "electron capture dissociation",
    "ETD": "electron transfer dissociation",
    "EThcD": "electron-transfer/higher-energy collision dissociation",
    "HCD": "beam-type collision-induced dissociation",
    "IRMPD": "infrared multiphoton dissociation",
    "ISCID": "in-source collision-induced dissociation",
    "PQD": "pulsed q dissociation",
    "PSD": "post-source decay",
    "SID": "surface-induced dissociation",
    "UVPD": "ultraviolet photodissociation",
}


class Minutes(float):
    """A time that states its unit as pyteomics' numbers do."""

    unit_info = "minute"


def _known(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _precursor(precursor: Precursor) -> dict[str, Any]:
    window = {
        "isolation window target m/z": precursor.target_mz,
        "isolation window lower offset": precursor.lower_offset,
        "isolation window upper offset": precursor.upper_offset,
    }
    ion = _known(
        {
            "selected ion m/z": precursor.mz,
            "charge state": precursor.charge,
            "peak intensity": precursor.intensity,
        }
    )
    activation = _known({"collision energy": precursor.energy})
    if precursor.activation:
        activation[ACTIVATIONS.get(precursor.activation, precursor.activation)] = ""
    return _known(
        {
            "isolationWindow": _known(window) or None,
            "selectedIonList": {"count": 1, "selectedIon": [ion]} if ion else None,
            "activation": activation,
        }
    )


def spectrum(spectrum: Spectrum) -> dict[str, Any]:
    level = spectrum.ms_level
    scan = {"scan start time": None if spectrum.rt is None else Minutes(spectrum.rt / 60)}
    precursors = [_precursor(precursor) for precursor in spectrum.precursors]
    slowest, fastest = spectrum.mobility_range or (None, None)
    flags = [
        level and ("MS1 spectrum" if level == 1 else "MSn spectrum"),
        spectrum.polarity and f"{spectrum.polarity} scan",
        spectrum.representation and f"{spectrum.representation} spectrum",
    ]
    return _known(
        {
            "index": spectrum.index,
            "id": spectrum.id,
            "defaultArrayLength": len(spectrum.mz),
            "scanList": {"count": 1, "scan": [_known(scan)]},
            "precursorList": {"count": len(precursors), "precursor": precursors}
            if precursors
            else None,
            "ms level": level or None,
            **{str(flag): "" for flag in flags if flag},
            "base peak m/z": spectrum.base_peak_mz,
            "base peak intensity": spectrum.base_peak_intensity,
            "total ion current": spectrum.tic,
            "FAIMS compensation voltage": spectrum.faims_voltage,
            "ion mobility lower limit": slowest,
            "ion mobility upper limit": fastest,
            "count": 2 + len(spectrum.arrays),
            **spectrum.arrays,
            "m/z array" if level else "wavelength array": spectrum.mz,
            "intensity array": spectrum.intensity,
        }
    )
