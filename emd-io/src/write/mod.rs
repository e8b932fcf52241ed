//! Writing results: CSV, .npy, and files that appear whole or not at all.

pub mod csv;
mod file;
pub mod npy;
mod reserved;

use std::{
    io::{self, Write},
    path::Path,
};

use crate::{
    error::Result,
    modes::Modes,
    names::column_names,
    recording::{Labels, Recording},
    walk::Walked,
};

pub use crate::column::Column;
pub use file::{OutputFile, discard_unfinished, try_discard_unfinished};
#[doc(hidden)]
pub use reserved::Reserved;

/// How numbers are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A header line, then a line for each row. The time column comes first, as it was written.
    Csv,
    /// A NumPy array of 64-bit floats.
    Npy,
}

/// Extensions that promise something other than CSV.
const FOREIGN: [&str; 18] = [
    "xlsx", "xls", "ods", "npz", "mat", "h5", "hdf5", "nc", "parquet", "json", "wav", "edf", "bdf", "png", "svg",
    "pdf", "gz", "zip",
];

impl Format {
    /// The format that an output's extension asks for. Standard output takes CSV.
    pub fn of(path: Option<&Path>) -> Result<Self> {
        let extension = path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        ensure!(
            !FOREIGN.contains(&extension.as_str()),
            InvalidOption,
            "an output cannot be a .{extension} file: end its name with .csv or .npy"
        );
        Ok(if extension == "npy" { Self::Npy } else { Self::Csv })
    }

    /// Writes columns as a table, or as an array of this `shape`. Its last axis is the rows, and its
    /// first is the channels, which is left out if there is only one.
    pub fn write(
        self,
        out: &mut impl Write,
        time: Option<(&str, &Labels)>,
        columns: &[Column],
        shape: &[usize],
    ) -> io::Result<()> {
        match self {
            Self::Csv => csv::write_table(out, time, columns, shape.last().copied().unwrap_or(0)),
            Self::Npy => npy::write_channels(out, shape, columns),
        }
    }
}

/// Saves the decomposition of each channel, as CSV or, by its extension, as .npy.
pub fn save(path: impl AsRef<Path>, recording: &Recording, all: &[Modes]) -> Result<()> {
    let format = Format::of(Some(path.as_ref()))?;
    let mut out = OutputFile::create(Some(path.as_ref()), &[])?;
    modes(&mut out, format, recording, all)?;
    out.commit()
}

/// Writes the IMFs and the residue of each channel. In an array, channels are padded with IMFs of
/// zeros, so that the residue is the last row of all.
pub fn modes(out: &mut impl Write, format: Format, recording: &Recording, all: &[Modes]) -> io::Result<()> {
    let most = all.iter().map(|modes| modes.decomposition().imf_count()).max().unwrap_or(0);
    let zeros = vec![0.0; recording.rows()];
    let mut columns = Vec::new();
    for modes in all {
        let own = modes.decomposition();
        let imfs = if format == Format::Npy { most } else { own.imf_count() };
        let mut parts: Vec<&[f64]> =
            own.rows().into_outer_iter().map(|part| part.to_slice().expect("the rows are contiguous")).collect();
        parts.splice(own.imf_count()..own.imf_count(), (own.imf_count()..imfs).map(|_| &zeros[..own.samples()]));
        let named = column_names(modes.channel().name(), imfs).zip(parts);
        columns.extend(named.map(|(name, part)| Column::new(name, part).at_rows(modes.rows())));
    }
    format.write(out, recording.time().column(), &columns, &[all.len(), most + 1, recording.rows()])
}

/// Writes each IMF's spread over the trials of an ensemble as CSV, in the columns `NAME.imf1.spread` and so on.
/// A decomposition that kept none has no columns.
pub fn spread(out: &mut impl Write, recording: &Recording, all: &[Modes]) -> io::Result<()> {
    let mut columns = Vec::new();
    for modes in all {
        let own = modes.decomposition();
        let rows = own.spread().into_iter().flat_map(|spread| spread.into_outer_iter());
        columns.extend(column_names(modes.channel().name(), own.imf_count()).zip(rows).map(|(name, row)| {
            Column::new(name + ".spread", row.to_slice().expect("the rows are contiguous")).at_rows(modes.rows())
        }));
    }
    csv::write_table(out, recording.time().column(), &columns, recording.rows())
}

/// Writes the end of each window in the row where it ends. An array has the shape of that of [`modes`],
/// or with several lags (channels, IMFs + 1, lags, rows), newest lag first.
pub fn walked(out: &mut impl Write, format: Format, recording: &Recording, all: &[Walked]) -> io::Result<()> {
    let columns: Vec<_> = all.iter().flat_map(Walked::columns).collect();
    let lags = all.first().map_or(1, |walked| walked.lags);
    let mut shape = vec![all.len(), columns.len() / (all.len() * lags).max(1)];
    shape.extend((lags > 1).then_some(lags).into_iter().chain([recording.rows()]));
    format.write(out, recording.time().column(), &columns, &shape)
}
