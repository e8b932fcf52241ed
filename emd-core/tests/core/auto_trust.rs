//! The method auto invents nothing, whatever the damage.

use std::f64::consts::TAU;

use emd_core::ndarray::{ArrayView1, aview1};
use emd_core::{Decomposition, Emd, Method, Role, Signal};
use rustfft::{FftPlanner, num_complex::Complex};

use crate::common::{Random, assert_sums_to, best_imf, distance, rms, sampled};

fn auto<'a>(signal: impl Into<Signal<'a>>) -> Decomposition {
    Emd::new().method(Method::Auto).decompose(signal).unwrap()
}

fn plus(values: &[f64], mut added: impl FnMut(f64) -> f64) -> Vec<f64> {
    sampled(values.len(), |t| values[t as usize] + added(t))
}

/// A few tones, sweeps and bursts of unlike heights, in noise.
fn medley(random: &mut Random, count: usize) -> Vec<f64> {
    let size = 0.3 * random.unit().powi(3) + 0.005;
    let mut values: Vec<f64> = random.noise(count).iter().map(|noise| size * noise).collect();
    for _ in 0..2 + random.below(5) {
        let [height, pitch, sweep, start, length] = [(); 5].map(|()| random.unit());
        let frequency = 0.004 * 30_f64.powf(pitch);
        let (sweep, span) = (if sweep < 0.6 { 0.0 } else { 2.0 * sweep }, start - 0.5..start + length);
        values = plus(&values, |t| {
            let share = t / count as f64;
            f64::from(span.contains(&share))
                * (0.2 + height)
                * (TAU * frequency * t * (1.0 + sweep * share / 2.0)).sin()
        });
    }
    values
}

/// The power in bands of nine bins of 256, in each quarter of the record.
fn band_powers(values: &[f64]) -> Vec<f64> {
    const WIDTH: usize = 256;
    let fft = FftPlanner::new().plan_fft_forward(WIDTH);
    let of_quarter = |quarter: &[f64]| {
        let mut powers = [0.0; WIDTH / 2];
        for frame in quarter.windows(WIDTH).step_by(WIDTH / 4) {
            let mean = frame.iter().sum::<f64>() / WIDTH as f64;
            let tapered =
                |(k, value): (usize, &f64)| (value - mean) * (TAU / 2.0 * k as f64 / WIDTH as f64).sin().powi(4);
            let mut bins: Vec<Complex<f64>> = frame.iter().enumerate().map(tapered).map(Complex::from).collect();
            fft.process(&mut bins);
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        powers.windows(9).map(|band| band.iter().sum()).collect::<Vec<f64>>()
    };
    values.chunks(values.len() / 4).flat_map(of_quarter).collect()
}

#[test]
fn no_imf_holds_more_in_any_band_than_the_signal() {
    let mut random = Random(20);
    for round in 0..16 {
        let values = medley(&mut random, 8192);
        let own = band_powers(&values);
        let floor = 1e-5 * own.iter().copied().fold(0.0, f64::max);
        for imf in auto(&values).imfs().rows() {
            let ratios = band_powers(&imf.to_vec()).into_iter().zip(&own).map(|(power, own)| power / (own + floor));
            let worst = ratios.fold(0.0, f64::max).sqrt();
            assert!(worst < 1.3, "{worst} in round {round}");
        }
    }
}

#[test]
fn an_artefact_leaves_the_modes_far_from_it_alone() {
    let (mut random, count) = (Random(21), 6000);
    for round in 0..16 {
        let (fast, slow) = (12.0 + 12.0 * random.unit(), 70.0 + 40.0 * random.unit());
        let tones = [fast, slow].map(|period| sampled(count, |t| (TAU * t / period).sin()));
        let clean = plus(&random.noise(count), |t| 5.0 * (tones[0][t as usize] + tones[1][t as usize]));
        let (noise, ring) = (random.noise(count), 10.0 + 40.0 * random.unit());
        let damaged = plus(&clean, |t| match round % 4 {
            _ if t < 5600.0 => 0.0,
            0 => 300.0 * noise[t as usize] * f64::from(t < 5800.0),
            1 => 400.0 * ((5600.0 - t) / 40.0).exp() * (TAU * t / ring).sin(),
            2 => 1500.0,
            _ => -clean[t as usize],
        });
        let early_tones = |modes: Decomposition| {
            let early = |imf: ArrayView1<f64>| imf.iter().take(count / 2).map(|value| value / 5.0).collect();
            let imfs: Vec<Vec<f64>> = modes.imfs().rows().into_iter().map(early).collect();
            let nearest = |tone: &[f64]| imfs.iter().min_by(|a, b| rms(*a, tone).total_cmp(&rms(*b, tone))).cloned();
            tones.each_ref().map(|tone| nearest(&tone[..count / 2]).unwrap())
        };
        for (before, after) in early_tones(auto(&clean)).iter().zip(early_tones(auto(&damaged))) {
            // The noise in a tone's band is twice this.
            assert!(rms(before, &after) < 0.025, "{} in round {round}", rms(before, &after));
        }
    }
}

#[test]
fn a_unit_an_offset_or_a_parabola_changes_only_the_scale_or_the_residue() {
    let mut random = Random(22);
    for round in 0..16 {
        let rain = sampled(1500, |_| (-60.0 * random.unit().ln()).round() / 10.0 * f64::from(random.unit() < 0.3));
        let values = if round % 4 == 0 { rain } else { medley(&mut random, 1500) };
        let [unit, offset, slope, bend] = [(); 4].map(|()| 10_f64.powf(4.0 * random.unit() - 2.0));
        let moved = plus(&values, |t| offset - slope * t / 1500.0 + bend * (t / 1500.0).powi(2));
        let (modes, other) = (auto(&values), auto(&moved.iter().map(|value| unit * value).collect::<Vec<_>>()));
        assert_eq!(modes.roles(), other.roles(), "round {round}");
        let miss = distance(modes.imfs(), &other.imfs().mapv(|value| value / unit));
        assert!(miss < 1e-5, "{miss} in round {round}");
    }
}

fn energy_ratio(modes: &Decomposition, values: &[f64]) -> f64 {
    modes.rows().rows().into_iter().map(|row| row.var(0.0)).sum::<f64>() / aview1(values).var(0.0)
}

#[test]
fn rows_do_not_cancel_after_silence_or_across_gaps_and_noise_gets_no_ridge_there() {
    let (mut random, mut claims) = (Random(23), 0);
    for round in 0..40 {
        let (noise, gap) = (random.noise(1000), (300 + random.below(10_000)) as f64);
        let late = sampled(1000, |t| noise[t as usize] * f64::from(t >= 800.0));
        assert!(energy_ratio(&auto(&late), &late) < 1.2, "round {round}");
        let pieces = [500.0, 100.0][round % 2];
        let times = sampled(1000, |k| k + (k / pieces).floor() * (gap * pieces / 500.0).round());
        let modes = auto(Signal::new(&noise).times(&times));
        assert!(energy_ratio(&modes, &noise) < 1.2, "round {round}");
        claims += usize::from(modes.roles().contains(&Role::Ridge));
    }
    assert!(claims <= 4, "{claims} of 40");
}

#[test]
fn a_rhythm_stays_whole_through_clipping_dropouts_and_many_artefacts() {
    let (mut random, count) = (Random(24), 8000);
    let tone = sampled(count, |t| (TAU * t / 30.0 + 3.0 * (t / 700.0).sin()).sin());
    let (noise, loud) = (random.noise(count), random.noise(count));
    let clean = plus(&tone, |t| 0.1 * noise[t as usize]);
    let is_hit = |t: f64| t % 1000.0 >= 950.0;
    let clipped: Vec<f64> = clean.iter().map(|value| value.clamp(-0.8, 0.8) / 0.89).collect();
    let dropped = plus(&clean, |t| -clean[t as usize] * f64::from(is_hit(t)));
    let knocked = plus(&clean, |t| 20.0 * loud[t as usize] * f64::from(is_hit(t)));
    for (name, values) in [("clipped", clipped), ("dropped", dropped), ("knocked", knocked)] {
        let modes = auto(&values);
        assert_sums_to(&modes, &values);
        let far =
            |row: &[f64]| (0..count).filter(|k| (200..750).contains(&(k % 1000))).map(|k| row[k]).collect::<Vec<_>>();
        let imfs = modes.imfs();
        let errors = imfs.rows().into_iter().map(|imf| rms(&far(&imf.to_vec()), &far(&tone)));
        let error = errors.fold(f64::INFINITY, f64::min);
        assert!(error < 0.07, "{name}: {error}");
    }
}

#[test]
fn a_trend_keeps_its_slope_at_the_end() {
    let values = plus(&Random(25).noise(1600), |t| 25.0 * (t / 1600.0 - 0.2).powi(2) + (TAU * t / 12.0).sin());
    let modes = auto(&values);
    let slope = (modes.residue()[1599] - modes.residue()[1499]) / 100.0;
    assert!((slope / (50.0 * (1549.0 / 1600.0 - 0.2) / 1600.0) - 1.0).abs() < 0.12, "{slope}");
}

#[test]
fn an_imf_that_pauses_has_the_period_of_its_oscillation_and_its_place() {
    let bursts = sampled(6000, |t| f64::from(t % 3000.0 < 400.0) * (TAU * t / 20.0).sin());
    let noise = Random(26).noise(6000);
    let modes = auto(&plus(&bursts, |t| (TAU * t / 90.0).sin() + 0.02 * noise[t as usize]));
    let periods: Vec<f64> = modes.stats().iter().filter_map(|imf| imf.mean_period()).collect();
    assert!((periods[best_imf(&modes, &bursts).0] / 20.0 - 1.0).abs() < 0.05 && periods.is_sorted(), "{periods:?}");
}
