//! The time of day in a column of its own, beside a date.

use std::{borrow::Cow, fmt::Write};

use crate::{
    text::{
        cells::stamp::Stamp,
        columns::{Column, Kind},
        layout::grid::Record,
    },
    units::{among, words},
};

/// What the name of a column of clock times may hold.
const CLOCK_WORDS: &str = "tim tid tijd zeit uhr hor ora heure hour hh hms clock utc gmt local start czas saat aika";

/// A column of clock times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeOfDay {
    pub(crate) column: usize,
    /// For bare numbers, the digits of the full form: 2 for `18`, 4 for `1830` and 6 for `183000`.
    digits: Option<usize>,
}

impl TimeOfDay {
    /// The first column of clock times other than that of the `date`.
    pub(crate) fn find(columns: &[Column], rows: &[&Record], date: Option<usize>) -> Option<Self> {
        let clock = |(j, column): (usize, &Column)| {
            let cells = || rows.iter().map(move |row| row.cell(j));
            let name = words(&column.name).concat();
            let timed = among(&name, "time zeit uhrzeit hora ora heure hhmm hhmmss");
            let digits = match column.kind {
                Kind::Stamps if cells().filter_map(Stamp::parse).all(|stamp| stamp.date.is_none()) => None,
                // `18.00.00` is spelt like a date.
                Kind::Stamps if timed && cells().all(|cell| cell.len() <= 8 && cell.contains('.')) => None,
                Kind::Numbers if among(&name, "hour hr hh stunde hourending hora heure") => Some(2),
                Kind::Numbers if timed => Some(cells().map(str::len).max().filter(|most| [4, 6].contains(most))?),
                _ => return None,
            };
            // Numbers are a clock only if the dates need one.
            let repeats =
                || date.is_none_or(|date| rows.windows(2).any(|pair| pair[0].cell(date) == pair[1].cell(date)));
            let sound = |digits| repeats() && cells().all(|cell| spelt_out(cell, digits).is_some());
            // Beside dates that each stand once, a column such as `sleep` holds durations.
            let says_clock =
                !name.is_ascii() || name.is_empty() || CLOCK_WORDS.split(' ').any(|word| name.contains(word));
            digits.map_or_else(|| says_clock || repeats(), sound).then_some(Self { column: j, digits })
        };
        columns.iter().enumerate().filter(|&(j, _)| Some(j) != date).find_map(clock)
    }

    /// Appends a row's time of day to its date.
    pub(crate) fn append(self, cells: &[Cow<str>], label: &mut String) {
        let Some(cell) = cells.get(self.column).filter(|cell| !cell.is_empty()) else { return };
        if !label.is_empty() {
            label.push(' ');
        }
        match self.digits.and_then(|digits| spelt_out(cell, digits)) {
            Some([hour, minute, second]) => _ = write!(label, "{hour:02}:{minute:02}:{second:02}"),
            None => label.push_str(cell),
        }
    }
}

/// The hour, the minute and the second in a number of so many digits, which may lack its leading zeros.
fn spelt_out(cell: &str, digits: usize) -> Option<[u32; 3]> {
    let full = cell.parse::<u32>().ok()?.checked_mul(10u32.pow(6 - digits as u32))?;
    let clock = [full / 10_000, full / 100 % 100, full % 100];
    (full <= 240_000 && clock[1] < 60 && clock[2] < 60).then_some(clock)
}
