//! A public sample, decoded and written again with its codecs, has the same integer streams.

use std::{collections::BTreeMap, io::Read};

use aird_upstream::{IntegerCodec, Layout, WriteOptions};
use serde_json::{Value, from_value};

use crate::{
    support::{Files, REAL, Samples},
    synthetic::write_files,
};

fn inflate(codec: &Value, segment: &[u8]) -> Vec<u8> {
    let mut data = Vec::new();
    match codec.as_str().unwrap() {
        _ if segment.is_empty() => 0,
        "Zstd" => return zstd::decode_all(segment).unwrap(),
        "Snappy" => return snap::raw::Decoder::new().decompress_vec(segment).unwrap(),
        "Brotli" => brotli_decompressor::Decompressor::new(segment, 0)
            .read_to_end(&mut data)
            .unwrap(),
        _ => flate2::read::ZlibDecoder::new(segment)
            .read_to_end(&mut data)
            .unwrap(),
    };
    data
}

/// Every segment without its byte codec, by its first record's number and its list's name.
fn streams(files: &Files) -> BTreeMap<(u64, &'static str), Vec<u8>> {
    let mut index = files.index();
    let bytes = |from: &Value, to: &Value| {
        &files.data[from.as_u64().unwrap() as usize..to.as_u64().unwrap() as usize]
    };
    if index["indexList"].is_null() {
        let text = inflate(
            &"Zstd".into(),
            bytes(&index["indexStartPtr"], &index["indexEndPtr"]),
        );
        index["indexList"] = serde_json::from_slice(&text).unwrap();
    }
    let codec = |n: usize| {
        index["compressors"][n]["methods"]
            .as_array()
            .and_then(|m| m.last())
    };
    let mut streams = BTreeMap::new();
    if let Some(info) = index.get("mobiInfo") {
        let dictionary = bytes(&info["dictStart"], &info["dictEnd"]);
        streams.insert((0, "dictionary"), inflate(&"Zstd".into(), dictionary));
    }
    let spectra = [("mzs", 0), ("tags", 0), ("ints", 1), ("mobilities", 2)];
    let (blocks, lists) = match index.get("chromatogramIndex") {
        Some(traces) => (vec![traces.clone()], &[("rts", 0), ("ints", 1)][..]),
        None => (
            from_value(index["indexList"].clone()).unwrap(),
            &spectra[..],
        ),
    };
    for block in blocks {
        let mut rest = bytes(&block["startPtr"], &block["endPtr"]);
        let nums: Vec<u64> = from_value(block["nums"].clone()).unwrap();
        let stacked = !block["tags"][0].is_null();
        let digit = index["compressors"][0]["digit"]
            .as_u64()
            .filter(|_| stacked)
            .unwrap_or(0);
        for (unit, nums) in nums.chunks(1 << digit).enumerate() {
            for &(name, compressor) in lists {
                let Some(length) = block[name][unit].as_u64() else {
                    continue;
                };
                let segment = rest.split_off(..length as usize).unwrap();
                let mut stream = inflate(codec(compressor).unwrap(), segment);
                if name == "tags" && nums.len() < 1 << digit {
                    // These differ in width and, from upstream's heap, in the order of ties.
                    // The values are compared instead.
                    stream.clear();
                }
                streams.insert((nums[0], name), stream);
            }
        }
    }
    streams
}

fn settings(index: &Value) -> (Layout, WriteOptions) {
    let [mz, intensity] = [0, 1].map(|n| &index["compressors"][n]);
    let decimals = |entry: &Value| entry["precision"].as_u64().unwrap().ilog10() as u8;
    let mut options = WriteOptions::default();
    options.mz_decimals = decimals(mz);
    if intensity["precision"] == 0 {
        options.layers = 1 << mz["digit"].as_u64().unwrap_or(0);
        return (Layout::StackZdpd, options);
    }
    options.intensity_decimals = Some(decimals(intensity));
    [options.mz_codec, options.intensity_codec] =
        [mz, intensity].map(|entry| match entry["methods"][0].as_str().unwrap() {
            "IVB" => IntegerCodec::DeltaVarint,
            "IBP" => IntegerCodec::DeltaPacked,
            "Delta" => IntegerCodec::Delta,
            "VB" => IntegerCodec::Varint,
            "BP" => IntegerCodec::Packed,
            _ => IntegerCodec::Plain,
        });
    (Layout::Aird2, options)
}

#[test]
fn every_sample_is_written_as_it_was() {
    let Some(samples) = Samples::find() else {
        return;
    };
    for name in samples
        .assembled()
        .into_iter()
        .chain(REAL.map(str::to_owned))
    {
        let original = samples.files(&name);
        let (layout, options) = settings(&original.index());
        let (rewritten, _) = write_files(&original.open().unwrap(), layout, &options).unwrap();
        // The edge cases fragment one precursor throughout, which passes for PRM.
        let same_type = rewritten.index()["type"] == original.index()["type"];
        assert!(same_type || name.contains("edge"), "{name}");

        // Logarithms are read but never written.
        let logarithms = name.ends_with("log2");
        let (ours, theirs) = (streams(&rewritten), streams(&original));
        assert!(ours.keys().eq(theirs.keys()) && ours.len() > 10, "{name}");
        for (key, stream) in ours
            .iter()
            .filter(|((_, list), _)| !(logarithms && *list == "ints"))
        {
            assert!(*stream == theirs[key], "{name} {key:?}");
        }
        for (ours, theirs) in rewritten
            .spectra()
            .unwrap()
            .iter()
            .zip(original.spectra().unwrap())
        {
            assert!(ours.mz == theirs.mz && (logarithms || ours.intensity == theirs.intensity));
        }
    }
}
