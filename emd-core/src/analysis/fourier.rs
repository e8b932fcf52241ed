//! The discrete Fourier and Hilbert transforms, at any length in n log n.

use std::f64::consts::{LN_2, PI};
use std::sync::{Mutex, PoisonError};

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::quantile;
use crate::measure::mean;

const FINE_TURNS: usize = 64;

/// Keeps the plans of the lengths that it has met.
///
/// The planner is the scalar one: the others choose their algorithm by processor, and with it the
/// last bits of the result.
pub(crate) struct Fourier(Mutex<FftPlannerScalar<f64>>);

impl Fourier {
    pub(crate) fn new() -> Self {
        Self(Mutex::new(FftPlannerScalar::new()))
    }

    pub(super) fn forward(&self, values: &mut [Complex64]) {
        let mut planner = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let plan = planner.plan_fft_forward(values.len());
        drop(planner);
        plan.process(values);
    }

    /// The power of a signal less its mean at 1, 2, ... cycles in its length, up to half that length.
    /// White noise has its variance at each, on average.
    pub(crate) fn periodogram(&self, signal: &[f64], window: &HannWindow) -> Vec<f64> {
        let mean = mean(signal, 1.0);
        let mut z: Vec<Complex64> =
            signal.iter().zip(&window.0).map(|(x, weight)| ((x - mean) * weight).into()).collect();
        self.forward(&mut z);
        // The window's mean square is 3/8.
        z[1..=signal.len() / 2].iter().map(|z| z.norm_sqr() / (0.375 * signal.len() as f64)).collect()
    }

    /// The unscaled inverse, by the same plan: swapping real and imaginary parts reverses it.
    fn backward(&self, values: &mut [Complex64]) {
        let swap = |z: &mut Complex64| *z = Complex64::new(z.im, z.re);
        values.iter_mut().for_each(swap);
        self.forward(values);
        values.iter_mut().for_each(swap);
    }

    /// The Hilbert transform of one period of a signal: positive frequencies are delayed by a
    /// quarter cycle, and the constant and Nyquist terms vanish.
    pub(super) fn hilbert(&self, signal: &[f64]) -> Vec<f64> {
        let n = signal.len();
        if n < 3 {
            return vec![0.0; n];
        }
        let (pairs, []) = signal.as_chunks::<2>() else {
            let mut z: Vec<Complex64> = signal.iter().map(Complex64::from).collect();
            self.forward(&mut z);
            z[0] = Complex64::ZERO;
            z[n / 2 + 1..].fill(Complex64::ZERO);
            self.backward(&mut z);
            return z.iter().map(|z| z.im * 2.0 / n as f64).collect();
        };
        // An even length needs transforms of half its size, m. With neighbouring samples packed as
        // one complex number, Z[k] becomes i sin(πk/m) Z[k] + cos(πk/m) conj(Z[m-k]).
        let m = pairs.len();
        let mut z: Vec<Complex64> = pairs.iter().map(|&[a, b]| Complex64::new(a, b)).collect();
        self.forward(&mut z);
        z[0] = Complex64::ZERO;
        // Each sine and cosine is a product from two short tables, which is quicker and good to a rounding.
        let turn = |k: usize| Complex64::cis(PI * k as f64 / m as f64);
        let fine: Vec<_> = (0..FINE_TURNS.min(m)).map(turn).collect();
        let coarse: Vec<_> = (0..=m / 2).step_by(FINE_TURNS).map(turn).collect();
        for k in 1..=m / 2 {
            let Complex64 { re: cos, im: sin } = coarse[k / FINE_TURNS] * fine[k % FINE_TURNS];
            let (low, high, turn) = (z[k], z[m - k], Complex64::new(0.0, sin));
            z[k] = turn * low + cos * high.conj();
            z[m - k] = turn * high - cos * low.conj();
        }
        self.backward(&mut z);
        z.iter().flat_map(|z| [z.re / m as f64, z.im / m as f64]).collect()
    }
}

/// The weights that keep tones and trends from leaking all over a periodogram.
pub(crate) struct HannWindow(Vec<f64>);

impl HannWindow {
    pub(crate) fn new(length: usize) -> Self {
        Self((0..length).map(|i| (PI * (i as f64 + 0.5) / length as f64).sin().powi(2)).collect())
    }
}

/// The variance of the white noise whose periodogram has the same median as these powers. That of
/// noise is exponential, with its median at ln 2 times its mean.
pub(crate) fn white_variance(powers: Vec<f64>) -> f64 {
    quantile(powers, 0.5).unwrap_or(0.0) / LN_2
}

/// An even length of at least `least` whose transform is quick.
pub(super) fn quick_length(least: usize) -> usize {
    let multiple = |odd: usize| odd * least.div_ceil(odd).max(2).next_power_of_two();
    multiple(1).min(multiple(3)).min(multiple(9)).min(multiple(5))
}
