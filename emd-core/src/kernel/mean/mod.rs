//! Subtracting the mean of two cubic envelopes in one pass, without storing either.
//!
//! There are two ways, which both give the bits of [`Pieces::evaluate`]. A `walk` goes along long
//! pieces with their coefficients in registers. Between short ones its loop would end at every turn,
//! and be mispredicted. There, each lane can `pick` its coefficients from a vector of pieces.

mod pick;
mod walk;

use std::ops::Range;

use fearless_simd::prelude::*;

use super::pieces::{BATCH, Pieces};
use super::simd::{MAX_LANES, V, lanes, load, mad};

/// The samples that share a vector of pieces, at most. Runs of a multiple of this are the fastest.
pub(super) const GROUP: usize = 4 * MAX_LANES;
/// A shorter run is in the L1 cache, and gains nothing by starting its vectors on a cache line.
const WORTH_ALIGNING: usize = 512;

/// How to go through a run of samples.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    Walk,
    /// Pick for four vectors of samples from one of pieces, or for two.
    PickFour,
    PickTwo,
}

impl Way {
    /// The fastest for pieces of about `spacing` samples. `None` if that is to store the envelopes.
    /// The thresholds are where the times cross on AMD Zen. They change no bit of the result.
    #[inline(always)]
    pub(super) fn choose<S: Simd>(_: S, spacing: f32) -> Option<Self> {
        match (pick::is_fast::<S>(), spacing) {
            _ if spacing > 4.5 * lanes::<S>() as f32 => Some(Self::Walk),
            (true, 5.0..) => Some(Self::PickFour),
            (true, 2.2..) => Some(Self::PickTwo),
            _ => None,
        }
    }
}

/// A batch of an envelope's pieces, which covers all samples that it is asked for.
pub(super) struct Cubics<'a> {
    pub(super) origins: &'a [f64; BATCH + MAX_LANES],
    pub(super) values: &'a [f64; BATCH + MAX_LANES],
    pub(super) pieces: &'a Pieces,
    /// No sample still to come lies in an earlier piece. As a byte, it needs no check of bounds.
    pub(super) piece: u8,
}

const _: () = assert!(BATCH <= 1 << u8::BITS);

impl Cubics<'_> {
    /// The origins, the values there, two powers, and the top one before and after the origin.
    #[inline(always)]
    fn rows(&self) -> [&[f64]; 6] {
        let Pieces { powers: [linear, square, ..], top: [early, late], .. } = self.pieces;
        [self.origins, self.values, linear, square, early, late]
    }

    /// Moves on to the piece of a sample.
    #[inline(always)]
    fn seek(&mut self, sample: usize) {
        while self.pieces.ends[usize::from(self.piece)] <= sample as i64 {
            self.piece += 1;
        }
    }
}

/// Where the times of the samples come from.
pub(super) trait Times: Copy {
    fn at<S: Simd>(self, simd: S, at: usize) -> V<S>;

    /// The vector at `at`, given the one before it.
    fn after<S: Simd>(self, simd: S, before: V<S>, at: usize) -> V<S>;
}

/// Times that are one apart, from this one on.
impl Times for f64 {
    #[inline(always)]
    fn at<S: Simd>(self, simd: S, at: usize) -> V<S> {
        V::<S>::from_fn(simd, |lane| lane as f64) + (self + at as i64 as f64)
    }

    #[inline(always)]
    fn after<S: Simd>(self, _: S, before: V<S>, _: usize) -> V<S> {
        before + lanes::<S>() as f64
    }
}

/// A list, with room for a vector that overshoots.
impl Times for &[f64] {
    #[inline(always)]
    fn at<S: Simd>(self, simd: S, at: usize) -> V<S> {
        load(simd, self, at)
    }

    #[inline(always)]
    fn after<S: Simd>(self, simd: S, _: V<S>, at: usize) -> V<S> {
        load(simd, self, at)
    }
}

/// A run of the subtraction. It holds at least a vector of samples, of which not all need be its own.
pub(super) struct Mean<'a, T> {
    pub(super) curves: [Cubics<'a>; 2],
    pub(super) samples: &'a mut [f64],
    /// The number of `samples[0]`.
    pub(super) first: usize,
    pub(super) times: T,
}

impl<T: Times> Mean<'_, T> {
    /// Subtracts from the samples `own`, and returns the pieces that it reached.
    #[inline(always)]
    pub(super) fn subtract<S: Simd>(mut self, simd: S, own: Range<usize>, way: Way) -> [u8; 2] {
        let (width, picks) = (lanes::<S>(), pick::is_fast::<S>() && way != Way::Walk);
        let (mut at, end) = (own.start, own.end);
        let mut head = if own.len() < WORTH_ALIGNING { 0 } else { before_line(&self.samples[at..]) % width };
        while at < end {
            self.curves.iter_mut().for_each(|curve| curve.seek(self.first + at));
            if picks && head == 0 {
                at = if way == Way::PickFour {
                    self.pick::<S, 4>(simd, at, end)
                } else {
                    self.pick::<S, 2>(simd, at, end)
                };
            }
            let step = match std::mem::take(&mut head) {
                0 if picks || end - at < width => width.min(end - at),
                0 => (end - at) / width * width,
                head => head,
            };
            if step > 0 && !(picks && self.pick_part(simd, at..at + step)) {
                self.walk(simd, at..at + step);
            }
            at += step;
        }
        self.curves.map(|curve| curve.piece)
    }
}

/// The value at `time` of the piece in each lane, given as by [`Cubics::rows`].
#[inline(always)]
fn cubic<S: Simd>([origin, value, linear, square, early, late]: [V<S>; 6], time: V<S>) -> V<S> {
    let u = time - origin;
    mad(mad(mad(time.simd_lt(origin).select(early, late), u, square), u, linear), u, value)
}

/// How many of `samples` come before one that starts a cache line.
#[inline(always)]
pub(super) fn before_line(samples: &[f64]) -> usize {
    (samples.as_ptr().addr() / size_of::<f64>()).wrapping_neg() % MAX_LANES
}

/// The first `count` lanes of `early`, and the others of `late`.
#[inline(always)]
fn join<S: Simd>(simd: S, early: V<S>, count: usize, late: V<S>) -> V<S> {
    S::mask64s::from_bitmask(simd, (1 << count) - 1).select(early, late)
}
