//! The Hilbert spectrum and the marginal spectrum.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::demodulator::{Demodulator, Detail, Part};
use super::frequency_bins::FrequencyBins;
use super::phase::Oscillation;
use super::settings::{Bins, Hilbert, TIME_BINS, Weight};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result, check_result};
use crate::measure::peak;

/// A slow IMF is followed at no fewer points than this in each time bin.
const POINTS_IN_BIN: usize = 64;
/// The same for the whole record. Shorter ones are quick anyway.
const POINTS_IN_RECORD: usize = 1 << 15;

impl Hilbert {
    /// The Hilbert spectrum of the IMFs: how their amplitude is spread over time and frequency.
    ///
    /// Beyond the grid, it takes a few arrays of the signal's length for each thread. In a long
    /// record, the normalised transform takes slow IMFs at a lower rate, with 16 or more points a cycle.
    /// From a million samples on that is 8 or more, and IMFs of many points are transformed in overlapping parts.
    pub fn spectrum(&self, modes: &Decomposition) -> Result<Spectrum> {
        let grid = self.frequency_bins.saturating_mul(self.time_bins.unwrap_or(TIME_BINS));
        let demodulator = Demodulator::new(self, modes, grid)?;
        let (time_edges, starts) = self.time_edges(&demodulator, modes.samples());
        let frequency_bins = self.frequency_axis(&demodulator, modes.samples())?;
        let (rows, columns) = (self.frequency_bins, starts.len() - 1);

        let fewest = starts.windows(2).map(|bin| bin[1] - bin[0]).filter(|&count| count > 0).min();
        let longest_stride = (fewest.unwrap_or(0) / POINTS_IN_BIN).min(modes.samples() / POINTS_IN_RECORD);
        let detail = Detail { smoothing: self.smoothing, longest_stride, in_parts: true, crests_only: false };
        let finder = frequency_bins.finder();
        let find_bins = |_: &Part, found: Oscillation| {
            let bins: Vec<_> = found.frequency.iter().map(|&frequency| finder.find(frequency)).collect();
            Ok((peak(&found.amplitude), bins, found.amplitude))
        };
        // Time runs along the slow axis here, as the points do.
        let mut cells = vec![0.0; rows * columns];
        let mut largest = 0.0_f64;
        demodulator.each_part(detail, find_bins, |part, (highest, bins, amplitudes)| {
            largest = largest.max(highest);
            self.add(&mut cells, &starts, part, &bins, &amplitudes);
        })?;
        let squared = largest > 0.0 && self.weight == Weight::Energy;
        if squared && !(1e-150..1e150).contains(&largest) {
            let reason = format!("an amplitude of {largest:e} cannot be squared: use amplitude");
            return Err(Error::option("weight", reason));
        }
        check_result(&cells)?;

        let counts: Vec<usize> = starts.windows(2).map(|bin| bin[1] - bin[0]).collect();
        let values = Array2::from_shape_vec((columns, rows), cells).expect("a value a cell");
        let mut marginal = Array1::zeros(rows);
        for (column, &count) in values.outer_iter().zip(&counts) {
            marginal.scaled_add(count as f64 / (starts[columns] - starts[0]).max(1) as f64, &column);
        }
        let (weight, smoothing) = (self.weight, self.smoothing);
        let open_ends = [self.min_frequency, self.max_frequency].map(|end| end.is_none());
        Ok(Spectrum {
            values: values.reversed_axes(),
            marginal,
            frequency_bins,
            time_edges,
            counts,
            weight,
            smoothing,
            open_ends,
        })
    }

    /// Adds the points of a part to the means of their time bins, whose first samples are `starts`.
    fn add(&self, cells: &mut [f64], starts: &[usize], part: &Part, bins: &[Option<u32>], amplitudes: &[f64]) {
        let point = |sample: usize| sample.div_ceil(part.stride);
        let in_part = |sample: usize| point(sample).clamp(part.points.start, part.points.end) - part.points.start;
        let passed = starts[1..].partition_point(|&end| point(end) <= part.points.start);
        let time_bins = cells.chunks_mut(self.frequency_bins).zip(starts.windows(2)).skip(passed);
        for (cells, samples) in time_bins.take_while(|(_, samples)| point(samples[0]) < part.points.end) {
            let share = 1.0 / (point(samples[1]) - point(samples[0])) as f64;
            let own = in_part(samples[0])..in_part(samples[1]);
            for (bin, &a) in bins[own.clone()].iter().zip(&amplitudes[own]) {
                if let Some(bin) = *bin {
                    cells[bin as usize] += a * share * if self.weight == Weight::Energy { a } else { 1.0 };
                }
            }
        }
    }

    /// The edges of the time bins, and the first sample after each edge.
    fn time_edges(&self, demodulator: &Demodulator, samples: usize) -> (Vec<f64>, Vec<usize>) {
        let (times, rate) = (demodulator.times, demodulator.rate);
        let time = |i: usize| times.map_or(i as f64 / rate, |times| times[i]);
        let whole = (time(0) - 0.5 / rate, time(samples - 1) + 0.5 / rate);
        let (from, to) = self.time_range.unwrap_or(whole);
        let before = |edge: f64| match times {
            Some(times) => times.partition_point(|&time| time < edge),
            None => ((edge * rate).ceil() as usize).min(samples),
        };
        let bins = self.time_bins.unwrap_or((before(to) - before(from)).clamp(1, TIME_BINS));
        let edges = (0..bins).map(|k| from + (to - from) * (k as f64 / bins as f64)).chain([to]);
        edges.map(|edge| (edge, before(edge))).unzip()
    }

    pub(super) fn frequency_axis(&self, demodulator: &Demodulator, samples: usize) -> Result<FrequencyBins> {
        let high = self.max_frequency.unwrap_or(demodulator.rate / 2.0);
        let span = demodulator.times.map_or(0.0, |times| times[samples - 1] - times[0]);
        let low = self.min_frequency.unwrap_or(match self.bins {
            Bins::Log => span.max(samples as f64 / demodulator.rate).recip().min(high / 4.0),
            Bins::Linear => 0.0,
        });
        if low >= high {
            let reason = "it must be below half the sampling rate, which is the highest frequency";
            return Err(Error::option("min_frequency", reason));
        }
        Ok(FrequencyBins::new(self.bins, low, high, self.frequency_bins))
    }
}

/// The result of [`Hilbert::spectrum`].
///
/// A cell holds the amplitude or energy that fell in its frequency bin, summed over the IMFs and
/// averaged over the samples of its time bin. So a steady tone of amplitude A gives A, or A², however
/// fine the grid: the values are not densities.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    values: Array2<f64>,
    marginal: Array1<f64>,
    frequency_bins: FrequencyBins,
    time_edges: Vec<f64>,
    counts: Vec<usize>,
    weight: Weight,
    smoothing: f64,
    open_ends: [bool; 2],
}

impl Spectrum {
    /// Whether the lowest and the highest frequency were left to their defaults, so that a figure may crop them.
    #[doc(hidden)]
    #[must_use]
    pub fn open_ends(&self) -> [bool; 2] {
        self.open_ends
    }

    /// The cells, with a row for each frequency bin from the lowest, and a column for each time bin.
    #[must_use]
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The marginal spectrum: the same average, over all samples, for each frequency bin.
    #[must_use]
    pub fn marginal(&self) -> ArrayView1<'_, f64> {
        self.marginal.view()
    }

    /// The centre of each frequency bin; for logarithmic bins, the geometric mean of its edges.
    #[must_use]
    pub fn frequencies(&self) -> Array1<f64> {
        self.frequency_bins.centres()
    }

    /// The edges of the frequency bins. A bin includes its lower edge, and the last its upper too.
    #[must_use]
    pub fn frequency_edges(&self) -> ArrayView1<'_, f64> {
        self.frequency_bins.edges.as_slice().into()
    }

    /// The centre of each time bin. Even times count from zero at the record's first sample.
    #[must_use]
    pub fn times(&self) -> Array1<f64> {
        self.time_edges.windows(2).map(|edges| edges[0].midpoint(edges[1])).collect()
    }

    /// The edges of the time bins. A bin includes its lower edge.
    #[must_use]
    pub fn time_edges(&self) -> ArrayView1<'_, f64> {
        self.time_edges.as_slice().into()
    }

    /// The number of samples in each time bin. Where it is zero, so are the cells.
    #[must_use]
    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    /// The spacing of the frequency bins.
    #[must_use]
    pub fn bins(&self) -> Bins {
        self.frequency_bins.spacing
    }

    /// What the cells sum.
    #[must_use]
    pub fn weight(&self) -> Weight {
        self.weight
    }

    /// The number of cycles over which frequency was averaged.
    #[must_use]
    pub fn smoothing(&self) -> f64 {
        self.smoothing
    }
}
