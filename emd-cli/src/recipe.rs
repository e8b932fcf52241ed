//! The `emd reconstruct` command that an interactive page shows for a sum of IMFs.

use std::{path::Path, sync::OnceLock};

use clap::{ArgAction, ArgMatches, Command, parser::ValueSource};
use emd_core::{Emd, Method};

/// The groups of options that decide which IMFs a file gives.
const DECIDING_GROUPS: &[&str] = &["Input", "Sifting", "Method"];

/// Each of their flags that was given, as it is typed in a shell.
static FLAGS: OnceLock<Vec<String>> = OnceLock::new();

/// A word as a POSIX shell takes it literally.
fn word(text: &str) -> String {
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "._+-/:,=".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn with_value(flag: &str, value: &str) -> String {
    let is_glued = value.starts_with('-') || ["true", "false"].contains(&value);
    format!("--{flag}{}{}", if is_glued { '=' } else { ' ' }, word(value))
}

pub(crate) fn remember_flags(command: &Command, matches: &ArgMatches) {
    if let Some((command, matches)) =
        matches.subcommand().and_then(|(name, own)| Some((command.find_subcommand(name)?, own)))
    {
        return remember_flags(command, matches);
    }
    let mut flags = Vec::new();
    for arg in command
        .get_arguments()
        .filter(|arg| arg.get_help_heading().is_some_and(|group| DECIDING_GROUPS.contains(&group)))
    {
        let id = arg.get_id().as_str();
        let Some(flag) = arg.get_long().filter(|_| matches.value_source(id) == Some(ValueSource::CommandLine)) else {
            continue;
        };
        for values in matches.get_raw_occurrences(id).into_iter().flatten() {
            let value = values.map(|value| value.to_string_lossy()).collect::<Vec<_>>().join(",");
            flags.push(if matches!(arg.get_action(), ArgAction::SetTrue) {
                format!("--{flag}")
            } else {
                with_value(flag, &value)
            });
        }
    }
    let _ = FLAGS.set(flags);
}

/// A file that gives the IMFs again.
pub(crate) struct Source<'a> {
    path: &'a Path,
    flags: Vec<String>,
    /// Whether a channel has the same IMFs without the others.
    is_separable: bool,
}

impl<'a> Source<'a> {
    /// The input, with the flags of this run.
    pub(crate) fn input(path: &'a Path, emd: &Emd) -> Self {
        // The noise of an ensemble depends on a channel's place among the others.
        let is_alone = |method| emd.clone().method(method).settings() == emd.settings();
        let is_separable =
            [Method::Emd, Method::Auto, Method::Fine].into_iter().any(is_alone) && !emd.options().joint();
        Self { path, flags: FLAGS.get().cloned().unwrap_or_default(), is_separable }
    }

    /// The IMFs as they were saved, for a run that `emd reconstruct` cannot repeat.
    pub(crate) fn saved(path: &'a Path) -> Self {
        let is_array = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
        Self { path, flags: Vec::from_iter(is_array.then(|| "--saved".into())), is_separable: !is_array }
    }

    /// The command for a channel, but for `--keep`.
    pub(crate) fn command(&self, channel: &str, has_others: bool) -> String {
        // A number would be taken for a position.
        let picks = has_others && self.is_separable && channel.parse::<usize>().is_err();
        let flags = self.flags.iter().filter(|flag| !picks || !flag.starts_with("--column")).cloned();
        let start = ["emd reconstruct".into(), word(&self.path.to_string_lossy())];
        start.into_iter().chain(flags).chain(picks.then(|| with_value("column", channel))).collect::<Vec<_>>().join(" ")
    }
}
