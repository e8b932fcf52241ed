//! The strongest modulation of an IMF, found in the spectrum of its amplitude and so free of any grid.

use std::ops::{Range, RangeInclusive};

use crate::analysis::fourier::{Fourier, HannWindow, white_variance};
use crate::measure::{energy, peak, sum_pairs, unit_scale};

/// A peak is named if its likelihood ratio exceeds the number of bins by e to this power. White noise then has one
/// in a few records of a hundred, in any of its IMFs (`benchmarks/run false-peaks`).
const RARITY: f64 = 6.0;
/// The level beside a peak counts as known from this many more powers than there are, so that a few cycles can stand out.
const PRIOR_POWERS: f64 = 2.0;
/// Where no bin lies below a peak, the spectrum there is taken to be this many times that above.
const UNSEEN_RISE: f64 = 10.0;
/// It must also be this many times as high as the spectrum on each side, however well that is known.
const MIN_CONTRAST: f64 = 4.0;
/// The spectrum on each side is the median of this many bins, or of this many cells of several bins.
const SIDE_BINS: usize = 32;
const SIDE_CELLS: usize = 6;
/// Under a Hann window, this many bins vary as one, and a line reaches this far to each side.
const BINS_AS_ONE: f64 = 2.0;
const MAIN_LOBE: usize = 2;
/// A modulation has at least this many cycles in the record. Anything slower is a drift of the amplitude.
const MIN_CYCLES: usize = 3;
/// Sifting and sampling leave ripples of up to this share of a steady tone's amplitude.
const MIN_DEPTH: f64 = 0.02;
/// Uneven samples are put on a grid of at most this many times as many points.
const MAX_GRID_GROWTH: usize = 4;

/// A swing of an IMF's amplitude that stands out from those at other frequencies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Modulation {
    /// Both in cycles per unit of time, rounded to the digits that the record's length supports.
    pub(super) carrier: f64,
    pub(super) frequency: f64,
    /// The amplitude swings by this much to each side.
    pub(super) depth: f64,
}

/// The deepest modulation with a frequency `within` these limits. Points are `1 / rate` apart, or about so at `times`.
pub(super) fn deepest(
    amplitude: &[f64],
    frequency: &[f64],
    (rate, times): (f64, Option<&[f64]>),
    within: &RangeInclusive<f64>,
) -> Option<Modulation> {
    let scale = unit_scale(peak(amplitude));
    let amplitude: Vec<f64> = amplitude.iter().map(|value| value * scale).collect();
    let total = Some(energy(&amplitude, 1.0, 0.0)).filter(|&total| total > 0.0 && amplitude.len() > 1)?;
    let (carrier, rms) =
        (sum_pairs(&amplitude, frequency, |a, f| a * a / total * f), (total / amplitude.len() as f64).sqrt());
    let (even, rate) = times.map_or_else(|| (amplitude.clone(), rate), |times| on_grid(&amplitude, times, rate));
    let resolution = rate / even.len() as f64;
    // Bin k then has k cycles in the record. An envelope cannot follow what is faster than its carrier.
    let mut powers = Fourier::new().periodogram(&even, &HannWindow::new(even.len()));
    powers.insert(0, 0.0);
    powers.truncate((carrier / resolution) as usize);

    let describe = |(bins, floor): (Range<usize>, f64)| {
        let excess = |bin: usize| (powers[bin] - floor).max(0.0);
        let sum: f64 = bins.clone().map(excess).sum();
        // Under a window, the centre of a line's power is its frequency, wherever it lies between two bins.
        let centre = bins.map(|bin| bin as f64 * excess(bin)).sum::<f64>() / sum;
        (centre * resolution, 2.0 * (sum / even.len() as f64).sqrt())
    };
    let found = peaks(&powers).into_iter().map(describe);
    let found = found.filter(|(own, depth)| within.contains(own) && *depth > MIN_DEPTH * rms);
    let (frequency, depth) = found.max_by(|a, b| a.1.total_cmp(&b.1))?;
    // A carrier wanders, so its mean gets no more than three digits.
    let carrier = rounded(carrier, carrier / 100.0);
    Some(Modulation {
        carrier,
        frequency: rounded(frequency, (resolution / 4.0).min(frequency / 100.0)),
        depth: depth / scale,
    })
}

/// The value to the nearest multiple of the largest power of ten that is at most `step`.
fn rounded(value: f64, step: f64) -> f64 {
    let factor = 10_f64.powi(-step.log10().floor() as i32);
    Some((value * factor).round() / factor).filter(|own| own.is_finite()).unwrap_or(value)
}

/// The bins of each peak that stands out, and the power around it. Lines show in single bins, and a rhythm that
/// wanders shows in cells of many. A wider peak that holds a narrower one is left out.
fn peaks(powers: &[f64]) -> Vec<(Range<usize>, f64)> {
    let mut all: Vec<(Range<usize>, f64)> = Vec::new();
    let least_evidence = RARITY + (powers.len() as f64).ln();
    for width in std::iter::successors(Some(1), |width| Some(width * 2)).take_while(|width| width * 8 <= powers.len()) {
        let cells: Vec<f64> = powers.chunks_exact(width).map(|bins| bins.iter().sum::<f64>() / width as f64).collect();
        let (side, freedom) = ((SIDE_BINS / width).max(SIDE_CELLS), (width as f64 / BINS_AS_ONE).max(1.0));
        for cell in MIN_CYCLES..cells.len() - MAIN_LOBE - 1 {
            let (height, own) = (cells[cell], cell - MAIN_LOBE..cell + MAIN_LOBE + 1);
            if cells[own.clone()].iter().any(|&other| other > height) {
                continue;
            }
            let below = &cells[own.start.saturating_sub(side).max(usize::from(width == 1))..own.start];
            let above = &cells[own.end..cells.len().min(own.end + side)];
            // The slow swings of noise make a plateau that falls off, so the higher side counts. It is judged
            // from no further above than there is room below, lest the plateau pass for a peak.
            let near = &above[..above.len().min(below.len().max(SIDE_CELLS))];
            let upper = white_variance(near.to_vec()).max(f64::MIN_POSITIVE);
            let floor = if below.is_empty() { UNSEEN_RISE * upper } else { white_variance(below.to_vec()).max(upper) };
            // The likelihood ratio of two levels against one, which is known as well as on the shorter side.
            let known = (below.len().min(near.len()) * width) as f64 / BINS_AS_ONE + PRIOR_POWERS;
            let contrast = height / floor;
            let pooled = (freedom * contrast + known) / (freedom + known);
            let evidence = (freedom + known) * pooled.ln() - freedom * contrast.ln();
            let bins = own.start * width..own.end * width;
            let is_new = all.iter().all(|(other, _)| other.end <= bins.start || bins.end <= other.start);
            if contrast > MIN_CONTRAST && evidence > least_evidence && is_new {
                all.push((bins, floor));
            }
        }
    }
    all
}

/// Values at even steps along straight lines between the samples, and their rate.
fn on_grid(values: &[f64], times: &[f64], rate: f64) -> (Vec<f64>, f64) {
    let span = times[times.len() - 1] - times[0];
    let steps = ((span * rate) as usize).clamp(1, MAX_GRID_GROWTH * times.len());
    let mut after = 1.min(times.len() - 1);
    let value = |step: usize| {
        let time = times[0] + span * step as f64 / steps as f64;
        while after + 1 < times.len() && times[after] < time {
            after += 1;
        }
        let before = after.saturating_sub(1);
        let share = (time - times[before]) / (times[after] - times[before]).max(f64::MIN_POSITIVE);
        values[before] + share * (values[after] - values[before])
    };
    ((0..=steps).map(value).collect(), steps as f64 / span)
}
