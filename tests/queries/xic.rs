use aird_format::{Array, Polarity};

use crate::{Folder, dia, ms1};

#[test]
fn edges_are_open_and_every_spectrum_has_a_row() {
    let folder = dia();
    let expected = "mz rt intensity|500 10 6|500 20 0|500 30 0.125";
    for tolerance in ["0.5Th", "0.5da", "999ppm"] {
        assert_eq!(
            folder.table(&format!("xic run.aird --mz 500 --tolerance {tolerance}")),
            expected
        );
    }
    assert_eq!(
        folder.table("xic run.aird --mz 500.5,499.5 --rt :20"),
        "mz rt intensity|500.5 10 8|500.5 20 0|499.5 10 1|499.5 20 0"
    );
    assert_eq!(
        folder.table("xic run.aird --mz 500 --rt 90:"),
        "mz rt intensity"
    );
}

#[test]
fn a_precursor_takes_the_window_whose_centre_is_nearest() {
    let folder = dia();
    let row = |precursor| {
        folder.table(&format!(
            "xic run.aird --mz 200 --rt 21:22 --precursor {precursor}"
        ))
    };
    assert_eq!(row(509), "mz rt intensity|200 21 20");
    assert_eq!(row(511), "mz rt intensity|200 22 2000");
}

#[test]
fn a_target_list_keeps_its_order_and_takes_defaults_from_the_flags() {
    let folder = dia();
    let list = "Name;MZ;Precursor_MZ;RT_start;RT_end\r\n=a;200;525;;\r\nb;499,5;;;\r\nc;200;490;30;40\r\nd;200;530;20;25\r\n";
    folder.write("targets.csv", list);
    assert_eq!(
        folder.table("xic run.aird --targets targets.csv --rt 10:12"),
        "mz rt intensity precursor_mz name|200 12 1000 525 '=a|499.5 10 1  b|200 31 30 490 c|200 22 2000 530 d"
    );
    folder.write("bare.txt", "499.5\n");
    assert_eq!(
        folder.print("xic run.aird --targets bare.txt"),
        folder.print("xic run.aird --mz 499.5")
    );
    folder.write("bad.csv", "mz,precursor_mz\n200,500\n200,900\n");
    folder.refuses("xic run.aird --targets bad.csv", "target 2 of bad.csv");
}

#[test]
fn an_ambiguous_run_names_the_flag_that_settles_it() {
    let kinds = [
        (Polarity::Positive, -45.0),
        (Polarity::Positive, -65.0),
        (Polarity::Negative, -45.0),
    ];
    let spectra = kinds
        .into_iter()
        .zip([1.0, 2.0, 3.0])
        .map(|((polarity, volts), rt)| {
            let mut spectrum = ms1(rt, &[(500.0, 10.0 * rt)]);
            (spectrum.meta.polarity, spectrum.meta.faims_voltage) = (Some(polarity), Some(volts));
            spectrum
        });
    let folder = Folder::new(spectra.collect(), Vec::new());
    folder.refuses("xic run.aird --mz 500", "--polarity");
    folder.refuses("xic run.aird --mz 500 --polarity positive", "--faims");
    assert_eq!(
        folder.table("xic run.aird --mz 500 --polarity + --faims -65"),
        "mz rt intensity|500 2 20"
    );
    assert_eq!(
        folder.table("xic run.aird --mz 500 --polarity Negative"),
        "mz rt intensity|500 3 30"
    );
}

#[test]
fn a_mobility_range_keeps_the_points_inside_it() {
    let mut frame = ms1(1.0, &[(500.0, 1.0), (500.001, 2.0), (500.002, 4.0)]);
    frame
        .arrays
        .push(Array::new("ion mobility", vec![0.8, 0.9, 1.0]));
    let folder = Folder::new(vec![frame], Vec::new());
    assert_eq!(
        folder.table("xic run.aird --mz 500 --mobility 0.8:1"),
        "mz rt intensity|500 1 2"
    );
    assert_eq!(
        folder.table("xic run.aird --mz 500 --mobility 0.85:"),
        "mz rt intensity|500 1 6"
    );
    dia().refuses("xic run.aird --mz 500 --mobility 0.8:1", "mobility");
}

#[test]
fn spectra_without_times_have_rows_but_no_time_range() {
    let mut spectrum = ms1(0.0, &[(500.0, 1.0)]);
    spectrum.meta.rt = None;
    let folder = Folder::new(vec![spectrum], Vec::new());
    assert_eq!(
        folder.table("xic run.aird --mz 500"),
        "mz rt intensity|500 NaN 1"
    );
    folder.refuses("xic run.aird --mz 500 --rt 0:5", "no times");
}

#[cfg(feature = "view")]
#[test]
fn plots_name_what_they_show() {
    let folder = dia();
    for (line, words) in [
        ("xic run.aird --mz 500,499.5", "m/z 499.5"),
        ("spectrum run.aird --index 1", "scan 102, MS2"),
        ("chromatogram run.aird --tic", "total ion current"),
        ("chromatogram run.aird --all", "=SRM"),
    ] {
        assert_eq!(
            folder.print(&format!("{line} --plot a.svg --force")),
            folder.print(line)
        );
        assert!(
            String::from_utf8(folder.read("a.svg"))
                .unwrap()
                .contains(words),
            "{line}"
        );
        folder.refuses(&format!("{line} --plot a.svg"), "--force");
        folder.refuses(&format!("{line} --plot a.jpg -o a.tsv"), ".png or .svg");
        folder.refuses(&format!("{line} --plot b.svg -o b.svg"), "both");
    }
}
