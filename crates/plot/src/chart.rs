//! The layout of a figure: frame, series, legend and peak labels.

use crate::{
    axis::{Axis, times_ten_to},
    font,
    scene::{Anchor, Colour, HEIGHT, INK, Pen, Point, Scene, WIDTH},
    signal,
};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, less the pale yellow.
const PALETTE: [Colour; 7] = [
    [0x00, 0x72, 0xb2],
    [0xd5, 0x5e, 0x00],
    [0x00, 0x9e, 0x73],
    [0xcc, 0x79, 0xa7],
    [0xe6, 0x9f, 0x00],
    [0x56, 0xb4, 0xe9],
    [0x30, 0x30, 0x30],
];
const DASHES: [Option<(f32, f32)>; 3] = [None, Some((6.0, 3.0)), Some((1.5, 2.5))];
pub(crate) const LEGEND_ROWS: usize = PALETTE.len() * DASHES.len();

const LEFT: f32 = 78.0;
const TOP: f32 = 48.0;
const BOTTOM: f32 = HEIGHT - 58.0;
const TEXT: f32 = 13.0;
const SMALL_TEXT: f32 = 11.0;
/// Past this, the width of an axis would overflow.
const LARGEST_VALUE: f64 = 1e300;

pub(crate) struct Series<'a> {
    name: &'a str,
    pub points: Vec<(f64, f64)>,
}

impl<'a> Series<'a> {
    /// Orders the points, and leaves out those that have no place on an axis.
    pub fn new(name: &'a str, x: &[f64], y: &[f64]) -> Self {
        let pairs = x.iter().copied().zip(y.iter().copied());
        let mut points: Vec<_> = pairs
            .filter(|(x, y)| x.abs() < LARGEST_VALUE && y.abs() < LARGEST_VALUE)
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { name, points }
    }
}

pub(crate) struct Chart<'a> {
    pub title: &'a str,
    pub x_title: &'a str,
    pub series: Vec<Series<'a>>,
    pub sticks: bool,
    pub label_decimals: usize,
    pub most_labels: usize,
}

impl Chart<'_> {
    pub fn draw(&self) -> Scene {
        let mut scene = Scene::default();
        let title = font::fit(self.title, 15.0, WIDTH - LEFT - 16.0);
        scene.text(&title, (LEFT, 28.0), 15.0, Anchor::Start);
        let right = self.draw_legend(&mut scene);
        let (x, y) = self.axes(right);
        let mut drawn = Vec::new();
        for (number, series) in self.series.iter().enumerate() {
            let place = |point: &(f64, f64)| (x.position(point.0), y.position(point.1));
            let points: Vec<Point> = series.points.iter().map(place).collect();
            // A line through one point would be invisible.
            let lines = if self.sticks || points.len() < 2 {
                signal::thin_sticks(&points, y.position(0.0))
            } else {
                vec![signal::thin_line(&points)]
            };
            drawn.extend(lines.iter().flatten());
            scene.stroke(lines, pen(number));
        }
        if drawn.is_empty() {
            let middle = ((LEFT + right) / 2.0, (TOP + BOTTOM) / 2.0);
            scene.text("No points", middle, TEXT, Anchor::Middle);
        }
        self.draw_frame(&mut scene, x, y);
        self.draw_labels(&mut scene, x, y, &drawn);
        scene
    }

    fn axes(&self, right: f32) -> (Axis, Axis) {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let xs = || points().map(|point| point.0);
        let first = xs().reduce(f64::min).unwrap_or(0.0);
        let last = xs().reduce(f64::max).unwrap_or(1.0);
        let margin = if last - first <= 1e-9 * last.abs().max(1.0) {
            (last.abs() * 1e-3).max(1.0)
        } else if self.sticks {
            (last - first) * 0.04
        } else {
            0.0
        };
        let lowest = points().map(|point| point.1).fold(0.0, f64::min);
        let highest = points().map(|point| point.1).fold(0.0, f64::max);
        let headroom = match highest - lowest {
            span if span > 1.0 / LARGEST_VALUE => span * 0.07,
            _ => 1.0,
        };
        let axis = |low, high, start, end| Axis {
            low,
            high,
            start,
            end,
        };
        (
            axis(first - margin, last + margin, LEFT, right),
            axis(lowest, highest + headroom, BOTTOM, TOP),
        )
    }

    fn draw_frame(&self, scene: &mut Scene, x: Axis, y: Axis) {
        let mut lines = vec![vec![(LEFT, TOP), (LEFT, BOTTOM), (x.end, BOTTOM)]];
        for (at, label) in x.ticks(10, 1.0) {
            lines.push(vec![(at, BOTTOM), (at, BOTTOM + 5.0)]);
            scene.text(&label, (at, BOTTOM + 21.0), TEXT, Anchor::Middle);
        }
        let exponent = y.exponent();
        for (at, label) in y.ticks(7, 10f64.powi(exponent)) {
            lines.push(vec![(LEFT, at), (LEFT - 5.0, at)]);
            scene.text(&label, (LEFT - 9.0, at + 4.5), TEXT, Anchor::End);
        }
        scene.stroke(lines, Pen::solid(INK, 1.0));
        let below = ((LEFT + x.end) / 2.0, HEIGHT - 14.0);
        scene.text(self.x_title, below, TEXT + 1.0, Anchor::Middle);
        let y_title = match exponent {
            0 => "Intensity (a.u.)".to_owned(),
            _ => format!("Intensity ({} a.u.)", times_ten_to(exponent)),
        };
        let beside = (24.0, (TOP + BOTTOM) / 2.0);
        let text = scene.text(&y_title, beside, TEXT + 1.0, Anchor::Middle);
        text.upwards = true;
    }

    /// Returns the right edge of the room that is left for the plot.
    fn draw_legend(&self, scene: &mut Scene) -> f32 {
        if self.series.len() < 2 {
            return WIDTH - 30.0;
        }
        let shown = self.series.iter().take(LEGEND_ROWS);
        let mut names: Vec<_> = shown
            .map(|series| font::fit(series.name, SMALL_TEXT, 210.0))
            .collect();
        if self.series.len() > LEGEND_ROWS {
            names.push(format!("and {} more", self.series.len() - LEGEND_ROWS));
        }
        let widths = names.iter().map(|name| font::width(name, SMALL_TEXT));
        let left = WIDTH - 14.0 - widths.fold(0.0, f32::max);
        for (row, name) in names.iter().enumerate() {
            let y = TOP + 8.0 + 18.0 * row as f32;
            scene.text(name, (left, y + 4.0), SMALL_TEXT, Anchor::Start);
            if row < LEGEND_ROWS {
                let thick = Pen {
                    width: 2.5,
                    ..pen(row)
                };
                scene.stroke(vec![vec![(left - 30.0, y), (left - 6.0, y)]], thick);
            }
        }
        left - 50.0
    }

    /// Labels the tallest peaks that have room above them.
    fn draw_labels(&self, scene: &mut Scene, x: Axis, y: Axis, drawn: &[Point]) {
        let mut peaks: Vec<_> = (self.series.iter())
            .flat_map(|series| signal::peaks(&series.points, self.sticks))
            .filter(|peak| peak.1 >= 0.04 * y.high)
            .collect();
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut placed: Vec<(Point, f32)> = Vec::new();
        for (value, height) in peaks.into_iter().take(500) {
            let label = format!("{value:.*}", self.label_decimals);
            let half = font::width(&label, SMALL_TEXT) / 2.0 + 2.0;
            let centre = x.position(value).max(LEFT + half).min(x.end + 20.0 - half);
            let top = y.position(height);
            let hides_data = |point: &Point| (point.0 - centre).abs() < half && point.1 < top - 2.0;
            let hides_label = |(other, other_half): &(Point, f32)| {
                (other.0 - centre).abs() < half + other_half && (other.1 - top).abs() < 14.0
            };
            if placed.iter().any(hides_label) || drawn.iter().any(hides_data) {
                continue;
            }
            scene.text(&label, (centre, top - 5.0), SMALL_TEXT, Anchor::Middle);
            placed.push(((centre, top), half));
            if placed.len() == self.most_labels {
                break;
            }
        }
    }
}

pub(crate) fn pen(number: usize) -> Pen {
    Pen {
        colour: PALETTE[number % PALETTE.len()],
        width: 1.3,
        dash: DASHES[number / PALETTE.len() % DASHES.len()],
    }
}
