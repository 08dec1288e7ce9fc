//! Thermo's filter strings, such as `FTMS + p NSI cv=-45.00 d Full ms2 487.73@hcd30.00 [100.00-985.00]`.
//!
//! Older converters write some facts nowhere else.

use super::analyser;
use crate::{Interval, Polarity, ScanType, SpectrumMeta};

/// What a filter string says. Words that we do not know are passed over.
#[derive(Debug, Default, PartialEq)]
pub struct Filter {
    pub analyser: Option<&'static str>,
    pub polarity: Option<Polarity>,
    /// Whether the instrument chose the scan from the data, as in DDA.
    pub is_dependent: bool,
    pub faims_voltage: Option<f64>,
    pub source_energy: Option<f64>,
    pub scan_type: Option<ScanType>,
    /// From the first stage of isolation to the last; side by side in a multiplexed scan.
    pub reactions: Vec<Reaction>,
    pub scan_ranges: Vec<Interval>,
}

/// One `mz@methodEnergy`.
#[derive(Debug, PartialEq)]
pub struct Reaction {
    pub mz: f64,
    pub activation: String,
    pub energy: Option<f64>,
}

impl Filter {
    pub fn parse(text: &str) -> Self {
        let (words, ranges) = text.split_once('[').unwrap_or((text, ""));
        let mut filter = Self::default();
        for word in words.split_whitespace() {
            filter.read_word(word);
        }
        let ranges = ranges.split(']').next().unwrap_or_default();
        filter.scan_ranges = ranges.split(',').filter_map(scan_range).collect();
        filter
    }

    fn read_word(&mut self, word: &str) {
        if let Some(name) = analyser::NAMES.into_iter().find(|name| *name == word) {
            self.analyser = Some(name);
        } else if let Some(voltage) = word.strip_prefix("cv=") {
            self.faims_voltage = number(voltage);
        } else if let Some(energy) = word.strip_prefix("sid=") {
            self.source_energy = number(energy);
        } else if word.contains('@') {
            self.reactions.extend(Reaction::parse(word));
        } else if let "Full" | "SIM" | "Z" = word {
            self.scan_type = word.parse().ok();
        } else if let "+" | "-" = word {
            self.polarity = word.parse().ok();
        } else if word == "d" {
            self.is_dependent = true;
        }
    }

    /// Fills in what `meta` does not say by itself.
    pub(super) fn complete(self, meta: &mut SpectrumMeta) {
        if meta.analyser.is_none() {
            meta.analyser = self.analyser.map(str::to_owned);
        }
        meta.faims_voltage = meta.faims_voltage.or(self.faims_voltage);
        meta.polarity = meta.polarity.or(self.polarity);
        // Some converters write an energy of 0 and the type "Full" for every scan.
        if meta.source_energy.is_none_or(|energy| energy == 0.0) {
            meta.source_energy = self.source_energy.or(meta.source_energy);
        }
        if meta.scan_type.is_none_or(|own| own == ScanType::Full) {
            meta.scan_type = self.scan_type.or(meta.scan_type);
        }
        // Some converters state only the outer ends of a BoxCar scan's ranges.
        if meta.scan_ranges.len() < self.scan_ranges.len() {
            meta.scan_ranges = self.scan_ranges;
        }
    }
}

impl Reaction {
    fn parse(word: &str) -> Option<Self> {
        let mut parts = word.split('@');
        let mz = number(parts.next()?)?;
        let main = parts.next()?;
        let energy = main.trim_start_matches(char::is_alphabetic);
        let method = &main[..main.len() - energy.len()];
        let activation = match parts.next() {
            Some(second) if method == "etd" && second.starts_with("hcd") => "EThcD".to_owned(),
            Some(second) if method == "etd" && second.starts_with("cid") => "ETciD".to_owned(),
            _ => method.to_ascii_uppercase(),
        };
        Some(Self {
            mz,
            activation,
            energy: number(energy),
        })
    }
}

fn scan_range(text: &str) -> Option<Interval> {
    let (low, high) = text.split_once('-')?;
    Some(Interval::new(number(low)?, number(high)?))
}

fn number(text: &str) -> Option<f64> {
    let number: f64 = text.trim().parse().ok()?;
    number.is_finite().then_some(number)
}
