//! Markup for runs that did not come from mzML, made from the model.

mod document;
mod instrument;
mod text;

use aird_format::{
    Array, Chromatogram, Polarity, Precursor, Representation, ScanType, Spectrum, SpectrumMeta,
    facts,
};

pub(crate) use document::frame;
use text::{Text, Unit};

use super::terms;
use crate::{
    activation,
    array::{Compression, Encoding, ValueType},
    details::{Details, MobilityKind, PrecursorDetails},
    markup::{self, Role},
    xml::escape::escape,
};

const MZ: Unit = Some(("MS:1000040", "m/z"));
const COUNTS: Unit = Some(("MS:1000131", "number of detector counts"));
const SECOND: Unit = Some(("UO:0000010", "second"));
const MINUTE: Unit = Some(("UO:0000031", "minute"));
const MILLISECOND: Unit = Some(("UO:0000028", "millisecond"));
const NANOMETER: Unit = Some(("UO:0000018", "nanometer"));
const VOLT: Unit = Some(("UO:0000218", "volt"));
const ELECTRONVOLT: Unit = Some(("UO:0000266", "electronvolt"));
const INVERSE_MOBILITY: Unit = Some(("MS:1002814", "volt-second per square centimeter"));

/// Whether the schema allows this as a spectrum's id: `key=value` pairs with single spaces between.
pub(crate) fn is_native_id(id: &str) -> bool {
    let is_pair = |word: &str| {
        let inner = word
            .char_indices()
            .any(|(at, c)| c == '=' && at > 0 && at + 1 < word.len());
        inner && !word.contains(|c: char| c.is_whitespace() || c.is_control())
    };
    id.split(' ').all(is_pair)
}

/// A spectrum under `id`. Where that is not its own, its own becomes the title.
pub(crate) fn spectrum(spectrum: &Spectrum, index: usize, id: &str, details: &Details) -> Vec<u8> {
    let meta = &spectrum.meta;
    let mut text = Text::new(4);
    text.open(
        "spectrum",
        format_args!(
            " index=\"{index}\" id=\"{}\" defaultArrayLength=\"\x01\"",
            escape(id)
        ),
    );
    match meta.ms_level {
        0 => text.flag(1000804, "electromagnetic radiation spectrum"),
        _ if meta.scan_type == Some(ScanType::Sim) => text.flag(1000582, "SIM spectrum"),
        1 => text.flag(1000579, "MS1 spectrum"),
        _ => text.flag(1000580, "MSn spectrum"),
    }
    text.number(
        1000511,
        "ms level",
        (meta.ms_level > 0).then_some(meta.ms_level.into()),
        None,
    );
    if meta.lock_mass {
        text.flag(1000928, "calibration spectrum");
    }
    polarity(&mut text, meta.polarity);
    match meta.representation {
        Some(Representation::Centroid) => text.flag(1000127, "centroid spectrum"),
        Some(Representation::Profile) => text.flag(1000128, "profile spectrum"),
        None => text.flag(1000525, "spectrum representation"),
    }
    if meta.ms_level > 0 {
        text.number(1000504, "base peak m/z", meta.base_peak_mz, MZ);
        text.number(
            1000505,
            "base peak intensity",
            meta.base_peak_intensity,
            COUNTS,
        );
        text.number(1000285, "total ion current", meta.tic, None);
    }
    text.number(
        1001581,
        "FAIMS compensation voltage",
        meta.faims_voltage,
        VOLT,
    );
    if let Some(title) = &details.title {
        text.term("MS:1000796", "spectrum title", title, None);
    } else if meta.id != id && !meta.id.is_empty() {
        text.term("MS:1000796", "spectrum title", &meta.id, None);
    }
    let mut named = SpectrumMeta::default();
    named.id = id.to_owned();
    if let Some(scan) = details
        .scan
        .filter(|&scan| Some(scan) != named.scan_number())
    {
        text.term("MS:1000797", "peak list scans", &scan.to_string(), None);
    }
    if let Some((lower, upper)) = meta.mobility_range {
        text.user_number("ion mobility lower limit", lower);
        text.user_number("ion mobility upper limit", upper);
    }
    scan(&mut text, meta, id, details);
    if !meta.precursors.is_empty() {
        text.open(
            "precursorList",
            format_args!(" count=\"{}\"", meta.precursors.len()),
        );
        for (position, each) in meta.precursors.iter().enumerate() {
            precursor(&mut text, each, details.precursor(position));
        }
        text.close();
    }
    let x = match meta.ms_level {
        0 => (terms::WAVELENGTH, "wavelength array", NANOMETER),
        _ => (terms::MZ, "m/z array", MZ),
    };
    arrays(
        &mut text,
        x,
        [&spectrum.mz, &spectrum.intensity],
        &spectrum.arrays,
    );
    text.close();
    text.into_bytes()
}

/// A chromatogram, whose times [`normalise_time`] has put in a unit that mzML names.
pub(crate) fn chromatogram(chromatogram: &Chromatogram, index: usize, id: &str) -> Vec<u8> {
    let meta = &chromatogram.meta;
    let mut text = Text::new(4);
    text.open(
        "chromatogram",
        format_args!(
            " index=\"{index}\" id=\"{}\" defaultArrayLength=\"\x01\"",
            escape(id)
        ),
    );
    match (&meta.precursor, meta.product_mz, meta.id.as_str()) {
        (Some(_), Some(_), _) => text.flag(1001473, "selected reaction monitoring chromatogram"),
        (Some(_), ..) => text.flag(1000627, "selected ion current chromatogram"),
        (.., "TIC") => text.flag(1000235, "total ion current chromatogram"),
        (.., "BPC") => text.flag(1000628, "basepeak chromatogram"),
        _ => text.flag(1000810, "ion current chromatogram"),
    }
    polarity(&mut text, meta.polarity);
    meta.precursor
        .iter()
        .for_each(|each| precursor(&mut text, each, &PrecursorDetails::default()));
    if meta.product_mz.is_some() {
        text.open("product", "");
        text.open("isolationWindow", "");
        text.number(1000827, "isolation window target m/z", meta.product_mz, MZ);
        text.close();
        text.close();
    }
    let unit = if meta.seconds_per_unit == 60.0 {
        MINUTE
    } else {
        SECOND
    };
    let axes = [&chromatogram.time[..], &chromatogram.intensity];
    arrays(
        &mut text,
        (terms::TIME, "time array", unit),
        axes,
        &chromatogram.arrays,
    );
    text.close();
    text.into_bytes()
}

pub(crate) fn normalise_time(chromatogram: &mut Chromatogram) {
    if ![1.0, 60.0].contains(&chromatogram.meta.seconds_per_unit) {
        chromatogram.time = chromatogram.rt();
        chromatogram.meta.seconds_per_unit = 1.0;
    }
}

fn polarity(text: &mut Text, polarity: Option<Polarity>) {
    match polarity {
        Some(Polarity::Positive) => text.flag(1000130, "positive scan"),
        Some(Polarity::Negative) => text.flag(1000129, "negative scan"),
        None => {}
    }
}

fn scan(text: &mut Text, meta: &SpectrumMeta, id: &str, details: &Details) {
    text.open("scanList", " count=\"1\"");
    text.flag(1000795, "no combination");
    text.open("scan", "");
    text.number(1000016, "scan start time", meta.rt, SECOND);
    if let Some(filter) = &meta.filter_string {
        text.term("MS:1000512", "filter string", filter, None);
    }
    text.number(
        1000927,
        "ion injection time",
        meta.injection_time,
        MILLISECOND,
    );
    if meta.scan_type == Some(ScanType::Zoom) {
        text.flag(1000497, "zoom scan");
    }
    match meta.mobility.map(|mobility| details.kind_of(mobility)) {
        Some(MobilityKind::DriftTime) => {
            text.number(
                1002476,
                "ion mobility drift time",
                meta.mobility,
                MILLISECOND,
            );
        }
        _ => text.number(
            1002815,
            "inverse reduced ion mobility",
            meta.mobility,
            INVERSE_MOBILITY,
        ),
    }
    if let Some(energy) = meta.source_energy {
        // The vocabulary allows a collision energy only in a precursor.
        text.user_number("source energy", energy);
    }
    if let Some(analyser) = facts::analyser_beyond_filter(meta) {
        // The header, where mzML lists analysers, is written before any scan is known.
        text.user_text("mass analyser", analyser);
    }
    if let Some(function) = facts::function_beyond_id(meta, id) {
        text.user_number("scan function", function.into());
    }
    if !meta.scan_ranges.is_empty() {
        text.open(
            "scanWindowList",
            format_args!(" count=\"{}\"", meta.scan_ranges.len()),
        );
        for range in &meta.scan_ranges {
            text.open("scanWindow", "");
            text.number(1000501, "scan window lower limit", Some(range.low), MZ);
            text.number(1000500, "scan window upper limit", Some(range.high), MZ);
            text.close();
        }
        text.close();
    }
    text.close();
    text.close();
}

/// The `<isolationWindow>` of a precursor, to go into the source's text.
pub(super) fn isolation_window(precursor: &Precursor) -> Vec<u8> {
    let mut text = Text::new(7);
    window(&mut text, precursor);
    text.into_bytes()
}

/// A `<precursorList>` of one precursor, likewise.
pub(super) fn precursor_list(only: &Precursor) -> Vec<u8> {
    let mut text = Text::new(5);
    text.open("precursorList", " count=\"1\"");
    precursor(&mut text, only, &PrecursorDetails::default());
    text.close();
    text.into_bytes()
}

fn precursor(text: &mut Text, precursor: &Precursor, more: &PrecursorDetails) {
    match &more.parent {
        Some(id) => text.open("precursor", format_args!(" spectrumRef=\"{}\"", escape(id))),
        None => text.open("precursor", ""),
    }
    if precursor.target_mz.or(precursor.lower_offset).is_some() {
        window(text, precursor);
    }
    if precursor.selected_mz.is_some() || precursor.charge.is_some() {
        let count = 1 + more.further_ions.len();
        text.open("selectedIonList", format_args!(" count=\"{count}\""));
        selected_ion(text, precursor, &more.possible_charges);
        for ion in &more.further_ions {
            selected_ion(text, ion, &[]);
        }
        text.close();
    }
    activation(text, precursor);
    text.close();
}

fn window(text: &mut Text, precursor: &Precursor) {
    let target = precursor.target_mz.or(precursor.selected_mz);
    text.open("isolationWindow", "");
    text.number(1000827, "isolation window target m/z", target, MZ);
    text.number(
        1000828,
        "isolation window lower offset",
        precursor.lower_offset,
        MZ,
    );
    text.number(
        1000829,
        "isolation window upper offset",
        precursor.upper_offset,
        MZ,
    );
    text.close();
}

fn selected_ion(text: &mut Text, ion: &Precursor, possible_charges: &[i32]) {
    text.open("selectedIon", "");
    text.number(1000744, "selected ion m/z", ion.selected_mz, MZ);
    text.number(1000041, "charge state", ion.charge.map(f64::from), None);
    for &charge in possible_charges {
        text.number(1000633, "possible charge state", Some(charge.into()), None);
    }
    text.number(1000042, "peak intensity", ion.intensity, COUNTS);
    text.close();
}

fn activation(text: &mut Text, precursor: &Precursor) {
    let method = precursor.activation.as_deref();
    let terms = method.and_then(activation::terms);
    text.open("activation", "");
    match &terms {
        Some(terms) => terms
            .iter()
            .for_each(|term| text.flag(term.number, term.name)),
        // Some method must be stated, and the general term takes no value.
        None => text.flag(1000044, "dissociation method"),
    }
    text.number(1000045, "collision energy", precursor.energy, ELECTRONVOLT);
    if let (None, Some(method)) = (terms, method) {
        text.user_text("dissociation method", method);
    }
    text.close();
}

fn arrays(
    text: &mut Text,
    (term, name, unit): (u32, &str, Unit),
    [x, y]: [&[f64]; 2],
    others: &[Array],
) {
    let others = || others.iter().filter(|array| !markup::is_positions(array));
    text.open(
        "binaryDataArrayList",
        format_args!(" count=\"{}\"", 2 + others().count()),
    );
    array(text, Role::X, ValueType::exact_for(x), |text| {
        text.term(&format!("MS:{term}"), name, "", unit)
    });
    array(text, Role::Y, ValueType::exact_for(y), |text| {
        text.term("MS:1000515", "intensity array", "", COUNTS)
    });
    for other in others() {
        let known = [MZ, COUNTS, SECOND, MILLISECOND, VOLT, INVERSE_MOBILITY]
            .into_iter()
            .flatten();
        let unit = other
            .unit
            .as_deref()
            .map(|unit| known.clone().find(|k| k.0 == unit).unwrap_or((unit, "")));
        let unit = unit.filter(|unit| unit.0.starts_with("MS:") || unit.0.starts_with("UO:"));
        let standard = other
            .accession
            .as_deref()
            .filter(|it| it.starts_with("MS:") && *it != "MS:1000786");
        array(text, Role::Other, type_of(other), |text| match standard {
            Some(accession) => text.term(accession, &other.name, "", unit),
            None => text.term("MS:1000786", "non-standard data array", &other.name, unit),
        });
    }
    text.close();
}

/// The vocabulary allows only integers in a charge array.
fn type_of(array: &Array) -> ValueType {
    let is_whole = |&value: &f64| f64::from(value as i32).to_bits() == value.to_bits();
    if array.accession.as_deref() == Some("MS:1000516") && array.values.iter().all(is_whole) {
        return ValueType::I32;
    }
    ValueType::exact_for(&array.values)
}

fn array(text: &mut Text, role: Role, value_type: ValueType, kind: impl FnOnce(&mut Text)) {
    text.open("binaryDataArray", " encodedLength=\"\x01\"");
    let encoding = Encoding::plain(value_type, Compression::Zlib);
    terms::stating(encoding).for_each(|(term, name)| text.flag(term, name));
    kind(text);
    text.line(format_args!(
        "<binary>\x01{}</binary>",
        char::from(role as u8)
    ));
    text.close();
}
