//! The test against red noise.

use emd_core::{Emd, ImfSignificance, Method, Null, Signal, Significance};
use rayon::prelude::*;

use crate::common::Random;
use crate::hilbert::{noise, tone};

/// A process of variance 1 whose correlation over a unit of time is `lag_one`.
fn red(seed: u64, times: &[f64], lag_one: f64) -> Vec<f64> {
    let mut values = noise(seed, times.len());
    for i in 1..values.len() {
        let memory = lag_one.powf(times[i] - times[i - 1]);
        values[i] = memory * values[i - 1] + (1.0 - memory * memory).sqrt() * values[i];
    }
    values
}

/// The share of the IMFs of red noise that are called significant. Steps are from 1 to `ratio`.
fn false_alarms(settings: &Emd, test: Significance, lag_one: f64, (samples, ratio): (usize, f64), records: u64) -> f64 {
    let times = Random(9).times(samples, ratio);
    let verdicts = |seed: u64| {
        let (values, settings) = (red(seed, &times, lag_one), settings.clone().seed(seed));
        let signal = if ratio > 1.0 { Signal::new(&values).times(&times) } else { Signal::new(&values) };
        test.test(&settings, &settings.decompose(signal).unwrap()).unwrap()
    };
    let all: Vec<_> = (0..records).into_par_iter().flat_map(verdicts).collect();
    all.iter().filter(|imf| imf.is_significant()).count() as f64 / all.len() as f64
}

#[test]
fn red_noise_raises_false_alarms_at_the_stated_rate() {
    let test = Significance::new().runs(9).alpha(0.1);
    for (lag_one, ratio) in [(0.3, 1.0), (0.7, 1.0), (0.95, 1.0), (0.9, 5.0)] {
        let rate = false_alarms(&Emd::new(), test.null(Null::Red), lag_one, (400, ratio), 250);
        assert!((rate / 0.1 - 1.0).abs() < 0.25, "{rate} at {lag_one}");
    }
    assert!(false_alarms(&Emd::new(), test, 0.7, (400, 1.0), 20) > 0.5);
}

#[test]
#[ignore = "measures the table in docs/benchmarks.md, which takes minutes"]
fn red_false_alarm_table() {
    let test = Significance::new().null(Null::Red).runs(19);
    let rates = |settings: &Emd, samples, records| {
        [0.3, 0.6, 0.8, 0.95].map(|lag_one| false_alarms(settings, test, lag_one, (samples, 1.0), records))
    };
    for (samples, records) in [(100, 2000), (1000, 1000), (10_000, 300)] {
        let rates = rates(&Emd::new(), samples, records);
        println!("{samples} samples: {rates:.3?}");
        assert!(rates.iter().all(|rate| (rate / 0.05 - 1.0).abs() < 0.3));
    }
}

#[test]
fn a_cycle_stands_out_and_leaves_the_fit_alone() {
    let times = Random(0).times(3000, 1.0);
    let channels = [(0.8, 1.0), (0.4, 30.0)].map(|(lag_one, amplitude)| {
        red(5, &times, lag_one).iter().zip(tone(3000, amplitude, 1.0 / 12.0)).map(|(a, b)| a + b).collect::<Vec<_>>()
    });
    for settings in [Emd::new(), Emd::new().method(Method::Memd).directions(8)] {
        let modes = settings.decompose_channels(&channels).unwrap();
        let verdicts = Significance::new().null(Null::Red).runs(19).test_channels(&settings, &modes).unwrap();
        for (verdicts, lag_one) in verdicts.iter().zip([0.8, 0.4]) {
            assert!((verdicts[0].lag_one() - lag_one).abs() < 0.05, "{verdicts:?}");
            let is_cycle = |imf: &&ImfSignificance| (9.0..16.0).contains(&imf.period());
            assert!(verdicts.iter().filter(is_cycle).any(ImfSignificance::is_significant), "{verdicts:?}");
        }
    }
}
