//! Which IMFs stand out from white or red noise.

use std::fmt;
use std::str::FromStr;

use rayon::prelude::*;

use super::red::{RedNoise, redden};
use crate::analysis::fourier::{Fourier, HannWindow, white_variance};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_enough};
use crate::measure::{add_scaled, energy, peak, unit_scale};
use crate::noise;
use crate::settings::{Emd, setters};
use crate::spelling::spellings;

/// Streams of noise are numbered from here, far from those that an ensemble adds.
const FIRST_STREAM: u64 = 1 << 63;
const MOST_RUNS: usize = 1_000_000;
/// Fewer samples have no spectrum to read a noise level from.
const LEAST_SAMPLES: usize = 8;

/// The noise that a [`Significance`] tests against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Null {
    /// Gaussian white noise.
    #[default]
    White,
    /// A Gaussian AR(1) process that is fitted to each channel, ignoring the peaks of its spectrum.
    Red,
}
spellings!(Null, "null", White = "white", Red = "red");

/// A Monte Carlo test of each IMF against the hypothesis that the signal is noise.
///
/// In white noise, the energy of an IMF times its mean period is about the same for every IMF (Wu and
/// Huang 2004). Their closed form for its spread assumes cubic
/// envelopes, so this test decomposes many records of noise instead, at the same times and with the
/// same settings. An IMF is ranked by that product among the noise IMFs nearest to it in period, one
/// from each record.
///
/// Each record is measured against its own noise level, the median of its periodogram. Tones and
/// trends hardly move that, and it lets the first IMF be tested like any other. Under [`Null::Red`]
/// each record is likewise measured against its own fitted spectrum, which allows for the fit's error.
///
/// ```
/// use emd_core::{Emd, Significance};
///
/// let hiss = |i: usize| ((i * i * i) as f64).sin();
/// let signal: Vec<f64> = (0..1000).map(|i| hiss(i) + (0.1 * i as f64).sin()).collect();
/// let settings = Emd::new();
/// let modes = settings.decompose(&signal)?;
/// let verdicts = Significance::new().runs(99).test(&settings, &modes)?;
/// let is_tone = |period: f64| (50.0..75.0).contains(&period);
/// assert!(verdicts.iter().any(|imf| is_tone(imf.period()) && imf.is_significant()));
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Significance {
    runs: usize,
    alpha: f64,
    null: Null,
}

impl Default for Significance {
    fn default() -> Self {
        Self::new()
    }
}

/// The verdict of a [`Significance`] on one IMF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ImfSignificance {
    period: f64,
    energy: f64,
    threshold: f64,
    p_value: f64,
    significant: bool,
    lag_one: f64,
}

impl ImfSignificance {
    /// The IMF's mean period in units of time, or the length of the record if it has none.
    #[must_use]
    pub fn period(&self) -> f64 {
        self.period
    }

    /// The IMF's mean square, as a multiple of the estimated variance of the noise.
    #[must_use]
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The energy that noise exceeds at this period with probability alpha.
    #[must_use]
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// How often noise gives as much energy at this period. It is at least 1 / (runs + 1).
    #[must_use]
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// Whether the p-value is at most alpha.
    #[must_use]
    pub fn is_significant(&self) -> bool {
        self.significant
    }

    /// The correlation between successive samples of the noise that it was tested against: 0 for white.
    #[must_use]
    pub fn lag_one(&self) -> f64 {
        self.lag_one
    }
}

impl Significance {
    /// A test against white noise, with 199 runs at alpha = 0.05.
    pub fn new() -> Self {
        Self { runs: 199, alpha: 0.05, null: Null::White }
    }

    setters! {
        /// The number of noise records to decompose. Alpha is met exactly if it is a multiple of
        /// 1 / (runs + 1), and is otherwise rounded down to one.
        runs(usize);
        /// The false alarm rate: the chance that any one IMF of noise is called significant.
        alpha(f64);
        /// The kind of noise.
        null(Null);
    }

    /// Checks that alpha is a probability, and that the runs are enough to reach it.
    pub fn validate(&self) -> Result<()> {
        if !(1e-6..1.0).contains(&self.alpha) {
            return Err(Error::option("alpha", format!("{} is not from 1e-6 to below 1", self.alpha)));
        }
        if self.runs > MOST_RUNS || self.rejected() == 0 {
            let (alpha, least) = (self.alpha, (1.0 / self.alpha - 1e-9).ceil() - 1.0);
            let reason = format!("an alpha of {alpha} takes from {least} to {MOST_RUNS}, not {}", self.runs);
            return Err(Error::option("runs", reason));
        }
        Ok(())
    }

    /// How many of the highest ranks, out of runs + 1, are significant.
    fn rejected(&self) -> usize {
        ((self.alpha * (self.runs + 1) as f64 + 1e-9) as usize).min(self.runs)
    }

    /// Tests each IMF of a decomposition that was made with `settings`. Those also give the seed, the
    /// threads and the monitor. It takes at least 8 samples.
    pub fn test(&self, settings: &Emd, decomposition: &Decomposition) -> Result<Vec<ImfSignificance>> {
        Ok(self.test_channels(settings, [decomposition])?.remove(0))
    }

    /// Tests the result of [`Emd::decompose_channels`]. Channels sampled at the same times share
    /// their records of white noise, and if they were decomposed together, a record has as many channels as the signal.
    pub fn test_channels<'a>(
        &self,
        settings: &Emd,
        channels: impl IntoIterator<Item = &'a Decomposition>,
    ) -> Result<Vec<Vec<ImfSignificance>>> {
        let channels: Vec<_> = channels.into_iter().collect();
        self.validate()?;
        settings.validate()?;
        let joint = settings.settings.joins_channels();
        let share =
            |a: &&Decomposition, b: &&Decomposition| (joint || self.null == Null::White) && a.is_sampled_like(b);
        settings.plan(channels.chunk_by(share).count() * self.runs);
        let mut verdicts = Vec::new();
        for group in channels.chunk_by(share) {
            if group.iter().all(|channel| channel.imf_count() == 0) {
                settings.advance(self.runs)?;
                verdicts.resize(verdicts.len() + group.len(), Vec::new());
                continue;
            }
            check_enough("samples for a test against noise", LEAST_SAMPLES, group[0].samples())?;
            let gauge = Gauge { null: self.null, fourier: Fourier::new(), window: HannWindow::new(group[0].samples()) };
            let measured: Vec<_> = group.iter().map(|channel| gauge.measure(channel)).collect();
            let sifted_together = &measured[..if joint { group.len() } else { 1 }];
            let records = settings.install(|| self.noise_records(settings, group[0], sifted_together, &gauge))??;
            for (channel, own) in measured.iter().enumerate() {
                let rivals: Vec<_> = records.iter().map(|record| record.get(channel).unwrap_or(&record[0])).collect();
                verdicts.push(own.imfs.iter().map(|&imf| self.judge(imf, own, &rivals)).collect());
            }
        }
        Ok(verdicts)
    }

    /// For each run, noise that is sampled `like` a signal and coloured like the `channels`. White noise
    /// is the same in all, so only the first is measured.
    fn noise_records(
        &self,
        settings: &Emd,
        like: &Decomposition,
        channels: &[Measured],
        gauge: &Gauge,
    ) -> Result<Vec<Vec<Measured>>> {
        let (samples, times) = (like.samples(), like.times().and_then(|times| times.to_slice()));
        let red = channels.iter().filter(|_| self.null == Null::Red);
        let memories: Vec<_> = red.map(|channel| channel.noise.memory(samples, times)).collect();
        let quiet = settings.unmonitored();
        let record = |run: usize| {
            let mut values = vec![0.0; channels.len() * samples];
            noise::fill(settings.settings.seed(), FIRST_STREAM + run as u64, &mut values);
            values.chunks_mut(samples).zip(&memories).for_each(|(values, memory)| redden(values, memory));
            let sifted = quiet.decompose_channels(values.chunks(samples).map(|values| like.sampled_alike(values)))?;
            let measured = sifted.iter().take(memories.len().max(1)).map(|modes| gauge.measure(modes)).collect();
            settings.advance(1).map(|()| measured)
        };
        (0..self.runs).into_par_iter().map(record).collect()
    }

    fn judge(&self, Measure { period, energy }: Measure, own: &Measured, records: &[&Measured]) -> ImfSignificance {
        let distance = |imf: &&Measure| (imf.period / period).ln().abs();
        // What the nearest IMF of a record would have at this period, and with this channel's spectrum.
        let rival = |record: &&Measured| {
            let imfs = record.imfs.iter().filter(|imf| imf.energy > 0.0);
            let nearest = imfs.min_by(|a, b| distance(a).total_cmp(&distance(b)));
            nearest.map_or(0.0, |imf| {
                imf.energy * (imf.period / period) * (own.colour(period) / record.colour(imf.period))
            })
        };
        let mut rivals: Vec<f64> = records.iter().map(rival).collect();
        rivals.sort_by(|a, b| b.total_cmp(a));
        let rank = 1 + rivals.partition_point(|&rival| rival >= energy);
        ImfSignificance {
            period,
            energy,
            threshold: rivals[self.rejected() - 1],
            p_value: rank as f64 / (self.runs + 1) as f64,
            significant: rank <= self.rejected(),
            lag_one: own.noise.correlation,
        }
    }
}

/// The period of an IMF, and its energy over the variance of the noise in the whole signal.
#[derive(Clone, Copy)]
struct Measure {
    period: f64,
    energy: f64,
}

/// One channel of a signal or of noise.
struct Measured {
    imfs: Vec<Measure>,
    noise: RedNoise,
    /// The mean time between samples.
    step: f64,
}

impl Measured {
    /// The spectrum of its noise at a period, over that of white noise with the same variance.
    fn colour(&self, period: f64) -> f64 {
        self.noise.colour(period / self.step)
    }
}

/// Measures records of one length.
struct Gauge {
    null: Null,
    fourier: Fourier,
    window: HannWindow,
}

impl Gauge {
    fn measure(&self, decomposition: &Decomposition) -> Measured {
        let (rows, n) = (decomposition.rows(), decomposition.samples());
        let rows = rows.to_slice().expect("rows are in standard layout");
        let scale = unit_scale(peak(rows));
        let mut signal = vec![0.0; n];
        rows.chunks(n).for_each(|row| add_scaled(&mut signal, scale, row));
        let powers = self.fourier.periodogram(&signal, &self.window);
        let noise = match self.null {
            Null::White => RedNoise { correlation: 0.0, variance: white_variance(powers) },
            Null::Red => RedNoise::fit(&powers, n),
        };
        let length = match decomposition.times() {
            Some(times) => times[n - 1] - times[0],
            None => n as f64 / decomposition.rate().unwrap_or(1.0),
        };
        let imfs = rows.chunks(n).zip(decomposition.stats()).map(|(imf, stats)| Measure {
            period: stats.mean_period().unwrap_or(length),
            energy: energy(imf, scale, 0.0) / n as f64 / noise.variance.max(f64::EPSILON * f64::EPSILON),
        });
        Measured { imfs: imfs.collect(), noise, step: length / n as f64 }
    }
}
