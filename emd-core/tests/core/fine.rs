//! The method fine, on lines whose truth is known.

use std::f64::consts::TAU;

use emd_core::{Decomposition, Emd, GappedSignal, Hilbert, Method, Monitor, Role, Timeline, Warning};

use crate::common::{Random, assert_sums_to, best_imf, bits, distance, rms, sampled};

fn fine() -> Emd {
    Emd::new().method(Method::Fine)
}

/// A line whose frequency runs straight from one value to another, in cycles per sample.
fn chirp(count: usize, from: f64, to: f64) -> Vec<f64> {
    sampled(count, |t| (TAU * t * (from + 0.5 * (to - from) * t / count as f64) + 9.0 * from).cos())
}

fn mixed(lines: &[Vec<f64>], noise: f64, random: &mut Random) -> Vec<f64> {
    let hiss = random.noise(lines[0].len());
    (0..hiss.len()).map(|i| lines.iter().map(|line| line[i]).sum::<f64>() + noise * hiss[i]).collect()
}

fn ridges(modes: &Decomposition) -> usize {
    modes.roles().iter().filter(|&&role| role == Role::Ridge).count()
}

fn error(modes: &Decomposition, line: &[f64]) -> f64 {
    rms(modes.imfs().row(best_imf(modes, line).0), line) / rms(line, &vec![0.0; line.len()])
}

#[test]
fn close_crossing_and_harmonic_lines_each_get_an_imf_in_order() {
    let mut random = Random(51);
    for round in 0..9 {
        let f = 0.03 + 0.03 * random.unit();
        let lines = match round % 3 {
            0 => vec![chirp(2000, f, f), chirp(2000, 1.06 * f, 1.06 * f)],
            1 => vec![chirp(2000, f, f + 0.1), chirp(2000, 0.15, 0.04)],
            _ => (1..=5).map(|order| chirp(2000, 0.3 * f * f64::from(order), f * f64::from(order))).collect(),
        };
        let values = mixed(&lines, 0.1, &mut random);
        let modes = fine().decompose(&values).unwrap();
        assert_sums_to(&modes, &values);
        assert!(lines.iter().all(|line| error(&modes, line) < 0.15), "round {round}");
        assert!(modes.stats().iter().filter_map(|imf| imf.mean_period()).is_sorted() && modes.mode_mixing().is_none());
    }
}

#[test]
fn a_crossing_is_a_crossing_in_the_instantaneous_frequency() {
    let lines = [chirp(3000, 0.03, 0.15), chirp(3000, 0.14, 0.04)];
    let modes = fine().decompose(&mixed(&lines, 0.2, &mut Random(52))).unwrap();
    let (found, rising) = (Hilbert::new().instantaneous(&modes).unwrap(), best_imf(&modes, &lines[0]).0);
    for sample in 100..2900 {
        let truth = 0.03 + 0.12 * sample as f64 / 3000.0;
        assert!((found.frequency()[[rising, sample]] / truth - 1.0).abs() < 0.02, "{sample}");
        assert!((found.amplitude()[[rising, sample]] - 1.0).abs() < 0.05, "{sample}");
    }
}

#[test]
fn noise_gets_no_line_and_a_broad_rhythm_stays_a_band() {
    let mut random = Random(53);
    let claimed = (0..150).filter(|_| ridges(&fine().decompose(&random.noise(1000)).unwrap()) > 0).count();
    assert!(claimed <= 10, "{claimed}");
    for damping in [0.95, 0.98] {
        let resonate = |last: &mut [f64; 2], new: f64| {
            *last = [2.0 * damping * 0.5_f64.cos() * last[0] - damping * damping * last[1] + new, last[0]];
            Some(last[0])
        };
        let modes = fine().decompose(&random.noise(8000).into_iter().scan([0.0; 2], resonate).collect::<Vec<_>>());
        let strongest = modes.unwrap().stats().iter().map(|imf| imf.energy_share()).fold(0.0, f64::max);
        assert!(strongest > 0.6, "{strongest} at {damping}");
    }
}

#[test]
fn no_line_outlasts_its_chord_nor_is_bent_by_a_far_artefact() {
    let mut random = Random(54);
    let gated =
        |line: Vec<f64>| (0..).zip(line).map(|(i, value)| value * f64::from((2000..4000).contains(&i))).collect();
    let chord = [0.05, 0.061, 0.067, 0.081].map(|f| gated(chirp(6000, f, f)));
    let modes = fine().decompose(&mixed(&chord, 0.01, &mut random)).unwrap();
    assert!(modes.imfs().rows().into_iter().all(|imf| imf.iter().skip(4100).all(|value| value.abs() < 0.1)));

    let line = chirp(5000, 0.04, 0.06);
    for artefact in [|_| 300.0, |t: f64| 80.0 * (-t / 40.0).exp() * (0.3 * t).sin()] {
        let damage = sampled(5000, |t| if t > 4700.0 { artefact(t - 4700.0) } else { 0.0 });
        let modes = fine().decompose(&mixed(&[line.clone(), damage], 0.2, &mut random)).unwrap();
        let early = |imf: ndarray::ArrayView1<f64>| rms(imf.iter().take(2500), &line[..2500]);
        assert!(modes.imfs().rows().into_iter().map(early).fold(f64::MAX, f64::min) < 0.03);
    }
}

#[test]
fn channels_share_rows_through_gaps_scales_and_threads() {
    let mut random = Random(55);
    let lines = [chirp(2000, 0.1, 0.1), chirp(2000, 0.107, 0.107), chirp(2000, 0.2, 0.3)];
    let mut channels = [mixed(&lines, 0.2, &mut random), mixed(&lines[1..], 0.2, &mut random), vec![3.0; 2000]];
    channels[1].iter_mut().for_each(|value| *value = if random.unit() < 0.1 { f64::NAN } else { *value * 1e3 });
    let run = |threads| {
        let mut signals = channels.each_ref().map(|own| GappedSignal::new(own, Timeline::from_rate(1.0)).unwrap());
        fine().joint(true).threads(threads).decompose_gapped(&mut signals).unwrap()
    };
    let (all, again) = (run(1), run(3));
    assert!(all.iter().zip(&again).all(|(a, b)| bits(a.rows()) == bits(b.rows()) && a.roles() == all[0].roles()));
    let share = |line: usize| all[1].stats()[best_imf(&all[0], &lines[line]).0].energy_share();
    assert!(share(0) < 0.001 && share(1) > 0.45 && share(2) > 0.45);
}

#[test]
fn a_unit_or_a_parabola_changes_only_the_scale_or_the_residue() {
    let values = mixed(&[chirp(1500, 0.05, 0.12), chirp(1500, 0.09, 0.09)], 0.2, &mut Random(56));
    let moved = sampled(1500, |t| 3.7 * (values[t as usize] + 5.0 - 1e-5 * t * t));
    let (modes, other) = (fine().decompose(&values).unwrap(), fine().decompose(&moved).unwrap());
    assert!(distance(modes.imfs(), &(&other.imfs() / 3.7)) < 1e-5);
}

#[test]
fn the_cap_on_lines_is_a_warning_and_a_run_can_be_cancelled() {
    let mut random = Random(57);
    let frequencies: Vec<f64> = (0..80).map(|k| 0.03 + 0.005 * (f64::from(k) + 0.3 * random.unit())).collect();
    let values = mixed(&frequencies.iter().map(|&f| chirp(12_000, f, f)).collect::<Vec<_>>(), 0.1, &mut random);
    assert!(matches!(fine().decompose(&values).unwrap().warnings(), [Warning::MaxLines { count: 64, .. }]));
    let monitor = Monitor::new();
    monitor.cancel();
    assert!(fine().monitor(monitor).decompose(&values).is_err());
}
