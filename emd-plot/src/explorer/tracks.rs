//! The amplitude and the frequency of each IMF, in three bytes a point. The page draws its envelopes and its Hilbert
//! spectrum from them.

use emd_core::{
    Decomposition, Hilbert,
    ndarray::{Array2, ArrayView1},
};
use rayon::prelude::*;

use super::in_rows;
use crate::{error::Result, subject::Subject};

/// Amplitude and frequency change little within a cycle, so this many points in one are enough.
const POINTS_IN_CYCLE: f64 = 8.0;
/// The frequencies shown reach this factor past the mean frequencies of the slowest and the fastest IMF.
const FREQUENCY_MARGIN: f64 = 2.5;
/// The code of a missing amplitude. The others are square roots, which keep small ones precise beside an artefact.
const MISSING: u16 = u16::MAX;

pub(super) struct Track {
    /// The points of the page from one point of the track to the next.
    pub stride: usize,
    pub peak: f64,
    pub amplitude: Vec<u8>,
    /// The logarithmic bins of frequency, from 1 to 255. It is 0 outside their range.
    pub bins: Vec<u8>,
}

/// The track of each IMF, and the range of their frequencies.
pub(super) fn of(subject: &Subject, modes: &Decomposition, rows_in_point: usize) -> Result<(Vec<Track>, (f64, f64))> {
    let (step, span) = (subject.times.step(), subject.times.step() * subject.channel.values().len() as f64);
    let periods: Vec<f64> = modes.stats().iter().map(|imf| imf.mean_period().unwrap_or(span)).collect();
    let high = (FREQUENCY_MARGIN / periods.iter().copied().fold(span, f64::min)).min(0.5 / step);
    let low = (FREQUENCY_MARGIN * periods.iter().copied().fold(step, f64::max)).recip().min(high / 4.0);
    let track = |(imf, period): (usize, &f64)| {
        let [amplitude, frequency] = demodulated(modes, modes.imfs().row(imf)).map_err(|error| subject.blame(error))?;
        let cycle = period / step;
        let (amplitude, frequency) =
            (in_rows(subject, amplitude), in_rows(subject, smoothed(&frequency, cycle as usize)));
        let stride = ((cycle.min(span / step / 64.0) / POINTS_IN_CYCLE) as usize / rows_in_point).max(1);
        let peak = amplitude.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let points = || (0..amplitude.len()).step_by(stride * rows_in_point);
        let code = |row: usize| {
            let own = amplitude[row..].iter().take(rows_in_point).copied().fold(f64::NAN, f64::max);
            if own.is_nan() { MISSING } else { ((own / peak).sqrt() * f64::from(MISSING - 1)).round() as u16 }
        };
        let bin = |row: usize| {
            let share = (frequency[row] / low).ln() / (high / low).ln();
            if (0.0..1.0).contains(&share) { 1 + (255.0 * share) as u8 } else { 0 }
        };
        let amplitude = points().flat_map(|row| code(row).to_le_bytes()).collect();
        Ok(Track { stride, peak, amplitude, bins: points().map(bin).collect() })
    };
    Ok((periods.par_iter().enumerate().map(track).collect::<Result<_>>()?, (low, high)))
}

/// One IMF at a time takes far less memory than all at once.
fn demodulated(modes: &Decomposition, imf: ArrayView1<f64>) -> emd_core::Result<[Vec<f64>; 2]> {
    let mut rows = Array2::zeros((2, imf.len()));
    rows.row_mut(0).assign(&imf);
    let alone = Decomposition::from_rows(rows)?;
    let alone = match modes.times() {
        Some(times) => alone.with_times(times),
        None => alone.with_rate(modes.rate().unwrap_or(1.0)),
    }?;
    let [amplitude, frequency, _] = Hilbert::new().instantaneous(&alone)?.into_arrays();
    Ok([amplitude, frequency].map(|row| row.into_raw_vec_and_offset().0))
}

/// The mean over so many samples to either side.
fn smoothed(values: &[f64], reach: usize) -> impl Iterator<Item = f64> {
    let mut sums = vec![0.0];
    values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
    (0..values.len()).map(move |middle| {
        let (from, to) = (middle.saturating_sub(reach), values.len().min(middle + reach + 1));
        (sums[to] - sums[from]) / (to - from) as f64
    })
}
