//! The stopping rules.

use std::fmt;
use std::ops::Range;

use crate::error::Result;
use crate::kernel::Watch;
use crate::measure::{count_extrema, count_zero_crossings, energy, peak, sum_pairs, unit_scale};
use crate::options::Stop;
use crate::settings::Emd;

/// Why the sifting of an IMF stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The stopping rule was met.
    Converged,
    /// The fixed number of sifts was done.
    FixedCount,
    /// The cap on sifts was reached before the rule was met.
    MaxSifts,
    /// Too few extrema were left for another sift.
    TooFewExtrema,
    /// The IMF is a row of zeros that makes up the number asked for.
    Padding,
    /// The IMF was taken up from saved rows.
    Unknown,
    /// VMD reached its cap on iterations before it converged.
    MaxIterations,
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Converged => "converged",
            Self::FixedCount => "fixed-count",
            Self::MaxSifts => "max-sifts",
            Self::TooFewExtrema => "too-few-extrema",
            Self::Padding => "padding",
            Self::Unknown => "unknown",
            Self::MaxIterations => "max-iterations",
        })
    }
}

/// How the sifting of an IMF went.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) sifts: usize,
    pub(crate) reason: StopReason,
}

impl Outcome {
    /// That of a signal with too few extrema for one sift.
    pub(crate) const EMPTY: Self = Self { sifts: 0, reason: StopReason::TooFewExtrema };

    /// That of `sifts` sifts after which no adaptive rule was met.
    pub(crate) fn after(emd: &Emd, sifts: usize) -> Self {
        let reason = if emd.settings.stop() == Stop::Fixed(sifts) {
            StopReason::FixedCount
        } else if sifts == emd.settings.sift_cap() {
            StopReason::MaxSifts
        } else {
            StopReason::TooFewExtrema
        };
        Self { sifts, reason }
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    /// Takes in another trial's outcome: the longest sifting speaks for all.
    pub(crate) fn merge(&mut self, other: Self) {
        if self.is_empty() || other.sifts > self.sifts || other.reason == StopReason::MaxSifts {
            *self = other;
        }
    }
}

/// Counts the samples at which the envelopes' mean is too large for Rilling's rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excess {
    /// The threshold and the ceiling, if the rule is Rilling's.
    limits: Option<[f64; 2]>,
    /// The first sample that counts, and the one after the last. Continuations do not.
    own: [usize; 2],
    over: [usize; 2],
    samples: usize,
}

impl Excess {
    /// Counts one sample, given the size of the mean and the amplitude there.
    #[inline]
    pub(crate) fn count(&mut self, mean: f64, amplitude: f64) {
        for (over, limit) in self.over.iter_mut().zip(self.limits.unwrap_or_default()) {
            *over += usize::from(mean > limit * amplitude);
        }
        self.samples += 1;
    }

    /// The sum of the counts of two parts of a signal.
    pub(super) fn join(self, other: Self) -> Self {
        Self {
            over: [self.over[0] + other.over[0], self.over[1] + other.over[1]],
            samples: self.samples + other.samples,
            ..self
        }
    }
}

impl Watch for Excess {
    fn is_wanted(&self) -> bool {
        self.limits.is_some()
    }

    fn see(&mut self, first: usize, upper: &[f64], lower: &[f64]) {
        let [from, to] = self.own.map(|number| number.saturating_sub(first).min(upper.len()));
        for (upper, lower) in upper[from..to].iter().zip(&lower[from..to]) {
            self.count((upper + lower).abs(), (upper - lower).abs());
        }
    }
}

/// Sifts `rows`, which are one or more channels of `width` each, until the rule of `emd` is met by the
/// signal's `own` samples of them.
///
/// `sift` does one sift in place, or returns false if there are too few extrema.
pub(crate) fn sift_until_stop(
    emd: &Emd,
    rows: &mut [f64],
    width: usize,
    own: Range<usize>,
    previous: &mut Vec<f64>,
    mut sift: impl FnMut(&mut [f64], &mut Excess) -> Result<bool>,
) -> Result<Outcome> {
    let limits = match emd.settings.stop() {
        Stop::Rilling { threshold, ceiling, .. } => Some([threshold, ceiling]),
        _ => None,
    };
    // The numbers of extrema and of zero crossings, if they differ by at most one a channel.
    let channels = rows.len() / width;
    let balance = |rows: &[f64]| {
        let counts = |count: fn(&[f64]) -> usize| rows.chunks(width).map(|row| count(&row[own.clone()])).sum::<usize>();
        let (extrema, crossings) = (counts(count_extrema), counts(count_zero_crossings));
        (extrema.abs_diff(crossings) <= channels).then_some((extrema, crossings))
    };
    let (mut balanced, mut streak) = (None, 0);
    let (mut sifts, mut converged) = (0, false);
    while sifts < emd.settings.sift_cap() && !converged {
        emd.advance(0)?;
        if matches!(emd.settings.stop(), Stop::Sd(_) | Stop::Rilling { .. }) {
            rows.clone_into(previous);
        }
        let mut excess = Excess { limits, own: [own.start, own.end], over: [0; 2], samples: 0 };
        if !sift(rows, &mut excess)? {
            break;
        }
        sifts += 1;
        converged = match emd.settings.stop() {
            Stop::Fixed(_) => false,
            Stop::Sd(limit) => {
                let scale = unit_scale(peak(previous));
                let (mut change, mut whole) = (0.0, 0.0);
                for (before, after) in previous.chunks(width).zip(rows.chunks(width)) {
                    let (before, after) = (&before[own.clone()], &after[own.clone()]);
                    change += sum_pairs(before, after, |before, after| ((before - after) * scale).powi(2));
                    whole += energy(before, scale, 0.0);
                }
                change < limit * whole
            }
            Stop::SNumber(wanted) => {
                let before = std::mem::replace(&mut balanced, balance(rows));
                streak = if balanced == before { streak + 1 } else { 1 };
                balanced.is_some() && streak >= wanted
            }
            Stop::Rilling { tolerance, .. } => {
                let small = excess.over[1] == 0 && excess.over[0] as f64 <= tolerance * excess.samples as f64;
                // Channels that are sifted together have no zero crossings of their own to match their extrema.
                let met = small && (channels > 1 || balance(previous).is_some());
                if met {
                    // The rule judged the envelopes from before this sift, so that signal is the IMF.
                    rows.copy_from_slice(previous);
                    sifts -= 1;
                }
                met
            }
        };
    }
    emd.advance(channels * own.len())?;
    Ok(if converged { Outcome { sifts, reason: StopReason::Converged } } else { Outcome::after(emd, sifts) })
}
