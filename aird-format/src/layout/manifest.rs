//! Manifests: short lists of the parts that follow them.
//!
//! From the header on, each manifest leads to the next, so a file can be read from the front when
//! its end is gone. Together they say all that the catalog does. A whole file is read without them.

use byteorder::{ByteOrder, LittleEndian};

use super::{CHECKSUM_BYTES, MAX_BLOCKS, PAGE_ROWS, Part, seal};
use crate::{
    ByteSource, Result,
    codec::bytes::{Cursor, Put, unknown},
};

/// A manifest starts with its own length.
const LENGTH_BYTES: usize = 4;
/// No part comes near this, and no sum of such lengths overflows.
const MAX_LENGTH: usize = u32::MAX as usize;

const END: u8 = 0;
const INDEX: u8 = 1;
const RECIPE: u8 = 2;
const STACK: u8 = 3;
const PAGE: u8 = 4;
const MARKUP: u8 = 5;
const SECTION: u8 = 6;

/// The two kinds of record, each of which has its own pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    Spectrum,
    Chromatogram,
}

/// One line of a manifest: what the next bytes of the file are. Lengths include checksums.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    /// The index of the run without its records: its features, precision and description.
    Index { length: u64 },
    /// The next recipe.
    Recipe { length: u64 },
    /// A directory and its tiles.
    Stack {
        number: usize,
        /// Absent for chromatograms.
        block: Option<usize>,
        recipe: usize,
        directory: u64,
        tiles: u64,
    },
    /// The locator and the details of the next page of a kind.
    Page {
        kind: RecordKind,
        rows: usize,
        locator: u64,
        details: u64,
    },
    /// The markup of an earlier page.
    Markup {
        kind: RecordKind,
        page: usize,
        length: u64,
    },
    /// A section of the index.
    Section { name: String, length: u64 },
    /// No manifest follows: every record has been listed.
    End,
}

impl Entry {
    /// How many bytes of the file the entry stands for.
    pub fn length(&self) -> u64 {
        match *self {
            Self::Index { length }
            | Self::Recipe { length }
            | Self::Markup { length, .. }
            | Self::Section { length, .. } => length,
            Self::Stack {
                directory, tiles, ..
            } => directory + tiles,
            Self::Page {
                locator, details, ..
            } => locator + details,
            Self::End => 0,
        }
    }

    fn write(&self, out: &mut Vec<u8>) {
        let mut put = |code: u8, numbers: &[u64]| {
            out.push(code);
            numbers.iter().for_each(|&number| out.put_varint(number));
        };
        match *self {
            Self::End => put(END, &[]),
            Self::Index { length } => put(INDEX, &[length]),
            Self::Recipe { length } => put(RECIPE, &[length]),
            Self::Stack {
                number,
                block,
                recipe,
                directory,
                tiles,
            } => {
                let block = block.map_or(0, |block| block as u64 + 1);
                put(
                    STACK,
                    &[number as u64, block, recipe as u64, directory, tiles],
                );
            }
            Self::Page {
                kind,
                rows,
                locator,
                details,
            } => put(PAGE, &[kind as u64, rows as u64, locator, details]),
            Self::Markup { kind, page, length } => put(MARKUP, &[kind as u64, page as u64, length]),
            Self::Section { ref name, length } => {
                put(SECTION, &[length]);
                out.put_bytes(name.as_bytes());
            }
        }
    }

    fn read(input: &mut Cursor, most_stacks: usize) -> Result<Self> {
        Ok(match input.u8()? {
            END => Self::End,
            INDEX => Self::Index {
                length: read_length(input)?,
            },
            RECIPE => Self::Recipe {
                length: read_length(input)?,
            },
            STACK => Self::Stack {
                number: input.count(most_stacks, "a stack's number")?,
                block: input.count(MAX_BLOCKS, "a stack's block")?.checked_sub(1),
                recipe: input.count(MAX_LENGTH, "a stack's recipe")?,
                directory: read_length(input)?,
                tiles: read_length(input)?,
            },
            PAGE => Self::Page {
                kind: read_kind(input)?,
                rows: input.count(PAGE_ROWS, "a page's row count")?,
                locator: read_length(input)?,
                details: read_length(input)?,
            },
            MARKUP => Self::Markup {
                kind: read_kind(input)?,
                page: input.count(MAX_LENGTH, "a page's number")?,
                length: read_length(input)?,
            },
            SECTION => Self::Section {
                length: read_length(input)?,
                name: input.string()?,
            },
            code => return Err(unknown("manifest entry", code)),
        })
    }
}

fn read_length(input: &mut Cursor) -> Result<u64> {
    Ok(input.count(MAX_LENGTH, "a part's length")? as u64)
}

fn read_kind(input: &mut Cursor) -> Result<RecordKind> {
    let kinds = [RecordKind::Spectrum, RecordKind::Chromatogram];
    Ok(kinds[input.count(1, "a kind of record")?])
}

/// The part that lists `entries`.
pub fn write_manifest<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Vec<u8> {
    let mut out = vec![0; LENGTH_BYTES];
    entries.into_iter().for_each(|entry| entry.write(&mut out));
    let length = out.len() as u64 + CHECKSUM_BYTES;
    LittleEndian::write_u32(&mut out, length as u32);
    seal(out)
}

/// The manifest that starts at `offset`, going by its stated length.
pub fn manifest_at(source: &dyn ByteSource, offset: u64) -> Result<Part> {
    let length = source.read(offset..offset.saturating_add(LENGTH_BYTES as u64))?;
    Ok(Part {
        offset,
        length: LittleEndian::read_u32(&length).into(),
    })
}

/// The entries in a manifest's payload, none of which may number a stack above `most_stacks`.
pub fn parse_manifest(bytes: &[u8], most_stacks: usize) -> Result<Vec<Entry>> {
    let input = &mut Cursor::new(bytes);
    input.take(LENGTH_BYTES)?;
    let mut entries = Vec::new();
    while input.remaining() > 0 {
        entries.push(Entry::read(input, most_stacks)?);
    }
    Ok(entries)
}
