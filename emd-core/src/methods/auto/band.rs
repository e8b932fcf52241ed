//! The two masks that follow a ridge, and the times at which they act.

use std::ops::Range;

use super::curve::{Curve, Knot};
use super::ridges::{Ridge, SHOWING_PERIODS};
use super::scalogram::{Mean, Scalogram};
use super::strong_mask::StrongMask;
use super::surroundings::{Line, Surroundings};
use super::wavelets::frequency;
use crate::measure::median;

/// The width of a band is chosen anew every so many cycles, from as many on either side. Fewer would not tell noise from sidebands.
const STRETCH_CYCLES: f64 = 32.0;
/// It is chosen at most this often, which bounds the work.
const MAX_STRETCHES: f64 = 16.0;
/// A mask of this frequency, in cycles per point, takes next to nothing that the points can hold.
pub(super) const MAX_MASK: f64 = 0.5 / 0.6;
/// A ridge this many times above the noise is plainly absent where it does not show.
const MIN_PLAIN_RATIO: f64 = 25.0;
/// It is absent where its voice has less than this many times the noise, which noise seldom exceeds, and whole from twice that.
const MIN_PRESENT_RATIO: f64 = 3.0;
/// A ridge that does not show gives way to another that shows within this many voices, where their bands overlap.
const YIELDING_VOICES: f64 = 9.0;
/// A ridge may go on unseen for this many times as long as it shows. So an artefact acts only near itself.
const MAX_UNSEEN_RATIO: f64 = 2.0;
/// The periods over which a band fades in or out. A quicker fade would spread what the band holds to other frequencies.
const FADE_PERIODS: f64 = 9.0;
/// An overtone below this share of the amplitude is the shape of a wave. A taller one is a cycle of its own.
const MAX_OVERTONE_SHARE: f64 = 0.2;
/// The multiples that may be overtones. The widest band ends at the last.
const OVERTONES: Range<f64> = 2.0..5.0;
/// An overtone keeps to its multiple within this share, a sixth of a voice.
const OVERTONE_TOLERANCE: f64 = 0.01;
/// Its share of the power varies by less than this ratio. The partials of a string fade each at its own pace.
const MAX_OVERTONE_SPREAD: f64 = 3.0;
/// It shows for this share of its fundamental's time, at least. A knock at the right pitch is no overtone.
const MIN_OVERTONE_DURATION: f64 = 0.3;
/// The number of times at which both are compared.
const OVERTONE_PROBES: usize = 64;
/// It stays with its fundamental if the best band for both loses less than this share of it.
const MAX_OVERTONE_LOSS: f64 = 0.3;
/// The share of a ridge's crests, at either extreme, that does not count for its range. An artefact may lead it astray.
const STRAY_SHARE: f64 = 0.05;

/// The masks for one ridge. Times are in points of the grid.
#[derive(Clone, Debug)]
pub(super) struct Band {
    /// The periods of the masks. There is no upper one where it would take nothing.
    pub(super) upper: Option<Curve>,
    pub(super) lower: Curve,
    /// How much of what lies between them is taken, from 0 to 1, unless that is always all.
    pub(super) presence: Option<Curve>,
    /// The mean frequency of the ridge, and the range that it keeps to.
    pub(super) frequency: f64,
    pub(super) range: Range<f64>,
    /// The usual frequencies of the masks over the ridge's.
    pub(super) upper_ratio: f64,
    pub(super) lower_ratio: f64,
    /// The share of the record in which it acts.
    pub(super) coverage: f64,
}

/// The stretches of the record for which a ridge's surroundings are looked at. Each reaches to the middles of its neighbours.
fn stretches(scalogram: &Scalogram, ridge: &Ridge) -> impl Iterator<Item = Range<f64>> {
    let duration = scalogram.duration();
    let count = (duration * frequency(ridge.voice) / STRETCH_CYCLES).clamp(2.0, MAX_STRETCHES).floor();
    let edge = move |number: usize| number as f64 / count * duration;
    (0..count as usize - 1).map(move |number| edge(number)..edge(number + 2).next_up())
}

fn middle_value(values: impl Iterator<Item = f64>) -> f64 {
    median(&mut values.collect::<Vec<_>>()).unwrap_or(0.0)
}

/// A weak ridge as a line of a strong one, if it keeps to a multiple of its frequency and to a share of its power.
fn as_overtone(scalogram: &Scalogram, fundamental: &Ridge, other: &Ridge) -> Option<Line> {
    if other.duration < MIN_OVERTONE_DURATION * fundamental.duration {
        return None;
    }
    let times: Vec<f64> = match fundamental.steady {
        true => {
            (0..OVERTONE_PROBES).map(|k| (k as f64 + 0.5) / OVERTONE_PROBES as f64 * scalogram.duration()).collect()
        }
        false => fundamental
            .crests
            .iter()
            .step_by(fundamental.crests.len().div_ceil(OVERTONE_PROBES))
            .map(|crest| crest.time)
            .collect(),
    };
    let voices = |time: f64| [other, fundamental].map(|ridge| ridge.at(time).voice);
    let ratio =
        middle_value(times.iter().map(|&time| voices(time)).map(|[own, theirs]| frequency(own) / frequency(theirs)));
    let share = |&time: &f64| {
        let [own, theirs] = voices(time).map(|voice| scalogram.power(Mean::Long, (voice + 0.5) as isize, time));
        own / theirs
    };
    let mut shares: Vec<f64> = times.iter().map(share).collect();
    shares.sort_by(f64::total_cmp);
    let [low, power, high] = [1, 3, 5].map(|sixths| shares[shares.len() * sixths / 6]);
    let is_shape = power < MAX_OVERTONE_SHARE.powi(2) && high < MAX_OVERTONE_SPREAD * low;
    let is_multiple = OVERTONES.contains(&ratio.round()) && (ratio / ratio.round() - 1.0).abs() < OVERTONE_TOLERANCE;
    (is_shape && is_multiple).then_some(Line { ratio: ratio.round(), power })
}

/// Widens each spell of presence by slow fades, which closes short pauses.
fn eased(mut knots: Vec<Knot>) -> Curve {
    let widen = |before: f64, knot: &mut Knot| {
        knot.value = knot.value.max(before - SHOWING_PERIODS / FADE_PERIODS);
        knot.value
    };
    knots.iter_mut().fold(0.0, widen);
    knots.iter_mut().rfold(0.0, widen);
    // A level run needs only its ends.
    let is_needed = |at: usize| {
        at == 0 || knots[at - 1..].first_chunk().is_none_or(|[a, b, c]| a.value != b.value || b.value != c.value)
    };
    Curve::new((0..knots.len()).filter(|&at| is_needed(at)).map(|at| knots[at]))
}

struct Planner<'a> {
    scalogram: &'a Scalogram,
    filter: &'a StrongMask,
    /// The fastest first.
    ridges: Vec<Ridge>,
}

impl Planner<'_> {
    /// The surroundings of a ridge in each stretch in which it shows, with the middle of that.
    fn surroundings(&self, ridge: &Ridge, overtones: &[Line]) -> Vec<(f64, Surroundings)> {
        let of = |stretch: Range<f64>| {
            let around = Surroundings::new(self.scalogram, ridge, &self.ridges, &stretch)?;
            Some((stretch.start.midpoint(stretch.end), around.with_overtones(overtones)))
        };
        stretches(self.scalogram, ridge).filter_map(of).collect()
    }

    /// Weak overtones join their fundamental, unless the wider band would add more noise than they are worth.
    /// Returns those of each ridge that is left.
    fn join_overtones(&mut self) -> Vec<Vec<Line>> {
        let mut joined: Vec<Vec<Line>> = Vec::new();
        while let Some(number) = self.ridges.len().checked_sub(joined.len() + 1) {
            let ridge = &self.ridges[number];
            let mut lines: Vec<_> =
                self.ridges[..number].iter().map(|other| as_overtone(self.scalogram, ridge, other)).collect();
            let all: Vec<Line> = lines.iter().flatten().copied().collect();
            if !all.is_empty() {
                let upper =
                    middle_value(self.surroundings(ridge, &all).iter().map(|(_, around)| around.upper(self.filter)));
                lines.iter_mut().for_each(|line| {
                    *line = line.filter(|line| self.filter.taken(line.ratio / upper) < MAX_OVERTONE_LOSS)
                });
            }
            let mut is_joined = lines.iter().map(Option::is_some);
            self.ridges.retain(|_| !is_joined.next().unwrap_or(false));
            joined.insert(0, lines.into_iter().flatten().collect());
        }
        joined
    }

    /// When a ridge acts. Away from its crests it is absent where another ridge holds its voice, and where
    /// that is as quiet as the background. A faint one may go on unseen, but not for ever.
    fn presence(&self, ridge: &Ridge, noise: &Curve, power: &Curve) -> Curve {
        let (scalogram, mut noise, mut power) = (self.scalogram, noise.cursor(0.0), power.cursor(0.0));
        let (mut knots, mut time) = (Vec::<Knot>::new(), 0.0);
        while knots.last().is_none_or(|last| last.time < scalogram.duration()) {
            let own = ridge.at(time);
            let takes_over = |other: &Ridge| {
                let theirs = other.at(time);
                theirs.shows() && (theirs.voice - own.voice).abs() < YIELDING_VOICES
            };
            let value = if own.shows() {
                1.0
            } else if !ridge.steady
                && (own.distance > MAX_UNSEEN_RATIO * ridge.duration || self.ridges.iter().any(takes_over))
            {
                0.0
            } else if power.at(time) > MIN_PLAIN_RATIO * noise.at(time) {
                let now = scalogram.power(Mean::Brief, (own.voice + 0.5) as isize, time);
                (now / (MIN_PRESENT_RATIO * noise.at(time)) - 1.0).clamp(0.0, 1.0)
            } else {
                1.0
            };
            knots.push(Knot { time, value });
            time += SHOWING_PERIODS / frequency(own.voice);
        }
        eased(knots)
    }

    fn band(&self, ridge: &Ridge, overtones: &[Line]) -> Option<Band> {
        let all = Some(self.surroundings(ridge, overtones)).filter(|all| !all.is_empty())?;
        let curve = |value: &dyn Fn(&Surroundings) -> f64| {
            Curve::new(all.iter().map(|(time, around)| Knot { time: *time, value: value(around) }))
        };
        let (upper, lower) = (curve(&|around| around.upper(self.filter)), curve(&|around| around.lower(self.filter)));
        let presence = self.presence(ridge, &curve(&|around| around.noise), &curve(&|around| around.power));
        let periods = |ratios: &Curve| {
            // A steady ridge has few crests, so the times at which its width changes count too.
            let changes = ratios.knots().iter().map(|knot| (knot.time, ridge.at(knot.time).voice));
            let mut voices: Vec<_> =
                ridge.crests.iter().map(|crest| (crest.time, crest.voice)).chain(changes).collect();
            voices.sort_by(|a, b| a.0.total_cmp(&b.0));
            voices.dedup_by_key(|&mut (time, _)| time);
            let mut ratio = ratios.cursor(0.0);
            let period = |(time, voice)| Knot { time, value: 1.0 / (ratio.at(time) * frequency(voice)).min(MAX_MASK) };
            Curve::new(voices.into_iter().map(period))
        };
        let mut voices: Vec<f64> = ridge.crests.iter().map(|crest| crest.voice).collect();
        let (stray, last) = ((STRAY_SHARE * voices.len() as f64) as usize, voices.len() - 1);
        let [least, most] =
            [last - stray, stray].map(|rank| frequency(*voices.select_nth_unstable_by(rank, f64::total_cmp).1));
        let area = |&[from, to]: &[Knot; 2]| (to.time - from.time) * from.value.midpoint(to.value);
        let span = presence.knots()[presence.knots().len() - 1].time;
        Some(Band {
            upper: Some(periods(&upper)).filter(|periods| periods.greatest() > 1.0 / MAX_MASK),
            lower: periods(&lower),
            frequency: frequency(ridge.voice),
            range: least..most,
            upper_ratio: middle_value(upper.knots().iter().map(|knot| knot.value)),
            lower_ratio: middle_value(lower.knots().iter().map(|knot| knot.value)),
            coverage: presence.knots().array_windows().map(area).sum::<f64>() / span,
            presence: Some(presence).filter(|presence| presence.least() < 1.0),
        })
    }
}

/// The band of each oscillation, the fastest first, as the `ridges` are.
pub(super) fn choose(scalogram: &Scalogram, filter: &StrongMask, ridges: Vec<Ridge>) -> Vec<Band> {
    let mut planner = Planner { scalogram, filter, ridges };
    let overtones = planner.join_overtones();
    planner.ridges.iter().zip(overtones).filter_map(|(ridge, overtones)| planner.band(ridge, &overtones)).collect()
}
