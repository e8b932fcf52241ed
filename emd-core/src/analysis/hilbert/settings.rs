//! The settings of Hilbert spectral analysis.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::kernel::chosen_level;
use crate::monitor::{Monitor, Progress};
use crate::settings::setters;
use crate::spelling::spellings;
use crate::threads::Threads;

/// The most cells in a spectrum: 800 MB.
const MOST_CELLS: usize = 100_000_000;
pub(super) const TIME_BINS: usize = 512;

/// How the amplitude and phase of an IMF are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transform {
    /// The normalised Hilbert transform (Huang et al. 2009). Each IMF is divided by its envelope and
    /// continued past its ends before the transform, and a stretch where the phase would run
    /// backwards is bridged by a straight line. No frequency is negative.
    #[default]
    Normalized,
    /// The modulus and argument of the FFT's analytic signal, as SciPy's `hilbert` gives it. The
    /// frequency can be negative, and is wild near the ends.
    Analytic,
}
spellings!(Transform, "transform", Normalized = "normalized", Analytic = "analytic");

/// How frequency bins are spaced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bins {
    /// By equal ratios, as IMFs are.
    #[default]
    Log,
    /// By equal differences.
    Linear,
}
spellings!(Bins, "bins", Log = "log", Linear = "linear");

/// What a sample adds to its cell of a spectrum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weight {
    /// Its instantaneous amplitude.
    #[default]
    Amplitude,
    /// The square of that.
    Energy,
}
spellings!(Weight, "weight", Amplitude = "amplitude", Energy = "energy");

/// Settings for the [`instantaneous`](Self::instantaneous) amplitude, phase and frequency of IMFs,
/// and for their [`spectrum`](Self::spectrum). They are checked when they are used.
///
/// Any length takes n log n. Frequencies are in cycles per unit of the signal's time.
///
/// ```
/// use emd_core::{Bins, Hilbert, Signal, emd};
///
/// // A tone of 55 Hz with amplitude 3, sampled at 1 kHz.
/// let tone: Vec<f64> = (0..2000).map(|i| 3.0 * (0.3456 * f64::from(i)).sin()).collect();
/// let modes = emd(Signal::new(&tone).rate(1000.0))?;
///
/// let found = Hilbert::new().instantaneous(&modes)?;
/// assert!(found.frequency().row(0).iter().all(|hertz| (hertz - 55.0).abs() < 0.1));
///
/// let spectrum = Hilbert::new().bins(Bins::Linear).frequency_bins(50).spectrum(&modes)?;
/// assert_eq!(spectrum.frequencies()[5], 55.0);
/// assert!((spectrum.marginal()[5] - 3.0).abs() < 0.01);
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Hilbert {
    pub(super) transform: Transform,
    pub(super) bins: Bins,
    pub(super) weight: Weight,
    pub(super) smoothing: f64,
    pub(super) frequency_bins: usize,
    pub(super) time_bins: Option<usize>,
    pub(super) min_frequency: Option<f64>,
    pub(super) max_frequency: Option<f64>,
    pub(super) time_range: Option<(f64, f64)>,
    pub(crate) threads: Threads,
    pub(crate) progress: Progress,
}

impl Default for Hilbert {
    fn default() -> Self {
        Self {
            transform: Transform::default(),
            bins: Bins::default(),
            weight: Weight::default(),
            smoothing: 2.0,
            frequency_bins: 256,
            time_bins: None,
            min_frequency: None,
            max_frequency: None,
            time_range: None,
            threads: Threads::default(),
            progress: Progress::default(),
        }
    }
}

impl Hilbert {
    /// The defaults: the normalised transform, and amplitude in logarithmic bins.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// How amplitude and phase are found.
        transform(Transform);
        /// The spacing of a spectrum's frequency bins.
        bins(Bins);
        /// What a spectrum sums.
        weight(Weight);
        /// The number of an IMF's own cycles over which a spectrum averages its frequency, or 0 for none.
        ///
        /// The default is 2. What leaks in from an octave above or below makes the frequency swing with
        /// a period of one or two cycles, which would split each line of the spectrum in two.
        smoothing(f64);
        /// The number of frequency bins. The default is 256.
        frequency_bins(usize);
        /// The number of time bins. The default is 512, or one for each sample if that is fewer.
        time_bins(usize) => time_bins = Some;
        /// A spectrum's lowest edge, below which samples are left out. The default is zero for linear
        /// bins, and one cycle in the whole record for logarithmic ones.
        min_frequency(f64) => min_frequency = Some;
        /// A spectrum's highest edge, above which samples are left out. The default is half the
        /// sampling rate, at the median step if times are uneven.
        max_frequency(f64) => max_frequency = Some;
    }

    /// The outer edges of the time bins, by default half a step beyond the ends of the record. Even
    /// times count from zero. The whole record is still transformed, so this makes no new ends.
    pub fn time_range(self, from: f64, to: f64) -> Self {
        Self { time_range: Some((from, to)), ..self }
    }

    /// Works on a pool of this many threads, as [`Emd::threads`](crate::Emd::threads) does.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Threads::exactly(threads), ..self }
    }

    /// Reports progress to a monitor, which can also cancel between IMFs.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { progress: Progress::to(monitor), ..self }
    }

    /// Checks the settings without a decomposition. A spectrum has at most 1e8 cells.
    pub fn validate(&self) -> Result<()> {
        let require = |holds: bool, option, reason| if holds { Ok(()) } else { Err(Error::option(option, reason)) };
        let usable = self.smoothing == 0.0 || (0.1..=1000.0).contains(&self.smoothing);
        require(usable, "smoothing", "it must be from 0.1 to 1000 cycles, or 0 for none")?;
        let time_bins = self.time_bins.unwrap_or(TIME_BINS);
        require(self.frequency_bins > 0, "frequency_bins", "there must be at least 1")?;
        require(time_bins > 0, "time_bins", "there must be at least 1")?;
        let fits = self.frequency_bins.saturating_mul(time_bins) <= MOST_CELLS;
        let larger = if time_bins > self.frequency_bins { "time_bins" } else { "frequency_bins" };
        require(fits, larger, "frequency bins times time bins must be at most 1e8")?;
        let rising = self.time_range.is_none_or(|(from, to)| from < to && (to - from).is_finite());
        require(rising, "time_range", "it must run from a finite time to a later one")?;
        let (low, high) = (self.min_frequency, self.max_frequency);
        let usable = |low: f64| low.is_normal() && low > 0.0 || low == 0.0 && self.bins == Bins::Linear;
        require(low.is_none_or(usable), "min_frequency", "it must be a positive number, or zero with linear bins")?;
        let usable = |high: f64| high.is_normal() && high > low.unwrap_or(0.0);
        require(high.is_none_or(usable), "max_frequency", "it must be a positive number above the lowest frequency")?;
        self.threads.check()?;
        chosen_level().map(drop)
    }
}
