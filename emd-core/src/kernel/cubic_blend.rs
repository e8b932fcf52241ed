//! The pieces of P_4 in closed form, a vector of sites at a time.
//!
//! Between the midpoints on either side of a site, P_4 is one cubic whose third derivative jumps at
//! the site. `any_blend` computes the same for the other orders, and explains the steps.
//!
//! Three loops are fastest. With five, loads across cache lines set the pace, and one runs out of registers.

use fearless_simd::prelude::*;

use super::pieces::{BATCH, Pieces, Scratch, Stencil};
use super::simd::{Delay, MAX_LANES, lanes, load, mad, splat, store};

/// Entry `LEAD + j` of a row belongs to piece j. The entries before it are of earlier sites.
const LEAD: usize = MAX_LANES;

#[inline(always)]
pub(super) fn tabulate<S: Simd>(simd: S, stencil: &Stencil, scratch: &mut Scratch, pieces: &mut Pieces) {
    let count = stencil.count.min(BATCH);
    // In the first two loops, each lane calls the site of its entry site 1.
    let (y, f) = stencil.rows(LEAD + 1);
    let [per_gaps, per_knots, coefficients, slopes, q1, q2, q3, misses, ..] = scratch;
    let upto = |extra: usize| (0..(count + extra).div_ceil(lanes::<S>())).map(|vector| vector * lanes::<S>());
    let number = |value: f64| splat(simd, value);

    let (mut chords, mut latest) = (Delay::new(simd), Delay::new(simd));
    for j in upto(LEAD + 1) {
        let (y0, y1, y2) = (load(simd, y, j), load(simd, y, j + 1), load(simd, y, j + 2));
        let (y3, y4) = (load(simd, y, j + 3), load(simd, y, j + 4));
        let per_gap = number(1.0) / (y4 - y3);
        let next_chord = (load(simd, f, j + 4) - load(simd, f, j + 3)) * per_gap;
        let [chord, last_chord] = chords.push(next_chord);
        store::<S>(per_gap, per_gaps, j);

        // A B-spline coefficient: the blossom of the cubic through sites 1 to 4 at the middles of their gaps.
        let (early, late, half) = (y3 - y1, y4 - y2, (y3 - y2) * 0.5);
        let (product, square, tilt) = (early * late, half * half, (late - early) * (1.0 / 6.0));
        let inverse = number(1.0) / (product * (y4 - y1));
        // The two second divided differences, times `product`.
        let (first, second) = ((chord - last_chord) * late, (next_chord - chord) * early);
        let bend = mad(first, late - half, second * (early - half));
        let curved = mad(bend, mad(product, number(1.0 / 12.0), square), (second - first) * (square * tilt));
        let coefficient = mad(-curved, inverse, mad(chord, half + tilt, load(simd, f, j + 2)));
        let [last_coefficient, _] = latest.push(coefficient);
        store::<S>(last_coefficient, coefficients, j);

        // A sixth of the coefficients of Q_4′, and half the reciprocal of two gaps between knots.
        let (two, three) = ((y2 - y0) + (y3 - y1), (y3 - y0) + (y4 - y1));
        let shared = number(1.0) / (two * three);
        store::<S>(shared * three, per_knots, j);
        store::<S>((coefficient - last_coefficient) * two * shared, slopes, j + LEAD);
    }

    // The Taylor coefficients of Q_4 over 6, 12 and 8 at site 1, between the gaps a and b, and what it misses there.
    let mut bends = Delay::new(simd);
    for j in upto(LEAD + 1) {
        let (y0, y1, y2, y3) = (load(simd, y, j), load(simd, y, j + 1), load(simd, y, j + 2), load(simd, y, j + 3));
        let (a, b, inverse) = (y1 - y0, y2 - y1, number(1.0) / (y2 - y0));
        let (slope, per_knots) = (load(simd, slopes, j + LEAD - 1), load(simd, per_knots, j));
        let rise = load(simd, slopes, j + LEAD) - slope;
        let [bend, _] = bends.push(rise * per_knots);
        let cube = mad(rise, per_knots, -bend) * inverse;
        let (square, skew, product) = (mad(cube, a, bend), a - b, a * b);
        let linear = mad(square, skew, mad(cube, product, slope));
        let excess = mad(slope, (y3 - y1) + b, load(simd, f, j + 1) - load(simd, coefficients, j));
        store::<S>(linear, q1, j);
        store::<S>(square, q2, j);
        store::<S>(cube, q3, j);
        store::<S>(mad(-linear, skew, mad(-square, product, excess)), misses, j);
    }

    // Entry j of `per_gaps` is the gap after site j + 3, and the stencil counts its gaps from site 5.
    if stencil.end_gaps.iter().any(Option::is_some) {
        stencil.end_gaps.into_iter().flatten().for_each(|(gap, share)| per_gaps[gap + 2] /= share);
        pieces.misses[1..=count].copy_from_slice(&misses[LEAD..LEAD + count]);
    }

    // Add the molecules. With a and b the reciprocal gaps, a site's own is 1 + 2 (a − b) u − 6 a b u² + …
    for piece in upto(0) {
        let j = piece + LEAD;
        let (a, b, miss) = (load(simd, per_gaps, j - 3), load(simd, per_gaps, j - 2), load(simd, misses, j));
        let (miss_a, miss_b, cube) = (miss * a, miss * b, load(simd, q3, j) * 8.0);
        store::<S>(mad(miss_a - miss_b, number(2.0), load(simd, q1, j) * 6.0), &mut pieces.powers[0], piece);
        store::<S>(mad(miss_a * -6.0, b, load(simd, q2, j) * 12.0), &mut pieces.powers[1], piece);
        let earlier = mad(load(simd, per_gaps, j - 4), number(0.5), a);
        let later = mad(load(simd, per_gaps, j - 1), number(0.5), b);
        let left = mad(load(simd, misses, j - 1), earlier, mad(miss_b, number(3.5), miss_a));
        let right = mad(load(simd, misses, j + 1), later, mad(miss_a, number(3.5), miss_b));
        store::<S>(mad(a * a * (-4.0 / 3.0), left, cube), &mut pieces.top[0], piece);
        store::<S>(mad(b * b * (4.0 / 3.0), right, cube), &mut pieces.top[1], piece);
        store::<S>((load(simd, y, j + 1) + load(simd, y, j + 2)) * 0.5, &mut pieces.bounds, piece);
    }
}
