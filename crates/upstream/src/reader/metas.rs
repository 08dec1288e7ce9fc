//! The index's per-spectrum lists as metadata, in the order of acquisition.

use aird_format::{Error, Polarity, Precursor, Representation, Result, SpectrumMeta};

use super::{
    printable,
    segments::{Place, Unit},
};
use crate::{
    index::{Block, Index, Window, feature},
    scheme::is,
};

pub(super) fn in_run_order(
    index: &Index,
    units: &[Unit],
    mut places: Vec<Place>,
) -> Result<(Vec<SpectrumMeta>, Vec<Place>)> {
    let blocks = &index.index_list;
    let seconds_per_unit = match index.rt_unit.to_ascii_lowercase().as_str() {
        "minute" | "minutes" | "min" => 60.0,
        _ => 1.0,
    };
    for (number, block) in blocks.iter().enumerate() {
        let windows = block.range_list.len();
        let spectra = block.rts.len();
        if windows > 1 && windows != spectra {
            return Err(Error::corrupt(format!(
                "block {number}: the index has {windows} windows for {spectra} spectra"
            )));
        }
    }
    let block_of = |place: &Place| &blocks[units[place.unit].block];
    let numbered = blocks.iter().all(|b| b.nums.len() == b.rts.len());
    let num = |place: &Place| numbered.then(|| block_of(place).nums[place.row]);
    let rt = |place: &Place| block_of(place).rts[place.row];
    // Some writers give MS2 scans their parent's number, and then time settles the order.
    places.sort_by(|a, b| num(a).cmp(&num(b)).then(rt(a).total_cmp(&rt(b))));
    let distinct = places.is_sorted_by(|a, b| num(a) < num(b));

    let describe = |(position, place): (usize, &Place)| {
        let mut meta = describe(index, block_of(place), place.row);
        let num = num(place).filter(|_| distinct);
        meta.index = position;
        meta.id = format!("scan={}", num.map_or(position as u64, u64::from) + 1);
        meta.rt = Some(rt(place) * seconds_per_unit).filter(|rt| rt.is_finite());
        meta
    };
    Ok((places.iter().enumerate().map(describe).collect(), places))
}

fn describe(index: &Index, block: &Block, row: usize) -> SpectrumMeta {
    let count = block.rts.len();
    let number = |list: &[f64]| item(list, count, row).copied().filter(|x| x.is_finite());
    let mut meta = SpectrumMeta::default();
    let guessed_level = if block.range_list.is_empty() { 1 } else { 2 };
    meta.ms_level = block.level.filter(|&l| l > 0).unwrap_or(guessed_level);
    let polarity = item(&block.polarities, count, row).or(index.polarity.as_ref());
    meta.polarity = polarity.and_then(|name| parse_polarity(name));

    // AirdPro 4.4 to 6 write each TIC of a DDA MS2 block twice, and leave its `msTypes` empty
    // when they decide that the whole run has one.
    let doubled = block.tics.len() == 2 * count;
    meta.tic = if doubled {
        Some(block.tics[2 * row]).filter(|tic| tic.is_finite())
    } else {
        number(&block.tics)
    };
    let run_type = index.ms_type.as_ref().filter(|_| !doubled);
    meta.representation = match item(&block.ms_types, count, row).or(run_type) {
        Some(name) if is(name, "PROFILE") => Some(Representation::Profile),
        Some(name) if is(name, "CENTROIDED") => Some(Representation::Centroid),
        _ => None,
    };
    // 0 stands for "not stated".
    meta.base_peak_mz = number(&block.base_peak_mzs).filter(|&mz| mz > 0.0);
    meta.base_peak_intensity = number(&block.base_peak_intensities).filter(|&value| value > 0.0);

    if meta.ms_level > 1 {
        let window = block.range_list.get(row).or(block.range_list.first());
        let activator = item(&block.activators, count, row).or(index.activator.as_ref());
        // The run's energy is 0 when it varies.
        let energy = number(&block.energies).or(index.energy.filter(|&energy| energy > 0.0));
        meta.precursors = precursor(window, activator, energy).into_iter().collect();
    }
    meta
}

/// An optional list counts only when it has one item for each record.
pub(super) fn item<T>(list: &[T], count: usize, row: usize) -> Option<&T> {
    list.get(row).filter(|_| list.len() == count)
}

pub(super) fn parse_polarity(name: &str) -> Option<Polarity> {
    let positive = is(name, "POSITIVE").then_some(Polarity::Positive);
    positive.or(is(name, "NEGATIVE").then_some(Polarity::Negative))
}

/// `None` when nothing at all is known.
pub(super) fn precursor(
    window: Option<&Window>,
    activator: Option<&String>,
    energy: Option<f64>,
) -> Option<Precursor> {
    let mut precursor = Precursor::default();
    precursor.energy = energy.filter(|&energy| energy >= 0.0);
    precursor.activation = activator
        .filter(|name| (1..=32).contains(&name.len()) && !is(name, "UNKNOWN"))
        .map(|name| printable(name));
    if let Some(window) = window {
        // Early writers trim the overlap off DIA windows, and note what the instrument isolated.
        let original = |key| feature(window.features.as_ref()?, key)?.parse::<f64>().ok();
        let (start, end) = original("oMzStart")
            .zip(original("oMzEnd"))
            .filter(|(start, end)| (end - start).is_finite())
            .unwrap_or((window.start, window.end));
        let centre = (start > 0.0).then_some((start + end) / 2.0);
        precursor.target_mz = Some(window.mz).filter(|&mz| mz > 0.0).or(centre);
        precursor.charge = window.charge.filter(|&charge| charge != 0);
        if let Some(target) = precursor.target_mz.filter(|_| start < end) {
            precursor.lower_offset = Some(-distance(target, start));
            precursor.upper_offset = Some(distance(target, end));
        }
    }
    (precursor != Precursor::default()).then_some(precursor)
}

/// `to - from`, as a short decimal where that leads to the same edge.
fn distance(from: f64, to: f64) -> f64 {
    let short = ((to - from) * 1e6).round() / 1e6;
    if from + short == to { short } else { to - from }
}
