//! CEEMDAN (Torres et al. 2011) and ICEEMDAN (Colominas et al. 2014).
//!
//! Both average one IMF at a time, so all trials share each residue r. With E_k the k-th IMF, w white
//! noise and ε the noise setting, IMF k is the mean over the trials of
//!
//! - CEEMDAN: `E_1(r + n)`, where n is w for the first IMF and then E_{k−1}(w), scaled to the
//!   deviation ε std(r);
//! - ICEEMDAN: `E_1(r + n) − n`, which is r less the local mean of r + n, where n = ε std(r) E_k(w).
//!   Only the first noise mode is scaled to unit deviation, so the noise fades as k grows.

use std::sync::PoisonError;

use super::Job;
use super::noise_modes::{NoiseModes, with_latest};
use super::trials::{draws, signs, sum_over, workers};
use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::measure::deviation;
use crate::options::Method;

pub(super) fn decompose(job: &Job) -> Result<Decomposition> {
    let Some(kept) = job.noise else { return with_latest(job, |noise, keep| with_noise(job, noise, keep)) };
    let kept = || kept.lock().unwrap_or_else(PoisonError::into_inner);
    // Taken out meanwhile, so that a run which ends halfway through a stage leaves nothing behind.
    let mut noise = std::mem::take(&mut *kept());
    let modes = with_noise(job, &mut noise, true)?;
    *kept() = noise;
    Ok(modes)
}

fn with_noise(job: &Job, noise: &mut NoiseModes, keep: bool) -> Result<Decomposition> {
    let emd = job.emd;
    let improved = emd.settings.method() == Method::Iceemdan;
    let mut workers = workers(job, draws(emd));
    noise.ready_for(job);
    let mut modes = job.modes();
    let mut spread = Vec::new();
    while modes.wants_more() {
        modes.set_offset_aside();
        let (stage, first) = (modes.len(), modes.len() == 0);
        modes.add(|residue, imf| {
            let strength = emd.settings.noise() * deviation(residue);
            let sum = sum_over(&mut workers, noise.draws(stage, keep), |worker, draw| {
                let signs = signs(emd, draw.number);
                draw.take(job, !improved, worker)?;
                let size = if improved && !first { 1.0 } else { deviation(&worker.extra) };
                let gain = if size > 0.0 { strength / size } else { 0.0 };
                signs.iter().try_for_each(|sign| worker.add_first_imf(residue, sign * gain, improved))
            })?;
            spread.extend(sum.spread(emd.settings.trials()));
            Ok(sum.peel(0, emd.settings.trials(), residue, imf))
        })?;
    }
    modes.finish().map(|modes| job.with_spread(modes, spread))
}
