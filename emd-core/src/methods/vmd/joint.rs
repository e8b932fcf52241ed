//! Multivariate VMD (Rehman and Aftab 2019), in which all channels share each mode's centre.
//!
//! Every step filters all channels alike, and a centre moves by their summed power. So the iteration is
//! run once, on the root of that sum, and the gains that it ends with are applied to each channel. Channels
//! count as if each had a variance of 1, so their units play no part.

use rayon::prelude::*;

use super::sweep::GROUP;
use super::{Fit, Job, Start, check_even, finish, iterate, sort_fastest_first, spectrum};
use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::measure::{energy, noise_floor};
use crate::memory::zeros;
use crate::methods::check_same_times;
use crate::signal::Series;

/// Each bin has at least this power, so that it has a gain even where no channel holds anything.
pub(super) const MIN_POWER: f64 = 1e-60;

pub(in crate::methods) fn decompose_jointly(jobs: &[Job]) -> Result<Vec<Decomposition>> {
    let [first, _, ..] = jobs else { return jobs.iter().map(super::decompose).collect() };
    check_same_times(jobs)?;
    check_even(&first.series.sampling).map_err(|error| error.in_channel(0))?;
    let samples = first.series.len();
    let mut powers = vec![MIN_POWER; samples];
    for job in jobs {
        job.emd.advance(0)?;
        powers.iter_mut().zip(standard_powers(job.series)).for_each(|(sum, power)| *sum += power);
    }
    let (gains, fit) = fit_gains(&Job { threads: first.emd.thread_count(), ..*first }, &powers)?;
    let apply = |job: &Job| {
        let (own, mut rows) = (spectrum(job.series), zeros(gains.len() + samples));
        for (mode, gains) in rows.chunks_mut(samples).zip(gains.chunks(samples)) {
            mode.iter_mut().zip(gains).zip(&own).for_each(|((mode, gain), bin)| *mode = gain * bin);
        }
        finish(job, rows, &fit).map_err(|error| error.in_channel(job.channel))
    };
    jobs.par_iter().map(apply).collect::<Vec<_>>().into_iter().collect()
}

/// The squared cosine transform of a channel, scaled to a mean of 1 beside bin 0. A constant has none.
pub(super) fn standard_powers(series: &Series) -> Vec<f64> {
    let mut bins = spectrum(series);
    let (total, count) = (energy(&bins[1..], 1.0, 0.0), bins.len() as f64);
    let scale = if total > (noise_floor(1.0) * count).powi(2) { count / total } else { 0.0 };
    bins.iter_mut().for_each(|bin| *bin = *bin * (*bin * scale));
    bins
}

/// Runs VMD on a spectrum with these powers. It gives the share of each bin that each mode took, fastest first.
pub(super) fn fit_gains(job: &Job, powers: &[f64]) -> Result<(Vec<f64>, Fit)> {
    let (samples, bins) = (powers.len(), powers.len().next_multiple_of(GROUP));
    let start = Start::new(&job.emd.settings, samples, job.series.sampling.mean_rate(), || powers.to_vec())?;
    let (mut modes, mut rest) = (zeros(start.centres.len() * bins), zeros(bins));
    rest.iter_mut().zip(powers).for_each(|(bin, power)| *bin = power.sqrt());
    let mut fit = iterate(job, samples, start, &mut modes, &mut rest)?;
    let shares = modes.chunks(bins).flat_map(|mode| mode.iter().zip(powers).map(|(bin, power)| bin / power.sqrt()));
    let mut gains: Vec<f64> = shares.collect();
    sort_fastest_first(&mut fit, &mut gains, samples);
    Ok((gains, fit))
}
