//! The rules and labels of the command's figures, for those that Matplotlib draws.

use std::collections::HashMap;

use emd_core::Role;
use emd_io::SampleTimes;
use emd_plot::style;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::run::raise;
use crate::time::Axis;

fn parsed(role: Option<&str>) -> PyResult<Option<Role>> {
    role.map(str::parse).transpose().map_err(raise)
}

/// Each function is that of the same name in `emd_plot::style`.
#[pyclass(frozen, module = "emd_blend._native")]
pub(crate) struct PlotStyle;

#[pymethods]
impl PlotStyle {
    #[classattr]
    const MOST_MAXIMA: usize = style::MOST_MAXIMA;

    #[staticmethod]
    fn labels() -> HashMap<&'static str, &'static str> {
        style::LABELS.iter().copied().collect()
    }

    #[staticmethod]
    fn colours() -> HashMap<&'static str, String> {
        style::colours().into_iter().collect()
    }

    #[staticmethod]
    fn imf_number(index: usize, role: Option<&str>) -> PyResult<String> {
        Ok(style::imf_number(index, parsed(role)?))
    }

    #[staticmethod]
    fn imf_name(index: usize, role: Option<&str>) -> PyResult<String> {
        Ok(style::imf_name(index, parsed(role)?))
    }

    #[staticmethod]
    fn imf_hex(role: Option<&str>) -> PyResult<String> {
        Ok(style::imf_hex(parsed(role)?))
    }

    #[staticmethod]
    fn percentage(share: f64) -> String {
        style::percentage(share)
    }

    #[staticmethod]
    fn row_caption(period: Option<String>, energy_share: f64) -> [String; 2] {
        style::row_caption(period, energy_share)
    }

    #[staticmethod]
    fn frequency_caption(median: f64, unit: &str, period: Option<String>) -> [String; 2] {
        style::frequency_caption(median, unit, period)
    }

    #[staticmethod]
    fn cycles_caption(name: &str, cycles: usize, well_formed: usize) -> String {
        style::cycles_caption(name, cycles, well_formed)
    }

    #[staticmethod]
    fn trend_caption(slower_than: &str, level: f64) -> [String; 2] {
        style::trend_caption(slower_than, level)
    }

    #[staticmethod]
    fn slope_unit(unit: Option<&str>, frequency: &str) -> String {
        style::slope_unit(unit, frequency)
    }

    #[staticmethod]
    fn image_caption(height: usize, width: usize, colours: usize) -> String {
        style::image_caption(height, width, colours)
    }

    #[staticmethod]
    fn layer_caption(period: Option<f64>, energy_share: f64) -> String {
        style::layer_caption(period, energy_share)
    }

    #[staticmethod]
    fn layer_range(values: PyReadonlyArray2<f64>, is_imf: bool) -> (f64, f64) {
        style::layer_range(values.as_array(), is_imf)
    }

    #[staticmethod]
    fn noise_name(is_red: bool, lag_one: Option<f64>, alpha: f64) -> String {
        style::noise_name(is_red, lag_one, alpha)
    }

    #[staticmethod]
    fn smoothed_frequency(cycles: f64) -> String {
        style::smoothed_frequency(cycles)
    }

    #[staticmethod]
    fn with_unit(name: &str, unit: Option<&str>) -> String {
        style::with_unit(name, unit)
    }

    #[staticmethod]
    fn unit_in(name: &str) -> Option<&str> {
        emd_io::split_unit(name).1
    }

    #[staticmethod]
    fn weight_titles(weight: &str, unit: Option<&str>) -> PyResult<[String; 2]> {
        Ok(style::weight_titles(weight.parse().map_err(raise)?, unit))
    }

    #[staticmethod]
    fn time_title(axis: Axis) -> PyResult<(String, Option<String>)> {
        let axis = axis.with_step(1.0)?;
        let (name, unit) = style::time_title(&axis);
        Ok((name.into(), unit.map(Into::into)))
    }

    #[staticmethod]
    fn has_prefixes(low: f64, high: f64, log: bool, unit: &str) -> bool {
        style::has_prefixes(low, high, log, unit)
    }

    #[staticmethod]
    fn steps_in_gap(even: bool) -> f64 {
        SampleTimes::steps_in_gap(even)
    }

    #[staticmethod]
    fn spectrum_colours(cells: PyReadonlyArray2<f64>, weight: &str) -> PyResult<(f64, f64)> {
        Ok(style::spectrum_colours(cells.as_array(), weight.parse().map_err(raise)?))
    }

    #[staticmethod]
    fn holospectrum_colours(cells: PyReadonlyArray2<f64>) -> (f64, f64) {
        style::holospectrum_colours(cells.as_array())
    }

    #[staticmethod]
    fn shown_bins(counts: Vec<usize>, edges: PyReadonlyArray1<f64>, longest_step: f64) -> Vec<Option<usize>> {
        style::shown_bins(&counts, edges.as_array(), longest_step)
    }

    #[staticmethod]
    fn occupied_bins(marginals: Vec<PyReadonlyArray1<f64>>, open_ends: [bool; 2]) -> (usize, usize) {
        style::occupied_bins(&marginals.iter().map(PyReadonlyArray1::as_array).collect::<Vec<_>>(), open_ends)
    }

    #[staticmethod]
    fn least_amplitude(amplitude: PyReadonlyArray1<f64>) -> f64 {
        style::least_amplitude(amplitude.as_array())
    }

    #[staticmethod]
    fn frequency_range(frequencies: PyReadonlyArray1<f64>) -> Option<[f64; 3]> {
        style::frequency_range(&mut frequencies.as_array().to_vec())
    }

    /// `lower` has the lower envelope at each of the `maxima`.
    #[staticmethod]
    fn strongest_part(maxima: PyReadonlyArray2<f64>, lower: PyReadonlyArray1<f64>) -> Option<(f64, f64)> {
        let maxima: Vec<_> = maxima.as_array().outer_iter().map(|point| (point[0], point[1])).collect();
        style::strongest_part(&maxima, |k| lower.as_array()[k])
    }
}
