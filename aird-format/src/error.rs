use std::{fmt, io};

/// The result of anything in the Aird crates that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for programs that react differently to different failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system or the network failed.
    Io(io::ErrorKind),
    /// The input is damaged, cut short or of the wrong kind.
    Corrupt,
    /// The input is valid but uses something that this release cannot read.
    Unsupported,
    /// The input is past a documented limit.
    Limit,
    /// The run has no such spectrum, window or chromatogram.
    NotFound,
    /// The caller asked for something impossible or ambiguous.
    InvalidArgument,
    /// The caller stopped the work.
    Interrupted,
}

/// A failure, printed as `file: place: cause`.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    message: String,
}

impl Error {
    /// An error of any kind.
    #[cold]
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            message: cause.to_string(),
        }))
    }

    /// An [`ErrorKind::Corrupt`] error.
    pub fn corrupt(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Corrupt, cause)
    }

    /// An [`ErrorKind::Unsupported`] error.
    pub fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    /// An [`ErrorKind::Limit`] error.
    pub fn limit(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// An [`ErrorKind::NotFound`] error.
    pub fn not_found(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::NotFound, cause)
    }

    /// An [`ErrorKind::InvalidArgument`] error.
    pub fn invalid(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::InvalidArgument, cause)
    }

    /// Names the file, unless the error already names one. A URL loses its secrets.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0
            .file
            .get_or_insert_with(|| crate::redact(&file.to_string()));
        self
    }

    /// Puts a place, such as a spectrum or a byte offset, before the cause, unless it is there.
    #[must_use]
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        let place = place.to_string();
        let after_place = self.0.message.strip_prefix(&place);
        if !after_place.is_some_and(|rest| rest.starts_with(": ") || rest.starts_with(" at ")) {
            self.0.message = format!("{place}: {}", self.0.message);
        }
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file concerned, if there is one.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            write!(f, "{file}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // Our own errors pass through `Read` and `Write` adapters unchanged.
        error
            .downcast::<Self>()
            .unwrap_or_else(|error| Self::new(ErrorKind::Io(error.kind()), error))
    }
}
