//! Finds clear peak groups, and reads where their ions really lie.

use aird_format::Result;
use aird_reader::Run;

use crate::{
    Assay, Extraction, Library, Options, PeakGroup, ScoreOptions,
    scoring::{
        Around, Chunk, EVERY_MZ, Planner, Point, Probe, Prober, WHOLE_FLANK, in_waves,
        map_peak_groups, precursor_range,
    },
    time_map::anchors::{best_group, is_anchor},
};

/// The most precursors of the library that are tried.
const MAX_SAMPLE: usize = 20_000;
/// Windows are tried a few at a time, until there are so many hits.
const ENOUGH_HITS: usize = 150;
const WINDOWS_PER_ROUND: usize = 2;
/// Most of a library is absent, so its hits must be clearer than those of anchors.
const MIN_FRAGMENTS: usize = 3;
const MIN_SHAPE: f64 = 0.8;
const MIN_LIBRARY_DOTPROD: f64 = 0.93;
/// Steps of this share of a circle visit it evenly, however few are taken.
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

/// A precursor that was found.
pub(super) struct Hit {
    precursor_mz: f64,
    pub library_rt: f64,
    pub library_mobility: Option<f64>,
    pub rt: f64,
    /// The seconds from bound to bound.
    pub width: f64,
    pub fragments: Vec<Sighting>,
    pub precursor: Option<Sighting>,
}

impl Hit {
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.library_rt == other.library_rt && (self.precursor_mz - other.precursor_mz).abs() < 0.01
    }

    pub fn has_ms1_mobility(&self) -> bool {
        self.precursor
            .as_ref()
            .is_some_and(|ion| ion.mobility.is_some())
    }
}

/// One ion in the middle of a peak group.
pub(super) struct Sighting {
    /// The library's.
    pub mz: f64,
    /// Its error in ppm, in each spectrum that holds it; at least one.
    pub errors: Vec<Spread>,
    pub mobility: Option<Spread>,
}

/// The intensity-weighted mean and deviation of some points' values.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub intensity: f64,
    pub mean: f64,
    /// In profile data, a measure of the peak's width.
    pub deviation: f64,
}

impl Spread {
    fn of(
        points: impl Iterator<Item = Point>,
        value: impl Fn(Point) -> Option<f64>,
    ) -> Option<Self> {
        let mut intensity = 0.0;
        let mut sum = 0.0;
        let mut squares = 0.0;
        for point in points {
            let value = value(point)?;
            intensity += point.intensity;
            sum += point.intensity * value;
            squares += point.intensity * value * value;
        }
        let mean = sum / intensity;
        (intensity > 0.0 && mean.is_finite()).then(|| Self {
            intensity,
            mean,
            deviation: (squares / intensity - mean * mean).max(0.0).sqrt(),
        })
    }
}

impl Sighting {
    fn read(around: &Around, mz: f64, probe: Probe) -> Option<Self> {
        // The outer fifths hold as much noise as signal.
        let margin = around.scans.len() / 5;
        let middle = &around.scans[margin..around.scans.len() - margin];
        let error_ppm = |point: Point| Some((point.mz - mz) / mz * 1e6);
        let errors: Vec<Spread> = (middle.iter())
            .filter_map(|scan| Spread::of(scan.points(probe), error_ppm))
            .collect();
        let core = around.core().iter().flat_map(|scan| scan.points(probe));
        let mobility = Spread::of(core, |point| point.mobility);
        (!errors.is_empty()).then_some(Self {
            mz,
            errors,
            mobility,
        })
    }
}

pub(super) struct Search<'a> {
    run: &'a Run,
    pub options: Options,
}

impl<'a> Search<'a> {
    /// Searches all times and mobilities, with one m/z window for both levels.
    pub fn new(run: &'a Run, given: &Options) -> Self {
        let options = Options {
            time_map: None,
            mobility_window: None,
            ms1_mz_window: None,
            ms1_mobility_window: None,
            ..given.clone()
        };
        Self { run, options }
    }

    /// The anchors that have a peak, and the number that the run's windows hold.
    pub fn anchors(&self, anchors: &Library) -> Result<(Vec<Hit>, usize)> {
        let extraction =
            Extraction::with_ms1_if_possible(self.run, anchors, &self.options, 0, is_anchor)?;
        let planner = Planner::new(&extraction, &ScoreOptions::default());
        let hits = find(&extraction, &planner, &planner.windows(), |_| true)?;
        Ok((hits, extraction.coverage().precursors))
    }

    /// The clearest peak groups in some of the library's windows, which spares decoding the rest.
    pub fn sample(&self, library: &Library) -> Result<Vec<Hit>> {
        let share = MAX_SAMPLE as f64 / library.assays().len() as f64;
        let is_wanted = |assay: &Assay| {
            let detecting = assay.transitions.iter().filter(|t| t.detecting);
            // The last digits of an m/z are as good as a random number.
            let lot = (assay.mz * 1e3 * GOLDEN_SHARE).fract();
            is_anchor(assay) && detecting.count() >= MIN_FRAGMENTS && lot < share
        };
        let extraction =
            Extraction::with_ms1_if_possible(self.run, library, &self.options, 0, is_wanted)?;
        let planner = Planner::new(&extraction, &ScoreOptions::default());
        let is_clear = |group: &PeakGroup| {
            group.scores.xcorr_shape >= MIN_SHAPE
                && group.scores.library_dotprod >= MIN_LIBRARY_DOTPROD
        };
        let mut hits = Vec::new();
        for windows in spread_out(planner.windows()).chunks(WINDOWS_PER_ROUND) {
            hits.extend(find(&extraction, &planner, windows, is_clear)?);
            if hits.len() >= ENOUGH_HITS {
                break;
            }
        }
        Ok(hits)
    }
}

/// Reorders windows so that any first few lie far apart.
fn spread_out(mut windows: Vec<usize>) -> Vec<usize> {
    let mut spread = Vec::with_capacity(windows.len());
    while !windows.is_empty() {
        let share = ((spread.len() + 1) as f64 * GOLDEN_SHARE).fract();
        spread.push(windows.remove((share * windows.len() as f64) as usize));
    }
    spread
}

fn find(
    extraction: &Extraction,
    planner: &Planner,
    windows: &[usize],
    is_clear: impl Fn(&PeakGroup) -> bool + Sync,
) -> Result<Vec<Hit>> {
    let mut hits = Vec::new();
    let chunks = windows.iter().flat_map(|&window| planner.chunks(window));
    let work = |chunk: &Chunk| {
        let groups = extraction.pick_chunk(chunk, &ScoreOptions::default())?;
        let mut found = Vec::new();
        for (member, groups) in chunk.members.iter().zip(&groups) {
            let best = best_group(groups).filter(|group| is_clear(group));
            found.extend(best.map(|group| Found {
                assay: &extraction.library.assays()[member.assay],
                survey: member.survey,
                group,
            }));
        }
        read_hits(extraction, chunk, &found)
    };
    in_waves(chunks, work, |done| {
        hits.extend(done.results);
        Ok(())
    })?;
    Ok(hits)
}

struct Found<'a> {
    assay: &'a Assay,
    survey: Option<usize>,
    group: &'a PeakGroup,
}

fn read_hits(extraction: &Extraction, chunk: &Chunk, found: &[Found]) -> Result<Vec<Hit>> {
    let options = &extraction.options;
    let peaks: Vec<&PeakGroup> = found.iter().map(|one| one.group).collect();
    let window = &extraction.groups[chunk.window];
    let mut hits = map_peak_groups(window, &peaks, WHOLE_FLANK, EVERY_MZ, |position, around| {
        let Found { assay, group, .. } = found[position];
        let prober = Prober::of_fragments(options, group.rt, None);
        let detecting = assay.transitions.iter().filter(|t| t.detecting);
        let fragments = detecting.filter_map(|t| Sighting::read(around, t.mz, prober.traced(t.mz)));
        Hit {
            precursor_mz: assay.mz,
            library_rt: assay.rt.unwrap_or_default(),
            library_mobility: assay.mobility,
            rt: group.rt,
            width: group.bounds.1 - group.bounds.0,
            fragments: fragments.collect(),
            precursor: None,
        }
    })?;
    for survey in chunk.surveys() {
        let own: Vec<usize> = (0..found.len())
            .filter(|&position| found[position].survey == Some(survey))
            .collect();
        let peaks: Vec<&PeakGroup> = own.iter().map(|&position| peaks[position]).collect();
        let mz = precursor_range(own.iter().map(|&position| found[position].assay.mz));
        let read = |place: usize, around: &Around| {
            let Found { assay, group, .. } = found[own[place]];
            let prober = Prober::of_precursor(options, group.rt, None);
            Sighting::read(around, assay.mz, prober.traced(assay.mz))
        };
        let sightings = map_peak_groups(&extraction.groups[survey], &peaks, WHOLE_FLANK, mz, read)?;
        for (&position, sighting) in own.iter().zip(sightings) {
            hits[position].precursor = sighting;
        }
    }
    Ok(hits)
}
