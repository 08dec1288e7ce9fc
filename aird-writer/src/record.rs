//! Checks and completes what a caller pushes.

use aird_format::{
    Error, MAX_ARRAYS, MAX_MARKUP_BYTES, MAX_POINTS, Precursor, Result, Spectrum, SpectrumMeta,
    codec::text::SHORT_TEXT_BYTES,
    facts::{MAX_FACT_BYTES, MAX_SCAN_RANGES},
    layout::{MAX_ID_BYTES, MAX_PRECURSORS},
    tile::MAX_STACK_VALUES,
};

/// The values that a spectrum adds to a stack, leaving room for its stretch numbers.
pub fn values(spectrum: &Spectrum) -> usize {
    spectrum.mz.len() * (3 + spectrum.arrays.len())
}

pub fn within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::limit(format!(
            "it has {count} {what}; the limit is {limit}"
        )));
    }
    Ok(())
}

pub fn check(spectrum: &Spectrum, id: &str, precursors: &[Precursor], markup: &[u8]) -> Result<()> {
    let points = spectrum.mz.len();
    let others = spectrum
        .arrays
        .iter()
        .map(|array| (array.name.as_str(), array.values.len()));
    if let Some((name, length)) = others
        .chain([("intensity", spectrum.intensity.len())])
        .find(|&(_, length)| length != points)
    {
        return Err(Error::invalid(format!(
            "it has {points} points but {length} values of {name:?}"
        )));
    }
    within(points, MAX_POINTS, "points")?;
    within(spectrum.arrays.len(), MAX_ARRAYS, "further arrays")?;
    within(
        points,
        MAX_STACK_VALUES / (3 + spectrum.arrays.len()),
        "points in each of its arrays",
    )?;
    within(id.len(), MAX_ID_BYTES, "bytes of id")?;
    within(precursors.len(), MAX_PRECURSORS, "precursors")?;
    for activation in precursors
        .iter()
        .filter_map(|precursor| precursor.activation.as_ref())
    {
        within(
            activation.len(),
            SHORT_TEXT_BYTES,
            "bytes in an activation method's name",
        )?;
    }
    within(markup.len(), MAX_MARKUP_BYTES, "bytes of markup")
}

pub fn check_facts(meta: &SpectrumMeta) -> Result<()> {
    /// Scan numbers are stored as floats, which are exact up to here.
    const MAX_SCAN: u64 = 1 << 53;
    if meta.scan.is_some_and(|scan| scan > MAX_SCAN) {
        return Err(Error::limit("its scan number is above the limit of 2^53"));
    }
    for (text, what) in [
        (&meta.analyser, "bytes in its analyser's name"),
        (&meta.filter_string, "bytes of filter string"),
        (&meta.parent_id, "bytes in its parent's id"),
    ] {
        within(text.as_ref().map_or(0, String::len), MAX_FACT_BYTES, what)?;
    }
    within(meta.scan_ranges.len(), MAX_SCAN_RANGES, "scan ranges")
}

/// Works out the TIC and the base peak where the source does not state them.
pub fn summarise(spectrum: &mut Spectrum) {
    let Spectrum {
        meta,
        mz,
        intensity,
        ..
    } = spectrum;
    meta.tic.get_or_insert_with(|| {
        let sum = intensity.iter().fold(0.0, |sum, value| sum + value);
        // The digits beyond a 32-bit float's would double what the column costs.
        let single = f64::from(sum as f32);
        if sum.fract() == 0.0 && sum < 1e9 || !single.is_finite() {
            sum
        } else {
            single
        }
    });
    if meta.base_peak_mz.is_none() || meta.base_peak_intensity.is_none() {
        let points = intensity
            .iter()
            .zip(mz.iter())
            .filter(|(intensity, _)| !intensity.is_nan());
        if let Some((&intensity, &mz)) =
            points.reduce(|best, point| if point.0 > best.0 { point } else { best })
        {
            meta.base_peak_mz.get_or_insert(mz);
            meta.base_peak_intensity.get_or_insert(intensity);
        }
    }
}

pub fn drop_zeros(spectrum: &mut Spectrum) {
    let kept: Vec<usize> = (0..spectrum.mz.len())
        .filter(|&point| spectrum.intensity[point] != 0.0)
        .collect();
    if kept.len() < spectrum.mz.len() {
        spectrum.gather(&kept);
    }
}
