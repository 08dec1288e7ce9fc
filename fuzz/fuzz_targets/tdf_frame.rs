//! Two bytes give the compression and the stated number of points; the rest is a frame's blob.
#![no_main]

use aird_bruker::blob::{self, Compression};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[kind, stated_points], bytes)) = bytes.split_first_chunk() else {
        return;
    };
    let stated_points = usize::from(stated_points);
    let decoded = match kind % 3 {
        0 => blob::decode(bytes, Compression::Lzf, stated_points),
        1 => blob::decode(bytes, Compression::Zstd, stated_points),
        _ => decode_planes(bytes),
    };
    if let Ok(scans) = decoded {
        assert!(kind % 3 == 2 || scans.points.len() == stated_points);
        assert!(scans.points.iter().all(|point| point.scan < scans.count));
        let places = scans.points.iter().map(|point| (point.scan, point.flight));
        assert!(places.is_sorted_by(|a, b| a < b));
    }
});

/// Wraps byte planes in a sound blob, so that the fuzzer need not find its way through Zstandard.
fn decode_planes(planes: &[u8]) -> aird_format::Result<blob::Scans> {
    let scans = planes.first().copied().unwrap_or(0);
    let mut bytes = vec![0, 0, 0, 0, scans, 0, 0, 0];
    // The magic, a window of 128 KiB, and the header of one last, raw block.
    bytes.extend([0x28, 0xb5, 0x2f, 0xfd, 0, 0x38]);
    bytes.extend(&((planes.len() as u32) << 3 | 1).to_le_bytes()[..3]);
    bytes.extend(planes);
    let points = (planes.len() / 4).saturating_sub(scans.into()) / 2;
    blob::decode(&bytes, Compression::Zstd, points)
}
