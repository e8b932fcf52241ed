//! Which lines are one oscillation, and so share an IMF.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::line::Line;
use super::pauses;
use super::shape::Shape;

/// A sideband has at most this share of its carrier's energy. Full modulation of the amplitude gives a quarter.
const MAX_SIDEBAND_ENERGY: f64 = 0.3;
/// It lies within this share of the carrier's frequency, and its energy is within this ratio of its twin's.
const MAX_SIDEBAND_OFFSET: f64 = 0.3;
const MAX_TWIN_RATIO: f64 = 1.5;
/// The cosine of the most by which the twins' phases miss those of a pure modulation.
const MIN_LOCK: f64 = 0.9;
/// Two parts of one oscillation sound together for at most this share of the energy of the weaker.
const MAX_OVERLAP: f64 = 0.1;
/// Calls that sweep over the same band are one oscillation, if their middles are within this many deviations.
const MAX_SWEEP_DISTANCE: f64 = 0.5;

/// The lines in each row, for lines that come strongest first. The rows come in the order of their
/// strongest lines.
pub(super) fn group(lines: Vec<Line>) -> Vec<Vec<Line>> {
    let (rows, mut lines) = (numbers(&lines), lines.into_iter().map(Some).collect::<Vec<_>>());
    rows.into_iter().map(|row| row.into_iter().filter_map(|line| lines[line].take()).collect()).collect()
}

fn numbers(lines: &[Line]) -> Vec<Vec<usize>> {
    let shapes: Vec<Shape> = lines.iter().map(Shape::of).collect();
    let sounding: Vec<[f64; 2]> = lines.iter().map(pauses::sounding).collect();
    let energies: Vec<f64> = lines.iter().map(Line::energy).collect();
    let spread =
        |line: usize| shapes[line].mean(|time| (lines[line].carrier_at(time) - shapes[line].frequency).powi(2)).sqrt();
    let overlap = |weak: usize, strong: usize| {
        let is_over = |time| lines[strong].envelope_at(time).norm() > 0.5 * lines[weak].envelope_at(time).norm();
        shapes[weak].mean(|time| f64::from(u8::from(is_over(time)))) > MAX_OVERLAP
    };
    let repeats = |a: usize, b: usize| {
        let (early, late) = if sounding[a][0] < sounding[b][0] { (a, b) } else { (b, a) };
        pauses::resumes((&lines[early], sounding[early]), (&lines[late], sounding[late]))
            || (shapes[a].frequency - shapes[b].frequency).abs() < MAX_SWEEP_DISTANCE * spread(a).min(spread(b))
    };
    let are_sidebands = |carrier: usize, one: usize, other: usize| {
        let offsets = [one, other].map(|line| shapes[line].frequency / shapes[carrier].frequency - 1.0);
        let lock = |time: f64| {
            let at =
                |line: usize| lines[line].envelope_at(time) * Complex64::cis(TAU * lines[line].phase_at(time).fract());
            let product = at(one) * at(other) * (at(carrier) * at(carrier)).conj();
            product.re / product.norm().max(f64::MIN_POSITIVE)
        };
        energies[one] < (MAX_SIDEBAND_ENERGY * energies[carrier]).min(MAX_TWIN_RATIO * energies[other])
            && offsets[0].abs() < MAX_SIDEBAND_OFFSET
            && (offsets[0] + offsets[1]).abs() < 0.1 * offsets[0].abs()
            && shapes[one].mean(lock).abs() > MIN_LOCK
    };
    let (mut rows, mut placed) = (Vec::<Vec<usize>>::new(), vec![false; lines.len()]);
    for line in 0..lines.len() {
        if placed[line] {
            continue;
        }
        let twin =
            |row: &[usize]| (line + 1..lines.len()).find(|&twin| !placed[twin] && are_sidebands(row[0], line, twin));
        let continues = |row: &&mut Vec<usize>| {
            row.iter().any(|&other| repeats(line, other)) && !row.iter().any(|&other| overlap(line, other))
        };
        if let Some((twin, row)) = rows.iter_mut().find_map(|row| Some((twin(row)?, row))) {
            row.extend([line, twin]);
            placed[twin] = true;
        } else if let Some(row) = rows.iter_mut().find(continues) {
            row.push(line);
        } else {
            rows.push(vec![line]);
        }
    }
    rows
}
