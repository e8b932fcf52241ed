//! How much white noise a signal holds, and how much of that falls in an IMF.

use crate::analysis::fourier::{Fourier, HannWindow, white_variance};
use crate::measure::{count_zero_crossings, energy};

/// The lengths of the frames whose spectra are taken: short for jumps and spikes, long for tones.
const FRAMES: [usize; 4] = [16, 64, 512, 4096];
/// A level is read from about this many samples at most, in frames spread over the record.
const MOST_SAMPLES: usize = 1 << 18;
/// An IMF of noise with fewer zero crossings than this says little about the energy at its period.
const FEWEST_CROSSINGS: usize = 12;
/// The width, in the logarithm of the period, over which IMFs of noise are averaged: a third of an octave.
const BANDWIDTH: f64 = 0.23;

/// The standard deviation of the white noise in a signal of size 1, which has at least 8 samples.
///
/// Noise fills every cell of a spectrogram, while for some length of frame a signal fills few. So each
/// length gives the level of its median cell, which the signal can only raise, and the lowest is taken.
pub(super) fn noise_deviation(signal: &[f64]) -> f64 {
    let fourier = Fourier::new();
    let variance = |frame: usize| {
        let (frame, mut powers) = (frame.min(signal.len()), Vec::new());
        let window = HannWindow::new(frame);
        let hop = frame / 2 * signal.len().div_ceil(MOST_SAMPLES);
        for samples in signal.windows(frame).step_by(hop) {
            // The window spreads the mean into the first frequency, and the last can have no phase.
            powers.extend(&fourier.periodogram(samples, &window)[1..frame / 2 - 1]);
        }
        white_variance(powers)
    };
    FRAMES.into_iter().map(variance).fold(f64::INFINITY, f64::min).sqrt()
}

/// The mean period of an IMF in samples, counting the half cycles that the ends cut short.
pub(super) fn period_in_samples(imf: &[f64]) -> f64 {
    2.0 * imf.len() as f64 / (count_zero_crossings(imf) + 1) as f64
}

/// The mean square that white noise of variance 1 gives to an IMF, by the IMF's period.
///
/// Periods, unlike numbers, still match when a signal shifts the IMFs or gets other masks than noise.
/// Mean square times period hardly varies (Wu and Huang 2004), so that is what is averaged.
pub(super) struct NoiseEnergies(Vec<(f64, f64)>);

impl NoiseEnergies {
    /// From IMFs of such noise.
    pub(super) fn new<'a>(imfs: impl Iterator<Item = &'a [f64]>) -> Self {
        let measure = |imf: &[f64]| (period_in_samples(imf), energy(imf, 1.0, 0.0) / imf.len() as f64, imf.len());
        let mut all: Vec<_> = imfs.map(measure).filter(|&(_, energy, _)| energy > 0.0).collect();
        let is_sure =
            |&(period, _, samples): &(f64, f64, usize)| period * FEWEST_CROSSINGS as f64 <= 2.0 * samples as f64;
        if all.iter().any(is_sure) {
            all.retain(is_sure);
        }
        Self(all.into_iter().map(|(period, energy, _)| (period.ln(), energy * period)).collect())
    }

    pub(super) fn at(&self, period: f64) -> f64 {
        let distance = |&(log_period, _): &(f64, f64)| ((log_period - period.ln()) / BANDWIDTH).powi(2) / 2.0;
        let nearest = self.0.iter().map(distance).fold(f64::INFINITY, f64::min);
        let weighted = self.0.iter().map(|imf| ((nearest - distance(imf)).exp(), imf.1));
        let (weights, sum) =
            weighted.fold((0.0, 0.0), |sums, (weight, value)| (sums.0 + weight, sums.1 + weight * value));
        if weights > 0.0 { sum / weights / period } else { 0.0 }
    }
}
