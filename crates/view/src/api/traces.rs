//! Total ion current, base peaks and XICs.

use aird_format::{Error, Result, Tolerance};
use aird_reader::{Selector, Series, Target};
use serde::Deserialize;

use super::{
    overlay::{Bundle, overlay},
    parse_mz_list,
};
use crate::{
    catalog::Inputs,
    open_run::{OpenRun, label},
};

#[derive(Deserialize)]
pub(crate) struct OverviewQuery {
    file: usize,
    block: usize,
}

#[derive(Deserialize)]
pub(crate) struct XicQuery {
    file: usize,
    block: usize,
    mz: String,
    tolerance: String,
    /// Narrows a block of mixed precursors to one of them.
    #[serde(default)]
    precursor: String,
}

pub(crate) fn overview(inputs: &Inputs, query: OverviewQuery) -> Result<Vec<u8>> {
    overlay_block(inputs, query.file, query.block, |open, series| {
        let traces = vec![
            ("TIC".to_owned(), series.tic()?.intensity),
            ("Base peak".to_owned(), series.base_peaks()?.intensity),
        ];
        Ok(Bundle::of(open, series, traces))
    })
}

pub(crate) fn xics(inputs: &Inputs, query: XicQuery) -> Result<Vec<u8>> {
    let tolerance: Tolerance = query.tolerance.parse()?;
    let targets: Vec<_> = parse_mz_list(&query.mz)?
        .into_iter()
        .map(|mz| (format!("m/z {mz}"), Target::new(mz, tolerance)))
        .collect();
    let precursor = match parse_mz_list(&query.precursor)?[..] {
        [] => None,
        [mz] => Some(mz),
        _ => return Err(Error::invalid("give one precursor m/z")),
    };
    overlay_block(inputs, query.file, query.block, |open, series| {
        if precursor.is_none() {
            return Bundle::extract(open, series, &targets);
        }
        let channel = series.channel();
        let mut selector = Selector::default();
        selector.precursor_mz = precursor;
        selector.ms_level = Some(channel.ms_level);
        selector.polarity = channel.polarity;
        selector.faims_voltage = channel.faims_voltage;
        Bundle::extract(open, &open.run.select(&selector)?, &targets)
    })
}

/// Draws from one file's block and from its counterpart in each other file.
fn overlay_block(
    inputs: &Inputs,
    chosen_file: usize,
    block: usize,
    bundle_of: impl Fn(&OpenRun, &Series) -> Result<Bundle>,
) -> Result<Vec<u8>> {
    let chosen = inputs.run(chosen_file)?;
    let channel = chosen.block(block)?.channel();
    overlay(inputs, Vec::new(), |file, open| {
        let counterpart = match file == chosen_file {
            true => Some(block),
            false => open.block_like(channel),
        };
        let missing = || Error::not_found(format!("has no {} spectra", label(channel, false)));
        let series = open.block(counterpart.ok_or_else(missing)?)?;
        if open.is_timed() != chosen.is_timed() {
            return Err(Error::not_found("only one of the runs has retention times"));
        }
        Ok(vec![bundle_of(open, series)?])
    })
}
