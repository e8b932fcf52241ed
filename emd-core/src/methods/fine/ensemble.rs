//! The lines that have been found, with what they leave of the record, and the ways to describe it more briefly.
//!
//! Tracking is greedy, and may give one oscillation in parts, two as one, or two with their tails exchanged. Each
//! revision here fits the alternative, and keeps it if misfit and coefficients together cost less.

use std::cmp::Reverse;
use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::baseband::Baseband;
use super::line::{Knots, Line};
use super::record::Record;
use super::shape::{self, Nearness, Shape, cost};
use super::spline::COEFFICIENT_COST;
use super::tones::{self, NODES, REACH_CYCLES};
use super::{debug, tune};
use crate::error::Result;
use crate::settings::Emd;

/// Where noise is faint, a coefficient is still worth this share of a line's energy.
const LEAST_COEFFICIENT_WORTH: f64 = 1e-3;
/// The fewest cycles of a line.
const MIN_CYCLES: f64 = 3.0;
/// The most tones that a beating line is resolved into.
const MAX_TONES: usize = 8;
/// The most contacts of two lines at which their tails are exchanged on trial.
const MAX_CONTACTS: usize = 4;

/// The exchanges that are tried in all, for each line.
const TRIES_PER_LINE: usize = 1;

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

pub(super) fn describe(line: &Line) -> String {
    let (a, b) = (line.span.start as f64, line.span.end as f64);
    format!(
        "{:?} sp {:.0} f {:.4} {:.4} {:.4} E {:.3e} dof {}({}) noise {:.2e} ev {:.0} cyc {:.1}",
        line.span,
        line.spacing,
        line.carrier_at(a * 0.8 + b * 0.2),
        line.carrier_at((a + b) / 2.0),
        line.carrier_at(a * 0.2 + b * 0.8),
        line.energy(),
        line.coefficients(),
        line.envelope_coefficients(),
        line.noise,
        line.evidence,
        Shape::of(line).cycles()
    )
}

impl Ensemble<'_> {
    /// What a line must gain beyond the cost of its coefficients, in noise variances. The best of the many lines that
    /// fit into a record of noise gains in proportion to the logarithm of their number.
    pub(super) fn threshold(&self) -> f64 {
        tune("th", 0.0) + tune("tl", 4.0) * (self.record.len() as f64).ln()
    }

    pub(super) fn is_significant(&self, line: &Line, gain: f64) -> bool {
        (gain / line.noise).min(line.evidence) > self.threshold() + tune("sc", 4.0) * line.coefficients() as f64
            && Shape::of(line).cycles() >= tune("cyc", MIN_CYCLES)
    }

    /// Makes a trial a line, or part of one. It tells whether that took much of it out of the record.
    pub(super) fn admit(&mut self, Trial { line, gain }: Trial) -> bool {
        if let Some((host, nearness)) = self.host(&line, usize::MAX) {
            let merged = self.merged(host, &line, nearness);
            let better = is_better_merged(&self.lines[host], &line, gain, &merged, nearness);
            if debug() {
                eprintln!(
                    " host {host} beats {:.1} gain {:.2e} better {better} {}",
                    nearness.beats,
                    merged.gain,
                    describe(&merged.line)
                );
            }
            let whole = is_whole(&merged.line, nearness);
            if (better && whole) || nearness.unresolved {
                if merged.gain > 0.0 && whole {
                    self.replace(host, merged.line);
                    return merged.gain > 0.3 * gain;
                }
                return false;
            }
        }
        if debug() {
            eprintln!(" new {}", describe(&line));
        }
        let (is_band, index) = (shape::is_band(&line), self.lines.len());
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
        near.max_by(|a, b| a.1.pull.total_cmp(&b.1.pull))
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
        for knots in [Knots::Keep, Knots::Choose, Knots::Keep] {
            for line in &mut self.lines {
                self.emd.advance(0)?;
                line.refit(&mut self.record, knots);
            }
        }
        self.record.detrend();
        for index in (0..self.lines.len()).rev() {
            let gain = self.lines[index].restore(&mut self.record);
            if self.is_significant(&self.lines[index], gain) && !shape::is_smear(&self.lines[index]) {
                self.lines[index].subtract(&mut self.record);
            } else {
                self.lines.remove(index);
            }
        }
        self.lines.sort_by_cached_key(|line| Reverse(line.energy().to_bits()));
        Ok(())
    }

    /// Cuts the lines that bridge two oscillations.
    pub(super) fn cut(&mut self) {
        for line in std::mem::take(&mut self.lines) {
            self.lines.extend(line.cut(&shape::breaks(&line)).unwrap_or_else(|| vec![line]));
        }
    }

    /// Lets each line have closer knots while that pays. While lines are `yet_to_come`, it pays only if few of them are
    /// used, as at an onset: a line that swallows a neighbour uses them all.
    pub(super) fn loosen(&mut self, yet_to_come: bool) -> Result<()> {
        (0..self.lines.len()).try_for_each(|index| self.loosen_line(index, yet_to_come))
    }

    pub(super) fn loosen_line(&mut self, index: usize, yet_to_come: bool) -> Result<()> {
        {
            loop {
                self.emd.advance(0)?;
                let line = &self.lines[index];
                let factor = if yet_to_come { 4.0 } else { 2.0 };
                let spacing =
                    (line.spacing.min(line.span.len() as f64 / 2.0) / factor).max(Shape::of(line).least_spacing());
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
                let swallows = (yet_to_come || crowded) && added > tune("sw", 0.6) * line.span.len() as f64 / spacing;
                if swallows
                    || shape::is_smear(&looser.line)
                    || looser.gain / looser.line.noise < COEFFICIENT_COST * (added + 1.0).max(1.0)
                {
                    break;
                }
                if debug() {
                    eprintln!(" loosen {index} {}", describe(&looser.line));
                }
                self.replace(index, looser.line);
            }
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
            if debug() {
                eprintln!(" merge {index} into {host} saved {saved} gains {gain:.2e} {:.2e}", merged.gain);
            }
            let cheaper = saved >= 0.0 && gain - merged.gain < saved * coefficient_worth(&[&line, &merged.line]);
            let steady = line.coefficients() <= 4;
            // A line that has been broadened is a pedestal of which narrow lines take only parts.
            let more = merged.gain - gain;
            let pedestal = more > tune("ped", 0.3) * gain && more > -saved * tune("pc", 4.0) * merged.line.noise;
            let better = !steady && (pedestal || is_better_merged(&self.lines[host], &line, gain, &merged, nearness));
            if (cheaper || better || (nearness.unresolved && merged.gain > 0.6 * gain))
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

    /// Puts new lines in the place of old ones if that saves coefficients and is cheaper. `place` takes a new line out of
    /// the record for the first time.
    fn substitute(&mut self, old: &[usize], mut new: Vec<Line>, place: fn(&mut Line, &mut Record) -> f64) -> bool {
        let record = &mut self.record;
        let mut gain = -old.iter().map(|&index| self.lines[index].restore(record)).sum::<f64>();
        gain += new.iter_mut().map(|line| place(line, record)).sum::<f64>();
        for knots in [Knots::Keep, Knots::Choose, Knots::Keep, Knots::Choose, Knots::Keep] {
            gain += new.iter_mut().map(|line| line.refit(record, knots)).sum::<f64>();
        }
        let before: Vec<&Line> = old.iter().map(|&index| &self.lines[index]).collect();
        let saved = before.iter().copied().map(cost).sum::<f64>() - new.iter().map(cost).sum::<f64>();
        let better = saved > 0.0 && gain + saved * coefficient_worth(&before) > 0.0;
        if debug() {
            eprintln!(" substitute {old:?} by {} saved {saved} gain {gain:.2e} {better}", new.len());
        }
        if better {
            let mut index = 0..;
            self.lines.retain(|_| index.next().is_some_and(|index| !old.contains(&index)));
            self.lines.extend(new);
        } else {
            new.iter().for_each(|line| _ = line.restore(record));
            before.iter().for_each(|line| _ = line.subtract(record));
        }
        better
    }

    /// Exchanges the tails of lines that turn away from each other where they should have crossed.
    pub(super) fn uncross(&mut self) -> Result<()> {
        let mut first = 0;
        let mut tries = TRIES_PER_LINE * self.lines.len();
        'lines: while first < self.lines.len() {
            for second in first + 1..self.lines.len() {
                for time in shape::contacts(&self.lines[first], &self.lines[second]).into_iter().take(MAX_CONTACTS) {
                    self.emd.advance(0)?;
                    let Some(left) = tries.checked_sub(1) else { return Ok(()) };
                    tries = left;
                    let (a, b) = (&self.lines[first], &self.lines[second]);
                    let spacing = a.spacing.min(b.spacing);
                    let exchanged = [(a, b), (b, a)].into_iter().filter_map(|(head, tail)| {
                        let span = head.span.start..tail.span.end;
                        let frequency = |at: f64| (if at < time { head } else { tail }).carrier_at(at);
                        // What is left of a line that only ends on the other is no line.
                        (span.len() as f64 > 2.5 * a.spacing.max(b.spacing))
                            .then(|| head.moved(span, spacing, &frequency))
                    });
                    let exchanged: Vec<Line> = exchanged.collect();
                    if !exchanged.is_empty() && self.substitute(&[first, second], exchanged, Line::lock) {
                        continue 'lines;
                    }
                }
            }
            first += 1;
        }
        Ok(())
    }

    /// Replaces each beating line, with its close neighbours, by steady tones if those describe them more briefly.
    pub(super) fn resolve(&mut self) -> Result<()> {
        let (mut index, mut left) = (0, self.lines.len());
        while index < self.lines.len() && left > 0 {
            self.emd.advance(0)?;
            left -= 1;
            index += usize::from(!self.resolve_line(index));
        }
        Ok(())
    }

    fn resolve_line(&mut self, index: usize) -> bool {
        self.tones_for(index).is_some_and(|(old, new)| self.substitute(&old, new, Line::place))
    }

    /// The lines around one, and tones that fit as well as they do.
    fn tones_for(&mut self, index: usize) -> Option<(Vec<usize>, Vec<Line>)> {
        let line = &self.lines[index];
        let (span, length, centre) = (line.span.clone(), line.span.len() as f64, Shape::of(line).frequency);
        let is_near = |other: &Line| {
            let shape = Shape::of(other);
            let inside = shape.mean(|time| f64::from(u8::from(line.nearest(time) == time))) > 0.95;
            inside && shape.mean(|time| (other.carrier_at(time) - centre).abs()) * length < 0.6 * REACH_CYCLES
        };
        if line.envelope_coefficients() < 3 || span.len() < NODES / 2 || !is_near(line) {
            return None;
        }
        let old: Vec<usize> = (0..self.lines.len()).filter(|&other| is_near(&self.lines[other])).collect();
        let before: Vec<&Line> = old.iter().map(|&index| &self.lines[index]).collect();
        let (paid, worth) = (before.iter().copied().map(cost).sum::<f64>(), coefficient_worth(&before));
        let carrier = line.moved(span, length, &|_| centre);
        let left = carrier.baseband(&self.record, NODES).values;
        before.iter().for_each(|line| _ = line.restore(&mut self.record));
        let Baseband { times, values, weights } = carrier.baseband(&self.record, NODES);
        before.iter().for_each(|line| _ = line.subtract(&mut self.record));
        // With these weights, the misfit is an energy.
        let misfit: f64 = left.iter().zip(&weights).map(|(value, weight)| weight * value.norm_sqr()).sum();
        let steady = shape::LINE_COST + 3.0;
        let allowed = |count: usize| misfit + 0.5 * worth * (paid - steady * count as f64);
        let tones = tones::resolve(values, &weights, MAX_TONES.min((paid / steady) as usize), allowed)?;
        let (first, whole) = (times[0], times[times.len() - 1] - times[0]);
        let to_line = |tone: &tones::Tone| {
            let envelope = |time: f64| {
                let u = (time - first) / whole - 0.5;
                tone.at(u) * Complex64::cis(-TAU * tone.cycles() * (u + 0.5))
            };
            carrier.steady(centre + tone.cycles() / whole, &times, &envelope)
        };
        let inside = |tone: &tones::Tone| (0.0..0.5).contains(&(centre + tone.cycles() / whole));
        (tones.len() > 1 && tones.iter().all(inside)).then(|| (old, tones.iter().map(to_line).collect()))
    }
}

/// Whether what a merger gives is one oscillation.
fn is_whole(merged: &Line, nearness: Nearness) -> bool {
    !shape::is_smear(merged) && (nearness.spacing.is_some() || shape::breaks(merged).is_empty())
}

/// Whether a host takes most of what a line would `gain`, and takes more for each coefficient than the line does.
fn is_better_merged(host: &Line, line: &Line, gain: f64, merged: &Trial, nearness: Nearness) -> bool {
    let added = (cost(&merged.line) - cost(host)).max(1.0);
    // A modulation has a sideband on the other side too, which only the host can take.
    let favour = if merged.gain > 1.6 * gain && nearness.faint { tune("mir", 3.0) } else { 1.0 };
    merged.gain > 0.6 * gain && favour * merged.gain / added > gain / cost(line)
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
fn coefficient_worth(lines: &[&Line]) -> f64 {
    let worth = |line: &&Line| (COEFFICIENT_COST * line.noise).max(LEAST_COEFFICIENT_WORTH * line.energy());
    lines.iter().map(worth).fold(f64::INFINITY, f64::min)
}
