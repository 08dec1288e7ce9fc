//! Total ion current, base peaks and XICs.

use aird_format::{Error, Result, Tolerance};
use aird_reader::Request;
use serde::Deserialize;

use super::{
    overlay::{Bundle, overlay},
    parse_mz_list,
};
use crate::{catalog::Inputs, label, open_run::OpenRun};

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
    overlay_block(inputs, query.file, query.block, |open, request| {
        let series = open.run.trace_scans(&request)?;
        let traces = vec![
            ("TIC".to_owned(), series.tic()?.intensity),
            ("Base peak".to_owned(), series.base_peaks()?.intensity),
        ];
        Ok(vec![Bundle::of(open, &series, traces)])
    })
}

pub(crate) fn xics(inputs: &Inputs, query: XicQuery) -> Result<Vec<u8>> {
    let tolerance: Tolerance = query.tolerance.parse()?;
    let all_mz = parse_mz_list(&query.mz)?;
    let named: Vec<_> = all_mz.iter().map(|&mz| (format!("m/z {mz}"), mz)).collect();
    let precursor = match parse_mz_list(&query.precursor)?[..] {
        [] => None,
        [mz] => Some(mz),
        _ => return Err(Error::invalid("give one precursor m/z")),
    };
    overlay_block(inputs, query.file, query.block, |open, mut request| {
        request.precursor_mz = precursor.or(request.precursor_mz);
        let mut bundles = Bundle::extract(open, &request, tolerance, &named)?;
        if request.ms_level == Some(1) {
            for (bundle, &mz) in bundles.iter_mut().zip(&all_mz) {
                let fragments = Request::default().with_precursor(mz);
                bundle.marked =
                    Some(open.with_ions_of(fragments, request.polarity, request.faims_voltage));
            }
        }
        Ok(bundles)
    })
}

/// Draws from one file's block and from its counterpart in each other file.
fn overlay_block(
    inputs: &Inputs,
    chosen_file: usize,
    block: usize,
    bundles_of: impl Fn(&OpenRun, Request) -> Result<Vec<Bundle>>,
) -> Result<Vec<u8>> {
    let chosen = inputs.run(chosen_file)?;
    let offer = chosen.offer(block)?;
    overlay(inputs, Vec::new(), |file, open| {
        let request = open.request_like(offer);
        if file != chosen_file && open.run.scans(&request)?.is_empty() {
            let cause = format!("has no {} spectra", label::of_offer(offer));
            return Err(Error::not_found(cause));
        }
        if open.is_timed() != chosen.is_timed() {
            return Err(Error::not_found("only one of the runs has retention times"));
        }
        bundles_of(open, request)
    })
}
