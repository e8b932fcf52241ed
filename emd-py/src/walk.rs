//! Walking forward.

use emd_core::{Emd, WalkForward};
use numpy::{IntoPyArray, PyArray1, PyArray3};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::decompose::{Input, Present, Sampling, gapped, present};
use crate::options::{Keyword, Sifting, apply};
use crate::run::{Report, among, raise, reported, spelt};

/// The values, the row in which each window ends, each kind of warning with its number of windows, and the
/// rows that were taken.
type Walked<'py> = (Bound<'py, PyArray3<f64>>, Bound<'py, PyArray1<usize>>, Vec<(String, usize)>, Present<'py>);

/// `options` has the window, and the other options that only walking forward has.
fn walk_of(emd: &Emd, options: &Bound<PyDict>) -> PyResult<WalkForward> {
    let window = Keyword::new("window", options.as_any().get_item("window")?).get()?;
    apply(emd.walk_forward(window), options, |walk, keyword| match keyword.name.as_str() {
        "window" => Ok(walk),
        "lags" => Ok(walk.lags(keyword.get()?)),
        "hop" => Ok(walk.hop(keyword.get()?)),
        "again" => Ok(walk.again(keyword.get()?)),
        "again_method" => Ok(walk.again_method(keyword.choice()?)),
        "again_imfs" => Ok(walk.again_imfs(keyword.get()?)),
        _ => Err(keyword.unknown()),
    })
}

/// The names of a window's rows, and the settings that have no effect, each with the reason.
type Described = (Vec<String>, Vec<(&'static str, String)>);

#[pyfunction]
pub(crate) fn walk_rows(options: &Bound<PyDict>, keywords: &Bound<PyDict>) -> PyResult<Described> {
    let walk = walk_of(&Sifting::new(keywords)?.emd, options)?;
    Ok((walk.row_names(), walk.unused_with_reasons().iter().map(|(name, reason)| (*name, spelt(reason))).collect()))
}

/// Walks through each set of signals in a run of its own.
///
/// A causal reading, which has places, leaves it to each window whether its times or `dates` are even.
#[pyfunction]
pub(crate) fn walk_forward<'py>(
    sets: Vec<Vec<Input<'py>>>,
    skips: bool,
    dates: bool,
    options: &Bound<'py, PyDict>,
    keywords: &Bound<'py, PyDict>,
    report: Option<Py<PyAny>>,
) -> PyResult<Vec<Walked<'py>>> {
    let (py, mut channels) = (keywords.py(), Vec::new());
    for (number, set) in sets.iter().enumerate() {
        let sifting = Sifting::new(keywords)?;
        let walk = walk_of(&sifting.emd, options)?;
        let mut signals = gapped(set, skips)?;
        walk.options().share_rows(&mut signals).map_err(raise)?;
        let mut tracks = Vec::new();
        for (signal, input) in signals.iter().zip(set) {
            let track = signal.track().map_err(raise)?;
            tracks.push(match (&input.1, &input.2) {
                (Sampling::Times(times), Some(_)) => emd_io::with_evenness_test(track, times.as_slice()?, 0, dates),
                _ => track,
            });
        }
        let report = report.as_ref().map(|function| Report::of_part(function, number, sets.len()));
        py.check_signals()?;
        let all = reported(py, &sifting.monitor, false, report, || {
            walk.decompose_tracks(&tracks).map_err(|error| among(tracks.len(), error))
        })?;
        for (windows, signal) in all.into_iter().zip(&signals) {
            let ends = PyArray1::from_slice(py, windows.ends());
            let warnings = windows.warnings().map(|(warning, count)| (spelt(&warning.message()), count)).collect();
            channels.push((windows.into_values().into_pyarray(py), ends, warnings, present(py, signal)));
        }
    }
    Ok(channels)
}
