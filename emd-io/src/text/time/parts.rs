//! Dates that are spread over columns: year, month, day and so on.

use std::{borrow::Cow, cmp::Ordering, fmt::Write};

use jiff::civil::Date;

use crate::{
    message::{Message, setting},
    names::split_unit,
    text::{
        cells::date,
        columns::{Column, Kind},
        layout::grid::Record,
    },
    units::{self, among},
};

const YEAR: usize = 0;
const MONTH: usize = 1;
const DAY: usize = 2;
const HOUR: usize = 3;
const MINUTE: usize = 4;
const SECOND: usize = 5;
const DAY_OF_YEAR: usize = 6;
const QUARTER: usize = 7;
const FRACTION: usize = 8;

/// The names of each part, and its least and greatest value.
const PARTS: [(&str, f64, f64); 9] = [
    ("year yr yyyy yy jahr année annee año ano anno 年 年份 년 연도", 0.0, 2500.0),
    ("month mon mo mm mn mth monat mois mes mese 月 月份 월", 1.0, 12.0),
    ("day dd dy da tag jour dia día giorno 日 일", 1.0, 31.0),
    ("hour hours hr hrs hh stunde heure hora 时 小时 時 시", 0.0, 24.0),
    ("minute minutes min mm mn mi 分 分钟 분", 0.0, 59.0),
    ("second seconds sec secs ss 秒 초", 0.0, 61.0),
    ("doy dayofyear day_of_year yday jday day", 1.0, 366.0),
    ("quarter qtr quartal trimestre", 1.0, 4.0),
    ("ms msec millis millisecond milliseconds us µs μs usec micros microsecond microseconds", 0.0, 1e6),
];
/// The letter of each part from the year to the second. One counts only after the part before it.
const LETTERS: [&str; 6] = ["y", "m", "d", "h", "m", "s"];
/// Parts that never make the time, but are no signals either.
const SPARE_PARTS: [(&str, f64, f64); 4] = [
    ("year yr yyyy", 1500.0, 2200.0),
    ("week wk weekofyear kw", 0.0, 53.0),
    ("weekday dayofweek day_of_week dow", 0.0, 7.0),
    ("nanosec nsec nsecs", 0.0, 1e9),
];

/// The column of each part, where there is one, and the digits of the fraction of a second.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts([Option<usize>; 9], usize);

impl Parts {
    /// Finds parts by their names, or else by how they count.
    pub(crate) fn find(columns: &[Column], first_row: &[String]) -> Self {
        // Single letters name signals too, so they must prove themselves.
        let lettered = Self::named(columns, first_row, true);
        let mut parts = if lettered.advances(columns) { lettered } else { Self::named(columns, first_row, false) };
        parts.add_unnamed_date(columns);
        if parts.columns().count() == 0 {
            parts = Self::unnamed_clock(columns).unwrap_or(parts);
        }
        parts
    }

    fn named(columns: &[Column], first_row: &[String], letters: bool) -> Self {
        let mut parts = Self::default();
        for (j, column) in columns.iter().enumerate() {
            let name = split_unit(&column.name).0.to_lowercase();
            let name = name.strip_suffix("_2").unwrap_or(&name);
            let month_names =
                column.kind == Kind::Text && first_row.get(j).is_some_and(|cell| date::month(cell).is_some());
            let quarter_names =
                column.kind == Kind::Text && first_row.get(j).is_some_and(|cell| quarter(cell).is_some());
            let part = (0..PARTS.len()).find(|&part| {
                // `min` and `mm` are more often a minimum and millimetres.
                let expected = match part {
                    MONTH => parts.0[YEAR].is_some() || name.len() > 2,
                    MINUTE | SECOND => parts.0[part - 1].is_some(),
                    FRACTION => parts.0[SECOND].is_some(),
                    _ => true,
                };
                let follows = part == YEAR || part == HOUR || j > 0 && parts.0[part - 1] == Some(j - 1);
                let lettered = letters && LETTERS.get(part) == Some(&name) && follows;
                let fits = holds(column, part) || part == MONTH && month_names || part == QUARTER && quarter_names;
                parts.0[part].is_none() && (among(name, PARTS[part].0) && expected || lettered) && fits
            });
            if let Some(part) = part {
                parts.0[part] = Some(j);
                if part == FRACTION {
                    parts.1 = if units::time(name).is_some_and(|(unit, _)| unit == "ms") { 3 } else { 6 };
                }
            }
        }
        parts
    }

    /// Without names, parts must follow a year, in order, and each must start again when the one before it moves on.
    fn add_unnamed_date(&mut self, columns: &[Column]) {
        let parts = self;
        let is_year = |column: &Column| {
            column.name.is_empty()
                && holds(column, YEAR)
                && column.values.iter().all(|year| (1500.0..2200.0).contains(year))
        };
        if let Some(year) = columns.iter().take(3).position(is_year) {
            parts.0[YEAR] = Some(year);
            let mut keys = columns[year].values.clone();
            for (part, column) in (MONTH..=SECOND).zip(&columns[year + 1..]) {
                let repeats = keys.windows(2).any(|pair| pair[0] == pair[1]);
                let ordinal = part == MONTH && !holds(column, MONTH);
                let part = if ordinal { DAY_OF_YEAR } else { part };
                keys.iter_mut().zip(&column.values).for_each(|(key, value)| *key = *key * 400.0 + value);
                if !repeats || !holds(column, part) || !(keys.is_sorted() || keys.iter().rev().is_sorted()) {
                    break;
                }
                parts.0[part] = Some(year + part.min(if ordinal { 1 } else { part }));
                if ordinal {
                    break;
                }
            }
            if parts.columns().count() == 1 {
                parts.0[YEAR] = None;
            }
        }
    }

    /// Hours, minutes and seconds without names, and perhaps thousandths or millionths. They must count steadily.
    fn unnamed_clock(columns: &[Column]) -> Option<Self> {
        let is = |j: usize, part| columns.get(j).is_some_and(|column| column.name.is_empty() && holds(column, part));
        let start = (0..2).find(|&j| is(j, HOUR) && is(j + 1, MINUTE) && is(j + 2, SECOND))?;
        let carries = |j: usize| columns[j].values.windows(2).any(|pair| pair[1] < pair[0]);
        [0, 3, 6].into_iter().find_map(|digits| {
            let mut parts = Self([None; 9], digits);
            parts.0[HOUR..=SECOND].copy_from_slice(&[start, start + 1, start + 2].map(Some));
            let last = start + 2 + usize::from(digits > 0);
            if digits > 0 {
                let fits =
                    is(last, FRACTION) && columns[last].values.iter().all(|&value| value <= 10f64.powi(digits as i32));
                parts.0[FRACTION] = Some(fits.then_some(last)?);
            }
            // Three constants before a time can only be told from a clock by their number of rows.
            let shown = (start + 1..=last).any(carries) || digits > 0 && columns[last].values.len() >= 8;
            (shown && columns.len() > last + 1 && parts.ticks_steadily(columns)).then_some(parts)
        })
    }

    /// Whether a date or a clock is made, and mostly moves one way from row to row.
    fn advances(&self, columns: &[Column]) -> bool {
        let parts: Vec<&Column> =
            self.columns().map(|j| &columns[j]).filter(|column| column.kind == Kind::Numbers).collect();
        let key = |row: usize| parts.iter().map(move |column| column.values[row]);
        let rows = parts.first().map_or(0, |column| column.values.len());
        let count = |order| (1..rows).filter(|&row| key(row).partial_cmp(key(row - 1)) == Some(order)).count();
        (self.is_date() || self.is_clock())
            && 10 * count(Ordering::Greater).max(count(Ordering::Less)) >= 9 * rows.saturating_sub(1)
    }

    /// Whether the time of day moves on by like steps in nearly all rows.
    fn ticks_steadily(&self, columns: &[Column]) -> bool {
        let lengths = [(HOUR, 3600.0), (MINUTE, 60.0), (SECOND, 1.0), (FRACTION, 10f64.powi(-(self.1 as i32)))];
        let parts: Vec<_> =
            lengths.into_iter().filter_map(|(part, length)| Some((&columns[self.0[part]?].values, length))).collect();
        let step =
            |row: usize| parts.iter().map(|(values, length)| (values[row] - values[row - 1]) * length).sum::<f64>();
        let mut steps: Vec<f64> = (1..parts[0].0.len()).map(|row| step(row).rem_euclid(units::DAY)).collect();
        steps.sort_by(f64::total_cmp);
        let usual = steps.get(steps.len() / 2).copied().unwrap_or(0.0);
        usual > 0.0
            && 10 * steps.iter().filter(|&&step| (0.5..2.0).contains(&(step / usual))).count() >= 9 * steps.len()
    }

    /// Whether the parts make a time of day, without any date.
    pub(crate) fn is_clock(&self) -> bool {
        self.0[MINUTE].is_some()
            && self.0[HOUR].is_some()
            && self.columns().count()
                == [HOUR, MINUTE, SECOND, FRACTION].iter().filter(|&&part| self.0[part].is_some()).count()
    }

    /// Whether the parts make a date, or a time of day that runs in order.
    pub(crate) fn is_complete(&self, columns: &[Column]) -> bool {
        self.is_date() || self.is_clock() && (self.advances(columns) || self.ticks_steadily(columns))
    }

    /// What unnamed parts of a clock were taken for.
    pub(crate) fn guess(&self, columns: &[Column]) -> Option<Message> {
        let first = self.0[HOUR].filter(|&j| self.is_clock() && columns[j].name.is_empty())?;
        let rest = match self.1 {
            0 => " and seconds",
            3 => ", seconds and milliseconds",
            _ => ", seconds and microseconds",
        };
        Some(say!(
            "columns ",
            first + 1,
            " to ",
            first + self.columns().count(),
            " are taken for hours, minutes{rest}; ",
            setting("time", "none"),
            " makes them signals"
        ))
    }

    /// The seconds to which the fraction is rounded, if it is written like `9.9415e+05`.
    pub(crate) fn rounding(&self, rows: &[&Record]) -> f64 {
        let last_digit = |row: &&Record| {
            let (digits, exponent) = row.cell(self.0[FRACTION]?).split_once(['e', 'E'])?;
            exponent.parse::<i32>().ok()?.checked_sub(digits.len() as i32 - 2 + self.1 as i32)
        };
        rows.iter().filter_map(last_digit).min().map_or(0.0, |power| 10f64.powi(power))
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        self.0.into_iter().flatten()
    }

    /// The columns of the year, the month and the day.
    pub(crate) fn date_columns(&self) -> impl Iterator<Item = usize> {
        self.0[YEAR..=DAY].iter().copied().flatten()
    }

    /// Whether the parts make a date.
    pub(crate) fn is_date(&self) -> bool {
        self.0[YEAR].is_some() && self.0[MONTH].or(self.0[DAY_OF_YEAR]).or(self.0[QUARTER]).is_some()
    }

    /// Whether the parts include the hour.
    pub(crate) fn has_clock(&self) -> bool {
        self.0[HOUR].is_some()
    }

    /// Appends the date or the time of a row in ISO form, or else the cells as they are.
    pub(crate) fn compose(&self, cells: &[Cow<str>], label: &mut String) {
        if self.write_iso(cells, label).is_none() {
            let written: Vec<&str> = self.columns().filter_map(|j| Some(&**cells.get(j)?)).collect();
            *label = written.join(" / ").trim_matches([' ', '/']).to_owned();
        }
    }

    fn write_iso(&self, cells: &[Cow<str>], label: &mut String) -> Option<()> {
        let mut values = [None; 9];
        for (value, column) in values.iter_mut().zip(self.0) {
            if let Some(column) = column {
                let cell = cells.get(column)?;
                let named = || date::month(cell).or_else(|| quarter(cell)).map(f64::from);
                *value = Some(cell.replace(',', ".").parse::<f64>().ok().or_else(named)?);
            }
        }
        if self.is_clock() {
            return self.write_clock(&values, label);
        }
        let year = match values[YEAR]? as i16 {
            short @ 0..=40 => 2000 + short,
            short @ 41..=99 => 1900 + short,
            year => year,
        };
        match (values[MONTH], values[DAY], values[DAY_OF_YEAR]) {
            (Some(month), Some(day), _) => write!(label, "{year:04}-{month:02}-{day:02}"),
            (_, day, ordinal) if day.or(ordinal).is_some() => {
                let date = Date::new(year, 1, 1).ok()?.with().day_of_year(ordinal.or(day)? as i16);
                write!(label, "{}", date.build().ok()?)
            }
            (Some(month), ..) => return write!(label, "{year:04}-{month:02}").ok(),
            (None, ..) => return write!(label, "{year:04}-Q{}", values[QUARTER]?).ok(),
        }
        .ok()?;
        values[HOUR].map_or(Some(()), |_| self.write_clock(&values, label))
    }

    fn write_clock(&self, values: &[Option<f64>; 9], label: &mut String) -> Option<()> {
        let space = if label.is_empty() { "" } else { " " };
        write!(label, "{space}{:02}:{:02}", values[HOUR]?, values[MINUTE].unwrap_or(0.0)).ok()?;
        // Alone, `12:30` could be minutes and seconds.
        if let Some(second) = values[SECOND].or(self.is_clock().then_some(0.0)) {
            write!(label, ":{}{second}", if second < 10.0 { "0" } else { "" }).ok()?;
        }
        if let Some(fraction) = values[FRACTION] {
            // Rounding can make a whole second of the fraction.
            let second = 10f64.powi(self.1 as i32);
            (fraction.fract() == 0.0 && (0.0..=second).contains(&fraction)).then_some(())?;
            write!(label, ".{:01$}", fraction.min(second - 1.0), self.1).ok()?;
        }
        Some(())
    }
}

/// Whether a column is a part of a date, such as the week, that is not used for the time.
pub(crate) fn is_spare(column: &Column) -> bool {
    let name = column.name.to_lowercase();
    SPARE_PARTS.iter().any(|&(names, least, greatest)| {
        let sound = |value: &f64| (least..=greatest).contains(value) && value.fract() == 0.0;
        among(&name, names) && column.kind == Kind::Numbers && column.values.iter().all(sound)
    })
}

/// The quarter in a cell like `Q3`.
fn quarter(cell: &str) -> Option<u32> {
    cell.strip_prefix(['Q', 'q'])?.parse().ok()
}

fn holds(column: &Column, part: usize) -> bool {
    let (_, least, greatest) = PARTS[part];
    let sound = |value: &f64| (least..=greatest).contains(value) && (part == SECOND || value.fract() == 0.0);
    // A part of a date may stand only in the first row of its group.
    let written = column.values.iter().enumerate().filter(|(row, value)| part > DAY || *row == 0 || !value.is_nan());
    column.kind == Kind::Numbers && written.map(|(_, value)| value).all(sound)
}
