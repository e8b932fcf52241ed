//! An even grid for a signal with uneven times, gaps or spikes, and the way back from it.

use std::ops::Range;

use crate::interpolant::monotone::{Chord, Cubic};
use crate::measure::median;
use crate::signal::{Sampling, Series};

/// Steps within this share of a multiple of the usual step are taken as that multiple. Times in files are rounded.
const ON_GRID_TOLERANCE: f64 = 0.02;
/// The points per usual step where the samples are not on a grid. Cubics on those lose little on the way back.
const UNEVEN_DENSITY: f64 = 2.0;
/// The grid has at most this many points per sample. Beyond that the longest gaps are shortened.
const MAX_POINTS_PER_SAMPLE: f64 = 6.0;
/// No gap keeps more steps than this share of the samples, so that one long gap costs little.
const MAX_GAP_SHARE: f64 = 0.25;
/// A gap of up to this many steps costs little in any case, and is exempt from that.
const CHEAP_GAP: f64 = 32_768.0;
/// A cubic bridges up to this many steps well enough. Longer ones are gaps, and are predicted.
const MAX_BRIDGED_STEPS: f64 = 4.0;
/// The slope of a parabola through steps of a greater ratio than this would magnify noise.
const MAX_STEP_RATIO: f64 = 4.0;

pub(in crate::methods) struct Grid {
    /// The place of each sample on the grid, unless that is its number.
    places: Option<Vec<f64>>,
    points: usize,
    /// The caller's time from point to point, and the points in a usual step of the signal.
    step: f64,
    density: f64,
    /// The runs of points that no sample is near.
    gaps: Vec<Range<usize>>,
}

impl Grid {
    /// The grid of one signal.
    pub(in crate::methods) fn of(series: &Series) -> Self {
        match series.clock().times().filter(|times| times.len() > 1) {
            Some(times) => Self::for_times(times, usual_step(times), series.ticks),
            None => {
                Self { places: None, points: series.len(), step: 1.0 / series.ticks, density: 1.0, gaps: Vec::new() }
            }
        }
    }

    /// The grid for the times of all channels. If those differ, each channel's own part of it follows.
    pub(in crate::methods) fn shared(channels: &[&Series]) -> (Self, Vec<Self>) {
        let first = channels[0];
        if channels.iter().all(|series| series.len() == first.len() && series.sampling == first.sampling) {
            return (Self::of(first), Vec::new());
        }
        let times = |series: &Series| match &series.sampling {
            Sampling::Rate(rate) => (0..series.len()).map(|sample| sample as f64 / rate).collect(),
            Sampling::Times(times) => times.to_vec(),
        };
        let (mut all, mut usual) = (Vec::new(), f64::INFINITY);
        for own in channels.iter().map(|series| times(series)) {
            usual = usual.min(usual_step(&own));
            all.extend(own);
            all.sort_by(f64::total_cmp);
            all.dedup();
        }
        let [start, .., end] = all[..] else { return (Self::of(first), Vec::new()) };
        let common = Self::for_times(&all, usual.min(end - start), 1.0);
        let own = |series: &&Series| {
            common.part(times(series).into_iter().map(|time| all.partition_point(|&other| other < time)))
        };
        let parts = channels.iter().map(own).collect();
        (common, parts)
    }

    /// For increasing times with a `usual` step, of which `ticks` make the caller's unit.
    fn for_times(times: &[f64], usual: f64, ticks: f64) -> Self {
        let samples = times.len();
        let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.iter_mut().for_each(|step| *step /= usual);
        let on_grid = steps.iter().all(|step| (step - step.round().max(1.0)).abs() <= ON_GRID_TOLERANCE * step);
        if on_grid {
            steps.iter_mut().for_each(|step| *step = step.round());
        }
        let density = if on_grid { 1.0 } else { UNEVEN_DENSITY };
        let fits = |longest: &f64| {
            density * steps.iter().map(|step| step.min(*longest)).sum::<f64>() <= MAX_POINTS_PER_SAMPLE * samples as f64
        };
        let allowed = CHEAP_GAP.max(MAX_GAP_SHARE * samples as f64);
        let tallest = steps.iter().copied().fold(1.0, f64::max).min(allowed).ceil();
        let longest = std::iter::successors(Some(tallest), |longest| Some((longest * 0.5).ceil())).find(fits);
        let mut places = vec![0.0_f64; samples];
        for (sample, step) in steps.into_iter().enumerate() {
            let from = places[sample];
            places[sample + 1] = (from + density * step.min(longest.unwrap_or(1.0))).max(from.next_up());
        }
        let points = places[samples - 1].ceil() as usize + 1;
        Self { places: None, points, step: usual / density / ticks, density, gaps: Vec::new() }.with_places(places)
    }

    /// The same grid for some of its samples, by their numbers.
    fn part(&self, samples: impl Iterator<Item = usize>) -> Self {
        let places: Vec<f64> = samples.map(|sample| self.place(sample)).collect();
        let density = usual_step(&places).min(self.points as f64).max(self.density);
        Self { places: None, gaps: Vec::new(), density, ..*self }.with_places(places)
    }

    fn with_places(mut self, places: Vec<f64>) -> Self {
        let is_gap = |from: f64, to: f64| to - from > MAX_BRIDGED_STEPS * self.density;
        let (first, last) = (places[0], places[places.len() - 1]);
        let inner = places.array_windows().filter(|&&[from, to]| is_gap(from, to));
        let before = (first >= 1.0).then_some(0..first as usize);
        let after = Some(last.ceil() as usize + 1..self.points).filter(|gap| !gap.is_empty());
        self.gaps = before
            .into_iter()
            .chain(inner.map(|&[from, to]| from as usize + 1..to.ceil() as usize))
            .chain(after)
            .collect();
        let is_even = places.len() == self.points && self.density == 1.0;
        self.places = (!is_even).then_some(places);
        self
    }

    fn place(&self, sample: usize) -> f64 {
        self.places.as_ref().map_or(sample as f64, |places| places[sample])
    }

    pub(in crate::methods) fn points(&self) -> usize {
        self.points
    }

    pub(in crate::methods) fn step(&self) -> f64 {
        self.step
    }

    /// Half the usual rate of the samples, in cycles per point.
    pub(in crate::methods) fn nyquist(&self) -> f64 {
        0.5 / self.density
    }

    pub(in crate::methods) fn gaps(&self) -> &[Range<usize>] {
        &self.gaps
    }

    /// The runs of points that a fit should pass over. Where samples lie on points, that is all other points.
    pub(super) fn unknown(&self) -> Vec<Range<usize>> {
        let Some(places) = self.places.as_ref().filter(|_| self.density == 1.0) else { return self.gaps.clone() };
        let between = places.array_windows().map(|&[from, to]| from as usize + 1..to as usize);
        between.filter(|run| !run.is_empty()).chain(self.gaps.iter().cloned()).collect()
    }

    /// Whether each sample is a point, and each point a sample.
    pub(in crate::methods) fn is_even(&self) -> bool {
        self.places.is_none()
    }

    /// Writes the signal at the grid's points: on cubics between the samples that are not `left_out`.
    pub(in crate::methods) fn to_points(&self, values: &[f64], left_out: &[usize], out: &mut [f64]) {
        let mut left_out = left_out.iter().copied().peekable();
        let kept = (0..values.len()).filter(|sample| left_out.next_if_eq(sample).is_none());
        let mut knots = kept.map(|sample| (self.place(sample), values[sample]));
        let Some(first) = knots.next() else { return };
        let (mut before, mut from, mut next) = (first, first, knots.next());
        let mut point = first.0.ceil() as usize;
        out[..point].fill(first.1);
        while let Some(to) = next {
            next = knots.next();
            // A sample that lies on a point needs no curve.
            if point as i64 as f64 == from.0 {
                (out[point], point) = (from.1, point + 1);
            }
            if (point as i64 as f64) < to.0 {
                let chord = Chord::new(from, to);
                let slopes = match chord.width > MAX_BRIDGED_STEPS * self.density {
                    true => [chord.slope; 2],
                    false => [slope(before, from, to), slope(from, to, next.unwrap_or(to))],
                };
                let (cubic, end) = (Cubic::new(from, to, slopes), to.0.ceil() as usize);
                (point..end).for_each(|point| out[point] = cubic.at(point as f64));
                point = end;
            }
            (before, from) = (from, to);
        }
        out[point..].fill(from.1);
    }

    /// Writes a row of the grid at the times of the samples.
    pub(in crate::methods) fn to_samples(&self, row: &[f64], out: &mut [f64]) {
        let Some(places) = &self.places else { return out.copy_from_slice(row) };
        let last = row.len() - 1;
        let slope =
            |at: usize| (row[last.min(at + 1)] - row[at.max(1) - 1]) / (last.min(at + 1) - (at.max(1) - 1)) as f64;
        for (value, &place) in out.iter_mut().zip(places) {
            let whole = place as i64;
            let (point, share) = (whole as usize, place - whole as f64);
            *value = match share == 0.0 {
                true => row[point],
                false => {
                    Cubic::new((0.0, row[point]), (1.0, row[point + 1]), [slope(point), slope(point + 1)]).at(share)
                }
            };
        }
    }
}

/// The median step between times. One time alone has none that ends.
fn usual_step(times: &[f64]) -> f64 {
    median(&mut times.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()).unwrap_or(f64::INFINITY)
}

/// The slope of the parabola through a knot and its neighbours. Where one is much nearer than the other
/// it would magnify noise, and the line between the two stands in.
fn slope(before: (f64, f64), own: (f64, f64), after: (f64, f64)) -> f64 {
    let (left, right) = (Chord::new(before, own), Chord::new(own, after));
    if left.width.max(right.width) > MAX_STEP_RATIO * left.width.min(right.width) {
        return Chord::new(before, after).slope;
    }
    (left.slope * right.width + right.slope * left.width) / (left.width + right.width)
}
