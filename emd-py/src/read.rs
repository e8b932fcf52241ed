//! Files, by `emd_io`.

use std::io::{self, Cursor};
use std::path::PathBuf;

use emd_io::{Hint, Message, ReadOptions, Spacing, TimeAxis, TimeKind};
use numpy::{IntoPyArray, ToPyArray};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::options::THREADS;
use crate::run::keyword;

pyo3::create_exception!(
    emd_blend,
    ReadError,
    PyValueError,
    "A file cannot be read as it is. `line` and `column` count from 1, or are None."
);

/// The text, with each option as a keyword argument. A reader's options are plain words, so `=` marks them.
pub(crate) fn with_keywords(message: &Message) -> String {
    message.spell(|hint: &Hint| keyword(hint) + if hint.value().is_none() { "=" } else { "" })
}

pub(crate) fn raise(py: Python, error: &emd_io::Error) -> PyErr {
    let text = with_keywords(error.message());
    if let Some(cause) = error.io_error() {
        return io::Error::new(cause.kind(), text).into();
    }
    let raised = ReadError::new_err(text);
    let value = raised.value(py);
    value.setattr("line", error.line()).and_then(|()| value.setattr("column", error.column())).err().unwrap_or(raised)
}

#[derive(FromPyObject)]
pub(crate) enum Source<'py> {
    Content(Bound<'py, PyBytes>),
    Path(PathBuf),
}

fn describe<'py>(py: Python<'py>, axis: &TimeAxis) -> PyResult<Bound<'py, PyDict>> {
    let about = PyDict::new(py);
    about.set_item("name", axis.name().filter(|name| !name.is_empty()))?;
    about.set_item("unit", axis.period_unit())?;
    about.set_item("dates", axis.kind() == TimeKind::Dates)?;
    match axis.spacing() {
        Spacing::Even { start, step } => about.set_item("even", (start, step))?,
        Spacing::Uneven(times) => about.set_item("times", times.to_pyarray(py))?,
    }
    about.set_item("written", axis.written().map(|times| times.to_pyarray(py)))?;
    about.set_item("places", axis.places().map(|places| places.to_pyarray(py)))?;
    Ok(about)
}

/// Reads a file or its content, with options as their names and texts. Channels share the object of their axis.
///
/// A file of `saved` IMFs gives the rows of each channel too.
#[pyfunction]
pub(crate) fn read<'py>(
    py: Python<'py>,
    source: Source,
    options: Vec<(String, String)>,
    saved: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let options = options.iter().try_fold(ReadOptions::new(), |options, (name, value)| {
        if !ReadOptions::NAMES.contains(&name.as_str()) {
            let known = ReadOptions::NAMES.join(", ");
            return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'; there are {known}")));
        }
        options.set(name, value).map_err(|error| raise(py, &error))
    })?;
    // Rayon's global pool would not survive a fork.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(*THREADS).build().map_err(io::Error::other)?;
    let recording = match source {
        Source::Path(path) if saved => py.detach(|| pool.install(|| emd_io::read_saved(path, &options, true))),
        Source::Path(path) => py.detach(|| pool.install(|| emd_io::read(path, &options))).map(|read| (read, None)),
        Source::Content(bytes) => {
            let bytes = Cursor::new(bytes.as_bytes().to_vec());
            py.detach(|| pool.install(|| emd_io::read_from(bytes, &options))).map(|read| (read, None))
        }
    };
    let (recording, saved) = recording.map_err(|error| raise(py, &error))?;

    let (mut channels, mut latest) = (Vec::new(), None);
    for channel in recording.channels() {
        let known = latest.take().filter(|(axis, _)| std::ptr::eq(*axis, channel.time()));
        let about = known.map_or_else(|| describe(py, channel.time()), |(_, about)| Ok(about))?;
        latest = Some((channel.time(), about.clone()));
        channels.push((channel.name(), channel.unit(), channel.values().to_pyarray(py), channel.missing(), about));
    }
    let found = PyDict::new(py);
    found.set_item("channels", channels)?;
    let rows = saved.into_iter().flatten().map(|modes| modes.into_rows().into_pyarray(py));
    found.set_item("rows", rows.collect::<Vec<_>>())?;
    found.set_item("summary", with_keywords(&recording.summary()))?;
    found.set_item("notes", recording.notes().iter().map(with_keywords).collect::<Vec<_>>())?;
    found.set_item("warnings", recording.warnings().iter().map(with_keywords).collect::<Vec<_>>())?;
    Ok(found)
}
