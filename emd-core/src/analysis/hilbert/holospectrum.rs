//! The holospectrum (Huang et al. 2016): energy by the frequency of a carrier and that of its modulation.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::demodulator::{Demodulator, Detail, Part, stride};
use super::frequency_bins::{BinFinder, FrequencyBins};
use super::modulation::{self, Modulation};
use super::phase::Oscillation;
use super::settings::{Bins, Hilbert, Transform};
use crate::analysis::resift::plain;
use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_result};
use crate::measure::{energy, peak};
use crate::memory::check_fits;
use crate::settings::Emd;
use crate::signal::Signal;

/// A slow IMF, of either layer, is followed at no fewer points than this in the record.
const POINTS_IN_RECORD: usize = 256;
/// The second layer is sifted so many IMFs at a time. That bounds its memory, and lets the rate fall as it slows.
const IMFS_IN_BATCH: usize = 3;
const MOST_BATCHES: usize = 20;
/// A swing of less than this share of the strongest IMF's amplitude may be what sifting has left of that IMF.
const MIN_PEAK_SHARE: f64 = 0.005;

/// Settings for a [`Holospectrum`]. They are checked when they are used.
///
/// The amplitude of each IMF is sifted again. Each IMF of that second layer then adds its squared
/// amplitude, at each time, to the cell of its own frequency and that of its carrier.
///
/// ```
/// use emd_core::{Bins, Emd, HoloHilbert, Signal};
/// use std::f64::consts::TAU;
///
/// // 37 Hz, whose amplitude swings five times a second.
/// let times = (0..5000).map(|i| f64::from(i) / 500.0);
/// let signal: Vec<f64> = times.map(|t| (1.0 + 0.5 * (TAU * 5.0 * t).sin()) * (TAU * 37.0 * t).sin()).collect();
/// let settings = Emd::new();
/// let modes = settings.decompose(Signal::new(&signal).rate(500.0))?;
///
/// let grid = HoloHilbert::new().bins(Bins::Linear).carrier_bins(125).modulation_bins(25).max_modulation(50.0);
/// let found = grid.spectrum(&settings, &modes)?;
/// assert_eq!(found.peak(), Some((37.0, 5.0)));
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct HoloHilbert {
    /// The settings of the first layer, whose frequency bins are those of the carrier.
    carrier: Hilbert,
    /// Those of the second.
    modulation: Hilbert,
}

impl Default for HoloHilbert {
    fn default() -> Self {
        let layer = Hilbert::new().frequency_bins(100).time_bins(1);
        Self { carrier: layer.clone(), modulation: layer }
    }
}

impl HoloHilbert {
    /// The defaults: 100 logarithmic bins each way, from one cycle in the record to half the sampling rate.
    pub fn new() -> Self {
        Self::default()
    }

    fn both(self, set: impl Fn(Hilbert) -> Hilbert) -> Self {
        Self { carrier: set(self.carrier), modulation: set(self.modulation) }
    }

    /// How amplitude and phase are found, as in [`Hilbert::transform`].
    pub fn transform(self, transform: Transform) -> Self {
        self.both(|layer| layer.transform(transform))
    }

    /// The spacing of the bins, on both axes.
    pub fn bins(self, bins: Bins) -> Self {
        self.both(|layer| layer.bins(bins))
    }

    /// The cycles over which each frequency is averaged, as in [`Hilbert::smoothing`]. The default is 2.
    pub fn smoothing(self, cycles: f64) -> Self {
        self.both(|layer| layer.smoothing(cycles))
    }

    /// The number of bins of the carrier's frequency.
    pub fn carrier_bins(self, count: usize) -> Self {
        Self { carrier: self.carrier.frequency_bins(count), ..self }
    }

    /// Their lowest edge. The default is one cycle in the record, or zero for linear bins.
    pub fn min_carrier(self, frequency: f64) -> Self {
        Self { carrier: self.carrier.min_frequency(frequency), ..self }
    }

    /// Their highest edge. The default is half the sampling rate.
    pub fn max_carrier(self, frequency: f64) -> Self {
        Self { carrier: self.carrier.max_frequency(frequency), ..self }
    }

    /// The number of bins of the modulation's frequency.
    pub fn modulation_bins(self, count: usize) -> Self {
        Self { modulation: self.modulation.frequency_bins(count), ..self }
    }

    /// Their lowest edge, with the same default as the carrier's.
    pub fn min_modulation(self, frequency: f64) -> Self {
        Self { modulation: self.modulation.min_frequency(frequency), ..self }
    }

    /// Their highest edge, with the same default as the carrier's.
    pub fn max_modulation(self, frequency: f64) -> Self {
        Self { modulation: self.modulation.max_frequency(frequency), ..self }
    }

    /// Checks the settings without a decomposition. There are at most 1e8 cells.
    pub fn validate(&self) -> Result<()> {
        self.carrier.validate().map_err(|error| renamed(error, CARRIER))?;
        self.modulation.validate().map_err(|error| renamed(error, MODULATION))?;
        if self.cells() > 100_000_000 {
            return Err(Error::option("carrier_bins", "carrier bins times modulation bins must be at most 1e8"));
        }
        Ok(())
    }

    /// The holospectrum of IMFs from any method. The second layer is plain EMD with the envelopes, ends
    /// and stopping rule of `settings`, which also give the threads and the monitor.
    ///
    /// Beyond the grid, each thread holds a fixed number of arrays of the signal's length.
    pub fn spectrum(&self, settings: &Emd, modes: &Decomposition) -> Result<Holospectrum> {
        self.validate()?;
        settings.validate()?;
        let first = Hilbert { threads: settings.threads, progress: settings.progress.clone(), ..self.carrier.clone() };
        let sifting = plain(settings).max_imfs(IMFS_IN_BATCH);
        let second =
            Hilbert { threads: settings.threads, progress: settings.progress.silent(), ..self.modulation.clone() };
        let (samples, grid) = (modes.samples(), self.cells());
        let demodulator =
            Demodulator::new(&first, modes, (grid + (IMFS_IN_BATCH + 4) * samples) * settings.thread_count())?;
        let carriers = first.frequency_axis(&demodulator, samples).map_err(|error| renamed(error, CARRIER))?;
        let modulations = second.frequency_axis(&demodulator, samples).map_err(|error| renamed(error, MODULATION))?;
        let finders = (carriers.finder(), modulations.finder());

        let is_tiny = modes.imfs().to_slice().map_or(0.0, peak) < 1e-150;
        let of_carrier = |part: &Part, found: Oscillation| {
            let largest = peak(&found.amplitude);
            if largest > 1e150 || (largest > 0.0 && is_tiny) {
                let reason = "which cannot be squared: scale the signal nearer to 1".to_owned();
                return Err(Error::OutOfRange {
                    what: "amplitude of the IMF",
                    index: part.imf,
                    value: largest,
                    reason,
                });
            }
            let strength = (energy(&found.amplitude, 1.0, 0.0) / found.amplitude.len() as f64).sqrt();
            let sampling = (demodulator.rate / part.stride as f64, demodulator.times);
            let modulation = modulation::deepest(&found.amplitude, &found.frequency, sampling, &modulations.range())
                .filter(|own| carriers.range().contains(&own.carrier));
            let Oscillation { amplitude: mut rest, frequency: mut carrier, .. } = found;
            let (mut rate, mut rows) = (demodulator.rate / part.stride as f64, vec![Vec::new(); carriers.len()]);
            // With a stride the carrier has 16 points a cycle, and its envelope needs no more than 4.
            let mut thinning = if part.stride > 1 { 4.min(rest.len().div_ceil(POINTS_IN_RECORD)) } else { 1 };
            for _ in 0..MOST_BATCHES {
                [rest, carrier] = [rest, carrier].map(|row| row.into_iter().step_by(thinning).collect());
                rate /= thinning as f64;
                let signal = Signal::new(&rest);
                let batch =
                    sifting.decompose(demodulator.times.map_or(signal.rate(rate), |times| signal.times(times)))?;
                add_energy(&mut rows, &second, &batch, &carrier, &finders)?;
                if batch.imf_count() < IMFS_IN_BATCH {
                    break;
                }
                // What is left is slower than the last IMF, so 8 points in the fastest cycles of that are plenty.
                let last = batch.imfs().index_axis_move(Axis(0), IMFS_IN_BATCH - 1).to_slice();
                thinning = last
                    .filter(|_| demodulator.times.is_none())
                    .map_or(1, |imf| stride(imf, 2, rest.len() / POINTS_IN_RECORD));
                rest = batch.residue().to_vec();
            }
            Ok((rows, modulation, strength))
        };
        let (mut cells, mut standing_out, mut strongest) = (vec![0.0; grid], Vec::new(), 0.0_f64);
        demodulator.each_part(
            Detail { crests_only: true, ..detail(&first, samples) },
            of_carrier,
            |_, (rows, modulation, strength)| {
                standing_out.extend(modulation);
                strongest = strongest.max(strength);
                for (cells, row) in cells.chunks_mut(modulations.len()).zip(rows) {
                    cells.iter_mut().zip(row).for_each(|(cell, energy)| *cell += energy);
                }
            },
        )?;
        check_result(&cells)?;
        let values = Array2::from_shape_vec((carriers.len(), modulations.len()), cells).expect("a value a cell");
        standing_out.retain(|own| own.depth > MIN_PEAK_SHARE * strongest);
        let peak = standing_out.into_iter().max_by(|a, b| a.depth.total_cmp(&b.depth));
        Ok(Holospectrum { values, carriers, modulations, peak })
    }

    /// The holospectra of several channels, all on the grid of the one with the most samples.
    pub fn spectra<'a>(
        &self,
        settings: &Emd,
        channels: impl IntoIterator<Item = &'a Decomposition>,
    ) -> Result<Vec<Holospectrum>> {
        self.validate()?;
        let mut channels: Vec<_> = channels.into_iter().enumerate().collect();
        check_fits(channels.len() as f64 * self.cells() as f64, "use fewer bins or channels")?;
        channels.sort_by_key(|(_, modes)| std::cmp::Reverse(modes.samples()));
        let (mut grid, mut all) = (self.clone(), vec![None; channels.len()]);
        for (channel, modes) in channels {
            let found = grid.spectrum(settings, modes).map_err(|error| error.in_channel(channel))?;
            let like = |layer: Hilbert, bins: &FrequencyBins| {
                layer.min_frequency(bins.edges[0]).max_frequency(bins.edges[bins.len()])
            };
            grid = Self {
                carrier: like(grid.carrier, &found.carriers),
                modulation: like(grid.modulation, &found.modulations),
            };
            all[channel] = Some(found);
        }
        Ok(all.into_iter().flatten().collect())
    }

    fn cells(&self) -> usize {
        self.carrier.frequency_bins.saturating_mul(self.modulation.frequency_bins)
    }
}

fn detail(layer: &Hilbert, samples: usize) -> Detail {
    Detail { smoothing: layer.smoothing, longest_stride: samples / POINTS_IN_RECORD, ..Detail::FULL }
}

/// Adds the mean energy of IMFs of the second layer, whose carrier has these frequencies. There is a row
/// for each carrier bin, which stays empty until something falls in it.
fn add_energy(
    rows: &mut [Vec<f64>],
    settings: &Hilbert,
    layer: &Decomposition,
    carrier: &[f64],
    (carriers, modulations): &(BinFinder, BinFinder),
) -> Result<()> {
    let add = |part: &Part, found: Oscillation| {
        let share = 1.0 / found.amplitude.len() as f64;
        let points = found.frequency.iter().zip(&found.amplitude).zip(carrier.iter().step_by(part.stride));
        for ((&modulation, amplitude), &carrier) in points {
            // An envelope cannot follow what is faster than its carrier.
            if let (Some(row), Some(column), true) =
                (carriers.find(carrier), modulations.find(modulation), modulation < carrier)
            {
                let row = &mut rows[row as usize];
                row.resize(modulations.len(), 0.0);
                row[column as usize] += share * amplitude * amplitude;
            }
        }
    };
    Demodulator::new(settings, layer, 0)?.each_part(detail(settings, layer.samples()), |_, found| Ok(found), add)
}

/// What the options of a layer's frequency bins are called here.
const CARRIER: [&str; 3] = ["carrier_bins", "min_carrier", "max_carrier"];
const MODULATION: [&str; 3] = ["modulation_bins", "min_modulation", "max_modulation"];

fn renamed(error: Error, [bins, min, max]: [&'static str; 3]) -> Error {
    match error {
        Error::InvalidOption { option: "frequency_bins", .. } => Error::option(bins, "there must be from 1 to 1e8"),
        Error::InvalidOption { option: "min_frequency", reason, .. } => Error::option(min, reason),
        Error::InvalidOption { option: "max_frequency", reason, .. } => Error::option(max, reason),
        other => other,
    }
}

/// The result of [`HoloHilbert::spectrum`].
///
/// A cell holds the squared amplitude of modulation that fell in it, averaged over the record. So a
/// carrier whose amplitude swings steadily by ±D gives D², and one of constant amplitude gives nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Holospectrum {
    values: Array2<f64>,
    carriers: FrequencyBins,
    modulations: FrequencyBins,
    peak: Option<Modulation>,
}

impl Holospectrum {
    /// The cells, with a row for each carrier bin and a column for each modulation bin, both from the lowest.
    #[must_use]
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The carrier and the frequency of the deepest modulation within the grid, unless none stands out from the
    /// swings at the frequencies around it.
    ///
    /// It is read from the spectrum of each IMF's amplitude, and so does not depend on the bins. The carrier is that
    /// IMF's mean frequency. Both are rounded to the digits that the record supports, at least three.
    #[must_use]
    pub fn peak(&self) -> Option<(f64, f64)> {
        self.peak.map(|peak| (peak.carrier, peak.frequency))
    }

    /// The centre of each carrier bin; for logarithmic bins, the geometric mean of its edges.
    #[must_use]
    pub fn carriers(&self) -> Array1<f64> {
        self.carriers.centres()
    }

    /// The centre of each modulation bin.
    #[must_use]
    pub fn modulations(&self) -> Array1<f64> {
        self.modulations.centres()
    }

    /// The edges of the carrier bins.
    #[must_use]
    pub fn carrier_edges(&self) -> ArrayView1<'_, f64> {
        self.carriers.edges.as_slice().into()
    }

    /// The edges of the modulation bins.
    #[must_use]
    pub fn modulation_edges(&self) -> ArrayView1<'_, f64> {
        self.modulations.edges.as_slice().into()
    }

    /// The spacing of the bins on both axes.
    #[must_use]
    pub fn bins(&self) -> Bins {
        self.carriers.spacing
    }
}
