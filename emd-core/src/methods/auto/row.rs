//! A part of the signal, kept at the lowest rate that holds it.

use std::borrow::Cow;

use fearless_simd::Level as Simd;

use super::pyramid::points_on;
use super::resample::{self, SHARP_REACH};
use crate::measure::add_scaled;

/// The points that a row has beyond either end. With this many, doubling its rate leaves it as many.
pub(super) const ROW_MARGIN: usize = 2 * SHARP_REACH;
/// The last of this many points lies less than a hundredth of the record beyond its end.
const MIN_SMOOTH_POINTS: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// It has a point at every 2^level-th of the grid.
    pub(super) level: usize,
    /// With the margins.
    pub(super) values: Vec<f64>,
    /// Those of the grid.
    points: usize,
}

impl Row {
    pub(super) fn zeros(level: usize, points: usize) -> Self {
        Self { level, values: vec![0.0; points_on(level, points) + 2 * ROW_MARGIN], points }
    }

    /// Its points without the margins.
    pub(super) fn inner(&self) -> &[f64] {
        &self.values[ROW_MARGIN..self.values.len() - ROW_MARGIN]
    }

    fn doubled(&self, simd: Simd) -> Self {
        let mut finer = Self::zeros(self.level - 1, self.points);
        resample::double(simd, &self.values, &mut finer.values);
        finer
    }

    /// The same row at a higher rate, if it has a lower one.
    fn raised(&self, simd: Simd, level: usize) -> Option<Self> {
        (level..self.level).fold(None, |finer: Option<Self>, _| Some(finer.as_ref().unwrap_or(self).doubled(simd)))
    }

    /// The same row with enough points to place its extrema and zero crossings, near its ends too.
    pub(super) fn smooth(&self, simd: Simd) -> Cow<'_, Self> {
        let level = (0..=self.level).rfind(|&level| points_on(level, self.points) >= MIN_SMOOTH_POINTS).unwrap_or(0);
        self.raised(simd, level).map_or(Cow::Borrowed(self), Cow::Owned)
    }

    /// Adds a multiple of another row, at the higher of their rates.
    pub(super) fn add(&mut self, simd: Simd, factor: f64, other: &Self) {
        if let Some(raised) = self.raised(simd, other.level) {
            *self = raised;
        }
        add_scaled(&mut self.values, factor, &other.raised(simd, self.level).as_ref().unwrap_or(other).values);
    }

    /// Writes it at every point of the grid.
    pub(super) fn render(&self, simd: Simd, out: &mut [f64]) {
        if self.level == 0 {
            return out.copy_from_slice(self.inner());
        }
        let half_rate = self.raised(simd, 1);
        resample::double(simd, &half_rate.as_ref().unwrap_or(self).values[ROW_MARGIN - SHARP_REACH..], out);
    }
}
