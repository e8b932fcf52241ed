//! The interactive page, from arrays and labels.

use emd_core::{Decomposition, Role, ndarray::Axis as Along};
use emd_io::{Channel, Labels, Modes, Spacing, TimeAxis, TimeKind};
use emd_plot::{Format, Recipe};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::run::raise;
use crate::time::{Axis, refuse};

/// A channel's name and unit, its rows with NaN in the gaps, their roles, and the time of each sample on an axis.
#[derive(FromPyObject)]
pub(crate) struct Explored<'py>(
    String,
    Option<String>,
    PyReadonlyArray2<'py, f64>,
    Vec<Option<String>>,
    Axis,
    PyReadonlyArray1<'py, f64>,
);

fn time_axis(axis: Axis, times: Vec<f64>) -> PyResult<TimeAxis> {
    let bare = axis.with_step(1.0)?;
    let spacing = match (emd_io::even_step(&times, false, false), &times[..]) {
        (Some(step), _) => Spacing::Even { start: times[0], step },
        (_, &[start]) => Spacing::Even { start, step: 1.0 },
        _ => Spacing::Uneven(times.clone()),
    };
    let axis = TimeAxis::new(bare.kind(), spacing).map_err(refuse)?;
    let axis = bare.unit().into_iter().fold(axis, TimeAxis::with_unit);
    Ok(match bare.kind() {
        TimeKind::None => axis,
        TimeKind::Dates => axis.with_column(bare.name().unwrap_or("time"), Labels::of_dates(&times)),
        _ => axis.with_column(bare.name().unwrap_or("time"), Labels::of_numbers(&times)),
    })
}

fn taken_up(Explored(name, unit, rows, roles, axis, times): Explored) -> PyResult<(Channel, Decomposition)> {
    let (rows, axis) = (rows.as_array(), time_axis(axis, times.as_array().to_vec())?);
    let signal = rows.sum_axis(Along(0)).to_vec();
    let present: Vec<usize> = (0..signal.len()).filter(|&row| !signal[row].is_nan()).collect();
    let roles = roles.iter().map(|role| role.as_deref().map(str::parse::<Role>).transpose());
    let roles = roles.collect::<Result<Vec<_>, _>>().map_err(raise)?;
    let samples = if present.len() == signal.len() { rows.to_owned() } else { rows.select(Along(1), &present) };
    let channel = unit.into_iter().fold(Channel::new(name, signal, axis).map_err(refuse)?, Channel::with_unit);
    Ok((channel, Decomposition::from_rows(samples).map_err(raise)?.with_roles(roles)))
}

/// The page, which shows for each channel a command and the expression of its result.
#[pyfunction]
pub(crate) fn explore(
    py: Python,
    channels: Vec<Explored>,
    commands: Vec<String>,
    results: Vec<String>,
    title: Option<String>,
    max_values: Option<usize>,
) -> PyResult<String> {
    let (channels, all): (Vec<_>, Vec<_>) = channels.into_iter().map(taken_up).collect::<PyResult<_>>()?;
    py.detach(|| {
        let all = channels.iter().zip(all).map(|(channel, rows)| Modes::new(channel, rows).map_err(refuse));
        let all = all.collect::<PyResult<Vec<_>>>()?;
        let figure = emd_plot::imfs(&all).recipe(Recipe { commands, results, max_values });
        let page = title.into_iter().fold(figure, emd_plot::Figure::title).render(Format::Html);
        Ok(String::from_utf8_lossy(page.map_err(|error| PyValueError::new_err(error.to_string()))?.bytes())
            .into_owned())
    })
}

/// Writes a file that appears whole or not at all.
#[pyfunction]
pub(crate) fn write_whole(path: std::path::PathBuf, text: &str) -> PyResult<()> {
    let failed = |error: emd_io::Error| pyo3::exceptions::PyOSError::new_err(error.to_string());
    let mut file = emd_io::write::OutputFile::create(Some(&path), &[]).map_err(failed)?;
    std::io::Write::write_all(&mut file, text.as_bytes())?;
    file.commit().map_err(failed)
}
