//! The cells of a sheet, and their spelling as a table in text.

use std::collections::HashMap;

use calamine::Data;
use csv::{QuoteStyle, WriterBuilder};
use jiff::{SignedDuration, ToSpan, civil::DateTime};

use crate::{
    error::Result,
    limits,
    options::Decimal,
    text::{Evidence, is_number},
    units::DAY,
};

/// The day from which spreadsheets count back to dates before 1900, and that of workbooks which count from 1904.
const DAY_ZERO: DateTime = jiff::civil::datetime(1899, 12, 30, 0, 0, 0, 0);
const DAY_ZERO_1904: DateTime = jiff::civil::datetime(1904, 1, 1, 0, 0, 0, 0);
/// No more empty columns or rows in succession than this are spelt out, so that a stray cell far out costs little.
const MAX_EMPTY: usize = 64;

#[derive(Clone)]
enum Cell {
    Number(f64),
    /// With the days since the workbook's day zero, which are all that a time of day has.
    Date(DateTime, f64),
    /// In seconds.
    Duration(f64),
    Text(Box<str>),
}

/// What the dates of a column need of their spelling, so that all are written alike.
#[derive(Clone, Copy, Default)]
struct Spelling {
    clock: bool,
    fraction: bool,
    /// Whether some have no day, so that all are times since the start.
    elapsed: bool,
    /// Whether some lie before day zero, which is then a day like any other.
    early: bool,
}

/// The cells that hold something, each with its row and its column.
#[derive(Default)]
pub(super) struct Sheet {
    cells: Vec<(u32, u32, Cell)>,
    rows: usize,
    columns: usize,
    /// The bytes of text in the cells. A workbook stores a repeated text only once.
    text: u64,
    /// The formulas that have no stored result.
    pub(super) unsolved: usize,
}

impl Cell {
    fn of(value: Data) -> Option<Self> {
        let text = |text: &str| Self::Text(text.replace(char::is_control, " ").into());
        Some(match value {
            Data::Empty => return None,
            Data::String(own) if own.trim().is_empty() => return None,
            Data::Int(number) => Self::Number(number as f64),
            Data::Float(number) => Self::Number(number),
            // Less than a day before zero is a negative time, and more is a date.
            Data::DateTime(own) if !own.is_duration() && own.as_f64() <= -1.0 => {
                // For any earlier date, calamine gives the start of the workbook's count.
                let zero = if own.to_ymd_hms_milli().0 == 1904 { DAY_ZERO_1904 } else { DAY_ZERO };
                let date = zero.checked_add(SignedDuration::from_millis((own.as_f64() * DAY * 1e3).round() as i64));
                date.map_or(Self::Number(own.as_f64()), |date| Self::Date(date, f64::INFINITY))
            }
            Data::DateTime(own) if own.is_duration() || own.as_f64() < 0.0 => Self::Duration(own.as_f64() * DAY),
            // A format cannot make a date of a number past the year 9999.
            Data::DateTime(own) if !(0.0..2_900_000.0).contains(&own.as_f64()) => Self::Number(own.as_f64()),
            Data::DateTime(own) => {
                let (year, month, day, hour, minute, second, milli) = own.to_ymd_hms_milli();
                let first = jiff::civil::Date::new(year as i16, month as i8, 1).map(DateTime::from);
                let since = (i64::from(day) - 1).days().hours(hour).minutes(minute).seconds(second).milliseconds(milli);
                let date = first.and_then(|first| first.checked_add(since));
                date.map_or(Self::Number(own.as_f64()), |date| Self::Date(date, own.as_f64()))
            }
            Data::DateTimeIso(own) => own.parse().map_or_else(|_| text(&own), |date| Self::Date(date, f64::INFINITY)),
            Data::DurationIso(own) => {
                own.parse::<SignedDuration>().map_or_else(|_| text(&own), |span| Self::Duration(span.as_secs_f64()))
            }
            Data::String(own) => text(&own),
            other => text(&other.to_string()),
        })
    }

    fn is_number(&self) -> bool {
        match self {
            Self::Text(text) => is_number(text),
            other => matches!(other, Self::Number(_)),
        }
    }

    fn spell(&self, Spelling { clock, fraction, elapsed, early }: Spelling, decimal: Option<Decimal>) -> String {
        match *self {
            Self::Text(ref text) => text.to_string(),
            Self::Number(number) => {
                let plain = number == 0.0 || (1e-9..1e21).contains(&number.abs());
                let text = if plain { number.to_string() } else { format!("{number:e}") };
                if decimal == Some(Decimal::Comma) { text.replace('.', ",") } else { text }
            }
            Self::Date(_, days) if elapsed && !early && days < 1e3 => duration(days * DAY, fraction),
            Self::Date(date, _) if fraction => format!("{} {:.3}", date.date(), date.time()),
            Self::Date(date, _) if clock => format!("{} {:.0}", date.date(), date.time()),
            Self::Date(date, _) => date.date().to_string(),
            Self::Duration(seconds) => duration(seconds, fraction),
        }
    }
}

/// `H:MM:SS`, perhaps to the millisecond, which is as fine as a spreadsheet shows times.
fn duration(seconds: f64, fraction: bool) -> String {
    let (sign, milli) = (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1e3).round() as u64);
    let whole = format!("{sign}{:02}:{:02}:{:02}", milli / 3_600_000, milli / 60_000 % 60, milli / 1000 % 60);
    if fraction { format!("{whole}.{:03}", milli % 1000) } else { whole }
}

/// Refuses a text that no field may hold, before it is copied. Excel itself allows 32,767 characters.
pub(super) fn check_length(text: &str) -> Result<()> {
    ensure!(
        text.len() <= 2 * limits::FIELD,
        TooLarge,
        "a cell has {} bytes of text, past the limit of {}",
        text.len(),
        limits::FIELD
    );
    Ok(())
}

impl Sheet {
    pub(super) fn add(&mut self, row: usize, column: usize, value: Data) -> Result<()> {
        let Some(cell) = Cell::of(value) else { return Ok(()) };
        (self.rows, self.columns) = (self.rows.max(row + 1), self.columns.max(column + 1));
        ensure!(
            self.rows.saturating_mul(self.columns) <= limits::SHEET_CELLS,
            TooLarge,
            "a sheet reaches to row {} and column {}, past the limit of {} cells: delete what lies outside the table",
            self.rows,
            self.columns,
            limits::SHEET_CELLS
        );
        if let Cell::Text(text) = &cell {
            self.text += text.len() as u64;
            limits::check_unpacked(4 * self.text)?;
        }
        self.cells.push((row as u32, column as u32, cell));
        Ok(())
    }

    /// Repeats the number or date of each merged cell in the rows that it covers. They are given as the row and column of
    /// their first cell, and their last row. A merged text is a heading, and stays one.
    pub(super) fn fill_down(&mut self, merged: impl Iterator<Item = ((u32, u32), u32)>) -> Result<()> {
        let last_rows: HashMap<(u32, u32), u32> = merged.filter(|(first, last)| *last > first.0).collect();
        for number in (0..self.cells.len()).take_while(|_| !last_rows.is_empty()) {
            let (row, column, cell) = self.cells[number].clone();
            let Some(&last) = last_rows.get(&(row, column)).filter(|_| !matches!(cell, Cell::Text(_))) else {
                continue;
            };
            let covered = row + 1..last.saturating_add(1).min(self.rows as u32);
            limits::check_memory(6.0 * (self.cells.len() + covered.len()) as f64)?;
            self.cells.extend(covered.map(|row| (row, column, cell.clone())));
        }
        Ok(())
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    fn numbers(&self) -> impl Iterator<Item = &(u32, u32, Cell)> {
        self.cells.iter().take(100_000).filter(|(.., cell)| cell.is_number())
    }

    /// The most numbers that one column holds, and the most that one row holds.
    fn most_numbers(&self) -> [usize; 2] {
        let (mut down, mut along) = (HashMap::new(), HashMap::new());
        for &(row, column, _) in self.numbers() {
            *down.entry(column).or_insert(0) += 1;
            *along.entry(row).or_insert(0) += 1;
        }
        [down, along].map(|counts: HashMap<u32, usize>| counts.into_values().max().unwrap_or(0))
    }

    pub(super) fn longest_series(&self) -> usize {
        self.most_numbers().into_iter().max().unwrap_or(0)
    }

    /// Whether numbers run down a column or along a row, as no more than a few on a cover do.
    pub(super) fn has_series(&self) -> bool {
        let [down, along] = self.most_numbers();
        // A list of settings has a word for each number.
        down >= 16 || along >= 8 || down >= 3 && 2 * self.numbers().count() > self.cells.len()
    }

    /// The decimal mark of the numbers that were typed as text, unless they leave it open.
    pub(super) fn decimal(&self) -> Option<Decimal> {
        let mut seen = Evidence::default();
        for (.., cell) in &self.cells {
            if let Cell::Text(text) = cell {
                seen.add(text);
            }
        }
        seen.certain().or((seen.doubtful() != Some(Decimal::Comma)).then_some(Decimal::Point))
    }

    fn spellings(&self) -> Vec<Spelling> {
        let mut all = vec![Spelling::default(); self.columns];
        for (_, column, cell) in &self.cells {
            let own = &mut all[*column as usize];
            match *cell {
                Cell::Date(date, days) => {
                    own.clock |= date.time() != jiff::civil::Time::MIN;
                    own.fraction |= date.subsec_nanosecond() != 0;
                    own.elapsed |= days < 1.0;
                    own.early |= days.is_infinite() && date < DAY_ZERO_1904;
                }
                Cell::Duration(seconds) => own.fraction |= (seconds * 1e3).round() % 1e3 != 0.0,
                _ => {}
            }
        }
        all
    }

    /// A line for each row and a field for each column from A1 on, so that places in messages are the sheet's.
    pub(super) fn to_text(&self, decimal: Option<Decimal>) -> Result<Vec<u8>> {
        let spellings = self.spellings();
        let mut order: Vec<&(u32, u32, Cell)> = self.cells.iter().collect();
        order.sort_by_key(|(row, ..)| *row);
        let mut cells = order.into_iter().peekable();
        // In quotes, a name such as `#` starts no comment.
        let mut writer = WriterBuilder::new()
            .delimiter(b'\t')
            .quote_style(QuoteStyle::Always)
            .flexible(true)
            .from_writer(Vec::new());
        let mut places = vec![0; self.columns];
        self.cells.iter().for_each(|cell| places[cell.1 as usize] = 1);
        let (mut width, mut empty) = (0, 0);
        for place in &mut places {
            empty = if *place == 0 { empty + 1 } else { 0 };
            (*place, width) = (width, width + usize::from(empty <= MAX_EMPTY));
        }
        let mut fields = vec![String::new(); width];
        let mut last_filled = 0;
        for row in 0..self.rows {
            if row == last_filled + 1 {
                fields.iter_mut().for_each(String::clear);
            }
            while let Some((_, column, cell)) = cells.next_if(|cell| cell.0 as usize == row) {
                fields[places[*column as usize]] = cell.spell(spellings[*column as usize], decimal);
                last_filled = row;
            }
            // Two empty fields make an empty row too, where none would make a blank line.
            let spelt = if row > last_filled + MAX_EMPTY { width.min(2) } else { width };
            writer.write_record(&fields[..spelt]).map_err(std::io::Error::from)?;
        }
        Ok(writer.into_inner().map_err(|failure| failure.into_error())?)
    }
}
