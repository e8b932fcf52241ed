//! The `emd` command. The library beside this file is all of it, so that the Python package can hold it too.

#[global_allocator]
static ALLOCATOR: emd_cli::Allocator = emd_cli::Allocator;

fn main() -> std::process::ExitCode {
    // The shells of Windows leave it to a program to expand `*.csv`.
    emd_cli::run(wild::args_os()).into()
}
