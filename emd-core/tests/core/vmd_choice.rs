//! VMD that chooses its own modes.

use std::f64::consts::TAU;

use emd_core::{Emd, Method, Setting, Signal, Warning};

use crate::common::{Random, assert_sums_to, best_imf, distance, sampled};

fn vmd() -> Emd {
    Emd::new().method(Method::Vmd)
}

/// Tones at least 0.015 cycles per sample apart, with their frequencies from the fastest.
fn tones_in_noise(random: &mut Random, count: usize, samples: usize, noise: f64) -> (Vec<f64>, Vec<f64>) {
    let mut frequencies: Vec<f64> = Vec::new();
    while frequencies.len() < count {
        let new = 0.01 + 0.45 * random.unit();
        frequencies.extend(frequencies.iter().all(|old| (old - new).abs() > 0.015).then_some(new));
    }
    frequencies.sort_by(|a, b| b.total_cmp(a));
    let mut signal: Vec<f64> = random.noise(samples).iter().map(|value| noise * value).collect();
    for frequency in &frequencies {
        let (size, phase) = (0.3 + 0.7 * random.unit(), random.unit());
        (0..samples).for_each(|i| signal[i] += size * (TAU * (frequency * i as f64 + phase)).cos());
    }
    (signal, frequencies)
}

#[test]
fn it_finds_two_to_six_tones_in_noise() {
    let mut random = Random(1);
    for count in 2..=6 {
        let is_found = |record: &usize| {
            let (samples, noise) = ([700, 1001, 4096][record % 3], [0.02, 0.2, 0.5][record / 3 % 3]);
            let (signal, truth) = tones_in_noise(&mut random, count, samples, noise);
            let found = vmd().decompose(&signal).unwrap();
            assert_sums_to(&found, &signal);
            found.imf_count() == count && distance(found.centre_frequencies(), &truth) < 0.002
        };
        let found = (0..40).filter(is_found).count();
        assert!(found >= 36, "{found} of 40 records with {count} tones");
    }
}

#[test]
fn noise_has_no_modes_and_a_random_walk_only_its_slow_one() {
    let mut random = Random(2);
    let (mut white, mut red) = (0, 0);
    for _ in 0..100 {
        let (noise, mut sum) = (random.noise(1000), 0.0);
        let found = vmd().decompose(&noise).unwrap();
        white += usize::from(found.warnings() != [Warning::NoBands]);
        assert_sums_to(&found, &noise);
        let walk = sampled(1000, |t| {
            sum += noise[t as usize];
            sum
        });
        red += usize::from(vmd().decompose(&walk).unwrap().vmd_starts().iter().any(|&start| start > 0.01));
    }
    assert!(white <= 8 && red <= 8, "{white} and {red}");
}

#[test]
fn what_it_reports_repeats_the_run() {
    let (signal, _) = tones_in_noise(&mut Random(3), 4, 1500, 0.3);
    let signal = Signal::new(&signal).rate(250.0);
    let found = vmd().decompose(signal).unwrap();
    let again = vmd().vmd_alpha(found.vmd_alpha().unwrap()).vmd_starts(found.vmd_starts()).decompose(signal).unwrap();
    assert!(distance(again.rows(), found.rows()) < 1e-10 && again.vmd_alpha().is_none());

    let held = vmd().vmd_centres(vec![10.0, 100.0]).decompose(signal).unwrap();
    assert!(distance(held.centre_frequencies(), &[100.0, 10.0]) < 1e-12);
    assert!(vmd().vmd_starts(vec![126.0]).decompose(signal).unwrap_err().to_string().contains("half the sampling"));

    let automatic = Setting::Text("automatic".into());
    assert!(vmd().settings().contains(&("vmd_alpha", automatic.clone())));
    assert_eq!(vmd().vmd_alpha(5.0).set("vmd_alpha", automatic).unwrap().settings(), vmd().settings());
    assert_eq!(vmd().vmd_alpha(777.0).decompose(signal).unwrap().vmd_alpha(), Some(777.0));
    assert_eq!(vmd().max_imfs(2).decompose(signal).unwrap().imf_count(), 2);
}

#[test]
fn noise_narrows_the_modes_and_a_sweep_widens_them() {
    let noise = Random(4).noise(3000);
    let fit = |sweep: f64, hiss: f64| {
        let mode = sampled(3000, |t| (0.6 * t + sweep * t * t).sin());
        let found = vmd().decompose(&sampled(3000, |t| mode[t as usize] + hiss * noise[t as usize])).unwrap();
        assert!(best_imf(&found, &mode).1 < 0.15, "{sweep} {hiss}");
        found.vmd_alpha().unwrap()
    };
    assert!(fit(0.0, 1.0) > 4.0 * fit(0.0, 0.01) && fit(0.0, 0.1) > 4.0 * fit(3e-5, 0.1));
}

#[test]
fn an_offset_and_a_trend_get_the_slowest_mode_at_any_scale() {
    let (noise, tone) = (Random(5).noise(2000), sampled(2000, |t| (0.3 * t).sin()));
    for (offset, slope, scale) in [(1e4, 0.0, 1.0), (0.0, 0.01, 1e-200), (-50.0, 0.002, 1e200)] {
        let signal = sampled(2000, |t| scale * (offset + slope * t + tone[t as usize] + 0.2 * noise[t as usize]));
        let found = vmd().decompose(&signal).unwrap();
        assert_eq!(found.imf_count(), 2);
        assert!(crate::common::rms(&(&found.imfs().row(0) / scale), &tone) < 0.08);
    }
    for signal in [vec![0.0; 9], vec![0.1; 77], vec![-3.0], vec![1.0, -2.0], vec![0.0, 1.0, 0.0]] {
        assert_sums_to(&vmd().decompose(&signal).unwrap(), &signal);
    }
}
