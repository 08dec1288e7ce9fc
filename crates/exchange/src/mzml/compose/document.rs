use aird_format::Description;

use super::{instrument, text::Text};
use crate::{Outline, frame::mark, record::RecordKind, xml::escape::escape};

const NAMESPACES: &str = r#" xmlns="http://psi.hupo.org/ms/mzml" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://psi.hupo.org/ms/mzml http://psidev.info/files/ms/mzML/xsd/"#;

/// The text around a run's records.
pub(crate) fn frame(outline: &Outline) -> Vec<u8> {
    let description = &outline.description;
    let mut text = Text::new(0);
    text.append(r#"<?xml version="1.0" encoding="utf-8"?>"#);
    text.open(
        "indexedmzML",
        format_args!("{NAMESPACES}mzML1.1.2_idx.xsd\""),
    );
    text.open(
        "mzML",
        format_args!("{NAMESPACES}mzML1.1.0.xsd\" version=\"1.1.0\""),
    );
    text.open("cvList", " count=\"2\"");
    text.line(r#"<cv id="MS" fullName="Proteomics Standards Initiative Mass Spectrometry Ontology" version="4.1.257" URI="https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo"/>"#);
    text.line(r#"<cv id="UO" fullName="Unit Ontology" URI="https://raw.githubusercontent.com/bio-ontology-research-group/unit-ontology/master/unit.obo"/>"#);
    text.close();
    file_description(&mut text, outline);
    if let Some(sample) = &description.sample {
        text.open("sampleList", " count=\"1\"");
        text.line(format_args!(
            "<sample id=\"sample\" name=\"{}\"/>",
            escape(sample)
        ));
        text.close();
    }
    provenance(&mut text, description);
    let id = xml_id(description.id.as_deref().unwrap_or("run"));
    let started = description
        .started
        .as_deref()
        .filter(|text| is_date_time(text));
    let started = started
        .map(|time| format!(" startTimeStamp=\"{time}\""))
        .unwrap_or_default();
    text.open(
        "run",
        format_args!(" id=\"{id}\" defaultInstrumentConfigurationRef=\"instrument\"{started}"),
    );
    for (list, kind, count) in [
        ("spectrumList", RecordKind::Spectrum, outline.spectra),
        (
            "chromatogramList",
            RecordKind::Chromatogram,
            outline.chromatograms,
        ),
    ] {
        if count > 0 {
            text.open(
                list,
                format_args!(" count=\"{count}\" defaultDataProcessingRef=\"export\""),
            );
            text.append(mark(kind, count));
            text.close();
        }
    }
    (0..3).for_each(|_| text.close());
    text.append('\n');
    text.into_bytes()
}

fn file_description(text: &mut Text, outline: &Outline) {
    text.open("fileDescription", "");
    text.open("fileContent", "");
    if outline.spectra > 0 || outline.chromatograms == 0 {
        text.flag(1000294, "mass spectrum");
    }
    if outline.chromatograms > 0 {
        text.flag(1000810, "ion current chromatogram");
    }
    text.close();
    source_file(text, &outline.description);
    text.close();
}

/// A source file must have a checksum, so one whose SHA-1 is unknown is only named, further down.
fn source_file(text: &mut Text, description: &Description) {
    let (Some(name), Some(sha1)) = (&description.source_name, &description.source_sha1) else {
        return;
    };
    text.open("sourceFileList", " count=\"1\"");
    let name = escape(name);
    text.open(
        "sourceFile",
        format_args!(" id=\"source\" name=\"{name}\" location=\"file:///\""),
    );
    if description.source_format.as_deref() == Some("MGF") {
        text.flag(1001062, "Mascot MGF format");
        text.flag(1000774, "multiple peak list nativeID format");
    } else {
        text.flag(1000566, "ISB mzXML format");
        text.flag(1000776, "scan number only nativeID format");
    }
    text.term("MS:1000569", "SHA-1", sha1, None);
    text.close();
    text.close();
}

fn provenance(text: &mut Text, description: &Description) {
    text.open("softwareList", " count=\"1\"");
    text.open(
        "software",
        concat!(" id=\"aird\" version=\"", env!("CARGO_PKG_VERSION"), "\""),
    );
    text.term(
        "MS:1000799",
        "custom unreleased software tool",
        "aird",
        None,
    );
    text.close();
    text.close();
    text.open("instrumentConfigurationList", " count=\"1\"");
    text.open("instrumentConfiguration", " id=\"instrument\"");
    instrument::write(text, description.instrument.as_deref());
    text.close();
    text.close();
    text.open("dataProcessingList", " count=\"1\"");
    text.open("dataProcessing", " id=\"export\"");
    text.open("processingMethod", " order=\"0\" softwareRef=\"aird\"");
    text.flag(1000544, "Conversion to mzML");
    if let (Some(name), None) = (&description.source_name, &description.source_sha1) {
        text.user_text("source file", name);
    }
    (0..3).for_each(|_| text.close());
}

/// An `xs:ID` that none of our other elements has.
fn xml_id(text: &str) -> String {
    let id = text.replace(
        |c: char| !c.is_ascii_alphanumeric() && !"_-.".contains(c),
        "_",
    );
    let taken = [
        "MS",
        "UO",
        "source",
        "sample",
        "aird",
        "instrument",
        "export",
    ]
    .contains(&&*id);
    if id.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && !taken {
        id
    } else {
        format!("_{id}")
    }
}

fn is_date_time(text: &str) -> bool {
    let shape = text.replace(|c: char| c.is_ascii_digit(), "0");
    let Some(rest) = shape.strip_prefix("0000-00-00T00:00:00") else {
        return false;
    };
    let zone = rest
        .strip_prefix(".0")
        .map_or(rest, |rest| rest.trim_start_matches('0'));
    ["", "Z", "+00:00", "-00:00"].contains(&zone)
}
