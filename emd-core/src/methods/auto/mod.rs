//! The method `auto`: sifting under masks that follow the signal's own ridges.
//!
//! Under a strong mask, sifting takes what is faster than about three quarters of the mask. Masks an
//! octave apart cut the signal into background IMFs. Just before one would cut into an oscillation,
//! that is taken out whole, between a mask above it and one below it that both follow its frequency.
//!
//! Data runs one way: `grid` makes the samples even, `scalogram` gives their power by time and
//! frequency, `tracks` follows its crests, `ridges` gathers those into oscillations, `band` chooses
//! the masks for each, and `masker` sifts under them.

mod band;
mod gaps;
mod grid;
mod half_band;
mod masker;
mod ridges;
mod scalogram;
mod spikes;
mod tracks;

use std::cmp::Reverse;

use super::Job;
use super::modes::{least_share, least_swing};
use crate::decomposition::{Decomposition, Role};
use crate::error::Result;
use crate::measure::{add_scaled, count_zero_crossings, energy, oscillates, peak, unit_scale};
use crate::sifting::{Outcome, offset};
use grid::Grid;
use masker::{Masker, Rounds};
use scalogram::Scalogram;

/// The fastest background mask, in cycles a sample. It is no simple fraction, so its extrema fall everywhere between samples.
const FIRST_MASK: f64 = 0.31;

/// An IMF on the grid.
struct Row {
    values: Vec<f64>,
    role: Role,
    outcome: Outcome,
    /// Its frequency by plan, and the mean one of the mask that took it.
    frequency: f64,
    mask: f64,
    energy: f64,
}

impl Row {
    fn new(values: Vec<f64>, role: Role, outcome: Outcome, frequency: f64, mask: f64) -> Self {
        Self { energy: energy(&values, 1.0, 0.0), values, role, outcome, frequency, mask }
    }

    fn absorb(&mut self, values: &[f64]) {
        add_scaled(&mut self.values, 1.0, values);
        self.energy = energy(&self.values, 1.0, 0.0);
    }
}

pub(super) fn decompose(job: &Job) -> Result<Decomposition> {
    let (series, mut modes) = (job.series, job.modes());
    if !modes.wants_more() {
        return modes.finish();
    }
    modes.set_offset_aside();
    let unit = unit_scale(peak(modes.residue()));
    let mut signal: Vec<f64> = modes.residue().iter().map(|value| value * unit).collect();
    let grid = Grid::new(series.clock(), &signal);
    let even = grid.take(&signal);
    // Spikes, and whatever else the grid cannot hold, belong to the first IMF.
    add_scaled(&mut signal, -1.0, &grid.give(even.clone()));
    let mut rows = sift(job, &grid, even, series.floor() * unit)?;
    for row in &mut rows {
        row.values = grid.give(std::mem::take(&mut row.values));
        row.energy = energy(&row.values, 1.0, 0.0);
    }
    if signal.iter().any(|&value| value != 0.0) {
        match rows.first_mut().filter(|row| row.role == Role::Background) {
            Some(first) => first.absorb(&signal),
            None => rows.insert(0, Row::new(signal, Role::Background, Outcome::EMPTY, 0.5, grid.nyquist())),
        }
    }
    merge_faint(&mut rows, least_share(job));

    rows.truncate(job.emd.settings.count().limit());
    for row in rows {
        let record = modes.add(|residue, imf| {
            add_scaled(imf, 1.0 / unit, &row.values);
            add_scaled(residue, -1.0, imf);
            Ok(row.outcome)
        })?;
        (record.role, record.mask_frequency) = (Some(row.role), Some(row.mask / grid.step()));
    }
    modes.finish()
}

/// Takes all IMFs out of an even signal, and gives them fastest first.
fn sift(job: &Job, grid: &Grid, mut residue: Vec<f64>, floor: f64) -> Result<Vec<Row>> {
    let samples = residue.len();
    let scalogram = Scalogram::new(job, &residue, grid.gaps())?;
    let mut bands =
        band::plan(&scalogram, ridges::gather(&scalogram, tracks::find(job, &scalogram)?, least_share(job)));
    drop(scalogram);

    let (mut masker, mut rows) = (Masker::new(job), Vec::<Row>::new());
    // Nothing much faster than the mask before is left.
    let (mut mask, mut before) = (2.0 * FIRST_MASK * grid.nyquist(), f64::INFINITY);
    loop {
        offset::set_aside(&job.rules, &mut residue);
        masker.fill_gaps(&mut residue, grid.gaps(), mask);
        while let Some(band) = bands.pop_if(|band| band.reach() > mask) {
            let (mut values, outcome, below_upper) = masker.between(&residue, &band, before)?;
            let [upper, lower] = [band.upper, band.lower].map(|ratio| ratio * band.frequency());
            if band.parts_background(&bands) {
                if let Some(slower) = below_upper {
                    let mut faster = std::mem::replace(&mut residue, slower);
                    add_scaled(&mut faster, -1.0, &residue);
                    // A sliver joins the background above it.
                    match rows.last_mut().filter(|row| row.role == Role::Background && row.mask < 1.6 * upper) {
                        Some(above) => above.absorb(&faster),
                        None => rows.push(Row::new(faster, Role::Background, outcome, upper, upper)),
                    }
                }
                (mask, before) = (mask.min(lower / 2.0), before.min(1.5 * lower));
            }
            band.gate(&mut values);
            add_scaled(&mut residue, -1.0, &values);
            rows.push(Row::new(values, Role::Ridge, outcome, band.frequency(), lower));
        }
        let strongest = rows.iter().map(|row| row.energy).fold(0.0, f64::max);
        let least_swing = floor.max(least_swing(job, strongest, samples));
        // Rows that are well above this mask are faster than all to come.
        let enough = rows.iter().filter(|row| row.frequency > 2.0 * mask).count() >= job.emd.settings.count().limit();
        if bands.is_empty() && (enough || mask * (samples as f64) < 1.0 || !oscillates(&residue, least_swing)) {
            break;
        }
        let (values, outcome) = masker.faster(&residue, &|_| mask, Rounds::One)?;
        add_scaled(&mut residue, -1.0, &values);
        rows.push(Row::new(values, Role::Background, outcome, mask, mask));
        (mask, before) = (mask / 2.0, mask);
    }
    rows.sort_by_cached_key(|row| Reverse(count_zero_crossings(&row.values)));
    Ok(rows)
}

/// A ghost is what masks left of a strong oscillation. It goes to the IMF that is nearest in frequency.
fn merge_faint(rows: &mut Vec<Row>, least_share: f64) {
    let least = least_share * least_share * rows.iter().map(|row| row.energy).fold(0.0, f64::max);
    for ghost in rows.extract_if(.., |row| row.energy < least).collect::<Vec<_>>() {
        let distance = |row: &Row| (row.frequency / ghost.frequency).max(ghost.frequency / row.frequency);
        if let Some(nearest) = rows.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            nearest.absorb(&ghost.values);
        }
    }
}
