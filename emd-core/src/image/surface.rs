//! A smooth surface through scattered sites, without a system to solve.
//!
//! The paper blends two local operators as Q + R (I − Q). Here each is a bicubic B-spline quasi-interpolant, and each
//! takes what the one before has missed, on knots that are half as far apart. That is multilevel B-spline approximation
//! (Lee, Wolberg and Shin 1997, IEEE Transactions on Visualization and Computer Graphics 3, 228–244).

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x4};
use rayon::prelude::*;

use super::sites::Site;
use crate::measure::{add_scaled, simd_level};

/// The sites of one task. Their sums are formed apart and added in order, so no bit depends on the threads.
const TASK_SITES: usize = 4096;
/// Each level takes what it still misses this many times.
const ROUNDS: usize = 3;
/// A weighted mean takes too little of what varies between knots, so each round takes this many times as much. Below 2,
/// the rounds converge.
const OVERSHOOT: f64 = 1.3;
/// Added to the weight of a coefficient's sites, of which one on its knot has 0.2. Far sites then hardly move it.
const MIN_WEIGHT: f64 = 3e-3;
/// The range of no values.
const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// The four cubic B-splines that are not zero at a place, which is counted in knots, and the number of the first.
#[inline(always)]
fn splines<S: Simd>(simd: S, place: f64) -> (usize, f64x4<S>) {
    const CUBES: [f64; 4] = [-1.0 / 6.0, 0.5, -0.5, 1.0 / 6.0];
    const SQUARES: [f64; 4] = [0.5, -1.0, 0.5, 0.0];
    const SLOPES: [f64; 4] = [-0.5, 0.0, 0.5, 0.0];
    const AT_KNOT: [f64; 4] = [1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0, 0.0];
    let first = place as i32;
    let u = f64x4::splat(simd, place - f64::from(first));
    let (cubes, squares) = (f64x4::from_slice(simd, &CUBES), f64x4::from_slice(simd, &SQUARES));
    (
        first as usize,
        ((cubes * u + squares) * u + f64x4::from_slice(simd, &SLOPES)) * u + f64x4::from_slice(simd, &AT_KNOT),
    )
}

fn splines_at(place: f64) -> (usize, [f64; 4]) {
    dispatch!(simd_level(), simd => {
        let (first, weights) = splines(simd, place);
        (first, [weights[0], weights[1], weights[2], weights[3]])
    })
}

/// A bicubic spline on square knots, of which the second lies on the first pixel.
#[derive(Clone)]
pub(super) struct Surface {
    /// The knots are two to this power pixels apart.
    level: u32,
    /// Those of the image.
    shape: [usize; 2],
    columns: usize,
    coefficients: Vec<f64>,
}

impl Surface {
    fn flat(shape: [usize; 2], level: u32, value: f64) -> Self {
        let [rows, columns] = shape.map(|pixels| ((pixels - 1) >> level) + 4);
        Self { level, shape, columns, coefficients: vec![value; rows * columns] }
    }

    fn knots_per_pixel(&self) -> f64 {
        1.0 / (1_u64 << self.level) as f64
    }

    /// The surface through at least one site in an image of this shape. It is as fine as so many `extrema` ask for.
    pub(super) fn through(sites: Vec<Site>, extrema: usize, shape: [usize; 2]) -> Self {
        Self::down_to(Self::level_for(extrema, shape).max(1), sites, shape)
    }

    /// The level at which a square between knots has one to four sites, on average.
    fn level_for(sites: usize, [height, width]: [usize; 2]) -> u32 {
        ((height * width).div_ceil(sites).next_power_of_two().ilog2()).div_ceil(2)
    }

    /// Coarse knots need only the means of the sites between them. That keeps the time linear.
    fn down_to(finest: u32, mut sites: Vec<Site>, shape: [usize; 2]) -> Self {
        let first = (Self::level_for(sites.len(), shape) + 1).max(finest);
        let mut surface = match shape[0].max(shape[1]) >> first {
            0 => Self::flat(shape, first, sites.iter().map(|site| site.value).sum::<f64>() / sites.len() as f64),
            _ => Self::down_to(first + 1, means(&sites, first, shape), shape).refined(),
        };
        surface.subtract_at(&mut sites);
        loop {
            let mut factors = surface.spread::<true>(&sites);
            factors.iter_mut().for_each(|weight| *weight = OVERSHOOT / (*weight + MIN_WEIGHT));
            for _ in 0..ROUNDS {
                let mut step = Self { coefficients: surface.spread::<false>(&sites), ..surface };
                step.coefficients.iter_mut().zip(&factors).for_each(|(sum, factor)| *sum *= factor);
                step.subtract_at(&mut sites);
                add_scaled(&mut surface.coefficients, 1.0, &step.coefficients);
            }
            if surface.level == finest {
                return surface;
            }
            surface = surface.refined();
        }
    }

    /// Takes the surface off the values of the sites.
    fn subtract_at(&self, sites: &mut [Site]) {
        let scale = self.knots_per_pixel();
        sites.par_chunks_mut(TASK_SITES).for_each(|sites| {
            dispatch!(simd_level(), simd => for site in sites {
                let ((row, down), (column, across)) = (splines(simd, site.y * scale), splines(simd, site.x * scale));
                let mut sums = f64x4::splat(simd, 0.0);
                for k in 0..4 {
                    sums += f64x4::from_slice(simd, &self.coefficients[(row + k) * self.columns + column..][..4]) * down[k];
                }
                let terms = sums * across;
                site.value -= (terms[0] + terms[2]) + (terms[1] + terms[3]);
            });
        });
    }

    /// For each coefficient, the sum of the sites' values under its squared B-spline, or of their `WEIGHTS` alone.
    fn spread<const WEIGHTS: bool>(&self, sites: &[Site]) -> Vec<f64> {
        let scale = self.knots_per_pixel();
        let of_task = |sites: &[Site]| {
            let (top, bottom) =
                sites.iter().fold((f64::MAX, 0.0_f64), |(top, bottom), site| (top.min(site.y), bottom.max(site.y)));
            let [top, bottom] = [top, bottom].map(|y| (y * scale) as usize);
            let mut sums = vec![0.0; (bottom - top + 4) * self.columns];
            dispatch!(simd_level(), simd => for site in sites {
                let ((row, down), (column, across)) = (splines(simd, site.y * scale), splines(simd, site.x * scale));
                let (down, across) = (down * down, across * across * if WEIGHTS { 1.0 } else { site.value });
                for k in 0..4 {
                    let near = &mut sums[(row - top + k) * self.columns + column..][..4];
                    (f64x4::from_slice(simd, near) + across * down[k]).store_slice(near);
                }
            });
            (top * self.columns, sums)
        };
        let mut whole = vec![0.0; self.coefficients.len()];
        for (first, sums) in sites.par_chunks(TASK_SITES).map(of_task).collect::<Vec<_>>() {
            add_scaled(&mut whole[first..], 1.0, &sums);
        }
        whole
    }

    /// The same surface on knots that are half as far apart.
    fn refined(&self) -> Self {
        let mut finer = Self::flat(self.shape, self.level - 1, 0.0);
        // A new coefficient lies midway between two old ones, or on one.
        let weights = |index: usize| if index.is_multiple_of(2) { [0.5, 0.5, 0.0] } else { [0.125, 0.75, 0.125] };
        let rows = finer.coefficients.par_chunks_mut(finer.columns).enumerate().with_min_len(16);
        rows.for_each_init(Vec::new, |mixed, (row, out)| {
            self.mix_rows(row / 2, &weights(row), mixed);
            mixed.push(0.0);
            for (column, (value, near)) in out.iter_mut().zip(mixed.windows(3).flat_map(|near| [near; 2])).enumerate() {
                let [a, b, c] = weights(column);
                *value = a * near[0] + b * near[1] + c * near[2];
            }
        });
        finer
    }

    /// The sum of the rows of coefficients from the `first` on, by their `weights`.
    fn mix_rows(&self, first: usize, weights: &[f64], mixed: &mut Vec<f64>) {
        mixed.clear();
        mixed.resize(self.columns, 0.0);
        self.coefficients
            .chunks(self.columns)
            .skip(first)
            .zip(weights)
            .for_each(|(row, &weight)| add_scaled(mixed, weight, row));
    }

    /// The surface midway between this one and another.
    pub(super) fn midway(mut self, other: Self) -> Self {
        match self.level.cmp(&other.level) {
            std::cmp::Ordering::Greater => self.refined().midway(other),
            std::cmp::Ordering::Less => self.midway(other.refined()),
            std::cmp::Ordering::Equal => {
                self.coefficients
                    .iter_mut()
                    .zip(other.coefficients)
                    .for_each(|(own, other)| *own = 0.5 * (*own + other));
                self
            }
        }
    }

    /// Keeps each coefficient within the range of the pixels that it acts on. Far from all sites, as in a flat area, the
    /// surface then stays with the image.
    pub(super) fn confined_to(mut self, pixels: &[f64]) -> Self {
        let (width, step) = (self.shape[1], 1_usize << self.level);
        let join = |[low, high]: [f64; 2], other: &[f64; 2]| [low.min(other[0]), high.max(other[1])];
        // At the borders a coefficient takes the nearest four squares.
        let near = |index: usize, squares: usize| {
            index.saturating_sub(3).min(squares.saturating_sub(4))..squares.min(index.max(3) + 1)
        };
        let of_band = |band: &[f64]| {
            let (mut lows, mut highs) = (vec![f64::INFINITY; width], vec![f64::NEG_INFINITY; width]);
            dispatch!(simd_level(), _ => for row in band.chunks(width) {
                for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(row) {
                    (*low, *high) = (if value < *low { value } else { *low }, if value > *high { value } else { *high });
                }
            });
            let range = |(lows, highs): (&[f64], &[f64])| {
                lows.iter().zip(highs).fold(EMPTY, |own, (&low, &high)| join(own, &[low, high]))
            };
            let squares: Vec<[f64; 2]> = lows.chunks(step).zip(highs.chunks(step)).map(range).collect();
            (0..self.columns).map(|column| squares[near(column, squares.len())].iter().fold(EMPTY, join)).collect()
        };
        let bands: Vec<Vec<[f64; 2]>> = pixels.par_chunks(step.saturating_mul(width)).map(of_band).collect();
        self.coefficients.par_chunks_mut(self.columns).enumerate().with_min_len(16).for_each(|(row, coefficients)| {
            for (column, coefficient) in coefficients.iter_mut().enumerate() {
                let [low, high] = bands[near(row, bands.len())].iter().map(|band| &band[column]).fold(EMPTY, join);
                *coefficient = if low <= high { coefficient.clamp(low, high) } else { *coefficient };
            }
        });
        self
    }

    /// Takes it off each pixel of an image.
    pub(super) fn subtract_from(&self, pixels: &mut [f64]) {
        let (scale, step) = (self.knots_per_pixel(), (1_usize << self.level).min(self.shape[1]));
        let across: [Vec<f64>; 4] =
            std::array::from_fn(|k| (0..step).map(|x| splines_at(x as f64 * scale).1[k]).collect());
        pixels.par_chunks_mut(self.shape[1]).enumerate().with_min_len(16).for_each_init(Vec::new, |mixed, (y, row)| {
            let (first, down) = splines_at(y as f64 * scale);
            self.mix_rows(first, &down, mixed);
            dispatch!(simd_level(), _ => for (pixels, near) in row.chunks_mut(step).zip(mixed.windows(4)) {
                let [a, b, c, d] = across.each_ref().map(|own| &own[..pixels.len()]);
                for (x, pixel) in pixels.iter_mut().enumerate() {
                    *pixel -= (a[x] * near[0] + b[x] * near[1]) + (c[x] * near[2] + d[x] * near[3]);
                }
            });
        });
    }
}

/// One site for each square of a level that has any, at their mean place and value.
fn means(sites: &[Site], level: u32, shape: [usize; 2]) -> Vec<Site> {
    let [rows, columns] = shape.map(|pixels| ((pixels - 1) >> level) + 1);
    let mut sums = vec![[0.0; 4]; rows * columns];
    for site in sites {
        let sum = &mut sums[(site.y as usize >> level) * columns + (site.x as usize >> level)];
        *sum = [sum[0] + site.y, sum[1] + site.x, sum[2] + site.value, sum[3] + 1.0];
    }
    let mean = |[y, x, value, count]: [f64; 4]| Site { y: y / count, x: x / count, value: value / count };
    sums.into_iter().filter(|sum| sum[3] > 0.0).map(mean).collect()
}
