//! Red noise: the process `x[i] = r x[i-1] + white noise`, fitted to a periodogram and simulated.

use std::f64::consts::{LN_2, TAU};

use crate::analysis::quantile;

/// A power counts as at most this many times the fitted spectrum. Noise passes that once in 150.
const CLIP: f64 = 5.0;
const MOST_ITERATIONS: usize = 100;
/// Beyond this correlation no record can tell the process from a random walk.
const MOST_CORRELATION: f64 = 1.0 - 1e-9;

/// A Gaussian AR(1) process. With a correlation of 0 it is white noise.
#[derive(Clone, Copy, Debug)]
pub(super) struct RedNoise {
    /// Between successive samples.
    pub(super) correlation: f64,
    pub(super) variance: f64,
}

impl RedNoise {
    /// Fits the periodogram of a record of so many `samples`.
    ///
    /// The correlation is the mean cosine of the frequency, weighted by power, as in the equation of
    /// Yule and Walker. Peaks are clipped to the fit and it is made again, or a strong cycle would pass
    /// for memory and hide itself.
    pub(super) fn fit(powers: &[f64], samples: usize) -> Self {
        let cosines: Vec<f64> = (1..=powers.len()).map(|k| (TAU * k as f64 / samples as f64).cos()).collect();
        let (mut fit, mut clipped) = (Self { correlation: 0.0, variance: 0.0 }, powers.to_vec());
        for iteration in 0..MOST_ITERATIONS {
            let total: f64 = clipped.iter().sum();
            if total == 0.0 {
                break;
            }
            let mean_cosine = clipped.iter().zip(&cosines).map(|(power, cos)| power * cos).sum::<f64>() / total;
            let before = fit;
            fit.correlation = mean_cosine.clamp(0.0, MOST_CORRELATION);
            let levels = clipped.iter().zip(&cosines).map(|(power, &cos)| power / fit.shape(cos));
            // Powers are exponential, which sets both their median and their mean once clipped.
            fit.variance = match iteration {
                0 => quantile(levels.collect(), 0.5).unwrap_or(0.0) / LN_2,
                _ => levels.sum::<f64>() / powers.len() as f64 / (1.0 - (-CLIP).exp()),
            };
            let change = (fit.correlation - before.correlation) / (1.0 - fit.correlation);
            if change.abs() < 1e-3 && (fit.variance - before.variance).abs() < 1e-3 * fit.variance {
                break;
            }
            for ((clipped, power), &cos) in clipped.iter_mut().zip(powers).zip(&cosines) {
                *clipped = power.min(CLIP * fit.variance * fit.shape(cos));
            }
        }
        fit
    }

    /// The spectrum over the variance, at a period of so many samples.
    pub(super) fn colour(self, period: f64) -> f64 {
        self.shape((TAU / period.max(2.0)).cos())
    }

    /// The same, at the frequency whose step of phase has this cosine.
    fn shape(self, cos: f64) -> f64 {
        let r = self.correlation;
        (1.0 - r) * (1.0 + r) / ((1.0 - r) * (1.0 - r) + 2.0 * r * (1.0 - cos))
    }

    /// The correlation across each step between `samples`. Over uneven times it decays exponentially,
    /// at the rate that makes its mean the fitted one.
    pub(super) fn memory(self, samples: usize, times: Option<&[f64]>) -> Vec<f64> {
        let Some(times) = times.filter(|_| self.correlation > 0.0) else { return vec![self.correlation; samples - 1] };
        let mean_step = (times[samples - 1] - times[0]) / (samples - 1) as f64;
        let across = |rate: f64| times.windows(2).map(move |pair| (-rate * ((pair[1] - pair[0]) / mean_step)).exp());
        let (mut slow, mut fast) = (1e-12_f64, 1e12_f64);
        for _ in 0..30 {
            let rate = (slow * fast).sqrt();
            let too_slow = across(rate).sum::<f64>() > self.correlation * (samples - 1) as f64;
            (slow, fast) = if too_slow { (rate, fast) } else { (slow, rate) };
        }
        across(slow).collect()
    }
}

/// Turns white noise into red noise of the same variance, with this `memory`.
pub(super) fn redden(noise: &mut [f64], memory: &[f64]) {
    let mut last = noise[0];
    for (value, r) in noise[1..].iter_mut().zip(memory) {
        last = r * last + (1.0 - r * r).sqrt() * *value;
        *value = last;
    }
}
