//! Walking forward through a recording.

use emd_core::ndarray::{Array2, Axis};
use emd_core::{Decomposition, Method, Setting, Signal, Track, WalkForward, Warning, Windows};

use crate::{
    column::Column,
    error::{Error, Result},
    message::{Message, option, setting, switch},
    modes::{Modes, Samples, no_gaps, not_even, shared_samples},
    names::column_names,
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
    pub(crate) lags: usize,
    ends: Vec<usize>,
    warnings: Vec<Message>,
}

impl<'a> Walked<'a> {
    fn new(channel: &'a Channel, windows: &Windows) -> Self {
        let (values, (count, rows, lags)) = (windows.values(), windows.values().dim());
        let lines =
            Array2::from_shape_fn((rows * lags, count), |(line, at)| values[[at, line / lags, lags - 1 - line % lags]]);
        let warnings =
            windows.warnings().map(|(warning, times)| warned(&channel.name, warning, times, count)).collect();
        Self { channel, lines, lags, ends: windows.ends().to_vec(), warnings }
    }

    /// The channel's row in which each window ends.
    #[must_use]
    pub fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// `NAME.imf1`, `NAME.imf1.lag1` and so on, up to the residue. Rows in which no window ends are empty.
    pub fn columns(&self) -> impl Iterator<Item = Column<'_>> {
        let names = lag_names(&self.channel.name, self.lines.nrows() / self.lags - 1, self.lags);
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
        let samples = match has_method(walk, Method::Memd) {
            true => shared_samples(self)?,
            false => self.channels.iter().map(Samples::new).collect(),
        };
        let all = samples.iter().zip(&self.channels);
        let window = number(walk, "window");
        if let Some((own, channel)) = all.clone().find(|(own, _)| own.values().len() < window) {
            bail!(NoData, too_short(&channel.name, own.values().len(), window));
        }
        let present = |(own, channel): (&Samples, &Channel)| {
            let times = own_times(&channel.time)?;
            Some(own.rows().map_or_else(|| times.to_vec(), |rows| rows.iter().map(|&row| times[row]).collect()))
        };
        let times: Vec<Option<Vec<f64>>> = all.clone().map(present).collect();
        let mut tracks = Vec::new();
        for ((own, Channel { time: axis, .. }), times) in all.zip(&times) {
            let signal = Signal::new(own.values()).rate(axis.step().map_or(1.0, f64::recip));
            let track = Track::new(times.as_ref().map_or(signal, |times| signal.times(times)), own.rows())?;
            // Only the option `uneven` leaves the uneven times of a causal reading without places.
            let is_judged = axis.places().is_some() || axis.step().is_some();
            tracks.push(match own_times(axis).filter(|_| is_judged) {
                Some(times) => judged(track, times, 0, axis.kind == TimeKind::Dates),
                None => track,
            });
        }
        let results = walk.decompose_tracks(&tracks).map_err(|error| {
            let row = |channel: usize, sample: usize| samples[channel].rows().map_or(sample, |rows| rows[sample]);
            explained(error, walk, |channel| &self.channels[channel].name, row)
        })?;
        let mut all = Vec::new();
        for ((channel, own), windows) in self.channels.iter().zip(&samples).zip(results) {
            let mut walked = Walked::new(channel, &windows);
            let lost = (channel.values.len() - channel.missing).saturating_sub(own.values().len());
            if lost > 0 {
                let lost = count(lost, "sample");
                walked.warnings.push(say!(
                    setting("method", "memd"),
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
fn own_times(axis: &TimeAxis) -> Option<&[f64]> {
    axis.times().or(axis.written().filter(|dates| even::is_even(dates, true)))
}

/// Has each window judged even or not by its own times, as a file is. `times` are those of all rows from `first` on.
#[doc(hidden)]
pub fn judged<'a>(track: Track<'a>, times: &'a [f64], first: usize, dates: bool) -> Track<'a> {
    fn step<const DATES: bool>(times: &[f64]) -> Option<f64> {
        even::is_even(times, DATES).then(|| even::mean_step(times)).filter(|step| (1e-100..1e100).contains(step))
    }
    track.judged_by(if dates { step::<true> } else { step::<false> }, times, first)
}

pub(crate) fn has_method(walk: &WalkForward, method: Method) -> bool {
    walk.settings().contains(&("method", Setting::Text(method.to_string())))
}

/// A setting that is a count, or 0.
pub(crate) fn number(walk: &WalkForward, wanted: &str) -> usize {
    match walk.settings().into_iter().find(|(name, _)| *name == wanted) {
        Some((_, Setting::Integer(value))) => value as usize,
        _ => 0,
    }
}

/// The usual names, each followed by those of its earlier lags.
pub(crate) fn lag_names(channel: &str, imfs: usize, lags: usize) -> impl Iterator<Item = String> {
    column_names(channel, imfs).flat_map(move |name| {
        (0..lags).map(move |lag| if lag == 0 { name.clone() } else { format!("{name}.lag{lag}") })
    })
}

pub(crate) fn too_short(name: &str, samples: usize, window: usize) -> Message {
    say!(quoted(name), " has ", count(samples, "sample"), ", too few for ", setting("window", window))
}

pub(crate) fn warned(name: &str, warning: &Warning, times: usize, windows: usize) -> Message {
    say!("in {times} of ", count(windows, "window"), " of ", quoted(name), ", {warning}")
}

/// An error of the core, with the `name` of its channel, and the `row` of its sample.
pub(crate) fn explained<'a>(
    error: emd_core::Error,
    walk: &WalkForward,
    name: impl Fn(usize) -> &'a str,
    row: impl Fn(usize, usize) -> usize,
) -> Error {
    let emd_core::Error::Channel { channel, source, .. } = error else { return error.into() };
    let error = match *source {
        emd_core::Error::OutOfRange { what: "time", index, .. } if has_method(walk, Method::Vmd) => {
            // The step that differs from a window's first is a gap, or else that first step was.
            let is_gap = |sample: usize| sample > 0 && row(channel, sample) > row(channel, sample - 1) + 1;
            match [index, index.saturating_sub(1)].into_iter().find(|&sample| is_gap(sample)) {
                Some(sample) => error!(
                    Decomposition,
                    say!(
                        no_gaps(row(channel, sample - 1) + 1),
                        ": fill that from earlier rows, or drop the row and give ",
                        switch("even"),
                        ", or use a method that sifts"
                    )
                ),
                None => error!(Decomposition, not_even(row(channel, index))),
            }
        }
        other => other.into(),
    };
    error.context(format_args!("cannot decompose {}", quoted(name(channel))))
}
