//! Answers that must claim no more than the signal holds: peaks of modulation, and the shapes of waves.

use std::f64::consts::TAU;

use emd_core::{Cycles, Emd, Hilbert, HoloHilbert, Method, Signal};

use crate::common::{Random, sampled};

fn peak(method: Method, values: &[f64]) -> Option<(f64, f64)> {
    let emd = Emd::new().method(method);
    let modes = emd.decompose(Signal::new(values).rate(1000.0)).unwrap();
    HoloHilbert::new().carrier_bins(10).modulation_bins(10).spectrum(&emd, &modes).unwrap().peak()
}

#[test]
fn a_peak_does_not_depend_on_the_bins() {
    let mut random = Random(41);
    for _ in 0..4 {
        let (rhythm, noise) = (5.0 + 10.0 * random.unit(), random.noise(8000));
        let wave = |t: f64| (1.0 + 0.6 * (TAU * rhythm * t / 1000.0).sin()) * (TAU * 0.17 * t).sin();
        let (carrier, found) = peak(Method::Emd, &sampled(8000, |t| wave(t) + 0.05 * noise[t as usize])).unwrap();
        assert!((found / rhythm - 1.0).abs() < 0.005 && (carrier / 170.0 - 1.0).abs() < 0.05, "{found} for {rhythm}");
    }
}

#[test]
fn noise_seldom_has_a_peak() {
    let mut random = Random(42);
    for method in [Method::Emd, Method::Auto] {
        let named = (0..15).filter(|_| peak(method, &random.noise(3000)).is_some()).count();
        assert!(named <= 1, "{named} with {method}");
    }
}

#[test]
fn harmonics_restore_the_rise_of_a_pulse() {
    // A wave that rises in a quarter of its cycle, along half a cosine, and falls along another.
    let pulse = |phase: f64| -(TAU * if phase < 0.25 { 2.0 * phase } else { 0.5 + (phase - 0.25) / 1.5 }).cos();
    let noise = Random(43).noise(6000);
    let values = sampled(6000, |t| pulse((t / 80.3).fract()) + 0.02 * noise[t as usize]);
    let modes = Emd::new().method(Method::Auto).decompose(&values).unwrap();
    let share = |imf: &usize| modes.stats()[*imf].energy_share();
    let imf = (0..modes.imf_count()).max_by(|a, b| share(a).total_cmp(&share(b))).unwrap();
    let rise =
        |found: &Cycles| found.cycles().iter().map(|own| own.rise_share()).sum::<f64>() / found.cycles().len() as f64;
    let bare = Hilbert::new().cycles(&modes, imf).unwrap();
    let whole = Hilbert::new().cycles_with_harmonics(&modes, imf).unwrap();
    assert!(rise(&bare) > 0.4 && bare.warning().is_some(), "{}", rise(&bare));
    assert!((rise(&whole) - 0.25).abs() < 0.04 && whole.warning().is_none(), "{}", rise(&whole));
}

#[test]
fn an_unrelated_faster_tone_is_no_harmonic() {
    let modes = emd_core::emd(&sampled(6000, |t| (TAU * t / 80.0).sin() + (TAU * t / 23.17).sin())).unwrap();
    let found = Hilbert::new().cycles(&modes, 1).unwrap();
    assert!(found.harmonic_share() < 0.02 && found.warning().is_none());
}
