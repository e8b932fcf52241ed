//! Subtracting the mean of a workspace's two curves, a run of samples at a time.

use fearless_simd::dispatch;

use super::mean::{GROUP, Mean, Way, before_line};
use super::simd::MAX_LANES;
use super::{Clock, Curve, TILE, Workspace};

/// Looks at the envelopes of a sift. `()` does not.
pub(crate) trait Watch {
    /// Whether to show them. A sift is faster if not.
    fn is_wanted(&self) -> bool {
        true
    }

    /// Is shown the number of a tile's first sample, and the upper and the lower envelope on the tile.
    fn see(&mut self, first: usize, upper: &[f64], lower: &[f64]);
}

impl<F: FnMut(usize, &[f64], &[f64])> Watch for F {
    fn see(&mut self, first: usize, upper: &[f64], lower: &[f64]) {
        self(first, upper, lower);
    }
}

impl Watch for () {
    fn is_wanted(&self) -> bool {
        false
    }

    fn see(&mut self, _: usize, _: &[f64], _: &[f64]) {}
}

/// Fewer samples between the end gaps are not worth a run of their own.
const LEAST_INNER: usize = 256;

impl Workspace {
    /// Subtracts the mean of both curves from `samples`, which begin with number `first`.
    pub(super) fn subtract(&mut self, clock: Clock, first: usize, samples: &mut [f64], watch: &mut dyn Watch) {
        let mut inner = 0..0;
        if self.rules.is_cubic() && samples.len() >= MAX_LANES && !watch.is_wanted() {
            let (upper, lower) = (self.curves[0].inner_samples(clock), self.curves[1].inner_samples(clock));
            let place = |number: usize| number.saturating_sub(first).min(samples.len());
            inner = place(upper.start.max(lower.start))..place(upper.end.min(lower.end));
            if inner.len() < LEAST_INNER.min(samples.len()) {
                inner = 0..0;
            }
        }
        let mut at = 0;
        while at < samples.len() {
            let fused = inner.contains(&at).then(|| self.subtract_fused(clock, first, samples, at, inner.end));
            at += fused.flatten().unwrap_or_else(|| {
                let end = if at < inner.start { inner.start } else { samples.len() };
                self.subtract_stored(clock, first + at, &mut samples[at..end], watch)
            });
        }
    }

    /// Stores both envelopes on a tile at the start of `samples`, subtracts their mean, and returns its length.
    fn subtract_stored(&mut self, clock: Clock, first: usize, samples: &mut [f64], watch: &mut dyn Watch) -> usize {
        let (level, len) = (self.rules.level, shorten(samples, TILE));
        let [upper, lower] = self.envelopes(clock, first, len);
        if watch.is_wanted() {
            watch.see(first, upper, lower);
        }
        dispatch!(level, _ => {
            for ((sample, upper), lower) in samples.iter_mut().zip(upper).zip(lower) {
                *sample -= 0.5 * (upper + lower);
            }
        });
        len
    }

    /// Subtracts from some of `samples[at..end]` without storing the envelopes, and returns from how many.
    /// `None` if that would be slower.
    #[inline(always)]
    fn subtract_fused(
        &mut self,
        clock: Clock,
        first: usize,
        samples: &mut [f64],
        at: usize,
        end: usize,
    ) -> Option<usize> {
        let Self { curves, rules, tile, .. } = self;
        let (sample, covered) = (first + at, |curves: &[Curve; 2]| curves[0].covered.min(curves[1].covered));
        // Both batches begin anew together, and so end near each other.
        let mut wanted = first + end.min(at + GROUP);
        while covered(curves) < wanted {
            curves.iter_mut().for_each(|curve| curve.tabulate_from(rules, clock, sample, tile));
            wanted = sample + 1;
        }
        let way = dispatch!(rules.level, simd => Way::choose(simd, curves[0].spacing))?;
        let rest = &samples[at..end];
        // Times are counted where that goes a long way, and otherwise listed.
        let counted = clock.counted_from(sample).filter(|&(_, count)| count >= rest.len().min(TILE));
        let len = shorten(rest, counted.map_or(TILE, |(_, count)| count).min(covered(curves) - sample));
        // A run of less than a vector borrows its neighbours.
        let held = at.min(samples.len() - MAX_LANES)..samples.len().min(at + len.max(MAX_LANES));
        let (own, first) = (at - held.start..at - held.start + len, first + held.start);
        let (cubics, samples) = ([curves[0].cubics(), curves[1].cubics()], &mut samples[held]);
        let pieces = if let Some((time, _)) = counted {
            let mean = Mean { curves: cubics, samples, first, times: time - own.start as f64 };
            dispatch!(rules.level, simd => mean.subtract(simd, own, way))
        } else {
            tile.select(rules, clock, first, samples.len());
            let mean = Mean { curves: cubics, samples, first, times: &tile.times[..] };
            dispatch!(rules.level, simd => mean.subtract(simd, own, way))
        };
        curves.iter_mut().zip(pieces).for_each(|(curve, piece)| curve.skip_to(piece));
        Some(len)
    }
}

/// How many of `samples` to take, if `most` at a time. The next run then starts on a cache line.
#[inline(always)]
fn shorten(samples: &[f64], most: usize) -> usize {
    let head = before_line(samples);
    if samples.len() <= most || most < head + GROUP { samples.len().min(most) } else { most - (most - head) % GROUP }
}
