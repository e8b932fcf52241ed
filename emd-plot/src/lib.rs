//! Figures of decompositions, as PNG, SVG or PDF, in memory or in a file. That of the IMFs can also be an interactive page.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! let signal: Vec<f64> = (0..500).map(|i| (0.5 * f64::from(i)).sin() + (0.05 * f64::from(i)).sin()).collect();
//! let emd = emd_core::Emd::new();
//! let modes = emd.decompose(&signal)?;
//!
//! emd_plot::imfs(&modes).save("imfs.png")?;
//! let svg = emd_plot::envelopes(&modes, &emd).label("Voltage (mV)").render(emd_plot::Format::Svg)?;
//! assert!(str::from_utf8(svg.bytes())?.contains("Voltage (mV)"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each function below gives a [`Figure`], whose setters choose the title, the size and the range of
//! time. They take a decomposition, several of them, or the [`Modes`](emd_io::Modes) of a file, which
//! bring names, units, dates and gaps. `examples/read_decompose_plot.rs` goes from a file to figures.
//!
//! Arrays are those of `ndarray`, which is re-exported as [`emd_core::ndarray`]. The font, DejaVu Sans,
//! is built in, under its own licence.

// Imports run one way: `canvas`, then `axis` and `trace`, `style`, `subject` and `sheet`, `explorer`, `figure`, and the `figures`.
mod axis;
mod canvas;
mod error;
mod explorer;
mod figure;
mod figures;
mod heading;
mod heat_map;
mod sheet;
mod source;
mod stack;
#[doc(hidden)]
pub mod style;
mod subject;
#[cfg(test)]
mod tests;
mod trace;

pub use canvas::Size;
pub use emd_core;
pub use emd_io;
pub use error::{Error, Result};
#[doc(hidden)]
pub use explorer::Recipe;
pub use figure::{Figure, Format, Picture, Warning};
#[doc(hidden)]
pub use figures::FeatureCourses;
pub use figures::{
    Sift, cycles, denoised, envelopes, frequency, holospectrum, imfs, layers, significance, spectrum, trend,
};
pub use source::{Decomposed, Signals};
