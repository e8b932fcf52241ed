//! Reading the time of a row from its cells.

use std::borrow::Cow;

use super::{calendar::Calendar, groups::Groups, parts::Parts, time_of_day::TimeOfDay};
use crate::{
    error::Result,
    message::{Message, Remarks},
    recording::TimeKind,
    text::cells::number::{Fault, Style},
};

/// How a row's time is read from its cells.
#[derive(Clone, Debug)]
pub(crate) enum Reader {
    Number(Style),
    Stamp(Box<Calendar>),
}

/// The time column, or the columns that together make the time.
#[derive(Clone, Debug)]
pub(crate) struct Timing {
    /// The column of the time or the date, unless parts make it. Parts beside it are the time of day.
    pub(crate) column: Option<usize>,
    pub(crate) parts: Option<Parts>,
    /// The time of day beside a date.
    pub(crate) clock: Option<TimeOfDay>,
    pub(super) groups: Groups,
    pub(crate) reader: Reader,
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    pub(crate) kind: TimeKind,
    /// Units of the column in one of the axis.
    pub(crate) ticks: f64,
    /// A step in seconds that stands in place of the column's unit.
    pub(crate) stated_step: Option<f64>,
    /// How far a time may be off, where its spelling shows that.
    pub(crate) rounding: f64,
    pub(crate) note: Option<Message>,
    pub(crate) warning: Option<Message>,
}

impl Timing {
    /// The time of a table of months, whose rows give only the year.
    pub(crate) fn of_months(year: usize) -> Self {
        Self {
            column: Some(year),
            parts: None,
            clock: None,
            groups: Groups::default(),
            reader: Reader::Stamp(Calendar::new(None, None, false).into()),
            name: "date".into(),
            unit: Some("s".into()),
            kind: TimeKind::Dates,
            ticks: 1.0,
            stated_step: None,
            rounding: 0.0,
            note: None,
            warning: None,
        }
    }

    /// What reading the rows has found to say since the last call.
    pub(crate) fn tell(&mut self, said: &mut Remarks) {
        match &mut self.reader {
            Reader::Number(style) => style.tell(&self.name, said),
            Reader::Stamp(calendar) => calendar.tell(said),
        }
    }

    pub(crate) fn columns(&self) -> Vec<usize> {
        self.parts
            .iter()
            .flat_map(Parts::columns)
            .chain(self.column)
            .chain(self.clock.map(|clock| clock.column))
            .collect()
    }

    /// Writes the time of a row as text, and gives its value or what is wrong with it.
    pub(crate) fn read(&mut self, cells: &[Cow<str>], label: &mut String) -> Result<f64, Fault> {
        let cells = &*self.groups.complete(cells);
        label.clear();
        label.extend(self.column.and_then(|j| cells.get(j)).map(|cell| &**cell));
        if let Some(parts) = &self.parts {
            parts.compose(cells, label);
        }
        if let Some(clock) = self.clock {
            clock.append(cells, label);
        }
        match &mut self.reader {
            _ if label.contains(['\n', '\r']) => Err(Fault::NoTime),
            Reader::Number(style) => style.read(label).map(|time| time / self.ticks),
            Reader::Stamp(calendar) => calendar.read(label).ok_or(Fault::NoTime),
        }
    }
}
