//! Which part of a run a conversion keeps.

use std::fmt;

use aird_format::{Error, Interval, Polarity, Result};
use aird_reader::Request;

/// A part of a run. What is not set is not restricted, and the ends of ranges are included.
///
/// ```
/// use aird::{Interval, convert::{Options, Subset}};
///
/// let subset = Subset::default()
///     .with_rt(Interval::parse_times("10min:12min")?)
///     .with_ms_level(1);
/// let options = Options::default().with_subset(subset);
/// assert_eq!(options.subset.to_string(), "time 600 to 720 s, MS level 1");
/// # Ok::<(), aird::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Subset {
    /// Keeps the scans, and the points of stored chromatograms, within these times in seconds.
    pub rt: Option<Interval>,
    /// Keeps the points within this range. A scan with none stays, empty.
    pub mz: Option<Interval>,
    /// Keeps the scans of this MS level.
    pub ms_level: Option<u8>,
    /// Keeps the scans that isolated this m/z.
    pub precursor_mz: Option<f64>,
    /// Keeps the scans of this polarity.
    pub polarity: Option<Polarity>,
}

impl Subset {
    aird_format::setters! {
        with_rt sets rt: Interval;
        with_mz sets mz: Interval;
        with_ms_level sets ms_level: u8;
        with_precursor sets precursor_mz: f64;
        with_polarity sets polarity: Polarity;
    }

    pub(super) fn is_whole(&self) -> bool {
        *self == Self::default()
    }

    /// The request that chooses the scans; `None` if all are kept.
    pub(super) fn request(&self) -> Option<Request> {
        let mut request = Request::default();
        request.rt = self.rt;
        request.ms_level = self.ms_level;
        request.precursor_mz = self.precursor_mz;
        request.polarity = self.polarity;
        (request != Request::default()).then_some(request)
    }

    pub(super) fn validate(&self) -> Result<()> {
        for (flag, range) in [("--rt", self.rt), ("--mz", self.mz)] {
            if range.is_some_and(|range| !range.contains(range.low)) {
                return Err(Error::invalid(format!("{flag} must go from low to high")));
            }
        }
        match self.precursor_mz {
            Some(mz) if !(mz.is_finite() && mz > 0.0) => {
                Err(Error::invalid("--precursor must be an m/z above 0"))
            }
            _ => Ok(()),
        }
    }
}

/// The restrictions, in words.
impl fmt::Display for Subset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.rt.map(|range| format!("time {} s", in_words(range))),
            self.mz.map(|range| format!("m/z {}", in_words(range))),
            self.ms_level.map(|level| format!("MS level {level}")),
            self.precursor_mz.map(|mz| format!("precursor m/z {mz}")),
            self.polarity.map(|sign| format!("{sign} polarity")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        f.write_str(&parts.join(", "))
    }
}

fn in_words(Interval { low, high }: Interval) -> String {
    match (low.is_finite(), high.is_finite()) {
        (true, false) => format!("from {low}"),
        (false, true) => format!("up to {high}"),
        _ => format!("{low} to {high}"),
    }
}
