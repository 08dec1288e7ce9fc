//! Picks peak groups and scores them.
//!
//! The work goes chunk by chunk (see [`plan`]). A chunk's traces are extracted, and each assay's
//! most promising peak groups get the scores of their traces. Then the window's spectra are read
//! once, in order of time, for the scores of every apex; and so is the chunk's strip of MS1.

mod apex;
mod assay;
mod candidates;
mod chunk;
mod elution;
mod evidence;
mod information;
mod ions;
mod mobility;
mod noise;
mod peak_group;
mod plan;
mod probe;
mod ranking;
mod scores;
mod spectra;
mod traces;
mod vectors;
mod xcorr;

use std::mem;

use aird_format::Result;
use aird_reader::Run;
use rayon::prelude::*;

pub(crate) use ions::Prober;
pub use peak_group::{Area, PeakGroup};
use plan::CHUNK_VALUES;
pub(crate) use plan::{Chunk, Planner};
pub(crate) use probe::{Point, Probe};
pub(crate) use scores::{Level, SCORE_COLUMNS, ScoreColumn};
pub use scores::{MobilityScores, PrecursorScores, Scores};
pub(crate) use spectra::{Around, EVERY_MZ, WHOLE_FLANK, map_peak_groups, precursor_range};

use crate::{Assay, Extraction, Library, Options};

/// Fewer groups may be reported, but the best is still chosen among so many.
const MIN_SCORED_GROUPS: usize = 5;
/// OpenSwathWorkflow's number of MS1 traces after the precursor's own.
const DEFAULT_MS1_ISOTOPES: u8 = 3;
/// The memory of the chunks that are scored at once, while those before are handed over.
const WAVE_VALUES: usize = 2 * CHUNK_VALUES;

/// How peak groups are picked and scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScoreOptions {
    /// The most peak groups of one assay; 5 by default.
    pub peak_groups: usize,
    /// Whose formulas the scores follow.
    pub openms_version: OpenMsVersion,
}

/// The releases of OpenMS that compute some sub-scores differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenMsVersion {
    /// Traces are compared at every lag, and noise is the centre of a histogram bin.
    #[default]
    V3_3,
    /// Lags reach 10 points, noise is interpolated within its bin, and the mean mass error leaves
    /// missing fragments out.
    V3_6,
}

impl Default for ScoreOptions {
    fn default() -> Self {
        Self {
            peak_groups: 5,
            openms_version: OpenMsVersion::default(),
        }
    }
}

impl ScoreOptions {
    aird_format::setters! {
        with_peak_groups sets peak_groups: usize;
        with_openms_version sets openms_version: OpenMsVersion;
    }
}

/// A chunk, and what has been made of each of its members.
pub(crate) struct Done<T> {
    pub chunk: Chunk,
    pub results: T,
}

impl<'a> Extraction<'a> {
    /// [`Extraction::new`] as `aird score` calls it.
    ///
    /// Unless the options say how many, each precursor gets OpenSWATH's four MS1 traces where the
    /// run allows. The warnings also say what the library lacks for estimating error rates.
    ///
    /// ```
    /// # let _folder = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/sample/folder.rs"));
    /// use aird_reader::Run;
    /// use aird_swath::{Extraction, Library, Options, ScoreOptions};
    ///
    /// let run = Run::open("run.aird")?;
    /// let library = Library::open("library.tsv")?;
    /// let extraction = Extraction::for_scoring(&run, &library, &Options::default())?;
    /// extraction.for_each_scored(&ScoreOptions::default(), |assay, groups| {
    ///     if let Some(best) = groups.first() {
    ///         println!("{} elutes at {:.1} s", assay.id, best.rt);
    ///     }
    ///     Ok(())
    /// })?;
    /// # Ok::<(), aird_format::Error>(())
    /// ```
    pub fn for_scoring(run: &'a Run, library: &'a Library, options: &Options) -> Result<Self> {
        let mut extraction = if options.ms1_isotopes.is_some() {
            Self::new(run, library, options)?
        } else {
            Self::with_ms1_if_possible(run, library, options, DEFAULT_MS1_ISOTOPES, |_| true)?
        };
        let assays = library.assays();
        if !assays.iter().any(|assay| assay.decoy) {
            extraction.warn(
                "the library has no decoys, so PyProphet cannot estimate error rates; \
                 OpenSwathDecoyGenerator adds them",
            );
        }
        let mut transitions = assays.iter().flat_map(|assay| &assay.transitions);
        if transitions.any(|t| t.identifying && !t.detecting) {
            extraction.warn(
                "identifying transitions get areas but no scores; \
                 inferring peptidoforms (IPF) needs OpenSwathWorkflow",
            );
        }
        Ok(extraction)
    }

    pub(crate) fn with_ms1_if_possible(
        run: &'a Run,
        library: &'a Library,
        options: &Options,
        isotopes: u8,
        wanted: impl Fn(&Assay) -> bool,
    ) -> Result<Self> {
        let mut options = options.clone();
        options.ms1_isotopes = Some(isotopes);
        Self::of(run, library, &options, &wanted).or_else(|ms1_error| {
            // If MS1 was not the cause, this fails in the same way.
            options.ms1_isotopes = None;
            let mut extraction = Self::of(run, library, &options, &wanted)?;
            extraction.warn(format!("there are no MS1 scores: {ms1_error}"));
            Ok(extraction)
        })
    }

    /// Picks the peak groups of each covered assay, best first, and lends them to `visit` on this
    /// thread. An assay with no signal has none. MS1 scores need MS1 traces.
    ///
    /// Assays come window by window, each in the library's order. An error from `visit` stops the
    /// work and is returned.
    pub fn for_each_scored(
        &self,
        options: &ScoreOptions,
        mut visit: impl FnMut(&'a Assay, &[PeakGroup]) -> Result<()>,
    ) -> Result<()> {
        self.for_each_scored_position(options, |position, groups| {
            visit(&self.library.assays()[position], groups)
        })
    }

    pub(crate) fn for_each_scored_position(
        &self,
        options: &ScoreOptions,
        mut visit: impl FnMut(usize, &[PeakGroup]) -> Result<()>,
    ) -> Result<()> {
        let planner = Planner::new(self, options);
        let windows = planner.windows().into_iter();
        let chunks = windows.flat_map(|window| planner.chunks(window));
        let score = |chunk: &Chunk| self.score_chunk(chunk, options);
        in_waves(chunks, score, |done| {
            let mut members = done.chunk.members.iter().zip(done.results);
            members.try_for_each(|(member, groups)| visit(member.assay, &groups))
        })
    }
}

/// Does `work` on a few chunks at a time, while this thread consumes those before, in order.
pub(crate) fn in_waves<T: Send>(
    chunks: impl Iterator<Item = Chunk>,
    work: impl Fn(&Chunk) -> Result<T> + Sync,
    mut consume: impl FnMut(Done<T>) -> Result<()>,
) -> Result<()> {
    let mut waiting = chunks.peekable();
    let mut ready: Vec<Result<Done<T>>> = Vec::new();
    loop {
        let mut wave: Vec<Chunk> = Vec::new();
        let mut values = 0;
        while wave.len() < rayon::current_num_threads()
            && let Some(chunk) =
                waiting.next_if(|c| values == 0 || values + c.values <= WAVE_VALUES)
        {
            values += chunk.values;
            wave.push(chunk);
        }
        if wave.is_empty() && ready.is_empty() {
            return Ok(());
        }
        let earlier = mem::take(&mut ready);
        let finish = |chunk: Chunk| work(&chunk).map(|results| Done { chunk, results });
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| ready = wave.into_par_iter().map(finish).collect());
            earlier.into_iter().try_for_each(|done| consume(done?))
        })?;
    }
}
