//! A list of integers whose length the reader knows, in the shortest of a few codings.

use super::{
    ans::{self, DecodeTable, Decoder, EncodeTable},
    bins::{self, BIN_COST, Histogram},
    bytes::{Cursor, Put, unknown, zigzag},
    compress::Codec,
    pfor,
};
use crate::Result;

const ZEROS: u8 = 0;
const VARINTS: u8 = 1;
const PFOR: u8 = 2;
const ANS: u8 = 3;
const MAX_ORDER: u8 = 2;
/// Fewer values cannot win back a table or a compressor's framing.
const SHORT: usize = 16;

/// Appends the values, differenced up to twice; what remains is stored relative to a base.
pub fn write(out: &mut Vec<u8>, values: &[i64], codec: Codec) {
    let mut current = values.to_vec();
    let mut best = Candidate::new(0, &current);
    for order in 1..=MAX_ORDER {
        if best.residuals.iter().all(|&residual| residual == 0)
            || values.len() <= usize::from(order)
        {
            break;
        }
        for index in (usize::from(order)..current.len()).rev() {
            current[index] = current[index].wrapping_sub(current[index - 1]);
        }
        let candidate = Candidate::new(order, &current);
        if candidate.bits < best.bits {
            best = candidate;
        }
    }
    if !values.is_empty() {
        best.write(out, codec);
    }
}

struct Candidate {
    order: u8,
    head: Vec<u8>,
    residuals: Vec<i64>,
    histogram: Option<Histogram>,
    bits: f32,
}

impl Candidate {
    fn new(order: u8, differenced: &[i64]) -> Self {
        let (first, rest) = differenced.split_at(usize::from(order));
        let mut sample: Vec<i64> = rest
            .iter()
            .copied()
            .step_by((rest.len() / 32) | 1)
            .collect();
        sample.sort_unstable();
        let base = sample.get(sample.len() / 2).copied().unwrap_or(0);
        let mut head = Vec::new();
        first
            .iter()
            .chain([&base])
            .for_each(|&value| head.put_signed(value));
        let residuals: Vec<i64> = rest.iter().map(|value| value.wrapping_sub(base)).collect();
        let varied = residuals.iter().any(|&residual| residual != 0);
        let histogram = (varied && residuals.len() >= SHORT).then(|| {
            let mut histogram = Histogram::default();
            residuals
                .iter()
                .for_each(|&residual| histogram.add(bins::cell(residual)));
            histogram
        });
        let varint_bits = || {
            residuals
                .iter()
                .map(|&residual| ((zigzag(residual) | 1).ilog2() / 7 + 1) as f32 * 8.0)
                .sum()
        };
        let body = match &histogram {
            Some(histogram) => histogram.cost(BIN_COST),
            None if varied => varint_bits(),
            None => 0.0,
        };
        Self {
            order,
            bits: body + head.len() as f32 * 8.0,
            head,
            residuals,
            histogram,
        }
    }

    fn write(&self, out: &mut Vec<u8>, codec: Codec) {
        let mut best = (ZEROS, Vec::new());
        if self.residuals.iter().any(|&residual| residual != 0) {
            best.0 = VARINTS;
            self.residuals
                .iter()
                .for_each(|&residual| best.1.put_signed(residual));
        }
        if let Some(histogram) = &self.histogram {
            let bins = histogram.bins();
            let mut coded = Vec::new();
            let mut stream = Vec::new();
            bins::write(&mut coded, &bins);
            let choices = vec![0; self.residuals.len()];
            ans::encode(
                &mut stream,
                &self.residuals,
                &choices,
                &[EncodeTable::new(&bins)],
            );
            coded.put_bytes(&stream);
            let mut packed = Vec::new();
            if repeats(&self.residuals) {
                pfor::write(&mut packed, &self.residuals, codec);
            }
            for other in [(ANS, coded), (PFOR, packed)] {
                if (1..best.1.len()).contains(&other.1.len()) {
                    best = other;
                }
            }
        }
        out.push(best.0 << 2 | self.order);
        out.extend(&self.head);
        out.extend(best.1);
    }
}

/// Whether a stretch from the middle occurs earlier too, as it does in cyclic acquisitions.
fn repeats(values: &[i64]) -> bool {
    let (earlier, later) = values.split_at(values.len() / 2);
    earlier.windows(4).any(|window| later.starts_with(window))
}

/// A list as it was read. Most lists of metadata repeat one value, and then take no memory.
pub enum Integers {
    Same(i64),
    Each(Vec<i64>),
}

impl Integers {
    #[inline]
    pub fn get(&self, place: usize) -> i64 {
        match self {
            Self::Same(value) => *value,
            Self::Each(values) => values[place],
        }
    }

    pub fn into_vec(self, count: usize) -> Vec<i64> {
        match self {
            Self::Same(value) => vec![value; count],
            Self::Each(values) => values,
        }
    }
}

/// Reads `count` values. The caller answers for `count` being reasonable.
pub fn read(input: &mut Cursor, count: usize) -> Result<Integers> {
    if count == 0 {
        return Ok(Integers::Each(Vec::new()));
    }
    let method = input.u8()?;
    let order = usize::from(method & 3);
    if order > usize::from(MAX_ORDER) || order >= count {
        return Err(unknown("integer coding", method));
    }
    if method == ZEROS << 2 {
        return input.signed().map(Integers::Same);
    }
    input.claim(count.saturating_mul(size_of::<i64>()))?;
    let mut values = Vec::with_capacity(count);
    for _ in 0..order {
        values.push(input.signed()?);
    }
    let base = input.signed()?;
    match method >> 2 {
        ZEROS => values.resize(count, 0),
        VARINTS => {
            for _ in order..count {
                values.push(input.signed()?);
            }
        }
        PFOR => values.extend(pfor::read(input, count - order)?),
        ANS => {
            let tables = [DecodeTable::new(&bins::read(input)?)];
            let mut decoder = Decoder::new(input.bytes()?, &tables);
            values.resize(count, 0);
            decoder.fill(0, &vec![0; count - order], &mut values[order..]);
            decoder.finish()?;
        }
        _ => return Err(unknown("integer coding", method)),
    }
    values[order..]
        .iter_mut()
        .for_each(|value| *value = value.wrapping_add(base));
    for start in (0..order).rev() {
        let mut sum = 0i64;
        for value in &mut values[start..] {
            sum = sum.wrapping_add(*value);
            *value = sum;
        }
    }
    Ok(Integers::Each(values))
}

/// [`write`] for counts and offsets.
pub fn write_counts(out: &mut Vec<u8>, counts: impl IntoIterator<Item = usize>, codec: Codec) {
    write(
        out,
        &counts
            .into_iter()
            .map(|count| count as i64)
            .collect::<Vec<_>>(),
        codec,
    );
}

/// [`read`] for values that must lie in `0..=limit`.
pub fn read_bounded(
    input: &mut Cursor,
    count: usize,
    limit: usize,
    what: &str,
) -> Result<Integers> {
    let values = read(input, count)?;
    let highest = match &values {
        Integers::Same(value) => *value as u64,
        Integers::Each(values) => crate::simd::widest(
            #[inline(always)]
            || (values.iter()).fold(0, |highest, &value| highest.max(value as u64)),
        ),
    };
    super::bytes::bounded(highest as i64, limit, what)?;
    Ok(values)
}

/// [`read_bounded`], with every value spelled out.
pub fn read_counts(
    input: &mut Cursor,
    count: usize,
    limit: usize,
    what: &str,
) -> Result<Vec<usize>> {
    let values = read_bounded(input, count, limit, what)?.into_vec(count);
    Ok(values.into_iter().map(|value| value as usize).collect())
}
