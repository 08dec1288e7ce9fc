//! Reads keyword arguments, whose names the Python side has already checked.

use std::{path::PathBuf, str::FromStr};

use aird_format::{Codec, Error, Interval, Polarity, Representation, parse_time};
use aird_reader::Request;
use pyo3::{
    exceptions::{PyOverflowError, PyTypeError, PyValueError},
    prelude::*,
    types::PyDict,
};

use crate::error::OrRaise;

pub const CODECS: [(&str, Codec); 2] = [("zlib", Codec::Zlib), ("zstd", Codec::Zstd)];
pub const POLARITIES: [(&str, Polarity); 2] = [
    ("positive", Polarity::Positive),
    ("negative", Polarity::Negative),
];
pub const REPRESENTATIONS: [(&str, Representation); 2] = [
    ("centroid", Representation::Centroid),
    ("profile", Representation::Profile),
];

#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    /// The value, unless it is absent or `None`.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        value.extract().map(Some).map_err(|error: T::Error| {
            let (py, error): (_, PyErr) = (value.py(), error.into());
            if error.is_instance_of::<PyOverflowError>(py) {
                PyValueError::new_err(format!("{name}: {value} is out of range"))
            } else {
                PyTypeError::new_err(format!("{name}: {}", error.value(py)))
            }
        })
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        self.0
            .get_item(name)?
            .map_or(Ok(false), |value| value.is_truthy())
    }

    /// A width such as `10ppm`. A bare number is refused for its lack of a unit.
    pub fn width<T: FromStr<Err = Error>>(&self, name: &str) -> PyResult<Option<T>> {
        let text = self
            .get::<Bound<'_, PyAny>>(name)?
            .map(|value| value.to_string());
        text.map(|text| text.parse().map_err(|error: Error| error.at(name)))
            .transpose()
            .or_raise()
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        choose(name, self.get(name)?, choices)
    }

    /// Isolation windows, as pairs or as the path of a table.
    pub fn windows(&self) -> PyResult<Option<Vec<(f64, f64)>>> {
        if let Ok(Some(path)) = self.get::<PathBuf>("windows") {
            let windows = aird_table::Windows::open(&path).or_raise()?;
            let name = aird_remote::redact(&path.to_string_lossy());
            let errors = self.0.py().import("aird._errors")?;
            errors.call_method1("warn", (name, windows.warnings))?;
            return Ok(Some(windows.bounds));
        }
        let pairs = self.get::<Vec<[f64; 2]>>("windows")?;
        Ok(pairs.map(|pairs| pairs.into_iter().map(Into::into).collect()))
    }

    /// Two ends in order, of which `None` is open.
    pub fn range(&self, name: &str) -> PyResult<Option<(f64, f64)>> {
        let ends = self.get::<[Option<f64>; 2]>(name)?;
        let open = |[low, high]: [Option<f64>; 2]| {
            (low.unwrap_or(-f64::INFINITY), high.unwrap_or(f64::INFINITY))
        };
        ends.map(|ends| ordered(name, open(ends)))
            .transpose()
            .or_raise()
    }

    /// The settings that choose scans. An m/z is left to the caller, for whom it may be a range.
    pub fn request(&self) -> PyResult<Request> {
        let mut request = Request::default();
        for &name in Request::SETTINGS.iter().filter(|&&name| name != "mz") {
            let Some(value) = self.get::<Bound<'_, PyAny>>(name)? else {
                continue;
            };
            let text = match name {
                "rt" | "mobility" | "scan_range" | "isolation" => self.range_as_text(name)?,
                _ => value.to_string(),
            };
            request
                .set(name, &text)
                .map_err(|error| error.at(name))
                .or_raise()?;
        }
        Ok(request)
    }

    /// A range as a flag spells it, given as that or as a pair.
    fn range_as_text(&self, name: &str) -> PyResult<String> {
        if let Ok(Some(text)) = self.get::<String>(name) {
            return Ok(text);
        }
        let [low, high] = self.get::<[Option<Time>; 2]>(name)?.unwrap_or_default();
        let low = low.map_or(Ok(f64::NEG_INFINITY), |end| end.seconds(name))?;
        let high = high.map_or(Ok(f64::INFINITY), |end| end.seconds(name))?;
        Ok(Interval::from(ordered(name, (low, high)).or_raise()?).to_string())
    }

    /// A time in seconds, given as a number or as text with a unit.
    pub fn time(&self, name: &str) -> PyResult<Option<f64>> {
        self.get::<Time>(name)?
            .map(|time| time.seconds(name))
            .transpose()
    }
}

/// A number, or text such as `12.5min`.
#[derive(FromPyObject)]
pub enum Time {
    Seconds(f64),
    Text(String),
}

impl Time {
    pub fn seconds(self, name: &str) -> PyResult<f64> {
        match self {
            Self::Seconds(seconds) => Ok(seconds),
            Self::Text(text) => parse_time(&text).map_err(|error| error.at(name)).or_raise(),
        }
    }
}

pub fn ordered(name: &str, (low, high): (f64, f64)) -> Result<(f64, f64), Error> {
    let backwards = || {
        Error::invalid(format!(
            "{name} must go from low to high, not from {low} to {high}"
        ))
    };
    (low <= high).then_some((low, high)).ok_or_else(backwards)
}

pub fn choose<T: Copy>(
    name: &str,
    given: Option<String>,
    choices: &[(&str, T)],
) -> PyResult<Option<T>> {
    let Some(given) = given else {
        return Ok(None);
    };
    match choices
        .iter()
        .find(|(choice, _)| choice.eq_ignore_ascii_case(&given))
    {
        Some(&(_, value)) => Ok(Some(value)),
        None => {
            let names: Vec<&str> = choices.iter().map(|&(choice, _)| choice).collect();
            Err(PyValueError::new_err(format!(
                "{name} must be one of {names:?}, not {given:?}"
            )))
        }
    }
}

pub fn name_of<T: PartialEq>(
    value: Option<T>,
    choices: &[(&'static str, T)],
) -> Option<&'static str> {
    let value = value?;
    choices
        .iter()
        .find(|(_, choice)| *choice == value)
        .map(|&(name, _)| name)
}
