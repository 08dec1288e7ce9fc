//! Turns our errors into the exceptions that Python code expects.

use std::io;

use aird_format::{Error, ErrorKind};
use pyo3::{
    PyErr, PyResult,
    exceptions::{PyKeyboardInterrupt, PyValueError},
    import_exception,
};

import_exception!(aird._errors, FormatError);
import_exception!(aird._errors, NotFoundError);

/// Advice that names a flag of the command, and the same advice for a caller in Python.
const PHRASES: &[(&str, &str)] = &[
    ("--force", "force=True"),
    ("--lossless", "lossless=True"),
    ("--salvage", "salvage=True"),
    ("--no-index", "no_index=True"),
    ("--no-json", "no_json=True"),
    ("with -o", "with output="),
];
const KEYWORDS: &[&str] = &[
    "arrays",
    "codec",
    "compat",
    "drop-zeros",
    "faims",
    "function",
    "intensity-decimals",
    "intensity-error",
    "layers",
    "mobility",
    "ms-level",
    "mz-decimals",
    "mz-error",
    "polarity",
    "precursor",
    "rt-window",
    "to",
    "windows",
];

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| exception(&error))
    }
}

fn exception(error: &Error) -> PyErr {
    let text = error.worded(&as_keyword);
    let (file, cause) = text.split_at(error.file().map_or(0, str::len));
    let message = file.to_owned() + &with_keywords(cause);
    match error.kind() {
        ErrorKind::Io(kind) => io::Error::new(kind, message).into(),
        ErrorKind::NotFound => NotFoundError::new_err(message),
        ErrorKind::InvalidArgument => PyValueError::new_err(message),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => FormatError::new_err(message),
    }
}

/// A setting that would settle a request, as it is written in a call.
fn as_keyword(setting: &str, value: Option<&str>) -> String {
    match value {
        Some(number) if number.parse::<f64>().is_ok() => format!("{setting}={number}"),
        Some(text) => format!("{setting}={text:?}"),
        None => format!("{setting}="),
    }
}

/// Rewrites the command's flags in a message as keyword arguments.
pub fn with_keywords(message: &str) -> String {
    let mut text = message.to_owned();
    for (flag, keyword) in PHRASES {
        text = text.replace(flag, keyword);
    }
    for name in KEYWORDS {
        text = text.replace(
            &format!(" --{name}"),
            &format!(" {}=", name.replace('-', "_")),
        );
    }
    text
}
