//! Hilbert spectral analysis: instantaneous amplitude and frequency, and the spectra that are made of them.

mod angle;
mod carrier;
mod crests;
mod demodulator;
mod frequency_bins;
mod holospectrum;
mod instantaneous;
mod modulation;
mod phase;
mod settings;
mod spectrum;
mod uneven;

pub(crate) use demodulator::{Demodulator, Detail};
pub use holospectrum::{HoloHilbert, Holospectrum};
pub use instantaneous::Instantaneous;
pub(crate) use phase::Oscillation;
pub use settings::{Bins, Hilbert, Transform, Weight};
pub use spectrum::Spectrum;
pub(crate) use uneven::runs_between_gaps;
