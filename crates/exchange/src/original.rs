//! What a source's very bytes need beyond its values and markup.
//!
//! Values and markup give back all of a source but three things: its index, the choices that its
//! compressor made, and any padding at its end. The *original record* holds those, and a hash by
//! which to tell that nothing else is missing. It ends the run's markup; SPEC.md has its grammar.
//!
//! Nothing is ever called the original unless its hash is the recorded one.

mod guess;
mod gzip;
mod index;
mod stretch;
mod writer;
mod zlib;

use std::fmt::Write;

use aird_format::{Error, MAX_MARKUP_BYTES, Result};
use memchr::memmem;

pub(crate) use guess::Model;
pub(crate) use gzip::header_of as gzip_header;
use index::Landmark;
pub(crate) use stretch::{Deflater, Streams};
use stretch::{Stream, Stretch, Stretches};
pub use writer::OriginalWriter;

use crate::{
    Record,
    digest::{from_hex, to_hex},
    frame::Leftovers,
    record::Piece,
};

/// Where the original record starts in a run's markup.
const START: &[u8] = b"\x01O;";

/// How much of a source a [`Reader`](crate::Reader) makes it possible to write again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fidelity {
    /// Its values and its text.
    #[default]
    Text,
    /// Its very bytes, if its arrays are plain or stock zlib made them. This costs next to nothing.
    Bytes,
    /// Its very bytes, whatever made its arrays. Each is encoded again on the spot, which is slow,
    /// and kept as it is if that gives other bytes.
    ProvenBytes,
}

/// A run's markup without its original record.
pub fn without_original(markup: &[u8]) -> &[u8] {
    &markup[..memmem::find(markup, START).unwrap_or(markup.len())]
}

/// The SHA-256 of the source, once gunzipped, if a run's markup records it.
pub fn original_sha256(markup: &[u8]) -> Option<String> {
    Some(Original::find(markup).ok()??.sha256)
}

/// The original record.
#[derive(Debug, Default, PartialEq)]
struct Original {
    /// Of the source, once gunzipped.
    sha256: String,
    /// Empty if the source was not gzipped.
    gzip_header: Vec<u8>,
    /// What followed the end of the document.
    padding: Vec<u8>,
    stretches: Vec<Stretch>,
    /// How many bytes of the frame's text follow the index.
    after_index: usize,
    /// The template of the source's index; empty if it had none.
    index: Vec<u8>,
}

impl Original {
    fn to_bytes(&self) -> Vec<u8> {
        let mut text = format!("sha256 {}\n", self.sha256);
        for (key, bytes) in [("gzip", &self.gzip_header), ("padding", &self.padding)] {
            if !bytes.is_empty() {
                let _ = writeln!(text, "{key} {}", to_hex(bytes));
            }
        }
        for stretch in &self.stretches {
            let _ = writeln!(text, "stretch {stretch}");
        }
        let _ = writeln!(text, "index {}", self.after_index);
        [START, text.as_bytes(), &self.index].concat()
    }

    /// The record that ends a run's markup, if one does.
    fn find(markup: &[u8]) -> Result<Option<Self>> {
        let Some(record) = markup[without_original(markup).len()..].strip_prefix(START) else {
            return Ok(None);
        };
        Self::parse(record).map(Some).ok_or_else(damaged)
    }

    fn parse(mut rest: &[u8]) -> Option<Self> {
        let mut original = Self::default();
        loop {
            let line = rest.split_off(..=memchr::memchr(b'\n', rest)?)?;
            let (key, value) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
            match key {
                "sha256" => original.sha256 = value.to_owned(),
                "gzip" => original.gzip_header = from_hex(value)?,
                "padding" => original.padding = from_hex(value)?,
                "stretch" => original.stretches.push(Stretch::parse(value)?),
                "index" => {
                    original.after_index = value.parse().ok()?;
                    original.index = rest.to_vec();
                    return Some(original);
                }
                // The hash tells whether a line from a later release mattered.
                _ => {}
            }
        }
    }
}

fn damaged() -> Error {
    Error::corrupt("the record of the source's bytes is damaged")
}

/// What reading one record shows of the source's bytes.
pub(crate) struct Sighting {
    landmark: Option<Landmark>,
    text_bytes: usize,
    streams: Vec<Stream>,
}

impl Sighting {
    pub(crate) fn new(piece: &Piece, streams: Streams) -> Self {
        Self {
            landmark: Landmark::of(&piece.text, piece.offset),
            text_bytes: piece.text.len(),
            streams: streams.into_list(),
        }
    }
}

/// Makes the original record while a source is read.
#[derive(Default)]
pub(crate) struct Recorder {
    landmarks: Vec<Landmark>,
    stretches: Stretches,
}

impl Recorder {
    /// Records must come in the source's order.
    pub(crate) fn add(&mut self, record: &Record, sighting: Sighting) {
        self.landmarks.extend(sighting.landmark);
        let bytes = sighting.text_bytes;
        self.stretches
            .add(&sighting.streams, bytes, record.values());
    }

    /// Appends the record to a run's markup, and says whether there was room for it.
    pub(crate) fn finish(
        self,
        sha256: String,
        gzip_header: Vec<u8>,
        leftovers: Leftovers,
        markup: &mut Vec<u8>,
    ) -> bool {
        let original = Original {
            sha256,
            gzip_header,
            padding: leftovers.padding,
            stretches: self.stretches.into_list(),
            after_index: leftovers.after_index,
            index: index::template(&leftovers.index, &self.landmarks),
        };
        let record = original.to_bytes();
        let fits = !leftovers.overflowed && markup.len() + record.len() <= MAX_MARKUP_BYTES;
        if fits {
            markup.extend(record);
        }
        fits
    }
}
