//! Which spectra go in which block, and what has no place at all.

use std::collections::HashMap;

use aird_format::{Error, Precursor, Result, SpectrumMeta};

use super::{Layout, losses::counted};
use crate::{MAX_RECORDS, index::Window};

/// An isolation at least this wide, in Th, is not aimed at one ion.
const WIDE: f64 = 8.0;
/// Windows that are each used this often on average follow a schedule.
const RECURRING: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Acquisition {
    Dda,
    Dia,
    Prm,
    Mrm,
}

/// The spectra of one block.
pub(super) struct Group {
    pub level: u8,
    /// For DDA, the MS1 spectrum that they follow.
    pub parent: usize,
    pub spectra: Vec<usize>,
}

impl Group {
    fn new(level: u8, parent: usize) -> Self {
        Self {
            level,
            parent,
            spectra: Vec::new(),
        }
    }

    /// The SDKs sort a block's points by time, but take its numbers and precursors as they stand.
    fn sort_by_time(&mut self, metas: &[SpectrumMeta]) {
        let time = |index: usize| metas[index].rt.filter(|rt| rt.is_finite()).unwrap_or(0.0);
        self.spectra.sort_by(|&a, &b| time(a).total_cmp(&time(b)));
    }
}

pub(super) struct Plan {
    pub acquisition: Acquisition,
    pub groups: Vec<Group>,
}

impl Plan {
    pub fn new(metas: &[SpectrumMeta], chromatograms: usize, layout: Layout) -> Result<Self> {
        if metas.len().max(chromatograms) > MAX_RECORDS {
            return Err(Error::limit(format!(
                "an upstream Aird file may have at most {MAX_RECORDS} spectra or chromatograms"
            )));
        }
        let mut ms1 = Group::new(1, 0);
        let mut by_parent: Vec<Group> = Vec::new();
        let mut by_window: Vec<Group> = Vec::new();
        let mut windows = HashMap::new();
        for (index, meta) in metas.iter().enumerate() {
            if meta.ms_level == 1 {
                ms1.spectra.push(index);
            } else if meta.ms_level == 2 {
                let parent = ms1.spectra.last().copied().unwrap_or(0);
                match by_parent.last_mut() {
                    Some(group) if group.parent == parent => group.spectra.push(index),
                    _ => by_parent.push(Group {
                        spectra: vec![index],
                        ..Group::new(2, parent)
                    }),
                }
                let window = window_of(meta.precursors.first());
                let key = [window.mz, window.start, window.end].map(f64::to_bits);
                let group = *windows.entry((key, window.charge)).or_insert_with(|| {
                    by_window.push(Group::new(2, 0));
                    by_window.len() - 1
                });
                by_window[group].spectra.push(index);
            }
        }
        if ms1.spectra.is_empty() && by_parent.is_empty() {
            return Self::without_spectra(chromatograms, layout);
        }
        let acquisition = classify(&by_window, metas);
        let mut groups = match acquisition {
            Acquisition::Dda => by_parent,
            _ => by_window,
        };
        // The SDKs take block 0 for MS1, even when it is empty.
        groups.insert(0, ms1);
        for group in &mut groups {
            group.sort_by_time(metas);
        }
        Ok(Self {
            acquisition,
            groups,
        })
    }

    fn without_spectra(chromatograms: usize, layout: Layout) -> Result<Self> {
        if chromatograms > 0 && layout == Layout::Aird2 {
            return Ok(Self {
                acquisition: Acquisition::Mrm,
                groups: Vec::new(),
            });
        }
        let advice = match chromatograms {
            0 => "which are all that upstream Aird holds",
            _ => "and Stack-ZDPD holds no chromatograms; aird2 does",
        };
        Err(Error::invalid(format!(
            "the run has no MS1 or MS2 spectra, {advice}"
        )))
    }

    pub fn spectra(&self) -> impl Iterator<Item = usize> {
        self.groups.iter().flat_map(|group| &group.spectra).copied()
    }

    /// The MS2 spectra of a DDA run that no MS1 spectrum comes before.
    pub fn orphans(&self) -> usize {
        let (Acquisition::Dda, [ms1, ms2 @ ..]) = (self.acquisition, &self.groups[..]) else {
            return 0;
        };
        let first_ms1 = ms1.spectra.iter().min().unwrap_or(&usize::MAX);
        let spectra = ms2.iter().flat_map(|group| &group.spectra);
        spectra.filter(|&index| index < first_ms1).count()
    }

    /// Warnings about records and metadata that are left out.
    pub fn omissions(&self, metas: &[SpectrumMeta], traces: usize, layout: Layout) -> Vec<String> {
        let kept = |has: &dyn Fn(&SpectrumMeta) -> bool| {
            self.spectra().filter(|&index| has(&metas[index])).count()
        };
        let mrm = self.acquisition == Acquisition::Mrm;
        let mut warnings: Vec<String> = [
            (
                metas.len() - self.spectra().count(),
                "spectra that are neither MS1 nor MS2 are left out",
            ),
            (
                if mrm { 0 } else { traces },
                "chromatograms are left out, as they are from any run with spectra",
            ),
            (
                kept(&|meta| !meta.rt.is_some_and(f64::is_finite)),
                "spectra with no time get the time 0",
            ),
            (
                kept(&|meta| meta.precursors.len() > usize::from(meta.ms_level) - 1),
                "precursors beyond an MS2 spectrum's first are left out",
            ),
            (
                kept(&|meta| meta.faims_voltage.is_some()),
                "FAIMS voltages are left out, so XICs will mix them",
            ),
            (
                kept(&|meta| meta.mobility.is_some() || meta.mobility_range.is_some()),
                "a whole scan's ion mobility or mobility range is left out",
            ),
        ]
        .into_iter()
        .filter_map(counted)
        .collect();
        let also = match layout {
            Layout::Aird2 => "",
            Layout::StackZdpd => "polarity, activation, base peaks, ",
        };
        warnings.push(if mrm {
            "isolation aside, the source's metadata is left out".to_owned()
        } else {
            format!(
                "native ids, selected ions, {also}and most other metadata are left out; \
             a precursor is known by its isolation window"
            )
        });
        warnings
    }
}

/// A wrong guess changes only how spectra are grouped, since each keeps its own window.
fn classify(by_window: &[Group], metas: &[SpectrumMeta]) -> Acquisition {
    let window = |group: &Group| window_of(metas[group.spectra[0]].precursors.first());
    let mut windows: Vec<Window> = by_window.iter().map(window).collect();
    if windows.is_empty() || windows.iter().any(|window| window.mz == 0.0) {
        return Acquisition::Dda;
    }
    if windows.iter().all(|w| w.end - w.start >= WIDE) {
        return Acquisition::Dia;
    }
    let spectra: usize = by_window.iter().map(|group| group.spectra.len()).sum();
    if spectra < RECURRING * windows.len() {
        return Acquisition::Dda;
    }
    windows.sort_by(|a, b| a.mz.total_cmp(&b.mz));
    let adjoins = |pair: &&[Window]| pair[1].start - pair[0].end < 0.5;
    if 2 * windows.windows(2).filter(adjoins).count() >= windows.len() {
        Acquisition::Dia
    } else {
        Acquisition::Prm
    }
}

/// Upstream writes zeros for what is unknown, and no width where there is none.
pub(super) fn window_of(precursor: Option<&Precursor>) -> Window {
    let window = precursor.and_then(Precursor::window);
    let mz = window.map_or(0.0, |window| window.target);
    let (start, end) = window.and_then(|window| window.bounds).unwrap_or((mz, mz));
    Window {
        start,
        end,
        mz,
        charge: Some(precursor.and_then(|p| p.charge).unwrap_or(0)),
        features: None,
    }
}
