//! `emd trend`, IMFs that are chosen by what they hold, and rows that are decomposed again.

use std::f64::consts::TAU;

use crate::common::{Run, assert_close, noise, run, table};

fn emd(line: &str, input: &str) -> Run {
    run(&line.split_whitespace().collect::<Vec<_>>(), input)
}

fn tone(hertz: f64) -> Vec<f64> {
    (0..2000).map(|i| (TAU * hertz * f64::from(i) / 200.0).sin()).collect()
}

fn two_tones() -> String {
    let (fast, slow, hiss) = (tone(31.0), tone(10.0), noise(2000, 1));
    table("time (s),x\n", 2000, |i| format!("{},{}", i as f64 / 200.0, fast[i] + slow[i] + 0.1 * hiss[i]))
}

#[test]
fn a_band_or_a_role_chooses_the_imfs() {
    let sum = |flags: &str| emd(&format!("reconstruct - --method auto {flags}"), &two_tones()).csv().column("x");
    assert_close(&sum("--band 8:13"), &tone(10.0), 0.2);
    let both: Vec<f64> = tone(10.0).iter().zip(tone(31.0)).map(|(a, b)| a + b).collect();
    assert_close(&sum("--keep ridge"), &both, 0.3);
    assert_close(&sum("--drop background"), &sum("--keep ridge,residue"), 1e-12);
    emd("reconstruct - --keep ridge", &two_tones()).ends_with(2, &["no roles", "--method auto"]);
    emd("reconstruct - --band 13:8", &two_tones()).ends_with(2, &["8:13"]);
}

#[test]
fn a_trend_has_its_slope_in_the_unit_that_is_asked_for() {
    let hiss = noise(400, 2);
    let file =
        table("time (s),x\n", 400, |i| if i == 7 { "7,".into() } else { format!("{i},{}", 0.1 * i as f64 + hiss[i]) });
    let found = emd("trend - --per minute --runs 20", &file).csv();
    let [trend, low, high, slope] = ["trend", "low", "high", "slope"].map(|part| found.column(&format!("x.{part}")));
    assert!((slope[200] - 6.0).abs() < 0.3 && (trend[200] - 20.0).abs() < 0.3 && trend[7].is_nan());
    assert!(low[200] < trend[200] && trend[200] < high[200] && high[200] - low[200] < 1.0);
}

#[test]
fn the_test_against_noise_warns_of_mixed_modes() {
    let (fast, slow, hiss) = (tone(12.0), tone(3.0), noise(2000, 3));
    let file = table("x\n", 2000, |i| (fast[i] + slow[i] + 0.5 * hiss[i]).to_string());
    emd("significance - --runs 19", &file).ends_with(0, &["share an oscillation", "--method auto"]);
    assert!(!emd("significance - --runs 19 --method auto", &file).stderr.contains("share"));
}

#[test]
fn a_row_that_is_decomposed_again_is_the_sum_of_its_parts() {
    let file = table("x\n", 150, |i| noise(150, 4)[i].to_string());
    let once = emd("decompose - --window 100 --imfs 2", &file).csv();
    let twice = emd("decompose - --window 100 --imfs 2 --again 1 --again-imfs 2", &file).csv();
    assert_close(&twice.sum("x.imf1")[99..], &once.column("x.imf1")[99..], 1e-12);
    assert_eq!(twice.column("x.imf2")[99..], once.column("x.imf2")[99..]);
}

#[test]
fn the_summary_of_auto_names_fine_for_beats_and_not_for_a_modulation() {
    let (tones, hiss) = ([20.0, 22.0, 18.0].map(tone), noise(2000, 5));
    let file = |twin: f64| {
        table("x\n", 2000, |i| (tones[0][i] + 0.4 * tones[1][i] + twin * tones[2][i] + 0.1 * hiss[i]).to_string())
    };
    emd("decompose - --method auto", &file(0.0)).ends_with(0, &["beats between two lines; --method fine"]);
    assert!(!emd("decompose - --method auto", &file(0.4)).stderr.contains("fine"));
    assert!(!emd("decompose - --method fine", &file(0.0)).stderr.contains("--method"));
}
