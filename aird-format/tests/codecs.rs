//! Every list codec returns what it was given, and survives any bytes.

use aird_format::{
    Codec,
    codec::{
        ans::{self, DecodeTable, Decoder, EncodeTable},
        bins::{self, Histogram},
        bytes::Cursor,
        compress, floats, integers,
        optional::{self, Optional},
        pfor,
        text::{self, Texts},
    },
    simd,
};
use proptest::{collection::vec, prelude::*};

fn codec() -> impl Strategy<Value = Codec> {
    prop_oneof![Just(Codec::Zlib), Just(Codec::Zstd)]
}

/// Values of one random width, of every width, along a line, and in a cycle.
fn integer_lists() -> impl Strategy<Value = Vec<i64>> {
    prop_oneof![
        (vec(any::<i64>(), 0..600), 0..64u32)
            .prop_map(|(values, shift)| values.iter().map(|value| value >> shift).collect()),
        vec(
            (any::<i64>(), 0..64u32).prop_map(|(value, shift)| value >> shift),
            0..600
        ),
        (any::<i64>(), any::<i64>(), 0..300i64).prop_map(|(first, step, count)| (0..count)
            .map(|row| first.wrapping_add(step.wrapping_mul(row)))
            .collect()),
        (vec(any::<i64>(), 1..30), 1..60usize).prop_map(|(cycle, times)| cycle.repeat(times)),
    ]
}

/// Any bits, and numbers as converters print them.
fn float_lists() -> impl Strategy<Value = Vec<f64>> {
    let printed = |print: fn(f32) -> String| {
        vec(0.001f32..3e7, 0..200).prop_map(move |values| {
            values
                .into_iter()
                .map(|value| print(value).parse().unwrap())
                .collect()
        })
    };
    prop_oneof![
        vec(any::<u64>().prop_map(f64::from_bits), 0..200),
        vec(
            prop::sample::select(vec![0.0, -0.0, f64::NAN, f64::INFINITY, 5e-324, 12.5]),
            0..200
        ),
        printed(|value| format!("{value:.4}")),
        printed(|value| format!("{:.12}", f64::from(value))),
        printed(|value| format!("{value:.7e}")),
    ]
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes);
    bytes
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(128))]

    #[test]
    fn integers_come_back(values in integer_lists(), codec in codec()) {
        let bytes = written(|out| integers::write(out, &values, codec));
        let mut input = Cursor::new(&bytes);
        prop_assert_eq!(&integers::read(&mut input, values.len()).unwrap().into_vec(values.len()), &values);
        prop_assert_eq!(input.remaining(), 0);
        let packed = written(|out| pfor::write(out, &values, codec));
        prop_assert_eq!(pfor::read(&mut Cursor::new(&packed), values.len()).unwrap(), values);
    }

    #[test]
    fn floats_come_back_bit_for_bit(values in float_lists(), codec in codec()) {
        let bytes = written(|out| floats::write(out, &values, codec));
        prop_assert_eq!(bits(&floats::read(&mut Cursor::new(&bytes), values.len()).unwrap()), bits(&values));
    }

    #[test]
    fn floats_with_gaps_come_back(values in float_lists(), states in vec(0..3u8, 1..9), codec in codec()) {
        let state = |row: usize| states[row % states.len()];
        let like: Vec<Option<f64>> = values.iter().enumerate().map(|(row, &value)| Some(if state(row) == 2 { value } else { 0.25 })).collect();
        let values: Vec<Option<f64>> = values.iter().enumerate().map(|(row, &value)| (state(row) > 0).then_some(value)).collect();
        let bytes = written(|out| optional::write(out, &values, &like, codec));
        let read = Optional::read(&mut Cursor::new(&bytes), values.len()).unwrap();
        for (row, value) in values.iter().enumerate() {
            prop_assert_eq!(read.get(row, like[row]).map(f64::to_bits), value.map(f64::to_bits));
        }
    }

    #[test]
    fn a_mask_names_the_items_that_pass(items in vec(any::<u8>(), 0..=64), limit in any::<u8>()) {
        let passing = (0..items.len()).filter(|&place| items[place] < limit);
        prop_assert!(simd::set_bits(simd::mask(&items, |item| item < limit)).eq(passing));
    }

    #[test]
    fn texts_come_back(texts in vec("(<a v=\"|[0-9]{1,22}|[0-9]\\.[0-9]{1,9}([eE][+-]?[0-9]{1,4})?|00|\\.|-|é){0,6}", 0..60), hint in any::<f64>()) {
        let hints: Vec<[f64; 2]> = texts.iter().map(|text| [text::last_numbers::<1>(text)[0], hint]).collect();
        let strings: Vec<&[u8]> = texts.iter().map(String::as_bytes).collect();
        let bytes = written(|out| text::write(out, &strings, &hints, Codec::Zlib));
        let read = Texts::read(&mut Cursor::new(&bytes), texts.len(), 200).unwrap();
        for (row, text) in texts.iter().enumerate() {
            prop_assert_eq!(&read.string(row, &hints[row]), text);
        }
    }

    /// One value at a time is the portable path; a batch is the SIMD one where there is one.
    #[test]
    fn batches_decode_as_single_values_do(values in integer_lists(), seen in 0..600usize, split in 0..40usize) {
        let choices: Vec<u8> = values.iter().map(|value| (value & 1) as u8).collect();
        let cells: Vec<u16> = values.iter().map(|&value| bins::cell(value) as u16).collect();
        let mut batched = vec![0; values.len()];
        bins::fill_cells(&mut batched, &values);
        prop_assert_eq!(&batched, &cells);
        let mut histograms = [Histogram::default(), Histogram::default()];
        choices.iter().zip(&cells).take(seen).for_each(|(&choice, &cell)| histograms[usize::from(choice)].add(cell.into()));
        let tables = histograms.map(|histogram| histogram.bins_for_sample());
        let wide: Vec<u16> = choices.iter().map(|&choice| choice.into()).collect();
        let bytes = written(|out| ans::encode(out, &values, &wide, &tables.each_ref().map(|table| EncodeTable::new(table))));

        let tables = tables.map(|table| DecodeTable::new(&bins::read(&mut Cursor::new(&written(|out| bins::write(out, &table)))).unwrap()));
        for split in [split.min(values.len()), values.len()] {
            let mut decoder = Decoder::new(&bytes, &tables);
            let mut read: Vec<i64> = choices[..split].iter().map(|&choice| decoder.next(choice.into())).collect();
            read.resize(values.len(), 0);
            decoder.fill(0, &choices[split..], &mut read[split..]);
            prop_assert_eq!(&read, &values);
            prop_assert!(decoder.finish().is_ok());
        }
    }

    #[test]
    fn a_list_cut_short_is_an_error(values in integer_lists(), cut in 1..40usize) {
        let bytes = written(|out| integers::write(out, &values, Codec::Zlib));
        let kept = &bytes[..bytes.len().saturating_sub(cut)];
        prop_assert_eq!(integers::read(&mut Cursor::new(kept), values.len()).is_err(), !values.is_empty());
    }

    #[test]
    fn any_bytes_give_an_error_or_the_length_asked_for(bytes in vec(prop_oneof![0..16u8, any::<u8>()], 0..80), count in 0..300usize) {
        prop_assert!(integers::read(&mut Cursor::new(&bytes), count).map_or(true, |values| values.into_vec(count).len() == count));
        prop_assert!(floats::read(&mut Cursor::new(&bytes), count).map_or(true, |values| values.len() == count));
        prop_assert!(pfor::read(&mut Cursor::new(&bytes), count).map_or(true, |values| values.len() == count));
    }
}

#[test]
fn printed_floats_cost_what_the_floats_do() {
    let values: Vec<f64> = (0..1000)
        .map(|row| {
            format!("{:.12}", 300.0 + (row * row % 997) as f32 * 1.37)
                .parse()
                .unwrap()
        })
        .collect();
    assert!(written(|out| floats::write(out, &values, Codec::Zlib)).len() < 1000 * 7 / 2);
}

#[test]
fn a_hinted_number_costs_nothing() {
    let hints: Vec<[f64; 1]> = (0..1000)
        .map(|row| [f64::from(row * row % 997) * 0.137])
        .collect();
    let texts: Vec<String> = hints
        .iter()
        .map(|[hint]| format!("<scan time=\"{hint:.3}\"/>"))
        .collect();
    let strings: Vec<&[u8]> = texts.iter().map(String::as_bytes).collect();
    assert!(written(|out| text::write(out, &strings, &hints, Codec::Zlib)).len() < 40);
}

#[test]
fn a_bomb_is_refused_before_it_is_inflated() {
    for codec in [Codec::Zlib, Codec::Zstd] {
        let bytes = written(|out| compress::write(out, &[7; 100_000], codec));
        assert_eq!(
            compress::read(&mut Cursor::new(&bytes), 100_000)
                .unwrap()
                .len(),
            100_000
        );
        assert!(
            compress::read(&mut Cursor::new(&bytes), 99_999)
                .unwrap_err()
                .to_string()
                .contains("inflated length is 100000")
        );
    }
}

#[test]
fn cells_never_split_out_of_order() {
    let magnitudes = (0..63)
        .flat_map(|power| [(1i64 << power) - 1, 1 << power, (1 << power) + 1])
        .chain([i64::MAX]);
    for magnitude in magnitudes {
        let shift = (magnitude | 32).ilog2() - 5;
        assert_eq!(
            bins::cell(magnitude),
            (shift as usize * 32) + (magnitude >> shift) as usize
        );
        assert_eq!(
            bins::cell(!magnitude),
            bins::cell(magnitude) + bins::CELLS / 2
        );
    }
}
