//! The pieces of P_m for orders 3 to 6, a vector of sites at a time.
//!
//! Indexes count from the start of the stencil. Knot k of Q_m lies midway between sites k − 1 and k.

#![expect(clippy::needless_range_loop, reason = "the indexes are those of the formulas")]

use fearless_simd::prelude::*;

use super::pieces::{BATCH, MAX_ORDER, Pieces, Scratch, Stencil};
use super::simd::{V, lanes, load, mad, power, splat, store};

const BINOMIAL: [[f64; MAX_ORDER]; MAX_ORDER] = [
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 1.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 2.0, 1.0, 0.0, 0.0, 0.0],
    [1.0, 3.0, 3.0, 1.0, 0.0, 0.0],
    [1.0, 4.0, 6.0, 4.0, 1.0, 0.0],
    [1.0, 5.0, 10.0, 10.0, 5.0, 1.0],
];

/// (−1)ⁿ.
const fn sign(n: usize) -> f64 {
    if n.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The parts into which the knots of R_m cut an inner gap. Odd orders have one more in gaps of even number.
pub(super) const fn parts(order: usize, odd_gap: bool) -> usize {
    (order + 1 - odd_gap as usize) / 2
}

/// One side of a molecule, up to a factor that both sides share: at a distance z from its site it is
/// `Σ weights[k−1] max(k step − z, 0)ᵐ⁻¹`. The other side has `m − parts` knots, `other_step` apart.
///
/// Returns the weights and the value at the site.
#[inline(always)]
pub(super) fn molecule_side<S: Simd>(
    simd: S,
    order: usize,
    parts: usize,
    step: V<S>,
    other_step: V<S>,
) -> ([V<S>; 3], V<S>) {
    const FACTORIAL: [f64; 4] = [1.0, 1.0, 2.0, 6.0];
    let mut weights = [splat(simd, 0.0); 3];
    let mut peak = splat(simd, 0.0);
    for k in 1..parts + 1 {
        // The B-spline is a divided difference: each weight is one over the distances to the other knots.
        let knot = step * k as f64;
        let mut distances = power(step, parts) * (sign(parts - k) * FACTORIAL[k] * FACTORIAL[parts - k]);
        for j in 1..order - parts + 1 {
            distances *= mad(other_step, splat(simd, j as f64), knot);
        }
        weights[k - 1] = splat(simd, 1.0) / distances;
        peak = mad(weights[k - 1], power(knot, order - 1), peak);
    }
    (weights, peak)
}

#[inline(always)]
pub(super) fn tabulate<S: Simd, const M: usize>(
    simd: S,
    stencil: &Stencil,
    scratch: &mut Scratch,
    pieces: &mut Pieces,
) {
    let count = stencil.count.min(BATCH);
    let (y, f) = stencil.rows(M);
    let [
        levels @ ..,
        gaps,
        top_before,
        top_after,
        far_before,
        far_after,
        kink_before,
        kink_after,
        far_kink_before,
        far_kink_after,
        spare,
    ] = scratch;
    let upto = |extra: usize| (0..(count + extra).div_ceil(lanes::<S>())).map(|vector| vector * lanes::<S>());
    let zero = splat(simd, 0.0);
    let degree = M - 1;

    // Divided differences of the values.
    for j in upto(2 * M - 1) {
        store::<S>(load(simd, y, j + 1) - load(simd, y, j), gaps, j);
        store::<S>(load(simd, f, j), &mut levels[0], j);
    }
    for level in 1..M {
        for j in upto(2 * M - level) {
            let step = load(simd, &levels[level - 1], j + 1) - load(simd, &levels[level - 1], j);
            store::<S>(step / (load(simd, y, j + level) - load(simd, y, j)), &mut levels[level], j);
        }
    }

    // B-spline coefficient j: the blossom of the polynomial through sites j … j + m − 1 at the knots between them.
    for j in upto(M + 1) {
        let origin = load(simd, y, j + M / 2);
        let (mut nodes, mut form) = ([zero; M], [zero; M]);
        for k in 0..M {
            nodes[k] = load(simd, y, j + k) - origin;
            form[k] = load(simd, &levels[k], j);
        }
        for node in (0..degree).rev() {
            for k in node..degree {
                form[k] = mad(-nodes[node], form[k + 1], form[k]);
            }
        }
        for k in 1..degree {
            form[k] *= 1.0 / BINOMIAL[degree][k];
        }
        for fixed in 0..degree {
            let knot = (nodes[fixed] + nodes[fixed + 1]) * 0.5;
            for k in 0..degree - fixed {
                form[k] = mad(knot, form[k + 1], form[k]);
            }
        }
        store::<S>(form[0], &mut levels[0], j);
    }

    // Their differences. Entry j of a level belongs to B-spline j + level, and is the blossom of
    // Q_m with that many arguments replaced by a direction.
    for level in 1..M {
        for j in upto(M + 1 - level) {
            let twice = (load(simd, y, j + M) - load(simd, y, j + level))
                + (load(simd, y, j + M - 1) - load(simd, y, j + level - 1));
            let step = load(simd, &levels[level - 1], j + 1) - load(simd, &levels[level - 1], j);
            store::<S>((step + step) / twice, &mut levels[level], j);
        }
    }

    for (gap, share) in stencil.end_gaps.into_iter().flatten() {
        gaps[gap] *= share;
    }

    // A molecule is built with its side of more parts after the site, and mirrored at odd sites.
    let (many, few) = (parts(M, false), parts(M, true));
    let parity = V::<S>::from_fn(simd, |lane| ((lane + degree + usize::from(stencil.odd)) * M % 2) as f64);
    let mirrored = parity.simd_gt(zero);
    for j in upto(2) {
        // The Taylor coefficients of Q_m at site j + m − 1: move the blossoms' knots onto it, one at a time.
        let site = j + degree;
        let origin = load(simd, y, site);
        let (mut knots, mut form) = ([zero; M], [zero; M]);
        for n in 0..M {
            let knot = if n % 2 == 1 { site + n.div_ceil(2) } else { site + 1 - n / 2 };
            knots[n] = ((origin - load(simd, y, knot - 1)) + (origin - load(simd, y, knot))) * 0.5;
            form[degree - n] = load(simd, &levels[degree - n], j + n - n / 2);
        }
        for moved in 0..degree {
            for k in 0..degree - moved {
                form[k] = mad(knots[degree - k - moved], form[k + 1], form[k]);
            }
        }
        let miss = load(simd, f, site) - form[0];
        store::<S>(miss, &mut pieces.misses, j);

        let (before, after) = (load(simd, gaps, site - 1), load(simd, gaps, site));
        let fine_step = mirrored.select(before, after) * (1.0 / many as f64);
        let coarse_step = mirrored.select(after, before) * (1.0 / few as f64);
        let (mut fine, peak) = molecule_side(simd, M, many, fine_step, coarse_step);
        let (mut coarse, _) = molecule_side(simd, M, few, coarse_step, fine_step);
        let scale = miss / peak;
        for k in 0..many {
            fine[k] *= scale;
            coarse[k] *= scale;
        }
        for k in 1..degree {
            let mut moment = zero;
            for knot in 0..many {
                moment = mad(fine[knot], splat(simd, (knot + 1).pow((degree - k) as u32) as f64), moment);
            }
            let bump = moment * power(fine_step, degree - k);
            let bump = if k % 2 == 1 { mirrored.select(bump, -bump) } else { bump };
            store::<S>((form[k] + bump) * BINOMIAL[degree][k], &mut pieces.powers[k - 1], j);
        }
        store::<S>(form[degree], spare, j);

        // What each side adds to its own piece and to the neighbour's, as factors of powers of |u|.
        let mut shares = [[zero; 4]; 2];
        for (share, (weights, parts)) in shares.iter_mut().zip([(fine, many), (coarse, few)]) {
            share[0] = (weights[0] + weights[1] + weights[2]) * sign(degree);
            share[1] = weights[parts - 1];
            if parts == 3 {
                (share[2], share[3]) = (weights[0] * -sign(degree), weights[1]);
            }
        }
        let rows = [
            (&mut *top_before, &mut *top_after),
            (&mut *far_before, &mut *far_after),
            (&mut *kink_before, &mut *kink_after),
            (&mut *far_kink_before, &mut *far_kink_after),
        ];
        for (k, (before, after)) in rows.into_iter().enumerate().take(if M > 4 { 4 } else { 2 }) {
            store::<S>(mirrored.select(shares[0][k], shares[1][k]), before, j);
            store::<S>(mirrored.select(shares[1][k], shares[0][k]), after, j);
        }
    }

    // Piece j belongs to site j + m, which is entry j + 1 of the step above.
    for j in upto(0) {
        for row in &mut pieces.powers[..M - 2] {
            store::<S>(load(simd, row, j + 1), row, j);
        }
        let top = load(simd, spare, j + 1);
        store::<S>(
            top + (load(simd, top_before, j + 1) + load(simd, far_after, j)) * sign(degree),
            &mut pieces.top[0],
            j,
        );
        store::<S>(top + (load(simd, top_after, j + 1) + load(simd, far_before, j + 2)), &mut pieces.top[1], j);
        store::<S>((load(simd, y, j + M) + load(simd, y, j + M + 1)) * 0.5, &mut pieces.bounds, j);
        if M > 4 {
            store::<S>(load(simd, kink_before, j + 1) + load(simd, far_kink_after, j), &mut pieces.kink[0], j);
            store::<S>(load(simd, kink_after, j + 1) + load(simd, far_kink_before, j + 2), &mut pieces.kink[1], j);
        }
    }
    if M > 4 {
        for j in upto(1) {
            store::<S>(load(simd, gaps, j + degree) * (1.0 / 3.0), &mut pieces.thirds, j);
        }
    }
}
