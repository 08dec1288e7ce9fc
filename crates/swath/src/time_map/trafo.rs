use std::io::Read;

use aird_format::{Error, Result};
use aird_table::Text;

use super::{Curve, Pair, TimeMap};
use crate::xml::{self, Element, Visitor};

const MAX_PAIRS: usize = 1 << 20;
/// OpenSwathWorkflow's default.
const LOWESS_SPAN: f64 = 0.05;
const LOWESS_ROBUSTNESS_PASSES: usize = 3;

#[derive(Default)]
struct Transformation {
    model: String,
    slope: Option<f64>,
    intercept: Option<f64>,
    span: Option<f64>,
    pairs: Vec<Pair>,
}

pub(super) fn read(source: impl Read) -> Result<TimeMap> {
    let mut file = Transformation::default();
    xml::walk(Text::new(source)?, "TrafoXML", &mut file)?;
    let pairs = &file.pairs;
    match (file.model.as_str(), file.slope.zip(file.intercept)) {
        ("identity", _) => TimeMap::line(1.0, 0.0),
        ("linear", Some((slope, intercept))) if pairs.is_empty() => TimeMap::line(slope, intercept),
        ("linear" | "none", _) => TimeMap::through(pairs, Curve::least_squares),
        ("interpolated", _) => TimeMap::through(pairs, Curve::interpolated),
        ("lowess" | "b_spline", _) => TimeMap::through(pairs, |points| {
            let span = file.span.unwrap_or(LOWESS_SPAN);
            Curve::lowess(points, span, LOWESS_ROBUSTNESS_PASSES)
        }),
        (other, _) => Err(Error::unsupported(format!(
            "the transformation {other:?} is not none, identity, linear, interpolated, lowess or b_spline"
        ))),
    }
}

impl Visitor for Transformation {
    fn start(&mut self, _parents: &[String], element: &Element) -> Result<()> {
        match (element.name(), &*element.text("name")?) {
            ("Transformation", model) => self.model = model.to_ascii_lowercase(),
            ("Param", "slope") => self.slope = Some(element.number("value")?),
            ("Param", "intercept") => self.intercept = Some(element.number("value")?),
            ("Param", "span") => self.span = Some(element.number("value")?),
            ("Param", name @ ("x_weight" | "y_weight")) => {
                let weight = element.text("value")?;
                if !matches!(&*weight, "" | "x" | "y") {
                    let cause = format!("{name} is {weight:?}; weighted fits are not supported");
                    return Err(Error::unsupported(cause));
                }
            }
            ("Pair", _) if self.pairs.len() == MAX_PAIRS => {
                return Err(Error::limit(format!("has over {MAX_PAIRS} pairs")));
            }
            ("Pair", _) => self
                .pairs
                .push((element.number("from")?, element.number("to")?)),
            _ => {}
        }
        Ok(())
    }
}
