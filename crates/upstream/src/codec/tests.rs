use std::{env, fs, path::PathBuf};

use aird_format::ErrorKind;
use proptest::{collection::vec, prelude::*, sample::select};
use serde_json::{Value, from_value};

use super::*;
use crate::stack;

fn unhex(text: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len()).step_by(2).map(byte).collect()
}

/// The cases that upstream's own classes made, if the public data is there.
fn vectors(name: &str) -> Vec<Value> {
    let default = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/data");
    let folder = PathBuf::from(env::var_os("AIRD_DATA").unwrap_or(default.into()));
    if !folder.is_dir() {
        eprintln!("skipped: no public data at {}", folder.display());
        return Vec::new();
    }
    let json = fs::read(folder.join(format!("aird-upstream/vectors/{name}.json"))).unwrap();
    let mut json: Value = serde_json::from_slice(&json).unwrap();
    let cases: Vec<Value> = from_value(json["cases"].take()).unwrap();
    assert!(cases.len() >= 7);
    cases
}

#[test]
fn integer_codecs_match_upstreams_vectors_both_ways() {
    for codec in IntegerCodec::ALL {
        for case in vectors(codec.name()) {
            let input: Vec<i32> = from_value(case["input"].clone()).unwrap();
            let bytes = unhex(case["hex"].as_str().unwrap());
            let name = format!("{codec:?} {}", case["name"]);
            assert_eq!(codec.encode(&input), bytes, "{name}");
            assert_eq!(codec.decode(&bytes, 1 << 20).unwrap(), input, "{name}");
        }
    }
}

#[test]
fn stacks_match_upstreams_vectors() {
    for case in vectors("stack") {
        let layers: Vec<Vec<i32>> = from_value(case["layers"].clone()).unwrap();
        let [mz, tags] = ["mz_hex", "tags_hex"].map(|key| unhex(case[key].as_str().unwrap()));
        let merged = IntegerCodec::DeltaPacked.decode(&mz, 1000).unwrap();
        assert_eq!(
            stack::split(&merged, &tags, layers.len(), 8).unwrap(),
            layers
        );

        let width = stack::narrow_width(layers.len());
        assert_eq!(width, case["tag_bits"]);
        let slices: Vec<&[i32]> = layers.iter().map(Vec::as_slice).collect();
        let ours = stack::merge(&slices, width);
        assert_eq!(IntegerCodec::DeltaPacked.encode(&ours.0), mz);
        // Upstream merges other depths through a heap, which orders ties as it likes.
        if layers.len().is_power_of_two() {
            assert_eq!(ours.1, tags);
        }
    }
}

#[test]
fn small_arrays_have_the_documented_bytes() {
    for (codec, hex) in [
        (IntegerCodec::Varint, "0200000081028100"),
        (IntegerCodec::DeltaVarint, "0200000081018100"),
        (IntegerCodec::DeltaPacked, "020000000000000081018100"),
    ] {
        assert_eq!(codec.encode(&[1, 130]), unhex(hex));
    }
}

#[test]
fn bombs_and_huge_counts_are_refused() {
    for codec in [ByteCodec::Zlib, ByteCodec::Zstd] {
        let bomb = codec.compress(&[0; 100_000]).unwrap();
        assert_eq!(codec.inflate(&bomb, 100_000).unwrap().len(), 100_000);
        let error = codec.inflate(&bomb, 99_999).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        for length in 1..bomb.len() {
            assert!(codec.inflate(&bomb[..length], 100_000).is_err(), "{length}");
        }
    }
    let four_gib = [0xff, 0xff, 0xff, 0xff, 0x0f, 0];
    assert!(ByteCodec::Snappy.inflate(&four_gib, usize::MAX).is_err());
    let error = IntegerCodec::Packed.decode(&[0xff; 8], 1000).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

/// Runs of small steps, with the odd wild value, reach every block width.
fn integers() -> impl Strategy<Value = Vec<i32>> {
    (vec(any::<i32>(), 0..300), 0..32u32, any::<bool>()).prop_map(|(raw, shift, sort)| {
        let narrow = |value: i32| (value as u32 >> shift) as i32;
        let mut values: Vec<i32> = raw.into_iter().map(narrow).collect();
        if sort {
            values.sort_unstable();
        }
        values
    })
}

proptest! {
    #[test]
    fn integers_survive_every_codec(values in integers()) {
        for codec in IntegerCodec::ALL {
            let pair = Pair(codec, ByteCodec::Zstd);
            prop_assert_eq!(&pair.decode(&pair.encode(&values)?, values.len())?, &values);
        }
    }

    #[test]
    fn a_counted_array_notices_a_wrong_length(values in integers(), extra in 1..=255u8) {
        for codec in IntegerCodec::ALL {
            let bytes = codec.encode(&values);
            if matches!(codec, IntegerCodec::Delta | IntegerCodec::Plain) || bytes.len() == 4 {
                continue;
            }
            prop_assert!(codec.decode(&bytes[..bytes.len() - 4], 1000).is_err());
            prop_assert!(codec.decode(&[&bytes[..], &[extra, 1, 1, 1]].concat(), 1000).is_err());
        }
    }

    #[test]
    fn damaged_integers_stay_within_the_limit(
        values in integers(),
        codec in select(&IntegerCodec::ALL[..]),
        flips in vec((any::<usize>(), 0..8u8), 1..4),
    ) {
        let mut bytes = codec.encode(&values);
        let length = bytes.len().max(1);
        for (position, bit) in flips {
            bytes.get_mut(position % length).into_iter().for_each(|byte| *byte ^= 1u8 << bit);
        }
        prop_assert!(codec.decode(&bytes, 400).map_or(0, |values| values.len()) <= 400);
    }

    #[test]
    fn any_segment_stays_within_the_limit(bytes in vec(any::<u8>(), 0..60)) {
        for codec in [ByteCodec::Zlib, ByteCodec::Zstd, ByteCodec::Snappy, ByteCodec::Brotli] {
            prop_assert!(codec.inflate(&bytes, 100).map_or(0, |data| data.len()) <= 100);
        }
    }

    #[test]
    fn layers_survive_at_both_tag_widths(mut layers in vec(vec(0..50i32, 1..5), 1..40), digit in 6..=16u32) {
        layers.iter_mut().for_each(|layer| layer.sort_unstable());
        let slices: Vec<&[i32]> = layers.iter().map(Vec::as_slice).collect();
        for width in [stack::narrow_width(layers.len()), digit] {
            let (merged, tags) = stack::merge(&slices, width);
            prop_assert!(merged.is_sorted());
            prop_assert_eq!(&stack::split(&merged, &tags, layers.len(), digit)?, &layers);
        }
    }
}
