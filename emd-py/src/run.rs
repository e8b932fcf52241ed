//! Running the core without the GIL, and its errors as Python's.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use emd_core::{Hint, Message, Monitor};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// How long Ctrl-C may go unnoticed.
const POLL: Duration = Duration::from_millis(20);

/// An option as a keyword argument, or as its bare name if it comes without a value.
pub(crate) fn keyword(hint: &Hint) -> String {
    match (hint.option(), hint.value()) {
        (option, None) => option.into(),
        (option, Some("true")) if option != "fill_value" => format!("{option}=True"),
        (option, Some(value)) if value.parse().is_ok_and(f64::is_finite) => format!("{option}={value}"),
        (option, Some(value)) => format!("{option}={value:?}"),
    }
}

/// The text, with each option as a keyword argument.
pub(crate) fn spelt(message: &Message) -> String {
    message.spell(keyword)
}

pub(crate) fn raise(error: emd_core::Error) -> PyErr {
    PyValueError::new_err(spelt(&error.message()))
}

/// The error of a run of so many `channels`, which names its channel only if there are several.
pub(crate) fn among(channels: usize, error: emd_core::Error) -> emd_core::Error {
    match error {
        emd_core::Error::Channel { source, .. } if channels == 1 => *source,
        other => other,
    }
}

/// A Python function that is told of progress.
pub(crate) struct Report<'a> {
    function: &'a Py<PyAny>,
    /// Which of how many equal parts of the whole this work is.
    part: (usize, usize),
}

impl<'a> Report<'a> {
    /// For work that is the whole.
    pub(crate) fn new(function: &'a Py<PyAny>) -> Self {
        Self::of_part(function, 0, 1)
    }

    pub(crate) fn of_part(function: &'a Py<PyAny>, part: usize, parts: usize) -> Self {
        Self { function, part: (part, parts) }
    }

    pub(crate) fn tell(&self, py: Python, fraction: f64) -> PyResult<()> {
        self.function.call1(py, ((self.part.0 as f64 + fraction) / self.part.1 as f64,)).map(drop)
    }
}

/// Does `work`, which `monitor` can cancel, without the GIL.
///
/// Python handles signals on its main thread alone, so this one stays free to look for them. Work
/// that is `brief` is done right here, since starting a thread would take a good part of its time.
pub(crate) fn interruptible<T: Send>(
    py: Python,
    monitor: &Monitor,
    brief: bool,
    work: impl FnOnce() -> emd_core::Result<T> + Send,
) -> PyResult<T> {
    reported(py, monitor, brief, None, work)
}

/// The same, and meanwhile calls `report` with the share of the work that is done.
pub(crate) fn reported<T: Send>(
    py: Python,
    monitor: &Monitor,
    brief: bool,
    report: Option<Report>,
    work: impl FnOnce() -> emd_core::Result<T> + Send,
) -> PyResult<T> {
    let look = |py: Python| {
        py.check_signals()?;
        report.as_ref().map_or(Ok(()), |report| report.tell(py, monitor.fraction()))
    };
    py.detach(|| {
        if brief {
            return work().map_err(raise);
        }
        std::thread::scope(|scope| {
            let (running, ended) = channel::<()>();
            let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                work()
            })?;
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                Python::try_attach(look).transpose().inspect_err(|_| monitor.cancel())?;
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(raise)
        })
    })
}
