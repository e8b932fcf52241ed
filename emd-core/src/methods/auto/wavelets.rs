//! Morlet wavelets, twelve to the octave, and the power that they find in one level of a pyramid.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

/// The voices of an octave. Voice 0 has half a cycle per point, and higher ones are slower.
pub(super) const VOICES: usize = 12;
/// The radians that a wavelet turns by within one deviation of its bell. It then parts a ratio of 1.3, as masks do.
const SHARPNESS: f64 = 7.0;
/// The deviations at which the longest wavelet of an octave is cut off. It lets 1e-9 of a far tone's power through.
const DEVIATIONS: f64 = 4.5;
/// The voices, padded to whole vectors.
const LANES: usize = 16;

/// The squared amplitude of each voice of an octave.
pub(super) type Powers = [f32; VOICES];

/// The cycles per point of a voice.
pub(super) fn frequency(voice: f64) -> f64 {
    0.5 * (-voice / VOICES as f64).exp2()
}

/// The share of a tone's power that shows `distance` voices slower than it.
pub(super) fn skirt(distance: f64) -> f64 {
    (-(SHARPNESS * ((distance / VOICES as f64).exp2() - 1.0)).powi(2)).exp()
}

/// The even and the odd part of each wavelet of an octave, by the distance from its middle, from 1 on.
pub(super) struct Wavelets(Vec<[[f32; LANES]; 2]>);

/// The wavelets of one octave.
pub(super) struct Bank {
    /// For the cells of a scalogram.
    pub(super) short: Wavelets,
    /// For its spectrum. They are twice as long, and twice as sharp.
    pub(super) long: Wavelets,
}

/// For periods from 2 points on, and from 4. All slower octaves use the second, on slower levels.
pub(super) static BANKS: LazyLock<[Bank; 2]> = LazyLock::new(|| {
    [0, VOICES]
        .map(|first| Bank { short: Wavelets::new(first, SHARPNESS), long: Wavelets::new(first, 2.0 * SHARPNESS) })
});

impl Wavelets {
    fn new(first_voice: usize, sharpness: f64) -> Self {
        let reach = (DEVIATIONS * sharpness / (TAU * frequency((first_voice + VOICES) as f64))) as usize;
        let mut parts = vec![[[0.0; LANES]; 2]; reach];
        for voice in 0..VOICES {
            let pace = TAU * frequency((first_voice + voice) as f64);
            let bell = |distance: usize| (-0.5 * (distance as f64 * pace / sharpness).powi(2)).exp();
            let area = (0..=reach).map(bell).sum::<f64>() - 0.5;
            for (distance, [even, odd]) in (1..).zip(&mut parts) {
                let (sin, cos) = (pace * distance as f64).sin_cos();
                (even[voice], odd[voice]) =
                    ((cos * bell(distance) / area) as f32, (sin * bell(distance) / area) as f32);
            }
        }
        Self(parts)
    }

    /// Fills `cells` with the power at `samples[first]`, and at every `hop`-th from there on.
    pub(super) fn transform(&self, level: Level, samples: &[f32], first: usize, hop: usize, cells: &mut [Powers]) {
        let reach = self.0.len();
        dispatch!(level, simd => {
            for (number, cell) in cells.iter_mut().enumerate() {
                let window = &samples[first + number * hop - reach..][..2 * reach + 1];
                let [mut even, mut odd] = [f32x16::splat(simd, 0.0); 2];
                let middle = f32x16::splat(simd, 2.0 * window[reach]);
                for (distance, [cosines, sines]) in self.0.iter().enumerate() {
                    let before = f32x16::splat(simd, window[reach - 1 - distance]);
                    let after = f32x16::splat(simd, window[reach + 1 + distance]);
                    // The wavelets sum to zero, so the middle sample can be taken from all. No offset leaks then.
                    even += (after + before - middle) * f32x16::from_slice(simd, cosines);
                    odd += (after - before) * f32x16::from_slice(simd, sines);
                }
                cell.copy_from_slice(&(even * even + odd * odd).to_array()[..VOICES]);
            }
        });
    }
}
