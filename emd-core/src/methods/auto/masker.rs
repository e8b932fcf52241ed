//! Sifting under a mask whose frequency changes with time.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::dispatch;

use super::band::Band;
use super::{gaps, half_band, scalogram};
use crate::continuation::Predictor;
use crate::error::Result;
use crate::kernel::{Clock, ROUNDER, Side};
use crate::measure::add_scaled;
use crate::memory::zeros;
use crate::methods::Job;
use crate::options::{Ends, Stop};
use crate::settings::Emd;
use crate::sifting::{Outcome, Sifter};
use crate::threads::in_order;

/// The evenly spread phases of each mask. Their mean cancels the mask, and what it beats with the signal.
const PHASES: usize = 4;
/// Parabolas place the extrema of a faster mask so poorly that an oscillation under it is distorted by
/// some hundredths. So a ridge is sifted at a multiple of the sampling rate.
const FASTEST: f64 = 0.2;
/// The periods of a mask by which the signal is continued under it.
const PERIODS: f64 = 6.0;

/// A frequency, in cycles a sample, by time.
type Tuning<'a> = &'a dyn Fn(f64) -> f64;

/// Two rounds of half the sifts cut more cleanly than one of all, as the mean over the phases is
/// taken between them. They cost a little more.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rounds {
    One,
    Two,
}

pub(super) struct Masker<'a> {
    job: &'a Job<'a>,
    /// The settings for one round, and for each of two.
    rounds: [Emd; 2],
    predictor: Predictor,
    /// The cycles of the mask up to each sample.
    cycles: Vec<f64>,
    /// Each thread's masked signal and its IMF.
    rows: Vec<[Vec<f64>; 2]>,
}

/// About cos(2π `cycles`). Any smooth wave would do, and this one has the same bits everywhere.
#[inline(always)]
fn wave(cycles: f64) -> f64 {
    let x = TAU * (0.25 - (cycles - ((cycles + ROUNDER) - ROUNDER)).abs());
    let factors = [-1.0 / 156.0, -1.0 / 110.0, -1.0 / 72.0, -1.0 / 42.0, -1.0 / 20.0, -1.0 / 6.0];
    x * factors.into_iter().fold(1.0, |sum, factor| 1.0 + sum * (factor * (x * x)))
}

impl<'a> Masker<'a> {
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        // An adaptive rule would judge the mask, and be content at once.
        let rounds = [10, 5].map(|sifts| job.emd.clone().stop(Stop::Fixed(sifts)).max_sifts(sifts));
        let rows = vec![Default::default(); job.threads.min(PHASES)];
        Self { job, rounds, predictor: Predictor::default(), cycles: Vec::new(), rows }
    }

    /// Predicts the residue into its gaps anew, as the next mask has a longer view.
    pub(super) fn fill_gaps(&mut self, residue: &mut [f64], gaps: &[Range<usize>], mask: f64) {
        gaps::fill(self.job.rules.level, &mut self.predictor, residue, gaps.iter().cloned(), 1.0 / mask);
    }

    /// What a signal holds between the two masks of a band. It holds nothing faster than `ceiling`.
    /// Also gives all that is below the upper mask, if there is one.
    pub(super) fn between(
        &mut self,
        signal: &[f64],
        band: &Band,
        ceiling: f64,
    ) -> Result<(Vec<f64>, Outcome, Option<Vec<f64>>)> {
        // The upper mask takes nothing where it is this fast.
        let ceiling = ceiling.min(0.5 / 0.6);
        let has_upper = band.upper * band.range.0 < ceiling;
        let fastest = (band.range.1 * if has_upper { band.upper } else { band.lower }).min(ceiling);
        let (level, mut slower, mut rate) = (self.job.rules.level, signal.to_vec(), 1);
        while fastest > FASTEST * rate as f64 && rate < 4 {
            let padded = scalogram::padded(level, &mut self.predictor, &slower, half_band::REACH);
            (slower, rate) = (half_band::doubled(level, &padded), 2 * rate);
        }
        let per_sample = 1.0 / rate as f64;
        let tuning =
            |ratio: f64| move |time: f64| (ratio * band.frequency_at(time * per_sample)).min(ceiling) * per_sample;
        // A mask samples the signal at its extrema, and would alias what is more than three times faster.
        let octaves = (ceiling.min(0.5) / (band.upper * band.range.0 * 3.0)).log2().ceil().max(0.0) as i32;
        for octave in (0..=octaves).rev().filter(|_| has_upper) {
            let mask = tuning(band.upper * 2_f64.powi(octave));
            let (faster, _) = self.faster(
                &slower,
                &|time| mask(time).min(0.35),
                if octave == 0 { Rounds::Two } else { Rounds::One },
            )?;
            add_scaled(&mut slower, -1.0, &faster);
        }
        let (own, outcome) = self.faster(&slower, &tuning(band.lower), Rounds::Two)?;
        let thinned = |row: Vec<f64>| if rate == 1 { row } else { row.iter().step_by(rate).copied().collect() };
        Ok((thinned(own), outcome, has_upper.then(|| thinned(slower))))
    }

    /// What a signal holds that is faster than about three quarters of a mask.
    pub(super) fn faster(&mut self, signal: &[f64], mask: Tuning, rounds: Rounds) -> Result<(Vec<f64>, Outcome)> {
        // The frequency is linear over steps that are short beside its period.
        let (mut cycles, mut frequency, mut slowest) = (0.0, mask(0.0), mask(0.0));
        self.cycles.clear();
        while self.cycles.len() < signal.len() {
            let count = ((1.0 / frequency) as usize).max(16).min(signal.len() - self.cycles.len());
            let next = mask((self.cycles.len() + count) as f64);
            let glide = 0.5 * (next - frequency) / count as f64;
            let after = |steps: usize| cycles + steps as f64 * (frequency + glide * steps as f64);
            self.cycles.extend((0..count).map(after));
            (cycles, frequency, slowest) = (after(count).fract(), next, slowest.min(next));
        }
        let ends = [mask(0.0), frequency];
        let (first, mut outcome) = self.round(signal, ends, slowest, rounds)?;
        if rounds == Rounds::One {
            return Ok((first, outcome));
        }
        let (second, later) = self.round(&first, ends, slowest, rounds)?;
        let sifts = outcome.sifts + later.sifts;
        outcome.merge(later);
        outcome.sifts = sifts;
        Ok((second, outcome))
    }

    /// The mean over the phases of the first IMF of the masked signal. `ends` are the mask's frequencies there.
    fn round(&mut self, signal: &[f64], ends: [f64; 2], slowest: f64, kind: Rounds) -> Result<(Vec<f64>, Outcome)> {
        let Self { job, rounds, predictor, cycles, rows } = self;
        let (rules, level) = (job.rules, job.rules.level);
        for (side, frequency) in [Side::Start, Side::End].into_iter().zip(ends).filter(|_| rules.ends == Ends::Predict)
        {
            let outlook = gaps::outlook(signal.len(), 1.2 / frequency, PERIODS / frequency);
            predictor.predict(level, signal, Clock::Even, side, outlook);
        }
        // The mask is steeper than the signal anywhere, so all extrema are its own.
        let steepest = dispatch!(level, _ => {
            signal.iter().zip(&signal[1..]).fold(0, |most: i64, (a, b)| most.max((b - a).abs().to_bits().cast_signed()))
        });
        let amplitude = 4.0 * f64::from_bits(steepest.cast_unsigned()) / (TAU * slowest);

        let worker = |rows| (Sifter::new(&rounds[kind as usize], rules), rows, Outcome::EMPTY);
        let mut workers: Vec<(Sifter, &mut [Vec<f64>; 2], Outcome)> = rows.iter_mut().map(worker).collect();
        let (mut mean, mut outcome) = (zeros(signal.len()), Outcome::EMPTY);
        let (continuations, cycles) = (&predictor.ends, &cycles[..]);
        let sift = |(sifter, [masked, imf], outcome): &mut (Sifter, &mut [Vec<f64>; 2], Outcome), phase: usize| {
            let shift = phase as f64 / PHASES as f64;
            masked.resize(signal.len(), 0.0);
            imf.resize(signal.len(), 0.0);
            dispatch!(level, _ => {
                for ((masked, value), cycles) in masked.iter_mut().zip(signal).zip(cycles) {
                    *masked = value + amplitude * wave(cycles + shift);
                }
            });
            let outward = [(cycles[0], -ends[0]), (cycles[cycles.len() - 1], ends[1])];
            for ((own, given), (cycles, pace)) in sifter.predictor.ends.iter_mut().zip(continuations).zip(outward) {
                own.clone_from(given);
                for (k, value) in (1..).zip(&mut own.values) {
                    *value += amplitude * wave(cycles + shift + f64::from(k) * given.step * pace);
                }
            }
            *outcome = sifter.peel_continued(Clock::Even, masked, imf)?;
            Ok(())
        };
        in_order(&mut workers, 0..PHASES, sift, |(_, [_, imf], own)| {
            add_scaled(&mut mean, 1.0 / PHASES as f64, imf);
            outcome.merge(*own);
        })?;
        Ok((mean, outcome))
    }
}
