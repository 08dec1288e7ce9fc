//! Whether a row belongs to an assay that has its name.

use super::Assay;

/// Rows of one precursor may round its m/z differently.
pub(super) const SAME_PRECURSOR_TH: f64 = 0.01;
/// Times that differ by less than this share are one, whatever the library's scale.
const SAME_TIME_SHARE: f64 = 0.005;
/// Mobilities that differ by more than this share belong to two ions.
const SAME_MOBILITY_SHARE: f64 = 0.05;

/// What a row says of its precursor. Only the first row's copy is kept.
#[derive(Clone, Copy, Default)]
pub(super) struct PrecursorRow<'a> {
    /// Empty if the library gives none.
    pub id: &'a str,
    pub mz: f64,
    pub charge: Option<i16>,
    pub rt: Option<f64>,
    pub mobility: Option<f64>,
    pub sequence: &'a str,
    pub modified_sequence: &'a str,
    pub compound: &'a str,
    pub proteins: &'a str,
    pub genes: &'a str,
    pub decoy: bool,
}

/// How a row compares with an assay of its name, from the closest to the furthest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    Same,
    OtherMobility,
    OtherTime,
    OtherMz,
    /// One is a decoy and the other is not.
    OtherKind,
}

impl Match {
    pub fn of(assay: &Assay, row: &PrecursorRow, detecting: bool) -> Self {
        // A target's identifying transitions may be decoys; its detecting ones may not.
        let has_detecting = || assay.transitions.iter().any(|other| other.detecting);
        if assay.decoy != row.decoy && detecting && has_detecting() {
            return Self::OtherKind;
        }
        if (assay.mz - row.mz).abs() > SAME_PRECURSOR_TH {
            return Self::OtherMz;
        }
        if let (Some(kept), Some(given)) = (assay.rt, row.rt)
            && !is_same_time(kept, given)
        {
            return Self::OtherTime;
        }
        // Libraries write -1 or 0 for an unknown mobility.
        if let (Some(kept), Some(given)) = (assay.mobility, row.mobility)
            && given > 0.0
            && (kept - given).abs() > SAME_MOBILITY_SHARE * kept
        {
            return Self::OtherMobility;
        }
        Self::Same
    }
}

/// Whether two times are very close, or one is the other with fewer digits. The library's scale
/// may be seconds, minutes or iRT, so no fixed distance would do.
fn is_same_time(a: f64, b: f64) -> bool {
    let distance = (a - b).abs();
    if distance <= SAME_TIME_SHARE * a.abs().max(b.abs()) {
        return true;
    }
    let rounding = 0.5 * last_digit(a).max(last_digit(b));
    distance < rounding * (1.0 + 1e-9)
}

/// The worth of a number's last decimal: 0.01 for 30.12, and 1 for any whole number.
fn last_digit(number: f64) -> f64 {
    let text = number.to_string();
    let decimals = text
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    0.1f64.powi(decimals as i32)
}
