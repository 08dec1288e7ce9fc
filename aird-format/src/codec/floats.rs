//! A list of floats, exactly, at about the cost of the digits that they were written with.
//!
//! Metadata reaches us as text: decimals, or 32-bit floats printed to some length, perhaps in
//! minutes. A `Form` turns an integer into nearly the value, and a correction gives the rest.

use std::collections::BTreeMap;

use super::{
    bytes::{Cursor, Put, unknown},
    compress::Codec,
    integers::{self, Integers},
};
use crate::{Error, Result};

const DICTIONARY: u8 = 0xff;
const MAX_DIGITS: u8 = 22;
/// Every one of these is exact as an `f64`.
const POWERS_OF_TEN: [f64; MAX_DIGITS as usize + 1] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];
const F32_SHIFT: u32 = 29;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The key is the float's bits without the lowest `digits`.
    Bits,
    /// The key is the value times ten to the `digits`.
    Decimals,
    /// The key counts through the numbers of `digits` significant digits.
    Significant,
    /// The key is a 32-bit float, rounded to `digits` decimals.
    SingleToDecimals,
    /// The key is a 32-bit float, rounded to `digits` significant digits.
    SingleToSignificant,
}

const KINDS: [Kind; 5] = [
    Kind::Bits,
    Kind::Decimals,
    Kind::Significant,
    Kind::SingleToDecimals,
    Kind::SingleToSignificant,
];

#[derive(Clone, Copy)]
struct Form {
    kind: Kind,
    digits: u8,
    in_minutes: bool,
}

/// The number of digits before the point; 0 below 1.
fn whole_digits(value: f64) -> i64 {
    POWERS_OF_TEN.partition_point(|&power| power <= value) as i64
}

/// `value` times ten to the `exponent`, in one rounding.
fn scaled(value: f64, exponent: i64) -> f64 {
    let power = POWERS_OF_TEN[exponent.unsigned_abs().min(MAX_DIGITS.into()) as usize];
    if exponent < 0 {
        value / power
    } else {
        value * power
    }
}

impl Form {
    fn key(self, value: f64) -> i64 {
        let value = if self.in_minutes { value / 60.0 } else { value };
        let digits = i64::from(self.digits);
        match self.kind {
            Kind::Bits => rounded_bits(value, self.digits.into()),
            Kind::Decimals => scaled(value, digits).round_ties_even() as i64,
            Kind::Significant => {
                let whole = whole_digits(value);
                let mantissa = scaled(value, digits - whole).round_ties_even() as i64;
                whole.wrapping_mul(self.decade()).wrapping_add(mantissa)
            }
            Kind::SingleToDecimals | Kind::SingleToSignificant => rounded_bits(value, F32_SHIFT),
        }
    }

    fn value(self, key: i64) -> f64 {
        let digits = i64::from(self.digits);
        let single = f64::from_bits((key << F32_SHIFT) as u64);
        let rounded = |decimals: i64| scaled(scaled(single, decimals).round_ties_even(), -decimals);
        let value = match self.kind {
            Kind::Bits => f64::from_bits((key << self.digits) as u64),
            Kind::Decimals => scaled(key as f64, -digits),
            Kind::Significant => scaled(
                key.rem_euclid(self.decade()) as f64,
                key.div_euclid(self.decade()).wrapping_sub(digits),
            ),
            Kind::SingleToDecimals => rounded(digits),
            Kind::SingleToSignificant => rounded(digits - whole_digits(single)),
        };
        let value = if self.in_minutes { value * 60.0 } else { value };
        // Arithmetic on a NaN gives different bits on different machines.
        if value.is_nan() { 0.0 } else { value }
    }

    fn decade(self) -> i64 {
        10i64.pow(self.digits.min(18).into())
    }

    fn correction(self, value: f64) -> i64 {
        value
            .to_bits()
            .wrapping_sub(self.value(self.key(value)).to_bits()) as i64
    }

    /// Roughly the bits that a sample takes, from the sizes of its steps and corrections.
    fn cost(self, sample: &[f64]) -> u32 {
        let size = |value: i64| 64 - value.unsigned_abs().leading_zeros();
        let steps = sample
            .windows(2)
            .map(|pair| size(self.key(pair[1]).wrapping_sub(self.key(pair[0]))));
        let corrections = sample
            .iter()
            .map(|&value| size(self.correction(value)))
            .map(|bits| bits + 2 * bits.min(1));
        steps.chain(corrections).sum::<u32>() + size(self.key(sample[0])) / 8
    }

    fn choose(values: &[f64]) -> Self {
        let sample: Vec<f64> = values
            .iter()
            .copied()
            .step_by((values.len() / 24) | 1)
            .collect();
        let shift = values
            .iter()
            .fold(1 << 52, |bits, value| bits | value.to_bits())
            .trailing_zeros() as u8;
        let mut best = Self {
            kind: Kind::Bits,
            digits: shift,
            in_minutes: false,
        };
        let mut least = best.cost(&sample);
        for in_minutes in [false, true] {
            for kind in &KINDS[1..] {
                for digits in 0..=17 {
                    let form = Self {
                        kind: *kind,
                        digits,
                        in_minutes,
                    };
                    let close = |value: &&f64| form.correction(**value).unsigned_abs() < 256;
                    if sample.iter().rev().take(6).filter(close).count() * 2 >= sample.len().min(6)
                    {
                        let cost = form.cost(&sample);
                        if cost < least {
                            best = form;
                            least = cost;
                        }
                    }
                }
            }
        }
        best
    }
}

fn rounded_bits(value: f64, shift: u32) -> i64 {
    (value.to_bits() as i64).wrapping_add((1 << shift) >> 1) >> shift
}

pub fn write(out: &mut Vec<u8>, values: &[f64], codec: Codec) {
    if values.is_empty() {
        return;
    }
    let mut direct = Vec::new();
    write_direct(&mut direct, values, codec);
    let mut places: BTreeMap<u64, usize> = BTreeMap::new();
    let mut distinct = Vec::new();
    let indices: Vec<usize> = values
        .iter()
        .map(|&value| {
            *places.entry(value.to_bits()).or_insert_with(|| {
                distinct.push(value);
                distinct.len() - 1
            })
        })
        .collect();
    if distinct.len() > 1 && distinct.len() * 3 < values.len() * 2 {
        let mut listed = vec![DICTIONARY];
        listed.put_count(distinct.len());
        write_direct(&mut listed, &distinct, codec);
        integers::write_counts(&mut listed, indices, codec);
        if listed.len() < direct.len() {
            return out.extend(listed);
        }
    }
    out.extend(direct);
}

fn write_direct(out: &mut Vec<u8>, values: &[f64], codec: Codec) {
    let form = Form::choose(values);
    out.extend([
        (form.kind as u8) << 1 | u8::from(form.in_minutes),
        form.digits,
    ]);
    integers::write(
        out,
        &values
            .iter()
            .map(|&value| form.key(value))
            .collect::<Vec<_>>(),
        codec,
    );
    integers::write(
        out,
        &values
            .iter()
            .map(|&value| form.correction(value))
            .collect::<Vec<_>>(),
        codec,
    );
}

/// A list as it was read. A lookup needs few of its values, so each is worked out when asked for.
pub struct Floats {
    form: Form,
    keys: Integers,
    corrections: Integers,
    /// Each value's place among the keys, where those are a dictionary.
    indices: Option<Integers>,
}

impl Floats {
    pub fn read(input: &mut Cursor, count: usize) -> Result<Self> {
        if count == 0 {
            return Ok(Self {
                form: Form {
                    kind: Kind::Bits,
                    digits: 0,
                    in_minutes: false,
                },
                keys: Integers::Same(0),
                corrections: Integers::Same(0),
                indices: None,
            });
        }
        let method = input.u8()?;
        if method != DICTIONARY {
            return Self::read_direct(input, method, count);
        }
        let size = input.count(count - 1, "a dictionary's size")?.max(1);
        let method = input.u8()?;
        let mut floats = Self::read_direct(input, method, size)?;
        floats.indices = Some(integers::read_bounded(
            input,
            count,
            size - 1,
            "a dictionary index",
        )?);
        Ok(floats)
    }

    fn read_direct(input: &mut Cursor, method: u8, count: usize) -> Result<Self> {
        let kind = *KINDS
            .get(usize::from(method >> 1))
            .ok_or_else(|| unknown("float coding", method))?;
        let form = Form {
            kind,
            digits: input.u8()?,
            in_minutes: method & 1 == 1,
        };
        if form.digits > if kind == Kind::Bits { 52 } else { 17 } {
            return Err(Error::corrupt(format!(
                "a float coding has {} digits",
                form.digits
            )));
        }
        Ok(Self {
            form,
            keys: integers::read(input, count)?,
            corrections: integers::read(input, count)?,
            indices: None,
        })
    }

    pub fn get(&self, place: usize) -> f64 {
        let place = (self.indices.as_ref()).map_or(place, |indices| indices.get(place) as usize);
        let nearly = self.form.value(self.keys.get(place));
        f64::from_bits(
            nearly
                .to_bits()
                .wrapping_add_signed(self.corrections.get(place)),
        )
    }
}

/// Reads `count` values, and works out all of them.
pub fn read(input: &mut Cursor, count: usize) -> Result<Vec<f64>> {
    let floats = Floats::read(input, count)?;
    Ok((0..count).map(|place| floats.get(place)).collect())
}
