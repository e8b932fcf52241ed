//! A fixed number of sifts that follow each other through a signal while it is in the cache.
//! Batch runs, their threads and streams all sift by it.

use std::ops::Range;

use super::Extended;
use crate::continuation::Continuation;
use crate::kernel::{Sift, Workspace};
use crate::spare::{Reusable, SpareList, Spares};

/// The samples that all sifts of an IMF pass over before the next are fetched. They fit the L2 cache.
pub(crate) const STRETCH: usize = 1 << 14;

/// Samples are counted from the signal's first, without its continuation.
#[derive(Debug, Default)]
pub(crate) struct Chain {
    /// The samples that wait, each as far as it is sifted.
    pub(crate) signal: Extended,
    pub(super) sifts: Vec<Sift>,
    /// The first sample that is not given out yet.
    given: usize,
}

impl Reusable for Chain {
    fn spares() -> &'static Spares<Self> {
        thread_local!(static SPARES: SpareList<Chain> = const { SpareList::new(Vec::new()) });
        &SPARES
    }

    fn numbers(&self) -> usize {
        self.signal.samples.capacity() + 64 * self.sifts.len()
    }
}

impl Chain {
    /// Longer chains gain a batch run nothing: the last sift lags so far that the samples have left the cache.
    pub(super) const LONGEST: usize = 16;

    /// Begins at the start of a signal. See [`Extended::begin`].
    pub(crate) fn begin(&mut self, sifts: usize, start: &Continuation, origin: Option<f64>) {
        self.signal.begin(start, origin);
        self.sifts.resize_with(sifts, Sift::default);
        self.sifts.iter_mut().for_each(|sift| sift.restart(0));
        self.given = 0;
    }

    /// Begins on the samples that `signal` holds from within a signal. Returns the first that will be
    /// sifted as if from the start, or `None` if they have too few extrema.
    pub(super) fn join(&mut self, work: &mut Workspace, sifts: usize) -> Option<usize> {
        self.sifts.resize_with(sifts, Sift::default);
        let mut valid = self.signal.numbers();
        for sift in &mut self.sifts {
            let stretch = &mut self.signal.stretch(valid);
            let start = sift.join(work, stretch)?;
            sift.advance(work, stretch, &mut ());
            valid = start..sift.done();
        }
        self.given = self.signal.own_before(valid.start);
        Some(self.given)
    }

    /// Moves each sift as far as it can go. One that would stay before sample `deadline` ends its
    /// signal where it waits, and begins anew there.
    pub(crate) fn advance(&mut self, work: &mut Workspace, deadline: usize) {
        let Range { start, end: mut ready } = self.signal.numbers();
        let deadline = if deadline > 0 { self.signal.number(deadline) } else { 0 };
        for (number, sift) in self.sifts.iter_mut().enumerate() {
            let stretch = &mut self.signal.stretch(start..ready);
            sift.advance(work, stretch, &mut ());
            if sift.done() < deadline {
                let waiting = sift.done() - start;
                if !sift.finish(work, stretch, &mut ()) && number == 0 {
                    stretch.samples[waiting..].fill(0.0);
                }
                sift.restart(ready);
            }
            ready = sift.done();
        }
    }

    /// Ends the signal. Returns the number of sifts that found enough extrema. If the first did not,
    /// there is no IMF, and the samples that it had become zero.
    pub(crate) fn finish(&mut self, work: &mut Workspace, end: &Continuation) -> usize {
        self.signal.close(end);
        let stretch = &mut self.signal.whole();
        let mut count = 0;
        for (number, sift) in self.sifts.iter_mut().enumerate() {
            let waiting = sift.done() - stretch.first;
            if sift.finish(work, stretch, &mut ()) {
                count += 1;
            } else if number == 0 {
                stretch.samples[waiting..].fill(0.0);
            }
        }
        count
    }

    fn done(&self) -> usize {
        self.sifts.last().map_or(0, Sift::done)
    }

    /// Hands the samples that have become final to `take`, and forgets them.
    pub(crate) fn give(&mut self, take: impl FnOnce(Range<usize>, &[f64])) {
        let fresh = self.given..self.signal.own_before(self.done());
        if !fresh.is_empty() {
            self.given = fresh.end;
            take(fresh.clone(), &self.signal.samples[self.signal.places(fresh)]);
            self.signal.forget_before(self.done());
        }
    }

    /// Becomes a copy of `source`, in memory that is there already.
    pub(crate) fn copy_from(&mut self, source: &Self) {
        self.signal.copy_from(&source.signal, source.done());
        self.sifts.clone_from(&source.sifts);
        self.given = source.given;
    }
}
