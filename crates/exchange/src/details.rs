/// Facts of a spectrum that the model does not keep, but that more than one format can hold.
/// They are taken from the source's markup when another format is composed.
#[derive(Default)]
pub(crate) struct Details {
    /// The vendor's scan number, where the id does not hold it.
    pub(crate) scan: Option<u64>,
    /// Thermo's one-line description of the scan.
    pub(crate) filter: Option<String>,
    /// The lower and upper m/z that were scanned.
    pub(crate) scan_window: (Option<f64>, Option<f64>),
    /// In milliseconds.
    pub(crate) injection_time: Option<f64>,
    /// For each precursor, the number of the scan that it was chosen from.
    pub(crate) parents: Vec<Option<u64>>,
}
