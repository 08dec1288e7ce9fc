//! The scans of a subset, with only the tiles decoded that hold its points.
//!
//! The request layer chooses the scans, and it needs a run. So an input of any other kind is
//! first stored as one, exactly, in a hidden file.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    path::{Path, PathBuf},
};

use aird_exchange::{Format, Record, subset};
use aird_format::{Interval, Precision, Result, Spectrum};
use aird_reader::Run;
use rayon::prelude::*;

use crate::convert::{
    pipe::{self, Emit, Header, Origin, Sink, Source, Step, chromatograms_of},
    progress::Progress,
    sinks::stage::{Stage, Staged},
    subset::Subset,
};

/// A batch ends with so many spectra, or so many bands to decode.
const BATCH_SPECTRA: usize = 512;
const BATCH_BANDS: usize = 32;

pub(in crate::convert) struct PartSource {
    whole: Box<dyn Source>,
    /// Those that bear on the choice of scans, and so must come before it.
    earlier_steps: Vec<Box<dyn Step>>,
    subset: Subset,
    beside: PathBuf,
}

impl PartSource {
    /// Any hidden file goes beside `output`.
    pub fn new(
        whole: Box<dyn Source>,
        earlier_steps: Vec<Box<dyn Step>>,
        subset: Subset,
        output: &Path,
    ) -> Self {
        let beside = if output == Path::new("-") {
            std::env::temp_dir().join("subset")
        } else {
            output.to_owned()
        };
        Self {
            whole,
            earlier_steps,
            subset,
            beside,
        }
    }
}

impl Source for PartSource {
    fn origin(&self) -> Origin {
        self.whole.origin()
    }

    fn read(mut self: Box<Self>, emit: Emit, progress: &mut Progress) -> Result<Header> {
        let format = self.origin().format;
        let sink = Box::new(AsRun(Stage::new(&self.beside, Precision::LOSSLESS)));
        let staged = pipe::pump(self.whole, &mut self.earlier_steps, sink, progress)?;
        let run = &staged.run;
        let mut header = Header::of_run(run, run.run_markup()?);
        header.input_bytes = staged.report.input_bytes;
        header.warnings.extend(staged.report.warnings.clone());

        let mut reader = PartReader::new(run, format, &self.subset)?;
        while !reader.left().is_empty() {
            progress.report(Some(reader.done as f64 / reader.chosen.len() as f64))?;
            reader.next_batch()?.into_iter().try_for_each(&mut *emit)?;
        }
        for record in chromatograms_of(run) {
            emit(reader.without_dangling_references(record?)?)?;
        }
        Ok(header)
    }
}

/// Gives its records back as a run.
struct AsRun(Stage);

impl Sink for AsRun {
    type Outcome = Staged;

    fn accept_run(&mut self, run: &Run) -> bool {
        self.0.accept_run(run)
    }

    fn push(&mut self, record: Record) -> Result<()> {
        self.0.push(record)
    }

    fn finish(self: Box<Self>, header: Header, _: &mut Progress) -> Result<Staged> {
        self.0.finish(header)
    }
}

struct PartReader<'a> {
    run: &'a Run,
    format: Option<Format>,
    mz: Interval,
    /// Ascending.
    chosen: Vec<usize>,
    /// Their ids; absent if every scan is chosen.
    ids: Option<HashSet<String>>,
    done: usize,
    /// Points that were decoded along with those of an earlier spectrum.
    ahead: HashMap<usize, Spectrum>,
}

impl<'a> PartReader<'a> {
    fn new(run: &'a Run, format: Option<Format>, subset: &Subset) -> Result<Self> {
        let chosen = match subset.request() {
            Some(request) if !run.is_empty() => run.scans(&request)?.indices().to_vec(),
            _ => (0..run.len()).collect(),
        };
        let mut ids = None;
        if chosen.len() < run.len() {
            let id = |&position| Ok(run.meta(position)?.id);
            ids = Some(chosen.iter().map(id).collect::<Result<_>>()?);
        }
        Ok(Self {
            run,
            format,
            mz: subset.mz.unwrap_or(Interval::ALL),
            chosen,
            ids,
            done: 0,
            ahead: HashMap::new(),
        })
    }

    fn left(&self) -> &[usize] {
        &self.chosen[self.done..]
    }

    fn next_batch(&mut self) -> Result<Vec<Record>> {
        let count = self.decode_ahead()?;
        let mut batch = Vec::with_capacity(count);
        for &position in &self.chosen[self.done..self.done + count] {
            batch.push((position, self.ahead.remove(&position)));
        }
        self.done += count;
        let record = |(position, points)| self.record(position, points);
        batch.into_par_iter().map(record).collect()
    }

    /// Decodes the bands of the next spectra, and returns how many spectra those are.
    fn decode_ahead(&mut self) -> Result<usize> {
        let mut bands = BTreeMap::new();
        let mut count = 0;
        for &position in self.left().iter().take(BATCH_SPECTRA) {
            if bands.len() == BATCH_BANDS {
                break;
            }
            if !self.ahead.contains_key(&position) {
                bands.entry(self.run.band_of(position)?).or_insert(position);
            }
            count += 1;
        }
        let decode = |(_, position)| self.run.band_points(position, self.mz);
        let decoded: Result<Vec<_>> = bands.into_par_iter().map(decode).collect();
        for (position, points) in decoded?.into_iter().flatten() {
            if self.left().binary_search(&position).is_ok() {
                self.ahead.insert(position, points);
            }
        }
        Ok(count)
    }

    /// A spectrum with at least the points that are wanted; the subset's step cuts the rest.
    fn record(&self, position: usize, points: Option<Spectrum>) -> Result<Record> {
        let meta = self.run.meta(position)?;
        let markup = self.run.markup(position)?;
        // The axis of a spectrum of light is not m/z, so it is not cut.
        let needs_all = self.mz != Interval::ALL
            && (meta.ms_level == 0 || subset::follows_points(self.format, &markup));
        let mut spectrum = match points {
            Some(points) if !needs_all => points,
            _ => self.run.record(position)?.0,
        };
        spectrum.meta = meta;
        self.without_dangling_references(Record::Spectrum(spectrum, markup))
    }

    fn without_dangling_references(&self, mut record: Record) -> Result<Record> {
        if let Some(ids) = &self.ids {
            subset::drop_references(self.format, &mut record, &|id| ids.contains(id))?;
        }
        Ok(record)
    }
}
