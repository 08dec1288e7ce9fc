use std::io::Read;

use aird_format::{Description, ErrorKind, Result, facts};
use rayon::prelude::*;

use crate::{
    Format, Outline, Record,
    array::Budget,
    frame::FrameBuilder,
    input::Input,
    mgf, mzml, mzxml,
    record::Piece,
    warnings::{Notes, Warnings},
    xml,
};

/// The text that a batch aims to give each thread.
const BYTES_PER_THREAD: usize = 1 << 20;
const USUAL_BATCH_BYTES: usize = 8 << 20;
/// For records so large that the usual batch would leave threads idle.
const MOST_BATCH_BYTES: usize = 24 << 20;
/// The values that a batch may decode to. Records that need more than their share wait their turn.
const BATCH_VALUES: usize = 12 << 20;

/// Reads mzML, mzXML or MGF from any stream, on the current rayon pool and in bounded memory.
///
/// The format, gzip and the character encoding are recognised by content.
pub struct Reader<'a> {
    format: Format,
    input: Input<'a>,
    splitter: Splitter,
    frame: FrameBuilder,
}

/// What is known of a source once all of it is read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The run's description, counts and markup.
    pub outline: Outline,
    /// Oddities of the source that did not stop the reading.
    pub warnings: Vec<String>,
}

enum Splitter {
    Xml(xml::split::Splitter),
    Mgf(mgf::Splitter),
}

/// What the text before the first record says about all of them.
struct Header {
    syntax: Syntax,
    facts: facts::Header,
}

enum Syntax {
    MzMl(mzml::Header),
    MzXml(mzxml::Header),
    Mgf(mgf::Header),
}

#[expect(clippy::large_enum_variant, reason = "nearly all are the large one")]
enum Outcome {
    Parsed(Result<(Record, Notes)>),
    TooLarge(Piece),
}

impl<'a> Reader<'a> {
    /// Starts on a stream, or on bytes in memory, and recognises the format.
    pub fn new(source: impl Read + Send + 'a) -> Result<Self> {
        let mut input = Input::new(source)?;
        input.read_more()?;
        let format = match Format::detect(input.pending()) {
            Ok(format) => format,
            // A stream that failed early explains more than the little that it gave.
            Err(unknown) => return Err(input.read_more().err().unwrap_or(unknown)),
        };
        let splitter = match format {
            Format::Mgf => Splitter::Mgf(mgf::Splitter),
            _ => Splitter::Xml(xml::split::Splitter::new(format)),
        };
        Ok(Self {
            format,
            input,
            splitter,
            frame: FrameBuilder::default(),
        })
    }

    /// The source's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Hands every record to `consume` in the source's order, while later ones are being parsed.
    pub fn for_each(
        mut self,
        mut consume: impl FnMut(Record) -> Result<()> + Send,
    ) -> Result<Summary> {
        let first = self.split_batch();
        let header = match Header::parse(self.format, self.frame.text()) {
            Ok(header) => header,
            Err(error) => return Err(first.1.err().unwrap_or(error)),
        };
        let mut outline = Outline::new(header.description(), 0, 0);
        let mut warnings = Warnings::default();
        let mut deliver = |outcome| {
            let (record, notes) = match outcome {
                Outcome::Parsed(parsed) => parsed?,
                Outcome::TooLarge(piece) => header.read(&piece, Budget::FULL)?,
            };
            warnings.add(notes, || record.label());
            match &record {
                Record::Spectrum(spectrum, _) => {
                    outline.spectra += 1;
                    outline.other_spectra += usize::from(spectrum.meta.ms_level == 0);
                }
                Record::Chromatogram(..) => outline.chromatograms += 1,
            }
            consume(record)
        };
        let (mut parsed, mut split) = (Vec::new(), first);
        loop {
            let (pieces, more) = split;
            let weight: usize = pieces.iter().map(|piece| piece.text.len()).sum();
            // After a giant, nothing more is read until it is gone.
            let read_ahead = matches!(more, Ok(true)) && weight <= 2 * MOST_BATCH_BYTES;
            let (delivered, (next_split, next_parsed)) = rayon::join(
                || parsed.into_iter().try_for_each(&mut deliver),
                || {
                    let split_next = || read_ahead.then(|| self.split_batch());
                    rayon::join(split_next, || header.read_batch(pieces, weight))
                },
            );
            delivered?;
            parsed = next_parsed;
            if !read_ahead {
                parsed.drain(..).try_for_each(&mut deliver)?;
            }
            split = match (next_split, more?) {
                (Some(split), _) => split,
                (None, true) => self.split_batch(),
                (None, false) => break,
            };
        }
        outline.description.source_format = Some(self.format.name().to_owned());
        outline.markup = self.frame.finish(self.input.wide);
        Ok(Summary {
            outline,
            warnings: warnings.into_messages(),
        })
    }

    /// The next records and whether more follow. A failure comes after the records before it, so
    /// that the first fault in the file is the one reported.
    fn split_batch(&mut self) -> (Vec<Piece>, Result<bool>) {
        let threads = rayon::current_num_threads();
        let enough = USUAL_BATCH_BYTES.min(threads * BYTES_PER_THREAD);
        let (mut pieces, mut bytes) = (Vec::new(), 0);
        while bytes < MOST_BATCH_BYTES && (bytes < enough || pieces.len() < threads) {
            let next = match &mut self.splitter {
                Splitter::Xml(splitter) => splitter.next(&mut self.input, &mut self.frame),
                Splitter::Mgf(splitter) => splitter.next(&mut self.input, &mut self.frame),
            };
            match next {
                Ok(Some(piece)) => {
                    bytes += piece.text.len() + size_of::<Outcome>();
                    pieces.push(piece);
                }
                other => return (pieces, other.map(|_| false)),
            }
        }
        (pieces, Ok(true))
    }
}

impl Header {
    fn parse(format: Format, text: &[u8]) -> Result<Self> {
        let text = &text[..memchr::memchr(crate::markup::MARK, text).unwrap_or(text.len())];
        let syntax = match format {
            Format::MzMl => Syntax::MzMl(mzml::Header::parse(text)?),
            Format::MzXml => Syntax::MzXml(mzxml::Header::parse(text)?),
            Format::Mgf => Syntax::Mgf(mgf::Header::parse(text)),
        };
        let facts = facts::Header::new(Some(format.name()), text);
        Ok(Self { syntax, facts })
    }

    fn description(&self) -> Description {
        match &self.syntax {
            Syntax::MzMl(header) => header.description.clone(),
            Syntax::MzXml(header) => header.description.clone(),
            Syntax::Mgf(_) => Description::default(),
        }
    }

    fn read_batch(&self, pieces: Vec<Piece>, weight: usize) -> Vec<Outcome> {
        let read = |piece: Piece| {
            let share = BATCH_VALUES as u64 * piece.text.len() as u64 / weight as u64;
            match self.read(&piece, Budget(share as usize)) {
                Err(error) if error.kind() == ErrorKind::Limit => Outcome::TooLarge(piece),
                parsed => Outcome::Parsed(parsed),
            }
        };
        pieces.into_par_iter().map(read).collect()
    }

    fn read(&self, piece: &Piece, mut budget: Budget) -> Result<(Record, Notes)> {
        let mut notes = Notes::new();
        let labelled =
            |error: aird_format::Error| error.at(xml::split::label(piece.kind, &piece.text));
        let mut record = match &self.syntax {
            Syntax::MzMl(header) => {
                mzml::read(piece, header, &mut budget, &mut notes).map_err(labelled)
            }
            Syntax::MzXml(header) => {
                mzxml::read(piece, header, &mut budget, &mut notes).map_err(labelled)
            }
            Syntax::Mgf(header) => mgf::read(piece, header, &mut budget, &mut notes),
        }?;
        if let Record::Spectrum(spectrum, markup) = &mut record {
            self.facts.complete(&mut spectrum.meta, markup);
        }
        Ok((record, notes))
    }
}
