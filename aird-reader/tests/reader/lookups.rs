use aird_reader::{ErrorKind, Polarity, Run, Selector, Spectrum};
use aird_writer::{Options, Writer};

use crate::samples::{self, Kind, stored};

/// Ten cycles of MS1 and then the given windows.
fn cycles(windows: &[(f64, Option<f64>)]) -> Vec<Spectrum> {
    let mut spectra = samples::spectra(Kind::Noise, 10 * (windows.len() + 1), 10, 1);
    for cycle in spectra.chunks_mut(windows.len() + 1) {
        cycle[1..]
            .iter_mut()
            .zip(windows)
            .for_each(|(spectrum, &(target, offset))| samples::isolate(spectrum, target, offset));
    }
    spectra
}

fn target_for(run: &Run, mz: f64) -> Result<f64, String> {
    let series = run
        .select(&Selector::precursor(mz))
        .map_err(|error| error.to_string())?;
    assert_eq!(series.len(), 10);
    Ok(series.channel().window.unwrap().target)
}

#[test]
fn variable_and_overlapping_windows_get_a_block_each() {
    let run = stored(
        &cycles(&[
            (410.0, Some(10.0)),
            (420.0, Some(10.0)),
            (500.0, Some(60.0)),
        ]),
        Options::default(),
    );
    assert_eq!(
        run.index()
            .blocks
            .iter()
            .map(|block| (block.channel.ms_level, block.spectra))
            .collect::<Vec<_>>(),
        [(1, 10), (2, 10), (2, 10), (2, 10)]
    );
    assert_eq!(
        [414.0, 415.0, 416.0, 441.0].map(|mz| target_for(&run, mz).unwrap()),
        [410.0, 410.0, 420.0, 500.0]
    );
    assert_eq!(
        target_for(&run, 435.0).unwrap_err(),
        "(memory): precursor 435 is in no isolation window; the windows lie between 400.00 and 560.00"
    );
}

#[test]
fn a_window_of_unknown_width_reaches_halfway_to_its_neighbour() {
    let run = stored(&cycles(&[(410.0, None), (430.0, None)]), Options::default());
    assert_eq!(
        [401.0, 421.0, 441.0].map(|mz| target_for(&run, mz).ok()),
        [Some(410.0), Some(430.0), None]
    );
}

#[test]
fn all_ion_scans_form_one_trace_although_their_bounds_drift() {
    let mut source = cycles(&[(650.0, Some(600.0))]);
    source.iter_mut().skip(1).step_by(2).for_each(|spectrum| {
        samples::isolate(spectrum, 650.0 + spectrum.meta.index as f64, Some(600.0))
    });
    assert_eq!(
        stored(&source, Options::default())
            .select(&Selector::precursor(700.0))
            .unwrap()
            .len(),
        10
    );
}

#[test]
fn an_ambiguous_choice_names_the_flag_that_settles_it() {
    let mut source = samples::spectra(Kind::Noise, 8, 10, 1);
    for (index, spectrum) in source.iter_mut().enumerate() {
        spectrum.meta.polarity = Some([Polarity::Positive, Polarity::Negative][index % 2]);
        spectrum.meta.faims_voltage = Some([-45.0, -65.0][index / 2 % 2]);
    }
    let run = stored(&source, Options::default());
    let mut selector = Selector::default();
    assert!(
        run.select(&selector)
            .unwrap_err()
            .to_string()
            .contains("--polarity")
    );
    selector.polarity = Some(Polarity::Negative);
    assert!(
        run.select(&selector)
            .unwrap_err()
            .to_string()
            .contains("--faims")
    );
    selector.faims_voltage = Some(-65.0);
    assert_eq!(run.select(&selector).unwrap().indices(), [3, 7]);
}

#[test]
fn spectra_are_found_by_id_scan_and_time() {
    let run = stored(&cycles(&[(410.0, Some(10.0))]), Options::default());
    assert_eq!(
        (
            run.index_of_id("scan=7").unwrap(),
            run.index_of_scan(20).unwrap()
        ),
        (6, 19)
    );
    assert_eq!(
        [-5.0, 1.2, 1.25, 1.3, 1e9].map(|rt| run.index_nearest_rt(rt).unwrap()),
        [0, 2, 2, 3, 19]
    );
    for error in [
        run.index_of_id("scan=0").unwrap_err(),
        run.index_of_scan(21).unwrap_err(),
        run.spectrum(20).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::NotFound, "{error}");
    }
}

#[test]
fn summary_traces_come_from_the_metadata() {
    let mut source = cycles(&[(410.0, Some(10.0))]);
    source.iter_mut().for_each(|spectrum| {
        (spectrum.meta.tic, spectrum.meta.base_peak_intensity) =
            (Some(spectrum.meta.index as f64), Some(2.0))
    });
    let ms1 = stored(&source, Options::default())
        .block(0)
        .unwrap()
        .slice(1..3);
    let tic = ms1.tic().unwrap();
    assert_eq!(
        (tic.rt, tic.intensity, ms1.base_peaks().unwrap().intensity),
        (vec![1.0, 2.0], vec![2.0, 4.0], vec![2.0, 2.0])
    );
}

#[test]
fn an_open_run_outlives_its_files_replacement() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.aird");
    let save = |count| {
        let mut writer = Writer::create(&path, Options::default(), true).unwrap();
        samples::spectra(Kind::Copies, count, 3000, 1)
            .into_iter()
            .for_each(|spectrum| writer.push(spectrum).unwrap());
        writer.commit().unwrap();
    };
    save(30);
    let old = Run::open(&path).unwrap();
    save(1);
    std::thread::scope(|scope| {
        for index in [0, 29] {
            let old = &old;
            scope.spawn(move || assert_eq!(old.spectrum(index).unwrap().mz.len(), 3000));
        }
    });
    assert_eq!(
        Run::open(folder.path().join("run.aird.json"))
            .unwrap()
            .len(),
        1
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
