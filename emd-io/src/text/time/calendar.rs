//! Turning the stamps of a column into seconds, row by row.

use jiff::civil::Date;

use super::zones::Zones;
use crate::{
    error::Result,
    message::{Message, Remarks, setting},
    options::DateOrder,
    recording::{Labels, TimeAxis},
    spacing::even,
    text::{
        cells::{date::Written, stamp::Stamp},
        time::packing::Packing,
    },
    units::DAY,
    wording::quoted,
};

/// Reads stamps, and narrows down the order of day and month as it goes.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    /// The orders in which every date so far exists. The first is in use.
    orders: Vec<DateOrder>,
    /// How stamps are read if they are bare numbers, like `20240131`.
    packing: Option<Packing>,
    /// Whether `12:30` is minutes and seconds.
    minutes: bool,
    /// The last date, as written and as read, and its midnight.
    last: Option<(Written, Date, f64)>,
    /// The text of that date, if a clock time follows it. Most rows start with the same.
    prefix: String,
    /// The last clock time without a date, and the seconds in the whole turns of the clock before it.
    clock: Option<(f64, f64)>,
    /// How many different dates had numbers in an unknown order.
    ambiguous: usize,
    /// Whether a clock without dates starts again at midnight.
    pub(crate) wraps: bool,
    zones: Zones,
    /// The time of the last date, before any leap seconds.
    before: f64,
    /// When each leap second so far began, and what is added to the times before all of them.
    leaps: (Vec<f64>, f64),
}

impl Calendar {
    pub(crate) fn new(order: Option<DateOrder>, packing: Option<Packing>, minutes: bool) -> Self {
        let all = vec![DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
        Self {
            orders: order.map_or(all, |order| vec![order]),
            packing,
            minutes,
            last: None,
            prefix: String::new(),
            clock: None,
            ambiguous: 0,
            wraps: true,
            zones: Zones::default(),
            before: f64::NEG_INFINITY,
            leaps: (Vec::new(), 0.0),
        }
    }

    /// Seconds since 1970, or since the first midnight for a clock without dates.
    pub(crate) fn read(&mut self, cell: &str) -> Option<f64> {
        if let Some((.., midnight)) = self.last
            && !self.prefix.is_empty()
            && let Some((clock, zone)) = cell.strip_prefix(&self.prefix).and_then(Stamp::clock_after_date)
        {
            return Some(self.absolute(midnight + clock, zone, cell));
        }
        let stamp = match self.packing {
            Some(packing) => packing.read(cell, self.last.map(|(_, date, _)| date))?,
            None => Stamp::parse(cell)?,
        };
        let scale = if stamp.short && self.minutes { 60.0 } else { 1.0 };
        let clock = stamp.clock.unwrap_or(0.0) / scale;
        match stamp.date {
            Some(date) if self.clock.is_none() => {
                let midnight = self.midnight(date)?;
                let prefix =
                    cell.split_once(':').map_or("", |(head, _)| head.trim_end_matches(|c: char| c.is_ascii_digit()));
                self.prefix.clear();
                // What stands before the first colon may still be part of the date.
                if Stamp::clock_after_date(&cell[prefix.len()..]).is_some_and(|own| Some(own.0) == stamp.clock) {
                    self.prefix.push_str(prefix);
                }
                Some(self.absolute(midnight + clock, &stamp.zone, cell))
            }
            None if self.last.is_none() => {
                let (before, mut passed) = self.clock.unwrap_or((clock, 0.0));
                // A jump of most of a turn is a short step across midnight or the hour, in either direction.
                let turn = if self.minutes && cell.matches(':').count() == 1 { 3600.0 } else { DAY };
                if stamp.elapsed {
                    (self.wraps, passed) = (false, 0.0);
                }
                if self.wraps
                    && (clock - before).abs() > 0.7 * turn
                    && [clock, before].iter().all(|own| (0.0..=turn).contains(own))
                {
                    passed += turn.copysign(before - clock);
                }
                self.clock = Some((clock, passed));
                Some(passed + clock)
            }
            _ => None,
        }
    }

    /// Takes account of a stamp's zone, and of the leap seconds that the column has.
    #[inline]
    fn absolute(&mut self, local: f64, zone: &str, cell: &str) -> f64 {
        let time = self.zones.apply(zone, local, self.before);
        let before = std::mem::replace(&mut self.before, time);
        let at_midnight = time as i64 % DAY as i64 == 0;
        if at_midnight || !self.leaps.0.is_empty() {
            self.with_leaps(time, before, at_midnight && cell.contains(":60"))
        } else {
            time
        }
    }

    #[cold]
    fn with_leaps(&mut self, time: f64, before: f64, is_sixtieth: bool) -> f64 {
        let whole = time as i64;
        let is_leap = is_sixtieth && ends_half_year(whole);
        let (leaps, base) = &mut self.leaps;
        if is_leap && !leaps.contains(&(whole as f64)) {
            leaps.push(whole as f64);
            // If the newest row comes first, the rows after the leap have been read without it.
            *base -= f64::from(before >= whole as f64);
            self.zones
                .remarks
                .note(say!("a leap second is counted, so the rows after it lie a second later than their stamps say"));
        }
        time + *base + leaps.iter().filter(|&&leap| leap <= time).count() as f64 - f64::from(is_leap)
    }

    /// What it has found to say since the last call.
    pub(crate) fn tell(&mut self, said: &mut Remarks) {
        said.take_from(&mut self.zones.remarks);
    }

    fn midnight(&mut self, written: Written) -> Option<f64> {
        let near = match self.last {
            Some((last, _, midnight)) if last == written => return Some(midnight),
            last => last.map(|(_, date, _)| date.year()),
        };
        let date = self.orders.iter().find_map(|&order| written.civil(order, near))?;
        if written.is_ambiguous() {
            self.orders.retain(|&order| written.civil(order, near).is_some());
            self.ambiguous += 1;
        }
        let midnight = date.duration_since(Date::constant(1970, 1, 1)).as_secs() as f64;
        self.last = Some((written, date, midnight));
        Some(midnight)
    }

    /// Settles the order from a whole column, and rewrites the times with it. Of the orders in
    /// which all dates exist, one is chosen if it alone keeps them sorted, or alone makes them
    /// even. Gives the order, and whether it is only a guess that leaves the spacing unchanged.
    pub(crate) fn settle(&mut self, labels: &Labels, times: &mut Vec<f64>) -> Result<Option<(DateOrder, bool)>> {
        if self.ambiguous == 0 {
            return Ok(None);
        }
        let read_all = |order| -> Option<Vec<f64>> {
            let mut calendar = Self::new(Some(order), self.packing, self.minutes);
            labels.from(0).map(|label| calendar.read(str::from_utf8(label).ok()?)).collect()
        };
        let rank = |times: Vec<f64>| {
            let sorted = times.is_sorted() || times.iter().rev().is_sorted();
            u8::from(sorted) + u8::from(sorted && even::is_even_either_way(&times, true))
        };
        let mut best = self.orders.clone();
        if best.len() > 1 {
            let ranks: Vec<_> = best.iter().map(|&order| read_all(order).map(rank)).collect();
            let top = ranks.iter().max();
            let mut ranks = ranks.iter();
            best.retain(|_| ranks.next() == top);
        }
        // With a month's name, the day comes first unless the dates show otherwise.
        let is_named = self.last.is_some_and(|(written, ..)| written.has_month_name());
        if is_named && best[0] != DateOrder::Ymd {
            best.truncate(1);
        }
        if best.len() > 1 && self.ambiguous > 1 {
            bail!(Ambiguous, ask(&labels.get(0), &best));
        }
        *times = Vec::new();
        match read_all(best[0]) {
            Some(read) => *times = read,
            None => bail!(Ambiguous, ask(&labels.get(0), &self.orders)),
        }
        (self.orders, self.last) = (best, None);
        Ok((!is_named || self.orders[0] == DateOrder::Ymd).then(|| (self.orders[0], self.orders.len() > 1)))
    }
}

/// Whether a midnight is one that a leap second can come before.
fn ends_half_year(midnight: i64) -> bool {
    TimeAxis::date(midnight as f64).is_some_and(|date| date.day() == 1 && date.month() % 6 == 1)
}

/// The message that asks for the order of the numbers in this date.
pub(crate) fn ask(cell: &str, orders: &[DateOrder]) -> Message {
    let question =
        say!("dates such as ", quoted(cell), " do not show which number is the day and which the month: give ");
    let choice = |(i, order)| say!(if i == 0 { "" } else { " or " }, setting("date_order", order));
    orders.iter().enumerate().map(choice).fold(question, Message::then)
}
