"""Spectra as those of matchms, under the keys that its own importers use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import optional

if TYPE_CHECKING:
    import matchms

    from ._records import Spectrum


def spectrum(spectrum: Spectrum) -> matchms.Spectrum:
    metadata: dict[str, Any] = {
        "spectrum_id": spectrum.id,
        "scan_number": spectrum.scan,
        "ms_level": spectrum.ms_level,
        "retention_time": spectrum.rt,
        "ionmode": spectrum.polarity,
    }
    if precursor := spectrum.precursor:
        metadata["precursor_mz"] = precursor.mz or precursor.target_mz
        metadata["precursor_intensity"] = precursor.intensity
        metadata["collision_energy"] = precursor.energy
        metadata["fragmentation_mode"] = precursor.activation
        if precursor.charge:
            # mzML gives the sign apart from the charge, and matchms in it.
            is_negative = spectrum.polarity == "negative"
            metadata["charge"] = -abs(precursor.charge) if is_negative else precursor.charge
    order = np.argsort(spectrum.mz, kind="stable")
    return optional("matchms").Spectrum(
        mz=np.asarray(spectrum.mz, dtype=np.float64)[order],
        intensities=np.asarray(spectrum.intensity, dtype=np.float64)[order],
        metadata={key: value for key, value in metadata.items() if value is not None},
        # These are its own keys already, and it would log a warning for every MS1 spectrum.
        metadata_harmonization=False,
    )
