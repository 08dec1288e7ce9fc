//! Failures in our own words. The libraries' messages quote URLs and reply bodies, either of
//! which may hold a secret.

use std::{error::Error as StdError, fmt, io, iter, time::Duration};

use aird_format::{Error, ErrorKind};
use http::StatusCode;

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Status(Refusal),
    Network(io::ErrorKind, String),
    /// A failure that another try would only repeat.
    Refused(String),
    IgnoresRanges,
    WrongRange,
    Short {
        got: usize,
        wanted: u64,
    },
    Replaced,
    NoCredentials,
}

/// A reply whose status is not one of success.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub status: StatusCode,
    /// S3's name for the failure, such as `NoSuchBucket`.
    pub code: Option<String>,
    /// Where S3 says that the bucket is.
    pub region: Option<String>,
    pub retry_after: Option<Duration>,
    /// What the user might do, where the status alone does not tell.
    pub advice: Option<String>,
}

fn causes<'a>(
    error: &'a (dyn StdError + 'static),
) -> impl Iterator<Item = &'a (dyn StdError + 'static)> {
    iter::successors(Some(error), |&error| {
        // `source` would skip the error that an `io::Error` wraps.
        match error
            .downcast_ref::<io::Error>()
            .and_then(io::Error::get_ref)
        {
            Some(inner) => Some(inner),
            None => error.source(),
        }
    })
}

impl Fault {
    pub fn of_transport(error: reqwest::Error) -> Self {
        let error = error.without_url();
        let root = causes(&error).last().map(ToString::to_string);
        let root = root.unwrap_or_default();
        if error.is_timeout() {
            let silence = "the server does not answer in time".to_owned();
            return Self::Network(io::ErrorKind::TimedOut, silence);
        }
        if causes(&error).any(|cause| cause.is::<rustls::Error>()) {
            return Self::Refused(format!(
                "the secure connection failed ({root}); \
                 SSL_CERT_FILE, or for S3 AWS_CA_BUNDLE, can name a private authority"
            ));
        }
        if error.is_redirect() || error.is_builder() {
            return Self::Refused(root);
        }
        let kind = causes(&error).find_map(|cause| cause.downcast_ref().map(io::Error::kind));
        // Callers would take an interruption or an end of file for something else.
        let kind = kind.filter(|kind| *kind == io::ErrorKind::ConnectionRefused);
        let text = if error.is_connect() {
            format!("cannot connect: {root}")
        } else {
            format!("the reply was cut short: {root}")
        };
        Self::Network(kind.unwrap_or(io::ErrorKind::ConnectionAborted), text)
    }

    /// Whether another try may go better.
    pub fn may_pass(&self) -> bool {
        match self {
            Self::Status(Refusal { status, .. }) => {
                matches!(status.as_u16(), 408 | 429 | 500 | 502..=504 | 520..=524)
            }
            Self::Network(..) | Self::Short { .. } => true,
            _ => false,
        }
    }

    pub fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Status(refusal) => refusal.retry_after,
            _ => None,
        }
    }

    pub fn into_error(self, tries: u32) -> Error {
        let kind = match &self {
            Self::Status(Refusal { status, .. }) => match status.as_u16() {
                404 | 410 => io::ErrorKind::NotFound,
                401 | 403 => io::ErrorKind::PermissionDenied,
                _ => io::ErrorKind::Other,
            },
            Self::Network(kind, _) => *kind,
            Self::IgnoresRanges => io::ErrorKind::Unsupported,
            Self::NoCredentials => io::ErrorKind::PermissionDenied,
            _ => io::ErrorKind::Other,
        };
        match tries {
            1 => Error::new(ErrorKind::Io(kind), self),
            _ => Error::new(ErrorKind::Io(kind), format!("{self} (tried {tries} times)")),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Status(refusal) => write!(f, "{refusal}"),
            Self::Network(_, text) | Self::Refused(text) => f.write_str(text),
            Self::IgnoresRanges => f.write_str(
                "the server ignores range requests, so the file cannot be read in place; \
                 download it instead",
            ),
            Self::WrongRange => {
                f.write_str("the server's reply is not the range that was asked for")
            }
            Self::Short { got, wanted } => {
                write!(f, "the reply was cut short after {got} of {wanted} bytes")
            }
            Self::Replaced => f.write_str(
                "the file was changed or replaced on the server while it was being read; \
                 open it again",
            ),
            Self::NoCredentials => f.write_str(
                "the credentials that the AWS_ variables point to could not be obtained",
            ),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the server answers {}", self.status)?;
        if let Some(code) = &self.code {
            write!(f, " ({code})")?;
        }
        if let Some(wait) = self.retry_after.filter(|wait| !wait.is_zero()) {
            write!(f, " and asks for a wait of {} s", wait.as_secs_f64().ceil())?;
        }
        match (self.status.as_u16(), &self.region, &self.advice) {
            (301 | 307 | 400, Some(region), _) => write!(f, "; set AWS_REGION={region}"),
            (_, _, Some(advice)) => write!(f, "; {advice}"),
            (401 | 403, ..) => write!(f, "; check the credentials"),
            _ => Ok(()),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        fault.into_error(1)
    }
}
