//! Writes traces and peak groups in the formats that other tools read.

mod mzml;
mod osw;
mod osw_library;
mod peak_table;
mod pieces;
mod rows;
mod sqmass;
mod trace_table;

use std::{io::Write, path::Path};

use aird_format::{Error, Result};
use aird_table::TableFormat;
use aird_writer::Output;

use crate::{Extraction, ScoreOptions};

/// Told how many more traces or precursors are done. An error stops the work.
type Progress<'a> = &'a mut dyn FnMut(usize) -> Result<()>;

/// A format for extracted traces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceFormat {
    /// A row for each point: `transition_id`, `precursor_id`, `rt`, `intensity`.
    Tsv,
    /// The same columns in Parquet.
    Parquet,
    /// An mzML file of chromatograms.
    MzMl,
    /// OpenSWATH's SQLite file of chromatograms.
    SqMass,
    /// The columns of [`Self::Tsv`] with commas between them.
    Csv,
}

/// A format for scored peak groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScoreFormat {
    /// A row for each peak group, under OpenSWATH's column names.
    Tsv,
    /// OpenSWATH's SQLite file, with the library in it, for PyProphet.
    Osw,
    /// The columns of [`Self::Tsv`] with commas between them.
    Csv,
    /// The same columns in Parquet.
    Parquet,
}

impl TraceFormat {
    /// The format that a file's extension names, in any letter case.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let formats = [
            ("tsv", Self::Tsv),
            ("parquet", Self::Parquet),
            ("csv", Self::Csv),
            ("mzML", Self::MzMl),
            ("sqMass", Self::SqMass),
        ];
        by_extension(path.as_ref(), &formats)
    }
}

impl ScoreFormat {
    /// The format that a file's extension names, in any letter case.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let formats = [
            ("tsv", Self::Tsv),
            ("osw", Self::Osw),
            ("csv", Self::Csv),
            ("parquet", Self::Parquet),
        ];
        by_extension(path.as_ref(), &formats)
    }
}

fn by_extension<T: Copy>(path: &Path, formats: &[(&str, T)]) -> Result<T> {
    let extension = path.extension().unwrap_or_default();
    let format = formats
        .iter()
        .find(|(name, _)| extension.eq_ignore_ascii_case(name));
    format.map(|&(_, format)| format).ok_or_else(|| {
        let names: Vec<&str> = formats.iter().map(|(name, _)| *name).collect();
        let cause = format!("the name must end in .{}", names.join(" or ."));
        Error::invalid(cause).in_file(path.display())
    })
}

impl Extraction<'_> {
    /// Writes every trace to a file, which appears whole or not at all.
    ///
    /// `progress` is told how many more traces are done, and stops the work with an error.
    pub fn write_traces(
        &self,
        path: impl AsRef<Path>,
        format: TraceFormat,
        overwrite: bool,
        mut progress: impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let path = path.as_ref();
        let progress = &mut progress;
        let written = match format {
            TraceFormat::Tsv => self.write_table(path, TableFormat::Tsv, overwrite, progress),
            TraceFormat::Csv => self.write_table(path, TableFormat::Csv, overwrite, progress),
            TraceFormat::Parquet => {
                self.write_table(path, TableFormat::Parquet, overwrite, progress)
            }
            TraceFormat::MzMl => to_file(path, overwrite, |sink| mzml::write(self, sink, progress)),
            TraceFormat::SqMass => sqmass::write(self, path, overwrite, progress),
        };
        written.map_err(|error| error.in_file(path.display()))
    }

    /// Writes every trace as [`TraceFormat::Tsv`] to a stream.
    pub fn print_traces(&self, sink: impl Write) -> Result<()> {
        trace_table::write(self, sink, TableFormat::Tsv, &mut |_| Ok(()))
    }

    fn write_table(
        &self,
        path: &Path,
        format: TableFormat,
        overwrite: bool,
        progress: Progress,
    ) -> Result<()> {
        to_file(path, overwrite, |sink| {
            trace_table::write(self, sink, format, progress)
        })
    }

    /// Writes the peak groups of each assay to a file, which appears whole or not at all.
    ///
    /// `progress` is told how many more precursors are done, and stops the work with an error.
    /// Returns the number of peak groups.
    pub fn write_scores(
        &self,
        options: &ScoreOptions,
        path: impl AsRef<Path>,
        format: ScoreFormat,
        overwrite: bool,
        mut progress: impl FnMut(usize) -> Result<()>,
    ) -> Result<usize> {
        let path = path.as_ref();
        let table_format = match format {
            ScoreFormat::Tsv => Some(TableFormat::Tsv),
            ScoreFormat::Csv => Some(TableFormat::Csv),
            ScoreFormat::Parquet => Some(TableFormat::Parquet),
            ScoreFormat::Osw => None,
        };
        let written = match table_format {
            Some(format) => to_file(path, overwrite, |sink| {
                peak_table::write(self, options, sink, format, &mut progress)
            }),
            None => osw::write(self, options, path, overwrite, &mut progress),
        };
        written.map_err(|error| error.in_file(path.display()))
    }

    /// Writes peak groups as [`ScoreFormat::Tsv`] to a stream, and returns their number.
    pub fn print_scores(&self, options: &ScoreOptions, sink: impl Write) -> Result<usize> {
        peak_table::write(self, options, sink, TableFormat::Tsv, &mut |_| Ok(()))
    }

    /// The same for a run's sqMass and OSW files, and unlike any other run's.
    fn run_id(&self) -> i64 {
        let index = self.run.index();
        let file_name = Path::new(self.run.name())
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let description = &index.description;
        let identity = format!(
            "{file_name} {} {} {} {}",
            description.id.as_deref().unwrap_or_default(),
            description.started.as_deref().unwrap_or_default(),
            index.spectra,
            index.points
        );
        // FNV-1a, which unlike the standard library's hasher never changes.
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        (identity.bytes().fold(0xcbf2_9ce4_8422_2325, step) >> 1) as i64
    }
}

/// The id of a run's `number`th peak group. PyProphet merges runs, so ids differ among them.
fn feature_id(run_id: i64, number: usize) -> i64 {
    run_id.wrapping_add(number as i64) & i64::MAX
}

fn to_file<T>(
    path: &Path,
    overwrite: bool,
    write: impl FnOnce(&mut Output) -> Result<T>,
) -> Result<T> {
    let mut output = Output::create(path, overwrite)?;
    let result = write(&mut output)?;
    output.commit()?;
    Ok(result)
}
