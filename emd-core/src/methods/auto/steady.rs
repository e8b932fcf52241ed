//! A plan of steady masks, from the mean spectrum of signals that share no time axis.

use std::collections::BTreeMap;

use super::band::MAX_MASK;
use super::channel::Channel;
use super::contrast::valley;
use super::grid::Grid;
use super::plan::{FIRST_MASK, MIN_SLICE_RATIO};
use super::ridges::MIN_SEPARATION;
use super::scalogram::Scalogram;
use super::strong_mask::StrongMask;
use super::surroundings::{LOWER_RATIOS, Surroundings, UPPER_RATIOS};
use super::tracks::{FASTEST_VOICE, Thresholds, summit};
use super::wavelets::{VOICES, frequency};
use crate::error::Result;
use crate::settings::Emd;
use crate::signal::Series;

/// A signal counts for the voices of which it has this many cycles. Its parabola takes part of slower ones.
const MIN_POOLED_CYCLES: f64 = 4.0;
/// The slowest mask has at least this many cycles in the longest signal. Slower ones would mostly take nothing.
const MIN_MASK_CYCLES: f64 = 3.0;

/// The sums over the signals for one voice.
#[derive(Clone, Copy, Debug, Default)]
struct Pooled {
    energy: f64,
    duration: f64,
}

/// Pools the spectra of signals, whatever their scales, lengths and rates.
#[derive(Debug, Default)]
pub(in crate::methods) struct SteadyPlanner {
    /// The step of the first signal's grid. Voices and durations are counted by it.
    step: Option<f64>,
    voices: BTreeMap<isize, Pooled>,
    /// The highest Nyquist frequency and the longest duration, in the caller's unit.
    nyquist: f64,
    longest: f64,
}

/// A peak of the pooled spectrum, and its masks. Frequencies are in the caller's unit.
struct Peak {
    frequency: f64,
    upper: f64,
    lower: f64,
}

impl SteadyPlanner {
    pub(in crate::methods) fn add(&mut self, emd: &Emd, series: &Series) -> Result<()> {
        let (rules, grid) = (emd.rules()?, Grid::of(series));
        if let Some(channel) = Channel::new(rules, series, &grid, &[]) {
            let weighted = [(&channel.pyramid, 1.0 / channel.size)];
            self.pool(&Scalogram::new(emd, grid.points(), grid.gaps(), &weighted)?, &grid);
        }
        self.nyquist = self.nyquist.max(grid.nyquist() / grid.step()).min(f64::MAX);
        self.longest = self.longest.max(grid.points() as f64 * grid.step());
        Ok(())
    }

    fn pool(&mut self, scalogram: &Scalogram, grid: &Grid) {
        let octaves = grid.step().log2() - self.step.get_or_insert(grid.step()).log2();
        let (stretch, shift, duration) = (octaves.exp2(), VOICES as f64 * octaves, scalogram.known_duration());
        let voices = (shift.ceil() as i32 as isize..).map(|pooled| (pooled, pooled as f64 - shift));
        for (pooled, voice) in
            voices.take_while(|&(_, voice)| voice >= 0.0 && duration * frequency(voice) >= MIN_POOLED_CYCLES)
        {
            if frequency(voice) <= grid.nyquist() {
                let ([faster, slower], sums) =
                    (scalogram.spectrum(voice as isize), self.voices.entry(pooled).or_default());
                sums.energy += stretch * duration * (faster + (slower - faster) * voice.fract());
                sums.duration += stretch * duration;
            }
        }
    }

    /// The peaks that stand out, the fastest first. Those with less than `least_share` of the strongest amplitude do not.
    fn peaks(&self, filter: &StrongMask, least_share: f64) -> Vec<Peak> {
        let (Some(step), Some((&fastest, _))) = (self.step, self.voices.first_key_value()) else { return Vec::new() };
        // A voice that no signal has is like the next faster one.
        let power = |voice: isize| {
            self.voices.range(..=voice.max(fastest)).next_back().map_or(0.0, |(_, sums)| sums.energy / sums.duration)
        };
        let stands_out = |&(&voice, sums): &(&isize, &Pooled)| {
            let least = Thresholds::FITTED.least_contrast(sums.duration * frequency(voice as f64));
            let is_top = power(voice) > power(voice - 1).max(power(voice + 1));
            is_top && power(voice) > least * valley(|distance| power(voice + distance))
        };
        let mut tops: Vec<isize> =
            self.voices.range(fastest + FASTEST_VOICE..).filter(stands_out).map(|top| *top.0).collect();
        tops.sort_by(|&a, &b| power(b).total_cmp(&power(a)));
        let mut kept: Vec<isize> = Vec::new();
        for &top in &tops {
            let is_apart = kept.iter().all(|other| other.abs_diff(top) as f64 > MIN_SEPARATION);
            kept.extend((is_apart && power(top) > least_share.powi(2) * power(tops[0])).then_some(top));
        }
        kept.sort_unstable();
        let peak = |(number, &voice): (usize, &isize)| {
            let to = |other: Option<&isize>| other.map(|other| other - voice);
            let extent =
                to(kept[..number].last()).unwrap_or(isize::MIN)..to(kept.get(number + 1)).unwrap_or(isize::MAX);
            let around = Surroundings::of_peak(|distance| power(voice + distance), extent);
            let [upper, lower] =
                [around.upper(filter), around.lower(filter)].map(|ratio| ratio * frequency(voice as f64) / step);
            Peak {
                frequency: frequency(voice as f64 + summit([-1, 0, 1].map(|k| power(voice + k)))) / step,
                upper,
                lower,
            }
        };
        kept.iter().enumerate().map(peak).collect()
    }

    /// The settings with the plan: a mask above and below each peak, and masks an octave apart between them.
    pub(in crate::methods) fn finish(self, emd: Emd) -> Result<Emd> {
        let peaks = self.peaks(StrongMask::of(&emd.rules()?), emd.settings.min_amplitude());
        let (mut masks, mut octave) = (Vec::new(), FIRST_MASK * self.nyquist);
        for (number, peak) in peaks.iter().enumerate() {
            while octave >= MIN_SLICE_RATIO * peak.upper {
                masks.push(octave);
                octave /= 2.0;
            }
            match masks.last_mut() {
                // Two peaks with only a sliver between them share a mask.
                Some(last) if *last < MIN_SLICE_RATIO * peak.upper => {
                    let shared = (last.sqrt() * peak.upper.sqrt()).max(UPPER_RATIOS.start * peak.frequency);
                    *last = shared.min(LOWER_RATIOS.end * peaks[number - 1].frequency);
                }
                None if peak.upper >= 2.0 * self.nyquist * MAX_MASK => {}
                _ => masks.push(peak.upper),
            }
            masks.push(peak.lower);
            octave = peak.lower / 2.0;
        }
        while masks.is_empty() || octave * self.longest >= MIN_MASK_CYCLES {
            masks.push(octave);
            octave /= 2.0;
        }
        Ok(emd.auto_masks(masks).auto_ridges(peaks.iter().map(|peak| peak.frequency).collect::<Vec<_>>()))
    }
}
