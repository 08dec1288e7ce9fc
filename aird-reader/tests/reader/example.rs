//! Keeps the worked example of `SPEC.md` true.

use aird_reader::{Run, Spectrum};

use crate::samples;

fn spectra() -> [Spectrum; 2] {
    [
        Spectrum::new(samples::meta(0), vec![100.5, 200.25], vec![10.0, 30.0]),
        Spectrum::new(samples::meta(1), vec![100.5], vec![20.0]),
    ]
}

/// The example's lines are an offset, hex bytes, and after a bar what they mean.
fn bytes_in_the_spec() -> Vec<u8> {
    let spec = include_str!("../../../SPEC.md");
    let mut bytes = Vec::new();
    for line in spec
        .split("```hex\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| *line != "```")
    {
        let mut words = line.split('|').next().unwrap().split_whitespace();
        if let Some(offset) = words.next() {
            assert_eq!(offset.parse(), Ok(bytes.len()), "{line}");
            bytes.extend(words.map(|byte| u8::from_str_radix(byte, 16).unwrap()));
        }
    }
    bytes
}

#[test]
fn the_example_reads_as_the_spec_says() {
    let run = Run::from_bytes(bytes_in_the_spec()).unwrap();
    assert!(run.verify().unwrap().is_empty());
    for (read, source) in run.spectra().map(Result::unwrap).zip(spectra()) {
        assert_eq!(
            (read.meta.id, read.meta.rt, read.mz, read.intensity),
            (source.meta.id, source.meta.rt, source.mz, source.intensity)
        );
    }
}
