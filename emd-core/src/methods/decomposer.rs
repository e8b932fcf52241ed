//! Decomposing many signals in the same memory.

use std::sync::{Mutex, PoisonError};

use super::job::{Job, Recipe, Run};
use super::modes::Buffers;
use super::noise_modes::NoiseModes;
use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::kernel::Rules;
use crate::settings::Emd;
use crate::signal::{Series, Signal};

/// Decomposes one signal after the other on the calling thread, each into the memory of the last.
///
/// Once it has seen a few, plain EMD of evenly spaced, contiguous signals of up to 16,000 samples
/// allocates nothing. Other signals and methods give the results of [`Emd::decompose`] too. CEEMDAN and
/// ICEEMDAN keep up to 32 MB of the modes of their noise, for the next signal of the same length and times.
///
/// ```
/// let record: Vec<f64> = (0..4096).map(|i| f64::from(i).sin() + (0.2 * f64::from(i)).sin()).collect();
///
/// let mut decomposer = emd_core::Emd::new().imfs(2).decomposer()?;
/// for epoch in record.chunks(256) {
///     let fastest = decomposer.decompose(epoch)?.imfs().row(0).std(0.0);
///     assert!((fastest - 0.707).abs() < 0.02);
/// }
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Decomposer {
    emd: Emd,
    rules: Rules,
    /// The result of each channel of the latest run.
    latest: Vec<Decomposition>,
    noise: Mutex<NoiseModes>,
}

impl Emd {
    /// Checks the settings once, for many signals.
    pub fn decomposer(&self) -> Result<Decomposer> {
        Ok(Decomposer { rules: self.rules()?, emd: self.clone(), latest: Vec::new(), noise: Mutex::default() })
    }
}

impl Decomposer {
    /// Decomposes a signal. The result is kept until the next call.
    pub fn decompose<'a>(&mut self, signal: impl Into<Signal<'a>>) -> Result<&Decomposition> {
        Ok(&self.run(&mut [Series::new(signal.into())?], 0, 1)?[0])
    }

    /// Decomposes the channel with the index `first`, or all channels if the method takes them together.
    pub(super) fn run(&mut self, series: &mut [Series], first: usize, threads: usize) -> Result<&[Decomposition]> {
        let Self { emd, rules, latest, noise } = self;
        let (emd, rules, noise) = (&*emd, *rules, Some(&*noise));
        let recipe = Recipe::of(emd, series.len(), series[0].len());
        emd.prepare(&recipe, series)?;
        let job = |own: usize| Job {
            emd,
            rules,
            series: &series[own],
            channel: first + own,
            threads,
            keeps_room: true,
            noise,
        };
        let (rows, records) = latest.drain(..).next().map(Decomposition::into_parts).unwrap_or_default();
        let done = match recipe.run {
            Run::Plain => job(0).plain(Buffers { rows, records }).map(|modes| latest.push(modes)),
            Run::SideBySide(run) | Run::InTurn(run) => emd.install(|| run(&job(0)))?.map(|modes| latest.push(modes)),
            Run::Together(run) => {
                emd.install(|| run(&Vec::from_iter((0..series.len()).map(job))))?.map(|all| *latest = all)
            }
        };
        emd.complete();
        done.map(|()| &latest[..])
    }

    /// About how many numbers it holds.
    pub(super) fn numbers(&self) -> usize {
        let noise = self.noise.lock().unwrap_or_else(PoisonError::into_inner).numbers();
        noise + self.latest.iter().map(|modes| modes.rows().len()).sum::<usize>()
    }
}
