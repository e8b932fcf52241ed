//! The signal seen along one direction.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::kernel::{Clock, Edge, Hold, MIN_EXTREMA, Point, Points, Rules, Scanner, Window, Workspace};
use crate::measure::oscillates;

/// The directions that are projected on, and whose extrema are held, at a time.
pub(super) const GROUP: usize = 8;

/// An extremum's nearest sample, and the weights of the samples on either side.
pub(super) type Taps = (usize, [f64; 2]);

#[derive(Default)]
pub(super) struct Projection {
    values: Vec<f64>,
    /// Whether it has enough extrema to take part.
    pub(super) active: bool,
    pub(super) extrema: [Points; 2],
    pub(super) taps: [Vec<Taps>; 2],
    /// For each envelope, whether it is held to the first and to the last sample.
    held: [[bool; 2]; 2],
}

/// Gives a projection its values for each of up to [`GROUP`] directions, in one pass over the rows.
pub(super) fn project(level: Level, rows: &[f64], samples: usize, directions: &[f64], projections: &mut [Projection]) {
    let channels = rows.len() / samples;
    let mut factors = vec![[0.0; GROUP]; channels];
    for (number, (direction, projection)) in directions.chunks(channels).zip(&mut *projections).enumerate() {
        factors.iter_mut().zip(direction).for_each(|(factors, &factor)| factors[number] = factor);
        projection.values.clear();
        projection.values.resize(samples, 0.0);
        for at in samples - samples % 8..samples {
            let terms = direction.iter().zip(rows[at..].iter().step_by(samples));
            projection.values[at] = terms.fold(0.0, |sum, (factor, value)| sum + value * factor);
        }
    }
    // The processor reads ahead in only a few rows at once.
    for (rows, factors) in rows.chunks(8 * samples).zip(factors.chunks(8)) {
        dispatch!(level, simd => add_rows(simd, rows, samples, factors, projections));
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the sums stay in registers only if these loops unroll")]
fn add_rows<S: Simd>(simd: S, rows: &[f64], samples: usize, factors: &[[f64; GROUP]], to: &mut [Projection]) {
    for vector in 0..samples / 8 {
        let mut sums = [f64x8::splat(simd, 0.0); GROUP];
        for number in 0..GROUP {
            if let Some(projection) = to.get(number) {
                sums[number] = f64x8::from_slice(simd, &projection.values[8 * vector..][..8]);
            }
        }
        for channel in 0..factors.len() {
            let values = f64x8::from_slice(simd, &rows[channel * samples + 8 * vector..][..8]);
            for number in 0..GROUP {
                sums[number] += values * factors[channel][number];
            }
        }
        for number in 0..GROUP {
            if let Some(projection) = to.get_mut(number) {
                sums[number].store_slice(&mut projection.values[8 * vector..][..8]);
            }
        }
    }
}

impl Projection {
    /// Finds the extrema of the values.
    pub(super) fn find(&mut self, rules: &Rules, clock: Clock, floor: f64) {
        let values = &self.values;
        self.active = oscillates(values, floor);
        if !self.active {
            return;
        }
        Workspace::new(*rules).find_extrema(&mut Scanner::new(0), values, clock, &mut self.extrema);
        debug_assert!(self.extrema[0].len() + self.extrema[1].len() >= MIN_EXTREMA);
        let edges = [0, values.len() - 1].map(|sample| Edge::pair(clock.time(sample), values[sample]));
        for (side, extrema) in self.extrema.iter().enumerate() {
            let outermost = extrema.outermost();
            self.held[side] = [0, 1].map(|end| edges[end][side].holds(rules.ends, outermost[end].0, outermost[end].1));
            self.taps[side].clear();
            self.taps[side].extend(extrema.times().iter().map(|&time| taps(values, clock, time)));
        }
    }

    pub(super) fn samples(&self) -> usize {
        self.values.len()
    }

    /// The window of one envelope of a channel that has these first and last `values`.
    pub(super) fn window(&self, side: usize, clock: Clock, values: [f64; 2]) -> Window {
        let edge = |end: usize| Edge {
            sample: Point { time: clock.time(end * (self.samples() - 1)), value: values[end] },
            hold: Hold::Given(self.held[side][end]),
        };
        Window { start: Some(edge(0)), end: Some(edge(1)), ..Window::default() }
    }
}

/// How to read a channel at the time of an extremum of `projection`: from the same parabola that
/// placed it, or from the nearest sample if it is a plateau.
#[inline]
fn taps(projection: &[f64], clock: Clock, time: f64) -> Taps {
    let is_level = |at: usize| projection[at] == projection[at - 1] || projection[at] == projection[at + 1];
    let (first, last) = match clock {
        Clock::Even => (0, projection.len() - 1),
        Clock::Continued(span) => (span.first, span.last),
        Clock::Uneven { .. } => (0, 0),
    };
    // Where samples are one apart, the formulas below need no search and no division.
    if time >= 1.0 && time + 1.0 <= (last - first) as f64 {
        let nearest = (time + 0.5) as i64;
        let (sample, at) = (first + nearest as usize, time - nearest as f64);
        return (sample, if is_level(sample) { [0.0; 2] } else { [at * (at - 1.0) * 0.5, at * (at + 1.0) * 0.5] });
    }
    let later = clock.sample_from(time);
    let nearest = later - usize::from(clock.time(later) - time > time - clock.time(later - 1));
    // A vertex can round to halfway between its sample and an end.
    let sample = nearest.clamp(1, projection.len() - 2);
    if is_level(sample) {
        return (sample, [0.0; 2]);
    }
    let [before, after, at] = [clock.time(sample - 1), clock.time(sample + 1), time].map(|t| t - clock.time(sample));
    (sample, [at * (at - after) / (before * (before - after)), at * (at - before) / (after * (after - before))])
}
