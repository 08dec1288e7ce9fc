//! Scores some assays of one isolation window: first from their traces, then from spectra.

use aird_format::Result;
use rayon::prelude::*;

use super::{
    MIN_SCORED_GROUPS, PeakGroup, ScoreOptions, apex,
    assay::{self, detecting_areas},
    evidence,
    ions::{Ions, Prober},
    mobility,
    peak_group::{AssayTraces, Traces},
    plan::{Chunk, Member},
    ranking::rank_score,
    spectra::{Around, CORE_FLANK, EVERY_MZ, WHOLE_FLANK, map_peak_groups, precursor_range},
};
use crate::{
    Extraction,
    extraction::{Group, Job},
};

impl Extraction<'_> {
    /// Each member's peak groups, best first.
    pub(super) fn score_chunk(
        &self,
        chunk: &Chunk,
        options: &ScoreOptions,
    ) -> Result<Vec<Vec<PeakGroup>>> {
        let mut groups = self.pick_chunk(chunk, options)?;
        let ions: Vec<Ions> = (chunk.members.par_iter())
            .map(|member| Ions::new(&self.library.assays()[member.assay], &self.options))
            .collect();
        self.score_fragment_spectra(chunk, &ions, &mut groups, options)?;
        for survey in chunk.surveys() {
            self.score_precursor_spectra(chunk, survey, &ions, &mut groups)?;
        }
        for groups in &mut groups {
            for group in groups.iter_mut() {
                group.rank_score = rank_score(group, self.options.rt_window);
            }
            groups.sort_by(|a, b| b.rank_score.total_cmp(&a.rank_score));
            groups.truncate(options.peak_groups);
        }
        Ok(groups)
    }

    /// Each member's peak groups, with the scores that need no spectra.
    pub(crate) fn pick_chunk(
        &self,
        chunk: &Chunk,
        options: &ScoreOptions,
    ) -> Result<Vec<Vec<PeakGroup>>> {
        let window = &self.groups[chunk.window];
        let fragments =
            self.extract_jobs(window, chunk.members.iter().map(|m| &m.fragments[..]))?;
        let mut surveys = Vec::new();
        for survey in chunk.surveys() {
            let jobs = chunk
                .members
                .iter()
                .map(|member| member.isotopes_in(survey));
            surveys.push((survey, self.extract_jobs(&self.groups[survey], jobs)?));
        }
        let count = options.peak_groups.max(MIN_SCORED_GROUPS);
        let pick = |(position, member): (usize, &Member)| {
            let mut traces = AssayTraces {
                assay: &self.library.assays()[member.assay],
                fragments: fragments.traces(position, &member.fragments),
                isotopes: Traces::default(),
            };
            for (survey, extracted) in &surveys {
                if member.survey == Some(*survey) {
                    traces.isotopes = extracted.traces(position, &member.isotopes);
                }
            }
            assay::peak_groups(&traces, count, &self.options, options)
        };
        Ok(chunk.members.par_iter().enumerate().map(pick).collect())
    }

    fn extract_jobs<'g, 'j>(
        &self,
        group: &'g Group,
        members: impl Iterator<Item = &'j [Job]>,
    ) -> Result<Extracted<'g>> {
        let mut jobs = Vec::new();
        let mut starts = Vec::new();
        let mut length = 0;
        for own in members {
            starts.push(length);
            length += own
                .iter()
                .map(|job| group.rows_of(job).len())
                .sum::<usize>();
            jobs.extend_from_slice(own);
        }
        let mut values = vec![0.0; length];
        group.extract(&jobs, |job| self.target(job), &mut values)?;
        Ok(Extracted {
            group,
            values,
            starts,
        })
    }

    fn score_fragment_spectra(
        &self,
        chunk: &Chunk,
        ions: &[Ions],
        groups: &mut [Vec<PeakGroup>],
        options: &ScoreOptions,
    ) -> Result<()> {
        let (owners, peaks) = flatten(groups, |_| true);
        let score = |position: usize, around: &Around| {
            let peak: &PeakGroup = peaks[position];
            let assay = &self.library.assays()[chunk.members[owners[position]].assay];
            let ions = &ions[owners[position]];
            let prober = Prober::of_fragments(&self.options, peak.rt, ions.mobility);
            let mut scores = peak.scores;
            let areas = detecting_areas(assay, peak);
            let version = options.openms_version;
            apex::score_fragments(&mut scores, around.apex(), ions, prober, &areas, version);
            evidence::score_fragments(&mut scores, around, ions, prober);
            if !around.apex().has_mobility() {
                return (scores, None);
            }
            let (centre, found) = mobility::score(around.apex(), ions, prober, version);
            scores.mobility = Some(found);
            (scores, centre)
        };
        let scored = map_peak_groups(
            &self.groups[chunk.window],
            &peaks,
            CORE_FLANK,
            EVERY_MZ,
            score,
        )?;
        for (peak, (scores, mobility)) in groups.iter_mut().flatten().zip(scored) {
            peak.scores = scores;
            peak.mobility = mobility;
        }
        Ok(())
    }

    fn score_precursor_spectra(
        &self,
        chunk: &Chunk,
        survey: usize,
        ions: &[Ions],
        groups: &mut [Vec<PeakGroup>],
    ) -> Result<()> {
        let is_wanted = |member: usize| chunk.members[member].survey == Some(survey);
        let (owners, peaks) = flatten(groups, is_wanted);
        let score = |position: usize, around: &Around| {
            let peak: &PeakGroup = peaks[position];
            let ions = &ions[owners[position]];
            let prober = Prober::of_precursor(&self.options, peak.rt, ions.mobility);
            let mut scores = peak.scores.ms1.unwrap_or_default();
            apex::score_precursor(&mut scores, around.apex(), &ions.precursor, prober);
            evidence::score_precursor(&mut scores, around, &ions.precursor, prober);
            let points = around.apex().points(prober.fixed(ions.precursor.mz));
            if let (Some(found), Some(expected)) = (mobility::centre(points), ions.mobility) {
                scores.im_delta_score = Some((found - expected).abs());
            }
            scores
        };
        let mz = precursor_range(owners.iter().map(|&member| ions[member].precursor.mz));
        let scored = map_peak_groups(&self.groups[survey], &peaks, WHOLE_FLANK, mz, score)?;
        let wanted = groups.iter_mut().enumerate().filter(|(m, _)| is_wanted(*m));
        for (peak, scores) in wanted.flat_map(|(_, groups)| groups).zip(scored) {
            peak.scores.ms1 = Some(scores);
        }
        Ok(())
    }
}

/// The peak groups of the wanted members in one list, after the member that owns each.
fn flatten(
    groups: &[Vec<PeakGroup>],
    is_wanted: impl Fn(usize) -> bool,
) -> (Vec<usize>, Vec<&PeakGroup>) {
    let wanted = groups.iter().enumerate().filter(|(m, _)| is_wanted(*m));
    let owned = wanted.flat_map(|(member, groups)| groups.iter().map(move |g| (member, g)));
    owned.unzip()
}

/// The traces of a chunk's members in one group.
struct Extracted<'a> {
    group: &'a Group,
    values: Vec<f64>,
    /// Where each member's traces start.
    starts: Vec<usize>,
}

impl Extracted<'_> {
    /// A member's jobs share their points, and there is at least one.
    fn traces(&self, member: usize, jobs: &[Job]) -> Traces<'_> {
        let points = jobs[0].points();
        let rooms = self.values[self.starts[member]..].chunks(self.group.rows_of(&jobs[0]).len());
        let traces = rooms.take(jobs.len()).map(|room| &room[..points.len()]);
        let traces = traces.collect();
        Traces::new(&self.group.rt[points], traces)
    }
}
