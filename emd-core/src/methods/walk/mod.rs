//! Walking forward: a fresh decomposition of the latest samples at every step.

mod again;
mod track;
mod windows;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ndarray::Array3;
use rayon::prelude::*;

use super::Decomposer;
use super::job::{Recipe, unlike_times};
use crate::error::{Error, Result, check_enough};
use crate::memory::{check_fits, zeros};
use crate::options::{Setting, Settings, Value};
use crate::settings::{Emd, setters};
use crate::signal::{Series, Signal};
use again::Again;
pub use track::Track;
use windows::Tally;
pub use windows::Windows;

/// The most windows that a thread takes at a time.
const BATCH: usize = 64;
/// Beyond one for each thread, idle decomposers are kept up to this count, and up to this many numbers in all.
const MOST_IDLE: (usize, usize) = (256, 1 << 22);

/// Decomposes the latest samples afresh at every step, by any method, and keeps the end of each row.
///
/// Each step has the bits of a separate run on its window, so nothing depends on a later sample.
/// That makes the rows fit to be the features of a forecast.
///
/// ```
/// use emd_core::{Emd, Method};
///
/// let prices: Vec<f64> = (0..300).map(|i| f64::from(i).sin() + (0.1 * f64::from(i)).sin()).collect();
/// let emd = Emd::new().method(Method::Vmd).imfs(2);
///
/// let windows = emd.walk_forward(100).lags(3).decompose(&prices)?;
/// assert_eq!(windows.values().dim(), (201, 3, 3));
/// assert_eq!(windows.ends()[50], 149);
/// assert_eq!(windows.values()[[50, 0, 2]], emd.decompose(&prices[50..150])?.imfs()[[0, 99]]);
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WalkForward {
    emd: Emd,
    window: usize,
    lags: usize,
    hop: usize,
    again: Again,
    /// The memory and the noise of earlier windows, each with its first channel, oldest first.
    idle: Arc<Mutex<Vec<(usize, Decomposer)>>>,
}

impl Emd {
    /// Walks forward with windows of this many samples. It needs [`imfs`](Self::imfs), and is causal
    /// with or without [`causal`](Self::causal).
    pub fn walk_forward(&self, window: usize) -> WalkForward {
        let mut emd = self.clone();
        (emd.settings.causal, emd.settings.spread) = (None, None);
        WalkForward { emd, window, lags: 1, hop: 1, again: Again::default(), idle: Arc::default() }
    }
}

/// Some windows in a row, of the channels that are decomposed together.
struct Batch<'a> {
    channels: Range<usize>,
    ends: &'a [usize],
    /// Their part of each channel's result.
    values: Vec<&'a mut [f64]>,
}

impl WalkForward {
    setters! {
        /// How many of the newest samples of each row are kept. The default is 1.
        lags(usize);
        /// The samples from the end of one window to the end of the next. The default is 1.
        hop(usize);
    }

    /// The options of each window's decomposition.
    #[must_use]
    pub fn options(&self) -> &Settings {
        self.emd.options()
    }

    /// The samples in a window.
    #[must_use]
    pub fn window_length(&self) -> usize {
        self.window
    }

    /// The value of [`lags`](Self::lags).
    #[must_use]
    pub fn lag_count(&self) -> usize {
        self.lags
    }

    /// Checks the settings without a signal.
    pub fn validate(&self) -> Result<()> {
        let Self { window, lags, hop, .. } = *self;
        let (option, reason) = if window < 2 {
            ("window", format!("{window} is less than 2"))
        } else if !(1..=window).contains(&lags) {
            ("lags", format!("{lags} is not from 1 to the {window} samples of a window"))
        } else if hop == 0 {
            ("hop", "0 is less than 1".into())
        } else if self.emd.settings.imfs.is_none() {
            ("imfs", "walking forward needs an exact number of IMFs, so that every window has the same rows".into())
        } else {
            return self.emd.validate().and_then(|()| self.check_again());
        };
        Err(Error::option(option, reason))
    }

    /// What [`Emd::settings`] gives for each window, and `causal`, `window`, `lags` and `hop`, and those of
    /// any second decomposition.
    #[must_use]
    pub fn settings(&self) -> Vec<(&'static str, Setting)> {
        let mut all = self.emd.settings();
        all.retain(|(name, _)| *name != "causal");
        all.push(("causal", Setting::Flag(true)));
        all.extend([("window", self.window.show()), ("lags", self.lags.show()), ("hop", self.hop.show())]);
        if let Some(second) = self.second() {
            let own: Vec<_> =
                second.settings().into_iter().filter(|own| all.iter().all(|old| old.0 != own.0)).collect();
            all.extend(own);
            all.push(("again", Setting::Text(self.chosen_names())));
            all.extend([("again_method", self.again.method.show()), ("again_imfs", self.again.imfs.show())]);
        }
        all
    }

    /// Walks through one channel. The first window ends at index `window - 1`.
    pub fn decompose<'a>(&self, signal: impl Into<Signal<'a>>) -> Result<Windows> {
        self.validate()?;
        let track = Track::new(signal.into(), None)?;
        self.check_fills_window(&track)?;
        match self.decompose_tracks(&[track]) {
            Ok(mut all) => Ok(all.swap_remove(0)),
            Err(Error::Channel { source, .. }) => Err(*source),
            Err(other) => Err(other),
        }
    }

    /// Walks through several channels. Each step is that of [`Emd::decompose_channels`] on their windows.
    pub fn decompose_channels<'a>(&self, signals: impl IntoIterator<Item: Into<Signal<'a>>>) -> Result<Vec<Windows>> {
        self.validate()?;
        let track = |signal| Track::new(signal, None).and_then(|track| self.check_fills_window(&track).map(|()| track));
        let tracks = signals.into_iter().map(Into::into).map(track).enumerate();
        let tracks = tracks.map(|(channel, track)| track.map_err(|error| error.in_channel(channel)));
        self.decompose_tracks(&tracks.collect::<Result<Vec<_>>>()?)
    }

    fn check_fills_window(&self, track: &Track) -> Result<()> {
        check_enough("samples for one window", self.window, track.len())
    }

    /// The same for the columns of a table. A short one has no windows, and their ends are rows.
    #[doc(hidden)]
    pub fn decompose_tracks(&self, tracks: &[Track]) -> Result<Vec<Windows>> {
        self.validate()?;
        let (emd, rows) = (&self.emd, self.row_names().len());
        let recipe = Recipe::of(emd, tracks.len(), self.window);
        let together = if emd.settings.joins_channels() { tracks.len().max(1) } else { 1 };
        if let Some(other) =
            tracks.iter().take(together).position(|own| own.len() != tracks[0].len() || !own.has_times_of(&tracks[0]))
        {
            return Err(unlike_times(emd, other));
        }
        let ends: Vec<_> = tracks.iter().map(|track| track.ends(self.window, self.hop)).collect();
        let windows: usize = ends.iter().map(Vec::len).sum();
        let working =
            emd.thread_count().min(windows) as f64 * self.window as f64 * (recipe.rows + (rows * together) as f64);
        let kept = windows as f64 * rows as f64 * self.lags as f64;
        check_fits(kept + working, "keep fewer lags, take a longer hop, or use fewer threads")?;
        let size = rows * self.lags;
        let mut values: Vec<_> = ends.iter().map(|ends| zeros(ends.len() * size)).collect();

        emd.plan(windows / together);
        let length = (windows / together).div_ceil(8 * emd.thread_count()).clamp(1, BATCH);
        let mut batches = Vec::new();
        for (first, values) in (0..).step_by(together).zip(values.chunks_mut(together)) {
            let mut parts: Vec<_> = values.iter_mut().map(|values| values.chunks_mut(length * size)).collect();
            for ends in ends[first].chunks(length) {
                let values = parts.iter_mut().filter_map(Iterator::next).collect();
                batches.push(Batch { channels: first..first + together, ends, values });
            }
        }
        let warnings = self.run_all(tracks, batches)?;
        emd.complete();

        let all = tracks.iter().zip(ends).zip(values).zip(warnings);
        let result = |(((track, ends), values), warnings): (((&Track, Vec<usize>), _), _)| Windows {
            values: Array3::from_shape_vec((ends.len(), rows, self.lags), values).expect("they were made to fit"),
            ends: ends.into_iter().map(|last| track.row(last)).collect(),
            warnings,
        };
        Ok(all.map(result).collect())
    }

    /// Runs the batches in parallel. It gives each channel's warnings, or the error of the first window that has one.
    fn run_all(&self, tracks: &[Track], batches: Vec<Batch>) -> Result<Vec<Tally>> {
        let threads = (self.emd.thread_count() / batches.len().max(1)).max(1);
        let failed = AtomicUsize::new(usize::MAX);
        let run = |(number, batch): (usize, Batch)| {
            if number > failed.load(Relaxed) {
                return Err(Error::Cancelled);
            }
            let first = batch.channels.start;
            self.run(tracks, batch, threads).map(|tallies| (first, tallies)).inspect_err(|_| {
                failed.fetch_min(number, Relaxed);
            })
        };
        let results = batches.into_par_iter().enumerate().with_max_len(1).map(run);
        let mut warnings = vec![Tally::default(); tracks.len()];
        for result in self.emd.install(|| results.collect::<Vec<_>>())? {
            let (first, tallies) = result?;
            warnings[first..].iter_mut().zip(&tallies).for_each(|(all, own)| all.join(own));
        }
        Ok(warnings)
    }

    fn run(&self, tracks: &[Track], Batch { channels, ends, mut values }: Batch, threads: usize) -> Result<Vec<Tally>> {
        let (first, tracks) = (channels.start, &tracks[channels]);
        let second = self.second();
        let needs_unit = [&self.emd].into_iter().chain(&second).any(|emd| emd.settings.needs_unit_of_time());
        let mut decomposer = self.borrow(first)?;
        let (mut times, mut tallies) = (vec![Vec::new(); tracks.len()], vec![Tally::default(); tracks.len()]);
        for (step, &last) in ends.iter().enumerate() {
            let range = last + 1 - self.window..last + 1;
            let placed = |error| tracks[0].in_record(error, range.start, &self.emd.settings).in_channel(first);
            let signals =
                tracks.iter().zip(&mut times).map(|(track, times)| track.window(range.clone(), needs_unit, times));
            let mut series = signals.map(Series::new).collect::<Result<Vec<_>>>().map_err(placed)?;
            let results = decomposer.run(&mut series, first, threads).map_err(placed)?;
            let parts = match &second {
                Some(second) => self
                    .decompose_again(second, results)
                    .map_err(|error| tracks[0].in_record(error, range.start, &second.settings).in_channel(first))?,
                None => Vec::new(),
            };
            for (channel, ((modes, values), tally)) in results.iter().zip(&mut values).zip(&mut tallies).enumerate() {
                let size = values.len() / ends.len();
                let (kept, rows) = (
                    values[step * size..].chunks_mut(self.lags),
                    self.rows_of(modes, |chosen| &parts[chosen][channel]),
                );
                kept.zip(rows).for_each(|(kept, row)| kept.copy_from_slice(&row[self.window - self.lags..]));
                tally.add_window([modes].into_iter().chain(parts.iter().map(|own| &own[channel])));
            }
            self.emd.advance(1)?;
        }
        self.give_back(first, decomposer);
        Ok(tallies)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(usize, Decomposer)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A decomposer that knows this channel's noise, or else a new one.
    fn borrow(&self, channel: usize) -> Result<Decomposer> {
        let mut idle = self.idle();
        match idle.iter().rposition(|(own, _)| *own == channel) {
            Some(place) => Ok(idle.remove(place).1),
            None => self.emd.unmonitored().decomposer(),
        }
    }

    fn give_back(&self, channel: usize, decomposer: Decomposer) {
        let most = MOST_IDLE.0.min(MOST_IDLE.1 / decomposer.numbers().max(1)).max(self.emd.thread_count());
        let mut idle = self.idle();
        idle.push((channel, decomposer));
        let surplus = idle.len().saturating_sub(most);
        idle.drain(..surplus);
    }
}
