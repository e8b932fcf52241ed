//! A channel as walk-forward sees it: where its windows end, and when their samples were taken.

use std::ops::Range;

use crate::error::{Error, Result, check_length};
use crate::gaps::{gap_before, row_places};
use crate::message::switch;
use crate::options::Settings;
use crate::say;
use crate::signal::{Sampling, Series, Signal};

/// Gives the step of times that count as even.
type EvenStep = fn(&[f64]) -> Option<f64>;

/// A signal as it stands in a table. It serves this project's readers, and may change in any release.
#[doc(hidden)]
#[derive(Debug)]
#[must_use]
pub struct Track<'a> {
    series: Series<'a>,
    rows: Option<&'a [usize]>,
    /// The test of a window's times, and the time of every row from some row on.
    evenness: Option<(EvenStep, &'a [f64], usize)>,
}

impl<'a> Track<'a> {
    /// `rows` gives the increasing row of each sample, if some rows have none. A signal's rate is then that of the rows.
    pub fn new(signal: Signal<'a>, rows: Option<&'a [usize]>) -> Result<Self> {
        let series = Series::new(signal)?;
        check_length("rows, one for each sample", series.len(), rows.map_or(series.len(), <[usize]>::len))?;
        if rows.is_some_and(|rows| !rows.is_sorted_by(|a, b| a < b)) {
            return Err(Error::option("rows", "they must increase"));
        }
        Ok(Self { series, rows, evenness: None })
    }

    /// Takes a window as even if the `times` of its rows, the missing ones too, pass this test. They start at the row `first`.
    pub fn with_evenness_test(self, even_step: EvenStep, times: &'a [f64], first: usize) -> Self {
        Self { evenness: Some((even_step, times, first)), ..self }
    }

    pub(super) fn len(&self) -> usize {
        self.series.len()
    }

    pub(super) fn row(&self, sample: usize) -> usize {
        self.rows.map_or(sample, |rows| rows[sample])
    }

    pub(super) fn has_times_of(&self, other: &Self) -> bool {
        self.series.sampling == other.series.sampling && self.rows == other.rows
    }

    /// The last sample of each window. The hop counts rows, so a missing sample shifts no later window.
    pub(super) fn ends(&self, window: usize, hop: usize) -> Vec<usize> {
        (window - 1..self.len()).filter(|&last| (self.row(last) - (window - 1)).is_multiple_of(hop)).collect()
    }

    /// Places the error of the window that starts at the sample `start` among the rows of the whole record.
    pub(super) fn in_record(&self, error: Error, start: usize, settings: &Settings) -> Error {
        let error = error.renumbered(|index| start + index);
        let way_out = || {
            say!(
                "fill that from earlier samples, or drop the row and give ",
                switch("even"),
                ", or use a method that sifts"
            )
        };
        gap_before(&error, self.rows, settings, way_out).unwrap_or_else(|| error.renumbered(|sample| self.row(sample)))
    }

    /// Some samples as a signal of their own, whose times may be kept in `times`.
    ///
    /// Even rows with gaps are sifted at their numbers, which are exact, unless the method `needs_unit` of time.
    pub(super) fn window<'b>(&'b self, range: Range<usize>, needs_unit: bool, times: &'b mut Vec<f64>) -> Signal<'b> {
        let signal = Signal::new(&self.series.values[range.clone()]);
        let (first, last) = (self.row(range.start), self.row(range.end - 1));
        let rate = match &self.series.sampling {
            Sampling::Rate(rate) => *rate,
            Sampling::Times(all) => {
                let own = &all.as_slice().expect("the times are contiguous")[range.clone()];
                let step = self.evenness.and_then(|(even_step, times, start)| {
                    even_step(times.get(first.checked_sub(start)?..=last - start)?)
                });
                let Some(step) = step else { return signal.times(own) };
                step.recip()
            }
        };
        if last - first == range.len() - 1 {
            return signal.rate(rate);
        }
        times.clear();
        times.extend(row_places(range.map(|sample| self.row(sample)), rate.recip(), needs_unit));
        signal.times(&times[..])
    }
}
