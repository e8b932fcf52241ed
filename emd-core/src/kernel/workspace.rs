//! The memory that a sift works in.

use super::extrema::ScanScratch;
use super::{Clock, Curve, Points, Rules, Scanner, Tile};
use crate::spare::{Borrowed, Reusable, SpareList, Spares};

/// Any number of sifts can take turns with one workspace.
#[derive(Debug)]
pub(crate) struct Workspace {
    pub(crate) rules: Rules,
    pub(crate) extrema: [Points; 2],
    pub(crate) curves: [Curve; 2],
    pub(super) tile: Tile,
    pub(super) scratch: ScanScratch,
}

impl Reusable for Workspace {
    fn spares() -> &'static Spares<Self> {
        thread_local!(static SPARES: SpareList<Workspace> = const { SpareList::new(Vec::new()) });
        &SPARES
    }

    fn numbers(&self) -> usize {
        8 * self.extrema[0].times.capacity()
    }
}

impl Workspace {
    pub(crate) fn new(rules: Rules) -> Borrowed<Self> {
        let mut work = Borrowed::new(|| Self {
            rules,
            extrema: Default::default(),
            curves: Default::default(),
            tile: Tile::default(),
            scratch: ScanScratch::default(),
        });
        work.rules = rules;
        work
    }

    /// Scans the rest of `samples`, which begin with number 0, and puts the maxima and the minima in `found`.
    pub(crate) fn find_extrema(
        &mut self,
        scanner: &mut Scanner,
        samples: &[f64],
        clock: Clock,
        found: &mut [Points; 2],
    ) {
        found.iter_mut().for_each(Points::clear);
        while !scanner.reached(samples.len()) {
            scanner.scan(&self.rules, samples, 0, clock, &mut self.scratch, found);
        }
    }

    /// Evaluates both curves on `len` samples, at most `TILE`, from number `first` on.
    pub(crate) fn envelopes(&mut self, clock: Clock, first: usize, len: usize) -> [&[f64]; 2] {
        self.tile.select(&self.rules, clock, first, len);
        self.curves.each_mut().map(|curve| {
            curve.evaluate(&self.rules, clock, &mut self.tile);
            curve.values(len)
        })
    }
}
