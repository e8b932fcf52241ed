//! Signals from people's own files, and their decompositions back to files.
//!
//! [`read`] tells the format from the content, finds the names, the units and the time, and says
//! what it chose. Where a file is ambiguous, the error names the option that settles it.
//!
//! ```
//! use emd_io::{ReadOptions, emd_core::Emd};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (path, output) = (folder.path().join("tide.csv"), folder.path().join("imfs.csv"));
//! # let rows = (0..500).map(|i| format!("{i};{:.3}\n", (0.506 * f64::from(i)).sin()).replace('.', ","));
//! # std::fs::write(&path, format!("time (h);level (m)\n{}", rows.collect::<String>()))?;
//! let recording = emd_io::read(&path, &ReadOptions::new().column("level"))?;
//! for warning in recording.warnings() {
//!     eprintln!("{warning}");
//! }
//!
//! let modes = recording.decompose(&Emd::new())?;
//! let period = modes[0].decomposition().stats()[0].mean_period().unwrap();
//! assert_eq!((period.round(), recording.time().unit()), (12.0, Some("h")));
//!
//! emd_io::write::save(&output, &recording, &modes)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - [`Recording`] holds the [`Channel`]s, each with its [`TimeAxis`].
//! - [`Modes`] is a channel's decomposition, on its own times and around its gaps.
//! - [`Walked`] is what walking forward through a channel gives.
//! - [`LiveTable`] reads rows as they arrive, and [`read_saved`] reads decompositions back.
//! - [`write`](mod@write) has CSV, .npy, and files that appear whole or not at all.
//!
//! Arrays are those of `ndarray`, which is re-exported as [`emd_core::ndarray`].

#[macro_use(say)]
pub extern crate emd_core;
#[macro_use]
mod error;

mod column;
mod doubts;
mod fill;
mod formats;
mod gzip;
mod image;
mod input;
mod limits;
mod live;
mod message;
mod modes;
mod names;
mod options;
mod points;
#[cfg(test)]
mod properties;
mod quoting;
mod read;
mod recording;
mod saved;
mod spacing;
mod text;
mod units;
mod walk;
#[doc(hidden)]
pub mod wording;
pub mod write;

pub use error::{Error, ErrorKind, Result};
pub use image::{read_image, save_image, save_layers};
pub use live::{LiveChannel, LiveTable, LiveWindows};
pub use message::{Hint, Message};
pub use modes::{Modes, Samples};
pub use names::{column_names, split_unit};
pub use options::{DateOrder, Decimal, Missing, Per, ReadOptions, Shape};
pub use points::Points;
pub use read::{read, read_from};
pub use recording::{Channel, FrequencyUnit, Labels, Recording, SampleTimes, Spacing, TimeAxis, TimeKind};
pub use saved::read_saved;
pub use text::{Next, Row};
pub use units::DAY;
pub use walk::Walked;
#[doc(hidden)]
pub use {
    spacing::{causal_places, even_step},
    units::of_time_column as unit_of_time_column,
    walk::with_evenness_test,
};
