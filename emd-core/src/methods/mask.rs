//! Masking (Deering and Kaiser 2005), and the iterated mask (Fabus et al. 2021).
//!
//! A tone is added before an IMF is sifted and taken out afterwards. Its extrema stand in where a
//! fast oscillation pauses, so slower ones stay out of the IMF.

use std::f64::consts::{SQRT_2, TAU};

use super::Job;
use super::modes::{Modes, PERIOD_RATIO};
use super::trials::{Worker, sum_over, workers};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result};
use crate::kernel::Clock;
use crate::measure::{deviation, peak, zero_crossings};

/// The iteration ends when no mask's frequency moves by more than this share, as in Fabus et al.
const SETTLED: f64 = 0.1;

pub(super) fn decompose(job: &Job) -> Result<Decomposition> {
    let (emd, series) = (job.emd, job.series);
    let nyquist = nyquist(job) * series.ticks;
    let given = emd.settings.mask_frequencies();
    if let Some(high) = given.iter().find(|&&frequency| frequency > nyquist) {
        return Err(Error::option(
            "mask_frequencies",
            format!("{high} is above half the sampling rate, which is {nyquist}"),
        ));
    }
    let mut workers = workers(job, emd.settings.mask_phases());
    let mut frequencies: Vec<f64> = given.iter().map(|frequency| frequency / series.ticks).collect();
    let mut modes = sift_with_masks(job, &mut workers, &mut frequencies)?;
    for _ in 0..emd.settings.mask_iterations() {
        let mut settled = true;
        for (frequency, imf) in frequencies.iter_mut().zip(modes.imfs()) {
            let found = mean_frequency(imf, series.clock(), |amplitude, duration| amplitude * amplitude * duration)
                .unwrap_or(*frequency);
            settled &= (found / *frequency - 1.0).abs() <= SETTLED;
            *frequency = found;
        }
        modes = sift_with_masks(job, &mut workers, &mut frequencies)?;
        if settled {
            break;
        }
    }
    modes.finish()
}

fn duration(job: &Job) -> f64 {
    job.series.clock().time(job.series.len() - 1)
}

/// Half the mean sampling rate, in the kernel's time.
fn nyquist(job: &Job) -> f64 {
    if job.series.len() > 1 { 0.5 * (job.series.len() - 1) as f64 / duration(job) } else { f64::INFINITY }
}

/// Decomposes with the given masks and then with automatic ones. Leaves those that were used.
fn sift_with_masks<'a>(job: &'a Job<'a>, workers: &mut [Worker], frequencies: &mut Vec<f64>) -> Result<Modes<'a>> {
    let (emd, clock) = (job.emd, job.series.clock());
    let mut modes = job.modes();
    while modes.wants_more() {
        modes.set_offset_aside();
        // The unmasked IMF tells how tall and how fast the oscillation to be masked is.
        let scout = &mut workers[0];
        scout.perturb(modes.residue(), 0.0);
        scout.peel()?;
        let amplitude = emd.settings.mask_amplitude() * SQRT_2 * deviation(&scout.imf);
        if frequencies.len() == modes.len() {
            // Deering and Kaiser weight by amplitude times frequency, which is the amplitude of each half wave.
            let found = mean_frequency(&scout.imf, clock, |amplitude, _| amplitude).unwrap_or(1.0 / duration(job));
            // Each mask is slower than the last, or the remains of one tone could be sifted for ever.
            let most = frequencies.last().map_or(nyquist(job), |last| last / PERIOD_RATIO);
            if most * duration(job) < 0.5 {
                break;
            }
            frequencies.push(found.min(most));
        }
        let frequency = frequencies[modes.len()];
        let record = modes.add(|residue, imf| {
            let sum = sum_over(workers, 0..emd.settings.mask_phases(), |worker, phase| {
                let shift = phase as f64 / emd.settings.mask_phases() as f64;
                for (sample, mask) in worker.extra.iter_mut().enumerate() {
                    *mask = (TAU * (frequency * clock.time(sample) + shift).fract()).cos();
                }
                worker.add_first_imf(residue, amplitude, true)
            })?;
            Ok(sum.peel(0, emd.settings.mask_phases(), residue, imf))
        })?;
        record.mask_frequency = Some(frequency);
    }
    frequencies.truncate(modes.len());
    Ok(modes)
}

/// The mean frequency of the half waves between zero crossings, with a weight from each one's
/// relative amplitude and its duration. Unlike the Hilbert frequency it needs no even times.
fn mean_frequency(imf: &[f64], clock: Clock, weight: impl Fn(f64, f64) -> f64) -> Option<f64> {
    let tallest = peak(imf);
    let mut crossings = zero_crossings(imf, clock);
    let (mut previous, _) = crossings.next()?;
    let (mut cycles, mut total) = (0.0, 0.0);
    for (time, crest) in crossings {
        let duration = time - std::mem::replace(&mut previous, time);
        // A half wave shorter than a sample is a graze of zero, with no frequency to speak of.
        let weight = weight(crest / tallest, duration);
        cycles += weight * 0.5 / duration.max(0.5);
        total += weight;
    }
    (total > 0.0).then(|| cycles / total)
}
