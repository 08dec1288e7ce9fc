use crate::{
    Codec, MAX_POINTS, Result,
    codec::{bytes::Cursor, floats, integers},
};

/// The most rows in a page.
pub const PAGE_ROWS: usize = 1024;

/// The columns of a page that queries need: each row's stack, point count and time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Locator {
    pub stacks: Vec<usize>,
    pub points: Vec<usize>,
    pub rt: Vec<Option<f64>>,
}

impl Locator {
    pub fn to_bytes(&self, codec: Codec) -> Vec<u8> {
        let mut out = Vec::new();
        integers::write_counts(&mut out, self.stacks.iter().copied(), codec);
        integers::write_counts(&mut out, self.points.iter().copied(), codec);
        floats::write_optional(&mut out, &self.rt, &[], codec);
        out
    }

    /// Reads a page of a file that has `stacks` stacks, at least one.
    pub fn parse(bytes: &[u8], rows: usize, stacks: usize) -> Result<Self> {
        let input = &mut Cursor::new(bytes);
        Ok(Self {
            stacks: integers::read_counts(input, rows, stacks.saturating_sub(1), "a row's stack")?,
            points: integers::read_counts(input, rows, MAX_POINTS, "a row's point count")?,
            rt: floats::read_optional(input, rows, &[])?,
        })
    }
}
