//! The Fourier transform of an image, and its mean power in rings.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use rustfft::{FftDirection, FftPlannerScalar};

/// The rings in an octave. Ring 0 starts at half a cycle per pixel, and they go inwards.
pub(super) const RINGS_PER_OCTAVE: usize = 8;
/// The columns that are transformed together. They fill two lines of the cache.
const COLUMNS_AT_ONCE: usize = 8;

/// In cycles per pixel.
pub(super) fn ring_frequency(ring: f64) -> f64 {
    0.5 * (-(ring + 0.5) / RINGS_PER_OCTAVE as f64).exp2()
}

/// The cycles per pixel of a bin, among so many.
fn frequency(bin: usize, bins: usize) -> f64 {
    bin.min(bins - bin) as f64 / bins as f64
}

/// In place, and without a factor. The scalar transform gives the same bits on every processor.
fn transform(values: &mut Array2<Complex64>, direction: FftDirection) {
    for axis in [Axis(0), Axis(1)] {
        let length = values.len_of(Axis(1 - axis.index()));
        let plan = FftPlannerScalar::new().plan_fft(length, direction);
        let parts: Vec<_> = values.axis_chunks_iter_mut(axis, COLUMNS_AT_ONCE).collect();
        parts.into_par_iter().for_each(|part| {
            let mut part = if axis == Axis(0) { part } else { part.reversed_axes() };
            let mut lines = part.as_standard_layout().into_owned();
            plan.process(lines.as_slice_mut().expect("it is in standard layout"));
            part.assign(&lines);
        });
    }
}

/// Multiplies each wave of an image by the `gain` of its frequency. The image is taken to repeat.
pub(super) fn filter(image: &mut Array2<f64>, gain: impl Fn(f64) -> f64 + Sync) {
    let (mut waves, (height, width)) = (image.mapv(Complex64::from), image.dim());
    transform(&mut waves, FftDirection::Forward);
    let bins = waves.as_slice_mut().expect("it is in standard layout");
    bins.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        for (x, wave) in row.iter_mut().enumerate() {
            *wave *=
                gain((frequency(y, height).powi(2) + frequency(x, width).powi(2)).sqrt()) / (height * width) as f64;
        }
    });
    transform(&mut waves, FftDirection::Inverse);
    image.zip_mut_with(&waves, |value, wave| *value = wave.re);
}

/// The mean power of a ring, and the number of bins in it.
#[derive(Clone, Copy, Default)]
pub(super) struct Ring {
    pub(super) power: f64,
    pub(super) bins: f64,
}

/// The rings of an image under a Hann window, down to one cycle in its longer side. An empty one has the power of the
/// one before.
pub(super) fn rings(image: ArrayView2<f64>) -> Vec<Ring> {
    let (height, width) = image.dim();
    let [down, across] = [height, width]
        .map(|side| Vec::from_iter((0..side).map(|at| (PI * (at as f64 + 0.5) / side as f64).sin().powi(2))));
    let weighted = image.indexed_iter().map(|((y, x), value)| value * down[y] * across[x]).sum::<f64>();
    let mean = weighted / (down.iter().sum::<f64>() * across.iter().sum::<f64>());
    let mut waves =
        Array2::from_shape_fn(image.dim(), |(y, x)| Complex64::from((image[[y, x]] - mean) * down[y] * across[x]));
    transform(&mut waves, FftDirection::Forward);
    let ring_of = |frequency: f64| (0.5 / frequency).log2() * RINGS_PER_OCTAVE as f64;
    let mut rings = vec![Ring::default(); ring_of(1.0 / height.max(width) as f64) as usize + 1];
    for ((y, x), wave) in waves.indexed_iter().skip(1) {
        let place = ring_of((frequency(y, height).powi(2) + frequency(x, width).powi(2)).sqrt());
        if let Some(ring) = rings.get_mut(place as usize) {
            *ring = Ring { power: ring.power + wave.norm_sqr(), bins: ring.bins + 1.0 };
        }
    }
    let mut before = 0.0;
    for ring in &mut rings {
        before = if ring.bins > 0.0 { ring.power / ring.bins } else { before };
        ring.power = before;
    }
    rings
}
