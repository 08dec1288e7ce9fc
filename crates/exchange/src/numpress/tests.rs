use aird_format::ErrorKind;
use proptest::{collection::vec, prelude::*};

use super::*;

fn unhex(text: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&text[at..at + 2], 16).unwrap();
    (0..text.len()).step_by(2).map(byte).collect()
}

#[test]
fn linear_matches_the_published_vector() {
    let times = [4313.0, 4316.4, 4319.8, 4323.2, 4326.6, 4330.1];
    let bytes = unhex("407f400000000000d4e7200078ee2000888623");
    assert_eq!(encode_linear(&times, 500.0).unwrap(), bytes);
    assert_eq!(decode_linear(&bytes).unwrap(), times);
}

#[test]
fn integers_match_the_published_examples() {
    for (value, bytes) in [(0, "80"), (u32::MAX, "ff"), (23, "6710")] {
        let mut writer = nibbles::Writer::after(Vec::new());
        writer.push(value);
        assert_eq!(writer.finish(), unhex(bytes));
        assert_eq!(decode_pic(&unhex(bytes)).unwrap(), [f64::from(value)]);
    }
}

#[test]
fn everything_matches_pynumpress() {
    let numbers = |text: &str| -> Vec<f64> {
        let words = text.split_whitespace();
        words.map(|word| word.parse().unwrap()).collect()
    };
    let rows: Vec<&str> = include_str!("vectors.tsv").lines().collect();
    assert_eq!(rows.len(), 42);
    for row in rows {
        let cells: Vec<&str> = row.split('\t').collect();
        let (values, bytes) = (numbers(cells[2]), unhex(cells[3]));
        let (optimal, encoded, decoded) = match cells[0] {
            "linear" => {
                let optimal = optimal_linear_fixed_point(&values);
                let encoded = encode_linear(&values, optimal);
                (vec![optimal], encoded, decode_linear(&bytes))
            }
            "slof" => {
                let optimal = optimal_slof_fixed_point(&values);
                let encoded = encode_slof(&values, optimal);
                (vec![optimal], encoded, decode_slof(&bytes))
            }
            _ => (vec![], encode_pic(&values), decode_pic(&bytes)),
        };
        assert_eq!(optimal, numbers(cells[1]), "{row}");
        assert_eq!(encoded.unwrap(), bytes, "{row}");
        let decoded = decoded.unwrap();
        assert_eq!(decoded.len(), values.len());
        // The last bit of `exp` depends on the platform.
        let slack = if cells[0] == "slof" { 1e-15 } else { 0.0 };
        for (ours, theirs) in decoded.iter().zip(numbers(cells[4])) {
            assert!((ours - theirs).abs() <= slack * (theirs + 1.0), "{row}");
        }
    }
}

#[test]
fn empty_arrays_and_zeros_survive() {
    for values in [&[][..], &[0.0], &[0.0, 0.0], &[0.0; 5]] {
        let linear = encode_linear(values, optimal_linear_fixed_point(values)).unwrap();
        assert_eq!(decode_linear(&linear).unwrap(), values);
        let slof = encode_slof(values, optimal_slof_fixed_point(values)).unwrap();
        assert_eq!(decode_slof(&slof).unwrap(), values);
        assert_eq!(decode_pic(&encode_pic(values).unwrap()).unwrap(), values);
    }
}

#[test]
fn values_that_do_not_fit_are_refused() {
    for value in [-3.0, 1e30, f64::NAN, f64::INFINITY] {
        assert!(encode_linear(&[value], 1e3).is_err());
        assert!(encode_slof(&[value], 1e3).is_err());
        assert!(encode_pic(&[value]).is_err());
    }
    let error = encode_linear(&[1.0, 2.0, 5e6], 1e3).unwrap_err();
    assert!(error.to_string().contains("value 2 is 5000000"), "{error}");
    assert!(encode_linear(&[1.0], 0.0).is_err());
    assert!(encode_slof(&[1.0], f64::NAN).is_err());
}

#[test]
fn an_accuracy_is_met_or_declined() {
    let mz = [400.0, 400.5, 401.5];
    assert_eq!(optimal_linear_fixed_point_mass(&mz, 1e-4), Some(5000.0));
    for accuracy in [1e-9, 0.0, -1.0, f64::NAN] {
        assert_eq!(optimal_linear_fixed_point_mass(&mz, accuracy), None);
    }
}

#[test]
fn corrupt_data_is_an_error() {
    let whole = unhex("407f400000000000d4e7200078ee2000888623");
    for length in (0..8).chain([9, 10, 11, 13, 14, 15, 18]) {
        let error = decode_linear(&whole[..length]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Corrupt);
    }
    assert!(decode_slof(&whole[..9]).is_err());
    assert!(decode_slof(&[0; 10]).is_err());
    assert!(decode_pic(&[0x81]).is_err());
    let runaway = [&whole[..16], &unhex("0fffffff70fffffff7").repeat(40_000)].concat();
    assert!(decode_linear(&runaway).is_err());
}

#[test]
fn too_many_values_are_refused() {
    let error = decode_pic(&vec![0x88; MAX_POINTS / 2 + 1]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

proptest! {
    #[test]
    fn linear_keeps_its_bound(values in vec(0.0..1e4f64, 0..60)) {
        let fixed_point = optimal_linear_fixed_point(&values);
        let decoded = decode_linear(&encode_linear(&values, fixed_point)?)?;
        prop_assert_eq!(decoded.len(), values.len());
        for (after, before) in decoded.iter().zip(&values) {
            prop_assert!((after - before).abs() <= 0.500_01 / fixed_point);
        }
    }

    #[test]
    fn slof_keeps_its_bound(values in vec((-3.0..12.0f64).prop_map(|x| 10f64.powf(x)), 0..60)) {
        let fixed_point = optimal_slof_fixed_point(&values);
        let decoded = decode_slof(&encode_slof(&values, fixed_point)?)?;
        prop_assert_eq!(decoded.len(), values.len());
        for (after, before) in decoded.iter().zip(&values) {
            prop_assert!((after - before).abs() <= (before + 1.0) * 0.501 / fixed_point);
        }
    }

    #[test]
    fn pic_keeps_integers(words in vec((any::<i32>(), 0..32), 0..60)) {
        let widen = |(word, shift): &(i32, i32)| f64::from((word >> shift) as u32);
        let values: Vec<f64> = words.iter().map(widen).collect();
        prop_assert_eq!(decode_pic(&encode_pic(&values)?)?, values);
    }

    #[test]
    fn any_bytes_give_an_error_or_few_values(bytes in vec(any::<u8>(), 0..80)) {
        for decode in [decode_linear, decode_pic, decode_slof] {
            prop_assert!(decode(&bytes).map_or(0, |values| values.len()) <= 2 * bytes.len());
        }
    }
}
