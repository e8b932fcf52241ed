//! The rules of gaps, spacing and units of time, which are those of the command.

use emd_io::{FrequencyUnit, Labels, Per, Spacing, TimeAxis, TimeKind, split_unit};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::decompose::Sampling;
use crate::read::with_keywords;
use crate::run::raise;

type Vector<'py> = Bound<'py, PyArray1<f64>>;

pub(crate) fn refuse(error: emd_io::Error) -> PyErr {
    PyValueError::new_err(with_keywords(error.message()))
}

/// A time axis as people read it: its unit, whether it counts dates or durations, and its name.
#[derive(FromPyObject)]
pub(crate) struct Axis(Option<String>, bool, Option<String>);

impl Axis {
    pub(crate) fn with_step(self, step: f64) -> PyResult<TimeAxis> {
        let Self(unit, is_calendar, name) = self;
        let kind = match unit.as_deref() {
            _ if is_calendar => TimeKind::Dates,
            Some("samples") => TimeKind::None,
            _ => TimeKind::Numbers,
        };
        let step = if step.is_normal() { step } else { 1.0 };
        let axis = TimeAxis::new(kind, Spacing::Even { start: 0.0, step }).map_err(refuse)?;
        let axis = unit.into_iter().filter(|_| kind == TimeKind::Numbers).fold(axis, TimeAxis::with_unit);
        Ok(name.into_iter().fold(axis, |axis, name| axis.with_column(name, Labels::default())))
    }
}

/// A span of time for people to read.
#[pyfunction]
pub(crate) fn duration(axis: Axis, span: f64) -> PyResult<String> {
    Ok(axis.with_step(1.0)?.duration(span))
}

/// The size of the unit `per`, or else of one that suits the `step`, and its names for frequencies and periods.
#[pyfunction]
pub(crate) fn frequency_unit(axis: Axis, step: f64, per: Option<&str>) -> PyResult<(f64, String, String)> {
    let axis = axis.with_step(step)?;
    let per = per.map(str::parse::<Per>).transpose().map_err(refuse)?;
    let unit = FrequencyUnit::new(&axis, per.or(Per::readable(&axis))).map_err(refuse)?;
    Ok((unit.size, unit.frequency, unit.period))
}

/// The unit that a name of numeric times states, as "year" and "time (ms)" do.
#[pyfunction]
pub(crate) fn unit_of_times(name: &str) -> Option<&str> {
    let (stem, stated) = split_unit(name.trim());
    emd_io::unit_of_time_column(stem, stated)
}

/// The step of increasing times, if the command would take them as even or they are `declared` so.
#[pyfunction]
pub(crate) fn even_step(times: PyReadonlyArray1<f64>, dates: bool, declared: bool) -> PyResult<Option<f64>> {
    Ok(emd_io::even_step(times.as_slice()?, dates, declared))
}

/// Where the command would sift these times in a causal run.
#[pyfunction]
pub(crate) fn causal_places<'py>(axis: Axis, times: PyReadonlyArray1<'py, f64>) -> PyResult<Vector<'py>> {
    Ok(emd_io::causal_places(&axis.with_step(1.0)?, times.as_slice()?).into_pyarray(times.py()))
}

/// The times of some rows, unless they are evenly spaced without a gap.
#[pyfunction]
pub(crate) fn times_of<'py>(sampling: Sampling, rows: PyReadonlyArray1<'py, isize>) -> Option<Vector<'py>> {
    let (py, rows): (_, Vec<_>) = (rows.py(), rows.as_array().iter().map(|row| row.cast_unsigned()).collect());
    sampling.timeline().times_of(&rows).map(|times| times.into_pyarray(py))
}

/// A copy of the values, with a straight line across each gap.
#[pyfunction]
pub(crate) fn interpolated<'py>(values: PyReadonlyArray1<'py, f64>, sampling: Sampling) -> PyResult<Vector<'py>> {
    let mut filled = values.as_array().to_vec();
    sampling.timeline().interpolate(&mut filled).map_err(raise)?;
    Ok(filled.into_pyarray(values.py()))
}
