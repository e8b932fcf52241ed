//! The one sifting step, which moves along a signal and subtracts the envelopes' mean in place.
//!
//! Its state is a few extrema, so sifts can follow each other through a signal while it is in the
//! cache, wait for a stream's next samples, or start in the middle of a signal on another thread.

use super::grading::MAX_RATIO;
use super::{Clock, Edge, MIN_EXTREMA, Point, Scanner, Watch, Window, Workspace};

/// Consecutive samples of a signal.
pub(crate) struct Stretch<'a> {
    pub(crate) samples: &'a mut [f64],
    /// The number of `samples[0]`.
    pub(crate) first: usize,
    pub(crate) clock: Clock<'a>,
}

impl Stretch<'_> {
    fn end(&self) -> usize {
        self.first + self.samples.len()
    }

    fn edges(&self, sample: usize) -> [Edge; 2] {
        Edge::pair(self.clock.time(sample), self.samples[sample - self.first])
    }
}

/// One sift of one signal, part of the way through. Arrays of two are for the upper and the lower envelope.
#[derive(Debug, Default)]
pub(crate) struct Sift {
    scanner: Scanner,
    /// The extrema that samples still to be sifted depend on.
    extrema: [Vec<Point>; 2],
    windows: [Window; 2],
    /// The number of extrema so far.
    seen: usize,
    /// The first sample that is not sifted yet.
    done: usize,
    /// Whether it only fits the envelopes, to count their sites, and changes no sample.
    pub(crate) dry: bool,
}

impl Clone for Sift {
    fn clone(&self) -> Self {
        Self { extrema: self.extrema.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.extrema.iter_mut().zip(&source.extrema).for_each(|(own, other)| own.clone_from(other));
        (self.scanner, self.windows, self.seen, self.done) = (source.scanner, source.windows, source.seen, source.done);
    }
}

impl Sift {
    /// Begins anew, on a signal that starts with sample number `first`.
    pub(crate) fn restart(&mut self, first: usize) {
        self.resume(first, Scanner::new(first), Default::default());
        self.seen = 0;
    }

    /// Begins at sample `first` within a signal. The extrema up to the scanner's place, from well
    /// before that sample, are to be added to `extrema`.
    pub(crate) fn resume(&mut self, first: usize, scanner: Scanner, windows: [Window; 2]) {
        self.extrema.iter_mut().for_each(Vec::clear);
        (self.scanner, self.windows, self.seen, self.done) = (scanner, windows, MIN_EXTREMA, first);
    }

    /// Begins within a signal, knowing nothing before `stretch`. Returns the first sample whose envelopes
    /// that leaves exact, or `None` if there are too few extrema. Odd orders cannot do this.
    pub(crate) fn join(&mut self, work: &mut Workspace, stretch: &mut Stretch) -> Option<usize> {
        let needed = work.rules.reach()? + 2;
        self.resume(stretch.first, Scanner::new(stretch.first), Default::default());
        self.unpack(work);
        while work.extrema.iter().any(|extrema| extrema.len() < needed) {
            if self.scanner.reached(stretch.end()) {
                return None;
            }
            self.scanner.scan(
                &work.rules,
                stretch.samples,
                stretch.first,
                stretch.clock,
                &mut work.scratch,
                &mut work.extrema,
            );
        }
        let [upper, lower] = work.extrema.each_ref().map(|extrema| extrema.get(needed - 1).time);
        let start = stretch.clock.sample_from(upper.max(lower)) + 1;
        self.done = start;
        if self.subtract(work, stretch, &mut ()) {
            self.forget(work, stretch.clock);
        }
        self.pack(work);
        Some(start)
    }

    /// Takes in extrema of one kind that were found elsewhere.
    pub(crate) fn add_extrema(&mut self, side: usize, extrema: impl Iterator<Item = Point>) {
        self.extrema[side].extend(extrema);
    }

    /// Copies the extrema into the workspace, whose lists have room for vectors to overshoot.
    fn unpack(&self, work: &mut Workspace) {
        for (list, own) in work.extrema.iter_mut().zip(&self.extrema) {
            list.clear();
            own.iter().for_each(|&point| list.push(point));
        }
    }

    fn pack(&mut self, work: &Workspace) {
        for (own, list) in self.extrema.iter_mut().zip(&work.extrema) {
            own.clear();
            // The count wavers from call to call. Without slack, each sift's lists would soon grow again.
            if list.len() > own.capacity() {
                own.reserve(list.len() + list.len() / 2);
            }
            own.extend(list.iter());
        }
    }

    pub(crate) fn done(&self) -> usize {
        self.done
    }

    /// Sifts the samples that nothing after `stretch` can change. It must hold all from `done` on.
    pub(crate) fn advance(&mut self, work: &mut Workspace, stretch: &mut Stretch, watch: &mut dyn Watch) {
        self.sweep(work, stretch, false, watch);
    }

    /// Sifts the rest of a signal that ends with `stretch`. With too few extrema it changes nothing
    /// and returns false.
    pub(crate) fn finish(&mut self, work: &mut Workspace, stretch: &mut Stretch, watch: &mut dyn Watch) -> bool {
        self.sweep(work, stretch, true, watch);
        self.done = stretch.end();
        self.seen >= MIN_EXTREMA
    }

    /// Sifts a whole signal, as `finish` does.
    pub(crate) fn whole(
        &mut self,
        work: &mut Workspace,
        samples: &mut [f64],
        clock: Clock,
        watch: &mut dyn Watch,
    ) -> bool {
        self.restart(0);
        self.finish(work, &mut Stretch { samples, first: 0, clock }, watch)
    }

    /// Sifts the rest of `stretch`, for which all extrema are in the lists already. `end` is the
    /// signal's last sample if they reach it.
    pub(crate) fn conclude(
        &mut self,
        work: &mut Workspace,
        stretch: &mut Stretch,
        end: [Option<Edge>; 2],
        watch: &mut dyn Watch,
    ) {
        self.unpack(work);
        for (window, end) in self.windows.iter_mut().zip(end) {
            (window.end, window.settled) = (end, false);
        }
        self.subtract(work, stretch, watch);
        debug_assert_eq!(self.done, stretch.end());
    }

    fn sweep(&mut self, work: &mut Workspace, stretch: &mut Stretch, last: bool, watch: &mut dyn Watch) {
        let end = stretch.end();
        if self.done == end {
            return;
        }
        if self.seen == 0 {
            for (window, edge) in self.windows.iter_mut().zip(stretch.edges(self.done)) {
                window.start = Some(edge);
            }
        }
        self.unpack(work);
        loop {
            let found = self.scanner.scan(
                &work.rules,
                stretch.samples,
                stretch.first,
                stretch.clock,
                &mut work.scratch,
                &mut work.extrema,
            );
            self.seen += found;
            let scanned = self.scanner.reached(end);
            let mut changed = found > 0;
            let horizon = self.scanner.horizon().map_or(f64::NEG_INFINITY, |sample| stretch.clock.time(sample));
            for (window, extrema) in self.windows.iter_mut().zip(&work.extrema) {
                let settled = is_settled(extrema.times(), horizon);
                changed |= settled != std::mem::replace(&mut window.settled, settled);
            }
            if last && scanned {
                for (window, edge) in self.windows.iter_mut().zip(stretch.edges(end - 1)) {
                    window.end = Some(edge);
                }
                if self.seen >= MIN_EXTREMA {
                    self.subtract(work, stretch, watch);
                }
                return;
            }
            if changed && self.subtract(work, stretch, watch) {
                self.forget(work, stretch.clock);
            }
            if scanned {
                return self.pack(work);
            }
        }
    }

    /// Subtracts the mean from all samples of `stretch` where both envelopes are final. Returns whether there were any.
    fn subtract(&mut self, work: &mut Workspace, stretch: &mut Stretch, watch: &mut dyn Watch) -> bool {
        let mut end = stretch.end();
        for side in 0..2 {
            match work.curves[side].fit(&work.rules, &mut work.extrema[side], &self.windows[side]) {
                Some(time) if time.is_finite() => end = end.min(stretch.clock.sample_from(time)),
                Some(_) => {}
                None => return false,
            }
            if end <= self.done {
                return false;
            }
        }
        if !self.dry {
            let Stretch { samples, first, clock } = stretch;
            work.subtract(*clock, self.done, &mut samples[self.done - *first..end - *first], watch);
        }
        self.done = end;
        true
    }

    /// Drops the extrema that are too early to matter any more.
    fn forget(&mut self, work: &mut Workspace, clock: Clock) {
        let Some(reach) = work.rules.reach() else { return };
        for side in 0..2 {
            let extrema = &mut work.extrema[side];
            // Keep the extremum that starts the current gap, those within reach, and one to grade by.
            let drop = extrema.count_before(clock.time(self.done)).saturating_sub(reach + 2);
            if drop > 0 {
                self.windows[side].start = None;
                self.windows[side].odd =
                    work.rules.alternates() && work.curves[side].is_odd(extrema.get(drop + 1).time);
                extrema.drop_front(drop);
            }
        }
    }
}

/// Whether the last gap needs no grading, given that the next extremum lies after `horizon`.
/// Knowing this early saves a stream about a period of delay in every sift.
fn is_settled(times: &[f64], horizon: f64) -> bool {
    times.last_chunk().is_some_and(|[a, b, c]| c - b <= MAX_RATIO * (b - a).min(horizon - c))
}
