//! From a mask to a list of places, and from those places to vectors.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, f64x8, mask8x64, u8x64, u16x8};

use super::simd::{MAX_LANES, WORD, lanes};

/// Up to this many bits of a word are found one by one, which is then quicker than looking up eight bytes.
const FEW_BITS: usize = 4;

/// The places of the set bits of each byte.
static SET_BITS: [[u16; 8]; 256] = {
    let (mut table, mut entry) = ([[0; 8]; 256], 0);
    while entry < 8 * 256 {
        let (byte, bit) = (entry / 8, entry % 8);
        if byte >> bit & 1 == 1 {
            table[byte][(byte & ((1_usize << bit) - 1)).count_ones() as usize] = bit as u16;
        }
        entry += 1;
    }
    table
};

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
    if count <= FEW_BITS {
        for place in &mut places[..FEW_BITS] {
            *place = base.wrapping_add(bits.trailing_zeros() as u16);
            bits &= bits.wrapping_sub(1);
        }
        return count;
    }
    let (mut listed, mut base) = (0, u16x8::splat(simd, base));
    for byte in bits.to_le_bytes() {
        (u16x8::from_slice(simd, &SET_BITS[usize::from(byte)]) + base).store_slice(&mut places[listed..][..8]);
        (listed, base) = (listed + byte.count_ones() as usize, base + 8);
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
