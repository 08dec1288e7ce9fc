//! Fits a library to a run in time, m/z and ion mobility, and chooses the widths of its traces.
//!
//! The anchors are sought in the whole run, and give a first fit. Anchors are few, strong and
//! well measured, so their scatter flatters a library. A sample of the library is therefore sought
//! near the times of that fit, and its clearest peak groups join the anchors for the final one.

mod fit;
mod search;

use std::{collections::HashMap, fmt};

use aird_format::Result;
use aird_reader::Run;

use fit::{MobilityFit, MzFit, TimeFit};
use search::{Hit, Search};

use crate::{
    Correction, FitOptions, Library, MzWindow, Options, TimeModel, picking::profile::quantile,
};

/// Anchors are sought in at least this width, and in the wider one if that fails.
const SEARCH_PPM: f64 = 50.0;
const WIDE_SEARCH_PPM: f64 = 150.0;
/// Where widths in ppm and in Th are compared.
const TYPICAL_MZ: f64 = 700.0;
/// With fewer anchors, a curve cannot tell a wrong one from a bend.
const MIN_ANCHORS_FOR_CURVE: usize = 20;
/// Fewer hits from the library may well be chance.
const MIN_LIBRARY_HITS: usize = 20;

/// Two times on one scale differ by less than this share of the anchors' range.
const SAME_SCALE_SHARE: f64 = 0.1;

/// What a [`Calibration`] may choose. By default it chooses everything.
///
/// Widths that [`Options`] holds as an `Option` are chosen where they are `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CalibrationOptions {
    /// When the anchors are refused. Its model counts only with `keep_time_model`.
    pub fit: FitOptions,
    /// Whether the time map has the model of `fit`, and not the one that predicts best.
    pub keep_time_model: bool,
    /// Whether the given m/z window stays, for MS1 too.
    pub keep_mz_window: bool,
    /// Whether the given time window stays.
    pub keep_rt_window: bool,
}

impl CalibrationOptions {
    aird_format::setters! {
        with_fit sets fit: FitOptions;
        with_kept_time_model sets keep_time_model: bool;
        with_kept_mz_window sets keep_mz_window: bool;
        with_kept_rt_window sets keep_rt_window: bool;
    }
}

/// The options that suit one run. It prints as its report, a line for each finding.
///
/// ```
/// # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/sample/folder.rs"));
/// use aird_reader::Run;
/// use aird_swath::{Calibration, CalibrationOptions, Extraction, Library, Options};
///
/// let run = Run::open("run.aird")?;
/// let anchors = Library::open("anchors.tsv")?;
/// let library = Library::open("library.tsv")?;
/// let choices = CalibrationOptions::default();
/// let calibration = Calibration::new(&run, &anchors, &library, &Options::default(), &choices)?;
/// println!("{calibration}");
/// let extraction = Extraction::for_scoring(&run, &library, calibration.options())?;
/// # Ok::<(), aird_format::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Calibration {
    options: Options,
    report: Vec<String>,
}

impl Calibration {
    /// Completes `given` with a time map, corrections of m/z and mobility, and widths.
    pub fn new(
        run: &Run,
        anchors: &Library,
        library: &Library,
        given: &Options,
        choices: &CalibrationOptions,
    ) -> Result<Self> {
        let mut search = Search::new(run, given);
        let (mut hits, mut time) = find_anchors(&mut search, anchors, choices)?;
        let mut calibration = Self {
            options: given.clone(),
            report: vec![format!("time mapping: {}", time.map)],
        };

        calibration
            .report
            .extend(time_scale_warning(anchors, library));

        search.options.correction = Correction::of_mz(&hits);
        search.options.rt_window = time.window(&hits).max(Options::default().rt_window);
        search.options.time_map = Some(time.map.clone());
        let mut found = search.sample(library)?;
        // An anchor that the library lists too counts once.
        found.retain(|hit| !hits.iter().any(|anchor| anchor.is_same_as(hit)));
        if found.len() >= MIN_LIBRARY_HITS {
            let count = found.len();
            hits.append(&mut found);
            time = TimeFit::refined(&mut hits, choices)?;
            let line = format!("with {count} clear peaks of the library: {}", time.map);
            calibration.report.push(line);
        }

        calibration.correct_mz(&hits, choices);
        calibration.correct_mobility(&hits);
        if !choices.keep_rt_window {
            calibration.options.rt_window = time.window(&hits);
        }
        calibration.options.time_map = Some(time.map);
        calibration.report_choices(given, choices);
        Ok(calibration)
    }

    /// The given options with all that was found.
    pub fn options(&self) -> &Options {
        &self.options
    }

    fn correct_mz(&mut self, hits: &[Hit], choices: &CalibrationOptions) {
        let Some(fragments) = MzFit::of_fragments(hits) else {
            let line = "m/z is not corrected: the anchors have too few ions";
            return self.report.push(line.to_owned());
        };
        self.report
            .push(format!("m/z error of fragments: {fragments}"));
        let precursors = MzFit::of_precursors(hits);
        if let Some(precursors) = &precursors {
            self.report
                .push(format!("m/z error of precursors: {precursors}"));
        }
        let options = &mut self.options;
        if !choices.keep_mz_window {
            options.mz_window = fragments.window;
            let chosen = precursors.as_ref().map(|fit| fit.window);
            options.ms1_mz_window = options.ms1_mz_window.or(chosen);
        }
        options.correction.set_mz(fragments, precursors);
    }

    fn correct_mobility(&mut self, hits: &[Hit]) {
        let Some(fit) = MobilityFit::of(hits) else {
            return;
        };
        self.report.push(format!("mobility: {fit}"));
        let options = &mut self.options;
        let window = *options.mobility_window.get_or_insert(fit.window);
        if hits.iter().any(Hit::has_ms1_mobility) {
            options.ms1_mobility_window.get_or_insert(window);
        }
        options.correction.mobility = Some(fit.line);
    }

    /// Words the widths as the flags that would give them.
    fn report_choices(&mut self, given: &Options, choices: &CalibrationOptions) {
        let options = &self.options;
        let mut flags = Vec::new();
        if !choices.keep_mz_window {
            flags.push(format!("--mz-window {}", options.mz_window));
        }
        if let (None, Some(window)) = (given.ms1_mz_window, options.ms1_mz_window) {
            flags.push(format!("--ms1-mz-window {window}"));
        }
        if !choices.keep_rt_window {
            flags.push(format!("--rt-window {}", options.rt_window));
        }
        if let (None, Some(window)) = (given.mobility_window, options.mobility_window) {
            flags.push(format!("--mobility-window {window}"));
        }
        if let (None, Some(window)) = (given.ms1_mobility_window, options.ms1_mobility_window) {
            flags.push(format!("--ms1-mobility-window {window}"));
        }
        if !flags.is_empty() {
            self.report.push(format!("chose {}", flags.join(" ")));
        }
    }
}

/// Leaves `search` with the m/z window in which the anchors were found.
fn find_anchors(
    search: &mut Search,
    anchors: &Library,
    choices: &CalibrationOptions,
) -> Result<(Vec<Hit>, TimeFit)> {
    let given = search.options.mz_window;
    let mut attempt = |ppm: f64| {
        search.options.mz_window = wider(given, MzWindow::Ppm(ppm));
        let (mut hits, sought) = search.anchors(anchors)?;
        let mut fit = choices.fit;
        if !choices.keep_time_model && hits.len() >= MIN_ANCHORS_FOR_CURVE {
            fit.model = TimeModel::Lowess;
        }
        let time = TimeFit::of_anchors(&mut hits, sought, &fit, choices)?;
        Ok((hits, time))
    };
    // An instrument that is badly out of calibration puts the anchors outside the usual window.
    attempt(SEARCH_PPM).or_else(|error| attempt(WIDE_SEARCH_PPM).map_err(|_| error))
}

fn wider(a: MzWindow, b: MzWindow) -> MzWindow {
    if a.bounds(TYPICAL_MZ).1 >= b.bounds(TYPICAL_MZ).1 {
        a
    } else {
        b
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report.join("\n"))
    }
}

/// The anchors' fit is applied to the library's times, which must therefore be on their scale.
fn time_scale_warning(anchors: &Library, library: &Library) -> Option<String> {
    let mut times = HashMap::new();
    for anchor in anchors
        .assays()
        .iter()
        .filter(|it| !it.modified_sequence.is_empty())
    {
        times.extend(anchor.rt.map(|rt| (&anchor.modified_sequence, rt)));
    }
    let earliest = times.values().copied().reduce(f64::min)?;
    let latest = times.values().copied().reduce(f64::max)?;
    let mut distances = Vec::new();
    for assay in library.assays() {
        if let (Some(own), Some(other)) = (assay.rt, times.get(&assay.modified_sequence)) {
            distances.push((own - other).abs());
        }
    }
    (quantile(distances, 0.5) > SAME_SCALE_SHARE * (latest - earliest)).then(|| {
        "warning: the library has other times than the anchors for the same peptides; \
         both must be on one scale"
            .to_owned()
    })
}
