//! Damage is local: cuts, flipped bits and ruined parts, swept over small files.

use std::{fs, path::Path};

use aird_format::layout::{self, CATALOG_SECTION, Catalog, PAGE_ROWS, Part};
use aird_reader::{ErrorKind, Precision, Run, Salvage, Spectrum};
use aird_writer::{Options, Writer};
use rayon::prelude::*;

use crate::samples::{self, Kind, bits};

type Record = (Spectrum, Vec<u8>);

/// A file, and what it gives while it is whole.
struct Sample {
    bytes: Vec<u8>,
    records: Vec<Record>,
    catalog: Catalog,
}

impl Sample {
    fn new(bytes: Vec<u8>) -> Self {
        let run = Run::from_bytes(bytes.clone()).unwrap();
        let parse = |payload: &[u8]| Catalog::parse(payload, run.index(), run.file_size());
        let catalog = run.index().section(CATALOG_SECTION).unwrap();
        Self {
            catalog: catalog.read(&bytes, "", parse).unwrap(),
            records: run.records().map(Result::unwrap).collect(),
            bytes,
        }
    }

    fn of(spectra: Vec<Spectrum>, options: Options) -> Self {
        let mut writer = Writer::new(Vec::new(), options).unwrap();
        for spectrum in spectra {
            let markup = format!(
                "<s id=\"{}\" t=\"{:?}\"/>",
                spectrum.meta.id, spectrum.meta.rt
            );
            writer.push_with_markup(spectrum, markup.into()).unwrap();
        }
        writer.set_run_markup(b"<run/>".to_vec());
        Self::new(writer.finish().unwrap().0)
    }

    /// What is left, each record's points checked against the whole file's.
    fn salvage(&self, bytes: Vec<u8>) -> (Salvage, Vec<Record>) {
        let salvage = Salvage::from_bytes(bytes).unwrap();
        let records: Vec<Record> = salvage.records().map(Result::unwrap).collect();
        for (spectrum, markup) in &records {
            let (whole, own) = &self.records[spectrum.meta.index];
            assert_eq!(bits(spectrum), bits(whole));
            assert_eq!(spectrum.meta.ms_level, whole.meta.ms_level);
            assert!(markup.is_empty() || markup == own);
        }
        (salvage, records)
    }

    fn assert_nothing_is_lost(&self, bytes: Vec<u8>) {
        let (salvage, records) = self.salvage(bytes);
        assert!(records == self.records && !salvage.precision().incomplete);
        let whole = Run::from_bytes(self.bytes.clone()).unwrap();
        assert_eq!(salvage.run_markup().unwrap(), whole.run_markup().unwrap());
    }

    fn ruined(&self, part: Part) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        bytes[part.offset as usize..part.range().end as usize].fill(0);
        bytes
    }
}

/// Cycles of one large survey scan and `fragments` smaller ones, whose windows may recur.
fn acquisition(cycles: usize, fragments: usize, points: usize, recurring: bool) -> Vec<Spectrum> {
    let mut surveys = samples::spectra(Kind::Traces, cycles, points * 8, 1).into_iter();
    let mut spectra = samples::spectra(Kind::Noise, cycles * (fragments + 1), points, 2);
    for (index, spectrum) in spectra.iter_mut().enumerate() {
        let place = index % (fragments + 1);
        if place == 0 {
            *spectrum = surveys.next().unwrap();
            spectrum.meta = samples::meta(index);
        } else {
            let step = if recurring { place * 25 } else { index };
            samples::isolate(spectrum, 400.0 + step as f64, Some(12.5));
        }
    }
    spectra
}

#[test]
fn a_cut_keeps_half_of_what_lay_before_it() {
    let lossless = |layers| samples::options(Precision::LOSSLESS, layers);
    let samples = [
        Sample::of(acquisition(20, 4, 60, true), Options::default()),
        Sample::of(acquisition(30, 5, 40, false), lossless(256)),
        Sample::of(acquisition(220, 4, 12, true), lossless(16)),
        Sample::of(acquisition(40, 0, 30, true), Options::default()),
        Sample::of(samples::spectra(Kind::Noise, 10, 1500, 3), lossless(256)),
    ];
    for (number, sample) in samples.iter().enumerate() {
        (5..20).into_par_iter().for_each(|twentieths| {
            let cut = sample.bytes.len() * twentieths / 20;
            let (salvage, records) = sample.salvage(sample.bytes[..cut].to_vec());
            let share = records.len() * 40 / sample.records.len();
            assert!(share >= twentieths, "sample {number} at {twentieths}/20");
            assert!(salvage.precision().incomplete || records == sample.records);
            for (spectrum, _) in records {
                assert_eq!(spectrum.meta, sample.records[spectrum.meta.index].0.meta);
            }
        });
    }
}

#[test]
fn every_cut_gives_right_spectra_and_no_fewer_than_an_earlier_one() {
    let sample = Sample::of(acquisition(3, 1, 3, true), Options::default());
    let mut most = 0;
    for cut in 0..sample.bytes.len() {
        let bytes = sample.bytes[..cut].to_vec();
        let kept = match Salvage::from_bytes(bytes.clone()) {
            Ok(_) => sample.salvage(bytes).1.len(),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Corrupt, "{cut}");
                0
            }
        };
        assert!(kept >= most, "{cut}");
        most = kept;
    }
    assert_eq!(most, sample.records.len());
}

#[test]
fn one_flipped_bit_costs_nothing_in_either_version() {
    let frozen = Path::new(env!("CARGO_MANIFEST_DIR")).join("../spec/version-1/pfor-zlib.aird");
    let samples = [
        Sample::of(acquisition(3, 1, 3, true), Options::default()),
        Sample::new(fs::read(frozen).unwrap()),
    ];
    for sample in samples {
        (0..sample.bytes.len()).into_par_iter().for_each(|byte| {
            let mut bytes = sample.bytes.clone();
            bytes[byte] ^= 1 << (byte % 8);
            sample.assert_nothing_is_lost(bytes);
        });
    }
}

#[test]
fn the_frame_can_be_ruined_at_no_cost() {
    let sample = Sample::of(acquisition(6, 2, 20, true), Options::default());
    let (index, index_part) = layout::read_index(&sample.bytes).unwrap();
    for part in [
        Part::HEADER,
        layout::manifest_at(&sample.bytes, layout::HEADER_BYTES).unwrap(),
        index.section(CATALOG_SECTION).unwrap(),
        index_part,
        Part::footer(sample.bytes.len() as u64).unwrap(),
    ] {
        sample.assert_nothing_is_lost(sample.ruined(part));
    }
    sample.assert_nothing_is_lost([&sample.bytes[..], &[0; 100]].concat());
}

#[test]
fn the_peaks_survive_a_ruined_page() {
    let sample = Sample::of(acquisition(6, 2, 20, true), Options::default());
    let page = sample.catalog.spectrum_pages[0];
    for (part, said) in [
        (page.locator, "18 spectra are missing their time"),
        (page.details, "18 spectra are missing their id"),
        (page.markup, "markup is missing"),
    ] {
        let (salvage, records) = sample.salvage(sample.ruined(part));
        assert_eq!(records.len(), sample.records.len());
        for ((spectrum, markup), (whole, _)) in records.iter().zip(&sample.records) {
            let time = whole.meta.rt.filter(|_| part != page.locator);
            assert_eq!(spectrum.meta.rt, time);
            assert_eq!(spectrum.meta.window(), whole.meta.window());
            assert!(markup.is_empty());
        }
        assert!(salvage.precision().incomplete && salvage.run_markup().unwrap().is_empty());
        assert!(salvage.description().history[0].contains(said), "{said}");
    }
}

#[test]
fn a_cut_file_states_the_bounds_of_its_source_too() {
    let mut source = Precision::LOSSLESS;
    source.mz_relative_error = 1e-6;
    let mut writer = Writer::new(Vec::new(), Options::default()).unwrap();
    writer.set_source_precision(source);
    for spectrum in acquisition(8, 2, 50, true) {
        writer.push(spectrum).unwrap();
    }
    let (mut bytes, index) = writer.finish().unwrap();
    assert_eq!(index.requires, ["relative-mz-error"]);
    bytes.truncate(bytes.len() / 2);
    let mut expected = index.precision;
    expected.incomplete = true;
    assert_eq!(Salvage::from_bytes(bytes).unwrap().precision(), expected);
}

#[test]
fn a_long_run_is_kept_up_to_the_cut_and_has_its_locators_twice() {
    let mut rng = fastrand::Rng::with_seed(1);
    let spectrum = |index: usize| {
        let intensity = (0..4).map(|_| rng.f64()).collect();
        Spectrum::new(samples::meta(index), vec![1.5, 2.5, 3.5, 4.5], intensity)
    };
    let spectra: Vec<Spectrum> = (0..42 * PAGE_ROWS).map(spectrum).collect();
    let options = samples::options(Precision::LOSSLESS, 32);
    let sample = Sample::new(samples::write(&spectra, options));
    let pages = &sample.catalog.spectrum_pages;
    assert!(pages[0].locator.offset > pages[41].details.offset);
    assert!(
        Run::from_bytes(sample.bytes.clone())
            .unwrap()
            .verify()
            .unwrap()
            .is_empty()
    );
    sample.assert_nothing_is_lost(sample.ruined(pages[3].locator));

    let cut = sample.bytes.len() / 2;
    let (_, records) = sample.salvage(sample.bytes[..cut].to_vec());
    let stacks = sample.catalog.stacks.iter();
    let begun = stacks
        .filter(|stack| stack.directory.offset < cut as u64)
        .count();
    assert!(begun > 500 && records.len() >= 32 * (begun - 1));
    assert!(records[..] == sample.records[..records.len()]);
}

#[test]
fn a_wrong_manifest_under_a_right_checksum_never_panics() {
    let sample = Sample::of(acquisition(3, 1, 3, true), Options::default());
    let manifest = layout::manifest_at(&sample.bytes, layout::HEADER_BYTES).unwrap();
    let end = manifest.range().end - layout::CHECKSUM_BYTES;
    let payload = manifest.offset as usize..end as usize;
    (payload.start * 8..payload.end * 8)
        .into_par_iter()
        .for_each(|bit| {
            let mut bytes = sample.bytes[..sample.bytes.len() - 1].to_vec();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let sealed = layout::seal(bytes[payload.clone()].to_vec());
            bytes[payload.start..][..sealed.len()].copy_from_slice(&sealed);
            if let Ok(salvage) = Salvage::from_bytes(bytes) {
                assert_eq!(salvage.records().count(), salvage.spectrum_count());
            }
        });
}
