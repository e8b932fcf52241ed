//! `emd_blend._native`: the core's calls on arrays of `f64`. The package in `python/` converts its
//! arguments, and wraps and documents the results.

mod analysis;
mod command;
mod decompose;
mod explore;
mod image;
mod options;
mod plan;
mod plot_style;
mod read;
mod run;
mod spectral;
mod spline;
mod stream;
mod time;
mod walk;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::analysis::{
        cycles, denoise, feature_factors, feature_names, features, group_by, holospectra, imfs_in_band, trend, windows,
    };
    #[pymodule_export]
    use super::command::run_command;
    #[pymodule_export]
    use super::decompose::{
        beating, decompose, decompose_one, extrema, largest_correlation, mode_mixing, settings, sift_step, summary,
        unused,
    };
    #[pymodule_export]
    use super::explore::{explore, write_whole};
    #[pymodule_export]
    use super::image::{decompose_image, read_image};
    #[pymodule_export]
    use super::options::{method_needs, suggestion};
    #[pymodule_export]
    use super::plan::Planner;
    #[pymodule_export]
    use super::plot_style::PlotStyle;
    #[pymodule_export]
    use super::read::{ReadError, read};
    #[pymodule_export]
    use super::spectral::{instantaneous, significance, spectrum, sum_rows};
    #[pymodule_export]
    use super::spline::{Spline, SplineStream};
    #[pymodule_export]
    use super::stream::Stream;
    #[pymodule_export]
    use super::time::{causal_places, duration, even_step, frequency_unit, interpolated, times_of, unit_of_times};
    #[pymodule_export]
    use super::walk::{walk_forward, walk_rows};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
