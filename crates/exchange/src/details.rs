//! Facts of a spectrum that the model does not keep, but that more than one format can hold.
//!
//! They are read from the source's markup when another format is composed, or a source is compared.

use aird_format::Precursor;

#[derive(Default)]
pub(crate) struct Details {
    /// The scan number, for files that were made before the model kept it.
    pub(crate) scan: Option<u64>,
    /// What search results call the spectrum, where that is not its id.
    pub(crate) title: Option<String>,
    pub(crate) mobility_kind: Option<MobilityKind>,
    /// In the order of the model's precursors; may be shorter.
    pub(crate) precursors: Vec<PrecursorDetails>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MobilityKind {
    /// 1/K0, in volt-seconds per square centimetre.
    Inverse,
    /// In milliseconds.
    DriftTime,
}

#[derive(Default)]
pub(crate) struct PrecursorDetails {
    /// The scan that it was chosen from: at first its id in the source, then its name in the output.
    pub(crate) parent: Option<String>,
    /// The candidates, where the charge is not known.
    pub(crate) possible_charges: Vec<i32>,
    /// The ions beyond the first that were selected in the same window.
    pub(crate) further_ions: Vec<Precursor>,
}

impl Details {
    pub(crate) fn precursor(&self, rank: usize) -> &PrecursorDetails {
        static NONE: PrecursorDetails = PrecursorDetails {
            parent: None,
            possible_charges: Vec::new(),
            further_ions: Vec::new(),
        };
        self.precursors.get(rank).unwrap_or(&NONE)
    }

    /// What kind a mobility is, going by its size where the source does not say.
    pub(crate) fn kind_of(&self, mobility: f64) -> MobilityKind {
        /// 1/K0 lies below this, and the drift times of nearly all ions above.
        const HIGHEST_INVERSE: f64 = 2.5;
        match self.mobility_kind {
            Some(kind) => kind,
            None if mobility < HIGHEST_INVERSE => MobilityKind::Inverse,
            None => MobilityKind::DriftTime,
        }
    }
}
