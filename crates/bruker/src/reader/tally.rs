//! The part of reading that must go in order: ids, chromatograms and the list of lost frames.

use aird_format::{Array, Chromatogram, ChromatogramMeta, Error, ErrorKind, Result, Spectrum};

use super::{Staged, Summary};
use crate::{
    frames::Frame,
    isolations::Kind,
    spectra::{Names, Piece},
};

/// So many lost frames get a warning each; the rest are only listed.
const EXPLAINED_LOSSES: usize = 5;
const LISTED_STRETCHES: usize = 20;

pub struct Tally<'a> {
    salvage: bool,
    points_bytes: u64,
    file: &'a str,
    names: Names,
    summary: Summary,
    fraction_done: f64,
    seconds: Vec<f64>,
    levels: Vec<f64>,
    totals: Vec<f64>,
    base_peaks: Vec<f64>,
    lost_frames: Vec<i64>,
    first_loss: Option<Error>,
}

impl<'a> Tally<'a> {
    pub fn new(salvage: bool, points_bytes: u64, file: &'a str) -> Self {
        Self {
            salvage,
            points_bytes,
            file,
            names: Names::default(),
            summary: Summary::default(),
            fraction_done: 0.0,
            seconds: Vec::new(),
            levels: Vec::new(),
            totals: Vec::new(),
            base_peaks: Vec::new(),
            lost_frames: Vec::new(),
            first_loss: None,
        }
    }

    pub fn hand_over(
        &mut self,
        batch: Vec<Staged<Vec<Piece>>>,
        consume: &mut impl FnMut(Spectrum, f64) -> Result<()>,
    ) -> Result<()> {
        for Staged { id, content } in batch {
            match content {
                Ok((frame, pieces)) => {
                    self.note(&frame, &pieces);
                    for piece in pieces {
                        let mut spectrum = self.names.name(id, piece);
                        spectrum.meta.index = self.summary.spectra;
                        self.summary.spectra += 1;
                        consume(spectrum, self.fraction_done)?;
                    }
                }
                Err(error) => self.lose(id, error.at(format_args!("frame {id}")))?,
            }
        }
        Ok(())
    }

    fn note(&mut self, frame: &Frame, pieces: &[Piece]) {
        let metas = || pieces.iter().map(|piece| &piece.spectrum.meta);
        let total = metas().filter_map(|meta| meta.tic);
        let highest = metas().filter_map(|meta| meta.base_peak_intensity);
        let level = if frame.kind == Kind::Survey { 1.0 } else { 2.0 };
        self.seconds.push(frame.seconds);
        self.levels.push(level);
        self.totals.push(total.fold(0.0, |sum, part| sum + part));
        self.base_peaks.push(highest.fold(0.0, f64::max));
        let reached = frame.offset.unwrap_or(0) as f64 / self.points_bytes.max(1) as f64;
        self.fraction_done = reached.clamp(self.fraction_done, 1.0);
    }

    /// Only damage can be salvaged: an unknown model or a failing disk stops the reading.
    fn lose(&mut self, id: i64, error: Error) -> Result<()> {
        if error.kind() != ErrorKind::Corrupt {
            return Err(error.in_file(self.file));
        }
        if !self.salvage {
            let advice = format!("{error}; --salvage keeps the other frames");
            return Err(Error::corrupt(advice).in_file(self.file));
        }
        if self.lost_frames.len() < EXPLAINED_LOSSES {
            self.summary.warnings.push(format!("left out {error}"));
        }
        self.lost_frames.push(id);
        self.first_loss.get_or_insert(error);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Summary> {
        if self.seconds.is_empty() {
            return match self.first_loss {
                Some(error) => Err(error.at("no frame can be read").in_file(self.file)),
                None => Ok(self.summary),
            };
        }
        if self.lost_frames.len() > EXPLAINED_LOSSES {
            self.summary.warnings.push(format!(
                "left out {} frames in all: {}",
                self.lost_frames.len(),
                stretches(&self.lost_frames)
            ));
        }
        for (id, values) in [("TIC", self.totals), ("BPC", self.base_peaks)] {
            let mut meta = ChromatogramMeta::default();
            meta.index = self.summary.chromatograms.len();
            meta.id = id.to_owned();
            let mut chromatogram = Chromatogram::new(meta, self.seconds.clone(), values);
            let levels = Array::new("ms level", self.levels.clone());
            chromatogram.arrays.push(levels);
            self.summary.chromatograms.push(chromatogram);
        }
        Ok(self.summary)
    }
}

/// Ascending ids as `3, 7-9`.
fn stretches(ids: &[i64]) -> String {
    let mut texts = Vec::new();
    for stretch in ids.chunk_by(|a, b| a.checked_add(1) == Some(*b)) {
        if texts.len() == LISTED_STRETCHES {
            texts.push("and more".to_owned());
            break;
        }
        texts.push(match stretch {
            [first, .., last] => format!("{first}-{last}"),
            _ => stretch[0].to_string(),
        });
    }
    texts.join(", ")
}
