//! Decompositions, which NumPy owns once they are made.

use emd_core::ndarray::{ArrayView1, ArrayView2};
use emd_core::{Decomposition, Emd, GappedSignal, ImfRecord, Setting, Signal, Timeline, Warning};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, ToPyArray};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::{Keyword, Sifting};
use crate::run::{Report, among, interruptible, raise, reported, spelt};

/// When samples were taken: each at its own time, or evenly at a rate.
#[derive(FromPyObject)]
pub(crate) enum Sampling<'py> {
    Rate(f64),
    Times(PyReadonlyArray1<'py, f64>),
}

impl Sampling<'_> {
    pub(crate) fn signal<'a>(&'a self, values: ArrayView1<'a, f64>) -> Signal<'a> {
        match self {
            Self::Rate(rate) => Signal::new(values).rate(*rate),
            Self::Times(times) => Signal::new(values).times(times.as_array()),
        }
    }

    pub(crate) fn timeline(&self) -> Timeline<'_> {
        match self {
            Self::Rate(rate) => Timeline::from_rate(*rate),
            Self::Times(times) => Timeline::from_times(times.as_array()),
        }
    }

    /// Takes up rows again. Python may change them at any time, so the core gets a copy.
    pub(crate) fn decomposition(&self, rows: ArrayView2<f64>) -> PyResult<Decomposition> {
        let timed = |modes: Decomposition| match self {
            Self::Rate(rate) => modes.with_rate(*rate),
            Self::Times(times) => modes.with_times(times.as_array()),
        };
        Decomposition::from_rows(rows.to_owned()).and_then(timed).map_err(raise)
    }
}

/// A value for each row, the rate or times of all rows, and the places of a causal reading.
#[derive(FromPyObject)]
pub(crate) struct Input<'py>(
    PyReadonlyArray1<'py, f64>,
    pub(crate) Sampling<'py>,
    pub(crate) Option<PyReadonlyArray1<'py, f64>>,
);

/// The signals of one run: each by itself, or as the rows of one array with the rate or times that they share.
/// NumPy's bindings compare each view of an array with all others, so thousands of views would take seconds.
#[derive(FromPyObject)]
pub(crate) enum Set<'py> {
    Block(PyReadonlyArray2<'py, f64>, Sampling<'py>),
    Each(Vec<Input<'py>>),
}

impl Set<'_> {
    fn gapped(&self, skips: bool) -> PyResult<Vec<GappedSignal<'_>>> {
        match self {
            Self::Each(inputs) => gapped(inputs, skips),
            Self::Block(rows, sampling) => {
                let rows = rows.as_array().into_outer_iter();
                rows.map(|values| with_gaps(values, sampling.timeline(), skips)).collect()
            }
        }
    }
}

fn with_gaps<'a>(values: ArrayView1<'a, f64>, timeline: Timeline<'a>, skips: bool) -> PyResult<GappedSignal<'a>> {
    if skips { GappedSignal::new(values, timeline) } else { GappedSignal::in_rows(values, timeline, None) }
        .map_err(raise)
}

/// The signals of a set. Unless it `skips` them, missing samples stay in, and the core refuses them.
pub(crate) fn gapped<'a>(set: &'a [Input], skips: bool) -> PyResult<Vec<GappedSignal<'a>>> {
    let signal = |Input(values, sampling, places): &'a Input| {
        let timeline = sampling.timeline().sifted_at(places.as_ref().map(PyReadonlyArray1::as_slice).transpose()?);
        with_gaps(values.as_array(), timeline, skips)
    };
    set.iter().map(signal).collect()
}

/// The row of each sample that was decomposed, unless they fill all rows.
pub(crate) type Present<'py> = Option<Bound<'py, PyArray1<isize>>>;

pub(crate) fn present<'py>(py: Python<'py>, signal: &GappedSignal) -> Present<'py> {
    signal.rows().map(|rows| PyArray1::from_iter(py, rows.iter().map(|&row| row.cast_signed())))
}

/// The rows, and the fields of the package's `Run`.
type Channel<'py> = (Bound<'py, PyArray2<f64>>, Bound<'py, PyDict>);

fn hand_over(py: Python<'_>, modes: Decomposition) -> PyResult<Channel<'_>> {
    let run = PyDict::new(py);
    let fields = |imf: &ImfRecord| {
        let role = imf.role().map(|role| role.to_string());
        (imf.sifts(), imf.stop_reason().to_string(), role, imf.mask_frequency(), imf.centre_frequency())
    };
    run.set_item(intern!(py, "records"), modes.records().iter().map(fields).collect::<Vec<_>>())?;
    // What is empty has a default, which saves a short signal's time.
    if let Some(spread) = modes.spread() {
        run.set_item("spread", spread.to_pyarray(py))?;
    }
    if !modes.warnings().is_empty() {
        let worded = modes.warnings().iter().map(|warning| match warning {
            Warning::MaxSifts { imfs, .. } => format!("{warning}, at the indexes {imfs:?}; max_sifts raises the cap"),
            _ => spelt(&warning.message()),
        });
        run.set_item("warnings", worded.collect::<Vec<_>>())?;
    }
    Ok((modes.into_rows().into_pyarray(py), run))
}

/// Decomposes each set of signals in a run of its own. Errors name the channel unless a set has just one.
///
/// Each signal draws noise by its number among the `places`.
#[pyfunction]
pub(crate) fn decompose<'py>(
    sets: Vec<Set<'py>>,
    places: Vec<Vec<usize>>,
    skips: bool,
    keywords: &Bound<'py, PyDict>,
    report: Option<Py<PyAny>>,
) -> PyResult<Vec<(Channel<'py>, Present<'py>)>> {
    let (py, mut channels) = (keywords.py(), Vec::new());
    for (number, (set, places)) in sets.iter().zip(places).enumerate() {
        let (mut sifting, mut signals) = (Sifting::new(keywords)?, set.gapped(skips)?);
        sifting.emd = sifting.emd.placed(places);
        let samples = signals.iter().map(|signal| signal.values().len()).sum();
        let brief = sifting.is_brief(samples);
        sifting.warn_if_slow(py, samples)?;
        let report = report.as_ref().map(|function| Report::of_part(function, number, sets.len()));
        // Many short sets would each be over before the first look at Ctrl-C and progress.
        py.check_signals()?;
        report.iter().try_for_each(|report| report.tell(py, 0.0))?;
        let all = reported(py, &sifting.monitor, brief, report, || {
            sifting.emd.decompose_gapped(&mut signals).map_err(|error| among(signals.len(), error))
        })?;
        // Most epochs have the same records, and then share one dictionary.
        let mut plain: Option<(Vec<ImfRecord>, Bound<PyDict>)> = None;
        for (modes, signal) in all.into_iter().zip(&signals) {
            let is_plain = modes.spread().is_none() && modes.warnings().is_empty();
            let channel = match plain.as_ref().filter(|(records, _)| is_plain && records == modes.records()) {
                Some((_, run)) => (modes.into_rows().into_pyarray(py), run.clone()),
                None => {
                    let (records, channel) = (modes.records().to_vec(), hand_over(py, modes)?);
                    plain = is_plain.then(|| (records, channel.1.clone()));
                    channel
                }
            };
            channels.push((channel, present(py, signal)));
        }
    }
    Ok(channels)
}

/// The same for one even signal, and whether any setting is [`unused`]. For a short one, lists cost as much as a sift.
#[pyfunction]
pub(crate) fn decompose_one<'py>(
    values: PyReadonlyArray1<'py, f64>,
    rate: f64,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<(Channel<'py>, bool)> {
    let (py, sifting, values) = (keywords.py(), Sifting::new(keywords)?, values.as_array());
    let (brief, signal) = (sifting.is_brief(values.len()), Signal::new(values).rate(rate));
    sifting.warn_if_slow(py, values.len())?;
    let modes = interruptible(py, &sifting.monitor, brief, || sifting.emd.decompose(signal))?;
    Ok((hand_over(py, modes)?, !sifting.emd.unused().is_empty()))
}

/// Extrema, zero crossings, mean period and energy share.
type Figures = (usize, usize, Option<f64>, f64);

/// The figures of each IMF, the residue's share of energy, and the orthogonality index.
#[pyfunction]
pub(crate) fn summary(rows: PyReadonlyArray2<f64>, sampling: Sampling) -> PyResult<(Vec<Figures>, f64, f64)> {
    let modes = sampling.decomposition(rows.as_array())?;
    Ok(rows.py().detach(|| {
        let imfs = modes.stats().iter();
        let figures = imfs.map(|imf| (imf.extrema(), imf.zero_crossings(), imf.mean_period(), imf.energy_share()));
        (figures.collect(), modes.residue_energy_share(), modes.orthogonality_index())
    }))
}

/// Two IMFs between which an oscillation is split.
#[pyfunction]
pub(crate) fn mode_mixing(rows: PyReadonlyArray2<f64>, sampling: Sampling) -> PyResult<Option<(usize, usize)>> {
    let modes = sampling.decomposition(rows.as_array())?;
    Ok(rows.py().detach(|| modes.mode_mixing()))
}

/// The first of some IMFs that beats between two lines.
#[pyfunction]
pub(crate) fn beating(rows: PyReadonlyArray2<f64>, sampling: Sampling, imfs: Vec<usize>) -> PyResult<Option<usize>> {
    let modes = sampling.decomposition(rows.as_array())?;
    Ok(rows.py().detach(|| imfs.into_iter().find(|&imf| modes.beats(imf))))
}

/// The two IMFs that are most alike, and the magnitude of their correlation.
#[pyfunction]
pub(crate) fn largest_correlation(
    rows: PyReadonlyArray2<f64>,
    sampling: Sampling,
) -> PyResult<Option<(usize, usize, f64)>> {
    let modes = sampling.decomposition(rows.as_array())?;
    Ok(rows.py().detach(|| modes.largest_correlation()))
}

/// A row for each point, with its time and its value.
fn pairs<'py>(py: Python<'py>, points: &[(f64, f64)]) -> Bound<'py, PyArray2<f64>> {
    let pairs: Vec<[f64; 2]> = points.iter().map(|&point| point.into()).collect();
    emd_core::ndarray::Array2::from(pairs).into_pyarray(py)
}

/// The maxima and the minima.
#[pyfunction]
pub(crate) fn extrema<'py>(
    signal: PyReadonlyArray1<f64>,
    sampling: Sampling,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<[Bound<'py, PyArray2<f64>>; 2]> {
    let (py, sifting, signal) = (keywords.py(), Sifting::new(keywords)?, sampling.signal(signal.as_array()));
    let found = py.detach(|| sifting.emd.find_extrema(signal)).map_err(raise)?;
    Ok([found.maxima(), found.minima()].map(|points| pairs(py, points)))
}

/// The signal, both envelopes and their mean; then the maxima and the minima.
type Step<'py> = ([Bound<'py, PyArray1<f64>>; 4], [Bound<'py, PyArray2<f64>>; 2]);

#[pyfunction]
pub(crate) fn sift_step<'py>(
    signal: PyReadonlyArray1<f64>,
    sampling: Sampling,
    imf: Bound<PyAny>,
    sift: Bound<PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Step<'py>> {
    let (py, sifting, values) = (keywords.py(), Sifting::new(keywords)?, signal.as_array());
    let (imf, sift) = (Keyword::new("imf", imf).get()?, Keyword::new("sift", sift).get()?);
    let signal = sampling.signal(values);
    let brief = sifting.is_brief(values.len());
    let step = interruptible(py, &sifting.monitor, brief, || sifting.emd.sift_step(signal, imf, sift))?;
    let extrema = [step.maxima(), step.minima()].map(|points| pairs(py, points));
    Ok(([step.signal(), step.upper(), step.lower(), step.mean()].map(|row| row.to_pyarray(py)), extrema))
}

/// All settings that the method uses, defaults too.
#[pyfunction]
pub(crate) fn settings<'py>(keywords: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyDict>> {
    settings_of(keywords.py(), &Sifting::new(keywords)?.emd)
}

pub(crate) fn settings_of<'py>(py: Python<'py>, emd: &Emd) -> PyResult<Bound<'py, PyDict>> {
    let all = PyDict::new(py);
    for (name, setting) in emd.settings() {
        match setting {
            Setting::Integer(value) => all.set_item(name, value),
            Setting::Number(value) => all.set_item(name, value),
            Setting::Numbers(values) => all.set_item(name, values),
            Setting::Flag(value) => all.set_item(name, value),
            Setting::Text(value) => all.set_item(name, value),
            other => all.set_item(name, format!("{other:?}")),
        }?;
    }
    Ok(all)
}

/// The settings that were given but have no effect with the others, each with the reason.
#[pyfunction]
pub(crate) fn unused(keywords: &Bound<PyDict>) -> PyResult<Vec<(&'static str, String)>> {
    Ok(Sifting::new(keywords)?.emd.unused_with_reasons().iter().map(|(name, reason)| (*name, spelt(reason))).collect())
}
