//! The one error type of the crate.

use std::{fmt, io};

use crate::{message::Message, wording::quoted};

/// What every fallible function of this crate returns.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system refused to open, read or write a file.
    Io,
    /// The format, or this variant of it, is not read.
    Unsupported,
    /// The file is cut short, or its header makes no sense.
    Damaged,
    /// The file holds no signal.
    NoData,
    /// A row or a cell does not fit the others.
    BadValue,
    /// The file can be read in more than one way, and an option must choose.
    Ambiguous,
    /// The times are out of order.
    Unsorted,
    /// A sample is missing, and [`Missing::Refuse`](crate::Missing::Refuse) was asked for.
    Missing,
    /// A stated limit is passed, or the work would not fit in memory.
    TooLarge,
    /// An option is out of range, or names something that the file lacks.
    InvalidOption,
    /// The channels were read, but cannot be decomposed.
    Decomposition,
}

/// A failure, with its place in the file and the options that may help.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: Message,
    line: Option<usize>,
    column: Option<usize>,
    io: Option<io::Error>,
    core: Option<emd_core::Error>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: Message) -> Self {
        Self(Box::new(Details { kind, message, line: None, column: None, io: None, core: None }))
    }

    /// What kind of thing went wrong.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The whole text, with the file, the place, the cause and any advice.
    #[must_use]
    pub fn message(&self) -> &Message {
        &self.0.message
    }

    /// The line of a text or the row of a sheet, from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column, from 1.
    #[must_use]
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// The system's error, if that is the cause.
    #[must_use]
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_ref()
    }

    /// The error of `emd_core`, if that is the cause.
    #[must_use]
    pub fn core_error(&self) -> Option<&emd_core::Error> {
        self.0.core.as_ref()
    }

    pub(crate) fn at(mut self, place: impl Into<Place>) -> Self {
        let Place { line, column, .. } = place.into();
        (self.0.line, self.0.column) = (Some(line), column);
        self
    }

    /// Says first what was being done.
    pub(crate) fn context(mut self, doing: impl fmt::Display) -> Self {
        self.0.message = say!("{doing}: ", self.0.message);
        self
    }

    pub(crate) fn advise(mut self, advice: Message) -> Self {
        self.0.message = self.0.message.then(advice);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.message.fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        // A reader that unpacks passes its own errors up inside those of `Read`.
        cause.downcast::<Self>().unwrap_or_else(|cause| {
            let mut error = Self::new(ErrorKind::Io, say!("{cause}"));
            error.0.io = Some(cause);
            error
        })
    }
}

impl From<emd_core::Error> for Error {
    fn from(cause: emd_core::Error) -> Self {
        let kind = match &cause {
            emd_core::Error::InvalidOption { .. } => ErrorKind::InvalidOption,
            emd_core::Error::TooLarge { .. } => ErrorKind::TooLarge,
            _ => ErrorKind::Decomposition,
        };
        let mut error = Self::new(kind, cause.message());
        error.0.core = Some(cause);
        error
    }
}

/// A line or a cell of a table, which displays as `line 7, column 2 (name)`.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    line: usize,
    column: Option<usize>,
    name: String,
}

impl Place {
    /// `column` counts from 0, and `name` may be empty.
    pub(crate) fn cell(line: usize, column: usize, name: &str) -> Self {
        Self { line, column: Some(column + 1), name: name.into() }
    }
}

impl From<usize> for Place {
    fn from(line: usize) -> Self {
        Self { line, column: None, name: String::new() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        self.column.map_or(Ok(()), |column| write!(f, ", column {column}"))?;
        match self.name.is_empty() {
            true => Ok(()),
            false => write!(f, " ({})", quoted(&self.name).trim_matches('"')),
        }
    }
}

/// An [`Error`] of a kind, perhaps `at` a line or a [`Place`], from a format string or a [`Message`].
macro_rules! error {
    ($kind:ident at $place:expr, $($message:tt)+) => { error!($kind, $($message)+).at($place) };
    ($kind:ident, $text:literal $($arguments:tt)*) => { error!($kind, say!(format_args!($text $($arguments)*))) };
    ($kind:ident, $message:expr $(,)?) => { $crate::error::Error::new($crate::error::ErrorKind::$kind, $message) };
}

macro_rules! bail {
    ($($error:tt)+) => { return Err(error!($($error)+)) };
}

macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        match $condition {
            true => {}
            false => bail!($($error)+),
        }
    };
}
