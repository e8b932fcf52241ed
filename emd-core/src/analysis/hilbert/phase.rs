//! Amplitude, phase and frequency of one IMF, and the steps from one to the next.

use std::f64::consts::{PI, TAU};

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8, mask64x8, u64x8};

use super::angle::to_angles;
use crate::kernel::{Clock, gather};
use crate::measure::simd_level;

/// The amplitude and the unwrapped phase, in radians, of every sample.
pub(super) struct Polar {
    pub(super) amplitude: Vec<f64>,
    pub(super) phase: Vec<f64>,
}

/// The same, with the frequency in cycles per unit of time.
#[derive(Default)]
pub(crate) struct Oscillation {
    pub(crate) amplitude: Vec<f64>,
    pub(crate) phase: Vec<f64>,
    pub(crate) frequency: Vec<f64>,
}

impl Oscillation {
    /// Takes the frequency from the phase: over so many `cycles`, or for 0 by central differences. A
    /// unit of time has `rate` ticks of the clock.
    pub(super) fn new(Polar { amplitude, phase }: Polar, cycles: f64, clock: Clock, rate: f64) -> Self {
        let slope = |i: usize| match (i.saturating_sub(1), (i + 1).min(phase.len() - 1)) {
            (0, 0) => 0.0,
            (before, after) => (phase[after] - phase[before]) / (clock.time(after) - clock.time(before)),
        };
        let mut frequency =
            if cycles > 0.0 { mean_slopes(&phase, PI * cycles, clock) } else { (0..phase.len()).map(slope).collect() };
        frequency.iter_mut().for_each(|slope| *slope *= rate / TAU);
        Self { amplitude, phase, frequency }
    }
}

/// The samples whose slopes are found together, and the later phases that they are compared with in one go.
const LANES: usize = 8;
const AHEAD: usize = 12;

/// The mean slope of the phase from `reach` radians before each sample to as many after it, or to an end.
fn mean_slopes(phase: &[f64], reach: f64, clock: Clock) -> Vec<f64> {
    let (n, lowest, mut highest) = (phase.len(), phase[0], phase[0]);
    let mut rising = vec![f64::INFINITY; n + AHEAD];
    for (rising, &value) in rising.iter_mut().zip(phase) {
        highest = if value > highest { value } else { highest };
        *rising = highest;
    }
    let mut slopes = vec![0.0; n.next_multiple_of(LANES)];
    let (mut early, mut late) = ([0; LANES], [0; LANES]);
    dispatch!(simd_level(), simd => {
        for (slopes, values) in slopes.chunks_exact_mut(LANES).zip(rising.chunks_exact(LANES)).filter(|_| lowest < highest) {
            let values = f64x8::from_slice(simd, values);
            let (low, high) = ((values - reach).max(lowest).min(highest), (values + reach).min(highest));
            early = last_passed(simd, &rising, early[LANES - 1], #[inline(always)] |next| low.simd_ge(next));
            late = last_passed(simd, &rising, late[LANES - 1], #[inline(always)] |next| high.simd_gt(next));
            let span = times_at(&rising, clock, high, late) - times_at(&rising, clock, low, early);
            (low.simd_lt(high) & span.simd_gt(0.0)).select((high - low) / span, f64x8::splat(simd, 0.0)).store_slice(slopes);
        }
    });
    slopes.truncate(n);
    slopes
}

/// When the phase passes each level, on its way from the sample `before` that to the next.
#[inline(always)]
fn times_at<S: Simd>(rising: &[f64], clock: Clock, levels: f64x8<S>, before: [u64; LANES]) -> f64x8<S> {
    let (simd, before) = (levels.token(), before.map(|i| (i as usize).min(rising.len() - AHEAD - 2)));
    let [from, to, ..] = gather(simd, rising, |k| before[k]);
    let part = (levels - from) / (to - from);
    if matches!(clock, Clock::Even) {
        return f64x8::from_fn(simd, |k| before[k] as f64) + part;
    }
    let start = f64x8::from_fn(simd, |k| clock.time(before[k]));
    start + part * (f64x8::from_fn(simd, |k| clock.time(before[k] + 1)) - start)
}

/// For each lane, the last index from `at` on whose value it has `passed`. Later lanes pass more.
/// Counting spares the branches of a search, which noise makes unpredictable.
#[inline(always)]
fn last_passed<S: Simd>(simd: S, rising: &[f64], mut at: u64, passed: impl Fn(f64) -> mask64x8<S>) -> [u64; LANES] {
    let mut last = u64x8::splat(simd, at);
    while last[LANES - 1] == at {
        for &next in &rising[at as usize + 1..][..AHEAD] {
            last = passed(next).select(last + 1, last);
        }
        at += AHEAD as u64;
    }
    last.to_array()
}

/// The angles of the points (`re`, `im`), with whole turns added so that each step is within π of `expected`.
pub(super) fn unwrap(re: &[f64], mut im: Vec<f64>, expected: f64) -> Vec<f64> {
    to_angles(&mut im, re);
    let (mut turns, mut before) = (0_i64, im[0] - expected);
    for angle in &mut im {
        let excess = *angle - std::mem::replace(&mut before, *angle) - expected;
        turns += i64::from(excess < -PI) - i64::from(excess > PI);
        *angle += TAU * turns as f64;
    }
    im
}

/// Makes the phase rise. Wherever it runs back over ground that it has covered, a straight line
/// joins the nearest samples on either side that are in order with all others.
pub(super) fn bridge_reversals(phase: &mut [f64]) {
    let mut in_order = vec![false; phase.len()];
    let mut lowest_after = f64::INFINITY;
    for (flag, &value) in in_order.iter_mut().zip(&*phase).rev() {
        *flag = value < lowest_after;
        lowest_after = if *flag { value } else { lowest_after };
    }
    let (mut highest_before, mut anchor) = (f64::NEG_INFINITY, None);
    for i in 0..phase.len() {
        let value = phase[i];
        if in_order[i] && value > highest_before {
            let from = anchor.replace(i).unwrap_or(i);
            for j in from + 1..i {
                let part = (j - from) as f64 / (i - from) as f64;
                phase[j] = phase[from] + part * (value - phase[from]);
            }
        } else {
            // This stands only if the stretch reaches an end, where there is nothing to join.
            phase[i] = value.max(highest_before);
        }
        highest_before = phase[i];
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_reversal_is_bridged_and_the_rest_is_left() {
        let mut phase = [0.0, 1.0, 3.5, 2.5, 1.5, 5.0, 5.1, 7.0, 6.0];
        super::bridge_reversals(&mut phase);
        assert_eq!(phase, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 5.1, 7.0, 7.0]);
    }
}
