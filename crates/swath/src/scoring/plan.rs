//! Cuts an extraction into *chunks*: assays of one isolation window that fit in memory together.
//!
//! Extraction orders traces by m/z, but scoring needs each assay's together. The cuts follow from
//! the library and the run alone, and no score depends on them.

use crate::{
    Extraction, ScoreOptions,
    extraction::{Ion, Job},
};

/// The memory of a chunk, in values of eight bytes. Each chunk decodes its window anew.
pub(super) const CHUNK_VALUES: usize = 12 << 20;
/// What the reader needs for each trace, in values.
const TRACE_VALUES: usize = 32;
/// What a peak group takes while it is being scored, and what it takes for each trace.
const GROUP_VALUES: usize = 256;
const AREA_VALUES: usize = 3;
/// No trace has more peaks than one in so many points.
const POINTS_PER_PEAK: usize = 4;

/// One assay's traces, each kind in the order of its ions.
pub(crate) struct Member {
    /// A position in the library.
    pub assay: usize,
    /// The position of the group that holds its MS1 traces.
    pub survey: Option<usize>,
    pub(super) fragments: Vec<Job>,
    pub(super) isotopes: Vec<Job>,
}

impl Member {
    pub(super) fn isotopes_in(&self, survey: usize) -> &[Job] {
        if self.survey == Some(survey) {
            &self.isotopes
        } else {
            &[]
        }
    }
}

pub(crate) struct Chunk {
    /// The position of the group that holds the fragments.
    pub window: usize,
    /// In the library's order.
    pub members: Vec<Member>,
    pub(super) values: usize,
}

impl Chunk {
    /// The groups that hold the members' MS1 traces.
    pub fn surveys(&self) -> Vec<usize> {
        let mut surveys: Vec<usize> = self.members.iter().filter_map(|m| m.survey).collect();
        surveys.sort_unstable();
        surveys.dedup();
        surveys
    }
}

/// Makes each window's chunks when they are asked for.
pub(crate) struct Planner<'a> {
    extraction: &'a Extraction<'a>,
    peak_groups: usize,
    /// Every MS1 trace with the position of its group, by assay and then by isotope.
    isotopes: Vec<(&'a Job, usize)>,
}

impl<'a> Planner<'a> {
    pub fn new(extraction: &'a Extraction<'a>, options: &ScoreOptions) -> Self {
        let mut isotopes = Vec::new();
        for (position, group) in extraction.groups.iter().enumerate() {
            let own = group.jobs.iter().filter(|job| !is_fragment(job));
            isotopes.extend(own.map(|job| (job, position)));
        }
        isotopes.sort_unstable_by_key(|(job, _)| (job.assay, job.ion));
        Self {
            extraction,
            peak_groups: options.peak_groups,
            isotopes,
        }
    }

    /// The positions of the groups that hold fragments.
    pub fn windows(&self) -> Vec<usize> {
        let groups = &self.extraction.groups;
        let has_fragments = |&group: &usize| groups[group].jobs.iter().any(is_fragment);
        (0..groups.len()).filter(has_fragments).collect()
    }

    pub fn chunks(&self, window: usize) -> Vec<Chunk> {
        let all = self.extraction.groups[window].jobs.iter();
        let mut jobs: Vec<Job> = all.filter(|job| is_fragment(job)).cloned().collect();
        jobs.sort_unstable_by_key(|job| (job.assay, job.ion));
        let limit = CHUNK_VALUES.min(self.extraction.batch_values);
        let mut chunks: Vec<Chunk> = Vec::new();
        for fragments in jobs.chunk_by(|a, b| a.assay == b.assay) {
            let member = self.member(fragments);
            let values = self.values_of(&member, window);
            match chunks.last_mut() {
                Some(chunk) if chunk.values + values <= limit => {
                    chunk.members.push(member);
                    chunk.values += values;
                }
                _ => chunks.push(Chunk {
                    window,
                    members: vec![member],
                    values,
                }),
            }
        }
        chunks
    }

    fn member(&self, fragments: &[Job]) -> Member {
        let assay = fragments[0].assay;
        let first = self.isotopes.partition_point(|(job, _)| job.assay < assay);
        let end = self.isotopes.partition_point(|(job, _)| job.assay <= assay);
        let isotopes = &self.isotopes[first..end];
        Member {
            assay: assay as usize,
            survey: isotopes.first().map(|&(_, group)| group),
            fragments: fragments.to_vec(),
            isotopes: isotopes.iter().map(|&(job, _)| job.clone()).collect(),
        }
    }

    fn values_of(&self, member: &Member, window: usize) -> usize {
        let groups = &self.extraction.groups;
        let rows = groups[window].rows_of(&member.fragments[0]).len();
        let mut values = member.fragments.len() * (rows + TRACE_VALUES);
        if let Some(survey) = member.survey {
            let rows = groups[survey].rows_of(&member.isotopes[0]).len();
            values += member.isotopes.len() * (rows + TRACE_VALUES);
        }
        let peak_groups = self.peak_groups.min(rows / POINTS_PER_PEAK);
        let traces = member.fragments.len() + member.isotopes.len();
        values + peak_groups.max(super::MIN_SCORED_GROUPS) * (GROUP_VALUES + traces * AREA_VALUES)
    }
}

fn is_fragment(job: &Job) -> bool {
    matches!(job.ion, Ion::Fragment(_))
}
