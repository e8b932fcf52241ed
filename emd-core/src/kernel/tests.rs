//! Vectors, tiles and runs of extrema change no bit. `textbook` checks the mathematics.

use std::f64::consts::PI;

use fearless_simd::Level;

use super::simd::levels;
use super::{Clock, Edge, Points, Rules, Scanner, Sift, SignalSpan, Stretch, Watch, Window, Workspace};
use crate::interpolant::Knots;
use crate::noise;
use crate::options::{Ends, Envelope, Extrema};

/// One sift without vector instructions, runs of extrema or tiles: both envelopes are fitted to the
/// whole signal, and evaluated a sample at a time.
fn scalar_sift(rules: Rules, samples: &mut [f64], clock: Clock) {
    let mut work = Workspace::new(Rules { level: Level::fallback(), ..rules });
    let mut extrema: [Points; 2] = Default::default();
    work.find_extrema(&mut Scanner::new(0), samples, clock, &mut extrema);
    let work = &mut *work;
    let [start, end] = [0, samples.len() - 1].map(|sample| Edge::pair(clock.time(sample), samples[sample]));
    for side in 0..2 {
        let window = Window { start: Some(start[side]), end: Some(end[side]), ..Window::default() };
        work.curves[side].fit(&work.rules, &mut extrema[side], &window);
    }
    for (number, sample) in samples.iter_mut().enumerate() {
        let [upper, lower] = work.envelopes(clock, number, 1);
        *sample -= 0.5 * (upper[0] + lower[0]);
    }
}

/// Short signals of every length, alignment and density of extrema, on a continued clock or at uneven times.
#[test]
fn subtracting_without_storing_the_envelopes_changes_no_bit() {
    let mut white = vec![0.0; 2400];
    for case in 0..1200_usize {
        noise::fill(2, case as u64, &mut white);
        let (len, skip) = (if case % 5 == 0 { 2 * case } else { case % 140 } + 5, case % 7);
        let (len, pace) = (len.min(white.len() - skip), [PI, 2.9, 1.7, 1.1, 0.4, 0.1, 0.02][case / 7 % 7]);
        // Bursts of noise and flat stretches make pieces of very different lengths.
        let shape = |k: usize| match (case % 3, k / 97 % 4) {
            (0, 1) => white[k],
            (1, 2) => 0.0,
            _ => (pace * k as f64).cos() * (1.0 + 0.01 * pace * white[k]),
        };
        let signal: Vec<f64> = (0..skip + len).map(shape).collect();
        let times: Vec<f64> = (0..len).map(|k| (k + k / 50 * 40) as f64 + 0.3 * white[k].sin()).collect();
        let span =
            SignalSpan { first: len / 5, last: len - 1 - len / 6, steps: [[1.0, 64.0], [32.0, 1.0]][case / 4 % 2] };
        let clock = [Clock::Even, Clock::Even, Clock::Continued(span), Clock::new(Some(&times), 0)][case % 4];
        let (envelope, ends) = match case % 11 {
            0 => (Envelope::Pchip, Ends::Mirror),
            1 | 2 => (Envelope::Blend, Ends::Extrapolate),
            _ => (Envelope::Blend, Ends::Predict),
        };
        let (knots, extrema) = (Knots::Midpoints, Extrema::Parabolic);
        let sifted = |level: Level, watch: &mut dyn Watch| {
            let mut work = Workspace::new(Rules { envelope, order: 4, knots, extrema, ends, level });
            let mut samples = signal.clone();
            Sift::default().whole(&mut work, &mut samples[skip..], clock, watch);
            samples.into_iter().map(f64::to_bits).collect::<Vec<_>>()
        };
        let stored = sifted(Level::fallback(), &mut |_: usize, _: &[f64], _: &[f64]| {});
        for (name, level) in levels() {
            assert!(sifted(level, &mut ()) == stored, "{name}, case {case}");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_bits_of_scalar_code() {
    let mut white = vec![0.0; 5003];
    noise::fill(1, 0, &mut white);
    let times: Vec<f64> = white.iter().enumerate().map(|(k, jitter)| k as f64 + 0.3 * jitter.sin()).collect();
    // Dense extrema, then plateaus, then ever sparser ones.
    let shape = |(k, &white): (usize, &f64)| match k {
        0..2000 => white,
        2000..2600 => white.round().max(0.0),
        _ => (3e5 / (k - 2000) as f64).sin(),
    };
    let signal: Vec<f64> = white.iter().enumerate().map(shape).collect();
    let curves = [3, 4, 5, 6].map(|order| (Envelope::Blend, order)).into_iter();
    let curves = curves.chain([(Envelope::Cubic, 4), (Envelope::Pchip, 4)]).map(|curve| (curve, Knots::Midpoints));
    for ((envelope, order), knots) in curves.chain([((Envelope::Blend, 4), Knots::Sites)]) {
        for (clock, extrema, ends) in [
            (Clock::Even, Extrema::Parabolic, Ends::Extrapolate),
            (Clock::Even, Extrema::Sample, Ends::Mirror),
            (
                Clock::Continued(SignalSpan { first: 40, last: 4900, steps: [2.0, 8.0] }),
                Extrema::Parabolic,
                Ends::Predict,
            ),
            (Clock::new(Some(&times), 0), Extrema::Parabolic, Ends::Mirror),
        ] {
            let rules = Rules { envelope, order, knots, extrema, ends, level: Level::fallback() };
            let mut expected = signal.clone();
            (0..3).for_each(|_| scalar_sift(rules, &mut expected, clock));
            assert_ne!(expected, signal);
            for (name, level) in levels() {
                let (mut work, mut samples) = (Workspace::new(Rules { level, ..rules }), signal.clone());
                for _ in 0..3 {
                    Sift::default().finish(&mut work, &mut Stretch { samples: &mut samples, first: 0, clock }, &mut ());
                }
                let differs = samples.iter().zip(&expected).position(|(a, b)| a.to_bits() != b.to_bits());
                assert_eq!(differs, None, "{name}: {envelope} of order {order}, {knots}, {extrema}, {ends}");
            }
        }
    }
}
