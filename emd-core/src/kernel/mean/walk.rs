//! The mean along long pieces.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{Cubics, Mean, Times, cubic, join};
use crate::kernel::simd::{V, lanes, load, splat, store};

/// A curve's current piece in all lanes.
#[inline(always)]
fn current<S: Simd>(simd: S, curve: &Cubics) -> [V<S>; 6] {
    let mut numbers = [splat(simd, 0.0); 6];
    for (number, row) in numbers.iter_mut().zip(curve.rows()) {
        *number = splat(simd, row[usize::from(curve.piece)]);
    }
    numbers
}

impl<T: Times> Mean<'_, T> {
    /// Goes through whole vectors or a part of one, from the end of one piece to the next.
    /// A vector that holds such an end is evaluated for both sides.
    #[inline(always)]
    pub(super) fn walk<S: Simd>(&mut self, simd: S, range: Range<usize>) {
        let (width, zero) = (lanes::<S>(), splat(simd, 0.0));
        let (mut from, to) = (range.start, range.end.min(self.samples.len()));
        let mut at = from.min(self.samples.len() - width);
        let (mut time, mut mean) = (self.times.at(simd, at), zero);
        let [upper, lower] = &mut self.curves;
        loop {
            let (above, below) = (current(simd, upper), current(simd, lower));
            let ends =
                [&*upper, &*lower].map(|curve| curve.pieces.ends[usize::from(curve.piece)] as usize - self.first);
            let stop = ends[0].min(ends[1]).min(to);
            mean = join(simd, mean, from - at, (cubic::<S>(above, time) + cubic::<S>(below, time)) * 0.5);
            for vector in self.samples[at..stop].chunks_exact_mut(width) {
                store::<S>(load(simd, vector, 0) - mean, vector, 0);
                at += width;
                time = self.times.after(simd, time, at);
                mean = (cubic::<S>(above, time) + cubic::<S>(below, time)) * 0.5;
            }
            if stop == to {
                break;
            }
            from = stop;
            upper.piece += u8::from(ends[0] == stop);
            lower.piece += u8::from(ends[1] == stop);
        }
        if at < to {
            store::<S>(load(simd, self.samples, at) - join(simd, mean, to - at, zero), self.samples, at);
        }
    }
}
