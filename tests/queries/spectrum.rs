use aird_format::Array;
use serde_json::json;

use crate::{Folder, dia, ms1};

#[test]
fn every_way_of_naming_a_spectrum_finds_it() {
    let folder = dia();
    for name in [
        "--index 5",
        "--id scan=106",
        "--scan 106",
        "--rt 23.5",
        "--rt 19 --precursor 525",
    ] {
        assert_eq!(
            folder.table(&format!("spectrum run.aird {name}")),
            "mz intensity|200 2000"
        );
    }
    assert_eq!(
        folder.table("spectrum run.aird --rt 22 --ms-level 1"),
        "mz intensity"
    );
}

#[test]
fn numbers_parse_back_exactly_and_arrays_follow_their_points() {
    let mut spectrum = ms1(1.0, &[(700.0, 1e-7), (0.1 + 0.2, f64::from(0.1f32))]);
    spectrum
        .arrays
        .push(Array::new("charge array", vec![2.0, 3.0]));
    let folder = Folder::new(vec![spectrum], Vec::new());
    assert_eq!(
        folder.print("spectrum run.aird --index 0"),
        "mz\tintensity\tcharge array\n0.30000000000000004\t0.10000000149011612\t3\n700\t0.0000001\t2\n"
    );
    let spectrum = folder.json("spectrum run.aird --index 0 --format json");
    assert_eq!(spectrum["mz"], json!([0.1 + 0.2, 700.0]));
    assert_eq!(spectrum["arrays"][0]["values"], json!([3.0, 2.0]));
    assert_eq!(
        (&spectrum["id"], &spectrum["rt"]),
        (&json!("scan=101"), &json!(1.0))
    );
}

#[test]
fn the_format_follows_the_flag_or_the_extension() {
    let folder = dia();
    let mgf = folder.print("spectrum run.aird --index 2 --format MGF");
    assert!(
        mgf.starts_with("BEGIN IONS\n") && mgf.contains("PEPMASS=520"),
        "{mgf}"
    );
    assert_eq!(folder.print("spectrum run.aird --index 2 -o peaks.mgf"), "");
    assert_eq!(folder.read("peaks.mgf"), mgf.as_bytes());

    let compact = "spectrum run.aird --index 2 --format compact";
    assert_eq!(folder.print(compact), "#200|1000|\n");
    assert_eq!(
        folder.print(&format!("{compact} --base 2 --grid 198:201")),
        "#10|1111101000#1|\n"
    );
    folder.refuses("spectrum run.aird --index 2 --base 16", "--format compact");
}
