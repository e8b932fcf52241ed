//! What sifting does under a strong mask.
//!
//! A mask is a tone that is added to the signal before sifting (Deering and Kaiser 2005). If it is far
//! steeper than the signal, the extrema are its own, and they do not move from sift to sift. The sifts
//! are then a recurrence on the signal's values at those sites, and the sum of their means is one pair
//! of envelopes. That is linear, and its mean over all phases of the mask is a filter.
//!
//! The filter is worked out once for each kind of envelope. It is shown only the frequencies below the
//! mask's own, since the sites would alias the others, and those go whole to the faster side.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use crate::interpolant::{Blend, Knots};
use crate::kernel::Rules;
use crate::options::Envelope;

/// Two rounds of five sifts cut more cleanly than one of ten, as the mean over the phases is taken between them.
const ROUNDS: i32 = 2;
const SIFTS_PER_ROUND: usize = 5;
pub(super) const SIFTS: usize = ROUNDS as usize * SIFTS_PER_ROUND;
/// The frequency, over the mask's, of which the default envelope takes half.
pub(super) const CUTOFF: f64 = 0.75;
/// The points per period of the mask at which the filter is applied. A level of the pyramid holds up to
/// 3.7 times the mask's frequency, and with five points none of that folds below the mask.
pub(super) const POINTS_PER_PERIOD: usize = 5;
/// The points to either side that the filter weighs. Beyond eight periods its weights are below 1e-5 of the largest.
pub(super) const FILTER_REACH: usize = 8 * POINTS_PER_PERIOD;
/// The steps in which the response is tabled, from zero to the mask's frequency.
const FREQUENCY_STEPS: usize = 128;
/// The periods beyond which an envelope does not feel a site. That of the global cubic has fallen below 1e-5 by then.
const SITE_REACH: usize = 9;
/// The points per period at which envelopes are evaluated.
const ENVELOPE_POINTS: usize = 8;

/// The envelope through one site of height 1 among sites of height 0, which are a period apart.
/// It is given at `ENVELOPE_POINTS` per period, from that site outwards.
struct Cardinal(Vec<f64>);

impl Cardinal {
    fn of(rules: &Rules) -> Self {
        let distances = (0..SITE_REACH * ENVELOPE_POINTS).map(|point| point as f64 / ENVELOPE_POINTS as f64);
        Self(match rules.envelope {
            Envelope::Blend => {
                let sites: Vec<f64> = (0..=4 * SITE_REACH).map(|site| site as f64).collect();
                // Odd orders treat even and odd sites differently, so one of each is taken.
                let splines = [2 * SITE_REACH, 2 * SITE_REACH + 1].map(|middle| {
                    let values: Vec<f64> = (0..sites.len()).map(|site| f64::from(site == middle)).collect();
                    let spline = Blend::new(rules.order).knots(rules.knots).fit(&sites, &values);
                    (middle as f64, spline.expect("the settings were checked"))
                });
                let at = |distance: f64| {
                    let values = splines.iter().flat_map(|(middle, spline)| {
                        [middle - distance, middle + distance].map(|at| spline.value(at).expect("it is inside"))
                    });
                    values.sum::<f64>() / 4.0
                };
                distances.map(at).collect()
            }
            Envelope::Cubic => distances.map(cardinal_cubic_spline).collect(),
            // PCHIP is not linear. Where the signal is smooth its slopes are the central differences, which are.
            Envelope::Pchip => distances.map(catmull_rom).collect(),
        })
    }

    /// The envelope through `values` at whole periods, at a place that is counted in points.
    fn envelope(&self, values: &[f64], point: isize) -> f64 {
        let weight = |site: usize| self.0.get(point.abs_diff((site * ENVELOPE_POINTS) as isize)).unwrap_or(&0.0);
        let first = (point.max(0) as usize / ENVELOPE_POINTS).saturating_sub(SITE_REACH);
        (first..values.len().min(first + 2 * SITE_REACH + 2)).map(|site| values[site] * weight(site)).sum()
    }

    /// What `sifts` sifts take out as the mean, at each point, given the signal at the mask's crests
    /// and at the troughs that follow them.
    fn sifted_mean(&self, mut upper: Vec<f64>, mut lower: Vec<f64>, sifts: usize) -> Vec<f64> {
        let (period, sites) = (ENVELOPE_POINTS as isize, upper.len());
        let (mut upper_sum, mut lower_sum) = (vec![0.0; sites], vec![0.0; sites]);
        let sifted = |own: &[f64], other: &[f64], shift: isize| -> Vec<f64> {
            (0..).zip(own).map(|(site, own)| (own - self.envelope(other, site * period + shift)) / 2.0).collect()
        };
        for _ in 0..sifts {
            upper_sum.iter_mut().zip(&upper).chain(lower_sum.iter_mut().zip(&lower)).for_each(|(sum, v)| *sum += v);
            (upper, lower) = (sifted(&upper, &lower, -period / 2), sifted(&lower, &upper, period / 2));
        }
        let mean = |point| (self.envelope(&upper_sum, point) + self.envelope(&lower_sum, point - period / 2)) / 2.0;
        (0..sites as isize * period).map(mean).collect()
    }
}

/// The interpolating cubic spline, as a sum of B-splines (Unser 1999).
fn cardinal_cubic_spline(distance: f64) -> f64 {
    let b_spline = |x: f64| ((2.0 - x).max(0.0).powi(3) - 4.0 * (1.0 - x).max(0.0).powi(3)) / 6.0;
    let (root, reach) = (3_f64.sqrt(), SITE_REACH as i32 + 2);
    (-reach..=reach).map(|k| root * (root - 2.0).powi(k.abs()) * b_spline((distance - f64::from(k)).abs())).sum()
}

fn catmull_rom(distance: f64) -> f64 {
    match distance {
        x if x < 1.0 => 1.0 + x * x * (1.5 * x - 2.5),
        x => -0.5 * (x - 1.0) * (2.0 - x).max(0.0).powi(2),
    }
}

/// The filter of a strong mask.
pub(super) struct StrongMask {
    /// The share of a tone that goes to the faster side, by its frequency.
    taken: Vec<f64>,
    /// The weights that give the slower side, from the middle outwards. The first is halved, as it counts twice.
    pub(super) weights: Vec<f64>,
}

impl StrongMask {
    pub(super) fn of(rules: &Rules) -> &'static Self {
        static FILTERS: [OnceLock<StrongMask>; 7] = [const { OnceLock::new() }; 7];
        // Sifting has the orders 3 to 6, and knots on the sites only with order 4.
        let slot = match (rules.envelope, rules.knots) {
            (Envelope::Cubic, _) => 0,
            (Envelope::Pchip, _) => 1,
            (Envelope::Blend, Knots::Sites) => 2,
            (Envelope::Blend, Knots::Midpoints) => rules.order,
        };
        FILTERS[slot].get_or_init(|| Self::new(&Cardinal::of(rules)))
    }

    fn new(cardinal: &Cardinal) -> Self {
        let middle = 2 * SITE_REACH;
        let impulse = (0..=2 * middle).map(|site| f64::from(site == middle)).collect();
        let mean = cardinal.sifted_mean(impulse, vec![0.0; 2 * middle + 1], SIFTS_PER_ROUND);
        let response = |frequency: f64| {
            let distance = |point: usize| point as f64 / ENVELOPE_POINTS as f64 - middle as f64;
            mean.iter().enumerate().map(|(point, value)| value * (TAU * frequency * distance(point)).cos()).sum::<f64>()
        };
        let frequency = |step: usize| step as f64 / FREQUENCY_STEPS as f64;
        let level = response(0.0);
        let taken: Vec<f64> = (0..=FREQUENCY_STEPS)
            .map(|step| (1.0 - response(frequency(step)) / level).clamp(0.0, 1.0).powi(ROUNDS))
            .collect();
        let weight = |point: usize| {
            let pace = TAU * point as f64 / POINTS_PER_PERIOD as f64;
            let terms = taken.iter().enumerate().map(|(step, taken)| (1.0 - taken) * (pace * frequency(step)).cos());
            // The outer half fades out, so that cutting the weights off leaves no ripple.
            let outer = (2.0 * point as f64 / (FILTER_REACH + 1) as f64 - 1.0).max(0.0);
            (terms.sum::<f64>() - 0.5) * (1.0 + (PI * outer).cos()) * if point == 0 { 0.5 } else { 1.0 }
        };
        let weights: Vec<f64> = (0..=FILTER_REACH).map(weight).collect();
        let sum = 2.0 * weights.iter().sum::<f64>();
        Self { taken, weights: weights.iter().map(|weight| weight / sum).collect() }
    }

    /// The share of a tone that goes to the faster side, by its frequency over the mask's.
    #[inline]
    pub(super) fn taken(&self, ratio: f64) -> f64 {
        let place = ratio.min(1.0) * FREQUENCY_STEPS as f64;
        let below = (place as u32).min(FREQUENCY_STEPS as u32 - 1);
        let [from, to] = [below, below + 1].map(|step| self.taken[step as usize]);
        from + (to - from) * (place - f64::from(below))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Emd;

    const PERIOD: usize = 5 * ENVELOPE_POINTS;
    const SAMPLES: usize = 100 * PERIOD;

    /// What real sifting leaves as the mean under a strong mask.
    fn really_sifted(emd: &Emd, signal: &[f64], phase: f64, sifts: usize) -> Vec<f64> {
        let mask = |sample: usize| 1e6 * (TAU * (sample as f64 / PERIOD as f64 + phase)).cos();
        let masked: Vec<f64> = signal.iter().enumerate().map(|(sample, value)| value + mask(sample)).collect();
        emd.clone().imfs(1).stop(crate::Stop::Fixed(sifts)).decompose(&masked).unwrap().residue().to_vec()
    }

    fn tone(ratio: f64) -> Vec<f64> {
        (0..SAMPLES).map(|sample| (TAU * ratio * sample as f64 / PERIOD as f64 + 1.0).cos()).collect()
    }

    #[test]
    fn the_recurrence_is_ten_real_sifts() {
        let tones = [0.13, 0.6, 0.81, 1.4].map(tone);
        let signal: Vec<f64> = (0..SAMPLES).map(|sample| tones.iter().map(|tone| tone[sample]).sum()).collect();
        let sites = |first: usize| signal[first..].iter().step_by(PERIOD).copied().collect();
        for emd in
            [Emd::new(), Emd::new().order(6), Emd::new().knots(Knots::Sites), Emd::new().envelope(Envelope::Cubic)]
        {
            let mean = Cardinal::of(&emd.rules().unwrap()).sifted_mean(sites(0), sites(PERIOD / 2), 10);
            let real = really_sifted(&emd, &signal, 0.0, 10);
            for point in mean.len() * 3 / 10..mean.len() * 7 / 10 {
                let miss = mean[point] - real[point * PERIOD / ENVELOPE_POINTS];
                assert!(miss.abs() < 2e-4, "{miss} with {:?}", emd.settings());
            }
        }
    }

    #[test]
    fn the_filter_is_two_rounds_of_real_sifting_over_the_phases() {
        let emd = Emd::new();
        let filter = StrongMask::of(&emd.rules().unwrap());
        for ratio in [0.2, 0.55, CUTOFF, 0.85, 0.97] {
            let (signal, mut faster) = (tone(ratio), tone(ratio));
            for _ in 0..ROUNDS {
                let means = [0.0, 0.125, 0.25, 0.375].map(|phase| really_sifted(&emd, &faster, phase, SIFTS_PER_ROUND));
                for (sample, value) in faster.iter_mut().enumerate() {
                    *value -= means.iter().map(|mean| mean[sample]).sum::<f64>() / 4.0;
                }
            }
            for sample in SAMPLES * 2 / 5..SAMPLES * 3 / 5 {
                let pair = |k: usize| {
                    signal[sample - k * PERIOD / POINTS_PER_PERIOD] + signal[sample + k * PERIOD / POINTS_PER_PERIOD]
                };
                let slower: f64 = filter.weights.iter().enumerate().map(|(k, weight)| weight * pair(k)).sum();
                assert!((faster[sample] - (signal[sample] - slower)).abs() < 2e-3, "{ratio}");
                assert!((faster[sample] - filter.taken(ratio) * signal[sample]).abs() < 1e-3, "{ratio}");
            }
        }
        assert!((filter.taken(CUTOFF) - 0.5).abs() < 0.01);
    }

    #[test]
    fn neither_side_of_any_filter_exceeds_the_signal() {
        let kinds = [
            Emd::new().envelope(Envelope::Pchip),
            Emd::new().envelope(Envelope::Cubic),
            Emd::new().knots(Knots::Sites),
        ];
        for emd in kinds.into_iter().chain((3..=6).map(|order| Emd::new().order(order))) {
            let filter = StrongMask::of(&emd.rules().unwrap());
            for step in 0..=500 {
                let terms = (0..).zip(&filter.weights).map(|(k, w)| 2.0 * w * (PI * f64::from(k * step) / 500.0).cos());
                let gain: f64 = terms.sum();
                // The weights of the global spline never end, and cutting them off leaves a ripple of a thousandth.
                assert!((-2e-3..1.0 + 2e-3).contains(&gain), "{gain} with {:?}", emd.settings());
            }
        }
    }
}
