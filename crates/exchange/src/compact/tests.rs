use std::collections::BTreeMap;

use aird_format::ErrorKind;
use proptest::{collection::vec, prelude::*};

use super::*;

fn plain() -> Notation {
    Notation::default()
}

/// The published example leaves out m/z 40 to 270, which are empty here.
#[test]
fn the_published_example_matches_in_both_bases() {
    let mz = vec![31.0, 32.0, 39.0, 271.0, 272.0, 273.0];
    let intensity = vec![1020.0, 2847.0, 3632.0, 1661.0, 1614.0, 402.0];
    for (base, text) in [
        (10, "#1|1020|2847#6+785#231|1661-47|402#327|"),
        (36, "#1|SC|273#6+LT#6F|1A5-1B|B6#93|"),
    ] {
        let notation = Notation {
            base,
            first_mz: 30.0,
            last_mz: Some(600.0),
            ..plain()
        };
        assert_eq!(write(&mz, &intensity, &notation).unwrap(), text);
        let retyped = format!("\u{feff}{}\r\n", text.to_lowercase().replace('|', " | "));
        for text in [text, &retyped] {
            let parsed = parse(text, &notation).unwrap();
            assert_eq!((&parsed.0, &parsed.1), (&mz, &intensity));
        }
        for length in 0..text.len() {
            assert!(parse(&text[..length], &notation).is_err(), "{length}");
        }
    }
}

#[test]
fn peaks_on_one_point_are_summed_before_rounding() {
    let text = write(&[2.4, 1.5, 2.0, 2.5], &[0.4, 0.4, 0.4, 0.0], &plain());
    assert_eq!(text.unwrap(), "#2|1|0|");
}

#[test]
fn an_empty_spectrum_survives() {
    assert_eq!(write(&[], &[], &plain()).unwrap(), "#0|");
    assert_eq!(parse("#0|", &plain()).unwrap(), (vec![], vec![]));
}

#[test]
fn a_fine_grid_costs_no_memory() {
    let notation = Notation {
        mz_decimals: 12,
        ..plain()
    };
    let text = write(&[2000.0], &[7.0], &notation).unwrap();
    assert_eq!(text, "#2000000000000000|7|");
    assert_eq!(parse(&text, &notation).unwrap(), (vec![2000.0], vec![7.0]));
    let huge = format!("#{}|1|", "9".repeat(50));
    assert_eq!(parse(&huge, &plain()).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn bad_text_is_refused_with_its_place() {
    for (text, message) in [
        ("12|", "byte 0: expected one of | # + -"),
        ("|1||", "byte 2: a number is missing"),
        ("|1+1é|", "byte 2: 'é' is no digit in base 10"),
        ("|1 2|", "byte 0: ' ' is no digit in base 10"),
        ("|1|2", "byte 2: the text ends without its last |"),
    ] {
        assert_eq!(parse(text, &plain()).unwrap_err().to_string(), message);
    }
}

#[test]
fn bad_arguments_are_refused() {
    for (mz, intensity) in [(-1.0, 1.0), (f64::NAN, 1.0), (1.0, f64::NAN), (1.0, 1e40)] {
        assert!(write(&[mz], &[intensity], &plain()).is_err());
    }
    assert!(write(&[1.0], &[], &plain()).is_err());
    for (base, mz_decimals) in [(1, 0), (37, 0), (10, 23)] {
        let notation = Notation {
            base,
            mz_decimals,
            ..plain()
        };
        assert!(write(&[], &[], &notation).is_err());
        assert!(parse("#0|", &notation).is_err());
    }
}

proptest! {
    #[test]
    fn peaks_on_the_grid_come_back(
        peaks in vec((0..300i32, -1000..100_000i32), 0..50),
        base in 2..=36u32,
        mz_decimals in 0..9u8,
        intensity_decimals in 0..5u8,
    ) {
        let notation = Notation { base, mz_decimals, intensity_decimals, ..plain() };
        let scale = |(step, value): (i32, i32)| (
            f64::from(step) / power_of_ten(mz_decimals),
            f64::from(value) / power_of_ten(intensity_decimals),
        );
        let mut sums = BTreeMap::new();
        for &(step, value) in &peaks {
            *sums.entry(step).or_insert(0) += value;
        }
        let (mz, intensity): (Vec<_>, Vec<_>) = peaks.into_iter().map(scale).unzip();
        let parsed = parse(&write(&mz, &intensity, &notation)?, &notation)?;
        prop_assert_eq!(parsed, sums.into_iter().map(scale).unzip());
    }

    #[test]
    fn any_text_gives_an_error_or_ascending_peaks(
        text in "([|#+-][0-9Zé ]{0,25}){0,6}[|]?",
        base in 2..=36u32,
    ) {
        if let Ok((mz, intensity)) = parse(&text, &Notation { base, ..plain() }) {
            prop_assert!(mz.is_sorted() && mz.len() == intensity.len());
        }
    }
}
