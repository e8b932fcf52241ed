//! Dates, as they are written.

use jiff::civil::{Date, ISOWeekDate, Weekday};

use super::cursor::{Cursor, Digits};
use crate::{options::DateOrder, units::among};

/// Month names and their short forms in English, German, French, Spanish, Portuguese, Italian and Dutch.
const MONTHS: [&str; 12] = [
    "jan january januar janv janvier ene enero gen gennaio januari jän janeiro",
    "feb february februar févr février fév febrero febbraio februari fev fevereiro",
    "mar march mär mrz märz mars marzo mrt maart março",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dicembre dezembro",
];
const FILLERS: &str = "t m st nd rd th of at de 年 月 日 mon tue wed thu fri sat sun monday tuesday \
                       wednesday thursday friday saturday sunday";

/// The month that a word names, from 1.
pub(crate) fn month(word: &str) -> Option<u32> {
    let word = word.to_lowercase();
    (1..).zip(MONTHS).find_map(|(number, names)| among(&word, names).then_some(number))
}

/// A date as written, before the order of its numbers is settled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Written {
    numbers: [Digits; 3],
    /// The order, where the spelling shows it.
    order: Option<DateOrder>,
    /// Whether a name has shown the month to be the second number.
    named: bool,
}

/// A year that a bare number is believed to be.
fn usual(year: u32) -> Option<i16> {
    (1500..2200).contains(&year).then_some(year as i16)
}

impl Written {
    fn known(year: Digits, month: u32, day: u32) -> Self {
        let [month, day] = [month, day].map(|value| Digits { value, count: 2 });
        Self { numbers: [year, month, day], order: Some(DateOrder::Ymd), named: false }
    }

    fn of(date: Date) -> Self {
        Self::known(Digits { value: date.year() as u32, count: 4 }, date.month() as u32, date.day() as u32)
    }

    fn ordinal(year: u32, day: u32) -> Option<Self> {
        let first = Date::new(usual(year)?, 1, 1).ok()?;
        first.with().day_of_year(day as i16).build().ok().map(Self::of)
    }

    fn weekly(year: u32, week: u32, day: u32) -> Option<Self> {
        let day = Weekday::from_monday_one_offset(day as i8).ok()?;
        ISOWeekDate::new(usual(year)?, week as i8, day).ok().map(|date| Self::of(date.date()))
    }

    pub(super) fn packed(Digits { value, count }: Digits) -> Option<Self> {
        let value = match count {
            6 => value * 100 + 1,
            8 => value,
            _ => return None,
        };
        let year = Digits { value: value / 10_000, count: 4 };
        let date = Self::known(year, value / 100 % 100, value % 100);
        let valid = (1500..2200).contains(&year.value) && date.civil(DateOrder::Ymd, None).is_some();
        valid.then_some(date)
    }

    /// Reads a date from the text before and after a clock time.
    pub(super) fn parse(pieces: [&str; 2], with_clock: bool) -> Option<Self> {
        let mut numbers = [Digits::default(); 3];
        let (mut found, mut named, mut quarterly, mut weekly) = (0, None, false, false);
        for piece in pieces {
            let mut cursor = Cursor(piece);
            while let Some(first) = cursor.0.bytes().next() {
                if first.is_ascii_digit() {
                    *numbers.get_mut(found)? = cursor.digits()?;
                    found += 1;
                } else if !cursor.eat(b"-/., _T") {
                    let word = cursor.word().to_lowercase();
                    match month(&word) {
                        Some(month) if named.is_none() => named = Some(month),
                        _ if word == "q" => quarterly = true,
                        _ if word == "w" => weekly = true,
                        _ if among(&word, FILLERS) => {}
                        // The leading T of a weekday went as the T of an ISO stamp.
                        _ if among(&word, "ue hu uesday hursday") => {}
                        _ => return None,
                    }
                }
            }
        }
        let [a, b, c] = numbers;
        let monthly = |year, month: Digits| match quarterly {
            true => Self::known(year, (3 * month.value).saturating_sub(2), 1),
            false => Self::known(year, month.value, 1),
        };
        let joined = quarterly || weekly || pieces[0].contains(['-', '/', 'M', 'm', '年']);
        let date = match (named, [a.count, b.count, c.count]) {
            (None, [4, 1 | 2, 0]) if weekly => Self::weekly(a.value, b.value, 1)?,
            (None, [4, 2, 1]) if weekly => Self::weekly(a.value, b.value, c.value)?,
            (None, [4, 3, 0]) if weekly => Self::weekly(a.value, b.value / 10, b.value % 10)?,
            _ if weekly => return None,
            (None, [4, 3, 0]) if joined || with_clock => Self::ordinal(a.value, b.value)?,
            (None, [7, 0, 0]) if with_clock => Self::ordinal(a.value / 1000, a.value % 1000)?,
            (Some(month), [2 | 4, 0, 0]) => Self::known(a, month, 1),
            (Some(month), [4, 1 | 2, 0]) => Self::known(a, month, b.value),
            // `06APR98` or `98APR06`.
            (Some(month), [2, 2, 0]) if pieces[0].starts_with(|c: char| c.is_ascii_digit()) => {
                Self { numbers: [a, Digits { value: month, count: 2 }, b], order: None, named: true }
            }
            (Some(month), [1 | 2, 2 | 4, 0]) => Self::known(b, month, a.value),
            (None, [4, 1 | 2, 1 | 2]) => Self::known(a, b.value, c.value),
            (None, [1 | 2, 1 | 2, 2 | 4]) => Self { numbers, order: None, named: false },
            (None, [4, 1 | 2, 0]) if joined => monthly(a, b),
            (None, [1 | 2, 4, 0]) if joined => monthly(b, a),
            (None, [8, 0, 0]) if with_clock => Self::packed(a)?,
            _ => return None,
        };
        // Three numbers with spaces or commas between them are not a date.
        let spaced = named.is_none() && !joined && !pieces.iter().any(|p| p.contains(['.', '-', '/']));
        let signed = pieces[0].starts_with(['-', '.']) || named.is_none() && !with_clock && pieces[0].contains(',');
        let bare = spaced && !with_clock;
        (!bare && !signed).then_some(date)
    }

    /// Whether the order of the numbers matters.
    pub(crate) fn is_ambiguous(&self) -> bool {
        self.order.is_none()
    }

    pub(crate) fn has_month_name(&self) -> bool {
        self.named
    }

    /// The date, if it exists in this order. A year of two digits is put within 50 years of
    /// `near`, or else from 1941 to 2040.
    pub(crate) fn civil(&self, order: DateOrder, near: Option<i16>) -> Option<Date> {
        let [a, b, c] = self.numbers;
        let (year, month, day) = match self.order.unwrap_or(order) {
            DateOrder::Ymd => (a, b, c),
            DateOrder::Mdy if !self.named => (c, a, b),
            DateOrder::Dmy | DateOrder::Mdy => (c, b, a),
        };
        let written = i16::try_from(year.value).ok()?;
        let earliest = near.unwrap_or(1991) - 50;
        let year = match year.count {
            4 => written,
            2 => earliest + (written - earliest).rem_euclid(100),
            _ => return None,
        };
        Date::new(year, month.value.try_into().ok()?, day.value.try_into().ok()?).ok()
    }
}
