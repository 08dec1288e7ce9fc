//! The body of `BP` and `IBP`: groups of blocks, each after a word of widths, then a varint tail.

use aird_format::{Error, Result};
use bitpacking::{BitPacker, BitPacker1x};

use super::{
    gaps::{count_mismatch, gaps_after, sum_after},
    varint,
};

const BLOCK: usize = BitPacker1x::BLOCK_LEN;
/// A block this wide holds values even where the others hold gaps.
const FULL_WIDTH: u8 = 32;

/// How many blocks share each word of widths: four while they last, then one.
fn groups(count: usize) -> impl Iterator<Item = usize> {
    let blocks = count / BLOCK;
    std::iter::repeat_n(4, blocks / 4).chain(std::iter::repeat_n(1, blocks % 4))
}

fn has_filler(count: usize, delta: bool) -> bool {
    count < BLOCK && !(delta && count == 0)
}

pub(super) fn write(values: &[u32], delta: bool, out: &mut Vec<u8>) {
    let packer = BitPacker1x::new();
    let gaps = delta.then(|| gaps_after(0, values));
    let stored = gaps.as_deref().unwrap_or(values);
    let mut done = 0;
    for blocks in groups(values.len()) {
        let header = out.len();
        out.extend([0; 4]);
        for place in (0..blocks).rev() {
            let width = packer.num_bits(&stored[done..done + BLOCK]);
            let source = if width == FULL_WIDTH { values } else { stored };
            let mut packed = [0; 4 * BLOCK];
            let length = packer.compress(&source[done..done + BLOCK], &mut packed, width);
            out[header + place] = width;
            out.extend(&packed[..length]);
            done += BLOCK;
        }
    }
    if has_filler(values.len(), delta) {
        out.extend([0; 4]);
    }
    varint::write(&stored[done..], out);
}

pub(super) fn read(
    mut bytes: &[u8],
    count: usize,
    delta: bool,
    values: &mut Vec<u32>,
) -> Result<()> {
    let packer = BitPacker1x::new();
    let mut take = |length| bytes.split_off(..length).ok_or_else(count_mismatch);
    let last = |values: &[u32]| values.last().copied().unwrap_or(0);
    for blocks in groups(count) {
        let (widths, unused) = take(4)?.split_at(blocks);
        if widths.iter().any(|&width| width > FULL_WIDTH) || unused.iter().any(|&byte| byte != 0) {
            return Err(Error::corrupt("a block is more than 32 bits wide"));
        }
        for &width in widths.iter().rev() {
            let mut block = [0; BLOCK];
            packer.decompress(take(4 * usize::from(width))?, &mut block, width);
            if delta && width != FULL_WIDTH {
                sum_after(last(values), &mut block);
            }
            values.extend(block);
        }
    }
    if has_filler(count, delta) && take(4)? != [0; 4] {
        return Err(count_mismatch());
    }
    let done = values.len();
    let last = last(values);
    varint::read(bytes, count - done, values)?;
    if delta {
        sum_after(last, &mut values[done..]);
    }
    Ok(())
}
