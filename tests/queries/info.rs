use serde_json::{Value, json};

use crate::dia;

#[test]
fn the_counts_are_the_runs() {
    let folder = dia();
    let info = folder.json("info run.aird --json");
    assert_eq!(
        json!([info["spectra"], info["points"], info["chromatograms"]]),
        json!([9, 11, 1])
    );
    let at_level = |level: u64| -> u64 {
        let blocks = info["blocks"].as_array().unwrap().iter();
        blocks
            .filter(|block| block["ms_level"] == level)
            .map(|block| block["spectra"].as_u64().unwrap())
            .sum()
    };
    assert_eq!((at_level(1), at_level(2)), (3, 6));

    let text = folder
        .print("info run.aird")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    for words in [
        "Precision lossless",
        "Spectra 9 Points 11",
        "10.0 to 32.0 s",
        "3 5 499 to 501",
    ] {
        assert!(text.contains(words), "{words} is not in {text}");
    }
}

#[test]
fn the_sizes_add_up_to_the_file() {
    let folder = dia();
    let table = folder.print("info run.aird --sizes");
    let bytes = |row: &str| row.split('\t').nth(1).unwrap().parse().unwrap();
    let sizes: Vec<usize> = table.lines().skip(1).map(bytes).collect();
    assert_eq!(sizes.iter().sum::<usize>(), folder.read("run.aird").len());

    let info = folder.json("info run.aird --sizes --json");
    let listed: Value = info["sizes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|size| size["bytes"].clone())
        .collect();
    assert_eq!(listed, json!(sizes));
}

#[test]
fn the_summary_says_how_the_run_was_acquired() {
    let text = dia().print("info run.aird");
    let value_of = |name: &str| {
        let line = text.lines().find_map(|line| line.strip_prefix(name));
        line.map(str::trim).unwrap_or_default()
    };
    assert!(value_of("Acquisition").starts_with("DIA"), "{text}");
    assert_eq!(value_of("Cycle"), "10.00 s");
    assert!(value_of("Windows").starts_with("2: 4"), "{text}");
}

#[test]
fn several_runs_get_a_row_each() {
    let folder = dia();
    let table = folder.print("info run.aird run.aird");
    let rows: Vec<Vec<&str>> = table.lines().map(|it| it.split('\t').collect()).collect();
    assert_eq!(rows.len(), 3);
    assert_eq!(
        (rows[0][3], rows[2][0], rows[2][3]),
        ("spectra", "run.aird", "9")
    );
    assert_eq!(
        folder.json("info run.aird run.aird --json")[1]["spectra"],
        9
    );
}
