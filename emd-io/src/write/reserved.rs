//! The files of a run over many inputs, none of which an output may replace.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use super::file::identity;
use crate::{
    error::{Error, Result},
    formats::wfdb,
};

/// The inputs of a run, and its outputs so far. It serves the command, and may change in any release.
#[derive(Debug)]
pub struct Reserved(Mutex<HashMap<PathBuf, Use>>);

#[derive(Clone, Copy, Debug)]
enum Use {
    Input,
    Output,
}

impl Reserved {
    /// Reserves the inputs, with the other files of any WFDB record among them.
    #[must_use]
    pub fn new(inputs: &[PathBuf]) -> Self {
        let files = inputs.iter().flat_map(|input| wfdb::record_files(input).into_iter().chain([input.clone()]));
        Self(Mutex::new(files.filter_map(|file| Some((identity(&file).ok()?, Use::Input))).collect()))
    }

    /// Reserves an output, unless it is an input or another output, by whatever name. Its folder must exist.
    pub fn add_output(&self, path: &Path) -> Result<()> {
        let name = path.display();
        let own = identity(path).map_err(|error| Error::from(error).context(format_args!("cannot write {name}")))?;
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match files.get(&own) {
            Some(Use::Input) => {
                bail!(InvalidOption, "{name} is an input, which is never overwritten: choose another output")
            }
            Some(Use::Output) => bail!(InvalidOption, "{name} is named for two outputs"),
            None => files.insert(own, Use::Output),
        };
        Ok(())
    }
}
