//! When each row was sampled.

use emd_core::Timeline;
use jiff::{Timestamp, civil::DateTime, tz::Offset};

use super::labels::Labels;
use crate::{
    error::Result,
    message::{Message, option},
    units::{DAY, YEAR},
    wording::{quoted, rounded},
};

/// What the numbers on a time axis mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeKind {
    /// The file gives no time: rows count from 0.
    None,
    /// Numbers in the axis's unit.
    Numbers,
    /// Seconds since 1970, which [`TimeAxis::date`] turns into calendar dates.
    Dates,
}

/// Where the rows lie on a time axis.
#[derive(Clone, Debug, PartialEq)]
pub enum Spacing {
    /// Rows a fixed step apart.
    Even {
        /// The time of the first row.
        start: f64,
        /// The time between rows.
        step: f64,
    },
    /// A strictly increasing time for each row.
    Uneven(Vec<f64>),
}

/// When each row was sampled.
#[derive(Clone, Debug)]
pub struct TimeAxis {
    pub(crate) column: Option<(String, Labels)>,
    pub(crate) unit: Option<String>,
    pub(crate) kind: TimeKind,
    pub(crate) spacing: Spacing,
    pub(crate) ticks: f64,
    /// Whether even spacing is only a fallback, because the column's stamps repeat.
    pub(crate) assumed: bool,
    /// For a causal run: the place of each row, as the times up to it give it.
    pub(crate) places: Option<Vec<f64>>,
    pub(crate) written: Option<Vec<f64>>,
}

impl TimeAxis {
    /// An axis without a column or a unit, unless it is of dates, which are in seconds.
    pub fn new(kind: TimeKind, spacing: Spacing) -> Result<Self> {
        let sound = match &spacing {
            Spacing::Even { start, step } => start.is_finite() && step.is_normal() && *step > 0.0,
            Spacing::Uneven(times) => times.iter().all(|time| time.is_finite()) && times.is_sorted_by(|a, b| a < b),
        };
        ensure!(sound, Unsorted, "times must be finite and increase strictly");
        let unit = (kind == TimeKind::Dates).then(|| "s".into());
        Ok(Self { kind, spacing, unit, ..Self::from_rate(None) })
    }

    /// The same, with the unit of its numbers.
    #[must_use]
    pub fn with_unit(self, unit: impl Into<String>) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }

    /// The same, with the name of its column and the text of each row's time, which outputs repeat.
    #[must_use]
    pub fn with_column(self, name: impl Into<String>, labels: Labels) -> Self {
        Self { column: Some((name.into(), labels)), ..self }
    }

    /// What its numbers mean.
    #[must_use]
    pub fn kind(&self) -> TimeKind {
        self.kind
    }

    /// Where the rows lie.
    #[must_use]
    pub fn spacing(&self) -> &Spacing {
        &self.spacing
    }

    /// `s` for dates, clock times and stated rates; otherwise what the header says, if anything.
    #[must_use]
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// The time column's name and its cells as written, if the file has one.
    #[must_use]
    pub fn column(&self) -> Option<(&str, &Labels)> {
        self.column.as_ref().map(|(name, labels)| (name.as_str(), labels))
    }

    /// Units of the column in one of the axis: 1000 for Unix times in milliseconds, mostly 1.
    #[must_use]
    pub fn ticks(&self) -> f64 {
        self.ticks
    }

    /// The axis of a file without a time column, from its rate in hertz if that is known.
    #[must_use]
    pub fn from_rate(rate: Option<f64>) -> Self {
        Self::from_step(rate.map(f64::recip), 0.0)
    }

    /// The same, from a step and a start in seconds.
    pub(crate) fn from_step(step: Option<f64>, start: f64) -> Self {
        let mut axis = Self {
            column: None,
            unit: None,
            kind: TimeKind::None,
            spacing: Spacing::Even { start: 0.0, step: 1.0 },
            ticks: 1.0,
            assumed: false,
            places: None,
            written: None,
        };
        if let Some(step) = step {
            axis.set_step(start, step);
        }
        axis
    }

    /// Spaces the rows by a stated step in seconds.
    pub(crate) fn set_step(&mut self, start: f64, step: f64) {
        (self.unit, self.ticks) = (Some("s".into()), 1.0);
        self.spacing = Spacing::Even { start, step };
        if self.kind == TimeKind::None {
            self.kind = TimeKind::Numbers;
        }
    }

    /// The step that the file or an option gives: in the time column's own unit, or else in seconds.
    #[must_use]
    pub fn known_step(&self) -> Option<f64> {
        let known = !self.assumed && (self.column.is_some() || self.kind != TimeKind::None);
        self.step().filter(|_| known).map(|step| step * self.ticks)
    }

    /// The column and the spacing in a few words.
    #[must_use]
    pub fn describe(&self) -> Message {
        let column = self.name().map_or("no column".into(), quoted);
        let Some(step) = self.step() else {
            return say!("{column}, uneven");
        };
        let rate = match self.unit.as_deref() {
            _ if self.kind == TimeKind::None => {
                return say!("{column}, counted in samples (see ", option("rate"), ")");
            }
            _ if self.assumed => " (assumed)".into(),
            Some("s") if step < 1.0 => format!(" ({} Hz)", rounded(step.recip(), 6)),
            _ => String::new(),
        };
        say!("{column}, step ", self.duration(step), rate)
    }

    /// The name of the time column.
    #[must_use]
    pub fn name(&self) -> Option<&str> {
        self.column.as_ref().map(|(name, _)| name.as_str())
    }

    /// The time between rows, if it is even.
    #[must_use]
    pub fn step(&self) -> Option<f64> {
        match self.spacing {
            Spacing::Even { step, .. } => Some(step),
            Spacing::Uneven(_) => None,
        }
    }

    /// The time of each row, if they are uneven.
    #[must_use]
    pub fn times(&self) -> Option<&[f64]> {
        match &self.spacing {
            Spacing::Even { .. } => None,
            Spacing::Uneven(times) => Some(times),
        }
    }

    /// The dates as the file has them, if they count as even but lie off the line, as calendar months do.
    #[must_use]
    pub fn written(&self) -> Option<&[f64]> {
        self.written.as_deref()
    }

    /// Where a causal run sifts each row, as the times up to it give it. Only the option `causal` finds these.
    #[must_use]
    pub fn places(&self) -> Option<&[f64]> {
        self.places.as_deref()
    }

    /// The time of each row, as the core takes it.
    pub(crate) fn timeline(&self) -> Timeline<'_> {
        let timeline = match &self.spacing {
            Spacing::Even { start, step } => Timeline::from_step(*start, *step),
            Spacing::Uneven(times) => Timeline::from_times(times),
        };
        timeline.sifted_at(self.places())
    }

    /// The unit of spans on this axis: `samples`, `s`, or what the time column states, if anything.
    #[must_use]
    pub fn period_unit(&self) -> Option<&str> {
        if self.kind == TimeKind::None { Some("samples") } else { self.unit.as_deref() }
    }

    /// The time of a row.
    #[must_use]
    pub fn at(&self, row: usize) -> f64 {
        match &self.spacing {
            Spacing::Even { start, step } => start + row as f64 * step,
            Spacing::Uneven(times) => times[row],
        }
    }

    /// The calendar date at a time on an axis of dates. Stamps with a zone offset are in UTC.
    #[must_use]
    pub fn date(time: f64) -> Option<DateTime> {
        let stamp = Timestamp::from_microsecond((time * 1e6).round() as i64).ok()?;
        Some(Offset::UTC.to_datetime(stamp))
    }

    /// The time of a calendar date on an axis of dates.
    #[must_use]
    pub fn time_of(date: DateTime) -> f64 {
        let since = date.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0));
        since.as_secs_f64()
    }

    /// A span of time for people to read, such as `13.66 d`, `2.5 ms` or `12 samples`.
    #[must_use]
    pub fn duration(&self, span: f64) -> String {
        let dates = self.kind == TimeKind::Dates;
        // What rounds to a whole unit is shown in that unit.
        let reaches = |least: f64| span >= 0.99995 * least;
        let (size, unit) = match self.unit.as_deref() {
            _ if self.kind == TimeKind::None => (1.0, if span == 1.0 { "sample" } else { "samples" }),
            _ if dates && reaches(2.0 * YEAR) => (YEAR, "yr"),
            _ if dates && reaches(DAY) => (DAY, "d"),
            _ if dates && reaches(3600.0) => (3600.0, "h"),
            _ if dates && reaches(60.0) => (60.0, "min"),
            Some("s") if !reaches(1e-6) => (1e-9, "ns"),
            Some("s") if !reaches(1e-3) => (1e-6, "µs"),
            Some("s") if !reaches(1.0) => (1e-3, "ms"),
            Some(unit) => (1.0, unit),
            None => return rounded(span, 4),
        };
        format!("{} {unit}", rounded(span / size, 4))
    }
}
