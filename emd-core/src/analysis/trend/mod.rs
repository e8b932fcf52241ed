//! The trend of a record, its slope, and a confidence band from surrogates.

mod surrogates;

use ndarray::{Array1, ArrayView1};
use rayon::prelude::*;

use super::quantile;
use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_enough, check_result};
use crate::measure::{peak, unit_scale};
use crate::options::Method;
use crate::settings::{Emd, setters};
use crate::signal::Signal;
use surrogates::Surrogates;

/// Streams of noise are numbered from here, far from those of ensembles and of the test against noise.
const FIRST_STREAM: u64 = 3 << 62;
/// Fewer samples say nothing about their own autocorrelation.
const MIN_SAMPLES: usize = 16;
/// A trend with shorter periods than this many samples takes half of the spectrum.
const MIN_PERIOD: f64 = 4.0;
/// By default, what repeats less often than this in the record is trend, since it cannot be told from one.
const USUAL_CYCLES: f64 = 2.0;
/// IMFs are not cut sharply, so a trend takes from frequencies up to this many times its limit.
const LEAK: f64 = 1.5;
/// The shape of the errors' distribution is read at no more than this many samples.
const SHAPE_POINTS: usize = 256;

/// Settings for a [`Trend`]. They are checked when they are used.
///
/// The trend is the residue plus the slow IMFs. For its band, surrogates are made of that trend and of noise with
/// the autocorrelation of the rest. They are decomposed as the record was, and their errors give the width.
///
/// ```
/// use emd_core::{Emd, TrendFit};
///
/// let hiss = |i: usize| ((i * i * i) as f64).sin();
/// let signal: Vec<f64> = (0..500).map(|i| 0.01 * i as f64 + hiss(i)).collect();
/// let trend = TrendFit::new().runs(50).estimate(&Emd::new(), &signal)?;
///
/// assert!((trend.values()[250] - 2.5).abs() < 0.2 && trend.high()[250] - trend.low()[250] < 0.5);
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct TrendFit {
    slower_than: Option<f64>,
    level: f64,
    runs: usize,
    method: Option<Method>,
}

impl Default for TrendFit {
    fn default() -> Self {
        Self::new()
    }
}

/// The result of [`TrendFit::estimate`], with a value for each sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Trend {
    values: Array1<f64>,
    low: Array1<f64>,
    high: Array1<f64>,
    slope: Array1<f64>,
    slower_than: f64,
    level: f64,
}

impl Trend {
    /// The residue plus the slow IMFs.
    #[must_use]
    pub fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    /// The lower edge of the band. It holds at each sample on its own, and not for the whole curve at once.
    #[must_use]
    pub fn low(&self) -> ArrayView1<'_, f64> {
        self.low.view()
    }

    /// Its upper edge.
    #[must_use]
    pub fn high(&self) -> ArrayView1<'_, f64> {
        self.high.view()
    }

    /// The trend's change per unit of time.
    #[must_use]
    pub fn slope(&self) -> ArrayView1<'_, f64> {
        self.slope.view()
    }

    /// The period that its IMFs exceed, in units of time.
    #[must_use]
    pub fn slower_than(&self) -> f64 {
        self.slower_than
    }

    /// The confidence level of the band.
    #[must_use]
    pub fn level(&self) -> f64 {
        self.level
    }
}

impl TrendFit {
    /// The IMFs with fewer than two cycles in the record, and a 95% band from 200 surrogates.
    pub fn new() -> Self {
        Self { slower_than: None, level: 0.95, runs: 200, method: None }
    }

    setters! {
        /// Takes the IMFs whose mean period is longer than this, in units of time. The default is half the record.
        slower_than(f64) => slower_than = Some;
        /// The chance that the band covers the true trend at a sample.
        level(f64);
        /// The number of surrogates to decompose.
        runs(usize);
        /// The method that finds the IMFs. The default is that of the settings, but [`Method::Auto`] stands in for
        /// plain and multivariate EMD, whose residues bend at the ends, and for VMD, whose residue is no trend.
        method(Method) => method = Some;
    }

    /// Checks the settings without a decomposition.
    pub fn validate(&self) -> Result<()> {
        if let Some(period) = self.slower_than.filter(|period| period.is_nan() || *period <= 0.0) {
            return Err(Error::option("slower_than", format!("{period} is not a positive period")));
        }
        if !(0.5..=0.999).contains(&self.level) {
            return Err(Error::option("level", format!("{} is not from 0.5 to 0.999", self.level)));
        }
        if self.method == Some(Method::Vmd) {
            return Err(Error::option("method", "what vmd leaves is noise, and no trend: use a method that sifts"));
        }
        let least = (1.0 / (1.0 - self.level) - 1e-9).ceil().max(20.0) as usize;
        if !(least..=1_000_000).contains(&self.runs) {
            let reason = format!("a level of {} takes from {least} to 1000000, not {}", self.level, self.runs);
            return Err(Error::option("runs", reason));
        }
        Ok(())
    }

    /// The trend of a signal of at least 16 samples. The `settings` say how to sift, and give the seed, the threads
    /// and the monitor. All IMFs are taken, from the whole record, whatever those say of their number.
    pub fn estimate<'a>(&self, settings: &Emd, signal: impl Into<Signal<'a>>) -> Result<Trend> {
        let sifting = self.sifting(settings)?;
        settings.plan(self.runs);
        self.of_signal(settings, &sifting, signal.into())
    }

    /// The trends of several channels. Each has the bits that it has alone.
    pub fn estimate_channels<'a>(
        &self,
        settings: &Emd,
        signals: impl IntoIterator<Item: Into<Signal<'a>>>,
    ) -> Result<Vec<Trend>> {
        let (sifting, signals) = (self.sifting(settings)?, Vec::from_iter(signals));
        settings.plan(signals.len() * self.runs);
        let of_channel = |(channel, signal): (usize, _)| {
            self.of_signal(settings, &sifting, Into::into(signal)).map_err(|error| error.in_channel(channel))
        };
        signals.into_iter().enumerate().map(of_channel).collect()
    }

    /// The checked settings of the record and of its surrogates.
    fn sifting(&self, settings: &Emd) -> Result<Emd> {
        self.validate()?;
        let usual = match settings.settings.method() {
            Method::Emd | Method::Memd | Method::Vmd => Method::Auto,
            other => other,
        };
        let mut sifting = settings.unmonitored().method(self.method.unwrap_or(usual));
        let own = &mut sifting.settings;
        (own.imfs, own.max_imfs, own.causal, own.joint, own.spread) = (None, None, None, None, None);
        sifting.validate().map(|()| sifting)
    }

    fn of_signal(&self, settings: &Emd, sifting: &Emd, signal: Signal) -> Result<Trend> {
        let modes = sifting.decompose(signal)?;
        let samples = modes.samples();
        check_enough("samples for a trend's band", MIN_SAMPLES, samples)?;
        let span = time_of(&modes, samples - 1) - time_of(&modes, 0);
        let period = self.slower_than.unwrap_or(span / USUAL_CYCLES);
        if period < MIN_PERIOD * span / (samples - 1) as f64 {
            let reason = format!("it is less than {MIN_PERIOD} samples, which leaves no noise to judge the trend by");
            return Err(Error::option("slower_than", reason));
        }
        let values = modes.sum_of(slow_rows(&modes, period))?;
        let rest = modes.sum_without(slow_rows(&modes, period))?.to_vec();
        let surrogates = Surrogates::new(&rest, LEAK * (span / period).max(USUAL_CYCLES));
        let errors_of_run = |run: usize| -> Result<Array1<f64>> {
            let (mut surrogate, rank) = (values.to_vec(), (run as f64 + 0.5) / self.runs as f64);
            surrogates.add(settings.settings.seed(), FIRST_STREAM + run as u64, rank, &mut surrogate);
            let found = sifting.decompose(modes.sampled_alike(&surrogate))?;
            settings.advance(1)?;
            Ok(found.sum_of(slow_rows(&found, period))? - &values)
        };
        let mut errors = Errors::new(&modes);
        // Runs are summed in their order, and only a few are in memory at a time.
        let batch = 8 * settings.thread_count();
        for first in (0..self.runs).step_by(batch) {
            let runs = (first..self.runs.min(first + batch)).into_par_iter().map(errors_of_run);
            for run in settings.install(|| runs.collect::<Vec<_>>())? {
                errors.add(&run?);
            }
        }
        let reach = errors.reach(self.level);
        let (low, high, slope) = (&values - &reach, &values + &reach, slope(&modes, &values));
        [&low, &high, &slope].iter().try_for_each(|row| check_result(row.as_slice().unwrap_or_default()))?;
        Ok(Trend { values, low, high, slope, slower_than: period, level: self.level })
    }
}

fn time_of(modes: &Decomposition, sample: usize) -> f64 {
    modes.times().map_or_else(|| sample as f64 / modes.rate().unwrap_or(1.0), |times| times[sample])
}

/// The IMFs that are slower than `period`, or have none, and the residue.
fn slow_rows(modes: &Decomposition, period: f64) -> impl Iterator<Item = usize> {
    let is_slow = move |&imf: &usize| modes.stats()[imf].mean_period().is_none_or(|own| own > period);
    (0..modes.imf_count()).filter(is_slow).chain([modes.imf_count()])
}

/// The slope of the parabola through each value and its neighbours.
fn slope(modes: &Decomposition, values: &Array1<f64>) -> Array1<f64> {
    let at = |sample: usize| {
        let middle = sample.clamp(1, values.len() - 2);
        let [before, own, after] = [middle - 1, middle, middle + 1].map(|i| time_of(modes, i) - time_of(modes, sample));
        let rising = (values[middle] - values[middle - 1]) / (own - before);
        let leaving = (values[middle + 1] - values[middle]) / (after - own);
        rising - (leaving - rising) * ((before + own) / (after - before))
    };
    (0..values.len()).map(at).collect()
}

/// How the trends of the surrogates missed their truth.
struct Errors {
    /// The power of two that the errors are multiplied by, so that they can be squared.
    scale: f64,
    squares: Array1<f64>,
    /// For each run, the errors at every so many samples.
    kept: Vec<Vec<f64>>,
    stride: usize,
}

impl Errors {
    fn new(modes: &Decomposition) -> Self {
        let (scale, samples) = (unit_scale(modes.rows().to_slice().map_or(1.0, peak)), modes.samples());
        Self { scale, squares: Array1::zeros(samples), kept: Vec::new(), stride: samples.div_ceil(SHAPE_POINTS) }
    }

    fn add(&mut self, errors: &Array1<f64>) {
        self.squares.iter_mut().zip(errors).for_each(|(sum, error)| *sum += (error * self.scale).powi(2));
        self.kept.push(errors.iter().step_by(self.stride).map(|error| error * self.scale).collect());
    }

    /// Half the width of the band: each sample's RMS error, times the one factor that covers this share of all
    /// errors. A quantile at each sample would jitter from one to the next.
    fn reach(&self, level: f64) -> Array1<f64> {
        let sizes = self.squares.mapv(|sum| (sum / self.kept.len() as f64).sqrt());
        let pairs = self.kept.iter().flat_map(|run| run.iter().zip(sizes.iter().step_by(self.stride)));
        let ratios = pairs.filter(|(_, size)| **size > 0.0).map(|(error, size)| error.abs() / size);
        sizes.clone() * quantile(ratios.collect(), level).unwrap_or(0.0) / self.scale
    }
}
