//! MGF for spectra that did not come from it, made from the model.

use std::fmt::Write;

use aird_format::{Polarity, Representation, Spectrum};

use crate::{markup, warnings::Notes};

/// One spectrum as an MGF record, with numbers that parse back exactly.
pub fn mgf_text(spectrum: &Spectrum) -> String {
    let meta = &spectrum.meta;
    let mut text = String::with_capacity(256 + 32 * spectrum.mz.len());
    let title = meta.id.replace(char::is_control, " ");
    let _ = writeln!(text, "BEGIN IONS\nTITLE={title}");
    if let Some(precursor) = meta.precursors.first() {
        let target = precursor.window().map(|window| window.target);
        if let Some(mz) = precursor.selected_mz.filter(|&mz| mz > 0.0).or(target) {
            let intensity = precursor.intensity.map(|intensity| format!(" {intensity}"));
            let _ = writeln!(text, "PEPMASS={mz}{}", intensity.unwrap_or_default());
        }
        if let Some(charge) = precursor.charge.filter(|&charge| charge != 0) {
            let is_negative = charge < 0 || meta.polarity == Some(Polarity::Negative);
            let _ = writeln!(
                text,
                "CHARGE={}{}",
                charge.unsigned_abs(),
                if is_negative { '-' } else { '+' }
            );
        }
    }
    let optional = [
        ("RTINSECONDS", meta.rt),
        ("SCANS", meta.scan_number().map(|scan| scan as f64)),
        ("ION_MOBILITY", meta.mobility),
        (
            "MSLEVEL",
            (meta.ms_level != 2).then_some(meta.ms_level.into()),
        ),
    ];
    for (key, value) in optional {
        if let Some(value) = value {
            let _ = writeln!(text, "{key}={value}");
        }
    }
    for (mz, intensity) in spectrum.mz.iter().zip(&spectrum.intensity) {
        let _ = writeln!(text, "{mz} {intensity}");
    }
    text + "END IONS\n"
}

pub(crate) fn note_losses(spectrum: &Spectrum, notes: &mut Notes) {
    let meta = &spectrum.meta;
    let losses = [
        (
            spectrum
                .arrays
                .iter()
                .any(|array| !markup::is_positions(array)),
            "MGF cannot hold further arrays such as ion mobility or noise; they are left out",
        ),
        (
            meta.window().is_some_and(|window| window.bounds.is_some()),
            "MGF cannot hold isolation windows; they are left out",
        ),
        (
            meta.precursors.len() > 1,
            "MGF cannot hold several precursors; the first is kept",
        ),
        (
            meta.faims_voltage.is_some(),
            "MGF cannot hold FAIMS voltages; they are left out",
        ),
        (
            meta.representation == Some(Representation::Profile),
            "MGF cannot mark profile spectra; readers will take their points for centroids",
        ),
    ];
    notes.extend(
        losses
            .into_iter()
            .filter_map(|(applies, note)| applies.then_some(note)),
    );
}
