//! Multivariate EMD (Rehman and Mandic 2010), with noise channels (Rehman and Mandic 2011).
//!
//! The signal is projected on many directions. For each, every channel gets its envelopes through
//! its own values at the times of the projection's extrema. A sift subtracts the mean of them all.
//!
//! A few channels fit their envelopes one by one, in `channel`. Many share the `weights` of each
//! direction, and apply them a `block` at a time.

mod block;
mod channel;
mod projection;
#[cfg(test)]
mod tests;
mod weights;

use std::ops::Range;

use rayon::prelude::*;

use super::directions::directions;
use super::modes::Modes;
use super::trials::draw_noise;
use super::{Job, check_same_times};
use crate::continuation::{Outlook, Predictor};
use crate::decomposition::Decomposition;
use crate::error::{Result, check_enough};
use crate::kernel::{Clock, Rules, Side, Watch, Workspace};
use crate::measure::{add_scaled, deviation, level, peak, unit_scale};
use crate::options::{Ends, Envelope};
use crate::settings::Emd;
use crate::sifting::{Excess, Extended, sift_until_stop};
use block::{Block, LANES};
use channel::Channel;
use projection::{GROUP, Projection, project};
use weights::Weights;

/// From this many channels on, finding the weights costs less than it saves.
const MANY: usize = 12;

/// About how many rows of working memory this many channels need.
pub(super) fn working_rows(channels: usize) -> f64 {
    let shared = if channels >= MANY { 4 * channels.next_multiple_of(LANES) + 28 * GROUP } else { 0 };
    (8 * channels + 5 * GROUP + shared) as f64
}

pub(super) fn decompose(jobs: &[Job]) -> Result<Vec<Decomposition>> {
    let (emd, rules, channels) = (jobs[0].emd, jobs[0].rules, jobs.iter().map(|job| job.series).collect::<Vec<_>>());
    let (count, samples) = (channels.len() + emd.settings.noise_channels(), channels[0].len());
    check_enough("channels for multivariate EMD, counting noise channels", 2, count)?;
    check_same_times(jobs)?;
    let mut residues = Vec::with_capacity(count * samples);
    channels.iter().for_each(|series| residues.extend_from_slice(&series.values));
    residues.resize(count * samples, 0.0);
    let strength = emd.settings.noise() * channels.iter().map(|series| deviation(&series.values)).sum::<f64>()
        / channels.len() as f64;
    for (channel, row) in residues.chunks_mut(samples).enumerate().skip(channels.len()) {
        draw_noise(emd, channel, 0, row);
        row.iter_mut().for_each(|value| *value *= strength);
    }

    let blocks = if count >= MANY && rules.envelope == Envelope::Blend { count.div_ceil(LANES) } else { 0 };
    let mut sifter = JointSifter {
        emd,
        rules,
        directions: directions(count, emd.settings.directions.unwrap_or(64.max(2 * count))),
        floor: channels.iter().map(|series| series.floor()).fold(0.0, f64::max),
        projections: (0..GROUP).map(|_| Projection::default()).collect(),
        weights: (0..GROUP).map(|_| Default::default()).collect(),
        channels: (0..count).map(|_| Channel::default()).collect(),
        blocks: (0..blocks).map(|_| Block::default()).collect(),
    };
    let mut modes: Vec<_> = jobs.iter().map(Job::modes).collect();
    let (mut imfs, mut previous, mut extended) = (Vec::new(), Vec::new(), Extended::default());
    // As for one channel, the end comes when no channel that was given oscillates any more.
    while modes.iter().any(Modes::wants_more) {
        for (modes, residue) in modes.iter_mut().zip(residues.chunks_mut(samples)) {
            modes.set_offset_aside();
            residue.copy_from_slice(modes.residue());
        }
        continue_all(&rules, &residues, samples, channels[0].clock(), &mut extended, &mut imfs);
        let (own, width) = (extended.places(0..samples), extended.samples.len());
        let clock = extended.whole().clock;
        let outcome = sift_until_stop(emd, &mut imfs, width, own.clone(), &mut previous, |rows, excess| {
            sifter.sift(rows, clock, own.clone(), excess)
        })?;
        for channel in 0..count {
            imfs.copy_within(channel * width + own.start..channel * width + own.end, channel * samples);
        }
        if outcome.is_empty() {
            break;
        }
        add_scaled(&mut residues, -1.0, &imfs);
        if emd.settings.envelope() == Envelope::Pchip {
            residues
                .chunks_mut(samples)
                .zip(imfs.chunks(samples))
                .for_each(|(residue, imf)| _ = level(residue, imf, None));
        }
        for (modes, (left, found)) in modes.iter_mut().zip(residues.chunks(samples).zip(imfs.chunks(samples))) {
            modes.add(|residue, imf| {
                imf.copy_from_slice(found);
                residue.copy_from_slice(left);
                Ok(outcome)
            })?;
        }
    }
    modes
        .into_iter()
        .enumerate()
        .map(|(channel, modes)| modes.finish().map_err(|error| error.in_channel(channel)))
        .collect()
}

/// Puts each channel of `residues` into `rows`, between its continuations. Those all have the times that
/// the fastest channel asks for, and `extended` is left with them.
fn continue_all(
    rules: &Rules,
    residues: &[f64],
    samples: usize,
    clock: Clock,
    extended: &mut Extended,
    rows: &mut Vec<f64>,
) {
    let mut predictor = Predictor::default();
    let fastest = |side| {
        let outlooks = residues.chunks(samples).map(|residue| Outlook::of(rules.level, residue, clock, side));
        outlooks.min_by(|a, b| a.length().total_cmp(&b.length())).filter(|_| rules.ends == Ends::Predict)
    };
    let outlooks = [Side::Start, Side::End].map(|side| fastest(side).map(|outlook| (side, outlook)));
    rows.clear();
    for residue in residues.chunks(samples) {
        for &(side, outlook) in outlooks.iter().flatten() {
            predictor.predict(rules.level, residue, clock, side, outlook);
        }
        extended.fill(&predictor.ends, residue, clock);
        rows.extend_from_slice(&extended.samples);
    }
}

struct JointSifter<'a> {
    emd: &'a Emd,
    rules: Rules,
    directions: Vec<f64>,
    floor: f64,
    projections: Vec<Projection>,
    /// Those of each projection's two envelopes, if there are blocks.
    weights: Vec<[Weights; 2]>,
    channels: Vec<Channel>,
    /// All channels, or none if each fits its own envelopes.
    blocks: Vec<Block>,
}

impl JointSifter<'_> {
    fn sift(&mut self, rows: &mut [f64], clock: Clock, own: Range<usize>, excess: &mut Excess) -> Result<bool> {
        let count = self.channels.len();
        let samples = rows.len() / count;
        let scale = unit_scale(peak(rows));
        let rules = &self.rules;
        self.channels.iter_mut().for_each(|channel| channel.clear(samples, excess.is_wanted()));
        for (block, rows) in self.blocks.iter_mut().zip(rows.chunks(LANES * samples)) {
            block.load(rows, samples, excess.is_wanted());
        }
        let (mut active, in_blocks) = (0.0, !self.blocks.is_empty());
        for group in self.directions.chunks(GROUP * count) {
            self.emd.advance(0)?;
            let projections = &mut self.projections[..group.len() / count];
            project(rules.level, rows, samples, group, projections);
            projections.par_iter_mut().zip(&mut self.weights).for_each(|(projection, weights)| {
                projection.find(rules, clock, self.floor);
                if projection.active && in_blocks {
                    let mut work = Workspace::new(*rules);
                    (0..2).for_each(|side| weights[side].find(&mut work, clock, projection, side));
                }
            });
            let taking_part = || projections.iter().zip(&self.weights).filter(|(projection, _)| projection.active);
            active += taking_part().count() as f64;
            if in_blocks {
                self.blocks.par_iter_mut().for_each(|block| {
                    taking_part().for_each(|(projection, weights)| block.add(rules.level, projection, weights, scale));
                });
            } else {
                self.channels.par_iter_mut().zip(rows.par_chunks(samples)).for_each(|(channel, row)| {
                    let mut work = Workspace::new(*rules);
                    taking_part().for_each(|(projection, _)| channel.add(&mut work, projection, clock, row, scale));
                });
            }
        }
        self.blocks.iter().zip(self.channels.chunks_mut(LANES)).for_each(|(block, channels)| block.store(channels));
        if active == 0.0 {
            return Ok(false);
        }
        if excess.is_wanted() {
            for sample in own {
                let (mut mean, mut spread) = (0.0, 0.0);
                for (channel, row) in self.channels.iter().zip(rows.chunks(samples)) {
                    let part = (row[sample] - channel.detail[sample] / active) * scale;
                    mean += part * part;
                    spread += channel.spread[sample] / active;
                }
                excess.count(mean.sqrt(), spread.sqrt());
            }
        }
        for (channel, row) in self.channels.iter().zip(rows.chunks_mut(samples)) {
            row.iter_mut().zip(&channel.detail).for_each(|(value, detail)| *value = detail / active);
        }
        Ok(true)
    }
}
