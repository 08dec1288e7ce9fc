use std::io::Write;

use aird_exchange::{Format, Outline, WriteOptions, Writer};
use aird_format::{Chromatogram, ChromatogramMeta, Precursor, Result};

use super::Progress;
use crate::{Extraction, Trace};

pub(super) fn write(
    extraction: &Extraction,
    sink: impl Write + Send,
    progress: Progress,
) -> Result<()> {
    let description = extraction.run.index().description.clone();
    let outline = Outline::new(description, 0, extraction.coverage().traces);
    let mut writer = Writer::new(sink, Format::MzMl, &outline, WriteOptions::default())?;
    extraction.for_each(|trace| {
        writer.push_chromatogram(chromatogram(&trace), Vec::new())?;
        progress(1)
    })?;
    writer.finish().map(drop)
}

fn chromatogram(trace: &Trace) -> Chromatogram {
    let mut precursor = Precursor::default();
    precursor.target_mz = Some(trace.isotope.map_or(trace.assay.mz, |_| trace.mz));
    precursor.selected_mz = precursor.target_mz;
    precursor.charge = trace.assay.charge.map(i32::from);
    let mut meta = ChromatogramMeta::default();
    meta.id = trace.id().into_owned();
    meta.precursor = Some(precursor);
    meta.product_mz = trace.transition.map(|transition| transition.mz);
    Chromatogram::new(meta, trace.rt.to_vec(), trace.intensity.to_vec())
}
