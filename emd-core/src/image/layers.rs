//! The result for one image.

use ndarray::{Array2, Array3, ArrayView2, ArrayView3, Axis, s};

use super::sites::Pixels;
use crate::error::{Error, Result};
use crate::measure::unit_scale;
use crate::record::Role;

/// The IMFs of an image, finest first, and its residue. Together they sum to the image.
#[derive(Clone, Debug, PartialEq)]
pub struct Layers {
    rows: Array3<f64>,
    roles: Vec<Role>,
}

impl Layers {
    pub(super) fn new(rows: Array3<f64>, roles: Vec<Role>) -> Self {
        Self { rows, roles }
    }

    /// The IMFs and then the residue: the shape is (IMFs + 1, height, width).
    #[must_use]
    pub fn rows(&self) -> ArrayView3<'_, f64> {
        self.rows.view()
    }

    /// The same, without a copy.
    #[must_use]
    pub fn into_rows(self) -> Array3<f64> {
        self.rows
    }

    /// The number of IMFs.
    #[must_use]
    pub fn imf_count(&self) -> usize {
        self.rows.dim().0 - 1
    }

    /// The IMFs: the shape is (IMFs, height, width).
    #[must_use]
    pub fn imfs(&self) -> ArrayView3<'_, f64> {
        self.rows.slice(s![..-1, .., ..])
    }

    /// What is left after the last IMF.
    #[must_use]
    pub fn residue(&self) -> ArrayView2<'_, f64> {
        self.rows.index_axis(Axis(0), self.imf_count())
    }

    /// Whether each IMF holds a peak of the spectrum or background. It is empty for plain EMD.
    #[must_use]
    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    /// The sum of some layers, counted from 0, with the residue last. Each counts once.
    pub fn sum_of(&self, layers: impl IntoIterator<Item = usize>) -> Result<Array2<f64>> {
        let chosen = std::collections::BTreeSet::from_iter(layers);
        if let Some(last) = chosen.last().filter(|&&last| last > self.imf_count()) {
            return Err(Error::option("rows", format!("there is no layer {last} among {}", self.imf_count() + 1)));
        }
        let nothing = self.residue().mapv(|value| if value.is_nan() { value } else { 0.0 });
        Ok(chosen.into_iter().fold(nothing, |sum, layer| sum + self.rows.index_axis(Axis(0), layer)))
    }

    /// For each IMF, the period in pixels of a wave that is as steep for its height. One of zeros has none.
    #[must_use]
    pub fn mean_periods(&self) -> Vec<Option<f64>> {
        let period =
            |imf: ArrayView2<f64>| Pixels { values: imf.to_slice()?, width: imf.ncols() }.mean_period(self.scale());
        self.imfs().outer_iter().map(period).collect()
    }

    /// For each IMF and the residue, its variance as a share of the sum of those.
    #[must_use]
    pub fn energy_shares(&self) -> Vec<f64> {
        let scale = self.scale();
        let energy = |layer: ArrayView2<f64>| {
            let known = || layer.iter().filter(|value| !value.is_nan()).map(|value| value * scale);
            let mean = known().sum::<f64>() / known().count() as f64;
            known().map(|value| (value - mean).powi(2)).sum()
        };
        let energies: Vec<f64> = self.rows.outer_iter().map(energy).collect();
        let total = energies.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        energies.iter().map(|energy| energy / total).collect()
    }

    /// A factor with which the values can be squared.
    fn scale(&self) -> f64 {
        let peak = |layer: ArrayView2<f64>| layer.fold(0.0, |peak: f64, value| peak.max(value.abs()));
        unit_scale(peak(self.rows.index_axis(Axis(0), 0)).max(peak(self.residue())))
    }
}
