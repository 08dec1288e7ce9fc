//! The flags that choose spectra. They only spell the settings of a [`Request`].

use aird_format::{Interval, Polarity, Representation, ScanType, parse_number};
use aird_reader::{Request, parse_mz};

#[derive(Clone, clap::Args)]
#[group(id = "Selection", multiple = true, args = [
    "precursor", "ms_level", "mobility", "isolation", "polarity", "faims", "analyser", "activation",
    "energy", "function", "scan_type", "scan_range", "representation",
])]
pub struct Selection {
    /// Take the spectra that isolated this m/z; of overlapping windows, the nearest centre
    #[arg(long, value_name = "MZ", value_parser = parse_mz)]
    precursor: Option<f64>,
    /// Take this MS level
    #[arg(long, value_name = "N")]
    ms_level: Option<u8>,
    /// Ion mobility, in the run's unit: its middle picks the diaPASEF window, and an XIC sums
    /// only the points inside it
    #[arg(long, value_name = "LOW:HIGH")]
    mobility: Option<Interval>,
    /// Take just this isolation window; `:` takes the spectra that have none
    #[arg(long, value_name = "LOW:HIGH")]
    isolation: Option<Interval>,
    #[command(flatten)]
    kind: Kind,
}

/// What tells apart scans that cannot share a trace. An error says when one is needed.
#[derive(Clone, clap::Args)]
#[group(skip)]
pub struct Kind {
    /// Take `positive` or `negative` ions, where the run has both
    #[arg(long, value_name = "SIGN")]
    polarity: Option<Polarity>,
    /// Take this FAIMS compensation voltage, where the run has several
    #[arg(long, value_name = "VOLTS", value_parser = parse_number, allow_negative_numbers = true)]
    faims: Option<f64>,
    /// Take this analyser, such as FTMS or ITMS
    #[arg(long, value_name = "NAME", alias = "analyzer")]
    analyser: Option<String>,
    /// Take this dissociation method, such as HCD or ETD
    #[arg(long, value_name = "NAME")]
    activation: Option<String>,
    /// Take this collision energy; in MS1, this energy in the source, or 0 for none
    #[arg(long, value_name = "EV", value_parser = parse_number, allow_negative_numbers = true)]
    energy: Option<f64>,
    /// Take this Waters function or Sciex experiment, even if it is the lock mass
    #[arg(long, value_name = "N", alias = "experiment")]
    function: Option<u32>,
    /// Take `full`, `sim` or `zoom` scans
    #[arg(long, value_name = "TYPE")]
    scan_type: Option<ScanType>,
    /// Take the scans of just this m/z range
    #[arg(long, value_name = "LOW:HIGH")]
    scan_range: Option<Interval>,
    /// Take `centroid` or `profile` scans
    #[arg(long, value_name = "KIND")]
    representation: Option<Representation>,
}

impl Selection {
    pub fn request(&self) -> Request {
        let mut request = self.kind.request();
        request.precursor_mz = self.precursor;
        request.ms_level = self.ms_level;
        request.mobility = self.mobility;
        request.isolation = self.isolation;
        request
    }
}

impl Kind {
    pub fn request(&self) -> Request {
        let mut request = Request::default();
        request.polarity = self.polarity;
        request.faims_voltage = self.faims;
        request.analyser.clone_from(&self.analyser);
        request.activation.clone_from(&self.activation);
        request.energy = self.energy;
        request.function = self.function;
        request.scan_type = self.scan_type;
        request.scan_range = self.scan_range;
        request.representation = self.representation;
        request
    }
}
