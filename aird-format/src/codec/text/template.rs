//! Sorts strings into templates: those that are the same but for their numbers share one.

use super::MAX_SLOTS;
use crate::codec::number;

/// How many recent templates a string is tried against before it starts its own.
const CANDIDATES: usize = 64;

/// Strings that differ only in their numbers.
pub struct Template<'a> {
    /// The text around the numbers: one more piece than there are numbers.
    pieces: Vec<&'a [u8]>,
    pub rows: Vec<usize>,
    /// The numbers of each row in turn.
    numbers: Vec<&'a [u8]>,
}

/// A template with the numbers that never change folded into its pieces.
pub struct Varying<'a> {
    /// One more than there are columns.
    pub pieces: Vec<Vec<u8>>,
    /// For each number that changes, its text in each row.
    pub columns: Vec<Vec<&'a [u8]>>,
}

impl<'a> Template<'a> {
    /// Sorts `texts` into templates, and says which each one went to.
    pub fn gather(texts: &[&'a [u8]]) -> (Vec<Self>, Vec<usize>) {
        let mut templates: Vec<Self> = Vec::new();
        // The latest to be used comes first.
        let mut recent: Vec<usize> = Vec::new();
        let mut choices = Vec::with_capacity(texts.len());
        for (row, text) in texts.iter().enumerate() {
            let choice = match recent
                .iter()
                .position(|&index| templates[index].adopt(row, text))
            {
                Some(place) => recent.remove(place),
                None => {
                    templates.push(Self::new(row, text));
                    templates.len() - 1
                }
            };
            recent.insert(0, choice);
            recent.truncate(CANDIDATES);
            choices.push(choice);
        }
        (templates, choices)
    }

    fn new(row: usize, text: &'a [u8]) -> Self {
        let numbers: Vec<&[u8]> = number::all(text).take(MAX_SLOTS + 1).collect();
        if numbers.len() > MAX_SLOTS {
            return Self {
                pieces: vec![text],
                rows: vec![row],
                numbers: Vec::new(),
            };
        }
        let mut pieces = Vec::new();
        let mut rest = text;
        for number in &numbers {
            let start = rest.iter().position(u8::is_ascii_digit).unwrap_or(0);
            pieces.push(&rest[..start]);
            rest = &rest[start + number.len()..];
        }
        pieces.push(rest);
        Self {
            pieces,
            rows: vec![row],
            numbers,
        }
    }

    /// Takes `text` in if it has this template's pieces.
    fn adopt(&mut self, row: usize, text: &'a [u8]) -> bool {
        let kept = self.numbers.len();
        let fits = self.take_numbers(text).is_some();
        if fits {
            self.rows.push(row);
        } else {
            self.numbers.truncate(kept);
        }
        fits
    }

    /// Appends the numbers between the pieces of `text`, up to where it stops fitting if it does.
    fn take_numbers(&mut self, text: &'a [u8]) -> Option<()> {
        let mut rest = text.strip_prefix(self.pieces[0])?;
        for piece in &self.pieces[1..] {
            if !rest.first()?.is_ascii_digit() {
                return None;
            }
            let (number, after) = rest.split_at(number::length(rest));
            self.numbers.push(number);
            rest = after.strip_prefix(*piece)?;
        }
        rest.is_empty().then_some(())
    }

    /// The pieces with the constant numbers folded in, and a column for each of the others.
    pub fn varying(&self) -> Varying<'a> {
        let slots = self.pieces.len() - 1;
        let mut pieces = Vec::new();
        let mut columns = Vec::new();
        let mut piece = self.pieces[0].to_vec();
        for (slot, after) in self.pieces[1..].iter().enumerate() {
            let column = self.numbers[slot..].iter().copied().step_by(slots);
            if column.clone().all(|number| number == self.numbers[slot]) {
                piece.extend_from_slice(self.numbers[slot]);
            } else {
                pieces.push(std::mem::take(&mut piece));
                columns.push(column.collect());
            }
            piece.extend_from_slice(after);
        }
        pieces.push(piece);
        Varying { pieces, columns }
    }
}
