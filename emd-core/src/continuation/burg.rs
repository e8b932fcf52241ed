//! Burg's recursion, which fits an autoregressive model that is always stable, and prediction by it.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use crate::kernel::Aligned;

/// Sums run in this many lanes on every instruction set, so they have the same bits on all.
const LANES: usize = 8;

/// The share of the energy that is taken for noise. Without it the model of a clean tone would be
/// fitted to rounding errors, and would magnify them.
const FLOOR: f64 = 1e-11;
/// A prediction that is this many times taller than all it was fitted to is a transient of the model.
const OVERSHOOT: f64 = 2.5;

/// The highest order of a model.
const MOST_ORDER: usize = 4 * LANES;

#[derive(Debug, Default)]
pub(super) struct Burg {
    /// The values, which zeros follow.
    values: Vec<f64>,
    known: usize,
    /// The errors of predicting them forwards and backwards, in the pairs that the next lag compares.
    errors: Vec<[Aligned<LANES>; 2]>,
    reflections: [f64; MOST_ORDER],
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &[f64], at: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &row[at..at + LANES])
}

#[inline(always)]
fn total<S: Simd>(lanes: f64x8<S>) -> f64 {
    let (low, high) = lanes.split();
    let (low, high) = (low + high).split();
    let pair = low + high;
    pair[0] + pair[1]
}

impl Burg {
    /// Room for the values to fit to.
    #[inline(always)]
    pub(super) fn input(&mut self, known: usize) -> &mut [f64] {
        self.known = known;
        self.values.clear();
        self.values.resize(known + 2 * LANES, 0.0);
        &mut self.values[..known]
    }

    /// Subtracts the least-squares line. Returns its value at the `middle` place, and its slope.
    #[inline(always)]
    pub(super) fn remove_line<S: Simd>(&mut self, simd: S, middle: f64) -> (f64, f64) {
        let (count, zero) = (self.known as f64, f64x8::splat(simd, 0.0));
        let places = f64x8::from_fn(simd, |lane| lane as f64) - middle;
        let (mut sum, mut moment) = (zero, zero);
        for at in (0..self.known).step_by(LANES) {
            let values = load(simd, &self.values, at);
            (sum, moment) = (sum + values, moment + values * (places + at as f64));
        }
        let (mean, slope) = (total(sum) / count, total(moment) / (count * (count * count - 1.0) / 12.0).max(0.5));
        for at in (0..self.known).step_by(LANES) {
            let place = places + at as f64;
            let rest = load(simd, &self.values, at) - (place * slope + mean);
            place.simd_le(middle).select(rest, zero).store_slice(&mut self.values[at..at + LANES]);
        }
        (mean, slope)
    }

    /// Fits a model of at most this order, and gives the next `more` values.
    #[inline(always)]
    pub(super) fn predict<S: Simd>(&mut self, simd: S, mut order: usize, more: usize) -> &[f64] {
        self.reflect(simd, order);
        let tallest =
            |values: &[f64]| values.iter().fold(0, |most: i64, value| most.max(value.abs().to_bits().cast_signed()));
        let most = OVERSHOOT * f64::from_bits(tallest(&self.values).cast_unsigned());
        loop {
            if order <= 2 * LANES {
                self.run::<S, 2>(simd, order, more);
            } else {
                self.run::<S, { MOST_ORDER / LANES }>(simd, order, more);
            }
            if order == 0 || f64::from_bits(tallest(&self.values[self.known..]).cast_unsigned()) <= most {
                return &self.values[self.known..];
            }
            order /= 2;
        }
    }

    /// Finds the reflection coefficients.
    #[inline(always)]
    fn reflect<S: Simd>(&mut self, simd: S, order: usize) {
        let (zero, known) = (f64x8::splat(simd, 0.0), self.known);
        self.errors.resize(known.div_ceil(LANES) + 1, Default::default());
        for (pair, values) in self.errors.iter_mut().zip(self.values.as_chunks().0) {
            *pair = [Aligned(*values); 2];
        }
        let (mut reflection, mut floor) = (0.0, 0.0);
        for (lag, slot) in (1..).zip(&mut self.reflections[..order]) {
            // One pass applies the last coefficient, moves the forward errors on by a place, and sums for the next.
            let (pairs, mut place) = (known - lag, f64x8::from_fn(simd, |lane| lane as f64));
            let errors = &mut self.errors[..=pairs.div_ceil(LANES)];
            let (mut products, mut squares, mut next) = (zero, zero, reflected(simd, &errors[0], reflection));
            for at in 1..errors.len() {
                let [ahead, behind] = std::mem::replace(&mut next, reflected(simd, &errors[at], reflection));
                let (ahead, behind) =
                    (ahead.slide::<1>(next[0]), place.simd_lt(pairs as i64 as f64).select(behind, zero));
                (products, squares) = (products + ahead * behind, squares + (ahead * ahead + behind * behind));
                errors[at - 1] = [Aligned(ahead.to_array()), Aligned(behind.to_array())];
                place += LANES as f64;
            }
            errors[errors.len() - 1] = Default::default();
            let power = total(squares);
            if lag == 1 {
                floor = FLOOR * power + f64::MIN_POSITIVE;
            }
            reflection = 2.0 * total(products) / (power + floor);
            *slot = reflection;
        }
    }

    /// Puts `more` predicted values after the known ones. The order is at most `N` vectors.
    #[inline(always)]
    fn run<S: Simd, const N: usize>(&mut self, simd: S, order: usize, more: usize) {
        let zero = f64x8::splat(simd, 0.0);
        // Levinson's recursion gives the weights, the newest value's first. A −1 follows the reversed ones.
        let (mut weights, mut reversed) = ([zero; N], [zero; N]);
        reversed[0] = f64x8::from_fn(simd, |lane| if lane == 0 { -1.0 } else { 0.0 });
        for &reflection in &self.reflections[..order] {
            let mut earlier = f64x8::splat(simd, reflection);
            for (weights, reversed) in weights.iter_mut().zip(&mut reversed) {
                let own = *reversed - *weights * reflection;
                *weights -= *reversed * reflection;
                (*reversed, earlier) = (earlier.slide::<{ LANES - 1 }>(own), own);
            }
        }
        // Each value adds its share to the sums for all that follow it, and the first sum is then complete.
        self.values.resize(self.known + more, 0.0);
        let mut sums = [zero; N];
        for (at, value) in self.values[self.known - order..].iter_mut().enumerate() {
            if at >= order {
                *value = sums[0][0];
            }
            for vector in 0..N {
                sums[vector] =
                    sums[vector].slide::<1>(*sums.get(vector + 1).unwrap_or(&zero)) + weights[vector] * *value;
            }
        }
    }
}

/// The forward and the backward errors after one more stage of the lattice.
#[inline(always)]
fn reflected<S: Simd>(simd: S, [forward, backward]: &[Aligned<LANES>; 2], reflection: f64) -> [f64x8<S>; 2] {
    let (ahead, behind) = (load(simd, forward, 0), load(simd, backward, 0));
    [ahead - behind * reflection, behind - ahead * reflection]
}
