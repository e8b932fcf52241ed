//! The `emd` command. Data runs one way: from `emd_io` through the core, and back to `emd_io` or to a plot.
//!
//! This library serves the binary and the Python package. It is not a stable interface.

mod analysis;
mod batch;
mod commands;
mod failure;
mod input;
mod interrupt;
mod memory;
mod message;
mod modes;
mod options;
mod plot;
mod progress;
mod recipe;
mod report;
mod usage;
mod walk;

use std::{ffi::OsString, io::Write};

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

#[doc(hidden)]
pub use crate::memory::Allocator;

const EXAMPLES: &str = "\
Examples:
  emd decompose signal.csv -o imfs.csv --plot imfs.png
  emd inspect signal.csv
  sensor | emd stream --imfs 4

`emd COMMAND -h` has the main options and examples of a command, and `--help` has all options.
Exit status: 0 on success, 1 for bad data or I/O, 2 for bad usage.";

/// Empirical Mode Decomposition with local spline envelopes
#[derive(Parser)]
#[command(name = "emd", bin_name = "emd", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print only warnings and errors on standard error
    #[arg(short, long, global = true, display_order = 900)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Decompose(Box<commands::decompose::Args>),
    Plot(Box<commands::plot::Args>),
    Hilbert(Box<commands::hilbert::Args>),
    Significance(Box<commands::significance::Args>),
    Reconstruct(Box<commands::reconstruct::Args>),
    Trend(Box<commands::trend::Args>),
    Features(Box<commands::features::Args>),
    Denoise(Box<commands::denoise::Args>),
    Cycles(Box<commands::cycles::Args>),
    Holospectrum(Box<commands::holospectrum::Args>),
    Image(Box<commands::image::Args>),
    Stream(Box<commands::stream::Args>),
    Interpolate(commands::interpolate::Args),
    Inspect(commands::inspect::Args),
    Completions(commands::completions::Args),
}

/// Runs the command with these arguments, of which the first is its name, and gives the exit status.
/// It takes over the process: it handles signals, and may exit.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    memory::refuse_with_a_message();
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let cli = Cli::from_arg_matches(&usage::parse(Cli::command(), &arguments)).unwrap_or_else(|error| error.exit());
    message::set_quiet(cli.quiet);
    interrupt::watch();
    #[cfg(unix)]
    if let Err(error) = memory::fit_threads() {
        return failure::report(&error);
    }
    let outcome = match cli.command {
        Command::Decompose(args) => commands::decompose::run(&args),
        Command::Plot(args) => commands::plot::run(&args),
        Command::Hilbert(args) => commands::hilbert::run(&args),
        Command::Significance(args) => commands::significance::run(&args),
        Command::Reconstruct(args) => commands::reconstruct::run(&args),
        Command::Trend(args) => commands::trend::run(&args),
        Command::Features(args) => commands::features::run(&args),
        Command::Denoise(args) => commands::denoise::run(&args),
        Command::Cycles(args) => commands::cycles::run(&args),
        Command::Holospectrum(args) => commands::holospectrum::run(&args),
        Command::Image(args) => commands::image::run(&args),
        Command::Stream(args) => commands::stream::run(&args),
        Command::Interpolate(args) => commands::interpolate::run(&args),
        Command::Inspect(args) => commands::inspect::run(&args),
        Command::Completions(args) => commands::completions::run(&args, Cli::command()),
    };
    // Inside Python, no Rust runtime does this at the exit.
    let _ = std::io::stdout().flush();
    outcome.map_or_else(|error| failure::report(&error), |()| 0)
}
