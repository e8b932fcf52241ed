//! The one error type of the crate.

use crate::message::{Message, option};
use crate::say;

/// What every fallible function of this crate returns.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Indexes count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input holds NaN or an infinity.
    #[error("the {what} at index {index} is {value}, but every {what} must be finite")]
    #[non_exhaustive]
    NotFinite {
        /// The kind of number, such as `"sample"` or `"time"`.
        what: &'static str,
        /// Its place in the input.
        index: usize,
        /// The number found.
        value: f64,
    },
    /// Times or sites do not increase strictly.
    #[error("the {what} at index {index} is {value}, which is not after the one before it, {previous}")]
    #[non_exhaustive]
    UnorderedTimes {
        /// `"time"` or `"site"`.
        what: &'static str,
        /// The place of the first one out of order.
        index: usize,
        /// The one before it.
        previous: f64,
        /// The one out of order.
        value: f64,
    },
    /// A finite number is outside the range that the call can take.
    #[error("the {what} at index {index} is {value:?}, {reason}")]
    #[non_exhaustive]
    OutOfRange {
        /// The kind of number.
        what: &'static str,
        /// Its place in the input.
        index: usize,
        /// The number found.
        value: f64,
        /// The limit that it breaks.
        reason: String,
    },
    /// Two inputs that belong together differ in length.
    #[error("expected {expected} {what}, but got {actual}")]
    #[non_exhaustive]
    LengthMismatch {
        /// What was counted.
        what: &'static str,
        /// The length needed.
        expected: usize,
        /// The length found.
        actual: usize,
    },
    /// There is too little input.
    #[error("too few {what}: got {actual}, but need at least {needed}")]
    #[non_exhaustive]
    TooFew {
        /// What was counted.
        what: &'static str,
        /// The least number that works.
        needed: usize,
        /// The number found.
        actual: usize,
    },
    /// An option is out of range, or does not go with another.
    #[error("invalid {option}: {reason}{hint}")]
    #[non_exhaustive]
    InvalidOption {
        /// The name of the option's setter.
        option: &'static str,
        /// What is wrong, and what would be right.
        reason: String,
        /// The end of that sentence, if it names other options. Each front end spells them in its own way.
        hint: Message,
    },
    /// A sample is missing between two others, and the method needs them all.
    #[error("the sample at index {index} is missing, and {hint}")]
    #[non_exhaustive]
    Gap {
        /// The place of the missing sample.
        index: usize,
        /// The method that needs it, and the way out.
        hint: Message,
    },
    /// The method takes the channels together, but at no time do they all have a sample.
    #[error("{hint}")]
    #[non_exhaustive]
    NoSharedSamples {
        /// The method, and the way out.
        hint: Message,
    },
    /// One of several channels failed.
    #[error("in the channel at index {channel}: {source}")]
    #[non_exhaustive]
    Channel {
        /// The channel's place in the input.
        channel: usize,
        /// Its error.
        source: Box<Error>,
    },
    /// The work would not fit in memory, so it was not started.
    #[error("this needs about {} MB of memory, but there are only {} MB: {advice}", needed / 1_000_000, available / 1_000_000)]
    #[non_exhaustive]
    TooLarge {
        /// The bytes needed.
        needed: u64,
        /// The bytes that the machine offers.
        available: u64,
        /// How to need less.
        advice: &'static str,
    },
    /// A result is too large for a 64-bit float.
    #[error("the result overflows 64-bit floats at index {index}: scale the input down, or lower the order")]
    #[non_exhaustive]
    Overflow {
        /// The first place where it does.
        index: usize,
    },
    /// The work was cancelled through its [`Monitor`](crate::Monitor).
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn option(option: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidOption { option, reason: reason.into(), hint: Message::default() }
    }

    /// Ends the reason of an invalid option with words that name other options.
    pub(crate) fn with_hint(mut self, words: Message) -> Self {
        if let Self::InvalidOption { hint, .. } = &mut self {
            *hint = words;
        }
        self
    }

    /// The text, with the options that it names as hints for a front end to spell.
    #[must_use]
    pub fn message(&self) -> Message {
        match self {
            // Setters are in lower case, so this is a variable.
            Self::InvalidOption { option: name, reason, .. } if name.starts_with("EMD_") => {
                say!("invalid environment variable {name}: {reason}")
            }
            Self::InvalidOption { option: name, reason, hint } => {
                say!("invalid ", option(name), ": {reason}", hint.clone())
            }
            Self::Gap { index, hint } => say!("the sample at index {index} is missing, and ", hint.clone()),
            Self::NoSharedSamples { hint } => hint.clone(),
            Self::Channel { channel, source } => say!("in the channel at index {channel}: ", source.message()),
            other => say!("{other}"),
        }
    }

    /// Counts the sample that the error is about in another way, such as by the rows of a table.
    pub(crate) fn renumbered(mut self, number: impl FnOnce(usize) -> usize) -> Self {
        if let Self::NotFinite { index, .. }
        | Self::UnorderedTimes { index, .. }
        | Self::OutOfRange { index, .. }
        | Self::Overflow { index } = &mut self
        {
            *index = number(*index);
        }
        self
    }

    /// Names the channel, unless the error is about the run as a whole.
    pub(crate) fn in_channel(self, channel: usize) -> Self {
        match self {
            Self::Cancelled | Self::TooLarge { .. } | Self::InvalidOption { .. } => self,
            _ => Self::Channel { channel, source: Box::new(self) },
        }
    }
}

/// Checks that all `values` are finite. The first of them has the index `first`.
pub(crate) fn check_finite(what: &'static str, first: usize, values: impl IntoIterator<Item = f64>) -> Result<()> {
    match (first..).zip(values).find(|(_, value)| !value.is_finite()) {
        Some((index, value)) => Err(Error::NotFinite { what, index, value }),
        None => Ok(()),
    }
}

/// Checks that `times` are finite and increase strictly from `previous`.
pub(crate) fn check_increasing(
    what: &'static str,
    first: usize,
    mut previous: f64,
    times: impl IntoIterator<Item = f64>,
) -> Result<()> {
    for (index, value) in (first..).zip(times) {
        check_finite(what, index, [value])?;
        if value <= previous {
            return Err(Error::UnorderedTimes { what, index, previous, value });
        }
        previous = value;
    }
    Ok(())
}

pub(crate) fn check_length(what: &'static str, expected: usize, actual: usize) -> Result<()> {
    if expected == actual { Ok(()) } else { Err(Error::LengthMismatch { what, expected, actual }) }
}

pub(crate) fn check_enough(what: &'static str, needed: usize, actual: usize) -> Result<()> {
    if actual >= needed { Ok(()) } else { Err(Error::TooFew { what, needed, actual }) }
}

/// Checks that a computed row holds no NaN or infinity.
pub(crate) fn check_result(row: &[f64]) -> Result<()> {
    match row.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::Overflow { index }),
        None => Ok(()),
    }
}
