//! Markup for runs that did not come from mzXML, made from the model.

use std::fmt::Write;

use aird_format::{Polarity, Precursor, Representation, ScanType, Spectrum, SpectrumMeta, facts};

use crate::{
    Outline, activation,
    array::ValueType,
    details::{Details, PrecursorDetails},
    frame::mark,
    markup,
    record::RecordKind,
    text::shortest,
    warnings::Notes,
    xml::escape::escape,
};

const NAMESPACE: &str = "http://sashimi.sourceforge.net/schema_revision/mzXML_3.2";

/// The text around a run's scans.
pub(crate) fn frame(outline: &Outline) -> Vec<u8> {
    let scans = outline.spectra.saturating_sub(outline.other_spectra);
    let source = escape(
        outline
            .description
            .source_name
            .as_deref()
            .unwrap_or("unknown"),
    );
    let instrument = outline.description.instrument.as_deref().map(|model| {
        format!(
            r#"
    <msInstrument>
      <msManufacturer category="msManufacturer" value="unknown"/>
      <msModel category="msModel" value="{}"/>
      <msIonisation category="msIonisation" value="unknown"/>
      <msMassAnalyzer category="msMassAnalyzer" value="unknown"/>
      <msDetector category="msDetector" value="unknown"/>
      <software type="acquisition" name="unknown" version="unknown"/>
    </msInstrument>"#,
            escape(model)
        )
    });
    let instrument = instrument.unwrap_or_default();
    let version = env!("CARGO_PKG_VERSION");
    let records = mark(RecordKind::Spectrum, outline.spectra);
    // The schema wants forty characters, whether the hash is known or not.
    let sha1 = outline
        .description
        .source_sha1
        .as_deref()
        .map_or("0".repeat(40), escape);
    format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<mzXML xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="{NAMESPACE} {NAMESPACE}/mzXML_idx_3.2.xsd">
  <msRun scanCount="{scans}">
    <parentFile fileName="{source}" fileType="processedData" fileSha1="{sha1}"/>{instrument}
    <dataProcessing>
      <software type="conversion" name="aird" version="{version}"/>
    </dataProcessing>{records}
  </msRun>
</mzXML>
"#
    )
    .into_bytes()
}

pub(crate) fn scan(
    spectrum: &Spectrum,
    number: u64,
    details: &Details,
    notes: &mut Notes,
) -> Vec<u8> {
    let meta = &spectrum.meta;
    note_losses(spectrum, number, details, notes);
    let level = meta.ms_level;
    let mut text = format!("\n    <scan num=\"{number}\" msLevel=\"{level}\" peaksCount=\"\x01\"");
    scan_attributes(&mut text, meta);
    text.push('>');
    for (rank, each) in meta.precursors.iter().enumerate() {
        let more = details.precursor(rank);
        precursor(&mut text, each, more, notes);
        for ion in &more.further_ions {
            precursor(&mut text, ion, &PrecursorDetails::default(), notes);
        }
    }
    peaks(&mut text, spectrum);
    further_facts(&mut text, meta);
    text.push_str("\n    </scan>");
    text.into_bytes()
}

/// Those for which the schema has no attributes.
fn further_facts(text: &mut String, meta: &SpectrumMeta) {
    let function = meta.function.map(|function| function.to_string());
    for (name, value) in [
        ("lockMass", meta.lock_mass.then(|| "1".to_owned())),
        ("injectionTime", meta.injection_time.map(shortest)),
        (
            "massAnalyser",
            facts::analyser_beyond_filter(meta).map(escape),
        ),
        ("scanFunction", function),
    ] {
        if let Some(value) = value {
            let _ = write!(
                text,
                "\n      <nameValue name=\"{name}\" value=\"{value}\"/>"
            );
        }
    }
}

fn scan_attributes(text: &mut String, meta: &SpectrumMeta) {
    text.push_str(match meta.polarity {
        Some(Polarity::Positive) => " polarity=\"+\"",
        Some(Polarity::Negative) => " polarity=\"-\"",
        None => "",
    });
    text.push_str(match meta.scan_type {
        Some(ScanType::Full) => " scanType=\"Full\"",
        Some(ScanType::Sim) => " scanType=\"SIM\"",
        Some(ScanType::Zoom) => " scanType=\"zoom\"",
        _ => "",
    });
    text.push_str(match meta.representation {
        Some(Representation::Centroid) => " centroided=\"1\"",
        Some(Representation::Profile) => " centroided=\"0\"",
        None => "",
    });
    if let Some(rt) = meta.rt.filter(|rt| rt.is_finite()) {
        let sign = if rt < 0.0 { "-" } else { "" };
        let _ = write!(text, " retentionTime=\"{sign}PT{}S\"", rt.abs());
    }
    let energy = match meta.precursors.first() {
        Some(first) => first.energy,
        None => meta.source_energy,
    };
    attribute(text, "collisionEnergy", energy);
    attribute(text, "basePeakMz", meta.base_peak_mz);
    attribute(text, "basePeakIntensity", meta.base_peak_intensity);
    attribute(text, "totIonCurrent", meta.tic);
    attribute(text, "compensationVoltage", meta.faims_voltage);
    let ranges = meta.scan_ranges.iter();
    attribute(
        text,
        "startMz",
        ranges.clone().map(|range| range.low).reduce(f64::min),
    );
    attribute(
        text,
        "endMz",
        ranges.map(|range| range.high).reduce(f64::max),
    );
    if let Some(filter) = &meta.filter_string {
        let _ = write!(text, " filterLine=\"{}\"", escape(filter));
    }
}

fn peaks(text: &mut String, spectrum: &Spectrum) {
    let is_wide = ValueType::exact_for(&spectrum.mz) == ValueType::F64
        || ValueType::exact_for(&spectrum.intensity) == ValueType::F64;
    let precision = if is_wide { 64 } else { 32 };
    let (compression, length, slot) = match spectrum.mz.len() {
        0 => ("none", "0", ""),
        _ => ("zlib", "\x01", "\x01p"),
    };
    let _ = write!(
        text,
        "\n      <peaks compressionType=\"{compression}\" compressedLen=\"{length}\" precision=\"{precision}\" \
         byteOrder=\"network\" contentType=\"m/z-int\">{slot}</peaks>"
    );
}

fn attribute(text: &mut String, name: &str, value: Option<f64>) {
    if let Some(value) = value {
        let _ = write!(text, " {name}=\"{}\"", shortest(value));
    }
}

/// mzXML has one m/z for both the window's centre and the selected ion.
fn precursor_mz(precursor: &Precursor) -> Option<f64> {
    let selected = precursor.selected_mz.filter(|&mz| mz > 0.0);
    Some(selected.unwrap_or(precursor.window()?.centre()))
}

/// The width of the isolation window, which readers centre on the precursor's m/z.
pub(super) fn width(precursor: &Precursor, notes: &mut Notes) -> Option<f64> {
    let window = precursor
        .window()
        .filter(|window| window.bounds.is_some())?;
    if (window.centre() - precursor_mz(precursor)?).abs() > 1e-3 {
        notes.push("mzXML cannot hold an isolation window that is not centred on the selected ion; only its width is kept");
    }
    Some(precursor.lower_offset? + precursor.upper_offset?)
}

pub(super) fn precursor(
    text: &mut String,
    precursor: &Precursor,
    more: &PrecursorDetails,
    notes: &mut Notes,
) {
    let Some(mz) = precursor_mz(precursor) else {
        if precursor.activation.is_some() {
            notes.push(
                "mzXML cannot hold the activation of a precursor that has no m/z; it is left out",
            );
        }
        return;
    };
    text.push_str("\n      <precursorMz");
    if let Some(parent) = &more.parent {
        let _ = write!(text, " precursorScanNum=\"{parent}\"");
    }
    attribute(
        text,
        "precursorIntensity",
        precursor.intensity.or(Some(0.0)),
    );
    // A charge's sign is the scan's polarity.
    if let Some(charge) = precursor.charge.filter(|&charge| charge != 0) {
        let _ = write!(text, " precursorCharge=\"{}\"", charge.unsigned_abs());
    }
    if !more.possible_charges.is_empty() {
        let sizes = more
            .possible_charges
            .iter()
            .map(|charge| charge.unsigned_abs().to_string());
        let _ = write!(
            text,
            " possibleCharges=\"{}\"",
            sizes.collect::<Vec<_>>().join(",")
        );
    }
    attribute(text, "windowWideness", width(precursor, notes));
    if let Some(method) = &precursor.activation {
        activation_method(text, method, notes);
    }
    let _ = write!(text, ">{mz}</precursorMz>");
}

fn activation_method(text: &mut String, method: &str, notes: &mut Notes) {
    let Some(value) = activation::in_mzxml(method) else {
        return notes.push("mzXML cannot hold activation methods but CID, HCD, ETD, ECD and ETD+SA; others, supplemental ones too, are left out");
    };
    if method == "EThcD" {
        notes.push(
            "mzXML cannot tell one supplemental activation from another; EThcD becomes ETD+SA",
        );
    }
    let _ = write!(text, " activationMethod=\"{value}\"");
}

fn note_losses(spectrum: &Spectrum, number: u64, details: &Details, notes: &mut Notes) {
    let meta = &spectrum.meta;
    if spectrum
        .arrays
        .iter()
        .any(|array| !markup::is_positions(array))
    {
        notes.push("mzXML cannot hold further arrays such as ion mobility, charge or noise; they are left out");
    }
    if meta.mobility.is_some() || meta.mobility_range.is_some() {
        notes.push("mzXML cannot hold a scan's ion mobility; it is left out");
    }
    if meta.id != format!("scan={number}") || details.title.is_some() {
        notes.push("mzXML cannot hold native ids or titles; scans have only a number");
    }
    if details.scan != Some(number) {
        notes.push("mzXML needs a different number for each scan; those that lack or repeat one are renumbered");
    }
    if meta.scan_ranges.len() > 1 {
        notes.push("mzXML cannot hold several scan ranges; only their outer ends are kept");
    }
    let mut energies = meta
        .precursors
        .iter()
        .filter_map(|precursor| precursor.energy);
    if energies.any(|energy| Some(energy) != meta.precursors[0].energy) {
        notes.push("mzXML cannot hold a collision energy for each precursor; the first's is kept");
    }
}
