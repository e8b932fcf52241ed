//! Dates that are written as one number.

use jiff::civil::Date;

use crate::{spacing::even, text::cells::stamp::Stamp};

/// How the parts of a date are packed into a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Packing {
    /// `20240131`, and likewise from months down to seconds.
    Full,
    /// `240131`.
    ShortYear,
    /// `2024031`, with the day of the year.
    Ordinal,
    /// `2024.01` or `2024.1`. A spreadsheet shortens October to `2024.1` too, so that is whichever lies nearer to the
    /// row before. This is the month that it is in the first row.
    DottedMonth(i8),
    /// `2024.1` to `2024.4`.
    DottedQuarter,
}

impl Packing {
    /// The packing of cells that could as well be plain numbers. It must take out the jumps that
    /// the numbers make at the end of each month or year.
    pub(crate) fn behind_jumps(cells: &[&str]) -> Option<Self> {
        let unevenness = |times: Option<Vec<f64>>| {
            let (least, most) = even::extremes(&times.filter(|times| times.len() > 7)?);
            Some(if least * most > 0.0 { (most / least).max(least / most) } else { f64::INFINITY })
        };
        let plain = unevenness(cells.iter().map(|cell| cell.replace(',', ".").parse().ok()).collect())?;
        let dated = |packing: Self| {
            let mut before = None;
            let seconds = |cell: &&str| {
                before = packing.date(cell, before);
                Some(before?.duration_since(Date::ZERO).as_secs_f64())
            };
            Some((unevenness(cells.iter().map(seconds).collect())?, packing))
        };
        let all = [Self::ShortYear, Self::Ordinal, Self::DottedMonth(1), Self::DottedMonth(10), Self::DottedQuarter];
        let (least, packing) = all.into_iter().filter_map(dated).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (5.0 * least < plain).then_some(packing)
    }

    pub(crate) fn read(self, cell: &str, before: Option<Date>) -> Option<Stamp> {
        match self {
            Self::Full => Stamp::compact(cell).or_else(|| Stamp::parse(cell)),
            _ => Stamp::parse(&self.date(cell, before)?.to_string()),
        }
    }

    fn date(self, cell: &str, before: Option<Date>) -> Option<Date> {
        let part = |from: usize, to: usize| cell.get(from..to)?.parse::<i16>().ok();
        let small = |from, to| i8::try_from(part(from, to)?).ok();
        let year = || part(0, 4).filter(|year| (1500..2200).contains(year));
        let dotted = matches!(cell.as_bytes().get(4), Some(b'.' | b','));
        match (self, cell.len()) {
            (Self::ShortYear, 6) => Date::new(1941 + (part(0, 2)? - 41).rem_euclid(100), small(2, 4)?, small(4, 6)?),
            (Self::Ordinal, 7) => Date::new(year()?, 1, 1).ok()?.with().day_of_year(part(4, 7)?).build(),
            (Self::DottedMonth(first), 6) if dotted && cell.ends_with('1') => {
                let year = year()?;
                // From June on, October is nearer than January.
                let nearer = |before: Date| if (before.year(), before.month()) > (year, 5) { 10 } else { 1 };
                Date::new(year, before.map_or(first, nearer), 1)
            }
            (Self::DottedMonth(_), 6 | 7) if dotted => Date::new(year()?, small(5, cell.len())?, 1),
            (Self::DottedQuarter, 6) if dotted => Date::new(year()?, 3 * small(5, 6)? - 2, 1),
            _ => return None,
        }
        .ok()
    }
}
