//! The index's top level, and what the SDKs will make of it.

use std::fmt::Write;

use aird_format::{Description, Error, Result, SpectrumMeta};

use super::{
    Layout,
    losses::{Losses, counted},
    plan::{Acquisition, Group, Plan, window_of},
    quantize::Quantizer,
    survey::MOBILITY_SCALE,
};
use crate::{
    codec::Pair,
    index::{Block, Compressor, Index, Instrument, Named},
};

pub(super) fn describe(
    description: &Description,
    plan: &Plan,
    metas: &[SpectrumMeta],
    quantizer: &Quantizer,
) -> Index {
    let aird2 = quantizer.layout == Layout::Aird2;
    // The versions whose layout this is. No reader goes by them.
    let (version, version_code) = if aird2 { ("5.4.0", 7) } else { ("2.0.0", 200) };
    let kind = match (plan.acquisition, quantizer.mobility.is_some()) {
        (Acquisition::Mrm, _) => "MRM",
        (Acquisition::Dda, true) => "DDA_PASEF",
        (Acquisition::Dda, false) => "DDA",
        (_, true) => "DIA_PASEF",
        (Acquisition::Dia, false) if aird2 => "DIA",
        (Acquisition::Prm, false) if quantizer.digit == 0 => "PRM",
        // SDK 1.1 reads stacks only under this name.
        _ => "DIA_SWATH",
    };
    let windowed = |group: &&Group| group.level == 2 && plan.acquisition != Acquisition::Dda;
    let window = |group: &Group| window_of(metas[group.spectra[0]].precursors.first());
    // Features have no way to escape their separators.
    let id = description.id.iter().map(|id| id.replace([';', ':'], "_"));
    let named = |name: &str, version: Option<&str>| Named {
        name: name.to_owned(),
        version: version.map(str::to_owned),
    };
    Index {
        version: version.to_owned(),
        version_code,
        kind: kind.to_owned(),
        compressors: compressors(quantizer),
        instruments: vec![Instrument {
            model: description.instrument.clone().or(Some("unknown".into())),
        }],
        softwares: vec![named("Aird for Rust", Some(env!("CARGO_PKG_VERSION")))],
        parent_files: description
            .source_name
            .iter()
            .map(|name| named(name, None))
            .collect(),
        range_list: plan.groups.iter().filter(windowed).map(window).collect(),
        file_size: description.source_bytes.unwrap_or(0),
        total_count: aird2.then_some(metas.len()),
        total_scan_count: (!aird2).then_some(metas.len()),
        rt_unit: "second".to_owned(),
        ignore_zero_intensity_point: quantizer.drop_zeros,
        features: id.map(|id| format!("rawId:{id};")).collect::<String>()
            + "byte_order:LITTLE_ENDIAN;"
            + &crate::bounds::history_feature(&description.history),
        start_time_stamp: description.started.clone(),
        ..Index::default()
    }
}

fn compressors(quantizer: &Quantizer) -> Vec<Compressor> {
    let stacked = quantizer.digit > 0;
    let entry = |target: &str, methods: &[&str], precision| {
        let stack = stacked.then_some("stack").into_iter();
        Compressor {
            target: target.to_owned(),
            methods: stack
                .chain(methods.iter().copied())
                .map(str::to_owned)
                .collect(),
            method: None,
            precision: Some(precision),
            digit: stacked.then_some(quantizer.digit),
        }
    };
    let names = |Pair(integers, bytes)| [integers.name(), bytes.name()];
    match quantizer.layout {
        Layout::Aird2 => vec![
            entry("mz", &names(quantizer.mz_pair), quantizer.mz_scale),
            entry(
                "intensity",
                &names(quantizer.intensity_pair),
                quantizer.intensity_scale,
            ),
            // The SDK wants this one even where there is no mobility.
            entry("mobility", &names(Pair::UNSORTED), MOBILITY_SCALE),
        ],
        Layout::StackZdpd => vec![
            entry("mz", &["pFor", "zlib"], quantizer.mz_scale),
            entry("intensity", &["zlib"], 0),
        ],
    }
}

/// Warnings about files that are right, and that the SDK misreads all the same.
pub(super) fn sdk_defects(
    index: &Index,
    plan: &Plan,
    quantizer: &Quantizer,
    losses: &Losses,
) -> Vec<String> {
    let old = quantizer.layout == Layout::StackZdpd;
    let stacked = index.index_list.iter().any(|block| !block.tags.is_empty());
    let whole_file = [
        (
            stacked && index.kind == "DDA",
            "SDK 1.1 cannot read this file, because its DDA reader does not know stacks; \
             it does read plain ZDPD, which is 1 layer",
        ),
        (
            stacked && index.kind == "DIA_SWATH",
            "in Java, read this file by constructing parser.DIAParser directly; \
             BaseParser.buildParser and AirdManager.load choose a parser that knows no stacks",
        ),
        (
            stacked && quantizer.digit != 8,
            "SDK 1.1 may fail on this file, because it takes filler bits for tags unless stacks \
             have 256 layers",
        ),
        (
            index.kind == "MRM",
            "the SDK's factory refuses type MRM; construct its MRM parser directly",
        ),
    ];
    let cases = [
        (
            if old { losses.empty } else { 0 },
            "SDK 1.1 throws on empty spectra outside a stack",
        ),
        (
            index.index_list.iter().map(repeated_times).sum(),
            "the SDK keys a block's spectra by time, and so overlooks those that repeat one",
        ),
        (
            plan.orphans(),
            "the SDK's readAllToMemory overlooks MS2 spectra with no MS1 spectrum before them; \
             read those by position",
        ),
    ];
    let applying = whole_file.into_iter().filter(|(applies, _)| *applies);
    applying
        .map(|(_, text)| text.to_owned())
        .chain(cases.into_iter().filter_map(counted))
        .collect()
}

fn repeated_times(block: &Block) -> usize {
    let mut times = block.rts.clone();
    times.sort_by(f64::total_cmp);
    times.dedup();
    block.rts.len() - times.len()
}

/// The SDKs decode the JSON in the platform's code page, so all but ASCII is escaped.
pub(super) fn to_ascii_json(index: &Index) -> Result<Vec<u8>> {
    let json = serde_json::to_string(index).map_err(Error::invalid)?;
    let mut ascii = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x80) => ascii.push(byte.into()),
            _ => write!(ascii, "\\u{unit:04x}").map_err(Error::invalid)?,
        }
    }
    Ok(ascii.into_bytes())
}
