//! How far above and below a ridge its two masks run, for one stretch of time.
//!
//! Close masks keep noise and neighbours out, but shave the oscillation. Each is put where the sum of
//! both errors is least, as estimated from the scalogram along the ridge.

use std::ops::Range;

use super::ridges::Ridge;
use super::scalogram::{Mean, Scalogram};
use super::strong_mask::StrongMask;
use super::wavelets::{VOICES, frequency, skirt};

/// The voices to either side of a ridge that are looked at. The widest band ends there.
const SPAN: isize = 30;
/// The number of times at which they are sampled in a stretch, at most. A mean power is then known to a sixth.
const PROBES: usize = 48;
/// The voices that noise of one density must span to have the power that one voice shows of it.
const NOISE_BANDWIDTH: f64 = 4.4;
/// The distances in voices at which the level of the noise is sought. Nearer ones hold the ridge's own skirts.
const NOISE_VOICES: Range<isize> = 4..19;
/// The mean power of white noise over the lowest of its medians in those voices.
const MEAN_OVER_LOWEST_MEDIAN: f64 = 1.6;
/// Power is the ridge's own as far as its mean is over this many medians. Noise that waxes and wanes has up to that.
const MIN_OWN_RATIO: f64 = 3.0;
/// Beyond this many voices its own power only falls. What rises again there is something else.
const SIDEBAND_VOICES: isize = 6;
/// A voice is only so exact, and no real oscillation is a pure tone. So this share of its power is put a voice to either side.
const WANDERING_SHARE: f64 = 0.25;
/// Losing part of an oscillation counts this many times as much as gaining noise, since it is to be whole.
const LOSS_WEIGHT: f64 = 3.0;
/// The frequencies of the two masks over the ridge's. At the near ends they would shave a tone by 3%.
pub(super) const UPPER_RATIOS: Range<f64> = 1.5..8.0;
pub(super) const LOWER_RATIOS: Range<f64> = 0.4..1.25;
/// The ratio between the masks that are tried, half a voice.
const RATIO_STEP: f64 = 1.03;

/// Power at a frequency, which is given over that of a ridge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) ratio: f64,
    pub(super) power: f64,
}

impl Line {
    fn at(distance: f64, power: f64) -> Self {
        Self { ratio: frequency(distance) / frequency(0.0), power }
    }
}

/// What lies around a ridge while it shows.
pub(super) struct Surroundings {
    /// The oscillation's own power, and all that its band should not take.
    own: Vec<Line>,
    foreign: Vec<Line>,
    /// Its power, and that of the background, in one voice.
    pub(super) power: f64,
    pub(super) noise: f64,
}

/// A time and the ridge's voice then.
#[derive(Clone, Copy)]
struct Probe {
    time: f64,
    voice: f64,
}

type Column = [f32; 2 * SPAN as usize + 1];

/// Up to `PROBES` times from all over a stretch, or else from its crests, that rest on samples.
fn probes(scalogram: &Scalogram, ridge: &Ridge, stretch: &Range<f64>, throughout: bool) -> Vec<Probe> {
    let mut all: Vec<Probe> = if throughout {
        // More are tried where gaps will take some away.
        let (length, known) = (stretch.end - stretch.start, scalogram.known_duration() / scalogram.duration());
        let count = ((8.0 + length * frequency(ridge.voice) / 2.0).min(PROBES as f64 / known.max(0.1))) as usize;
        let times = (0..count).map(|k| stretch.start + (k as f64 + 0.5) / count as f64 * length);
        times.map(|time| Probe { time, voice: ridge.at(time).voice }).collect()
    } else {
        let [first, end] =
            [stretch.start, stretch.end].map(|time| ridge.crests.partition_point(|crest| crest.time < time));
        let crests = ridge.crests[first..end].iter().step_by((end - first).div_ceil(PROBES).max(1));
        crests.map(|crest| Probe { time: crest.time, voice: crest.voice }).collect()
    };
    let is_known = |probe: &Probe| scalogram.known_share(probe.voice as isize, probe.time) > 0.5;
    if all.iter().any(is_known) {
        all.retain(is_known);
    }
    all
}

/// The ridges that are still in the signal as lines, and whether the faster and the slower side have any ridge at all.
fn neighbours(scalogram: &Scalogram, ridge: &Ridge, all: &[Ridge], showing: &[Probe]) -> (Vec<Line>, [bool; 2]) {
    let (mut lines, mut crowded) = (Vec::new(), [false; 2]);
    for other in all.iter().filter(|&other| !std::ptr::eq(other, ridge)) {
        for probe in showing {
            let theirs = other.at(probe.time);
            let distance = theirs.voice - probe.voice;
            if (theirs.shows() || other.steady) && distance.abs() < SPAN as f64 {
                crowded[usize::from(distance > 0.0)] |= distance.abs() <= NOISE_VOICES.end as f64;
                let power = scalogram.power(Mean::Brief, (theirs.voice + 0.5) as isize, probe.time);
                let power = if theirs.shows() { power } else { power.min(other.power) };
                // A faster ridge has been taken out when this one's turn comes.
                lines.extend((other.voice > ridge.voice).then_some(((4.0 * distance).round() / 4.0, power)));
            }
        }
    }
    // Lines within a quarter of a voice are summed, which spares the search most of its work.
    lines.sort_by(|a, b| a.0.total_cmp(&b.0));
    let sum = |lines: &[(f64, f64)]| {
        Line::at(lines[0].0, lines.iter().map(|line| line.1).sum::<f64>() / showing.len() as f64)
    };
    (lines.chunk_by(|a, b| a.0 == b.0).map(sum).collect(), crowded)
}

impl Surroundings {
    /// Those of one of `all` ridges in a stretch of time, if it shows there.
    pub(super) fn new(scalogram: &Scalogram, ridge: &Ridge, all: &[Ridge], stretch: &Range<f64>) -> Option<Self> {
        let (showing, always) =
            (probes(scalogram, ridge, stretch, ridge.steady), probes(scalogram, ridge, stretch, true));
        let columns = |probes: &[Probe]| -> Vec<Column> {
            probes
                .iter()
                .map(|probe| scalogram.powers(Mean::Brief, (probe.voice + 0.5) as isize - SPAN, probe.time))
                .collect()
        };
        let (showing_columns, always_columns) = (columns(showing.first().and(Some(&showing))?), columns(&always));
        let voices = 0..2 * SPAN as usize + 1;
        let sum = |at: usize| showing_columns.iter().map(|column| f64::from(column[at])).sum::<f64>();
        let means: Vec<f64> = voices.clone().map(|at| sum(at) / showing.len() as f64).collect();
        // Powers are positive, so their bits are in their order, and those are compared sooner.
        let mut bits = Vec::new();
        let mut median = |at: usize| {
            bits.clear();
            bits.extend(always_columns.iter().map(|column| column[at].to_bits()));
            f64::from(f32::from_bits(*bits.select_nth_unstable((always.len() - 1) / 2).1))
        };
        let medians: Vec<f64> = voices.map(&mut median).collect();
        let (mean, usual) = (
            |distance: isize| means[(SPAN + distance) as usize],
            |distance: isize| medians[(SPAN + distance) as usize],
        );

        let (power, (mut foreign, crowded)) = (mean(0), neighbours(scalogram, ridge, all, &showing));
        let mut own =
            vec![Line::at(0.0, power), Line::at(-1.0, WANDERING_SHARE * power), Line::at(1.0, WANDERING_SHARE * power)];
        // White noise shows more in faster voices.
        let white = |distance: isize| (-distance as f64 / VOICES as f64).exp2();
        let floors = [-1, 1].map(|sign| {
            MEAN_OVER_LOWEST_MEDIAN
                * NOISE_VOICES.map(|k| usual(sign * k) / white(sign * k)).fold(f64::INFINITY, f64::min)
        });
        let noise = floors[0].min(floors[1]);
        for (side, sign) in [-1, 1].into_iter().enumerate() {
            // A neighbour's skirts hide the background on its side.
            let (background, mut most) = (if crowded[side] { noise } else { floors[side] }, f64::INFINITY);
            for distance in (1..=SPAN).map(|k| sign * k).filter(|&distance| ridge.voice + distance as f64 >= 0.0) {
                foreign.push(Line::at(distance as f64, background * white(distance) / NOISE_BANDWIDTH));
                // What shows only along with the ridge, beyond the skirts of a tone, is its own: the sides of a burst.
                if distance.abs() >= NOISE_VOICES.start {
                    let excess = mean(distance) - MIN_OWN_RATIO * usual(distance) - power * skirt(distance as f64);
                    most = if distance.abs() > SIDEBAND_VOICES { most.min(excess) } else { excess };
                    own.extend((most > 0.0).then(|| Line::at(distance as f64, most / NOISE_BANDWIDTH)));
                }
            }
        }
        Some(Self { own, foreign, power, noise })
    }

    /// Those of a peak in a spectrum, given its power by the distance in voices. The peak is what stands
    /// above the line between its valleys, which are sought within `extent`.
    pub(super) fn of_peak(power: impl Fn(isize) -> f64, extent: Range<isize>) -> Self {
        let lowest = |distances: Range<isize>| distances.min_by(|&a, &b| power(a).total_cmp(&power(b))).unwrap_or(0);
        let (faster, slower) =
            (lowest(extent.start.max(1 - NOISE_VOICES.end)..0), lowest(1..extent.end.min(NOISE_VOICES.end)));
        let background = |distance: isize| {
            let share = (distance - faster) as f64 / (slower - faster) as f64;
            let line = power(faster) * (power(slower) / power(faster)).powf(share);
            if (faster..slower).contains(&distance) { line.min(power(distance)) } else { power(distance) }
        };
        let own = (faster..slower).map(|distance| Line::at(distance as f64, power(distance) - background(distance)));
        let foreign = (-SPAN..=SPAN).map(|distance| Line::at(distance as f64, background(distance)));
        Self { own: own.collect(), foreign: foreign.collect(), power: power(0), noise: background(0) }
    }

    /// Adds overtones to what is the ridge's own. Their power is given over its power.
    pub(super) fn with_overtones(mut self, overtones: &[Line]) -> Self {
        self.own.extend(overtones.iter().map(|line| Line { power: line.power * self.power, ..*line }));
        self
    }

    /// The best of some ratios, given the share that a mask keeps of a frequency over its own.
    fn best(&self, ratios: Range<f64>, kept: impl Fn(f64) -> f64) -> f64 {
        let error = |ratio: f64| {
            let inverse = 1.0 / ratio;
            let lost =
                self.own.iter().map(|line| LOSS_WEIGHT * line.power * (1.0 - kept(line.ratio * inverse)).powi(2));
            lost.chain(self.foreign.iter().map(|line| line.power * kept(line.ratio * inverse).powi(2))).sum::<f64>()
        };
        let tried = std::iter::successors(Some(ratios.start), |ratio| Some(ratio * RATIO_STEP))
            .take_while(|ratio| ratios.contains(ratio));
        tried.map(|ratio| (ratio, error(ratio))).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(ratios.start, |best| best.0)
    }

    /// The frequency of the upper mask over the ridge's.
    pub(super) fn upper(&self, filter: &StrongMask) -> f64 {
        self.best(UPPER_RATIOS, |ratio| 1.0 - filter.taken(ratio))
    }

    /// The same for the lower mask.
    pub(super) fn lower(&self, filter: &StrongMask) -> f64 {
        self.best(LOWER_RATIOS, |ratio| filter.taken(ratio))
    }
}
