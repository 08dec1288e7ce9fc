//! What the figures show, read back from their SVG and PNG.

use aird_format::{Representation, Spectrum, SpectrumMeta};
use proptest::prelude::*;
use tiny_skia::Pixmap;

const BLUE: &str = "#0072b2";

fn spectrum(kind: Option<Representation>, mz: &[f64], intensity: &[f64]) -> Spectrum {
    let mut meta = SpectrumMeta::default();
    meta.ms_level = 1;
    meta.representation = kind;
    Spectrum::new(meta, mz.to_vec(), intensity.to_vec())
}

fn three_peaks(kind: Representation) -> aird_plot::Figure {
    let peaks = spectrum(Some(kind), &[100.0, 200.1234, 500.0], &[1e6, 4e6, 2e6]);
    aird_plot::spectrum(&peaks, "Scan 7")
}

fn texts(svg: &str) -> Vec<&str> {
    let elements = svg.lines().filter_map(|line| line.strip_suffix("</text>"));
    elements
        .map(|text| text.split_once('>').unwrap().1)
        .collect()
}

/// The lines of the first path in that colour.
fn lines(svg: &str, colour: &str) -> Vec<Vec<(f64, f64)>> {
    let path = svg.lines().find(|line| line.contains(colour)).unwrap();
    let data = path
        .split(" d=\"M")
        .nth(1)
        .unwrap()
        .trim_end_matches("\"/>");
    let point = |text: &str| {
        let (x, y) = text.split_once(' ').unwrap();
        (x.parse().unwrap(), y.parse().unwrap())
    };
    let line = |text: &str| text.split('L').map(point).collect();
    data.split('M').map(line).collect()
}

#[test]
fn centroids_are_sticks_to_scale_with_labels_and_units() {
    let svg = three_peaks(Representation::Centroid).to_svg();
    let sticks = lines(&svg, BLUE);
    let heights: Vec<f64> = sticks.iter().map(|line| line[0].1 - line[1].1).collect();
    assert_eq!(heights.len(), 3);
    assert!((heights[1] / heights[0] - 4.0).abs() < 1e-3);
    let x = |stick: usize| sticks[stick][0].0;
    assert!(((x(1) - x(0)) / (x(2) - x(0)) - 100.1234 / 400.0).abs() < 1e-4);
    for text in ["Scan 7", "200.1234", "m/z (Th)", "Intensity (×10⁶ a.u.)"] {
        assert!(texts(&svg).contains(&text), "{text}");
    }
}

#[test]
fn a_profile_is_one_line_with_only_its_summit_labelled() {
    let svg = three_peaks(Representation::Profile).to_svg();
    assert_eq!(lines(&svg, BLUE).len(), 1);
    assert!(texts(&svg).contains(&"200.1234"));
    assert!(!texts(&svg).contains(&"500.0000"));
}

#[test]
fn an_unstated_representation_is_told_by_its_spacing() {
    let even: Vec<f64> = (0..50).map(|i| 400.0 + 0.01 * f64::from(i)).collect();
    let uneven: Vec<f64> = (0..50).map(|i| f64::from(i * 7 + i * i % 5)).collect();
    assert!(aird_plot::is_profile(&spectrum(None, &even, &[1.0; 50])));
    assert!(!aird_plot::is_profile(&spectrum(None, &uneven, &[1.0; 50])));
}

#[test]
fn a_dense_profile_stays_small_and_keeps_its_spike() {
    let mz: Vec<f64> = (0..200_000).map(|i| f64::from(i) / 100.0).collect();
    let mut intensity: Vec<f64> = (0..200_000).map(|i| f64::from(i % 7)).collect();
    intensity[123_457] = 900.0;
    let dense = spectrum(Some(Representation::Profile), &mz, &intensity);
    let svg = aird_plot::spectrum(&dense, "").to_svg();
    assert!(svg.len() < 250_000);
    assert!(lines(&svg, BLUE)[0].iter().any(|point| point.1 < 80.0));
    assert!(texts(&svg).contains(&"1234.5700"));
}

#[test]
fn several_traces_get_a_legend_whose_names_stay_text() {
    let (rt, intensity) = ([1.0, 2.0, 3.0], [0.0, 5.0, 0.0]);
    let trace = |name: &str| (name.to_owned(), &rt[..], &intensity[..]);
    let svg = aird_plot::traces(&[trace("<b>&\u{1}"), trace("y7")], "").to_svg();
    assert!(texts(&svg).contains(&"&lt;b&gt;&amp; ") && texts(&svg).contains(&"y7"));
    let svg = aird_plot::traces(&vec![trace("y7"); 30], "").to_svg();
    assert!(texts(&svg).contains(&"and 9 more"));
}

#[test]
fn the_png_has_ink_where_the_svg_has_sticks() {
    let figure = three_peaks(Representation::Centroid);
    let image = Pixmap::decode_png(&figure.to_png().unwrap()).unwrap();
    let red = |x: f64, y: f64| image.pixel(x as u32, y as u32).unwrap().red();
    for stick in lines(&figure.to_svg(), BLUE) {
        let (x, top) = (2.0 * stick[1].0, 2.0 * stick[1].1);
        assert_eq!((red(x, top + 3.0), red(x + 5.0, top + 3.0)), (0, 255));
        let mut label_row = (-40..40).map(|offset| red(x + f64::from(offset), top - 18.0));
        assert!(label_row.any(|red| red < 100));
    }
}

#[test]
fn saving_follows_the_extension_and_keeps_existing_files() {
    let folder = tempfile::tempdir().unwrap();
    let figure = aird_plot::traces(&[], "");
    let path = folder.path().join("plot.SVG");
    figure.save(&path, false).unwrap();
    assert!(
        std::fs::read_to_string(&path)
            .unwrap()
            .contains("No points")
    );
    assert!(figure.save(&path, false).is_err());
    figure.save(&path, true).unwrap();
    let error = figure.save(folder.path().join("plot.pdf"), false);
    assert!(error.unwrap_err().to_string().contains(".png or .svg"));
}

proptest! {
    #[test]
    fn any_values_are_drawn_inside_the_page(
        points in prop::collection::vec((prop::num::f64::ANY, prop::num::f64::ANY), 0..6),
        title in ".*",
    ) {
        let (mut x, mut y): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        x.push(0.0);
        y.push(0.0);
        let svg = aird_plot::traces(&[(String::new(), &x, &y)], &title).to_svg();
        for (x, y) in lines(&svg, BLUE).concat() {
            prop_assert!((0.0..=900.0).contains(&x) && (0.0..=500.0).contains(&y));
        }
    }
}
