//! MGF for spectra that did not come from it, made from the model.

use std::fmt::Write;

use aird_format::{Polarity, Precursor, Representation, Spectrum, SpectrumMeta};

use crate::{
    details::{Details, MobilityKind},
    markup,
    warnings::Notes,
};

pub(crate) const NO_WINDOWS: &str = "MGF cannot hold isolation windows; they are left out";

/// One spectrum as an MGF record, with numbers that parse back exactly.
pub fn mgf_text(spectrum: &Spectrum) -> String {
    record(spectrum, &Details::default())
}

pub(crate) fn record(spectrum: &Spectrum, details: &Details) -> String {
    let meta = &spectrum.meta;
    let mut text = String::with_capacity(256 + 32 * spectrum.mz.len());
    let title = details.title.as_ref().unwrap_or(&meta.id);
    let _ = writeln!(
        text,
        "BEGIN IONS\nTITLE={}",
        title.replace(char::is_control, " ")
    );
    write_ions(&mut text, meta, details);
    let mobility_key = match details.mobility_kind {
        Some(MobilityKind::DriftTime) => "DRIFT_TIME",
        _ => "ION_MOBILITY",
    };
    write_key(&mut text, "RTINSECONDS", meta.rt);
    write_key(&mut text, "SCANS", details.scan.or(meta.scan_number()));
    write_key(&mut text, mobility_key, meta.mobility);
    write_key(
        &mut text,
        "MSLEVEL",
        Some(meta.ms_level).filter(|&level| level != 2),
    );
    write_key(&mut text, "IONMODE", meta.polarity);
    let energy = meta.precursors.first().and_then(|first| first.energy);
    write_key(&mut text, "COLLISION_ENERGY", energy);
    for (mz, intensity) in spectrum.mz.iter().zip(&spectrum.intensity) {
        let _ = writeln!(text, "{mz} {intensity}");
    }
    text + "END IONS\n"
}

fn write_key(text: &mut String, key: &str, value: Option<impl std::fmt::Display>) {
    if let Some(value) = value {
        let _ = writeln!(text, "{key}={value}");
    }
}

/// An ion that gets a `PEPMASS` line.
struct Ion {
    mz: Option<f64>,
    intensity: Option<f64>,
    /// Its charge, or the candidates for it.
    charges: Vec<i32>,
}

impl Ion {
    fn new(precursor: &Precursor, possible_charges: &[i32]) -> Self {
        let target = precursor.window().map(|window| window.target);
        Self {
            mz: precursor.selected_mz.filter(|&mz| mz > 0.0).or(target),
            intensity: precursor.intensity,
            charges: match precursor.charge {
                None | Some(0) => possible_charges.to_vec(),
                Some(charge) => vec![charge],
            },
        }
    }
}

/// The ions that were fragmented together. Above MS2, further precursors belong to other stages.
fn ions(meta: &SpectrumMeta, details: &Details) -> Vec<Ion> {
    let kept = if meta.ms_level > 2 { 1 } else { usize::MAX };
    let mut ions = Vec::new();
    for (rank, precursor) in meta.precursors.iter().enumerate().take(kept) {
        let more = details.precursor(rank);
        ions.push(Ion::new(precursor, &more.possible_charges));
        ions.extend(more.further_ions.iter().map(|ion| Ion::new(ion, &[])));
    }
    ions
}

fn write_ions(text: &mut String, meta: &SpectrumMeta, details: &Details) {
    let ions = ions(meta, details);
    let spell = |&charge: &i32| {
        let is_negative = charge < 0 || meta.polarity == Some(Polarity::Negative);
        format!(
            "{}{}",
            charge.unsigned_abs(),
            if is_negative { '-' } else { '+' }
        )
    };
    let share_charges = ions.iter().all(|ion| ion.charges == ions[0].charges);
    for ion in &ions {
        let Some(mz) = ion.mz else { continue };
        let _ = match (&ion.charges[..], ion.intensity) {
            // Mascot takes an ion's own charge as the third field.
            ([charge], intensity) if !share_charges => {
                writeln!(
                    text,
                    "PEPMASS={mz} {} {}",
                    intensity.unwrap_or(0.0),
                    spell(charge)
                )
            }
            (_, Some(intensity)) => writeln!(text, "PEPMASS={mz} {intensity}"),
            (_, None) => writeln!(text, "PEPMASS={mz}"),
        };
    }
    if share_charges && let Some(ion) = ions.first().filter(|ion| !ion.charges.is_empty()) {
        let charges: Vec<String> = ion.charges.iter().map(spell).collect();
        write_key(text, "CHARGE", Some(charges.join(" and ")));
    }
}

pub(crate) fn note_losses(spectrum: &Spectrum, details: &Details, notes: &mut Notes) {
    let meta = &spectrum.meta;
    let ions = ions(meta, details);
    if spectrum
        .arrays
        .iter()
        .any(|array| !markup::is_positions(array))
    {
        notes.push(
            "MGF cannot hold further arrays such as ion mobility or noise; they are left out",
        );
    }
    if meta.window().is_some_and(|window| window.bounds.is_some()) {
        notes.push(NO_WINDOWS);
    }
    if meta.ms_level > 2 && meta.precursors.len() > 1 {
        notes.push("MGF cannot hold several precursors above MS2; the first is kept");
    }
    if ions.len() > 1 {
        notes.push("several precursors of one spectrum get a PEPMASS line each; many readers take only one");
    }
    if ions.iter().any(|ion| ion.charges.len() > 1)
        && ions.iter().any(|ion| ion.charges != ions[0].charges)
    {
        notes.push("MGF cannot hold possible charges that differ among a spectrum's ions; they are left out");
    }
    if meta
        .precursors
        .iter()
        .any(|precursor| precursor.activation.is_some())
    {
        notes.push(
            "MGF cannot hold activation methods, supplemental ones included; they are left out",
        );
    }
    if meta.faims_voltage.is_some() {
        notes.push("MGF cannot hold FAIMS voltages; they are left out");
    }
    if meta.mobility_range.is_some() {
        notes.push("MGF cannot hold ion mobility ranges; they are left out");
    }
    if has_scan_settings(meta) {
        notes.push("MGF cannot hold scan ranges, filter strings, injection times or parent scans; they are left out");
    }
    if details
        .title
        .as_ref()
        .is_some_and(|title| !title.contains(&meta.id))
        && !meta.id.starts_with("index=")
    {
        notes
            .push("MGF has one name for a spectrum; its title is kept, and its native id left out");
    }
    if meta.representation == Some(Representation::Profile) {
        notes.push("MGF cannot mark profile spectra; readers will take their points for centroids");
    }
}

fn has_scan_settings(meta: &SpectrumMeta) -> bool {
    !meta.scan_ranges.is_empty()
        || meta.filter_string.is_some()
        || meta.injection_time.is_some()
        || meta.parent_id.is_some()
}
