//! The formats. Each is a module with a [`Format`], and a line in [`FORMATS`].

mod archive;
pub(crate) mod binary;
mod edf;
mod foreign;
mod long_double;
pub(crate) mod matlab;
pub(crate) mod npy;
mod octave;
pub(crate) mod variables;
mod wav;
pub(crate) mod wfdb;
mod workbook;

use crate::{
    error::Result,
    input::Input,
    options::ReadOptions,
    recording::Recording,
    text::{Purpose, TextTable},
};

/// A kind of file other than a text table.
pub(crate) struct Format {
    /// Whether a file is of this kind, mostly by its first bytes.
    pub(crate) recognises: fn(&Input) -> bool,
    /// Reads the chosen channels, with NaN for missing samples.
    pub(crate) read: fn(Input, &ReadOptions) -> Result<Recording>,
}

/// In the order in which they are tried. What is none of them is text.
const FORMATS: &[Format] = &[
    npy::FORMAT,
    wav::FORMAT,
    edf::FORMAT,
    wfdb::FORMAT,
    matlab::FORMAT,
    octave::FORMAT,
    archive::FORMAT,
    workbook::FORMAT,
    foreign::FORMAT,
];

fn find(input: &Input) -> Option<&'static Format> {
    FORMATS.iter().find(|format| (format.recognises)(input))
}

pub(crate) fn is_text(input: &Input) -> bool {
    find(input).is_none()
}

pub(crate) fn read(input: Input, options: &ReadOptions) -> Result<Recording> {
    match find(&input) {
        Some(format) => (format.read)(input, options),
        None => {
            options.refuse_sheet()?;
            TextTable::read(input, options, Purpose::Signals)?.into_recording(options)
        }
    }
}
