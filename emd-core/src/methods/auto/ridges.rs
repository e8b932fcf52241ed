//! From tracks to oscillations: one that pauses or fades has a track for each time it shows.

use std::collections::BTreeMap;

use super::scalogram::Scalogram;
use super::tracks::{Crest, Track};
use super::wavelets::{VOICES, frequency};
use crate::measure::median;

/// Masks cannot part oscillations that are fewer voices apart than this, a ratio of 1.3.
pub(super) const MIN_SEPARATION: f64 = 4.6;
/// A ridge shows within this many periods of a crest, which is the reach of the crest's wavelet.
pub(super) const SHOWING_PERIODS: f64 = 1.5;
/// A track that starts within this many periods of another's end takes up where that left off.
const MAX_RESUMING_PERIODS: f64 = 12.0;
/// The crests of a track that stand for it when it is compared with a ridge.
const COMPARED_CRESTS: usize = 64;
/// In the mean voice, no crest counts for more than this many times the median one. An artefact then counts by its length.
const MAX_POWER_RATIO: f64 = 4.0;
/// The stretches of the record within which the strengths of tracks are compared.
const STRETCHES: usize = 32;
/// The periods to either side over which every crest is averaged. A mask that swung faster would give
/// what passes it sidebands that the signal does not have.
const MIN_SMOOTHING_PERIODS: f64 = 4.0;
/// The further periods for a crest with a contrast of 1. Whatever is strong beside a crest both moves it
/// and lies on the slopes of its masks, so the less it stands out, the slower they must move.
const CROWDED_SMOOTHING_PERIODS: f64 = 72.0;
/// A fainter crest is averaged like one of this contrast, which bounds the work.
const MIN_SMOOTHED_CONTRAST: f32 = 3.0;
/// A record of any length may have this many ridges.
const MIN_RIDGE_CAP: usize = 4;

/// An oscillation.
#[derive(Debug)]
pub(super) struct Ridge {
    /// In order of time, with their voices smoothed.
    pub(super) crests: Vec<Crest>,
    /// The mean voice, and the median power while it shows.
    pub(super) voice: f64,
    pub(super) power: f64,
    /// The time for which it shows.
    pub(super) duration: f64,
    /// Whether it goes on unseen through the whole record.
    pub(super) steady: bool,
}

/// Where a ridge is at some time.
pub(super) struct Position {
    pub(super) voice: f64,
    /// The time to its nearest crest.
    pub(super) distance: f64,
}

impl Position {
    pub(super) fn shows(&self) -> bool {
        self.distance * frequency(self.voice) < SHOWING_PERIODS
    }
}

impl Ridge {
    /// It glides from one track to the next.
    pub(super) fn at(&self, time: f64) -> Position {
        let later = self.crests.partition_point(|crest| crest.time < time);
        let (before, after) = (self.crests[later.max(1) - 1], self.crests[later.min(self.crests.len() - 1)]);
        let share = if after.time > before.time { (time - before.time) / (after.time - before.time) } else { 0.0 };
        let distance = (time - before.time).abs().min((after.time - time).abs());
        Position { voice: before.voice + (after.voice - before.voice) * share, distance }
    }
}

/// The mean of a value over crests, by their energy, with a cap on what each one counts.
fn mean_by_energy(crests: &[Crest], value: impl Fn(&Crest) -> f64) -> f64 {
    let most = MAX_POWER_RATIO * median_power(crests);
    let weights = crests.iter().map(|crest| (f64::from(crest.power).min(most) / frequency(crest.voice), crest));
    let (sum, total) =
        weights.fold((0.0, 0.0), |(sum, total), (weight, crest)| (sum + weight * value(crest), total + weight));
    sum / total
}

fn median_power(crests: &[Crest]) -> f64 {
    median(&mut crests.iter().map(|crest| f64::from(crest.power)).collect::<Vec<_>>()).unwrap_or(0.0)
}

/// The tracks of one oscillation so far.
#[derive(Default)]
struct Gathering {
    /// Runs of crests that do not overlap, by their first times, which are whole numbers.
    runs: BTreeMap<u64, Vec<Crest>>,
    steady: bool,
}

impl Gathering {
    fn nearest(&self, time: f64) -> Option<&Crest> {
        let (earlier, later) = (self.runs.range(..=time as u64).next_back(), self.runs.range(time as u64 + 1..).next());
        let around = earlier.into_iter().flat_map(|(_, run)| {
            let after = run.partition_point(|crest| crest.time <= time);
            &run[after.max(1) - 1..run.len().min(after + 1)]
        });
        around
            .chain(later.map(|(_, run)| &run[0]))
            .min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))
    }

    /// The periods from a time to the nearest crest.
    fn periods_from(&self, time: f64) -> f64 {
        self.nearest(time).map_or(f64::INFINITY, |own| (own.time - time).abs() * frequency(own.voice))
    }

    /// How many voices a track is away. One that takes up where another ended may go anywhere from there.
    fn distance(&self, track: &Track) -> f64 {
        let apart =
            |crest: &Crest| self.nearest(crest.time).map_or(f64::INFINITY, |own| (own.voice - crest.voice).abs());
        let sample: Vec<_> =
            track.crests.iter().step_by(track.crests.len().div_ceil(COMPARED_CRESTS)).copied().collect();
        let overlap = sample.iter().filter(|crest| self.periods_from(crest.time) < SHOWING_PERIODS).count();
        let is_alone = !track.steady && 4 * overlap <= sample.len();
        let ends = [&track.crests[0], &track.crests[track.crests.len() - 1]];
        let resumed = ends.into_iter().filter(|end| is_alone && self.periods_from(end.time) < MAX_RESUMING_PERIODS);
        // One crest is less sure than the mean of many, so it must be twice as near.
        resumed.map(|end| 2.0 * apart(end)).fold(mean_by_energy(&sample, apart), f64::min)
    }

    /// Whether crests with this mean voice are as near to it on average as masks cannot part, without crossing it widely.
    fn shares_band(&self, other: &Track, voice: f64) -> bool {
        let own: Vec<Crest> = self.runs.values().flatten().copied().collect();
        (mean_by_energy(&own, |crest| crest.voice) - voice).abs() < MIN_SEPARATION
            && self.distance(other) < 2.0 * MIN_SEPARATION
    }

    /// Takes the crests of a track at the times when it has none.
    fn add(&mut self, track: Track) {
        self.steady |= track.steady;
        let is_new = |crest: &Crest| self.periods_from(crest.time) > SHOWING_PERIODS;
        let later_run = |crest: &Crest| self.runs.range(crest.time as u64..).next().map(|(&start, _)| start);
        let runs =
            track.crests.chunk_by(|a, b| !track.steady && is_new(a) == is_new(b) && later_run(a) == later_run(b));
        let fresh: Vec<_> = runs.filter(|run| is_new(&run[0])).map(|run| (run[0].time as u64, run.to_vec())).collect();
        self.runs.extend(fresh);
    }

    fn into_ridge(self, scalogram: &Scalogram) -> Ridge {
        let shown = self.runs.values().map(|run| run[run.len() - 1].time - run[0].time).sum();
        let mut raw: Vec<Crest> = self.runs.into_values().flatten().collect();
        raw.sort_by(|a, b| a.time.total_cmp(&b.time));
        raw.dedup_by_key(|crest| crest.time);
        let steadied = smoothed(&raw, |_| MIN_SMOOTHING_PERIODS, |crest| f64::from(crest.power));
        drop(raw);
        let periods = |crest: &Crest| MIN_SMOOTHING_PERIODS + CROWDED_SMOOTHING_PERIODS / f64::from(crest.contrast);
        let crests = smoothed(&steadied, periods, |crest| f64::from(crest.contrast));
        let (voice, power) = (mean_by_energy(&crests, |crest| crest.voice), median_power(&crests));
        Ridge {
            crests,
            voice,
            power,
            duration: if self.steady { scalogram.duration() } else { shown },
            steady: self.steady,
        }
    }
}

/// The crests with each voice on the line that fits those within some `periods` of it best,
/// and with their harmonic mean contrast.
fn smoothed(crests: &[Crest], periods: impl Fn(&Crest) -> f64, weight: impl Fn(&Crest) -> f64) -> Vec<Crest> {
    /// The slope is shrunk as if the crests were spread by this much more, in squared shares of the window. A few say little of it.
    const SLOPE_DAMPING: f64 = 0.01;
    let smooth = |(middle, own): (usize, &Crest)| {
        let pace = frequency(own.voice) / periods(own);
        let is_near = |other: &&Crest| (other.time - own.time).abs() * pace < 1.0;
        let first = middle - crests[..middle].iter().rev().take_while(is_near).count();
        let mut sums = [0.0; 6];
        for other in crests[first..].iter().take_while(is_near) {
            let (x, y) = ((other.time - own.time) * pace, other.voice - own.voice);
            let weight = weight(other) * (1.0 - x * x) * (1.0 - x * x);
            let faintness = f64::from(1.0 / other.contrast.max(MIN_SMOOTHED_CONTRAST));
            let terms = [1.0, x, y, x * x, x * y, faintness];
            for at in 0..terms.len() {
                sums[at] += weight * terms[at];
            }
        }
        let [_, x, y, xx, xy, faintness] = sums.map(|sum| sum / sums[0]);
        let voice = own.voice + y - x * (xy - x * y) / (xx - x * x + SLOPE_DAMPING);
        Crest { voice: voice.max(0.0), contrast: (1.0 / faintness) as f32, ..*own }
    };
    crests.iter().enumerate().map(smooth).collect()
}

/// Leaves out the tracks that never have `least_share` of the amplitude of the strongest one of their time.
fn drop_ghosts(scalogram: &Scalogram, tracks: &mut Vec<Track>, least_share: f64) {
    let stretch = |crest: &Crest| ((crest.time / scalogram.duration() * STRETCHES as f64) as usize).min(STRETCHES - 1);
    let mut tallest = [0.0_f32; STRETCHES];
    for crest in tracks.iter().flat_map(|track| &track.crests) {
        let near = &mut tallest[stretch(crest).max(1) - 1..STRETCHES.min(stretch(crest) + 2)];
        near.iter_mut().for_each(|most| *most = most.max(crest.power));
    }
    let stands_out = |crest: &Crest| crest.power > (least_share * least_share) as f32 * tallest[stretch(crest)];
    tracks.retain(|track| track.crests.iter().any(stands_out));
}

/// The oscillations, the fastest first.
pub(super) fn gather(scalogram: &Scalogram, mut tracks: Vec<Track>, least_share: f64) -> Vec<Ridge> {
    drop_ghosts(scalogram, &mut tracks, least_share);
    tracks.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
    // Each ridge costs two masks. One for each octave bounds the time at a few times that of the background.
    let cap = (scalogram.voices() as usize / VOICES).max(MIN_RIDGE_CAP);
    let mut gatherings: Vec<Gathering> = Vec::new();
    for track in tracks {
        let distances = gatherings.iter().map(|gathering| gathering.distance(&track)).enumerate();
        match distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((nearest, distance)) if distance < MIN_SEPARATION => gatherings[nearest].add(track),
            _ if gatherings.len() < cap || track.steady => gatherings.push_mut(Gathering::default()).add(track),
            _ => {}
        }
    }
    // Tracks that hop about in one broad rhythm may have begun several ridges, whose bands would be the same.
    let mut distinct: Vec<Gathering> = Vec::new();
    for gathering in gatherings {
        let (steady, runs) = (gathering.steady, gathering.runs);
        let whole = Track { crests: runs.values().flatten().copied().collect(), evidence: 0.0, steady };
        let voice = mean_by_energy(&whole.crests, |crest| crest.voice);
        match distinct.iter_mut().find(|other| other.shares_band(&whole, voice)) {
            Some(other) => runs.into_values().for_each(|crests| other.add(Track { crests, evidence: 0.0, steady })),
            None => distinct.push(Gathering { runs, steady }),
        }
    }
    let mut ridges: Vec<_> = distinct.into_iter().map(|gathering| gathering.into_ridge(scalogram)).collect();
    ridges.sort_by(|a, b| b.duration.total_cmp(&a.duration));
    ridges.truncate(cap);
    ridges.sort_by(|a, b| a.voice.total_cmp(&b.voice));
    ridges
}
