//! The mean among short pieces, with no branch that depends on their lengths.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i64x8, u8x64, u64x8};

use super::{Cubics, Mean, Times, cubic, join};
use crate::kernel::simd::{MAX_LANES, V, lanes, load, splat, store};

/// Whether a pick is one instruction, and a vector holds enough pieces. The four that AVX2 holds serve only one
/// vector of samples, which on AMD Zen 3 is slower than storing the envelopes.
#[inline(always)]
pub(super) fn is_fast<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && lanes::<S>() == MAX_LANES
}

impl<T: Times> Mean<'_, T> {
    /// Goes on from `at` by `N` vectors at a time. Returns where it stopped: near `end`, or at too many pieces.
    #[inline(always)]
    pub(super) fn pick<S: Simd, const N: usize>(&mut self, simd: S, mut at: usize, end: usize) -> usize {
        let [upper, lower] = &mut self.curves;
        let (mut time, len) = (self.times.at(simd, at), N * MAX_LANES);
        let mut start = i64x8::splat(simd, (self.first + at) as i64);
        let mut next = [Places::<S, N>::new(upper, start, len), Places::new(lower, start, len)];
        for samples in self.samples[at..end].chunks_exact_mut(len) {
            let [high, low] = next;
            if !Places::fit(&high, &low) {
                break;
            }
            // The next group is placed while this one is evaluated, so that neither waits.
            start += len as i64;
            (upper.piece, lower.piece) = (high.last(), low.last());
            next = [Places::new(upper, start, len), Places::new(lower, start, len)];
            let (above, below) = (high.rows(simd, upper), low.rows(simd, lower));
            for (vector, samples) in samples.chunks_exact_mut(MAX_LANES).enumerate() {
                let mean = (evaluate(above, high.lanes[vector], time) + evaluate(below, low.lanes[vector], time)) * 0.5;
                store::<S>(load(simd, samples, 0) - mean, samples, 0);
                at += MAX_LANES;
                time = self.times.after(simd, time, at);
            }
        }
        at
    }

    /// Subtracts from a vector or a part of one, unless it has too many pieces. Returns whether it did.
    #[inline(always)]
    pub(super) fn pick_part<S: Simd>(&mut self, simd: S, range: Range<usize>) -> bool {
        let [upper, lower] = &mut self.curves;
        let (at, zero) = (range.start.min(self.samples.len() - MAX_LANES), splat(simd, 0.0));
        let (start, time) = (i64x8::splat(simd, (self.first + at) as i64), self.times.at(simd, at));
        let (high, low) =
            (Places::<S, 1>::new(upper, start, range.end - at), Places::new(lower, start, range.end - at));
        if !Places::fit(&high, &low) {
            return false;
        }
        let (above, below) = (high.rows(simd, upper), low.rows(simd, lower));
        let mean = (evaluate(above, high.lanes[0], time) + evaluate(below, low.lanes[0], time)) * 0.5;
        let mean = join(simd, zero, range.start - at, join(simd, mean, range.end - at, zero));
        store::<S>(load(simd, self.samples, at) - mean, self.samples, at);
        (upper.piece, lower.piece) = (high.last(), low.last());
        true
    }
}

/// Where `N` vectors of samples lie in one vector of pieces.
#[derive(Clone, Copy)]
struct Places<S: Simd, const N: usize> {
    /// The first of the pieces, and how many of them end among the samples.
    first: u8,
    passed: u8,
    /// The lane of each sample's piece.
    lanes: [u64x8<S>; N],
}

impl<S: Simd, const N: usize> Places<S, N> {
    /// For `len` samples from number `start` on, and the pieces from the curve's current one on.
    #[inline(always)]
    fn new(curve: &Cubics, start: i64x8<S>, len: usize) -> Self {
        let (simd, first) = (start.token(), curve.piece);
        let ends = i64x8::from_slice(simd, &curve.pieces.ends[first.into()..][..MAX_LANES]) - start;
        let passed = ends.simd_lt(len as i64).to_bitmask().count_ones() as u8;
        // Each lane gets all eight ends as bytes, and counts those that its sample has reached.
        let bytes: u8x64<S> = ends.min(i64::from(i8::MAX)).bitcast();
        let bytes = bytes.swizzle_dyn(u8x64::from_fn(simd, |byte| (byte % 8 * 8) as u8));
        let mut lanes = [u64x8::splat(simd, 0); N];
        for (vector, lanes) in lanes.iter_mut().enumerate() {
            let samples = u8x64::from_fn(simd, |byte| (0x80 + MAX_LANES * vector + byte / 8) as u8);
            *lanes = ((samples - bytes) & 0x80).bitcast::<u64x8<S>>().count_ones();
        }
        Self { first, passed, lanes }
    }

    /// Whether the pieces of both reach the last sample.
    #[inline(always)]
    fn fit(&self, other: &Self) -> bool {
        usize::from(self.passed | other.passed) < MAX_LANES
    }

    /// The piece of the last sample.
    #[inline(always)]
    fn last(&self) -> u8 {
        self.first.wrapping_add(self.passed)
    }

    #[inline(always)]
    fn rows(&self, simd: S, curve: &Cubics) -> [V<S>; 6] {
        let mut vectors = [splat(simd, 0.0); 6];
        for (vector, row) in vectors.iter_mut().zip(curve.rows()) {
            *vector = load(simd, row, self.first.into());
        }
        vectors
    }
}

/// The value at each lane's time of the piece that it names.
#[inline(always)]
fn evaluate<S: Simd>(mut rows: [V<S>; 6], lanes: u64x8<S>, time: V<S>) -> V<S> {
    for row in &mut rows {
        *row = permute::<S>(*row, lanes);
    }
    cubic::<S>(rows, time)
}

/// For each lane, the lane of `from` that `numbers` names.
#[inline(always)]
fn permute<S: Simd>(from: V<S>, numbers: u64x8<S>) -> V<S> {
    let simd = from.token();
    #[cfg(target_arch = "x86_64")]
    if let fearless_simd::Level::Avx512(token) = simd.level() {
        use fearless_simd::{Avx512, f64x8};
        fearless_simd::kernel!(
            #[inline(always)]
            fn natively(simd: Avx512, from: &[f64], numbers: &[u64]) -> f64x8<Avx512> {
                let (from, numbers) = (f64x8::from_slice(simd, from), u64x8::from_slice(simd, numbers));
                std::arch::x86_64::_mm512_permutexvar_pd(numbers.into(), from.into()).simd_into(simd)
            }
        );
        return load(simd, natively(token, from.as_slice(), numbers.as_slice()).as_slice(), 0);
    }
    V::<S>::from_fn(simd, |lane| from[numbers[lane] as usize])
}
