//! IMFs that are chosen by their frequency, as `--band` gives it.

use std::str::FromStr;

use anyhow::{Context, Result};
use emd_core::{Decomposition, Features};
use emd_io::{FrequencyUnit, Modes};

use crate::message::{self, list, quoted};

/// A range of mean frequencies, in the unit that the user counts in.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    low: f64,
    high: f64,
}

impl FromStr for Band {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let end = |text: &str, open: f64| if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok() };
        let ends = text.split_once(':').and_then(|(low, high)| end(low, 0.0).zip(end(high, f64::INFINITY)));
        let band = ends.filter(|&(low, high)| 0.0 <= low && low < high).map(|(low, high)| Self { low, high });
        band.ok_or("give two rising frequencies such as 8:13, or leave one end open, as in :0.5 or 30:")
    }
}

impl Band {
    /// The channel's IMFs in the band, from 0. It says which they are, and warns if there are none.
    pub(crate) fn imfs(self, modes: &Modes, unit: &FrequencyUnit) -> Result<Vec<usize>> {
        let imfs = self.find(modes, unit, Features::imfs_in_band)?;
        if imfs.is_empty() {
            message::warn(self.lacking(modes, unit));
        } else {
            let (name, numbers) = (quoted(modes.channel().name()), list(imfs.iter().map(|imf| imf + 1)));
            message::note(format_args!("{name}: {} holds IMF {numbers}", self.name(unit)));
        }
        Ok(imfs)
    }

    /// The one of them with the most energy.
    pub(crate) fn strongest(self, modes: &Modes, unit: &FrequencyUnit) -> Result<Option<usize>> {
        self.find(modes, unit, Features::strongest_in_band)
    }

    /// That a channel has no IMF in the band.
    pub(crate) fn lacking(self, modes: &Modes, unit: &FrequencyUnit) -> String {
        format!("no IMF of {} has its mean frequency in {}", quoted(modes.channel().name()), self.name(unit))
    }

    fn find<T>(
        self,
        modes: &Modes,
        unit: &FrequencyUnit,
        find: impl Fn(&Features, &Decomposition, f64, f64) -> emd_core::Result<T>,
    ) -> Result<T> {
        find(&Features::new(), modes.decomposition(), self.low / unit.size, self.high / unit.size)
            .with_context(|| format!("cannot analyse {}", quoted(modes.channel().name())))
    }

    fn name(self, unit: &FrequencyUnit) -> String {
        match self.high.is_finite() {
            true => format!("the band from {} to {} {}", self.low, self.high, unit.frequency),
            false => format!("the band above {} {}", self.low, unit.frequency),
        }
    }
}
