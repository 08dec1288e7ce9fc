//! The columns of target lists and window tables, under other programs' names and in their units.

use aird_format::{Polarity, Result, Tolerance};
use aird_reader::Request;
use aird_table::{Cells, TableSource, TargetRow, Targets, Text, Windows};

fn targets(text: &str) -> Result<Targets> {
    Targets::read(Text::new(text.as_bytes())?.into())
}

/// The one row of a table whose columns must all be used.
fn row(header: &str, cells: &str) -> TargetRow {
    let mut targets = targets(&format!("mz;{header}\n200;{cells}\n")).unwrap();
    assert_eq!(targets.warnings, [""; 0], "{header}");
    targets.rows.remove(0)
}

fn windows(text: &str) -> Result<Windows> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Windows::open(&file)
}

#[test]
fn time_ranges_have_many_spellings() {
    for (header, cells) in [
        ("rt_min;rt_max", "90;150"),
        ("rtmin;rtmax", "90;150"),
        ("RT min (min);RT max [min]", "1,5;2,5"),
        ("rt_start_min;rt_end_sec", "1.5;150"),
        ("t start (min);t stop (min)", "1.5;2.5"),
        ("Start Time;End Time (min)", "1,5 min;150s"),
        ("RT (min);rt_window", "2;60"),
        ("rt;RT tolerance (min)", "2min;0.5"),
    ] {
        assert_eq!(row(header, cells).rt, Some((90.0, 150.0)), "{header}");
    }
}

#[test]
fn a_single_time_is_expected_and_limits_no_trace() {
    for (header, cell) in [
        ("RT", "750"),
        ("RT (min)", "12.5"),
        ("Retention Time/min", "12,5"),
        ("rt_minutes", "12.5"),
        ("rt", "12.5min"),
    ] {
        let row = row(header, cell);
        assert_eq!((row.expected_rt, row.rt), (Some(750.0), None), "{header}");
    }
    let warnings = targets("mz,RT\n200,3").unwrap().warnings_for_traces();
    assert!(
        warnings[0].contains("\"RT\" does not limit"),
        "{warnings:?}"
    );
}

#[test]
fn rows_have_their_own_tolerance_and_scans() {
    for (header, cell, tolerance) in [
        ("ppm", "30", Tolerance::Ppm(30.0)),
        ("Tolerance (ppm)", "30", Tolerance::Ppm(30.0)),
        ("mz_tol_da", "0,5", Tolerance::Th(0.5)),
        ("tolerance", "500 mDa", Tolerance::Th(0.5)),
    ] {
        assert_eq!(row(header, cell).tolerance, Some(tolerance), "{header}");
    }
    for cell in ["negative", "NEG", "-", "-1", "ESI-"] {
        assert_eq!(row("Ion mode", cell).polarity, Some(Polarity::Negative));
    }
    let full = row("MS level;FAIMS CV (V);1/K0;im_window", "MS2;-45;1;0.5");
    assert_eq!((full.ms_level, full.faims), (Some(2), Some(-45.0)));
    assert_eq!(full.mobility, Some((0.75, 1.25)));
    let empty = row("ppm;polarity;rt;ms_level", "NA;;#N/A;");
    assert_eq!((empty.tolerance, empty.polarity), (None, None));
}

#[test]
fn what_is_not_used_is_named() {
    let list = targets("mz,formula,RT (iRT),mobility,rt_window\n200,CO2,3,1,5").unwrap();
    let expected = r#"the columns "RT (iRT)", "mobility", "rt_window", "formula" are not used"#;
    assert_eq!(list.warnings, [expected]);
    for (text, expected) in [
        ("mz,rt_min\n200,3", "\"rt_min\" could be the start"),
        ("mz,tolerance\n200,3", "tolerance: \"3\" needs the unit"),
        ("mz,ppm\n200,-3", "row 2: ppm: \"-3\" is not a tolerance"),
        ("mz,rt\n200,3ppm", "is not a time"),
        ("mz,polarity\n200,both", "is not positive or negative"),
        ("mz,ms_level\n200,1.5", "is not an MS level"),
    ] {
        let message = targets(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_data_frame_is_read_as_a_file_is() {
    let columns = vec![
        ("M/Z".to_owned(), Cells::Numbers(vec![200.0, 300.0])),
        ("RT (min)".to_owned(), Cells::Numbers(vec![2.0, f64::NAN])),
        ("id".to_owned(), Cells::Numbers(vec![7.0, f64::NAN])),
        (
            "tol".to_owned(),
            Cells::Texts(vec!["5ppm".into(), "".into()]),
        ),
    ];
    let from_file = targets("mz,RT (min),id,tol\n200,2,7,5ppm\n300,,,").unwrap();
    assert_eq!(
        Targets::read(TableSource::Columns(columns)).unwrap(),
        from_file
    );
}

#[test]
fn a_row_is_a_request_and_survives_plain_columns() {
    let header = "mz;name;ppm;RT (min);rt_window;polarity;faims;energy;Scan function;isolation";
    let list = targets(&format!("{header}\n200;a;5;2;60;-;-45;27,5;2;400:425\n300")).unwrap();
    let mut expected = Request::default().with_mz(200.0);
    for (name, text) in [
        ("tolerance", "5ppm"),
        ("rt", "90:150"),
        ("polarity", "negative"),
        ("faims", "-45"),
        ("energy", "27.5"),
        ("function", "2"),
        ("isolation", "400:425"),
    ] {
        expected.set(name, text).unwrap();
    }
    assert_eq!(list.rows[0].request(), expected);
    assert_eq!(list.rows[1].request(), Request::default().with_mz(300.0));

    let columns = list.to_columns().into_iter();
    let columns = columns.map(|(name, cells)| (name.to_owned(), cells));
    let again = Targets::read(TableSource::Columns(columns.collect())).unwrap();
    assert_eq!((again.rows, again.warnings), (list.rows, Vec::new()));
}

#[test]
fn instruments_state_windows_in_their_own_ways() {
    for text in [
        "#MS Type,Cycle Id,Start IM [1/K0],End IM [1/K0],Start Mass [m/z],End Mass [m/z],CE [eV]\n\
         MS1,0,-,-,-,-,-\nPASEF,1,0.7,1.1,400.00,420.00,-\nPASEF,2,0.7,1.1,420.00,470.00,-\n",
        "#MS Type, 1/K0 Begin [Vs/cm2], 1/K0 End [Vs/cm2], Start Mass [m/z], End Mass [m/z]\n\
         MS1, -, -, -, -\ndia, 0.7, 1.1, 400, 420\ndia, 0.7, 1.1, 420, 470\n",
        "Compound,Adduct,m/z,z,Isolation Window (m/z)\n,(no adduct),410.0,2,20\n,(no adduct),445,2,50\n",
        "Center Mass (m/z);Start (min);End (min);Window Width (m/z)\n410,0;0;90;20\n445,0;0;90;50\n",
        "m/z range\n400-420\n420 – 470\n",
        "m/z range;z\n400,0-420,0;2\n420,0-470,0;2\n",
    ] {
        let read = windows(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(read.bounds, [(400.0, 420.0), (420.0, 470.0)], "{text:?}");
    }
    // Times must not pass for bounds.
    assert!(windows("Mass [m/z],Start [min],End [min]\n410,0,90\n").is_err());
    let warnings = windows("start,end,margin\n400,420,1").unwrap().warnings;
    assert_eq!(warnings, ["the column \"margin\" is not used"]);
}
