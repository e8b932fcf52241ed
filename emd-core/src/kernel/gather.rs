//! From a mask to a list of places, and from those places to vectors.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8, mask8x64, u8x64};

use super::simd::{MAX_LANES, WORD, lanes};

/// Writes `base` plus the place of each set bit, and returns their number. It may write up to a word of places.
#[inline(always)]
pub(super) fn list_bits<S: Simd>(simd: S, mut bits: u64, base: u16, places: &mut [u16]) -> usize {
    let (count, places) = (bits.count_ones() as usize, &mut places[..WORD]);
    if lanes::<S>() == MAX_LANES {
        // Only AVX-512 compresses bytes in one instruction.
        let (low, high) = u8x64::from_fn(simd, |lane| lane as u8).compress(mask8x64::from_bitmask(simd, bits)).widen();
        (low + base).store_slice(&mut places[..WORD / 2]);
        if count > WORD / 2 {
            (high + base).store_slice(&mut places[WORD / 2..]);
        }
        return count;
    }
    // Writing a few too many is cheaper than a branch that cannot be predicted.
    for group in places.as_chunks_mut::<8>().0 {
        for place in group {
            *place = base.wrapping_add(bits.trailing_zeros() as u16);
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
    count
}

/// The four entries of a row from each of eight places on. A place too near the end gives the last four.
///
/// Reading four at a time and sorting them out takes a third of the instructions that reading them one by one would.
#[inline(always)]
pub(crate) fn gather<S: Simd>(simd: S, row: &[f64], place: impl Fn(usize) -> usize) -> [f64x8<S>; 4] {
    let last = row.len().checked_sub(4).expect("a row has four entries");
    let mut fours = [f64x4::splat(simd, 0.0); MAX_LANES];
    for (lane, four) in fours.iter_mut().enumerate() {
        *four = f64x4::from_slice(simd, &row[place(lane).min(last)..][..4]);
    }
    let (a, b) = fours[0].combine(fours[1]).deinterleave(fours[2].combine(fours[3]));
    let (c, d) = fours[4].combine(fours[5]).deinterleave(fours[6].combine(fours[7]));
    [a.unzip_low(c), b.unzip_low(d), a.unzip_high(c), b.unzip_high(d)]
}
