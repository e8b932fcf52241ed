//! Walking forward through a recording.

use emd_core::ndarray::{Array2, Axis};
use emd_core::{Decomposition, Timeline, Track, WalkForward, Warning, Windows};

use crate::{
    column::Column,
    error::Result,
    message::{Message, option, setting},
    modes::{Modes, explained},
    recording::{Channel, Recording, TimeAxis, TimeKind},
    spacing::even,
    wording::{count, quoted},
};

/// The end of each window of a channel, in the row where that window ends.
#[derive(Clone, Debug)]
pub struct Walked<'a> {
    channel: &'a Channel,
    /// A line for each lag of each IMF and of the residue, newest lag first, with a number for each window.
    lines: Array2<f64>,
    row_names: Vec<String>,
    pub(crate) lags: usize,
    ends: Vec<usize>,
    warnings: Vec<Message>,
}

impl<'a> Walked<'a> {
    fn new(channel: &'a Channel, windows: &Windows, row_names: Vec<String>) -> Self {
        let (values, (count, rows, lags)) = (windows.values(), windows.values().dim());
        let lines =
            Array2::from_shape_fn((rows * lags, count), |(line, at)| values[[at, line / lags, lags - 1 - line % lags]]);
        let warnings =
            windows.warnings().map(|(warning, times)| warned(&channel.name, warning, times, count)).collect();
        Self { channel, lines, row_names, lags, ends: windows.ends().to_vec(), warnings }
    }

    /// The channel's row in which each window ends.
    #[must_use]
    pub fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// `NAME.imf1`, `NAME.imf1.lag1` and so on, up to the residue. Rows in which no window ends are empty.
    pub fn columns(&self) -> impl Iterator<Item = Column<'_>> {
        let names = lag_names(&self.channel.name, &self.row_names, self.lags);
        names.zip(self.lines.outer_iter()).map(|(name, line)| {
            Column::new(name, line.to_slice().expect("the lines are contiguous")).at_rows(Some(&self.ends))
        })
    }

    /// The newest sample of each window's rows. Together they sum to the signal there.
    pub fn newest(&self) -> Result<Modes<'a>> {
        let lines: Vec<_> = (0..self.lines.nrows()).step_by(self.lags).collect();
        Modes::in_rows(self.channel, self.ends.clone(), Decomposition::from_rows(self.lines.select(Axis(0), &lines))?)
    }

    /// What was suspect, and in how many windows.
    #[must_use]
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }
}

impl Recording {
    /// Walks forward through the samples that are present in each channel. Each window is decomposed
    /// as a file of its rows alone would be. Read with the option `causal`, lest later rows decide how earlier ones are read.
    pub fn walk_forward(&self, walk: &WalkForward) -> Result<Vec<Walked<'_>>> {
        let (settings, window) = (walk.options(), walk.window_length());
        self.check_joinable(settings)?;
        let mut samples = Vec::new();
        for channel in &self.channels {
            samples.push(
                channel.gapped(written_times(&channel.time).map_or(channel.time.timeline(), Timeline::from_times))?,
            );
        }
        settings.share_rows(&mut samples)?;
        let mut tracks = Vec::new();
        for (signal, Channel { name, time: axis, .. }) in samples.iter().zip(&self.channels) {
            ensure!(signal.values().len() >= window, NoData, too_short(name, signal.values().len(), window));
            // Only the option `uneven` leaves the uneven times of a causal reading without places.
            let may_be_even = axis.places().is_some() || axis.step().is_some();
            tracks.push(match written_times(axis).filter(|_| may_be_even) {
                Some(times) => with_evenness_test(signal.track()?, times, 0, axis.kind == TimeKind::Dates),
                None => signal.track()?,
            });
        }
        let results = walk.decompose_tracks(&tracks);
        let results = results.map_err(|error| explained(error, settings, |channel| &self.channels[channel].name))?;
        let mut all = Vec::new();
        for ((channel, own), windows) in self.channels.iter().zip(&samples).zip(results) {
            let mut walked = Walked::new(channel, &windows, walk.row_names());
            let lost = (channel.values.len() - channel.missing).saturating_sub(own.values().len());
            if lost > 0 {
                let lost = count(lost, "sample");
                walked.warnings.push(say!(
                    settings.joining(),
                    " leaves out {lost} of ",
                    quoted(&channel.name),
                    " where another channel is missing"
                ));
            }
            let name = quoted(&walked.channel.name);
            ensure!(
                !walked.ends.is_empty(),
                NoData,
                say!("{name} is missing in every row where ", option("hop"), " ends a window")
            );
            all.push(walked);
        }
        Ok(all)
    }
}

/// The times of the rows, unless they lie on a line or an option has put them on one.
fn written_times(axis: &TimeAxis) -> Option<&[f64]> {
    axis.times().or(axis.written().filter(|dates| even::is_even(dates, true)))
}

/// Takes each window as even if its own times are, as a file is taken. `times` are those of all rows from `first` on.
#[doc(hidden)]
pub fn with_evenness_test<'a>(track: Track<'a>, times: &'a [f64], first: usize, dates: bool) -> Track<'a> {
    fn step<const DATES: bool>(times: &[f64]) -> Option<f64> {
        even::is_even(times, DATES).then(|| even::mean_step(times)).filter(|step| (1e-100..1e100).contains(step))
    }
    track.with_evenness_test(if dates { step::<true> } else { step::<false> }, times, first)
}

/// The usual names, each followed by those of its earlier lags.
pub(crate) fn lag_names(channel: &str, rows: &[String], lags: usize) -> impl Iterator<Item = String> {
    rows.iter().map(move |row| format!("{channel}.{row}")).flat_map(move |name| {
        (0..lags).map(move |lag| if lag == 0 { name.clone() } else { format!("{name}.lag{lag}") })
    })
}

pub(crate) fn too_short(name: &str, samples: usize, window: usize) -> Message {
    say!(quoted(name), " has ", count(samples, "sample"), ", too few for ", setting("window", window))
}

pub(crate) fn warned(name: &str, warning: &Warning, times: usize, windows: usize) -> Message {
    say!("in {times} of ", count(windows, "window"), " of ", quoted(name), ", ", warning.message())
}
