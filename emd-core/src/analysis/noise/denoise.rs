//! Denoising by interval thresholding (Kopsinis and McLaughlin 2009).

use ndarray::{Array1, ArrayView1, s};
use rayon::prelude::*;

use super::level::{NoiseEnergies, noise_deviation, period_in_samples};
use crate::analysis::resift::plain;
use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_enough, check_result};
use crate::measure::{add_scaled, peak, unit_scale};
use crate::memory::check_fits;
use crate::noise;
use crate::settings::{Emd, setters};
use crate::signal::Signal;

/// A threshold over the universal one, √(2 E ln n), for noise of mean square E in n samples. From 0.6
/// to 0.75, the mean gain on seven kinds of signal changes by 0.2 dB.
const THRESHOLD: f64 = 0.67;
/// The records of noise that calibrate the thresholds are at most this long, and have about four times
/// as many samples together.
const CALIBRATION_SAMPLES: usize = 4096;
/// Streams of noise are numbered from here, far from those of an ensemble and of a significance test.
const FIRST_STREAM: u64 = 3 << 62;
/// Fewer samples have no spectrum to read a noise level from.
const LEAST_SAMPLES: usize = 8;

/// Settings for removing white noise by interval thresholding (Kopsinis and McLaughlin 2009).
///
/// Each half wave of an IMF is dropped if its crest is within what noise gives at that IMF's period,
/// and else is kept, shrunk a little if it is near that threshold. The noise's level is read from the
/// signal, and its share in each IMF is found by sifting noise with the same settings. The result is the
/// mean of several rounds, in each of which the noise of the fastest IMF is shifted in time and the
/// signal sifted again.
///
/// ```
/// use emd_core::{Denoise, Emd};
///
/// let wave = |i: usize| (0.02 * i as f64).sin();
/// let signal: Vec<f64> = (0..2000).map(|i| wave(i) + 0.3 * ((i * i * i) as f64).sin()).collect();
/// let settings = Emd::new();
/// let denoised = Denoise::new().apply(&settings, &settings.decompose(&signal)?)?;
///
/// let error: f64 = denoised.values().indexed_iter().map(|(i, value)| (value - wave(i)).powi(2)).sum();
/// assert!((error / 2000.0).sqrt() < denoised.sigma() / 3.0);
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Denoise {
    sigma: Option<f64>,
    strength: f64,
    rounds: usize,
}

impl Default for Denoise {
    fn default() -> Self {
        Self::new()
    }
}

/// The result of [`Denoise::apply`].
#[derive(Clone, Debug, PartialEq)]
pub struct Denoised {
    values: Array1<f64>,
    sigma: f64,
}

impl Denoised {
    /// The signal without its noise.
    #[must_use]
    pub fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    /// The same, without a copy.
    #[must_use]
    pub fn into_values(self) -> Array1<f64> {
        self.values
    }

    /// The standard deviation of the noise, as given or estimated.
    #[must_use]
    pub fn sigma(&self) -> f64 {
        self.sigma
    }
}

impl Denoise {
    /// The defaults, which need nothing to be known of the signal.
    pub fn new() -> Self {
        Self { sigma: None, strength: 1.0, rounds: 16 }
    }

    setters! {
        /// The standard deviation of the noise, in the unit of the signal. The default is estimated.
        sigma(f64) => sigma = Some;
        /// A factor on every threshold: above the default of 1 the result is smoother, and below it has more detail.
        strength(f64);
        /// The number of decompositions that are averaged. The default is 16; 1 takes only the IMFs given.
        rounds(usize);
    }

    /// Checks the settings without a decomposition.
    pub fn validate(&self) -> Result<()> {
        if let Some(sigma) = self.sigma.filter(|sigma| !(0.0..f64::INFINITY).contains(sigma)) {
            return Err(Error::option("sigma", format!("{sigma} is not a finite number from 0 up")));
        }
        if !(0.0..=1000.0).contains(&self.strength) {
            return Err(Error::option("strength", format!("{} is not from 0 to 1000", self.strength)));
        }
        if !(1..=10_000).contains(&self.rounds) {
            return Err(Error::option("rounds", format!("{} is not from 1 to 10000", self.rounds)));
        }
        Ok(())
    }

    /// Denoises the signal of a decomposition that was made with `settings`. Those also give the seed,
    /// the threads and the monitor. It takes at least 8 samples.
    pub fn apply(&self, settings: &Emd, decomposition: &Decomposition) -> Result<Denoised> {
        Ok(self.apply_channels(settings, [decomposition])?.remove(0))
    }

    /// Denoises the result of [`Emd::decompose_channels`]. Each channel has a noise level of its own.
    pub fn apply_channels<'a>(
        &self,
        settings: &Emd,
        channels: impl IntoIterator<Item = &'a Decomposition>,
    ) -> Result<Vec<Denoised>> {
        let channels: Vec<_> = channels.into_iter().collect();
        self.validate()?;
        settings.validate()?;
        if settings.settings.causal() {
            return Err(Error::option("causal", "denoising judges each sample by later ones too"));
        }
        let longest = channels.iter().map(|channel| channel.rows().len()).max().unwrap_or(0);
        let at_once = settings.thread_count().min(self.rounds)
            * if settings.settings.joins_channels() { channels.len() } else { 1 };
        check_fits((longest * at_once) as f64, "use fewer threads")?;
        settings.plan(channels.len() * self.rounds);
        let mut all = Vec::new();
        for alike in channels.chunk_by(|a, b| a.is_sampled_like(b)) {
            check_enough("samples to tell noise from", LEAST_SAMPLES, alike[0].samples())
                .map_err(|error| if channels.len() > 1 { error.in_channel(all.len()) } else { error })?;
            let together = if settings.settings.joins_channels() { alike.len() } else { 1 };
            settings.install(|| {
                let energies = calibrate(&settings.unmonitored(), alike[0], together)?;
                alike
                    .chunks(together)
                    .try_for_each(|group| self.average(settings, group, &energies).map(|own| all.extend(own)))
            })??;
        }
        Ok(all)
    }

    /// Denoises channels that are sifted together.
    fn average(&self, settings: &Emd, group: &[&Decomposition], energies: &NoiseEnergies) -> Result<Vec<Denoised>> {
        let quiet = settings.unmonitored();
        let noisy = group.iter().map(|modes| Noisy::new(self, modes, energies)).collect::<Result<Vec<_>>>()?;
        let round = |round: usize| {
            let shift = round * group[0].samples() / self.rounds;
            let signals: Vec<_> = noisy.iter().map(|own| own.with_shifted_noise(shift)).collect();
            let signals = signals.iter().map(|values| group[0].sampled_alike(values));
            let sifted = if round == 0 { Vec::new() } else { quiet.decompose_channels(signals)? };
            let shrunk = |(channel, own): (usize, &Noisy)| match sifted.get(channel) {
                Some(modes) => own.shrunk(&quiet, modes, 1.0),
                None => own.shrunk(&quiet, group[channel], own.scale),
            };
            let results = noisy.iter().enumerate().map(shrunk).collect::<Result<Vec<_>>>()?;
            settings.advance(group.len()).map(|()| results)
        };
        let mut means = vec![vec![0.0; group[0].samples()]; group.len()];
        let rounds: Vec<usize> = (0..self.rounds).collect();
        for batch in rounds.chunks(settings.thread_count()) {
            for results in batch.par_iter().map(|&number| round(number)).collect::<Result<Vec<_>>>()? {
                means.iter_mut().zip(results).for_each(|(mean, own)| add_scaled(mean, 1.0 / self.rounds as f64, &own));
            }
        }
        let finish = |(mut values, own): (Vec<f64>, Noisy)| {
            values.iter_mut().for_each(|value| *value /= own.scale);
            check_result(&values).map(|()| Denoised { values: values.into(), sigma: own.sigma / own.scale })
        };
        means.into_iter().zip(noisy).map(finish).collect()
    }
}

/// Sifts white noise as the start of `like` was sifted, in records of `width` channels.
fn calibrate(settings: &Emd, like: &Decomposition, width: usize) -> Result<NoiseEnergies> {
    let samples = like.samples().min(CALIBRATION_SAMPLES);
    let record = |number: usize| {
        let mut values = vec![0.0; width * samples];
        noise::fill(settings.settings.seed(), FIRST_STREAM + number as u64, &mut values);
        let signals = values.chunks(samples).map(|values| match like.times() {
            Some(times) => Signal::new(values).times(times.slice_move(s![..samples])),
            None => like.sampled_alike(values),
        });
        let sifted = settings.decompose_channels(signals)?.into_iter();
        sifted.map(|modes| Ok([sift_residue(settings, &modes)?, modes])).collect::<Result<Vec<_>>>()
    };
    let records = (4 * CALIBRATION_SAMPLES / (width * samples)).clamp(1, 64);
    let sifted = (0..records).into_par_iter().map(record).collect::<Result<Vec<_>>>()?;
    Ok(NoiseEnergies::new(sifted.iter().flatten().flatten().flat_map(imfs)))
}

/// A limit on the IMFs leaves noise in the residue, and so does a method that takes only some bands.
fn sift_residue(settings: &Emd, modes: &Decomposition) -> Result<Decomposition> {
    plain(settings).decompose(modes.sampled_alike(modes.residue().to_slice().expect("rows are in standard layout")))
}

fn imfs(modes: &Decomposition) -> impl Iterator<Item = &[f64]> {
    modes.imfs().into_outer_iter().filter_map(|imf| imf.to_slice())
}

/// One channel, times a `scale` that brings it near 1.
struct Noisy<'a> {
    signal: Vec<f64>,
    /// What thresholding takes from the first IMF.
    fastest_noise: Vec<f64>,
    scale: f64,
    sigma: f64,
    /// The threshold for an IMF in which unit noise has a mean square of 1.
    threshold: f64,
    energies: &'a NoiseEnergies,
}

impl<'a> Noisy<'a> {
    fn new(options: &Denoise, modes: &Decomposition, energies: &'a NoiseEnergies) -> Result<Self> {
        let mut signal = modes.sum_without([])?.to_vec();
        let scale = unit_scale(peak(&signal));
        signal.iter_mut().for_each(|value| *value *= scale);
        let sigma = options.sigma.map_or_else(|| noise_deviation(&signal), |sigma| sigma * scale);
        let threshold = options.strength * THRESHOLD * sigma * (2.0 * (signal.len() as f64).ln()).sqrt();
        let mut own = Self { fastest_noise: Vec::new(), signal, scale, sigma, threshold, energies };
        let mut noise = vec![0.0; modes.samples()];
        imfs(modes).take(1).for_each(|imf| own.add_half_waves(&mut noise, imf, scale, |kept| 1.0 - kept));
        own.fastest_noise = noise;
        Ok(own)
    }

    fn with_shifted_noise(&self, shift: usize) -> Vec<f64> {
        let (early, late) = self.fastest_noise.split_at(shift);
        let clear = self.signal.iter().zip(&self.fastest_noise).map(|(value, noise)| value - noise);
        clear.zip(late.iter().chain(early)).map(|(value, noise)| value + noise).collect()
    }

    /// The sum of the thresholded rows, times `scale`.
    fn shrunk(&self, settings: &Emd, modes: &Decomposition, scale: f64) -> Result<Vec<f64>> {
        let rest = sift_residue(settings, modes)?;
        let mut sum: Vec<f64> = rest.residue().iter().map(|value| value * scale).collect();
        imfs(modes).chain(imfs(&rest)).for_each(|imf| self.add_half_waves(&mut sum, imf, scale, |kept| kept));
        Ok(sum)
    }

    /// Adds each half wave of an IMF, times `scale` and a `weight` from the share of it that is kept.
    ///
    /// That share is 1 - (threshold / crest)⁴, or 0: between the paper's hard rule, which lets noise
    /// through whole, and its soft one, which lowers every true crest.
    fn add_half_waves(&self, sum: &mut [f64], imf: &[f64], scale: f64, weight: impl Fn(f64) -> f64) {
        let threshold = self.threshold * self.energies.at(period_in_samples(imf)).sqrt();
        let mut sums = sum.iter_mut();
        for wave in imf.chunk_by(|a, b| (*a < 0.0) == (*b < 0.0)) {
            let crest = scale * wave.iter().fold(0.0, |crest: f64, value| crest.max(value.abs()));
            let factor = weight(if crest > threshold { 1.0 - (threshold / crest).powi(4) } else { 0.0 });
            wave.iter().zip(&mut sums).for_each(|(value, sum)| *sum += factor * (scale * value));
        }
    }
}
