//! A look inside one sift.

use ndarray::{Array1, ArrayView1};

use super::Job;
use super::modes::{Buffers, Modes};
use crate::error::{Error, Result, check_result};
use crate::extrema::TurningPoints;
use crate::kernel::{Sift, Workspace};
use crate::options::Method;
use crate::settings::Emd;
use crate::sifting::{Extended, Sifter};
use crate::signal::{Series, Signal};

/// What one sift works with, from [`Emd::sift_step`].
#[derive(Clone, Debug)]
pub struct SiftStep {
    /// The signal, the upper envelope, the lower envelope and their mean.
    rows: [Array1<f64>; 4],
    extrema: TurningPoints,
}

impl SiftStep {
    /// The signal as the sift finds it.
    #[must_use]
    pub fn signal(&self) -> ArrayView1<'_, f64> {
        self.rows[0].view()
    }

    /// The envelope through the maxima.
    #[must_use]
    pub fn upper(&self) -> ArrayView1<'_, f64> {
        self.rows[1].view()
    }

    /// The envelope through the minima.
    #[must_use]
    pub fn lower(&self) -> ArrayView1<'_, f64> {
        self.rows[2].view()
    }

    /// The mean of the envelopes, which the sift subtracts.
    #[must_use]
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        self.rows[3].view()
    }

    /// The time and the value of each maximum. Evenly spaced samples start at time 0.
    #[must_use]
    pub fn maxima(&self) -> &[(f64, f64)] {
        self.extrema.maxima()
    }

    /// The time and the value of each minimum.
    #[must_use]
    pub fn minima(&self) -> &[(f64, f64)] {
        self.extrema.minima()
    }
}

impl Emd {
    /// The extrema, envelopes and mean of one sift of one IMF of plain EMD, both counted from 0.
    ///
    /// A `sift` equal to the IMF's number of sifts shows the envelopes of the finished IMF.
    ///
    /// ```
    /// let signal: Vec<f64> = (0..200).map(|i| (0.5 * f64::from(i)).sin() + 3.0).collect();
    /// let step = emd_core::Emd::new().sift_step(&signal, 0, 0)?;
    /// assert!((step.maxima()[0].0 - std::f64::consts::PI).abs() < 0.01);
    /// assert!((step.upper()[100] - 4.0).abs() < 0.01 && (step.mean()[100] - 3.0).abs() < 0.01);
    /// # Ok::<(), emd_core::Error>(())
    /// ```
    pub fn sift_step<'a>(&self, signal: impl Into<Signal<'a>>, imf: usize, sift: usize) -> Result<SiftStep> {
        let rules = self.rules()?;
        if self.settings.method() != Method::Emd || self.settings.causal() {
            let option = if self.settings.causal() { "causal" } else { "method" };
            return Err(Error::option(
                option,
                "only plain EMD of a whole signal has one pair of envelopes for each sift",
            ));
        }
        let mut series = Series::new(signal.into())?;
        series.rescale(series.peak);
        let (samples, clock) = (series.len(), series.clock());
        self.plan(samples.saturating_mul(imf.saturating_add(1).min(self.settings.count().limit())));
        let job = Job { emd: self, rules, series: &series, channel: 0, threads: 1, keeps_room: false, noise: None };
        let (mut modes, mut sifter) = (Modes::new(&job, Buffers::default()), Sifter::new(self, rules));
        let mut extended = Extended::default();
        let sifts = loop {
            if !modes.wants_more() {
                return Err(Error::option("imf", format!("the number of IMFs is only {}", modes.len())));
            }
            modes.set_offset_aside();
            if modes.len() == imf {
                let outcome = sifter.peel(clock, &mut modes.residue().to_vec(), &mut vec![0.0; samples])?;
                extended.fill(&sifter.predictor.ends, modes.residue(), clock);
                break outcome.sifts;
            }
            modes.add(|residue, imf| sifter.peel(clock, residue, imf))?;
        };
        // The first sift takes out the offset along with the mean.
        let offset = if sift == 0 { modes.offset() } else { 0.0 };
        drop(modes);
        let too_late = || Error::option("sift", format!("the number of sifts of this IMF is only {sifts}"));
        if sift > sifts {
            return Err(too_late());
        }

        let (mut work, mut step) = (Workspace::new(rules), Sift::default());
        let mut rows: [Vec<f64>; 4] = Default::default();
        let (own, whole) = (extended.places(0..samples), extended.whole());
        for _ in 0..=sift {
            self.advance(0)?;
            let [before, upper, lower, _] = &mut rows;
            whole.samples.clone_into(before);
            upper.clear();
            lower.clear();
            let keep = &mut |_: usize, above: &[f64], below: &[f64]| {
                upper.extend_from_slice(above);
                lower.extend_from_slice(below);
            };
            if !step.whole(&mut work, whole.samples, whole.clock, keep) {
                return Err(too_late());
            }
        }
        for row in &mut rows[..3] {
            row.truncate(own.end);
            row.drain(..own.start);
        }
        let extrema = TurningPoints::find(&mut work, &series, &rows[0], offset);
        rows[3] = rows[1].iter().zip(&rows[2]).map(|(upper, lower)| 0.5 * (upper + lower)).collect();
        for row in &mut rows {
            row.iter_mut().for_each(|value| *value = (*value + offset) / series.scale);
            check_result(row)?;
        }
        self.complete();
        Ok(SiftStep { rows: rows.map(Array1::from), extrema })
    }
}
