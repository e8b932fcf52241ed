//! Empirical Mode Decomposition (EMD) with local blending-spline envelopes.
//!
//! EMD splits a signal into intrinsic mode functions (IMFs), fastest first, and a residue.
//!
//! ```
//! let signal: Vec<f64> = (0..2000).map(|i| (0.5 * f64::from(i)).sin() + (0.05 * f64::from(i)).sin()).collect();
//!
//! let modes = emd_core::emd(&signal)?;
//!
//! let periods: Vec<_> = modes.stats().iter().filter_map(|imf| imf.mean_period()).collect();
//! assert_eq!((periods[0].round(), periods[1].round()), (13.0, 126.0));
//! let sum = modes.imfs().column(700).sum() + modes.residue()[700];
//! assert!((sum - signal[700]).abs() < 1e-14);
//! # Ok::<(), emd_core::Error>(())
//! ```
//!
//! - [`Emd`] holds the settings and the other methods, takes many channels, and starts a [`Stream`].
//! - [`WalkForward`] decomposes the latest samples at every step, for forecasts that must not see the future.
//! - [`Signal`] adds a sampling rate or uneven times, and [`GappedSignal`] missing samples.
//! - [`Hilbert`] gives instantaneous frequency and spectra, and [`Significance`] tests IMFs against noise.
//! - [`Features`] describes IMFs, [`Denoise`] cleans a signal, and [`HoloHilbert`] finds its modulations.
//! - [`Planner`] gives many epochs or files one plan, and [`TrendFit`] gives a trend with its confidence band.
//! - [`Blend`], [`extrema()`] and [`envelopes`] are the parts of a sift on their own, and [`textbook`]
//!   is the whole algorithm on one page.
//!
//! Results are the same to the bit for any number of threads, any chunking of a stream and any
//! instruction set. The environment variable `EMD_SIMD` chooses a lower one than the processor's
//! best: `avx512`, `avx2`, `sse4.2`, `sse2`, `neon` or `scalar`.

mod analysis;
mod continuation;
mod decomposition;
mod error;
mod extrema;
mod gaps;
mod image;
mod interpolant;
mod kernel;
mod measure;
mod memory;
#[doc(hidden)]
pub mod message;
mod methods;
mod mixing;
mod monitor;
mod noise;
mod options;
mod record;
mod settings;
mod sifting;
mod signal;
mod spare;
mod spelling;
mod stream;
pub mod textbook;
mod threads;
mod warning;

pub use analysis::{
    Bins, Cycle, Cycles, Denoise, Denoised, Feature, Features, Groups, Hilbert, HoloHilbert, Holospectrum, ImfFeatures,
    ImfSignificance, Instantaneous, Null, Significance, Spectrum, Transform, Trend, TrendFit, Waveform, Weight,
};
pub use decomposition::{Decomposition, ImfStats};
pub use error::{Error, Result};
pub use extrema::TurningPoints;
#[doc(hidden)]
pub use gaps::on_line;
pub use gaps::{GappedSignal, Timeline};
pub use image::{Layers, emd_image};
pub use interpolant::{Blend, EndDerivatives, Knots, Operator, Spline, SplineStream};
#[doc(hidden)]
pub use memory::check_fits;
pub use message::{Hint, Message};
#[doc(hidden)]
pub use methods::Track;
pub use methods::{Decomposer, Planner, SiftStep, WalkForward, Windows};
pub use monitor::Monitor;
pub use ndarray;
#[doc(hidden)]
pub use options::suggestion;
pub use options::{Ends, Envelope, Extrema, Method, Setting, Settings, Stop};
pub use record::{ImfRecord, Role};
pub use settings::Emd;
pub use sifting::StopReason;
pub use signal::Signal;
pub use stream::{Rows, Stream};
pub use warning::Warning;

/// Decomposes a signal with the default settings of [`Emd`].
pub fn emd<'a>(signal: impl Into<Signal<'a>>) -> Result<Decomposition> {
    Emd::new().decompose(signal)
}

/// The extrema of a signal, as sifting sees them. [`Emd::find_extrema`] takes other settings.
///
/// ```
/// let found = emd_core::extrema(&[0.0, 3.0, 3.0, 1.0, 0.0, 1.0])?;
/// assert_eq!((found.maxima(), found.minima()), (&[(1.5, 3.0)][..], &[(4.0, 0.0)][..]));
/// # Ok::<(), emd_core::Error>(())
/// ```
pub fn extrema<'a>(signal: impl Into<Signal<'a>>) -> Result<TurningPoints> {
    Emd::new().find_extrema(signal)
}

/// The envelopes of a signal and their mean, which need three extrema. [`Emd::sift_step`] takes other settings.
///
/// ```
/// let signal: Vec<f64> = (0..400).map(|i| (1.0 + f64::from(i) / 400.0) * (0.3 * f64::from(i)).sin()).collect();
/// assert!((emd_core::envelopes(&signal)?.upper()[200] - 1.5).abs() < 0.001);
/// # Ok::<(), emd_core::Error>(())
/// ```
pub fn envelopes<'a>(signal: impl Into<Signal<'a>>) -> Result<SiftStep> {
    Emd::new().sift_step(signal, 0, 0)
}
