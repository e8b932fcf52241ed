//! The lines that have been found, with what they leave of the record, and the ways to describe it more briefly.
//!
//! Tracking is greedy, and may give one oscillation in parts, two as one, or two with their tails exchanged. Each
//! revision here fits the alternative, and keeps it if misfit and coefficients together cost less.

use std::cmp::Reverse;

use super::line::{Knots, Line};
use super::record::Record;
use super::shape::{self, Nearness, Shape, cost};
use super::spline::COEFFICIENT_COST;
use super::{bands, pauses};
use crate::error::Result;
use crate::measure::add_scaled;
use crate::settings::Emd;

/// Where noise is faint, a coefficient is still worth this share of a line's energy.
const LEAST_COEFFICIENT_WORTH: f64 = 1e-3;
/// The fewest cycles of a line.
const MIN_CYCLES: f64 = 3.0;
/// What the luckiest line in noise gains, in variances: for each factor of e in the samples, and for each coefficient.
const LUCK_PER_LOG_SAMPLE: f64 = 4.0;
const LUCK_PER_COEFFICIENT: f64 = 4.0;
/// A host explains a line if it takes this share of what that would gain, and has changed much if it takes this one.
const MOST_OF_GAIN: f64 = 0.6;
const MUCH_OF_GAIN: f64 = 0.3;
/// A host that gains this many times as much has taken a twin sideband too, and its coefficients count that much less.
const TWIN_GAIN: f64 = 1.6;
const TWIN_FAVOUR: f64 = 3.0;
/// A host that gains this share more than a line takes the pedestal on which that stands.
const PEDESTAL_SHARE: f64 = 0.3;
/// A line that needs this share of its closest knots has swallowed a neighbour. An onset needs only a few.
const SWALLOWING_KNOT_SHARE: f64 = 0.6;
/// Lines are silenced where they have this many times the signal's power, over so many periods and at least so many
/// samples. Noise does not cancel a line for that long.
const MIN_GATED_RATIO: f64 = 10.0;
const GATE_PERIODS: f64 = 4.0;
const MIN_GATE_SAMPLES: usize = 32;

pub(super) struct Ensemble<'a> {
    pub(super) record: Record,
    pub(super) lines: Vec<Line>,
    /// It says when the run is cancelled.
    pub(super) emd: &'a Emd,
}

/// A fitted line that is still in the record, and the energy that it would take out.
pub(super) struct Trial {
    pub(super) line: Line,
    pub(super) gain: f64,
}

impl Ensemble<'_> {
    /// What a line must gain beyond the cost of its coefficients, in noise variances. The best of the many lines that
    /// fit into a record of noise gains in proportion to the logarithm of their number.
    pub(super) fn threshold(&self) -> f64 {
        LUCK_PER_LOG_SAMPLE * (self.record.len() as f64).ln()
    }

    pub(super) fn is_significant(&self, line: &Line, gain: f64) -> bool {
        (gain / line.noise).min(line.evidence) > self.threshold() + LUCK_PER_COEFFICIENT * line.coefficients() as f64
            && Shape::of(line).cycles() >= MIN_CYCLES
    }

    /// Makes a trial a line, or part of one. It tells whether that took much of it out of the record.
    pub(super) fn admit(&mut self, Trial { line, gain }: Trial) -> bool {
        let host = self.host(&line, usize::MAX);
        if let Some((host, nearness)) = host {
            let merged = self.merged(host, &line, nearness);
            let better = is_better_merged(&self.lines[host], &line, gain, &merged, nearness);
            let whole = is_whole(&merged.line, nearness);
            if (better && whole) || nearness.unresolved {
                if merged.gain > 0.0 && whole {
                    self.replace(host, merged.line);
                    return merged.gain > MUCH_OF_GAIN * gain;
                }
                return false;
            }
        }
        if bands::is_swell(&line, &self.record) {
            return false;
        }
        let (is_band, index) = (bands::is_band(&line), self.lines.len());
        line.subtract(&mut self.record);
        self.lines.push(line);
        // A few tones that are too close for any window beat like a band.
        if is_band && !self.resolve_line(index) {
            self.remove(index);
            return false;
        }
        true
    }

    pub(super) fn remove(&mut self, index: usize) {
        self.lines.remove(index).restore(&mut self.record);
    }

    fn replace(&mut self, index: usize, line: Line) {
        self.lines[index].restore(&mut self.record);
        line.subtract(&mut self.record);
        self.lines[index] = line;
    }

    /// The line other than `except` that is nearest to this one, if it is near enough to take it over.
    fn host(&self, line: &Line, except: usize) -> Option<(usize, Nearness)> {
        let (shape, others) = (Shape::of(line), self.lines.iter().enumerate().filter(|(index, _)| *index != except));
        let near = others.filter_map(|(index, host)| Some((index, Nearness::of(line, &shape, host)?)));
        let is_free = |(host, nearness): &(usize, Nearness)| {
            nearness.unresolved || nearness.spacing.is_none_or(|spacing| spacing >= self.allowed_spacing(*host, except))
        };
        near.max_by(|a, b| a.1.pull.total_cmp(&b.1.pull)).filter(is_free)
    }

    /// The host, made to cover a line that is still in the record, and what it gains by that.
    fn merged(&mut self, host: usize, line: &Line, nearness: Nearness) -> Trial {
        let (host, record) = (&self.lines[host], &mut self.record);
        if let Some(spacing) = nearness.spacing {
            return with_spacing(host, spacing, record);
        }
        let stronger = |time: f64| {
            let claim = |line: &Line| line.envelope_at(time).norm() - (line.nearest(time) - time).abs();
            (if claim(host) >= claim(line) { host } else { line }).carrier_at(time)
        };
        let span = host.span.start.min(line.span.start)..host.span.end.max(line.span.end);
        locked(host, host.moved(span, host.spacing.min(line.spacing), &stronger), record)
    }

    /// Fits each line to what the others leave, and drops those that no longer stand out.
    pub(super) fn settle(&mut self) -> Result<()> {
        for index in 0..self.lines.len() {
            self.lines[index].spacing = self.lines[index].spacing.max(self.allowed_spacing(index, index));
        }
        for knots in [Knots::Keep, Knots::Choose, Knots::Keep] {
            for line in &mut self.lines {
                self.emd.advance(0)?;
                line.refit(&mut self.record, knots);
            }
        }
        self.record.detrend();
        for index in (0..self.lines.len()).rev() {
            let gain = self.lines[index].restore(&mut self.record);
            let line = &self.lines[index];
            if self.is_significant(line, gain) && !bands::is_smear(line) && !bands::is_swell(line, &self.record) {
                self.lines[index].subtract(&mut self.record);
            } else {
                self.lines.remove(index);
            }
        }
        self.sort();
        Ok(())
    }

    /// Gives back the lines that only wind through a broad rhythm, weakest first. Several that wander side by side can
    /// take all of one, so each is judged with the others of those put back.
    pub(super) fn drop_threads(&mut self) -> Result<()> {
        let mut wandering: Vec<Line> = self.lines.extract_if(.., |line| bands::wanders(line, &self.record)).collect();
        wandering.iter().for_each(|line| _ = line.restore(&mut self.record));
        wandering.retain(|line| {
            line.subtract(&mut self.record);
            let leads = bands::leads(line, &self.record);
            line.restore(&mut self.record);
            leads
        });
        wandering.iter().for_each(|line| _ = line.subtract(&mut self.record));
        self.lines.extend(wandering);
        self.sort();
        for index in (0..self.lines.len()).rev() {
            self.emd.advance(0)?;
            if bands::is_thread(&self.lines[index], &self.record) || bands::is_band(&self.lines[index]) {
                self.remove(index);
            }
        }
        Ok(())
    }

    /// Silences each line where all together are far louder than the signal. A spline outlasts an abrupt end.
    pub(super) fn gate(&mut self) {
        let mut sum = vec![0.0; self.record.len()];
        self.lines.iter().for_each(|line| add_scaled(&mut sum[line.span.start..], 1.0, &line.wave));
        let excess =
            |((sum, left), known): ((&f64, &f64), &f64)| known * (sum * sum - MIN_GATED_RATIO * (sum + left).powi(2));
        let excesses = sum.iter().zip(&self.record.values).zip(&self.record.known).map(excess);
        let totals: Vec<f64> = [0.0]
            .into_iter()
            .chain(excesses.scan(0.0, |total, own| Some(*total + own).inspect(|new| *total = *new)))
            .collect();
        for line in &mut self.lines {
            let window = ((GATE_PERIODS / Shape::of(line).frequency) as usize)
                .clamp(MIN_GATE_SAMPLES, sum.len().max(MIN_GATE_SAMPLES));
            line.restore(&mut self.record);
            for (at, value) in line.span.clone().zip(&mut line.wave) {
                let is_quiet = |first: Option<usize>| {
                    first.is_some_and(|first| totals.get(first + window).is_some_and(|&end| end > totals[first]))
                };
                if is_quiet(Some(at)) || is_quiet((at + 1).checked_sub(window)) {
                    *value = 0.0;
                }
            }
            line.subtract(&mut self.record);
        }
    }

    /// Puts the strongest first.
    pub(super) fn sort(&mut self) {
        self.lines.sort_by_cached_key(|line| Reverse(line.energy().to_bits()));
    }

    /// The closest knots that one of the lines may have beside the others, but for one that it is to take over.
    fn allowed_spacing(&self, index: usize, taken_over: usize) -> f64 {
        let (line, shape) = (&self.lines[index], Shape::of(&self.lines[index]));
        let others = self.lines.iter().enumerate().filter(|(other, _)| ![index, taken_over].contains(other));
        others.map(|(_, other)| shape::spacing_beside(line, &shape, other)).fold(0.0, f64::max)
    }

    /// Cuts the lines that bridge two oscillations.
    pub(super) fn cut(&mut self) {
        for line in std::mem::take(&mut self.lines) {
            self.lines.extend(line.cut(&pauses::breaks(&line)).unwrap_or_else(|| vec![line]));
        }
    }

    /// Lets each line have closer knots while that pays. While lines are `yet_to_come`, it pays only if few of them are
    /// used, as at an onset: a line that swallows a neighbour uses them all.
    pub(super) fn loosen(&mut self, yet_to_come: bool) -> Result<()> {
        (0..self.lines.len()).try_for_each(|index| self.loosen_line(index, yet_to_come))
    }

    pub(super) fn loosen_line(&mut self, index: usize, yet_to_come: bool) -> Result<()> {
        loop {
            self.emd.advance(0)?;
            let line = &self.lines[index];
            let factor = if yet_to_come { 4.0 } else { 2.0 };
            let spacing = (line.spacing.min(line.span.len() as f64 / 2.0) / factor)
                .max(Shape::of(line).least_spacing())
                .max(self.allowed_spacing(index, index));
            if spacing > 0.7 * line.spacing || (yet_to_come && line.envelope_coefficients() < 4) {
                break;
            }
            let neighbours =
                || self.lines.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, line)| line);
            // Two lines that can each follow the other could grow without bound and cancel.
            let reaches = |other: &Line| shape::reaches(line, spacing, other);
            if neighbours().any(|other| reaches(other) && shape::reaches(other, other.spacing, line)) {
                break;
            }
            let crowded = neighbours().any(reaches);
            let looser = with_spacing(line, spacing, &mut self.record);
            let added = cost(&looser.line) - cost(line);
            let swallows = (yet_to_come || crowded) && added > SWALLOWING_KNOT_SHARE * line.span.len() as f64 / spacing;
            if swallows
                || bands::is_smear(&looser.line)
                || looser.gain / looser.line.noise < COEFFICIENT_COST * (added + 1.0).max(1.0)
            {
                break;
            }
            self.replace(index, looser.line);
        }
        Ok(())
    }

    /// Joins lines that one line describes as well, weakest first.
    pub(super) fn merge(&mut self) -> Result<()> {
        for index in (0..self.lines.len()).rev() {
            self.emd.advance(0)?;
            let Some((host, nearness)) = self.host(&self.lines[index], index) else { continue };
            let line = self.lines[index].clone();
            let gain = line.restore(&mut self.record);
            let merged = self.merged(host, &line, nearness);
            let saved = cost(&self.lines[host]) + cost(&line) - cost(&merged.line);
            let cheaper = saved >= 0.0 && gain - merged.gain < saved * coefficient_worth(&[&line, &merged.line]);
            let steady = line.coefficients() <= 4;
            // A line that has been broadened is a pedestal of which narrow lines take only parts.
            let more = merged.gain - gain;
            let pedestal = more > PEDESTAL_SHARE * gain && more > -saved * LUCK_PER_COEFFICIENT * merged.line.noise;
            let better = !steady && (pedestal || is_better_merged(&self.lines[host], &line, gain, &merged, nearness));
            if (cheaper || better || (nearness.unresolved && merged.gain > MOST_OF_GAIN * gain))
                && is_whole(&merged.line, nearness)
            {
                self.replace(host, merged.line);
                self.lines.remove(index);
            } else {
                line.subtract(&mut self.record);
            }
        }
        Ok(())
    }
}

/// Whether what a merger gives is one oscillation.
fn is_whole(merged: &Line, nearness: Nearness) -> bool {
    !bands::is_smear(merged) && (nearness.spacing.is_some() || pauses::breaks(merged).is_empty())
}

/// Whether a host takes most of what a line would `gain`, and takes more for each coefficient than the line does.
fn is_better_merged(host: &Line, line: &Line, gain: f64, merged: &Trial, nearness: Nearness) -> bool {
    let added = (cost(&merged.line) - cost(host)).max(1.0);
    // A modulation has a sideband on the other side too, which only the host can take.
    let favour = if merged.gain > TWIN_GAIN * gain && nearness.faint { TWIN_FAVOUR } else { 1.0 };
    merged.gain > MOST_OF_GAIN * gain && favour * merged.gain / added > gain / cost(line)
}

/// A line that is fitted afresh in the place of `old`, and what it gains over that. The record is left as it was.
fn locked(old: &Line, mut line: Line, record: &mut Record) -> Trial {
    let gain = -old.restore(record) + line.lock(record) + line.refit(record, Knots::Choose);
    line.restore(record);
    old.subtract(record);
    Trial { line, gain }
}

/// A line with knots that may be `spacing` apart, and what it gains by that. The record is left as it was.
fn with_spacing(old: &Line, spacing: f64, record: &mut Record) -> Trial {
    let mut line = old.clone();
    line.spacing = spacing;
    let gain = line.refit(record, Knots::Choose) + line.refit(record, Knots::Keep);
    line.restore(record);
    old.subtract(record);
    if !line.beats() || line.borrows() {
        return Trial { line, gain };
    }
    // Small steps cannot mend a phase that has slipped a turn.
    let fresh = locked(old, old.moved(old.span.clone(), spacing, &|time| old.carrier_at(time)), record);
    let saved = cost(&line) - cost(&fresh.line);
    if fresh.gain + saved * COEFFICIENT_COST * line.noise > gain { fresh } else { Trial { line, gain } }
}

/// The energy that a coefficient of these lines must explain.
pub(super) fn coefficient_worth(lines: &[&Line]) -> f64 {
    let worth = |line: &&Line| (COEFFICIENT_COST * line.noise).max(LEAST_COEFFICIENT_WORTH * line.energy());
    lines.iter().map(worth).fold(f64::INFINITY, f64::min)
}
