//! The method auto for an image: a mask on either side of each peak of its spectrum, and masks an octave apart between.
//!
//! Under a strong mask, sifting is a filter that takes what is faster than about three quarters of the mask. Masks of all
//! directions make that filter the same in each, so it is applied to the image's waves by their frequency alone.

use std::f64::consts::PI;
use std::ops::Range;

use ndarray::{Array2, ArrayView2};

use super::Stack;
use super::margins::Padded;
use super::sites::{Pixels, Site};
use super::spectrum::{self, RINGS_PER_OCTAVE, Ring, ring_frequency};
use super::surface::Surface;
use crate::error::Result;
use crate::methods::mask_filter;
use crate::record::Role;

/// A peak has at least this many times the power of the valley on each side, however well that is known.
const MIN_CONTRAST: f64 = 3.0;
/// The logarithm of its contrast must also exceed this over the root of its bins. The window ties about eight bins
/// together, and noise must not pass in any of some sixty rings.
const CONTRAST_SPREAD: f64 = 12.0;
/// The innermost rings have under 2.4 cycles in the image, where the window and the plane make bumps of their own.
const SLOWEST_RINGS: usize = RINGS_PER_OCTAVE + 3;
/// A peak reaches as far as its rings have this share of its power, and stand above the valley.
const PEAK_DEPTH: f64 = 0.1;
/// A cut this many times above or below a frequency leaves it whole.
const CLEARANCE: f64 = 1.3;
/// Background between two cuts that are nearer than this ratio is a sliver.
const MIN_SLICE_RATIO: f64 = 1.4;
/// The first cut, in cycles per pixel, and the fewest cycles that the last has in the longer side.
const FIRST_CUT: f64 = 0.25;
const MIN_CYCLES: f64 = 1.5;
/// A margin is this many periods of the cut wide, which the filter's weights hardly pass, and at most this share of a side.
const MARGIN_PERIODS: f64 = 3.0;
const MAX_MARGIN_SHARE: f64 = 0.2;

/// The frequencies that each peak covers, the fastest first.
fn peaks(rings: &[Ring], least_share: f64) -> Vec<Range<f64>> {
    let power = |ring: usize| rings[ring].power;
    let strongest = rings.iter().map(|ring| ring.power * ring.bins).fold(0.0, f64::max);
    let peak = |top: usize| {
        let sides = [top.saturating_sub(RINGS_PER_OCTAVE)..top, top + 1..rings.len().min(top + 1 + RINGS_PER_OCTAVE)];
        let is_top = (top.saturating_sub(2)..rings.len().min(top + 3)).all(|other| power(other) <= power(top));
        let valley = sides.map(|side| side.map(power).fold(f64::INFINITY, f64::min)).into_iter().fold(0.0, f64::max);
        let least =
            (CONTRAST_SPREAD / rings[top].bins.sqrt()).min(CONTRAST_SPREAD / 4.0).hypot(MIN_CONTRAST.ln()).exp();
        let counts = power(top) * rings[top].bins > least_share.powi(2) * strongest;
        let belongs = |ring: &usize| {
            power(*ring) > (PEAK_DEPTH * power(top)).max(MIN_CONTRAST * valley) && power(*ring) <= power(top)
        };
        let fastest = (0..top).rev().take_while(belongs).last().unwrap_or(top);
        let slowest = (top + 1..rings.len()).take_while(belongs).last().unwrap_or(top);
        (is_top && counts && power(top) > least * valley)
            .then(|| ring_frequency(slowest as f64)..ring_frequency(fastest as f64))
    };
    let mut all: Vec<Range<f64>> = (0..rings.len().saturating_sub(SLOWEST_RINGS)).filter_map(peak).collect();
    // Peaks that no cut can part are one.
    all.dedup_by(|slower, faster| {
        let is_close = slower.end * CLEARANCE > faster.start;
        faster.start = if is_close { faster.start.min(slower.start) } else { faster.start };
        is_close
    });
    all
}

/// The frequency of which each mask takes half, the fastest first, and the role of what it takes.
fn cuts(peaks: &[Range<f64>], lowest: f64) -> Vec<(f64, Role)> {
    let (mut cuts, mut octave) = (Vec::<(f64, Role)>::new(), FIRST_CUT);
    for peak in peaks {
        let upper = CLEARANCE * peak.end;
        while octave >= MIN_SLICE_RATIO * upper {
            cuts.push((octave, Role::Background));
            octave /= 2.0;
        }
        match cuts.last_mut() {
            Some((last, _)) if *last < MIN_SLICE_RATIO * upper => *last = (*last * upper).sqrt(),
            None if upper >= 2.0 * FIRST_CUT => {}
            _ => cuts.push((upper, Role::Background)),
        }
        cuts.push((peak.start / CLEARANCE, Role::Ridge));
        octave = peak.start / CLEARANCE / 2.0;
    }
    let slower = std::iter::successors(Some(octave), |cut| Some(cut / 2.0)).take_while(|&cut| cut >= lowest);
    cuts.into_iter().chain(slower.map(|cut| (cut, Role::Background))).collect()
}

/// The image with a smooth surface where it is NaN.
fn filled(image: Pixels) -> Vec<f64> {
    let (mut values, shape) = (image.values.to_vec(), [image.height(), image.width]);
    if values.iter().any(|value| value.is_nan()) {
        let mut below = vec![0.0; values.len()];
        let known = values.iter().enumerate().filter(|(_, value)| !value.is_nan());
        let sites: Vec<Site> = known
            .map(|(at, &value)| Site { y: (at / image.width) as f64, x: (at % image.width) as f64, value })
            .collect();
        // Knots four pixels apart follow the edge of the region, and carry no noise beyond it.
        Surface::through(sites, values.len().div_ceil(16), shape).subtract_from(&mut below);
        values.iter_mut().zip(below).filter(|(value, _)| value.is_nan()).for_each(|(value, below)| *value = -below);
    }
    values
}

/// Fades each margin into the mean of both, so that the image can repeat without a step.
fn join_margins(values: &mut Array2<f64>, margins: [usize; 2]) {
    for margin in margins {
        for mut line in values.columns_mut() {
            let last = line.len() - 1;
            for at in 0..margin {
                let change =
                    0.5 * (0.5 * PI * (at as f64 + 0.5) / margin as f64).cos().powi(2) * (line[last - at] - line[at]);
                (line[at], line[last - at]) = (line[at] + change, line[last - at] - change);
            }
        }
        values.swap_axes(0, 1);
    }
}

/// Takes off the plane of least squares, which no mask takes anything of.
fn level(values: &mut Array2<f64>) {
    for _ in 0..2 {
        let middle = (values.nrows() - 1) as f64 / 2.0;
        let (moment, squares) = values.rows().into_iter().zip(0..).fold((0.0, 0.0), |(moment, squares), (row, y)| {
            let place = f64::from(y) - middle;
            (moment + place * row.iter().sum::<f64>(), squares + place * place * row.len() as f64)
        });
        for (mut row, y) in values.rows_mut().into_iter().zip(0..) {
            row -= moment / squares * (f64::from(y) - middle);
        }
        values.swap_axes(0, 1);
    }
}

/// Takes an IMF for each mask. One below the `floor` or far below the strongest is left to the next.
pub(super) fn split(stack: &mut Stack, floor: f64) -> Result<()> {
    let (taken, shape, share) = (mask_filter(&stack.emd.rules()?), stack.shape, stack.emd.settings.min_amplitude());
    let mut rest = Array2::from_shape_vec(shape, filled(stack.residue())).expect("a value for each pixel");
    level(&mut rest);
    let size =
        |image: ArrayView2<f64>| (image.iter().map(|value| value * value).sum::<f64>() / image.len() as f64).sqrt();
    let least = floor.max(share * rest.std(0.0));
    let lowest = MIN_CYCLES / shape[0].max(shape[1]) as f64;
    for (cut, role) in cuts(&peaks(&spectrum::rings(rest.view()), share), lowest) {
        if stack.is_full() {
            break;
        }
        stack.emd.advance(0)?;
        let margins = shape.map(|side| (MARGIN_PERIODS / cut).min(MAX_MARGIN_SHARE * side as f64) as usize);
        let pixels = Pixels { values: rest.as_slice().expect("it is in standard layout"), width: shape[1] };
        let mut padded = Padded::with_margins(pixels, margins, 0.5 / cut);
        join_margins(&mut padded.values, margins);
        spectrum::filter(&mut padded.values, |frequency| taken(frequency / cut));
        if size(padded.inner()) > least {
            rest -= &padded.inner();
            stack.take(padded.inner())?;
            stack.roles.push(role);
        }
    }
    Ok(())
}
