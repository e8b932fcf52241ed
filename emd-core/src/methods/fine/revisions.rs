//! Revisions that put several new lines in the place of old ones: tails that are exchanged, and beats that become tones.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::baseband::Baseband;
use super::ensemble::{Ensemble, coefficient_worth};
use super::line::{Knots, Line};
use super::pauses;
use super::record::Record;
use super::shape::{self, Shape, cost};
use super::tones::{self, NODES, REACH_CYCLES};
use crate::error::Result;

/// The most tones that a beating line is resolved into.
const MAX_TONES: usize = 8;
/// The most contacts of two lines at which their tails are exchanged on trial.
const MAX_CONTACTS: usize = 4;

/// The exchanges that are tried in all, for each line.
const TRIES_PER_LINE: usize = 1;

impl Ensemble<'_> {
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
                for time in pauses::contacts(&self.lines[first], &self.lines[second]).into_iter().take(MAX_CONTACTS) {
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

    pub(super) fn resolve_line(&mut self, index: usize) -> bool {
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
