//! The options of the holospectrum, and those of all channels on one grid.

use anyhow::Result;
use emd_core::{Bins, Emd, HoloHilbert, Holospectrum, Transform};
use emd_io::{Modes, Per};

use super::{in_channel, warn_of_mixing};
use crate::{options::choice, progress};

/// A flag for each setter of [`HoloHilbert`], and the unit of frequency.
#[derive(clap::Args)]
#[command(next_help_heading = "Holospectrum", about = None, long_about = None)]
pub(crate) struct HoloOptions {
    /// How amplitude and phase are found; `analytic` is the plain FFT method, which gives wild ends
    #[arg(long, value_name = "HOW", default_value_t, ignore_case = true)]
    #[arg(value_parser = choice::<Transform>(Transform::NAMES))]
    transform: Transform,

    /// Count cycles per this unit, in the output and in the limits [default: the time column's; for
    /// dates, seconds in data and a readable unit on a plot]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    pub(crate) per: Option<Per>,

    /// The spacing of the bins on both axes
    #[arg(long, value_name = "HOW", default_value_t, ignore_case = true, value_parser = choice::<Bins>(Bins::NAMES))]
    bins: Bins,

    /// Average each frequency over this many of its own cycles, or 0 for none
    #[arg(long, value_name = "CYCLES", default_value_t = 2.0, allow_negative_numbers = true)]
    smoothing: f64,

    /// The number of bins of the carrier's frequency
    #[arg(long, value_name = "N", default_value_t = 100)]
    carrier_bins: usize,

    /// Their lowest edge [default: one cycle in the record, or 0 for linear bins]
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    min_carrier: Option<f64>,

    /// Their highest edge [default: half the sampling rate]
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    max_carrier: Option<f64>,

    /// The number of bins of the modulation's frequency
    #[arg(long, value_name = "N", default_value_t = 100)]
    modulation_bins: usize,

    /// Their lowest edge [default: one cycle in the record, or 0 for linear bins]
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    min_modulation: Option<f64>,

    /// Their highest edge [default: half the sampling rate]
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    max_modulation: Option<f64>,
}

impl HoloOptions {
    /// The checked settings, where the unit of the limits is `size` units of the time axis.
    pub(crate) fn settings(&self, size: f64) -> Result<HoloHilbert> {
        let mut holo = HoloHilbert::new().transform(self.transform).bins(self.bins).smoothing(self.smoothing);
        holo = holo.carrier_bins(self.carrier_bins).modulation_bins(self.modulation_bins);
        holo = self.min_carrier.map(|low| low / size).into_iter().fold(holo, HoloHilbert::min_carrier);
        holo = self.max_carrier.map(|high| high / size).into_iter().fold(holo, HoloHilbert::max_carrier);
        holo = self.min_modulation.map(|low| low / size).into_iter().fold(holo, HoloHilbert::min_modulation);
        holo = self.max_modulation.map(|high| high / size).into_iter().fold(holo, HoloHilbert::max_modulation);
        holo.validate()?;
        Ok(holo)
    }

    /// The holospectrum of each channel.
    pub(crate) fn spectra(&self, all: &[Modes], emd: &Emd, size: f64) -> Result<Vec<Holospectrum>> {
        warn_of_mixing(all, "which shows as slow modulation");
        let (holo, channels) = (self.settings(size)?, all.iter().map(Modes::decomposition));
        progress::show("holospectrum", emd, |emd| holo.spectra(emd, channels)).map_err(|error| in_channel(error, all))
    }
}
