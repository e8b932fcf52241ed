//! How far a crest of the scalogram stands out from the frequencies beside it, at its own time.
//!
//! Strength is never judged by the rest of the record, so an artefact counts only where it is.

use std::ops::RangeInclusive;

use super::scalogram::{Mean, Scalogram};
use super::tracks::{Crest, summit};
use super::wavelets::VOICES;

/// The contrast at which a period speaks neither for an oscillation nor against it. The crests of noise have less.
const NEUTRAL_CONTRAST: f64 = 3.5;
/// A track starts only where a period speaks for it.
pub(super) const MIN_SEED_CONTRAST: f64 = 4.0;
/// The distances in voices at which valleys are sought: past a tone's own skirts, and short of the next harmonic.
const VALLEY: RangeInclusive<isize> = 3..=VALLEY_REACH;
pub(super) const VALLEY_REACH: isize = 7;
/// A fast sweep or a short burst is broad, and its valleys are this far away.
const FAR_VALLEY: RangeInclusive<isize> = 14..=20;
/// The far valleys count as this many times higher, since the power of a moment says less than a long mean.
const FAR_HANDICAP: f32 = 1.5;
/// The voices around a broad crest have this many times their long mean. Beats in a chord only move power among them.
const MIN_PASSING_RATIO: f32 = 1.3;
/// Crests beside it have less than this share of its power, or half its amplitude.
const MAX_SIDE_SHARE: f32 = 0.25;
/// A rise by less than this ratio is no crest. The means of two octaves differ by as much where they meet.
const MAX_RISE: f32 = 1.5;
/// Noise next to never has this contrast.
pub(super) const MIN_SURE_CONTRAST: f64 = 8.0;
/// The voices by which a track may climb from its course in one step.
const MAX_CLIMB: isize = 2;
const REACH: isize = *VALLEY.end() + MAX_CLIMB;
const FAR_REACH: isize = *FAR_VALLEY.end();

/// The higher of the two valleys beside a voice, given the power by the distance from it.
#[inline]
pub(super) fn valley(power: impl Fn(isize) -> f64) -> f64 {
    let side = |sign: isize| {
        VALLEY.map(|distance| power(sign * distance)).fold(f64::MAX, |least, own| if own < least { own } else { least })
    };
    side(-1).max(side(1))
}

/// What one period with this contrast says for an oscillation: the logarithm of a ratio of likelihoods.
/// An oscillation may falter, so no period says much against it. What is beyond noise counts twice.
pub(super) fn evidence(contrast: f64) -> f64 {
    let sure = if contrast > MIN_SURE_CONTRAST { contrast / MIN_SURE_CONTRAST } else { 1.0 };
    (contrast * sure / NEUTRAL_CONTRAST).ln().max(-1.0)
}

/// A quick test that spares most cells of noise the whole one.
#[inline]
pub(super) fn may_seed(scalogram: &Scalogram, voice: isize, time: f64, power: f32) -> bool {
    // A valley's long mean is seldom below half of that at its far end.
    let most = f64::from(power) * (2.0 / MIN_SEED_CONTRAST);
    let is_low = |sign: isize| scalogram.power(Mean::Long, voice + sign * (VALLEY_REACH - 1), time) < most;
    is_low(1) || is_low(-1)
}

/// The tallest voice within an octave that is reached without falling to half the tallest on the way.
pub(super) fn far_top(scalogram: &Scalogram, voice: isize, time: f64) -> isize {
    const OCTAVE: isize = VOICES as isize;
    let powers: [f32; 2 * VOICES + 1] = scalogram.powers(Mean::Brief, voice - OCTAVE, time);
    let at = |distance: isize| powers[(OCTAVE + distance) as usize];
    let [faster, slower] = [-1, 1].map(|sign| {
        let mut top = 0;
        for distance in (1..=OCTAVE).map(|step| sign * step) {
            if at(distance) > at(top) {
                top = distance;
            } else if 2.0 * at(distance) < at(top) {
                break;
            }
        }
        top
    });
    voice + if at(faster) > at(slower) { faster } else { slower }
}

/// The voices around one, at one time.
pub(super) struct Neighbourhood<'a> {
    scalogram: &'a Scalogram,
    voice: isize,
    time: f64,
    brief: [f32; 2 * REACH as usize + 1],
    long: [f32; 2 * REACH as usize + 1],
}

impl<'a> Neighbourhood<'a> {
    #[inline]
    pub(super) fn new(scalogram: &'a Scalogram, voice: isize, time: f64) -> Self {
        let brief = scalogram.powers(Mean::Brief, voice - REACH, time);
        let long = scalogram.powers(Mean::Long, voice - REACH, time);
        Self { scalogram, voice, time, brief, long }
    }

    fn index(&self, voice: isize) -> usize {
        (voice - self.voice + REACH) as usize
    }

    /// The voice that is reached by going uphill from the middle.
    pub(super) fn climb(&self) -> isize {
        let power = |voice: isize| self.brief[self.index(voice)];
        let higher = |best: isize, other: isize| if power(other) > power(best) { other } else { best };
        (0..MAX_CLIMB).fold(self.voice, |voice, _| higher(higher(voice, voice - 1), voice + 1))
    }

    /// The crest at a voice that is within a climb of the middle.
    pub(super) fn crest(&self, voice: isize) -> Crest {
        let at = self.index(voice);
        let valley_of = |powers: &[f32]| valley(|distance| f64::from(powers[at.wrapping_add_signed(distance)])) as f32;
        // A valley must be low both now and for long. Noise has deep ones at any moment.
        let (power, near) = (self.brief[at], valley_of(&self.brief).max(valley_of(&self.long)));
        let shift = summit([at - 1, at, at + 1].map(|at| f64::from(self.brief[at])));
        let contrast = power / self.far_valley(voice, near).unwrap_or(near);
        Crest { time: self.time, voice: (voice as f64 + shift).max(0.0), power, contrast }
    }

    /// What a broad crest stands on, if that is below its `near` valley: the far valleys, or its voice's
    /// usual power if that is more. So it must stand out in time as well as in frequency.
    fn far_valley(&self, voice: isize, near: f32) -> Option<f32> {
        let (usual, power) = (self.scalogram.usual_power(voice) as f32, self.brief[self.index(voice)]);
        let is_passing = || self.brief.iter().sum::<f32>() > MIN_PASSING_RATIO * self.long.iter().sum::<f32>();
        if usual >= near || power < NEUTRAL_CONTRAST as f32 * usual || !is_passing() {
            return None;
        }
        let powers: [f32; 2 * FAR_REACH as usize + 1] =
            self.scalogram.powers(Mean::Brief, voice - FAR_REACH, self.time);
        let at = |distance: isize| powers[(FAR_REACH + distance) as usize];
        let side =
            |sign: isize| FAR_VALLEY.map(|distance| at(sign * distance)).sum::<f32>() / FAR_VALLEY.count() as f32;
        // The geometric mean is exact for noise and for steps, whose power goes with a power of the frequency.
        let far = usual.max(FAR_HANDICAP * side(-1).sqrt() * side(1).sqrt());
        // A chord is as broad, but has more crests than one.
        let falls = |sign: isize| {
            let mut side = (1..*FAR_VALLEY.start()).map(|distance| at(sign * distance));
            side.try_fold(power, |least, own| {
                (own < (MAX_RISE * least).max(MAX_SIDE_SHARE * power)).then_some(least.min(own))
            })
        };
        let is_single = falls(-1).and(falls(1)).is_some();
        (is_single && far < near).then_some(far)
    }
}
