//! Target lists and window files, in the forms that people save them.

use std::io::{Read, Write};

use aird_format::{ErrorKind, Result};
use aird_table::{TargetRow, Targets, Text, Windows, escape_cell};
use flate2::{Compression, write::GzEncoder};
use proptest::prelude::*;

fn with_file<T>(bytes: &[u8], read: impl Fn(&std::path::Path) -> T) -> T {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    read(file.path())
}

fn windows(bytes: impl AsRef<[u8]>) -> Result<Vec<(f64, f64)>> {
    with_file(bytes.as_ref(), |path| Ok(Windows::open(path)?.bounds))
}

fn targets(bytes: impl AsRef<[u8]>) -> Result<Vec<TargetRow>> {
    with_file(bytes.as_ref(), |path| Ok(Targets::open(path)?.rows))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn windows_read_alike_in_every_form() {
    for text in [
        "399.5 425\n424.5   450",
        "399.5,425\r\n424.5,450\r\n",
        "399,5 425\r424,5 450\r",
        "399.5, 425\n\n# second\n424.5, 450\n",
        "Our windows\n\nvon;bis\n399,5;425\n;\n424,5;450;\n",
        "sep=,\nEnd (m/z),Centre,START\n425,412,\"399,5\"\n450,437,\"424,5\"\n",
        "lower_offset\tupper_offset\n399.5\t425\nlower_offset\tupper_offset\n424.5\t450\n",
    ] {
        let marked = format!("\u{feff}{text}");
        for bytes in [
            text.into(),
            utf16(text),
            utf16(&marked),
            gzip(marked.as_bytes()),
        ] {
            let read = windows(bytes).unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(read, [(399.5, 425.0), (424.5, 450.0)], "{text:?}");
        }
    }
}

#[test]
fn targets_carry_their_ranges_and_names() {
    let text =
        b"Name;M/Z;Precursor;RT start (min);rt_end\ncaf\xe9ine;195,0877;;1,5;100\nb;300;500,25\n";
    let rows = targets(text).unwrap();
    assert_eq!(rows[0].name.as_deref(), Some("caféine"));
    assert_eq!((rows[0].mz, rows[0].rt), (195.0877, Some((90.0, 100.0))));
    assert_eq!((rows[1].precursor_mz, rows[1].rt), (Some(500.25), None));
    assert_eq!(targets("500,25\n600\n").unwrap()[0].mz, 500.25);
}

#[test]
fn code_pages_are_recognised() {
    for (name, encoding) in [
        ("кофеин и его метаболиты", encoding_rs::WINDOWS_1251),
        ("カフェインの代謝物の表", encoding_rs::SHIFT_JIS),
    ] {
        let text = format!("mz,name\n195.1,{name}\n");
        let rows = targets(encoding.encode(&text).0).unwrap();
        assert_eq!(rows[0].name.as_deref(), Some(name));
    }
}

#[test]
fn faults_name_their_row() {
    for (error, expected) in [
        (windows("400 425\n\n450 425\n").err(), "row 3: upper m/z"),
        (
            windows("4OO\t425\n425\t450\n").err(),
            "row 1: lower m/z: \"4OO\"",
        ),
        (
            targets("mz\r\n1.5\r\nabc").err(),
            "row 3: mz: \"abc\" is not a number",
        ),
        (
            targets("name,mass\na,1\n").err(),
            "row 1: no column gives the m/z; name one mz or",
        ),
        (targets("name,mz\na,1,5\n").err(), "row 2: has 3 cells"),
        (
            targets("mz\n100.5\n1,234\n").err(),
            "row 3: mz: \"1,234\" could",
        ),
        (
            targets("mz,name\n1,\"a\n2,b\n3,c").err(),
            "row 2: a quote is left open",
        ),
        (targets("mz,mz\n1,2\n").err(), "two columns"),
        (targets("mz\n").err(), "no rows"),
        (targets("mz\n# a, b\n1\n#DIV/0!\n").err(), "row 4: mz"),
        (targets("").err(), "no table"),
    ] {
        let message = error.expect(expected).to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn endless_rows_are_refused() {
    for filler in ["1", "\n", ",\n"] {
        let bomb = gzip(format!("mz,name\n{}", filler.repeat(1 << 21)).as_bytes());
        assert_eq!(targets(bomb).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn characters_and_line_ends_survive_chunk_edges() {
    for padding in 0..5 {
        let lines = |end: &str| "x".repeat(padding) + &format!("€{end}").repeat(200_000);
        let mut read = String::new();
        let source = lines("\r\n");
        let mut text = Text::new(source.as_bytes()).unwrap();
        text.read_to_string(&mut read).unwrap();
        assert!(read == lines("\n"));
    }
}

proptest! {
    #[test]
    fn escaped_names_and_numbers_read_back(name in "[a-zé\"<][a-z\t\",;<&é ]{0,9}[a-z\"]", mz in 1e-3..1e5f64) {
        let rows = targets(format!("name\tmz\n{}\t{mz}\n", escape_cell(&name))).unwrap();
        prop_assert_eq!((rows[0].name.as_ref(), rows[0].mz), (Some(&name), mz));
    }

    #[test]
    fn damage_never_panics(edits in prop::collection::vec((0..40usize, any::<u8>()), 0..6), length in 0..41usize) {
        let mut bytes = b"mz;name;start\n1,5;\"a;b\";3\n2,5;\xc3\xa9;4\n7;c;5\n".to_vec();
        for (at, byte) in edits {
            bytes[at] = byte;
        }
        bytes.truncate(length);
        for row in targets(&bytes).unwrap_or_default() {
            prop_assert!(row.mz > 0.0 && row.mz.is_finite());
        }
        for (lower, upper) in windows(&bytes).unwrap_or_default() {
            prop_assert!(lower < upper);
        }
    }
}
