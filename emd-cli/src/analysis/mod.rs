//! What the commands that work on IMFs share: where the IMFs come from, windows of time, spectra and tables.

mod band;
mod cycles;
mod holospectra;
mod part;
mod spectra;
mod tidy_table;
mod window;

use std::{
    ops::Deref,
    path::{Path, PathBuf},
};

use anyhow::Result;
use emd_core::{Decomposition, Emd, say};
use emd_io::{Modes, Recording, write::OutputFile};

use crate::{
    failure::flag,
    input, message, modes,
    options::{InputOptions, SiftingOptions},
};

pub(crate) use band::Band;
pub(crate) use cycles::CycleOptions;
pub(crate) use holospectra::HoloOptions;
pub(crate) use part::{Part, chosen_rows};
pub(crate) use spectra::{HilbertOptions, Spectra};
pub(crate) use tidy_table::{Cells, TidyTable};
pub(crate) use window::TimeWindow;

/// An error of the core, with the name of its channel in place of the index.
pub(crate) fn in_channel(error: emd_core::Error, all: &[Modes]) -> anyhow::Error {
    let emd_core::Error::Channel { channel, source, .. } = error else { return error.into() };
    anyhow::Error::new(*source).context(format!("cannot analyse {}", message::quoted(all[channel].channel().name())))
}

/// A file, and how to get IMFs from it.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct ImfInput {
    /// Signals in any format that `emd decompose` reads, or the IMFs that it wrote; `-` is standard input
    #[arg(help_heading = None)]
    input: PathBuf,

    #[command(flatten)]
    options: ImfOptions,
}

/// How to get IMFs from any file.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct ImfOptions {
    /// The input is a saved decomposition; a .npy file needs this, while CSV shows it by its names
    #[arg(long, help_heading = "Input")]
    saved: bool,

    #[command(flatten)]
    reading: InputOptions,

    #[command(flatten)]
    pub(crate) sifting: SiftingOptions,
}

impl Deref for ImfInput {
    type Target = ImfOptions;

    fn deref(&self) -> &ImfOptions {
        &self.options
    }
}

/// The decomposition of each channel, if the file held them.
pub(crate) type Saved = Option<Vec<Decomposition>>;

impl ImfInput {
    pub(crate) fn path(&self) -> &Path {
        &self.input
    }

    /// An output that is not the input.
    pub(crate) fn output(&self, path: Option<&Path>) -> Result<OutputFile> {
        Ok(OutputFile::create(path, &[&self.input])?)
    }

    pub(crate) fn read(&self) -> Result<(Recording, Saved)> {
        self.read_file(&self.input)
    }

    /// Reads for a command that has no use for the sifting options once it has IMFs.
    pub(crate) fn read_for_imfs(&self, emd: &Emd) -> Result<(Recording, Saved)> {
        self.read_file_for_imfs(&self.input, emd)
    }
}

impl ImfOptions {
    pub(crate) fn validate(&self) -> Result<()> {
        self.reading.for_run(self.sifting.causal).map(drop)
    }

    pub(crate) fn read_file(&self, path: &Path) -> Result<(Recording, Saved)> {
        let options = self.reading.for_run(self.sifting.causal)?;
        input::prompt(path);
        let (recording, saved) = emd_io::read_saved(path, &options, self.saved)?;
        input::tell(&recording);
        Ok((recording, saved))
    }

    pub(crate) fn read_file_for_imfs(&self, path: &Path, emd: &Emd) -> Result<(Recording, Saved)> {
        let (recording, saved) = self.read_file(path)?;
        let (given, defaults) = (emd.settings(), Emd::new().settings());
        let changed = given.iter().filter(|setting| !defaults.contains(setting)).map(|(name, _)| flag(name));
        if let (Some(_), Some(first)) = (&saved, changed.min_by_key(|name| name != "--method")) {
            message::warn(format_args!("the IMFs are saved, so sifting options such as {first} have no effect"));
        }
        Ok((recording, saved))
    }

    /// The IMFs of each channel: the saved ones, or else those that `emd` finds.
    pub(crate) fn modes<'a>(&self, recording: &'a Recording, saved: Saved, emd: &Emd) -> Result<Vec<Modes<'a>>> {
        let Some(saved) = saved else { return modes::decompose(recording, emd) };
        recording.channels().iter().zip(saved).map(|(channel, rows)| Ok(Modes::new(channel, rows)?)).collect()
    }
}

/// Warns of the channels in which two IMFs share an oscillation, and of what `follows` from that.
pub(crate) fn warn_of_mixing(all: &[Modes], follows: &str) {
    let mixed: Vec<_> = all.iter().filter(|modes| modes.decomposition().mode_mixing().is_some()).collect();
    if let Some(first) = mixed.first() {
        let names = crate::message::list(mixed.iter().map(|modes| crate::message::quoted(modes.channel().name())));
        let cure = first.decomposition().mixing_cure().map(|cure| say!("; ", cure, " may part them"));
        crate::message::tell(
            &[],
            &[say!("two IMFs of {names} share an oscillation, {follows}", cure.unwrap_or_default())],
        );
    }
}
