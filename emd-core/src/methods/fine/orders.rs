//! Lines whose frequency is a fixed multiple of another's: the harmonics of a voice, and the orders of a machine.
//!
//! They borrow the phase of that guide. It carries them through stretches where they are too crowded, too quick or
//! too faint to be tracked, and leaves them few numbers of their own to fit.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::line::Line;
use super::record::Record;
use super::shape::Shape;
use super::tracks::Track;

/// The record is averaged over this many turns of the guide, which may so be the first to fourth harmonic.
const TURNS: usize = 12;
const MAX_ORDER: f64 = 64.0;
/// The points of the average in a cycle of the highest order.
const POINTS_PER_CYCLE: usize = 6;
/// An order has this many times the median power of its neighbours. One of noise in some thousands has.
const MIN_CONTRAST: f64 = 16.0;
/// Harmonics are taken down to this share of the strongest one's energy at a time.
const ROUND_DEPTH: f64 = 0.01;
/// A phase that strays less than this many turns from a steady one tells no more than a long window does.
const MIN_STRAY: f64 = 0.25;
/// The times at which that is measured.
const STRAY_POINTS: usize = 256;
/// A track is an order if this share of it keeps the ratio.
const MIN_AGREEMENT: f64 = 0.6;
/// A track within this of the ratio 1 is a part of the guide.
const MIN_RATIO_DISTANCE: f64 = 0.02;

/// The harmonics of a guide that are still in the record, not yet fitted, strongest first, with their energies.
pub(super) fn harmonics(guide: &Line, record: &Record) -> Vec<(Line, f64)> {
    let (shape, stray) = (Shape::of(guide), stray(guide));
    if guide.borrows() || stray < MIN_STRAY || shape.cycles() < TURNS as f64 {
        return Vec::new();
    }
    let count = ((0.5 / shape.frequency).min(MAX_ORDER) * TURNS as f64) as usize;
    let powers = synchronous_spectrum(guide, record, count);
    let order = |step: usize| {
        let mut near = powers[step.saturating_sub(TURNS).max(1)..(step + TURNS).min(count)].to_vec();
        let middle = near.len() / 2;
        let median = *near.select_nth_unstable_by(middle, f64::total_cmp).1;
        let ratio = step as f64 / TURNS as f64;
        let stands_out = powers[step] > MIN_CONTRAST * median && ratio * stray > MIN_STRAY;
        let line = stands_out.then(|| multiple(guide, ratio))??;
        Some((line.in_noise(median / std::f64::consts::LN_2), 2.0 * powers[step]))
    };
    let is_simple = |step: &usize| *step != TURNS && (step.is_multiple_of(3) || step.is_multiple_of(4));
    let mut found: Vec<(Line, f64)> = (1..count).filter(is_simple).filter_map(order).collect();
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    // The faint ones may be what the strong would leave of themselves.
    let least = found.first().map_or(0.0, |strongest| ROUND_DEPTH * strongest.1);
    found.retain(|harmonic| harmonic.1 >= least);
    found
}

/// The track as a multiple, whole or not, of one of the `lines`, not yet fitted.
pub(super) fn along(track: &Track, lines: &[Line]) -> Option<Line> {
    let fits = lines.iter().filter(|guide| !guide.borrows()).filter_map(|guide| {
        let (ratio, share) = track.ratio_to(&|time| (guide.nearest(time) == time).then(|| guide.carrier_at(time)))?;
        let agrees = share > MIN_AGREEMENT && (ratio - 1.0).abs() > MIN_RATIO_DISTANCE;
        agrees.then_some((share * guide.span.len() as f64, ratio, guide))
    });
    let (_, ratio, guide) = fits.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let line = multiple(guide, ratio).filter(|line| 2 * line.span.len() > track.points.len() * track.hop)?;
    Some(line.in_noise(track.level))
}

/// It ends where it would pass half the sampling rate.
fn multiple(guide: &Line, ratio: f64) -> Option<Line> {
    let step = ((0.25 * guide.spacing) as usize).clamp(1, guide.span.len().div_ceil(STRAY_POINTS));
    let samples: Vec<usize> = guide.span.clone().step_by(step).chain([guide.span.end - 1]).collect();
    let is_below = |sample: &usize| ratio * guide.carrier_at(*sample as f64) < 0.5;
    let runs = samples.chunk_by(|a, b| is_below(a) == is_below(b)).filter(|run| is_below(&run[0]));
    let longest = runs.max_by_key(|run| run.len())?;
    let span = longest[0]..longest[longest.len() - 1] + 1;
    (span.len() as f64 > guide.spacing.min(0.5 * guide.span.len() as f64)).then(|| guide.lend(ratio, span))
}

/// The root mean square of the turns by which a line's phase differs from a steady one, where it sounds.
fn stray(line: &Line) -> f64 {
    let shape = Shape::of(line);
    let (middle, phase) = (shape.mean(|time| time), shape.mean(|time| line.phase_at(time)));
    let slope = shape.mean(|time| (time - middle) * (line.phase_at(time) - phase))
        / shape.mean(|time| (time - middle).powi(2)).max(f64::MIN_POSITIVE);
    shape.mean(|time| (line.phase_at(time) - phase - slope * (time - middle)).powi(2)).sqrt()
}

/// The power of the record at `count` multiples of the guide's phase over [`TURNS`]. That of white noise is its variance.
fn synchronous_spectrum(guide: &Line, record: &Record, count: usize) -> Vec<f64> {
    let points = (POINTS_PER_CYCLE * count).next_power_of_two();
    let (mut average, mut total) = (vec![Complex64::ZERO; points], f64::MIN_POSITIVE);
    guide.each_block(guide.span.clone(), |first, [phases, a, b]| {
        for (i, phase) in phases.iter().enumerate() {
            let (weight, place) = ((a[i] * a[i] + b[i] * b[i]).sqrt(), phase * (points as f64 / TURNS as f64));
            let (value, point) = (weight * record.values[first + i], place.floor());
            average[point as i64 as usize & (points - 1)].re += value * (1.0 - (place - point));
            average[(point as i64 + 1) as usize & (points - 1)].re += value * (place - point);
            total += weight * weight * record.known[first + i];
        }
    });
    FftPlannerScalar::new().plan_fft_forward(points).process(&mut average);
    average[..count].iter().map(|value| value.norm_sqr() / total).collect()
}
