//! One spectrum of MGF, from values and markup.
//!
//! The points are written in their stored order. Each takes the rule of the run that it came from,
//! or its own line if it had one, wherever sorting has moved it.

use std::collections::HashMap;

use aird_format::Result;

use super::{peak::Peak, rule::Rule};
use crate::{
    markup::{self, FIELD, MARK, damaged, integer},
    record::{Points, Rendered},
};

struct Run<'a> {
    rule: Rule<'a>,
    /// The source position after its last line.
    end: usize,
}

/// What the markup says of a spectrum's peak lines.
#[derive(Default)]
struct PeakLines<'a> {
    runs: Vec<Run<'a>>,
    /// The lines that their run's rule does not reproduce, by source position.
    exceptions: HashMap<usize, &'a [u8]>,
}

pub(crate) fn restore(markup: &[u8], points: &Points) -> Result<Rendered> {
    // Text and runs take turns.
    let segments: Vec<&[u8]> = markup.split(|&byte| byte == MARK).collect();
    let mut lines = PeakLines::default();
    for run in segments.iter().skip(1).step_by(2) {
        lines.add_run(run)?;
    }
    let positions = markup::source_positions(points);
    let charges = points
        .others
        .first()
        .filter(|array| !markup::is_positions(array));

    let mut text = Vec::with_capacity(markup.len() + 24 * points.x.len());
    let mut point = 0;
    for (rank, segment) in segments.iter().step_by(2).enumerate() {
        text.extend_from_slice(segment);
        let end = lines.runs.get(rank).map_or(0, |run| run.end);
        while point < end.min(points.x.len()) {
            let charge = charges.map_or(0.0, |array| array.values[point]);
            lines.write(
                &mut text,
                positions[point],
                points.x[point],
                points.y[point],
                charge,
            )?;
            point += 1;
        }
    }
    if point < points.x.len() {
        return Err(damaged());
    }
    Ok(Rendered {
        text,
        ..Rendered::default()
    })
}

impl<'a> PeakLines<'a> {
    fn add_run(&mut self, run: &'a [u8]) -> Result<()> {
        let mut fields = run.split(|&byte| byte == FIELD);
        let rule = Rule::from_fields(&mut fields)?;
        let start = self.runs.last().map_or(0, |run| run.end);
        // The last run states no count, and takes all that is left.
        let count = fields.next().and_then(integer).unwrap_or(usize::MAX);
        let end = start.saturating_add(count);
        self.runs.push(Run { rule, end });
        while let (Some(position), Some(line)) = (fields.next(), fields.next()) {
            self.exceptions
                .insert(integer(position).ok_or_else(damaged)?, line);
        }
        Ok(())
    }

    /// Writes the point that stood at `position` in the source.
    fn write(
        &mut self,
        text: &mut Vec<u8>,
        position: usize,
        mz: f64,
        intensity: f64,
        charge: f64,
    ) -> Result<()> {
        let rank = self.runs.partition_point(|run| run.end <= position);
        let run = self.runs.get(rank).ok_or_else(damaged)?;
        if let Some(line) = self.exceptions.remove(&position)
            && let Some(peak) = Peak::parse(line)
        {
            if peak.mz.to_bits() == mz.to_bits() && peak.intensity.to_bits() == intensity.to_bits()
            {
                text.extend_from_slice(line);
            } else {
                Rule::of_line(peak)
                    .ok_or_else(damaged)?
                    .write(text, mz, intensity, 0.0);
            }
        } else {
            run.rule.write(text, mz, intensity, charge);
        }
        Ok(())
    }
}
