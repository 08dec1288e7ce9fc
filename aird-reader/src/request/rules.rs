use aird_format::Interval;

/// Where a caller departs from the usual choice of scans. The default departs nowhere.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// A precursor on the edge of a window or of its mobility range is outside, and a selected ion
    /// outside its window does not count. That is OpenSWATH's rule.
    pub strictly_inside: bool,
    /// The least distance in Th from a precursor to its window's upper edge.
    pub min_upper_edge_distance: f64,
    /// Bounds in place of those of the run's windows, paired in order of m/z as OpenSWATH does.
    pub windows: Option<Vec<Interval>>,
    /// Where no mobility tells a window's mobility ranges apart, the first is taken, as by OpenSWATH.
    pub first_mobility_range: bool,
    /// A scan that does not state its polarity passes a filter on it, and so does an MS1 scan that
    /// states no FAIMS voltage. This is for requests that are made from another run's or level's scans.
    pub passes_if_unstated: bool,
    /// The m/z to trace is not known yet, and the series will leave out the scans that did not measure it.
    pub mz_follows: bool,
}
