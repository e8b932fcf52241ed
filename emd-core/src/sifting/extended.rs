//! A signal, or its latest part, between the continuations of its ends.

use std::ops::Range;

use super::STRETCH;
use crate::continuation::Continuation;
use crate::kernel::{Clock, SignalSpan, Stretch};

/// Its samples are numbered from the outermost one of the continuation at the start.
#[derive(Debug)]
pub(crate) struct Extended {
    pub(crate) samples: Vec<f64>,
    /// The time of each since the signal's first sample, unless they are evenly spaced.
    times: Vec<f64>,
    /// The time of the signal's first sample, if each has its own.
    origin: Option<f64>,
    /// The number of `samples[0]`.
    first: usize,
    span: SignalSpan,
}

impl Default for Extended {
    fn default() -> Self {
        Self { samples: Vec::new(), times: Vec::new(), origin: None, first: 0, span: SignalSpan::NONE }
    }
}

impl Extended {
    /// Begins with the continuation of a signal whose first sample has the time `origin`, or none of its own.
    pub(crate) fn begin(&mut self, start: &Continuation, origin: Option<f64>) {
        self.begin_within(start, origin, 0);
        self.first = 0;
        self.samples.extend(start.values.iter().rev());
        if origin.is_some() {
            self.times.extend((1..=start.values.len()).rev().map(|k| -(k as f64) * start.step));
        }
    }

    /// Begins at one of the signal's own samples, with the numbers that `begin` would give.
    pub(crate) fn begin_within(&mut self, start: &Continuation, origin: Option<f64>, sample: usize) {
        self.span = SignalSpan { first: start.values.len(), steps: [start.step, 1.0], ..SignalSpan::NONE };
        (self.origin, self.first) = (origin, self.number(sample));
        self.samples.clear();
        self.times.clear();
    }

    /// How many samples to add next: as many as fill a stretch, unless too many wait.
    pub(crate) fn room(&self) -> usize {
        STRETCH.saturating_sub(self.samples.len()).max(STRETCH / 4)
    }

    /// Adds some of `values`, which begin with number 0 of `clock`.
    pub(crate) fn push(&mut self, values: &[f64], clock: Clock, range: Range<usize>) {
        if self.samples.capacity() < self.samples.len() + range.len() {
            self.samples.reserve_exact(range.len().max(self.samples.len() / 4) + 512);
        }
        self.samples.extend_from_slice(&values[range.clone()]);
        if let (Some(origin), Some(times)) = (self.origin, clock.times()) {
            self.times.extend(times[range].iter().map(|time| time - origin));
        }
    }

    /// Ends with the continuation after the signal's last sample.
    pub(crate) fn close(&mut self, end: &Continuation) {
        (self.span.last, self.span.steps[1]) = (self.end() - 1, end.step);
        self.samples.extend_from_slice(&end.values);
        if let Some(&last) = self.times.last() {
            self.times.extend((1..=end.values.len()).map(|k| last + k as f64 * end.step));
        }
    }

    /// Takes a whole signal.
    pub(crate) fn fill(&mut self, [start, end]: &[Continuation; 2], values: &[f64], clock: Clock) {
        self.begin(start, clock.origin());
        self.push(values, clock, 0..values.len());
        self.close(end);
    }

    /// The number of one of the signal's own samples.
    pub(crate) fn number(&self, sample: usize) -> usize {
        self.span.first + sample
    }

    /// How many of the signal's own samples lie before a number.
    pub(crate) fn own_before(&self, number: usize) -> usize {
        number.min(self.span.last + 1).saturating_sub(self.span.first)
    }

    /// Where some of the signal's own samples stand in `samples`.
    pub(crate) fn places(&self, own: Range<usize>) -> Range<usize> {
        self.number(own.start) - self.first..self.number(own.end) - self.first
    }

    /// The numbers of the samples that it holds.
    pub(crate) fn numbers(&self) -> Range<usize> {
        self.first..self.end()
    }

    pub(crate) fn end(&self) -> usize {
        self.first + self.samples.len()
    }

    pub(crate) fn stretch(&mut self, numbers: Range<usize>) -> Stretch<'_> {
        let clock = match self.origin {
            Some(_) => Clock::Uneven { times: &self.times, first: self.first },
            None => Clock::Continued(self.span),
        };
        Stretch {
            samples: &mut self.samples[numbers.start - self.first..numbers.end - self.first],
            first: numbers.start,
            clock,
        }
    }

    pub(crate) fn whole(&mut self) -> Stretch<'_> {
        self.stretch(self.numbers())
    }

    /// Forgets the samples before a number, once that pays for moving the others. The last is always kept.
    pub(crate) fn forget_before(&mut self, number: usize) {
        let count = number.min(self.end().saturating_sub(1)).saturating_sub(self.first);
        if 2 * count > self.samples.len() {
            self.samples.drain(..count);
            self.times.drain(..count.min(self.times.len()));
            self.first += count;
        }
    }

    /// Becomes a copy of `source` from a number on, in memory that is there already.
    pub(crate) fn copy_from(&mut self, source: &Self, number: usize) {
        let skip = number.min(source.end().saturating_sub(1)).saturating_sub(source.first);
        source.samples[skip..].clone_into(&mut self.samples);
        source.times[skip.min(source.times.len())..].clone_into(&mut self.times);
        (self.origin, self.first, self.span) = (source.origin, source.first + skip, source.span);
    }
}
