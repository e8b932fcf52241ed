//! Years or dates that head the columns, as in the tables of statistical offices.

use std::{borrow::Cow, ops::Range};

use crate::{
    message::{Message, setting},
    text::{
        cells::stamp::Stamp,
        decode::{fields::Delimiter, lines::Line},
    },
    wording::quoted,
};

/// Fewer times than this could be in a row by chance. Narrower lines above them are titles.
const MIN_TIMES: usize = 8;
/// The times begin after at most so many columns of labels.
const MAX_LABELS: usize = 16;

/// The line of a table's heading, and the times in it.
pub(crate) struct Timeline {
    /// Its place among the sampled lines.
    pub(crate) index: usize,
    pub(crate) columns: Range<usize>,
    pub(crate) has_years: bool,
}

impl Timeline {
    pub(crate) fn find(sample: &[Line], delimiter: Delimiter) -> Option<Self> {
        let (index, cells) =
            sample.iter().enumerate().filter(|(_, line)| line.is_content()).find_map(|(index, line)| {
                let cells: Vec<Cow<str>> = delimiter.split(&line.text).take(MAX_LABELS + MIN_TIMES).collect();
                (cells.iter().filter(|cell| !cell.is_empty()).count() >= MIN_TIMES).then_some((index, cells))
            })?;
        let start = cells.iter().position(|cell| year(cell).is_some() || is_date(cell))?;
        let first = cells.get(start..start + MIN_TIMES)?;
        let years: Option<Vec<i32>> = first.iter().map(|cell| year(cell)).collect();
        let advances = match &years {
            Some(years) => [1, 5, 10, -1].iter().any(|&step| years.windows(2).all(|pair| pair[1] - pair[0] == step)),
            None => first.iter().all(|cell| is_date(cell)) && first.windows(2).all(|pair| pair[0] != pair[1]),
        };
        let has_years = years.is_some();
        let is_time = |cell: &Cow<str>| if has_years { year(cell).is_some() } else { is_date(cell) };
        let count = || delimiter.split(&sample[index].text).skip(start).take_while(is_time).count();
        let has_labels = start > 0 && cells[..start].iter().all(|cell| cell.parse::<f64>().is_err());
        (advances && has_labels).then(|| Self { index, columns: start..start + count(), has_years })
    }

    /// The question to the user, since the rows can be times too, such as the days of each year.
    pub(crate) fn doubt(&self, sample: &[Line], delimiter: Delimiter) -> Message {
        let line = &sample[self.index];
        let [first, last] = [self.columns.start, self.columns.end - 1]
            .map(|column| quoted(&delimiter.split(&line.text).nth(column).unwrap_or_default()));
        say!(
            "line ",
            line.number,
            " has times from {first} to {last}; if the signals run along the rows, give ",
            setting("shape", "rows")
        )
    }
}

/// The year in a heading like `1997`, `Y1997`, `1997年` or `1997 [YR1997]`.
pub(crate) fn year(cell: &str) -> Option<i32> {
    let cell = cell.split_once(" [").map_or(cell, |(year, _)| year);
    let digits = cell.trim_start_matches(['X', 'Y']).trim_end_matches(['年', '년']);
    digits.parse().ok().filter(|year| (1500..2200).contains(year))
}

fn is_date(cell: &str) -> bool {
    cell.parse::<f64>().is_err() && Stamp::parse(cell).is_some_and(|stamp| stamp.date.is_some())
}
