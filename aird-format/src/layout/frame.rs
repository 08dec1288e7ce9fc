//! The header, the footer, and the checksum that closes every part between them.

use std::{borrow::Cow, ops::Range};

use byteorder::{ByteOrder, LittleEndian};

use crate::{
    ByteSource, Error, Index, Result,
    codec::{bytes::Cursor, compress},
};

/// The high bit and the line ends reveal a transfer in text mode.
pub const MAGIC: [u8; 8] = *b"\x89AIRD\r\n\x1a";
const END_MAGIC: [u8; 8] = *b"AIRD END";
pub const VERSION: u32 = 1;
pub const HEADER_BYTES: u64 = 16;
pub const FOOTER_BYTES: u64 = 28;
pub const CHECKSUM_BYTES: u64 = 4;
pub const MAX_BLOCKS: usize = 1 << 16;
const MAX_INDEX_BYTES: usize = 1 << 25;

/// Bytes of the file that end in their own checksum.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Part {
    pub offset: u64,
    pub length: u64,
}

impl Part {
    pub fn range(self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.length)
    }

    /// Checks the part and hands its payload to `parse`; `what` names it in errors.
    pub fn read<T>(
        self,
        source: &dyn ByteSource,
        what: &str,
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let bytes: Result<Cow<[u8]>> = source.read(self.range());
        bytes
            .and_then(|bytes| parse(payload(&bytes)?))
            .map_err(|error| error.at(format_args!("{what} at byte {}", self.offset)))
    }
}

/// Appends the checksum that makes `bytes` a part.
pub fn seal(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn payload(part: &[u8]) -> Result<&[u8]> {
    // The checksum of nothing is 0, so four zeroed bytes would pass as an empty part.
    let (payload, stated) = part
        .split_last_chunk()
        .filter(|(payload, _)| !payload.is_empty())
        .ok_or_else(|| Error::corrupt("it is too short to hold a checksum"))?;
    let (stated, found) = (u32::from_le_bytes(*stated), crc32fast::hash(payload));
    // A fuzzer could not otherwise get any change past this point.
    if stated != found && !cfg!(fuzzing) {
        return Err(Error::corrupt(format!(
            "the checksum is {found:08x}, not {stated:08x}: the file is damaged"
        )));
    }
    Ok(payload)
}

pub fn header() -> Vec<u8> {
    seal([&MAGIC[..], &VERSION.to_le_bytes()].concat())
}

pub fn footer(index: Part) -> Vec<u8> {
    let mut footer = seal([index.offset.to_le_bytes(), index.length.to_le_bytes()].concat());
    footer.extend(END_MAGIC);
    footer
}

pub fn write_index(index: &Index) -> Result<Vec<u8>> {
    let json = serde_json::to_vec(index).map_err(Error::invalid)?;
    if json.len() > MAX_INDEX_BYTES {
        return Err(Error::limit(format!(
            "the index takes {} bytes; the limit is {MAX_INDEX_BYTES}",
            json.len()
        )));
    }
    let mut bytes = Vec::new();
    compress::write(&mut bytes, &json, index.codec);
    Ok(seal(bytes))
}

/// Checks both ends of a file that starts with [`MAGIC`], and reads the index that they lead to.
pub fn read_index(source: &dyn ByteSource) -> Result<(Index, Part)> {
    let size = source.size();
    let cut_short = || {
        Error::corrupt(format!(
            "the file ends at byte {size} without its footer: it was cut short or has bytes appended"
        ))
    };
    let footer_start = size
        .checked_sub(FOOTER_BYTES)
        .filter(|&start| start >= HEADER_BYTES)
        .ok_or_else(cut_short)?;
    let version = Part {
        offset: 0,
        length: HEADER_BYTES,
    }
    .read(source, "the header", |header| {
        Ok(LittleEndian::read_u32(&header[MAGIC.len()..]))
    })?;
    if version != VERSION {
        return Err(Error::unsupported(format!(
            "the file needs a reader of Aird format version {version}, and this release reads version {VERSION}; upgrade aird"
        )));
    }
    let footer = Part {
        offset: footer_start,
        length: FOOTER_BYTES - END_MAGIC.len() as u64,
    };
    if *source.read(footer.range().end..size)? != END_MAGIC {
        return Err(cut_short());
    }
    let part = footer.read(source, "the footer", |footer| {
        Ok(Part {
            offset: LittleEndian::read_u64(footer),
            length: LittleEndian::read_u64(&footer[8..]),
        })
    })?;
    if part.range().end != footer_start {
        return Err(Error::corrupt(format!(
            "the footer is at byte {footer_start} but belongs at {}: bytes were lost or inserted",
            part.range().end
        )));
    }
    Ok((part.read(source, "the index", parse_index)?, part))
}

fn parse_index(bytes: &[u8]) -> Result<Index> {
    let json = compress::read(&mut Cursor::new(bytes), MAX_INDEX_BYTES)?;
    let index: Index = serde_json::from_slice(&json).map_err(Error::corrupt)?;
    if let Some(feature) = index.requires.first() {
        return Err(Error::unsupported(format!(
            "the file requires the feature {feature:?}, which this release lacks; upgrade aird"
        )));
    }
    if index.blocks.len() > MAX_BLOCKS {
        return Err(Error::limit(format!(
            "it lists {} blocks; the limit is {MAX_BLOCKS}",
            index.blocks.len()
        )));
    }
    Ok(index)
}
