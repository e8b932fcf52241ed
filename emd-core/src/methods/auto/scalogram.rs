//! The power of a signal by time and frequency, or the sum of that over several channels.
//!
//! Each octave is taken from its own level of the pyramid, about once a period. So all octaves
//! together take a time and a memory that are linear in the length.

use std::ops::Range;

use fearless_simd::Level;
use rayon::prelude::*;

use super::pyramid::{MARGIN, Pyramid, points_on};
use super::wavelets::{BANKS, Powers, VOICES, Wavelets};
use crate::error::Result;
use crate::measure::{add_scaled, median};
use crate::settings::Emd;

/// The points of an octave's level from one cell to the next: a period of its fastest voice.
const HOP: usize = 4;
/// The cells to either side in the brief mean and in the long one.
const BRIEF_REACH: usize = 2;
const LONG_REACH: usize = 10;
/// The long mean changes slowly, and is kept at every so many cells.
const LONG_HOP: usize = 4;
/// The spectrum takes a cell per deviation of its wavelets, or more if a level would have fewer than 16.
const SPECTRUM_HOP: usize = 16;
/// The spectrum is the mean over this many stretches of the record, each with as many known points.
const STRETCHES: usize = 8;
/// None counts for more than this many times the median one. Steady noise seldom varies by more.
const MAX_LOUDNESS: f64 = 2.0;
/// Power below this share of the greatest is rounding, or what the wavelets and the filters let through.
const FLOOR_SHARE: f64 = 1e-9;
/// The cells that are made at a time.
const BLOCK: usize = 2048;

/// Over how long a time power is averaged.
#[derive(Clone, Copy)]
pub(super) enum Mean {
    /// About three periods.
    Brief,
    /// About fifteen.
    Long,
}

/// The power of an octave's voices, at even times from 0 on.
#[derive(Clone, Default)]
struct Cells {
    per_point: f64,
    powers: Vec<Powers>,
}

impl Cells {
    /// The cells before and after a time, and its share of the way between them.
    #[inline(always)]
    fn around(&self, time: f64) -> (&Powers, &Powers, f32) {
        let (place, last) = (time * self.per_point, self.powers.len() - 1);
        let cell = (place as i64).clamp(0, last as i64);
        let share = ((place - cell as f64) as f32).clamp(0.0, 1.0);
        (&self.powers[cell as usize], &self.powers[last.min(cell as usize + 1)], share)
    }
}

#[derive(Clone)]
struct Octave {
    /// For both kinds of [`Mean`].
    means: [Cells; 2],
    /// The mean power in each stretch of the record, by the sharper wavelets, and the median of those.
    spectra: [[f64; STRETCHES]; VOICES],
    usual: [f64; VOICES],
}

#[derive(Clone)]
pub(super) struct Scalogram {
    octaves: Vec<Octave>,
    points: usize,
    gaps: Gaps,
    floor: f64,
}

/// The runs of points that are only predicted, each with the number of such points before it.
#[derive(Clone, Default)]
struct Gaps(Vec<(Range<usize>, usize)>);

impl Gaps {
    fn new(gaps: &[Range<usize>]) -> Self {
        Self(gaps.iter().scan(0, |sum, gap| Some((gap.clone(), std::mem::replace(sum, *sum + gap.len())))).collect())
    }

    /// The share of the points within `reach` of a time that lie in no gap.
    fn known_share(&self, time: f64, reach: f64) -> f64 {
        let missing_before = |time: f64| match self.0[..self.0.partition_point(|(gap, _)| (gap.start as f64) < time)] {
            [.., (ref gap, earlier)] => earlier as f64 + time.min(gap.end as f64) - gap.start as f64,
            [] => 0.0,
        };
        1.0 - (missing_before(time + reach) - missing_before(time - reach)) / (2.0 * reach)
    }
}

/// The level of the pyramid that an octave is taken from. The first two share one.
fn level_of(octave: usize) -> usize {
    octave.max(1) - 1
}

impl Scalogram {
    /// The sum over signals on one grid, each times its scale. No channel knows the points in `gaps`.
    pub(super) fn new(emd: &Emd, points: usize, gaps: &[Range<usize>], channels: &[(&Pyramid, f64)]) -> Result<Self> {
        let count = (0..).take_while(|&octave| points_on(level_of(octave), points) >= HOP).count();
        let octaves = (0..count).into_par_iter().with_min_len(if points < HOP * BLOCK { count.max(1) } else { 1 });
        let octaves: Vec<_> =
            octaves.map(|octave| Octave::new(emd, octave, points, channels)).collect::<Result<_>>()?;
        let all = octaves.iter().flat_map(|octave| octave.means[Mean::Long as usize].powers.as_flattened());
        let floor =
            FLOOR_SHARE * f64::from(all.fold(0.0, |most, &power| power.max(most))) + f64::from(f32::MIN_POSITIVE);
        Ok(Self { octaves, points, gaps: Gaps::new(gaps), floor })
    }

    /// The time of the last point.
    pub(super) fn duration(&self) -> f64 {
        (self.points - 1) as f64
    }

    /// That less the gaps.
    pub(super) fn known_duration(&self) -> f64 {
        self.duration() * self.gaps.known_share(self.duration() / 2.0, self.duration() / 2.0)
    }

    /// The share of a voice's wavelet at a time that rests on samples, and not on prediction.
    pub(super) fn known_share(&self, voice: isize, time: f64) -> f64 {
        if self.gaps.0.is_empty() { 1.0 } else { self.gaps.known_share(time, BRIEF_REACH as f64 * self.hop(voice)) }
    }

    pub(super) fn voices(&self) -> isize {
        (self.octaves.len() * VOICES) as isize
    }

    /// The time from cell to cell in a voice.
    pub(super) fn hop(&self, voice: isize) -> f64 {
        (HOP << level_of(voice.max(0) as usize / VOICES)) as f64
    }

    /// The power of the voices from `first` on, at any time. Beyond the fastest and the slowest voice it is theirs.
    #[inline]
    pub(super) fn powers<const N: usize>(&self, mean: Mean, first: isize, time: f64) -> [f32; N] {
        // Whole octaves are interpolated, which vectorises. The widest look around a ridge touches this many.
        let mut octaves = [[0.0; VOICES]; 6];
        let (start, skipped) = (first.div_euclid(VOICES as isize), first.rem_euclid(VOICES as isize) as usize);
        for (number, powers) in (start..).zip(&mut octaves[..(skipped + N).div_ceil(VOICES)]) {
            let Some(octave) = self.octaves.get(number as usize) else {
                *powers = [self.power(mean, number * VOICES as isize, time) as f32; VOICES];
                continue;
            };
            let (from, to, share) = octave.means[mean as usize].around(time);
            for voice in 0..VOICES {
                powers[voice] = self.floor as f32 + from[voice] + (to[voice] - from[voice]) * share;
            }
        }
        *octaves.as_flattened()[skipped..].first_chunk().expect("the octaves hold the voices")
    }

    /// The same for one voice.
    #[inline(always)]
    pub(super) fn power(&self, mean: Mean, voice: isize, time: f64) -> f64 {
        let voice = voice.clamp(0, self.voices() - 1) as usize;
        let (from, to, share) = self.octaves[voice / VOICES].means[mean as usize].around(time);
        f64::from(self.floor as f32 + from[voice % VOICES] + (to[voice % VOICES] - from[voice % VOICES]) * share)
    }

    /// The mean power of the voices from `first` on over the whole record, with twice the resolution in frequency.
    ///
    /// A stretch that is much louder in them than the median one is turned down. An artefact then hides no peak.
    pub(super) fn spectrum<const N: usize>(&self, first: isize) -> [f64; N] {
        let spectra: [_; N] = std::array::from_fn(|at| {
            let voice = (first + at as isize).clamp(0, self.voices() - 1) as usize;
            self.octaves[voice / VOICES].spectra[voice % VOICES].map(|power| self.floor + power)
        });
        let loudness: [f64; STRETCHES] =
            std::array::from_fn(|stretch| spectra.iter().map(|powers| powers[stretch]).sum());
        let usual = MAX_LOUDNESS * median(&mut loudness.clone()).unwrap_or(0.0);
        spectra.map(|powers| {
            powers.iter().zip(loudness).map(|(power, own)| power * (usual / own).min(1.0)).sum::<f64>()
                / STRETCHES as f64
        })
    }

    /// The power that noise of the usual strength of a voice has in a cell. Its wavelets are twice as wide as the spectrum's.
    pub(super) fn usual_power(&self, voice: isize) -> f64 {
        let voice = voice.clamp(0, self.voices() - 1) as usize;
        self.floor + 2.0 * self.octaves[voice / VOICES].usual[voice % VOICES]
    }

    /// The brief mean of an octave's cells, with the time of each.
    pub(super) fn cells(&self, octave: usize) -> impl Iterator<Item = (f64, &Powers)> {
        let hop = self.hop((octave * VOICES) as isize);
        (0_i64..).map(move |cell| cell as f64 * hop).zip(&self.octaves[octave].means[Mean::Brief as usize].powers)
    }
}

impl Octave {
    fn new(emd: &Emd, octave: usize, points: usize, channels: &[(&Pyramid, f64)]) -> Result<Self> {
        let (level, bank) = (level_of(octave), &BANKS[octave.min(1)]);
        let (points, stride) = (points_on(level, points), (1_u64 << level) as f64);
        let (mut brief, mut spectra) = (vec![[0.0; VOICES]; (points - 1) / HOP + 2], [[0.0; STRETCHES]; VOICES]);
        for &(pyramid, scale) in channels {
            let source = Source { simd: pyramid.simd(), values: &pyramid.levels()[level], scale };
            let count = brief.len();
            brief.par_chunks_mut(BLOCK).enumerate().try_for_each(|(number, block)| {
                let start = number * BLOCK;
                let wanted = start.saturating_sub(BRIEF_REACH)..count.min(start + BLOCK + BRIEF_REACH);
                let cells = source.transform(&bank.short, wanted.clone(), HOP);
                for (at, sums) in (start - wanted.start..).zip(block) {
                    let mean = triangle_mean(&cells, at, BRIEF_REACH);
                    for voice in 0..VOICES {
                        sums[voice] += mean[voice];
                    }
                }
                emd.advance(0)
            })?;
            let own = source.spectra(&bank.long, points, stride, &Gaps::new(pyramid.gaps()));
            add_scaled(spectra.as_flattened_mut(), 1.0, own.as_flattened());
        }
        let long = (0..brief.len()).step_by(LONG_HOP).map(|at| triangle_mean(&brief, at, LONG_REACH)).collect();
        let usual = spectra.map(|mut powers| median(&mut powers).unwrap_or(0.0));
        let cells = |powers, hop: usize| Cells { per_point: 1.0 / (hop as f64 * stride), powers };
        Ok(Self { means: [cells(brief, HOP), cells(long, HOP * LONG_HOP)], spectra, usual })
    }
}

/// One level of one channel's pyramid.
struct Source<'a> {
    simd: Level,
    values: &'a [f64],
    scale: f64,
}

impl Source<'_> {
    /// The power in some of the cells that are `hop` points apart.
    fn transform(&self, wavelets: &Wavelets, cells: Range<usize>, hop: usize) -> Vec<Powers> {
        let near = &self.values[cells.start * hop..self.values.len().min(cells.end * hop + 2 * MARGIN)];
        let samples: Vec<f32> = near.iter().map(|value| (value * self.scale) as f32).collect();
        let mut powers = vec![[0.0; VOICES]; cells.len()];
        wavelets.transform(self.simd, &samples, MARGIN, hop, &mut powers);
        powers
    }

    /// The mean power in each stretch, over the cells that rest on samples.
    fn spectra(&self, wavelets: &Wavelets, points: usize, stride: f64, gaps: &Gaps) -> [[f64; STRETCHES]; VOICES] {
        let hop = SPECTRUM_HOP.min(points.div_ceil(SPECTRUM_HOP));
        let count = (points - 1) / hop + 1;
        let known = |cell: usize| gaps.known_share((cell * hop) as f64 * stride, SPECTRUM_HOP as f64 * stride).powi(2);
        let total = (0..count).map(known).sum::<f64>() + f64::MIN_POSITIVE;
        let (mut sums, mut weights, mut done) = ([[0.0; STRETCHES]; VOICES], [0.0; STRETCHES], 0.0);
        for start in (0..count).step_by(BLOCK) {
            for (cell, powers) in (start..).zip(self.transform(wavelets, start..count.min(start + BLOCK), hop)) {
                let (weight, stretch) = (known(cell), ((done / total * STRETCHES as f64) as usize).min(STRETCHES - 1));
                sums.iter_mut().zip(powers).for_each(|(sums, power)| sums[stretch] += weight * f64::from(power));
                (weights[stretch], done) = (weights[stretch] + weight, done + weight);
            }
        }
        // On a level of very few points, a stretch without a cell is like the one before it.
        let filled = |stretch: usize| (0..=stretch).rfind(|&stretch| weights[stretch] > 0.0);
        sums.map(|sums| std::array::from_fn(|stretch| filled(stretch).map_or(0.0, |at| sums[at] / weights[at])))
    }
}

/// The mean under a triangle that reaches this many cells to either side.
#[inline]
fn triangle_mean(cells: &[Powers], middle: usize, reach: usize) -> Powers {
    let (mut sums, mut total, first) = ([0.0; VOICES], 0.0, middle.saturating_sub(reach));
    for (at, cell) in (first..).zip(&cells[first..cells.len().min(middle + reach + 1)]) {
        let weight = (reach + 1 - at.abs_diff(middle)) as i32 as f32;
        for voice in 0..VOICES {
            sums[voice] += weight * cell[voice];
        }
        total += weight;
    }
    let share = 1.0 / total;
    for sum in &mut sums {
        *sum *= share;
    }
    sums
}
