//! The rows of `MzCalibration` and `TimsCalibration`, as the models that Aird stores.
//!
//! A model that is not known is refused when a frame uses it: a guess would be off by many ppm.

use std::collections::HashMap;

use aird_format::{
    Error, Result,
    measured::{CORRECTION_TERMS, Calibration, Correction, FlightModel, MobilityModel, Model},
};

use crate::database::{Database, Row};

const FLIGHT_TABLE: &str = "MzCalibration";
const MOBILITY_TABLE: &str = "TimsCalibration";
/// The columns of the two temperatures, and of their effects in ppm for each degree.
const SENSORS: [(&str, &str); 2] = [("T1", "dC1"), ("T2", "dC2")];

pub struct Calibrations {
    flight: HashMap<i64, Result<FlightRow>>,
    mobility: HashMap<i64, Result<MobilityModel>>,
}

#[derive(Clone, Copy)]
struct FlightRow {
    model: FlightModel,
    sensors: [Sensor; 2],
}

#[derive(Clone, Copy, Default)]
struct Sensor {
    reference_degrees: f64,
    ppm_per_degree: f64,
}

impl Calibrations {
    pub fn read(database: &Database) -> Result<Self> {
        Ok(Self {
            flight: rows_by_id(database, FLIGHT_TABLE, flight_row)?,
            mobility: rows_by_id(database, MOBILITY_TABLE, mobility_model)?,
        })
    }

    /// The calibration of a row of `Frames`.
    pub fn of_frame(&self, frame: &Row, gain: f64) -> Result<Calibration> {
        let flight = named_row(&self.flight, frame, FLIGHT_TABLE)?;
        let mut ppm = 0.0;
        for (sensor, (temperature, _)) in flight.sensors.iter().zip(SENSORS) {
            if sensor.ppm_per_degree != 0.0 {
                let cooling = sensor.reference_degrees - frame.number(temperature)?;
                ppm += sensor.ppm_per_degree * cooling;
            }
        }
        Ok(Calibration {
            model: Model {
                flight: flight.model,
                mobility: named_row(&self.mobility, frame, MOBILITY_TABLE)?,
            },
            drift: 1.0 + 1e-6 * ppm,
            gain,
        })
    }
}

fn rows_by_id<T>(
    database: &Database,
    table: &str,
    read: fn(&Row) -> Result<T>,
) -> Result<HashMap<i64, Result<T>>> {
    let rows = database.query(&format!("SELECT * FROM {table}"), [], |row| {
        let id = row.integer("Id").map_err(|error| error.at(table))?;
        let place = format!("{table} {id}");
        Ok((id, read(row).map_err(|error| error.at(place))))
    })?;
    Ok(rows.into_iter().collect())
}

/// `Frames` names a row in a column that is called as the row's table is.
fn named_row<T: Copy>(rows: &HashMap<i64, Result<T>>, frame: &Row, table: &str) -> Result<T> {
    let id = frame.integer(table)?;
    match rows.get(&id) {
        Some(row) => row.clone(),
        None => Err(Error::corrupt(format!("{table} has no row {id}"))),
    }
}

fn unknown(what: String) -> Error {
    Error::unsupported(format!(
        "{what} is not known to this release; convert the run with msconvert"
    ))
}

fn flight_row(row: &Row) -> Result<FlightRow> {
    let model_type: i64 = row.integer("ModelType")?;
    if !matches!(model_type, 1 | 2) {
        return Err(unknown(format!("m/z calibration ModelType {model_type}")));
    }
    let mut model = FlightModel {
        timebase: row.number("DigitizerTimebase")?,
        delay: row.number("DigitizerDelay")?,
        origin: row.number("C0")?,
        stiffness: row.number("C1")?,
        curvature: row.number("C2")?,
        shift: 0.0,
        correction: None,
    };
    if model_type == 2 {
        model.correction = Some(correction(row)?);
    } else if row.optional("C3").is_some_and(|cubic| cubic != 0.0) {
        let what = "m/z calibration ModelType 1 with a cubic term (C3)";
        return Err(unknown(what.to_owned()));
    } else {
        model.shift = row.optional("C4").unwrap_or(0.0);
    }
    let mut sensors = [Sensor::default(); 2];
    for (sensor, (temperature, effect)) in sensors.iter_mut().zip(SENSORS) {
        sensor.ppm_per_degree = row.optional(effect).unwrap_or(0.0);
        if sensor.ppm_per_degree != 0.0 {
            sensor.reference_degrees = row.number(temperature)?;
        }
    }
    Ok(FlightRow { model, sensors })
}

fn correction(row: &Row) -> Result<Correction> {
    const FIRST_TERM_COLUMN: usize = 8;
    let count: usize = row.integer("C7")?;
    if count > CORRECTION_TERMS {
        let what = format!("m/z calibration ModelType 2 with {count} terms");
        return Err(unknown(what));
    }
    let mut terms = [0.0; CORRECTION_TERMS];
    for (power, term) in terms[..count].iter_mut().enumerate() {
        *term = row.number(&format!("C{}", FIRST_TERM_COLUMN + power))?;
    }
    Ok(Correction {
        low: row.number("C5")?,
        high: row.number("C6")?,
        terms,
    })
}

fn mobility_model(row: &Row) -> Result<MobilityModel> {
    let model_type: i64 = row.integer("ModelType")?;
    if model_type != 2 {
        let what = format!("mobility calibration ModelType {model_type}");
        return Err(unknown(what));
    }
    let first_volts = row.number("C2")?;
    Ok(MobilityModel {
        first_scan: row.number("C0")?,
        transit_scans: row.number("C4")?,
        first_volts,
        volts_per_scan: (row.number("C3")? - first_volts) / row.number("C1")?,
        intercept: row.number("C6")?,
        slope: row.number("C7")?,
    })
}
