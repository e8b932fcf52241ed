//! One oscillation, a(t) cos φ(t) − b(t) sin φ(t), and its fit to a record.
//!
//! All three are splines. b is zero unless the line beats through zero, where no smooth phase can follow it. A fit
//! shifts what is left of the record down by φ, averages that at a few nodes for each knot, and works on those.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::dispatch;
use rustfft::num_complex::Complex64;

use super::baseband::{BLOCK, Baseband, NOISE_SCATTER, cos_sin};
use super::record::Record;
use super::spline::{Observations, Spline};
use super::tracks::Track;
use crate::measure::{energy, simd_level};

/// The nodes between the closest knots, and the fewest nodes of a line. The noise is measured between them.
const NODES_PER_KNOT: f64 = 4.0;
const MIN_NODES: usize = 32;
/// A line of many cycles gets this many nodes, so that a disturbance spoils few of them.
const AMPLE_NODES: usize = 256;
/// The knots of a new line are this many hops apart. It then takes no more than its track has resolved.
const KNOT_HOPS: f64 = 2.0;
/// A line reaches this many hops past its track.
const MARGIN_HOPS: f64 = 2.5;
/// However slow a line is in places, it may have this many knots.
const MIN_KNOTS: f64 = 16.0;
/// Nodes that are this many cycles apart average out the line's image at twice its frequency.
const CYCLES_PER_NODE: f64 = 1.5;
/// Where a line is silent, each node holds its phase with this weight: to within about three turns.
const MIN_PHASE_WEIGHT: f64 = 0.1;
/// The shortest part that a line is cut into.
const MIN_SAMPLES: usize = 12;

/// Whether a fit chooses its knots anew.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Knots {
    Keep,
    Choose,
}

/// An oscillation over a part of a record.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) span: Range<usize>,
    /// The least distance between knots, in samples. It bounds the line's bandwidth.
    pub(super) spacing: f64,
    /// φ is the sum of these, in turns. The first is another line's or zero, and is not fitted.
    borrowed: Spline,
    phase: Spline,
    /// a and b.
    envelope: [Spline; 2],
    /// The variance of white noise that is as strong as the noise beside the line, and a bound on it.
    pub(super) noise: f64,
    noise_range: [f64; 2],
    /// Its energy in units of the noise at each time.
    pub(super) evidence: f64,
    /// Its values on its span.
    pub(super) wave: Vec<f64>,
}

impl Line {
    /// The line along a track, not yet fitted. Its noise is taken to be at least `floor`.
    pub(super) fn along(track: &Track, samples: usize, floor: f64) -> Self {
        let (last, margin) = (track.points.len() - 1, MARGIN_HOPS * track.hop as f64);
        let (start, end) = (track.time(0) - margin, track.time(last) + margin);
        let beyond = |point: usize, change: f64| (track.points[point].frequency + MARGIN_HOPS * change).clamp(0.0, 0.5);
        let (mut times, mut frequencies) = (vec![start], vec![beyond(0, -track.end_slopes[0])]);
        times.extend((0..=last).map(|point| track.time(point)).chain([end]));
        frequencies.extend(track.points.iter().map(|point| point.frequency).chain([beyond(last, track.end_slopes[1])]));
        Self {
            // The frames at the ends of a record are cut short, and a track often stops before them.
            span: if start < margin { 0 } else { start as usize }..if end + margin > samples as f64 {
                samples
            } else {
                end as usize
            },
            spacing: KNOT_HOPS * track.hop as f64,
            borrowed: Spline::zero(),
            phase: Spline::integral(times, &frequencies),
            envelope: [Spline::zero(), Spline::zero()],
            noise: track.level,
            noise_range: [floor, (NOISE_SCATTER * track.level).max(floor)],
            evidence: 0.0,
            wave: Vec::new(),
        }
    }

    /// A line in the same noise that follows another `frequency` over another span, not yet fitted.
    pub(super) fn moved(&self, span: Range<usize>, spacing: f64, frequency: &dyn Fn(f64) -> f64) -> Self {
        let steps = (span.len() as f64 / spacing * NODES_PER_KNOT).ceil() as usize;
        let times: Vec<f64> =
            (0..=steps).map(|step| span.start as f64 + (span.len() * step) as f64 / steps as f64).collect();
        let frequencies: Vec<f64> = times.iter().map(|&time| frequency(time)).collect();
        let (phase, envelope) = (Spline::integral(times, &frequencies), [Spline::zero(), Spline::zero()]);
        Self { span, spacing, borrowed: Spline::zero(), phase, envelope, wave: Vec::new(), ..*self }
    }

    /// A line on a part of its span that borrows a multiple of its phase, not yet fitted.
    pub(super) fn lend(&self, ratio: f64, span: Range<usize>) -> Self {
        let borrowed = self.borrowed.plus(&self.phase).part(span.start as f64, span.end as f64).times(ratio);
        let (phase, envelope) = (Spline::zero(), [Spline::zero(), Spline::zero()]);
        Self { span, borrowed, phase, envelope, wave: Vec::new(), ..*self }
    }

    pub(super) fn borrows(&self) -> bool {
        self.borrowed.coefficients() > 0
    }

    /// The same line where the noise has about this variance.
    pub(super) fn in_noise(self, noise: f64) -> Self {
        let floor = self.noise_range[0];
        Self { noise: noise.max(floor), noise_range: [floor, (NOISE_SCATTER * noise).max(floor)], ..self }
    }

    /// A tone on the same span, whose `envelope` at the `times` has one phase, which is that at the span's start.
    pub(super) fn steady(&self, frequency: f64, times: &[f64], envelope: &dyn Fn(f64) -> Complex64) -> Self {
        let (start, weights) = (times[0], vec![1.0; times.len()]);
        let fit = |value: &dyn Fn(f64) -> f64, pieces, order| {
            let values: Vec<f64> = times.iter().map(|&time| value(time)).collect();
            Spline::uniform(Observations { times, values: &values, weights: &weights }, pieces, order)
        };
        // A tone that decays needs a knot for each factor of about e².
        let decay = (envelope(start).norm() / envelope(times[times.len() - 1]).norm()).ln().abs();
        let pieces = 1 + ((0.5 * decay) as usize).min(times.len() / 8);
        Self {
            spacing: self.span.len() as f64 / pieces as f64,
            borrowed: Spline::zero(),
            phase: fit(&|time| envelope(start).arg() / TAU + frequency * (time - start), 1, 2),
            envelope: [fit(&|time| envelope(time).norm(), pieces, if decay > 0.3 { 4 } else { 1 }), Spline::zero()],
            ..self.clone()
        }
    }

    /// Its parts between the given samples, if there are any.
    pub(super) fn cut(&self, breaks: &[usize]) -> Option<Vec<Self>> {
        let mut ends = vec![self.span.start];
        for &sample in breaks {
            if sample >= ends[ends.len() - 1] + MIN_SAMPLES && sample + MIN_SAMPLES <= self.span.end {
                ends.push(sample);
            }
        }
        ends.push(self.span.end);
        let part = |ends: &[usize]| {
            let (from, to) = (ends[0] as f64, ends[1] as f64);
            Self {
                span: ends[0]..ends[1],
                borrowed: self.borrowed.part(from, to),
                phase: self.phase.part(from, to),
                envelope: [0, 1].map(|part| self.envelope[part].part(from, to)),
                wave: self.wave[ends[0] - self.span.start..ends[1] - self.span.start].to_vec(),
                ..*self
            }
        };
        (ends.len() > 2).then(|| ends.windows(2).map(part).collect())
    }

    /// The time of its span that is nearest to `time`.
    pub(super) fn nearest(&self, time: f64) -> f64 {
        time.clamp(self.span.start as f64, (self.span.end - 1) as f64)
    }

    /// a + ib, which is zero outside the span.
    pub(super) fn envelope_at(&self, time: f64) -> Complex64 {
        if self.nearest(time) == time {
            Complex64::new(self.envelope[0].at(time), self.envelope[1].at(time))
        } else {
            Complex64::ZERO
        }
    }

    /// The frequency of φ at the nearest time of the span, in cycles a sample.
    pub(super) fn carrier_at(&self, time: f64) -> f64 {
        let time = self.nearest(time);
        self.borrowed.slope_at(time) + self.phase.slope_at(time)
    }

    pub(super) fn phase_at(&self, time: f64) -> f64 {
        self.borrowed.at(time) + self.phase.at(time)
    }

    /// Shows φ, a and b at some samples, a block at a time, with the number of the block's first sample.
    #[inline(always)]
    pub(super) fn each_block(&self, samples: Range<usize>, mut visit: impl FnMut(usize, [&mut [f64]; 3])) {
        for first in samples.clone().step_by(BLOCK) {
            let mut parts = [[0.0; BLOCK]; 3];
            let [phases, a, b] = parts.each_mut().map(|part| &mut part[..BLOCK.min(samples.end - first)]);
            self.borrowed.add_to(first, phases);
            self.phase.add_to(first, phases);
            self.envelope[0].add_to(first, a);
            self.envelope[1].add_to(first, b);
            visit(first, [phases, a, b]);
        }
    }

    /// The period at a time. Near half the sampling rate, it is that of the beat with the alias.
    fn period_at(&self, time: f64) -> f64 {
        let frequency = self.carrier_at(time);
        1.0 / frequency.min(2.0 * (0.5 - frequency)).abs().max(MIN_KNOTS / self.span.len() as f64)
    }

    /// The closest knots that it may have over a band. Knots within a period would let it take what is far from its
    /// frequency.
    fn closest_knots(&self, band: &Baseband) -> Vec<f64> {
        let (times, mut steps) = (&band.times, vec![0.0]);
        for pair in times.windows(2) {
            steps.push(steps[steps.len() - 1] + (pair[1] - pair[0]) / self.spacing.max(self.period_at(pair[0])));
        }
        let (last, mut node) = (times.len() - 1, 0);
        let count = steps[last].round().max(1.0) as usize;
        let inner = (1..count).map(|knot| {
            let step = steps[last] * knot as f64 / count as f64;
            node += steps[node + 1..].iter().take_while(|&&next| next < step).count();
            times[node] + (times[node + 1] - times[node]) * (step - steps[node]) / (steps[node + 1] - steps[node])
        });
        [times[0]].into_iter().chain(inner).chain([times[last]]).collect()
    }

    /// The numbers that describe it.
    pub(super) fn coefficients(&self) -> usize {
        self.phase.coefficients() + self.envelope_coefficients()
    }

    pub(super) fn envelope_coefficients(&self) -> usize {
        self.envelope[0].coefficients() + self.envelope[1].coefficients()
    }

    /// Whether it needs b, as where it beats or its phase has slipped a turn.
    pub(super) fn beats(&self) -> bool {
        self.envelope[1].coefficients() > 0
    }

    pub(super) fn energy(&self) -> f64 {
        energy(&self.wave, 1.0, 0.0)
    }

    /// Takes the line out of a record, and tells by how much the energy falls.
    pub(super) fn subtract(&self, record: &mut Record) -> f64 {
        record.add(-1.0, self.span.start, &self.wave)
    }

    /// Puts the line back into a record, and tells by how much the energy rises.
    pub(super) fn restore(&self, record: &mut Record) -> f64 {
        -record.add(1.0, self.span.start, &self.wave)
    }

    /// The first fit: it finds the phase of what lies along the carrier. It takes the line out of the record, and
    /// tells by how much the energy falls.
    pub(super) fn lock(&mut self, record: &mut Record) -> f64 {
        let mut band = self.demodulate(record);
        // A mean over about a hop is as far above the noise as the track was.
        let (step, mut kernel) = (band.times[1] - band.times[0], Vec::new());
        let (mut phases, mut weights, mut turns) = (Vec::new(), Vec::new(), 0.0);
        for (node, &time) in band.times.iter().enumerate() {
            let reach = (self.spacing.max(self.period_at(time)) / step) as usize;
            if kernel.len() != reach + 1 {
                kernel = (0..=reach).map(|lag| (1.0 - (lag as f64 / (reach + 1) as f64).powi(2)).powi(3)).collect();
            }
            let (mut sum, mut total) = (Complex64::ZERO, f64::MIN_POSITIVE);
            for other in node.saturating_sub(reach)..(node + reach + 1).min(band.times.len()) {
                let weight = kernel[node.abs_diff(other)] * band.weights[other];
                (sum, total) = (sum + band.values[other] * weight, total + weight);
            }
            let change = sum.arg() / TAU - turns;
            turns += change - change.round();
            phases.push(self.phase.at(time) + turns);
            weights.push(TAU * TAU * (sum / total).norm_sqr() * band.weights[node]);
        }
        self.phase = Spline::with_knots(band.data(&phases, &damped(weights)), self.closest_knots(&band));
        band = self.demodulate(record);
        self.fit_envelope(&band, record.len(), Some(&self.closest_knots(&band)), false);
        self.place(record) + self.refit(record, Knots::Choose)
    }

    /// One step of Gauss and Newton, on a record from which the line has been taken out. It tells by how much the
    /// energy falls.
    pub(super) fn refit(&mut self, record: &mut Record, knots: Knots) -> f64 {
        let mut band = self.demodulate(record);
        let (before, envelopes) = (self.phase.at_each(&band.times), self.envelopes(&band.times));
        let (mut phases, mut weights) = (Vec::with_capacity(before.len()), Vec::with_capacity(before.len()));
        for (((before, envelope), value), weight) in
            before.iter().zip(envelopes).zip(&mut band.values).zip(&band.weights)
        {
            *value += envelope;
            // With new knots, the phase gets the first chance to explain what b did.
            let reference = if knots == Knots::Choose { envelope.re.into() } else { envelope };
            let power = reference.norm_sqr().max(f64::MIN_POSITIVE);
            let across = (*value * reference.conj()).im / power;
            // Where the line is faint, the step is far from linear. It is cut to a radian, and keeps its pull.
            let cut = across.abs().max(1.0);
            phases.push(before + across / cut / TAU);
            weights.push(TAU * TAU * power * weight);
        }
        let weights = damped(weights);
        let data = band.data(&phases, &weights);
        let closest = (knots == Knots::Choose).then(|| self.closest_knots(&band));
        self.phase = match &closest {
            Some(closest) => Spline::select(data, closest.clone(), if self.borrows() { 1 } else { 2 }),
            None => self.phase.refit(data),
        };
        for ((after, value), before) in self.phase.at_each(&band.times).into_iter().zip(&mut band.values).zip(before) {
            let (cos, sin) = cos_sin(before - after);
            *value *= Complex64::new(cos, sin);
        }
        self.fit_envelope(&band, record.len(), closest.as_deref(), true);
        let envelopes = self.envelopes(&band.times);
        self.evidence =
            envelopes.iter().zip(&band.weights).map(|(envelope, weight)| weight * envelope.norm_sqr()).sum();
        self.place(record)
    }

    /// a + ib at rising times.
    fn envelopes(&self, times: &[f64]) -> Vec<Complex64> {
        let [a, b] = self.envelope.each_ref().map(|part| part.at_each(times));
        a.into_iter().zip(b).map(|(a, b)| Complex64::new(a, b)).collect()
    }

    fn fit_envelope(&mut self, band: &Baseband, samples: usize, closest: Option<&[f64]>, both_parts: bool) {
        let top = band.weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // In a gap the envelope stays as it was, and is free to follow the known samples.
        let mut weights: Vec<f64> = band.weights.iter().map(|weight| weight + 1e-9 * top).collect();
        let last = weights.len() - 1;
        for part in 0..=usize::from(both_parts) {
            let mut values: Vec<f64> = band.values.iter().map(|value| [value.re, value.im][part]).collect();
            // A line that ends within the record ends at zero.
            for (node, inside) in [(0, self.span.start > 0), (last, self.span.end < samples)] {
                if inside {
                    (values[node], weights[node]) = (0.0, 100.0 * top);
                }
            }
            let data = band.data(&values, &weights);
            self.envelope[part] = match closest {
                Some(closest) => Spline::select(data, closest.to_vec(), 1 - part),
                None => self.envelope[part].refit(data),
            };
        }
    }

    /// Computes the wave anew, and changes the record by the difference.
    pub(super) fn place(&mut self, record: &mut Record) -> f64 {
        let (mut wave, mut fall) = (std::mem::take(&mut self.wave), 0.0);
        wave.resize(self.span.len(), 0.0);
        dispatch!(simd_level(), _ => self.each_block(self.span.clone(), #[inline(always)] |first, [phases, a, b]| {
            for (((value, phase), a), b) in wave[first - self.span.start..].iter_mut().zip(&*phases).zip(&mut *a).zip(&*b) {
                let (cos, sin) = cos_sin(*phase);
                let new = *a * cos - b * sin;
                (*a, *value) = (*value - new, new);
            }
            fall += record.add(1.0, first, a);
        }));
        self.wave = wave;
        fall
    }

    /// The record near the line, with the weights that its noise gives.
    fn demodulate(&mut self, record: &Record) -> Baseband {
        let nodes = (NODES_PER_KNOT * self.span.len() as f64 / self.spacing) as usize;
        let wanted =
            ((self.phase_at(self.span.end as f64) - self.phase_at(self.span.start as f64)) / CYCLES_PER_NODE) as usize;
        let mut band = self.baseband(record, nodes.max(wanted.clamp(MIN_NODES, AMPLE_NODES)));
        self.noise = band.weigh(self.noise_range, self.noise);
        band
    }

    pub(super) fn baseband(&self, record: &Record, nodes: usize) -> Baseband {
        Baseband::new(record, [&self.borrowed, &self.phase], self.span.clone(), nodes)
    }
}

/// Weights of phases, none so small that the phase could run away where the line is silent.
fn damped(mut weights: Vec<f64>) -> Vec<f64> {
    let least = weights.iter().fold(MIN_PHASE_WEIGHT, |least: f64, weight| least.max(1e-9 * weight));
    weights.iter_mut().for_each(|weight| *weight += least);
    weights
}
