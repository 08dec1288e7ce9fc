//! The m/z by mobility map of one frame: each cell holds the greatest intensity that falls in it.

mod frame;

use aird_format::{Error, Result};
use serde::Deserialize;
use serde_json::json;

use self::frame::{Frame, Ion};
use crate::{catalog::Inputs, packet::Packet};

const MAX_CELLS_A_SIDE: usize = 2048;
/// The room around a frame's points, as a fraction of their span.
const MARGIN: f64 = 0.01;

/// An axis whose ends are absent shows the whole frame.
#[derive(Deserialize)]
pub(crate) struct MobilityQuery {
    file: usize,
    /// Any spectrum of the frame.
    index: usize,
    mz_low: Option<f64>,
    mz_high: Option<f64>,
    mobility_low: Option<f64>,
    mobility_high: Option<f64>,
    columns: usize,
    rows: usize,
}

#[derive(Clone, Copy)]
struct Axis {
    low: f64,
    high: f64,
    cells: usize,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64>, cells: usize) -> Self {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for value in values {
            low = low.min(value);
            high = high.max(value);
        }
        if low > high {
            low = 1.0;
            high = 1.0;
        }
        let span = if low < high { high - low } else { 1.0 };
        Self {
            low: low - span * MARGIN,
            high: high + span * MARGIN,
            cells,
        }
    }

    fn zoomed(self, low: Option<f64>, high: Option<f64>) -> Result<Self> {
        let low = low.unwrap_or(self.low);
        let high = high.unwrap_or(self.high);
        if !(high - low).is_normal() || high < low {
            return Err(Error::invalid("a range must run from low to high"));
        }
        Ok(Self { low, high, ..self })
    }

    fn cell_of(&self, value: f64) -> Option<usize> {
        let fraction = (value - self.low) / (self.high - self.low);
        let cell = (fraction * self.cells as f64) as usize;
        (0.0..=1.0)
            .contains(&fraction)
            .then_some(cell.min(self.cells - 1))
    }
}

pub(crate) fn mobility_map(inputs: &Inputs, query: MobilityQuery) -> Result<Vec<u8>> {
    let allowed = 1..=MAX_CELLS_A_SIDE;
    if !allowed.contains(&query.columns) || !allowed.contains(&query.rows) {
        return Err(Error::limit(format!(
            "a map has from 1 to {MAX_CELLS_A_SIDE} cells a side"
        )));
    }
    let frame = Frame::around(&inputs.run(query.file)?.run, query.index)?;
    let whole_mz = Axis::around(frame.ions.iter().map(|ion| ion.mz), query.columns);
    let whole_mobility = Axis::around(frame.ions.iter().map(|ion| ion.mobility), query.rows);
    let mz = whole_mz.zoomed(query.mz_low, query.mz_high)?;
    let mut mobility = whole_mobility.zoomed(query.mobility_low, query.mobility_high)?;
    // Rows thinner than a scan would leave blank stripes between the scans.
    if let Some(step) = scan_step(&frame.ions) {
        let scans = ((mobility.high - mobility.low) / step) as usize;
        mobility.cells = scans.clamp(1, mobility.cells);
    }
    let mut packet = Packet::default();
    let body = json!({
        "full": { "x": [whole_mz.low, whole_mz.high], "y": [whole_mobility.low, whole_mobility.high] },
        "mz": [mz.low, mz.high],
        "mobility": [mobility.low, mobility.high],
        "unit": frame.unit,
        "level": frame.ms_level,
        "points": frame.ions.len(),
        "windows": frame.windows,
        "rows": mobility.cells,
        "cells": packet.floats(&paint(&frame.ions, mz, mobility)),
    });
    Ok(packet.finish(&body))
}

/// The usual distance between neighbouring scans' mobilities.
fn scan_step(ions: &[Ion]) -> Option<f64> {
    let mut levels: Vec<f64> = ions.iter().map(|ion| ion.mobility).collect();
    levels.sort_unstable_by(f64::total_cmp);
    levels.dedup();
    let mut steps: Vec<f64> = levels.array_windows().map(|[a, b]| b - a).collect();
    steps.sort_unstable_by(f64::total_cmp);
    steps.get(steps.len() / 2).copied()
}

/// Column after column, each from low mobility to high.
fn paint(ions: &[Ion], mz: Axis, mobility: Axis) -> Vec<f32> {
    let mut cells = vec![0.0_f32; mz.cells * mobility.cells];
    for ion in ions {
        if let Some(column) = mz.cell_of(ion.mz)
            && let Some(row) = mobility.cell_of(ion.mobility)
        {
            let cell = &mut cells[column * mobility.cells + row];
            *cell = cell.max(ion.intensity as f32);
        }
    }
    cells
}
