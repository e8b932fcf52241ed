//! Unevenly sampled IMFs: resampled to an even grid, analysed there, and read back at their times.

use std::f64::consts::TAU;
use std::ops::Range;

use super::phase::{Oscillation, Polar};
use crate::analysis::quantile;
use crate::error::Result;
use crate::interpolant::Blend;
use crate::kernel::Clock;
use crate::measure::{peak, zero_crossings};

/// A step of up to this many times its neighbours is no gap.
const LONGEST_STEP: f64 = 8.0;
/// A grid is fine enough for all but this share of the steps, or of the half cycles.
const FINEST: f64 = 0.02;
/// More points than this in half a cycle gain nothing.
const POINTS_IN_HALF_CYCLE: f64 = 8.0;
/// The grid has at most this many points for each sample.
const MOST_REFINEMENT: f64 = 32.0;
/// No interpolant may leave the IMF's own range by more than this factor.
const MOST_OVERSHOOT: f64 = 1.25;

/// The step between times that this share of the steps is shorter than, or infinity if there is none.
pub(super) fn step(times: &[f64], share: f64) -> f64 {
    quantile(times.windows(2).map(|pair| pair[1] - pair[0]).collect(), share).unwrap_or(f64::INFINITY)
}

fn crossing_times(imf: &[f64], clock: Clock) -> Vec<f64> {
    zero_crossings(imf, clock).map(|(time, _)| time).collect()
}

/// A step that is fine enough to follow the half cycles between these zero crossings.
pub(super) fn fine_step(crossings: &[f64]) -> f64 {
    step(crossings, FINEST) / POINTS_IN_HALF_CYCLE
}

/// The runs of samples between the gaps of an IMF. No interpolant can tell what happened in a step
/// that is longer than both half a cycle and several of the usual steps.
pub(crate) fn runs_between_gaps(imf: &[f64], times: Option<&[f64]>) -> Vec<Range<usize>> {
    let Some(times) = times else { return std::iter::once(0..imf.len()).collect() };
    let half_cycle = step(&crossing_times(imf, Clock::new(Some(times), 0)), 0.5);
    let always_crossed = half_cycle.max(LONGEST_STEP * step(times, 0.5));
    let step_before = |i: usize| if (1..times.len()).contains(&i) { times[i] - times[i - 1] } else { f64::INFINITY };
    let gap_before =
        |&i: &usize| step_before(i) > always_crossed.max(LONGEST_STEP * step_before(i - 1).min(step_before(i + 1)));
    let mut start = 0;
    (1..times.len())
        .filter(gap_before)
        .chain([times.len()])
        .map(|end| std::mem::replace(&mut start, end)..end)
        .collect()
}

/// Applies `analyse`, which takes even samples, to an IMF at uneven times. It is cut at its gaps, and
/// each piece has ends of its own.
pub(super) fn oscillation(
    imf: &[f64],
    times: &[f64],
    cycles: f64,
    analyse: impl Fn(Vec<f64>) -> Polar,
) -> Result<Oscillation> {
    let enough = fine_step(&crossing_times(imf, Clock::new(Some(times), 0)));
    // A grid at the usual step would alias a fast IMF where the record is dense.
    let grid_step = enough.clamp(step(times, FINEST), step(times, 0.5));

    let mut whole = Oscillation::default();
    for run in runs_between_gaps(imf, Some(times)) {
        let (values, times) = (&imf[run.clone()], &times[run]);
        let polar = resampled(values, times, grid_step, &analyse)?;
        let piece = Oscillation::new(polar, cycles, Clock::new(Some(times), 0), 1.0);
        // The cycles in a gap cannot be counted, so the phase goes on by less than one.
        let turns = whole.phase.last().map_or(0.0, |last| ((last - piece.phase[0]) / TAU).ceil());
        whole.phase.extend(piece.phase.iter().map(|phase| phase + TAU * turns));
        whole.amplitude.extend(piece.amplitude);
        whole.frequency.extend(piece.frequency);
    }
    Ok(whole)
}

fn resampled(values: &[f64], times: &[f64], step: f64, analyse: impl Fn(Vec<f64>) -> Polar) -> Result<Polar> {
    if times.len() == 1 {
        return Ok(analyse(values.to_vec()));
    }
    let span = times[times.len() - 1] - times[0];
    let steps = (span / step).round().clamp(1.0, MOST_REFINEMENT * times.len() as f64);
    // Positions count grid steps. Two that rounding makes equal are moved apart.
    let mut before = f64::NEG_INFINITY;
    let position = |time: &f64| {
        before = ((time - times[0]) / span * steps).max(before + 1e-9).max(before.next_up());
        before
    };
    let positions: Vec<f64> = times.iter().map(position).collect();
    let grid: Vec<f64> = (0..=steps as usize).map(|i| i as f64).collect();
    let limit = MOST_OVERSHOOT * peak(values);
    let even = Blend::new(4).fit(&positions, values)?.values(&grid)?;
    let polar = analyse(even.iter().map(|value| value.clamp(-limit, limit)).collect());

    let read = |on_grid: Vec<f64>| {
        let at = |&position: &f64| {
            let i = (position as usize).min(on_grid.len() - 2);
            on_grid[i] + (position - i as f64).min(1.0) * (on_grid[i + 1] - on_grid[i])
        };
        positions.iter().map(at).collect()
    };
    Ok(Polar { amplitude: read(polar.amplitude), phase: read(polar.phase) })
}
