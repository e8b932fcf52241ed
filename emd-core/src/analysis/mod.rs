//! What is computed from IMFs, grouped by the question that it answers.

mod beats;
mod cycles;
mod features;
pub(crate) mod fourier;
mod harmonics;
pub(crate) mod hilbert;
mod noise;
mod resift;
mod sums;
mod trend;

pub use cycles::{Cycle, Cycles, Waveform};
pub use features::{Feature, Features, ImfFeatures};
pub use hilbert::{Bins, Hilbert, HoloHilbert, Holospectrum, Instantaneous, Spectrum, Transform, Weight};
pub use noise::{Denoise, Denoised, ImfSignificance, Null, Significance};
pub use sums::Groups;
pub use trend::{Trend, TrendFit};

/// The value that has this share of the values, from 0 to below 1, before it in rising order.
fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    let rank = (values.len() as f64 * share) as usize;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
