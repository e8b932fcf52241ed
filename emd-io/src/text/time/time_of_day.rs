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
    /// Whether each cell is a span such as `18:00-19:00`, whose end is no offset of a zone.
    has_spans: bool,
}

impl TimeOfDay {
    /// The first column of clock times other than that of the `date`.
    pub(crate) fn find(columns: &[Column], rows: &[&Record], date: Option<usize>) -> Option<Self> {
        let clock = |(j, column): (usize, &Column)| {
            let has_spans = column.kind != Kind::Numbers && has_spans(rows, j);
            let cells = || rows.iter().map(move |row| start_of(row.cell(j), has_spans));
            let name = words(&column.name).concat();
            let timed = among(&name, "time zeit uhrzeit hora ora heure hhmm hhmmss");
            let digits = match column.kind {
                _ if has_spans => cells().all(|cell| cell.len() <= 2).then_some(2),
                Kind::Stamps if cells().filter_map(Stamp::parse).all(|stamp| stamp.date.is_none()) => None,
                // `18.00.00` is spelt like a date.
                Kind::Stamps if timed && cells().all(|cell| cell.len() <= 8 && cell.contains('.')) => None,
                Kind::Numbers if among(&name, "hour hr hh stunde hourending hora heure 时 小时 時 시") => Some(2),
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
            digits.map_or_else(|| says_clock || repeats(), sound).then_some(Self { column: j, digits, has_spans })
        };
        columns.iter().enumerate().filter(|&(j, _)| Some(j) != date).find_map(clock)
    }

    /// Appends a row's time of day to its date.
    pub(crate) fn append(self, cells: &[Cow<str>], label: &mut String) {
        let Some(cell) = cells.get(self.column).filter(|cell| !cell.is_empty()) else { return };
        let cell = start_of(cell, self.has_spans);
        if !label.is_empty() {
            label.push(' ');
        }
        match self.digits.and_then(|digits| spelt_out(cell, digits)) {
            Some([hour, minute, second]) => _ = write!(label, "{hour:02}:{minute:02}:{second:02}"),
            None => label.push_str(cell),
        }
    }
}

/// The two ends of a span of hours or of clock times.
fn span(cell: &str) -> Option<[&str; 2]> {
    let (start, end) = cell.split_once(['-', '–', '~', '～'])?;
    let is_clock = |end: &&str| {
        end.parse::<u8>().is_ok() || end.contains(':') && Stamp::parse(end).is_some_and(|stamp| stamp.date.is_none())
    };
    Some([start.trim(), end.trim()]).filter(|ends| ends.iter().all(is_clock))
}

/// Whether most cells of a column start where the one above them ends.
fn has_spans(rows: &[&Record], column: usize) -> bool {
    let spans = || rows.iter().map_while(|row| span(row.cell(column)));
    2 * spans().zip(spans().skip(1)).filter(|([_, end], [start, _])| end == start).count() > rows.len()
}

fn start_of(cell: &str, has_spans: bool) -> &str {
    has_spans.then(|| span(cell)).flatten().map_or(cell, |[start, _]| start)
}

/// The hour, the minute and the second in a number of so many digits, which may lack its leading zeros.
fn spelt_out(cell: &str, digits: usize) -> Option<[u32; 3]> {
    let full = cell.parse::<u32>().ok()?.checked_mul(10u32.pow(6 - digits as u32))?;
    let clock = [full / 10_000, full / 100 % 100, full % 100];
    (full <= 240_000 && clock[1] < 60 && clock[2] < 60).then_some(clock)
}
