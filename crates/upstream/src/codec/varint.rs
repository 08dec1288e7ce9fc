//! Upstream's two variable-length integer runs, each filled up to whole words.

use aird_format::Result;

use super::gaps::count_mismatch;

const MARK: u8 = 0x80;

/// Seven bits a byte, lowest first. The top bit marks a value's last byte.
pub(super) fn write(values: &[u32], out: &mut Vec<u8>) {
    for &value in values {
        let mut rest = value;
        while rest >= 0x80 {
            out.push(rest as u8 & !MARK);
            rest >>= 7;
        }
        out.push(rest as u8 | MARK);
    }
    out.resize(out.len().next_multiple_of(4), 0);
}

/// Appends `count` values, which must be all that `bytes` holds.
pub(super) fn read(bytes: &[u8], count: usize, values: &mut Vec<u32>) -> Result<()> {
    let end = values.len() + count;
    let mut value = 0u64;
    let mut shift = 0;
    for &byte in bytes {
        value |= u64::from(byte & !MARK) << shift;
        shift += 7;
        if byte & MARK != 0 && values.len() < end {
            values.push(u32::try_from(value).map_err(|_| count_mismatch())?);
            value = 0;
            shift = 0;
        } else if byte & MARK != 0 || shift > 28 {
            return Err(count_mismatch());
        }
    }
    if values.len() < end || value != 0 || shift > 21 {
        return Err(count_mismatch());
    }
    Ok(())
}

/// Zigzag values, highest bits first. The top bit marks all but a value's last byte, and the
/// bytes of each word are reversed.
pub(super) fn write_zigzag(values: &[u32], out: &mut Vec<u8>) {
    let start = out.len();
    for &value in values {
        let zigzag = value << 1 ^ (value as i32 >> 31) as u32;
        for group in (1..=zigzag.max(1).ilog2() / 7).rev() {
            out.push((zigzag >> (7 * group)) as u8 | MARK);
        }
        out.push(zigzag as u8 & !MARK);
    }
    out.resize(out.len().next_multiple_of(4), MARK);
    out[start..].chunks_mut(4).for_each(<[u8]>::reverse);
}

pub(super) fn read_zigzag(bytes: &[u8], count: usize, values: &mut Vec<u32>) -> Result<()> {
    let mut zigzag = 0u32;
    for &byte in bytes.chunks(4).flat_map(|word| word.iter().rev()) {
        zigzag = zigzag.checked_mul(0x80).ok_or_else(count_mismatch)? | u32::from(byte & !MARK);
        if byte & MARK == 0 {
            if values.len() == count {
                return Err(count_mismatch());
            }
            values.push(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
            zigzag = 0;
        }
    }
    if values.len() < count || zigzag != 0 {
        return Err(count_mismatch());
    }
    Ok(())
}
