//! Seeded properties of the mzML, mzXML and MGF parsers and writers, on synthetic documents.

mod generate;

use aird_exchange::{
    Arrays, Fidelity, Format, OriginalWriter, Outline, Reader, Record, WriteOptions, Writer,
};
use aird_format::{Precision, Result};
use generate::{Document, document};
use proptest::{prelude::*, sample::Index};

fn read(text: &[u8]) -> Result<(Outline, Vec<Record>)> {
    let mut records = Vec::new();
    let summary = Reader::new(text)?
        .with_fidelity(Fidelity::Bytes)
        .for_each(|record| {
            records.push(record);
            Ok(())
        })?;
    Ok((summary.outline, records))
}

fn write(
    (outline, records): &(Outline, Vec<Record>),
    format: Format,
    arrays: Option<Arrays>,
    index: bool,
) -> Result<Vec<u8>> {
    let mut options = WriteOptions::default();
    (options.arrays, options.index) = (arrays, index);
    let mut writer = Writer::new(Vec::new(), format, outline, options)?;
    records
        .iter()
        .try_for_each(|record| writer.push(record.clone()))?;
    Ok(writer.finish()?.0)
}

fn original((outline, records): &(Outline, Vec<Record>)) -> Result<Vec<u8>> {
    let mut writer = OriginalWriter::new(Vec::new(), outline, false)?;
    for record in records {
        writer.push(record.clone())?;
    }
    writer.finish()
}

fn bits(points: impl Iterator<Item = (f64, f64)>) -> Vec<(u64, u64)> {
    points
        .map(|(mz, intensity)| (mz.to_bits(), intensity.to_bits()))
        .collect()
}

fn points(records: &[Record]) -> Vec<Vec<(u64, u64)>> {
    let of = |record: &Record| match record {
        Record::Spectrum(it, _) => bits(it.mz.iter().copied().zip(it.intensity.iter().copied())),
        Record::Chromatogram(it, _) => {
            bits(it.time.iter().copied().zip(it.intensity.iter().copied()))
        }
    };
    records.iter().map(of).collect()
}

fn expected(document: &Document) -> Vec<Vec<(u64, u64)>> {
    document
        .spectra
        .iter()
        .map(|points| bits(points.iter().copied()))
        .collect()
}

/// Replaces a few bytes with ones that mean something to a parser.
fn mutate(text: &mut Vec<u8>, edits: &[(Index, usize, Vec<u8>)]) {
    for (place, length, with) in edits {
        let start = place.index(text.len() + 1);
        text.splice(start..text.len().min(start + length), with.iter().copied());
    }
}

fn edits() -> impl Strategy<Value = Vec<(Index, usize, Vec<u8>)>> {
    let byte = prop::sample::select(b"<>/\"'=&!?-.:;,+019eA \n\r\x00\x01\x02\x03\xff".to_vec());
    prop::collection::vec(
        (any::<Index>(), 0..3usize, prop::collection::vec(byte, 0..3)),
        1..3,
    )
}

const FORMATS: [Format; 3] = [Format::MzMl, Format::MzXml, Format::Mgf];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(500))]

    #[test]
    fn values_are_read_and_the_text_returns(document in document()) {
        let run = read(&document.text)?;
        prop_assert_eq!(points(&run.1), expected(&document));
        prop_assert_eq!(write(&run, document.format, None, false)?, document.text);
    }

    #[test]
    fn values_survive_every_format(document in document(), format in prop::sample::select(&FORMATS[..]), zlib: bool) {
        let arrays = (format != Format::Mgf).then_some(if zlib { Arrays::Zlib } else { Arrays::Plain });
        let text = write(&read(&document.text)?, format, arrays, true)?;
        prop_assert_eq!(points(&read(&text)?.1), expected(&document));
    }

    #[test]
    fn a_cut_file_is_refused(document in document(), cut: Index) {
        let text = &document.text[..cut.index(document.text.trim_ascii_end().len())];
        if let Ok((_, records)) = read(text) {
            // MGF has no end, so a cut between spectra leaves a shorter file.
            prop_assert!(document.format == Format::Mgf && text.trim_ascii_end().ends_with(b"END IONS"));
            prop_assert!(expected(&document).starts_with(&points(&records)));
        }
    }

    #[test]
    fn what_is_accepted_after_damage_returns(document in document(), edits in edits()) {
        let mut text = document.text;
        mutate(&mut text, &edits);
        if let Ok(run) = read(&text) {
            let returned = write(&run, document.format, None, true)?;
            prop_assert_eq!(points(&read(&returned)?.1), points(&run.1));
        }
    }

    #[test]
    fn whatever_is_accepted_comes_back_byte_for_byte(document in document(), edits in edits()) {
        let mut text = write(&read(&document.text)?, document.format, None, true)?;
        mutate(&mut text, &edits);
        if let Ok(run) = read(&text) {
            prop_assert_eq!(original(&run)?, text);
        }
    }

    #[test]
    fn damaged_markup_never_passes_for_the_original(document in document(), edits in edits()) {
        let text = write(&read(&document.text)?, document.format, None, true)?;
        let mut run = read(&text)?;
        mutate(&mut run.0.markup, &edits);
        if let Ok(returned) = original(&run) {
            prop_assert_eq!(returned, text);
        }
    }

    #[test]
    fn damaged_markup_does_not_panic(document in document(), edits in edits(), part: Index, exact: bool) {
        let mut run = read(&document.text)?;
        run.0.precision = if exact { Precision::LOSSLESS } else { Precision::default() };
        match run.1.get_mut(part.index(document.spectra.len() + 1)) {
            Some(Record::Spectrum(_, markup)) => mutate(markup, &edits),
            _ => mutate(&mut run.0.markup, &edits),
        }
        if let Err(error) = write(&run, document.format, None, exact) {
            prop_assert!(!matches!(error.kind(), aird_format::ErrorKind::Io(_)));
        }
    }
}

#[test]
fn records_that_straddle_reads_and_batches_keep_their_order() {
    let spectra: Vec<Vec<_>> = (0..900)
        .map(|scan| {
            (0..scan)
                .map(|point| (f64::from(point) + 0.5, f64::from(scan)))
                .collect()
        })
        .collect();
    for format in FORMATS {
        let document = Document::new(format, spectra.clone(), "\r\n", 76, true);
        let run = read(&document.text).unwrap();
        assert!(points(&run.1) == expected(&document));
        assert!(write(&run, format, None, false).unwrap() == document.text);
    }
}

#[test]
fn the_writer_holds_its_caller_to_the_stated_counts() {
    let mut run = read(b"BEGIN IONS\n1 2\nEND IONS\n").unwrap();
    for (stated, cause) in [
        (0, "beyond the stated number"),
        (2, "missing from the stated number"),
    ] {
        run.0.spectra = stated;
        let error = write(&run, Format::MzMl, None, true).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
