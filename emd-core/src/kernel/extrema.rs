//! Finding extrema.
//!
//! Step j goes from sample j to sample j + 1, and rises, falls or is flat. An extremum is a sample
//! or a plateau between a rise and a fall, so a shoulder is none, and maxima and minima alternate.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::gather::list_bits;
use super::simd::{MAX_LANES, WORD, lanes, load};
use super::vertex::Vertices;
use super::{Clock, Points, Rules, Side};

/// The extrema that one call finds, give or take a word of steps. Fewer would fit the L1 cache,
/// but every loop over them ends in a mispredicted branch, and that costs more.
pub(super) const QUOTA: usize = 4000;
/// The steps that one call covers at most.
const MAX_STEPS: usize = 1 << 15;

/// The sample before the last of each extremum, counted from the first that can be that.
type Turns = [u16; QUOTA + 2 * WORD + 4 * MAX_LANES];

#[derive(Debug)]
pub(super) struct ScanScratch {
    turns: Turns,
}

impl Default for ScanScratch {
    fn default() -> Self {
        Self { turns: [0; _] }
    }
}

/// A search for extrema that can be continued when more samples arrive.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scanner {
    /// The next step to look at.
    next: usize,
    /// The latest step that was not flat, and whether it rose.
    slope: Option<(usize, bool)>,
}

impl Scanner {
    /// Starts on a signal that begins with sample `first`.
    pub(crate) fn new(first: usize) -> Self {
        Self { next: first, slope: None }
    }

    /// Starts at `step` of a whole signal, in the state that a scan from its start would have there.
    pub(crate) fn within(signal: &[f64], step: usize) -> Self {
        let slope = signal[..=step].windows(2).rposition(|pair| pair[0] != pair[1]);
        Self { next: step, slope: slope.map(|j| (j, signal[j + 1] > signal[j])) }
    }

    /// Whether all steps between samples before `end` are scanned.
    pub(crate) fn reached(&self, end: usize) -> bool {
        self.next + 1 >= end
    }

    /// A sample at or after which all extrema still to be found lie.
    pub(super) fn horizon(&self) -> Option<usize> {
        self.slope.map(|(step, _)| step)
    }

    /// Scans `samples`, which begin with number `first`, for up to `QUOTA` extrema or `MAX_STEPS`.
    /// Adds to the maxima and the minima, and returns how many it found.
    pub(super) fn scan(
        &mut self,
        rules: &Rules,
        samples: &[f64],
        first: usize,
        clock: Clock,
        ScanScratch { turns }: &mut ScanScratch,
        found: &mut [Points; 2],
    ) -> usize {
        if self.reached(first + samples.len()) {
            return 0;
        }
        let (base, skip) = ((self.next - first).saturating_sub(1), usize::from(self.next > first));
        let (count, first_is_max) =
            dispatch!(rules.level, simd => self.find_turns(simd, &samples[base..], skip, turns));
        let vertices = Vertices { samples, first, base, clock, extrema: rules.extrema };
        for (side, points) in found.iter_mut().enumerate() {
            let skip = usize::from(first_is_max != (side == 0));
            let (turns, count) = (&turns[skip..], (count + 1 - skip) / 2);
            match clock.span() {
                _ if count == 0 => {}
                Some(_) => {
                    dispatch!(rules.level, simd => vertices.add::<_, true>(simd, turns, count, points))
                }
                None => {
                    dispatch!(rules.level, simd => vertices.add::<_, false>(simd, turns, count, points))
                }
            }
        }
        count
    }

    /// Returns the number of turns, and whether the first is a maximum.
    #[inline(always)]
    fn find_turns<S: Simd>(&mut self, simd: S, row: &[f64], skip: usize, turns: &mut Turns) -> (usize, bool) {
        let samples = &row[skip..];
        let place = |step: usize| (step + skip).wrapping_sub(1) as u16;
        let steps = (samples.len() - 1).min(MAX_STEPS);
        let (mut at, mut count, mut slope) = (0, 0, self.slope);
        if slope.is_none() && samples[0] != samples[1] {
            slope = Some((self.next, samples[1] > samples[0]));
        }
        while at < steps && count < QUOTA {
            if let Some((_, mut rose)) = slope {
                // Most signals have no flat step, and then every change of direction is a turn.
                let (start, mut waiting) = (at, (0, 0));
                while at < steps && count < QUOTA {
                    // The last word overlaps the one before it.
                    let (len, end) = (WORD.min(steps - at), steps.min(at + WORD));
                    let word = samples[..=end].last_chunk();
                    let Some(rises) = word.and_then(
                        #[inline(always)]
                        |word| rises_unless_flat(simd, word),
                    ) else {
                        break;
                    };
                    // A word is listed while the next is compared, so that neither waits.
                    count += list_bits(simd, waiting.0, waiting.1, &mut turns[count..]);
                    let own = rises >> (WORD - len);
                    waiting = ((own ^ (own << 1 | u64::from(rose))) & u64::MAX >> (WORD - len), place(at));
                    (at, rose) = (end, rises >> (WORD - 1) == 1);
                }
                if at > start {
                    count += list_bits(simd, waiting.0, waiting.1, &mut turns[count..]);
                    slope = Some((self.next + at - 1, rose));
                    continue;
                }
            }
            let (rises, falls) = slopes(simd, &samples[at..=steps.min(at + WORD)]);
            let (sloped, bits) = (rises | falls, turn_bits(rises, falls, slope.map(|(_, rose)| rose)));
            if sloped != 0 {
                slope = Some((self.next + at + sloped.ilog2() as usize, rises > falls));
            }
            count += list_bits(simd, bits, place(at), &mut turns[count..]);
            at += WORD;
        }
        self.next += at.min(steps);
        self.slope = slope;
        let first = usize::from(turns[0]);
        (count, count > 0 && row[first + 2] < row[first + 1])
    }
}

/// A bit for each step that leaves an extremum, given whether the last sloped step before them rose.
#[inline(always)]
fn turn_bits(rises: u64, falls: u64, rose: Option<bool>) -> u64 {
    // The carry of the addition hands a step's direction on across the flat steps after it.
    let after =
        |steps: u64, rising: bool| (steps << 1 | u64::from(rose == Some(rising))).wrapping_add(!(rises | falls));
    (after(rises, true) & falls) | (after(falls, false) & rises)
}

/// Counts up to `wanted` extrema from one end inwards. Returns their number, and the steps from that
/// end to the far side of the last. If there are fewer, that is all steps.
pub(crate) fn outermost_extrema(level: Level, samples: &[f64], side: Side, wanted: usize) -> (usize, usize) {
    let steps = samples.len() - 1;
    dispatch!(level, simd => {
        let (mut count, mut rose) = (0, None);
        for at in (0..steps).step_by(WORD) {
            let len = (steps - at).min(WORD);
            let (rises, falls) = match side {
                Side::Start => slopes(simd, &samples[at..=at + len]),
                Side::End => {
                    let (rises, falls) = slopes(simd, &samples[steps - at - len..=steps - at]);
                    (rises.reverse_bits() >> (WORD - len), falls.reverse_bits() >> (WORD - len))
                }
            };
            let mut bits = turn_bits(rises, falls, rose);
            if count + bits.count_ones() as usize >= wanted {
                (count + 1..wanted).for_each(|_| bits &= bits - 1);
                return (wanted, at + bits.trailing_zeros() as usize);
            }
            count += bits.count_ones() as usize;
            rose = if rises | falls == 0 { rose } else { Some(rises > falls) };
        }
        (count, steps)
    })
}

/// A bit for each rising step of a word, if all others fall.
#[inline(always)]
fn rises_unless_flat<S: Simd>(simd: S, samples: &[f64; WORD + 1]) -> Option<u64> {
    // Masks are slow to combine. The top 16 bits of a fall tell its sign, and that it is not zero.
    let width = lanes::<S>();
    let fall = |at: usize| (load(simd, samples, at) - load(simd, samples, at + 1)).bitcast::<S::u32s>();
    let two = |at: usize| fall(at).unzip_high(fall(at + width)).bitcast::<S::i16s>();
    let (mut rises, mut least) = (0, S::i16s::splat(simd, i16::MAX));
    for at in (0..WORD).step_by(4 * width) {
        let tops = two(at).unzip_high(two(at + 2 * width));
        rises |= tops.simd_lt(0).to_bitmask() << at;
        least = least.min(tops & i16::MAX);
    }
    least.simd_ne(0).all_true().then_some(rises)
}

/// A bit for each rising step, and one for each falling step, of at most a word.
#[inline(always)]
fn slopes<S: Simd>(simd: S, samples: &[f64]) -> (u64, u64) {
    let steps = samples.len() - 1;
    let (mut rises, mut falls) = (0, 0);
    if let Some(last) = steps.checked_sub(lanes::<S>()) {
        // The last vector overlaps the one before it.
        for at in (0..steps).step_by(lanes::<S>()).map(|at| at.min(last)) {
            let (from, to) = (load(simd, samples, at), load(simd, samples, at + 1));
            rises |= from.simd_lt(to).to_bitmask() << at;
            falls |= to.simd_lt(from).to_bitmask() << at;
        }
    } else {
        for (at, [from, to]) in samples.array_windows().enumerate() {
            rises |= u64::from(from < to) << at;
            falls |= u64::from(to < from) << at;
        }
    }
    (rises, falls)
}
