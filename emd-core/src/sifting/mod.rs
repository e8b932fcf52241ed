//! Extracting one IMF: repeated sifts, until the stopping rule says so.

mod chain;
mod extended;
pub(crate) mod offset;
mod overlap;
mod split;
mod stop;

use rayon::prelude::*;

use crate::continuation::Predictor;
use crate::error::Result;
use crate::kernel::{Clock, Rules, Sift, Workspace};
use crate::measure::{add_scaled, level};
use crate::options::{Envelope, Stop};
use crate::settings::Emd;
use crate::spare::Borrowed;
pub(crate) use chain::{Chain, STRETCH};
pub(crate) use extended::Extended;
use overlap::Overlap;
use split::Split;
pub use stop::StopReason;
pub(crate) use stop::{Excess, Outcome, sift_until_stop};

/// Extracts IMFs, and keeps the memory for it from one to the next.
pub(crate) struct Sifter<'a> {
    emd: &'a Emd,
    work: Borrowed<Workspace>,
    chain: Borrowed<Chain>,
    pub(crate) predictor: Borrowed<Predictor>,
    /// Whether the sifts of an IMF can follow each other through the signal.
    chained: bool,
    /// The signal before the latest sift, for the rules that look at it.
    previous: Vec<f64>,
    /// The two ways to share a signal among threads: the faster, and the one that always works.
    overlap: Option<Overlap>,
    split: Option<Split>,
}

impl<'a> Sifter<'a> {
    /// A sifter that stays on the calling thread.
    pub(crate) fn new(emd: &'a Emd, rules: Rules) -> Self {
        let few = matches!(emd.settings.stop(), Stop::Fixed(_)) && emd.settings.sift_cap() <= Chain::LONGEST;
        Self {
            emd,
            work: Workspace::new(rules),
            chain: Borrowed::new(Chain::default),
            predictor: Borrowed::new(Predictor::default),
            chained: few && rules.reach().is_some(),
            previous: Vec::new(),
            overlap: None,
            split: None,
        }
    }

    /// Whether `threads` can gain by sharing a signal of this length.
    pub(crate) fn can_share(rules: &Rules, samples: usize, threads: usize) -> bool {
        rules.reach().is_some() && Split::segments(samples, threads) > 1
    }

    /// A sifter that shares signals of this length among `threads` of rayon's, if they gain by it.
    pub(crate) fn shared(emd: &'a Emd, rules: Rules, samples: usize, threads: usize) -> Self {
        let mut sifter = Self::new(emd, rules);
        if Self::can_share(&rules, samples, threads) {
            let threads = threads.min(Split::segments(samples, threads));
            sifter.overlap = (sifter.chained && !rules.alternates()).then(|| Overlap::new(rules, threads));
            sifter.split = Some(Split::new(rules, samples, threads));
        }
        sifter
    }

    /// Moves the fastest oscillation from `residue` into `imf`. Without one, `imf` becomes zero.
    pub(crate) fn peel(&mut self, clock: Clock, residue: &mut [f64], imf: &mut [f64]) -> Result<Outcome> {
        self.predictor.both_ends(&self.work.rules, residue, clock);
        self.peel_continued(clock, residue, imf)
    }

    /// The same, between the continuations that the predictor holds.
    pub(crate) fn peel_continued(&mut self, clock: Clock, residue: &mut [f64], imf: &mut [f64]) -> Result<Outcome> {
        let outcome = if self.chained && self.split.is_none() {
            self.peel_chained(clock, residue, imf)?
        } else {
            let outcome = self.sift_whole(clock, residue, imf)?;
            self.each_stretch(residue, imf, |residue, imf| add_scaled(residue, -1.0, imf));
            outcome
        };
        if self.work.rules.envelope == Envelope::Pchip {
            level(residue, imf, None);
        }
        Ok(outcome)
    }

    /// Sifts `signal` into `imf`: by overlapping segments, or else one sift after the other.
    fn sift_whole(&mut self, clock: Clock, signal: &[f64], imf: &mut [f64]) -> Result<Outcome> {
        let Self { emd, work, chain, predictor, previous, overlap, split, .. } = self;
        if let Some(overlap) = overlap
            && overlap.sift(emd, clock, &predictor.ends, signal, imf)?
        {
            emd.advance(signal.len())?;
            return Ok(Outcome::after(emd, emd.settings.sift_cap()));
        }
        let Chain { signal: extended, sifts, .. } = &mut **chain;
        extended.fill(&predictor.ends, signal, clock);
        sifts.resize_with(sifts.len().max(1), Sift::default);
        let own = extended.places(0..signal.len());
        let whole = extended.whole();
        let (width, clock) = (whole.samples.len(), whole.clock);
        let outcome = sift_until_stop(emd, whole.samples, width, own.clone(), previous, |samples, excess| {
            Ok(match split {
                Some(split) => split.sift(samples, clock, excess),
                None => sifts[0].whole(work, samples, clock, excess),
            })
        })?;
        if outcome.is_empty() {
            imf.fill(0.0);
        } else {
            self.each_stretch(imf, &self.chain.signal.samples[own], <[f64]>::copy_from_slice);
        }
        Ok(outcome)
    }

    fn each_stretch(&self, target: &mut [f64], source: &[f64], update: impl Fn(&mut [f64], &[f64]) + Sync) {
        match self.split {
            Some(_) => target
                .par_chunks_mut(STRETCH)
                .zip(source.par_chunks(STRETCH))
                .for_each(|(target, source)| update(target, source)),
            None => update(target, source),
        }
    }

    /// Runs all sifts in one pass, each as far behind the one before as it must be.
    fn peel_chained(&mut self, clock: Clock, residue: &mut [f64], imf: &mut [f64]) -> Result<Outcome> {
        let (chain, [start, end]) = (&mut *self.chain, &self.predictor.ends);
        chain.begin(self.emd.settings.sift_cap(), start, clock.origin());
        let (mut sifts, mut to) = (0, 0);
        while to < imf.len() {
            let from = to;
            to = imf.len().min(from + chain.signal.room());
            self.emd.advance(to - from)?;
            chain.signal.push(residue, clock, from..to);
            if to < imf.len() {
                chain.advance(&mut self.work, 0);
            } else {
                sifts = chain.finish(&mut self.work, end);
            }
            chain.give(|fresh, values| {
                imf[fresh.clone()].copy_from_slice(values);
                add_scaled(&mut residue[fresh], -1.0, values);
            });
        }
        Ok(Outcome::after(self.emd, sifts))
    }
}
