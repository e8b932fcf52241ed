//! One sift of one signal on several threads.
//!
//! Threads take segments in turn. For each, they first find the extrema near its two seams, while the signal is
//! still unchanged. Then each is sifted in place, and knows its neighbours by those extrema alone.

use std::ops::Range;

use rayon::prelude::*;

use super::stop::Excess;
use crate::kernel::{Clock, Edge, MIN_EXTREMA, Points, Rules, Scanner, Sift, Stretch, Watch, Window, Workspace};
use crate::spare::Borrowed;

/// Shorter segments gain less than it costs to wake a thread twice in every sift.
const MIN_SEGMENT: usize = 1 << 15;
/// The extrema of each kind that a segment needs from beyond a seam: the reach of the highest
/// order, the end of the gap at the seam, and one to grade by.
const CONTEXT: usize = 8;

pub(super) struct Split {
    segments: Vec<Segment>,
    /// The maxima and the minima near all seams, in order.
    known: [Points; 2],
}

struct Segment {
    samples: Range<usize>,
    /// The number of samples searched at either end. It adapts to the spacing of the extrema.
    margin: usize,
    /// The extrema in the first and in the last margin. If the margins meet, the head has all.
    head: [Points; 2],
    tail: [Points; 2],
    /// The scanner where the head ends, and the end of the samples that it has yet to scan, if any.
    middle: (Scanner, Option<usize>),
    /// Where the head starts in `known`.
    offsets: [usize; 2],
    /// Whether the first site of the segment's context has an odd number.
    odd: [bool; 2],
    sift: Sift,
    work: Borrowed<Workspace>,
}

impl Split {
    pub(super) fn segments(samples: usize, threads: usize) -> usize {
        // Several segments a thread keep all busy when one core is slower, or one stretch has more extrema.
        let most = samples / MIN_SEGMENT;
        if threads > 1 && most > threads { threads * (most / threads).min(8) } else { threads.min(most) }
    }

    pub(super) fn new(rules: Rules, samples: usize, threads: usize) -> Self {
        let segment = |_| Segment {
            samples: 0..0,
            margin: 64,
            head: Default::default(),
            tail: Default::default(),
            middle: Default::default(),
            offsets: [0; 2],
            odd: [false; 2],
            sift: Sift::default(),
            work: Workspace::new(rules),
        };
        Self { segments: (0..Self::segments(samples, threads)).map(segment).collect(), known: Default::default() }
    }

    /// Sifts once. With too few extrema it changes nothing and returns false.
    pub(super) fn sift(&mut self, signal: &mut [f64], clock: Clock, excess: &mut Excess) -> bool {
        let (count, length) = (self.segments.len(), signal.len() / self.segments.len());
        self.segments.par_iter_mut().enumerate().for_each(|(number, segment)| {
            segment.samples = number * length..if number + 1 == count { signal.len() } else { (number + 1) * length };
            segment.survey(signal, clock);
        });
        for (side, known) in self.known.iter_mut().enumerate() {
            known.clear();
            for segment in &mut self.segments {
                segment.offsets[side] = known.len();
                for part in [&segment.head[side], &segment.tail[side]] {
                    known.append(part, 0..part.len());
                }
            }
        }
        if self.known[0].len() + self.known[1].len() < MIN_EXTREMA {
            return false;
        }
        let edges = [0, signal.len() - 1].map(|sample| Edge::pair(clock.time(sample), signal[sample]));
        let context = Context { known: &self.known, edges };
        let (body, last) = signal.split_at_mut(self.segments[self.segments.len() - 1].samples.start);
        // The parity of a site depends on all sites before it.
        if self.segments[0].work.rules.alternates() {
            let parts = self.segments.par_iter_mut().zip(body.par_chunks_mut(length)).with_max_len(1);
            parts.for_each(|(segment, samples)| segment.count_sites(&context, samples, clock));
            let mut odd = [false; 2];
            for segment in &mut self.segments {
                let flips = std::mem::replace(&mut segment.odd, odd);
                odd = [odd[0] != flips[0], odd[1] != flips[1]];
            }
        }
        let empty = *excess;
        let parts = self.segments.par_iter_mut().zip(body.par_chunks_mut(length).chain([last])).with_max_len(1);
        let sifted = parts.map(|(segment, samples)| {
            let mut excess = empty;
            segment.sweep(&context, samples, clock, &mut excess);
            excess
        });
        *excess = sifted.reduce(|| empty, Excess::join);
        true
    }
}

/// What the segments know of each other.
struct Context<'a> {
    known: &'a [Points; 2],
    /// The first and the last sample, for each envelope.
    edges: [[Edge; 2]; 2],
}

impl Context<'_> {
    /// The known extrema that a segment with the extrema `own` depends on, and how they stand in the signal.
    fn around(&self, side: usize, own: Range<usize>, odd: bool) -> (Range<usize>, Window) {
        let total = self.known[side].len();
        let range = own.start.saturating_sub(CONTEXT)..total.min(own.end + CONTEXT);
        let (start, end) =
            ((range.start == 0).then_some(self.edges[0][side]), (range.end == total).then_some(self.edges[1][side]));
        (range, Window { start, end, odd, settled: false })
    }
}

impl Segment {
    /// Where the segment's extrema stand among the known ones.
    fn own(&self, side: usize) -> Range<usize> {
        self.offsets[side]..self.offsets[side] + self.head[side].len() + self.tail[side].len()
    }

    /// Finds the extrema that end near the seams: enough for the neighbours, or else all.
    fn survey(&mut self, signal: &[f64], clock: Clock) {
        let (work, Range { start, end }) = (&mut self.work, self.samples.clone());
        let mut scan = |steps: Range<usize>, found: &mut [Points; 2]| {
            let mut scanner = Scanner::within(signal, steps.start);
            work.find_extrema(&mut scanner, &signal[..signal.len().min(steps.end + 1)], clock, found);
            scanner
        };
        while 4 * self.margin < end - start {
            self.middle = (scan(start..start + self.margin, &mut self.head), Some(end - self.margin + 1));
            scan(end - self.margin..end, &mut self.tail);
            if self.head.iter().chain(&self.tail).all(|found| found.len() >= CONTEXT) {
                return;
            }
            self.margin *= 2;
        }
        self.middle = (scan(start..end, &mut self.head), None);
        self.tail.iter_mut().for_each(Points::clear);
        if self.head[0].len() > 64 * CONTEXT {
            self.margin /= 2;
        }
    }

    /// Sets `odd` to whether the next segment's context starts an odd number of sites after this one's.
    fn count_sites(&mut self, context: &Context, samples: &mut [f64], clock: Clock) {
        (self.odd, self.sift.dry) = ([false; 2], true);
        self.sweep(context, samples, clock, &mut ());
        self.sift.dry = false;
        for side in 0..2 {
            let next = self.own(side).end.saturating_sub(CONTEXT);
            self.odd[side] = next > 0 && self.work.curves[side].is_odd(context.known[side].get(next + 1).time);
        }
    }

    fn sweep(&mut self, context: &Context, samples: &mut [f64], clock: Clock, watch: &mut dyn Watch) {
        let first = self.samples.start;
        let [upper, lower] = [0, 1].map(|side| context.around(side, self.own(side), self.odd[side]));
        let heads = [0, 1].map(|side| self.offsets[side] + self.head[side].len());
        let open = |window: Window| Window { end: None, ..window };
        self.sift.resume(first, self.middle.0, [open(upper.1), open(lower.1)]);
        for (side, range) in [&upper.0, &lower.0].into_iter().enumerate() {
            self.sift.add_extrema(side, (range.start..heads[side]).map(|at| context.known[side].get(at)));
        }
        if let Some(end) = self.middle.1 {
            self.sift.advance(
                &mut self.work,
                &mut Stretch { samples: &mut samples[..end - first], first, clock },
                watch,
            );
        }
        for (side, range) in [&upper.0, &lower.0].into_iter().enumerate() {
            self.sift.add_extrema(side, (heads[side]..range.end).map(|at| context.known[side].get(at)));
        }
        self.sift.conclude(&mut self.work, &mut Stretch { samples, first, clock }, [upper.1.end, lower.1.end], watch);
    }
}
