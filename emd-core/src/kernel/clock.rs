//! The times of the samples.

use fearless_simd::prelude::*;

use super::simd::{lanes, load};

/// Maps sample numbers to times and back.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Clock<'a> {
    /// Each sample's time is its number.
    Even,
    /// Even samples between two continuations, which have steps of their own.
    Continued(SignalSpan),
    /// `times[0]` is the time of sample number `first`.
    Uneven { times: &'a [f64], first: usize },
}

/// Where a signal stands among the samples that continue it. Its own are one apart, from time 0 on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SignalSpan {
    /// The numbers of its first and its last sample.
    pub(crate) first: usize,
    pub(crate) last: usize,
    /// The steps before the first and after the last. They are powers of two, so all times are exact.
    pub(crate) steps: [f64; 2],
}

impl SignalSpan {
    /// A signal that starts with sample number 0, and does not end.
    pub(crate) const NONE: Self = Self { first: 0, last: ((1_u64 << 52) - 1) as usize / 2, steps: [1.0; 2] };

    /// Whether any step is not 1.
    pub(super) fn strides(&self) -> bool {
        self.steps != [1.0; 2]
    }

    /// The time at a sample number.
    #[inline(always)]
    pub(super) fn time(&self, number: f64) -> f64 {
        let (since, past) = (number - float(self.first), number - float(self.last));
        let [before, after] = self.steps;
        since
            + if since < 0.0 {
                since * (before - 1.0)
            } else if past > 0.0 {
                past * (after - 1.0)
            } else {
                0.0
            }
    }

    /// The sample number at a time, less that of the signal's first sample.
    #[inline(always)]
    fn since_first(&self, time: f64) -> f64 {
        let end = float(self.last - self.first);
        let [before, after] = self.steps.map(f64::recip);
        if time < 0.0 {
            time * before
        } else if time > end {
            end + (time - end) * after
        } else {
            time
        }
    }
}

/// A sample's number as a float. Without AVX-512, only a signed one converts in one instruction.
#[inline(always)]
pub(super) fn float(number: usize) -> f64 {
    number as i64 as f64
}

/// Adding this to a float rounds it to an integer, which then stands in the low bits.
pub(crate) const ROUNDER: f64 = (3u64 << 51) as f64;

impl<'a> Clock<'a> {
    pub(crate) fn new(times: Option<&'a [f64]>, first: usize) -> Self {
        times.map_or(Self::Even, |times| Self::Uneven { times, first })
    }

    /// The times that it holds, if each sample has its own.
    pub(crate) fn times(self) -> Option<&'a [f64]> {
        if let Self::Uneven { times, .. } = self { Some(times) } else { None }
    }

    /// The first of those.
    pub(crate) fn origin(self) -> Option<f64> {
        self.times()?.first().copied()
    }

    /// Where the signal stands among the samples, unless each sample has a time of its own.
    #[inline(always)]
    pub(super) fn span(self) -> Option<SignalSpan> {
        match self {
            Self::Even => Some(SignalSpan::NONE),
            Self::Continued(span) => Some(span),
            Self::Uneven { .. } => None,
        }
    }

    #[inline]
    pub(crate) fn time(self, sample: usize) -> f64 {
        match self {
            Self::Even => float(sample),
            Self::Continued(span) => span.time(float(sample)),
            Self::Uneven { times, first } => times[sample - first],
        }
    }

    /// The time of a sample, and how many from there on are known to be one apart.
    #[inline]
    pub(super) fn counted_from(self, sample: usize) -> Option<(f64, usize)> {
        let SignalSpan { first, last, steps: [before, after] } = self.span()?;
        let count = if after == 1.0 { usize::MAX } else { (last + 1).saturating_sub(sample) };
        (before == 1.0 || sample >= first).then_some(((sample as i64 - first as i64) as f64, count))
    }

    /// The number of the first sample at or after `time`.
    pub(crate) fn sample_from(self, time: f64) -> usize {
        let span = match self {
            Self::Even => SignalSpan::NONE,
            Self::Continued(span) => span,
            Self::Uneven { times, first } => return first + times.partition_point(|&t| t < time),
        };
        let below = (span.since_first(time) + span.first as f64) as usize;
        below + usize::from(span.time(below as f64) < time)
    }

    /// For each of the first `count` increasing `bounds`, the first sample after it, or one that lies on it.
    #[inline(always)]
    pub(super) fn samples_from<S: Simd>(self, simd: S, bounds: &[f64], samples: &mut [i64], count: usize) {
        let span = self.span().unwrap_or(SignalSpan::NONE);
        match self {
            Self::Even | Self::Continued(_) => {
                let (padded, shift) = (count.next_multiple_of(lanes::<S>()), ROUNDER + float(span.first));
                let (end, [before, after]) = (float(span.last - span.first), span.steps.map(f64::recip));
                // Most batches lie where samples are one apart.
                let strides = span.strides() && (bounds[0] < 0.0 || bounds[count - 1] > end);
                let vectors = bounds[..padded].chunks_exact(lanes::<S>());
                for (bounds, samples) in vectors.zip(samples[..padded].chunks_exact_mut(lanes::<S>())) {
                    let mut number = load(simd, bounds, 0);
                    if strides {
                        let late = number.simd_gt(end).select((number - end) * after + end, number);
                        number = number.simd_lt(0.0).select(number * before, late);
                    }
                    (((number + 0.5) + shift).to_bits() - ROUNDER.to_bits()).bitcast::<S::i64s>().store_slice(samples);
                }
            }
            Self::Uneven { times, first } => {
                let mut at = bounds.first().map_or(0, |&bound| times.partition_point(|&t| t < bound));
                for (sample, &bound) in samples.iter_mut().zip(&bounds[..count]) {
                    let mut leap = 8;
                    while times.get(at + leap).is_some_and(|&t| t < bound) {
                        at += leap;
                        leap *= 2;
                    }
                    at += match times[at..].first_chunk::<8>() {
                        // Counting is faster than bisecting.
                        Some(next) if leap == 8 => next.iter().filter(|&&t| t < bound).count(),
                        _ => times[at..times.len().min(at + leap)].partition_point(|&t| t < bound),
                    };
                    // A tie goes to the even sample, as above.
                    let tie = (first + at) % 2 == 1 && times.get(at) == Some(&bound);
                    *sample = (first + at + usize::from(tie)) as i64;
                }
            }
        }
    }
}
