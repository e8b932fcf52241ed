//! One sift: extrema, both envelopes and the subtraction of their mean, on vector instructions.
//!
//! It computes what [`textbook`](crate::textbook) says, and data runs one way: `extrema` finds them,
//! `vertex` refines them, `ends` and `grading` add sites, `cubic_blend`, `site_blend`, `any_blend` or
//! `hermite` turn those into the polynomial `pieces` of an `envelope`, and `subtraction` takes the `mean` of
//! two from the samples. `sift` drives all this over a signal, a cache-sized `tile` at a time.
//!
//! Every number is computed by the same operations from the same few neighbours, whichever vector
//! lane, tile or thread it falls in. That is why results are the same to the bit everywhere. Lanes
//! past the end of the data compute on leftovers, and nothing reads what they produce.

mod any_blend;
mod clock;
mod cubic_blend;
mod end_gap;
mod ends;
mod envelope;
mod extrema;
mod gather;
mod grading;
mod hermite;
mod mean;
mod pieces;
mod points;
mod sift;
mod simd;
mod site_blend;
mod subtraction;
#[cfg(test)]
mod tests;
mod tile;
mod vertex;
mod workspace;

use fearless_simd::Level;

use crate::interpolant::Knots;
use crate::options::{Ends, Envelope, Extrema};
pub(crate) use clock::{Clock, ROUNDER, SignalSpan};
pub(crate) use ends::{Edge, Hold, Side, Window};
pub(crate) use envelope::Curve;
pub(crate) use extrema::{Scanner, outermost_extrema};
pub(crate) use gather::gather;
pub(crate) use pieces::{Aligned, TILE};
pub(crate) use points::{Point, Points};
pub(crate) use sift::{Sift, Stretch};
pub(crate) use simd::{chosen_level, level_name, mad};
pub(crate) use subtraction::Watch;
pub(crate) use tile::Tile;
pub(crate) use workspace::Workspace;

/// All that defines a sift.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) envelope: Envelope,
    pub(crate) order: usize,
    pub(crate) knots: Knots,
    pub(crate) extrema: Extrema,
    pub(crate) ends: Ends,
    pub(crate) level: Level,
}

/// A signal with fewer extrema than this holds no oscillation to sift.
pub(crate) const MIN_EXTREMA: usize = 3;

impl Rules {
    /// How many sites beyond a gap, on either side, shape the envelope in it. `None` if all do.
    pub(crate) fn reach(&self) -> Option<usize> {
        match self.envelope {
            Envelope::Blend => Some(self.knots.reach(self.order)),
            Envelope::Pchip => Some(1),
            Envelope::Cubic => None,
        }
    }

    /// How many level sites close an envelope beyond a predicted continuation: one at or past the
    /// last sample, those within reach of it, and one to spare.
    pub(crate) fn level_sites(&self) -> usize {
        self.reach().unwrap_or(1) + 2
    }

    /// Whether the envelope's pieces are cubics.
    pub(crate) fn is_cubic(&self) -> bool {
        self.envelope != Envelope::Blend || self.order == 4
    }

    /// Whether the envelope depends on the parity of its sites' numbers.
    pub(crate) fn alternates(&self) -> bool {
        self.envelope == Envelope::Blend && self.order % 2 == 1
    }
}
