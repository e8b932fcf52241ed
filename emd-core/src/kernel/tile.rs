//! The samples that are evaluated at a time, and their times.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::pieces::{Aligned, Scratch, TILE, TileRow};
use super::simd::{MAX_LANES, V, lanes};
use super::{Clock, Rules, SignalSpan};

/// The samples to evaluate at, and working memory that curves can share.
#[derive(Debug, Default)]
pub(crate) struct Tile {
    pub(super) first: usize,
    pub(super) len: usize,
    /// The even clock that the times are of. All sifts of a short signal ask for the same.
    span: Option<SignalSpan>,
    pub(super) times: TileRow,
    pub(super) scratch: Scratch,
}

impl Tile {
    /// Moves to `len` samples, at most `TILE`, from number `first` on.
    pub(crate) fn select(&mut self, rules: &Rules, clock: Clock, first: usize, len: usize) {
        let wanted = (first, len, clock.span());
        if wanted.2.is_some() && wanted == (self.first, self.len, self.span) {
            return;
        }
        (self.first, self.len, self.span) = wanted;
        let padded = &mut self.times[..len.next_multiple_of(MAX_LANES)];
        match clock {
            Clock::Even => dispatch!(rules.level, simd => count_from(simd, first as f64, padded)),
            Clock::Continued(span) if span.strides() => dispatch!(rules.level, simd => {
                count_from(simd, first as f64, padded);
                padded.iter_mut().for_each(|number| *number = span.time(*number));
            }),
            Clock::Continued(span) => {
                dispatch!(rules.level, simd => count_from(simd, first as f64 - span.first as f64, padded))
            }
            Clock::Uneven { times, first: base } => padded[..len].copy_from_slice(&times[first - base..][..len]),
        }
    }
}

/// The numbers from 0 on. Counting them up would make each vector wait for the one before it.
static PLACES: Aligned<TILE> = {
    let (mut places, mut place) = ([0.0; TILE], 0);
    while place < TILE {
        places[place] = place as f64;
        place += 1;
    }
    Aligned(places)
};

#[inline(always)]
fn count_from<S: Simd>(simd: S, first: f64, times: &mut [f64]) {
    for (vector, places) in times.chunks_exact_mut(lanes::<S>()).zip(PLACES.chunks_exact(lanes::<S>())) {
        (V::<S>::from_slice(simd, places) + first).store_slice(vector);
    }
}
