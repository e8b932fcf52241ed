//! The normalised Hilbert transform.
//!
//! The Hilbert transform gives the true phase of a(t) cos φ(t) only if the spectra of the two
//! factors do not overlap (Bedrosian's theorem). Dividing an IMF by its envelope first leaves a
//! carrier of unit amplitude, for which that holds (Huang et al. 2009). Here the carrier is also
//! continued past both ends, and its phase is kept from running backwards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::hint::select_unpredictable;

use fearless_simd::dispatch;

use super::crests::{Crest, FASTEST, find_crests};
use super::phase::{Polar, bridge_reversals, unwrap};
use crate::analysis::fourier::{Fourier, quick_length};
use crate::interpolant::monotone::{Chord, Cubic};
use crate::measure::simd_level;

/// A changing amplitude shifts the crests, so one division leaves a little for a second.
const DIVISIONS: usize = 2;
/// The carrier is continued for this many cycles, fading out.
const CYCLES_PAST_END: f64 = 6.0;
/// Near the Nyquist frequency a fade has to be slow, or it aliases.
const LEAST_CONTINUATION: usize = 64;

/// The amplitude and phase of an IMF whose magnitude is near 1. With `crests_only` the amplitude is its
/// envelope, without the ripple within each cycle that makes amplitude × cos(phase) the IMF.
pub(super) fn polar(imf: Vec<f64>, fourier: &Fourier, crests_only: bool) -> Polar {
    let (n, mut carrier) = (imf.len(), imf);
    let mut amplitude = vec![1.0; n];
    let mut crests = Vec::new();
    for _ in 0..DIVISIONS {
        crests = find_crests(&carrier);
        divide(&mut carrier, &mut amplitude, &crests);
    }
    if crests.is_empty() {
        // With no crest there is no oscillation to follow.
        let phase = if carrier.iter().sum::<f64>() < 0.0 { PI } else { 0.0 };
        let amplitude = carrier.iter().zip(amplitude).map(|(value, envelope)| value.abs() * envelope).collect();
        return Polar { amplitude, phase: vec![phase; n] };
    }

    // Each end goes on at the frequency of its last two half cycles.
    let halves = (crests.len() - 1).min(2);
    let phase_step = |from: usize| match halves {
        0 => PI / n as f64,
        _ => (PI * halves as f64 / (crests[from + halves].at - crests[from].at)).min(FASTEST),
    };
    let before = continuation(carrier[0], carrier[1], phase_step(0), n);
    let after = continuation(carrier[n - 1], carrier[n - 2], phase_step(crests.len() - 1 - halves), n);
    let (start, length) = (before.len(), before.len() + n + after.len());
    carrier.reserve_exact(quick_length(length) - n);
    carrier.splice(..0, before.into_iter().rev());
    carrier.extend(after);
    carrier.resize(quick_length(length), 0.0);

    let mut shifted = fourier.hilbert(&carrier);
    if !crests_only {
        dispatch!(simd_level(), _ => {
            for (amplitude, (re, im)) in amplitude.iter_mut().zip(carrier[start..].iter().zip(&shifted[start..])) {
                *amplitude *= (re * re + im * im).sqrt();
            }
        });
    }
    // Half of each continuation is kept for now, so that a reversal at an end can be bridged too.
    // A true step of phase lies between 0 and π, so the likeliest is the one nearest to π/2.
    let (lead, tail) = (start / 2, (length - start - n) / 2);
    shifted.truncate(start + n + tail);
    shifted.drain(..start - lead);
    let mut phase = unwrap(&carrier[start - lead..], shifted, FRAC_PI_2);
    drop(carrier);
    bridge_reversals(&mut phase);
    phase.truncate(lead + n);
    phase.drain(..lead);
    let turns = (phase[0] / TAU).round();
    phase.iter_mut().for_each(|phase| *phase -= TAU * turns);

    Polar { amplitude, phase }
}

/// Divides the carrier by the envelope through its crests, and multiplies the amplitude by it.
/// The envelope is a monotone cubic, which cannot reach zero between crests as a spline may. Its slope at
/// a crest is the plain harmonic mean of the chords, and at the ends it is flat.
fn divide(carrier: &mut [f64], amplitude: &mut [f64], crests: &[Crest]) {
    /// Pieces are evaluated this many samples at a time, and the next overwrites what is too much.
    const LANES: usize = 8;
    let (Some(&first), Some(&last)) = (crests.first(), crests.last()) else { return };
    let end = |i: usize, crest: Crest| (i as f64, crest.height.max(carrier[i].abs()));
    let inner = crests.iter().map(|crest| (crest.at, crest.height));
    let sites: Vec<_> = [end(0, first)].into_iter().chain(inner).chain([end(carrier.len() - 1, last)]).collect();
    let mut envelope = vec![0.0; carrier.len() + LANES];
    dispatch!(simd_level(), _ => {
        let mut slopes = vec![0.0; sites.len()];
        for (slope, around) in slopes[1..].iter_mut().zip(sites.windows(3)) {
            let (left, right) = (Chord::new(around[0], around[1]).slope, Chord::new(around[1], around[2]).slope);
            *slope = select_unpredictable(left * right > 0.0, 2.0 * left * right / (left + right), 0.0);
        }
        let mut start = 0;
        for (ends, slopes) in sites.windows(2).zip(slopes.windows(2)) {
            let (cubic, floor) = (Cubic::new(ends[0], ends[1], [slopes[0], slopes[1]]), ends[0].1.min(ends[1].1));
            let next = ends[1].0 as usize + 1;
            while start < next {
                let times: [f64; LANES] = std::array::from_fn(|lane| start as f64 + lane as f64);
                for (value, time) in envelope[start..start + LANES].iter_mut().zip(times) {
                    *value = cubic.at(time).max(floor);
                }
                start += LANES;
            }
            start = next;
        }
        for ((carrier, amplitude), envelope) in carrier.iter_mut().zip(amplitude).zip(&envelope) {
            // Beside a crest that is far higher than its neighbour, a sample may stick out.
            let envelope = envelope.max(carrier.abs());
            *carrier /= envelope;
            *amplitude *= envelope;
        }
    });
}

/// The sinusoid of `step` radians a sample that runs through `inner`, then `edge`, and on outward.
/// It fades to nothing, so that the FFT meets no jump.
fn continuation(edge: f64, inner: f64, step: f64, most: usize) -> Vec<f64> {
    let length = ((CYCLES_PAST_END * TAU / step) as usize).min(most).max(LEAST_CONTINUATION);
    let sine = ((edge * step.cos() - inner) / step.sin()).clamp(-1.5, 1.5);
    let value = |k: usize| {
        let (sin, cos) = (step * k as f64).sin_cos();
        (edge * cos + sine * sin) * (1.0 + (PI * k as f64 / length as f64).cos()) / 2.0
    };
    (1..=length).map(value).collect()
}
