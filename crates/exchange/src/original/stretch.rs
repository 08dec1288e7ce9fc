//! How the source's arrays were deflated, at a cost of a few bytes for each megabyte.
//!
//! Finding zlib's settings is slow, so conversion leaves it to export and records only what export
//! needs to recognise them. A *stretch* is a run of records whose first deflated arrays were all
//! made alike, and so were their second, and so on. For each such rank it has the streams' header
//! and the sum of their CRC-32s. Export tries settings until that sum comes out.

use std::fmt;

use aird_format::Result;

use super::{Fidelity, Model, zlib::Settings};
use crate::{
    array::Compression,
    markup::damaged,
    warnings::{KEPT_AS_TEXT, Notes},
};

/// A stretch ends once it has reached any of these. They bound the work of one wrong guess, and
/// the records that export must hold at once.
pub(super) const MOST_RECORDS: usize = 4096;
pub(super) const ENOUGH_VALUES: usize = 1 << 19;
const ENOUGH_TEXT_BYTES: usize = 1 << 21;

/// One zlib stream, or those of one rank in a stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stream {
    /// The first two bytes.
    pub(super) header: u16,
    /// Known only where conversion looked for them.
    pub(super) settings: Option<Settings>,
    /// The wrapping sum of the CRC-32 of each.
    pub(super) check: u32,
}

/// Collects the zlib streams of one record as it is read.
pub(crate) struct Streams {
    fidelity: Fidelity,
    list: Vec<Stream>,
}

impl Streams {
    pub(crate) fn new(fidelity: Fidelity) -> Self {
        Self {
            fidelity,
            list: Vec::new(),
        }
    }

    /// A copy of an array's bytes as the source has them, if [`Self::add`] will need it.
    pub(crate) fn copy_if_needed(&self, compression: Compression, packed: &[u8]) -> Vec<u8> {
        match (self.fidelity, compression) {
            (Fidelity::ProvenBytes, _) | (Fidelity::Bytes, Compression::Zlib) => packed.to_vec(),
            _ => Vec::new(),
        }
    }

    /// Notes an array that export is to compress, from the bytes that `uncompressed` makes of its
    /// values. False means that export would not get `packed`, so the array's text must be kept.
    pub(crate) fn add(
        &mut self,
        compression: Compression,
        packed: &[u8],
        uncompressed: impl FnOnce() -> Option<Vec<u8>>,
        notes: &mut Notes,
    ) -> bool {
        let Some(mut stream) = Stream::of(packed).filter(|_| compression == Compression::Zlib)
        else {
            let returns = self.fidelity != Fidelity::ProvenBytes
                || uncompressed()
                    .and_then(|bytes| compression.compress(bytes).ok())
                    .as_deref()
                    == Some(packed);
            notes.extend((!returns).then_some(KEPT_AS_TEXT));
            return returns;
        };
        if self.fidelity == Fidelity::ProvenBytes {
            stream.settings = uncompressed().and_then(|bytes| stream.find_settings(&bytes, packed));
            if stream.settings.is_none() {
                notes.push(KEPT_AS_TEXT);
                return false;
            }
        }
        self.list.push(stream);
        true
    }

    pub(super) fn into_list(self) -> Vec<Stream> {
        self.list
    }
}

impl Stream {
    fn of(packed: &[u8]) -> Option<Self> {
        Some(Self {
            header: u16::from_be_bytes(*packed.first_chunk()?),
            settings: None,
            check: crc32fast::hash(packed),
        })
    }

    fn find_settings(self, bytes: &[u8], packed: &[u8]) -> Option<Settings> {
        let header = self.header;
        for (tried, settings) in Settings::candidates(header).into_iter().enumerate() {
            // The first is nearly always right, and most others can be ruled out early.
            let is_possible = tried == 0 || settings.starts_like(header, bytes, packed).ok()?;
            if is_possible && settings.deflate(header, bytes).ok()? == packed {
                return Some(settings);
            }
        }
        None
    }

    fn is_made_like(&self, other: &Self) -> bool {
        self.header == other.header && self.settings == other.settings
    }

    fn parse(text: &str) -> Option<Self> {
        let mut fields = text.split(':');
        Some(Self {
            header: u16::from_str_radix(fields.next()?, 16).ok()?,
            check: u32::from_str_radix(fields.next()?, 16).ok()?,
            settings: match fields.next() {
                Some(settings) => Some(Settings::parse(settings)?),
                None => None,
            },
        })
    }
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Stretch {
    pub(super) records: usize,
    /// By rank among a record's deflated arrays.
    pub(super) streams: Vec<Stream>,
}

impl Stretch {
    /// Parses what `Display` writes.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut words = text.split(' ');
        let records = words.next()?.parse().ok()?;
        let streams: Vec<Stream> = words.map(Stream::parse).collect::<Option<_>>()?;
        let is_possible =
            (1..=MOST_RECORDS).contains(&records) && streams.len() <= aird_format::MAX_ARRAYS + 2;
        is_possible.then_some(Self { records, streams })
    }
}

impl fmt::Display for Stretch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.records)?;
        for stream in &self.streams {
            write!(f, " {:04x}:{:08x}", stream.header, stream.check)?;
            if let Some(settings) = stream.settings {
                write!(f, ":{settings}")?;
            }
        }
        Ok(())
    }
}

/// Cuts a source's records into stretches.
#[derive(Default)]
pub(super) struct Stretches {
    closed: Vec<Stretch>,
    open: Stretch,
    text_bytes: usize,
    values: usize,
}

impl Stretches {
    pub(super) fn add(&mut self, streams: &[Stream], text_bytes: usize, values: usize) {
        let mut pairs = self.open.streams.iter().zip(streams);
        if !pairs.all(|(earlier, own)| earlier.is_made_like(own)) {
            self.close();
        }
        for (rank, own) in streams.iter().enumerate() {
            match self.open.streams.get_mut(rank) {
                Some(sum) => sum.check = sum.check.wrapping_add(own.check),
                None => self.open.streams.push(*own),
            }
        }
        self.open.records += 1;
        self.text_bytes += text_bytes;
        self.values += values;
        if self.open.records == MOST_RECORDS
            || self.text_bytes >= ENOUGH_TEXT_BYTES
            || self.values >= ENOUGH_VALUES
        {
            self.close();
        }
    }

    fn close(&mut self) {
        if self.open.records > 0 {
            self.closed.push(std::mem::take(&mut self.open));
        }
        self.text_bytes = 0;
        self.values = 0;
    }

    pub(super) fn into_list(mut self) -> Vec<Stretch> {
        self.close();
        self.closed
    }
}

/// Compresses the arrays of one record on export.
pub(crate) struct Deflater<'a> {
    /// The streams to imitate, by rank; `None` where any valid stream will do.
    models: Option<&'a [Model]>,
    /// The CRC-32 of each stream that imitated one.
    pub(crate) checks: Vec<u32>,
}

impl<'a> Deflater<'a> {
    pub(crate) fn new(models: Option<&'a [Model]>) -> Self {
        Self {
            models,
            checks: Vec::new(),
        }
    }

    /// Whether that compression gives the source's bytes for the source's values.
    pub(crate) fn is_faithful(&self, compression: Compression) -> bool {
        self.models.is_some() || compression == Compression::None
    }

    pub(crate) fn compress(&mut self, compression: Compression, bytes: Vec<u8>) -> Result<Vec<u8>> {
        let (Some(models), Compression::Zlib) = (self.models, compression) else {
            return compression.compress(bytes);
        };
        let model = models.get(self.checks.len()).ok_or_else(damaged)?;
        let packed = model.guess.deflate(model.header, bytes)?;
        self.checks.push(crc32fast::hash(&packed));
        Ok(packed)
    }
}
