use aird_format::Tolerance;

/// What one XIC sums.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// The m/z bounds. A point on an edge does not count.
    pub mz: (f64, f64),
    /// The first and last time in seconds, both included; the whole series if absent.
    pub rt: Option<(f64, f64)>,
    /// The ion mobility bounds, in the source's unit. A point on an edge does not count.
    pub mobility: Option<(f64, f64)>,
    /// Where a scanning quadrupole gives each point its own isolation bounds, the precursor that
    /// they must hold; by default the one that the series was selected by.
    pub precursor_mz: Option<f64>,
}

impl Target {
    /// An m/z plus or minus a tolerance.
    pub fn new(mz: f64, tolerance: Tolerance) -> Self {
        let (low, high) = tolerance.bounds(mz);
        Self::between(low, high)
    }

    /// Everything strictly between two m/z values.
    pub fn between(low: f64, high: f64) -> Self {
        Self {
            mz: (low, high),
            rt: None,
            mobility: None,
            precursor_mz: None,
        }
    }
}
