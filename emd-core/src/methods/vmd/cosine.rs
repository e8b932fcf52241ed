//! The discrete cosine transform (DCT-II) and its inverse, at any length in n log n.
//!
//! It is a Hartley transform of the reordered samples, and a rotation of each pair of bins (after
//! Makhoul). The Hartley transform is its own inverse, so one forward plan serves both ways. Libraries
//! plan a prime length in twenty times its memory. Here a long signal takes at most four times its own.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlannerScalar};

use crate::spare::{Borrowed, Reusable, SpareList, Spares};

/// Up to this length, the memory of a plan does not matter.
const SHORT: usize = 4096;

/// The powers of e^(−2πi / period), as products from two short tables.
struct Turns {
    shift: u32,
    coarse: Vec<Complex64>,
    fine: Vec<Complex64>,
}

impl Turns {
    fn new(period: usize) -> Self {
        let shift = period.ilog2().div_ceil(2);
        let turn = |power: usize| Complex64::cis(-TAU * (power as f64 / period as f64));
        Self {
            shift,
            coarse: (0..period).step_by(1 << shift).map(turn).collect(),
            fine: (0..1 << shift).map(turn).collect(),
        }
    }

    /// `power` must be less than the period.
    #[inline]
    fn at(&self, power: usize) -> Complex64 {
        self.coarse[power >> self.shift] * self.fine[power & ((1 << self.shift) - 1)]
    }
}

/// A Fourier transform with its memory. The planner is the scalar one, whose bits are the same on any processor.
struct Transform {
    plan: Arc<dyn Fft<f64>>,
    values: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Transform {
    fn new(length: usize) -> Self {
        let plan = FftPlannerScalar::new().plan_fft_forward(length);
        Self {
            values: vec![Complex64::ZERO; length],
            scratch: vec![Complex64::ZERO; plan.get_inplace_scratch_len()],
            plan,
        }
    }

    fn run(&mut self) {
        self.plan.process_with_scratch(&mut self.values, &mut self.scratch);
    }
}

/// How the Fourier transform of real samples is found.
enum Route {
    /// With each as a complex number.
    Whole,
    /// With each two as one complex number.
    Packed,
    /// By Bluestein's convolution with a chirp, from each block of samples to each block of bins.
    Blocks { samples: usize, bins: usize, chirp: Vec<Complex64> },
}

/// The plan for one length.
pub(super) struct Cosine {
    length: usize,
    /// Their period is four times the length.
    turns: Turns,
    route: Route,
    transform: Transform,
}

impl Reusable for Cosine {
    fn spares() -> &'static Spares<Self> {
        thread_local!(static SPARES: SpareList<Cosine> = const { SpareList::new(Vec::new()) });
        &SPARES
    }

    fn numbers(&self) -> usize {
        4 * self.length
    }
}

impl Cosine {
    /// The thread's last plan if it fits, or else a new one.
    pub(super) fn of(length: usize) -> Borrowed<Self> {
        let mut plan = Borrowed::new(|| Self::new(length));
        if plan.length != length {
            *plan = Self::new(length);
        }
        plan
    }

    fn new(length: usize) -> Self {
        let turns = Turns::new(4 * length);
        let (route, transform) = if length.is_multiple_of(2)
            && (length <= SHORT || has_no_factor_above(length, length / 64))
        {
            (Route::Packed, Transform::new(length / 2))
        } else if length <= SHORT {
            (Route::Whole, Transform::new(length))
        } else {
            let (samples, bins) = (length.div_ceil(5), (length / 2 + 1).div_ceil(2));
            let size = (samples + bins..).find(|&size| has_no_factor_above(size, 5)).expect("a power of two follows");
            let mut transform = Transform::new(size);
            for (index, value) in transform.values.iter_mut().enumerate() {
                let lag = if index < bins { index } else { size - index } as u64;
                *value = turns.at((2 * lag * lag % (4 * length as u64)) as usize).conj() / size as f64;
            }
            transform.run();
            (Route::Blocks { samples, bins, chirp: transform.values.clone() }, transform)
        };
        Self { length, turns, route, transform }
    }

    /// Replaces the n samples x in `row` with X(k) = Σ x(j) cos(πk (j + ½) / n). It overwrites `spare`.
    pub(super) fn forward(&mut self, row: &mut [f64], spare: &mut [f64]) {
        let (even, odd) = spare.split_at_mut(self.length.div_ceil(2));
        even.iter_mut().zip(row.iter().step_by(2)).for_each(|(to, from)| *to = *from);
        odd.iter_mut().rev().zip(row[1..].iter().step_by(2)).for_each(|(to, from)| *to = *from);
        self.hartley(spare, row);
        self.rotate(row, 0.5);
    }

    /// Undoes [`forward`](Self::forward).
    pub(super) fn backward(&mut self, row: &mut [f64], spare: &mut [f64]) {
        // Kept apart, a large mean costs the other bins no digits.
        let mean = std::mem::take(&mut row[0]) / self.length as f64;
        self.rotate(row, 1.0 / self.length as f64);
        self.hartley(row, spare);
        let (even, odd) = spare.split_at(self.length.div_ceil(2));
        row.iter_mut().step_by(2).zip(even).for_each(|(to, from)| *to = from + mean);
        row[1..].iter_mut().step_by(2).zip(odd.iter().rev()).for_each(|(to, from)| *to = from + mean);
    }

    /// Turns Hartley bins into cosine bins with a `factor` of ½, and back with 1.
    fn rotate(&self, bins: &mut [f64], factor: f64) {
        for k in 1..=self.length / 2 {
            let turn = self.turns.at(k) * factor;
            let (less, more, low, high) = (turn.re + turn.im, turn.re - turn.im, bins[k], bins[self.length - k]);
            bins[self.length - k] = more * low - less * high;
            bins[k] = less * low + more * high;
        }
    }

    /// The real part of the Fourier transform, less the imaginary part.
    fn hartley(&mut self, from: &[f64], to: &mut [f64]) {
        let Self { length, turns, route, transform } = self;
        let length = *length;
        to.fill(0.0);
        let mut add = |k: usize, bin: Complex64| {
            to[k] += bin.re - bin.im;
            if k > 0 && 2 * k < length {
                to[length - k] += bin.re + bin.im;
            }
        };
        match route {
            Route::Whole => {
                transform.values.iter_mut().zip(from).for_each(|(value, sample)| *value = sample.into());
                transform.run();
                (0..=length / 2).for_each(|k| add(k, transform.values[k]));
            }
            Route::Packed => {
                let pairs = from.as_chunks::<2>().0;
                transform.values.iter_mut().zip(pairs).for_each(|(value, &[a, b])| *value = Complex64::new(a, b));
                transform.run();
                let (packed, half) = (&transform.values, length / 2);
                add(0, (packed[0].re + packed[0].im).into());
                add(half, (packed[0].re - packed[0].im).into());
                for k in 1..half {
                    let (own, mirrored) = (packed[k], packed[half - k].conj());
                    let odd = turns.at(4 * k) * (own - mirrored);
                    add(k, 0.5 * (own + mirrored + Complex64::new(odd.im, -odd.re)));
                }
            }
            Route::Blocks { samples, bins, chirp } => {
                // (j + a)(k + b) = j (k + b) + a k + (a² + b² − (b − a)²) / 2, and the last term is a convolution.
                let turn = |halves: u64| turns.at((2 * halves % (4 * length as u64)) as usize);
                let last = (length / 2) as u64;
                for (j, block) in (0_u64..).step_by(*samples).zip(from.chunks(*samples)) {
                    for k in (0..=last).step_by(*bins) {
                        for ((a, value), sample) in (0..).zip(&mut transform.values).zip(block) {
                            *value = turn(a * (2 * k + a)) * sample;
                        }
                        transform.values[block.len()..].fill(Complex64::ZERO);
                        transform.run();
                        // Between two conjugations, the forward transform is the inverse.
                        transform
                            .values
                            .iter_mut()
                            .zip(&*chirp)
                            .for_each(|(value, chirp)| *value = (*value * chirp).conj());
                        transform.run();
                        for (b, value) in (0..=last - k).zip(&transform.values[..*bins]) {
                            add((k + b) as usize, turn(2 * j * (k + b) + b * b) * value.conj());
                        }
                    }
                }
            }
        }
    }
}

/// Whether no prime factor of `number` is larger than `limit`.
fn has_no_factor_above(mut number: usize, limit: usize) -> bool {
    let mut factor = 2;
    while factor <= limit && factor * factor <= number {
        if number.is_multiple_of(factor) { number /= factor } else { factor += 1 }
    }
    number <= limit
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::Cosine;
    use crate::noise;

    #[test]
    fn every_route_gives_the_defining_sum_and_undoes_it() {
        for length in (1..40).chain([365, 4093, 4097, 4098, 5000, 5003, 2 * 2503]) {
            let (mut signal, mut spare) = (vec![0.0; length], vec![0.0; length]);
            noise::fill(1, 0, &mut signal);
            let (mut row, mut plan) = (signal.clone(), Cosine::of(length));
            plan.forward(&mut row, &mut spare);
            for k in (0..length).step_by(length / 200 + 1).chain([length / 2, length - 1]) {
                let angle = |j: usize| PI * (k * (2 * j + 1) % (4 * length)) as f64 / (2 * length) as f64;
                let sum: f64 = signal.iter().enumerate().map(|(j, value)| value * angle(j).cos()).sum();
                assert!((row[k] - sum).abs() < 1e-11, "bin {k} of {length}");
            }
            plan.backward(&mut row, &mut spare);
            assert!(row.iter().zip(&signal).all(|(a, b)| (a - b).abs() < 1e-13), "length {length}");
        }
    }
}
