//! Instantaneous frequency, spectra, sums of rows and the test against noise.

use emd_core::ndarray::Array1;
use emd_core::{Hilbert, Monitor, Significance};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::decompose::Sampling;
use crate::options::{Keyword, Sifting, THREADS, apply};
use crate::run::{Report, interruptible, raise, reported};

fn hilbert(keywords: &Bound<PyDict>, monitor: &Monitor) -> PyResult<Hilbert> {
    apply(Hilbert::new().threads(*THREADS).monitor(monitor.clone()), keywords, |hilbert, keyword| {
        Ok(match keyword.name.as_str() {
            "transform" => hilbert.transform(keyword.choice()?),
            "bins" => hilbert.bins(keyword.choice()?),
            "weight" => hilbert.weight(keyword.choice()?),
            "smoothing" => hilbert.smoothing(keyword.get()?),
            "frequency_bins" => hilbert.frequency_bins(keyword.get()?),
            "time_bins" => hilbert.time_bins(keyword.get()?),
            "min_frequency" => hilbert.min_frequency(keyword.get()?),
            "max_frequency" => hilbert.max_frequency(keyword.get()?),
            "time_range" => keyword.get().map(|[from, to]: [f64; 2]| hilbert.time_range(from, to))?,
            "threads" => hilbert.threads(keyword.get()?),
            _ => return Err(keyword.unknown()),
        })
    })
}

/// Amplitude, frequency and phase.
#[pyfunction]
pub(crate) fn instantaneous<'py>(
    rows: PyReadonlyArray2<f64>,
    sampling: Sampling,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<[Bound<'py, PyArray2<f64>>; 3]> {
    let (py, monitor) = (keywords.py(), Monitor::new());
    let (hilbert, modes) = (hilbert(keywords, &monitor)?, sampling.decomposition(rows.as_array())?);
    let found = interruptible(py, &monitor, false, || hilbert.instantaneous(&modes))?;
    Ok(found.into_arrays().map(|array| array.into_pyarray(py)))
}

/// The cells; the marginal spectrum, and the centres and edges of both kinds of bins; the counts; the
/// smoothing.
type Spectrum<'py> = (Bound<'py, PyArray2<f64>>, [Bound<'py, PyArray1<f64>>; 5], Vec<usize>, f64);

#[pyfunction]
pub(crate) fn spectrum<'py>(
    rows: PyReadonlyArray2<f64>,
    sampling: Sampling,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Spectrum<'py>> {
    let (py, monitor) = (keywords.py(), Monitor::new());
    let (hilbert, modes) = (hilbert(keywords, &monitor)?, sampling.decomposition(rows.as_array())?);
    let grid = interruptible(py, &monitor, false, || hilbert.spectrum(&modes))?;
    let edges = [grid.frequency_edges(), grid.time_edges()];
    let axes = [grid.marginal().to_owned(), grid.frequencies(), edges[0].to_owned(), grid.times(), edges[1].to_owned()];
    Ok((grid.values().to_pyarray(py), axes.map(|axis| axis.into_pyarray(py)), grid.counts().to_vec(), grid.smoothing()))
}

/// The sum of the chosen rows, or of the others.
#[pyfunction]
pub(crate) fn sum_rows<'py>(
    rows: PyReadonlyArray2<'py, f64>,
    chosen: Bound<PyAny>,
    wanted: bool,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let chosen: Vec<usize> = Keyword::new("rows", chosen).get()?;
    let modes = Sampling::Rate(1.0).decomposition(rows.as_array())?;
    let sum: Array1<f64> = if wanted { modes.sum_of(chosen) } else { modes.sum_without(chosen) }.map_err(raise)?;
    Ok(sum.into_pyarray(rows.py()))
}

/// Period, energy, threshold, p-value, whether the IMF is significant, and the noise's lag-one correlation.
type Verdict = (f64, f64, f64, f64, bool, f64);

#[pyfunction]
pub(crate) fn significance(
    channels: Vec<(PyReadonlyArray2<f64>, Sampling)>,
    settings: &Bound<PyDict>,
    keywords: &Bound<PyDict>,
    report: Option<Py<PyAny>>,
) -> PyResult<Vec<Vec<Verdict>>> {
    let test = apply(Significance::new(), keywords, |test, keyword| match keyword.name.as_str() {
        "runs" => Ok(test.runs(keyword.get()?)),
        "null" => Ok(test.null(keyword.choice()?)),
        "alpha" => Ok(test.alpha(keyword.get()?)),
        _ => Err(keyword.unknown()),
    })?;
    let channels = channels.iter().map(|(rows, sampling)| sampling.decomposition(rows.as_array()));
    let channels = channels.collect::<PyResult<Vec<_>>>()?;
    let Sifting { emd, monitor } = Sifting::new(settings)?;
    let report = report.as_ref().map(Report::new);
    let all = reported(settings.py(), &monitor, false, report, || test.test_channels(&emd, &channels))?;
    let verdict = |imf: &emd_core::ImfSignificance| {
        (imf.period(), imf.energy(), imf.threshold(), imf.p_value(), imf.is_significant(), imf.lag_one())
    };
    Ok(all.iter().map(|imfs| imfs.iter().map(verdict).collect()).collect())
}
