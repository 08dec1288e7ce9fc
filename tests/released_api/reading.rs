//! Opening a run and asking it.

use std::{
    fmt::{Debug, Display},
    ops::{Range, RangeInclusive},
    path::Path,
};

use aird::{
    Channel, Chromatogram, ChromatogramMeta, Damage, Error, Index, Points, Polarity, Records,
    Result, Run, Selector, Series, Spectra, Spectrum, SpectrumMeta, Target, Tolerance, Trace,
};

fn run() {
    implements!(Run: Clone, Debug, Send, Sync);
    let _: fn(Vec<u8>) -> Result<Run> = Run::from_bytes;
    let _: fn(&Run) -> &str = Run::name;
    let _: fn(&Run) -> u64 = Run::file_size;
    let _: fn(&Run) -> &Index = Run::index;
    let _: fn(&Run) -> Vec<String> = Run::warnings;
    let _: fn(&Run) -> usize = Run::len;
    let _: fn(&Run) -> bool = Run::is_empty;
    let _: fn(&Run, usize) -> Result<SpectrumMeta> = Run::meta;
    let _: fn(&Run, usize) -> Result<Spectrum> = Run::spectrum;
    let _: fn(&Run, usize) -> Result<(Spectrum, Vec<u8>)> = Run::record;
    let _: fn(&Run) -> Result<Vec<u8>> = Run::run_markup;
    let _: fn(&Run) -> Result<Vec<ChromatogramMeta>> = Run::chromatogram_metas;
    let _: fn(&Run, usize) -> Result<Chromatogram> = Run::chromatogram;
    let _: fn(&Run) -> Result<Vec<(String, u64)>> = Run::sizes;
    let _: fn(&Run) -> Spectra = Run::spectra;
    let _: fn(&Run, Vec<usize>) -> Result<Spectra> = Run::spectra_at;
    let _: fn(&Run) -> Records = Run::records;
    let _: fn(&Run, &str) -> Result<usize> = Run::index_of_id;
    let _: fn(&Run, u64) -> Result<usize> = Run::index_of_scan;
    let _: fn(&Run, f64) -> Result<usize> = Run::index_nearest_rt;
    let _: fn(&Run, &Selector) -> Result<Series> = Run::select;
    let _: fn(&Run, usize) -> Result<Series> = Run::block;
    let _: fn(&Run) -> Result<Vec<Channel>> = Run::channels;
    let _: fn(&Run, &Channel) -> Result<Series> = Run::series;
    let _: fn(&Run) -> Result<Vec<Damage>> = Run::verify;
    let _ = |path: &Path| -> [Result<Run>; 3] {
        [
            Run::open(path),
            Run::open("run.aird"),
            Run::open(path.join("run.aird")),
        ]
    };
    // The iterator outlives the borrow of its run.
    let _ = |run: &Run| -> Box<dyn Iterator<Item = Result<(Chromatogram, Vec<u8>)>> + Send> {
        Box::new(run.chromatogram_records())
    };
}

fn series() {
    implements!(Series: Clone, Debug, Send, Sync);
    let _: fn(&Series) -> &Channel = Series::channel;
    let _: fn(&Series) -> usize = Series::len;
    let _: fn(&Series) -> bool = Series::is_empty;
    let _: fn(&Series) -> &[usize] = Series::indices;
    let _: fn(&Series) -> &[f64] = Series::rt;
    let _: fn(&Series) -> &[u32] = Series::point_counts;
    let _: fn(&Series, RangeInclusive<f64>) -> Series = Series::between;
    let _: fn(&Series, Range<usize>) -> Series = Series::slice;
    let _: fn(&Series) -> Spectra = Series::spectra;
    let _: fn(&Series) -> Result<Trace> = Series::tic;
    let _: fn(&Series) -> Result<Trace> = Series::base_peaks;
    let _: fn(&Series, RangeInclusive<f64>) -> Result<Points> = Series::points;
    let _: fn(&Series, &Target) -> Result<Trace> = Series::xic;
    let _: fn(&Series, &[Target]) -> Result<Vec<Trace>> = Series::xics;
    let _ = |series: &Series, points: &mut Vec<(usize, f64, f64)>| -> Result<()> {
        series.visit(1.0..=2.0, |row, mz, intensity| {
            points.push((row, mz, intensity))
        })
    };
}

fn selector() {
    implements!(Selector: Clone, Copy, Debug, Default, PartialEq, Send, Sync);
    fields!(Selector {
        precursor_mz: Option<f64>,
        ms_level: Option<u8>,
        polarity: Option<Polarity>,
        faims_voltage: Option<f64>,
        mobility: Option<f64>,
    });
    let _: fn(f64) -> Selector = Selector::precursor;
}

fn target() {
    implements!(Target: Clone, Copy, Debug, PartialEq, Send, Sync);
    fields!(Target {
        mz: (f64, f64),
        rt: Option<(f64, f64)>,
        mobility: Option<(f64, f64)>,
    });
    let _: fn(f64, Tolerance) -> Target = Target::new;
    let _: fn(f64, f64) -> Target = Target::between;
}

fn trace() {
    implements!(Trace: Clone, Debug, Default, PartialEq, Send, Sync);
    fields!(Trace {
        rt: Vec<f64>,
        intensity: Vec<f64>,
    });
}

fn points() {
    implements!(Points: Clone, Debug, Default, PartialEq, Send, Sync);
    fields!(Points {
        index: Vec<usize>,
        rt: Vec<f64>,
        mz: Vec<f64>,
        intensity: Vec<f64>,
    });
}

fn spectra() {
    implements!(Spectra: Iterator, ExactSizeIterator, Send, Sync);
    implements!(Spectra: Iterator<Item = Result<Spectrum>>);
}

fn records() {
    implements!(Records: Iterator, Send, Sync);
    implements!(Records: Iterator<Item = Result<(Spectrum, Vec<u8>)>>);
}

fn damage() {
    implements!(Damage: Clone, Debug, Display, Send, Sync);
    fields!(Damage {
        error: Error,
        spectra: Vec<usize>,
        chromatograms: Vec<usize>,
        mz_range: Option<(f64, f64)>,
    });
}
