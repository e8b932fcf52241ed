//! Values between the samples of a band-limited signal, by a sinc under a Kaiser window.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};

use crate::kernel::ROUNDER;

/// The samples on either side of a place that the sharp interpolator takes.
pub(super) const SHARP_REACH: usize = 12;
/// The frequency up to which its error is below 2e-4, in cycles per sample.
pub(super) const SHARP_PASSBAND: f64 = 0.39;
/// The reach of the short interpolator, whose error is below 3e-5 up to a fifth of a cycle per sample.
pub(super) const SHORT_REACH: usize = 6;
/// The places between two samples that have weights of their own. A line between them errs by less than the window.
const PLACES: usize = 128;
/// Sums run in this many lanes on every instruction set, so they have the same bits on all.
const LANES: usize = 4;

// The shapes are those of Kaiser's formula for these lengths and passbands.
pub(super) static SHARP: LazyLock<Sinc<{ 2 * SHARP_REACH }>> = LazyLock::new(|| Sinc::new(8.2));
pub(super) static SHORT: LazyLock<Sinc<{ 2 * SHORT_REACH }>> = LazyLock::new(|| Sinc::new(11.0));

/// An interpolator that weighs `TAPS` samples.
pub(super) struct Sinc<const TAPS: usize> {
    weights: Vec<[f64; TAPS]>,
}

/// The modified Bessel function I₀, by its power series.
fn bessel(x: f64) -> f64 {
    (1..40).rev().fold(1.0, |sum, k| 1.0 + sum * (0.5 * x / f64::from(k)).powi(2))
}

impl<const TAPS: usize> Sinc<TAPS> {
    fn new(shape: f64) -> Self {
        let reach = (TAPS / 2) as f64;
        let row = |place: usize| {
            let weights: [f64; TAPS] = std::array::from_fn(|tap| {
                let distance = tap as f64 + 1.0 - reach - place as f64 / PLACES as f64;
                let sinc = if distance == 0.0 { PI } else { (PI * distance).sin() / distance };
                sinc * bessel(shape * (1.0 - (distance / reach).powi(2)).sqrt())
            });
            let sum: f64 = weights.iter().sum();
            weights.map(|weight| weight / sum)
        };
        Self { weights: (0..=PLACES).map(row).collect() }
    }

    /// The value at a place, counted in samples. Too near an end, it is that of the nearest place within reach.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, simd: S, samples: &[f64], place: f64) -> f64 {
        let (scaled, last) =
            ((place - (TAPS / 2 - 1) as f64) * PLACES as f64, ((samples.len() - TAPS) * PLACES) as i64 as f64);
        let scaled = if scaled > 0.0 { if scaled < last { scaled } else { last } } else { 0.0 };
        // Adding `ROUNDER` leaves the nearest whole number in the low bits, sooner than a cast gives it.
        let rounded = (scaled - 0.5) + ROUNDER;
        let whole = rounded.to_bits() - ROUNDER.to_bits();
        let (first, row, share) = (whole as usize / PLACES, whole as usize % PLACES, scaled - (rounded - ROUNDER));
        let (near, [before, after]) =
            (&samples[first..first + TAPS], self.weights[row..].first_chunk().expect("a row follows each"));
        let [mut earlier, mut later] = [f64x4::splat(simd, 0.0); 2];
        for tap in (0..TAPS / LANES).map(|group| group * LANES..(group + 1) * LANES) {
            let values = f64x4::from_slice(simd, &near[tap.clone()]);
            earlier += values * f64x4::from_slice(simd, &before[tap.clone()]);
            later += values * f64x4::from_slice(simd, &after[tap]);
        }
        let (low, high) = (earlier + (later - earlier) * share).split();
        let pair = low + high;
        pair[0] + pair[1]
    }
}

/// Applies a symmetric filter. `weights[k]` weighs the two samples that are `k` places outside the
/// pair `samples[i + reach - 1]` and `samples[i + reach - 1 + spread]`, where `reach` is the number of weights.
#[inline(always)]
pub(super) fn convolve(samples: &[f64], weights: &[f64], spread: usize, out: &mut [f64]) {
    /// Outputs whose sums stay in registers.
    const WIDTH: usize = 16;
    let inner = weights.len() - 1;
    let (blocks, rest) = out.as_chunks_mut::<WIDTH>();
    for (start, block) in (0..).step_by(WIDTH).zip(&mut *blocks) {
        let (near, mut sums) = (&samples[start..start + 2 * inner + spread + WIDTH], [0.0; WIDTH]);
        for (k, weight) in weights.iter().enumerate() {
            let (before, after) = (&near[inner - k..][..WIDTH], &near[inner + spread + k..][..WIDTH]);
            for lane in 0..WIDTH {
                sums[lane] += weight * (before[lane] + after[lane]);
            }
        }
        *block = sums;
    }
    for (at, value) in (blocks.len() * WIDTH + inner..).zip(rest) {
        *value = 0.0;
        for (k, weight) in weights.iter().enumerate() {
            *value += weight * (samples[at - k] + samples[at + spread + k]);
        }
    }
}

/// The outputs that are made at a time, so that their inputs stay in the cache.
const BLOCK: usize = 512;

fn midpoint_weights() -> &'static [f64] {
    &SHARP.weights[PLACES / 2][SHARP_REACH..]
}

/// Fills `out` at twice the rate. It starts at `samples[SHARP_REACH]`, and as many samples must follow its end.
pub(super) fn double(level: Level, samples: &[f64], out: &mut [f64]) {
    let (weights, mut between) = (midpoint_weights(), [0.0; BLOCK]);
    dispatch!(level, _ => {
        for (start, block) in (0..).step_by(BLOCK).zip(out.chunks_mut(2 * BLOCK)) {
            let (own, (pairs, last)) = (&samples[start + SHARP_REACH..], block.as_chunks_mut::<2>());
            convolve(&samples[start + 1..], weights, 1, &mut between[..pairs.len()]);
            last.fill(own[pairs.len()]);
            for ((pair, &own), &between) in pairs.iter_mut().zip(own).zip(&between) {
                *pair = [own, between];
            }
        }
    });
}

/// Fills `out` at half the rate. It starts at `samples[2 * SHARP_REACH]`, and as many samples must follow its end.
pub(super) fn halve(level: Level, samples: &[f64], out: &mut [f64]) {
    let (weights, mut odd) = (midpoint_weights(), [0.0; BLOCK + 2 * SHARP_REACH]);
    dispatch!(level, _ => {
        for (start, block) in (0..).step_by(2 * BLOCK).zip(out.chunks_mut(BLOCK)) {
            let pairs = samples[start..].as_chunks::<2>().0;
            for (odd, pair) in odd.iter_mut().zip(pairs) {
                *odd = pair[1];
            }
            convolve(&odd, weights, 1, block);
            for (value, pair) in block.iter_mut().zip(&pairs[SHARP_REACH..]) {
                *value = 0.5 * (*value + pair[0]);
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(frequency: f64, place: f64) -> f64 {
        (2.0 * PI * frequency * place + 0.7).cos()
    }

    fn sampled(frequency: f64) -> Vec<f64> {
        (0..1300).map(|place| tone(frequency, f64::from(place))).collect()
    }

    #[test]
    fn tones_in_the_passband_are_interpolated_within_the_stated_errors() {
        let simd = fearless_simd::Fallback::new();
        for step in 0..=40 {
            let (fast, slow) = (SHARP_PASSBAND * f64::from(step) / 40.0, 0.2 * f64::from(step) / 40.0);
            let (fast_samples, slow_samples) = (sampled(fast), sampled(slow));
            for place in (0..200).map(|k| 20.0 + 0.137 * f64::from(k)) {
                assert!((SHARP.at(simd, &fast_samples, place) - tone(fast, place)).abs() < 2e-4, "{fast}");
                assert!((SHORT.at(simd, &slow_samples, place) - tone(slow, place)).abs() < 3e-5, "{slow}");
            }
        }
    }

    #[test]
    fn halving_keeps_the_passband_and_stops_its_aliases_and_doubling_restores_it() {
        let (level, reach) = (Level::fallback(), SHARP_REACH as f64);
        for (frequency, gain) in [(0.01, 1.0), (SHARP_PASSBAND / 2.0, 1.0), (0.5 - SHARP_PASSBAND / 2.0, 0.0)] {
            let (mut half, mut whole) = (vec![0.0; 601], vec![0.0; 1101]);
            halve(level, &sampled(frequency), &mut half);
            double(level, &half, &mut whole);
            for (place, value) in (0..).zip(whole) {
                assert!((value - gain * tone(frequency, f64::from(place) + 4.0 * reach)).abs() < 3e-4);
            }
        }
    }
}
