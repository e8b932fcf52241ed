//! The `emd` command, for the script that pip installs.

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: emd_cli::Allocator = emd_cli::Allocator;

/// Runs the command with these arguments, and gives its exit status.
#[pyfunction]
pub(crate) fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    // On Windows, only the raw command line tells which wildcards were in quotes. It starts with the
    // interpreter's own arguments, and those hold no wildcards.
    let arguments = match cfg!(windows) {
        true => wild::args_os().skip(std::env::args_os().len().saturating_sub(arguments.len())).collect(),
        false => arguments,
    };
    py.detach(|| emd_cli::run(arguments))
}
