//! What a conversion shows on standard error.

use std::{
    fmt::Display,
    io::{self, Write},
    ops::ControlFlow,
    time::Duration,
};

use indicatif::{DecimalBytes, ProgressBar, ProgressFinish, ProgressStyle};

use crate::convert::Report;

const STEPS: u64 = 1000;

pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Drawn on a terminal only, and gone when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(name: &str, hidden: bool) -> Self {
        let bar = if hidden {
            ProgressBar::hidden()
        } else {
            ProgressBar::no_length()
        };
        let bar = bar.with_style(style("{spinner} {msg} {elapsed}"));
        Self(
            bar.with_message(name.to_owned())
                .with_finish(ProgressFinish::AndClear),
        )
    }

    pub fn show(&self, fraction: Option<f64>) -> ControlFlow<()> {
        if fraction.is_some() && self.0.length().is_none() {
            self.0
                .set_style(style("{msg} {wide_bar} {percent:>3}% {eta}"));
            self.0.set_length(STEPS);
        }
        match fraction {
            Some(fraction) => self.0.set_position((fraction * STEPS as f64) as u64),
            None => self.0.tick(),
        }
        ControlFlow::Continue(())
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

pub fn sizes(input: u64, output: u64) -> String {
    let from = DecimalBytes(input);
    let to = DecimalBytes(output);
    match input as f64 / output as f64 {
        _ if input == 0 || output == 0 => format!("{from} to {to}"),
        ratio @ 1.0.. => format!("{from} to {to} ({ratio:.2} times smaller)"),
        ratio => format!("{from} to {to} ({:.2} times larger)", ratio.recip()),
    }
}

pub fn summary(report: &Report, elapsed: Duration) -> String {
    let sizes = sizes(report.input_bytes, report.output_bytes);
    let output = report.output.display();
    let seconds = elapsed.as_secs_f64();
    let mut parts = vec![format!("{output}: {sizes} in {seconds:.2} s")];
    match report.precision {
        // "Lossless" would promise what the warnings have just taken back.
        Some(precision) if precision.is_lossless() && report.is_composed => {
            parts.push("no value is rounded".to_owned());
        }
        Some(precision) => parts.push(precision.to_string()),
        None => {}
    }
    parts.extend(report.history.iter().cloned());
    parts.join("; ")
}
