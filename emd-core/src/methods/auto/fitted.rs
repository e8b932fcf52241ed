//! Oscillations that another method fits to a signal, and takes out before the masks are planned.

use std::ops::Range;

use super::channel::Channel;
use super::grid::Grid;
use super::pyramid::MARGIN;
use super::row::{ROW_MARGIN, Row};
use crate::error::Result;
use crate::measure::add_scaled;
use crate::memory::{check_fits, zeros};
use crate::methods::Job;
use crate::settings::Emd;

/// A signal without its parabola and its spikes, at the points of its grid, with a mean square of 1.
pub(in crate::methods) struct EvenSamples {
    pub(in crate::methods) values: Vec<f64>,
    /// The runs of points that are not known.
    pub(in crate::methods) gaps: Vec<Range<usize>>,
}

/// One oscillation in those samples.
pub(in crate::methods) struct FittedRow {
    /// In cycles per point.
    pub(in crate::methods) frequency: f64,
    /// It is the sum of these, each of which starts at the point that comes with it.
    pub(in crate::methods) pieces: Vec<(usize, Vec<f64>)>,
}

#[derive(Default)]
pub(in crate::methods) struct FittedRows {
    pub(in crate::methods) rows: Vec<FittedRow>,
    /// The cap on their number, if it has stopped the search.
    pub(in crate::methods) reached_cap: Option<usize>,
}

/// Gives all channels the same rows.
pub(in crate::methods) type Fit = fn(&Emd, Vec<EvenSamples>) -> Result<Vec<FittedRows>>;

impl FittedRow {
    pub(super) fn row(&self, points: usize) -> Row {
        let mut row = Row::zeros(0, points);
        self.add_to(&mut row.values[ROW_MARGIN..]);
        row
    }

    fn add_to(&self, points: &mut [f64]) {
        self.pieces.iter().for_each(|(first, wave)| add_scaled(&mut points[*first..], 1.0, wave));
    }
}

impl FittedRows {
    /// The rows of each channel, in the unit of a [`Channel`].
    pub(super) fn of<'a>(jobs: &[Job], grid: impl Fn(usize) -> &'a Grid, fit: Fit) -> Result<Vec<Self>> {
        let even = |(number, job): (usize, &Job)| {
            let (grid, mut values) = (grid(number), zeros(grid(number).points()));
            let size = Channel::new(job.rules, job.series, grid, &[]).map_or(0.0, |channel| {
                add_scaled(&mut values, 1.0 / channel.size, &channel.pyramid.levels()[0][MARGIN..]);
                channel.size
            });
            (EvenSamples { values, gaps: grid.unknown() }, size)
        };
        let (channels, sizes): (Vec<_>, Vec<_>) = jobs.iter().enumerate().map(even).unzip();
        let mut all = fit(jobs[0].emd, channels)?;
        for (own, size) in all.iter_mut().zip(sizes) {
            let waves = own.rows.iter_mut().flat_map(|row| &mut row.pieces);
            waves.flat_map(|(_, wave)| wave).for_each(|value| *value *= size);
        }
        let results = jobs.iter().zip(&all).map(|(job, own)| (job.series.len() * own.rows.len()) as f64);
        check_fits(results.sum(), "take fewer channels or samples at a time").map(|()| all)
    }

    /// Their sum at the `samples` of a grid. It is empty if there are none.
    pub(super) fn sum(&self, grid: &Grid, samples: usize) -> Vec<f64> {
        if self.rows.is_empty() {
            return Vec::new();
        }
        let (mut points, mut sum) = (zeros(grid.points()), zeros(samples));
        self.rows.iter().for_each(|row| row.add_to(&mut points));
        grid.to_samples(&points, &mut sum);
        sum
    }
}
