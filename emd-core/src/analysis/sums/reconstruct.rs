//! Sums of chosen rows of a decomposition.

use ndarray::Array1;

use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_result};

impl Decomposition {
    /// The sum of the given [`rows`](Self::rows). IMFs count from 0, and the residue is row
    /// [`imf_count`](Self::imf_count). Neither the order of the rows nor a repeat changes the result.
    ///
    /// ```
    /// let signal: Vec<f64> = (0..500).map(|i| (0.3 * f64::from(i)).sin() + 0.01 * f64::from(i)).collect();
    /// let modes = emd_core::emd(&signal)?;
    /// let detrended = modes.sum_of(0..modes.imf_count())?;
    /// assert!((detrended[250] - (0.3 * 250.0_f64).sin()).abs() < 0.01);
    /// # Ok::<(), emd_core::Error>(())
    /// ```
    pub fn sum_of(&self, rows: impl IntoIterator<Item = usize>) -> Result<Array1<f64>> {
        self.sum_where(rows, true)
    }

    /// The signal without the given rows, which count as in [`sum_of`](Self::sum_of).
    ///
    /// ```
    /// let signal: Vec<f64> = (0..500).map(|i| (0.9 * f64::from(i)).sin() + 0.01 * f64::from(i)).collect();
    /// let smooth = emd_core::emd(&signal)?.sum_without([0])?;
    /// assert!((smooth[250] - 2.5).abs() < 0.01);
    /// # Ok::<(), emd_core::Error>(())
    /// ```
    pub fn sum_without(&self, rows: impl IntoIterator<Item = usize>) -> Result<Array1<f64>> {
        self.sum_where(rows, false)
    }

    fn sum_where(&self, rows: impl IntoIterator<Item = usize>, wanted: bool) -> Result<Array1<f64>> {
        let residue = self.imf_count();
        let mut named = vec![false; residue + 1];
        for row in rows {
            let reason = || format!("there is no row {row}: the last is the residue, row {residue}");
            *named.get_mut(row).ok_or_else(|| Error::option("rows", reason()))? = true;
        }
        let mut sum = vec![0.0; self.samples()];
        // From the residue up, each partial sum is what sifting once had left, so it stays in range.
        for (row, _) in self.rows().outer_iter().zip(named).rev().filter(|row| row.1 == wanted) {
            sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
        }
        check_result(&sum)?;
        Ok(sum.into())
    }
}
