//! From the rows that a plan took to the IMFs of a result. All channels of a plan get the same IMFs.

use std::borrow::Cow;

use super::band::Band;
use super::channel::{Sifted, power};
use super::fitted::FittedRow;
use super::grid::Grid;
use super::plan::Plan;
use super::row::Row;
use super::strong_mask::{CUTOFF, SIFTS};
use crate::decomposition::{Decomposition, Role};
use crate::error::Result;
use crate::kernel::Clock;
use crate::measure::{add_scaled, count_zero_crossings, long_step, mean_period, median};
use crate::memory::zeros;
use crate::methods::Job;
use crate::sifting::{Outcome, StopReason};
use crate::warning::Warning;

/// A row that a plan took, by its number.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Fitted(usize),
    Band(usize),
    Slice(usize),
}

/// The rows that make up one IMF.
#[derive(Clone, Debug)]
pub(super) struct Imf {
    sources: Vec<Source>,
    role: Role,
    /// Its frequency by plan, and that of the mask that took it unless it was fitted, in cycles per point.
    frequency: f64,
    mask: Option<f64>,
}

impl Sifted {
    fn row(&self, source: Source) -> Cow<'_, Row> {
        let row = match source {
            Source::Fitted(number) => return Cow::Owned(self.fitted.rows[number].row(self.points)),
            Source::Band(number) => self.bands.get(number),
            Source::Slice(number) => self.slices.get(number),
        };
        row.map_or_else(|| Cow::Owned(Row::zeros(0, self.points)), Cow::Borrowed)
    }

    /// What the grid cannot hold belongs to the first slice.
    fn unheld_of(&self, imf: &Imf) -> &[f64] {
        if imf.sources.contains(&Source::Slice(0)) { &self.unheld } else { &[] }
    }
}

/// An IMF for each mask that was given. Those that hold the frequency of one of the `ridges` have that role.
pub(super) fn given(plan: &Plan, ridges: impl Iterator<Item = f64>) -> Vec<Imf> {
    let mut imfs = by_plan(plan, plan.slices.len(), f64::INFINITY);
    for ridge in ridges {
        imfs.iter_mut().find(|imf| imf.mask < Some(ridge / CUTOFF)).into_iter().for_each(|imf| imf.role = Role::Ridge);
    }
    imfs
}

/// The IMFs that some channel needs of a plan that was made from them, the fastest first.
pub(super) fn found(job: &Job, plan: &Plan, channels: &[Sifted], nyquist: f64) -> Vec<Imf> {
    let mut imfs = by_plan(plan, channels.iter().map(|channel| channel.needed_slices).max().unwrap_or(0), nyquist);
    let fitted = |(number, own): (usize, &FittedRow)| Imf {
        sources: vec![Source::Fitted(number)],
        role: Role::Ridge,
        frequency: own.frequency,
        mask: None,
    };
    imfs.extend(channels[0].fitted.rows.iter().enumerate().map(fitted));
    let oscillates = |channel: &&Sifted| !(channel.slices.is_empty() && channel.fitted.rows.is_empty());
    tidy(job, &mut imfs, &channels.iter().filter(oscillates).collect::<Vec<_>>());
    imfs
}

/// An IMF for each band, and for each of the first `slices` that joins none.
fn by_plan(plan: &Plan, slices: usize, nyquist: f64) -> Vec<Imf> {
    let ridge = |(number, band): (usize, &Band)| Imf {
        sources: vec![Source::Band(number)],
        role: Role::Ridge,
        frequency: band.frequency,
        mask: Some(band.lower_ratio * band.frequency),
    };
    let mut imfs: Vec<Imf> = plan.bands.iter().enumerate().map(ridge).collect();
    for (number, slice) in plan.slices[..slices].iter().enumerate() {
        let (source, mask) = (Source::Slice(number), slice.mask.min(nyquist));
        match slice.joins {
            Some(band) => imfs[band].sources.push(source),
            None => imfs.push(Imf { sources: vec![source], role: Role::Background, frequency: mask, mask: Some(mask) }),
        }
    }
    imfs
}

/// Gives each ghost to the IMF that is nearest in frequency, and orders the IMFs by their periods.
fn tidy(job: &Job, imfs: &mut Vec<Imf>, channels: &[&Sifted]) {
    let is_ghost = |imf: &mut Imf| {
        let power_in = |channel: &Sifted| power(channel.row(imf.sources[0]).inner()) + power(channel.unheld_of(imf));
        channels.iter().all(|channel| power_in(channel) <= channel.ghost_power(imf.frequency))
    };
    for ghost in imfs.extract_if(.., is_ghost).collect::<Vec<_>>() {
        let distance = |imf: &Imf| (imf.frequency / ghost.frequency).ln().abs();
        if let Some(nearest) = imfs.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            nearest.sources.extend(ghost.sources);
        }
    }
    imfs.sort_by_cached_key(|imf| {
        let period = |channel: &&Sifted| {
            let row = channel.row(imf.sources[0]);
            let row = row.smooth(job.rules.level);
            let period = mean_period(row.inner(), Clock::Even, count_zero_crossings(row.inner()), None);
            period.map_or(1.0 / imf.frequency, |period| period * (1_u64 << row.level) as f64)
        };
        median(&mut channels.iter().map(period).collect::<Vec<_>>()).map(f64::to_bits)
    });
}

/// The result for one channel. One without oscillation gets rows of zeros. If it `reorders`, its
/// IMFs are put in the exact order of their periods at the samples.
pub(super) fn result(job: &Job, grid: &Grid, imfs: &[Imf], channel: &Sifted, reorders: bool) -> Result<Decomposition> {
    let (simd, mut modes) = (job.rules.level, job.modes());
    let imfs = &imfs[..imfs.len().min(job.emd.settings.count().limit())];
    let mut points = zeros(if grid.is_even() { 0 } else { grid.points() });
    modes.reserve(imfs.len());
    for imf in imfs {
        let record = modes.add(|residue, values| {
            let mut row = channel.row(imf.sources[0]);
            imf.sources[1..].iter().for_each(|&source| row.to_mut().add(simd, 1.0, &channel.row(source)));
            if grid.is_even() {
                row.render(simd, values);
            } else {
                row.render(simd, &mut points);
                grid.to_samples(&points, values);
            }
            add_scaled(values, 1.0, channel.unheld_of(imf));
            let per_unit = 1.0 / channel.unit;
            for (value, residue) in values.iter_mut().zip(residue) {
                *value *= per_unit;
                *residue -= *value;
            }
            if imf.mask.is_none() {
                return Ok(Outcome { sifts: 0, reason: StopReason::Converged });
            }
            Ok(Outcome { sifts: SIFTS, reason: StopReason::FixedCount })
        })?;
        (record.role, record.mask_frequency) =
            (Some(imf.role), imf.mask.map(|mask| mask / grid.step() / job.series.ticks));
        job.emd.advance(job.series.len() / imfs.len())?;
    }
    if reorders {
        let mut order: Vec<usize> = (0..imfs.len()).collect();
        let clock = job.series.clock();
        let long_step = clock.times().and_then(long_step);
        let period =
            |imf: &[f64]| mean_period(imf, clock, count_zero_crossings(imf), long_step).unwrap_or(f64::INFINITY);
        let periods: Vec<f64> = modes.imfs().map(period).collect();
        order.sort_by(|&a, &b| periods[a].total_cmp(&periods[b]));
        modes.reorder(&order);
    }
    let modes = modes.finish()?;
    let capped = channel.fitted.reached_cap.map(|count| Warning::MaxLines { count });
    let warnings = modes.warnings().iter().cloned().chain(capped).collect();
    Ok(modes.with_warnings(warnings))
}
