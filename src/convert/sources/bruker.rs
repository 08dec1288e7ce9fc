//! A Bruker timsTOF folder.

use std::path::{Path, PathBuf};

use aird_bruker::Reader;
use aird_exchange::{Outline, Record};
use aird_format::{Precision, Result};

use crate::convert::{
    options::Options,
    paths::has_extension,
    pipe::{Emit, Header, Origin, Source},
    progress::Progress,
};

/// A TDF run's folder without its `.d`, so that outputs go beside it and never into it.
pub(in crate::convert) fn stem(input: &Path) -> Option<PathBuf> {
    let mut folder = aird_bruker::run_folder(input)?;
    if folder.file_name().is_none() {
        folder = folder.canonicalize().ok()?;
    }
    let name = if has_extension(&folder, "d") {
        folder.file_stem()
    } else {
        folder.file_name()
    };
    Some(folder.parent()?.join(name?))
}

pub(super) struct BrukerSource(Reader);

impl BrukerSource {
    pub fn open(input: &Path, options: &Options) -> Result<Self> {
        Ok(Self(Reader::open(input)?.with_salvage(options.salvage)))
    }
}

impl Source for BrukerSource {
    fn origin(&self) -> Origin {
        Origin {
            is_aird: false,
            is_tdf: true,
            format: None,
            precision: Precision::LOSSLESS,
            // The instrument's integers are exact, and smaller than rounded floats.
            usual_precision: Precision::LOSSLESS,
        }
    }

    fn read(self: Box<Self>, emit: Emit, progress: &mut Progress) -> Result<Header> {
        let description = self.0.description().clone();
        let summary = self.0.for_each(|spectrum, fraction_done| {
            progress.report(Some(fraction_done))?;
            emit(Record::Spectrum(spectrum, Vec::new()))
        })?;
        let input_bytes = description.source_bytes.unwrap_or(0);
        let mut outline = Outline::new(description, summary.spectra, summary.chromatograms.len());
        outline.markup = summary.tables;
        for chromatogram in summary.chromatograms {
            emit(Record::Chromatogram(chromatogram, Vec::new()))?;
        }
        Ok(Header {
            outline,
            input_bytes,
            warnings: summary.warnings,
        })
    }
}
