//! What tells a line from a piece of a broad rhythm or of noise. Such a rhythm is left whole to the masks.

use super::line::Line;
use super::record::Record;
use super::shape::Shape;
use crate::measure::median;

/// A band swells at least this often, and more often than once in so many cycles.
const MIN_BAND_SWELLS: f64 = 12.0;
const MAX_CYCLES_PER_SWELL: f64 = 6.0;
/// With fewer cycles than this for each coefficient, a spline could fit anything in an octave. A brief line may have
/// up to `FEW_COEFFICIENTS` all the same, for its onset and its end.
const MIN_CYCLES_PER_COEFFICIENT: f64 = 0.7;
const FEW_COEFFICIENTS: usize = 14;
/// With more than this, it is too stiff to wind through noise.
const PLAIN_CYCLES_PER_COEFFICIENT: f64 = 40.0;
/// A line that is below zero or above half the rate for this share of its energy has lost its frequency.
const MAX_ASTRAY_SHARE: f64 = 0.1;
/// A line's surroundings reach this many of its durations to each side, so that it hardly moves their median.
const SURROUNDING_DURATIONS: f64 = 8.0;
/// They are averaged over this many cycles, which gives about the band that the masks would.
const SURROUNDING_NODE_CYCLES: f64 = 2.0;
/// A brief line lasts less than this share of the record. A swell also has fewer than so many cycles, and its
/// frequency spreads by less than this share, so that one band holds it.
const BRIEF_SHARE: f64 = 0.2;
const BRIEF_CYCLES: f64 = 200.0;
const MAX_SWELL_SWEEP: f64 = 0.1;
/// The power of a line over the median of its surroundings. A path through a random rhythm collects up to the first
/// over a long time, and the second over a brief one. The tallest swells of real rhythms reach the third.
const MIN_PROMINENCE: f64 = 3.0;
const MIN_BRIEF_PROMINENCE: f64 = 10.0;
const MIN_SWELL_PROMINENCE: f64 = 30.0;
/// Several paths side by side leave more of a random rhythm than one part in this many.
const MIN_CLEAR_PROMINENCE: f64 = 100.0;

/// Whether a line swells and fades so often that it is a piece of a broad rhythm or of noise.
pub(super) fn is_band(line: &Line) -> bool {
    let (shape, swells) = (Shape::of(line), line.envelope_coefficients() as f64);
    let cycles = shape.frequency * line.span.len() as f64;
    (swells > MIN_BAND_SWELLS && cycles < MAX_CYCLES_PER_SWELL * swells) || is_smear(line)
}

/// Whether a line has so many coefficients for its cycles that it could fit anything, or has lost its frequency.
pub(super) fn is_smear(line: &Line) -> bool {
    let shape = Shape::of(line);
    let astray = shape.mean(|time| f64::from(u8::from(!(0.0..0.5).contains(&line.carrier_at(time)))));
    (line.coefficients() > FEW_COEFFICIENTS && shape.cycles() < MIN_CYCLES_PER_COEFFICIENT * line.coefficients() as f64)
        || astray > MAX_ASTRAY_SHARE
}

/// A line's power over the usual power of a record in a third of an octave around it, before and after it too.
fn prominence(line: &Line, shape: &Shape, record: &Record) -> f64 {
    let (middle, reach) = (shape.mean(|time| time), SURROUNDING_DURATIONS * shape.duration);
    let span = (middle - reach) as usize..record.len().min((middle + reach) as usize + 1);
    let nodes = (span.len() as f64 * shape.frequency / SURROUNDING_NODE_CYCLES) as usize;
    let course = line.moved(span, line.spacing, &|time| line.carrier_at(time));
    let around = course.baseband(record, nodes.max(1));
    let known = around.values.iter().zip(&around.weights).filter(|(_, weight)| **weight > 0.0);
    let usual = median(&mut known.map(|(value, _)| value.norm_sqr()).collect::<Vec<_>>()).unwrap_or(0.0);
    shape.mean(|time| line.envelope_at(time).norm_sqr()) / usual
}

/// Whether a line is one swell of a broad rhythm: it is brief, hardly sweeps, and the record is nearly as strong at its
/// frequency before and after it.
pub(super) fn is_swell(line: &Line, record: &Record) -> bool {
    let shape = Shape::of(line);
    let is_brief = shape.duration < BRIEF_SHARE * record.len() as f64 && shape.cycles() < BRIEF_CYCLES;
    is_brief && sweep(line, &shape) < MAX_SWELL_SWEEP && prominence(line, &shape, record) < MIN_SWELL_PROMINENCE
}

/// Whether a line only winds through a broad rhythm, in a record that all lines have been taken out of.
pub(super) fn is_thread(line: &Line, record: &Record) -> bool {
    let shape = Shape::of(line);
    let is_brief = shape.duration < BRIEF_SHARE * record.len() as f64;
    let least = if is_brief { MIN_BRIEF_PROMINENCE } else { MIN_PROMINENCE };
    shape.cycles() < PLAIN_CYCLES_PER_COEFFICIENT * line.coefficients() as f64
        && prominence(line, &shape, record) < least
}

/// Whether a line wanders within one band, and does not stand far above what all lines have left there.
pub(super) fn wanders(line: &Line, record: &Record) -> bool {
    let shape = Shape::of(line);
    let is_plain = shape.cycles() >= PLAIN_CYCLES_PER_COEFFICIENT * line.coefficients() as f64;
    let is_restless = line.coefficients() > FEW_COEFFICIENTS && !line.borrows() && !is_plain;
    is_restless && sweep(line, &shape) < MAX_SWELL_SWEEP && prominence(line, &shape, record) < MIN_CLEAR_PROMINENCE
}

/// Whether such a line stands out from a record that the other wandering ones have been put back into.
pub(super) fn leads(line: &Line, record: &Record) -> bool {
    prominence(line, &Shape::of(line), record) >= MIN_BRIEF_PROMINENCE
}

/// The spread of a line's frequency, as a share of its mean.
fn sweep(line: &Line, shape: &Shape) -> f64 {
    shape.mean(|time| (line.carrier_at(time) / shape.frequency - 1.0).powi(2)).sqrt()
}
