//! The bands of a power spectrum that stand out from what lies on both sides of them.
//!
//! The spectrum is cut into steps of constant level, by merging neighbours until each remaining edge is
//! more than noise would make (Whittle's likelihood). A line so keeps its own narrow step, while a sweep
//! or a brain rhythm becomes a few wide ones. A band is a peak of that staircase.

use std::ops::Range;

/// A peak is this many times as high as the higher of the valleys that part it from any higher peak.
const MIN_PROMINENCE: f64 = 3.0;
/// A band reaches as far as it is this many times its floor, where it holds as much as the background.
const MIN_BAND_CONTRAST: f64 = 2.0;
/// A band with less than this share of the strongest one's energy is distortion or rounding: 0.5% in amplitude.
const MIN_ENERGY_SHARE: f64 = 2.5e-5;
/// More peaks than this are the lines of a few wider bands, as impacts give, so the resolution is lowered.
const MAX_PEAKS: usize = 12;
/// Noise makes an edge with a chance of about e to the minus this, in each e-fold of frequency.
const EDGE_COST: f64 = 4.5;
/// Steps merge in rounds under these shares of the full cost, so that the most alike merge first.
const ROUNDS: [f64; 10] = [0.008, 0.016, 0.03, 0.06, 0.12, 0.25, 0.35, 0.5, 0.7, 1.0];
/// Powers below this share of the largest are rounding.
const MIN_POWER_SHARE: f64 = 1e-26;

/// A stretch of the spectrum that deserves a mode. Frequencies are in bins.
#[derive(Clone, Debug)]
pub(super) struct Band {
    pub(super) bins: Range<usize>,
    /// It is 0 for a band that rises towards the lowest frequency, as a trend's does.
    pub(super) centre: f64,
    /// The power per bin at its foot.
    pub(super) floor: f64,
    /// The sum of its powers above the floor.
    pub(super) energy: f64,
}

/// Cells of like power, from the cell `start` on.
#[derive(Clone, Copy)]
struct Step {
    start: usize,
    cells: f64,
    sum: f64,
    /// The negative log-likelihood of its cells, but for a constant.
    cost: f64,
}

impl Step {
    fn new(start: usize, cells: f64, sum: f64) -> Self {
        Self { start, cells, sum, cost: cells * (sum / cells).ln() }
    }

    fn level(&self) -> f64 {
        self.sum / self.cells
    }
}

/// The bands among the squared bins of a cosine transform, slowest first. The mean, in bin 0, plays no part.
pub(super) fn find(powers: &[f64]) -> Vec<Band> {
    // Two bins of a cosine transform vary as one of a periodogram does.
    let mut cell = 2;
    loop {
        let mut bands = at_resolution(powers, cell);
        let strongest = bands.iter().filter(|band| band.centre > 0.0).map(|band| band.energy).fold(0.0, f64::max);
        bands.retain(|band| band.energy > MIN_ENERGY_SHARE * strongest);
        if bands.len() <= MAX_PEAKS {
            return bands;
        }
        cell *= 2;
    }
}

fn at_resolution(powers: &[f64], cell: usize) -> Vec<Band> {
    let steps = staircase(&powers[1..], cell);
    let levels: Vec<f64> = steps.iter().map(Step::level).collect();
    let edge = |step: usize| steps.get(step).map_or(powers.len(), |step| 1 + step.start * cell);
    let peaks: Vec<usize> = (0..levels.len()).filter(|&step| is_prominent(&levels, step)).collect();
    let lowest = |steps: Range<usize>| levels[steps].iter().copied().reduce(f64::min).unwrap_or(0.0);
    let band = |(number, &peak): (usize, &usize)| {
        let before = number.checked_sub(1).map_or(0, |before| peaks[before]);
        let after = peaks.get(number + 1).copied().unwrap_or(levels.len());
        let floor = lowest(before..peak).max(lowest(peak + 1..after));
        let above = |step: &usize| levels[*step] > MIN_BAND_CONTRAST * floor;
        let first = (0..peak).rev().take_while(above).last().unwrap_or(peak);
        let last = (peak + 1..levels.len()).take_while(above).last().unwrap_or(peak);
        let bins = edge(first)..edge(last + 1);
        let energy: f64 = powers[bins.clone()].iter().map(|power| power - floor).sum();
        let moment: f64 = bins.clone().map(|bin| bin as f64 * (powers[bin] - floor)).sum();
        let centre = if peak == 0 { 0.0 } else { (moment / energy).clamp(bins.start as f64, (bins.end - 1) as f64) };
        Band { bins, centre, floor, energy }
    };
    peaks.iter().enumerate().map(band).collect()
}

fn staircase(powers: &[f64], cell: usize) -> Vec<Step> {
    let least = MIN_POWER_SHARE * powers.iter().copied().fold(f64::MIN_POSITIVE.sqrt(), f64::max);
    let level = |bins: &[f64]| bins.iter().sum::<f64>() / cell as f64 + least;
    let mut steps: Vec<_> =
        powers.chunks_exact(cell).enumerate().map(|(at, bins)| Step::new(at, 1.0, level(bins))).collect();
    for share in ROUNDS {
        let mut kept: usize = 0;
        for next in 0..steps.len() {
            let mut step = steps[next];
            while let Some(before) = kept.checked_sub(1).map(|last| steps[last]) {
                let both = Step::new(before.start, before.cells + step.cells, before.sum + step.sum);
                // High frequencies have more places for a false edge, so one costs more there.
                if both.cost - before.cost - step.cost > share * (EDGE_COST + (step.start as f64).ln()) {
                    break;
                }
                (step, kept) = (both, kept - 1);
            }
            (steps[kept], kept) = (step, kept + 1);
        }
        steps.truncate(kept);
    }
    steps
}

fn is_prominent(levels: &[f64], step: usize) -> bool {
    let height = levels[step];
    let falls = |side: &mut dyn Iterator<Item = &f64>| {
        side.take_while(|&&level| level < height).any(|level| MIN_PROMINENCE * level < height)
    };
    levels.len() > 1
        && (step == 0 || falls(&mut levels[..step].iter().rev()))
        && (step + 1 == levels.len() || falls(&mut levels[step + 1..].iter()))
}
