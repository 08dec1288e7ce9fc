use aird_format::{Interval, Polarity};
use aird_reader::parse_mz;

use crate::convert::Subset;

#[derive(clap::Args)]
pub struct SubsetArgs {
    /// Keep these times, in seconds or as in 10min:12.5min; either end may be left out
    #[arg(long, help_heading = "Subset", value_name = "START:END", allow_hyphen_values = true,
        value_parser = Interval::parse_times)]
    rt: Option<Interval>,
    /// Keep the points in this range of m/z
    #[arg(long, help_heading = "Subset", value_name = "LOW:HIGH")]
    mz: Option<Interval>,
    /// Keep the scans of this MS level
    #[arg(long, help_heading = "Subset", value_name = "N")]
    ms_level: Option<u8>,
    /// Keep the scans that isolated this m/z
    #[arg(long, help_heading = "Subset", value_name = "MZ", value_parser = parse_mz)]
    precursor: Option<f64>,
    /// Keep the positive or the negative scans
    #[arg(long, help_heading = "Subset", value_name = "SIGN")]
    polarity: Option<Polarity>,
}

impl SubsetArgs {
    pub fn subset(&self) -> Subset {
        Subset {
            rt: self.rt,
            mz: self.mz,
            ms_level: self.ms_level,
            precursor_mz: self.precursor,
            polarity: self.polarity,
        }
    }
}
