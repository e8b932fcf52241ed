//! Parsing the command line: what `-h` shows, and the flag that a wrong one probably means.

use std::ffi::OsString;

use clap::{
    Arg, ArgMatches, Command,
    error::{ContextKind, ContextValue, ErrorKind},
};

/// The groups of options that several commands share. Together they fill several screens.
const SHARED_GROUPS: &[&str] = &["Input", "Sifting", "Method", "Spectrum", "Holospectrum"];
/// Those of their flags that most users need.
const COMMON_FLAGS: &[&str] = &[
    "column",
    "time",
    "rate",
    "missing",
    "saved",
    "imfs",
    "max-imfs",
    "method",
    "joint",
    "per",
    "min-frequency",
    "max-frequency",
    "max-modulation",
];

/// Leaves the rarer shared options of each command to `--help`.
fn with_short_help(command: Command) -> Command {
    let is_rare = |arg: &Arg| {
        arg.get_help_heading().is_some_and(|heading| SHARED_GROUPS.contains(&heading))
            && arg.get_long().is_some_and(|flag| !COMMON_FLAGS.contains(&flag))
    };
    command.mut_args(|arg| if is_rare(&arg) { arg.hide_short_help(true) } else { arg }).mut_subcommands(with_short_help)
}

/// Parses the arguments, or else exits with help or an error.
pub(crate) fn parse(command: Command, arguments: &[OsString]) -> ArgMatches {
    let mut command = with_short_help(command);
    let matches = command.try_get_matches_from_mut(arguments).unwrap_or_else(|mut error| {
        if let Some(flag) = meant_flag(&command, &error, arguments) {
            error.insert(ContextKind::SuggestedArg, ContextValue::String(format!("--{flag}")));
            // This would advise passing the flag as a value, and the usage would show clap's own guess.
            error.remove(ContextKind::Suggested);
            error.remove(ContextKind::Usage);
        }
        error.exit()
    });
    crate::recipe::remember_flags(&command, &matches);
    matches
}

/// The flag that an unknown one stands for, also if it has the name that another tool gives it.
fn meant_flag<'a>(mut command: &'a Command, error: &clap::Error, arguments: &[OsString]) -> Option<&'a str> {
    let (ErrorKind::UnknownArgument, ContextValue::String(wrong)) = (error.kind(), error.get(ContextKind::InvalidArg)?)
    else {
        return None;
    };
    for word in arguments.iter().skip(1) {
        command = command.find_subcommand(word).unwrap_or(command);
    }
    emd_core::suggestion(wrong.strip_prefix("--")?, command.get_arguments().filter_map(Arg::get_long))
}
