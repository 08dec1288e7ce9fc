//! Time maps from files and from pairs.

use aird_format::Result;
use aird_swath::{FitOptions, TimeMap, TimeModel};
use proptest::prelude::*;

fn open(model: &str, body: &str) -> Result<TimeMap> {
    let file = tempfile::NamedTempFile::new()?;
    let text =
        format!("<TrafoXML><Transformation name=\"{model}\">{body}</Transformation></TrafoXML>");
    std::fs::write(&file, text)?;
    TimeMap::open(&file, &FitOptions::default())
}

fn pairs(pairs: &[(f64, f64)]) -> String {
    let pair = |(from, to): &(f64, f64)| format!("<Pair from=\"{from}\" to=\"{to}\"/>");
    format!(
        "<Pairs>{}</Pairs>",
        pairs.iter().map(pair).collect::<String>()
    )
}

/// Anchors along `truth` with a few seconds of error, of which every fifth is far off.
fn anchors(count: u32, truth: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let anchor = |index: u32| {
        let library = 100.0 * f64::from(index) / f64::from(count - 1);
        let error = match index % 10 {
            2 => 900.0,
            7 => -400.0,
            _ => 4.0 * (f64::from(index) * 2.4).sin(),
        };
        (truth(library) + error, library)
    };
    (0..count).map(anchor).collect()
}

#[test]
fn files_name_their_model() {
    let bent = pairs(&[(0.0, 0.0), (100.0, 40.0), (200.0, 100.0)]);
    let line = r#"<Param name="slope" value="0.5"/><Param name="intercept" value="-10"/>"#;
    for (model, body, library_time, seconds) in [
        ("identity", "", 7.0, 7.0),
        ("linear", line, 40.0, 100.0),
        (
            "none",
            &pairs(&[(3000.0, 2.0), (3044.0, 44.0)]),
            23.0,
            3022.0,
        ),
        ("interpolated", &bent, 70.0, 150.0),
        ("interpolated", &bent, 110.0, 220.0),
    ] {
        let map = open(model, body).unwrap();
        assert!(
            (map.seconds(library_time) - seconds).abs() < 1e-9,
            "{model}"
        );
        assert!(
            (map.library_time(seconds) - library_time).abs() < 1e-9,
            "{model}"
        );
    }
}

#[test]
fn useless_files_are_refused() {
    for (model, body, expected) in [
        ("none", String::new(), "at least two pairs"),
        (
            "linear",
            pairs(&[(1.0, 5.0), (2.0, 5.0)]),
            "at least two pairs",
        ),
        (
            "linear",
            pairs(&[(1.0, 1.0), (2.0, 9.0), (3.0, 2.0)]),
            "too poor",
        ),
        ("cubic", String::new(), "\"cubic\" is not"),
        (
            "linear",
            r#"<Param name="x_weight" value="ln(x)"/>"#.into(),
            "weighted",
        ),
        ("linear", r#"<Pair from="1"/>"#.into(), "<Pair> to"),
    ] {
        let message = open(model, &body).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn outliers_do_not_tilt_a_line() {
    let map =
        TimeMap::from_pairs(&anchors(11, |x| 600.0 + 30.0 * x), &FitOptions::default()).unwrap();
    assert_eq!(map.fit().map(|fit| (fit.kept, fit.anchors)), Some((9, 11)));
    assert!((map.seconds(0.0) - 600.0).abs() < 4.0 && (map.seconds(100.0) - 3600.0).abs() < 4.0);
}

#[test]
fn lowess_follows_a_bent_gradient() {
    let truth = |x: f64| 600.0 + 10.0 * x + 0.2 * x * x;
    let mut options = FitOptions::default();
    options.model = TimeModel::Lowess;
    let map = TimeMap::from_pairs(&anchors(100, truth), &options).unwrap();
    assert_eq!(map.fit().unwrap().kept, 80);
    for x in (0..=100).map(f64::from) {
        assert!(
            (map.seconds(x) - truth(x)).abs() < 15.0,
            "{x}: {}",
            map.seconds(x)
        );
        assert!((map.library_time(truth(x)) - x).abs() < 1.0, "{x}");
    }
}

#[test]
fn unrelated_times_are_refused() {
    let scattered: Vec<_> = (0..40)
        .map(|i| (f64::from(i * 17 % 41), f64::from(i)))
        .collect();
    for model in [TimeModel::Linear, TimeModel::Lowess] {
        let mut options = FitOptions::default();
        options.model = model;
        let error = TimeMap::from_pairs(&scattered, &options).unwrap_err();
        assert!(error.to_string().contains("too poor"), "{error}");
    }
}

proptest! {
    #[test]
    fn any_pairs_give_an_error_or_finite_times(
        points in prop::collection::vec((0..9u8, 0..9u8), 0..14),
        model in prop::sample::select(&["linear", "interpolated", "lowess"][..]),
    ) {
        let points: Vec<(f64, f64)> = points.iter().map(|&(a, b)| (a.into(), b.into())).collect();
        let mut options = FitOptions::default();
        options.min_r_squared = 0.0;
        options.model = if model == "lowess" { TimeModel::Lowess } else { TimeModel::Linear };
        for map in [open(model, &pairs(&points)), TimeMap::from_pairs(&points, &options)].iter().flatten() {
            prop_assert!(map.seconds(4.5).is_finite() && map.library_time(-1.0).is_finite());
        }
    }
}
