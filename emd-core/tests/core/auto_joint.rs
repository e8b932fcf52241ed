//! One plan of the method auto for many channels or signals.

use std::f64::consts::TAU;

use emd_core::{Decomposition, Emd, GappedSignal, Method, Role, Signal, Timeline};

use crate::common::{Random, assert_sums_to, best_imf, bits, rms, sampled};

fn auto() -> Emd {
    Emd::new().method(Method::Auto)
}

fn tone(count: usize, period: f64, phase: f64) -> Vec<f64> {
    sampled(count, |t| (TAU * t / period + phase).sin())
}

/// Each channel has the rhythm, every other one a faster tone too, and each its own scale.
fn channels(seed: u64, count: usize) -> Vec<(f64, Vec<f64>, Vec<f64>)> {
    let mut random = Random(seed);
    let channel = |number: usize| {
        let (scale, rhythm) = (10_f64.powf(8.0 * random.unit() - 4.0), tone(count, 40.0, number as f64));
        let (fast, noise) = (tone(count, 11.0, 0.0), random.noise(count));
        let values = (0..count).map(|k| scale * (rhythm[k] + (number % 2) as f64 * fast[k] + 0.2 * noise[k])).collect();
        (scale, rhythm.iter().map(|value| scale * value).collect(), values)
    };
    (0..6).map(channel).collect()
}

/// Checks that one and the same IMF is a ridge and holds the rhythm in every result.
#[track_caller]
fn assert_same_imf<'a>(results: impl IntoIterator<Item = (&'a Decomposition, f64, Vec<f64>)>, limit: f64) {
    let places = results.into_iter().map(|(modes, scale, rhythm)| {
        let (imf, error) = best_imf(modes, &rhythm);
        assert!(error < limit * scale && modes.roles()[imf] == Role::Ridge, "{}", error / scale);
        (imf, modes.imf_count())
    });
    let places: Vec<_> = places.collect();
    assert!(places.iter().all(|place| *place == places[0]), "{places:?}");
}

#[test]
fn a_rhythm_has_one_number_in_channels_of_any_scale_and_threads_change_no_bit() {
    let all = channels(30, 3000);
    let flat = vec![7.0; 3000];
    let run = |threads| {
        auto().joint(true).threads(threads).decompose_channels(all.iter().map(|own| &own.2).chain([&flat])).unwrap()
    };
    let results = run(1);
    assert_same_imf(results.iter().zip(&all).map(|(modes, own)| (modes, own.0, own.1.clone())), 0.08);
    results.iter().zip(&all).for_each(|(modes, own)| assert_sums_to(modes, &own.2));
    assert!(results[6].imf_count() == results[0].imf_count() && results[6].imfs().iter().all(|&value| value == 0.0));
    assert!(run(3).iter().zip(&results).all(|(a, b)| bits(a.rows()) == bits(b.rows())));
}

#[test]
fn each_channel_keeps_its_own_gaps() {
    let mut all = channels(31, 3000);
    for (number, gap) in [(0, 0..700), (1, 1000..1400), (2, 1300..1310), (3, 2500..3000)] {
        all[number].2[gap].fill(f64::NAN);
    }
    let mut signals: Vec<_> =
        all.iter().map(|own| GappedSignal::new(&own.2, Timeline::from_rate(250.0)).unwrap()).collect();
    let results = auto().joint(true).decompose_gapped(&mut signals).unwrap();
    assert_eq!(results.iter().map(Decomposition::samples).collect::<Vec<_>>(), [2300, 2600, 2990, 2500, 3000, 3000]);
    let present = |own: &(f64, Vec<f64>, Vec<f64>)| {
        own.1.iter().zip(&own.2).filter(|pair| !pair.1.is_nan()).map(|pair| *pair.0).collect()
    };
    assert_same_imf(results.iter().zip(&all).map(|(modes, own)| (modes, own.0, present(own))), 0.08);
    assert!(results.iter().all(|modes| rms(modes.mask_frequencies(), results[5].mask_frequencies()) < 1e-9));
}

#[test]
fn channels_may_have_rates_of_their_own() {
    let signals = [(100.0, 2000), (25.0, 500), (130.0, 2600)].map(|(rate, count)| {
        let (rhythm, noise) = (tone(count, rate / 2.0, 1.0), Random(32).noise(count));
        (rate, sampled(count, |k| rhythm[k as usize] + 0.1 * noise[k as usize]), rhythm)
    });
    let results =
        auto().joint(true).decompose_channels(signals.iter().map(|own| Signal::new(&own.1).rate(own.0))).unwrap();
    assert_same_imf(results.iter().zip(signals).map(|(modes, own)| (modes, 1.0, own.2)), 0.08);
}

#[test]
fn given_masks_take_one_imf_each() {
    let tones = [10.0, 50.0].map(|period| tone(2000, period, 0.0));
    let values = sampled(2000, |k| tones[0][k as usize] + tones[1][k as usize]);
    let emd = auto().auto_masks(vec![1e9, 30.0, 6.0, 1.0, 1e-9]).auto_ridges(vec![10.0, 2.0]);
    let modes = emd.decompose(Signal::new(&values).rate(100.0)).unwrap();
    assert_eq!(modes.roles(), [Role::Background, Role::Background, Role::Ridge, Role::Ridge, Role::Background]);
    assert!(rms(modes.imfs().row(2), &tones[0]) < 0.01 && rms(modes.imfs().row(3), &tones[1]) < 0.01);
    assert_eq!(emd.decompose(&[1.0, 1.0]).unwrap().imf_count(), 5);
    let error = auto().auto_masks(vec![1.0, 2.0]).decompose(&values).unwrap_err();
    assert!(error.to_string().contains("2 follows 1"), "{error}");
}

#[test]
fn a_steady_plan_gives_a_rhythm_one_number_in_every_epoch() {
    let all: Vec<_> = (0..5).flat_map(|seed| channels(33 + seed, 400 + 100 * seed as usize)).collect();
    let mut planner = auto().planner().unwrap();
    all.iter().for_each(|own| planner.add(Signal::new(&own.2).rate(200.0)).unwrap());
    let plan = planner.finish().unwrap();
    let results: Vec<_> = all.iter().map(|own| plan.decompose(Signal::new(&own.2).rate(200.0)).unwrap()).collect();
    assert_same_imf(results.iter().zip(&all).map(|(modes, own)| (modes, own.0, own.1.clone())), 0.1);
    assert_eq!(results[0].roles().iter().filter(|&&role| role == Role::Ridge).count(), 2);
}

#[test]
fn a_steady_plan_finds_no_ridge_in_noise() {
    for memory in [0.0, 0.9, 1.0] {
        let (mut random, mut planner) = (Random(40), auto().planner().unwrap());
        for _ in 0..60 {
            let (steps, mut level) = (random.noise(500), 0.0);
            let values = sampled(500, |k| {
                level = memory * level + steps[k as usize];
                level
            });
            planner.add(&values).unwrap();
        }
        let modes = planner.finish().unwrap().decompose(&random.noise(500)).unwrap();
        assert!(modes.imf_count() > 4 && !modes.roles().contains(&Role::Ridge), "{memory}");
    }
}
