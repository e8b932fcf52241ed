//! Lines that each hold several samples of one signal.

use std::{borrow::Cow, collections::VecDeque, io::Write};

use jiff::civil::Date;

use super::row::Row;
use crate::{
    error::Result,
    options::{Decimal, ReadOptions},
    recording::{TimeAxis, TimeKind},
    text::{
        cells::number::{self, Fault},
        decode::fields::Delimiter,
        plan::{Fold, Plan},
    },
};

/// The time of a sample, in the form in which its label is written.
#[derive(Clone, Copy)]
enum When {
    Month(Date),
    Date(f64),
    Number(f64),
}

/// The samples of the last line that are not yet rows.
#[derive(Default)]
pub(super) struct Unfolder {
    /// Each with its time, if it has one.
    samples: VecDeque<(f64, Option<When>)>,
    /// A line with fewer months than the others, which only the last can be.
    pub(super) short: Option<usize>,
}

impl Unfolder {
    /// Takes in the samples of a line.
    pub(super) fn load(
        &mut self,
        plan: &mut Plan,
        line: usize,
        cells: &[Cow<str>],
        options: &ReadOptions,
    ) -> Result<()> {
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let mut label = String::new();
        let timing = plan.timing.as_mut().filter(|_| matches!(plan.fold, Some(Fold::Spread(_))));
        let start = timing.map(|timing| timing.read(cells, &mut label).map(|time| (time, timing.kind))).transpose();
        let start = start.map_err(|fault| fault.error(plan.place(line, plan.time_columns()[0]), &label))?;
        let mut style = plan.signals[0].style.clone();
        let mut read = |column: usize| {
            let cell = cells.get(column).map_or("", |cell| cell);
            match style.read(cell) {
                Err(_) if number::is_missing(cell) || options.is_fill_word(cell) => Ok(f64::NAN),
                read => read.map_err(|fault| fault.in_signal(plan.place(line, column), cell)),
            }
        };
        let samples: Result<VecDeque<_>> = match &plan.fold {
            Some(Fold::Months(months)) => {
                let cell = cells.get(months.year).map_or("", |cell| cell);
                let year = number::parse(cell, Decimal::Point)
                    .filter(|year| year.fract() == 0.0 && (1.0..9999.0).contains(year));
                let year = year.ok_or_else(|| Fault::NoTime.error(plan.place(line, months.year), cell))? as i16;
                let most = plan.widths.1;
                ensure!(filled <= most, BadValue at line, "line {line} has {filled} fields, but the rows above have {most}");
                let month = |(k, &column): (usize, &usize)| {
                    let since = months.start + k;
                    Ok((
                        read(column)?,
                        Date::new(year + (since / 12) as i16, (since % 12) as i8 + 1, 1).ok().map(When::Month),
                    ))
                };
                let samples: VecDeque<_> = months.columns.iter().enumerate().map(month).collect::<Result<_>>()?;
                if let Some(short) = self.short {
                    bail!(BadValue at short, "line {short} has fewer than twelve months, and does not show which are lacking: write NaN for them");
                }
                self.short = (months.columns.iter().any(|&column| column >= cells.len())
                    && plan.delimiter == Delimiter::Spaces)
                    .then_some(line);
                Ok(if months.newest_first { samples.into_iter().rev().collect() } else { samples })
            }
            Some(Fold::Spread(spread)) => {
                let sample = |(k, &column): (usize, &usize)| {
                    let when = start.map(|(time, kind)| match (kind, time + k as f64 * spread.step) {
                        (TimeKind::Dates, time) => When::Date(time),
                        (_, time) => When::Number(time),
                    });
                    Ok((read(column)?, when))
                };
                let samples = spread.columns_at(start.map_or(0.0, |(time, _)| time)).iter().enumerate();
                if spread.newest_first { samples.rev().map(sample).collect() } else { samples.map(sample).collect() }
            }
            _ => (0..filled.max(1)).map(|column| Ok((read(column)?, None))).collect(),
        };
        self.samples = samples?;
        plan.signals[0].style = style;
        Ok(())
    }

    /// Moves the next sample into `row`, and says whether there was one.
    #[inline]
    pub(super) fn next(&mut self, row: &mut Row) -> bool {
        let Some((value, when)) = self.samples.pop_front() else { return false };
        row.values[0] = value;
        let Some(when) = when else { return true };
        row.label.clear();
        row.time = match when {
            When::Month(month) => TimeAxis::time_of(month.into()),
            When::Date(time) | When::Number(time) => time,
        };
        let _ = match when {
            When::Month(month) => write!(row.label, "{:04}-{:02}", month.year(), month.month()),
            When::Date(time) => write!(row.label, "{}", TimeAxis::date(time).unwrap_or_default()),
            When::Number(time) => write!(row.label, "{time}"),
        };
        true
    }
}
