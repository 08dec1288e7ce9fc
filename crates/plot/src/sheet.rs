//! A sheet of small panels: one for each target, with every run's trace and its peak shaded.

use aird_format::TimeUnit;

use crate::{
    Figure,
    axis::{Axis, times_ten_to},
    chart::{LEGEND_ROWS, Series, pen},
    font,
    scene::{Anchor, Fill, INK, Pen, Point, Scene},
    signal,
};

const PANEL_WIDTH: f32 = 300.0;
const PANEL_HEIGHT: f32 = 200.0;
/// Room around a panel's plot, for its title and its ticks.
const LEFT: f32 = 52.0;
const RIGHT: f32 = 16.0;
const TOP: f32 = 38.0;
const BOTTOM: f32 = 28.0;
const MARGIN: f32 = 16.0;
const FEWEST_COLUMNS: usize = 2;
const MOST_COLUMNS: usize = 8;
const LEGEND_ENTRY_WIDTH: f32 = 190.0;
const LINE_HEIGHT: f32 = 18.0;
const TEXT: f32 = 12.0;
const SMALL_TEXT: f32 = 10.0;
/// The shades of all runs together are about this opaque.
const SHADE_OPACITY: f32 = 0.45;
const EXPECTED_TIME: Pen = Pen {
    colour: [0x80, 0x80, 0x80],
    width: 0.8,
    dash: Some((3.0, 3.0)),
};

/// One target's part of a [`sheet`].
#[derive(Clone, Debug, Default)]
pub struct Panel<'a> {
    /// What stands above it.
    pub title: String,
    /// A time in seconds to mark.
    pub expected_rt: Option<f64>,
    /// A trace for each run that has one.
    pub traces: Vec<PanelTrace<'a>>,
}

/// One run's trace in a [`Panel`].
#[derive(Clone, Copy, Debug)]
pub struct PanelTrace<'a> {
    /// The run's position among the sheet's runs, which gives its colour.
    pub run: usize,
    /// Times in seconds.
    pub rt: &'a [f64],
    /// The intensity at each.
    pub intensity: &'a [f64],
    /// The first and last time of the part to shade.
    pub peak: Option<(f64, f64)>,
}

/// Draws the panels in a grid, under a legend of the runs.
pub fn sheet(panels: &[Panel], runs: &[String], unit: TimeUnit) -> Figure {
    let columns =
        ((panels.len() as f32).sqrt().ceil() as usize).clamp(FEWEST_COLUMNS, MOST_COLUMNS);
    let mut scene = Scene {
        width: columns as f32 * PANEL_WIDTH + MARGIN,
        ..Scene::default()
    };
    let caption = format!(
        "Intensity against retention time ({}). Peaks are shaded; dashes mark expected times.",
        unit.symbol()
    );
    scene.text(&caption, (MARGIN, 22.0), TEXT, Anchor::Start);
    let top = draw_legend(&mut scene, runs, 44.0);
    for (number, panel) in panels.iter().enumerate() {
        let left = (number % columns) as f32 * PANEL_WIDTH;
        let panel_top = top + (number / columns) as f32 * PANEL_HEIGHT;
        panel.draw(&mut scene, (left, panel_top), unit);
    }
    scene.height = top + panels.len().div_ceil(columns) as f32 * PANEL_HEIGHT + MARGIN;
    Figure(scene)
}

/// Returns where the legend ends. Past the pens that can be told apart, runs are only counted.
fn draw_legend(scene: &mut Scene, runs: &[String], top: f32) -> f32 {
    let per_line = ((scene.width - MARGIN) / LEGEND_ENTRY_WIDTH) as usize;
    let mut bottom = top;
    for (number, name) in runs.iter().enumerate().take(LEGEND_ROWS + 1) {
        let left = MARGIN + (number % per_line) as f32 * LEGEND_ENTRY_WIDTH;
        bottom = top + (number / per_line) as f32 * LINE_HEIGHT;
        let mut label = font::fit(name, SMALL_TEXT, LEGEND_ENTRY_WIDTH - 40.0);
        if number == LEGEND_ROWS {
            label = format!("and {} more", runs.len() - LEGEND_ROWS);
        } else {
            let sample = vec![(left, bottom - 3.5), (left + 24.0, bottom - 3.5)];
            let thick = Pen {
                width: 2.5,
                ..pen(number)
            };
            scene.stroke(vec![sample], thick);
        }
        scene.text(&label, (left + 30.0, bottom), SMALL_TEXT, Anchor::Start);
    }
    bottom + 6.0
}

impl Panel<'_> {
    fn draw(&self, scene: &mut Scene, corner: Point, unit: TimeUnit) {
        let (left, top) = corner;
        let title = font::fit(&self.title, TEXT, PANEL_WIDTH - LEFT - RIGHT);
        scene.text(&title, (left + LEFT, top + 22.0), TEXT, Anchor::Start);
        let traces = self.traces.iter();
        let series: Vec<Series> = traces
            .map(|it| Series::new("", &unit.show_all(it.rt), it.intensity))
            .collect();
        let Some((x, y)) = axes(&series, corner) else {
            let middle = (left + PANEL_WIDTH / 2.0, top + PANEL_HEIGHT / 2.0);
            scene.text("No points", middle, TEXT, Anchor::Middle);
            return;
        };
        let opacity = SHADE_OPACITY / (self.traces.len() as f32).sqrt();
        for (trace, series) in self.traces.iter().zip(&series) {
            if let Some((start_seconds, end_seconds)) = trace.peak {
                let first = unit.show(start_seconds);
                let last = unit.show(end_seconds);
                let inside = series
                    .points
                    .iter()
                    .filter(|(rt, _)| (first..=last).contains(rt));
                let mut outline = line(inside, x, y);
                outline.push((x.position(last), y.position(0.0)));
                outline.push((x.position(first), y.position(0.0)));
                scene.fills.push(Fill {
                    outline,
                    colour: pen(trace.run).colour,
                    opacity,
                });
            }
            let thin = Pen {
                width: 1.0,
                ..pen(trace.run)
            };
            scene.stroke(vec![line(series.points.iter(), x, y)], thin);
        }
        let expected_rt = self.expected_rt.map(|rt| unit.show(rt));
        if let Some(expected) = expected_rt.filter(|rt| (x.low..=x.high).contains(rt)) {
            let at = x.position(expected);
            scene.stroke(vec![vec![(at, y.start), (at, y.end)]], EXPECTED_TIME);
        }
        draw_frame(scene, x, y);
    }
}

fn line<'a>(points: impl Iterator<Item = &'a (f64, f64)>, x: Axis, y: Axis) -> Vec<Point> {
    let placed: Vec<Point> = points
        .map(|&(rt, intensity)| (x.position(rt), y.position(intensity)))
        .collect();
    signal::thin_line(&placed)
}

/// Axes that hold every point, if there is one.
fn axes(series: &[Series], (left, top): Point) -> Option<(Axis, Axis)> {
    let points = series.iter().flat_map(|series| &series.points);
    let first = points.clone().map(|point| point.0).reduce(f64::min)?;
    let last = points.clone().map(|point| point.0).fold(first, f64::max);
    let lowest = points.clone().map(|point| point.1).fold(0.0, f64::min);
    let highest = points.map(|point| point.1).fold(0.0, f64::max);
    let x = Axis {
        low: first,
        high: if last > first {
            last
        } else {
            first + first.abs().max(1.0)
        },
        start: left + LEFT,
        end: left + PANEL_WIDTH - RIGHT,
    };
    let y = Axis {
        low: lowest,
        high: if highest > f64::MIN_POSITIVE {
            highest * 1.05
        } else {
            1.0
        },
        start: top + PANEL_HEIGHT - BOTTOM,
        end: top + TOP,
    };
    Some((x, y))
}

fn draw_frame(scene: &mut Scene, x: Axis, y: Axis) {
    let mut lines = vec![vec![(x.start, y.end), (x.start, y.start), (x.end, y.start)]];
    for (at, label) in x.ticks(6, 1.0) {
        lines.push(vec![(at, y.start), (at, y.start + 4.0)]);
        scene.text(&label, (at, y.start + 16.0), SMALL_TEXT, Anchor::Middle);
    }
    let exponent = y.exponent();
    for (at, label) in y.ticks(5, 10f64.powi(exponent)) {
        lines.push(vec![(x.start, at), (x.start - 4.0, at)]);
        scene.text(&label, (x.start - 7.0, at + 3.5), SMALL_TEXT, Anchor::End);
    }
    if exponent != 0 {
        let above = (x.start - 7.0, y.end - 8.0);
        scene.text(&times_ten_to(exponent), above, SMALL_TEXT, Anchor::End);
    }
    scene.stroke(lines, Pen::solid(INK, 0.8));
}
