//! The modes of an ensemble's noise. They depend on the times and not on the signal, so they can serve again.

use std::sync::Mutex;

use super::Job;
use super::modes::expected_imfs;
use super::trials::{Worker, draw_noise, draws};
use crate::error::Result;
use crate::measure::{noise_floor, oscillates};
use crate::memory::zeros;
use crate::options::Setting;

/// No sample of standard normal noise comes near this magnitude.
const NOISE_PEAK: f64 = 8.0;
/// The most numbers that are kept for another signal.
const MOST_KEPT: usize = 1 << 22;

/// The most that outlast a call: 8 MB.
const MOST_LEFT_BEHIND: usize = 1 << 20;

/// The settings of the latest short run, and its noise. Windows and epochs are often decomposed one call at a time,
/// and sifting the noise is more than a quarter of the work. A forked process may find the lock taken for ever, so it
/// is never waited for.
static LATEST: Mutex<Option<(Settings, NoiseModes)>> = Mutex::new(None);

type Settings = Vec<(&'static str, Setting)>;

/// Runs `work` with the noise that an earlier call left behind, if that had the same settings, and says whether the
/// noise is short enough to be left behind in turn.
pub(super) fn with_latest<T>(job: &Job, work: impl FnOnce(&mut NoiseModes, bool) -> Result<T>) -> Result<T> {
    let stages = expected_imfs(job.series.len()).min(job.emd.settings.count().limit());
    if draws(job.emd).saturating_mul(job.series.len()).saturating_mul(stages + 1) > MOST_LEFT_BEHIND {
        return work(&mut NoiseModes::default(), false);
    }
    let settings = job.emd.settings();
    let earlier = LATEST.try_lock().ok().and_then(|mut latest| latest.take()).filter(|(theirs, _)| *theirs == settings);
    let mut noise = earlier.map(|(_, noise)| noise).unwrap_or_default();
    let result = work(&mut noise, true)?;
    if let Some(mut latest) = LATEST.try_lock().ok().filter(|_| noise.numbers() <= MOST_LEFT_BEHIND) {
        *latest = Some((settings, noise));
    }
    Ok(result)
}

/// The noise of one channel under one set of settings, as far as it has been decomposed.
#[derive(Debug, Default)]
pub(super) struct NoiseModes {
    /// The channel, the number of samples, and their times.
    made_for: (usize, usize, Option<Vec<f64>>),
    /// What is left of each draw. Sifting commutes with a change of sign, so a pair needs only one.
    rests: Vec<f64>,
    /// What each draw adds to the search for each of the first IMFs.
    stages: Vec<Vec<f64>>,
    /// The number of stages that were taken out of `rests`, whether kept or not.
    taken: usize,
}

/// One draw's part in the search for one IMF.
pub(super) struct Draw<'a> {
    pub(super) number: usize,
    stage: usize,
    /// What is left of it, unless its mode is known.
    rest: Option<&'a mut [f64]>,
    /// Where its mode is kept. It is empty if there is no room.
    kept: &'a mut [f64],
}

impl NoiseModes {
    /// Forgets what does not hold for this job.
    pub(super) fn ready_for(&mut self, job: &Job) {
        let (times, (channel, samples, own_times)) = (job.series.clock().times(), &self.made_for);
        if (*channel, *samples, own_times.as_deref()) != (job.channel, job.series.len(), times) {
            let made_for = (job.channel, job.series.len(), times.map(Vec::from));
            *self = Self { made_for, rests: zeros(draws(job.emd) * job.series.len()), ..Self::default() };
        } else if self.taken > self.stages.len() {
            (self.stages, self.taken) = (Vec::new(), 0);
        }
    }

    pub(super) fn numbers(&self) -> usize {
        self.rests.len() * (1 + self.stages.len())
    }

    /// The draws for the IMF with the index `stage`. Stages go in order, and each draw must be taken.
    pub(super) fn draws(&mut self, stage: usize, keep: bool) -> impl Iterator<Item = Draw<'_>> {
        let (samples, is_new) = (self.made_for.1, stage >= self.stages.len());
        if is_new {
            self.taken = stage + 1;
            if keep && self.numbers() + self.rests.len() <= MOST_KEPT {
                self.stages.push(zeros(self.rests.len()));
            }
        }
        let mut kept = self.stages.get_mut(stage).map_or(&mut [][..], |stage| stage).chunks_mut(samples);
        self.rests.chunks_mut(samples).enumerate().map(move |(number, rest)| Draw {
            number,
            stage,
            rest: is_new.then_some(rest),
            kept: kept.next().unwrap_or_default(),
        })
    }
}

impl Draw<'_> {
    /// Makes its next mode the worker's extra. With `starts_white`, the first is the noise itself.
    pub(super) fn take(self, job: &Job, starts_white: bool, worker: &mut Worker) -> Result<()> {
        let Some(rest) = self.rest else {
            worker.extra.copy_from_slice(self.kept);
            return Ok(());
        };
        if self.stage == 0 {
            draw_noise(job.emd, job.channel, self.number, rest);
        }
        if self.stage == 0 && starts_white {
            worker.extra.copy_from_slice(rest);
        } else if oscillates(rest, noise_floor(NOISE_PEAK)) {
            worker.sifter.peel(worker.clock, rest, &mut worker.extra)?;
        } else {
            worker.extra.fill(0.0);
        }
        self.kept.copy_from_slice(&worker.extra[..self.kept.len()]);
        Ok(())
    }
}
