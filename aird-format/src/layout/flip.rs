//! Finds a single flipped bit from the checksum that it broke.
//!
//! A CRC is linear: the difference between the stated checksum and the found one depends only on
//! which bits changed, and is another for each bit of any part below 512 MiB.

use super::CHECKSUM_BYTES;

/// CRC-32's polynomial, lowest bit first.
const POLYNOMIAL: u32 = 0xedb8_8320;

/// The bit of a part, counted from the lowest of its first byte, whose flipping would make the
/// checksum hold. `None` if it holds already, or no one bit does that.
///
/// Worse damage is mistaken for one bit with a chance of one in 2³² for each bit of the part.
pub fn flipped_bit(part: &[u8]) -> Option<u64> {
    let (payload, stated) = part.split_last_chunk::<{ CHECKSUM_BYTES as usize }>()?;
    let difference = u32::from_le_bytes(*stated) ^ crc32fast::hash(payload);
    let payload_bits = payload.len() as u64 * 8;
    if difference == 0 || payload.is_empty() {
        return None;
    }
    if difference.is_power_of_two() {
        return Some(payload_bits + u64::from(difference.trailing_zeros()));
    }
    // What the last bit would change, then the one before it, and so on.
    let mut change = 1u32;
    for bit in (0..payload_bits).rev() {
        change = (change >> 1) ^ (POLYNOMIAL * (change & 1));
        if change == difference {
            return Some(bit);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::{super::seal, *};

    #[test]
    fn one_bit_is_found_and_two_are_not_taken_for_one() {
        let mut part = seal((0..40u8).map(|byte| byte.wrapping_mul(37)).collect());
        assert_eq!(flipped_bit(&part), None);
        for first in 0..part.len() * 8 {
            part[first / 8] ^= 1 << (first % 8);
            assert_eq!(flipped_bit(&part), Some(first as u64));
            for second in 0..first {
                part[second / 8] ^= 1 << (second % 8);
                assert_eq!(flipped_bit(&part), None);
                part[second / 8] ^= 1 << (second % 8);
            }
            part[first / 8] ^= 1 << (first % 8);
        }
    }
}
