//! The points that the envelopes of an image pass through: peaks and pits, and points along ridges and valleys.
//!
//! Stripes have no isolated extrema. So where an image bends in one direction only, each crest across that counts.

use std::f64::consts::PI;

use fearless_simd::dispatch;
use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::measure::simd_level;

/// The side of the squares in which the bends of pixels are summed. Three by three of them judge a place.
const BLOCK: usize = 4;
/// An image bends in one direction only where its squared product of curvatures is below this share of the square of
/// their sum of squares. The weaker is then a tenth of the stronger.
const MAX_TWIST: f64 = 0.01;
/// A crest bends by at least this share of the mean square around it. That of a sinusoid has 2.
const MIN_CREST_BEND: f64 = 0.6;
/// Every so many pixels of a plateau are sites, as the knots are no closer.
const PLATEAU_STEP: usize = 2;

/// A place in pixels, and the height of an envelope there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) y: f64,
    pub(super) x: f64,
    pub(super) value: f64,
}

/// An image by rows. NaN marks a pixel outside the region.
#[derive(Clone, Copy)]
pub(super) struct Pixels<'a> {
    pub(super) values: &'a [f64],
    pub(super) width: usize,
}

/// The first and second differences at a pixel.
struct Shape {
    value: f64,
    dy: f64,
    dx: f64,
    yy: f64,
    xx: f64,
    xy: f64,
}

impl Shape {
    /// For the middle of three rows, at the column after `at`.
    #[inline(always)]
    fn of([above, own, below]: [&[f64]; 3], at: usize) -> Self {
        let value = own[at + 1];
        Self {
            value,
            dy: 0.5 * (below[at + 1] - above[at + 1]),
            dx: 0.5 * (own[at + 2] - own[at]),
            yy: (below[at + 1] - value) + (above[at + 1] - value),
            xx: (own[at + 2] - value) + (own[at] - value),
            xy: 0.25 * ((below[at + 2] + above[at]) - (below[at] + above[at + 2])),
        }
    }

    /// The sum of the squares of the two principal curvatures, and their product.
    #[inline(always)]
    fn bends(&self) -> [f64; 2] {
        [(self.yy * self.yy + self.xx * self.xx) + 2.0 * self.xy * self.xy, self.yy * self.xx - self.xy * self.xy]
    }

    /// The vertex of the paraboloid through a peak or a pit and its neighbours, if that is near. Otherwise the pixel.
    fn vertex(&self, y: usize, x: usize) -> Site {
        let [_, product] = self.bends();
        let (down, across) =
            ((self.xy * self.dx - self.xx * self.dy) / product, (self.xy * self.dy - self.yy * self.dx) / product);
        let is_near = product > 0.0 && down.abs() <= 1.0 && across.abs() <= 1.0;
        if is_near { self.moved(y, x, down, across) } else { self.moved(y, x, 0.0, 0.0) }
    }

    fn moved(&self, y: usize, x: usize, down: f64, across: f64) -> Site {
        Site { y: y as f64 + down, x: x as f64 + across, value: self.value + 0.5 * (self.dy * down + self.dx * across) }
    }

    /// The crest of a ridge or the floor of a valley within this pixel, and whether it is a ridge. Its curvature must
    /// be at least the root of `least`.
    fn crest(&self, y: usize, x: usize, least: f64) -> Option<(Site, bool)> {
        let (mean, half) = (0.5 * (self.yy + self.xx), 0.5 * (self.yy - self.xx));
        let root = (half * half + self.xy * self.xy).sqrt().copysign(mean);
        let bend = mean + root;
        // The gradient, projected on the direction of the stronger curvature.
        let (down, across) = ((root + half) * self.dy + self.xy * self.dx, self.xy * self.dy + (root - half) * self.dx);
        let (limit, scale) = ((root * bend).abs(), -0.5 / (root * bend));
        (bend * bend > least && down.abs() <= limit && across.abs() <= limit && limit > 0.0)
            .then(|| (self.moved(y, x, down * scale, across * scale), bend < 0.0))
    }
}

impl Pixels<'_> {
    pub(super) fn height(&self) -> usize {
        self.values.len() / self.width
    }

    pub(super) fn view(&self) -> ArrayView2<'_, f64> {
        ArrayView2::from_shape((self.height(), self.width), self.values).expect("it has whole rows")
    }

    /// The sums of two terms over the pixels that have all their neighbours.
    fn sums(&self, terms: impl Fn(Shape) -> [f64; 2] + Sync) -> [f64; 2] {
        let add = |sum: [f64; 2], own: [f64; 2]| {
            if (own[0] + own[1]).is_nan() { sum } else { [sum[0] + own[0], sum[1] + own[1]] }
        };
        let of_row = |y: usize| {
            (0..self.width.saturating_sub(2)).map(|at| terms(Shape::of(self.rows(y), at))).fold([0.0; 2], add)
        };
        (1..self.height() - 1)
            .into_par_iter()
            .with_min_len(16)
            .map(of_row)
            .collect::<Vec<_>>()
            .into_iter()
            .fold([0.0; 2], add)
    }

    /// The period of a wave that bends as much for its slope, if the image bends at all. Its finest scale decides that.
    pub(super) fn finest_period(&self) -> Option<f64> {
        let [slopes, bends] =
            self.sums(|shape| [shape.dy * shape.dy + shape.dx * shape.dx, (shape.yy + shape.xx).powi(2)]);
        (bends > 0.0).then(|| (2.0 * PI * (slopes / bends).sqrt()).max(2.0))
    }

    /// The period of a wave that is as steep for its height. The values are multiplied by `scale` to be squared.
    pub(super) fn mean_period(&self, scale: f64) -> Option<f64> {
        let [heights, steps] = self.sums(|Shape { value, dy, dx, yy, xx, .. }| {
            [(value * scale).powi(2), [dy, dx, 0.5 * yy, 0.5 * xx].iter().map(|own| (own * scale).powi(2)).sum()]
        });
        (steps > 0.0).then(|| PI / (0.5 * (steps / heights).sqrt()).min(1.0).asin())
    }

    /// A row that is not on the border, with those above and below.
    fn rows(&self, y: usize) -> [&[f64]; 3] {
        [y - 1, y, y + 1].map(|row| &self.values[row * self.width..][..self.width])
    }

    /// The sums over each block of the squared curvatures, their squared product, and the pixels that are known.
    fn block_sums(&self) -> Vec<Vec<[f64; 3]>> {
        let of_band = |band: usize| {
            let (inner, mut columns) = (self.width - 2, [(); 3].map(|()| vec![0.0; self.width]));
            for y in (band * BLOCK).max(1)..((band + 1) * BLOCK).min(self.height() - 1) {
                let (rows, [sizes, twists, counts]) = (self.rows(y), columns.each_mut().map(|own| &mut own[1..=inner]));
                dispatch!(simd_level(), _ => {
                    let rows = rows.map(|row| &row[..inner + 2]);
                    for at in 0..inner {
                        let [size, product] = Shape::of(rows, at).bends();
                        let is_known = size >= 0.0;
                        sizes[at] += if is_known { size } else { 0.0 };
                        twists[at] += if is_known { product * product } else { 0.0 };
                        counts[at] += f64::from(is_known);
                    }
                });
            }
            let sum =
                |first: usize| columns.each_ref().map(|own| own[first..self.width.min(first + BLOCK)].iter().sum());
            (0..self.width).step_by(BLOCK).map(sum).collect()
        };
        (0..self.height().div_ceil(BLOCK)).into_par_iter().map(of_band).collect()
    }

    /// Some of the pixels that equal all their neighbours. Both envelopes pass through a plateau.
    pub(super) fn plateaus(&self) -> Vec<usize> {
        let of_row = |y: usize| {
            let rows = self.rows(y);
            let is_flat =
                move |&x: &usize| rows.iter().all(|row| row[x - 1..=x + 1].iter().all(|&other| other == rows[1][x]));
            (1..self.width - 1).step_by(PLATEAU_STEP).filter(is_flat).map(move |x| y * self.width + x)
        };
        (1..self.height() - 1).step_by(PLATEAU_STEP).flat_map(of_row).collect()
    }

    /// The sites of the upper and of the lower envelope, by rows.
    pub(super) fn sites(&self) -> [Vec<Site>; 2] {
        let sums = self.block_sums();
        // The least squared curvature of a crest in each block, which is infinite where the image bends both ways.
        let least_bend = |band: usize, column: usize| {
            let mut total = [0.0; 3];
            for (row, column, weight) in
                (0..9).map(|k| (band + k / 3, column + k % 3, f64::from([1, 2, 1][k / 3] * [1, 2, 1][k % 3])))
            {
                let own = sums.get(row.wrapping_sub(1)).and_then(|row| row.get(column.wrapping_sub(1)));
                own.into_iter().for_each(|own| (0..3).for_each(|part| total[part] += weight * own[part]));
            }
            let [size, twist] = [total[0], total[1]].map(|sum| sum / total[2]);
            if twist < MAX_TWIST * size * size { MIN_CREST_BEND * size } else { f64::INFINITY }
        };
        let of_band = |band: usize| {
            let (mut found, mut kinds) = ([Vec::new(), Vec::new()], vec![0_i64; self.width - 2]);
            let least: Vec<f64> = (0..sums[band].len()).map(|column| least_bend(band, column)).collect();
            for y in (band * BLOCK).max(1)..((band + 1) * BLOCK).min(self.height() - 1) {
                let rows = self.rows(y);
                mark_extrema(rows, &mut kinds);
                for (column, &least) in least.iter().enumerate() {
                    for x in (column * BLOCK).max(1)..((column + 1) * BLOCK).min(self.width - 1) {
                        let kind = kinds[x - 1];
                        if kind == 0 && least == f64::INFINITY {
                            continue;
                        }
                        let shape = Shape::of(rows, x - 1);
                        let extremum =
                            || (kind != 0 && shape.bends()[0] >= 0.0).then(|| (shape.vertex(y, x), kind > 0));
                        if let Some((site, is_upper)) = shape.crest(y, x, least).or_else(extremum) {
                            found[usize::from(!is_upper)].push(site);
                        }
                    }
                }
            }
            found
        };
        let bands: Vec<[Vec<Site>; 2]> = (0..sums.len()).into_par_iter().map(of_band).collect();
        [0, 1].map(|side| bands.iter().map(|band| &band[side][..]).collect::<Vec<_>>().concat())
    }
}

/// Writes 1 for each pixel of the middle row that none of its eight neighbours exceeds, −1 for one that exceeds none,
/// and 0 for the others and within a plateau.
fn mark_extrema(rows: [&[f64]; 3], kinds: &mut [i64]) {
    dispatch!(simd_level(), _ => {
        let [above, own, below] = rows.map(|row| &row[..kinds.len() + 2]);
        for (at, kind) in kinds.iter_mut().enumerate() {
            let others = [above[at], above[at + 1], above[at + 2], own[at], own[at + 2], below[at], below[at + 1], below[at + 2]];
            let (mut is_peak, mut is_pit) = (true, true);
            for other in others {
                (is_peak, is_pit) = (is_peak & (own[at + 1] >= other), is_pit & (own[at + 1] <= other));
            }
            *kind = i64::from(is_peak) - i64::from(is_pit);
        }
    });
}
