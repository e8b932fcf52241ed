//! A batch of polynomial pieces, and their evaluation at the samples.

use std::ops::{Deref, DerefMut};

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::Points;
use super::simd::{MAX_LANES, V, lanes, mad, power};

/// The pieces in a batch.
pub(super) const BATCH: usize = 256;
/// The highest order that sifts.
pub(super) const MAX_ORDER: usize = 6;
/// A batch, with its stencil on both sides and room for vectors that overshoot.
pub(super) const ROOM: usize = BATCH + 5 * MAX_LANES;
/// The samples that are evaluated at a time.
pub(crate) const TILE: usize = 1024;

/// Numbers that start on a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Aligned<const N: usize>(pub(crate) [f64; N]);

impl<const N: usize> Default for Aligned<N> {
    fn default() -> Self {
        Self([0.0; N])
    }
}

impl<const N: usize> Deref for Aligned<N> {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl<const N: usize> DerefMut for Aligned<N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

/// A number for each sample of a tile, with room for a stride that overshoots.
pub(super) type TileRow = Aligned<{ TILE + 3 * MAX_LANES }>;
/// One number for each site of a batch.
pub(super) type Row = Aligned<ROOM>;
/// The rows that pass between the steps of filling a batch.
pub(super) type Scratch = [Row; 16];

/// The sites that a batch of pieces of P_m depends on.
pub(super) struct Stencil<'a> {
    pub(super) sites: &'a Points,
    /// The site of the first piece. The stencil begins m sites before it.
    pub(super) site: usize,
    /// The number of pieces.
    pub(super) count: usize,
    /// Whether its first site has an odd number.
    pub(super) odd: bool,
    /// The signal's first and last gap, if they are in the stencil, each with the share of it that
    /// the molecule of its inner site covers.
    pub(super) end_gaps: [Option<(usize, f64)>; 2],
}

impl Stencil<'_> {
    /// The times and the values from some sites `before` the first piece's own, with room to overshoot.
    #[inline(always)]
    pub(super) fn rows(&self, before: usize) -> (&[f64], &[f64]) {
        let start = self.sites.start + self.site - before;
        (&self.sites.times[start..][..ROOM], &self.sites.values[start..][..ROOM])
    }
}

/// Piece j of order m is, at a distance u from its site with the value f,
///
/// `f + Σ powers[k−1] uᵏ + top uᵐ⁻¹ + kink max(|u| − third, 0)ᵐ⁻¹`, for k from 1 to m − 2.
///
/// `top` and `kink` have one row for u < 0 and one for the rest. Only orders 5 and 6 have kinks.
#[derive(Clone, Debug)]
pub(super) struct Pieces {
    pub(super) powers: [Row; MAX_ORDER - 2],
    pub(super) top: [Row; 2],
    pub(super) kink: [Row; 2],
    /// Entry j is a third of the gap before the site of piece j.
    pub(super) thirds: Row,
    /// Entry j + 1 is what Q_m misses at the site of piece j.
    pub(super) misses: Row,
    /// The time at which each piece ends.
    pub(super) bounds: Row,
    /// The first sample after each piece.
    pub(super) ends: [i64; ROOM],
}

impl Default for Pieces {
    fn default() -> Self {
        let row = Row::default();
        Self { powers: [row; _], top: [row; 2], kink: [row; 2], thirds: row, misses: row, bounds: row, ends: [0; ROOM] }
    }
}

/// What to evaluate: consecutive pieces over the samples `from..to` of a tile.
pub(super) struct Run<'a> {
    /// The sites of all pieces in the batch.
    pub(super) origins: &'a [f64],
    pub(super) values: &'a [f64],
    pub(super) piece: usize,
    /// The number of the tile's first sample.
    pub(super) first: usize,
    pub(super) from: usize,
    pub(super) to: usize,
    /// The samples to write for each piece at least. A steady count keeps the loop predictable, and
    /// the next piece overwrites the excess.
    pub(super) stride: usize,
}

/// One piece in all lanes of a vector.
struct Piece<W, const M: usize> {
    origin: W,
    value: W,
    powers: [W; MAX_ORDER - 2],
    top: [W; 2],
    kink: [W; 2],
    third: [W; 2],
}

impl<W, const M: usize> Piece<W, M> {
    /// Evaluates it on one vector of a tile.
    #[inline(always)]
    fn write<S: Simd>(&self, simd: S, at: usize, times: &TileRow, out: &mut TileRow)
    where
        W: SimdFloat<S, Element = f64>,
    {
        let u = W::from_slice(simd, &times[at..at + W::LEN]) - self.origin;
        let before = u.is_sign_negative();
        let mut sum: W = before.select(self.top[0], self.top[1]);
        for &power in self.powers[..M - 2].iter().rev() {
            sum = mad(sum, u, power);
        }
        sum = mad(sum, u, self.value);
        if M > 4 {
            let past = (u.abs() - before.select(self.third[0], self.third[1])).max(W::splat(simd, 0.0));
            sum = mad(power(past, M - 1), before.select(self.kink[0], self.kink[1]), sum);
        }
        sum.store_slice(&mut out[at..at + W::LEN]);
    }
}

impl Pieces {
    /// Evaluates until the samples or the pieces run out, and moves `run` on to there.
    #[inline(always)]
    pub(super) fn evaluate<S: Simd, const M: usize>(&self, simd: S, run: &mut Run, times: &TileRow, out: &mut TileRow) {
        match (lanes::<S>(), M, run.stride) {
            // Where extrema are densest, half of the widest vector covers a piece.
            (4.., _, 1..=4) => self.evaluate_by::<S, f64x4<S>, M, 1>(simd, run, times, out),
            // With AVX2, short pieces cannot be picked, so most of the time goes here.
            (4, 4, 5..=8) => self.evaluate_by::<S, V<S>, M, 2>(simd, run, times, out),
            (4, 4, 9..=12) => self.evaluate_by::<S, V<S>, M, 3>(simd, run, times, out),
            (4, 4, 13..=16) => self.evaluate_by::<S, V<S>, M, 4>(simd, run, times, out),
            (4, 4, 17..=20) => self.evaluate_by::<S, V<S>, M, 5>(simd, run, times, out),
            (4, 4, 21..) => self.evaluate_by::<S, V<S>, M, 6>(simd, run, times, out),
            _ => self.evaluate_by::<S, V<S>, M, 0>(simd, run, times, out),
        }
    }

    /// Each piece first writes `N` vectors without a loop. They stand for the stride, unless `N` is 0.
    #[inline(always)]
    fn evaluate_by<S: Simd, W: SimdFloat<S, Element = f64>, const M: usize, const N: usize>(
        &self,
        simd: S,
        run: &mut Run,
        times: &TileRow,
        out: &mut TileRow,
    ) {
        let count = run.origins.len().min(BATCH);
        let (origins, values) = (&run.origins[..count], &run.values[..count]);
        let (first, to, stride) = (run.first as i64, run.to.min(TILE), if N == 0 { run.stride } else { 0 });
        let (mut piece, mut at) = (run.piece, run.from);
        while piece < count && self.ends[piece].wrapping_sub(first) <= at as i64 {
            piece += 1;
        }
        // In a long piece, all vectors but the first step back onto a cache line.
        let alignment = if N == 0 && stride == 0 { !(W::LEN - 1) } else { !0 };
        while piece < count && at < to {
            let splat = |row: &[f64]| W::splat(simd, row[piece]);
            let [linear, square, cube, fourth] = &self.powers;
            let own = Piece::<W, M> {
                origin: splat(origins),
                value: splat(values),
                powers: [splat(linear), splat(square), splat(cube), splat(fourth)],
                top: [splat(&self.top[0]), splat(&self.top[1])],
                kink: [splat(&self.kink[0]), splat(&self.kink[1])],
                third: [splat(&self.thirds), splat(&self.thirds[1..])],
            };
            for _ in 0..N {
                own.write(simd, at, times, out);
                at += W::LEN;
            }
            let end = self.ends[piece].wrapping_sub(first) as usize;
            if N == 0 || at < end {
                let stop = end.max(at + stride).min(to);
                while at < stop {
                    own.write(simd, at, times, out);
                    at = (at + W::LEN) & alignment;
                }
            }
            (piece, at) = (piece + 1, end);
        }
        // The piece that reaches the end may go on in the next tile.
        (run.piece, run.from) = (piece - usize::from(at >= to), at.min(to));
    }
}
