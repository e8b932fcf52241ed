//! The crests of an IMF's half waves, between its samples.

use std::f64::consts::PI;

use fearless_simd::dispatch;

use super::angle::angle;
use crate::measure::simd_level;

/// In radians a sample. Nearer to the Nyquist frequency, the samples hardly show an amplitude.
pub(super) const FASTEST: f64 = 0.95 * PI;
/// The crests that are placed at a time, and the samples that are searched.
const GROUP: usize = 64;

/// The highest point between two zero crossings.
#[derive(Clone, Copy)]
pub(super) struct Crest {
    /// In samples.
    pub(super) at: f64,
    pub(super) height: f64,
}

/// The crest of each half wave, unless it is at an end and so may be no crest at all.
///
/// It is that of the sinusoid through the highest sample and its neighbours, which unlike a parabola's
/// is exact for a tone.
pub(super) fn find_crests(values: &[f64]) -> Vec<Crest> {
    let mut highest = highest_of_half_waves(values);
    highest.retain(|&i| i > 0 && i + 1 < values.len() && values[i].is_normal());
    let mut crests = Vec::with_capacity(highest.len());
    let [mut before, mut peaks, mut after] = [[1.0; GROUP]; 3];
    let [mut cosines, mut shifts, mut heights] = [[0.0; GROUP]; 3];
    dispatch!(simd_level(), _ => {
        for group in highest.chunks(GROUP) {
            for (k, &i) in group.iter().enumerate() {
                (before[k], peaks[k], after[k]) = (values[i - 1], values[i], values[i + 1]);
            }
            // Of the phase step from sample to sample.
            for k in 0..group.len() {
                cosines[k] = (0.5 * (before[k] / peaks[k] + after[k] / peaks[k])).min(1.0 - f64::EPSILON);
            }
            let fast = (0..group.len()).fold(0, |bits, k| bits | u64::from(cosines[k] < -0.5) << k);
            for k in set_bits(fast) {
                cosines[k] = doubt(cosines[k], values, group[k]);
            }
            for k in 0..group.len() {
                let (cos, sin) = (cosines[k], (1.0 - cosines[k] * cosines[k]).sqrt());
                // The tangent of the phase from the highest sample to the crest, which is within half a step.
                let most = (1.0 - cos) / sin;
                let tan = ((after[k] - before[k]) / peaks[k] / (2.0 * sin)).max(-most).min(most);
                shifts[k] = (angle(tan, 1.0) / angle(sin, cos)).clamp(-0.49, 0.49);
                heights[k] = peaks[k].abs() * (1.0 + tan * tan).sqrt();
            }
            let found = group.iter().zip(shifts.iter().zip(&heights));
            crests.extend(found.map(|(&i, (shift, &height))| Crest { at: i as f64 + shift, height }));
        }
    });
    crests
}

/// The first sample of the greatest magnitude in each run of one sign.
fn highest_of_half_waves(values: &[f64]) -> Vec<usize> {
    let mut highest = vec![0];
    // Each run has a sample that no neighbour tops. In an IMF few have a second, so this branch is predictable.
    let mut offer = |i: usize| match highest.last_mut() {
        Some(last) if (values[*last] < 0.0) == (values[i] < 0.0) => {
            *last = if values[i].abs() > values[*last].abs() { i } else { *last };
        }
        _ => highest.push(i),
    };
    dispatch!(simd_level(), _ => {
        for first in (1..values.len() - 1).step_by(GROUP) {
            let count = GROUP.min(values.len() - 1 - first);
            let [before, own, after] = [first - 1, first, first + 1].map(|from| &values[from..][..count]);
            let mut tops = 0;
            for k in 0..count {
                let (low, high) = ((own[k] < before[k]) & (own[k] <= after[k]), (own[k] > before[k]) & (own[k] >= after[k]));
                tops |= u64::from(if own[k] < 0.0 { low } else { high }) << k;
            }
            set_bits(tops).for_each(|k| offer(first + k));
        }
    });
    offer(values.len() - 1);
    highest
}

#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    (0..bits.count_ones()).map(move |_| {
        let lowest = bits.trailing_zeros() as usize;
        bits &= bits - 1;
        lowest
    })
}

/// Below three samples a cycle, three samples say little about the cosine of the step. So it is believed
/// only as far as the samples around them agree.
#[inline(always)]
fn doubt(cos: f64, values: &[f64], i: usize) -> f64 {
    let around = values[i.saturating_sub(4)..values.len().min(i + 5)].windows(3);
    let (products, squares) =
        around.fold((0.0, 0.0), |sums, x| (sums.0 + x[1] * (x[0] + x[2]), sums.1 + 2.0 * x[1] * x[1]));
    cos.max(products / squares).clamp(FASTEST.cos(), -0.5)
}

#[cfg(test)]
mod tests {
    use rand_chacha::rand_core::{Rng, SeedableRng};

    #[test]
    fn each_run_of_one_sign_gives_its_first_highest_sample() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for length in 1..300 {
            // Few levels make ties, zeros and several tops in a run.
            let values: Vec<f64> = (0..length).map(|_| f64::from(random.next_u32() % 6) - 2.0).collect();
            let numbers: Vec<usize> = (0..length).collect();
            let runs = numbers.chunk_by(|&a, &b| (values[a] < 0.0) == (values[b] < 0.0));
            let top = |run: &[usize]| *run.iter().rev().max_by_key(|&&i| values[i].abs() as u8).unwrap();
            assert_eq!(super::highest_of_half_waves(&values), runs.map(top).collect::<Vec<_>>(), "{values:?}");
        }
    }
}
