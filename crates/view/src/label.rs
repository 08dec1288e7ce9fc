//! Series of scans in a few words, such as `MS2 400–425 (+)`.

use aird_format::{Channel, Polarity};
use aird_reader::Offer;

pub(crate) fn of_offer(offer: &Offer) -> String {
    let mut label = of_channel(offer.series.channel(), offer.is_mixed);
    for (setting, value) in &offer.choices {
        match *setting {
            // The channel has said these.
            "polarity" | "faims" | "mobility" => {}
            "energy" => label += &format!(", {value} eV"),
            "function" => label += &format!(", function {value}"),
            "scan_range" => label += &format!(", m/z {}", value.replace(':', "–")),
            _ => label += &format!(", {value}"),
        }
    }
    if offer.is_lock_mass {
        label += ", lock mass";
    }
    label
}

pub(crate) fn of_channel(channel: &Channel, is_mixed: bool) -> String {
    let mut label = match (channel.ms_level, channel.window) {
        (0, _) => "Optical".to_owned(),
        (level, _) if is_mixed => format!("MS{level} mixed precursors"),
        (level, None) => format!("MS{level}"),
        (level, Some(window)) => match window.bounds {
            Some((low, high)) => format!("MS{level} {}–{}", short(low), short(high)),
            None => format!("MS{level} {}", short(window.target)),
        },
    };
    match channel.polarity {
        Some(Polarity::Positive) => label += " (+)",
        Some(Polarity::Negative) => label += " (−)",
        None => {}
    }
    if let Some(volts) = channel.faims_voltage {
        label += &format!(", {} V", short(volts));
    }
    if let Some((low, high)) = channel.mobility_range {
        label += &format!(", mobility {}–{}", short(low), short(high));
    }
    label
}

fn short(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
