//! IMFs by frequency: instantaneous frequency, spectra, the holospectrum, the test against noise, and
//! sums of chosen rows.

mod angle;
mod carrier;
mod crests;
mod demodulator;
mod fourier;
mod frequency_bins;
mod hilbert;
mod holospectrum;
mod instantaneous;
mod phase;
mod reconstruct;
mod red_noise;
mod resift;
mod significance;
mod spectrum;
mod uneven;

pub(crate) use demodulator::{Demodulator, Detail};
pub(crate) use fourier::{Fourier, HannWindow, white_variance};
pub use hilbert::{Bins, Hilbert, Transform, Weight};
pub use holospectrum::{HoloHilbert, Holospectrum};
pub use instantaneous::Instantaneous;
pub(crate) use phase::Oscillation;
pub(crate) use resift::plain;
pub use significance::{ImfSignificance, Null, Significance};
pub use spectrum::Spectrum;
pub(crate) use uneven::runs_between_gaps;

/// The value that has this share of the values, from 0 to below 1, before it in rising order.
fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    let rank = (values.len() as f64 * share) as usize;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
