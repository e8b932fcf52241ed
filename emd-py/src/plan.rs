//! One plan for signals that share no time axis.

use emd_core::Monitor;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::decompose::{Input, gapped, settings_of};
use crate::options::Sifting;
use crate::run::interruptible;

/// Takes signals a few at a time, so that they need not all be in memory.
#[pyclass(module = "emd_blend._native")]
pub(crate) struct Planner {
    /// There is none once it has finished.
    planner: Option<emd_core::Planner>,
    monitor: Monitor,
}

fn finished() -> PyErr {
    PyValueError::new_err("the plan is finished")
}

#[pymethods]
impl Planner {
    #[new]
    fn new(keywords: &Bound<PyDict>) -> PyResult<Self> {
        let Sifting { emd, monitor } = Sifting::new(keywords)?;
        Ok(Self { planner: Some(emd.planner().map_err(crate::run::raise)?), monitor })
    }

    fn add(&mut self, py: Python, inputs: Vec<Input>, skips: bool) -> PyResult<()> {
        let (planner, signals) = (self.planner.as_mut().ok_or_else(finished)?, gapped(&inputs, skips)?);
        interruptible(py, &self.monitor, false, || signals.iter().try_for_each(|signal| planner.add_gapped(signal)))
    }

    /// The settings that apply the plan.
    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let planner = self.planner.take().ok_or_else(finished)?;
        settings_of(py, &interruptible(py, &self.monitor, false, || planner.finish())?)
    }
}
