//! Gaussian noise with the autocorrelation of what a trend leaves of its record.
//!
//! Its spectrum is the record's own periodogram, except at the slowest frequencies. The trend has taken
//! those, and they are what moves a trend. There the spectrum is carried on from the frequencies just above,
//! as that of red noise over a white floor. Each surrogate draws that model anew, by how well it fits
//! (Whittle's likelihood), so a record that says little about its memory gets a wide band.

use std::f64::consts::{LN_2, PI, TAU};

use rustfft::num_complex::Complex64;

use crate::analysis::fourier::{Fourier, quick_length};
use crate::measure::{median, peak, unit_scale};
use crate::noise;

/// The share of the record at each end that is tapered, so that a season does not leak into the slow frequencies.
const TAPER: f64 = 0.25;
/// With that taper, this many neighbouring frequencies vary as one.
const TAPER_BANDWIDTH: f64 = 1.35;
/// The model is fitted over at least and at most this many cycles in the record. 48 give its level to 17%.
const FITTED_CYCLES: (f64, f64) = (48.0, 256.0);
/// A power is a line, and is left out of the fit, if it is this many times the level of the frequencies around it.
const LINE_CONTRAST: f64 = 10.0;
/// Those lie within this many cycles in the record, and the line itself is as wide as the second.
const LINE_SURROUNDINGS: (f64, f64) = (8.0, 2.0);
/// The number of correlations that are tried, evenly spread in the logarithm of their distance from 1.
const CORRELATIONS: usize = 40;
/// The white floors that are tried, over the red noise at the lowest fitted frequency, each with its prior weight.
const FLOORS: [(f64, f64); 5] = [(0.0, 0.6), (0.01, 0.1), (0.03, 0.1), (0.1, 0.1), (0.3, 0.1)];

/// The spectrum of `x[i] = r x[i-1] + noise`, plus a constant.
#[derive(Clone, Copy)]
struct Model {
    correlation: f64,
    floor: f64,
    level: f64,
}

impl Model {
    /// At a frequency in cycles per sample.
    fn power(self, frequency: f64) -> f64 {
        let r = self.correlation;
        self.level * (self.floor + 1.0 / ((1.0 - r).powi(2) + 4.0 * r * (PI * frequency).sin().powi(2)))
    }
}

/// Makes the surrogates of one record.
pub(super) struct Surrogates {
    fourier: Fourier,
    /// The periodogram of the record times `scale`, padded to twice its length so that no lag wraps round.
    powers: Vec<f64>,
    scale: f64,
    /// The bins below this one follow a model.
    first_own: usize,
    /// Each model after the sum of the weights up to its own.
    models: Vec<(f64, Model)>,
    /// The number of independent powers that they were fitted to.
    freedom: f64,
}

impl Surrogates {
    /// `lost_cycles` is the frequency, in cycles in the record, below which the trend has taken from `rest`.
    pub(super) fn new(rest: &[f64], lost_cycles: f64) -> Self {
        let (fourier, scale, samples) = (Fourier::new(), unit_scale(peak(rest)), rest.len() as f64);
        let taper = |sample: usize| {
            let from_end = (sample.min(rest.len() - 1 - sample) as f64 + 0.5) / samples;
            (0.5 * PI * (from_end / TAPER).min(1.0)).sin().powi(2)
        };
        let mut bins: Vec<Complex64> = rest.iter().enumerate().map(|(i, x)| (x * scale * taper(i)).into()).collect();
        bins.resize(quick_length(2 * rest.len()), Complex64::ZERO);
        fourier.forward(&mut bins);
        let weight: f64 = (0..rest.len()).map(|sample| taper(sample).powi(2)).sum();
        let powers: Vec<f64> = bins.iter().map(|bin| bin.norm_sqr() / weight).collect();

        let bin_of = |cycles: f64| (cycles / samples * powers.len() as f64).ceil() as usize;
        let first_own = bin_of(lost_cycles).min(powers.len() / 4);
        let end = (first_own + bin_of(lost_cycles.clamp(FITTED_CYCLES.0, FITTED_CYCLES.1))).min(powers.len() / 2);
        let (around, width) = (bin_of(LINE_SURROUNDINGS.0), bin_of(LINE_SURROUNDINGS.1));
        let is_line = |&bin: &usize| {
            let level = median(&mut powers[bin.saturating_sub(around).max(first_own)..bin + around].to_vec());
            powers[bin] > LINE_CONTRAST * level.unwrap_or(0.0) / LN_2
        };
        // At the low edge a line cannot be told from a steep spectrum, which must not be cut off.
        let lines: Vec<usize> = (first_own + width + 1..end).filter(is_line).collect();
        let kept = (first_own..end).filter(|bin| lines.iter().all(|line| line.abs_diff(*bin) > width));
        let points: Vec<_> = kept.map(|bin| (bin as f64 / powers.len() as f64, powers[bin])).collect();
        let freedom = (points.len() as f64 * samples / powers.len() as f64 / TAPER_BANDWIDTH).max(1.0);
        let models = weighed_models(&points, freedom, samples);
        Self { fourier, powers, scale, first_own, models, freedom }
    }

    /// Adds a surrogate to `values`. `rank`, from 0 to 1, chooses its model, so that few runs cover them evenly.
    pub(super) fn add(&self, seed: u64, stream: u64, rank: f64, values: &mut [f64]) {
        let Some(&(total, last)) = self.models.last() else { return };
        let length = self.powers.len();
        let mut draws = vec![0.0; 2 * length + 1];
        noise::fill(seed, stream, &mut draws);
        let mut model = self.models.iter().find(|(sum, _)| *sum >= rank * total).map_or(last, |found| found.1);
        model.level *= (draws[2 * length] / self.freedom.sqrt() + 0.5 / self.freedom).exp();
        let bin = |(bin, draw): (usize, &[f64])| {
            let folded = bin.min(length - bin);
            let power =
                if folded < self.first_own { model.power(folded as f64 / length as f64) } else { self.powers[bin] };
            Complex64::new(draw[0], draw[1]) * (power / length as f64).sqrt()
        };
        let mut bins: Vec<_> = draws.chunks_exact(2).enumerate().map(bin).collect();
        self.fourier.forward(&mut bins);
        values.iter_mut().zip(&bins).for_each(|(value, bin)| *value += bin.re / self.scale);
    }
}

/// Fits each model to pairs of frequency and power. There are none if all powers are zero.
fn weighed_models(points: &[(f64, f64)], freedom: f64, samples: f64) -> Vec<(f64, Model)> {
    // No record tells a memory of more than its own length from a longer one.
    let least_decay = (0.5 * TAU / samples).min(0.5);
    let mut fits = Vec::new();
    for step in 0..CORRELATIONS {
        let decay = least_decay.powf(step as f64 / (CORRELATIONS - 1) as f64);
        let red = Model { correlation: 1.0 - decay, floor: 0.0, level: 1.0 };
        for (share, prior) in FLOORS {
            let shape = Model { floor: share * red.power(points[0].0), ..red };
            let mean = |term: fn(f64, f64) -> f64| {
                points.iter().map(|&(at, power)| term(power, shape.power(at))).sum::<f64>() / points.len() as f64
            };
            let level = mean(|power, shape| power / shape);
            // Every correlation from 0 to 1 is as likely beforehand, and the grid crowds towards 1.
            let evidence = (prior * decay).ln() - freedom * (level.ln() + mean(|_, shape| shape.ln()));
            fits.extend((level > 0.0).then_some((evidence, Model { level, ..shape })));
        }
    }
    let (best, mut sum) = (fits.iter().map(|fit| fit.0).fold(f64::MIN, f64::max), 0.0);
    for (weight, _) in &mut fits {
        sum += (*weight - best).exp();
        *weight = sum;
    }
    fits
}
