//! A table with a row for each point of each spectrum.
//!
//! The columns must be known before the first row, and only a whole run can name its further
//! arrays, so other sources are staged.

use std::{io::Write, mem, path::Path};

use aird_exchange::Record;
use aird_format::{Error, Precision, Result, Spectrum};
use aird_reader::Run;
use aird_table::{Encoded, Field, Schema, TableFormat, TableWriter, Value};
use aird_writer::Output;
use rayon::prelude::*;

use super::stage::{SHARE_OF_STAGING, Stage};
use crate::convert::{
    options::Options,
    paths::has_extension,
    pipe::{Header, Sink},
    progress::Progress,
    report::Report,
};

/// The pieces for each thread that are held before they are encoded.
const PIECES_PER_THREAD: usize = 2;

pub(super) struct PeaksSink {
    stage: Stage,
    output: Output,
    format: TableFormat,
    /// Where the source had each spectrum that was pushed. Staging a subset numbers them anew.
    source_indices: Vec<usize>,
}

impl PeaksSink {
    pub fn create(path: &Path, format: TableFormat, options: &Options) -> Result<Self> {
        let refusal = if path == Path::new("-") || has_extension(path, "gz") {
            Some("a table of points needs a file, and is not gzipped; Parquet is compressed")
        } else if options.arrays.is_some() || options.no_index {
            Some("--arrays and --no-index are for mzML and mzXML output")
        } else {
            None
        };
        if let Some(cause) = refusal {
            return Err(Error::invalid(cause).in_file(path.display()));
        }
        Ok(Self {
            output: Output::create(path, options.force)?,
            stage: Stage::new(path, options.precision(Precision::LOSSLESS)),
            format,
            source_indices: Vec::new(),
        })
    }
}

impl Sink for PeaksSink {
    type Outcome = Report;

    fn share_of_reading(&self) -> f64 {
        SHARE_OF_STAGING
    }

    fn accept_run(&mut self, run: &Run) -> bool {
        self.stage.accept_run(run)
    }

    fn push(&mut self, record: Record) -> Result<()> {
        if let Record::Spectrum(spectrum, _) = &record {
            self.source_indices.push(spectrum.meta.index);
        }
        self.stage.push(record)
    }

    fn finish(mut self: Box<Self>, header: Header, progress: &mut Progress) -> Result<Report> {
        let staged = self.stage.finish(header)?;
        let run = &staged.run;
        if !self.source_indices.is_sorted_by(|a, b| a < b) {
            // The source does not number its spectra.
            self.source_indices.clear();
        }
        write(
            run,
            &self.source_indices,
            &mut self.output,
            self.format,
            progress,
        )?;
        let mut report = staged.report.clone();
        report.precision = Some(run.index().precision);
        report.is_composed = true;
        report.output_bytes = self.output.temporary_path().metadata()?.len();
        report.warnings.extend(run.warnings());
        if report.chromatograms > 0 {
            let warning =
                "the table leaves out the chromatograms; `aird chromatogram --all` writes them";
            report.warnings.push(warning.to_owned());
        }
        self.output.commit()?;
        Ok(report)
    }
}

fn write(
    run: &Run,
    source_indices: &[usize],
    sink: impl Write,
    format: TableFormat,
    progress: &mut Progress,
) -> Result<()> {
    let arrays = run.array_names()?;
    let mut fields = vec![
        Field::integer("index").required(),
        Field::number("rt"),
        Field::integer("ms_level").required(),
        Field::number("mz").required(),
        Field::number("intensity").required(),
    ];
    fields.extend(arrays.iter().map(Field::number));
    let mut table = TableWriter::new(sink, format, fields)?;
    let index = run.index();
    table.annotate("aird precision", index.precision.to_string());
    if !index.description.history.is_empty() {
        table.annotate("aird change", index.description.history.join("\n"));
    }
    let schema = table.schema();

    let mut source_indices = source_indices.iter().copied();
    let mut spectra = run.spectra().map(|spectrum| {
        let mut spectrum = spectrum?;
        spectrum.meta.index = source_indices.next().unwrap_or(spectrum.meta.index);
        Ok(spectrum)
    });
    let mut done = 0;
    loop {
        let round = next_round(&mut spectra, schema.rows_per_task())?;
        if round.is_empty() {
            return table.finish().map(drop);
        }
        done += round.iter().map(Vec::len).sum::<usize>();
        progress.report(Some(done as f64 / run.len() as f64))?;
        let pieces = round
            .par_iter()
            .map(|piece| encode(&schema, &arrays, piece));
        for piece in pieces.collect::<Vec<_>>() {
            table.append(piece?)?;
        }
    }
}

/// The spectra of the next few pieces; none at the run's end.
fn next_round(
    spectra: &mut impl Iterator<Item = Result<Spectrum>>,
    piece_rows: usize,
) -> Result<Vec<Vec<Spectrum>>> {
    let mut round = Vec::new();
    let mut piece = Vec::new();
    let mut rows = 0;
    for spectrum in spectra {
        let spectrum = spectrum?;
        // Empty spectra take memory too.
        rows += spectrum.mz.len().max(1);
        piece.push(spectrum);
        if rows >= piece_rows {
            round.push(mem::take(&mut piece));
            rows = 0;
        }
        if round.len() == PIECES_PER_THREAD * rayon::current_num_threads() {
            break;
        }
    }
    if !piece.is_empty() {
        round.push(piece);
    }
    Ok(round)
}

fn encode(schema: &Schema, arrays: &[String], spectra: &[Spectrum]) -> Result<Encoded> {
    let mut piece = schema.piece();
    for spectrum in spectra {
        let meta = &spectrum.meta;
        let mut values = vec![
            meta.index.into(),
            meta.rt.into(),
            meta.ms_level.into(),
            Value::Numbers(&spectrum.mz),
            Value::Numbers(&spectrum.intensity),
        ];
        values.extend(further_values(spectrum, arrays)?);
        piece.push(&values)?;
    }
    piece.encode()
}

/// A spectrum's arrays in the order of `columns`, where a name may stand more than once.
fn further_values<'a>(spectrum: &'a Spectrum, columns: &[String]) -> Result<Vec<Value<'a>>> {
    let mut values = vec![Value::Empty; columns.len()];
    for array in &spectrum.arrays {
        let mut places = values.iter_mut().zip(columns);
        let free = places.find(|(value, name)| **name == array.name && **value == Value::Empty);
        let Some((value, _)) = free else {
            let cause = format!("the run does not announce its array {:?}", array.name);
            return Err(Error::corrupt(cause).at(format_args!("spectrum {}", spectrum.meta.index)));
        };
        *value = Value::Numbers(&array.values);
    }
    Ok(values)
}
