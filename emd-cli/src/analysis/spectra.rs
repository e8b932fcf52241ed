//! The options of Hilbert analysis, and the spectra of all channels on one grid.

use anyhow::{Context, Result};
use emd_core::{Bins, Hilbert, Spectrum, Transform, Weight};
use emd_io::{FrequencyUnit, Modes, Per};

use crate::{message::quoted, options::choice, progress};

/// A flag for each setter of [`Hilbert`], and the unit of frequency.
#[derive(clap::Args)]
#[command(next_help_heading = "Spectrum", about = None, long_about = None)]
pub(crate) struct HilbertOptions {
    /// How amplitude and phase are found; `analytic` is the plain FFT method, which gives negative
    /// frequencies and wild ends
    #[arg(long, value_name = "HOW", default_value_t, ignore_case = true)]
    #[arg(value_parser = choice::<Transform>(Transform::NAMES))]
    transform: Transform,

    /// Count cycles per this unit, in the output and in the two limits [default: the time column's;
    /// for dates, seconds in data and a readable unit on a plot]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    pub(crate) per: Option<Per>,

    /// The spacing of the frequency bins
    #[arg(long, value_name = "HOW", default_value_t, ignore_case = true, value_parser = choice::<Bins>(Bins::NAMES))]
    bins: Bins,

    /// What a spectrum sums
    #[arg(long, value_name = "WHAT", default_value_t, ignore_case = true)]
    #[arg(value_parser = choice::<Weight>(Weight::NAMES))]
    weight: Weight,

    /// Average the frequency in a spectrum over this many of the IMF's own cycles, or 0 for none
    #[arg(long, value_name = "CYCLES", default_value_t = 2.0, allow_negative_numbers = true)]
    smoothing: f64,

    /// The number of frequency bins [default: 256]
    #[arg(long, value_name = "N")]
    frequency_bins: Option<usize>,

    /// The number of time bins [default: 512, or one a sample if that is fewer]
    #[arg(long, value_name = "N")]
    time_bins: Option<usize>,

    /// The lowest frequency of a spectrum [default: one cycle in the record, or 0 for linear bins]
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    min_frequency: Option<f64>,

    /// The highest frequency of a spectrum [default: half the sampling rate]
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    max_frequency: Option<f64>,
}

/// The spectrum of each channel, with the same bins.
pub(crate) struct Spectra {
    pub(crate) channels: Vec<Spectrum>,
    /// The outer edges of the time bins, on the recording's axis.
    pub(crate) times: (f64, f64),
    pub(crate) weight: Weight,
    pub(crate) unit: FrequencyUnit,
}

impl HilbertOptions {
    /// The checked settings, where the unit of the frequency limits is `size` units of the time axis.
    pub(crate) fn hilbert(&self, size: f64) -> Result<Hilbert> {
        let mut hilbert =
            Hilbert::new().transform(self.transform).bins(self.bins).weight(self.weight).smoothing(self.smoothing);
        hilbert = self.frequency_bins.into_iter().fold(hilbert, Hilbert::frequency_bins);
        hilbert = self.time_bins.into_iter().fold(hilbert, Hilbert::time_bins);
        hilbert = self.min_frequency.map(|low| low / size).into_iter().fold(hilbert, Hilbert::min_frequency);
        hilbert = self.max_frequency.map(|high| high / size).into_iter().fold(hilbert, Hilbert::max_frequency);
        hilbert.validate()?;
        Ok(hilbert)
    }

    /// The spectra of the samples from one time to another, on the grid of the channel that has the most.
    pub(crate) fn spectra(&self, all: &[Modes], (from, to): (f64, f64), unit: FrequencyUnit) -> Result<Spectra> {
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(|&i| std::cmp::Reverse(all[i].decomposition().samples()));
        let times = all[order[0]].times().edges(from, to);
        let (mut hilbert, mut channels) = (self.hilbert(unit.size)?, vec![None; all.len()]);
        for i in order {
            let origin = all[i].times().origin();
            let own = hilbert.clone().time_range(times.0 - origin, times.1 - origin);
            let spectrum = progress::watch("spectrum", |monitor| own.monitor(monitor).spectrum(all[i].decomposition()))
                .with_context(|| format!("cannot analyse {}", quoted(all[i].channel().name())))?;
            let edges = spectrum.frequency_edges();
            hilbert = hilbert.min_frequency(edges[0]).max_frequency(edges[edges.len() - 1]);
            hilbert = hilbert.time_bins(spectrum.counts().len());
            channels[i] = Some(spectrum);
        }
        Ok(Spectra { channels: channels.into_iter().flatten().collect(), times, weight: self.weight, unit })
    }
}
