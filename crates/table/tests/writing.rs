//! What the writer writes, the reader reads back, in every format.

use std::fs::File;

use aird_table::{Column, Field, Table, TableFormat, TableSource, TableWriter, Value};
use proptest::prelude::*;

const COLUMNS: [Column; 3] = [
    Column::required("name", &["name"]),
    Column::required("count", &["count"]),
    Column::required("value", &["value"]),
];

/// A name, a count, and the values of the rows that share them.
type Push = (Option<String>, Option<i32>, Vec<f64>);

fn fields() -> Vec<Field> {
    vec![
        Field::text("name"),
        Field::integer("count"),
        Field::number("value").required(),
    ]
}

fn assert_round_trip(extension: &str, pushes: &[Push]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table").with_extension(extension);
    let format = TableFormat::of_path(&path).unwrap();
    let mut writer = TableWriter::new(File::create(&path).unwrap(), format, fields()).unwrap();
    for (name, count, values) in pushes {
        let row = [name.as_ref().into(), (*count).into(), values.into()];
        writer.push(&row).unwrap();
    }
    writer.finish().unwrap();

    let mut table = Table::new(TableSource::open(&path).unwrap(), &COLUMNS).unwrap();
    for (name, count, values) in pushes {
        for &value in values {
            assert!(table.next_row().unwrap());
            assert_eq!(table.text(0), name.as_deref().unwrap_or_default());
            assert_eq!(table.number(1).unwrap(), count.map(f64::from));
            assert_eq!(table.number(2).unwrap(), Some(value));
        }
    }
    assert!(!table.next_row().unwrap());
}

fn text(format: TableFormat, fields: Vec<Field>, row: &[Value]) -> String {
    let mut writer = TableWriter::new(Vec::new(), format, fields).unwrap();
    writer.push(row).unwrap();
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

#[test]
fn many_names_and_row_groups_come_back() {
    let push = |n: i32| (Some(format!("name {}", n % 700)), Some(n), vec![0.5; 200]);
    assert_round_trip("parquet", &(0..750).map(push).collect::<Vec<_>>());
}

#[test]
fn text_stays_text_and_names_stay_apart() {
    let fields = vec![Field::text("=a"), Field::text("b"), Field::number("b")];
    let row = ["@SUM(A1)".into(), "x;y".into(), 1e21.into()];
    assert_eq!(
        text(TableFormat::Csv, fields, &row),
        "'=a,b,b (2)\n'@SUM(A1),\"x;y\",1000000000000000000000\n"
    );
}

#[test]
fn rows_that_do_not_suit_the_columns_are_refused() {
    let mut writer = TableWriter::new(Vec::new(), TableFormat::Parquet, fields()).unwrap();
    assert!(writer.push(&["a".into()]).is_err());
    assert!(writer.push(&["a".into(), 1.5.into(), 1.5.into()]).is_err());
    assert!(writer.push(&["a".into(), 1.into(), Value::Empty]).is_err());
    assert!(TableFormat::of_path("table.xlsx").is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_rows_come_back(
        pushes in prop::collection::vec((
            prop::option::of("[a-zé][a-z\t\",; é]{0,5}[a-z]"),
            any::<Option<i32>>(),
            prop::collection::vec(prop::num::f64::NORMAL | prop::num::f64::ZERO, 0..4),
        ), 0..20),
    ) {
        for extension in ["tsv", "CSV", "parquet"] {
            assert_round_trip(extension, &pushes);
        }
    }
}
