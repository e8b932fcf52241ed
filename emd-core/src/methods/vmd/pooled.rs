//! One set of centres for signals that share no time axis, from the sum of their spectra.

use super::joint::{MIN_POWER, fit_gains, standard_powers};
use super::{Job, check_even};
use crate::error::{Error, Result};
use crate::settings::Emd;
use crate::signal::{Series, Signal};

/// The summed powers of many signals, each with a variance of 1.
///
/// Its bins are those of the first signal, up to the lowest of the signals' highest frequencies.
#[derive(Debug, Default)]
pub(in crate::methods) struct PooledSpectrum {
    powers: Vec<f64>,
    /// The step between bins, in cycles per unit of time.
    step: f64,
    /// The sampling rate of the first signal, and the lowest of all.
    first_rate: f64,
    least_rate: f64,
}

impl PooledSpectrum {
    pub(in crate::methods) fn add(&mut self, series: &Series) -> Result<()> {
        check_even(&series.sampling)?;
        let (own, rate) = (standard_powers(series), series.sampling.mean_rate());
        let step = rate / (2 * own.len()) as f64;
        if self.powers.is_empty() {
            *self = Self { powers: vec![MIN_POWER; own.len()], step, first_rate: rate, least_rate: rate };
        }
        // Each bin but that of the mean gives its power to those that it overlaps. Bin k reaches from k − ½ to k + ½.
        let (width, weight) = (step / self.step, self.powers.len() as f64 / own.len() as f64);
        self.powers[0] += weight * own[0];
        for (bin, power) in own.iter().enumerate().skip(1) {
            let (from, to) = ((bin as f64 - 0.5) * width + 0.5, (bin as f64 + 0.5) * width + 0.5);
            for (target, sum) in self.powers.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize) {
                *sum += weight * power * (to.min(target as f64 + 1.0) - from.max(target as f64)) / width;
            }
        }
        self.least_rate = self.least_rate.min(rate);
        Ok(())
    }

    /// The settings that hold each mode where VMD puts it in this spectrum.
    pub(in crate::methods) fn plan(mut self, emd: Emd) -> Result<Emd> {
        let shared = (self.powers.len() as f64 * self.least_rate / self.first_rate + 1e-6) as usize;
        self.powers.truncate(shared.max(1));
        // The iteration takes only the rate of this signal.
        let series = Series::new(Signal::new(&[0.0]).rate(2.0 * self.step * self.powers.len() as f64))?;
        let quiet = emd.unmonitored();
        let (rules, threads) = (emd.rules()?, emd.thread_count());
        let job = Job { emd: &quiet, rules, series: &series, channel: 0, threads, keeps_room: false, noise: None };
        let (_, fit) = emd.install(|| fit_gains(&job, &self.powers))??;
        if fit.centres.is_empty() {
            let error =
                Error::option("joint", "no band stands out in the signals' spectra, so VMD has no modes to share");
            return Err(error.with_hint(crate::say!("; ", crate::message::option("imfs"), " forces some")));
        }
        let centres = fit.centres.iter().map(|bin| (bin * self.step).min(0.5 * self.least_rate)).collect();
        let mut plan = emd.vmd_centres(centres).vmd_alpha(fit.start.alpha);
        plan.settings.max_imfs = None;
        Ok(plan)
    }
}
