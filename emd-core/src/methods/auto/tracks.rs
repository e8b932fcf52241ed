//! Following the crests of a scalogram through time, for as long as they stand out.
//!
//! Crests as the frequencies of a signal's parts are due to Delprat and others (1992). A track sums
//! the evidence along its way, and ends as Page's (1954) cumulative sum does.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::contrast::{self, MIN_SEED_CONTRAST, MIN_SURE_CONTRAST, Neighbourhood, VALLEY_REACH, valley};
use super::scalogram::{Mean, Scalogram};
use super::wavelets::{VOICES, frequency};
use crate::error::Result;
use crate::settings::Emd;

/// The voices to either side of a track that belong to it. A tone shows a tenth of its power at the next.
const CLAIMED_VOICES: isize = 3;
/// A ridge has at least this many cycles in the record. Anything slower is a trend.
const MIN_CYCLES: f64 = 2.5;
/// A faster voice has no valley above it. What it holds is whole in the first IMF anyway.
pub(super) const FASTEST_VOICE: isize = 4;
/// The contrast at which a track leaves its course for a crest. Noise moves fainter ones at random.
const MIN_TURN_CONTRAST: f64 = 2.0;
/// The share of a turn that goes into the slope, and the share of the slope that is kept where noise may turn it.
const SLOPE_GAIN: f64 = 0.5;
/// Seeds are sought in every so many cells. The brief mean spans more, so none is missed that could make a track.
const SEED_HOP: usize = 2;
/// A track ends where its evidence was this much higher than it has become: three periods of plain absence.
const MAX_EVIDENCE_LOSS: f64 = 3.0;
/// A peak of the spectrum is a ridge of its own only if tracks leave it this share of the record.
const MIN_UNCLAIMED_SHARE: f64 = 0.3;
/// However long the record, the spectrum of a background may bulge by this ratio within an octave.
const SMOOTH_BULGE: f64 = 1.5;

/// A point of a track.
#[derive(Clone, Copy, Debug)]
pub(super) struct Crest {
    pub(super) time: f64,
    pub(super) voice: f64,
    pub(super) power: f32,
    /// The power over that of the valleys beside it.
    pub(super) contrast: f32,
}

/// Crests in order of time.
#[derive(Debug)]
pub(super) struct Track {
    pub(super) crests: Vec<Crest>,
    /// How much speaks for it. A steady one has none but the spectrum's.
    pub(super) evidence: f64,
    /// Whether it only stands out in the mean over the whole record.
    pub(super) steady: bool,
}

/// What noise must not reach. Both are fitted by `tests::calibration`.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    pub(super) evidence: f64,
    pub(super) peak_spread: f64,
}

impl Thresholds {
    pub(super) const FITTED: Self = Self { evidence: 5.0, peak_spread: 12.0 };

    /// The evidence that makes a track, in a voice with this many cycles in the record. The luckiest
    /// stretch of noise gets further by the logarithm of their number, and with few the valleys are uncertain.
    fn least_evidence(self, cycles: f64) -> f64 {
        self.evidence + cycles.ln() + self.peak_spread / cycles
    }

    /// The contrast that makes a peak of the spectrum. The logarithm of a mean power spreads by the root
    /// of its cycles. A smooth bulge adds to that as an independent error does.
    pub(super) fn least_contrast(self, cycles: f64) -> f64 {
        (self.peak_spread / cycles.sqrt()).hypot(SMOOTH_BULGE.ln()).exp()
    }
}

/// Which cells belong to a track: for each octave and cell, a bit per voice.
#[derive(Clone)]
struct Claims(Vec<Vec<u16>>);

impl Claims {
    fn holds(&self, scalogram: &Scalogram, voice: isize, time: f64) -> bool {
        let cells = &self.0[voice as usize / VOICES];
        cells[((time / scalogram.hop(voice) + 0.5) as usize).min(cells.len() - 1)] >> (voice as usize % VOICES) & 1 == 1
    }

    fn add(&mut self, scalogram: &Scalogram, crest: &Crest) {
        let middle = (crest.voice + 0.5) as isize;
        let reach = scalogram.hop(middle) / 2.0;
        let [first, last] =
            [-1, 1].map(|side| (middle + side * CLAIMED_VOICES).clamp(0, scalogram.voices() - 1) as usize);
        for octave in first / VOICES..=last / VOICES {
            let (start, cells) = (octave * VOICES, &mut self.0[octave]);
            let bits = (2 << (last - start).min(VOICES - 1)) - (1 << first.saturating_sub(start));
            let [from, to] = [-reach, reach].map(|side| {
                (((crest.time + side) / scalogram.hop(start as isize) + 0.5) as usize).min(cells.len() - 1)
            });
            cells[from..=to].iter_mut().for_each(|cell| *cell |= bits);
        }
    }
}

/// The place of the top of a bell through three powers a voice apart, from the middle one.
pub(super) fn summit([before, middle, after]: [f64; 3]) -> f64 {
    let (up, down) = ((middle / before).ln(), (middle / after).ln());
    if up + down > 0.0 { (0.5 * (up - down) / (up + down)).clamp(-0.5, 0.5) } else { 0.0 }
}

struct Finder<'a> {
    scalogram: &'a Scalogram,
    thresholds: Thresholds,
    claims: Claims,
    /// The voices that a ridge may have.
    voices: Range<isize>,
}

impl Finder<'_> {
    /// What the time of one cell says for an oscillation and against noise. Prediction says nothing for one.
    fn evidence(&self, crest: &Crest) -> f64 {
        let voice = (crest.voice + 0.5) as isize;
        let known = self.scalogram.known_share(voice, crest.time);
        contrast::evidence(f64::from(crest.contrast) * known * known)
            * self.scalogram.hop(voice)
            * frequency(crest.voice)
    }

    /// Walks along a crest, forwards or backwards, until the evidence has clearly fallen from its best.
    /// Adds the crests up to the best, and returns that evidence.
    fn walk(&self, seed: Crest, direction: f64, crests: &mut Vec<Crest>) -> f64 {
        let (scalogram, mut sum, mut best, mut kept) = (self.scalogram, 0.0, 0.0, crests.len());
        // The slope is in voices per point of the way.
        let (mut voice, mut time, mut slope) = (seed.voice, seed.time, 0.0);
        let mut is_sure = f64::from(seed.contrast) > MIN_SURE_CONTRAST;
        while best - sum < MAX_EVIDENCE_LOSS {
            let hop = scalogram.hop((voice + 0.5) as isize);
            (time, voice) = (time + direction * hop, voice + slope * hop);
            if !(0.0..scalogram.duration() + hop).contains(&time) {
                break;
            }
            let ahead = (voice + 0.5) as isize;
            // A sweep that speeds up outruns its slope, so a sure track looks further.
            let near = Neighbourhood::new(
                scalogram,
                if is_sure { contrast::far_top(scalogram, ahead, time) } else { ahead },
                time,
            );
            let top = near.climb();
            if !self.voices.contains(&top) || self.claims.holds(scalogram, top, time) {
                break;
            }
            let mut crest = near.crest(top);
            is_sure = f64::from(crest.contrast) > MIN_SURE_CONTRAST;
            if is_sure {
                (slope, voice) = (slope + SLOPE_GAIN * (crest.voice - voice) / hop, crest.voice);
            } else if f64::from(crest.contrast) > MIN_TURN_CONTRAST || top == ahead {
                (slope, voice) = (SLOPE_GAIN * slope, top as f64);
            } else {
                (slope, crest) = (0.0, Neighbourhood::new(scalogram, ahead, time).crest(ahead));
            }
            sum += self.evidence(&crest);
            crests.push(crest);
            if sum > best {
                (best, kept) = (sum, crests.len());
            }
        }
        crests.truncate(kept);
        best
    }

    /// The cells of an octave from which a track may start.
    fn seeds(&self, octave: usize) -> Vec<Crest> {
        let mut seeds = Vec::new();
        for (time, powers) in self.scalogram.cells(octave).step_by(SEED_HOP) {
            let is_crest = |&at: &usize| powers[at] >= powers[at.max(1) - 1].max(powers[(at + 1).min(VOICES - 1)]);
            for at in (0..VOICES).filter(is_crest) {
                let voice = (octave * VOICES + at) as isize;
                if self.voices.contains(&voice) && contrast::may_seed(self.scalogram, voice, time, powers[at]) {
                    let crest = Neighbourhood::new(self.scalogram, voice, time).crest(voice);
                    seeds.extend((f64::from(crest.contrast) > MIN_SEED_CONTRAST).then_some(crest));
                }
            }
        }
        seeds
    }

    /// Tracks that stand out for a while. The tallest crests are followed first, so that their skirts start none.
    fn passing(&mut self, emd: &Emd) -> Result<Vec<Track>> {
        let (scalogram, octaves) = (self.scalogram, self.claims.0.len());
        let together = if self.claims.0.first().is_some_and(|cells| cells.len() > 4096) { 1 } else { octaves.max(1) };
        let mut seeds = (0..octaves)
            .into_par_iter()
            .with_min_len(together)
            .map(|octave| self.seeds(octave))
            .collect::<Vec<_>>()
            .concat();
        seeds.sort_by_key(|seed| Reverse(seed.power.to_bits()));
        // A walk that has failed would fail again from any of its crests.
        let (mut tracks, mut walked) = (Vec::new(), self.claims.clone());
        for seed in seeds {
            if walked.holds(scalogram, ((seed.voice + 0.5) as isize).min(scalogram.voices() - 1), seed.time) {
                continue;
            }
            emd.advance(0)?;
            let mut crests = Vec::new();
            let mut evidence = self.evidence(&seed) + self.walk(seed, -1.0, &mut crests);
            crests.reverse();
            crests.push(seed);
            evidence += self.walk(seed, 1.0, &mut crests);
            crests.iter().for_each(|crest| walked.add(scalogram, crest));
            if evidence > self.thresholds.least_evidence(scalogram.known_duration() * frequency(seed.voice)) {
                crests.iter().for_each(|crest| self.claims.add(scalogram, crest));
                tracks.push(Track { crests, evidence, steady: false });
            }
        }
        Ok(tracks)
    }

    /// A peak of the spectrum that no track explains. It is weak, or close to another, or comes and
    /// goes too quickly to follow.
    fn steady(&self, voice: isize) -> Option<Track> {
        let (scalogram, duration, hop) = (self.scalogram, self.scalogram.duration(), self.scalogram.hop(voice));
        let spectrum: [f64; 2 * VALLEY_REACH as usize + 1] = scalogram.spectrum(voice - VALLEY_REACH);
        let at = |distance: isize| spectrum[(VALLEY_REACH + distance) as usize];
        let (powers, valley, cycles) =
            ([-1, 0, 1].map(at), valley(at), scalogram.known_duration() * frequency(voice as f64));
        if powers[1] <= powers[0].max(powers[2]) || powers[1] / valley <= self.thresholds.least_contrast(cycles) {
            return None;
        }
        let (mut sum, mut unclaimed, mut all) = (0.0, 0.0, 0.0);
        for time in (0..=(duration / hop) as usize).map(|cell| cell as f64 * hop) {
            let known = scalogram.known_share(voice, time);
            all += known;
            if !self.claims.holds(scalogram, voice, time) {
                (sum, unclaimed) = (sum + known * scalogram.power(Mean::Brief, voice, time), unclaimed + known);
            }
        }
        let (share, contrast) = (unclaimed / all, powers[1].min(sum / unclaimed) / valley);
        (share > MIN_UNCLAIMED_SHARE && contrast > self.thresholds.least_contrast(share * cycles)).then(|| {
            let crest = |time| Crest {
                time,
                voice: voice as f64 + summit(powers),
                power: powers[1] as f32,
                contrast: contrast as f32,
            };
            Track { crests: vec![crest(0.0), crest(duration)], evidence: 0.0, steady: true }
        })
    }
}

pub(super) fn find(emd: &Emd, scalogram: &Scalogram, thresholds: Thresholds) -> Result<Vec<Track>> {
    let slowest = (VOICES as f64 * (frequency(0.0) * scalogram.known_duration() / MIN_CYCLES).log2()) as isize;
    let voices = FASTEST_VOICE..slowest.saturating_add(1).clamp(0, scalogram.voices());
    let cells = |voice| vec![0; (scalogram.duration() / scalogram.hop(voice)) as usize + 2];
    let claims = Claims((0..scalogram.voices()).step_by(VOICES).map(cells).collect());
    let mut finder = Finder { scalogram, thresholds, claims, voices };
    let mut tracks = finder.passing(emd)?;
    tracks.extend(finder.voices.clone().filter_map(|voice| finder.steady(voice)));
    Ok(tracks)
}
