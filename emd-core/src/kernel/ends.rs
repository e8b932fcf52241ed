//! The sites that carry an envelope from its outermost extrema to the ends of the samples.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::simd::MAX_LANES;
use super::{Point, Points, Rules};
use crate::options::Ends;

/// One of the two ends of a signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Start,
    End,
}

/// When an envelope is held to the end sample instead of following its extrema.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Hold {
    /// If the sample lies above: for an upper envelope.
    IfAbove,
    /// If the sample lies below: for a lower envelope.
    IfBelow,
    /// As decided elsewhere: for a channel that follows the extrema of a projection.
    Given(bool),
}

/// The first or the last sample of a signal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) sample: Point,
    pub(crate) hold: Hold,
}

/// Where a run of extrema stands in the whole signal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    /// The signal's first sample, if no extremum lies before the run.
    pub(crate) start: Option<Edge>,
    /// The signal's last sample, if no extremum lies after the run.
    pub(crate) end: Option<Edge>,
    /// Whether the first site has an odd number. Without `start`, that site is the second extremum.
    pub(crate) odd: bool,
    /// Whether the gap before the last extremum is known to need no grading.
    pub(crate) settled: bool,
}

impl Edge {
    /// The edges of the upper and of the lower envelope.
    pub(crate) fn pair(time: f64, value: f64) -> [Self; 2] {
        [Hold::IfAbove, Hold::IfBelow].map(|hold| Self { sample: Point { time, value }, hold })
    }

    /// The envelope's value at the edge if it is not held.
    #[inline(always)]
    fn free_value(&self, ends: Ends, nearest: Point, second: Option<Point>) -> f64 {
        match (ends, second) {
            (Ends::Extrapolate | Ends::Predict, Some(second)) => {
                let gaps = (self.sample.time - nearest.time) / (nearest.time - second.time);
                nearest.value + (nearest.value - second.value) * gaps.min(1.0)
            }
            (Ends::Mirror, _) | (_, None) => nearest.value,
        }
    }

    /// Whether the envelope through these two extrema is held to the sample.
    #[inline(always)]
    pub(crate) fn holds(&self, ends: Ends, nearest: Point, second: Option<Point>) -> bool {
        match self.hold {
            Hold::IfAbove => self.sample.value > self.free_value(ends, nearest, second),
            Hold::IfBelow => self.sample.value < self.free_value(ends, nearest, second),
            Hold::Given(held) => held,
        }
    }

    /// Whether the envelope is held to the sample, and its value there.
    #[inline(always)]
    fn value(&self, ends: Ends, (nearest, second): (Point, Option<Point>)) -> (bool, f64) {
        let held = self.holds(ends, nearest, second);
        (held, if held { self.sample.value } else { self.free_value(ends, nearest, second) })
    }

    /// The time from one level site to the next, outwards.
    ///
    /// With predicted ends the edge is that of the continuation, far from the signal. Level sites that
    /// fill the stencil are enough there, and spare the special formulas of an end gap.
    #[inline(always)]
    fn level_step(&self, (nearest, second): (Point, Option<Point>)) -> f64 {
        let (reach, gap) = (self.sample.time - nearest.time, second.map_or(0.0, |second| nearest.time - second.time));
        if gap.abs() > reach.abs() { gap } else { reach }
    }

    /// Gives the end sites to `add`, from the inside outwards.
    #[inline]
    pub(crate) fn sites(&self, rules: &Rules, (nearest, second): (Point, Option<Point>), mut add: impl FnMut(Point)) {
        let (time, (held, value)) = (self.sample.time, self.value(rules.ends, (nearest, second)));
        match rules.ends {
            Ends::Predict => {
                let step = self.level_step((nearest, second));
                (1..=rules.level_sites()).for_each(|k| add(Point { time: nearest.time + k as f64 * step, value }));
            }
            Ends::Extrapolate => add(Point { time, value }),
            Ends::Mirror => {
                if held {
                    add(self.sample);
                }
                for extremum in [nearest].into_iter().chain(second) {
                    add(Point { time: time + (time - extremum.time), value: extremum.value });
                }
            }
        }
    }
}

impl Points {
    /// The nearest and the second nearest point to the start, and the same for the end.
    #[inline(always)]
    pub(crate) fn outermost(&self) -> [(Point, Option<Point>); 2] {
        let two = self.len() > 1;
        [(self.get(0), two.then(|| self.get(1))), (self.get_back(0), two.then(|| self.get_back(1)))]
    }
}

/// Adds the end sites that the window has to its extrema. Level ones go on in the spare room of the list.
#[inline(always)]
pub(super) fn add_ends<S: Simd>(simd: S, extrema: &mut Points, window: &Window, rules: &Rules) {
    if window.start.is_none() && window.end.is_none() {
        return;
    }
    let outermost = extrema.outermost();
    if rules.ends != Ends::Predict {
        return add_other_ends(extrema, window, rules, outermost);
    }
    let counts = f64x8::from_fn(simd, |lane| (lane + 1) as f64);
    let (places, added) = ([extrema.start - MAX_LANES, extrema.end], rules.level_sites());
    for (side, (edge, counts)) in [(&window.start, counts.reverse()), (&window.end, counts)].into_iter().enumerate() {
        if let Some(edge) = edge {
            let (near, place) = (outermost[side], places[side]..places[side] + MAX_LANES);
            (counts * edge.level_step(near) + near.0.time).store_slice(&mut extrema.times[place.clone()]);
            f64x8::splat(simd, edge.value(Ends::Predict, near).1).store_slice(&mut extrema.values[place]);
        }
    }
    extrema.start -= window.start.map_or(0, |_| added);
    extrema.end += window.end.map_or(0, |_| added);
}

#[inline(never)]
fn add_other_ends(extrema: &mut Points, window: &Window, rules: &Rules, [front, back]: [(Point, Option<Point>); 2]) {
    if let Some(edge) = window.start {
        edge.sites(rules, front, |site| extrema.push_front(site));
    }
    if let Some(edge) = window.end {
        edge.sites(rules, back, |site| extrema.push(site));
    }
}
