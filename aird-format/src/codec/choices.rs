//! A list of small numbers, each of which sends its row to one of a few shorter lists.

use super::{
    bytes::Cursor,
    integers::{self, Integers},
};
use crate::Result;

#[derive(Default)]
pub struct Choices {
    /// What every row chose, if `rows` is empty.
    only: usize,
    rows: Vec<[u32; 2]>,
}

impl Choices {
    /// Reads `rows` choices of at most `last`. `list_of` names each one's list, whose entry in
    /// `lengths` counts its rows.
    pub fn read(
        input: &mut Cursor,
        (rows, last): (usize, usize),
        what: &str,
        list_of: impl Fn(usize) -> usize,
        lengths: &mut [usize],
    ) -> Result<Self> {
        Ok(match integers::read_bounded(input, rows, last, what)? {
            Integers::Same(only) => {
                lengths[list_of(only as usize)] = rows;
                Self {
                    only: only as usize,
                    rows: Vec::new(),
                }
            }
            Integers::Each(choices) => {
                let placed = |choice: i64| {
                    let length = &mut lengths[list_of(choice as usize)];
                    *length += 1;
                    [choice as u32, *length as u32 - 1]
                };
                Self {
                    only: 0,
                    rows: choices.into_iter().map(placed).collect(),
                }
            }
        })
    }

    /// A row's choice, and its place in its list.
    pub fn get(&self, row: usize) -> (usize, usize) {
        let chosen = |&[choice, place]: &[u32; 2]| (choice as usize, place as usize);
        self.rows.get(row).map_or((self.only, row), chosen)
    }
}
