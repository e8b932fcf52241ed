//! Instantaneous amplitude, phase and frequency.

use ndarray::{Array2, ArrayView2};

use super::demodulator::{Demodulator, Detail};
use super::settings::Hilbert;
use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::memory::zeros;

/// The result of [`Hilbert::instantaneous`]. Each array has a row for each IMF and a column for each sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Instantaneous([Array2<f64>; 3]);

impl Instantaneous {
    /// The amplitude, in the unit of the signal.
    #[must_use]
    pub fn amplitude(&self) -> ArrayView2<'_, f64> {
        self.0[0].view()
    }

    /// The frequency, in cycles per unit of time: hertz if the rate was, or the times were seconds.
    #[must_use]
    pub fn frequency(&self) -> ArrayView2<'_, f64> {
        self.0[1].view()
    }

    /// The unwrapped phase in radians: a multiple of 2π at a maximum of the IMF.
    #[must_use]
    pub fn phase(&self) -> ArrayView2<'_, f64> {
        self.0[2].view()
    }

    /// The amplitude, frequency and phase, in that order, without a copy.
    #[must_use]
    pub fn into_arrays(self) -> [Array2<f64>; 3] {
        self.0
    }
}

impl Hilbert {
    /// Analyses every IMF, in parallel. The residue does not oscillate, and is left out.
    ///
    /// IMFs at uneven times are resampled by [`Blend`](crate::Blend), and the results are read back at
    /// the original times. The two sides of a long gap are analysed apart.
    pub fn instantaneous(&self, modes: &Decomposition) -> Result<Instantaneous> {
        let (count, samples) = modes.imfs().dim();
        let demodulator = Demodulator::new(self, modes, 3 * count * samples)?;
        let mut all = [(); 3].map(|()| zeros(count * samples));
        demodulator.each_part(
            Detail::FULL,
            |_, found| Ok([found.amplitude, found.frequency, found.phase]),
            |part, rows| {
                for (all, row) in all.iter_mut().zip(rows) {
                    all[part.imf * samples..][..samples].copy_from_slice(&row);
                }
            },
        )?;
        Ok(Instantaneous(all.map(|all| Array2::from_shape_vec((count, samples), all).expect("a value a sample"))))
    }
}
