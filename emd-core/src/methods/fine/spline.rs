//! Least-squares cubic splines that keep only the knots that their data pay for.
//!
//! A fit starts from close knots and deletes those whose jump in the third derivative is no more than noise would
//! give, by Wald's test. So a steady line ends with no knot, and one that starts abruptly with a few at its onset.

use std::ops::Range;

/// What a coefficient must take off the misfit to be kept, in noise variances. Noise passes this once in 200 tries.
pub(super) const COEFFICIENT_COST: f64 = 8.0;

/// Knots that are deleted in one round are more than this many apart, so that each one's test still holds.
const DELETION_DISTANCE: usize = 2;

/// One knot in this many is kept when they are thinned.
const THINNING: usize = 4;
/// Deleting stops at a round that would take fewer than one knot in this many.
const NEGLIGIBLE_DELETIONS: usize = 16;

/// A cubic in powers of the time since its piece began.
type Cubic = [f64; 4];

#[inline(always)]
fn evaluate(cubic: &Cubic, u: f64) -> f64 {
    ((cubic[3] * u + cubic[2]) * u + cubic[1]) * u + cubic[0]
}

/// A piecewise cubic, whose first and last pieces go on for ever.
#[derive(Clone, Debug)]
pub(super) struct Spline {
    /// The ends of the pieces.
    knots: Vec<f64>,
    pieces: Vec<Cubic>,
    /// One more than the degree. It is less than 4 only for a single piece, and 0 for the function zero.
    order: usize,
}

/// Values at rising times, each with the inverse of its variance.
#[derive(Clone, Copy)]
pub(super) struct Observations<'a> {
    pub(super) times: &'a [f64],
    pub(super) values: &'a [f64],
    pub(super) weights: &'a [f64],
}

impl Spline {
    pub(super) fn zero() -> Self {
        Self { knots: vec![0.0, 1.0], pieces: vec![[0.0; 4]], order: 0 }
    }

    /// The integral of the broken line through at least two points.
    pub(super) fn integral(times: Vec<f64>, slopes: &[f64]) -> Self {
        let mut sum = 0.0;
        let piece = |(time, slope): (&[f64], &[f64])| {
            let (start, length) = (sum, time[1] - time[0]);
            sum += 0.5 * (slope[0] + slope[1]) * length;
            [start, slope[0], 0.5 * (slope[1] - slope[0]) / length, 0.0]
        };
        Self { pieces: times.windows(2).zip(slopes.windows(2)).map(piece).collect(), knots: times, order: 4 }
    }

    /// The same function between two times, without the pieces outside.
    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        let (first, last) = (self.piece_at(from), self.piece_at(to));
        Self { knots: self.knots[first..=last + 1].to_vec(), pieces: self.pieces[first..=last].to_vec(), ..*self }
    }

    pub(super) fn times(mut self, factor: f64) -> Self {
        self.pieces.as_flattened_mut().iter_mut().for_each(|coefficient| *coefficient *= factor);
        self
    }

    /// The sum of two, which has the knots of both.
    pub(super) fn plus(&self, other: &Self) -> Self {
        if self.order == 0 {
            return other.clone();
        }
        let mut knots = [&self.knots[..], &other.knots[..other.pieces.len()]].concat();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let cubic_from = |spline: &Self, time: f64| {
            let piece = spline.piece_at(time);
            let (cubic, u) = (spline.pieces[piece], time - spline.knots[piece]);
            [evaluate(&cubic, u), spline.slope_at(time), cubic[2] + 3.0 * cubic[3] * u, cubic[3]]
        };
        let sum = |&time: &f64| {
            let (own, other) = (cubic_from(self, time), cubic_from(other, time));
            std::array::from_fn(|power| own[power] + other[power])
        };
        let pieces = knots.iter().map(sum).collect();
        knots.push(knots[knots.len() - 1] + 1.0);
        Self { knots, pieces, order: 4 }
    }

    pub(super) fn coefficients(&self) -> usize {
        self.pieces.len() - 1 + self.order
    }

    fn piece_at(&self, time: f64) -> usize {
        self.knots[1..self.pieces.len()].partition_point(|&knot| knot <= time)
    }

    pub(super) fn at(&self, time: f64) -> f64 {
        let piece = self.piece_at(time);
        evaluate(&self.pieces[piece], time - self.knots[piece])
    }

    pub(super) fn slope_at(&self, time: f64) -> f64 {
        let piece = self.piece_at(time);
        let (cubic, u) = (&self.pieces[piece], time - self.knots[piece]);
        (3.0 * cubic[3] * u + 2.0 * cubic[2]) * u + cubic[1]
    }

    /// Its values at rising times.
    pub(super) fn at_each(&self, times: &[f64]) -> Vec<f64> {
        let mut piece = 0;
        let at = |&time: &f64| {
            while piece + 1 < self.pieces.len() && self.knots[piece + 1] <= time {
                piece += 1;
            }
            evaluate(&self.pieces[piece], time - self.knots[piece])
        };
        times.iter().map(at).collect()
    }

    /// Adds its values at the samples from `first` on.
    #[inline(always)]
    pub(super) fn add_to(&self, first: usize, values: &mut [f64]) {
        if self.order == 0 {
            return;
        }
        let (mut piece, mut done) = (self.piece_at(first as f64), 0);
        while done < values.len() {
            let last = piece + 1 == self.pieces.len();
            let end =
                if last { values.len() } else { (self.knots[piece + 1].ceil() as usize - first).min(values.len()) };
            let (cubic, start) = (self.pieces[piece], (first + done) as f64 - self.knots[piece]);
            for (value, step) in values[done..end].iter_mut().zip(0i32..) {
                *value += evaluate(&cubic, start + f64::from(step));
            }
            (piece, done) = (piece + 1, end);
        }
    }

    /// The fit to other data with the same knots.
    pub(super) fn refit(&self, data: Observations) -> Self {
        let (first, last) = (data.times[0], data.times[data.times.len() - 1]);
        // A knot needs data on both sides.
        let margin = 1.5 * (data.times[1] - first);
        let inner =
            self.knots[1..self.pieces.len()].iter().filter(|&&knot| knot > first + margin && knot < last - margin);
        let knots = [first].into_iter().chain(inner.copied()).chain([last]).collect();
        if self.order == 0 { Self::zero() } else { Fit::new(data, knots, self.order).spline }
    }

    /// The fit with the least sum of misfit and cost of coefficients. It has some of the `knots`, and its order is at
    /// least `least_order`.
    pub(super) fn select(data: Observations, knots: Vec<f64>, least_order: usize) -> Self {
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        let mut fit = Fit::new(data, knots, 4);
        // Most lines are far smoother than they may be. Knots go by the many while that adds no more than noise would.
        while fit.spline.pieces.len() >= THINNING * THINNING {
            let knots = fit.spline.knots[..fit.spline.pieces.len() - THINNING / 2].iter().step_by(THINNING);
            let thinned = Fit::new(data, knots.copied().chain([last]).collect(), 4);
            let deleted = (fit.spline.pieces.len() - thinned.spline.pieces.len()) as f64;
            if thinned.misfit - fit.misfit > deleted + 2.0 * (2.0 * deleted).sqrt() {
                break;
            }
            fit = thinned;
        }
        let mut best = (fit.cost(), fit.spline.clone());
        loop {
            let (knots, order) = (fit.needed_knots(), fit.spline.order);
            fit = if knots.len() + knots.len() / NEGLIGIBLE_DELETIONS < fit.spline.knots.len() {
                Fit::new(data, knots, 4)
            } else if order > least_order && (knots.len() > 2 || fit.cost() < best.0 + 3.0 * COEFFICIENT_COST) {
                // A polynomial can be best even where no single knot can go.
                Fit::new(data, vec![first, last], if knots.len() > 2 { 4 } else { order - 1 })
            } else {
                return best.1;
            };
            if fit.cost() < best.0 {
                best = (fit.cost(), fit.spline.clone());
            }
        }
    }

    /// The fit with the given knots, which include both ends.
    pub(super) fn with_knots(data: Observations, knots: Vec<f64>) -> Self {
        Fit::new(data, knots, 4).spline
    }

    /// The fit with knots that cut the data into `pieces` equal parts.
    pub(super) fn uniform(data: Observations, pieces: usize, order: usize) -> Self {
        let (first, last) = (data.times[0], data.times[data.times.len() - 1]);
        let knots = (0..=pieces).map(|knot| first + (last - first) * knot as f64 / pieces as f64).collect();
        Fit::new(data, knots, order).spline
    }
}

/// The B-splines that are not zero on a piece, by the recurrence of Cox and de Boor.
fn basis(knots: &[f64], piece: usize, order: usize) -> [Cubic; 4] {
    let knot = |offset: isize| knots[piece.saturating_add_signed(offset).min(knots.len() - 1)] - knots[piece];
    let mut splines = [[0.0; 4]; 4];
    splines[0][0] = f64::from(u8::from(order > 0));
    for degree in 1..order {
        let mut raised = [[0.0; 4]; 4];
        for j in 0..degree {
            let (left, right) = (knot(j as isize + 1 - degree as isize), knot(j as isize + 1));
            let scale = 1.0 / (right - left);
            for power in 0..degree {
                let c = splines[j][power] * scale;
                raised[j][power] += right * c;
                raised[j][power + 1] -= c;
                raised[j + 1][power] -= left * c;
                raised[j + 1][power + 1] += c;
            }
        }
        splines = raised;
    }
    splines
}

/// A least-squares spline, with what the test of its knots needs.
struct Fit {
    spline: Spline,
    misfit: f64,
    /// The third derivatives of the B-splines on each piece, over 6.
    cubic_terms: Vec<[f64; 4]>,
    /// The normal equations as L D Lᵀ. Row i has 1 / D, and then column i of L below the diagonal.
    factors: Vec<[f64; 4]>,
}

impl Fit {
    fn new(data: Observations, knots: Vec<f64>, order: usize) -> Self {
        let count = knots.len() - 1;
        let bases: Vec<[Cubic; 4]> = (0..count).map(|piece| basis(&knots, piece, order)).collect();
        let mut ranges: Vec<Range<usize>> = Vec::with_capacity(count);
        let (mut gram, mut right) = (vec![[0.0; 4]; count + 6], vec![0.0; count + 6]);
        let mut next = 0;
        for (piece, splines) in bases.iter().enumerate() {
            let (start, mut products, mut sums) = (next, [[0.0; 4]; 4], [0.0; 4]);
            while next < data.times.len() && (piece + 1 == count || data.times[next] < knots[piece + 1]) {
                let u = data.times[next] - knots[piece];
                let at = [
                    evaluate(&splines[0], u),
                    evaluate(&splines[1], u),
                    evaluate(&splines[2], u),
                    evaluate(&splines[3], u),
                ];
                for i in 0..4 {
                    let weighted = at[i] * data.weights[next];
                    sums[i] += weighted * data.values[next];
                    (0..4).for_each(|j| products[i][j] += weighted * at[j]);
                }
                next += 1;
            }
            for i in 0..4 {
                right[piece + i] += sums[i];
                (i..4).for_each(|j| gram[piece + i][j - i] += products[i][j]);
            }
            ranges.push(start..next);
        }
        solve(&mut gram, &mut right);
        let combine = |(piece, splines): (usize, &[Cubic; 4])| {
            let mut cubic = [0.0; 4];
            for (spline, factor) in splines.iter().zip(&right[piece..]) {
                (0..4).for_each(|power| cubic[power] += factor * spline[power]);
            }
            cubic
        };
        let pieces: Vec<Cubic> = bases.iter().enumerate().map(combine).collect();
        let mut misfit = 0.0;
        for ((range, cubic), knot) in ranges.into_iter().zip(&pieces).zip(&knots) {
            for i in range {
                misfit += data.weights[i] * (data.values[i] - evaluate(cubic, data.times[i] - knot)).powi(2);
            }
        }
        let cubic_terms = bases.iter().map(|splines| splines.map(|spline| spline[3])).collect();
        Self { spline: Spline { knots, pieces, order }, misfit, cubic_terms, factors: gram }
    }

    fn cost(&self) -> f64 {
        self.misfit + COEFFICIENT_COST * self.spline.coefficients() as f64
    }

    /// The knots that are left after a round of deletions.
    fn needed_knots(&self) -> Vec<f64> {
        let Spline { knots, pieces, .. } = &self.spline;
        let covariance = self.covariance();
        let mut losses: Vec<(f64, usize)> = Vec::new();
        for knot in 1..pieces.len() {
            let (before, after) = (self.cubic_terms[knot - 1], self.cubic_terms[knot]);
            let jump = [-before[0], after[0] - before[1], after[1] - before[2], after[2] - before[3], after[3]];
            let mut variance = 0.0;
            for i in 0..5 {
                let row = &covariance[knot - 1 + i];
                variance += jump[i] * (jump[i] * row[0] + 2.0 * (i + 1..5).map(|j| jump[j] * row[j - i]).sum::<f64>());
            }
            let loss = (pieces[knot][3] - pieces[knot - 1][3]).powi(2) / variance.max(f64::MIN_POSITIVE);
            if loss < COEFFICIENT_COST {
                losses.push((loss, knot));
            }
        }
        losses.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut deleted = vec![false; knots.len() + DELETION_DISTANCE];
        for (_, knot) in losses {
            deleted[knot] = !deleted[knot.saturating_sub(DELETION_DISTANCE)..=knot + DELETION_DISTANCE].contains(&true);
        }
        knots.iter().zip(deleted).filter(|(_, deleted)| !deleted).map(|(&knot, _)| knot).collect()
    }

    /// The covariance of each coefficient with itself and the next four, by Takahashi's recurrence.
    fn covariance(&self) -> Vec<[f64; 5]> {
        let mut rows = vec![[0.0; 5]; self.factors.len() + 1];
        for i in (0..self.factors.len() - 3).rev() {
            let factor = self.factors[i];
            for j in (0..5).rev() {
                let sum: f64 = (1..4).map(|k| factor[k] * rows[i + k.min(j)][k.abs_diff(j)]).sum();
                rows[i][j] = if j == 0 { factor[0] - sum } else { -sum };
            }
        }
        rows
    }
}

/// Solves banded normal equations that end with three empty rows, in place. A coefficient that the data do not
/// determine becomes zero.
fn solve(gram: &mut [[f64; 4]], right: &mut [f64]) {
    let size = gram.len() - 3;
    let least: Vec<f64> = gram.iter().map(|row| 1e-13 * row[0]).collect();
    for i in 0..size {
        let row = gram[i];
        let inverse = if row[0] > least[i] { 1.0 / row[0] } else { 0.0 };
        for k in 1..4 {
            let factor = row[k] * inverse;
            (k..4).for_each(|j| gram[i + k][j - k] -= factor * row[j]);
            right[i + k] -= factor * right[i];
            gram[i][k] = factor;
        }
        gram[i][0] = inverse;
    }
    for i in (0..size).rev() {
        right[i] = right[i] * gram[i][0] - (1..4).map(|k| gram[i][k] * right[i + k]).sum::<f64>();
    }
}
