//! The method `auto`: sifting under masks that follow the signal's own ridges.
//!
//! Under a strong mask, sifting takes what is faster than about three quarters of the mask. Each
//! oscillation is taken out whole, between a mask above it and one below it that both follow its
//! frequency. Masks an octave apart cut what is left into background IMFs.
//!
//! Data runs one way:
//!
//! | Step | Modules |
//! |---|---|
//! | A `channel` is made even and continued | `parabola`, `spikes`, `grid`, `pyramid` |
//! | A `plan` is made | `wavelets`, `scalogram`, `contrast`, `tracks`, `ridges`, `surroundings`, `band` |
//! | The plan is applied | `strong_mask`, `masker`, `row`, `assemble` |
//!
//! Signals that share no time axis get a plan of `steady` masks instead. The method `fine` takes out `fitted`
//! rows first.

mod assemble;
mod band;
mod channel;
mod contrast;
mod curve;
mod fitted;
mod grid;
mod masker;
mod parabola;
mod plan;
mod pyramid;
mod resample;
mod ridges;
mod row;
mod scalogram;
mod spikes;
mod steady;
mod strong_mask;
mod surroundings;
#[cfg(test)]
mod tests;
mod tracks;
mod wavelets;

use rayon::prelude::*;

use super::Job;
use super::modes::{expected_imfs, least_share};
use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::kernel::Rules;
use crate::memory::check_fits;
use channel::{Channel, Sifted};
pub(super) use fitted::{EvenSamples, FittedRow, FittedRows};
use grid::Grid;
use plan::Plan;
use scalogram::Scalogram;
pub(super) use steady::SteadyPlanner;
use strong_mask::StrongMask;

/// The rows of working memory that a channel needs while it is worked on, each as long as its grid.
pub(super) const WORKING_ROWS: f64 = 12.0;
/// Those that it holds while it waits for the other channels of its plan.
pub(super) const WAITING_ROWS: f64 = 6.0;
/// The progress units for each sample: for the pyramid, the plan, the masks and the result.
pub(super) const EFFORT: usize = 4;

/// The share of a wave that a strong mask takes, by its frequency over that of which the mask takes half.
pub(crate) fn mask_filter(rules: &Rules) -> impl Fn(f64) -> f64 + Sync + use<> {
    let filter = StrongMask::of(rules);
    move |ratio| filter.taken(strong_mask::CUTOFF * ratio)
}

pub(super) fn decompose(job: &Job) -> Result<Decomposition> {
    decompose_jointly(std::slice::from_ref(job)).map(|mut only| only.swap_remove(0))
}

/// Makes one plan from all channels, and applies it to each.
pub(super) fn decompose_jointly(jobs: &[Job]) -> Result<Vec<Decomposition>> {
    decompose_after(jobs, None)
}

/// The same, for what is left of the channels after a `fit`.
pub(super) fn decompose_after(jobs: &[Job], fit: Option<fitted::Fit>) -> Result<Vec<Decomposition>> {
    let (first, emd) = (&jobs[0], jobs[0].emd);
    let samples = jobs.iter().map(|job| job.series.len()).sum();
    let (common, own) = Grid::shared(&jobs.iter().map(|job| job.series).collect::<Vec<_>>());
    let grid = |channel: usize| own.get(channel).unwrap_or(&common);
    if common.points() * jobs.len() > samples {
        let rows = WORKING_ROWS + WAITING_ROWS * (jobs.len() - 1) as f64;
        let results = samples * (expected_imfs(first.series.len()).min(emd.settings.count().limit()) + 1);
        let advice = "take fewer samples at a time, or the stretches between the gaps one by one";
        check_fits(rows * common.points() as f64 + results as f64, advice)?;
    }

    let fitted = match fit {
        Some(fit) => FittedRows::of(jobs, grid, fit)?,
        None => jobs.iter().map(|_| FittedRows::default()).collect(),
    };
    let prepare = |(number, job): (usize, &Job)| {
        let taken = fitted[number].sum(grid(number), job.series.len());
        emd.advance(job.series.len()).map(|()| Channel::new(job.rules, job.series, grid(number), &taken))
    };
    let channels: Vec<Option<Channel>> = jobs.par_iter().enumerate().map(prepare).collect::<Result<_>>()?;
    let weighted: Vec<_> = channels.iter().flatten().map(|channel| (&channel.pyramid, 1.0 / channel.size)).collect();
    let masks = emd.settings.auto_masks();
    let plan = if masks.is_empty() && !weighted.is_empty() {
        let scalogram = Scalogram::new(emd, common.points(), common.gaps(), &weighted)?;
        Plan::new(emd, &scalogram, StrongMask::of(&first.rules), common.nyquist(), least_share(first))?
    } else {
        Plan::of_masks(masks.iter().map(|mask| mask * common.step()))
    };
    emd.advance(samples)?;

    let sift = |((job, channel), fitted): ((&Job, Option<Channel>), FittedRows)| {
        emd.advance(job.series.len())?;
        Sifted::new(job, &plan, channel, fitted, common.points())
    };
    let sifted: Vec<Sifted> = jobs.par_iter().zip(channels).zip(fitted).map(sift).collect::<Result<_>>()?;
    let imfs = match masks.is_empty() {
        true => assemble::found(first, &plan, &sifted, common.nyquist()),
        false => assemble::given(&plan, emd.settings.auto_ridges().iter().map(|ridge| ridge * common.step())),
    };
    // The IMFs of one channel can be put in the exact order of their periods.
    let reorders = masks.is_empty() && jobs.len() == 1;
    let result =
        |(number, sifted): (usize, Sifted)| assemble::result(&jobs[number], grid(number), &imfs, &sifted, reorders);
    sifted.into_par_iter().enumerate().map(result).collect()
}
