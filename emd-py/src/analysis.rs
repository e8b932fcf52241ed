//! Features, groups, bands, trends, denoising, cycles and the holospectrum.

use emd_core::ndarray::{Array1, Array2, stack};
use emd_core::{Decomposition, Denoise, Feature, Features, Hilbert, HoloHilbert, Monitor, TrendFit, ndarray::Axis};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::decompose::Sampling;
use crate::options::{Sifting, THREADS, apply};
use crate::run::{Report, interruptible, raise, reported, spelt};

type Channel<'py> = (PyReadonlyArray2<'py, f64>, Sampling<'py>);
type Vector<'py> = Bound<'py, PyArray1<f64>>;
type Matrix<'py> = Bound<'py, PyArray2<f64>>;

/// Features of fewer numbers than this take a few milliseconds.
const BRIEF: usize = 20_000;

fn decomposition((rows, sampling): &Channel) -> PyResult<Decomposition> {
    sampling.decomposition(rows.as_array())
}

fn feature_settings(keywords: &Bound<PyDict>) -> PyResult<Features> {
    apply(Features::new().threads(*THREADS), keywords, |features, keyword| {
        Ok(match keyword.name.as_str() {
            "window" => features.window(keyword.get()?),
            "hop" => features.hop(keyword.get()?),
            "threads" => features.threads(keyword.get()?),
            _ => return Err(keyword.unknown()),
        })
    })
}

/// The names of the features, or of the `chosen` ones as the core spells them.
#[pyfunction]
pub(crate) fn feature_names(chosen: Option<Vec<String>>) -> PyResult<Vec<String>> {
    Ok(chosen.map_or(Ok(Feature::ALL.to_vec()), parsed)?.iter().map(Feature::to_string).collect())
}

/// What takes each feature to a unit of time of this `size`.
#[pyfunction]
pub(crate) fn feature_factors(names: Vec<String>, size: f64) -> PyResult<Vec<f64>> {
    Ok(parsed(names)?.into_iter().map(|feature| feature.unit_factor(size)).collect())
}

fn parsed(names: Vec<String>) -> PyResult<Vec<Feature>> {
    names.iter().map(|name| name.parse().map_err(raise)).collect()
}

/// The first sample of each window, and the one after its last.
#[pyfunction]
pub(crate) fn windows(samples: usize, keywords: &Bound<PyDict>) -> PyResult<Vec<[usize; 2]>> {
    let windows = feature_settings(keywords)?.windows(samples).map_err(raise)?;
    Ok(windows.into_iter().map(|window| [window.start, window.end]).collect())
}

/// For each channel, a row for each of its windows and IMFs and a column for each name, with NaN for none.
/// If it takes the `signal` too, that has the first row of each window.
#[pyfunction]
pub(crate) fn features<'py>(
    channels: Vec<(Channel, Vec<[usize; 2]>)>,
    names: Vec<String>,
    signal: bool,
    keywords: &Bound<'py, PyDict>,
    report: Option<Py<PyAny>>,
) -> PyResult<Vec<Matrix<'py>>> {
    let (py, chosen) = (keywords.py(), parsed(names)?);
    let features = feature_settings(keywords)?.only(chosen.clone());
    let measure = |(number, (channel, windows)): (usize, &(Channel, Vec<[usize; 2]>))| {
        py.check_signals()?;
        let (modes, monitor) = (decomposition(channel)?, Monitor::new());
        let windows: Vec<_> = windows.iter().map(|&[start, end]| start..end).collect();
        let brief = modes.rows().nrows() * windows.iter().map(ExactSizeIterator::len).sum::<usize>() < BRIEF;
        let part = || report.as_ref().map(|function| Report::of_part(function, number, channels.len()));
        let own = features.clone().monitor(monitor.clone());
        let rows = reported(py, &monitor, brief, part(), || {
            let mut rows = if signal { own.measure_signal_in(&modes, &windows)? } else { Vec::new() };
            rows.extend(own.measure_in(&modes, &windows)?);
            rows.sort_by_key(emd_core::ImfFeatures::window);
            Ok(rows)
        })?;
        part().map_or(Ok(()), |report| report.tell(py, 1.0))?;
        let cell = |(row, column): (usize, usize)| rows[row].get(chosen[column]).unwrap_or(f64::NAN);
        Ok(Array2::from_shape_fn((rows.len(), chosen.len()), cell).into_pyarray(py))
    };
    channels.iter().enumerate().map(measure).collect()
}

/// The names of the three groups, and their sums.
#[pyfunction]
pub(crate) fn group_by<'py>(
    py: Python<'py>,
    channel: Channel,
    feature: &str,
    split: Option<f64>,
) -> PyResult<([&'static str; 3], Matrix<'py>)> {
    let (modes, feature, monitor) = (decomposition(&channel)?, feature.parse().map_err(raise)?, Monitor::new());
    let features = Features::new().threads(*THREADS).monitor(monitor.clone());
    let groups = interruptible(py, &monitor, false, || features.group_by(&modes, feature, split))?;
    Ok((groups.names(), groups.sums().to_pyarray(py)))
}

/// The IMFs whose mean frequency is in a range.
#[pyfunction]
pub(crate) fn imfs_in_band(py: Python, channel: Channel, low: f64, high: f64) -> PyResult<Vec<usize>> {
    let (modes, monitor) = (decomposition(&channel)?, Monitor::new());
    let features = Features::new().threads(*THREADS).monitor(monitor.clone());
    interruptible(py, &monitor, modes.rows().len() < BRIEF, || features.imfs_in_band(&modes, low, high))
}

/// Rows of the trend, the edges of its band and its slope; then the period that its IMFs exceed, and the level.
#[pyfunction]
pub(crate) fn trend<'py>(
    values: PyReadonlyArray1<f64>,
    sampling: Sampling,
    settings: &Bound<'py, PyDict>,
    keywords: &Bound<PyDict>,
    report: Option<Py<PyAny>>,
    part: (usize, usize),
) -> PyResult<(Matrix<'py>, f64, f64)> {
    let fit = apply(TrendFit::new(), keywords, |fit, keyword| match keyword.name.as_str() {
        "slower_than" => Ok(fit.slower_than(keyword.get()?)),
        "level" => Ok(fit.level(keyword.get()?)),
        "runs" => Ok(fit.runs(keyword.get()?)),
        "method" => Ok(fit.method(keyword.choice()?)),
        _ => Err(keyword.unknown()),
    })?;
    let (py, Sifting { emd, monitor }) = (settings.py(), Sifting::new(settings)?);
    let report = report.as_ref().map(|function| Report::of_part(function, part.0, part.1));
    let signal = sampling.signal(values.as_array());
    let found = reported(py, &monitor, false, report, || fit.estimate(&emd, signal))?;
    let parts = [found.values(), found.low(), found.high(), found.slope()];
    let rows = Array2::from_shape_fn((parts.len(), parts[0].len()), |(row, sample)| parts[row][sample]);
    Ok((rows.into_pyarray(py), found.slower_than(), found.level()))
}

#[pyfunction]
pub(crate) fn denoise<'py>(
    channels: Vec<Channel>,
    settings: &Bound<'py, PyDict>,
    keywords: &Bound<PyDict>,
    report: Option<Py<PyAny>>,
) -> PyResult<Vec<Vector<'py>>> {
    let denoise = apply(Denoise::new(), keywords, |denoise, keyword| match keyword.name.as_str() {
        "sigma" => Ok(denoise.sigma(keyword.get()?)),
        "strength" => Ok(denoise.strength(keyword.get()?)),
        "rounds" => Ok(denoise.rounds(keyword.get()?)),
        _ => Err(keyword.unknown()),
    })?;
    let channels = channels.iter().map(decomposition).collect::<PyResult<Vec<_>>>()?;
    let (py, Sifting { emd, monitor }) = (settings.py(), Sifting::new(settings)?);
    let all =
        reported(py, &monitor, false, report.as_ref().map(Report::new), || denoise.apply_channels(&emd, &channels))?;
    Ok(all.into_iter().map(|own| own.into_values().into_pyarray(py)).collect())
}

/// Rows of start, duration, amplitude, rise share, crest share and 1 if well formed; and, if there is a mean
/// shape, rows of its phases, positions, values, frequency and spread of frequency. Then the share of harmonics,
/// and a warning if they are left out.
#[pyfunction]
pub(crate) fn cycles<'py>(
    channel: Channel,
    imf: usize,
    harmonics: bool,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<(Matrix<'py>, Option<Matrix<'py>>, f64, Option<String>)> {
    let (py, modes, monitor) = (keywords.py(), decomposition(&channel)?, Monitor::new());
    let hilbert = Hilbert::new().threads(1).monitor(monitor.clone());
    let hilbert = apply(hilbert, keywords, |hilbert, keyword| match keyword.name.as_str() {
        "transform" => Ok(hilbert.transform(keyword.choice()?)),
        _ => Err(keyword.unknown()),
    })?;
    let find = if harmonics { Hilbert::cycles_with_harmonics } else { Hilbert::cycles };
    let found = interruptible(py, &monitor, false, || find(&hilbert, &modes, imf))?;
    let figures = Array2::from_shape_fn((6, found.cycles().len()), |(figure, cycle)| {
        let own = found.cycles()[cycle];
        let well_formed = f64::from(own.is_well_formed());
        [own.start(), own.duration(), own.amplitude(), own.rise_share(), own.crest_share(), well_formed][figure]
    });
    let shape = found.waveform().and_then(|own| {
        let phases = own.phases();
        stack(Axis(0), &[phases.view(), own.positions(), own.values(), own.frequency(), own.frequency_spread()]).ok()
    });
    let warning = found.warning().as_ref().map(spelt);
    Ok((figures.into_pyarray(py), shape.map(|rows| rows.into_pyarray(py)), found.harmonic_share(), warning))
}

/// The cells, the centres and edges of the carriers and of the modulations, the peak, and whether two IMFs
/// share an oscillation.
type Holo<'py> = (Matrix<'py>, [Vector<'py>; 4], Option<(f64, f64)>, bool);

#[pyfunction]
pub(crate) fn holospectra<'py>(
    channels: Vec<Channel>,
    settings: &Bound<'py, PyDict>,
    keywords: &Bound<PyDict>,
    report: Option<Py<PyAny>>,
) -> PyResult<Vec<Holo<'py>>> {
    let holo = apply(HoloHilbert::new(), keywords, |holo, keyword| {
        Ok(match keyword.name.as_str() {
            "transform" => holo.transform(keyword.choice()?),
            "bins" => holo.bins(keyword.choice()?),
            "smoothing" => holo.smoothing(keyword.get()?),
            "carrier_bins" => holo.carrier_bins(keyword.get()?),
            "min_carrier" => holo.min_carrier(keyword.get()?),
            "max_carrier" => holo.max_carrier(keyword.get()?),
            "modulation_bins" => holo.modulation_bins(keyword.get()?),
            "min_modulation" => holo.min_modulation(keyword.get()?),
            "max_modulation" => holo.max_modulation(keyword.get()?),
            _ => return Err(keyword.unknown()),
        })
    })?;
    let channels = channels.iter().map(decomposition).collect::<PyResult<Vec<_>>>()?;
    let (py, Sifting { emd, monitor }) = (settings.py(), Sifting::new(settings)?);
    let all = reported(py, &monitor, false, report.as_ref().map(Report::new), || holo.spectra(&emd, &channels))?;
    let arrays = |(own, modes): (&emd_core::Holospectrum, &Decomposition)| {
        let axes: [Array1<f64>; 4] =
            [own.carriers(), own.carrier_edges().to_owned(), own.modulations(), own.modulation_edges().to_owned()];
        (own.values().to_pyarray(py), axes.map(|axis| axis.into_pyarray(py)), own.peak(), modes.mode_mixing().is_some())
    };
    Ok(all.iter().zip(&channels).map(arrays).collect())
}
