//! Steady or decaying tones that are too close for any window, and so were tracked as one beating line.
//!
//! They are added one at a time at the peak of the spectrum, and all are then fitted again in turn. This is RELAX, of
//! Li and Stoica 1996, IEEE Transactions on Signal Processing 44, 281-295.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::shape;

/// The nodes at which the band is given, and the cycles on each side of its middle that are searched.
pub(super) const NODES: usize = 128;
pub(super) const REACH_CYCLES: f64 = 16.0;
/// The search for a peak takes this many steps a cycle.
const STEPS_PER_CYCLE: f64 = 4.0;
/// The most rounds of fitting after a tone is added. Tones that are a cycle apart need about as many.
const MAX_ROUNDS: usize = 40;

/// amplitude × exp(exponent × u), for u from −1/2 to 1/2.
#[derive(Clone, Copy)]
pub(super) struct Tone {
    amplitude: Complex64,
    exponent: Complex64,
}

impl Tone {
    /// Its cycles in the whole band, from the band's middle frequency.
    pub(super) fn cycles(&self) -> f64 {
        self.exponent.im / TAU
    }

    pub(super) fn at(&self, u: f64) -> Complex64 {
        self.amplitude * (self.exponent * u).exp()
    }

    /// The values of u at `count` nodes, each with the tone of amplitude 1 there.
    fn walk(&self, count: usize) -> impl Iterator<Item = (f64, Complex64)> + use<> {
        let step = 1.0 / (count - 1) as f64;
        let turn = (self.exponent * step).exp();
        std::iter::successors(Some((-0.5, (self.exponent * -0.5).exp())), move |&(u, value)| {
            Some((u + step, value * turn))
        })
        .take(count)
    }

    fn add_to(&self, factor: f64, values: &mut [Complex64]) {
        let amplitude = self.amplitude * factor;
        self.walk(values.len()).zip(values).for_each(|((_, unit), value)| *value += amplitude * unit);
    }

    /// The sums of weight × |tone|² × 1, u and u², and of weight × value × conj(tone) × 1 and u.
    fn moments(&self, values: &[Complex64], weights: &[f64]) -> ([f64; 3], [Complex64; 2]) {
        let (mut gram, mut right) = ([f64::MIN_POSITIVE, 0.0, 0.0], [Complex64::ZERO; 2]);
        for (((u, unit), value), weight) in self.walk(values.len()).zip(values).zip(weights) {
            let (power, product) = (weight * unit.norm_sqr(), value * unit.conj() * weight);
            gram = [gram[0] + power, gram[1] + power * u, gram[2] + power * u * u];
            right = [right[0] + product, right[1] + product * u];
        }
        (gram, right)
    }

    /// One step of Gauss and Newton. It tells how far the exponent moved.
    fn refit(&mut self, values: &[Complex64], weights: &[f64]) -> f64 {
        let (gram, right) = self.moments(values, weights);
        let step = (right[1] * gram[0] - right[0] * gram[1]) / (right[0] * gram[2] - right[1] * gram[1]);
        let size = if step.is_finite() { step.norm() } else { return 0.0 };
        self.exponent += step / size.max(1.0);
        self.exponent.re = self.exponent.re.clamp(-20.0, 20.0);
        let (gram, right) = self.moments(values, weights);
        self.amplitude = right[0] / gram[0];
        size
    }

    fn energy(&self, weights: &[f64]) -> f64 {
        self.walk(weights.len())
            .zip(weights)
            .map(|((_, unit), weight)| weight * (self.amplitude * unit).norm_sqr())
            .sum()
    }
}

/// The fewest tones, up to `most`, that leave a weighted misfit of no more than `allowed` gives for their number.
pub(super) fn resolve(
    mut values: Vec<Complex64>,
    weights: &[f64],
    most: usize,
    allowed: impl Fn(usize) -> f64,
) -> Option<Vec<Tone>> {
    let energy =
        |values: &[Complex64]| values.iter().zip(weights).map(|(value, weight)| weight * value.norm_sqr()).sum::<f64>();
    let (whole, mut tones) = (energy(&values), Vec::<Tone>::new());
    while tones.len() < most {
        let steps = (REACH_CYCLES * STEPS_PER_CYCLE) as i32;
        let tone = |step: i32| {
            let tone = Tone {
                amplitude: Complex64::ZERO,
                exponent: Complex64::new(0.0, TAU * f64::from(step) / STEPS_PER_CYCLE),
            };
            let (gram, right) = tone.moments(&values, weights);
            Tone { amplitude: right[0] / gram[0], ..tone }
        };
        let peak =
            (-steps..=steps).map(tone).max_by(|a, b| a.amplitude.norm_sqr().total_cmp(&b.amplitude.norm_sqr()))?;
        peak.add_to(-1.0, &mut values);
        tones.push(peak);
        for _ in 0..MAX_ROUNDS {
            let mut moved = 0.0;
            for tone in &mut tones {
                tone.add_to(1.0, &mut values);
                moved += tone.refit(&values, weights);
                tone.add_to(-1.0, &mut values);
            }
            if moved < 1e-4 {
                break;
            }
        }
        if energy(&values) <= allowed(tones.len()) {
            let energies: Vec<f64> = tones.iter().map(|tone| tone.energy(weights)).collect();
            let cancel = energies.iter().sum::<f64>() > 1.4 * whole;
            // Tones that decay beat only while both last.
            let unresolved = |(i, j): (usize, usize)| {
                let lasting = 1.0 / (0.5 * (tones[i].exponent.re + tones[j].exponent.re).abs()).max(1.0);
                let ratio = energies[i] / energies[j];
                shape::unresolved((tones[i].cycles() - tones[j].cycles()).abs() * lasting, ratio.min(1.0 / ratio))
            };
            return (!cancel && !pairs(tones.len()).any(unresolved) && !has_sidebands(&tones, &energies))
                .then_some(tones);
        }
    }
    None
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|i| (0..i).map(move |j| (i, j)))
}

/// Whether two like tones lie at the same distance on both sides of a third. That is one modulated line.
fn has_sidebands(tones: &[Tone], energies: &[f64]) -> bool {
    pairs(tones.len()).filter(|&(i, j)| (energies[i] / energies[j]).ln().abs() < 0.5).any(|(i, j)| {
        // The phases of sidebands add up to twice that of their carrier, or to the opposite.
        let is_carrier = |k: usize| {
            let lock = tones[i].amplitude * tones[j].amplitude / (tones[k].amplitude * tones[k].amplitude);
            (tones[i].cycles() + tones[j].cycles() - 2.0 * tones[k].cycles()).abs() < 0.15
                && lock.im.abs() < 0.5 * lock.norm()
        };
        (0..tones.len()).any(|k| k != i && k != j && is_carrier(k))
    })
}
