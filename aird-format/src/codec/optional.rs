//! A list of floats with gaps, whose values may also repeat those of a list already stored.

use super::{
    bytes::Cursor,
    choices::Choices,
    compress::Codec,
    floats::{self, Floats},
    integers,
};
use crate::Result;

const MISSING: usize = 0;
const STORED: usize = 1;
const REPEATED: usize = 2;

pub fn write(out: &mut Vec<u8>, values: &[Option<f64>], like: &[Option<f64>], codec: Codec) {
    let mut stored = Vec::new();
    let state = |(row, value): (usize, &Option<f64>)| match (value, like.get(row)) {
        (None, _) => MISSING,
        (Some(value), Some(Some(other))) if value.to_bits() == other.to_bits() => REPEATED,
        (Some(value), _) => {
            stored.push(*value);
            STORED
        }
    };
    integers::write_counts(out, values.iter().enumerate().map(state), codec);
    floats::write(out, &stored, codec);
}

pub struct Optional {
    states: Choices,
    stored: Floats,
}

impl Optional {
    pub fn read(input: &mut Cursor, rows: usize) -> Result<Self> {
        let mut counts = [0; REPEATED + 1];
        let what = "a presence flag";
        Ok(Self {
            states: Choices::read(input, (rows, REPEATED), what, |state| state, &mut counts)?,
            stored: Floats::read(input, counts[STORED])?,
        })
    }

    /// A row's value, given what the list that it may repeat has there.
    pub fn get(&self, row: usize, like: Option<f64>) -> Option<f64> {
        match self.states.get(row) {
            (MISSING, _) => None,
            (STORED, place) => Some(self.stored.get(place)),
            _ => like,
        }
    }
}
