//! A table with a row for each year and a column for each month, which is one monthly signal.

use crate::{
    error::Result,
    message::{Message, setting},
    options::{ReadOptions, Shape},
    text::{
        cells::{date, month_names},
        columns::{Column, Kind},
    },
    units,
    wording::quoted,
};

/// The name of the signal.
pub(crate) const NAME: &str = "monthly";

/// Where the months lie.
#[derive(Clone, Debug)]
pub(crate) struct Months {
    pub(crate) year: usize,
    /// The columns of the twelve months, in the order of time.
    pub(crate) columns: Vec<usize>,
    /// The first of them, from 0 for January. A water year starts in October.
    pub(crate) start: usize,
    pub(crate) newest_first: bool,
}

/// The column of years, each of which has one row.
fn years(columns: &[Column]) -> Option<usize> {
    let is_years = |Column { kind, values, .. }: &Column| {
        let once = values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b);
        *kind == Kind::Numbers
            && once
            && values.iter().all(|year| year.fract() == 0.0 && (1000.0..2500.0).contains(year))
    };
    let named = || {
        columns
            .iter()
            .position(|column| units::time(&column.name).is_some_and(|(unit, _)| unit == "yr") && is_years(column))
    };
    named().or_else(|| columns.iter().take(4).position(is_years))
}

/// The columns after `year` that are named for the months, and the first month.
fn by_names(columns: &[Column], year: usize) -> Option<(Vec<usize>, usize)> {
    let named: Vec<(usize, u16)> =
        (year + 1..columns.len().min(year + 64)).map(|j| (j, month_names::meanings(&columns[j].name))).collect();
    let means = |months: u16, start: usize, k: usize| months >> ((start + k) % 12) & 1 == 1;
    // Means of seasons, or flags, may stand between the months.
    let apart = |start| {
        let mut rest = named.iter();
        (0..12).map(|k| rest.find(|&&(_, months)| means(months, start, k)).map(|&(j, _)| j)).collect::<Option<Vec<_>>>()
    };
    // Side by side, a few may have spellings that are not known.
    let together = |start| {
        let known = |run: &&[(usize, u16)]| (0..12).filter(|&k| means(run[k].1, start, k)).count();
        let best = named.windows(12).rev().max_by_key(known).filter(|run| known(run) >= 8)?;
        Some(best.iter().map(|&(j, _)| j).collect())
    };
    // A pivot table may have them in the order of the alphabet.
    let shuffled = || {
        (1..=12)
            .map(|month| columns.iter().position(|column| date::month(&column.name) == Some(month)))
            .collect::<Option<_>>()
    };
    (0..12)
        .find_map(|start| Some((apart(start)?, start)))
        .or_else(|| Some((shuffled()?, 0)))
        .or_else(|| (0..12).find_map(|start| Some((together(start)?, start))))
}

/// Whether a table without names has successive years, twelve numbers for each, and perhaps their mean or sum.
fn by_form(columns: &[Column], year: usize, after: &[usize]) -> bool {
    let years = &columns[year].values;
    let successive = years.windows(2).filter(|pair| (pair[1] - pair[0]).abs() == 1.0).count();
    let sums_up = |&row: &usize| {
        let value = |k: usize| columns[after[k]].values.get(row).copied().unwrap_or(f64::NAN);
        let (sum, size) = (0..12).map(value).fold((0.0, 0.0), |(sum, size), value| (sum + value, size + value.abs()));
        (12..after.len()).any(|k| [value(k), 12.0 * value(k)].iter().any(|total| (total - sum).abs() <= 0.02 * size))
    };
    let summed = (13..=18).contains(&after.len()) && 3 * (0..years.len()).filter(sums_up).count() > 2 * years.len();
    successive > 0
        && 3 * (successive + 1) >= 2 * years.len()
        && years.iter().all(|year| (1500.0..2200.0).contains(year))
        && (after.len() == 12 || summed)
}

impl Months {
    /// The months of a table, if it has them. Otherwise a remark, if it may have them.
    pub(crate) fn find(columns: &[Column], options: &ReadOptions) -> Result<Self, Option<Message>> {
        let Some(year) = years(columns) else {
            let unused = say!(
                "each month is a column, but no column gives each row a year of its own, so each month is read as a signal"
            );
            // Numbers that go on past 12 count hours or sensors.
            let goes_on = columns.iter().any(|column| column.name == "13");
            return Err(by_names(columns, 0).filter(|(_, start)| *start == 0 && !goes_on).map(|_| unused));
        };
        let after: Vec<usize> = (year + 1..columns.len()).filter(|&j| columns[j].kind == Kind::Numbers).collect();
        let unnamed = columns.iter().all(|column| column.name.is_empty());
        let assumed =
            after.len() >= 12 && (options.shape == Shape::Wrapped || unnamed && by_form(columns, year, &after));
        let Some((months, start)) = by_names(columns, year).or_else(|| assumed.then(|| (after[..12].to_vec(), 0)))
        else {
            let doubt = |first: &Column| {
                say!(
                    "the columns from ",
                    quoted(&first.name),
                    " on are read as yearly signals; if the first twelve are months, give ",
                    setting("shape", "wrapped")
                )
            };
            return Err(
                (after.len() >= 12 && !unnamed && by_form(columns, year, &after)).then(|| doubt(&columns[after[0]]))
            );
        };
        let years = &columns[year].values;
        Ok(Self { year, columns: months, start, newest_first: years.first() > years.last() })
    }

    /// Whether the options leave the months one signal. Naming a column reads the table as columns.
    pub(crate) fn are_wanted(options: &ReadOptions) -> bool {
        let own = options.columns.iter().all(|key| key.trim().eq_ignore_ascii_case(NAME));
        options.shape == Shape::Wrapped || options.shape == Shape::Auto && own && options.time.is_none()
    }
}
