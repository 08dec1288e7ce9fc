//! The m/z by time map: each cell holds the greatest intensity that falls in it.
//!
//! A request reads strips of spectra, spread over the picture, until its time is up. The page
//! draws what it gets and asks for the rest, so no request's work grows with the run.

mod plan;

use std::{
    ops::Range,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    time::{Duration, Instant},
};

use aird_format::{Error, Result};
use aird_reader::Series;
use rayon::prelude::*;
use serde::Deserialize;
use serde_json::json;

use crate::{catalog::Inputs, packet::Packet};
use plan::Plan;

const MAX_CELLS_A_SIDE: usize = 2048;
const MAX_MILLISECONDS: u64 = 250;

#[derive(Deserialize)]
pub(crate) struct MapQuery {
    file: usize,
    block: usize,
    start: f64,
    end: f64,
    low: f64,
    high: f64,
    columns: usize,
    rows: usize,
    /// How many strips earlier replies have covered.
    from: usize,
    milliseconds: u64,
}

impl MapQuery {
    fn validate(&self) -> Result<()> {
        let is_span = |span: f64| span.is_normal() && span > 0.0;
        if !is_span(self.end - self.start) || !is_span(self.high - self.low) {
            return Err(Error::invalid("a range must run from low to high"));
        }
        let allowed = 1..=MAX_CELLS_A_SIDE;
        if !allowed.contains(&self.columns) || !allowed.contains(&self.rows) {
            return Err(Error::limit(format!(
                "a map has from 1 to {MAX_CELLS_A_SIDE} cells a side"
            )));
        }
        Ok(())
    }
}

pub(crate) fn heat_map(inputs: &Inputs, query: MapQuery) -> Result<Vec<u8>> {
    query.validate()?;
    let open = inputs.run(query.file)?;
    let series = open.block(query.block)?;
    let plan = Plan::new(
        &open.times(series),
        series.point_counts(),
        query.start..query.end,
        query.columns,
    );
    let deadline = Instant::now() + Duration::from_millis(query.milliseconds.min(MAX_MILLISECONDS));
    let next = AtomicUsize::new(query.from.min(plan.strips.len()));
    // A column stays empty until a spectrum that covers it has been read.
    let picture = Mutex::new(vec![Vec::new(); query.columns]);
    let work = |worker| -> Result<()> {
        // One strip is always read, so that refining ends however slow the source.
        let mut owes_a_strip = worker == 0;
        while std::mem::take(&mut owes_a_strip) || Instant::now() < deadline {
            let Some(strip) = plan.strips.get(next.fetch_add(1, Ordering::Relaxed)) else {
                break;
            };
            let cells = bin(&series.slice(strip.clone()), &query)?;
            let mut picture = picture.lock().unwrap_or_else(PoisonError::into_inner);
            paint(
                &mut picture,
                &plan.columns[strip.clone()],
                &cells,
                query.rows,
            );
        }
        Ok(())
    };
    let workers = 0..rayon::current_num_threads();
    workers.into_par_iter().try_for_each(work)?;

    let done = next.into_inner().min(plan.strips.len());
    let picture = picture.into_inner().unwrap_or_else(PoisonError::into_inner);
    let painted = (0..query.columns).filter(|&column| !picture[column].is_empty());
    let painted: Vec<f32> = painted.map(|column| column as f32).collect();
    let mut packet = Packet::default();
    let body = json!({
        "next": (done < plan.strips.len()).then_some(done),
        "spectra": plan.spectra_in(&plan.strips),
        "spectraRead": plan.spectra_in(&plan.strips[..done]),
        "columns": packet.floats(&painted),
        "cells": packet.floats(&picture.concat()),
    });
    Ok(packet.finish(&body))
}

/// Each spectrum's cells, from low m/z to high, one spectrum after another.
fn bin(strip: &Series, query: &MapQuery) -> Result<Vec<f32>> {
    let mut cells = vec![0.0_f32; strip.len() * query.rows];
    let cells_per_th = query.rows as f64 / (query.high - query.low);
    strip.visit(query.low..=query.high, |spectrum, mz, intensity| {
        let row = (((mz - query.low) * cells_per_th) as usize).min(query.rows - 1);
        let cell = &mut cells[spectrum * query.rows + row];
        *cell = cell.max(intensity as f32);
    })?;
    Ok(cells)
}

fn paint(picture: &mut [Vec<f32>], columns: &[Range<usize>], cells: &[f32], rows: usize) {
    for (covered, spectrum) in columns.iter().zip(cells.chunks(rows)) {
        for column in &mut picture[covered.clone()] {
            column.resize(rows, 0.0);
            for (cell, &value) in column.iter_mut().zip(spectrum) {
                *cell = cell.max(value);
            }
        }
    }
}
