//! `aird xic --along mobility`.

use std::borrow::Cow;

use aird_format::{Result, TimeUnit};
use aird_reader::{Mobilogram, Plan};
use rayon::prelude::*;

/// So many mobilograms are read side by side, and then held until they are written.
const BATCH: usize = 256;

/// What a trace runs along.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Along {
    /// One value for each spectrum
    #[default]
    #[value(alias = "rt")]
    Time,
    /// A mobilogram: one value for each ion mobility that has points, summed over time
    Mobility,
}

/// A trace along either axis.
pub struct Line {
    pub places: Vec<f64>,
    pub intensity: Vec<f64>,
}

type Batches<'a> = Box<dyn Iterator<Item = Result<Vec<Line>>> + 'a>;

impl Along {
    /// The heading of the axis's column.
    pub fn heading(self, unit: TimeUnit) -> String {
        match self {
            Self::Time => unit.heading("rt"),
            Self::Mobility => "mobility".to_owned(),
        }
    }

    /// Places on the axis, as its column shows them.
    pub fn show(self, places: &[f64], unit: TimeUnit) -> Cow<'_, [f64]> {
        match self {
            Self::Time => unit.show_all(places),
            Self::Mobility => Cow::Borrowed(places),
        }
    }

    /// The plan's traces in order, a bounded number at a time.
    pub fn batches(self, plan: &Plan) -> Batches<'_> {
        if self == Self::Mobility {
            let starts = (0..plan.len()).step_by(BATCH);
            return Box::new(starts.map(|start| mobilograms(plan, start)));
        }
        Box::new(plan.batches().map(|batch| {
            let lines = batch?.into_iter().map(|trace| Line {
                places: trace.rt,
                intensity: trace.intensity,
            });
            Ok(lines.collect())
        }))
    }
}

fn mobilograms(plan: &Plan, start: usize) -> Result<Vec<Line>> {
    let line = |mobilogram: Mobilogram| Line {
        places: mobilogram.mobility,
        intensity: mobilogram.intensity,
    };
    let positions = (start..plan.len().min(start + BATCH)).into_par_iter();
    positions.map(|it| plan.mobilogram(it).map(line)).collect()
}
