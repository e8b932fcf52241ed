//! Variational mode decomposition (Dragomiretskiy and Zosso 2014).
//!
//! With f the signal's spectrum, ω in cycles per sample and λ the multiplier, an iteration sets
//!
//! - each mode in turn to `u_k = (f − Σ_{i≠k} u_i − λ/2) / (1 + α (ω − ω_k)²)`,
//! - each centre ω_k to the mean of ω, weighted by `|u_k|²`,
//! - and then `λ += τ (Σ u_k − f)`.
//!
//! This α is that of the authors' code and of `vmdpy`, which mirror the signal at both ends. The
//! spectrum of a mirrored signal is its cosine transform times a phase that no step changes, so all
//! of this is done on as many real numbers as there are samples, in the rows of the result.

mod bands;
mod cosine;
mod joint;
mod pooled;
mod start;
mod sweep;

use ndarray::Array2;
use rayon::prelude::*;

use super::Job;
use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_result};
use crate::measure::{add_scaled, energy, mean, noise_floor, unit_scale};
use crate::memory::zeros;
use crate::record::ImfRecord;
use crate::sifting::{Outcome, StopReason};
use crate::signal::{Sampling, Series};
use crate::warning::{self, Warning};
use cosine::Cosine;
pub(super) use joint::decompose_jointly;
pub(super) use pooled::PooledSpectrum;
use start::Start;
use sweep::{Block, GROUP, Sums};

/// The rows of memory that it takes beside its result: four for the transform, and the multiplier.
pub(super) const WORKING_ROWS: f64 = 5.0;
/// Steps that differ by less than this share are even, but for the rounding of their times.
const JITTER: f64 = 0.01;
/// Measuring the change takes a fifth of an iteration, so it is done in only one of this many.
const MEASURED: usize = 4;
/// The fewest numbers of an iteration that are worth a thread.
const THREAD_SHARE: usize = 1 << 17;

/// Where an iteration began and ended.
struct Fit {
    start: Start,
    /// In bins, and in the order of the start's.
    centres: Vec<f64>,
    outcome: Outcome,
}

pub(super) fn decompose(job: &Job) -> Result<Decomposition> {
    let (series, samples) = (job.series, job.series.len());
    check_even(&series.sampling)?;
    let powers = || spectrum(series).into_iter().map(|bin| bin * bin).collect();
    let start = Start::new(&job.emd.settings, samples, series.sampling.mean_rate(), powers)?;
    // While they hold spectra, rows are padded and start on a line of the cache.
    let (count, bins) = (start.centres.len(), samples.next_multiple_of(GROUP));
    let mut rows = zeros((count.max(1) + 1) * bins + GROUP);
    let first = rows.as_ptr().align_offset(64).min(GROUP);
    let (modes, rest) = rows[first..].split_at_mut(count.max(1) * bins);
    transform(series, &mut rest[..samples], &mut modes[..samples]);
    modes[..samples].fill(0.0);
    let mut fit = iterate(job, samples, start, &mut modes[..count * bins], &mut rest[..bins])?;

    (0..count).for_each(|mode| rows.copy_within(first + mode * bins..first + mode * bins + samples, mode * samples));
    rows.truncate((count + 1) * samples);
    sort_fastest_first(&mut fit, &mut rows, samples);
    finish(job, rows, &fit)
}

/// The power of two that brings a signal near 1.
fn unit(series: &Series) -> f64 {
    unit_scale(series.peak * series.scale)
}

/// Fills `bins` with the cosine transform of the signal times its [`unit`], and overwrites `spare`.
fn transform(series: &Series, bins: &mut [f64], spare: &mut [f64]) {
    // The mean goes round the transform, so that its rounding does not reach the other bins.
    let (unit, offset) = (unit(series), mean(&series.values, unit(series)));
    bins.iter_mut().zip(series.values.iter()).for_each(|(bin, value)| *bin = value * unit - offset);
    Cosine::of(series.len()).forward(bins, spare);
    bins[0] += offset * series.len() as f64;
}

fn spectrum(series: &Series) -> Vec<f64> {
    let mut bins = zeros(series.len());
    transform(series, &mut bins, &mut zeros(series.len()));
    bins
}

/// Makes the result from the spectra of the modes, which are followed by room for the residue.
fn finish(job: &Job, mut rows: Vec<f64>, fit: &Fit) -> Result<Decomposition> {
    let (series, count, outcome) = (job.series, fit.centres.len(), fit.outcome);
    let (samples, unit) = (series.len(), unit(series));
    let (modes, rest) = rows.split_at_mut(count * samples);
    let mut cosine = Cosine::of(samples);
    for mode in modes.chunks_mut(samples) {
        job.emd.advance(0)?;
        cosine.backward(mode, rest);
    }
    drop(cosine);
    let modes_energy = energy_about_means(modes, samples);
    modes.iter_mut().for_each(|value| *value /= unit);
    rest.copy_from_slice(&series.values);
    modes.chunks(samples).rev().for_each(|mode| add_scaled(rest, -1.0, mode));

    let mut warnings = warning::about_rows(&job.emd.settings, &rows, &series.values, unit, modes_energy, 1);
    if outcome.reason == StopReason::MaxIterations {
        warnings.insert(0, Warning::MaxIterations { iterations: outcome.sifts });
    }
    warnings.extend((count == 0).then_some(Warning::NoBands));
    if series.scale != 1.0 {
        rows.iter_mut().for_each(|value| *value /= series.scale);
    }
    rows.chunks(samples).try_for_each(check_result)?;
    let rows =
        Array2::from_shape_vec((count + 1, samples), rows).expect("there is a row for each mode and the residue");
    let in_unit = |bin: f64| bin / (2 * samples) as f64 * series.sampling.mean_rate();
    let chose = job.emd.settings.vmd_chooses();
    let record = |(&centre, &start): (&f64, &f64)| ImfRecord {
        centre_frequency: Some(in_unit(centre)),
        start_frequency: chose.then(|| in_unit(start)),
        vmd_alpha: chose.then_some(fit.start.alpha),
        ..ImfRecord::new(outcome)
    };
    let records = fit.centres.iter().zip(&fit.start.centres).map(record).collect();
    Ok(Decomposition::new(rows, records, series.sampling.clone()).with_warnings(warnings))
}

impl Decomposition {
    /// The α that VMD worked with, if it chose its modes from the signal.
    #[must_use]
    pub fn vmd_alpha(&self) -> Option<f64> {
        self.records().first()?.vmd_alpha
    }

    /// The frequency at which each IMF started in cycles per unit of time, if VMD chose its modes from the
    /// signal. [`Emd::vmd_starts`](crate::Emd::vmd_starts) and [`Emd::vmd_alpha`](crate::Emd::vmd_alpha) repeat the run.
    #[must_use]
    pub fn vmd_starts(&self) -> Vec<f64> {
        self.records().iter().filter_map(ImfRecord::start_frequency).collect()
    }
}

/// Moves the spectrum of so many `samples` from `rest` into `modes`, which start as zeros.
fn iterate(job: &Job, samples: usize, start: Start, modes: &mut [f64], rest: &mut [f64]) -> Result<Fit> {
    let (settings, mut centres) = (&job.emd.settings, start.centres.clone());
    let (count, bins, moves) = (centres.len().max(1), samples as f64, settings.vmd_centres.is_none());
    let (narrowness, tau) = (start.alpha.sqrt() / (2.0 * bins), settings.vmd_tau());
    if settings.vmd_chooses() || settings.vmd_frequencies().is_some() {
        start.fill(samples, modes, rest);
    }
    // A mode that holds only the signal's rounding never settles, and need not.
    let least_energy = (noise_floor(1.0) * bins).powi(2);
    let in_parallel = job.threads > 1 && modes.len() >= 2 * THREAD_SHARE;
    let mut dual = vec![0.0; if tau > 0.0 { rest.len() } else { 0 }];
    let mut blocks = Block::all(modes, rest, &mut dual);
    let least_blocks = blocks.len().div_ceil(job.threads).max(THREAD_SHARE * blocks.len() / (count * samples));
    for iteration in 1..=settings.vmd_iterations() {
        job.emd.advance(samples)?;
        let measure = iteration.is_multiple_of(MEASURED) || iteration == settings.vmd_iterations();
        let sweep = |block: &mut Block| block.sweep(job.rules.level, &centres, narrowness, tau, measure);
        if in_parallel {
            blocks.par_chunks_mut(least_blocks).for_each(|blocks| blocks.iter_mut().for_each(sweep));
        } else {
            blocks.iter_mut().for_each(sweep);
        }
        let mut change = 0.0;
        for (mode, centre) in centres.iter_mut().enumerate() {
            let sums = blocks.iter().map(|block| block.sums(mode)).fold(Sums::default(), Sums::plus);
            if !sums.energy.is_finite() {
                return Err(Error::option("vmd_tau", format!("the iteration diverges with {tau}, so lower it")));
            }
            if sums.energy > least_energy {
                if moves {
                    *centre = (*centre + sums.moment / sums.energy).max(0.0);
                }
                change += sums.change / sums.energy;
            }
        }
        if centres.is_empty() || (measure && change < settings.vmd_tolerance()) {
            return Ok(Fit { start, centres, outcome: Outcome { sifts: iteration, reason: StopReason::Converged } });
        }
    }
    Ok(Fit { start, centres, outcome: Outcome { sifts: settings.vmd_iterations(), reason: StopReason::MaxIterations } })
}

fn sort_fastest_first(Fit { start, centres, .. }: &mut Fit, modes: &mut [f64], samples: usize) {
    for place in 0..centres.len() {
        let fastest = (place..centres.len()).max_by(|&a, &b| centres[a].total_cmp(&centres[b])).unwrap_or(place);
        if fastest != place {
            centres.swap(place, fastest);
            start.centres.swap(place, fastest);
            let (before, after) = modes.split_at_mut(fastest * samples);
            before[place * samples..][..samples].swap_with_slice(&mut after[..samples]);
        }
    }
}

/// The slowest mode holds the signal's mean, which is no sign that modes cancel each other.
fn energy_about_means(modes: &[f64], samples: usize) -> f64 {
    modes.chunks(samples).map(|mode| energy(mode, 1.0, mean(mode, 1.0))).sum()
}

fn check_even(sampling: &Sampling) -> Result<()> {
    let Sampling::Times(times) = sampling else { return Ok(()) };
    let step = |index: usize| times[index] - times[index - 1];
    let Some(index) = (2..times.len()).find(|&index| (step(index) / step(1) - 1.0).abs() > JITTER) else {
        return Ok(());
    };
    let reason = format!(
        "a step of {} after steps of {}, but the method vmd needs evenly spaced samples: interpolate onto even times, \
         leave the times out, or use a method that sifts",
        step(index),
        step(1)
    );
    Err(Error::OutOfRange { what: "time", index, value: times[index], reason })
}
