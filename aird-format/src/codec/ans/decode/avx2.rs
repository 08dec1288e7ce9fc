//! Decodes half the states' values at a time, where none of them takes more than 32 bits.
#![allow(unsafe_code)]

use std::{arch::x86_64::*, hint::black_box, mem::transmute};

use super::{DecodeTable, Decoder, STATES};
use crate::codec::bins::{TOTAL_WEIGHT, WEIGHT_BITS};

const LANES: usize = 8;
const ROUND: usize = 2 * LANES;
/// Eight values of 32 bits, and a word more for those that straddle two.
const WINDOW: usize = LANES * 4 + 4;

/// Decodes rounds until one has too wide a value; returns the values done.
#[target_feature(enable = "avx2,bmi2")]
pub fn vectors(
    decoder: &mut Decoder,
    first_table: usize,
    choices: &[u8],
    values: &mut [i64],
) -> usize {
    let tables = &decoder.tables[first_table..];
    // SAFETY: the types have one size, and any bits are valid in both.
    let [mut front, mut back, mut third, mut fourth]: [__m256i; 4] =
        unsafe { transmute(decoder.states) };
    let mut position = decoder.position;
    let mut done = 0;
    let mut tail = [0; 2 * WINDOW];
    for (choices, values) in choices
        .as_chunks::<ROUND>()
        .0
        .iter()
        .zip(values.as_chunks_mut::<ROUND>().0)
    {
        let rest = decoder.bytes.get(position / 8..).unwrap_or_default();
        let bytes = rest.first_chunk().unwrap_or_else(|| {
            tail = [0; 2 * WINDOW];
            tail[..rest.len()].copy_from_slice(rest);
            &tail
        });
        let choices = choices.as_chunks::<LANES>().0;
        let first = Entries::gather(tables, choices[0], front);
        let second = Entries::gather(tables, choices[1], back);
        let too_wide = _mm256_cmpgt_epi32(
            _mm256_max_epi32(first.lengths, second.lengths),
            _mm256_set1_epi32(32),
        );
        if _mm256_testz_si256(too_wide, too_wide) == 0 {
            break;
        }
        let values = values.as_chunks_mut::<LANES>().0;
        let (middle, end);
        (front, middle) = first.read(bytes, position % 8, &mut values[0]);
        (back, end) = second.read(bytes, middle, &mut values[1]);
        position = position / 8 * 8 + end;
        done += ROUND;
        (front, back, third, fourth) = (third, fourth, front, back);
    }
    // SAFETY: as above.
    decoder.states =
        unsafe { transmute::<[__m256i; 4], [u32; STATES]>([front, back, third, fourth]) };
    decoder.position = position;
    done
}

/// Eight entries of [`DecodeTable`], partly unpacked.
struct Entries {
    packed: __m256i,
    bits: __m256i,
    shifts: __m256i,
    lengths: __m256i,
}

impl Entries {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn gather(tables: &[DecodeTable], choices: [u8; LANES], states: __m256i) -> Self {
        let last = _mm256_set1_epi32(
            tables
                .len()
                .checked_sub(1)
                .expect("a choice names a table")
                .min(255) as i32,
        );
        let choices = _mm256_min_epi32(
            _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(choices))),
            last,
        );
        let states = _mm256_and_si256(states, _mm256_set1_epi32(TOTAL_WEIGHT as i32 - 1));
        let places = _mm256_or_si256(_mm256_slli_epi32::<{ WEIGHT_BITS as i32 }>(choices), states);
        // SAFETY: the types have one size, and any bits are valid in both.
        let places: [u32; LANES] = unsafe { transmute(places) };
        // Plain loads, with the places passed through memory, measured faster than a gather.
        let places = black_box(&places);
        // SAFETY: a table is `TOTAL_WEIGHT` words and nothing else. Each choice was just capped at
        // the last table, and each state masked to below `TOTAL_WEIGHT`.
        let entry =
            |lane: usize| unsafe { *tables.as_ptr().cast::<i32>().add(places[lane] as usize) };
        let packed = _mm256_setr_epi32(
            entry(0),
            entry(1),
            entry(2),
            entry(3),
            entry(4),
            entry(5),
            entry(6),
            entry(7),
        );
        let lengths = _mm256_and_si256(packed, _mm256_set1_epi32(255));
        let shifts = _mm256_and_si256(_mm256_srli_epi32::<8>(packed), _mm256_set1_epi32(15));
        Self {
            packed,
            bits: _mm256_sub_epi32(lengths, shifts),
            shifts,
            lengths,
        }
    }

    /// Reads the values from bit `start` on; returns the next states and the bit after the last.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn read(
        &self,
        bytes: &[u8; 2 * WINDOW],
        start: usize,
        values: &mut [i64; LANES],
    ) -> (__m256i, usize) {
        let ends = running_sum(self.lengths);
        let starts = _mm256_add_epi32(
            _mm256_sub_epi32(ends, self.lengths),
            _mm256_set1_epi32(start as i32 % 8),
        );
        let words = _mm256_srli_epi32::<5>(starts);
        let offsets = _mm256_and_si256(starts, _mm256_set1_epi32(31));
        let window = &bytes[start / 8..][..WINDOW];
        // SAFETY: each load takes 32 of the window's 36 bytes, and needs no alignment.
        let (lower, upper) = unsafe {
            (
                _mm256_loadu_si256(window.as_ptr().cast()),
                _mm256_loadu_si256(window[4..].as_ptr().cast()),
            )
        };
        let field = _mm256_or_si256(
            _mm256_srlv_epi32(_mm256_permutevar8x32_epi32(lower, words), offsets),
            _mm256_sllv_epi32(
                _mm256_permutevar8x32_epi32(upper, words),
                _mm256_sub_epi32(_mm256_set1_epi32(32), offsets),
            ),
        );
        let low_bits = |value, bits| {
            _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), bits), value)
        };
        let states = _mm256_add_epi32(
            _mm256_srli_epi32::<12>(self.packed),
            low_bits(_mm256_srlv_epi32(field, self.bits), self.shifts),
        );

        // Each value's two 32-bit halves: `prefix << bits`, with the low bits under it.
        let prefixes = _mm256_srai_epi32::<24>(self.packed);
        let low = _mm256_or_si256(
            _mm256_sllv_epi32(prefixes, self.bits),
            low_bits(field, self.bits),
        );
        let high = _mm256_srav_epi32(prefixes, _mm256_sub_epi32(_mm256_set1_epi32(32), self.bits));
        let even = _mm256_unpacklo_epi32(low, high);
        let odd = _mm256_unpackhi_epi32(low, high);
        let halves = [
            _mm256_permute2x128_si256::<0x20>(even, odd),
            _mm256_permute2x128_si256::<0x31>(even, odd),
        ];
        // SAFETY: the types have one size, and any bits are valid in both.
        *values = unsafe { transmute::<[__m256i; 2], [i64; LANES]>(halves) };
        (states, start + _mm256_extract_epi32::<7>(ends) as usize)
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn running_sum(lanes: __m256i) -> __m256i {
    let pairs = _mm256_add_epi32(lanes, _mm256_slli_si256::<4>(lanes));
    let halves = _mm256_add_epi32(pairs, _mm256_slli_si256::<8>(pairs));
    let totals = _mm256_shuffle_epi32::<0xff>(halves);
    _mm256_add_epi32(halves, _mm256_permute2x128_si256::<0x08>(totals, totals))
}
