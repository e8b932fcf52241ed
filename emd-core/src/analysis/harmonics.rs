//! What faster IMFs hold of a wave's shape: the parts of them that keep step with its phase.
//!
//! Each cycle of their sum is read at equal steps of time, and split into multiples of the wave's frequency.
//! A multiple is a harmonic if it has the same phase in cycle after cycle (Rayleigh's test).

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use rustfft::num_complex::Complex64;

use crate::gaps::on_line;

/// The steps in a cycle.
const STEPS: usize = 64;
/// The highest multiple that is sought. It has four steps in each of its cycles.
const MAX_ORDER: usize = STEPS / 4;
/// Unrelated waves reach this value of Rayleigh's statistic with a chance of e⁻⁷, or one in a thousand.
const MIN_LOCKING: f64 = 7.0;

/// A value at each step of a cycle, with both ends.
pub(super) type Steps = [f64; STEPS + 1];

/// Sums over cycles, for each multiple of their frequency.
pub(super) struct Harmonics {
    turns: [Complex64; STEPS],
    /// By the order: the sum of its complex amplitudes, and that of their squared magnitudes.
    sums: [(Complex64, f64); MAX_ORDER + 1],
    cycles: f64,
    /// The sum of the wave's own amplitudes.
    fundamental: f64,
}

impl Harmonics {
    pub(super) fn new() -> Self {
        let turns = std::array::from_fn(|step| Complex64::cis(TAU * step as f64 / STEPS as f64));
        Self { turns, sums: Default::default(), cycles: 0.0, fundamental: 0.0 }
    }

    /// Adds what the faster IMFs hold in a cycle of this amplitude, and of so many `samples`.
    pub(super) fn add(&mut self, faster: &Steps, amplitude: f64, samples: usize) {
        for order in 1..=MAX_ORDER.min(samples / 2) {
            let (own, (sum, squares)) = (self.coefficient(faster, order), self.sums[order]);
            self.sums[order] = (sum + own, squares + own.norm_sqr());
        }
        (self.cycles, self.fundamental) = (self.cycles + 1.0, self.fundamental + amplitude);
    }

    /// The multiples that keep step with the wave. The first is among them if some of the wave itself is left there.
    fn orders(&self) -> impl Iterator<Item = usize> {
        (1..=MAX_ORDER).filter(|&order| self.sums[order].0.norm_sqr() > MIN_LOCKING * self.sums[order].1)
    }

    /// The joint amplitude of those from the second on, over the wave's.
    pub(super) fn share(&self) -> f64 {
        let squares =
            self.orders().filter(|&order| order > 1).fold(0.0, |sum, order| sum + self.sums[order].0.norm_sqr());
        squares.sqrt() / self.fundamental.max(f64::MIN_POSITIVE)
    }

    /// Adds the harmonics in one cycle of the faster IMFs to the `wave`.
    pub(super) fn restore(&self, faster: &Steps, wave: &mut Steps) {
        for order in self.orders() {
            let coefficient = self.coefficient(faster, order);
            for (step, value) in wave.iter_mut().enumerate() {
                *value += (coefficient * self.turns[order * step % STEPS]).re;
            }
        }
    }

    /// Their mean over the cycles, at a `position` from 0 to 1.
    pub(super) fn mean_at(&self, position: f64) -> f64 {
        let term = |order: usize| (self.sums[order].0 * Complex64::cis(TAU * order as f64 * position)).re;
        self.orders().map(term).sum::<f64>() / self.cycles.max(1.0)
    }

    fn coefficient(&self, faster: &Steps, order: usize) -> Complex64 {
        let inner = (1..STEPS).map(|step| faster[step] * self.turns[order * step % STEPS].conj());
        (inner.sum::<Complex64>() + faster[0].midpoint(faster[STEPS])) * (2.0 / STEPS as f64)
    }
}

/// Reads `values` along straight lines, from the time `start` on. The `samples` reach beyond both ends of the cycle.
pub(super) fn read_cycle(
    values: &[f64],
    time: impl Fn(usize) -> f64,
    samples: RangeInclusive<usize>,
    start: f64,
    duration: f64,
) -> Steps {
    let mut before = *samples.start();
    std::array::from_fn(|step| {
        let at = start + duration * step as f64 / STEPS as f64;
        while before + 1 < *samples.end() && time(before + 1) < at {
            before += 1;
        }
        on_line((time(before), values[before]), (time(before + 1), values[before + 1]), at)
    })
}

/// The amplitude, the rise share and the crest share of one period of a wave. It may cross zero more than twice,
/// and its trough may lie on either side of its crest.
pub(super) fn shape(values: &Steps) -> [f64; 3] {
    let summit = |sign: f64| {
        let height = |step: usize| sign * values[step % STEPS];
        let top = (0..STEPS).fold(0, |best, step| if height(step) > height(best) { step } else { best });
        let (rise, fall) = (height(top) - height(top + STEPS - 1), height(top) - height(top + 1));
        let offset = if rise + fall > 0.0 { 0.5 * (rise - fall) / (rise + fall) } else { 0.0 };
        ((top as f64 + offset) / STEPS as f64, height(top) + 0.25 * (rise - fall) * offset)
    };
    let ((crest_at, crest), (trough_at, trough)) = (summit(1.0), summit(-1.0));
    let above =
        |ends: &[f64]| (ends[0].max(0.0) + ends[1].max(0.0)) / (ends[0].abs() + ends[1].abs()).max(f64::MIN_POSITIVE);
    let crest_share = values.windows(2).map(above).sum::<f64>() / STEPS as f64;
    [crest.midpoint(trough), (crest_at - trough_at).rem_euclid(1.0), crest_share]
}
