//! The time and the value of an extremum, from the number of its last sample.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u16x16, u32x8};

use super::clock::{ROUNDER, float};
use super::gather::gather;
use super::simd::{MAX_LANES, mad};
use super::{Clock, Points, SignalSpan};
use crate::options::Extrema;

/// A parabola through samples whose gaps differ by more than this factor overshoots without bound,
/// so such an extremum stays on its sample. One missing sample (a factor 2) is still refined.
pub(crate) const MAX_GAP_RATIO: f64 = 2.5;

/// Eight turns of one kind, each followed by one of the other.
type Group = [[u16; 2]; MAX_LANES];

pub(super) struct Vertices<'a> {
    pub(super) samples: &'a [f64],
    /// The number of `samples[0]`.
    pub(super) first: usize,
    /// The index in `samples` that turns count from. A turn is the sample before an extremum's last.
    pub(super) base: usize,
    pub(super) clock: Clock<'a>,
    pub(super) extrema: Extrema,
}

impl Vertices<'_> {
    /// Adds every second of `turns` to `points`, `count` in all. `EVEN` says whether the clock is.
    ///
    /// Times that are one apart give the bits of an even clock, so a stream can take either kind.
    #[inline(always)]
    pub(super) fn add<S: Simd, const EVEN: bool>(&self, simd: S, turns: &[u16], count: usize, points: &mut Points) {
        points.reserve(count);
        let padded = count.next_multiple_of(MAX_LANES);
        let (times, values) = (&mut points.times[points.end..][..padded], &mut points.values[points.end..][..padded]);
        let turns = &turns.as_chunks::<2>().0[..padded];
        let span = self.clock.span().unwrap_or(SignalSpan::NONE);
        let plateaus =
            self.refine::<S, EVEN>(simd, float(self.first + self.base + 1) - float(span.first), turns, times, values);

        // Vectors cannot read the last sample, and take the step to be 1 at and beyond the signal's ends.
        let number = |at: usize| self.first + self.base + 1 + usize::from(turns[at][0]);
        let early = if span.steps[0] == 1.0 { 0 } else { span.first + 1 };
        let late = (self.first + self.samples.len() - 2).min(if span.steps[1] == 1.0 { usize::MAX } else { span.last });
        if plateaus || number(0) < early || number(count - 1) >= late {
            self.mend(early..late, plateaus, &turns[..count], times, values);
        }
        points.end += count;
    }

    /// Places extrema a vector at a time. With an even clock, turn 0 is of one at the time `origin`.
    /// Returns whether any may be a plateau.
    #[inline(always)]
    fn refine<S: Simd, const EVEN: bool>(
        &self,
        simd: S,
        origin: f64,
        turns: &[[u16; 2]],
        times: &mut [f64],
        values: &mut [f64],
    ) -> bool {
        let heights = &self.samples[self.base..];
        let instants = match self.clock {
            Clock::Uneven { times, first } if !EVEN => &times[self.first + self.base - first..],
            _ => heights,
        };
        let Some((first, rest)) = turns.as_chunks().0.split_first() else { return false };
        if heights.len().min(instants.len()) < 4 {
            return false;
        }
        let most = f64x8::splat(simd, if self.extrema == Extrema::Parabolic { 1.0 } else { -1.0 });
        let mut places = times.as_chunks_mut().0.iter_mut().zip(values.as_chunks_mut().0);
        let mut least = f64x8::splat(simd, 1.0);
        // A group's division runs beside the rest of the one before it.
        let mut waiting = Parabolas::new::<EVEN>(simd, [instants, heights], origin, first, &mut least);
        for (group, place) in rest.iter().zip(&mut places) {
            let next = Parabolas::new::<EVEN>(simd, [instants, heights], origin, group, &mut least);
            std::mem::replace(&mut waiting, next).store::<EVEN>(most, place);
        }
        if let Some(place) = places.next() {
            waiting.store::<EVEN>(most, place);
        }
        least.simd_eq(0.0).any_true()
    }

    /// Places the extrema anew that lie outside the samples `usual`, and any `plateaus`.
    #[inline(always)]
    fn mend(
        &self,
        usual: std::ops::Range<usize>,
        plateaus: bool,
        turns: &[[u16; 2]],
        times: &mut [f64],
        values: &mut [f64],
    ) {
        let index = |at: usize| self.base + 1 + usize::from(turns[at][0]);
        let (mut from, mut to) = (0, turns.len());
        while from < to && self.first + index(from) < usual.start {
            from += 1;
        }
        while from < to && self.first + index(to - 1) >= usual.end {
            to -= 1;
        }
        for at in (0..from).chain(to..turns.len()) {
            (times[at], values[at]) = self.one(index(at));
        }
        for at in (from..if plateaus { to } else { from })
            .filter(|&at| self.samples[index(at)] == self.samples[index(at) - 1])
        {
            (times[at], values[at]) = self.plateau(index(at));
        }
    }

    /// The extremum that ends at an index, at any times, with the operations that [`Parabolas`] does on vectors.
    #[inline(always)]
    fn one(&self, at: usize) -> (f64, f64) {
        let (peak, time) = (self.samples[at], self.clock.time(self.first + at));
        let (up, down) = (peak - self.samples[at - 1], peak - self.samples[at + 1]);
        let (before, after) =
            (time - self.clock.time(self.first + at - 1), self.clock.time(self.first + at + 1) - time);
        let (rise, fall, both) = (up / before, down / after, before + after);
        let ratio = (rise - fall) / (rise + fall);
        let alike = before.max(after) <= before.min(after) * MAX_GAP_RATIO;
        if up == 0.0 {
            self.plateau(at)
        } else if alike && self.extrema == Extrema::Parabolic && ratio.abs() <= 1.0 {
            let (shift, half_slope) =
                ((ratio * both + (after - before)) * 0.25, (rise * after - fall * before) / (both + both));
            (time + shift, half_slope.mul_add(shift, peak))
        } else {
            (time, peak)
        }
    }

    /// The centre and the height of the plateau that ends at an index.
    fn plateau(&self, last: usize) -> (f64, f64) {
        let value = self.samples[last];
        let start = last - self.samples[..last].iter().rev().take_while(|&&sample| sample == value).count();
        (0.5 * (self.clock.time(self.first + start) + self.clock.time(self.first + last)), value)
    }
}

/// The parabolas through a group of extrema and their neighbours.
struct Parabolas<S: Simd> {
    time: f64x8<S>,
    peak: f64x8<S>,
    /// Within ±1 if the vertex is to be taken. With an even clock it is twice the shift.
    ratio: f64x8<S>,
    shift: f64x8<S>,
    half_slope: f64x8<S>,
}

impl<S: Simd> Parabolas<S> {
    /// A lane of `least` becomes 0 if it meets a plateau.
    #[inline(always)]
    fn new<const EVEN: bool>(
        simd: S,
        [instants, heights]: [&[f64]; 2],
        origin: f64,
        turns: &Group,
        least: &mut f64x8<S>,
    ) -> Self {
        let [earlier, peak, later, _] = gather(simd, heights, |lane| turns[lane][0].into());
        let (up, down) = (peak - earlier, peak - later);
        *least = up.simd_eq(0.0).select(up, *least);
        if EVEN {
            let ratio = (up - down) / (up + down);
            let (early, late) = (u16x16::from_slice(simd, turns.as_flattened()).bitcast::<u32x8<S>>() & 0xffff).widen();
            let time = f64x8::from_bits(early.combine(late) | ROUNDER.to_bits()) - (ROUNDER - origin);
            return Self { time, peak, ratio, shift: ratio, half_slope: (up - down) * 0.25 };
        }
        let [earlier, time, later, _] = gather(simd, instants, |lane| turns[lane][0].into());
        let (before, after) = (time - earlier, later - time);
        // The parabola's slope is `rise` halfway to the sample before, and `−fall` halfway to the next.
        let (rise, fall, both) = (up / before, down / after, before + after);
        let ratio = (rise - fall) / (rise + fall);
        let alike = before.max(after).simd_le(before.min(after) * MAX_GAP_RATIO);
        let (shift, half_slope) =
            ((ratio * both + (after - before)) * 0.25, (rise * after - fall * before) / (both + both));
        Self { time, peak, ratio: alike.select(ratio, f64x8::splat(simd, 2.0)), shift, half_slope }
    }

    /// Writes the vertices whose ratio is within `most`, and the samples of the others.
    #[inline(always)]
    fn store<const EVEN: bool>(self, most: f64x8<S>, (times, values): (&mut [f64; MAX_LANES], &mut [f64; MAX_LANES])) {
        let shift = if EVEN { self.ratio * 0.5 } else { self.shift };
        // Only overflowed samples have a ratio above 1. They must not turn into times out of order.
        let moves = self.ratio.abs().simd_le(most);
        moves.select(self.time + shift, self.time).store_array(times);
        moves.select(mad(self.half_slope, shift, self.peak), self.peak).store_array(values);
    }
}
