//! Walking forward through rows as they arrive.

use std::mem::discriminant;

use emd_core::{Signal, Track, WalkForward, Warning, Windows};

use super::{LiveTable, Placing};
use crate::{
    error::Result,
    message::Message,
    modes::explained,
    recording::TimeKind,
    walk,
    wording::{count, quoted},
};

/// The most rows whose times are kept for a channel that has fallen silent. A window across a longer gap is uneven.
const LONGEST_GAP: usize = 1 << 20;

/// The running walk-forward decomposition of all channels of a [`LiveTable`]. It holds one window of each.
pub struct LiveWindows {
    walk: WalkForward,
    window: usize,
    row_names: Vec<String>,
    lags: usize,
    /// Whether the channels are decomposed together, and so need the same rows.
    joint: bool,
    clock: Clock,
    channels: Vec<Recent>,
    /// The line of each row that is still to be decomposed, and the number of rows before them.
    lines: Vec<usize>,
    done: usize,
}

/// How the rows are placed in time.
struct Clock {
    /// Whether their times count, and if so whether nearly even ones are taken as even.
    is_read: bool,
    tested_as: Option<TimeKind>,
    /// The step of rows that are only counted, once it is known.
    step: Option<f64>,
    /// The times of the latest rows, from the row `first` on.
    times: Vec<f64>,
    first: usize,
}

/// The latest samples of a channel, and what became of the earlier ones.
#[derive(Default)]
struct Recent {
    name: String,
    values: Vec<f64>,
    times: Vec<f64>,
    rows: Vec<usize>,
    missing: usize,
    windows: usize,
    warnings: Vec<(Warning, usize)>,
}

impl LiveTable {
    /// Starts to walk forward. The table should be read with the option `causal`.
    pub fn windows(&self, walk: &WalkForward) -> Result<LiveWindows> {
        walk.validate()?;
        let (axis, step) = self.rows.plan.axis(&self.options);
        let is_read = !matches!(self.placing, Placing::Count);
        Ok(LiveWindows {
            walk: walk.clone(),
            window: walk.window_length(),
            row_names: walk.row_names(),
            lags: walk.lag_count(),
            joint: walk.options().joins_channels(),
            clock: Clock {
                is_read,
                tested_as: (!self.options.uneven).then_some(axis.kind),
                step,
                times: Vec::new(),
                first: 0,
            },
            channels: self.names().map(|name| Recent { name: name.into(), ..Recent::default() }).collect(),
            lines: Vec::new(),
            done: 0,
        })
    }
}

impl LiveWindows {
    /// The name of each cell of a row.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.channels.iter().flat_map(|channel| walk::lag_names(&channel.name, &self.row_names, self.lags))
    }

    /// Takes the row that the table gave last.
    pub fn add(&mut self, table: &LiveTable) {
        let (row, time, clock) = (&table.row, table.rows.row.time, &mut self.clock);
        if let Some(&last) = clock.times.last() {
            // As in a whole file, stamps that repeat say nothing of the spacing.
            clock.is_read &= time > last;
            clock.step = clock.step.or(Some(time - last).filter(|step| (1e-100..1e100).contains(step)));
        }
        clock.times.push(time);
        let is_lost = self.joint && row.values.iter().any(|value| value.is_nan());
        for (channel, &value) in self.channels.iter_mut().zip(&row.values) {
            if is_lost || value.is_nan() {
                channel.missing += 1;
            } else {
                channel.values.push(value);
                channel.times.push(time);
                channel.rows.push(self.done + self.lines.len());
            }
        }
        self.lines.push(row.line);
    }

    /// Appends the cells of each row that was added, with NaN where no window ends. On an error, those
    /// of the rows before the bad one are still appended.
    pub fn sift(&mut self, cells: &mut Vec<f64>) -> Result<()> {
        let lines = std::mem::take(&mut self.lines);
        if self.advance(lines.len(), cells).is_ok() {
            return Ok(());
        }
        let placed = |line| move |error: crate::Error| error.context(format_args!("line {line}")).at(line);
        lines.into_iter().try_for_each(|line| self.advance(1, cells).map_err(placed(line)))
    }

    /// Decomposes the windows that end in the next `rows`. An error changes nothing.
    fn advance(&mut self, rows: usize, cells: &mut Vec<f64>) -> Result<()> {
        let end = self.done + rows;
        let tracks = self.channels.iter().map(|channel| channel.track(end, &self.clock)).collect::<Result<Vec<_>>>()?;
        let results = self.walk.decompose_tracks(&tracks);
        let results =
            results.map_err(|error| explained(error, self.walk.options(), |channel| &self.channels[channel].name))?;
        let (start, size) = (cells.len(), self.row_names.len() * self.lags);
        let width = size * self.channels.len();
        cells.resize(start + rows * width, f64::NAN);
        for (number, (channel, windows)) in self.channels.iter_mut().zip(&results).enumerate() {
            for (row, values) in windows.ends().iter().zip(windows.values().outer_iter()) {
                let own = &mut cells[start + (row - self.done) * width + number * size..][..size];
                own.iter_mut().zip(values).for_each(|(cell, value)| *cell = *value);
                own.chunks_mut(self.lags).for_each(<[f64]>::reverse);
            }
            channel.note(windows);
            channel.forget(channel.count_before(end).saturating_sub(self.window - 1));
        }
        let oldest =
            self.channels.iter().filter_map(|channel| channel.rows.first()).fold(end, |least, &row| least.min(row));
        let first = oldest.max(end.saturating_sub(self.window.saturating_add(LONGEST_GAP))).min(end.saturating_sub(1));
        self.clock.times.drain(..first - self.clock.first);
        (self.clock.first, self.done) = (first, end);
        Ok(())
    }

    /// How many samples were missing, and what was suspect in how many windows.
    #[must_use]
    pub fn warnings(&self) -> Vec<Message> {
        let mut all = Vec::new();
        for Recent { name, values, missing, windows, warnings, .. } in &self.channels {
            if *missing > 0 {
                let fate = match self.joint {
                    true => say!(self.walk.options().joining(), " leaves out each row in which a channel is missing"),
                    false => say!("left out, and empty in the output"),
                };
                all.push(say!(count(*missing, "missing sample"), " in ", quoted(name), ": ", fate));
            }
            all.extend(
                (*windows == 0 && values.len() < self.window).then(|| walk::too_short(name, values.len(), self.window)),
            );
            all.extend(warnings.iter().map(|(warning, times)| walk::warned(name, warning, *times, *windows)));
        }
        all
    }
}

impl Recent {
    fn count_before(&self, row: usize) -> usize {
        self.rows.partition_point(|&own| own < row)
    }

    /// The samples before the row `end`.
    fn track<'a>(&'a self, end: usize, clock: &'a Clock) -> Result<Track<'a>> {
        let count = self.count_before(end);
        if count == 0 {
            // A track needs a sample, and one makes no window.
            return Ok(Track::new(Signal::new(&[0.0]), None)?);
        }
        let signal = Signal::new(&self.values[..count]).rate(clock.step.map_or(1.0, f64::recip));
        let signal = if clock.is_read { signal.times(&self.times[..count]) } else { signal };
        let track = Track::new(signal, Some(&self.rows[..count]))?;
        Ok(match clock.tested_as {
            Some(kind) => walk::with_evenness_test(track, &clock.times, clock.first, kind == TimeKind::Dates),
            None => track,
        })
    }

    fn note(&mut self, windows: &Windows) {
        self.windows += windows.ends().len();
        for (warning, times) in windows.warnings() {
            match self.warnings.iter_mut().find(|(first, _)| discriminant(first) == discriminant(warning)) {
                Some((_, total)) => *total += times,
                None => self.warnings.push((warning.clone(), times)),
            }
        }
    }

    fn forget(&mut self, samples: usize) {
        self.values.drain(..samples);
        self.times.drain(..samples);
        self.rows.drain(..samples);
    }
}
