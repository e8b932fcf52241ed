//! From errors to messages and exit codes.

use std::{fmt, io};

use crate::message;
pub(crate) use crate::message::flag;

#[derive(Debug)]
struct Usage(String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// An error in the command line rather than in the data. It exits with 2.
pub(crate) fn usage(text: impl Into<String>) -> anyhow::Error {
    Usage(text.into()).into()
}

/// Prints the error, unless it is only a closed pipe, and gives the exit code. An option that the
/// core refuses is bad usage, and is named by its flag.
pub(crate) fn report(error: &anyhow::Error) -> u8 {
    let closed_pipe = error
        .chain()
        .filter_map(|cause| {
            cause.downcast_ref::<io::Error>().or_else(|| cause.downcast_ref::<emd_io::Error>()?.io_error())
        })
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe);
    if closed_pipe {
        return 0;
    }
    let (text, bad_usage) = describe(error);
    message::error(text);
    if bad_usage { 2 } else { 1 }
}

/// The error's text, and whether it is bad usage.
pub(crate) fn describe(error: &anyhow::Error) -> (String, bool) {
    let mut bad_usage = false;
    let causes = error.chain().map(|cause| {
        let own = cause.downcast_ref::<emd_io::Error>();
        let core = cause.downcast_ref().or_else(|| own?.core_error());
        bad_usage |= cause.is::<Usage>()
            || own.is_some_and(|error| error.kind() == emd_io::ErrorKind::InvalidOption)
            || matches!(core, Some(emd_core::Error::InvalidOption { .. }));
        match (core, own) {
            (_, Some(error)) => message::with_flags(error.message()),
            (Some(error), _) => message::with_flags(&error.message()),
            _ => cause.to_string(),
        }
    });
    let text = causes.collect::<Vec<_>>().join(": ");
    (text, bad_usage)
}
