//! VMD, against `vmdpy`, known answers and its own equations.

use std::f64::consts::{PI, TAU};

use emd_core::{Emd, Error, Method, Signal, StopReason, Warning};
use serde_json::Value;

use crate::common::{Random, assert_sums_to, bits, distance, rms, sampled};

fn vmd(imfs: usize) -> Emd {
    Emd::new().method(Method::Vmd).imfs(imfs)
}

fn tones() -> Vec<f64> {
    let tone = |turns: f64, sample: f64| (turns * PI * (sample + 1.0) / 1000.0).cos();
    sampled(1000, |k| tone(4.0, k) + tone(48.0, k) / 4.0 + tone(576.0, k) / 16.0)
}

fn noisy() -> Vec<f64> {
    sampled(240, |k| 3.0 + (0.2 * k + 0.0005 * k * k).sin() + (1.3 * k).sin() / 2.0 + (k * k * k % 1009.0).sin() / 4.0)
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

fn vmdpy() -> Value {
    serde_json::from_str(include_str!("../fixtures/vmd.json")).unwrap()
}

#[test]
fn each_iteration_is_that_of_vmdpy() {
    for (name, case) in vmdpy().as_object().unwrap() {
        let signal = if name == "tones" { tones() } else { noisy() };
        let [alpha, tau, iterations] = ["alpha", "tau", "iterations"].map(|key| case[key].as_f64().unwrap());
        let emd = vmd(3).vmd_alpha(alpha).vmd_tau(tau).vmd_iterations(iterations as usize).vmd_tolerance(0.0);
        let found = emd.decompose(&signal).unwrap();
        assert!(distance(found.centre_frequencies(), &numbers(&case["centres"])) < 1e-12, "{name}");
        for (imf, mode) in found.imfs().outer_iter().zip(case["modes"].as_array().unwrap()) {
            // It fills the empty bin at half the sampling rate with a copy of the one before.
            let gaps: Vec<f64> = imf.iter().zip(numbers(mode)).map(|(own, other)| own - other).collect();
            assert!(gaps.windows(2).all(|pair| (pair[0] + pair[1]).abs() < 1e-10), "{name}");
            let n = signal.len() as f64;
            let last_bin: f64 = imf
                .iter()
                .zip(sampled(imf.len(), |j| (PI * (n - 1.0) * (j + 0.5) / n).cos()))
                .map(|(a, b)| a * b)
                .sum();
            assert!(gaps[0].abs() < last_bin.abs() / n + 1e-10, "{name}");
        }
        assert_sums_to(&found, &signal);
    }
}

#[test]
fn the_defaults_converge_to_the_known_centres() {
    let signal = tones();
    let found = vmd(3).decompose(&signal).unwrap();
    assert!(distance(found.centre_frequencies(), &[0.2879864476, 0.0239993778, 0.0019999950]) < 1e-7);
    for (imf, mode) in found.imfs().outer_iter().zip(vmdpy()["tones"]["modes"].as_array().unwrap()) {
        assert!(distance(imf, &numbers(mode)) < 1e-4);
    }
    assert!(found.warnings().is_empty() && found.stats()[0].stop_reason() == StopReason::Converged);
    let in_hertz = vmd(3).decompose(Signal::new(&signal).rate(1000.0)).unwrap();
    assert!(distance(in_hertz.centre_frequencies(), &[288.0, 24.0, 2.0]) < 0.02);
    assert!(distance(found.with_rate(1000.0).unwrap().centre_frequencies(), in_hertz.centre_frequencies()) < 1e-12);
}

#[test]
fn it_finds_tones_in_noise_at_any_length() {
    for samples in [999, 1000, 5003, 6000] {
        let (fast, slow) = (sampled(samples, |t| (TAU * 0.21 * t).sin()), sampled(samples, |t| (TAU * 0.02 * t).sin()));
        let noise = Random(1).noise(samples);
        let signal: Vec<f64> = (0..samples).map(|i| fast[i] + slow[i] + 0.3 * noise[i]).collect();
        let found = vmd(2).decompose(&signal).unwrap();
        assert!(distance(found.centre_frequencies(), &[0.21, 0.02]) < 5e-4, "{samples}");
        assert!(rms(found.imfs().row(0), &fast) < 0.13 && rms(found.imfs().row(1), &slow) < 0.13, "{samples}");
        assert_sums_to(&found, &signal);
    }
}

#[test]
fn the_scale_of_the_signal_changes_nothing_else() {
    let (signal, usual) = (noisy(), vmd(3).decompose(&noisy()).unwrap());
    for scale in [1e-300, 1e-9, 1e9, 1e300] {
        let found = vmd(3).decompose(&signal.iter().map(|value| value * scale).collect::<Vec<_>>()).unwrap();
        assert_eq!(found.stats()[0].sifts(), usual.stats()[0].sifts());
        assert!(distance(&(&found.rows() / scale), usual.rows()) < 1e-12);
    }
}

#[test]
fn tau_draws_the_residue_into_the_modes() {
    // With vmdpy it falls from 0.093 to 0.002.
    let left = |tau| vmd(3).vmd_alpha(200.0).vmd_tau(tau).decompose(&noisy()).unwrap().residue().std(0.0);
    assert!(left(0.3) < left(0.0) / 20.0);
}

#[test]
fn threads_change_no_bit() {
    let (signal, emd) = (Random(2).noise(100_000), vmd(3).vmd_iterations(5).vmd_tau(0.1));
    let rows = |threads| bits(emd.clone().threads(threads).decompose(&signal).unwrap().rows());
    assert!(rows(1) == rows(3));
}

#[test]
fn it_warns_when_it_has_not_converged() {
    let found = vmd(3).vmd_iterations(4).decompose(&noisy()).unwrap();
    assert!(matches!(found.warnings(), [Warning::MaxIterations { iterations: 4, .. }]));
    assert!(found.stops().all(|stop| stop == (4, StopReason::MaxIterations)));
}

#[test]
fn signals_without_oscillation_converge_in_the_slowest_mode() {
    for signal in [vec![0.0; 9], vec![0.1; 77], vec![-3.0]] {
        let found = vmd(4).decompose(&signal).unwrap();
        assert!(found.warnings().is_empty() && distance(found.imfs().row(3), &signal) < 1e-15);
        assert_sums_to(&found, &signal);
    }
    assert_sums_to(&vmd(5).decompose(&[1.0, -2.0]).unwrap(), &[1.0, -2.0]);
}

#[test]
fn uneven_times_and_bad_options_are_refused() {
    let (signal, mut times) = (noisy(), sampled(240, |k| 0.1 * k));
    let even = vmd(2).decompose(Signal::new(&signal).times(&times)).unwrap();
    assert_eq!(even.rows(), vmd(2).decompose(&signal).unwrap().rows());
    times[100..].iter_mut().for_each(|time| *time += 0.1);
    let error = vmd(2).decompose(Signal::new(&signal).times(&times)).unwrap_err();
    assert!(matches!(error, Error::OutOfRange { index: 100, .. }) && error.to_string().contains("interpolate"));

    let bad = [
        ("vmd_starts", vmd(2).vmd_starts(vec![0.1])),
        ("vmd_centres", vmd(1).vmd_centres(vec![-0.1])),
        ("joint", Emd::new().joint(true)),
        ("vmd_alpha", vmd(2).vmd_alpha(0.0)),
        ("vmd_tau", vmd(2).vmd_tau(f64::NAN)),
        ("vmd_tolerance", vmd(2).vmd_tolerance(-1.0)),
        ("vmd_iterations", vmd(2).vmd_iterations(0)),
    ];
    for (name, emd) in bad {
        assert!(matches!(emd.validate(), Err(Error::InvalidOption { option, .. }) if option == name));
    }
}
