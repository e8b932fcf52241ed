//! A module for each subcommand, with its `Args` and its `run`.

pub(crate) mod completions;
pub(crate) mod cycles;
pub(crate) mod decompose;
pub(crate) mod denoise;
pub(crate) mod features;
pub(crate) mod hilbert;
pub(crate) mod holospectrum;
pub(crate) mod image;
pub(crate) mod inspect;
pub(crate) mod interpolate;
pub(crate) mod plot;
pub(crate) mod reconstruct;
pub(crate) mod significance;
pub(crate) mod stream;
pub(crate) mod trend;

use emd_io::Recording;

use crate::message;

/// For the commands that write all channels side by side, a row a sample.
fn warn_of_mixed_rates(recording: &Recording) {
    if recording.has_mixed_rates() {
        message::warn(
            "the channels differ in rate or length, so a row may be no one time: each starts in the first row",
        );
    }
}
