//! A table whose rows each start with a time and go on until the next, such as a row a day with its 96 quarter hours.

use crate::{
    doubts,
    recording::TimeAxis,
    text::columns::{Column, Kind},
    units::DAY,
};

/// The usual numbers of samples in a day: from one in three hours to one a minute.
const SAMPLES_A_DAY: [usize; 8] = [8, 12, 24, 48, 96, 144, 288, 1440];
const LONGEST_MONTH: usize = 31;

/// Where the samples of a row lie, in the table and in time.
#[derive(Clone, Debug)]
pub(crate) struct Spread {
    pub(crate) columns: Vec<usize>,
    /// The time from one sample to the next.
    pub(crate) step: f64,
    pub(crate) newest_first: bool,
    /// Whether each row is a month with a column for each day, so that the last columns are not always used.
    is_monthly: bool,
}

impl Spread {
    /// Spreads these columns over the least step between the `times` of the first rows.
    pub(crate) fn new(columns: Vec<usize>, times: &[f64]) -> Option<Self> {
        let least = times.windows(2).map(|pair| (pair[1] - pair[0]).abs()).min_by(f64::total_cmp)?;
        let is_monthly = columns.len() == LONGEST_MONTH
            && (28.0..=31.0).contains(&(least / DAY))
            && times.iter().all(|&time| days_of_month(time).is_some());
        let step = if is_monthly { DAY } else { least / columns.len() as f64 };
        step.is_normal().then(|| Self { columns, step, newest_first: times.first() > times.last(), is_monthly })
    }

    /// The columns that hold the samples of the row at this time.
    pub(crate) fn columns_at(&self, time: f64) -> &[usize] {
        let days = self.is_monthly.then(|| days_of_month(time)).flatten();
        &self.columns[..days.unwrap_or(self.columns.len())]
    }

    /// Whether the rows at these times show that they are one signal, so that there is no need to ask.
    pub(crate) fn is_evident(&self, columns: &[Column], times: &[f64]) -> bool {
        if self.is_monthly { self.lacks_absent_days(columns, times) } else { self.has_days_that_go_on(columns) }
    }

    /// Whether the last column has one filler in the short months, and the column of the 28th does not.
    fn lacks_absent_days(&self, columns: &[Column], times: &[f64]) -> bool {
        let has_filler = |day: usize| {
            let rows = times.iter().zip(&columns[self.columns[day - 1]].values);
            let short = rows.filter(|(time, _)| days_of_month(**time) < Some(LONGEST_MONTH));
            let values: Vec<u64> = short.map(|(_, value)| value.to_bits()).collect();
            values.len() > 2 && values.iter().all(|&value| value == values[0])
        };
        has_filler(LONGEST_MONTH) && !has_filler(28)
    }

    fn has_days_that_go_on(&self, columns: &[Column]) -> bool {
        let own = || self.columns.iter().map(|&j| &columns[j]);
        let oldest_first = |column: &Column| match self.newest_first {
            true => column.values.iter().rev().copied().collect(),
            false => column.values.clone(),
        };
        let has_slots = SAMPLES_A_DAY.contains(&self.columns.len()) && self.step == DAY / self.columns.len() as f64;
        has_slots && own().all(|column| column.kind == Kind::Numbers && !column.is_ours()) && {
            let values: Vec<Vec<f64>> = own().map(oldest_first).collect();
            doubts::go_on_along_rows(&values.iter().map(Vec::as_slice).collect::<Vec<_>>())
        }
    }
}

/// The days of the month that begins at this time.
fn days_of_month(time: f64) -> Option<usize> {
    TimeAxis::date(time).filter(|date| date.day() == 1).map(|date| date.days_in_month() as usize)
}
