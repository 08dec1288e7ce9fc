use crate::{
    Codec, MAX_POINTS, Result,
    codec::{
        bytes::Cursor,
        integers::{self, Integers},
        optional::{self, Optional},
    },
};

/// The most rows in a page.
pub const PAGE_ROWS: usize = 1024;

/// What queries need to know of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub stack: usize,
    pub points: usize,
    pub rt: Option<f64>,
}

/// The locations of a page's rows.
pub struct Locator {
    stacks: Integers,
    points: Integers,
    rt: Optional,
}

impl Locator {
    pub fn to_bytes(rows: &[Location], codec: Codec) -> Vec<u8> {
        let mut out = Vec::new();
        integers::write_counts(&mut out, rows.iter().map(|row| row.stack), codec);
        integers::write_counts(&mut out, rows.iter().map(|row| row.points), codec);
        let times: Vec<_> = rows.iter().map(|row| row.rt).collect();
        optional::write(&mut out, &times, &[], codec);
        out
    }

    /// Reads a page of a file that has `stacks` stacks, at least one.
    pub fn parse(bytes: &[u8], rows: usize, stacks: usize) -> Result<Self> {
        let input = &mut Cursor::new(bytes);
        Ok(Self {
            stacks: integers::read_bounded(input, rows, stacks.saturating_sub(1), "a row's stack")?,
            points: integers::read_bounded(input, rows, MAX_POINTS, "a row's point count")?,
            rt: Optional::read(input, rows)?,
        })
    }

    #[inline]
    pub fn get(&self, row: usize) -> Location {
        Location {
            stack: self.stacks.get(row) as usize,
            points: self.points.get(row) as usize,
            rt: self.rt.get(row, None),
        }
    }
}
