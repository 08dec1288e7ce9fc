//! Spectra and traces drawn as SVG and PNG, with no system font or library.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! ```
//! let (rt, intensity) = ([60.0, 61.0, 62.0], [0.0, 8e5, 0.0]);
//! let figure = aird_plot::traces(&[("m/z 500.25".into(), &rt, &intensity)], "An XIC");
//! assert!(figure.to_svg().contains("Retention time (s)"));
//! ```

mod axis;
mod chart;
mod font;
mod png;
mod scene;
mod sheet;
mod signal;
mod svg;

use std::{io::Write, path::Path};

use aird_format::{Error, Result, Spectrum, TimeUnit};
use aird_writer::Output;

use crate::{
    chart::{Chart, Series},
    scene::Scene,
};

pub use sheet::{Panel, PanelTrace, sheet};
#[doc(hidden)]
pub use signal::is_profile;

/// A finished drawing.
#[derive(Clone, Debug)]
pub struct Figure(Scene);

/// Draws sticks for centroids or a line for a profile, and labels the main peaks.
pub fn spectrum(spectrum: &Spectrum, title: &str) -> Figure {
    let (x_title, label_decimals) = match spectrum.meta.ms_level {
        0 => ("Wavelength (nm)", 1),
        _ => ("m/z (Th)", 4),
    };
    let chart = Chart {
        title,
        x_title,
        series: vec![Series::new("", &spectrum.mz, &spectrum.intensity)],
        sticks: !is_profile(spectrum),
        label_decimals,
        most_labels: 12,
    };
    Figure(chart.draw())
}

/// Draws intensity against time. Each trace is a name, times in seconds, and intensities.
pub fn traces(traces: &[(String, &[f64], &[f64])], title: &str) -> Figure {
    traces_in(TimeUnit::Seconds, traces, title)
}

/// [`traces`] with the axis in `unit`. The times that are given are still seconds.
pub fn traces_in(unit: TimeUnit, traces: &[(String, &[f64], &[f64])], title: &str) -> Figure {
    let mut series = Vec::new();
    for (name, rt, intensity) in traces {
        series.push(Series::new(name, &unit.show_all(rt), intensity));
    }
    let chart = Chart {
        title,
        x_title: &format!("Retention time ({})", unit.symbol()),
        series,
        sticks: false,
        label_decimals: match unit {
            TimeUnit::Seconds => 1,
            TimeUnit::Minutes => 2,
        },
        most_labels: 8,
    };
    Figure(chart.draw())
}

/// Draws intensity against ion mobility, as sticks: a line would bridge the empty mobilities.
pub fn mobilograms(traces: &[(String, &[f64], &[f64])], title: &str) -> Figure {
    let mut series = Vec::new();
    for (name, mobility, intensity) in traces {
        series.push(Series::new(name, mobility, intensity));
    }
    let chart = Chart {
        title,
        x_title: "Ion mobility",
        series,
        sticks: true,
        label_decimals: 3,
        most_labels: 4,
    };
    Figure(chart.draw())
}

impl Figure {
    /// The drawing as an SVG document, whose text stays editable.
    pub fn to_svg(&self) -> String {
        svg::render(&self.0)
    }

    /// The drawing as a PNG file; that of one chart has 1,800 by 1,000 pixels.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        png::render(&self.0)
    }

    /// Writes a `.png` or `.svg` file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let bytes = match extension.to_str() {
            Some("png") => self.to_png()?,
            Some("svg") => self.to_svg().into_bytes(),
            _ => {
                let cause = "a plot's name must end in .png or .svg";
                return Err(Error::invalid(cause).in_file(path.display()));
            }
        };
        let mut output = Output::create(path, overwrite)?;
        output.write_all(&bytes)?;
        output.commit()
    }
}
