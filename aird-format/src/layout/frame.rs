//! The header, the footer, and the checksum that closes every part between them.

use std::{borrow::Cow, ops::Range};

use byteorder::{ByteOrder, LittleEndian};

use crate::{
    ByteSource, Error, Feature, Index, Result,
    codec::{bytes::Cursor, compress},
};

/// The high bit and the line ends reveal a transfer in text mode.
pub const MAGIC: [u8; 8] = *b"\x89AIRD\r\n\x1a";
pub const END_MAGIC: [u8; 8] = *b"AIRD END";
/// The version that is written. Every earlier one is read too.
pub const VERSION: u32 = 2;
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
    pub const HEADER: Self = Self {
        offset: 0,
        length: HEADER_BYTES,
    };

    /// The footer, less its closing magic, of a file of `size` bytes that has room for one.
    pub fn footer(size: u64) -> Option<Self> {
        let offset = size.checked_sub(FOOTER_BYTES)?;
        let length = FOOTER_BYTES - END_MAGIC.len() as u64;
        (offset >= HEADER_BYTES).then_some(Self { offset, length })
    }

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
    let stated = u32::from_le_bytes(*stated);
    let found = crc32fast::hash(payload);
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
    if source.size() < HEADER_BYTES {
        return Err(cut_short(source.size()));
    }
    let version = read_version(source)?;
    let part = read_footer(source)?;
    let footer_start = source.size() - FOOTER_BYTES;
    if *source.read(source.size() - END_MAGIC.len() as u64..source.size())? != END_MAGIC {
        return Err(cut_short(source.size()));
    }
    if part.range().end != footer_start {
        return Err(Error::corrupt(format!(
            "the footer is at byte {footer_start} but belongs at {}: bytes were lost or inserted",
            part.range().end
        )));
    }
    let index = part.read(source, "the index", parse_index)?;
    if index.version != version {
        return Err(Error::corrupt(format!(
            "the header states version {version}, and the index {}",
            index.version
        )));
    }
    Ok((index, part))
}

/// The version in the header, if this release reads it.
pub fn read_version(source: &dyn ByteSource) -> Result<u32> {
    let version = Part::HEADER.read(source, "the header", |header| {
        Ok(LittleEndian::read_u32(&header[MAGIC.len()..]))
    })?;
    check_version(version)?;
    Ok(version)
}

fn check_version(version: u32) -> Result<()> {
    if !(1..=VERSION).contains(&version) {
        return Err(Error::unsupported(format!(
            "the file needs a reader of Aird format version {version}, and this release reads versions 1 to {VERSION}; upgrade aird"
        )));
    }
    Ok(())
}

/// Where the footer says that the index is.
pub fn read_footer(source: &dyn ByteSource) -> Result<Part> {
    let size = source.size();
    let footer = Part::footer(size).ok_or_else(|| cut_short(size))?;
    let index = footer.read(source, "the footer", |footer| {
        Ok(Part {
            offset: LittleEndian::read_u64(footer),
            length: LittleEndian::read_u64(&footer[8..]),
        })
    });
    if index.is_err() && *source.read(footer.range().end..size)? != END_MAGIC {
        return Err(cut_short(size));
    }
    index
}

fn cut_short(size: u64) -> Error {
    Error::corrupt(format!(
        "the file ends at byte {size} without its footer: it was cut short or has bytes appended"
    ))
}

/// Reads the payload of an index, and refuses a file that this release cannot read.
pub fn parse_index(bytes: &[u8]) -> Result<Index> {
    parse_index_json(&compress::read(&mut Cursor::new(bytes), MAX_INDEX_BYTES)?)
}

/// The same for the index as plain JSON.
pub fn parse_index_json(json: &[u8]) -> Result<Index> {
    let index: Index = serde_json::from_slice(json).map_err(Error::corrupt)?;
    check_version(index.version)?;
    Feature::check(&index.requires)?;
    if index.blocks.len() > MAX_BLOCKS {
        return Err(Error::limit(format!(
            "it lists {} blocks; the limit is {MAX_BLOCKS}",
            index.blocks.len()
        )));
    }
    Ok(index)
}
