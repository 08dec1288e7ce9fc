//! Every public sample gives the values that come with it.

use std::io::read_to_string;

use aird_format::{Polarity, Representation, Spectrum};
use flate2::read::GzDecoder;

use crate::support::{Files, REAL, Samples};

fn rows(text: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
    text.lines().skip(1).map(cells).collect()
}

fn expected(samples: &Samples, name: &str) -> Vec<Vec<String>> {
    let packed = samples.read(name, "expected.tsv.gz");
    rows(&read_to_string(GzDecoder::new(&packed[..])).unwrap())
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

fn by_num<'a>(spectra: &'a [Spectrum], num: &str) -> &'a Spectrum {
    let scan = Some(number(num) as u64 + 1);
    let found = spectra.iter().find(|s| s.meta.scan_number() == scan);
    found.unwrap()
}

#[test]
fn spectra_have_their_expected_values() {
    let Some(samples) = Samples::find() else {
        return;
    };
    let names = samples.assembled().into_iter().chain([REAL[0].to_owned()]);
    for name in names.filter(|name| name != "v2_mrm") {
        let files = samples.files(&name);
        let spectra = files.spectra().expect(&name);
        assert_eq!(files.open().unwrap().warnings(), [""; 0], "{name}");
        let rows = expected(&samples, &name);
        let groups: Vec<_> = rows.chunk_by(|a, b| a[0] == b[0]).collect();
        assert_eq!(spectra.len(), groups.len(), "{name}");
        assert!(spectra.is_sorted_by_key(|s| s.meta.scan_number()));
        let floats = name.starts_with("v1_") || name.starts_with("stack_");
        let unit = if files.index()["rtUnit"] == "minute" {
            60.0
        } else {
            1.0
        };
        for group in groups {
            let place = format!("{name}, spectrum {}", group[0][0]);
            let spectrum = by_num(&spectra, &group[0][0]);
            let column = |column: usize| -> Vec<f64> {
                let cells = group.iter().filter_map(|row| row.get(column));
                cells
                    .filter(|cell| !cell.is_empty())
                    .map(|cell| number(cell))
                    .collect()
            };
            assert_eq!(f64::from(spectrum.meta.ms_level), column(1)[0], "{place}");
            assert_eq!(spectrum.meta.rt, Some(column(2)[0] * unit), "{place}");
            assert_eq!(spectrum.mz, column(3), "{place}");
            assert_eq!(
                spectrum.mobility().unwrap_or_default(),
                column(5),
                "{place}"
            );
            assert_eq!(spectrum.intensity.len(), spectrum.mz.len(), "{place}");
            for (&ours, theirs) in spectrum.intensity.iter().zip(column(4)) {
                let same = match theirs {
                    _ if floats => ours as f32 == theirs as f32,
                    2e8.. => (ours - theirs).abs() <= 1e-12 * theirs,
                    _ => ours == theirs,
                };
                assert!(same, "{place}: {ours} is not {theirs}");
            }
        }
    }
}

#[test]
fn chromatograms_have_their_expected_values() {
    let Some(samples) = Samples::find() else {
        return;
    };
    let reader = samples.files("v2_mrm").open().unwrap();
    let mut points = Vec::new();
    for index in 0..reader.chromatogram_metas().len() {
        let trace = reader.chromatogram(index).unwrap();
        let pairs = trace.rt().into_iter().zip(trace.intensity);
        points.extend(pairs.map(|(rt, intensity)| (trace.meta.id.clone(), rt, intensity)));
    }
    let point = |row: Vec<String>| (row[1].clone(), number(&row[2]), number(&row[3]));
    let rows = expected(&samples, "v2_mrm");
    assert_eq!(points, rows.into_iter().map(point).collect::<Vec<_>>());
    let first = &reader.chromatogram_metas()[0];
    assert_eq!(first.precursor.as_ref().unwrap().target_mz, Some(559.788));
    assert_eq!(first.product_mz, Some(257.125));
}

#[test]
fn airdpros_own_files_match_the_java_reader_by_either_index() {
    let Some(samples) = Samples::find() else {
        return;
    };
    for name in REAL {
        let files = samples.files(name);
        let spectra = files.spectra().unwrap();
        let rows = rows(&String::from_utf8(samples.read(name, "summary.tsv")).unwrap());
        assert_eq!(spectra.len(), rows.len());
        for row in rows {
            let Spectrum {
                meta,
                mz,
                intensity,
                ..
            } = by_num(&spectra, &row[0]);
            let mz_sum = mz.iter().map(|mz| (mz * 1e5).round()).sum();
            let ours = [
                meta.ms_level.into(),
                meta.rt.unwrap(),
                mz.len() as f64,
                mz_sum,
            ];
            assert_eq!(ours, [1, 2, 3, 4].map(|column| number(&row[column])));
            assert!((intensity.iter().sum::<f64>() - number(&row[5])).abs() < 0.01);
            assert_eq!(
                [mz[0], mz[mz.len() - 1]],
                [number(&row[6]), number(&row[7])]
            );
        }
        let protobuf = Files {
            json: samples.read(name, "index"),
            ..files.clone()
        };
        assert!(protobuf.spectra().unwrap() == spectra, "{name}");
        let description = |files: &Files| files.open().unwrap().description();
        assert_eq!(description(&protobuf), description(&files));
    }
}

#[test]
fn metadata_is_read_around_airdpros_faults() {
    let Some(samples) = Samples::find() else {
        return;
    };
    let reader = samples.files("real/DOM_a").open().unwrap();
    assert_eq!(reader.description().instrument.unwrap(), "Q Exactive");
    let [survey, _, second, ..] = reader.metas() else {
        panic!("too few spectra")
    };
    assert_eq!(survey.representation, Some(Representation::Centroid));
    assert_eq!(second.representation, None);
    assert_eq!(second.polarity, Some(Polarity::Positive));
    assert_eq!(second.tic, Some(2_221_562.0));
    assert_eq!(second.window(), None);
    assert_eq!(second.precursors[0].activation.as_deref(), Some("HCD"));
    assert_eq!(second.precursors[0].energy, Some(30.0));

    let reader = samples.files("v1_zdpd_dia").open().unwrap();
    let window = reader.metas()[2].window().unwrap();
    assert_eq!(
        (window.target, window.bounds),
        (587.0, Some((574.0, 600.0)))
    );
}

#[test]
fn every_index_is_refused_with_another_samples_data() {
    let Some(samples) = Samples::find() else {
        return;
    };
    let all: Vec<Files> = samples
        .assembled()
        .iter()
        .map(|name| samples.files(name))
        .collect();
    for (one, other) in all
        .iter()
        .flat_map(|one| all.iter().map(move |other| (one, other)))
    {
        let mixed = Files {
            json: one.json.clone(),
            data: other.data.clone(),
        };
        let message = mixed.open().err().map(|error| error.to_string());
        let refused = message.is_some_and(|text| text.contains("belongs to another file"));
        assert_eq!(
            refused,
            one.data != other.data,
            "{}",
            one.index()["airdPath"]
        );
    }
}
