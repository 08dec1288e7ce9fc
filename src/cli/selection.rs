use aird_format::Polarity;
use aird_reader::Selector;

use super::values::{parse_mz, parse_number, parse_range};

/// The flags that say which spectra make up a trace.
#[derive(Clone, Copy, Default, PartialEq, clap::Args)]
pub struct Selection {
    /// Take the isolation window that holds this m/z; of several, the one whose centre is nearest
    #[arg(long, value_name = "MZ", value_parser = parse_mz)]
    pub precursor: Option<f64>,
    /// Take this MS level
    #[arg(long, value_name = "N")]
    pub ms_level: Option<u8>,
    /// Take `positive` or `negative` ions, where the run has both
    #[arg(long, value_name = "SIGN", value_parser = parse_polarity)]
    pub polarity: Option<Polarity>,
    /// Take this FAIMS compensation voltage, where the run has several
    #[arg(long, value_name = "VOLTS", value_parser = parse_number, allow_negative_numbers = true)]
    pub faims: Option<f64>,
    /// Ion mobility, in the run's unit: its middle picks the diaPASEF window, and an XIC sums
    /// only the points inside it
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_range)]
    pub mobility: Option<(f64, f64)>,
}

impl Selection {
    pub fn selector(&self) -> Selector {
        let mut selector = Selector::default();
        selector.precursor_mz = self.precursor;
        selector.ms_level = self.ms_level;
        selector.polarity = self.polarity;
        selector.faims_voltage = self.faims;
        // A range that is open on one side has only its other end to go by.
        selector.mobility = self.mobility.and_then(|(low, high)| {
            [f64::midpoint(low, high), low, high]
                .into_iter()
                .find(|value| value.is_finite())
        });
        selector
    }
}

pub fn parse_polarity(text: &str) -> Result<Polarity, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "positive" | "pos" | "+" => Ok(Polarity::Positive),
        "negative" | "neg" | "-" => Ok(Polarity::Negative),
        _ => Err("expected positive or negative"),
    }
}

pub fn polarity_name(polarity: Polarity) -> &'static str {
    match polarity {
        Polarity::Positive => "positive",
        Polarity::Negative => "negative",
    }
}
