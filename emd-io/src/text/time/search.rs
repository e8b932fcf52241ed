//! Which column is the time, if any.

use std::{borrow::Cow, cmp::Reverse};

use super::{
    counter::{COUNTER_NAMES, is_countdown, is_counter, is_label},
    groups::Groups,
    timing::{Reader, Timing},
};
use crate::{
    error::Result,
    message::{option, setting},
    names::{TIME_WORDS, is_time_name, split_unit},
    options::{Decimal, ReadOptions},
    recording::TimeKind,
    spacing::even,
    text::{
        cells::{number, stamp::Stamp},
        columns::{Column, Kind},
        layout::grid::Record,
        time::{calendar::Calendar, packing::Packing, parts::Parts, time_of_day::TimeOfDay},
    },
    units::{self, among, words},
};

/// Each column of stamps looks through all others for its clock, so a very wide table must not try them all.
const MAX_CANDIDATES: usize = 32;

/// The search for the time among the columns.
pub(crate) struct Search<'a> {
    pub(crate) columns: &'a [Column],
    pub(crate) rows: &'a [&'a Record],
    pub(crate) parts: &'a Parts,
    pub(crate) options: &'a ReadOptions,
}

/// Why a column may be the time, from the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Claim {
    Counter,
    /// It has no name, stands first and rises steadily.
    Rising,
    /// It is evenly spaced.
    Even,
    Parts,
    /// It has no name, and holds evenly spaced decimal years or Unix times.
    Calendar,
    /// A clock time without a date.
    Clock,
    /// Its name or its spelling says so.
    Stated,
}

impl Search<'_> {
    /// Every column with a claim to be the time, the best first.
    pub(crate) fn candidates(&self, signals: &[usize]) -> Result<Vec<(Claim, Timing)>> {
        let numeric = self.columns.iter().filter(|column| column.kind == Kind::Numbers).count();
        let named = self.columns.iter().filter(|column| !column.name.is_empty()).count();
        let stamped = self.columns.iter().any(|column| column.kind == Kind::Stamps);
        let mut found = Vec::new();
        for (j, column) in self.columns.iter().enumerate().filter(|(j, _)| !signals.contains(j)) {
            let claim = match column.kind {
                Kind::Stamps => (found.len() < MAX_CANDIDATES).then_some(Claim::Stated),
                Kind::Numbers if column.is_ours() => None,
                Kind::Numbers if numeric > 1 => self.claim(j),
                // The only numbers are the signal, unless they are named as the time of other columns.
                Kind::Numbers => self.claim(j).filter(|&claim| claim == Claim::Stated && named > 1 && !stamped),
                _ => None,
            };
            let is_part = self.parts.is_complete(self.columns) && self.parts.columns().any(|part| part == j);
            if let Some(claim) = claim.filter(|_| !is_part) {
                let timing = self.timing(j);
                let dateless = column.kind == Kind::Stamps && timing.kind != TimeKind::Dates;
                found.push((if dateless { Claim::Clock } else { claim }, timing));
            }
        }
        let numeric_parts = self.parts.columns().filter(|&j| self.columns[j].kind == Kind::Numbers).count();
        if self.parts.is_complete(self.columns) && numeric > numeric_parts {
            let clock = TimeOfDay::find(self.columns, self.rows, None).filter(|_| !self.parts.has_clock());
            found.push((if clock.is_none() { Claim::Parts } else { Claim::Stated }, self.composed(None, true, clock)));
        }
        // A real time that tells all rows apart goes before one that repeats, and a day before its month.
        found.sort_by_cached_key(|(claim, timing)| {
            let mut timing = timing.clone();
            let times = self.times(&mut timing);
            let runs = times.chunk_by(|a, b| a == b).count();
            let (distinct, moves) = (runs == times.len(), times.first() != times.last());
            let repeats = Reverse(times.len() / runs.max(1));
            Reverse((*claim > Claim::Counter && distinct, moves, *claim, repeats))
        });
        if let Some((Claim::Rising, timing)) = found.first_mut() {
            let number = timing.columns()[0] + 1;
            if !is_steady(&self.columns[number - 1].values) {
                bail!(
                    Ambiguous,
                    say!(
                        "column {number} has no name and only rises, so it may be uneven times or a signal: give ",
                        setting("time", number),
                        " or ",
                        setting("time", "none")
                    )
                );
            }
            timing.warning = Some(say!(
                "column {number} has no name, and is taken for uneven times; ",
                setting("time", "none"),
                " makes it a signal"
            ));
        }
        Ok(found)
    }

    /// The times of the first rows.
    pub(crate) fn times(&self, timing: &mut Timing) -> Vec<f64> {
        let mut label = String::new();
        let read = |row: &&Record| {
            let cells: Vec<Cow<str>> = row.cells.iter().take(256).map(Cow::from).collect();
            timing.read(&cells, &mut label).ok()
        };
        self.rows.iter().filter_map(read).collect()
    }

    fn claim(&self, j: usize) -> Option<Claim> {
        let column = &self.columns[j];
        let values: Vec<f64> = column.values.iter().copied().filter(|value| !value.is_nan()).collect();
        let steps = values.len().checked_sub(1)?;
        let count = |test: fn(&f64, &f64) -> bool| values.windows(2).filter(|pair| test(&pair[0], &pair[1])).count();
        let (ups, downs) = (count(f64::lt), count(f64::gt));
        let moves = steps == 0 || ups + downs > 0;
        let sorted = moves && ups.min(downs) == 0 && 10 * values.len() >= 9 * column.values.len();
        let even = steps >= 2 && sorted && even::is_even_either_way(&values, false);
        let first = self.columns[..j]
            .iter()
            .all(|column| column.kind != Kind::Numbers || is_counter(column) || is_label(column));
        let name = split_unit(&column.name).0;
        let lower = name.to_lowercase();
        let unit = column.unit.as_deref().or(split_unit(&column.name).1);
        let timed_unit = unit.is_some_and(|unit| unit != "S" && units::time(unit).is_some());

        // A column that is plainly the time stays so when its rows are out of order: that is an error.
        let plain = words(name).first().is_some_and(|word| among(word, TIME_WORDS))
            && words(name).iter().skip(1).all(|word| units::time(word).is_some() || among(word, "stamp"));
        let nearly_sorted = moves && ups.min(downs) * 10 <= ups.max(downs) && 2 * (ups + downs) > steps;
        // `T` is as often a temperature, and `S` or `H` no time at all.
        let doubtful = name.len() == 1 && name != lower || unit.is_some() && !timed_unit && lower == "t";
        let short = lower.len() <= 2 && lower != "t" && lower != "ts";
        let named = is_time_name(&column.name)
            && if doubtful || short {
                first && (even || timed_unit && sorted || short && !doubtful && ups == steps && name.len() == 2)
            } else {
                sorted || nearly_sorted && first || self.options.sort && (first || lower == "t")
            };
        if plain && (first || sorted) || named || timed_unit && first && sorted {
            return Some(Claim::Stated);
        }
        if is_countdown(column, self.columns.iter().any(|column| !column.name.is_empty())) && self.packing(j).is_none()
        {
            return None;
        }
        let counts = is_counter(column);
        let years = values.iter().all(|value| (1500.0..2200.0).contains(value));
        // October can be `2024.1`, which is less than September's `2024.9`.
        let packed = || self.packing(j).is_some_and(|packing| sorted || packing != Packing::Full);
        let dated = steps >= 2
            && ((sorted || years) && packed() || sorted && unix_ticks(&values).is_some() && is_steady(&values));
        let unnamed = column.name.is_empty();
        let fractions = || values.iter().any(|value| value.fract() != 0.0);
        let coarse = || unnamed && first && ups >= 5 && fractions() && even::is_even_but_for_repeats(&values);
        if dated && (first || unnamed) || even && years && (unnamed || first && ups > 0) && !counts {
            Some(Claim::Calendar)
        } else if counts {
            (ups == steps && first).then_some(Claim::Counter)
        } else if even && (first && (ups > 0 || unnamed) || unnamed && ups > 0 && steps >= 7) || coarse() {
            Some(Claim::Even)
        } else {
            (unnamed && first && steps >= 7 && sorted && 10 * ups >= 9 * steps).then_some(Claim::Rising)
        }
    }

    fn stamps(&self, j: usize) -> impl Iterator<Item = Stamp> {
        self.rows.iter().filter_map(move |row| Stamp::parse(row.cell(j)))
    }

    /// How a column of numbers spells dates, if it does.
    fn packing(&self, j: usize) -> Option<Packing> {
        let cells = || self.rows.iter().map(|row| row.cell(j)).filter(|cell| !cell.is_empty());
        let name = words(&self.columns[j].name).concat();
        let said = ["date", "datum", "month", "yyyy", "day"].iter().any(|word| name.contains(word));
        // Ten digits may be a Unix time, and six a count.
        let long = cells().all(|cell| [8, 12, 14].contains(&cell.len()));
        let full = cells().all(|cell| Stamp::compact(cell).is_some()) && (said || long || self.rows.len() > 24);
        full.then_some(Packing::Full).or_else(|| Packing::behind_jumps(&cells().collect::<Vec<_>>()))
    }

    /// How to read this column as the time. A date takes a clock time beside it along.
    pub(crate) fn timing(&self, j: usize) -> Timing {
        let column = &self.columns[j];
        let packing = if column.kind == Kind::Numbers { self.packing(j) } else { None };
        if column.kind == Kind::Stamps || packing.is_some() {
            let date_only = self.stamps(j).all(|stamp| stamp.clock.is_none());
            let clock = TimeOfDay::find(self.columns, self.rows, Some(j))
                .filter(|_| date_only && packing.is_none_or(|packing| packing == Packing::Full));
            let with_parts = date_only
                && self.parts.is_clock()
                && packing.is_none_or(|packing| packing == Packing::Full)
                && !self.parts.columns().any(|part| part == j);
            let mut timing = self.composed(Some(j), with_parts, clock.filter(|_| !with_parts));
            if packing.is_some() {
                timing.reader = Reader::Stamp(Calendar::new(None, packing, false).into());
            }
            return timing;
        }
        let (stem, bracketed) = split_unit(&column.name);
        let written = column.unit.as_deref().or(bracketed).filter(|unit| !among(&unit.to_lowercase(), COUNTER_NAMES));
        let stated_step = written.and_then(number::split_unit).and_then(|(step, unit)| {
            let step = number::parse(&step, Decimal::Point).or(number::parse(&step, Decimal::Comma))?;
            Some(step * units::time(unit)?.1).filter(|step| step.is_normal() && *step > 0.0)
        });
        let counts = is_counter(column);
        let within =
            |range: std::ops::Range<f64>| column.values.iter().all(|value| value.is_nan() || range.contains(value));
        let says = |word: &str| words(stem).iter().any(|own| own == word);
        let unit = units::of_time_column(stem, written.filter(|_| stated_step.is_none()));
        let yearly = within(1500.0..2200.0)
            && (says("decimal") || says("date") || stem.is_empty() && has_calendar_step(&column.values));
        // Spreadsheets count days from 1900.
        let daily = says("date") && within(10_000.0..80_000.0);
        let guess = [(yearly, "yr", "years"), (daily, "d", "days")].into_iter().find(|guess| guess.0 && unit.is_none());
        let stated = unit.is_some() || says("unix") || says("epoch");
        let unit = unit.or(guess.map(|(_, symbol, _)| symbol));
        let ticks = unix_ticks(&column.values).filter(|&ticks| {
            let length = unit.and_then(units::time).map(|(_, seconds)| seconds);
            length.is_none_or(|seconds| (seconds * ticks - 1.0).abs() < 0.01)
        });
        let unix = ticks.filter(|&ticks| !stated || ticks != 1.0 && unit.is_none()).map(|ticks| {
            ["Unix times in s", "Unix times in ms", "Unix times in µs", "Unix times in ns"]
                [ticks.log10().round() as usize / 3]
        });
        let note = unix.or(guess.map(|(.., meaning)| meaning)).filter(|_| self.options.rate.is_none()).map(|meaning| {
            say!("column ", j + 1, " states no unit, and is taken for {meaning}; ", option("rate"), " sets the rate")
        });
        let bare_count = counts && unit.is_none() && !is_time_name(&column.name) || stated_step.is_some();
        Timing {
            column: Some(j),
            parts: None,
            clock: None,
            groups: Groups::default(),
            reader: Reader::Number(column.style.clone()),
            name: match (column.name.as_str(), bare_count) {
                ("", true) => "index".into(),
                ("", false) => "time".into(),
                (name, _) => name.into(),
            },
            unit: ticks.map(|_| "s").or(unit).map(Into::into),
            kind: match ticks {
                Some(_) => TimeKind::Dates,
                None if bare_count => TimeKind::None,
                None => TimeKind::Numbers,
            },
            ticks: ticks.unwrap_or(1.0),
            stated_step,
            rounding: 0.0,
            note,
            warning: None,
        }
    }

    /// The time in a column of stamps, or else in the parts of a date.
    fn composed(&self, column: Option<usize>, with_parts: bool, clock: Option<TimeOfDay>) -> Timing {
        let parts = with_parts.then(|| self.parts.clone());
        let cells: Vec<usize> = column.into_iter().chain(clock.map(|clock| clock.column)).collect();
        let names: Vec<&str> = cells.iter().map(|&j| self.columns[j].name.as_str()).collect();
        let name = names.join(" ").trim().to_owned();
        let stamps: Vec<Stamp> = cells.first().map_or(Vec::new(), |&j| self.stamps(j).collect());
        let dated =
            if column.is_none() { self.parts.is_date() } else { stamps.iter().all(|stamp| stamp.date.is_some()) };
        let heading = cells.first().map_or(String::new(), |&j| {
            format!("{name} {}", self.columns[j].unit.as_deref().unwrap_or_default()).to_lowercase()
        });
        // `12:30` is minutes and seconds if the header says so, or another stamp like it shows it.
        let short = || stamps.iter().filter(|stamp| stamp.short);
        let fractional = self.rows.iter().any(|row| {
            cells.first().is_some_and(|&j| row.cell(j).matches(':').count() == 1 && row.cell(j).contains(['.', ',']))
        });
        let says_minutes = heading.contains("m:s") && !heading.contains("h:m");
        let minutes = says_minutes
            || !heading.contains("h:m") && (fractional || short().any(|stamp| stamp.clock > Some(86_400.0)));
        let guessed = !dated && !minutes && !heading.contains("h:m") && short().count() > 0;
        let mut calendar = Calendar::new(self.options.date_order, None, minutes);
        // Among shuffled clock times, a long step is no sign of midnight.
        let falls = stamps.windows(2).filter(|pair| pair[1].clock < pair[0].clock).count();
        calendar.wraps = !(self.options.sort && 10 * falls > stamps.len() || stamps.iter().any(|stamp| stamp.elapsed));
        let finest = clock.map(|clock| clock.column).or(parts.as_ref().and_then(|parts| parts.columns().last()));
        let coarse = column.into_iter().chain(parts.iter().flat_map(Parts::date_columns));
        Timing {
            groups: finest.map_or_else(Groups::default, |finest| Groups::new(coarse, finest)),
            reader: Reader::Stamp(calendar.into()),
            note: parts.as_ref().and_then(|parts| parts.guess(self.columns)),
            rounding: parts.as_ref().map_or(0.0, |parts| parts.rounding(self.rows)),
            name: match column {
                None if dated => "date".into(),
                _ if name.is_empty() => "time".into(),
                _ => name,
            },
            column,
            parts,
            clock,
            unit: Some("s".into()),
            kind: if dated { TimeKind::Dates } else { TimeKind::Numbers },
            ticks: 1.0,
            stated_step: None,
            warning: guessed.then(|| {
                say!(
                    "times like 12:30 are read as hours and minutes; if they are minutes and seconds, give ",
                    option("rate")
                )
            }),
        }
    }
}

/// The ticks in a second, if the values are Unix times from 1990 to 2100.
fn unix_ticks(values: &[f64]) -> Option<f64> {
    let first = values.iter().find(|value| !value.is_nan())?;
    [1.0, 1e3, 1e6, 1e9].into_iter().find(|ticks| (6.3e8..4.1e9).contains(&(first / ticks)))
}

/// Whether numbers step as decimal years do: by days, weeks, a fraction of a year such as a month, or whole years.
fn has_calendar_step(values: &[f64]) -> bool {
    let mut steps: Vec<f64> =
        values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|step| *step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    let Some(&median) = steps.get(steps.len() / 2) else { return true };
    // Rounded years have steps of two sizes, whose mean is the true one.
    let usual: Vec<f64> = steps.into_iter().filter(|step| *step < 1.6 * median).collect();
    let in_a_year = usual.len() as f64 / usual.iter().sum::<f64>();
    let near = |count: f64| (in_a_year / count - 1.0).abs() < 0.03;
    // A day must be told from 1/360 s, a usual step of ECGs.
    let is_daily = (in_a_year / 365.25 - 1.0).abs() < (0.005 + 0.4 / values.len() as f64).min(0.03);
    is_daily || [73.0, 52.18, 36.0, 26.1, 24.0, 12.0, 6.0, 4.0, 3.0, 2.0].into_iter().any(near) || in_a_year < 1.03
}

/// Whether most steps are near the usual one, as with a clock that jitters or pauses.
fn is_steady(values: &[f64]) -> bool {
    let mut steps: Vec<f64> = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    steps.sort_by(f64::total_cmp);
    let at = |share: f64| steps.get((share * steps.len() as f64) as usize).copied().unwrap_or(0.0);
    // Times since 1970 change little against their size, whatever their jitter.
    at(0.75) <= 2.0 * at(0.25) || at(0.5) < 1e-5 * values[0].abs()
}
