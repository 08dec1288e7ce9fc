//! Damage gives an error or the right values, and costs only the parts that it hits.

use aird_format::layout::{self, Catalog, Directory, Part};
use aird_reader::{
    Chromatogram, ChromatogramMeta, ErrorKind, Index, Precision, Result, Run, Selector, Target,
};
use aird_writer::{Codec, Options, Writer};
use rayon::prelude::*;

use crate::samples::{self, KINDS, Kind, bits, options};

/// Small files that between them use every coding and every kind of part.
fn small_files() -> Vec<Vec<u8>> {
    let mut lossy = Precision::default();
    (lossy.mz_error, lossy.intensity_relative_error) = (1e-4, 1e-2);
    let file = |(seed, (kind, precision)): (u64, (Kind, Precision))| {
        let mut options = options(precision, 256);
        options.codec = [Codec::Zlib, Codec::Zstd][seed as usize % 2];
        let points = match kind {
            Kind::Wild => 6,
            Kind::TofProfile | Kind::OrbitrapProfile | Kind::Repeats | Kind::Copies => 130,
            _ => 40,
        };
        let mut writer = Writer::new(Vec::new(), options).unwrap();
        for spectrum in samples::spectra(kind, 5, points, seed) {
            let markup = format!(
                "<spectrum id=\"{}\" x=\"{:.3}\"/>",
                spectrum.meta.id,
                spectrum.mz.len() as f64 / 7.0
            );
            writer
                .push_with_markup(spectrum, markup.into_bytes())
                .unwrap();
        }
        writer
            .push_chromatogram(
                Chromatogram::new(ChromatogramMeta::default(), vec![1.0, 2.0], vec![3.0, 4.5]),
                b"<c/>".to_vec(),
            )
            .unwrap();
        writer.set_run_markup(b"<run>".repeat(9));
        writer.finish().unwrap().0
    };
    (0..)
        .zip(
            KINDS
                .map(|kind| (kind, Precision::LOSSLESS))
                .into_iter()
                .chain([(Kind::Traces, lossy)]),
        )
        .map(file)
        .collect()
}

/// The answer to every kind of question, as text; `None` for an error.
fn answers(run: &Run) -> Vec<Option<String>> {
    fn text<T: std::fmt::Debug>(answer: Result<T>) -> Option<String> {
        answer.ok().map(|answer| format!("{answer:?}"))
    }
    let digest = |spectrum: aird_reader::Spectrum| {
        (
            bits(&spectrum)
                .concat()
                .iter()
                .fold(0u64, |sum, bits| (sum ^ bits).wrapping_mul(0x100_0000_01b3)),
            spectrum.meta,
        )
    };
    let ms1 = || run.select(&Selector::default());
    let mut answers = vec![
        text(run.run_markup()),
        text(run.spectrum(1).map(digest)),
        text(run.index_of_scan(2)),
        text(run.index_nearest_rt(1.0)),
        text(ms1().and_then(|ms1| ms1.xic(&Target::between(100.0, 900.0)))),
        text(ms1().and_then(|ms1| ms1.tic())),
        text(run.sizes()),
    ];
    answers.extend(
        run.records()
            .take(9)
            .map(|record| text(record.map(|(spectrum, markup)| (digest(spectrum), markup)))),
    );
    answers.extend(run.chromatogram_records().take(9).map(text));
    answers
}

fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}

/// Every part that a file's catalog and directories lead to.
fn parts(bytes: &Vec<u8>) -> Vec<Part> {
    let (index, index_part) = layout::read_index(bytes).unwrap();
    let mut parts: Vec<Part> = index
        .sections
        .iter()
        .map(|section| Part {
            offset: section.offset,
            length: section.length,
        })
        .collect();
    let catalog = parts[parts.len() - 1]
        .read(bytes, "", |payload| {
            Catalog::parse(payload, &index, bytes.len() as u64)
        })
        .unwrap();
    for stack in &catalog.stacks {
        let directory = stack
            .directory
            .read(bytes, "", |payload| {
                Directory::parse(payload, stack.directory, index.version, usize::MAX)
            })
            .unwrap();
        parts.extend(
            directory
                .offsets
                .windows(2)
                .map(|tile| Part {
                    offset: tile[0],
                    length: tile[1] - tile[0],
                })
                .chain([stack.directory]),
        );
    }
    parts.extend(
        catalog
            .spectrum_pages
            .iter()
            .chain(&catalog.chromatogram_pages)
            .flat_map(|page| [page.locator, page.details, page.markup]),
    );
    parts.extend(catalog.recipes.iter().copied().chain([index_part]));
    parts.retain(|part| part.length > 0);
    parts
}

#[test]
fn every_truncation_is_refused() {
    for bytes in small_files() {
        for length in 0..bytes.len() {
            assert_eq!(
                Run::from_bytes(bytes[..length].to_vec())
                    .unwrap_err()
                    .kind(),
                ErrorKind::Corrupt,
                "{length}"
            );
        }
    }
}

#[test]
fn every_flipped_bit_is_found_and_never_changes_an_answer() {
    let files = small_files();
    for bytes in &files {
        let right = answers(&Run::from_bytes(bytes.clone()).unwrap());
        assert!(right.iter().all(Option::is_some));
        (0..bytes.len() * 8).into_par_iter().for_each(|bit| {
            if let Ok(run) = Run::from_bytes(flipped(bytes, bit)) {
                assert!(!run.verify().unwrap().is_empty(), "bit {bit}");
                assert!(
                    answers(&run)
                        .iter()
                        .zip(&right)
                        .all(|(answer, right)| answer.is_none() || answer == right),
                    "bit {bit}"
                );
            }
        });
    }
    println!("swept {} bits", files.concat().len() * 8);
}

#[test]
fn a_flipped_bit_under_a_right_checksum_never_panics() {
    for bytes in small_files() {
        parts(&bytes).into_par_iter().for_each(|part| {
            let payload =
                part.offset as usize..(part.range().end - layout::CHECKSUM_BYTES) as usize;
            for bit in payload.start * 8..payload.end * 8 {
                let mut bytes = flipped(&bytes, bit);
                let sealed = layout::seal(bytes[payload.clone()].to_vec());
                bytes[payload.start..][..sealed.len()].copy_from_slice(&sealed);
                if let Ok(run) = Run::from_bytes(bytes) {
                    // What verifies must read, or a user would delete the source on a false promise.
                    let whole = run.verify().unwrap().is_empty();
                    assert!(
                        answers(&run)[7..].iter().all(Option::is_some) || !whole,
                        "bit {bit}"
                    );
                }
            }
        });
    }
}

#[test]
fn a_damaged_tile_costs_one_band_in_one_slice() {
    let source = samples::spectra(Kind::Noise, 32, 12_000, 1);
    let bytes = samples::write(&source, options(Precision::LOSSLESS, 256));
    let run = Run::from_bytes(flipped(&bytes, bytes.len() * 4)).unwrap();
    let [damage] = &run.verify().unwrap()[..] else {
        panic!("one tile was hit")
    };
    let (low, high) = damage.mz_range.unwrap();
    assert!(damage.spectra.len() <= 8 && high - low < 1900.0, "{damage}");
    let named = format!("affects spectra {}", damage.spectra[0]);
    assert!(damage.to_string().contains(&named), "{damage}");
    for (source, read) in source.iter().zip(run.spectra()) {
        assert_eq!(
            read.ok().map(|read| bits(&read)),
            (!damage.spectra.contains(&source.meta.index)).then(|| bits(source))
        );
    }
    let ms1 = run.block(0).unwrap();
    let elsewhere = if low > 0.0 { low - 2.0 } else { high + 1.0 };
    assert!(
        ms1.xic(&Target::between(low, high)).is_err()
            && ms1
                .xic(&Target::between(elsewhere, elsewhere + 1.0))
                .is_ok()
    );
}

fn with_index(edit: impl FnOnce(&mut Index)) -> Result<Run> {
    let mut bytes = samples::write(&samples::spectra(Kind::Noise, 2, 5, 1), Options::default());
    let (mut index, old) = layout::read_index(&bytes).unwrap();
    edit(&mut index);
    let new = layout::write_index(&index).unwrap();
    bytes.truncate(old.offset as usize);
    bytes.extend(new.iter().chain(&layout::footer(Part {
        offset: old.offset,
        length: new.len() as u64,
    })));
    Run::from_bytes(bytes)
}

#[test]
fn a_later_format_is_refused_by_name_or_read_past() {
    let error = with_index(|index| index.requires.push("imaging".to_owned())).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Unsupported && error.to_string().contains("\"imaging\""),
        "{error}"
    );
    assert_eq!(
        with_index(|index| index.sections.insert(0, Default::default()))
            .unwrap()
            .len(),
        2
    );

    let mut bytes = samples::write(&[], Options::default());
    bytes.splice(
        ..16,
        layout::seal([&layout::MAGIC[..], &99u32.to_le_bytes()].concat()),
    );
    let error = Run::from_bytes(bytes).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Unsupported
            && error
                .to_string()
                .contains("needs a reader of Aird format version 99"),
        "{error}"
    );
}

#[test]
fn a_huge_stated_count_is_refused() {
    assert!(
        with_index(|index| index.spectra = usize::MAX)
            .unwrap_err()
            .to_string()
            .contains("the pages have 2 rows")
    );
}
