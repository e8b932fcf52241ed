//! One plan for signals that share no time axis, such as epochs and files.

use super::{auto, vmd};
use crate::error::{Result, check_enough};
use crate::gaps::GappedSignal;
use crate::options::Method;
use crate::settings::Emd;
use crate::signal::{Series, Signal};

/// Learns steady frequencies from many signals, one at a time, in memory that does not grow with their number.
///
/// The plan is a set of settings. With them IMF k means the same in every signal, and no result depends on
/// which other signals are decomposed. [`Emd::settings`] gives them to be stored.
///
/// ```
/// use emd_core::{Decomposition, Emd, Method};
///
/// let epoch = |fast: f64| (0..400).map(|i| fast * (1.5 * f64::from(i)).sin() + (0.2 * f64::from(i)).sin()).collect();
/// let epochs: [Vec<f64>; 2] = [epoch(1.0), epoch(0.0)];
///
/// let mut planner = Emd::new().method(Method::Auto).planner()?;
/// epochs.iter().try_for_each(|epoch| planner.add(epoch))?;
/// let plan = planner.finish()?;
///
/// let strongest = |modes: Decomposition| modes.stats().iter().rposition(|imf| imf.energy_share() > 0.4);
/// assert_eq!(strongest(plan.decompose(&epochs[0])?), strongest(plan.decompose(&epochs[1])?));
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Planner {
    emd: Emd,
    evidence: Evidence,
    signals: usize,
}

/// What a method keeps of the signals so far.
#[derive(Debug)]
enum Evidence {
    Auto(auto::SteadyPlanner),
    Vmd(vmd::PooledSpectrum),
}

impl Emd {
    /// Starts a plan for the method auto or vmd.
    pub fn planner(&self) -> Result<Planner> {
        let mut emd = self.clone();
        emd.settings.joint = None;
        emd.validate()?;
        let evidence = match emd.settings.method() {
            Method::Vmd => Evidence::Vmd(vmd::PooledSpectrum::default()),
            Method::Auto => Evidence::Auto(auto::SteadyPlanner::default()),
            _ => return Err(emd.settings.no_plan()),
        };
        Ok(Planner { emd, evidence, signals: 0 })
    }
}

impl Planner {
    /// Takes in one more signal, whatever its scale and length. One that is refused leaves no trace.
    pub fn add<'a>(&mut self, signal: impl Into<Signal<'a>>) -> Result<()> {
        let mut series = Series::new(signal.into())?;
        series.rescale(series.peak);
        self.emd.advance(0)?;
        match &mut self.evidence {
            Evidence::Auto(planner) => planner.add(&self.emd, &series)?,
            Evidence::Vmd(spectrum) => spectrum.add(&series)?,
        }
        self.signals += 1;
        Ok(())
    }

    /// The same for the samples that are present. An error counts them by their rows.
    pub fn add_gapped(&mut self, signal: &GappedSignal) -> Result<()> {
        self.add(signal.signal()).map_err(|error| signal.explained(error, &self.emd.settings))
    }

    /// The settings that apply the plan.
    pub fn finish(self) -> Result<Emd> {
        check_enough("signals for a plan", 1, self.signals)?;
        match self.evidence {
            Evidence::Auto(planner) => planner.finish(self.emd),
            Evidence::Vmd(spectrum) => spectrum.plan(self.emd),
        }
    }
}
