//! The pieces of P_4 with the knots of Q_4 on the sites, a vector of sites at a time.
//!
//! They have the form of those of `cubic_blend`, and the same molecules, but read one site less on
//! either side. In an end gap Q_4 is the cubic through the four nearest sites, so it misses nothing
//! at the gap's inner site, and the narrower molecule of that site plays no part.

use fearless_simd::prelude::*;

use super::pieces::{BATCH, Pieces, Scratch, Stencil};
use super::simd::{lanes, load, mad, splat, store};

#[inline(always)]
pub(super) fn tabulate<S: Simd>(simd: S, stencil: &Stencil, scratch: &mut Scratch, pieces: &mut Pieces) {
    let count = stencil.count.min(BATCH);
    let (y, f) = stencil.rows(3);
    let [per_gap, per_two, lifts, slopes, q1, q2, ..] = scratch;
    let upto = |extra: usize| (0..(count + extra).div_ceil(lanes::<S>())).map(|vector| vector * lanes::<S>());
    let number = |value: f64| splat(simd, value);

    // How far the B-spline coefficient of site j + 1, between the gaps a and b, lies above its value.
    for j in upto(4) {
        let (y0, y1, y2, f1) = (load(simd, y, j), load(simd, y, j + 1), load(simd, y, j + 2), load(simd, f, j + 1));
        let (a, b, both) = (y1 - y0, y2 - y1, y2 - y0);
        let shared = number(1.0) / (a * b * both);
        let (per_a, per_b, per_both) = (b * both * shared, a * both * shared, a * b * shared);
        let (before, after) = ((f1 - load(simd, f, j)) * per_a, (load(simd, f, j + 2) - f1) * per_b);
        store::<S>(per_b, per_gap, j);
        store::<S>(per_both, per_two, j);
        store::<S>(mad(before, b * b, -(after * (a * a))) * (per_both * (1.0 / 3.0)), lifts, j);
    }

    // A third of the coefficient of Q_4′ that belongs to the gap after site j + 1.
    for j in upto(3) {
        let rise = (load(simd, f, j + 2) - load(simd, f, j + 1)) + (load(simd, lifts, j + 1) - load(simd, lifts, j));
        store::<S>(rise / (load(simd, y, j + 3) - load(simd, y, j)), slopes, j);
    }

    // A third of the Taylor coefficients of Q_4 at site j + 2, and what it misses there.
    for j in upto(2) {
        let site = load(simd, y, j + 2);
        let (a, b, slope) = (site - load(simd, y, j + 1), load(simd, y, j + 3) - site, load(simd, slopes, j));
        let square = (load(simd, slopes, j + 1) - slope) * load(simd, per_two, j + 1);
        let linear = mad(square, a, slope);
        store::<S>(linear, q1, j);
        store::<S>(square, q2, j);
        store::<S>(mad(linear, b - a, -mad(square, a * b, load(simd, lifts, j + 1))), &mut pieces.misses, j);
    }

    // Add the molecules at site j + 3, where a and b are now the reciprocal gaps.
    for j in upto(0) {
        let (a, b) = (load(simd, per_gap, j + 1), load(simd, per_gap, j + 2));
        let (miss, square) = (load(simd, &pieces.misses, j + 1), load(simd, q2, j + 1));
        let (miss_a, miss_b) = (miss * a, miss * b);
        store::<S>(mad(miss_a - miss_b, number(2.0), load(simd, q1, j + 1) * 3.0), &mut pieces.powers[0], j);
        store::<S>(mad(miss_a * -6.0, b, square * 3.0), &mut pieces.powers[1], j);
        let earlier = mad(load(simd, per_gap, j), number(0.5), a);
        let later = mad(load(simd, per_gap, j + 3), number(0.5), b);
        let left = mad(load(simd, &pieces.misses, j), earlier, mad(miss_b, number(3.5), miss_a));
        let right = mad(load(simd, &pieces.misses, j + 2), later, mad(miss_a, number(3.5), miss_b));
        store::<S>(mad(a * (-4.0 / 3.0), left, square - load(simd, q2, j)) * a, &mut pieces.top[0], j);
        store::<S>(mad(b * (4.0 / 3.0), right, load(simd, q2, j + 2) - square) * b, &mut pieces.top[1], j);
        store::<S>((load(simd, y, j + 3) + load(simd, y, j + 4)) * 0.5, &mut pieces.bounds, j);
    }
}
