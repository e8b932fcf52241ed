//! Signals with missing samples: which are present, where they are sifted, and in what unit results come back.

use std::borrow::Cow;

use ndarray::{ArrayView1, AsArray, CowArray, Ix1};

use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_length};
use crate::message::{Message, setting};
use crate::methods::Track;
use crate::options::Settings;
use crate::say;
use crate::settings::Emd;
use crate::signal::{Sampling, Signal};

/// The time of each row of a table, whether or not the row has a sample.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Timeline<'a> {
    spacing: Spacing<'a>,
    places: Option<&'a [f64]>,
}

#[derive(Clone, Copy, Debug)]
enum Spacing<'a> {
    /// The step and the rate are both kept, as the inverse of an inverse can miss by a bit.
    Even {
        start: f64,
        step: f64,
        rate: f64,
    },
    Uneven(ArrayView1<'a, f64>),
}

impl<'a> Timeline<'a> {
    /// Evenly spaced rows from time 0, this many per unit of time.
    pub fn from_rate(rate: f64) -> Self {
        Self { spacing: Spacing::Even { start: 0.0, step: rate.recip(), rate }, places: None }
    }

    /// Rows that are a `step` apart, from the time `start`.
    pub fn from_step(start: f64, step: f64) -> Self {
        Self { spacing: Spacing::Even { start, step, rate: step.recip() }, places: None }
    }

    /// Rows that each have their own time. The times must increase strictly.
    pub fn from_times(times: impl AsArray<'a, f64>) -> Self {
        Self { spacing: Spacing::Uneven(times.into()), places: None }
    }

    /// Sifts each row at its place, if these are given, while results keep the times. A causal reading finds
    /// such places without a look at later rows.
    #[doc(hidden)]
    pub fn sifted_at(self, places: Option<&'a [f64]>) -> Self {
        Self { places, ..self }
    }

    /// The times of some increasing rows, unless they are evenly spaced without a gap.
    #[doc(hidden)]
    #[must_use]
    pub fn times_of(&self, rows: &[usize]) -> Option<Vec<f64>> {
        match self.spacing {
            Spacing::Even { .. } if rows.windows(2).all(|pair| pair[1] == pair[0] + 1) => None,
            Spacing::Even { start, step, .. } => Some(rows.iter().map(|&row| start + row as f64 * step).collect()),
            Spacing::Uneven(times) => Some(rows.iter().map(|&row| times[row]).collect()),
        }
    }

    /// Bridges each run of NaN in a value for each row with a straight line. Runs at the ends take the nearest value.
    pub fn interpolate(&self, values: &mut [f64]) -> Result<()> {
        self.check_rows(values.len())?;
        let place = |row: usize| if let Spacing::Uneven(times) = &self.spacing { times[row] } else { row as f64 };
        let mut last: Option<usize> = None;
        for row in 0..values.len() {
            if values[row].is_nan() {
                continue;
            }
            let after = (place(row), values[row]);
            for gap in last.map_or(0, |last| last + 1)..row {
                values[gap] = last.map_or(after.1, |last| on_line((place(last), values[last]), after, place(gap)));
            }
            last = Some(row);
        }
        if let Some(last) = last {
            let value = values[last];
            values[last..].fill(value);
        }
        Ok(())
    }

    fn check_rows(&self, rows: usize) -> Result<()> {
        match self.spacing {
            Spacing::Even { rate, .. } => Sampling::even(rate).map(drop)?,
            Spacing::Uneven(times) => check_length("times, one for each sample", rows, times.len())?,
        }
        check_length("places, one for each sample", rows, self.places.map_or(rows, <[f64]>::len))
    }

    /// The rows per unit of time, or 1 if they are uneven.
    fn rate(&self) -> f64 {
        if let Spacing::Even { rate, .. } = self.spacing { rate } else { 1.0 }
    }
}

/// The value at `at` on the line through two samples, each a position and a value.
#[must_use]
pub fn on_line(before: (f64, f64), after: (f64, f64), at: f64) -> f64 {
    let share = (at - before.0) / (after.0 - before.0);
    if before.1 == after.1 { before.1 } else { (1.0 - share) * before.1 + share * after.1 }
}

/// A signal in which NaN marks a missing sample. The others are decomposed at their own times.
///
/// ```
/// use emd_core::{Emd, GappedSignal, Timeline};
///
/// let mut values: Vec<f64> = (0..1000).map(|i| (std::f64::consts::TAU * f64::from(i) / 20.0).sin()).collect();
/// values[500..503].fill(f64::NAN);
///
/// let mut signals = [GappedSignal::new(&values, Timeline::from_rate(100.0))?];
/// let modes = &Emd::new().decompose_gapped(&mut signals)?[0];
/// assert_eq!((modes.samples(), signals[0].rows().unwrap()[500]), (997, 503));
/// assert!((modes.stats()[0].mean_period().unwrap() - 0.2).abs() < 0.001);
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GappedSignal<'a> {
    /// A value for each row.
    column: ArrayView1<'a, f64>,
    timeline: Timeline<'a>,
    /// The row of each sample that is present, unless they fill all rows.
    rows: Option<Vec<usize>>,
    /// The values of those samples, and their times unless they are evenly spaced.
    values: Cow<'a, [f64]>,
    times: Option<CowArray<'a, f64, Ix1>>,
}

impl<'a> GappedSignal<'a> {
    /// Leaves out each NaN of a value for each row.
    pub fn new(column: impl AsArray<'a, f64>, timeline: Timeline<'a>) -> Result<Self> {
        let column = column.into();
        Self::in_rows(column, timeline, complete_rows(&[column]))
    }

    /// Takes only these increasing `rows`, or else all of them, whatever they hold.
    #[doc(hidden)]
    pub fn in_rows(column: ArrayView1<'a, f64>, timeline: Timeline<'a>, rows: Option<Vec<usize>>) -> Result<Self> {
        timeline.check_rows(column.len())?;
        let (values, times) = match (&rows, timeline.spacing) {
            (Some(rows), _) => (
                rows.iter().map(|&row| column[row]).collect(),
                timeline.times_of(rows).map(|times| ndarray::Array1::from(times).into()),
            ),
            (None, spacing) => (
                column.to_slice().map_or_else(|| column.iter().copied().collect(), Cow::Borrowed),
                if let Spacing::Uneven(times) = spacing { Some(times.into()) } else { None },
            ),
        };
        Ok(Self { column, timeline, rows, values, times })
    }

    /// The samples that are present.
    #[must_use]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The row of each, unless they fill all rows.
    #[must_use]
    pub fn rows(&self) -> Option<&[usize]> {
        self.rows.as_deref()
    }

    /// The samples that are present, with their rate or their times.
    pub fn signal(&self) -> Signal<'_> {
        let signal = Signal::new(self.values()).rate(self.timeline.rate());
        self.times.as_ref().map_or(signal, |times| signal.times(times))
    }

    /// Gives a decomposition of the samples that are present, such as a saved one, their rate or their times.
    pub fn timed(&self, decomposition: Decomposition) -> Result<Decomposition> {
        match &self.times {
            Some(times) => decomposition.with_times(times),
            None => decomposition.with_rate(self.timeline.rate()),
        }
    }

    /// The signal as walking forward takes it.
    #[doc(hidden)]
    pub fn track(&self) -> Result<Track<'_>> {
        let signal = match self.timeline.spacing {
            Spacing::Even { rate, .. } => Signal::new(self.values()).rate(rate),
            Spacing::Uneven(_) => self.signal(),
        };
        Track::new(signal, self.rows()).map_err(|error| error.renumbered(|sample| self.row(sample)))
    }

    fn row(&self, sample: usize) -> usize {
        self.rows().map_or(sample, |rows| rows[sample])
    }

    /// Where the samples are sifted, if not at their times. Even ones get places too if they go with `uneven` ones.
    fn places(&self, settings: &Settings, uneven: bool) -> Option<Vec<f64>> {
        let (rows, needs_unit) = ((0..self.values.len()).map(|sample| self.row(sample)), settings.needs_unit_of_time());
        match (self.timeline.places.filter(|_| !needs_unit), self.timeline.spacing) {
            (Some(places), _) => Some(rows.map(|row| places[row]).collect()),
            (None, Spacing::Even { step, .. }) if self.times.is_some() || uneven => {
                Some(row_places(rows, step, needs_unit).collect())
            }
            (None, _) => None,
        }
    }

    /// Takes what was sifted at the [`places`](Self::places) to the caller's times and unit.
    fn in_callers_unit(&self, sifted: Decomposition, settings: &Settings) -> Result<Decomposition> {
        let needs_unit = settings.needs_unit_of_time();
        match &self.times {
            Some(times) if needs_unit || self.timeline.places.is_none() => {
                let places_per_unit = if needs_unit { 1.0 } else { self.timeline.rate() };
                let sampling = Sampling::uneven(times.view(), sifted.samples())?;
                Ok(sifted.in_unit_of(sampling, |frequency| frequency * places_per_unit))
            }
            _ => self.timed(sifted),
        }
    }

    /// The error, with its sample counted by rows.
    pub(crate) fn explained(&self, error: Error, settings: &Settings) -> Error {
        let way_out = || say!(setting("missing", "interpolate"), " fills the gaps");
        gap_before(&error, self.rows(), settings, way_out)
            .unwrap_or_else(|| error.renumbered(|sample| self.row(sample)))
    }
}

/// Where even rows with gaps are sifted: at their numbers, which are exact and are what a stream takes, unless
/// the method `needs_unit` of time.
pub(crate) fn row_places(rows: impl Iterator<Item = usize>, step: f64, needs_unit: bool) -> impl Iterator<Item = f64> {
    rows.map(move |row| if needs_unit { row as f64 * step } else { row as f64 })
}

/// The missing row that is the true cause, if a method for even samples has refused a step.
pub(crate) fn gap_before(
    error: &Error,
    rows: Option<&[usize]>,
    settings: &Settings,
    way_out: impl FnOnce() -> Message,
) -> Option<Error> {
    let Error::OutOfRange { what: "time", index, .. } = *error else { return None };
    let rows = rows.filter(|_| settings.needs_even_samples())?;
    // The step that differs from the first is a gap, or else that first step was.
    let is_gap = |&sample: &usize| sample > 0 && rows[sample] > rows[sample - 1] + 1;
    let after = [index, index.saturating_sub(1)].into_iter().find(is_gap)?;
    let hint = say!(setting("method", settings.method()), " takes no gaps: ", way_out());
    Some(Error::Gap { index: rows[after - 1] + 1, hint })
}

/// The rows in which all these columns, of one length, have a sample, unless that is every row.
fn complete_rows(columns: &[ArrayView1<f64>]) -> Option<Vec<usize>> {
    let gapped: Vec<_> = columns.iter().filter(|column| column.iter().any(|value| value.is_nan())).collect();
    Some((0..gapped.first()?.len()).filter(|&row| gapped.iter().all(|column| !column[row].is_nan())).collect())
}

impl Settings {
    /// If the method takes the channels together, keeps only the rows in which all of them have a sample.
    #[doc(hidden)]
    pub fn share_rows(&self, signals: &mut [GappedSignal]) -> Result<()> {
        if !self.joins_channels() || signals.iter().all(|signal| signal.rows.is_none()) {
            return Ok(());
        }
        let columns: Vec<_> = signals.iter().map(|signal| signal.column).collect();
        columns.iter().try_for_each(|column| check_length("rows in each channel", columns[0].len(), column.len()))?;
        let rows = complete_rows(&columns);
        if rows.as_ref().is_some_and(Vec::is_empty) {
            let (method, fill) = (self.joining(), setting("missing", "interpolate"));
            return Err(Error::NoSharedSamples {
                hint: say!(method, " needs rows that have every channel: see ", fill),
            });
        }
        for signal in signals {
            *signal = GappedSignal::in_rows(signal.column, signal.timeline, rows.clone())?;
        }
        Ok(())
    }
}

impl Emd {
    /// Decomposes the samples that are present in each channel. Errors count samples by their rows.
    ///
    /// MEMD and multivariate VMD keep only the rows in which all have a sample, as [`GappedSignal::rows`]
    /// shows afterwards.
    pub fn decompose_gapped(&self, signals: &mut [GappedSignal]) -> Result<Vec<Decomposition>> {
        let settings = &self.settings;
        if settings.needs_same_times() {
            settings.share_rows(signals)?;
        }
        // Channels that are taken together, each with its own gaps, are placed alike.
        let uneven = settings.joins_channels()
            && !settings.needs_same_times()
            && signals.iter().any(|signal| signal.rows.is_some());
        let places: Vec<_> = signals.iter().map(|signal| signal.places(settings, uneven)).collect();
        let sifted = signals
            .iter()
            .zip(&places)
            .map(|(signal, places)| places.as_ref().map_or(signal.signal(), |places| signal.signal().times(places)));
        let results = self.decompose_channels(sifted).map_err(|error| match error {
            Error::Channel { channel, source } => signals[channel].explained(*source, settings).in_channel(channel),
            other => other,
        })?;
        let all = results.into_iter().zip(signals).zip(places);
        all.map(
            |((modes, signal), places)| {
                if places.is_some() { signal.in_callers_unit(modes, settings) } else { Ok(modes) }
            },
        )
        .collect()
    }
}
