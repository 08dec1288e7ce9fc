//! Stack-ZDPD: the m/z values of many spectra merged, each tagged with its layer.

use aird_format::{Error, MAX_POINTS, Result};

/// The most layers that a stack may have is two to this.
pub(crate) const MAX_DIGIT: u32 = 16;

/// The tag width that AirdPro gives a stack of so many layers.
pub(crate) fn narrow_width(layers: usize) -> u32 {
    layers.next_power_of_two().ilog2()
}

fn tag_bytes(points: usize, width: u32) -> usize {
    if width == 0 {
        return 1;
    }
    (points * width as usize).div_ceil(8)
}

/// The merged values and their packed tags. On ties the lower layer comes first.
pub(crate) fn merge(layers: &[&[i32]], width: u32) -> (Vec<i32>, Vec<u8>) {
    let mut points: Vec<(i32, u16)> = Vec::new();
    for (layer, values) in layers.iter().enumerate() {
        points.extend(values.iter().map(|&value| (value, layer as u16)));
    }
    points.sort_by_key(|point| point.0);
    let length = tag_bytes(points.len(), width);
    let mut tags = vec![0; length + 2];
    for (position, &(_, layer)) in points.iter().enumerate() {
        let bit = position * width as usize;
        let shifted = (u32::from(layer) << (bit % 8)).to_le_bytes();
        for (byte, bits) in tags[bit / 8..].iter_mut().zip(shifted) {
            *byte |= bits;
        }
    }
    tags.truncate(length);
    (points.into_iter().map(|point| point.0).collect(), tags)
}

/// Deals the merged values back into their layers.
///
/// AirdPro narrows the tags of a short stack, while SDK 1.1 expects `digit` bits throughout.
/// The number of tag bytes tells which it is.
pub(crate) fn split(
    merged: &[i32],
    tags: &[u8],
    layers: usize,
    digit: u32,
) -> Result<Vec<Vec<i32>>> {
    let width = [narrow_width(layers), digit]
        .into_iter()
        .find(|&width| merged.is_empty() || tag_bytes(merged.len(), width) == tags.len())
        .ok_or_else(|| {
            Error::corrupt(format!(
                "{} bytes of tags do not suit {} points in {layers} spectra",
                tags.len(),
                merged.len()
            ))
        })?;
    let tag = |position: usize| {
        let bit = position * width as usize;
        let byte = |offset| tags.get(bit / 8 + offset).copied().unwrap_or(0);
        let window = u32::from_le_bytes([byte(0), byte(1), byte(2), 0]);
        (window >> (bit % 8) & ((1 << width) - 1)) as usize
    };
    let mut counts = vec![0; layers];
    for layer in (0..merged.len()).map(tag) {
        *counts.get_mut(layer).ok_or_else(|| {
            Error::corrupt(format!("a tag names layer {layer} in a stack of {layers}"))
        })? += 1;
    }
    if counts.iter().any(|&count| count > MAX_POINTS) {
        return Err(Error::limit(format!(
            "a spectrum has more than {MAX_POINTS} points"
        )));
    }
    let mut split: Vec<Vec<i32>> = counts.into_iter().map(Vec::with_capacity).collect();
    for (position, &value) in merged.iter().enumerate() {
        split[tag(position)].push(value);
    }
    Ok(split)
}
