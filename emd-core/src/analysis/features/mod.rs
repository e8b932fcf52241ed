//! Numbers that describe each IMF, over a whole record or in windows.

mod close_pairs;
mod entropy;

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use ndarray::Array2;
use rayon::prelude::*;

use crate::analysis::hilbert::{Demodulator, Detail, Hilbert, Oscillation, Transform, runs_between_gaps};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result};
use crate::kernel::Clock;
use crate::measure::{energy, half_waves, mean, peak, silence, sum_pairs, unit_scale};
use crate::memory::check_fits;
use crate::monitor::Monitor;
use crate::settings::setters;
use crate::spelling::spellings;
use entropy::{permutation_entropy, sample_entropy};

/// One number about an IMF. Each prints and parses as the name of its column in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Its sum of squares, as a share of those of all IMFs and of the residue about its mean.
    EnergyShare,
    /// Its root mean square, in the unit of the signal.
    Rms,
    /// Twice the mean time between its zero crossings, leaving out half cycles that span a gap.
    MeanPeriod,
    /// The mean of its instantaneous frequency, weighted by the squared amplitude.
    MeanFrequency,
    /// The standard deviation of its instantaneous frequency, with the same weights.
    FrequencySpread,
    /// Its fourth central moment over its squared variance: 1.5 for a tone, and 3 for Gaussian noise.
    Kurtosis,
    /// Pearson's correlation with the signal.
    Correlation,
    /// Sample entropy of order 2, with a tolerance of 0.2 of its standard deviation.
    SampleEntropy,
    /// Permutation entropy of order 3, from 0 to 1.
    PermutationEntropy,
}
spellings!(
    Feature,
    "feature",
    EnergyShare = "energy_share",
    Rms = "rms",
    MeanPeriod = "mean_period",
    MeanFrequency = "mean_frequency",
    FrequencySpread = "frequency_spread",
    Kurtosis = "kurtosis",
    Correlation = "correlation",
    SampleEntropy = "sample_entropy",
    PermutationEntropy = "permutation_entropy"
);

impl Feature {
    /// The factor that takes the feature to a unit of time which is `size` of the signal's.
    #[doc(hidden)]
    #[must_use]
    pub fn unit_factor(self, size: f64) -> f64 {
        match self {
            Self::MeanPeriod => size.recip(),
            Self::MeanFrequency | Self::FrequencySpread => size,
            _ => 1.0,
        }
    }

    /// Every feature, in the order of a table's columns.
    pub const ALL: &[Self] = &[
        Self::EnergyShare,
        Self::Rms,
        Self::MeanPeriod,
        Self::MeanFrequency,
        Self::FrequencySpread,
        Self::Kurtosis,
        Self::Correlation,
        Self::SampleEntropy,
        Self::PermutationEntropy,
    ];
}

/// The features of one IMF in one window.
#[derive(Clone, Debug, PartialEq)]
pub struct ImfFeatures {
    window: usize,
    samples: Range<usize>,
    imf: usize,
    values: [Option<f64>; Feature::ALL.len()],
}

impl ImfFeatures {
    /// The window's number, from 0.
    #[must_use]
    pub fn window(&self) -> usize {
        self.window
    }

    /// The samples of the window.
    #[must_use]
    pub fn samples(&self) -> Range<usize> {
        self.samples.clone()
    }

    /// The IMF's number, from 0.
    #[must_use]
    pub fn imf(&self) -> usize {
        self.imf
    }

    /// A feature, unless it was not asked for or is not defined, as the period of less than a cycle is not.
    #[must_use]
    pub fn get(&self, feature: Feature) -> Option<f64> {
        self.values[feature as usize]
    }
}

/// Settings for measuring the [`Feature`]s of IMFs. They are checked when they are used.
///
/// Windows are cut from the IMFs of the whole record, and so make no new ends. Every sample counts
/// once, however uneven the times. Sample entropy is exact, and takes about n log² n.
///
/// ```
/// use emd_core::{Feature, Features, Signal, emd};
///
/// // A tone of 50 Hz, sampled at 1 kHz, whose amplitude grows.
/// let signal: Vec<f64> = (0..3000).map(|i| f64::from(1000 + i) * (0.31416 * f64::from(i)).sin()).collect();
/// let modes = emd(Signal::new(&signal).rate(1000.0))?;
///
/// let rows = Features::new().window(1000).measure(&modes)?;
/// let first: Vec<_> = rows.iter().filter(|row| row.imf() == 0).collect();
/// assert_eq!(first[2].samples(), 2000..3000);
/// assert!(first[2].get(Feature::Rms) > first[1].get(Feature::Rms));
/// assert_eq!(first[1].get(Feature::MeanFrequency).map(f64::round), Some(50.0));
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Features {
    window: Option<usize>,
    hop: Option<usize>,
    only: Option<Vec<Feature>>,
    /// Also holds the threads and the monitor.
    hilbert: Hilbert,
}

impl Features {
    /// Every feature, over the whole record.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Measures in windows of this many samples. Samples after the last full one are left out.
        window(usize) => window = Some;
        /// The samples from the start of one window to that of the next. The default is a window.
        hop(usize) => hop = Some;
        /// Measures only these, which is quicker.
        only(Vec<Feature>) => only = Some;
    }

    /// Works on a pool of this many threads, as [`Emd::threads`](crate::Emd::threads) does.
    pub fn threads(self, threads: usize) -> Self {
        Self { hilbert: self.hilbert.threads(threads), ..self }
    }

    /// Reports progress to a monitor, which can also cancel between IMFs.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { hilbert: self.hilbert.monitor(monitor), ..self }
    }

    /// Checks the settings without a decomposition.
    pub fn validate(&self) -> Result<()> {
        match (self.window, self.hop) {
            (Some(window @ ..4), _) => {
                Err(Error::option("window", format!("it takes 4 samples or more, not {window}")))
            }
            (_, Some(0)) => Err(Error::option("hop", "it takes 1 sample or more, not 0")),
            (None, Some(_)) => Err(Error::option("hop", "it needs a window to move")),
            _ => self.hilbert.validate(),
        }
    }

    /// The windows in a record of so many samples.
    pub fn windows(&self, samples: usize) -> Result<Vec<Range<usize>>> {
        self.validate()?;
        let window = self.window.unwrap_or(samples);
        let too_long = || Error::option("window", format!("{window} is longer than the record, of {samples} samples"));
        let last = samples.checked_sub(window).ok_or_else(too_long)?;
        Ok((0..=last).step_by(self.hop.unwrap_or(window).max(1)).map(|start| start..start + window).collect())
    }

    /// A row for each IMF in the first window, then for each in the next. The residue gets none.
    pub fn measure(&self, modes: &Decomposition) -> Result<Vec<ImfFeatures>> {
        self.measure_in(modes, &self.windows(modes.samples())?)
    }

    /// The same in any windows of samples, such as those between events. An empty one has no features.
    pub fn measure_in(&self, modes: &Decomposition, windows: &[Range<usize>]) -> Result<Vec<ImfFeatures>> {
        self.validate()?;
        let (imfs, samples) = modes.imfs().dim();
        if let Some(bad) = windows.iter().find(|window| window.start > window.end || window.end > samples) {
            return Err(Error::option("windows", format!("{bad:?} is not within the {samples} samples")));
        }
        let numbers_in_row = size_of::<ImfFeatures>() / size_of::<f64>() + 3;
        check_fits(windows.len() as f64 * (imfs * numbers_in_row) as f64, "use a longer hop")?;
        let progress = &self.hilbert.progress;
        let effort = |window: &Range<usize>| window.len() + 1;
        progress.plan(imfs * windows.iter().map(effort).sum::<usize>());
        let frequencies = self.frequencies(modes, windows)?;
        let rows: Vec<&[f64]> = modes.rows().into_outer_iter().filter_map(|row| row.to_slice()).collect();
        let times = modes.times().and_then(|times| times.to_slice());
        let unbroken: Vec<_> = rows[..imfs].iter().map(|imf| runs_between_gaps(imf, times)).collect();

        let in_window = |(window, range): (usize, &Range<usize>)| {
            let whole = WholeSignal::new(&rows, range);
            let of_imf = |imf: usize| {
                let mut row = ImfFeatures { window, samples: range.clone(), imf, values: Default::default() };
                let own = Excerpt::new(&rows[imf][range.clone()]);
                let frequency = frequencies.get(imf).and_then(|windows| windows[window]);
                for &feature in self.chosen().iter().filter(|_| !range.is_empty()) {
                    let value = match feature {
                        Feature::EnergyShare => Some(whole.share(&rows[imf][range.clone()])),
                        Feature::Rms => Some(own.rms()),
                        Feature::MeanPeriod => mean_period(rows[imf], times, &unbroken[imf], range)
                            .map(|period| period / modes.rate().unwrap_or(1.0)),
                        Feature::MeanFrequency => frequency.map(|(mean, _)| mean),
                        Feature::FrequencySpread => frequency.map(|(_, spread)| spread),
                        Feature::Kurtosis => Some(own.kurtosis()),
                        Feature::Correlation => Some(own.correlation(&whole.signal)),
                        Feature::SampleEntropy => sample_entropy(&own.values),
                        Feature::PermutationEntropy => permutation_entropy(&own.values),
                    };
                    row.values[feature as usize] = value.filter(|value| value.is_finite());
                }
                progress.advance(effort(range)).map(|()| row)
            };
            (0..imfs).into_par_iter().map(of_imf).collect::<Vec<_>>()
        };
        self.hilbert.threads.install(|| windows.par_iter().enumerate().flat_map_iter(in_window).collect())?
    }

    /// The features of the signal itself, which is the sum of the rows: one row for each window, with the IMF 0.
    ///
    /// Its period and frequencies are those about its mean, and the mean frequency is its spectrum's centroid.
    pub fn measure_signal_in(&self, modes: &Decomposition, windows: &[Range<usize>]) -> Result<Vec<ImfFeatures>> {
        let signal = modes.sum_without([])?.to_vec();
        let scale = unit_scale(peak(&signal));
        let level = mean(&signal, scale) / scale;
        let rows = Array2::from_shape_fn((2, signal.len()), |(row, i)| if row == 0 { signal[i] - level } else { 0.0 });
        let whole = Decomposition::from_rows(rows)?;
        let whole = match modes.times() {
            Some(times) => whole.with_times(times),
            None => whole.with_rate(modes.rate().unwrap_or(1.0)),
        }?;
        // Dividing by an envelope suits only a single oscillation.
        let settings = Self { hilbert: self.hilbert.clone().transform(Transform::Analytic), ..self.clone() };
        let mut found = settings.measure_in(&whole, windows)?;
        for row in &mut found {
            if let Some(rms) = &mut row.values[Feature::Rms as usize] {
                *rms = Excerpt::new(&signal[row.samples.clone()]).rms();
            }
        }
        Ok(found)
    }

    fn chosen(&self) -> &[Feature] {
        self.only.as_deref().unwrap_or(Feature::ALL)
    }

    /// The moments of frequency for each IMF and window, or nothing if neither is wanted.
    fn frequencies(&self, modes: &Decomposition, windows: &[Range<usize>]) -> Result<Vec<Vec<Moments>>> {
        let mut all = Vec::new();
        if self.chosen().iter().any(|feature| matches!(feature, Feature::MeanFrequency | Feature::FrequencySpread)) {
            Demodulator::new(&self.hilbert, modes, 0)?.each_part(
                Detail::FULL,
                |_, found| Ok(windows.iter().map(|window| frequency_moments(&found, window.clone())).collect()),
                |_, moments| all.push(moments),
            )?;
        }
        Ok(all)
    }
}

/// The mean and the spread of frequency, unless there is no amplitude to weigh it by.
type Moments = Option<(f64, f64)>;

fn frequency_moments(found: &Oscillation, window: Range<usize>) -> Moments {
    let (amplitude, frequency) = (&found.amplitude[window.clone()], &found.frequency[window]);
    let (scale, unit) = (unit_scale(peak(amplitude)), unit_scale(peak(frequency)));
    let total = Some(energy(amplitude, scale, 0.0)).filter(|&total| total > 0.0)?;
    let mean = sum_pairs(amplitude, frequency, |a, f| (a * scale).powi(2) * (f * unit)) / total;
    let variance = sum_pairs(amplitude, frequency, |a, f| (a * scale * (f * unit - mean)).powi(2)) / total;
    Some((mean / unit, variance.sqrt() / unit))
}

/// Twice the mean length of the half cycles that lie within the window and within one of the `runs`. Pauses are none.
fn mean_period(imf: &[f64], times: Option<&[f64]>, runs: &[Range<usize>], window: &Range<usize>) -> Option<f64> {
    let (mut length, mut halves) = (0.0, 0.0);
    let runs = &runs[runs.partition_point(|run| run.end <= window.start)..];
    for run in runs.iter().take_while(|run| run.start < window.end) {
        let both = run.start.max(window.start)..run.end.min(window.end);
        let (values, clock) = (&imf[both.clone()], Clock::new(times.map(|times| &times[both]), 0));
        for wave in half_waves(values, clock, silence(values)) {
            (length, halves) = (length + wave.weight * (wave.end - wave.start), halves + wave.weight);
        }
    }
    (halves > 0.0).then(|| 2.0 * length / halves)
}

/// Some samples, times a power of two that keeps their fourth powers in range.
struct Excerpt {
    values: Vec<f64>,
    scale: f64,
    mean: f64,
    /// The sum of squares about the mean.
    squares: f64,
}

impl Excerpt {
    fn new(values: &[f64]) -> Self {
        let scale = unit_scale(peak(values));
        let values: Vec<f64> = values.iter().map(|value| value * scale).collect();
        let mean = if values.is_empty() { 0.0 } else { mean(&values, 1.0) };
        Self { squares: energy(&values, 1.0, mean), values, scale, mean }
    }

    fn rms(&self) -> f64 {
        (energy(&self.values, 1.0, 0.0) / self.values.len() as f64).sqrt() / self.scale
    }

    fn kurtosis(&self) -> f64 {
        let fourths = sum_pairs(&self.values, &self.values, |value, _| (value - self.mean).powi(4));
        self.values.len() as f64 * fourths / (self.squares * self.squares)
    }

    fn correlation(&self, other: &Self) -> f64 {
        let products = sum_pairs(&self.values, &other.values, |a, b| (a - self.mean) * (b - other.mean));
        (products / (self.squares * other.squares).sqrt()).clamp(-1.0, 1.0)
    }
}

/// What all rows together are like in one window.
struct WholeSignal {
    signal: Excerpt,
    scale: f64,
    /// That of the IMFs and of the residue about its mean, all times `scale`.
    energy: f64,
}

impl WholeSignal {
    fn new(rows: &[&[f64]], window: &Range<usize>) -> Self {
        let rows = || rows.iter().rev().map(|row| &row[window.clone()]);
        let scale = unit_scale(rows().map(peak).fold(0.0, f64::max));
        let (mut signal, mut total) = (vec![0.0; window.len()], 0.0);
        for (from_last, row) in rows().enumerate() {
            let centre = if from_last == 0 && !row.is_empty() { mean(row, scale) } else { 0.0 };
            signal.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * scale - centre);
            total += energy(row, scale, centre);
        }
        Self { signal: Excerpt::new(&signal), scale, energy: total }
    }

    fn share(&self, imf: &[f64]) -> f64 {
        if self.energy > 0.0 { energy(imf, self.scale, 0.0) / self.energy } else { 0.0 }
    }
}
