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

/// A number for each sample of a tile, with room for a vector that overshoots.
pub(super) type TileRow = Aligned<{ TILE + MAX_LANES }>;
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

impl Pieces {
    /// Evaluates until the samples or the pieces run out, and moves `run` on to there.
    #[inline(always)]
    pub(super) fn evaluate<S: Simd, const M: usize>(&self, simd: S, run: &mut Run, times: &TileRow, out: &mut TileRow) {
        // Where extrema are densest, half of the widest vector covers a piece.
        if lanes::<S>() > 4 && (1..=4).contains(&run.stride) {
            self.evaluate_by::<S, f64x4<S>, M>(simd, run, times, out);
        } else {
            self.evaluate_by::<S, V<S>, M>(simd, run, times, out);
        }
    }

    #[inline(always)]
    fn evaluate_by<S: Simd, W: SimdFloat<S, Element = f64>, const M: usize>(
        &self,
        simd: S,
        run: &mut Run,
        times: &TileRow,
        out: &mut TileRow,
    ) {
        let count = run.origins.len().min(BATCH);
        let (origins, values) = (&run.origins[..count], &run.values[..count]);
        let (first, to, stride) = (run.first as i64, run.to.min(TILE), run.stride);
        let (mut piece, mut at) = (run.piece, run.from);
        while piece < count && self.ends[piece].wrapping_sub(first) <= at as i64 {
            piece += 1;
        }
        // In a long piece, all vectors but the first step back onto a cache line.
        let (zero, alignment) = (W::splat(simd, 0.0), if stride == 0 { !(W::LEN - 1) } else { !0 });
        while piece < count {
            let splat = |row: &[f64]| W::splat(simd, row[piece]);
            let end = self.ends[piece].wrapping_sub(first) as usize;
            let stop = end.max(at + stride).min(to);
            let (origin, value) = (splat(origins), splat(values));
            let (top, kink) =
                ([splat(&self.top[0]), splat(&self.top[1])], [splat(&self.kink[0]), splat(&self.kink[1])]);
            let third = [splat(&self.thirds), splat(&self.thirds[1..])];
            let mut powers = [zero; MAX_ORDER - 2];
            for (power, row) in powers.iter_mut().zip(&self.powers).take(M - 2) {
                *power = splat(row);
            }
            while at < stop {
                let time = W::from_slice(simd, &times[at..at + W::LEN]);
                let (u, before) = (time - origin, time.simd_lt(origin));
                let mut sum: W = before.select(top[0], top[1]);
                for &power in powers[..M - 2].iter().rev() {
                    sum = mad(sum, u, power);
                }
                sum = mad(sum, u, value);
                if M > 4 {
                    let past = (u.abs() - before.select(third[0], third[1])).max(zero);
                    sum = mad(power(past, M - 1), before.select(kink[0], kink[1]), sum);
                }
                sum.store_slice(&mut out[at..at + W::LEN]);
                at = (at + W::LEN) & alignment;
            }
            if end >= to {
                at = to;
                break;
            }
            (piece, at) = (piece + 1, end);
        }
        (run.piece, run.from) = (piece, at);
    }
}
