//! One channel on the grid: made ready for masks, and sifted by a plan.

use super::band::MAX_MASK;
use super::curve::Curve;
use super::fitted::FittedRows;
use super::grid::Grid;
use super::masker::Masker;
use super::plan::Plan;
use super::pyramid::{MARGIN, Pyramid};
use super::row::Row;
use super::strong_mask::StrongMask;
use super::{parabola, spikes};
use crate::error::Result;
use crate::kernel::Rules;
use crate::measure::{add_scaled, count_extrema, energy, oscillates, peak, unit_scale};
use crate::memory::zeros;
use crate::methods::Job;
use crate::methods::modes::least_share;
use crate::signal::Series;

/// A signal that only rises or only falls is all trend, unless it has this many extrema about its parabola.
/// A smooth curve or a few steps have fewer.
const MIN_HIDDEN_EXTREMA: usize = 10;
/// The stretches of the record in which the strength of rows is judged, and how many of the loudest
/// are passed over. An artefact then makes no ghost of the rest.
const STRETCHES: usize = 8;
const LOUD_STRETCHES: usize = 2;
/// The strength of a short burst in silence is this share of its mean power.
const MIN_STRENGTH_SHARE: f64 = 1e-4;
/// However slow a slice is, the guesses at the record's ends leave this share of its ghosts in fast rows.
const MIN_LEAK_SHARE: f64 = 0.01;
/// A mask with a period of this many records leaves no more than their level.
const MAX_MASK_RECORDS: f64 = 4.0;

/// A signal less its parabola, on the grid.
pub(super) struct Channel {
    pub(super) pyramid: Pyramid,
    /// The power of two that the samples were multiplied by.
    pub(super) unit: f64,
    /// Their root mean square after that.
    pub(super) size: f64,
    /// Spikes, and whatever else the grid cannot hold, at the samples. It is empty if there is none.
    pub(super) unheld: Vec<f64>,
}

/// The rows that a plan takes from a channel. One without oscillation has no bands or slices.
pub(super) struct Sifted {
    pub(super) fitted: FittedRows,
    /// Those of the grid.
    pub(super) points: usize,
    pub(super) bands: Vec<Row>,
    pub(super) slices: Vec<Row>,
    /// The slices after which what is left no longer oscillates.
    pub(super) needed_slices: usize,
    /// The mean power below which any row is a ghost: what rounding, or a mask, left of a ridge.
    least_power: f64,
    /// The mask of each slice, and the power below which a row no faster than that is its ghost.
    ghosts: Vec<(f64, f64)>,
    pub(super) unit: f64,
    pub(super) unheld: Vec<f64>,
}

impl Sifted {
    pub(super) fn new(
        job: &Job,
        plan: &Plan,
        channel: Option<Channel>,
        fitted: FittedRows,
        points: usize,
    ) -> Result<Self> {
        let (unit, unheld) = (unit_of(job.series), Vec::new());
        let (bands, slices, ghosts) = (Vec::new(), Vec::new(), Vec::new());
        let empty = Self { fitted, points, bands, slices, needed_slices: 0, least_power: 0.0, ghosts, unit, unheld };
        match channel {
            Some(channel) => channel.sift(job, plan, empty),
            None => Ok(empty),
        }
    }

    /// The mean power up to which a row of this frequency is a ghost. A slice leaks the less into a
    /// faster row the faster that is, so a large step or drift makes no ghost of the noise on it.
    pub(super) fn ghost_power(&self, frequency: f64) -> f64 {
        let leak = |&(mask, power): &(f64, f64)| power * (mask / frequency).clamp(MIN_LEAK_SHARE, 1.0).powi(2);
        self.ghosts.iter().map(leak).fold(self.least_power, f64::max)
    }
}

impl Channel {
    /// For a signal less what has been `taken` from it, if anything. There is none if that holds no oscillation.
    pub(super) fn new(rules: Rules, series: &Series, grid: &Grid, taken: &[f64]) -> Option<Self> {
        let unit = unit_of(series);
        if series.len() < 3 {
            return None;
        }
        let mut samples = zeros(series.len());
        samples.iter_mut().zip(&*series.values).for_each(|(sample, value)| *sample = value * unit);
        add_scaled(&mut samples, -1.0, taken);
        let floor = series.floor() * unit;
        let shows = oscillates(&samples, floor);
        parabola::remove(series.clock(), &mut samples);
        if !(oscillates(&samples, floor) && (shows || count_extrema(&samples) >= MIN_HIDDEN_EXTREMA)) {
            return None;
        }
        let (spikes, mut padded) = (spikes::find(&samples), zeros(grid.points() + 2 * MARGIN));
        let points = &mut padded[MARGIN..][..grid.points()];
        grid.to_points(&samples, &spikes, points);
        let mut unheld = zeros(samples.len());
        grid.to_samples(points, &mut unheld);
        let size = (energy(&unheld, 1.0, 0.0) / samples.len() as f64).sqrt().max(floor);
        unheld.iter_mut().zip(samples).for_each(|(held, sample)| *held = sample - *held);
        if peak(&unheld) == 0.0 {
            unheld = Vec::new();
        }
        Some(Self { pyramid: Pyramid::new(rules, padded, grid.gaps()), unit, size, unheld })
    }

    fn sift(self, job: &Job, plan: &Plan, empty: Sifted) -> Result<Sifted> {
        let Self { mut pyramid, unit, unheld, .. } = self;
        let (emd, filter, simd) = (job.emd, StrongMask::of(&job.rules), job.rules.level);
        let (mut bands, mut rendered) = (Vec::new(), zeros(pyramid.points()));
        for band in &plan.bands {
            let masker = Masker { emd, filter, pyramid: &pyramid };
            let row = masker.between(band.upper.as_ref(), Some(&band.lower), band.presence.as_ref())?;
            row.render(simd, &mut rendered);
            pyramid.subtract(&rendered);
            bands.push(row);
        }
        drop(rendered);

        let masker = Masker { emd, filter, pyramid: &pyramid };
        let (mut slices, mut left, mut needed_slices) = (Vec::new(), masker.slower(None)?, None);
        let (floor, share) = (job.series.floor() * unit, least_share(job));
        let fitted = empty.fitted.rows.iter().map(|own| strength(&own.row(empty.points)));
        let mut strongest = bands.iter().map(strength).chain(fitted).fold(0.0, f64::max);
        let (least_power, mut ghosts) = ((share * share * strongest).max(floor * floor), Vec::new());
        for slice in &plan.slices {
            // A mask that was given may be faster than any that matters, or slower.
            let period = (1.0 / slice.mask).min(MAX_MASK_RECORDS * pyramid.points() as f64);
            let slower = masker.slower((slice.mask < MAX_MASK).then(|| Curve::level(period)).as_ref())?;
            let mut row = std::mem::replace(&mut left, slower);
            row.add(simd, -1.0, &left);
            let strength = strength(&row);
            strongest = strongest.max(strength);
            ghosts.push((slice.mask, share * share * strength));
            slices.push(row);
            // A tone is this high from trough to crest.
            let least_swing = floor.max(share * (8.0 * strongest).sqrt());
            if needed_slices.is_none() && !oscillates(left.smooth(simd).inner(), least_swing) {
                needed_slices = Some(slices.len());
            }
        }
        let needed_slices = needed_slices.unwrap_or(slices.len());
        Ok(Sifted { bands, slices, needed_slices, least_power, ghosts, unheld, ..empty })
    }
}

fn unit_of(series: &Series) -> f64 {
    unit_scale(series.peak * series.scale)
}

/// The mean square of some values.
pub(super) fn power(values: &[f64]) -> f64 {
    energy(values, 1.0, 0.0) / values.len().max(1) as f64
}

/// The power of a row in the loudest stretch that is no artefact.
fn strength(row: &Row) -> f64 {
    let mut powers: Vec<f64> = row.inner().chunks(row.inner().len().div_ceil(STRETCHES)).map(power).collect();
    powers.sort_by(|a, b| b.total_cmp(a));
    let mean = powers.iter().sum::<f64>() / powers.len() as f64;
    powers[LOUD_STRETCHES.min(powers.len() - 1)].clamp(MIN_STRENGTH_SHARE * mean, mean)
}
