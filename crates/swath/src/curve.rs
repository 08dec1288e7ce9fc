//! Functions made of straight pieces, and their fitting.

use aird_format::{Error, Result};
use lowess::prelude::Lowess;

/// A function that runs straight between its knots, and along `slope` outside them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    /// At least one, ascending in x.
    knots: Vec<(f64, f64)>,
    slope: f64,
}

impl Curve {
    pub fn line(slope: f64, intercept: f64) -> Self {
        Self {
            knots: vec![(0.0, intercept)],
            slope,
        }
    }

    pub fn least_squares(points: &[(f64, f64)]) -> Result<Self> {
        let mean = |value: &dyn Fn(f64, f64) -> f64| {
            points.iter().map(|&(x, y)| value(x, y)).sum::<f64>() / points.len() as f64
        };
        let mean_x = mean(&|x, _| x);
        let mean_y = mean(&|_, y| y);
        let slope = mean(&|x, y| (x - mean_x) * (y - mean_y)) / mean(&|x, _| (x - mean_x).powi(2));
        if !slope.is_finite() || points.iter().all(|point| point.0 == points[0].0) {
            return Err(too_few());
        }
        Ok(Self::line(slope, mean_y - slope * mean_x))
    }

    /// Joins the points, averaging those that share an x.
    pub fn interpolated(points: &[(f64, f64)]) -> Result<Self> {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean = |same: &[(f64, f64)]| same.iter().map(|p| p.1).sum::<f64>() / same.len() as f64;
        let groups = points.chunk_by(|a, b| a.0 == b.0);
        let knots: Vec<_> = groups.map(|same| (same[0].0, mean(same))).collect();
        let [first, .., last] = knots[..] else {
            return Err(too_few());
        };
        let slope = (last.1 - first.1) / (last.0 - first.0);
        Ok(Self { knots, slope })
    }

    /// Smooths each point over the nearest `span` of all points.
    pub fn lowess(points: &[(f64, f64)], span: f64, robustness_passes: usize) -> Result<Self> {
        let line = Self::least_squares(points)?;
        if points.len() < 5 {
            return Ok(line);
        }
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
        let smoothed = Lowess::new()
            .fraction(span.clamp(4.0 / points.len() as f64, 0.99))
            .iterations(robustness_passes)
            .boundary_policy("none")
            .build()
            .and_then(|model| model.fit(&x, &y))
            .map_err(|error| Error::invalid(error).at("LOWESS"))?;
        Self::interpolated(&smoothed.x.into_iter().zip(smoothed.y).collect::<Vec<_>>())
    }

    pub fn at(&self, x: f64) -> f64 {
        let above = self.knots.partition_point(|knot| knot.0 <= x);
        let (from_x, from_y) = self.knots[above.saturating_sub(1)];
        let slope = match self.knots.get(above) {
            Some((to_x, to_y)) if above > 0 => (to_y - from_y) / (to_x - from_x),
            _ => self.slope,
        };
        from_y + slope * (x - from_x)
    }

    /// The slope and intercept, if there are no bends.
    pub fn as_line(&self) -> Option<(f64, f64)> {
        (self.knots.len() <= 2).then(|| (self.slope, self.at(0.0)))
    }
}

fn too_few() -> Error {
    Error::invalid("a time mapping needs at least two pairs with different times")
}
