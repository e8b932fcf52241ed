//! The kinds of decomposition, all built on the one sifting step, and the calls that run them.

mod adaptive_noise;
mod auto;
mod causal;
mod decomposer;
mod directions;
mod eemd;
mod fine;
mod job;
mod mask;
mod memd;
mod modes;
mod noise_modes;
mod planner;
mod step;
#[cfg(test)]
mod tests;
mod trials;
mod vmd;
mod walk;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::kernel::{Rules, level_name};
use crate::memory::check_fits;
use crate::options::{Count, Method};
use crate::settings::Emd;
use crate::sifting::Sifter;
use crate::signal::{Series, Signal};
pub(crate) use auto::mask_filter;
pub use decomposer::Decomposer;
use job::{Job, Recipe, Run, check_same_times};
use modes::{Buffers, expected_imfs};
pub use planner::Planner;
pub use step::SiftStep;
pub use walk::{Track, WalkForward, Windows};

impl Emd {
    /// Decomposes one channel.
    pub fn decompose<'a>(&self, signal: impl Into<Signal<'a>>) -> Result<Decomposition> {
        let rules = self.rules()?;
        let mut all = self.run(rules, vec![Series::new(signal.into())?], false)?;
        Ok(all.swap_remove(0))
    }

    /// Decomposes several channels in parallel. Each gets noise of its own.
    ///
    /// They may differ in length and times, except for [`Method::Memd`] and for VMD with [`joint`](Self::joint).
    ///
    /// ```
    /// use emd_core::Emd;
    /// use emd_core::ndarray::Array2;
    ///
    /// let table = Array2::from_shape_fn((500, 3), |(sample, channel)| (sample as f64 / (channel + 1) as f64).sin());
    /// let channels = Emd::new().imfs(2).decompose_channels(table.columns())?;
    /// assert_eq!((channels.len(), channels[2].rows().dim()), (3, (3, 500)));
    /// # Ok::<(), emd_core::Error>(())
    /// ```
    pub fn decompose_channels<'a>(
        &self,
        signals: impl IntoIterator<Item: Into<Signal<'a>>>,
    ) -> Result<Vec<Decomposition>> {
        let rules = self.rules()?;
        let check =
            |(channel, signal): (usize, _)| Series::new(Into::into(signal)).map_err(|error| error.in_channel(channel));
        self.run(rules, signals.into_iter().enumerate().map(check).collect::<Result<_>>()?, true)
    }

    /// A line for the user if so many samples will take long only because the processor lacks AVX2. A process gets it once.
    #[doc(hidden)]
    #[must_use]
    pub fn slow_processor_note(&self, samples: usize) -> Option<&'static str> {
        /// About a second of sifting without AVX2, in units of progress.
        const LONG_WORK: usize = 2_000_000;
        static IS_TOLD: AtomicBool = AtomicBool::new(false);
        let is_slow = cfg!(any(target_arch = "x86", target_arch = "x86_64")) && !level_name()?.starts_with("avx");
        let sifts = self.settings.method() != Method::Vmd;
        (is_slow && sifts && samples.saturating_mul(Recipe::of(self, 1, samples).effort) >= LONG_WORK && !IS_TOLD.swap(true, Relaxed))
            .then_some("sifting is about 20 times slower without AVX2; in a virtual machine, pass the host's processor type through")
    }

    fn run(&self, rules: Rules, mut channels: Vec<Series>, name_channels: bool) -> Result<Vec<Decomposition>> {
        if channels.is_empty() {
            return Ok(Vec::new());
        }
        let (count, samples) = (channels.len(), channels.iter().map(Series::len).max().unwrap_or(0));
        let recipe = Recipe::of(self, count, samples);
        self.prepare(&recipe, &mut channels)?;
        let job = |channel: usize, threads| Job {
            emd: self,
            rules,
            series: &channels[channel],
            channel: self.places.get(channel).copied().unwrap_or(channel),
            threads,
            keeps_room: false,
            noise: None,
        };
        let each = |run: fn(&Job) -> Result<Decomposition>, channel: usize, threads: usize| {
            run(&job(channel, threads)).map_err(|error| if name_channels { error.in_channel(channel) } else { error })
        };
        // Channels go side by side in whole rounds, and those left over share the threads among them.
        let side_by_side = |run| {
            let threads = self.thread_count();
            let left_over = count % threads;
            let share = |channel| if channel + left_over < count { 1 } else { threads.div_ceil(left_over) };
            let results = (0..count).into_par_iter().with_max_len(1).map(|channel| each(run, channel, share(channel)));
            self.install(|| results.collect::<Vec<_>>())?.into_iter().collect()
        };
        let plain = |job: &Job| job.plain(Buffers::default());
        let all = match recipe.run {
            // Work for one thread stays on this one, and a short signal is done before another would have woken.
            Run::Plain
                if count == 1 && (!Sifter::can_share(&rules, samples, usize::MAX) || self.thread_count() == 1) =>
            {
                each(plain, 0, 1).map(|only| vec![only])
            }
            Run::Plain => side_by_side(plain),
            Run::SideBySide(run) => side_by_side(run),
            Run::InTurn(run) => {
                self.install(|| (0..count).map(|channel| each(run, channel, self.thread_count())).collect())?
            }
            Run::Together(run) => {
                self.install(|| run(&(0..count).map(|channel| job(channel, 1)).collect::<Vec<_>>()))?
            }
        };
        self.complete();
        all
    }

    /// Refuses a run that cannot fit in memory. Otherwise scales the channels, and announces the work.
    fn prepare(&self, recipe: &Recipe, channels: &mut [Series]) -> Result<()> {
        let rows = |samples| match self.settings.count() {
            Count::Exactly(count) => count + 1,
            Count::AtMost(count) => count.min(expected_imfs(samples)) + 1,
        };
        let results: f64 = channels.iter().map(|series| series.len() as f64 * rows(series.len()) as f64).sum();
        let samples = channels.iter().map(Series::len).max().unwrap_or(0);
        check_fits(results + recipe.rows * samples as f64, recipe.advice)?;
        self.advance(0)?;
        let joint_peak = channels.iter().map(|series| series.peak).fold(0.0, f64::max);
        for series in channels {
            // A scale taken from the whole signal would leak the future into a causal run.
            if !self.settings.causal() {
                series.rescale(if self.settings.method() == Method::Memd { joint_peak } else { series.peak });
            }
            self.plan(series.len().saturating_mul(recipe.effort));
        }
        Ok(())
    }
}
