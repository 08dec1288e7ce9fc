//! What the integer codecs share: differences between values, and one error.

use aird_format::Error;

pub(super) fn gaps_after(mut last: u32, values: &[u32]) -> Vec<u32> {
    let gap = |&value: &u32| value.wrapping_sub(std::mem::replace(&mut last, value));
    values.iter().map(gap).collect()
}

/// Turns gaps back into values.
pub(super) fn sum_after(mut last: u32, gaps: &mut [u32]) {
    for gap in gaps {
        last = last.wrapping_add(*gap);
        *gap = last;
    }
}

pub(super) fn count_mismatch() -> Error {
    Error::corrupt("the data does not hold the number of values that it claims")
}
