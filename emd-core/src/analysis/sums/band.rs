//! IMFs that are chosen by what they hold, and not by their number.

use ndarray::Array1;

use crate::analysis::{Feature, Features};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result};

impl Features {
    /// The IMFs whose [`Feature::MeanFrequency`] over the whole record is from `low` to `high`, in cycles per
    /// unit of time. `high` may be infinite.
    pub fn imfs_in_band(&self, modes: &Decomposition, low: f64, high: f64) -> Result<Vec<usize>> {
        if !(0.0 <= low && low < high) {
            return Err(Error::option("band", "its low end must be 0 or more, and below its high end"));
        }
        let whole = 0..modes.samples();
        let rows = self.clone().only(vec![Feature::MeanFrequency]).measure_in(modes, std::slice::from_ref(&whole))?;
        let inside =
            rows.iter().filter(|row| row.get(Feature::MeanFrequency).is_some_and(|own| (low..=high).contains(&own)));
        Ok(inside.map(|row| row.imf()).collect())
    }

    /// The one of those with the most energy, unless there are none.
    pub fn strongest_in_band(&self, modes: &Decomposition, low: f64, high: f64) -> Result<Option<usize>> {
        let share = |&imf: &usize| modes.stats()[imf].energy_share();
        Ok(self.imfs_in_band(modes, low, high)?.into_iter().max_by(|a, b| share(a).total_cmp(&share(b))))
    }
}

impl Decomposition {
    /// The sum of the IMFs whose mean frequency is from `low` to `high`, in cycles per unit of time. It is
    /// zero if there are none. [`Features::imfs_in_band`] names them.
    ///
    /// ```
    /// use emd_core::{Signal, emd};
    ///
    /// let wave = |hertz: f64, i: i32| (std::f64::consts::TAU * hertz * f64::from(i) / 500.0).sin();
    /// let signal: Vec<f64> = (0..2000).map(|i| wave(50.0, i) + wave(10.0, i) + wave(2.0, i)).collect();
    /// let alpha = emd(Signal::new(&signal).rate(500.0))?.band(8.0, 13.0)?;
    /// assert!((alpha[1010] - wave(10.0, 1010)).abs() < 0.02);
    /// # Ok::<(), emd_core::Error>(())
    /// ```
    pub fn band(&self, low: f64, high: f64) -> Result<Array1<f64>> {
        self.sum_of(Features::new().imfs_in_band(self, low, high)?)
    }
}
