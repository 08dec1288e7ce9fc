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
    choice: Option<Choice>,
}

/// The setting that would settle an ambiguous request.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The setting's name, such as `polarity` or `scan_type`.
    pub setting: &'static str,
    /// The values to choose from, as the setting is parsed; empty if any number will do.
    pub values: Vec<String>,
}

impl Choice {
    /// How many values a message lists.
    const LISTED_VALUES: usize = 8;

    /// The advice, with `spell` writing a setting and perhaps its value in the caller's words.
    fn advice(&self, spell: &dyn Fn(&str, Option<&str>) -> String) -> String {
        if self.values.is_empty() {
            return format!("choose one with {}", spell(self.setting, None));
        }
        let listed = self.values.iter().take(Self::LISTED_VALUES);
        let mut options: Vec<String> = listed
            .map(|value| spell(self.setting, Some(value)))
            .collect();
        if self.values.len() > options.len() {
            options.push(format!("one of {} more", self.values.len() - options.len()));
        }
        format!("choose with {}", options.join(" or "))
    }
}

fn as_flag(setting: &str, value: Option<&str>) -> String {
    let flag = format!("--{}", setting.replace('_', "-"));
    match value {
        Some(value) if value.contains(' ') => format!("{flag} {value:?}"),
        Some(value) => format!("{flag} {value}"),
        None => flag,
    }
}

impl Error {
    /// An error of any kind.
    #[cold]
    pub fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            message: cause.to_string(),
            choice: None,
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

    /// An [`ErrorKind::InvalidArgument`] error that one more setting would mend.
    #[doc(hidden)]
    pub fn ambiguous(cause: impl fmt::Display, setting: &'static str, values: Vec<String>) -> Self {
        let mut error = Self::invalid(cause);
        error.0.choice = Some(Choice { setting, values });
        error
    }

    /// The setting that would settle the request, if it was ambiguous.
    pub fn choice(&self) -> Option<&Choice> {
        self.0.choice.as_ref()
    }

    /// The message, with `spell` writing any choice's setting and value in place of a flag.
    #[doc(hidden)]
    pub fn worded(&self, spell: &dyn Fn(&str, Option<&str>) -> String) -> String {
        let mut text = match &self.0.file {
            Some(file) => format!("{file}: {}", self.0.message),
            None => self.0.message.clone(),
        };
        if let Some(choice) = &self.0.choice {
            text += &format!("; {}", choice.advice(spell));
        }
        text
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
        f.write_str(&self.worded(&as_flag))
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
