//! Even samples, of which some may be missing.

use std::ops::Range;

use fearless_simd::dispatch;

use super::baseband::LANES;
use super::spline::{Observations, Spline};
use crate::measure::{energy, simd_level};

/// The trend is fitted to at most this many means of the samples.
const TREND_POINTS: usize = 256;
/// A trend gets these numbers of cubic pieces in turn, while each step leaves at most this share of the misfit. Only a
/// smooth curve that dwarfs all else does so: an oscillation of several cycles gains little from the first step.
const TREND_PIECES: [usize; 4] = [2, 4, 8, 16];
const TREND_GAIN: f64 = 0.3;

/// What the lines have left of a signal.
pub(super) struct Record {
    /// The samples, with zeros in the gaps.
    pub(super) values: Vec<f64>,
    /// One where a sample is known, and zero in the gaps.
    pub(super) known: Vec<f64>,
}

impl Record {
    pub(super) fn new(values: Vec<f64>, gaps: &[Range<usize>]) -> Self {
        let mut record = Self { known: vec![1.0; values.len()], values };
        for gap in gaps {
            record.values[gap.clone()].fill(0.0);
            record.known[gap.clone()].fill(0.0);
        }
        record
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// Adds `factor` times a wave that starts at the sample `first`, and tells by how much the energy falls.
    pub(super) fn add(&mut self, factor: f64, first: usize, wave: &[f64]) -> f64 {
        let (values, known) = (&mut self.values[first..first + wave.len()], &self.known[first..first + wave.len()]);
        let change = |value: &mut f64, known: f64, wave: f64| {
            let (before, change) = (*value, factor * known * wave);
            *value += change;
            -change * (2.0 * before + change)
        };
        let ((values, last_values), (known, last_known), (wave, last_wave)) =
            (values.as_chunks_mut::<LANES>(), known.as_chunks::<LANES>(), wave.as_chunks::<LANES>());
        let mut falls = [0.0; LANES];
        dispatch!(simd_level(), _ => for ((values, known), wave) in values.iter_mut().zip(known).zip(wave) {
            let mut changed = *values;
            (0..LANES).for_each(|lane| falls[lane] += change(&mut changed[lane], known[lane], wave[lane]));
            *values = changed;
        });
        let last = last_values
            .iter_mut()
            .zip(last_known)
            .zip(last_wave)
            .map(|((value, known), wave)| change(value, *known, *wave));
        falls.into_iter().chain(last).sum()
    }

    /// Takes out a parabola or a steeper trend, whose steps at the ends and gaps would leak into all frequencies.
    pub(super) fn detrend(&mut self) {
        let block = self.len().div_ceil(TREND_POINTS);
        let (mut times, mut values, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (samples, known)) in self.values.chunks(block).zip(self.known.chunks(block)).enumerate() {
            let count: f64 = known.iter().sum();
            if count > 0.0 {
                let centre = known.iter().enumerate().map(|(i, known)| i as f64 * known).sum::<f64>() / count;
                times.push((index * block) as f64 + centre);
                values.push(samples.iter().sum::<f64>() / count);
                weights.push(count);
            }
        }
        if times.len() < 3 {
            return;
        }
        let data = Observations { times: &times, values: &values, weights: &weights };
        // The misfit at the samples is that of the means, and what the samples differ from those.
        let explained: f64 = values.iter().zip(&weights).map(|(mean, count)| count * mean * mean).sum();
        let within = (self.energy() - explained).max(0.0);
        let misfit = |trend: &Spline| {
            let misses = times.iter().zip(&values).zip(&weights);
            within + misses.map(|((&time, mean), count)| count * (mean - trend.at(time)).powi(2)).sum::<f64>()
        };
        let mut trend = Spline::uniform(data, 1, 3);
        for pieces in TREND_PIECES.into_iter().take_while(|pieces| 8 * pieces < times.len()) {
            let closer = Spline::uniform(data, pieces, 4);
            if misfit(&closer) > TREND_GAIN * misfit(&trend) {
                break;
            }
            trend = closer;
        }
        let mut wave = vec![0.0; self.len()];
        trend.add_to(0, &mut wave);
        self.add(-1.0, 0, &wave);
    }

    /// That of the known ones among some samples, if there are any.
    pub(super) fn variance(&self, samples: Range<usize>) -> Option<f64> {
        let (values, known) = (&self.values[samples.clone()], &self.known[samples]);
        let count = Some(known.iter().sum::<f64>()).filter(|&count| count > 1.0)?;
        let mean = values.iter().sum::<f64>() / count;
        Some(values.iter().zip(known).map(|(value, known)| known * (value - mean).powi(2)).sum::<f64>() / count)
    }

    pub(super) fn energy(&self) -> f64 {
        energy(&self.values, 1.0, 0.0)
    }
}
