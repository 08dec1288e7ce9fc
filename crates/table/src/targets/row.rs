//! The cells of one row of a target list.

use aird_format::{Error, Polarity, Result};
use aird_reader::Request;

use super::{TargetRow, columns::*};
use crate::{Table, unit::Unit};

pub(super) fn read(table: &Table) -> Result<TargetRow> {
    let Some(target_mz) = mz(table, MZ)? else {
        return Err(table.bad_cell(MZ, "is not an m/z above 0"));
    };
    let name = table.text(NAME);
    let expected_rt = table.seconds(RT)?;
    if expected_rt.is_some_and(f64::is_infinite) {
        return Err(table.bad_cell(RT, "is not a time"));
    }
    let ppm = table.tolerance(PPM, Some(Unit::Ppm))?;
    Ok(TargetRow {
        name: Some(name.into_owned()).filter(|name| !name.is_empty()),
        mz: target_mz,
        tolerance: table.tolerance(TOLERANCE, None)?.or(ppm),
        expected_rt,
        rt: times(table, expected_rt)?,
        precursor_mz: mz(table, PRECURSOR)?,
        ms_level: ms_level(table)?,
        polarity: polarity(table)?,
        faims: table.number(FAIMS)?,
        mobility: mobilities(table)?,
        settings: settings(table)?,
    })
}

fn settings(table: &Table) -> Result<Vec<(&'static str, String)>> {
    let mut settings = Vec::new();
    for Setting { column, name } in SETTINGS {
        if table.is_absent(column) {
            continue;
        }
        // A number may have a decimal comma, which a flag may not.
        let text = match table.number(column) {
            Ok(Some(number)) => number.to_string(),
            _ => table.text(column).into_owned(),
        };
        let parsed = Request::default().set(name, &text);
        parsed.map_err(|error| table.at_row(Error::corrupt(error).at(table.name(column))))?;
        settings.push((name, text));
    }
    Ok(settings)
}

fn mz(table: &Table, column: usize) -> Result<Option<f64>> {
    match table.number(column)? {
        Some(mz) if mz <= 0.0 || mz.is_infinite() => {
            Err(table.bad_cell(column, "is not an m/z above 0"))
        }
        mz => Ok(mz),
    }
}

fn times(table: &Table, expected: Option<f64>) -> Result<Option<(f64, f64)>> {
    let stated = between(
        table,
        table.seconds(RT_START)?,
        table.seconds(RT_END)?,
        RT_END,
    )?;
    let half_window = table.seconds(RT_WINDOW)?.map(|width| width / 2.0);
    let in_window = around(table, expected, half_window, RT_WINDOW)?;
    let in_tolerance = around(table, expected, table.seconds(RT_TOLERANCE)?, RT_TOLERANCE)?;
    Ok(stated.or(in_window).or(in_tolerance))
}

fn mobilities(table: &Table) -> Result<Option<(f64, f64)>> {
    let start = table.number(MOBILITY_START)?;
    let stated = between(table, start, table.number(MOBILITY_END)?, MOBILITY_END)?;
    let half_window = table.number(MOBILITY_WINDOW)?.map(|width| width / 2.0);
    let in_window = around(table, table.number(MOBILITY)?, half_window, MOBILITY_WINDOW)?;
    Ok(stated.or(in_window))
}

fn between(
    table: &Table,
    start: Option<f64>,
    end: Option<f64>,
    end_column: usize,
) -> Result<Option<(f64, f64)>> {
    if start.is_none() && end.is_none() {
        return Ok(None);
    }
    let start = start.unwrap_or(f64::NEG_INFINITY);
    let end = end.unwrap_or(f64::INFINITY);
    if start > end {
        return Err(table.bad_cell(
            end_column,
            "lies before the start; a range goes from low to high",
        ));
    }
    Ok(Some((start, end)))
}

fn around(
    table: &Table,
    centre: Option<f64>,
    reach: Option<f64>,
    reach_column: usize,
) -> Result<Option<(f64, f64)>> {
    match (centre, reach) {
        (_, Some(reach)) if reach <= 0.0 => Err(table.bad_cell(reach_column, "is not above 0")),
        (Some(centre), Some(reach)) => Ok(Some((centre - reach, centre + reach))),
        _ => Ok(None),
    }
}

fn ms_level(table: &Table) -> Result<Option<u8>> {
    if table.is_absent(MS_LEVEL) {
        return Ok(None);
    }
    let text = table.text(MS_LEVEL).to_ascii_lowercase();
    // A column of integers with gaps comes out of pandas as `2.0`.
    let level = table.parse(MS_LEVEL, text.trim_start_matches("ms").trim());
    match level {
        Ok(level) if f64::from(level as u8) == level => Ok(Some(level as u8)),
        _ => Err(table.bad_cell(MS_LEVEL, "is not an MS level, such as 1 or MS2")),
    }
}

fn polarity(table: &Table) -> Result<Option<Polarity>> {
    let text = table.text(POLARITY).to_lowercase();
    // A spreadsheet's user types `'+`, lest it be taken for a formula.
    let word = text.trim_start_matches('\'').trim_start_matches("esi");
    match word.trim_matches([' ', '(', ')', '_']) {
        "positive" | "positiv" | "pos" | "p" | "+" | "1" | "+1" | "1.0" => {
            Ok(Some(Polarity::Positive))
        }
        "negative" | "negativ" | "neg" | "n" | "-" | "−" | "–" | "-1" | "-1.0" => {
            Ok(Some(Polarity::Negative))
        }
        _ if table.is_absent(POLARITY) => Ok(None),
        _ => Err(table.bad_cell(POLARITY, "is not positive or negative")),
    }
}
