//! The adapter must give what `mzdata` itself reads from the source mzML.

use std::{env, fs, io::Cursor, path::PathBuf};

use aird_exchange::Record;
use aird_mzdata::Reader;
use aird_reader::{ErrorKind, Precision, Run};
use aird_synthetic::Synthetic;
use aird_writer::{Options, Writer};
use mzdata::{MzMLReader, io::DetailLevel, prelude::*, spectrum::MultiLayerSpectrum};

fn synthetic() -> Vec<u8> {
    let mut options = aird_synthetic::Options::default();
    (options.cycles, options.points) = (40, 60);
    let mut mzml = Vec::new();
    Synthetic::new(options)
        .unwrap()
        .write_mzml(&mut mzml)
        .unwrap();
    mzml
}

fn real(name: &str) -> Option<Vec<u8>> {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let path = env::var_os("AIRD_DATA")
        .map_or_else(beside, PathBuf::from)
        .join("runs")
        .join(name);
    fs::read(&path)
        .inspect_err(|_| eprintln!("skipped: no {}", path.display()))
        .ok()
}

fn stored(mzml: &[u8]) -> Vec<u8> {
    let mut options = Options::default();
    options.precision = Precision::LOSSLESS;
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    let push = |record| match record {
        Record::Spectrum(spectrum, _) => writer.push(spectrum),
        Record::Chromatogram(chromatogram, _) => writer.push_chromatogram(chromatogram, Vec::new()),
    };
    aird_exchange::Reader::new(mzml)
        .unwrap()
        .for_each(push)
        .unwrap();
    writer.finish().unwrap().0
}

fn adapter(bytes: Vec<u8>) -> Reader {
    Reader::new(Run::from_bytes(bytes).unwrap()).unwrap()
}

fn sorted_points(spectrum: &MultiLayerSpectrum) -> Vec<(f64, f32)> {
    let arrays = spectrum.arrays.as_ref().unwrap();
    let (mz, intensity) = (arrays.mzs().unwrap(), arrays.intensities().unwrap());
    let mut points: Vec<_> = mz.iter().copied().zip(intensity.iter().copied()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

fn assert_same(ours: &MultiLayerSpectrum, theirs: &MultiLayerSpectrum) {
    let summary = |it: &MultiLayerSpectrum| {
        let kinds = it
            .arrays
            .as_ref()
            .unwrap()
            .iter()
            .map(|(kind, _)| format!("{kind:?}"));
        let kinds: std::collections::BTreeSet<String> = kinds.collect();
        (
            it.id().to_owned(),
            it.ms_level(),
            it.polarity(),
            it.signal_continuity(),
            it.precursor_iter().count(),
            kinds,
        )
    };
    assert_eq!(summary(ours), summary(theirs));
    assert!((ours.start_time() - theirs.start_time()).abs() < 1e-9);
    assert_eq!(sorted_points(ours), sorted_points(theirs));
    for (ours, theirs) in ours.precursor_iter().zip(theirs.precursor_iter()) {
        let ion = |it: &mzdata::spectrum::Precursor| {
            it.ions
                .first()
                .map(|ion| (ion.mz, ion.charge, ion.intensity))
        };
        assert_eq!(ion(ours), ion(theirs));
        assert_eq!(ours.activation.method(), theirs.activation.method());
        assert_eq!(ours.activation.energy, theirs.activation.energy);
        let (ours, theirs) = (&ours.isolation_window, &theirs.isolation_window);
        assert!(
            (ours.lower_bound - theirs.lower_bound).abs()
                + (ours.upper_bound - theirs.upper_bound).abs()
                < 1e-3
        );
    }
}

#[test]
fn spectra_equal_those_of_the_mzml() {
    let names = [
        "faims.mzML",
        "diapasef_timstof_9spectra.mzML",
        "dia_qexactive_hela_narrow_52win_6cyc.mzML",
    ];
    for mzml in names.into_iter().filter_map(real).chain([synthetic()]) {
        let theirs: Vec<_> = MzMLReader::new(Cursor::new(&mzml)).collect();
        let mut reader = adapter(stored(&mzml));
        let ours: Vec<_> = reader.by_ref().collect();
        assert!(!ours.is_empty() && ours.len() == theirs.len());
        ours.iter()
            .zip(&theirs)
            .for_each(|(ours, theirs)| assert_same(ours, theirs));
        reader.finish().unwrap();
    }
}

#[test]
fn lookups_and_groups_agree() {
    let mzml = synthetic();
    let (mut ours, mut theirs) = (
        adapter(stored(&mzml)),
        MzMLReader::new_indexed(Cursor::new(&mzml)),
    );
    assert_eq!((ours.len(), ours.get_index().len()), (200, 200));
    for index in [57, 0, 1, 199, 2, 58] {
        let wanted = theirs.get_spectrum_by_index(index).unwrap();
        assert_same(&ours.get_spectrum_by_index(index).unwrap(), &wanted);
        assert_same(&ours.get_spectrum_by_id(wanted.id()).unwrap(), &wanted);
        assert_same(
            &ours.get_spectrum_by_time(wanted.start_time()).unwrap(),
            &wanted,
        );
        assert_same(
            &ours.start_from_id(wanted.id()).unwrap().next().unwrap(),
            &wanted,
        );
    }
    assert_eq!(ours.start_from_index(190).unwrap().count(), 10);
    assert!(ours.start_from_index(200).is_err() && ours.get_spectrum_by_index(200).is_none());
    assert!(ours.get_spectrum_by_id("absent").is_none());

    let products: Vec<usize> = ours.groups().map(|group| group.products().len()).collect();
    assert_eq!(products, [4; 40]);
    ours.set_detail_level(DetailLevel::MetadataOnly);
    assert!(ours.get_spectrum_by_index(3).unwrap().arrays.is_none());
    ours.finish().unwrap();
}

#[test]
fn chromatograms_equal_those_of_the_mzml() {
    let Some(mzml) = real("srm_waters_int64_array.mzML") else {
        return;
    };
    let theirs: Vec<_> = MzMLReader::new_indexed(Cursor::new(&mzml))
        .iter_chromatograms()
        .collect();
    let mut reader = adapter(stored(&mzml));
    assert!(theirs.len() > 1 && theirs.len() == reader.count_chromatograms());
    for theirs in theirs {
        let ours = reader.get_chromatogram_by_id(theirs.id()).unwrap();
        assert_eq!(ours.time().unwrap(), theirs.time().unwrap());
        assert_eq!(ours.intensity().unwrap(), theirs.intensity().unwrap());
        assert_eq!(ours.chromatogram_type(), theirs.chromatogram_type());
    }
}

#[test]
fn damage_is_not_taken_for_the_end() {
    let mut bytes = stored(&synthetic());
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    let mut reader = adapter(bytes);
    assert!(reader.by_ref().count() < 200);
    assert_eq!(reader.finish().unwrap_err().kind(), ErrorKind::Corrupt);
}
