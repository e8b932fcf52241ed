//! Scales, the choice of ticks whose labels fit, and drawing an axis.

mod dates;
mod numbers;
mod prefixes;

use emd_io::TimeAxis;

use crate::canvas::{Align, Canvas, GRID, INK, Pen, Rect, Text, font};

pub(crate) use prefixes::{quantity, wants_prefix};

pub(crate) const FRAME: Pen = Pen::new(INK, 0.7);
const TICK_LENGTH: f64 = 3.5;
/// From an axis to its tick labels.
const LABEL_OFFSET: f64 = 6.0;
/// The height of the tick labels and the title beneath a panel.
pub(crate) const BELOW: f64 = 40.0;
/// The width of a title beside the tick labels.
pub(crate) const TITLE_WIDTH: f64 = 20.0;
/// How far a tick label may reach past the right end of a horizontal axis. On the left there is twice the room.
pub(crate) const OVERHANG: f64 = 14.0;

/// The range of an axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub low: f64,
    pub high: f64,
    log: bool,
}

impl Scale {
    /// A linear scale. A range that is empty, or all rounding noise, is widened.
    pub(crate) fn linear(low: f64, high: f64) -> Self {
        let size = low.abs().max(high.abs());
        let room = match size {
            _ if high - low > (size * 1e-13).max(1e-320) => 0.0,
            ..1e-318 => 1.0,
            _ => size / 8.0,
        };
        Self { low, high, log: false }.widened(room)
    }

    /// A logarithmic scale, for 0 < `low` < `high`.
    pub(crate) fn log(low: f64, high: f64) -> Self {
        Self { low, high, log: true }
    }

    /// A linear scale with a margin around the data.
    pub(crate) fn around(low: f64, high: f64) -> Self {
        let scale = Self::linear(low, high);
        scale.widened(scale.part(0.06))
    }

    fn widened(self, by: f64) -> Self {
        Self { low: (self.low - by).max(f64::MIN), high: (self.high + by).min(f64::MAX), ..self }
    }

    /// A fraction of the range, computed without overflow.
    fn part(self, fraction: f64) -> f64 {
        self.high * fraction - self.low * fraction
    }

    /// Where a value lies: 0 at the low end and 1 at the high end.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        let Self { low, high, log } = self;
        if log {
            (value.ln() - low.ln()) / (high.ln() - low.ln())
        } else if (high - low).is_finite() {
            (value - low) / (high - low)
        } else {
            (value / 2.0 - low / 2.0) / self.part(0.5)
        }
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.fraction(value))
    }
}

#[derive(Clone, Debug)]
struct Tick {
    value: f64,
    /// Empty for a minor tick.
    label: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Left,
    Right,
    Top,
    Bottom,
}

pub(crate) struct Axis {
    pub scale: Scale,
    ticks: Vec<Tick>,
    title: String,
}

/// The least distance between ticks, less the room that each pair of labels takes.
fn clearance(ticks: &[Tick], scale: Scale, length: f64, extent: impl Fn(&Tick) -> f64) -> f64 {
    let between = |pair: &[Tick]| {
        let distance = (scale.fraction(pair[1].value) - scale.fraction(pair[0].value)) * length;
        distance.abs() - extent(&pair[0]).midpoint(extent(&pair[1]))
    };
    ticks.windows(2).map(between).fold(f64::INFINITY, f64::min)
}

fn label_width(tick: &Tick) -> f64 {
    font::width(&tick.label, font::TICK)
}

/// Picks from sets of ticks that run from fine to coarse: the first with `wanted` room between its
/// labels, or else the coarsest whose labels stay apart. One tick gives no scale, so two are sought.
fn choose<T>(
    candidates: impl Iterator<Item = (Vec<Tick>, T)>,
    clearance: impl Fn(&[Tick]) -> f64,
    (least, wanted): (f64, f64),
) -> Option<(Vec<Tick>, T)> {
    let mut best: Option<(Vec<Tick>, T)> = None;
    for candidate in candidates.take(24) {
        let (count, room) = (candidate.0.len(), clearance(&candidate.0));
        let so_far = best.as_ref().map_or(0, |best| best.0.len());
        if room >= least && count >= so_far.min(3) && count > 0 {
            best = Some(candidate);
            if room >= wanted && count > 1 {
                break;
            }
        }
    }
    best
}

impl Axis {
    fn numbers(scale: Scale, length: f64, extent: impl Fn(&Tick) -> f64, room: (f64, f64)) -> Self {
        let clearance = |ticks: &[Tick]| clearance(ticks, scale, length, &extent);
        let pick = |sets: &mut dyn Iterator<Item = Vec<Tick>>, room| {
            choose(sets.map(|ticks| (ticks, ())), clearance, room).map_or_else(Vec::new, |best| best.0)
        };
        let linear = |leading: &[i64], room| {
            let steps = numbers::steps(leading, scale.part((10.0 / length).clamp(0.005, 0.4)));
            pick(&mut steps.map(|step| numbers::multiples(scale, step)), room)
        };
        let mut ticks = if scale.log && scale.high / scale.low > 8.0 {
            let decades = [1, 2, 3, 5, 10, 20, 50, 100].map(|stride| (&[1][..], stride));
            let sets = [(&[1, 2, 5][..], 1)].into_iter().chain(decades);
            pick(&mut sets.map(|(leading, stride)| numbers::decades(scale, leading, stride)), room)
        } else {
            linear(&[1, 2, 5], room)
        };
        if ticks.len() < 2 && !scale.log {
            ticks = linear(&numbers::FAIRLY_ROUND, (room.0 - 2.0, room.1));
        }
        if scale.log && length / (scale.high / scale.low).log10() > 30.0 {
            let minor = numbers::decades(scale, &[1, 2, 3, 4, 5, 6, 7, 8, 9], 1);
            ticks.extend(minor.into_iter().map(|tick| Tick { label: String::new(), ..tick }));
        }
        Self { scale, ticks, title: String::new() }
    }

    pub(crate) fn horizontal(scale: Scale, length: f64) -> Self {
        Self::numbers(scale, length, label_width, (8.0, 28.0))
    }

    /// A horizontal axis of whole numbers.
    pub(crate) fn counts(scale: Scale, length: f64) -> Self {
        if scale.high - scale.low > length / 10.0 {
            return Self::horizontal(scale, length);
        }
        let sets = numbers::steps(&[1, 2, 5], 1.0).map(|step| (numbers::multiples(scale, step), ()));
        let best = choose(sets, |ticks| clearance(ticks, scale, length, label_width), (8.0, 28.0));
        Self { scale, ticks: best.map_or_else(Vec::new, |best| best.0), title: String::new() }
    }

    pub(crate) fn vertical(scale: Scale, length: f64) -> Self {
        Self::numbers(scale, length, |_| font::TICK, (2.0, (length / 10.0).min(24.0)))
    }

    /// A vertical axis about zero, for an oscillation that reaches `peak`.
    pub(crate) fn symmetric(peak: f64, length: f64) -> Self {
        let scale = Scale::around(-peak, peak);
        if length > 80.0 {
            return Self::vertical(scale, length);
        }
        let mut ticks = numbers::symmetric(scale.high);
        if clearance(&ticks, scale, length, |_| font::TICK) < 0.0 {
            ticks.iter_mut().filter(|tick| tick.value == 0.0).for_each(|tick| tick.label.clear());
        }
        Self { scale, ticks, title: String::new() }
    }

    /// A horizontal axis of dates, in seconds from 1970, with its title.
    pub(crate) fn dates(scale: Scale, length: f64) -> Self {
        let candidates = dates::candidates(scale, scale.part((30.0 / length).clamp(0.005, 0.2)));
        let clearance = |ticks: &[Tick]| clearance(ticks, scale, length, label_width);
        let day = |seconds: f64| TimeAxis::date(seconds).map(|time| time.date());
        match (choose(candidates, clearance, (8.0, 24.0)), day(scale.low), day(scale.high)) {
            (Some((ticks, clock)), Some(first), Some(last)) => {
                let title = match clock {
                    true if first == last => format!("Time on {first}"),
                    true => format!("Time, {first} to {last}"),
                    false if ticks[0].label.len() == 4 => "Year".to_owned(),
                    false => "Date".to_owned(),
                };
                Self { scale, ticks, title }
            }
            _ => Self::horizontal(scale, length).titled("Time (s from 1970)"),
        }
    }

    pub(crate) fn titled(self, title: &str) -> Self {
        Self { title: title.to_owned(), ..self }
    }

    /// Makes the axis run the other way.
    pub(crate) fn reversed(self) -> Self {
        Self { scale: Scale { low: self.scale.high, high: self.scale.low, ..self.scale }, ..self }
    }

    /// The width of the ticks and labels of a vertical axis, without its title.
    pub(crate) fn width(&self) -> f64 {
        LABEL_OFFSET + self.ticks.iter().map(label_width).fold(0.0, f64::max)
    }

    /// The point of each tick on the given side of a panel.
    fn places(&self, panel: Rect, side: Side) -> impl Iterator<Item = (&Tick, (f64, f64))> {
        self.ticks.iter().map(move |tick| {
            let along = self.scale.fraction(tick.value);
            let point = match side {
                Side::Left => panel.at(0.0, along),
                Side::Right => panel.at(1.0, along),
                Side::Top => panel.at(along, 1.0),
                Side::Bottom => panel.at(along, 0.0),
            };
            (tick, point)
        })
    }

    /// Draws a faint line across the panel from each labelled tick.
    pub(crate) fn grid(&self, canvas: &mut Canvas, panel: Rect, side: Side) {
        for (_, (x, y)) in self.places(panel, side).filter(|(tick, _)| !tick.label.is_empty()) {
            let line = match side {
                Side::Bottom => vec![(x, panel.top), (x, panel.bottom)],
                _ => vec![(panel.left, y), (panel.right, y)],
            };
            canvas.line(line, Pen::new(GRID, 0.6));
        }
    }

    /// Draws the line of the axis, its ticks, their labels and the title.
    pub(crate) fn draw(&self, canvas: &mut Canvas, panel: Rect, side: Side) {
        let (ends, (dx, dy), align) = match side {
            Side::Left => ([panel.at(0.0, 0.0), panel.at(0.0, 1.0)], (-1.0, 0.0), Align::End),
            Side::Right => ([panel.at(1.0, 0.0), panel.at(1.0, 1.0)], (1.0, 0.0), Align::Start),
            Side::Top => ([panel.at(0.0, 1.0), panel.at(1.0, 1.0)], (0.0, -2.0), Align::Middle),
            Side::Bottom => ([panel.at(0.0, 0.0), panel.at(1.0, 0.0)], (0.0, 2.0), Align::Middle),
        };
        canvas.line(ends.to_vec(), FRAME);
        for (tick, (x, y)) in self.places(panel, side) {
            let length = if tick.label.is_empty() { TICK_LENGTH / 2.0 } else { TICK_LENGTH };
            canvas.line(vec![(x, y), (x + dx * length, y + dy / 2.0 * length)], FRAME);
            let reach = label_width(tick) / 2.0 - OVERHANG;
            if dy == 0.0 || (x - reach >= panel.left - OVERHANG && x + reach <= panel.right) {
                let at = (x + dx * LABEL_OFFSET, y + dy * LABEL_OFFSET);
                canvas.text(Text::new(&tick.label, at, align).size(font::TICK));
            }
        }
        match side {
            Side::Top | Side::Bottom => {
                let at = (panel.centre().0, ends[0].1 + dy * (BELOW - 12.0) / 2.0);
                let room = panel.width() + OVERHANG;
                canvas.text(Text::new(&self.title, at, Align::Middle).within(room));
            }
            _ => side_title(canvas, &self.title, ends[0].0 + dx * (self.width() + 12.0), panel),
        }
    }
}

/// Writes a title upward at `x`, centred on the height of a panel.
pub(crate) fn side_title(canvas: &mut Canvas, title: &str, x: f64, panel: Rect) {
    let text = Text::new(title, (x, panel.centre().1), Align::Middle);
    canvas.text(text.upward().within(panel.height() + 16.0));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<&str> {
        axis.ticks.iter().map(|tick| tick.label.as_str()).filter(|label| !label.is_empty()).collect()
    }

    #[test]
    fn dates_fall_on_the_calendar() {
        const LEAP_DAY_2020: f64 = 1_582_934_400.0;
        let axis =
            |before: f64, after: f64| Axis::dates(Scale::linear(LEAP_DAY_2020 - before, LEAP_DAY_2020 + after), 330.0);
        assert_eq!(labels(&axis(1.9e9, 0.0)), ["1960", "1970", "1980", "1990", "2000", "2010", "2020"]);
        assert_eq!(labels(&axis(6e6, 3e6)), ["Jan 2020", "Feb 2020", "Mar 2020", "Apr 2020"]);
        assert_eq!(labels(&axis(9e4, 9e4)), ["28 Feb", "12:00", "29 Feb", "12:00", "1 Mar"]);
        assert_eq!(labels(&axis(1.3e5, 1.6e5)), ["2020-02-28", "2020-02-29", "2020-03-01"]);
        assert_eq!(labels(&axis(8e3, 8e3)), ["22:00", "23:00", "29 Feb", "01:00", "02:00"]);
        let brief = axis(-0.05, 0.35);
        assert_eq!(labels(&brief), ["00:00:00.1", "00:00:00.2", "00:00:00.3"]);
        assert_eq!(brief.title, "Time on 2020-02-29");
    }

    #[test]
    fn every_range_gets_ticks_that_give_its_scale() {
        let ranges = [(0.0, 0.0), (5.0, 5.0), (f64::MIN, f64::MAX), (0.0, 5e-324), (1e9, 1e9 + 1e-3)];
        let sweep = (1..200).map(|i| (f64::from(i).sin() * 7.0, 7.0 + f64::from(i) * 0.37));
        for (low, high) in ranges.into_iter().chain(sweep) {
            for length in [40.0, 300.0] {
                let axis = Axis::vertical(Scale::around(low, high), length);
                assert!(axis.ticks.len() >= 2, "{low} to {high} in {length}");
                assert!(axis.ticks.iter().all(|tick| axis.scale.contains(tick.value)));
            }
        }
    }
}
