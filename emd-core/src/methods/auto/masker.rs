//! Sifting under a strong mask whose period changes with time.
//!
//! The signal is read at a few points per period of the mask, from the level of the pyramid that suits
//! that period. There the mask is steady, and its filter is applied. So a mask costs by its own
//! cycles, and not by the samples of the signal.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::curve::{Curve, fade_in};
use super::pyramid::{MARGIN, Pyramid};
use super::resample::{SHARP, SHARP_PASSBAND, SHORT, SHORT_REACH, convolve};
use super::row::{ROW_MARGIN, Row};
use super::strong_mask::{FILTER_REACH, POINTS_PER_PERIOD, StrongMask};
use crate::error::Result;
use crate::settings::Emd;

/// The points of a row that are made at a time. Blocks do not depend on each other, so threads share them.
const BLOCK: usize = 4096;
/// A mask moves to a slower level while its period grows by this share, a quarter of an octave. A sudden
/// move would switch off what only the faster level holds, and that would click.
const HANDOVER: f64 = 0.19;

pub(super) struct Masker<'a> {
    pub(super) emd: &'a Emd,
    pub(super) filter: &'a StrongMask,
    pub(super) pyramid: &'a Pyramid,
}

impl Masker<'_> {
    /// The slowest level that holds all below a mask of this period, and the share by which the period exceeds its least.
    #[inline(always)]
    fn level_for(&self, period: f64) -> (usize, f64) {
        let strides = (period * SHARP_PASSBAND).max(1.0);
        let level = ((strides.to_bits() >> 52) as usize - 1023).min(self.pyramid.levels().len() - 1);
        (level, strides * per_stride(level) - 1.0)
    }

    /// What is slower than a mask, given by its period. Without one it is the whole signal.
    pub(super) fn slower(&self, mask: Option<&Curve>) -> Result<Row> {
        self.between(mask, None, None)
    }

    /// What is slower than the `upper` mask and faster than the `lower` one, faded by the `presence`.
    pub(super) fn between(
        &self,
        upper: Option<&Curve>,
        lower: Option<&Curve>,
        presence: Option<&Curve>,
    ) -> Result<Row> {
        let mut row = Row::zeros(upper.map_or(0, |mask| self.level_for(mask.least()).0), self.pyramid.points());
        let stride = (1_u64 << row.level) as f64;
        row.values.par_chunks_mut(BLOCK).enumerate().try_for_each(|(number, block)| {
            let start = (number as f64 * BLOCK as f64 - ROW_MARGIN as f64) * stride;
            if presence.is_some_and(|presence| presence.is_zero(start, start + block.len() as f64 * stride)) {
                return Ok(());
            }
            match upper {
                Some(mask) => self.add_slower(mask, 1.0, start, stride, block),
                None => block
                    .copy_from_slice(&self.pyramid.levels()[0][MARGIN - ROW_MARGIN + number * BLOCK..][..block.len()]),
            }
            if let Some(mask) = lower {
                self.add_slower(mask, -1.0, start, stride, block);
            }
            if let Some(mut presence) = presence.map(|presence| presence.cursor(start)) {
                for (point, value) in (0..).zip(block) {
                    *value *= fade_in(presence.at(start + f64::from(point) * stride));
                }
            }
            self.emd.advance(0)
        })?;
        Ok(row)
    }

    /// Adds a multiple of what is slower than a mask to points that are `stride` apart from the time `start` on.
    fn add_slower(&self, mask: &Curve, factor: f64, start: f64, stride: f64, out: &mut [f64]) {
        let times = site_times(mask, start, start + out.len() as f64 * stride);
        let (sharp, short, levels) = (&*SHARP, &*SHORT, self.pyramid.levels());
        let (mut read, mut slower) = (vec![0.0; times.len() - 1], vec![0.0; times.len() - 1 - 2 * FILTER_REACH]);
        dispatch!(self.pyramid.simd(), simd => {
            for (value, &[time, next]) in read.iter_mut().zip(times.array_windows()) {
                let (level, excess) = self.level_for((next - time) * POINTS_PER_PERIOD as f64);
                *value = sharp.at(simd, &levels[level], time * per_stride(level) + MARGIN as f64);
                if level > 0 && excess < HANDOVER {
                    let finer = sharp.at(simd, &levels[level - 1], time * per_stride(level - 1) + MARGIN as f64);
                    *value = finer + (*value - finer) * fade_in(excess / HANDOVER);
                }
            }
            convolve(&read, &self.filter.weights, 0, &mut slower);
            let (times, mut site) = (&times[FILTER_REACH..], 0);
            for (point, value) in (0..).zip(out) {
                let time = start + f64::from(point) * stride;
                while times[site + 1] <= time {
                    site += 1;
                }
                let place = site as i64 as f64 + (time - times[site]) / (times[site + 1] - times[site]);
                *value += factor * short.at(simd, &slower, place);
            }
        });
    }
}

/// The points of a level per point of the grid.
#[inline(always)]
fn per_stride(level: usize) -> f64 {
    f64::from_bits((1023 - level as u64) << 52)
}

/// The times at which a mask reads the signal, to give what is slower than it from `start` to `end`.
fn site_times(mask: &Curve, start: f64, end: f64) -> Vec<f64> {
    const BEYOND: usize = FILTER_REACH + SHORT_REACH + 1;
    let mut period = mask.cursor(start);
    let mut step = |time: f64| period.at(time) * (1.0 / POINTS_PER_PERIOD as f64);
    let mut times: Vec<f64> =
        std::iter::successors(Some(start), |&time| Some(time - step(time))).take(BEYOND).collect();
    times.reverse();
    let (mut time, mut beyond) = (start, 0);
    while beyond <= BEYOND {
        time += step(time);
        times.push(time);
        beyond += usize::from(time > end);
    }
    times
}
