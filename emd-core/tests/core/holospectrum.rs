//! The holospectrum of known modulations.

use std::f64::consts::TAU;

use emd_core::{Bins, Emd, Error, HoloHilbert, Method, Signal, Transform};

use crate::common::{Random, sampled};
use crate::hilbert::{modes, noise, tone};

fn modulated(t: f64, carrier: f64, modulation: f64, depth: f64) -> f64 {
    (1.0 + depth * (TAU * modulation * t).sin()) * (TAU * carrier * t).sin()
}

/// Bins of 2 Hz for the carrier, and of 1 Hz around whole numbers for the modulation.
fn grid() -> HoloHilbert {
    let carriers = HoloHilbert::new().bins(Bins::Linear).carrier_bins(100).max_carrier(200.0);
    carriers.modulation_bins(30).min_modulation(0.5).max_modulation(30.5)
}

#[test]
fn each_modulation_puts_its_squared_depth_in_its_own_cell() {
    for rate in [1000.0, 20_000.0] {
        let row = |carrier, modulation, depth| {
            sampled(8 * rate as usize, |i| modulated(i / rate, carrier, modulation, depth))
        };
        let modes = modes(&[row(121.0, 13.0, 0.2), row(37.0, 5.0, 0.6), row(9.0, 1.0, 0.0)]).with_rate(rate).unwrap();
        for transform in [Transform::Normalized, Transform::Analytic] {
            let found = grid().transform(transform).spectrum(&Emd::new(), &modes).unwrap();
            for (cell, value) in found.values().indexed_iter() {
                let expected = 0.04 * f64::from(cell == (60, 12)) + 0.36 * f64::from(cell == (18, 4));
                assert!((value - expected).abs() < 0.008 + 0.03 * expected, "{transform} {rate} {cell:?}: {value}");
            }
        }
    }
}

#[test]
fn the_peak_survives_noise_a_slow_wave_and_uneven_times() {
    for (method, ratio) in [(Method::Emd, 1.0), (Method::Mask, 1.0), (Method::Auto, 1.0), (Method::Emd, 1.5)] {
        let times: Vec<f64> = Random(2).times(6000, ratio).iter().map(|time| time / 400.0).collect();
        let value = |(&t, noise): (&f64, f64)| modulated(t, 37.0, 5.0, 0.6) + (TAU * 5.0 * t).sin() + 0.05 * noise;
        let signal: Vec<f64> = times.iter().zip(noise(1, 6000)).map(value).collect();
        let settings = Emd::new().method(method);
        let modes = settings.decompose(Signal::new(&signal).times(&times)).unwrap();
        let (carrier, modulation) = grid().spectrum(&settings, &modes).unwrap().peak().unwrap();
        assert!((carrier - 37.0).abs() < 0.2 && modulation == 5.0, "{method} {ratio}: {modulation} on {carrier}");
    }
}

#[test]
fn no_bit_depends_on_the_threads() {
    let modes = emd_core::emd(&noise(4, 3000)).unwrap();
    let [one, three] = [1, 3].map(|threads| HoloHilbert::new().spectrum(&Emd::new().threads(threads), &modes).unwrap());
    assert!(one == three && one.values().sum() > 0.0);
}

#[test]
fn impossible_grids_name_their_option() {
    let new = HoloHilbert::new;
    let cases = [
        (new().carrier_bins(0), "carrier_bins"),
        (new().modulation_bins(usize::MAX), "modulation_bins"),
        (new().carrier_bins(20_000).modulation_bins(20_000), "carrier_bins"),
        (new().min_modulation(0.6), "min_modulation"),
        (new().max_carrier(-1.0), "max_carrier"),
    ];
    for (settings, name) in cases {
        let error = settings.spectrum(&Emd::new(), &modes(&[tone(100, 1.0, 0.1)])).unwrap_err();
        assert!(matches!(error, Error::InvalidOption { option, .. } if option == name), "{error}");
    }
}
