//! A frame's points as `analysis.tdf_bin` holds them.
//!
//! A blob starts with its size and its number of scans. The database says how many points it
//! has, which bounds the memory that a damaged one can claim.

mod lzf;

use aird_format::{Error, Result, measured::Point};

/// The size and the number of scans, each a `u32`.
pub const HEADER_BYTES: usize = 8;
/// Instruments make one or two thousand.
pub const MAX_SCANS: u32 = 1 << 16;
const WORD_BYTES: usize = 4;

/// How a run's blobs are packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    /// Type 1: each scan by itself, with LZF.
    Lzf,
    /// Type 2: the frame's words split into byte planes, with Zstandard.
    Zstd,
}

/// A decoded blob.
#[derive(Debug, Default, PartialEq)]
pub struct Scans {
    /// The number of scans, empty ones too.
    pub count: u32,
    /// By scan, and within a scan by strictly rising flight time.
    pub points: Vec<Point>,
}

/// Decodes a blob, header included, that should hold `stated_points`.
pub fn decode(blob: &[u8], compression: Compression, stated_points: usize) -> Result<Scans> {
    let Some(count) = word(blob, 1) else {
        return Err(Error::corrupt("its data is shorter than a header"));
    };
    if !(1..=MAX_SCANS).contains(&count) {
        return Err(Error::corrupt(format!("its data claims {count} scans")));
    }
    let points = match compression {
        Compression::Lzf => decode_lzf(blob, count, stated_points)?,
        Compression::Zstd => decode_zstd(&blob[HEADER_BYTES..], count, stated_points)?,
    };
    Ok(Scans { count, points })
}

fn word(bytes: &[u8], place: usize) -> Option<u32> {
    let words = bytes.as_chunks().0;
    words.get(place).copied().map(u32::from_le_bytes)
}

fn miscounted(stated_points: usize) -> Error {
    Error::corrupt(format!(
        "its data does not hold the {stated_points} points that the database states"
    ))
}

fn disordered(scan: u32) -> Error {
    Error::corrupt(format!("the flight times of scan {scan} do not rise"))
}

fn decode_zstd(body: &[u8], scans: u32, stated_points: usize) -> Result<Vec<Point>> {
    let word_count = scans as usize + 2 * stated_points;
    let words = join_planes(&inflate(body, word_count * WORD_BYTES)?);
    if words.len() != word_count || words[0] != scans {
        return Err(miscounted(stated_points));
    }
    let (lengths, pairs) = words.split_at(scans as usize);
    let mut pairs = pairs.as_chunks().0;
    let mut points = Vec::with_capacity(stated_points);
    for scan in 0..scans {
        // The lengths count words, and the last scan has whatever remains.
        let length = match lengths.get(scan as usize + 1) {
            Some(words) if words % 2 == 1 => return Err(miscounted(stated_points)),
            Some(words) => *words as usize / 2,
            None => pairs.len(),
        };
        let own = pairs.split_off(..length);
        let own = own.ok_or_else(|| miscounted(stated_points))?;
        let mut end = 0u64;
        let mut rises = true;
        points.extend(own.iter().map(|&[step, count]| {
            rises &= step > 0;
            end += u64::from(step);
            let flight = (end as u32).wrapping_sub(1);
            Point {
                flight,
                scan,
                count,
            }
        }));
        if !rises || end > u64::from(u32::MAX) {
            return Err(disordered(scan));
        }
    }
    Ok(points)
}

fn inflate(body: &[u8], most_bytes: usize) -> Result<Vec<u8>> {
    // Padding may follow the Zstandard frame.
    let length = zstd::zstd_safe::find_frame_compressed_size(body).unwrap_or(body.len());
    let mut bytes = Vec::with_capacity(most_bytes);
    match zstd::zstd_safe::decompress(&mut bytes, body.get(..length).unwrap_or(body)) {
        Ok(_) => Ok(bytes),
        Err(code) => Err(Error::corrupt(format!(
            "its data does not decompress to the points that the database states ({})",
            zstd::zstd_safe::get_error_name(code)
        ))),
    }
}

/// The words whose lowest bytes come first, then all their second bytes, and so on.
fn join_planes(bytes: &[u8]) -> Vec<u32> {
    let (low, high) = bytes.split_at(bytes.len() / WORD_BYTES * 2);
    let (first, second) = low.split_at(low.len() / 2);
    let (third, fourth) = high.split_at(low.len() / 2);
    let halves = first.iter().zip(second).zip(third.iter().zip(fourth));
    halves
        .map(|((&a, &b), (&c, &d))| u32::from_le_bytes([a, b, c, d]))
        .collect()
}

fn decode_lzf(blob: &[u8], scans: u32, stated_points: usize) -> Result<Vec<Point>> {
    let offset = |scan: u32| Some(word(blob, 2 + scan as usize)? as usize);
    let packed = |scan: u32| blob.get(offset(scan)?..offset(scan + 1)?);
    let mut points = Vec::new();
    let mut bytes = Vec::new();
    for scan in 0..scans {
        let Some(packed) = packed(scan) else {
            return Err(Error::corrupt(format!("scan {scan} lies outside its data")));
        };
        // Each point has at most a gap and a count, and a last gap may follow.
        let most_words = 2 * (stated_points - points.len()) + 2;
        let expanded = lzf::expand(packed, most_words * WORD_BYTES, &mut bytes);
        if expanded.is_none() || !bytes.len().is_multiple_of(WORD_BYTES) {
            return Err(Error::corrupt(format!("scan {scan} does not decompress")));
        }
        append_runs(&bytes, scan, &mut points)?;
        if points.len() > stated_points {
            break;
        }
    }
    if points.len() != stated_points {
        return Err(miscounted(stated_points));
    }
    Ok(points)
}

/// A negative word skips that many flight times; any other is the count at the next one.
fn append_runs(bytes: &[u8], scan: u32, points: &mut Vec<Point>) -> Result<()> {
    let mut flight = 0u32;
    for &word in bytes.as_chunks().0 {
        let word = i32::from_le_bytes(word);
        if word > 0 {
            let count = word.unsigned_abs();
            points.push(Point {
                flight,
                scan,
                count,
            });
        }
        let step = if word < 0 { word.unsigned_abs() } else { 1 };
        flight = flight.checked_add(step).ok_or_else(|| disordered(scan))?;
    }
    Ok(())
}
