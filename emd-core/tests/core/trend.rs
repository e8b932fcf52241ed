//! Trends and their confidence bands.

use emd_core::{Emd, Signal, TrendFit};

use crate::common::{Random, bits, sampled};

fn red_noise(random: &mut Random, count: usize, correlation: f64) -> Vec<f64> {
    let step = |value: &mut f64, new: f64| {
        *value = correlation * *value + new * (1.0 - correlation * correlation).sqrt();
        Some(*value)
    };
    random.noise(count + 100).into_iter().scan(0.0, step).skip(100).collect()
}

#[test]
fn the_band_covers_a_known_trend_in_white_and_in_red_noise() {
    let (mut random, count, records) = (Random(31), 300, 24);
    let truth = sampled(count, |t| 4.0 * (t / 300.0 - 0.3).powi(2));
    for correlation in [0.0, 0.8] {
        let (mut covered, mut widths) = (0, Vec::new());
        for _ in 0..records {
            let values: Vec<f64> =
                red_noise(&mut random, count, correlation).iter().zip(&truth).map(|(a, b)| a + b).collect();
            let trend = TrendFit::new().runs(20).estimate(&Emd::new(), &values).unwrap();
            covered += (0..count).filter(|&i| (trend.low()[i]..=trend.high()[i]).contains(&truth[i])).count();
            widths.push((&trend.high() - &trend.low()).mean().unwrap());
        }
        // Some records cannot rule out a random walk, and rightly get a far wider band.
        widths.sort_by(f64::total_cmp);
        let width = widths[widths.len() / 2];
        let share = covered as f64 / f64::from(records) / count as f64;
        // The mean of the record is known to this, and a curve with a few degrees of freedom some times less well.
        let error_of_mean = ((1.0 + correlation) / (1.0 - correlation) / count as f64).sqrt();
        assert!(share > 0.85 && width < 16.0 * error_of_mean, "{share} and {width} at {correlation}");
    }
}

#[test]
fn the_slope_is_per_unit_of_time_and_no_bit_depends_on_the_threads() {
    let values: Vec<f64> = Random(32).noise(400).iter().zip(0..).map(|(noise, i)| noise + 0.5 * f64::from(i)).collect();
    let of = |threads| TrendFit::new().runs(20).estimate(&Emd::new().threads(threads), Signal::new(&values).rate(4.0));
    let (one, three) = (of(1).unwrap(), of(3).unwrap());
    assert!((one.slope().mean().unwrap() - 2.0).abs() < 0.02);
    assert_eq!(bits(one.high()), bits(three.high()));
}

#[test]
fn what_cannot_have_a_band_is_refused() {
    let error = |fit: TrendFit, count| fit.estimate(&Emd::new(), &Random(33).noise(count)).unwrap_err().to_string();
    assert!(error(TrendFit::new(), 10).contains("16"));
    assert!(error(TrendFit::new().level(1.0), 100).contains("level"));
    assert!(error(TrendFit::new().level(0.999), 100).contains("runs"));
    assert!(error(TrendFit::new().slower_than(2.0), 100).contains("4 samples"));
}
