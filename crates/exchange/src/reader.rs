use std::io::Read;

use aird_format::{Description, ErrorKind, Result, facts};
use rayon::prelude::*;

use crate::{
    Format, Outline, Record,
    array::Budget,
    context::Reading,
    frame::{FrameBuilder, Leftovers},
    history,
    input::Input,
    mgf, mzml, mzxml,
    original::{Fidelity, Recorder, Sighting, Streams},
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
    fidelity: Fidelity,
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
    fidelity: Fidelity,
}

enum Syntax {
    MzMl(mzml::Header),
    MzXml(mzxml::Header),
    Mgf(mgf::Header),
}

struct Parsed {
    record: Record,
    notes: Notes,
    /// Absent unless the source's very bytes are wanted.
    sighting: Option<Sighting>,
}

#[expect(clippy::large_enum_variant, reason = "nearly all are the large one")]
enum Outcome {
    Parsed(Result<Parsed>),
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
        if format == Format::MzMl {
            // Only an mzML file that is composed from another format names its source's SHA-1.
            input.file_digester.drop_sha1();
        }
        let splitter = match format {
            Format::Mgf => Splitter::Mgf(mgf::Splitter),
            _ => Splitter::Xml(xml::split::Splitter::new(format)),
        };
        Ok(Self {
            format,
            input,
            splitter,
            frame: FrameBuilder::default(),
            fidelity: Fidelity::Text,
        })
    }

    /// Chooses how much of the source its records and markup must be able to give back.
    pub fn with_fidelity(mut self, fidelity: Fidelity) -> Self {
        self.fidelity = fidelity;
        self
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
        if self.fidelity != Fidelity::Text {
            self.frame.leftovers = Some(Leftovers::default());
        } else if let Some(gzipped) = &self.input.gzipped {
            gzipped.digester.stop();
        }
        let first = self.split_batch();
        let header = match Header::parse(self.format, self.frame.text(), self.fidelity) {
            Ok(header) => header,
            Err(error) => return Err(first.1.err().unwrap_or(error)),
        };
        let mut outline = Outline::new(header.description(), 0, 0);
        let mut warnings = Warnings::default();
        let mut recorder = Recorder::default();
        let mut deliver = |outcome| {
            let Parsed {
                record,
                notes,
                sighting,
            } = match outcome {
                Outcome::Parsed(parsed) => parsed?,
                Outcome::TooLarge(piece) => header.read(&piece, Budget::FULL)?,
            };
            warnings.add(notes, || record.label());
            if let Some(sighting) = sighting {
                recorder.add(&record, sighting);
            }
            match &record {
                Record::Spectrum(spectrum, _) => {
                    outline.spectra += 1;
                    outline.other_spectra += usize::from(spectrum.meta.ms_level == 0);
                }
                Record::Chromatogram(..) => outline.chromatograms += 1,
            }
            consume(record)
        };
        let mut parsed = Vec::new();
        let mut split = first;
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
        Ok(self.finish(outline, warnings.into_messages(), recorder))
    }

    /// Adds what is known only at the end of the source.
    fn finish(
        mut self,
        mut outline: Outline,
        mut warnings: Vec<String>,
        recorder: Recorder,
    ) -> Summary {
        outline.description.history = history::inherited(self.frame.text());
        warnings.extend(history::inheritance_warning(&outline.description.history));
        let digests = self.input.file_digester.finish();
        let leftovers = self.frame.leftovers.take();
        outline.markup = self.frame.finish(self.input.wide);
        let (text_sha256, gzip_header) = match self.input.gzipped {
            Some(gzipped) => (gzipped.digester.finish().sha256, gzipped.header),
            None => (digests.sha256.clone(), Vec::new()),
        };
        if let (Some(leftovers), Some(sha256)) = (leftovers, text_sha256)
            && !recorder.finish(sha256, gzip_header, leftovers, &mut outline.markup)
        {
            warnings.push(
                "the source's index is too large to keep, so --original will not work".to_owned(),
            );
        }
        outline.description.source_format = Some(self.format.name().to_owned());
        outline.description.source_sha256 = digests.sha256;
        outline.description.source_sha1 = digests.sha1;
        Summary { outline, warnings }
    }

    /// The next records and whether more follow. A failure comes after the records before it, so
    /// that the first fault in the file is the one reported.
    fn split_batch(&mut self) -> (Vec<Piece>, Result<bool>) {
        let threads = rayon::current_num_threads();
        let enough = USUAL_BATCH_BYTES.min(threads * BYTES_PER_THREAD);
        let mut pieces = Vec::new();
        let mut bytes = 0;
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
    fn parse(format: Format, text: &[u8], fidelity: Fidelity) -> Result<Self> {
        let text = &text[..memchr::memchr(crate::markup::MARK, text).unwrap_or(text.len())];
        let syntax = match format {
            Format::MzMl => Syntax::MzMl(mzml::Header::parse(text)?),
            Format::MzXml => Syntax::MzXml(mzxml::Header::parse(text)?),
            Format::Mgf => Syntax::Mgf(mgf::Header::parse(text)),
        };
        let facts = facts::Header::new(Some(format.name()), text);
        Ok(Self {
            syntax,
            facts,
            fidelity,
        })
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

    fn read(&self, piece: &Piece, budget: Budget) -> Result<Parsed> {
        let mut reading = Reading {
            budget,
            notes: Notes::new(),
            streams: Streams::new(self.fidelity),
        };
        let labelled =
            |error: aird_format::Error| error.at(xml::split::label(piece.kind, &piece.text));
        let mut record = match &self.syntax {
            Syntax::MzMl(header) => mzml::read(piece, header, &mut reading).map_err(labelled),
            Syntax::MzXml(header) => mzxml::read(piece, header, &mut reading).map_err(labelled),
            Syntax::Mgf(header) => mgf::read(piece, header, &mut reading),
        }?;
        if let Record::Spectrum(spectrum, markup) = &mut record {
            self.facts.complete(&mut spectrum.meta, markup);
        }
        let wants_bytes = self.fidelity != Fidelity::Text;
        Ok(Parsed {
            record,
            notes: reading.notes,
            sighting: wants_bytes.then(|| Sighting::new(piece, reading.streams)),
        })
    }
}
