//! Multivariate VMD, against the paper's iteration written out channel by channel.

use std::f64::consts::PI;

use emd_core::{Emd, Error, Method, Signal};

use crate::common::{Random, assert_sums_to, bits, distance, rms, sampled};

fn joint() -> Emd {
    Emd::new().method(Method::Vmd).joint(true)
}

/// A tone that all channels hold, one that only the first has, and noise.
fn channels(samples: usize) -> Vec<Vec<f64>> {
    let channel = |number: u64| {
        let (noise, rare) = (Random(number).noise(samples), f64::from(number == 0));
        sampled(samples, |t| (0.25 * t + number as f64).sin() + rare * (1.4 * t).sin() + 0.2 * noise[t as usize])
    };
    (0..4).map(channel).collect()
}

#[test]
fn each_iteration_is_that_of_the_paper() {
    let (n, alpha, tau, iterations) = (120, 500.0, 0.2, 25);
    let standardise = |values: Vec<f64>| {
        let size = emd_core::ndarray::aview1(&values).std(0.0);
        values.iter().map(|value| value / size).collect::<Vec<_>>()
    };
    let signals: Vec<_> = channels(n).into_iter().map(standardise).collect();
    let wave = |bin: usize, sample: usize| (PI * bin as f64 * (sample as f64 + 0.5) / n as f64).cos();
    let forward = |signal: &Vec<f64>| (0..n).map(|bin| (0..n).map(|i| signal[i] * wave(bin, i)).sum()).collect();
    let spectra: Vec<Vec<f64>> = signals.iter().map(forward).collect();
    let (mut modes, mut duals, mut centres) = (vec![vec![[0.0; 2]; n]; 4], vec![vec![0.0; n]; 4], [0.0, 0.25]);
    for _ in 0..iterations {
        for (k, centre) in centres.iter_mut().enumerate() {
            let (mut moment, mut energy) = (0.0, 0.0);
            for (c, bin) in (0..4).flat_map(|c| (0..n).map(move |bin| (c, bin))) {
                let frequency = bin as f64 / (2 * n) as f64;
                let left = spectra[c][bin] - modes[c][bin][1 - k] - duals[c][bin] / 2.0;
                let new = left / (1.0 + alpha * (frequency - *centre).powi(2));
                (modes[c][bin][k], moment, energy) = (new, moment + frequency * new * new, energy + new * new);
            }
            *centre = moment / energy;
        }
        for (c, bin) in (0..4).flat_map(|c| (0..n).map(move |bin| (c, bin))) {
            duals[c][bin] += tau * (modes[c][bin][0] + modes[c][bin][1] - spectra[c][bin]);
        }
    }
    let emd = joint().imfs(2).vmd_alpha(alpha).vmd_tau(tau).vmd_iterations(iterations).vmd_tolerance(0.0);
    for (found, modes) in emd.decompose_channels(&signals).unwrap().iter().zip(&modes) {
        assert!(distance(found.centre_frequencies(), &[centres[1], centres[0]]) < 1e-12);
        let sum = |i: f64| (1..n).map(|bin| 2.0 * modes[bin][1] * wave(bin, i as usize)).sum::<f64>() + modes[0][1];
        assert!(distance(found.imfs().row(0), &sampled(n, |i| sum(i) / n as f64)) < 1e-10);
    }
}

#[test]
fn a_mode_means_the_same_in_every_channel_whatever_their_scales() {
    let (plain, scales) = (channels(2000), [1e-200, 1.0, 3e4, 1e200]);
    let scaled = plain.iter().zip(scales).map(|(own, scale)| own.iter().map(|value| value * scale).collect());
    let scaled: Vec<Vec<f64>> = scaled.chain([vec![7.0; 2000]]).collect();
    for emd in [joint(), joint().imfs(2)] {
        let (usual, found) = (emd.decompose_channels(&plain).unwrap(), emd.decompose_channels(&scaled).unwrap());
        for (number, scale) in scales.into_iter().enumerate() {
            assert!(distance(&(&found[number].rows() / scale), usual[number].rows()) < 1e-9);
            assert!(rms(usual[number].imfs().row(1), &sampled(2000, |t| (0.25 * t + number as f64).sin())) < 0.09);
            assert_eq!(usual[number].imfs().row(0).std(0.0) > 0.2, number == 0);
        }
        found.iter().zip(&scaled).for_each(|(found, signal)| assert_sums_to(found, signal));
        let alone = emd.clone().threads(1).decompose_channels(&plain).unwrap();
        assert_eq!(bits(alone[3].rows()), bits(usual[3].rows()));
    }
}

#[test]
fn channels_must_share_their_times() {
    let all = channels(100);
    let error = joint().decompose_channels([&all[0][..], &all[1][..99]]).unwrap_err();
    assert!(matches!(error, Error::Channel { channel: 1, .. }));
    let error = joint().decompose_channels([Signal::new(&all[0]), Signal::new(&all[1]).rate(2.0)]).unwrap_err();
    assert!(matches!(error, Error::InvalidOption { option: "joint", .. }));
}
