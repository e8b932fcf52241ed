//! Measures of a row of samples. Sums run in a fixed order, so they have the same bits everywhere.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::kernel::{Clock, MIN_EXTREMA, chosen_level};

/// The kernel's instruction set. A bad `EMD_SIMD` is reported where settings are checked.
pub(crate) fn simd_level() -> Level {
    chosen_level().unwrap_or(Level::fallback())
}

/// The largest magnitude, or a value that is not finite if any is not.
pub(crate) fn peak(values: &[f64]) -> f64 {
    // The bits of magnitudes are ordered like the numbers, with NaN last, and integers vectorise.
    let bits = dispatch!(simd_level(), _ => {
        values.iter().fold(0, |most: i64, value| most.max(value.abs().to_bits().cast_signed()))
    });
    f64::from_bits(bits.cast_unsigned())
}

/// A power of two that brings `magnitude` near 1. Multiplying by it is exact.
pub(crate) fn unit_scale(magnitude: f64) -> f64 {
    let exponent = (magnitude.to_bits() >> 52 & 0x7ff).clamp(1, 2045);
    f64::from_bits((2046 - exponent) << 52)
}

/// The sum of `term` over pairs of numbers.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b))).sum()
}

/// The sum of squares of the values times `scale`, less `centre`.
pub(crate) fn energy(values: &[f64], scale: f64, centre: f64) -> f64 {
    dispatch!(simd_level(), _ => sum_pairs(values, values, |value, _| (value * scale - centre) * (value * scale - centre)))
}

/// The same as a sum over blocks, which rayon shares among threads if there may be several.
pub(crate) fn energy_in_parallel(values: &[f64], scale: f64, centre: f64, threads: usize) -> f64 {
    const BLOCK: usize = 1 << 16;
    let block = |block| energy(block, scale, centre);
    if threads > 1 && values.len() > BLOCK {
        values.par_chunks(BLOCK).map(block).collect::<Vec<_>>().into_iter().sum()
    } else {
        values.chunks(BLOCK).map(block).sum()
    }
}

/// The mean of the values times `scale`. For a constant it is exact.
pub(crate) fn mean(values: &[f64], scale: f64) -> f64 {
    let first = values[0] * scale;
    first
        + dispatch!(simd_level(), _ => sum_pairs(values, values, |value, _| value * scale - first))
            / values.len() as f64
}

/// The standard deviation.
pub(crate) fn deviation(values: &[f64]) -> f64 {
    let scale = unit_scale(peak(values));
    (energy(values, scale, mean(values, scale)) / values.len() as f64).sqrt() / scale
}

/// How often the sign of `term` changes along pairs of numbers, with zeros left out.
#[inline(always)]
fn sign_changes(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> usize {
    const BLOCK: usize = 256;
    let (mut changes, mut signs) = (0, [0_i8; BLOCK + 1]);
    for (a, b) in a.chunks(BLOCK).zip(b.chunks(BLOCK)) {
        // The last sign of the block before stands first.
        let signs = &mut signs[..=a.len().min(b.len())];
        for ((sign, &a), &b) in signs[1..].iter_mut().zip(a).zip(b) {
            *sign = i8::from(term(a, b) > 0.0) - i8::from(term(a, b) < 0.0);
        }
        // Zeros take the sign before them. They are rare, and without them all of this vectorises.
        if signs.contains(&0) {
            (1..signs.len()).for_each(|i| signs[i] = if signs[i] == 0 { signs[i - 1] } else { signs[i] });
        }
        changes += usize::from(signs.iter().zip(&signs[1..]).map(|(a, b)| u16::from(a * b < 0)).sum::<u16>());
        signs[0] = signs[signs.len() - 1];
    }
    changes
}

pub(crate) fn count_extrema(values: &[f64]) -> usize {
    let later = values.get(1..).unwrap_or_default();
    dispatch!(simd_level(), _ => sign_changes(values, later, |before, after| after - before))
}

pub(crate) fn count_zero_crossings(values: &[f64]) -> usize {
    dispatch!(simd_level(), _ => sign_changes(values, values, |value, _| value))
}

/// Twice the mean time between zero crossings, of which there are `count`.
///
/// A gap in the record may hide crossings. So a half wave is left out if it has a step longer than
/// `long_step` and than half the usual half wave. Nor do pauses count.
pub(crate) fn mean_period(values: &[f64], clock: Clock, count: usize, long_step: Option<f64>) -> Option<f64> {
    let silence = silence(values);
    if silence.is_none() && long_step.is_none() {
        return unbroken_period(values, clock, count);
    }
    let waves: Vec<HalfWave> = half_waves(values, clock, silence).collect();
    let mut durations: Vec<f64> = waves.iter().map(|wave| wave.end - wave.start).collect();
    let longest = long_step.unwrap_or(f64::INFINITY).max(median(&mut durations)? / 2.0);
    let mut gaps = clock.times().unwrap_or_default().windows(2).filter(|step| step[1] - step[0] > longest).peekable();
    let (mut sum, mut weights) = (0.0, 0.0);
    for wave in waves {
        while gaps.next_if(|gap| gap[1] <= wave.start).is_some() {}
        if gaps.peek().is_none_or(|gap| gap[0] >= wave.end) {
            (sum, weights) = (sum + wave.weight * (wave.end - wave.start), weights + wave.weight);
        }
    }
    (weights > 0.0).then(|| 2.0 * sum / weights)
}

/// Filters leave less than this share of an oscillation where it is absent.
const SILENT_SHARE: f64 = 1e-4;

/// The magnitude up to which a row is silent, if it pauses.
pub(crate) fn silence(values: &[f64]) -> Option<f64> {
    /// Shorter pauses change a mean period by less than this share. A tone or noise is silent for far less.
    const MIN_PAUSE_SHARE: f64 = 0.02;
    let level = SILENT_SHARE * peak(values);
    let silent = dispatch!(simd_level(), _ => values.iter().map(|value| u64::from(value.abs() <= level)).sum::<u64>());
    (silent as f64 > MIN_PAUSE_SHARE * values.len() as f64).then_some(level)
}

/// The times of two zero crossings in a row.
pub(crate) struct HalfWave {
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// How much it counts for a mean period: 1, or in a row that pauses its power over that of the
    /// highest. Around a pause the filters ring faintly, at periods of their own.
    pub(crate) weight: f64,
}

/// Each half wave, but for pauses: those of which over two thirds are `silence`.
pub(crate) fn half_waves(values: &[f64], clock: Clock, silence: Option<f64>) -> impl Iterator<Item = HalfWave> {
    let (mut start, mut sample) = (None, 0);
    zero_crossings(values, clock).filter_map(move |(end, height)| {
        let first = sample;
        while silence.is_some() && sample < values.len() && clock.time(sample) < end {
            sample += 1;
        }
        let silent = values[first..sample].iter().filter(|value| Some(value.abs()) <= silence).count();
        let weight = silence.filter(|&level| level > 0.0).map_or(1.0, |level| (SILENT_SHARE * height / level).powi(2));
        start.replace(end).filter(|_| 3 * silent <= 2 * (sample - first)).map(|start| HalfWave { start, end, weight })
    })
}

/// The longest step between these times that is no gap, if any is longer. One missing sample makes none.
pub(crate) fn long_step(times: &[f64]) -> Option<f64> {
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    median(&mut steps).map(|usual| 2.5 * usual).filter(|&limit| steps.iter().any(|&step| step > limit))
}

/// The middle value, or the lower of the two. It reorders them.
pub(crate) fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

fn unbroken_period(values: &[f64], clock: Clock, count: usize) -> Option<f64> {
    let (first, _) = zero_crossings(values, clock).next().filter(|_| count > 1)?;
    let ends_negative = *values.iter().rfind(|&&value| value != 0.0)? < 0.0;
    let before = values.iter().rposition(|&value| value != 0.0 && (value < 0.0) != ends_negative)?;
    let (last, _) = crossings_from(before, values, clock).next()?;
    Some(2.0 * (last - first) / (count - 1) as f64)
}

/// The time of each zero crossing, and the largest magnitude since the one before.
pub(crate) fn zero_crossings(values: &[f64], clock: Clock) -> impl Iterator<Item = (f64, f64)> {
    crossings_from(0, values, clock)
}

fn crossings_from(start: usize, values: &[f64], clock: Clock) -> impl Iterator<Item = (f64, f64)> {
    let (mut last, mut crest) = (None::<(usize, f64)>, 0.0_f64);
    (start..).zip(values[start..].iter().copied()).filter(|&(_, value)| value != 0.0).filter_map(
        move |(sample, value)| {
            let crossed = last.replace((sample, value)).filter(|&(_, before)| (before < 0.0) != (value < 0.0));
            let crossing = crossed.map(|(earlier, before)| {
                let (from, to) = (clock.time(earlier), clock.time(sample));
                (from + (to - from) / (1.0 - value / before), std::mem::take(&mut crest))
            });
            crest = crest.max(value.abs());
            crossing
        },
    )
}

/// Wiggles no taller than this are rounding noise, in parts of a signal with the magnitude `peak`.
///
/// The factor allows for the roundings that pile up over the sifts of the earlier IMFs.
pub(crate) fn noise_floor(peak: f64) -> f64 {
    32.0 * (peak * f64::EPSILON).max(f64::from_bits(1))
}

/// Takes the rounding noise out of the flat stretches of a residue, from which `imf` was just
/// subtracted. `previous` is the sample before them, and the last is returned.
///
/// PCHIP envelopes can be exactly flat. Noise would count as extrema there, and IMFs would never end.
pub(crate) fn level(residue: &mut [f64], imf: &[f64], previous: Option<f64>) -> Option<f64> {
    residue.iter_mut().zip(imf).fold(previous, |previous, (value, imf)| {
        *value =
            previous.filter(|flat| (*value - flat).abs() <= noise_floor(value.abs() + imf.abs())).unwrap_or(*value);
        Some(*value)
    })
}

/// Whether there are enough extrema to sift that stand out by more than `floor`.
pub(crate) fn oscillates(values: &[f64], floor: f64) -> bool {
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    let Some(start) = values.iter().position(|&value| {
        (low, high) = (low.min(value), high.max(value));
        high - low > floor
    }) else {
        return false;
    };
    let mut direction = if values[start] == high { 1.0 } else { -1.0 };
    let (mut furthest, mut turns) = (direction * values[start], 0);
    for &value in &values[start..] {
        let progress = direction * value;
        if progress > furthest {
            furthest = progress;
        } else if furthest - progress > floor {
            (direction, furthest, turns) = (-direction, -progress, turns + 1);
            if turns == MIN_EXTREMA {
                return true;
            }
        }
    }
    false
}

/// Adds `factor` times `source` to `target`.
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    dispatch!(simd_level(), _ => {
        for (target, source) in target.iter_mut().zip(source) {
            *target += factor * source;
        }
    });
}
