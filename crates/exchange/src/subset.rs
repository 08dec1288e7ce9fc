//! Keeps markup true when a part of a run is cut out.
//!
//! Markup repeats what the points and the other records say: lengths, sums, base peaks, references
//! to earlier scans. Each function here changes a record and its markup together. `format` is
//! always that of the markup.

use aird_format::{Array, Interval, Result, Spectrum};

pub use crate::remains::Census;
use crate::{
    Format, Outline, Record, markup, mgf, mzml, mzxml,
    remains::{Sums, narrowed},
};

/// Whether the markup says things of single points, so that they must all be at hand for a cut.
pub fn follows_points(format: Option<Format>, markup: &[u8]) -> bool {
    match format {
        _ if markup.is_empty() => false,
        Some(Format::MzMl) => mzml::subset::follows_points(markup),
        Some(Format::Mgf) => mgf::subset::follows_points(markup),
        Some(Format::MzXml) | None => false,
    }
}

/// Keeps the points at the ascending positions `kept`.
pub fn keep_points(format: Option<Format>, record: &mut Record, kept: &[usize]) -> Result<()> {
    let needs_positions = format == Some(Format::Mgf) && follows_points(format, record.markup());
    let (count, arrays, markup) = match record {
        Record::Spectrum(it, markup) => (it.mz.len(), &mut it.arrays, markup),
        Record::Chromatogram(it, markup) => (it.time.len(), &mut it.arrays, markup),
    };
    if needs_positions && !arrays.last().is_some_and(markup::is_positions) {
        let positions = (0..count).map(|position| position as f64);
        arrays.push(Array::new(Array::SOURCE_POSITION, positions.collect()));
    }
    let positions = arrays.last_mut().filter(|it| markup::is_positions(it));
    match format {
        _ if markup.is_empty() => {}
        Some(Format::MzMl) => {
            let in_source = renumber(positions, kept);
            *markup = mzml::subset::keep_points(markup, &in_source, count)?;
        }
        Some(Format::MzXml) => *markup = mzxml::subset::keep_points(markup)?,
        Some(Format::Mgf) | None => {}
    }
    match record {
        Record::Spectrum(spectrum, _) => spectrum.gather(kept),
        Record::Chromatogram(chromatogram, _) => chromatogram.gather(kept),
    }
    Ok(())
}

/// Numbers the kept points as if the source had had no others, and returns where they stood in it.
fn renumber(positions: Option<&mut Array>, kept: &[usize]) -> Vec<usize> {
    let Some(Array { values, .. }) = positions else {
        return kept.to_vec();
    };
    let mut in_source: Vec<usize> = kept.iter().map(|&point| values[point] as usize).collect();
    in_source.sort_unstable();
    for &point in kept {
        let position = values[point] as usize;
        values[point] = in_source.partition_point(|&other| other < position) as f64;
    }
    in_source
}

/// Makes the TIC, the base peak and the ranges describe a spectrum that was cut to `mz`.
pub fn restate_spectrum(
    format: Option<Format>,
    spectrum: &mut Spectrum,
    markup: &mut Vec<u8>,
    mz: Interval,
) -> Result<()> {
    let sums = Sums::of(spectrum);
    let meta = &mut spectrum.meta;
    meta.tic = Some(sums.tic);
    meta.base_peak_mz = sums.base_peak_mz;
    meta.base_peak_intensity = sums.base_peak_intensity;
    for range in &mut meta.scan_ranges {
        *range = narrowed(*range, mz).unwrap_or(*range);
    }
    match format {
        Some(Format::MzMl) => *markup = mzml::subset::restate_spectrum(markup, &sums, mz)?,
        Some(Format::MzXml) => *markup = mzxml::subset::restate_scan(markup, &sums, mz)?,
        Some(Format::Mgf) | None => {}
    }
    Ok(())
}

/// Removes a record's references to spectra whose ids are not `kept`.
pub fn drop_references(
    format: Option<Format>,
    record: &mut Record,
    is_kept: &dyn Fn(&str) -> bool,
) -> Result<()> {
    if let Record::Spectrum(spectrum, _) = record {
        spectrum.meta.parent_id.take_if(|id| !is_kept(id));
    }
    let (Record::Spectrum(_, markup) | Record::Chromatogram(_, markup)) = record;
    match format {
        Some(Format::MzMl) => *markup = mzml::subset::drop_references(markup, is_kept)?,
        Some(Format::MzXml) => *markup = mzxml::subset::drop_references(markup, is_kept)?,
        Some(Format::Mgf) | None => {}
    }
    Ok(())
}

/// Whether a chromatogram's markup says that it is of light, pressure or the like, not of ions.
pub fn is_instrument_trace(markup: &[u8]) -> bool {
    const TERMS: [&str; 6] = [
        "MS:1000811", // electromagnetic radiation
        "MS:1000812", // absorption
        "MS:1000813", // emission
        "MS:1002715", // temperature
        "MS:1003019", // pressure
        "MS:1003020", // flow rate
    ];
    let is_stated = |term: &&str| memchr::memmem::find(markup, term.as_bytes()).is_some();
    TERMS.iter().any(is_stated)
}

/// Makes a run's outline describe what is left. Export restates the counts in its markup.
pub fn restate_run(format: Option<Format>, outline: &mut Outline, census: &Census) {
    outline.spectra = census.spectra();
    outline.other_spectra = census.spectra_of_light();
    outline.chromatograms = census.chromatograms();
    match format {
        Some(Format::MzMl) => outline.markup = mzml::subset::restate_run(&outline.markup, census),
        Some(Format::MzXml) => {
            outline.markup = mzxml::subset::restate_run(&outline.markup, census);
        }
        Some(Format::Mgf) | None => {}
    }
}
