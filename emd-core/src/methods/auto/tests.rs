//! Each step of the plan alone, on signals whose answer is known.

use std::f64::consts::TAU;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

use super::band::{self, Band};
use super::pyramid::MARGIN;
use super::ridges::{self, Ridge};
use super::strong_mask::CUTOFF;
use super::surroundings::Surroundings;
use super::tracks::{self, Crest, Thresholds, Track};
use super::wavelets::{VOICES, frequency};
use super::*;
use crate::settings::Emd;
use crate::signal::{Series, Signal};

const SAMPLES: usize = 4000;

/// Noise of unit innovations, each sample keeping this share of the one before.
fn noise(seed: u64, memory: f64) -> impl Iterator<Item = f64> {
    StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(seed)).scan(0.0, move |level: &mut f64, step: f64| {
        *level = memory * *level + step;
        Some(*level)
    })
}

fn noisy(size: f64, clean: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..SAMPLES).zip(noise(1, 0.0)).map(|(time, noise)| clean(time as f64) + size * noise).collect()
}

fn on_grid(signal: Signal) -> (Grid, Channel) {
    let series = Series::new(signal).unwrap();
    let grid = Grid::of(&series);
    let channel = Channel::new(Emd::new().rules().unwrap(), &series, &grid, &[]).unwrap();
    (grid, channel)
}

/// In the signal's own unit.
fn scalogram(values: &[f64]) -> Scalogram {
    let (grid, channel) = on_grid(Signal::new(values));
    Scalogram::new(&Emd::new(), grid.points(), grid.gaps(), &[(&channel.pyramid, 1.0 / channel.unit)]).unwrap()
}

fn tracks_of(values: &[f64]) -> Vec<Track> {
    tracks::find(&Emd::new(), &scalogram(values), Thresholds::FITTED).unwrap()
}

fn voice_of(period: f64) -> f64 {
    VOICES as f64 * (period / 2.0).log2()
}

/// A track of one period and height, made by hand.
fn level_track(period: f64, times: std::ops::Range<usize>, height: f32) -> Track {
    let crest = |time| Crest { time: time as f64, voice: voice_of(period), power: height * height, contrast: 20.0 };
    Track { evidence: times.len() as f64, crests: times.step_by(16).map(crest).collect(), steady: false }
}

fn gathered(tracks: Vec<Track>) -> Vec<Ridge> {
    ridges::gather(&scalogram(&noisy(1.0, |_| 0.0)), tracks, 0.01)
}

fn bands(values: &[f64], tracks: Vec<Track>) -> Vec<Band> {
    band::choose(&scalogram(values), StrongMask::of(&Emd::new().rules().unwrap()), gathered(tracks))
}

#[test]
fn one_track_follows_a_sweep_of_three_octaves() {
    for cycles in [20.0, 200.0] {
        let phase = |time: f64| cycles * (8_f64.powf(time / SAMPLES as f64) - 1.0) / 7.0;
        let found = tracks_of(&noisy(0.02, |time| (TAU * phase(time)).cos()));
        let crests = &found.iter().max_by(|a, b| a.evidence.total_cmp(&b.evidence)).unwrap().crests;
        assert!(crests[0].time < 800.0 && crests[crests.len() - 1].time > 3800.0, "{cycles}");
        for crest in crests.iter().filter(|crest| (1200.0..3600.0).contains(&crest.time)) {
            let truth = phase(crest.time + 0.5) - phase(crest.time - 0.5);
            assert!((frequency(crest.voice) / truth - 1.0).abs() < 0.12, "{crest:?} of {cycles}");
        }
    }
}

#[test]
fn a_track_lasts_as_long_as_its_burst() {
    let found = tracks_of(&noisy(0.1, |time| f64::from((1500.0..2100.0).contains(&time)) * (TAU * time / 20.0).cos()));
    let [Track { crests, steady: false, .. }] = &found[..] else { panic!("{} tracks", found.len()) };
    assert!((crests[0].time - 1500.0).abs() < 100.0 && (crests[crests.len() - 1].time - 2100.0).abs() < 100.0);
}

#[test]
fn a_tone_too_faint_to_follow_is_a_steady_track() {
    let values: Vec<f64> =
        (0..40_000).zip(noise(2, 0.0)).map(|(k, noise)| 0.27 * (TAU * f64::from(k) / 20.0).cos() + noise).collect();
    assert!(
        tracks_of(&values).iter().any(|track| track.steady && (track.crests[0].voice - voice_of(20.0)).abs() < 0.5)
    );
}

#[test]
fn tracks_of_one_band_are_one_ridge_and_ghosts_are_none() {
    let found = gathered(vec![
        level_track(80.0, 0..4000, 1.0),
        level_track(20.0, 0..1000, 1.0),
        level_track(22.0, 3000..4000, 1.0),
        level_track(8.0, 0..4000, 0.001),
    ]);
    let periods: Vec<f64> = found.iter().map(|ridge| (1.0 / frequency(ridge.voice)).round()).collect();
    assert_eq!(periods, [21.0, 80.0]);
    assert!(found[0].at(500.0).shows() && !found[0].at(2000.0).shows() && (found[0].duration - 2000.0).abs() < 40.0);
}

#[test]
fn the_masks_of_a_band_close_in_as_the_noise_grows() {
    let ratios = [0.01, 1.0].map(|size| {
        let band =
            bands(&noisy(size, |time| (TAU * time / 40.0).cos()), vec![level_track(40.0, 0..4000, 1.0)]).remove(0);
        assert!(band.presence.is_none() && (band.frequency * 40.0 - 1.0).abs() < 1e-6);
        assert!(CUTOFF * band.lower_ratio < 1.0 && 1.0 < CUTOFF * band.upper_ratio);
        band.upper_ratio / band.lower_ratio
    });
    assert!(ratios[1] < ratios[0] && ratios[1] < 2.0, "{ratios:?}");
}

#[test]
fn a_band_acts_only_near_its_burst() {
    let values = noisy(0.05, |time| f64::from((3000.0..3400.0).contains(&time)) * (TAU * time / 20.0).cos());
    let presence = bands(&values, vec![level_track(20.0, 3000..3400, 1.0)]).remove(0).presence.unwrap();
    assert!(presence.is_zero(0.0, 2600.0) && presence.cursor(3200.0).at(3200.0) == 1.0);
}

#[test]
fn a_weak_overtone_joins_its_fundamental_and_a_strong_one_does_not() {
    for (height, count) in [(0.1, 1), (0.5, 2)] {
        let values = noisy(0.005, |time| (TAU * time / 80.0).cos() + height * (TAU * time / 40.0).cos());
        let tracks = vec![level_track(80.0, 0..4000, 1.0), level_track(40.0, 0..4000, height as f32)];
        assert_eq!(bands(&values, tracks).len(), count);
    }
}

/// This pins the measured ratio of the mean of noise to its lowest median.
#[test]
fn the_noise_beside_a_ridge_is_its_mean_power() {
    let (ridge, whole) = (gathered(vec![level_track(16.0, 0..4000, 1.0)]), 0.0..SAMPLES as f64);
    let ratio = |seed| {
        let scalogram = scalogram(&noise(seed, 0.0).take(SAMPLES).collect::<Vec<_>>());
        let around = Surroundings::new(&scalogram, &ridge[0], &ridge, &whole).unwrap();
        around.noise / around.power
    };
    let mean = (0..20).map(ratio).sum::<f64>() / 20.0;
    assert!((mean - 1.0).abs() < 0.2, "{mean}");
}

#[test]
fn a_tone_goes_on_through_a_short_gap_and_nothing_runs_away_in_a_long_one() {
    let times: Vec<f64> =
        (0..9000).filter(|k| !(1000..1030).contains(k) && !(2000..8000).contains(k)).map(f64::from).collect();
    let tone = |time: f64| (TAU * time / 25.0).sin();
    let values: Vec<f64> = times.iter().map(|&time| tone(time)).collect();
    let (grid, channel) = on_grid(Signal::new(&values).times(&times));
    assert_eq!(grid.gaps(), [1000..1030, 2000..8000]);
    let full_rate = &channel.pyramid.levels()[0][MARGIN..];
    assert!((1000..1030).all(|point| (full_rate[point] / channel.unit - tone(point as f64)).abs() < 0.05));
    assert!(channel.pyramid.levels().iter().flatten().all(|value| value.abs() < 3.0 * channel.unit));
}

#[test]
fn a_very_long_gap_takes_few_points() {
    let times: Vec<f64> = (0..200_000).map(|k| f64::from(k) + if k < 100_000 { 0.0 } else { 1e9 }).collect();
    assert!(Grid::of(&Series::new(Signal::new(&times).times(&times)).unwrap()).points() <= 250_000);
}

/// Fits [`Thresholds::FITTED`]. Run it with `cargo test --release -p emd-core calibration -- --ignored --nocapture`.
///
/// Each threshold is the least of its steps at which noise gets a track of that kind in at most its share of
/// records, over three colours and four lengths. Together they stay below the usual 5% of a test. Tracks that come
/// and go get most of that, since brief events such as sleep spindles have little evidence to give.
#[test]
#[ignore = "it is the script of a fit, and takes a minute"]
fn calibration() {
    const MAX_FALSE_STEADY: f64 = 0.01;
    const MAX_FALSE_TRACKS: f64 = 0.03;
    let kinds =
        [0.0, 0.9, 1.0].into_iter().flat_map(|memory| [100, 400, 2000, 10_000].map(|samples| (memory, samples)));
    let records = (0..).zip(kinds.flat_map(|kind| [kind; 250]));
    let all: Vec<_> = records
        .map(|(seed, (memory, samples))| scalogram(&noise(seed, memory).take(samples).collect::<Vec<_>>()))
        .collect();
    let is_rare = |thresholds: Thresholds, steady: bool| {
        let errs = |scalogram: &&Scalogram| {
            tracks::find(&Emd::new(), scalogram, thresholds).unwrap().iter().any(|track| track.steady == steady)
        };
        let share = all.par_iter().filter(errs).count() as f64 / all.len() as f64;
        println!("evidence {}, spread {}: {share:.4}", thresholds.evidence, thresholds.peak_spread);
        share <= if steady { MAX_FALSE_STEADY } else { MAX_FALSE_TRACKS }
    };
    let peak_spread = (8..)
        .map(f64::from)
        .find(|&peak_spread| is_rare(Thresholds { evidence: f64::INFINITY, peak_spread }, true))
        .unwrap();
    let evidence = (4..)
        .map(|half| f64::from(half) / 2.0)
        .find(|&evidence| is_rare(Thresholds { evidence, peak_spread }, false))
        .unwrap();
    assert_eq!((evidence, peak_spread), (Thresholds::FITTED.evidence, Thresholds::FITTED.peak_spread));
}
