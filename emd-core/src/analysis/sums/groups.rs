//! IMFs summed into a fast and a slow part, and the trend.

use ndarray::{Array2, ArrayView2, Axis};

use crate::analysis::features::{Feature, Features};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result};

/// The result of [`Features::group_by`]: two groups of IMFs and the residue, which sum to the signal.
#[derive(Clone, Debug, PartialEq)]
pub struct Groups {
    names: [&'static str; 3],
    imfs: [Vec<usize>; 2],
    split: Option<f64>,
    sums: Array2<f64>,
}

impl Groups {
    /// `fast`, `slow` and `trend` if the feature is the period, the mean frequency or an entropy.
    /// Otherwise `high`, `low` and `trend`.
    #[must_use]
    pub fn names(&self) -> [&'static str; 3] {
        self.names
    }

    /// The IMFs in each of the first two groups, from 0.
    #[must_use]
    pub fn imfs(&self) -> [&[usize]; 2] {
        [&self.imfs[0], &self.imfs[1]]
    }

    /// The value that parts them. None is found unless two IMFs differ, and then all are in the first group.
    #[must_use]
    pub fn split(&self) -> Option<f64> {
        self.split
    }

    /// A row for each name.
    #[must_use]
    pub fn sums(&self) -> ArrayView2<'_, f64> {
        self.sums.view()
    }
}

impl Features {
    /// Sums the IMFs whose feature, over the whole record, is on either side of `split`.
    ///
    /// Without one, it is the split that leaves the least variance within the groups: of the
    /// logarithm, for periods and frequencies. An IMF whose feature is not defined is slow, or low.
    ///
    /// ```
    /// use emd_core::{Feature, Features};
    ///
    /// let signal: Vec<f64> = (0..2000).map(|i| (0.5 * f64::from(i)).sin() + (0.05 * f64::from(i)).sin()).collect();
    /// let groups = Features::new().group_by(&emd_core::emd(&signal)?, Feature::MeanPeriod, Some(40.0))?;
    /// assert_eq!((groups.names()[0], groups.imfs()[0]), ("fast", &[0][..]));
    /// assert!((groups.sums()[[1, 1000]] - 50.0_f64.sin()).abs() < 0.05);
    /// # Ok::<(), emd_core::Error>(())
    /// ```
    pub fn group_by(&self, modes: &Decomposition, feature: Feature, split: Option<f64>) -> Result<Groups> {
        if let Some(split) = split.filter(|split| !split.is_finite()) {
            return Err(Error::option("split", format!("{split} is not a finite number")));
        }
        let rows = self.clone().only(vec![feature]).measure_in(modes, std::slice::from_ref(&(0..modes.samples())))?;
        // Rows of zeros, which pad to a fixed count, have no say.
        let is_padding = |imf: usize| modes.imfs().row(imf).iter().all(|&value| value == 0.0);
        let values: Vec<_> = rows.iter().map(|row| row.get(feature).filter(|_| !is_padding(row.imf()))).collect();
        let known = values.iter().flatten();
        let split = split.or_else(|| match feature {
            Feature::MeanPeriod | Feature::MeanFrequency => {
                best_split(known.filter(|&&value| value > 0.0).map(|value| value.ln()).collect()).map(f64::exp)
            }
            _ => best_split(known.copied().collect()),
        });
        let is_first = |&imf: &usize| {
            let on_first_side =
                |value, split| if feature == Feature::MeanPeriod { value < split } else { value > split };
            values[imf].is_some_and(|value| split.is_none_or(|split| on_first_side(value, split)))
        };
        let (first, second): (Vec<_>, Vec<_>) = (0..modes.imf_count()).partition(is_first);
        let sums = [modes.sum_of(first.iter().copied())?, modes.sum_of(second.iter().copied())?];
        let sums = ndarray::stack(Axis(0), &[sums[0].view(), sums[1].view(), modes.residue()]);
        let tells_speed = matches!(
            feature,
            Feature::MeanPeriod | Feature::MeanFrequency | Feature::SampleEntropy | Feature::PermutationEntropy
        );
        let names = if tells_speed { ["fast", "slow", "trend"] } else { ["high", "low", "trend"] };
        Ok(Groups { names, imfs: [first, second], split, sums: sums.expect("the rows have one length") })
    }
}

/// The middle of the step between sorted values that puts the most variance between the two sides.
fn best_split(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let mean = |side: &[f64]| side.iter().map(|value| value / side.len() as f64).sum::<f64>();
    let apart = |&at: &usize| (mean(&values[at..]) - mean(&values[..at])) * ((at * (values.len() - at)) as f64).sqrt();
    let steps = (1..values.len()).filter(|&at| values[at - 1] < values[at]);
    steps.max_by(|a, b| apart(a).total_cmp(&apart(b))).map(|at| values[at - 1].midpoint(values[at]))
}
