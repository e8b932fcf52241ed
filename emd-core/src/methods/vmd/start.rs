//! Where the modes start and how narrow they are: as the settings say, or else as the spectrum suggests.
//!
//! With fixed centres and τ = 0, VMD converges to a bank of filters. Mode k has the gain `q_k / (1 + Σ q_i)`,
//! with `q_k = 1 / (α (ω − ω_k)²)`. So the error that an α would leave in each band can be computed from
//! the spectrum alone, and no decomposition has to be tried.

use std::f64::consts::SQRT_2;

use super::bands::{self, Band};
use crate::error::{Error, Result};
use crate::measure::median;
use crate::options::Settings;

/// The mean gets a mode if it holds this share of the energy about it. It would drag the slowest mode down.
const MIN_MEAN_SHARE: f64 = 0.01;
/// The mean must also have this many times the power of the slowest bins, which noise and leakage do not give it.
const MIN_MEAN_CONTRAST: f64 = 50.0;
const SLOWEST_BINS: usize = 8;
/// A filter is at least this many bins wide on each side, which is one cycle in the record.
const MIN_HALF_WIDTH: f64 = 2.0;
/// Filters that are wider than this many times the gap between two centres part them no better, and converge slowly.
const MAX_WIDTH_IN_GAPS: f64 = 2.0;
/// The spectrum is summed in pieces of this share of their distance from the nearest centre, over which gains vary little.
const PIECE_SHARE: f64 = 0.125;
/// Centres are moved this often before an α is judged. That shows if a wide filter lets one slide off its band.
const TRIAL_MOVES: usize = 6;

/// The state from which VMD iterates.
#[derive(Clone, Debug)]
pub(super) struct Start {
    /// In bins of the cosine transform.
    pub(super) centres: Vec<f64>,
    pub(super) alpha: f64,
}

impl Start {
    /// `powers` gives the squared cosine transform, and is called only if the settings leave the modes open.
    pub(super) fn new(
        settings: &Settings,
        samples: usize,
        rate: f64,
        powers: impl FnOnce() -> Vec<f64>,
    ) -> Result<Self> {
        if settings.vmd_chooses() {
            return Ok(Self::choose(settings, &powers()));
        }
        let (count, bins) = (settings.imfs(), samples as f64);
        let centres = match settings.vmd_frequencies() {
            None => (0..count).map(|mode| bins * mode as f64 / count as f64).collect(),
            Some((option, given)) => {
                if let Some(fast) = given.iter().find(|&&frequency| frequency > 0.5 * rate) {
                    let reason = format!("{fast} is above half the sampling rate, {}", 0.5 * rate);
                    return Err(Error::option(option, reason));
                }
                let mut centres: Vec<f64> = given.iter().map(|frequency| frequency / rate * 2.0 * bins).collect();
                centres.sort_by(f64::total_cmp);
                centres
            }
        };
        Ok(Self { centres, alpha: settings.vmd_alpha() })
    }

    /// Gives each mode what it would hold if the centres stayed, out of the spectrum of so many `samples` in `rest`.
    ///
    /// From zeros, the first mode would take in its neighbours' bands, and leave its start for them.
    pub(super) fn fill(&self, samples: usize, modes: &mut [f64], rest: &mut [f64]) {
        let (half_width, bins) = (2.0 * samples as f64 / self.alpha.sqrt(), rest.len());
        let mut gains = self.centres.clone();
        for (bin, rest) in rest[..samples].iter_mut().enumerate() {
            steady_gains(&self.centres, half_width, bin as f64, &mut gains);
            gains.iter().enumerate().for_each(|(mode, gain)| modes[mode * bins + bin] = gain * *rest);
            *rest *= 1.0 - gains.iter().sum::<f64>();
        }
    }

    fn choose(settings: &Settings, powers: &[f64]) -> Self {
        let mut bands = bands::find(powers);
        if bands.first().is_none_or(|band| band.centre > 0.0) && has_mean(powers) {
            bands.insert(0, Band { bins: 0..1, centre: 0.0, floor: 0.0, energy: powers[0] });
        }
        while bands.len() > settings.max_imfs() {
            let weakest = (0..bands.len()).min_by(|&a, &b| bands[a].energy.total_cmp(&bands[b].energy));
            bands.remove(weakest.unwrap_or(0));
        }
        let alpha = match settings.vmd_alpha.is_some() || bands.is_empty() {
            true => settings.vmd_alpha(),
            false => (2.0 * powers.len() as f64 / best_half_width(powers, &bands)).powi(2).round(),
        };
        Self { centres: bands.iter().map(|band| band.centre).collect(), alpha }
    }
}

fn has_mean(powers: &[f64]) -> bool {
    let others = &powers[1..];
    let slowest = median(&mut others[..SLOWEST_BINS.min(others.len())].to_vec()).unwrap_or(0.0);
    powers[0] > MIN_MEAN_SHARE * others.iter().sum::<f64>() && powers[0] > MIN_MEAN_CONTRAST * slowest
}

/// Neighbouring bins, taken as one.
struct Piece {
    frequency: f64,
    energy: f64,
    /// The part of that energy which belongs to each band.
    parts: Vec<f64>,
}

/// The distance in bins at which a filter halves the amplitude, for the least sum of the bands' relative errors.
fn best_half_width(powers: &[f64], bands: &[Band]) -> f64 {
    let pieces = pieces(powers, bands);
    let gaps = bands.windows(2).map(|pair| MAX_WIDTH_IN_GAPS * (pair[1].centre - pair[0].centre));
    let widest = gaps.fold(powers.len() as f64 / 2.0, f64::min);
    let widths = std::iter::successors(Some(MIN_HALF_WIDTH), |width| Some(width * SQRT_2));
    let errors =
        widths.take_while(|&width| width <= widest).map(|width| (width, expected_error(&pieces, bands, width)));
    errors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(MIN_HALF_WIDTH, |(width, _)| width)
}

fn pieces(powers: &[f64], bands: &[Band]) -> Vec<Piece> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    while start < powers.len() {
        let nearest = bands.iter().map(|band| (band.centre - start as f64).abs()).fold(f64::INFINITY, f64::min);
        let edges = bands.iter().flat_map(|band| [band.bins.start, band.bins.end]).filter(|&edge| edge > start);
        let end = edges.fold(powers.len(), usize::min).min(start + 1 + (PIECE_SHARE * nearest) as usize);
        let (frequency, energy) = ((start + end - 1) as f64 / 2.0, powers[start..end].iter().sum::<f64>());
        let part = |band: &Band| {
            if band.bins.contains(&start) {
                return energy;
            }
            // The record's ends give each band skirts that fall with the square of the distance.
            let foot = if frequency < band.centre { band.bins.start as f64 - 1.0 } else { band.bins.end as f64 };
            let skirt = band.floor * ((foot - band.centre) / (frequency - band.centre)).powi(2);
            energy.min(skirt * (end - start) as f64)
        };
        pieces.push(Piece { frequency, energy, parts: bands.iter().map(part).collect() });
        start = end;
    }
    pieces
}

/// The sum over the bands of what a mode misses of its band and takes of all else, over the band's energy.
fn expected_error(pieces: &[Piece], bands: &[Band], half_width: f64) -> f64 {
    let mut centres: Vec<f64> = bands.iter().map(|band| band.centre).collect();
    let (mut gains, mut sums) = (centres.clone(), Vec::new());
    for _ in 0..=TRIAL_MOVES {
        sums = vec![ModeSums::default(); bands.len()];
        for piece in pieces {
            steady_gains(&centres, half_width, piece.frequency, &mut gains);
            for ((sums, gain), part) in sums.iter_mut().zip(&gains).zip(&piece.parts) {
                let taken = gain * gain * piece.energy;
                sums.energy += taken;
                sums.moment += taken * piece.frequency;
                sums.error += taken + (1.0 - 2.0 * gain) * part;
                sums.band += part;
            }
        }
        centres.iter_mut().zip(&sums).for_each(|(centre, sums)| *centre = sums.moment / sums.energy);
    }
    // The mode at 0 is there to keep the trend out of the others, and has no say beside them.
    let judged = sums.iter().zip(bands).filter(|(_, band)| band.centre > 0.0 || bands.len() == 1);
    judged.map(|(sums, _)| sums.error / sums.band).sum()
}

#[derive(Clone, Copy, Default)]
struct ModeSums {
    energy: f64,
    moment: f64,
    error: f64,
    band: f64,
}

/// The gain of each mode at one frequency, once VMD has converged with these centres.
fn steady_gains(centres: &[f64], half_width: f64, frequency: f64, gains: &mut [f64]) {
    for (gain, centre) in gains.iter_mut().zip(centres) {
        // The offset keeps the gain at the centre itself finite.
        *gain = half_width * half_width / ((frequency - centre).powi(2) + 1e-12);
    }
    let share = 1.0 / (1.0 + gains.iter().sum::<f64>());
    gains.iter_mut().for_each(|gain| *gain *= share);
}
