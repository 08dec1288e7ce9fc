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

/// One number of a template, in each string that uses the template.
pub struct Slot {
    hint: usize,
    /// The codes in use, and each row's among them.
    codes: Vec<usize>,
    rows: Choices,
    stored: Floats,
    literals: Vec<Vec<u8>>,
}

/// Where a number's value comes from.
enum Origin {
    Stored,
    Hinted,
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
            if (hint.abs() - value).abs() <= 0.5 + value * 1e-3
                && prints_as(number, style, hint, &mut scratch)
            {
                *score += number.len();
            }
        }
    }
    let best = (0..scores.len()).rev().max_by_key(|&hint| scores[hint])?;
    (scores[best] * 3 > characters).then_some(best)
}

impl Slot {
    pub fn write(
        out: &mut Vec<u8>,
        literals: &mut Vec<u8>,
        numbers: &[&[u8]],
        hints: &[&[f64]],
        codec: Codec,
    ) {
        let hint = choose_hint(numbers, hints);
        let (mut stored, mut scratch) = (Vec::new(), Vec::new());
        let codes = numbers.iter().zip(hints).map(|(number, hints)| {
            if let Some(style) = Style::of(number) {
                if hint.is_some_and(|hint| prints_as(number, style, hints[hint], &mut scratch)) {
                    return usize::from(style.0) * 2 + 1;
                }
                if let Some(value) = number::parse(number)
                    .filter(|&value| prints_as(number, style, value, &mut scratch))
                {
                    stored.push(value);
                    return usize::from(style.0) * 2;
                }
            }
            literals.put_bytes(number);
            LITERAL
        });
        // Codes are far apart, so they are listed once and then referred to by rank.
        let codes: Vec<usize> = codes.collect();
        let mut distinct = codes.clone();
        distinct.sort_unstable();
        distinct.dedup();
        out.push(hint.unwrap_or(0) as u8);
        out.put_count(distinct.len() - 1);
        distinct.iter().for_each(|&code| out.put_count(code));
        integers::write_counts(
            out,
            codes
                .iter()
                .map(|code| distinct.partition_point(|other| other < code)),
            codec,
        );
        floats::write(out, &stored, codec);
    }

    pub fn read(input: &mut Cursor, text: &mut Cursor, rows: usize) -> Result<Self> {
        let hint = usize::from(input.u8()?);
        let last = input.count(rows, "a style count")?;
        let codes = (0..=last)
            .map(|_| input.count(LITERAL, "a number's style"))
            .collect::<Result<Vec<_>>>()?;
        let (mut counts, origin) = ([0; 3], |rank| Origin::of(codes[rank]) as usize);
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
