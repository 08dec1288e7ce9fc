//! `aird info`, `spectrum`, `xic` and `chromatogram`, on runs whose every value is known.

#[path = "queries/chromatogram.rs"]
mod chromatogram;
#[path = "queries/failures.rs"]
mod failures;
#[path = "queries/info.rs"]
mod info;
#[path = "queries/spectrum.rs"]
mod spectrum;
#[path = "queries/xic.rs"]
mod xic;

use std::{
    fs,
    process::{Command, Output},
};

use aird_format::{
    Array, Chromatogram, ChromatogramMeta, Polarity, Precision, Precursor, Spectrum, SpectrumMeta,
};
use aird_writer::{Options, Writer};
use serde_json::Value;
use tempfile::TempDir;

/// A folder that holds `run.aird`, and in which commands run.
struct Folder(TempDir);

impl Folder {
    fn new(spectra: Vec<Spectrum>, chromatograms: Vec<Chromatogram>) -> Self {
        let folder = TempDir::new().unwrap();
        let mut options = Options::default();
        options.precision = Precision::LOSSLESS;
        let mut writer = Writer::create(folder.path().join("run.aird"), options, false).unwrap();
        for (mut spectrum, scan) in spectra.into_iter().zip(101..) {
            spectrum.meta.id = format!("scan={scan}");
            writer.push(spectrum).unwrap();
        }
        for chromatogram in chromatograms {
            writer.push_chromatogram(chromatogram, Vec::new()).unwrap();
        }
        writer.commit().unwrap();
        Self(folder)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aird"));
        command.args(line.split_whitespace()).current_dir(&self.0);
        command
    }

    fn finish(&self, line: &str, status: i32) -> Output {
        let output = self.command(line).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{line}: {stderr}");
        output
    }

    fn print(&self, line: &str) -> String {
        String::from_utf8(self.finish(line, 0).stdout).unwrap()
    }

    /// The table on one line: cells apart by spaces, rows by `|`.
    fn table(&self, line: &str) -> String {
        self.print(line)
            .lines()
            .collect::<Vec<_>>()
            .join("|")
            .replace('\t', " ")
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.print(line)).unwrap()
    }

    /// The command must fail with these words, print no result and leave no file.
    fn refuses(&self, line: &str, words: &str) {
        let files = || fs::read_dir(&self.0).unwrap().count();
        let before = files();
        let output = self.finish(line, 1);
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(stderr.contains(words), "{line}: {stderr}");
        assert_eq!((output.stdout.len(), files()), (0, before), "{line}");
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

fn ms1(rt: f64, points: &[(f64, f64)]) -> Spectrum {
    let mut meta = SpectrumMeta::default();
    (meta.ms_level, meta.rt) = (1, Some(rt));
    let (mz, intensity) = points.iter().copied().unzip();
    Spectrum::new(meta, mz, intensity)
}

fn ms2(rt: f64, centre: f64, points: &[(f64, f64)]) -> Spectrum {
    let mut precursor = Precursor::default();
    precursor.target_mz = Some(centre);
    (precursor.lower_offset, precursor.upper_offset) = (Some(15.0), Some(15.0));
    let mut spectrum = ms1(rt, points);
    (spectrum.meta.ms_level, spectrum.meta.precursors) = (2, vec![precursor]);
    spectrum
}

/// Three cycles of MS1 and two windows that overlap from 505 to 515.
fn dia() -> Folder {
    let survey: [&[_]; 3] = [
        &[(499.5, 1.0), (499.75, 2.0), (500.25, 4.0), (500.5, 8.0)],
        &[],
        &[(500.0, 0.125)],
    ];
    let cycles = survey
        .into_iter()
        .zip([10.0, 20.0, 30.0])
        .flat_map(|(points, rt)| {
            let fragment = |intensity| [(200.0, intensity)];
            [
                ms1(rt, points),
                ms2(rt + 1.0, 500.0, &fragment(rt)),
                ms2(rt + 2.0, 520.0, &fragment(100.0 * rt)),
            ]
        });
    let mut transition = ChromatogramMeta::default();
    (transition.id, transition.product_mz) = ("=SRM".into(), Some(86.1));
    (transition.polarity, transition.seconds_per_unit) = (Some(Polarity::Negative), 60.0);
    let mut chromatogram = Chromatogram::new(transition, vec![0.5, 1.0], vec![7.0, 9.0]);
    chromatogram
        .arrays
        .push(Array::new("level", vec![1.0, 2.0]));
    Folder::new(cycles.collect(), vec![chromatogram])
}
