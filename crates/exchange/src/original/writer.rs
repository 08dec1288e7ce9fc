//! Writes a source's very bytes, or fails.

use std::{collections::VecDeque, io::Write};

use aird_format::{Error, Precision, Result};
use rayon::prelude::*;

use super::{
    Original, damaged,
    guess::{Guess, Model},
    gzip::Gzip,
    index::{self, Landmark},
    stretch::{ENOUGH_VALUES, Stream, Stretch},
};
use crate::{
    Format, Outline, Record,
    context::Rendering,
    departs_from_source,
    digest::Digester,
    frame::{Frame, Part},
    mgf, mzml, mzxml,
    record::{RecordKind, Rendered},
    text::Wide,
};

const ADVICE: &str = "converting the source to Aird with --original keeps what is needed";

/// Writes the source of a run that was read with [`Fidelity::Bytes`](super::Fidelity) or better.
///
/// Only [`OriginalWriter::finish`] can tell that the bytes are right, so the output must be thrown
/// away unless that succeeds. An error of kind `Unsupported` says why they cannot be had.
pub struct OriginalWriter<W: Write> {
    output: Output<W>,
    renderer: Renderer,
    original: Original,
    /// What is still to be written.
    parts: VecDeque<Part>,
    /// The kinds and numbers of the records still to be pushed.
    turns: VecDeque<(RecordKind, usize)>,
    stretches: VecDeque<Stretch>,
    /// Whole stretches that wait to be rendered together, and the records of the next.
    waiting: Vec<(Stretch, Vec<Record>)>,
    records: Vec<Record>,
    values: usize,
    landmarks: Vec<Landmark>,
}

impl<W: Write + Send> OriginalWriter<W> {
    /// Starts on the source's text or, with `gzip`, on the gzip file that held it.
    pub fn new(output: W, outline: &Outline, gzip: bool) -> Result<Self> {
        let (format, mut original) = recorded(outline)?;
        let frame = Frame::parse(&outline.markup)?;
        if frame.count(RecordKind::Spectrum) != outline.spectra
            || frame.count(RecordKind::Chromatogram) != outline.chromatograms
        {
            return Err(unavailable("the file holds only a part of its source"));
        }
        let header = match (format, frame.parts.first()) {
            (Format::MzMl, Some(Part::Text(head))) => mzml::Header::parse(head)?,
            _ => mzml::Header::parse(b"")?,
        };
        Ok(Self {
            output: Output::new(output, frame.wide, outline, &original, gzip)?,
            renderer: Renderer {
                format,
                header,
                latest: Vec::new(),
            },
            stretches: std::mem::take(&mut original.stretches).into(),
            original,
            turns: frame.turns(),
            parts: frame.parts.into(),
            waiting: Vec::new(),
            records: Vec::new(),
            values: 0,
            landmarks: Vec::new(),
        })
    }

    /// Whether the source was a gzip file.
    pub fn was_gzipped(&self) -> bool {
        !self.original.gzip_header.is_empty()
    }

    /// Whether a chromatogram must come next.
    pub fn expects_chromatogram(&self) -> bool {
        matches!(self.turns.front(), Some((RecordKind::Chromatogram, _)))
    }

    /// Adds the next record.
    pub fn push(&mut self, record: Record) -> Result<()> {
        let (_, left) = self.turns.front_mut().ok_or_else(damaged)?;
        *left -= 1;
        self.turns.pop_front_if(|(_, left)| *left == 0);
        if self.values >= ENOUGH_VALUES {
            return Err(damaged());
        }
        self.values += record.values();
        self.records.push(record);
        let is_whole = |stretch: &mut Stretch| stretch.records == self.records.len();
        if let Some(stretch) = self.stretches.pop_front_if(is_whole) {
            self.waiting
                .push((stretch, std::mem::take(&mut self.records)));
            self.values = 0;
        }
        if self.waiting.len() >= 2 * rayon::current_num_threads() {
            self.flush()?;
        }
        Ok(())
    }

    /// Ends the file, and checks it against the source's hash.
    pub fn finish(mut self) -> Result<W> {
        self.flush()?;
        let Some(Part::Text(foot)) = self.parts.pop_back() else {
            return Err(damaged());
        };
        self.write_text()?;
        let before_index = foot.len().checked_sub(self.original.after_index);
        let (before, after) = foot.split_at(before_index.ok_or_else(damaged)?);
        let index = index::fill(&self.original.index, &self.landmarks)?;
        for text in [before, &index, after, &self.original.padding] {
            self.output.write(text)?;
        }
        self.output.finish(&self.original.sha256)
    }

    fn flush(&mut self) -> Result<()> {
        let waiting = std::mem::take(&mut self.waiting);
        let rendered: Vec<_> = waiting
            .par_iter()
            .map(|(stretch, records)| self.renderer.render_stretch(stretch, records))
            .collect();
        for stretch in rendered {
            let (records, models) = stretch?;
            self.renderer.latest = models;
            for record in records {
                self.write_record(&record.text)?;
            }
        }
        Ok(())
    }

    fn write_record(&mut self, text: &[u8]) -> Result<()> {
        self.write_text()?;
        let Some(Part::Records(_, left)) = self.parts.front_mut() else {
            return Err(damaged());
        };
        *left -= 1;
        self.landmarks
            .extend(Landmark::of(text, self.output.offset));
        self.output.write(text)
    }

    /// Writes the frame up to the next record.
    fn write_text(&mut self) -> Result<()> {
        let is_text = |part: &mut Part| !matches!(part, Part::Records(_, 1..));
        while let Some(part) = self.parts.pop_front_if(is_text) {
            if let Part::Text(text) = part {
                self.output.write(&text)?;
            }
        }
        Ok(())
    }
}

/// The source's format and the original record, or why there are none to use.
fn recorded(outline: &Outline) -> Result<(Format, Original)> {
    let description = &outline.description;
    let Some(format) = description
        .source_format
        .as_deref()
        .and_then(Format::from_name)
    else {
        return Err(unavailable("the source was not mzML, mzXML or MGF"));
    };
    if outline.precision.incomplete {
        return Err(unavailable("the file was salvaged with parts missing"));
    }
    if !outline.precision.is_lossless() {
        return Err(unavailable("the file was not made with --lossless"));
    }
    if let Some(change) = description
        .history
        .iter()
        .find(|change| departs_from_source(change))
    {
        return Err(unavailable(format!(
            "the file is not all of its source ({change})"
        )));
    }
    match Original::find(&outline.markup)? {
        Some(original) => Ok((format, original)),
        None => Err(unavailable(
            "the file has no record of the source's index and SHA-256, as none of format version 1 has",
        )),
    }
}

fn unavailable(reason: impl std::fmt::Display) -> Error {
    Error::unsupported(format!("the source's bytes cannot be restored: {reason}"))
}

struct Renderer {
    format: Format,
    header: mzml::Header,
    /// What made the latest stretch, and so probably made the next.
    latest: Vec<Model>,
}

impl Renderer {
    /// The records' text, and the models that made it right.
    fn render_stretch(
        &self,
        stretch: &Stretch,
        records: &[Record],
    ) -> Result<(Vec<Rendered>, Vec<Model>)> {
        let ranks = stretch.streams.iter().enumerate();
        // Each rank's models still to be tried, the current one first.
        let mut untried: Vec<_> = ranks
            .map(|(rank, stream)| self.models(rank, stream))
            .collect();
        loop {
            let current = untried.iter().map(|models| models.front().copied());
            let Some(models) = current.collect::<Option<Vec<Model>>>() else {
                let first = records[0].label();
                return Err(unavailable(format!(
                    "stock zlib does not reproduce the arrays from {first} on; {ADVICE}"
                )));
            };
            let rendered = records
                .par_iter()
                .map(|record| self.render(record, &models))
                .collect::<Result<Vec<_>>>()?;
            let mut is_right = true;
            for (rank, stream) in stretch.streams.iter().enumerate() {
                if sum_of_checks(&rendered, rank) != stream.check {
                    untried[rank].pop_front();
                    is_right = false;
                }
            }
            if is_right {
                return Ok((rendered, models));
            }
        }
    }

    /// The models to try for one rank of a stretch, in order.
    fn models(&self, rank: usize, stream: &Stream) -> VecDeque<Model> {
        let mut guesses = match stream.settings {
            Some(known) => vec![Guess::Stock(known)],
            None => Guess::all(stream.header),
        };
        let latest = self.latest.get(rank).map(|latest| latest.guess);
        if let Some(at) = guesses.iter().position(|&guess| Some(guess) == latest) {
            guesses[..=at].rotate_right(1);
        }
        let header = stream.header;
        guesses
            .into_iter()
            .map(|guess| Model { header, guess })
            .collect()
    }

    fn render(&self, record: &Record, models: &[Model]) -> Result<Rendered> {
        let rendering = Rendering {
            models: Some(models),
            ..Rendering::default()
        };
        let points = record.points(&Precision::LOSSLESS);
        let rendered = match self.format {
            Format::MzMl => mzml::restore(record.markup(), &points, &self.header, &rendering),
            Format::MzXml => mzxml::restore(record.markup(), &points, &rendering),
            Format::Mgf => mgf::restore(record.markup(), &points),
        };
        rendered.map_err(|error| error.at(record.label()))
    }
}

fn sum_of_checks(records: &[Rendered], rank: usize) -> u32 {
    let checks = records.iter().filter_map(|record| record.checks.get(rank));
    checks.fold(0, |sum, check| sum.wrapping_add(*check))
}

/// Takes text, and writes it in the source's encoding while hashing it.
struct Output<W> {
    file: W,
    wide: Option<Wide>,
    /// The length of the text so far, as UTF-8.
    offset: u64,
    digester: Digester,
    container: Option<Container>,
}

/// The gzip file around the text.
struct Container {
    gzip: Gzip,
    digester: Digester,
    sha256: Option<String>,
}

impl<W: Write> Output<W> {
    fn new(
        file: W,
        wide: Option<Wide>,
        outline: &Outline,
        original: &Original,
        gzip: bool,
    ) -> Result<Self> {
        let mut container = None;
        if gzip {
            if original.gzip_header.is_empty() {
                return Err(unavailable(
                    "it was not gzipped; name an output without .gz",
                ));
            }
            container = Some(Container {
                gzip: Gzip::new(&original.gzip_header)?,
                digester: Digester::sha256(),
                sha256: outline.description.source_sha256.clone(),
            });
        }
        Ok(Self {
            file,
            wide,
            offset: 0,
            digester: Digester::sha256(),
            container,
        })
    }

    fn write(&mut self, text: &[u8]) -> Result<()> {
        self.offset += text.len() as u64;
        let encoded = self.wide.map(|wide| wide.encode(text));
        let bytes = encoded.as_deref().unwrap_or(text);
        self.digester.update(bytes);
        let Some(container) = &mut self.container else {
            return Ok(self.file.write_all(bytes)?);
        };
        let packed = container.gzip.push(bytes)?;
        container.digester.update(&packed);
        Ok(self.file.write_all(&packed)?)
    }

    fn finish(mut self, sha256: &str) -> Result<W> {
        if self.digester.finish().sha256.as_deref() != Some(sha256) {
            return Err(unavailable(format!(
                "what comes back has another SHA-256, as when zstd made the arrays; {ADVICE}"
            )));
        }
        if let Some(container) = self.container {
            let packed = container.gzip.finish()?;
            container.digester.update(&packed);
            self.file.write_all(&packed)?;
            if container.sha256.is_none() || container.digester.finish().sha256 != container.sha256
            {
                return Err(unavailable(
                    "stock zlib does not reproduce its gzip layer; an output without .gz gets the file inside",
                ));
            }
        }
        self.file.flush()?;
        Ok(self.file)
    }
}
