//! One spectrum of MGF, to values and markup.
//!
//! In the markup a run of peak lines lies between two bytes 1. Its fields, split by byte 2, are
//! the rule, the number of lines (empty for the last run), then the position and text of each line
//! that the rule does not reproduce.

use std::io::Write;

use aird_format::{Array, Error, MAX_POINTS, Result, Spectrum};

use super::{
    Header, Line, classify, label, lines, meta::MetaBuilder, peak::Peak, rule::Rule, words,
};
use crate::{
    Record,
    array::Budget,
    context::Reading,
    markup::{self, FIELD, MARK},
    record::Piece,
    text::{excerpt, number},
    warnings::{FURTHER_NUMBERS, Notes},
    xml::at_byte,
};

/// The lines that choose a run's rule.
const SAMPLE_LINES: usize = 12;

pub(crate) fn read(piece: &Piece, header: &Header, reading: &mut Reading) -> Result<Record> {
    let read = read_lines(piece, header, &mut reading.budget, &mut reading.notes);
    read.map_err(|error| error.at(label(&piece.text, piece.position)))
}

#[derive(Default)]
struct Peaks {
    mz: Vec<f64>,
    intensity: Vec<f64>,
    /// 0 where a line has none; as long as the last line that has one.
    charge: Vec<f64>,
    has_annotations: bool,
    /// Whether some line looks like several peaks.
    has_further_numbers: bool,
}

fn read_lines(
    piece: &Piece,
    header: &Header,
    budget: &mut Budget,
    notes: &mut Notes,
) -> Result<Record> {
    let text = &piece.text[..];
    if let Some(position) = text.iter().position(|&byte| byte <= FIELD) {
        return Err(at_byte(
            Error::corrupt("the text is damaged: it holds binary data"),
            piece.offset,
            position,
        ));
    }
    let mut meta = MetaBuilder::new(header);
    let mut peaks = Peaks::default();
    let mut markup = Vec::new();
    let mut position = 0;
    let mut last_count = 0..0;
    while let Some(line) = lines(&text[position..]).next() {
        match classify(line) {
            Line::Other => {
                last_count = peaks.read_run(piece, &mut position, &mut markup, budget)?;
                continue;
            }
            Line::Parameter(key, value) => meta.read(key, value, notes),
            _ => {}
        }
        markup::check_length(markup.len() + line.len(), piece.offset)?;
        markup.extend_from_slice(line);
        position += line.len();
    }
    markup.drain(last_count);
    if peaks.has_further_numbers {
        notes.push(FURTHER_NUMBERS);
    }
    let positions = peaks
        .has_annotations
        .then(|| markup::positions_if_needed(&peaks.mz, &peaks.intensity));
    let mut spectrum = Spectrum::new(meta.finish(piece.position), peaks.mz, peaks.intensity);
    if !peaks.charge.is_empty() {
        peaks.charge.resize(spectrum.mz.len(), 0.0);
        let mut array = Array::new("charge array", peaks.charge);
        array.accession = Some("MS:1000516".to_owned());
        spectrum.arrays.push(array);
    }
    spectrum.arrays.extend(positions.flatten());
    Ok(Record::Spectrum(spectrum, markup))
}

impl Peaks {
    /// Reads the peak lines at `position`, and returns where the markup states their number.
    fn read_run(
        &mut self,
        piece: &Piece,
        position: &mut usize,
        markup: &mut Vec<u8>,
        budget: &mut Budget,
    ) -> Result<std::ops::Range<usize>> {
        let start = *position;
        let run = || lines(&piece.text[start..]).take_while(|line| classify(line) == Line::Other);
        let sample: Vec<Peak> = run().take(SAMPLE_LINES).map_while(Peak::parse).collect();
        let rule = Rule::of(&sample);
        let first = self.mz.len();
        let mut exceptions = Vec::new();
        let mut spelled = Vec::new();
        for line in run() {
            let Some((peak, rule)) = Peak::parse(line).zip(rule.as_ref()) else {
                let cause = format!(
                    "{:?} is not a peak: expected an m/z and an intensity, with decimal points",
                    excerpt(line.trim_ascii())
                );
                return Err(at_byte(Error::corrupt(cause), piece.offset, *position));
            };
            if self.mz.len() == MAX_POINTS {
                return Err(Budget::exceeded());
            }
            budget.spend(2)?;
            let charge = peak.charge.map(f64::from);
            spelled.clear();
            rule.write(&mut spelled, peak.mz, peak.intensity, charge.unwrap_or(0.0));
            if spelled != line {
                let _ = write!(exceptions, "\x02{}\x02", self.mz.len());
                exceptions.extend_from_slice(line);
                markup::check_length(markup.len() + exceptions.len(), piece.offset)?;
                self.has_annotations |= rule.has_charges() || !peak.rest.trim_ascii().is_empty();
                self.has_further_numbers |= words(peak.rest).map_while(number).count() > 1;
            }
            if let Some(charge) = charge {
                self.charge.resize(self.mz.len(), 0.0);
                self.charge.push(charge);
            }
            self.mz.push(peak.mz);
            self.intensity.push(peak.intensity);
            *position += line.len();
        }
        // Runs may differ in their columns, so each line must stay with its own run's rule.
        self.has_annotations |= first > 0;
        markup.push(MARK);
        markup.extend(rule.map(|rule| rule.to_bytes()).unwrap_or_default());
        markup.push(FIELD);
        let count_start = markup.len();
        let _ = write!(markup, "{}", self.mz.len() - first);
        let count = count_start..markup.len();
        markup.extend(exceptions);
        markup.push(MARK);
        Ok(count)
    }
}
