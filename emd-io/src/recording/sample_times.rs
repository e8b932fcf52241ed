//! When the samples of a channel were taken.

use std::ops::Range;

use super::axis::{Spacing, TimeAxis};

/// Among uneven times, a step this many times the usual one is a gap in the record.
const GAP: f64 = 25.0;

/// The times of the samples that are present in a channel.
#[derive(Clone, Copy, Debug)]
pub struct SampleTimes<'a> {
    axis: &'a TimeAxis,
    /// The row of each sample, if some rows have none.
    rows: Option<&'a [usize]>,
    len: usize,
}

impl<'a> SampleTimes<'a> {
    /// The times of `len` samples, which lie in these `rows` of the axis, or else in its first rows.
    #[must_use]
    pub fn new(axis: &'a TimeAxis, rows: Option<&'a [usize]>, len: usize) -> Self {
        Self { axis, rows, len }
    }

    /// The axis that they lie on.
    #[must_use]
    pub fn axis(&self) -> &'a TimeAxis {
        self.axis
    }

    /// Whether there are no samples.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The samples in a unit of time, if they are evenly spaced.
    #[must_use]
    pub fn rate(&self) -> Option<f64> {
        let unbroken = self.rows.is_none_or(|rows| rows[self.len - 1] - rows[0] == self.len - 1);
        self.axis.step().filter(|_| unbroken).map(f64::recip)
    }

    /// The time of each sample.
    #[must_use]
    pub fn to_vec(self) -> Vec<f64> {
        (0..self.len).map(|sample| self.at(sample)).collect()
    }

    /// What the core's times lack of the axis's, since it counts even times from zero.
    #[must_use]
    pub fn origin(&self) -> f64 {
        self.rate().map_or(0.0, |_| self.at(0))
    }

    /// The number of samples.
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The time of a sample.
    #[must_use]
    pub fn at(&self, sample: usize) -> f64 {
        self.axis.at(self.rows.map_or(sample, |rows| rows[sample]))
    }

    /// The number of samples before a time.
    #[must_use]
    pub fn count_before(&self, time: f64) -> usize {
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.at(middle) < time { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    /// The samples from one time to another, both included.
    #[must_use]
    pub fn within(&self, from: f64, to: f64) -> Range<usize> {
        self.count_before(from)..self.count_before(to.next_up())
    }

    /// The usual time between rows: for uneven times, the median of up to 2000 steps.
    #[must_use]
    pub fn step(&self) -> f64 {
        let times = match &self.axis.spacing {
            Spacing::Even { step, .. } => return *step,
            Spacing::Uneven(times) => times,
        };
        // An odd stride cannot fall in with steps that alternate.
        let pairs = times.windows(2).step_by((times.len() / 1000) | 1);
        let mut steps: Vec<f64> = pairs.map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        steps.get(steps.len() / 2).copied().unwrap_or(1.0)
    }

    /// The longest time between samples that is no gap.
    #[must_use]
    pub fn longest_step(&self) -> f64 {
        self.step() * Self::steps_in_gap(self.axis.step().is_some())
    }

    /// How many usual steps make a gap, among `even` rows or uneven ones.
    #[doc(hidden)]
    #[must_use]
    pub fn steps_in_gap(even: bool) -> f64 {
        if even { 1.5 } else { GAP }
    }

    /// The edges of a span of time, moved out to where the cells around its rows end. Even rows then
    /// fall into whole cells.
    #[must_use]
    pub fn edges(&self, from: f64, to: f64) -> (f64, f64) {
        let half = self.step() / 2.0;
        let Spacing::Even { start, step } = self.axis.spacing else { return (from - half, to + half) };
        let (first, last) = (((from - start) / step - 1e-6).ceil(), ((to - start) / step + 1e-6).floor());
        (start + first * step - half, start + last * step + half)
    }
}
