//! The result of walking forward.

use std::mem::discriminant;

use ndarray::{Array3, ArrayView3};

use crate::decomposition::Decomposition;
use crate::warning::Warning;

/// The ends of the rows of each window of one channel. [`WalkForward`](super::WalkForward) makes it.
#[derive(Clone, Debug)]
pub struct Windows {
    pub(super) values: Array3<f64>,
    pub(super) ends: Vec<usize>,
    pub(super) warnings: Tally,
}

impl Windows {
    /// The shape is (windows, IMFs + 1, lags). The residue is the last row, and the newest sample the last lag.
    /// With a second decomposition, the rows are those that [`row_names`](super::WalkForward::row_names) names.
    #[must_use]
    pub fn values(&self) -> ArrayView3<'_, f64> {
        self.values.view()
    }

    /// The [`values`](Self::values), without a copy.
    #[must_use]
    pub fn into_values(self) -> Array3<f64> {
        self.values
    }

    /// The index of each window's newest sample.
    #[must_use]
    pub fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// The first warning of each kind, and the number of windows that gave one of that kind.
    pub fn warnings(&self) -> impl Iterator<Item = (&Warning, usize)> {
        self.warnings.0.iter().map(|(warning, count)| (warning, *count))
    }
}

/// Warnings, counted by kind.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally(Vec<(Warning, usize)>);

impl Tally {
    pub(super) fn add(&mut self, warning: &Warning, count: usize) {
        match self.0.iter_mut().find(|(first, _)| discriminant(first) == discriminant(warning)) {
            Some((_, total)) => *total += count,
            None => self.0.push((warning.clone(), count)),
        }
    }

    /// Counts each kind of warning once, whichever of a window's decompositions give it.
    pub(super) fn add_window<'a>(&mut self, decompositions: impl Iterator<Item = &'a Decomposition>) {
        let mut own = Self::default();
        decompositions.flat_map(Decomposition::warnings).for_each(|warning| own.add(warning, 0));
        own.0.iter().for_each(|(warning, _)| self.add(warning, 1));
    }

    pub(super) fn join(&mut self, later: &Self) {
        later.0.iter().for_each(|(warning, count)| self.add(warning, *count));
    }
}
