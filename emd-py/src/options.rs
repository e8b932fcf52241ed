//! Keyword arguments as the core's settings.

use std::num::NonZero;
use std::str::FromStr;
use std::sync::LazyLock;

use emd_core::{Emd, Method, Monitor, Setting};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::run::{keyword, raise};

/// The core is always told a number of threads, as rayon's global pool does not survive a fork.
pub(crate) static THREADS: LazyLock<usize> = LazyLock::new(|| {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
});

/// A keyword argument, whose errors name it.
pub(crate) struct Keyword<'py> {
    pub(crate) name: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Keyword<'py> {
    pub(crate) fn new(name: &str, value: Bound<'py, PyAny>) -> Self {
        Self { name: name.to_owned(), value }
    }

    pub(crate) fn get<T: FromPyObjectOwned<'py>>(&self) -> PyResult<T> {
        self.value.extract::<T>().map_err(|error| {
            let (py, error): (_, PyErr) = (self.value.py(), error.into());
            if error.is_instance_of::<PyOverflowError>(py) {
                PyValueError::new_err(format!("invalid {}: {} is negative or too large", self.name, self.value))
            } else {
                PyTypeError::new_err(format!("invalid {}: {}", self.name, error.value(py)))
            }
        })
    }

    pub(crate) fn choice<T: FromStr<Err = emd_core::Error>>(&self) -> PyResult<T> {
        self.get::<String>()?.parse().map_err(raise)
    }

    pub(crate) fn unknown(&self) -> PyErr {
        PyTypeError::new_err(format!("unexpected keyword argument '{}'", self.name))
    }
}

/// Applies each keyword to a builder. A value of `None` leaves the default.
pub(crate) fn apply<'py, B>(
    builder: B,
    keywords: &Bound<'py, PyDict>,
    set: impl Fn(B, &Keyword<'py>) -> PyResult<B>,
) -> PyResult<B> {
    let mut given = keywords.iter().filter(|(_, value)| !value.is_none());
    given.try_fold(builder, |builder, (name, value)| set(builder, &Keyword { name: name.extract()?, value }))
}

/// Checked settings, and the monitor that cancels them.
pub(crate) struct Sifting {
    pub(crate) emd: Emd,
    pub(crate) monitor: Monitor,
}

impl Sifting {
    pub(crate) fn new(keywords: &Bound<PyDict>) -> PyResult<Self> {
        let given = |name| keywords.get_item(name).is_ok_and(|value| value.is_some_and(|value| !value.is_none()));
        if keywords.len() > 1 && given("imfs") && given("max_imfs") {
            return Err(PyValueError::new_err("give imfs or max_imfs, not both"));
        }
        let monitor = Monitor::new();
        let emd = apply(Emd::new().threads(*THREADS).monitor(monitor.clone()), keywords, set)?;
        emd.validate().map_err(raise)?;
        Ok(Self { emd, monitor })
    }

    /// Whether sifting this many samples is over within a tenth of a second or so.
    pub(crate) fn is_brief(&self, samples: usize) -> bool {
        let options = self.emd.options();
        options.method() == Method::Emd
            && (!options.causal() || samples <= 1)
            && options.max_sifts().saturating_mul(samples) <= 1 << 21
    }

    pub(crate) fn warn_if_slow(&self, py: Python, samples: usize) -> PyResult<()> {
        let warn = |note| py.import("emd_blend._warnings")?.call_method1("warn", (note,)).map(drop);
        self.emd.slow_processor_note(samples).map_or(Ok(()), warn)
    }
}

fn set(emd: Emd, keyword: &Keyword) -> PyResult<Emd> {
    // These let the settings of a result be passed again. The instruction set changes no bit.
    let value = match emd.get(&keyword.name) {
        None if keyword.name == "simd" => return Ok(emd),
        Some(_) if keyword.value.eq("automatic").unwrap_or(false) => Setting::Text(keyword.get()?),
        Some(Setting::Integer(_)) => Setting::Integer(keyword.get()?),
        Some(Setting::Number(_)) => Setting::Number(keyword.get()?),
        Some(Setting::Numbers(_)) => Setting::Numbers(keyword.get()?),
        Some(Setting::Flag(_)) => Setting::Flag(keyword.get()?),
        Some(Setting::Text(_)) => Setting::Text(keyword.get()?),
        _ => return Err(keyword.unknown()),
    };
    emd.set(&keyword.name, value).map_err(raise)
}

/// The one of the `known` keywords that a `wrong` one probably means.
#[pyfunction]
pub(crate) fn suggestion(wrong: &str, known: Vec<String>) -> Option<String> {
    emd_core::suggestion(wrong, known.iter().map(String::as_str)).map(Into::into)
}

/// The setting that takes all channels together, if there is one, and whether the method needs even samples.
#[pyfunction]
pub(crate) fn method_needs(keywords: &Bound<PyDict>) -> PyResult<(Option<String>, bool)> {
    let emd = apply(Emd::new(), keywords, set)?;
    let options = emd.options();
    Ok((options.joins_channels().then(|| keyword(&options.joining())), options.needs_even_samples()))
}
