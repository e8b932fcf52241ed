//! Spectra, the test against white noise, and sums of rows.

use std::f64::consts::PI;

use emd_core::ndarray::{Array2, Axis};
use emd_core::{Bins, Emd, Error, Hilbert, Significance, Stop, Weight, emd};
use rayon::prelude::*;

use crate::common::{distance, sampled};
use crate::hilbert::{modes, noise, tone};

#[test]
fn tones_fill_their_own_bins_at_every_time() {
    let modes = modes(&[tone(3000, 2.0, 0.115), tone(3000, 5.0, 0.025)]).with_rate(100.0).unwrap();
    for bins in [Bins::Linear, Bins::Log] {
        for (weight, power) in [(Weight::Amplitude, 1), (Weight::Energy, 2)] {
            let settings = Hilbert::new().bins(bins).weight(weight).frequency_bins(50).time_bins(7);
            let spectrum = settings.spectrum(&modes).unwrap();
            let bin_of = |hertz: f64| spectrum.frequency_edges().iter().position(|&edge| edge > hertz).unwrap() - 1;
            assert_eq!(spectrum.values().dim(), (50, 7));
            for ((bin, _), value) in spectrum.values().indexed_iter() {
                let amplitude = 2.0 * f64::from(bin == bin_of(11.5)) + 5.0 * f64::from(bin == bin_of(2.5));
                assert!((value - amplitude.powi(power)).abs() < 0.05, "{bins} {weight} {bin}: {value}");
            }
        }
    }
}

#[test]
fn the_marginal_spectrum_holds_all_amplitude_in_the_time_range() {
    let modes = emd(&noise(3, 1000)).unwrap();
    let settings = Hilbert::new().bins(Bins::Linear).time_range(99.5, 600.5).time_bins(37);
    let spectrum = settings.spectrum(&modes).unwrap();
    assert_eq!(spectrum.counts().iter().sum::<usize>(), 501);
    let total = Hilbert::new().instantaneous(&modes).unwrap().amplitude().sum_axis(Axis(0));
    let mean = total.iter().skip(100).take(501).sum::<f64>() / 501.0;
    assert!((spectrum.marginal().sum() / mean - 1.0).abs() < 1e-12);
}

#[test]
fn a_long_record_gives_the_histogram_of_all_its_samples() {
    let modes = emd(&noise(8, 140_000)).unwrap();
    let spectrum = Hilbert::new().smoothing(0.0).frequency_bins(12).time_bins(4).spectrum(&modes).unwrap();
    let (found, edges) = (Hilbert::new().instantaneous(&modes).unwrap(), spectrum.frequency_edges());
    for (bin, value) in spectrum.marginal().indexed_iter() {
        let samples = found.frequency().into_iter().zip(found.amplitude());
        let inside = samples.filter(|(frequency, _)| (edges[bin]..edges[bin + 1].next_up()).contains(frequency));
        let expected = inside.map(|(_, amplitude)| amplitude).sum::<f64>() / 140_000.0;
        assert!((value / expected - 1.0).abs() < 0.02, "bin {bin}: {value} for {expected}");
    }
}

#[test]
fn an_imf_that_is_taken_in_parts_gives_the_histogram_of_the_whole() {
    let modes = Emd::new().imfs(1).decompose(&noise(9, 1_100_000)).unwrap();
    let settings = Hilbert::new().bins(Bins::Linear).smoothing(0.0).frequency_bins(10).time_bins(11);
    let (spectrum, found) = (settings.spectrum(&modes).unwrap(), settings.instantaneous(&modes).unwrap());
    let mut expected = Array2::<f64>::zeros((10, 11));
    for (sample, (frequency, amplitude)) in found.frequency().iter().zip(found.amplitude()).enumerate() {
        expected[(((20.0 * frequency) as usize).min(9), sample / 100_000)] += amplitude / 100_000.0;
    }
    // A few points near the edge of a bin fall on its other side.
    assert!(distance(spectrum.values(), &expected) < 0.005 * expected[(7, 0)]);
}

#[test]
fn smoothing_joins_the_horns_of_a_modulated_tone() {
    // The frequency is 0.0525 + 0.0105 cos(0.0525 π t), and so is mostly near its two extremes.
    let modes = modes(&[sampled(4000, |t| (0.105 * PI * t + 0.4 * (0.0525 * PI * t).sin()).cos())]);
    let settings = Hilbert::new().bins(Bins::Linear).frequency_bins(100);
    let raw = settings.clone().smoothing(0.0).spectrum(&modes).unwrap();
    assert!(raw.marginal()[8] > 1.5 * raw.marginal()[10] && raw.marginal()[12] > 1.5 * raw.marginal()[10]);
    assert!(settings.spectrum(&modes).unwrap().marginal()[10] > 0.98);
}

#[test]
fn impossible_spectra_name_their_option() {
    let cases = [
        (Hilbert::new().frequency_bins(0), "frequency_bins"),
        (Hilbert::new().time_bins(usize::MAX), "time_bins"),
        (Hilbert::new().smoothing(-1.0), "smoothing"),
        (Hilbert::new().min_frequency(0.0), "min_frequency"),
        (Hilbert::new().min_frequency(0.6), "min_frequency"),
        (Hilbert::new().max_frequency(f64::NAN), "max_frequency"),
        (Hilbert::new().time_range(3.0, 3.0), "time_range"),
        (Hilbert::new().weight(Weight::Energy), "weight"),
    ];
    for (settings, name) in cases {
        let error = settings.spectrum(&modes(&[tone(100, 1e200, 0.1)])).unwrap_err();
        assert!(matches!(error, Error::InvalidOption { option, .. } if option == name), "{error}");
    }
}

#[test]
fn no_bit_depends_on_the_threads() {
    let modes = emd(&noise(4, 700)).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let verdicts = Significance::new().runs(19).test(&Emd::new().threads(threads), &modes).unwrap();
        (Hilbert::new().threads(threads).spectrum(&modes).unwrap(), verdicts)
    });
    assert_eq!(one, three);
    assert_ne!(one.1, Significance::new().runs(19).test(&Emd::new().seed(7), &modes).unwrap());
}

/// The share of the IMFs of white noise that are called significant, and their number.
fn false_alarms(settings: &Emd, test: Significance, samples: usize, (seeds, each): (u64, u64)) -> (f64, usize) {
    let verdicts = |seed: u64| {
        let record = |i: u64| settings.decompose(&noise(seed * each + i, samples)).unwrap();
        let records: Vec<_> = (0..each).map(record).collect();
        test.test_channels(&settings.clone().seed(seed), &records).unwrap().concat()
    };
    let all: Vec<_> = (0..seeds).into_par_iter().flat_map(verdicts).collect();
    (all.iter().filter(|imf| imf.is_significant()).count() as f64 / all.len() as f64, all.len())
}

#[test]
fn noise_raises_false_alarms_at_the_stated_rate() {
    for (settings, alpha) in [(Emd::new(), 0.05), (Emd::new().stop(Stop::Fixed(2)), 0.2)] {
        let (rate, _) = false_alarms(&settings, Significance::new().runs(19).alpha(alpha), 256, (100, 10));
        assert!((rate / alpha - 1.0).abs() < 0.25, "{rate} at {alpha}");
    }
}

#[test]
#[ignore = "measures the table in docs/benchmarks.md, which takes minutes"]
fn false_alarm_table() {
    for samples in [100, 1000, 10_000] {
        for alpha in [0.01, 0.05, 0.1] {
            let (rate, imfs) = false_alarms(&Emd::new(), Significance::new().alpha(alpha), samples, (40, 50));
            println!("{samples} samples, alpha {alpha}: {rate:.4} of {imfs} IMFs");
            assert!((rate / alpha - 1.0).abs() < 0.25);
        }
    }
}

#[test]
fn a_tone_in_noise_stands_out_even_in_the_first_imf() {
    for (amplitude, period) in [(0.5, 60.0), (3.0, 3.1)] {
        let tone = tone(2000, amplitude, 1.0 / period);
        let signal: Vec<f64> = noise(6, 2000).iter().zip(tone).map(|(a, b)| 1e-9 * (a + b)).collect();
        let verdicts = Significance::new().runs(99).test(&Emd::new(), &emd(&signal).unwrap()).unwrap();
        let mut nearby = verdicts.iter().filter(|imf| (imf.period() / period).ln().abs() < 0.35);
        assert!(nearby.any(|imf| imf.p_value() == 0.01), "{verdicts:?}");
        assert!(verdicts.iter().all(|imf| imf.is_significant() == (imf.energy() > imf.threshold())));
    }
}

#[test]
fn too_few_runs_for_alpha_are_refused() {
    assert!(Significance::new().alpha(0.01).runs(99).validate().is_ok());
    let error = Significance::new().alpha(0.01).runs(98).validate().unwrap_err();
    assert!(error.to_string().contains("from 99 "), "{error}");
}

#[test]
fn rows_are_summed_or_dropped() {
    let modes = modes(&[vec![1.0], vec![10.0], vec![100.0]]);
    assert_eq!(modes.sum_of([2, 0, 2]).unwrap()[0], 101.0);
    assert_eq!(modes.sum_without([0, 3]).unwrap()[0], 110.0);
    assert!(modes.sum_of([4]).unwrap_err().to_string().contains("no row 4"));
}
