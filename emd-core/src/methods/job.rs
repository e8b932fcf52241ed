//! One channel to decompose, and what each method makes of it.

use std::sync::Mutex;

use ndarray::Array2;

use super::modes::{Buffers, Modes, expected_imfs};
use super::noise_modes::NoiseModes;
use super::{adaptive_noise, auto, causal, eemd, fine, mask, memd, trials, vmd};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_length};
use crate::kernel::Rules;
use crate::measure::oscillates;
use crate::options::Method;
use crate::settings::Emd;
use crate::sifting::Sifter;
use crate::signal::Series;

#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) emd: &'a Emd,
    pub(super) rules: Rules,
    pub(super) series: &'a Series<'a>,
    /// Its place among the channels, which selects its noise.
    pub(super) channel: usize,
    /// The threads that it may use.
    pub(super) threads: usize,
    /// Whether the result's memory will serve again, and so should not be trimmed.
    pub(super) keeps_room: bool,
    /// Where the modes of its noise are kept from one signal to the next, if anywhere.
    pub(super) noise: Option<&'a Mutex<NoiseModes>>,
}

/// How a method goes through the channels.
#[derive(Clone, Copy)]
pub(super) enum Run {
    /// Plain EMD: channels side by side, and a short one on the calling thread.
    Plain,
    /// Channels side by side.
    SideBySide(fn(&Job) -> Result<Decomposition>),
    /// One channel after the other, as each fills all threads and takes memory for each of them.
    InTurn(fn(&Job) -> Result<Decomposition>),
    /// All channels as one signal.
    Together(fn(&[Job]) -> Result<Vec<Decomposition>>),
}

/// What a method does, and what that takes.
pub(super) struct Recipe {
    pub(super) run: Run,
    /// About how many progress units it reports for each sample.
    pub(super) effort: usize,
    /// About how many rows of working memory it needs, and how to need less.
    pub(super) rows: f64,
    pub(super) advice: &'static str,
}

impl Recipe {
    /// The one place that tells the methods apart, for `channels` of up to this many `samples`.
    pub(super) fn of(emd: &Emd, channels: usize, samples: usize) -> Self {
        let settings = &emd.settings;
        let imfs = expected_imfs(samples).min(settings.count().limit());
        let draws = trials::draws(emd);
        let workers = |tasks: usize| emd.thread_count().min(tasks) as f64;
        let spread = if settings.spread() { 2.0 } else { 1.0 };
        let less = "ask for fewer IMFs, or take fewer channels or samples at a time";
        let (run, effort, rows, advice) = match settings.method() {
            Method::Emd if settings.causal() => (Run::SideBySide(causal::decompose), 1, 2.0, less),
            Method::Emd => (Run::Plain, imfs, 2.0, less),
            Method::Auto if settings.joint() => (
                Run::Together(auto::decompose_jointly),
                auto::EFFORT,
                auto::WAITING_ROWS * channels as f64 + (auto::WORKING_ROWS - auto::WAITING_ROWS) * workers(channels),
                less,
            ),
            Method::Auto => {
                (Run::SideBySide(auto::decompose), auto::EFFORT, auto::WORKING_ROWS * workers(channels), less)
            }
            Method::Fine => (
                if settings.joint() {
                    Run::Together(fine::decompose_jointly)
                } else {
                    Run::SideBySide(fine::decompose)
                },
                auto::EFFORT + fine::SEARCH_EFFORT,
                fine::WORKING_ROWS * if settings.joint() { channels as f64 } else { workers(channels) },
                less,
            ),
            Method::Eemd => (
                Run::InTurn(|job| job.unless_quiet(eemd::decompose)),
                imfs * settings.trials(),
                spread * (imfs as f64 + workers(draws) * (imfs as f64 + 4.0)),
                "use fewer threads or IMFs",
            ),
            Method::Ceemdan | Method::Iceemdan => (
                Run::InTurn(|job| job.unless_quiet(adaptive_noise::decompose)),
                imfs * (settings.trials() + draws),
                draws as f64 + 5.0 * workers(draws) + (spread - 1.0) * (imfs * channels) as f64,
                "use fewer trials, or the method eemd, which keeps no noise",
            ),
            Method::Mask => (
                Run::SideBySide(mask::decompose),
                imfs * (settings.mask_phases() + 1) * (settings.mask_iterations() + 1),
                imfs as f64 + 4.0 * workers(settings.mask_phases()),
                "ask for fewer IMFs, or use fewer threads",
            ),
            Method::Vmd if settings.joint() => (
                Run::Together(vmd::decompose_jointly),
                settings.vmd_iterations().div_ceil(channels.max(1)),
                2.0 * imfs as f64 + (vmd::WORKING_ROWS + 1.0) * workers(channels),
                less,
            ),
            Method::Vmd => (
                Run::SideBySide(vmd::decompose),
                settings.vmd_iterations(),
                vmd::WORKING_ROWS * workers(channels),
                less,
            ),
            Method::Memd => (
                Run::Together(memd::decompose),
                imfs,
                memd::working_rows(channels + settings.noise_channels()),
                "take fewer channels or samples at a time",
            ),
        };
        Self { run, effort, rows, advice }
    }
}

/// Checks that channels which are decomposed together have their samples at the same times.
pub(super) fn check_same_times(jobs: &[Job]) -> Result<()> {
    let first = jobs[0].series;
    for (channel, job) in jobs.iter().enumerate() {
        check_length("samples, as channels that are decomposed together need the same", first.len(), job.series.len())
            .map_err(|error| error.in_channel(channel))?;
        if job.series.sampling != first.sampling {
            return Err(unlike_times(job.emd, channel));
        }
    }
    Ok(())
}

/// That a channel cannot be decomposed together with the first.
pub(super) fn unlike_times(emd: &Emd, channel: usize) -> Error {
    let (option, subject) = if emd.settings.method() == Method::Memd { ("method", "memd") } else { ("joint", "it") };
    Error::option(
        option,
        format!("{subject} needs the same sample times in every channel, but those at index {channel} differ"),
    )
}

impl Job<'_> {
    pub(super) fn modes(&self) -> Modes<'_> {
        Modes::new(self, Buffers::default())
    }

    /// Plain EMD: take out the fastest oscillation until none is left.
    pub(super) fn plain(&self, buffers: Buffers) -> Result<Decomposition> {
        let mut sifter = Sifter::shared(self.emd, self.rules, self.series.len(), self.threads);
        let mut modes = Modes::new(self, buffers);
        while modes.wants_more() {
            modes.set_offset_aside();
            modes.add(|residue, imf| sifter.peel(self.series.clock(), residue, imf))?;
        }
        modes.finish()
    }

    /// An ensemble without noise, or of a signal without oscillation, is plain EMD.
    fn unless_quiet(&self, ensemble: fn(&Job) -> Result<Decomposition>) -> Result<Decomposition> {
        if self.emd.settings.noise() > 0.0 && oscillates(&self.series.values, self.series.floor()) {
            return ensemble(self);
        }
        self.plain(Buffers::default()).map(|modes| self.with_spread(modes, Vec::new()))
    }

    pub(super) fn wants_spread(&self) -> bool {
        self.emd.settings.has_trials() && self.emd.settings.spread()
    }

    /// Adds the spread of the first IMFs to a result, if it is wanted. The others have none.
    pub(super) fn with_spread(&self, mut modes: Decomposition, mut spread: Vec<f64>) -> Decomposition {
        if self.wants_spread() {
            spread.resize(modes.imf_count() * modes.samples(), 0.0);
            modes.spread = Array2::from_shape_vec(modes.imfs().dim(), spread).ok().map(|rows| rows / self.series.scale);
        }
        modes
    }
}
