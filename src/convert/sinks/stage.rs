//! The first half of a sink that needs counts before records, or random access.
//!
//! Whatever is not an Aird run already goes through a hidden file beside the output.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use aird_exchange::Record;
use aird_format::{Precision, Result};
use aird_reader::Run;
use aird_writer::{Codec, Output, Writer};

use super::aird::{hand_over, push_record};
use crate::convert::{pipe::Header, report::Report};

/// The share of a staged conversion's work that staging takes.
pub(super) const SHARE_OF_STAGING: f64 = 0.5;

pub(in crate::convert) struct Stage {
    beside: PathBuf,
    precision: Precision,
    accepted: Option<Run>,
    /// Made for the first record.
    writer: Option<Writer<Output>>,
}

/// A run to read from, and the hidden file behind it if one had to be made.
pub(in crate::convert) struct Staged {
    pub run: Run,
    /// Its warnings leave out those of `run`, which gather as it is read.
    pub report: Report,
    _scratch: Option<Output>,
}

impl Stage {
    /// The records will be rounded to `precision`.
    pub fn new(beside: &Path, precision: Precision) -> Self {
        Self {
            beside: beside.to_owned(),
            precision,
            accepted: None,
            writer: None,
        }
    }

    pub fn accept_run(&mut self, run: &Run) -> bool {
        if self.precision.is_lossless() {
            self.accepted = Some(run.clone());
        }
        self.accepted.is_some()
    }

    pub fn push(&mut self, record: Record) -> Result<()> {
        let writer = match &mut self.writer {
            Some(writer) => writer,
            None => self.writer.insert(self.new_writer()?),
        };
        push_record(writer, record)
    }

    pub fn finish(mut self, header: Header) -> Result<Staged> {
        if let Some(run) = self.accepted {
            let report = Report {
                input_bytes: header.input_bytes,
                ..Report::default()
            };
            return Ok(Staged::new(run, report, None));
        }
        let mut writer = match self.writer.take() {
            Some(writer) => writer,
            None => self.new_writer()?,
        };
        let report = hand_over(header, &mut writer);
        let (mut scratch, _) = writer.finish()?;
        scratch.flush()?;
        let run = Run::open(scratch.temporary_path())?;
        Ok(Staged::new(run, report, Some(scratch)))
    }

    fn new_writer(&self) -> Result<Writer<Output>> {
        // This file is read once and deleted, so its speed matters and its size does not.
        let settings = aird_writer::Options::default()
            .with_precision(self.precision)
            .with_layers(1)
            .with_codec(Codec::Zstd);
        Writer::new(Output::scratch(&self.beside)?, settings)
    }
}

impl Staged {
    fn new(run: Run, mut report: Report, scratch: Option<Output>) -> Self {
        report.count(run.index());
        Self {
            run,
            report,
            _scratch: scratch,
        }
    }
}
