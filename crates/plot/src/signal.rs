//! What a drawing needs to know of a list of points.

use aird_format::{Representation, Spectrum};

use crate::scene::Point;

/// Columns per point of width: finer than a printed page shows.
const COLUMNS_PER_POINT: f32 = 4.0;

/// Whether a spectrum should be drawn as a line. Where the source does not say, a profile gives
/// itself away by its even sampling.
pub fn is_profile(spectrum: &Spectrum) -> bool {
    if let Some(stated) = spectrum.meta.representation {
        return stated == Representation::Profile;
    }
    let evenly_spaced = |mz: &&[f64]| {
        let before = mz[1] - mz[0];
        let after = mz[2] - mz[1];
        before < 0.3 && (after - before).abs() < 0.1 * before
    };
    let even = spectrum.mz.windows(3).filter(evenly_spaced).count();
    spectrum.meta.ms_level == 0 || even * 5 > spectrum.mz.len() * 2
}

fn columns(points: &[Point]) -> impl Iterator<Item = &[Point]> {
    let column = |point: &Point| (point.0 * COLUMNS_PER_POINT) as i32;
    points.chunk_by(move |a, b| column(a) == column(b))
}

/// The positions of a column's topmost and bottommost points.
fn extremes(column: &[Point]) -> (usize, usize) {
    let by_y = |&a: &usize, &b: &usize| column[a].1.total_cmp(&column[b].1);
    let positions = || 0..column.len();
    (
        positions().min_by(by_y).unwrap_or(0),
        positions().max_by(by_y).unwrap_or(0),
    )
}

/// A line that looks the same, through each column's first, top, bottom and last points.
pub(crate) fn thin_line(points: &[Point]) -> Vec<Point> {
    let mut line = Vec::new();
    for column in columns(points) {
        let (top, bottom) = extremes(column);
        let kept = [0, top.min(bottom), top.max(bottom), column.len() - 1];
        line.extend(kept.map(|position| column[position]));
    }
    line.dedup();
    line
}

/// One stick for each column, which covers all of that column's sticks.
pub(crate) fn thin_sticks(points: &[Point], baseline: f32) -> Vec<Vec<Point>> {
    let stick = |column: &[Point]| {
        let (top, bottom) = extremes(column);
        let (x, y) = column[top];
        vec![(x, column[bottom].1.max(baseline)), (x, y.min(baseline))]
    };
    columns(points).map(stick).collect()
}

/// The points that could carry a label: every stick, or a line's summits.
pub(crate) fn peaks(points: &[(f64, f64)], sticks: bool) -> impl Iterator<Item = (f64, f64)> {
    let is_peak = move |&(position, &(_, y)): &(usize, &(f64, f64))| {
        let rises = position == 0 || points[position - 1].1 < y;
        let falls = points.get(position + 1).is_none_or(|next| next.1 <= y);
        y > 0.0 && (sticks || (rises && falls))
    };
    points.iter().enumerate().filter(is_peak).map(|(_, &p)| p)
}
