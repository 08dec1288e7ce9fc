//! Markup for runs that did not come from mzXML, made from the model.

use std::fmt::Write;

use aird_format::{Polarity, Precursor, Representation, Spectrum};

use crate::{
    Outline, array::ValueType, details::Details, frame::mark, markup, record::RecordKind,
    warnings::Notes, xml::escape::escape,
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
    let (instrument, version) = (instrument.unwrap_or_default(), env!("CARGO_PKG_VERSION"));
    let (records, unknown_sha1) = (mark(RecordKind::Spectrum, outline.spectra), "0".repeat(40));
    format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<mzXML xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="{NAMESPACE} {NAMESPACE}/mzXML_idx_3.2.xsd">
  <msRun scanCount="{scans}">
    <parentFile fileName="{source}" fileType="processedData" fileSha1="{unknown_sha1}"/>{instrument}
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
    note_losses(spectrum, number, notes);
    let level = meta.ms_level;
    let mut text = format!("\n    <scan num=\"{number}\" msLevel=\"{level}\" peaksCount=\"\x01\"");
    match meta.polarity {
        Some(Polarity::Positive) => text.push_str(" polarity=\"+\""),
        Some(Polarity::Negative) => text.push_str(" polarity=\"-\""),
        None => {}
    }
    let centroided = meta
        .representation
        .map(|kind| u8::from(kind == Representation::Centroid));
    attribute(&mut text, "centroided", centroided.map(f64::from));
    if let Some(rt) = meta.rt.filter(|rt| rt.is_finite()) {
        let sign = if rt < 0.0 { "-" } else { "" };
        let _ = write!(text, " retentionTime=\"{sign}PT{}S\"", rt.abs());
    }
    attribute(
        &mut text,
        "collisionEnergy",
        meta.precursors.first().and_then(|first| first.energy),
    );
    attribute(&mut text, "basePeakMz", meta.base_peak_mz);
    attribute(&mut text, "basePeakIntensity", meta.base_peak_intensity);
    attribute(&mut text, "totIonCurrent", meta.tic);
    attribute(&mut text, "compensationVoltage", meta.faims_voltage);
    attribute(&mut text, "startMz", details.scan_window.0);
    attribute(&mut text, "endMz", details.scan_window.1);
    if let Some(filter) = &details.filter {
        let _ = write!(text, " filterLine=\"{}\"", escape(filter));
    }
    text.push('>');
    for (position, each) in meta.precursors.iter().enumerate() {
        precursor(
            &mut text,
            each,
            details.parents.get(position).copied().flatten(),
            notes,
        );
    }
    let is_wide = |values: &[f64]| ValueType::exact_for(values) == ValueType::F64;
    let precision = if is_wide(&spectrum.mz) || is_wide(&spectrum.intensity) {
        64
    } else {
        32
    };
    let (compression, length, slot) = match spectrum.mz.len() {
        0 => ("none", "0", ""),
        _ => ("zlib", "\x01", "\x01p"),
    };
    let _ = write!(
        text,
        "\n      <peaks compressionType=\"{compression}\" compressedLen=\"{length}\" precision=\"{precision}\" \
         byteOrder=\"network\" contentType=\"m/z-int\">{slot}</peaks>\n    </scan>"
    );
    text.into_bytes()
}

fn attribute(text: &mut String, name: &str, value: Option<f64>) {
    if let Some(value) = value {
        let _ = write!(text, " {name}=\"{}\"", crate::text::shortest(value));
    }
}

/// mzXML has one m/z for both the window's centre and the selected ion.
fn precursor(text: &mut String, precursor: &Precursor, parent: Option<u64>, notes: &mut Notes) {
    let Some(window) = precursor.window() else {
        return;
    };
    let mz = precursor
        .selected_mz
        .filter(|&mz| mz > 0.0)
        .unwrap_or(window.centre());
    let width = window
        .bounds
        .and(precursor.lower_offset.zip(precursor.upper_offset));
    if width.is_some() && (window.centre() - mz).abs() > 1e-3 {
        notes.push("mzXML cannot hold an isolation window that is not centred on the selected ion; only its width is kept");
    }
    text.push_str("\n      <precursorMz");
    attribute(text, "precursorScanNum", parent.map(|scan| scan as f64));
    attribute(
        text,
        "precursorIntensity",
        precursor.intensity.or(Some(0.0)),
    );
    attribute(
        text,
        "precursorCharge",
        precursor
            .charge
            .filter(|&charge| charge != 0)
            .map(|charge| f64::from(charge).abs()),
    );
    attribute(
        text,
        "windowWideness",
        width.map(|(below, above)| below + above),
    );
    if let Some(method) = &precursor.activation {
        let _ = write!(text, " activationMethod=\"{}\"", escape(method));
    }
    let _ = write!(text, ">{mz}</precursorMz>");
}

fn note_losses(spectrum: &Spectrum, number: u64, notes: &mut Notes) {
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
    if meta.id != format!("scan={number}") {
        notes.push("mzXML cannot hold native ids or titles; scans have only a number");
    }
}
