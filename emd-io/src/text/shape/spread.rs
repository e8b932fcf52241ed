//! A table whose rows each start with a time and go on until the next, such as a row a day with its 96 quarter hours.

use crate::{
    doubts,
    text::columns::{Column, Kind},
    units::DAY,
};

/// The usual numbers of samples in a day: from one in three hours to one a minute.
const SAMPLES_A_DAY: [usize; 8] = [8, 12, 24, 48, 96, 144, 288, 1440];

/// Where the samples of a row lie, in the table and in time.
#[derive(Clone, Debug)]
pub(crate) struct Spread {
    pub(crate) columns: Vec<usize>,
    /// The time from one sample to the next.
    pub(crate) step: f64,
    pub(crate) newest_first: bool,
}

impl Spread {
    /// Spreads these columns over the least step between the `times` of the first rows.
    pub(crate) fn new(columns: Vec<usize>, times: &[f64]) -> Option<Self> {
        let steps = times.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let step = steps.min_by(f64::total_cmp)? / columns.len() as f64;
        step.is_normal().then(|| Self { columns, step, newest_first: times.first() > times.last() })
    }

    /// Whether the rows are days that go on from each other, so that there is no need to ask.
    pub(crate) fn is_evident(&self, columns: &[Column]) -> bool {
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
