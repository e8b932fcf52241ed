//! The plan of a decomposition: which masks take which row. It is a value, and can be applied to any channel on its grid.

use super::band::{self, Band, MAX_MASK};
use super::ridges;
use super::scalogram::Scalogram;
use super::strong_mask::{CUTOFF, StrongMask};
use super::tracks::{self, Thresholds};
use crate::error::Result;
use crate::settings::Emd;

/// The fastest background mask over half the rate of the samples. It takes their top octave.
pub(super) const FIRST_MASK: f64 = 0.62;
/// A band parts the background if it acts for this share of the record, ...
const MIN_PARTING_COVERAGE: f64 = 0.85;
/// ... keeps within this ratio of frequencies, which masks cannot part anyway, ...
const MAX_PARTING_RANGE: f64 = 1.3;
/// ... and is at least this many times faster than all later bands that act as long.
const MIN_PARTING_CLEARANCE: f64 = 1.25;
/// A mask leaves whole what is this many times slower than it: all but a fiftieth.
const WHOLE_RATIO: f64 = 1.8;
/// A background mask stays this many times above a band's upper mask, so that their slopes do not overlap.
const SLOPE_RATIO: f64 = 1.4;
/// Background between two masks that are nearer than this ratio is a sliver, and joins the row above it.
pub(super) const MIN_SLICE_RATIO: f64 = 1.5;

/// The background between a steady mask and the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slice {
    /// The frequency of its mask, in cycles per point.
    pub(super) mask: f64,
    /// The number of the band whose row it joins, if it is too narrow for one of its own.
    pub(super) joins: Option<usize>,
}

/// The bands are taken out first, one after the other. Then the slices cut what is left.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    /// Both have the fastest first.
    pub(super) bands: Vec<Band>,
    pub(super) slices: Vec<Slice>,
}

impl Plan {
    /// For samples of this `nyquist` frequency. Ridges with less than `least_share` of the strongest amplitude are left out.
    pub(super) fn new(
        emd: &Emd,
        scalogram: &Scalogram,
        filter: &StrongMask,
        nyquist: f64,
        least_share: f64,
    ) -> Result<Self> {
        let tracks = tracks::find(emd, scalogram, Thresholds::FITTED)?;
        let bands = band::choose(scalogram, filter, ridges::gather(scalogram, tracks, least_share));
        Ok(Self::around(bands, nyquist, scalogram.duration() + 1.0))
    }

    /// A cascade of steady masks, the fastest first.
    pub(super) fn of_masks(masks: impl Iterator<Item = f64>) -> Self {
        Self { bands: Vec::new(), slices: masks.map(|mask| Slice { mask, joins: None }).collect() }
    }

    /// Adds masks an octave apart, down to one cycle in the record. They start anew below each band that
    /// runs through the record, so that each row of background lies on one side of it.
    fn around(bands: Vec<Band>, nyquist: f64, points: f64) -> Self {
        let is_lasting = |band: &&Band| band.coverage >= MIN_PARTING_COVERAGE;
        let parts_background = |&(number, band): &(usize, &Band)| {
            let is_clear = |later: &Band| MIN_PARTING_CLEARANCE * later.range.end < band.range.start;
            is_lasting(&band)
                && band.range.end < MAX_PARTING_RANGE * band.range.start
                && bands[number + 1..].iter().filter(is_lasting).all(is_clear)
        };
        let mut parting = bands.iter().enumerate().filter(parts_background).peekable();
        // The first slice is empty. It stays only if the next joins a band, since spikes need a row of background.
        let mut slices = vec![Slice { mask: f64::INFINITY, joins: None }];
        // An upper mask that is faster than the ceiling finds nothing to take. The mask of an octave may have been the last.
        let (mut mask, mut ceiling, mut after_octave) = (FIRST_MASK * nyquist, MAX_MASK, false);
        loop {
            let is_due =
                |mask: f64, band: &Band| band.range.end * band.upper_ratio.max(WHOLE_RATIO) * SLOPE_RATIO > mask;
            if let Some((number, band)) = parting.next_if(|(_, band)| is_due(mask, band)) {
                let [upper, lower] = [band.upper_ratio, band.lower_ratio].map(|ratio| ratio * band.frequency);
                let joins = (band.upper_ratio * band.range.start >= ceiling).then_some(number);
                let sliver = after_octave && ceiling < MIN_SLICE_RATIO * upper;
                slices.truncate(slices.len() - usize::from(sliver));
                // The cut runs through the middle of the band, where nothing is left.
                slices.push(Slice { mask: band.frequency / CUTOFF, joins: joins.filter(|_| !sliver) });
                (mask, ceiling, after_octave) = (mask.min(lower / 2.0), ceiling.min(lower), false);
            } else if mask * points >= 1.0 || parting.peek().is_some() {
                slices.push(Slice { mask, joins: None });
                (mask, ceiling, after_octave) = (mask / 2.0, mask, true);
            } else {
                break;
            }
        }
        if slices.get(1).is_some_and(|second| second.joins.is_none()) {
            slices.remove(0);
        }
        Self { bands, slices }
    }
}
