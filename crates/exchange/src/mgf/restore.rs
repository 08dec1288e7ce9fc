//! One spectrum of MGF, from values and markup.

use std::collections::HashMap;

use aird_format::Result;

use super::peak::{Peak, Rule};
use crate::{
    markup::{self, FIELD, MARK, damaged, integer},
    record::{Points, Rendered},
};

struct Run<'a> {
    rule: Rule<'a>,
    /// The source position after its last line.
    end: usize,
}

pub(crate) fn restore(markup: &[u8], points: &Points) -> Result<Rendered> {
    let segments = || markup.split(|&byte| byte == MARK);
    let (mut runs, mut exceptions) = (Vec::<Run>::new(), HashMap::new());
    for run in segments().skip(1).step_by(2) {
        let mut fields = run.split(|&byte| byte == FIELD);
        let rule = Rule::from_fields(&mut fields)?;
        let count = fields.next().and_then(integer).unwrap_or(usize::MAX);
        let end = runs.last().map_or(0, |run| run.end).saturating_add(count);
        runs.push(Run { rule, end });
        while let Some((position, line)) = fields.next().zip(fields.next()) {
            exceptions.insert(integer(position).ok_or_else(damaged)?, line);
        }
    }
    let positions = markup::source_positions(points);
    let charges = points
        .others
        .first()
        .filter(|array| !markup::is_positions(array));
    let mut text = Vec::with_capacity(markup.len() + 24 * points.x.len());
    let mut point = 0;
    for (segment, run) in segments().step_by(2).zip(0..) {
        text.extend_from_slice(segment);
        let end = runs.get(run).map_or(0, |run| run.end);
        while point < end.min(points.x.len()) {
            let (mz, intensity, position) = (points.x[point], points.y[point], positions[point]);
            let rule = &runs
                .get(runs.partition_point(|run| run.end <= position))
                .ok_or_else(damaged)?
                .rule;
            let exception = exceptions
                .remove(&position)
                .and_then(|line| Some((line, Peak::parse(line)?)));
            match exception {
                Some((line, peak))
                    if [peak.mz, peak.intensity].map(f64::to_bits)
                        == [mz, intensity].map(f64::to_bits) =>
                {
                    text.extend_from_slice(line);
                }
                Some((_, peak)) => peak.write_with(&mut text, mz, intensity),
                None => rule.write(
                    &mut text,
                    mz,
                    intensity,
                    charges.map_or(0.0, |array| array.values[point]),
                ),
            }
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
