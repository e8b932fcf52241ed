//! Paths through time, frequency and slope along which the power stands out from the noise.
//!
//! A track grows both ways from a peak, by a beam search. Its slope carries it through a crossing.

use super::chirplets::{Chirplets, FRAME_HOPS, MAX_SLOPE, quick_log2};

/// A track starts where the power is this many times the level. One cell of noise in a thousand is.
const MIN_SEED_CONTRAST: f32 = 7.0;
/// The power that the best path through mere noise collects, over the level.
const NOISE_CONTRAST: f32 = 4.0;
/// A frame counts for a track by what it has beyond that and this margin, so that a long path gains nothing by luck.
const MIN_EXCESS: f64 = 0.5;
/// The lowest bin of a track. Below it, a window cannot tell an oscillation from a trend.
const MIN_BIN: i32 = 2;
/// The most that the slope changes in a hop.
const MAX_BEND: i32 = 3;
/// What a change of slope and a step off the slope cost, times their squares. Scores are in octaves of power.
const BEND_COST: f32 = 0.35;
const STEP_COST: f32 = 0.6;
/// The beam keeps this many paths, none of which trails the best by more than this.
const BEAM_PATHS: usize = 5;
const BEAM_DEPTH: f32 = 4.0;
/// A path ends once it has lost this much since it was at its best.
const MAX_LOSS: f32 = 6.0;
/// The frames that a track runs to find its slope. Peaks lie where lines cross, and there the slope is in doubt.
const RUN_UP_FRAMES: usize = 8;
/// The search of one width stops after this many times its frames, or [`MIN_FRAME_BUDGET`] if that is more.
const FRAME_BUDGET: usize = 12;
const MIN_FRAME_BUDGET: usize = 2000;

/// A track of fewer cycles than this is brief.
const BRIEF_CYCLES: f64 = 100.0;
/// A window parts what is this many bins apart.
const RESOLUTION_BINS: f64 = 2.0;
/// Tracks are compared at up to this many points.
const COMPARED_POINTS: usize = 64;
/// A tone's energy in a hop, over its power in a frame: the window is worth 18/35 of the frame, and half the energy
/// is at negative frequencies.
const ENERGY_PER_POWER: f64 = 35.0 / (9.0 * FRAME_HOPS as f64);

/// Where a track is in one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    /// In cycles a sample.
    pub(super) frequency: f64,
    /// The power above the level.
    pub(super) power: f64,
}

/// The course of what may be a line.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub(super) hop: usize,
    pub(super) first_frame: usize,
    pub(super) points: Vec<Point>,
    /// The slopes at its two ends, in cycles a sample a hop.
    pub(super) end_slopes: [f64; 2],
    /// The level of the noise beside it, as a variance.
    pub(super) level: f64,
    /// About the energy of the line.
    pub(super) energy: f64,
}

impl Track {
    /// It prefers one clean line to a band of two, and a whole line to a part or a sideband.
    pub(super) fn merit(&self) -> f64 {
        self.energy * self.energy / (self.points.len() + 2) as f64
    }

    pub(super) fn time(&self, point: usize) -> f64 {
        ((self.first_frame + point) * self.hop) as f64
    }

    /// The frequency at a time, if that is within a hop of the track.
    fn frequency_at(&self, time: f64) -> Option<f64> {
        let (place, last) = (time / self.hop as f64 - self.first_frame as f64, self.points.len() - 1);
        let within = place.clamp(0.0, last as f64);
        let (before, share) = (within as usize, within.fract());
        let [from, to] = [before, (before + 1).min(last)].map(|point| self.points[point].frequency);
        ((place - within).abs() <= 1.0).then_some(from + share * (to - from))
    }

    /// Whether a window of this `hop` could not tell it from what is at a time and frequency.
    pub(super) fn passes(&self, time: f64, frequency: f64, hop: usize) -> bool {
        self.frequency_at(time).is_some_and(|own| (own - frequency).abs() < RESOLUTION_BINS / (FRAME_HOPS * hop) as f64)
    }

    /// The median ratio of its frequency to another that moves, and the share of its points that agree with that.
    pub(super) fn ratio_to(&self, other: &dyn Fn(f64) -> Option<f64>) -> Option<(f64, f64)> {
        let points = self.points.iter().enumerate().step_by(self.points.len().div_ceil(COMPARED_POINTS));
        let count = points.len();
        let mut pairs: Vec<[f64; 2]> =
            points.filter_map(|(index, point)| Some([point.frequency, other(self.time(index))?])).collect();
        pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
        let ratio = pairs.get(pairs.len() / 2).map(|[own, other]| own / other)?;
        let bins = (FRAME_HOPS * self.hop) as f64;
        pairs.retain(|[own, other]| (own - ratio * other).abs() * bins < 0.5);
        let (low, high) =
            pairs.iter().fold((1.0f64, 0.0f64), |(low, high), pair| (low.min(pair[0]), high.max(pair[0])));
        (ratio > 0.0 && (high - low) * bins > 2.0 * RESOLUTION_BINS)
            .then_some((ratio, pairs.len() as f64 / count as f64))
    }

    /// Whether the two may be views of the same thing: much of one's power is where the other cannot resolve it.
    pub(super) fn rivals(&self, other: &Self) -> bool {
        let covers = |track: &Self, covered: &Self| {
            let (mut near, mut all) = (0.0, 0.0);
            for (index, point) in
                covered.points.iter().enumerate().step_by(covered.points.len().div_ceil(COMPARED_POINTS))
            {
                all += point.power;
                near += if track.passes(covered.time(index), point.frequency, self.hop.min(other.hop)) {
                    point.power
                } else {
                    0.0
                };
            }
            near > 0.4 * all
        };
        let apart = |a: &Self, b: &Self| a.time(a.points.len()) + (b.hop as f64) < b.time(0);
        !apart(self, other) && !apart(other, self) && (covers(self, other) || covers(other, self))
    }
}

#[derive(Clone, Copy)]
struct State {
    bin: i32,
    slope: i32,
    score: f32,
    /// The place of the state before it on its path.
    parent: usize,
}

/// A cell that no track has passed.
const FREE: i8 = i8::MAX;

struct Tracker<'a> {
    chirplets: &'a Chirplets,
    /// The slope of the track that has passed each cell.
    taken: Vec<i8>,
    /// The states that the beam has kept, frame after frame.
    states: Vec<State>,
    frames_searched: usize,
}

/// The tracks that stand out by more than `min_excess`, which is a sum of contrasts beyond what noise gives.
/// `is_open` tells whether a time and frequency is worth a track of at most some merit.
pub(super) fn find(chirplets: &Chirplets, min_excess: f64, is_open: &dyn Fn(f64, f64, f64) -> bool) -> Vec<Track> {
    let taken = vec![FREE; chirplets.frames * chirplets.bins];
    let mut tracker = Tracker { chirplets, taken, states: Vec::new(), frames_searched: 0 };
    let mut tracks = Vec::new();
    for (frame, bin) in chirplets.peaks(MIN_SEED_CONTRAST) {
        if tracker.frames_searched > MIN_FRAME_BUDGET.max(FRAME_BUDGET * chirplets.frames) {
            break;
        }
        let is_open = || {
            let merit =
                (ENERGY_PER_POWER * f64::from(chirplets.power(frame, bin, 0))).powi(2) * chirplets.frames as f64;
            is_open((frame * chirplets.hop) as f64, bin as f64 / (FRAME_HOPS * chirplets.hop) as f64, merit)
        };
        if tracker.taken[frame * chirplets.bins + bin] == FREE && tracker.allows(bin as i32, 0) && is_open() {
            let (first_frame, path) = tracker.through(frame, bin as i32);
            tracks.extend(tracker.measure(first_frame, &path, min_excess));
            tracker.take(first_frame, &path);
        }
    }
    tracks
}

impl Tracker<'_> {
    /// A chirp must stay above zero within its window, or it would pass for a step or a spike.
    fn allows(&self, bin: i32, slope: i32) -> bool {
        (MIN_BIN.max(2 * slope.abs())..self.chirplets.bins as i32 - 1).contains(&bin)
    }

    fn reward(&self, frame: usize, bin: i32, slope: i32) -> f32 {
        let taken = self.taken[frame * self.chirplets.bins + bin as usize];
        let nothing = -quick_log2(1.0 + NOISE_CONTRAST);
        if taken != FREE && (i32::from(taken) - slope).abs() <= 1 {
            return 0.5 * nothing;
        }
        let level = self.chirplets.level(frame, bin as usize);
        quick_log2(1.0 + self.chirplets.power(frame, bin as usize, slope) / level) + nothing
    }

    /// The best path through a peak, and its first frame.
    fn through(&mut self, frame: usize, bin: i32) -> (usize, Vec<State>) {
        let state = |slope| State { bin, slope, score: self.reward(frame, bin, slope), parent: 0 };
        let starts: Vec<State> = (-MAX_SLOPE..=MAX_SLOPE).filter(|&slope| self.allows(bin, slope)).map(state).collect();
        let ahead = self.follow(frame, &starts, 1, RUN_UP_FRAMES);
        let turn = frame + ahead.len() - 1;
        let mut path = self.follow(turn, &ahead[ahead.len() - 1..], -1, usize::MAX);
        path.reverse();
        let first_frame = turn + 1 - path.len();
        let kept = path.len().saturating_sub(2 * RUN_UP_FRAMES).max(path.len().min(2 * RUN_UP_FRAMES) / 2);
        let rest = self.follow(first_frame + kept, &[path[kept]], 1, usize::MAX);
        path.truncate(kept);
        path.extend(rest);
        (first_frame, path)
    }

    /// The best path from one of the `starts` in `frame`, forwards or backwards, of at most `most` steps.
    fn follow(&mut self, mut frame: usize, starts: &[State], direction: i32, most: usize) -> Vec<State> {
        let top = starts.iter().map(|state| state.score).fold(f32::MIN, f32::max);
        let mut next: Vec<State> =
            starts.iter().map(|&state| State { score: state.score - top, parent: usize::MAX, ..state }).collect();
        self.states.clear();
        // Scores count from the leader's in each frame, so that long paths lose no precision.
        let (mut best, mut loss) = (0, 0.0);
        for step in 0..=most {
            let Some(leader) = next.iter().copied().reduce(|a, b| if b.score > a.score { b } else { a }) else { break };
            let (lead, beam) = (leader.score, self.states.len());
            next.retain(|state| state.score > lead - BEAM_DEPTH);
            next.sort_unstable_by_key(|state| (lead - state.score).to_bits());
            self.states.extend(next.iter().take(BEAM_PATHS).map(|&state| State { score: state.score - lead, ..state }));
            loss -= lead;
            if loss <= 0.0 {
                (best, loss) = (beam, 0.0);
            }
            frame = frame.wrapping_add_signed(direction as isize);
            if loss > MAX_LOSS || frame >= self.chirplets.frames || step == most {
                break;
            }
            self.frames_searched += 1;
            self.successors(beam, direction, &mut next);
            next.iter_mut().for_each(|state| state.score += self.reward(frame, state.bin, state.slope));
        }
        let mut path: Vec<State> =
            std::iter::successors(self.states.get(best), |state| self.states.get(state.parent)).copied().collect();
        path.reverse();
        path
    }

    /// The states that those from `beam` on can reach in a hop, each from its best parent.
    fn successors(&self, beam: usize, direction: i32, next: &mut Vec<State>) {
        const PLACES: i32 = 32;
        let mut places = [[u8::MAX; PLACES as usize]; 2 * MAX_SLOPE as usize + 1];
        let lowest = self.states[beam].bin + direction * self.states[beam].slope - PLACES / 2;
        next.clear();
        for (parent, from) in self.states.iter().enumerate().skip(beam) {
            for slope in (from.slope - MAX_BEND).max(-MAX_SLOPE)..=(from.slope + MAX_BEND).min(MAX_SLOPE) {
                let bent = from.score - BEND_COST * ((slope - from.slope).pow(2)) as f32;
                if bent < -BEAM_DEPTH {
                    continue;
                }
                let twice = 2 * from.bin + direction * (slope + from.slope);
                for bin in (twice - 1) >> 1..=(twice + 2) >> 1 {
                    let score = bent - 0.25 * STEP_COST * ((2 * bin - twice).pow(2)) as f32;
                    if score < -BEAM_DEPTH || !self.allows(bin, slope) || !(0..PLACES).contains(&(bin - lowest)) {
                        continue;
                    }
                    let (place, state) = (
                        &mut places[(slope + MAX_SLOPE) as usize][(bin - lowest) as usize],
                        State { bin, slope, score, parent },
                    );
                    match next.get_mut(usize::from(*place)) {
                        Some(known) if known.score >= score => {}
                        Some(known) => *known = state,
                        None => {
                            *place = next.len() as u8;
                            next.push(state);
                        }
                    }
                }
            }
        }
    }

    fn take(&mut self, first_frame: usize, path: &[State]) {
        let bins = self.chirplets.bins;
        for (row, state) in self.taken[first_frame * bins..].chunks_mut(bins).zip(path) {
            let reach = 1 + state.slope.unsigned_abs() as usize / 2;
            row[(state.bin as usize).saturating_sub(reach)..(state.bin as usize + reach + 1).min(bins)]
                .fill(state.slope as i8);
        }
    }

    fn measure(&self, first_frame: usize, path: &[State], min_excess: f64) -> Option<Track> {
        let (hop, length) = (self.chirplets.hop, (FRAME_HOPS * self.chirplets.hop) as f64);
        // A few cycles are only a line if they also stand out from the same frequencies at other times. Otherwise they
        // are a swell of a broad rhythm or of coloured noise.
        let frames = first_frame..first_frame + path.len();
        let cycles = path.iter().map(|state| f64::from(state.bin)).sum::<f64>() / FRAME_HOPS as f64;
        let brief = cycles < BRIEF_CYCLES && 2 * frames.len() + FRAME_HOPS < self.chirplets.frames;
        let (mut excess, mut log_level, mut sum, mut points) = (0.0, 0.0, 0.0, Vec::with_capacity(path.len()));
        for (frame, state) in (first_frame..).zip(path) {
            let bin = state.bin as usize;
            let usual = if brief { self.chirplets.power_outside(frames.clone(), bin) } else { 0.0 };
            let level = f64::from(self.chirplets.level(frame, bin));
            let powers =
                [bin - 1, bin, bin + 1].map(|bin| self.chirplets.power(frame, bin, state.slope).max(f32::MIN_POSITIVE));
            // The peak of a Gaussian through the three powers.
            let [below, own, above] = powers.map(|power| f64::from(quick_log2(power)));
            let shift = (0.5 * (above - below) / (2.0 * own - below - above).max(1.0)).clamp(-0.7, 0.7);
            let peak = f64::from(powers[1]) * (0.25 * (above - below) * shift).clamp(0.0, 0.5).exp2();
            let power = (peak - level).max(0.0);
            excess += f64::from(powers[1]) / level.max(usual) - f64::from(NOISE_CONTRAST) - MIN_EXCESS;
            log_level += power * level.ln();
            sum += power;
            points.push(Point { frequency: (bin as f64 + shift) / length, power });
        }
        let end_slopes = [path[0], path[path.len() - 1]].map(|state| f64::from(state.slope) / length);
        let energy = ENERGY_PER_POWER * sum;
        (excess > min_excess).then(|| Track {
            hop,
            first_frame,
            points,
            end_slopes,
            level: (log_level / sum).exp(),
            energy,
        })
    }
}
