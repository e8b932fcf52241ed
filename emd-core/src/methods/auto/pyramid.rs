//! A signal at every halving of its rate, each continued past its ends and through its gaps.
//!
//! Each level is predicted from its own known points, over the reach of the filters that read it. What
//! is predicted is bounded by those points, and the next level does not build on it but for the edges.

use std::ops::Range;

use fearless_simd::Level as Simd;

use super::curve::fade_in;
use super::resample::{self, SHARP_REACH};
use crate::continuation::{Outlook, Predictor};
use crate::kernel::{Clock, Rules, Side};
use crate::measure::add_scaled;
use crate::options::Ends;

/// The predicted points at either end of a level. They cover a mask's filter and interpolators around a row's own margin.
pub(super) const MARGIN: usize = 96;
/// The points that a predictor is fitted to, at least and at most. A short gap needs few, and a long
/// one must carry several oscillations on.
const FITTED_POINTS: Range<usize> = 128..384;
/// The fitted points for each predicted one, and for each coefficient of the predictor.
const FITTED_PER_PREDICTED: usize = 16;
const FITTED_PER_COEFFICIENT: usize = 12;
/// A predictor that is fitted to predictions learns its own ringing. At most this share of its points are such.
const MAX_GUESSED_SHARE: f64 = 0.25;
/// Nor is it fitted to a far artefact: a change this many times the largest among the nearest points.
const MIN_ARTEFACT_RATIO: f64 = 6.0;
/// Those are this many, so that noise and beats show their usual size in them.
const NEAREST_POINTS: usize = 32;
/// A gap with fewer points than this on a level is left as the finer level bridged it.
const MIN_PREDICTED_GAP: usize = 3;

/// The number of points of a level, for `points` on level 0. The last is at or beyond the end.
pub(super) fn points_on(level: usize, points: usize) -> usize {
    (points - 1).div_ceil(1 << level) + 1
}

pub(super) struct Pyramid {
    rules: Rules,
    /// The runs of points of level 0 that are not known, in order.
    gaps: Vec<Range<usize>>,
    /// Level `k` has a point at every 2^k-th of level 0, and `MARGIN` more at either end.
    levels: Vec<Vec<f64>>,
    predictor: Predictor,
}

impl Pyramid {
    /// For a signal of at least two points, which is given with its margins.
    pub(super) fn new(rules: Rules, signal: Vec<f64>, gaps: &[Range<usize>]) -> Self {
        let points = signal.len() - 2 * MARGIN;
        let slower = (1..).take_while(|&level| points_on(level - 1, points) > 2);
        let levels = slower.map(|level| vec![0.0; points_on(level, points) + 2 * MARGIN]);
        let levels = [signal].into_iter().chain(levels).collect();
        let mut pyramid = Self { rules, gaps: gaps.to_vec(), levels, predictor: Predictor::default() };
        pyramid.build();
        pyramid
    }

    pub(super) fn simd(&self) -> Simd {
        self.rules.level
    }

    pub(super) fn points(&self) -> usize {
        self.levels[0].len() - 2 * MARGIN
    }

    pub(super) fn gaps(&self) -> &[Range<usize>] {
        &self.gaps
    }

    /// The levels, with their margins.
    pub(super) fn levels(&self) -> &[Vec<f64>] {
        &self.levels
    }

    /// Takes a row out of the signal, and predicts what is left anew.
    pub(super) fn subtract(&mut self, row: &[f64]) {
        add_scaled(&mut self.levels[0][MARGIN..], -1.0, row);
        self.build();
    }

    fn build(&mut self) {
        let points = self.points();
        for level in 0..self.levels.len() {
            let (finer, rest) = self.levels.split_at_mut(level);
            let (values, count) = (&mut rest[0], points_on(level, points));
            if let Some(finer) = finer.last() {
                resample::halve(self.rules.level, &finer[MARGIN - 2 * SHARP_REACH..], &mut values[MARGIN..][..count]);
            }
            let scaled =
                |gap: &Range<usize>| MARGIN + gap.start.div_ceil(1 << level)..MARGIN + gap.end.div_ceil(1 << level);
            // Gaps at the ends are part of the margins. Two points are known in any case.
            let (mut inner, mut known) = (&self.gaps[..], MARGIN..MARGIN + count);
            if let [gap @ Range { start: 0, .. }, later @ ..] = inner {
                (known.start, inner) = ((MARGIN + (gap.end >> level)).min(known.end - 2), later);
            }
            if let Some((gap, earlier)) = inner.split_last().filter(|(gap, _)| gap.end == points) {
                (known.end, inner) = ((MARGIN + points_on(level, gap.start)).max(known.start + 2), earlier);
            }
            let gaps: Vec<_> = inner.iter().map(scaled).filter(|gap| gap.len() >= MIN_PREDICTED_GAP).collect();
            let mut filler = Filler { rules: self.rules, predictor: &mut self.predictor, values, known, gaps: &gaps };
            gaps.iter().for_each(|gap| filler.fill_gap(gap.clone()));
            filler.fill_ends();
        }
    }
}

/// How many of the `count` points at one side of some values come before the first artefact.
fn before_artefact(values: &[f64], side: Side, count: usize) -> usize {
    let inwards = |distance: usize| values[if side == Side::Start { distance } else { values.len() - 1 - distance }];
    let change = |distance: usize| (inwards(distance) - inwards(distance - 1)).abs();
    let usual = (1..count.min(NEAREST_POINTS)).map(change).fold(0.0, f64::max);
    (NEAREST_POINTS..count).find(|&distance| change(distance) > MIN_ARTEFACT_RATIO * usual).unwrap_or(count)
}

/// Predicts the unknown points of one level.
struct Filler<'a> {
    rules: Rules,
    predictor: &'a mut Predictor,
    values: &'a mut [f64],
    /// From its first known point to its last.
    known: Range<usize>,
    /// The runs of points that it predicts between those, in order.
    gaps: &'a [Range<usize>],
}

impl Filler<'_> {
    /// How many points at one side of a stretch, `most` at most, are known well enough to fit a predictor to.
    fn trusted(&self, stretch: &Range<usize>, side: Side, most: usize) -> usize {
        let first = self.gaps.partition_point(|gap| gap.start < stretch.start);
        let inside = &self.gaps[first..self.gaps.partition_point(|gap| gap.start < stretch.end).max(first)];
        let mut guessed = 0;
        for number in 0..inside.len() {
            let gap = &inside[if side == Side::Start { number } else { inside.len() - 1 - number }];
            let before =
                if side == Side::Start { gap.start - stretch.start } else { stretch.end.saturating_sub(gap.end) };
            guessed += gap.len();
            if before >= most || guessed as f64 > MAX_GUESSED_SHARE * (before + gap.len()) as f64 {
                return before.clamp(1, most);
            }
        }
        most
    }

    /// The `length` points that follow a stretch on one side, from there outwards.
    fn predict(&mut self, stretch: Range<usize>, side: Side, length: usize) -> Vec<f64> {
        let fitted = (FITTED_PER_PREDICTED * length).clamp(FITTED_POINTS.start, FITTED_POINTS.end);
        let count = self.trusted(&stretch, side, fitted.min(stretch.len()));
        let count = before_artefact(&self.values[stretch.clone()], side, count);
        let order = if count < fitted.min(stretch.len()) { count } else { fitted } / FITTED_PER_COEFFICIENT;
        let stretch = &self.values[stretch];
        let near = if side == Side::Start { &stretch[..count] } else { &stretch[stretch.len() - count..] };
        let inwards = |distance: usize| near[if side == Side::Start { distance } else { count - 1 - distance }];
        let mirrored = (1..=length).map(|distance| inwards(distance.min(count - 1)));
        match self.rules.ends {
            Ends::Mirror => return mirrored.collect(),
            Ends::Extrapolate => return mirrored.map(|value| 2.0 * inwards(0) - value).collect(),
            Ends::Predict => {}
        }
        let outlook = Outlook::new(1.0, 1.0, count - 1, length as f64, (fitted, order));
        let predicted = &self.predictor.predict(self.rules.level, near, Clock::Even, side, outlook).values[..length];
        // It may leave the range of what it was fitted to by that range again. A trend gets room, and a guess cannot run away.
        let (low, high) = near.iter().fold((near[0], near[0]), |(low, high), &value| (value.min(low), value.max(high)));
        predicted.iter().map(|value| value.clamp(2.0 * low - high, 2.0 * high - low)).collect()
    }

    /// The predictions from both sides fade into each other, or in a long gap into the line between their means.
    fn fill_gap(&mut self, gap: Range<usize>) {
        if gap.start <= self.known.start || gap.end >= self.known.end {
            return;
        }
        let length = gap.len().min(MARGIN);
        let forwards = self.predict(self.known.start..gap.start, Side::End, length);
        let backwards = self.predict(gap.end..self.known.end, Side::Start, length);
        let [from, to] = [&forwards, &backwards].map(|values| values.iter().sum::<f64>() / length as f64);
        let (filling, last) = (&mut self.values[gap.clone()], gap.len() - 1);
        let line = |at: usize| from + (to - from) * (at as f64 / last as f64);
        filling.iter_mut().enumerate().for_each(|(at, value)| *value = line(at));
        for distance in 0..length {
            let weight = 1.0 - fade_in((distance + 1) as f64 / (length + 1) as f64);
            filling[distance] += weight * (forwards[distance] - line(distance));
            filling[last - distance] += weight * (backwards[distance] - line(last - distance));
        }
    }

    fn fill_ends(&mut self) {
        let known = self.known.clone();
        let before = self.predict(known.clone(), Side::Start, MARGIN);
        let after = self.predict(known.clone(), Side::End, MARGIN);
        let held = |values: Vec<f64>| (0..).map(move |distance: usize| values[distance.min(MARGIN - 1)]);
        self.values[..known.start].iter_mut().rev().zip(held(before)).for_each(|(value, new)| *value = new);
        self.values[known.end..].iter_mut().zip(held(after)).for_each(|(value, new)| *value = new);
    }
}
