//! Signals with missing samples, and the unit in which their results come back.

use emd_core::{Emd, Error, GappedSignal, Method, Role, Signal, StopReason, Timeline};

use crate::common::{Random, sampled};

/// A tone of 20 samples a cycle in noise, without these rows.
fn tone_without(missing: &[usize]) -> Vec<f64> {
    let mut values = Random(3).noise(1000);
    let tone = sampled(1000, |i| (std::f64::consts::TAU * i / 20.0).sin());
    values.iter_mut().zip(tone).for_each(|(value, tone)| *value = 0.2 * *value + tone);
    missing.iter().for_each(|&row| values[row] = f64::NAN);
    values
}

fn decomposed(emd: &Emd, values: &[f64], rate: f64) -> Result<emd_core::Decomposition, Error> {
    let mut signals = [GappedSignal::new(values, Timeline::from_rate(rate))?];
    Ok(emd.decompose_gapped(&mut signals)?.swap_remove(0))
}

#[test]
fn the_samples_that_are_present_are_sifted_at_their_times() {
    let values = tone_without(&[0, 400, 401]);
    let (rows, present): (Vec<f64>, Vec<f64>) =
        (0..).map(f64::from).zip(values.iter().copied()).filter(|(_, value)| !value.is_nan()).unzip();
    let expected = Emd::new().decompose(Signal::new(&present).times(&rows)).unwrap();
    let found = decomposed(&Emd::new(), &values, 100.0).unwrap();
    assert_eq!(found.rows(), expected.rows());
    assert!((found.times().unwrap()[399] - 4.02).abs() < 1e-14);
    // Gaps at the ends leave the rest even.
    assert_eq!(decomposed(&Emd::new(), &tone_without(&[0, 999]), 100.0).unwrap().rate(), Some(100.0));
}

#[test]
fn a_record_has_its_frequency_in_the_callers_unit() {
    let (values, auto) = (tone_without(&[400]), Emd::new().method(Method::Auto).imfs(14));
    let [counted, rated] = [1.0, 100.0].map(|rate| decomposed(&auto, &values, rate).unwrap());
    assert!(rated.roles().contains(&Role::Ridge) && rated.records().len() == 14);
    for (counted, rated) in counted.records().iter().zip(rated.records()) {
        assert_eq!(counted.mask_frequency().map(|frequency| 100.0 * frequency), rated.mask_frequency());
        assert_eq!(rated.role().is_none(), rated.stop_reason() == StopReason::Padding);
    }
    let masked = decomposed(&Emd::new().method(Method::Mask).mask_frequencies(vec![20.0]), &values, 100.0).unwrap();
    assert_eq!(masked.mask_frequencies()[0], 20.0);
}

#[test]
fn errors_count_rows_and_name_the_way_out() {
    let mut values = tone_without(&[0, 400]);
    let Err(Error::Channel { source, .. }) = decomposed(&Emd::new().method(Method::Vmd).imfs(2), &values, 1.0) else {
        panic!("VMD took a gap")
    };
    assert!(matches!(*source, Error::Gap { index: 400, .. }));
    assert_eq!(source.message().hints().map(|hint| hint.option()).collect::<Vec<_>>(), ["method", "missing"]);
    values[700] = f64::INFINITY;
    assert!(decomposed(&Emd::new(), &values, 1.0).unwrap_err().to_string().contains("index 700 is inf"));
}

#[test]
fn channels_that_are_taken_together_share_their_rows() {
    let columns = [tone_without(&[5]), tone_without(&[9])];
    let mut signals = columns.each_ref().map(|own| GappedSignal::new(own, Timeline::from_rate(1.0)).unwrap());
    let all = Emd::new().method(Method::Memd).directions(4).imfs(1).decompose_gapped(&mut signals).unwrap();
    assert!(all.iter().all(|modes| modes.samples() == 998) && signals[0].rows() == signals[1].rows());
}

#[test]
fn gaps_are_bridged_by_lines_in_time() {
    let mut values = [f64::NAN, 1.0, f64::NAN, 5.0, f64::NAN];
    Timeline::from_times(&[0.0, 1.0, 4.0, 5.0, 9.0]).interpolate(&mut values).unwrap();
    assert_eq!(values, [1.0, 1.0, 4.0, 5.0, 5.0]);
}
