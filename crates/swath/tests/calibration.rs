//! Calibration and scoring of a hard synthetic run, whose truth is known.

use std::collections::HashMap;

use aird_reader::Run;
use aird_swath::{
    Calibration, CalibrationOptions, Extraction, Library, MzWindow, Options, PeakGroup,
    ScoreOptions,
};
use aird_synthetic::{Peptide, Synthetic};
use aird_writer::Writer;

const PLANTED: usize = 300;
const STRONG: f64 = 4000.0;

struct Study {
    synthetic: Synthetic,
    run: Run,
    library: Library,
    anchors: Library,
    _folder: tempfile::TempDir,
}

impl Study {
    /// Every m/z is moved by `shift_ppm`, on top of the run's own bias.
    fn new(mobility: bool, shift_ppm: f64) -> Self {
        let mut shape = aird_synthetic::Options::default();
        shape.windows = 2;
        shape.cycles = 250;
        shape.points = 100;
        shape.peptides = Some(PLANTED);
        shape.hard = true;
        shape.mobility = mobility;
        let synthetic = Synthetic::new(shape).unwrap();

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run.aird");
        let mut writer = Writer::create(&path, Default::default(), false).unwrap();
        for mut spectrum in synthetic.spectra() {
            for mz in &mut spectrum.mz {
                *mz *= 1.0 + shift_ppm * 1e-6;
            }
            writer.push(spectrum).unwrap();
        }
        writer.commit().unwrap();

        let mut text = Vec::new();
        synthetic.write_library(&mut text, 100, 0).unwrap();
        let library = Library::from_reader(&text[..]).unwrap();
        let strong = synthetic.peptides().iter().filter(|p| p.height > STRONG);
        let chosen: Vec<String> = strong.take(12).map(id).collect();
        let mut anchors = library.clone();
        anchors.retain(|assay| chosen.contains(&assay.id));
        Self {
            synthetic,
            run: Run::open(&path).unwrap(),
            library,
            anchors,
            _folder: folder,
        }
    }

    fn calibrate(&self, given: &Options, choices: CalibrationOptions) -> Calibration {
        Calibration::new(&self.run, &self.anchors, &self.library, given, &choices).unwrap()
    }

    /// Each strong peptide whose best peak group is the right one. Nearly all must be.
    fn found(&self, options: &Options) -> Vec<(&Peptide, PeakGroup)> {
        let extraction = Extraction::for_scoring(&self.run, &self.library, options).unwrap();
        let mut best = HashMap::new();
        let keep_best = |assay: &aird_swath::Assay, groups: &[PeakGroup]| {
            assert!(groups.is_sorted_by(|a, b| a.rank_score >= b.rank_score));
            best.extend(
                groups
                    .first()
                    .map(|group| (assay.id.clone(), group.clone())),
            );
            Ok(())
        };
        extraction
            .for_each_scored(&ScoreOptions::default(), keep_best)
            .unwrap();
        let strong = self
            .synthetic
            .peptides()
            .iter()
            .filter(|p| p.height > STRONG);
        let mut found = Vec::new();
        for peptide in strong.clone() {
            let group = best.remove(&id(peptide));
            let right = group.filter(|group| (group.rt - peptide.rt).abs() < peptide.rt_sigma);
            found.extend(right.map(|group| (peptide, group)));
        }
        assert!(found.len() * 100 >= strong.count() * 93, "{}", found.len());
        found
    }
}

fn id(peptide: &Peptide) -> String {
    format!("{}_{}", peptide.sequence, peptide.charge)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn an_error_beyond_the_usual_window_is_corrected_and_the_widths_narrow() {
    let study = Study::new(false, 35.0);
    let calibration = study.calibrate(&Options::default(), CalibrationOptions::default());
    let options = calibration.options();
    let MzWindow::Ppm(width) = options.mz_window else {
        panic!("{calibration}");
    };
    assert!((15.0..40.0).contains(&width), "{calibration}");
    assert!((80.0..300.0).contains(&options.rt_window), "{calibration}");
    assert!(
        calibration
            .to_string()
            .contains(&format!("chose --mz-window {width}ppm"))
    );
    assert_eq!(options.mobility_window, None);

    let found = study.found(options);
    let scores = || found.iter().map(|(_, group)| group.scores);
    assert!(median(scores().map(|s| s.massdev_score_weighted)) < 4.0);
    assert!(median(scores().map(|s| s.ms1.unwrap().massdev_score)) < 3.0);
    assert!(scores().all(|s| s.mobility.is_none()));

    let mut given = Options::default();
    given.mz_window = MzWindow::Th(0.03);
    given.rt_window = 333.0;
    let keep = CalibrationOptions::default()
        .with_kept_mz_window(true)
        .with_kept_rt_window(true);
    let kept = study.calibrate(&given, keep);
    assert_eq!(kept.options().mz_window, given.mz_window);
    assert_eq!(kept.options().ms1_mz_window, None);
    assert_eq!(kept.options().rt_window, given.rt_window);
}

#[test]
fn mobility_is_corrected_and_scored() {
    let study = Study::new(true, 0.0);
    let calibration = study.calibrate(&Options::default(), CalibrationOptions::default());
    let window = calibration.options().mobility_window.unwrap();
    assert!((0.02..0.08).contains(&window), "{calibration}");

    let found = study.found(calibration.options());
    let errors = (found.iter()).map(|(p, group)| (group.mobility.unwrap() - p.mobility()).abs());
    assert!(median(errors) < 0.001);
    let scores = || found.iter().map(|(_, group)| group.scores);
    // The library's mobilities are about 0.02 too low, and scatter by 0.004.
    assert!(median(scores().map(|s| s.mobility.unwrap().delta_score.unwrap())) < 0.005);
    assert!(median(scores().filter_map(|s| s.ms1?.im_delta_score)) < 0.005);
    assert!(median(scores().map(|s| s.mobility.unwrap().xcorr_shape)) > 0.8);
}
