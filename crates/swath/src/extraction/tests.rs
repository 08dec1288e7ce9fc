//! Checks extraction against a plain scan of the spectra, however the work is cut.

use aird_format::{Array, Polarity, Precursor, Spectrum, SpectrumMeta};
use aird_synthetic::Synthetic;
use aird_writer::Writer;

use super::*;
use crate::{PeakGroup, ScoreOptions, TimeMap};

type Traces = Vec<(String, Vec<f64>, Vec<f64>)>;

fn store(spectra: impl IntoIterator<Item = Spectrum>) -> Run {
    let mut writer = Writer::new(Vec::new(), aird_writer::Options::default()).unwrap();
    for spectrum in spectra {
        writer.push(spectrum).unwrap();
    }
    Run::from_bytes(writer.finish().unwrap().0).unwrap()
}

/// An MS2 spectrum with one peak at m/z 200.
fn scan(rt: f64, window: (f64, f64), intensity: f64) -> Spectrum {
    let mut precursor = Precursor::default();
    let half_width = (window.1 - window.0) / 2.0;
    precursor.target_mz = Some(window.0 + half_width);
    (precursor.lower_offset, precursor.upper_offset) = (Some(half_width), Some(half_width));
    let mut meta = SpectrumMeta::default();
    (meta.ms_level, meta.rt, meta.precursors) = (2, Some(rt), vec![precursor]);
    Spectrum::new(meta, vec![200.0], vec![intensity])
}

/// A transition at m/z 200 for each precursor m/z and mobility.
fn library(precursors: &[(f64, f64)]) -> Library {
    let rows = precursors
        .iter()
        .map(|(mz, mobility)| format!("{mz},200,1,0,{mobility},{mz}_{mobility}\n"));
    let text = format!(
        "Q1,Q3,LibraryIntensity,RT,IM,Sequence\n{}",
        rows.collect::<String>()
    );
    Library::from_reader(text.as_bytes()).unwrap()
}

fn traces(extraction: &Extraction) -> Traces {
    let mut traces = Vec::new();
    let collect = |trace: Trace| {
        traces.push((
            trace.id().into(),
            trace.rt.to_vec(),
            trace.intensity.to_vec(),
        ));
        Ok(())
    };
    extraction.for_each(collect).unwrap();
    traces
}

/// The first intensity of each transition, by its id.
fn firsts(run: &Run, library: &Library, options: &Options) -> Result<Vec<(u32, f64)>> {
    let traces = traces(&Extraction::new(run, library, options)?);
    let mut firsts: Vec<_> = traces
        .iter()
        .map(|t| (t.0.parse().unwrap(), t.2[0]))
        .collect();
    firsts.sort_by_key(|first| first.0);
    Ok(firsts)
}

fn synthetic() -> (Run, Library, Options) {
    let mut shape = aird_synthetic::Options::default();
    (shape.windows, shape.cycles, shape.points, shape.peptides) = (2, 600, 40, Some(20));
    let synthetic = Synthetic::new(shape).unwrap();
    let mut text = Vec::new();
    synthetic.write_library(&mut text, 0, 5).unwrap();
    let spectra = synthetic
        .spectra()
        .enumerate()
        .map(|(index, mut spectrum)| {
            if index % 97 == 0 {
                spectrum.gather(&[]);
            }
            spectrum
        });
    let options = Options {
        time_map: Some(TimeMap::line(1.0 / 16.2, -90.0 / 16.2).unwrap()),
        ms1_isotopes: Some(1),
        ..Options::default()
    };
    (
        store(spectra),
        Library::from_reader(&text[..]).unwrap(),
        options,
    )
}

#[test]
fn traces_equal_a_scan_of_the_spectra() {
    let (run, library, options) = synthetic();
    let spectra: Vec<Spectrum> = run.spectra().collect::<Result<_>>().unwrap();
    let extraction = Extraction::new(&run, &library, &options).unwrap();
    let (mut count, mut total) = (0, 0.0);
    let check = |trace: Trace| {
        let centre = 90.0 + 16.2 * trace.assay.rt.unwrap();
        let sources = spectra.iter().filter(|spectrum| {
            let holds = |(lower, upper)| lower < trace.assay.mz && trace.assay.mz < upper;
            let right_window = match spectrum.meta.window() {
                Some(window) => trace.transition.is_some() && window.bounds.is_some_and(holds),
                None => trace.isotope.is_some(),
            };
            right_window
                && !spectrum.mz.is_empty()
                && (spectrum.meta.rt.unwrap() - centre).abs() <= 300.0
        });
        let point = |spectrum: &Spectrum| {
            let peaks = spectrum.mz.iter().zip(&spectrum.intensity);
            let inside = peaks.filter(|(mz, _)| (*mz / trace.mz - 1.0).abs() < 25e-6);
            (
                spectrum.meta.rt.unwrap(),
                inside.map(|peak| peak.1).sum::<f64>(),
            )
        };
        let (rt, intensity): (Vec<f64>, Vec<f64>) = sources.map(point).unzip();
        assert_eq!(
            (trace.rt, trace.intensity),
            (&rt[..], &intensity[..]),
            "{}",
            trace.id()
        );
        (count, total) = (count + 1, total + intensity.iter().sum::<f64>());
        Ok(())
    };
    extraction.for_each(check).unwrap();
    assert_eq!((count, extraction.coverage().traces), (200, 200));
    assert!(total > 0.0);
}

#[test]
fn batches_and_threads_change_nothing() {
    let (run, library, options) = synthetic();
    let results = |threads, batch_values| {
        let mut extraction = Extraction::new(&run, &library, &options).unwrap();
        extraction.batch_values = batch_values;
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            let mut groups: Vec<PeakGroup> = Vec::new();
            let collect = |_, found: &[PeakGroup]| {
                groups.extend_from_slice(found);
                Ok(())
            };
            extraction
                .for_each_scored(&ScoreOptions::default(), collect)
                .unwrap();
            (traces(&extraction), groups)
        })
    };
    let whole = results(1, usize::MAX);
    assert!(whole.1.len() >= 20 && whole.1.iter().all(|group| group.isotopes.len() == 2));
    assert!(results(3, 1000) == whole && results(8, 1) == whole);
}

#[test]
fn an_error_from_the_callback_stops_the_work() {
    let (run, library, options) = synthetic();
    let mut calls = 0;
    let stopped = Extraction::new(&run, &library, &options)
        .unwrap()
        .for_each(|_| {
            calls += 1;
            Err(Error::invalid("enough"))
        });
    assert_eq!(
        (stopped.unwrap_err().to_string(), calls),
        ("enough".into(), 1)
    );
}

#[test]
fn the_nearest_centre_wins_and_the_rest_are_counted() {
    let windows = [(400.0, 430.0), (420.0, 450.0), (450.0, 480.0)];
    let run = store((0..12).map(|i| scan(i as f64, windows[i % 3], (i % 3 + 1) as f64)));
    let library = library(&[424.0, 425.0, 426.0, 450.0, 479.5, 900.0].map(|mz| (mz, 0.0)));
    let mut options = Options::default();
    assert_eq!(
        firsts(&run, &library, &options).unwrap(),
        [(1, 1.0), (2, 1.0), (3, 2.0), (5, 3.0)]
    );
    let coverage = Extraction::new(&run, &library, &options).unwrap().coverage;
    assert_eq!(coverage.outside_windows, 2);
    assert!(coverage.warnings[0].starts_with("2 of 6 transitions fall in no isolation window"));

    options.min_upper_edge_distance = 5.5;
    assert_eq!(
        firsts(&run, &library, &options).unwrap(),
        [(1, 1.0), (2, 2.0), (3, 2.0)]
    );
    options = Options {
        windows: Some(vec![(449.0, 470.0), (400.0, 421.0), (421.0, 449.0)]),
        ..Options::default()
    };
    assert_eq!(
        firsts(&run, &library, &options).unwrap(),
        [(1, 2.0), (2, 2.0), (3, 2.0), (4, 3.0)]
    );
    options.windows = Some(vec![(400.0, 480.0)]);
    assert!(
        firsts(&run, &library, &options)
            .unwrap_err()
            .to_string()
            .contains("the run has 3")
    );
}

#[test]
fn mobility_picks_the_window_and_the_points() {
    let run = store((0..8).map(|i| {
        let mut spectrum = scan(i as f64, (400.0, 425.0), 0.0);
        let (lower, scale) = [(0.5, 1.0), (1.0, 100.0)][i % 2];
        spectrum.meta.mobility_range = Some((lower, lower + 0.75));
        (spectrum.mz, spectrum.intensity) = (vec![200.0; 2], vec![scale, 10.0 * scale]);
        spectrum.arrays = vec![Array::new("Ion Mobility", vec![lower + 0.125, lower + 0.5])];
        spectrum
    }));
    let library = library(&[1.0625, 1.1875, 2.0, -1.0].map(|mobility| (410.0, mobility)));
    let mut options = Options::default();
    assert_eq!(
        firsts(&run, &library, &options).unwrap(),
        [(1, 11.0), (2, 1100.0), (4, 11.0)]
    );
    options.mobility_window = Some(0.25);
    assert_eq!(
        firsts(&run, &library, &options).unwrap(),
        [(1, 10.0), (2, 100.0), (4, 11.0)]
    );
}

#[test]
fn two_polarities_need_a_choice() {
    let run = store((0..8).map(|i| {
        let mut spectrum = scan(i as f64, (400.0, 425.0), (i % 2 + 1) as f64);
        spectrum.meta.polarity = Some([Polarity::Positive, Polarity::Negative][i % 2]);
        spectrum
    }));
    let (library, mut options) = (library(&[(410.0, 0.0)]), Options::default());
    assert!(
        firsts(&run, &library, &options)
            .unwrap_err()
            .to_string()
            .contains("--polarity")
    );
    options.polarity = Some(Polarity::Negative);
    assert_eq!(firsts(&run, &library, &options).unwrap(), [(1, 2.0)]);
}

#[test]
fn times_are_sorted_and_their_edges_closed() {
    let run = store([30.0, 10.0, 40.0, 20.0, 0.0].map(|rt| scan(rt, (400.0, 425.0), rt + 1.0)));
    let library = library(&[(410.0, 0.0)]);
    let around = |seconds: f64| Options {
        time_map: Some(TimeMap::line(1.0, -seconds).unwrap()),
        rt_window: 20.0,
        ..Options::default()
    };
    let found = traces(&Extraction::new(&run, &library, &around(20.0)).unwrap());
    assert_eq!(
        found,
        [("1".into(), vec![10.0, 20.0, 30.0], vec![11.0, 21.0, 31.0])]
    );
    let coverage = Extraction::new(&run, &library, &around(51.0))
        .unwrap()
        .coverage;
    assert_eq!((coverage.traces, coverage.outside_times), (0, 1));
}
