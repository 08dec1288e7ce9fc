//! Reading what is left of a damaged Aird file.

use aird_exchange::{Format, Outline, Record};
use aird_format::{Precision, Result};
use aird_reader::Salvage;

use crate::convert::{
    pipe::{Emit, Header, Origin, Source},
    progress::Progress,
};

pub(super) struct SalvageSource(pub Salvage);

impl Source for SalvageSource {
    fn origin(&self) -> Origin {
        let format = self.0.description().source_format;
        Origin {
            is_aird: true,
            is_tdf: format.as_deref() == Some(aird_bruker::FORMAT_NAME),
            format: format.as_deref().and_then(Format::from_name),
            precision: self.0.precision(),
            usual_precision: Precision::LOSSLESS,
        }
    }

    fn read(self: Box<Self>, emit: Emit, progress: &mut Progress) -> Result<Header> {
        let salvage = &self.0;
        let mut outline = Outline::new(salvage.description(), 0, 0);
        for record in salvage.records() {
            let done = outline.spectra as f64 / salvage.spectrum_count() as f64;
            progress.report(Some(done))?;
            let (spectrum, markup) = record?;
            outline.spectra += 1;
            outline.other_spectra += usize::from(spectrum.meta.ms_level == 0);
            emit(Record::Spectrum(spectrum, markup))?;
        }
        for record in salvage.chromatogram_records() {
            let (chromatogram, markup) = record?;
            outline.chromatograms += 1;
            emit(Record::Chromatogram(chromatogram, markup))?;
        }
        outline.precision = salvage.precision();
        outline.markup = salvage.run_markup()?;
        Ok(Header {
            outline,
            input_bytes: salvage.file_size(),
            warnings: salvage.warnings(),
        })
    }
}

/// Ascending positions, as in `3, 7-9`.
pub(crate) fn ranges(positions: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs = positions.chunk_by(|a, b| a + 1 == *b);
    runs.map(range).collect::<Vec<_>>().join(", ")
}
