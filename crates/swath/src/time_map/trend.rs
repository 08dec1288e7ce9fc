//! Chooses how freely a curve may bend, by how well it predicts points that it was not fitted to.

use aird_format::{Error, Result};

use super::Curve;

const FOLDS: usize = 5;
/// A more flexible shape is taken only if its errors are smaller by this factor.
const WORTHWHILE: f64 = 0.97;
const SPANS: [f64; 4] = [0.7, 0.4, 0.22, 0.12];
/// LOWESS through fewer neighbours follows their noise.
const MIN_NEIGHBOURS: f64 = 7.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Level,
    Line,
    /// Smoothed over this share of all points.
    Lowess(f64),
}

impl Shape {
    /// The curves that so many points can support, the stiffest first.
    pub fn curves(points: usize) -> impl Iterator<Item = Self> {
        let spans = SPANS.into_iter();
        let supported = spans.filter(move |span| span * points as f64 >= MIN_NEIGHBOURS);
        supported.map(Self::Lowess)
    }

    pub fn fit(self, points: &[(f64, f64)]) -> Result<Curve> {
        match self {
            Self::Level => {
                let sum: f64 = points.iter().map(|point| point.1).sum();
                Ok(Curve::line(0.0, sum / points.len().max(1) as f64))
            }
            Self::Line => Curve::least_squares(points),
            Self::Lowess(span) => Curve::lowess(points, span, 0),
        }
    }

    /// Each point's distance from a curve through the other folds.
    fn errors(self, ascending: &[(f64, f64)]) -> Result<Vec<f64>> {
        let mut errors = Vec::with_capacity(ascending.len());
        for fold in 0..FOLDS {
            let numbered = ascending.iter().enumerate();
            let others = numbered.filter(|(position, _)| position % FOLDS != fold);
            let curve = self.fit(&others.map(|(_, &point)| point).collect::<Vec<_>>())?;
            let held_out = ascending.iter().skip(fold).step_by(FOLDS);
            errors.extend(held_out.map(|&(x, y)| (y - curve.at(x)).abs()));
        }
        Ok(errors)
    }
}

/// The shape that predicts some points best.
pub(crate) struct Trend {
    pub shape: Shape,
    /// The sizes of its errors, which unlike residuals do not flatter a flexible curve.
    pub errors: Vec<f64>,
}

impl Trend {
    /// `shapes` go from stiff to flexible. Those that cannot be fitted are passed over.
    pub fn of(points: &[(f64, f64)], shapes: impl IntoIterator<Item = Shape>) -> Result<Self> {
        let mut ascending = points.to_vec();
        ascending.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Option<Self> = None;
        for shape in shapes {
            let Ok(errors) = shape.errors(&ascending) else {
                continue;
            };
            let trend = Self { shape, errors };
            let to_beat = best.as_ref().map_or(f64::INFINITY, Self::total_error);
            if trend.total_error() < WORTHWHILE * to_beat {
                best = Some(trend);
            }
        }
        best.ok_or_else(|| Error::invalid("too few anchors differ from each other to fit a curve"))
    }

    fn total_error(&self) -> f64 {
        self.errors.iter().sum()
    }
}
