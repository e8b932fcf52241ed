//! Two measures of how irregular a run of samples is.

use super::close_pairs::close_pairs;
use crate::measure::deviation;

/// Samples are alike if they differ by less than this many standard deviations.
const TOLERANCE: f64 = 0.2;

/// The sample entropy of order 2 (Richman and Moorman 2000): minus the logarithm of the chance that
/// two runs that are alike for two samples are alike for a third. It needs at least one such pair.
pub(super) fn sample_entropy(values: &[f64]) -> Option<f64> {
    let [of_two, of_three] = close_pairs(values, TOLERANCE * deviation(values));
    (of_three > 0).then(|| (of_two as f64 / of_three as f64).ln())
}

/// The permutation entropy of order 3 (Bandt and Pompe 2002), over its greatest value, ln 6: the
/// entropy of the orders in which three successive samples stand. Of equal ones, the earlier is lower.
pub(super) fn permutation_entropy(values: &[f64]) -> Option<f64> {
    let mut counts = [0_usize; 8];
    for x in values.windows(3) {
        counts[usize::from(x[0] <= x[1]) + 2 * usize::from(x[1] <= x[2]) + 4 * usize::from(x[0] <= x[2])] += 1;
    }
    let runs = values.len().checked_sub(2).filter(|&runs| runs > 0)? as f64;
    let term = |count: usize| count as f64 / runs * (runs / count as f64).ln();
    Some(counts.into_iter().filter(|&count| count > 0).map(term).sum::<f64>() / 6.0_f64.ln())
}
