//! Images.

use std::path::PathBuf;

use emd_core::Layers;
use emd_plot::style;
use numpy::{IntoPyArray, PyArray3, PyReadonlyArray3};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::Sifting;
use crate::run::{Report, reported};

/// The layers of each colour, the roles and periods of the IMFs, and each layer's share of energy.
type Decomposed<'py> = (Vec<Bound<'py, PyArray3<f64>>>, Vec<String>, Vec<Option<f64>>, Vec<f64>);

#[pyfunction]
pub(crate) fn decompose_image<'py>(
    image: PyReadonlyArray3<f64>,
    keywords: &Bound<'py, PyDict>,
    report: Option<Py<PyAny>>,
) -> PyResult<Decomposed<'py>> {
    let (py, Sifting { emd, monitor }, image) = (keywords.py(), Sifting::new(keywords)?, image.as_array());
    let (colours, (periods, shares)) = reported(py, &monitor, false, report.as_ref().map(Report::new), || {
        let colours = emd.decompose_colours(image)?;
        let figures = style::layer_figures(&colours);
        Ok((colours, figures))
    })?;
    let roles = colours[0].roles().iter().map(ToString::to_string).collect();
    Ok((colours.into_iter().map(|own| Layers::into_rows(own).into_pyarray(py)).collect(), roles, periods, shares))
}

#[pyfunction]
pub(crate) fn read_image(
    py: Python<'_>,
    path: PathBuf,
    variable: Option<String>,
) -> PyResult<Bound<'_, PyArray3<f64>>> {
    let image = py.detach(|| emd_io::read_image(&path, variable.as_deref()));
    Ok(image.map_err(|error| crate::read::raise(py, &error))?.into_pyarray(py))
}
