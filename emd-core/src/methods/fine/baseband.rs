//! A record near one line, shifted down to frequency zero and averaged at a few nodes, with the noise there.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::dispatch;
use rustfft::num_complex::Complex64;

use super::record::Record;
use super::spline::{Observations, Spline};
use crate::measure::simd_level;

/// The samples that are computed at a time, to stay in the cache.
pub(super) const BLOCK: usize = 512;
/// Sums have this many partial sums, whatever the width of the processor's vectors.
pub(super) const LANES: usize = 8;
/// The variance of the second differences of nodes, over that of a node in a long mean. It follows from the
/// autocorrelation of the cubic B-spline: (6 × 2416 − 8 × 1191 + 2 × 120) / 5040.
const DIFFERENCE_VARIANCE: f64 = 1.033;
/// The noise at a node is measured over this many nodes on each side, of which at least this many must be known.
const NOISE_NODES: usize = 10;
const MIN_NOISE_NODES: f64 = 3.0;
/// Noise counts as even where it is within this factor of its median.
pub(super) const NOISE_SCATTER: f64 = 2.0;
/// A node is not scaled up for its missing samples by more than the inverse of this.
const MIN_KNOWN_SHARE: f64 = 0.01;

/// The cosine and sine of a phase in turns, to 1e-11, by arithmetic that compiles to vector instructions.
#[inline(always)]
pub(super) fn cos_sin(turns: f64) -> (f64, f64) {
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    const SINE: [f64; 6] = [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    const COSINE: [f64; 7] =
        [1.0 / 479_001_600.0, -1.0 / 3_628_800.0, 1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0];
    // Taylor's series give a quarter of the angle, which is then doubled twice.
    let x = (turns - ((turns + ROUNDER) - ROUNDER)) * (TAU / 4.0);
    let series = |terms: &[f64]| terms[1..].iter().fold(terms[0], |sum, term| sum * (x * x) + term);
    let (cos, sin) = (series(&COSINE), x * series(&SINE));
    let (cos, sin) = (cos * cos - sin * sin, 2.0 * sin * cos);
    (cos * cos - sin * sin, 2.0 * sin * cos)
}

/// A record times 2 exp(−iφ), averaged under a cubic B-spline at each node.
pub(super) struct Baseband {
    pub(super) times: Vec<f64>,
    pub(super) values: Vec<Complex64>,
    /// The inverse variance of each part of each value. Until the noise is [weighed](Self::weigh), it has variance 1.
    pub(super) weights: Vec<f64>,
}

/// The sums of three rows times 1, u, u² and u³, where u rises from `start` by `step`.
#[inline(always)]
fn add_moments(rows: [&[f64]; 3], start: f64, step: f64, moments: &mut [[f64; 4]; 3]) {
    for (row, moments) in rows.into_iter().zip(moments) {
        let (chunks, rest) = row.as_chunks::<LANES>();
        if !chunks.is_empty() {
            let mut u: [f64; LANES] = std::array::from_fn(|lane| start + step * lane as f64);
            let mut sums = [[0.0; LANES]; 4];
            for chunk in chunks {
                let mut terms = *chunk;
                for sums in &mut sums {
                    (0..LANES).for_each(|lane| sums[lane] += terms[lane]);
                    (0..LANES).for_each(|lane| terms[lane] *= u[lane]);
                }
                u.iter_mut().for_each(|u| *u += step * LANES as f64);
            }
            for (moment, sums) in moments.iter_mut().zip(sums) {
                *moment += ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
            }
        }
        for (value, index) in rest.iter().zip((chunks.len() * LANES) as i32..) {
            let u = start + step * f64::from(index);
            *moments = [
                moments[0] + value,
                moments[1] + value * u,
                moments[2] + value * (u * u),
                moments[3] + value * (u * u * u),
            ];
        }
    }
}

impl Baseband {
    /// About so many `nodes` over a span, where φ is the sum of the `phases`.
    pub(super) fn new(record: &Record, phases: [&Spline; 2], span: Range<usize>, nodes: usize) -> Self {
        let step = (span.len() / nodes).max(1);
        let nodes = (span.len() - 1).div_ceil(step) + 1;
        // The sums have three more nodes on each side, so that the span's ends cut no kernel short.
        let mut sums = vec![[0.0; 3]; nodes + 6];
        let samples = span.start.saturating_sub(2 * step)..(span.start + (nodes + 1) * step).min(record.len());
        let offset = samples.start + 2 * step - span.start;
        let (mut node, mut within, mut moments) = (offset / step, offset % step, [[0.0; 4]; 3]);
        let scale = 1.0 / step as f64;
        dispatch!(simd_level(), _ => for first in samples.clone().step_by(BLOCK) {
            let (count, [mut real, mut imaginary]) = (BLOCK.min(samples.end - first), [[0.0; BLOCK]; 2]);
            phases[0].add_to(first, &mut real[..count]);
            phases[1].add_to(first, &mut real[..count]);
            for ((real, imaginary), value) in real[..count].iter_mut().zip(&mut imaginary).zip(&record.values[first..]) {
                let (cos, sin) = cos_sin(*real);
                (*real, *imaginary) = (value * cos, -value * sin);
            }
            let mut done = 0;
            while done < count {
                let end = count.min(done + step - within);
                let rows = [&real[done..end], &imaginary[done..end], &record.known[first + done..first + end]];
                add_moments(rows, within as f64 * scale, scale, &mut moments);
                (within, done) = (within + end - done, end);
                if within == step || first + end == samples.end {
                    for (part, [m0, m1, m2, m3]) in std::mem::take(&mut moments).into_iter().enumerate() {
                        sums[node][part] += m0 - 3.0 * m1 + 3.0 * m2 - m3;
                        sums[node + 1][part] += 4.0 * m0 - 6.0 * m2 + 3.0 * m3;
                        sums[node + 2][part] += m0 + 3.0 * (m1 + m2 - m3);
                        sums[node + 3][part] += m3;
                    }
                    (node, within) = (node + 1, 0);
                }
            }
        });
        // The sums are those of six times the B-splines.
        let sums = &sums[3..3 + nodes];
        let value =
            |sum: &[f64; 3]| Complex64::new(sum[0], sum[1]) * (2.0 / sum[2].max(6.0 * MIN_KNOWN_SHARE * step as f64));
        Self {
            times: (0..nodes).map(|node| (span.start + node * step) as f64).collect(),
            values: sums.iter().map(value).collect(),
            weights: sums.iter().map(|sum| (sum[2] / 12.0).max(0.0)).collect(),
        }
    }

    pub(super) fn data<'a>(&'a self, values: &'a [f64], weights: &'a [f64]) -> Observations<'a> {
        Observations { times: &self.times, values, weights }
    }

    /// Divides the weights by the variance of the noise at each node, and gives its median within the `bounds`. It is
    /// measured by second differences, which see the frequencies just beyond what the knots can follow. With too few
    /// nodes it is `assumed`.
    pub(super) fn weigh(&mut self, bounds: [f64; 2], assumed: f64) -> f64 {
        let per_full = 1.0 / self.weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let power = |(three, weights): (&[Complex64], &[f64])| {
            let weight = weights[0].min(weights[1]).min(weights[2]);
            let power = (three[0] + three[2] - three[1] * 2.0).norm_sqr() * weight * (0.5 / DIFFERENCE_VARIANCE);
            [power * weight * per_full, weight * per_full]
        };
        let powers: Vec<[f64; 2]> = self.values.windows(3).zip(self.weights.windows(3)).map(power).collect();
        let around = |node: usize| {
            let near = &powers[node.saturating_sub(NOISE_NODES + 1)..(node + NOISE_NODES).min(powers.len())];
            let [power, count] = near.iter().fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]);
            (count > MIN_NOISE_NODES).then(|| (power / count).max(bounds[0]))
        };
        let local: Vec<Option<f64>> = (0..self.values.len()).map(around).collect();
        let mut measured: Vec<f64> = local.iter().flatten().copied().collect();
        let middle = measured.len() / 2;
        let median =
            if measured.is_empty() { assumed } else { *measured.select_nth_unstable_by(middle, f64::total_cmp).1 };
        // Lines that are yet to be found raise the estimate, but not the level of the track.
        let noise = median.min(bounds[1]);
        for (weight, local) in self.weights.iter_mut().zip(local) {
            let ratio = local.map_or(1.0, |local| local / median);
            *weight /= noise * (ratio / NOISE_SCATTER).max(1.0) * (ratio * NOISE_SCATTER).min(1.0);
        }
        noise
    }
}
