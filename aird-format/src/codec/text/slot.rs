//! One number of a template, through all the strings that use the template.
//!
//! Each string has a *code* for it, which says where the value comes from and in which style it is
//! printed. Only values that no hint supplies are stored.

use crate::{
    Result,
    codec::{
        bytes::{Cursor, Put},
        choices::Choices,
        compress::Codec,
        floats::{self, Floats},
        integers,
        number::{self, Style},
    },
};

/// The code of a number that no style prints; the others are a style and a bit for "hinted".
const LITERAL: usize = 2 * (Style::MAX as usize + 1);
/// How many rows the choice of a hint looks at.
const PROBES: usize = 12;

/// A slot as it is read.
pub struct Slot {
    /// Which of a string's hints the hinted codes print.
    hint: usize,
    /// The codes in use, and each row's among them.
    codes: Vec<usize>,
    rows: Choices,
    stored: Floats,
    literals: Vec<Vec<u8>>,
}

/// Where a number's value comes from.
enum Origin {
    /// The slot's list of floats.
    Stored,
    /// The string's hint.
    Hinted,
    /// Its own text, which no style prints.
    Literal,
}

impl Origin {
    fn of(code: usize) -> Self {
        match code {
            LITERAL => Self::Literal,
            _ if code % 2 == 1 => Self::Hinted,
            _ => Self::Stored,
        }
    }
}

fn prints_as(number: &[u8], style: Style, value: f64, scratch: &mut Vec<u8>) -> bool {
    scratch.clear();
    style.print(scratch, value);
    scratch == number
}

/// The hint that explains the most characters in a few rows.
fn choose_hint(numbers: &[&[u8]], hints: &[&[f64]]) -> Option<usize> {
    let mut scores = vec![0; hints[0].len()];
    let mut scratch = Vec::new();
    let mut characters = 0;
    for (number, hints) in numbers
        .iter()
        .zip(hints)
        .step_by((numbers.len() / PROBES) | 1)
    {
        characters += number.len();
        let Some((style, value)) = Style::of(number).zip(number::parse(number)) else {
            continue;
        };
        for (score, &hint) in scores.iter_mut().zip(*hints) {
            // Printing is slow, so a hint that is far off is not tried.
            let is_near = (hint.abs() - value).abs() <= 0.5 + value * 1e-3;
            if is_near && prints_as(number, style, hint, &mut scratch) {
                *score += number.len();
            }
        }
    }
    let best = (0..scores.len()).rev().max_by_key(|&hint| scores[hint])?;
    // A hint that seldom fits would only add to the codes.
    (scores[best] * 3 > characters).then_some(best)
}

/// Finds each number's code, and keeps what the code does not supply.
struct Coder<'a> {
    stored: Vec<f64>,
    literals: &'a mut Vec<u8>,
    scratch: Vec<u8>,
}

impl Coder<'_> {
    fn code(&mut self, number: &[u8], hint: Option<f64>) -> usize {
        if let Some(style) = Style::of(number) {
            let stored_code = usize::from(style.0) * 2;
            if let Some(hint) = hint
                && prints_as(number, style, hint, &mut self.scratch)
            {
                return stored_code + 1;
            }
            if let Some(value) = number::parse(number)
                && prints_as(number, style, value, &mut self.scratch)
            {
                self.stored.push(value);
                return stored_code;
            }
        }
        self.literals.put_bytes(number);
        LITERAL
    }
}

/// Codes are far apart, so they are listed once and then referred to by rank.
fn write_codes(out: &mut Vec<u8>, codes: &[usize], codec: Codec) {
    let mut distinct = codes.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    out.put_count(distinct.len() - 1);
    for &code in &distinct {
        out.put_count(code);
    }
    let ranks = codes
        .iter()
        .map(|code| distinct.partition_point(|other| other < code));
    integers::write_counts(out, ranks, codec);
}

impl Slot {
    /// Appends a slot with one number, and one row of hints, for each string.
    pub fn write(
        out: &mut Vec<u8>,
        literals: &mut Vec<u8>,
        numbers: &[&[u8]],
        hints: &[&[f64]],
        codec: Codec,
    ) {
        let hint = choose_hint(numbers, hints);
        let mut coder = Coder {
            stored: Vec::new(),
            literals,
            scratch: Vec::new(),
        };
        let mut codes = Vec::with_capacity(numbers.len());
        for (number, hints) in numbers.iter().zip(hints) {
            codes.push(coder.code(number, hint.map(|hint| hints[hint])));
        }
        out.push(hint.unwrap_or(0) as u8);
        write_codes(out, &codes, codec);
        floats::write(out, &coder.stored, codec);
    }

    /// Reads the slot of a template that `rows` strings use. Its literals come from `text`.
    pub fn read(input: &mut Cursor, text: &mut Cursor, rows: usize) -> Result<Self> {
        let hint = usize::from(input.u8()?);
        let last = input.count(rows, "a style count")?;
        let codes = (0..=last)
            .map(|_| input.count(LITERAL, "a number's style"))
            .collect::<Result<Vec<_>>>()?;
        // How many rows have each origin.
        let mut counts = [0; 3];
        let origin = |rank| Origin::of(codes[rank]) as usize;
        let rows = Choices::read(input, (rows, last), "a style's rank", origin, &mut counts)?;
        let stored = Floats::read(input, counts[Origin::Stored as usize])?;
        input.claim(counts[Origin::Literal as usize] * size_of::<Vec<u8>>())?;
        let literals = (0..counts[Origin::Literal as usize])
            .map(|_| Ok(text.bytes()?.to_vec()))
            .collect::<Result<_>>()?;
        Ok(Self {
            hint,
            codes,
            rows,
            stored,
            literals,
        })
    }

    /// Appends the number of one of those strings.
    pub fn print(&self, out: &mut Vec<u8>, row: usize, hints: &[f64]) {
        let (rank, place) = self.rows.get(row);
        let style = Style((self.codes[rank] / 2) as u16);
        match Origin::of(self.codes[rank]) {
            Origin::Stored => style.print(out, self.stored.get(place)),
            Origin::Hinted => style.print(out, hints.get(self.hint).copied().unwrap_or(0.0)),
            Origin::Literal => out.extend_from_slice(&self.literals[place]),
        }
    }
}
