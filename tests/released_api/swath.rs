//! Libraries, extraction and scoring.

use std::{
    borrow::Cow,
    fmt::{Debug, Display},
    io::{Read, Write},
    str::FromStr,
};

use aird::{
    Polarity, Result, Run,
    swath::{
        Area, Assay, Coverage, Extraction, Fit, FitOptions, Library, MAX_ASSAY_TRANSITIONS,
        MAX_LIBRARY_BYTES, MzWindow, OpenMsVersion, Options, PeakGroup, ScoreFormat, ScoreOptions,
        Scores, TimeMap, TimeModel, Trace, TraceFormat, Transition,
    },
};

fn library() {
    implements!(Library: Clone, Debug, PartialEq, Send, Sync);
    let _: fn(&Library) -> &[Assay] = Library::assays;
    let _: fn(&Library) -> usize = Library::transition_count;
    let _: [usize; 2] = [MAX_ASSAY_TRANSITIONS, MAX_LIBRARY_BYTES];
    let _: Result<Library> = Library::open("library.tsv");
    let _ = |source: &mut dyn Read| -> Result<Library> { Library::from_reader(source) };
    let _ = |library: &mut Library, wanted: &mut dyn FnMut(&Assay) -> bool| library.retain(wanted);
}

fn assay() {
    implements!(Assay: Clone, Debug, Default, PartialEq, Send, Sync);
    fields!(Assay {
        id: String,
        mz: f64,
        charge: Option<i16>,
        rt: Option<f64>,
        mobility: Option<f64>,
        sequence: String,
        modified_sequence: String,
        compound: String,
        proteins: String,
        genes: String,
        decoy: bool,
        transitions: Vec<Transition>,
    });
}

fn transition() {
    implements!(Transition: Clone, Debug, Default, PartialEq, Send, Sync);
    fields!(Transition {
        id: String,
        mz: f64,
        intensity: f64,
        charge: Option<i16>,
        series: Option<char>,
        ordinal: Option<i16>,
        detecting: bool,
        identifying: bool,
        quantifying: bool,
        decoy: bool,
    });
    let _: fn(&Transition) -> String = Transition::label;
}

fn options() {
    implements!(Options: Clone, Debug, PartialEq, Default, Send, Sync);
    fields!(Options {
        mz_window: MzWindow,
        time_map: Option<TimeMap>,
        rt_window: f64,
        mobility_window: Option<f64>,
        ms1_isotopes: Option<u8>,
        ms1_mz_window: Option<MzWindow>,
        ms1_mobility_window: Option<f64>,
        windows: Option<Vec<(f64, f64)>>,
        min_upper_edge_distance: f64,
        polarity: Option<Polarity>,
        faims_voltage: Option<f64>,
    });
}

fn mz_window() {
    implements!(MzWindow: Clone, Copy, Debug, PartialEq, FromStr, Display, Send, Sync);
    let _: fn(f64) -> MzWindow = MzWindow::Ppm;
    let _: fn(f64) -> MzWindow = MzWindow::Th;
    let _: fn(MzWindow, f64) -> (f64, f64) = MzWindow::bounds;
    let _: Result<MzWindow> = "50ppm".parse();
}

fn coverage() {
    implements!(Coverage: Clone, Debug, Default, PartialEq, Eq, Send, Sync);
    fields!(Coverage {
        precursors: usize,
        traces: usize,
        points: u64,
        outside_windows: usize,
        outside_times: usize,
        warnings: Vec<String>,
    });
}

fn trace() {
    implements!(Trace<'static>: Clone, Copy, Debug, Send, Sync);
    fields!(Trace<'static> {
        assay: &'static Assay,
        transition: Option<&'static Transition>,
        isotope: Option<u8>,
        mz: f64,
        rt: &'static [f64],
        intensity: &'static [f64],
    });
    let _ = |trace: Trace<'static>| -> Cow<'static, str> { trace.id() };
}

fn trace_format() {
    implements!(TraceFormat: Clone, Copy, Debug, PartialEq, Eq, Send, Sync);
    let _: TraceFormat = TraceFormat::Tsv;
    let _: TraceFormat = TraceFormat::Parquet;
    let _: TraceFormat = TraceFormat::MzMl;
    let _: TraceFormat = TraceFormat::SqMass;
    let _: Result<TraceFormat> = TraceFormat::of_path("traces.tsv");
}

fn score_format() {
    implements!(ScoreFormat: Clone, Copy, Debug, PartialEq, Eq, Send, Sync);
    let _: ScoreFormat = ScoreFormat::Tsv;
    let _: ScoreFormat = ScoreFormat::Osw;
    let _: Result<ScoreFormat> = ScoreFormat::of_path("scores.osw");
}

fn score_options() {
    implements!(ScoreOptions: Clone, Copy, Debug, PartialEq, Eq, Default, Send, Sync);
    fields!(ScoreOptions {
        peak_groups: usize,
        openms_version: OpenMsVersion,
    });
}

fn open_ms_version() {
    implements!(OpenMsVersion: Clone, Copy, Debug, Default, PartialEq, Eq, Send, Sync);
    let _: OpenMsVersion = OpenMsVersion::V3_3;
    let _: OpenMsVersion = OpenMsVersion::V3_6;
}

fn peak_group() {
    implements!(PeakGroup: Clone, Debug, PartialEq, Send, Sync);
    fields!(PeakGroup {
        rt: f64,
        bounds: (f64, f64),
        library_rt: Option<f64>,
        expected_rt: Option<f64>,
        total: Area,
        transitions: Vec<Area>,
        isotopes: Vec<Area>,
        signal_to_noise: f64,
        scores: Scores,
    });
}

fn area() {
    implements!(Area: Clone, Copy, Debug, Default, PartialEq, Send, Sync);
    fields!(Area {
        area: f64,
        apex: f64,
        whole_trace: f64,
    });
}

fn scores() {
    implements!(Scores: Clone, Copy, Debug, Default, PartialEq, Send, Sync);
    fields!(Scores {
        xcorr_coelution: f64,
        xcorr_coelution_weighted: f64,
        xcorr_shape: f64,
        xcorr_shape_weighted: f64,
        library_corr: f64,
        library_rmsd: f64,
        library_rootmeansquare: f64,
        library_dotprod: f64,
        library_manhattan: f64,
        library_sangle: f64,
        log_sn_score: f64,
        intensity_score: f64,
        norm_rt_score: Option<f64>,
    });
    let _ = |scores: &Scores| -> Box<dyn Iterator<Item = (&'static str, Option<f64>)>> {
        Box::new(scores.named())
    };
}

fn time_map() {
    implements!(TimeMap: Clone, Debug, PartialEq, Display, Send, Sync);
    let _: fn(f64, f64) -> Result<TimeMap> = TimeMap::line;
    let _: fn(&[(f64, f64)], &FitOptions) -> Result<TimeMap> = TimeMap::from_pairs;
    let _: fn(&TimeMap, f64) -> f64 = TimeMap::seconds;
    let _: fn(&TimeMap, f64) -> f64 = TimeMap::library_time;
    let _: fn(&TimeMap) -> Option<&Fit> = TimeMap::fit;
    let _: fn(&Run, &Library, &Options, &FitOptions) -> Result<TimeMap> = TimeMap::from_anchors;
    let _: Result<TimeMap> = TimeMap::open("map.trafoXML", &FitOptions::default());
}

fn time_model() {
    implements!(TimeModel: Clone, Copy, Debug, Default, PartialEq, Eq, Send, Sync);
    let _: TimeModel = TimeModel::Linear;
    let _: TimeModel = TimeModel::Lowess;
}

fn fit() {
    implements!(Fit: Clone, Copy, Debug, PartialEq, Send, Sync);
    fields!(Fit {
        anchors: usize,
        kept: usize,
        r_squared: f64,
        rms_seconds: f64,
    });
}

fn fit_options() {
    implements!(FitOptions: Clone, Copy, Debug, PartialEq, Default, Send, Sync);
    fields!(FitOptions {
        model: TimeModel,
        min_r_squared: f64,
        min_coverage: f64,
    });
}

fn extraction() {
    implements!(Extraction<'static>: Send, Sync);
}

fn extracting<'a>(
    run: &'a Run,
    library: &'a Library,
    sink: &mut dyn Write,
    progress: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<()> {
    let extraction: Extraction<'a> = Extraction::new(run, library, &Options::default())?;
    let _: &Coverage = extraction.coverage();
    let mut ids = Vec::new();
    extraction.for_each(|trace: Trace<'_>| {
        ids.push(trace.id().into_owned());
        Ok(())
    })?;
    extraction.print_traces(&mut *sink)?;
    extraction.write_traces("traces.tsv", TraceFormat::Tsv, true, &mut *progress)?;

    let options = ScoreOptions::default();
    let mut assays: Vec<&'a Assay> = Vec::new();
    extraction.for_each_scored(&options, |assay, _: &[PeakGroup]| {
        assays.push(assay);
        Ok(())
    })?;
    let _: usize = extraction.print_scores(&options, sink)?;
    let _: usize =
        extraction.write_scores(&options, "scores.osw", ScoreFormat::Osw, true, progress)?;
    Ok(())
}
