//! One axis of frequency in a spectrum.

use ndarray::Array1;

use super::settings::Bins;

/// Bins of frequency. Each includes its lower edge, and the last its upper too.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct FrequencyBins {
    pub(super) edges: Vec<f64>,
    pub(super) spacing: Bins,
}

impl FrequencyBins {
    pub(super) fn new(spacing: Bins, low: f64, high: f64, count: usize) -> Self {
        let inner = (1..count).map(|k| match spacing {
            Bins::Log => (low.ln() + (high.ln() - low.ln()) * k as f64 / count as f64).exp(),
            Bins::Linear => low + (high - low) / count as f64 * k as f64,
        });
        Self { edges: [low].into_iter().chain(inner).chain([high]).collect(), spacing }
    }

    pub(super) fn len(&self) -> usize {
        self.edges.len() - 1
    }

    pub(super) fn range(&self) -> std::ops::RangeInclusive<f64> {
        self.edges[0]..=self.edges[self.len()]
    }

    pub(super) fn centres(&self) -> Array1<f64> {
        let centre = |edges: &[f64]| match self.spacing {
            Bins::Log => edges[0].sqrt() * edges[1].sqrt(),
            Bins::Linear => edges[0].midpoint(edges[1]),
        };
        self.edges.windows(2).map(centre).collect()
    }

    pub(super) fn finder(&self) -> BinFinder<'_> {
        let inner = &self.edges[1..self.len()];
        let (first, last) = (inner.first().map_or(0, |edge| edge.to_bits()), inner.last().map_or(0, |e| e.to_bits()));
        let most_slots = (16 * self.len() as u64).min(1 << 16);
        let shift = (last.saturating_sub(first) / most_slots + 1).next_power_of_two().ilog2();
        let mut below = 0;
        let count_below = |slot: u64| {
            below += inner[below..].iter().take_while(|edge| edge.to_bits() < first + (slot << shift)).count();
            below as u32
        };
        let slots = (0..(last.saturating_sub(first) >> shift) + 2).map(count_below).collect();
        BinFinder { edges: &self.edges, first, shift, slots }
    }
}

/// Finds bins without bisecting all edges. The bits of positive floats are ordered like the floats, so
/// the leading ones of a frequency choose a slot, and few slots hold more than one edge.
pub(super) struct BinFinder<'a> {
    edges: &'a [f64],
    /// The bits of the lowest inner edge, where slot 0 starts.
    first: u64,
    shift: u32,
    /// The number of inner edges before each slot.
    slots: Vec<u32>,
}

impl BinFinder<'_> {
    pub(super) fn len(&self) -> usize {
        self.edges.len() - 1
    }

    /// The bin of a frequency, unless it lies outside them all.
    #[inline]
    pub(super) fn find(&self, frequency: f64) -> Option<u32> {
        let bins = self.len();
        if !(self.edges[0]..=self.edges[bins]).contains(&frequency) {
            return None;
        }
        let slot = (frequency.abs().to_bits().saturating_sub(self.first) >> self.shift) as usize;
        let slot = slot.min(self.slots.len() - 2);
        let (from, to) = (self.slots[slot] as usize, self.slots[slot + 1] as usize);
        let passed = match to - from {
            0 | 1 => usize::from(self.edges[from + 1] <= frequency),
            _ => self.edges[from + 1..=to].partition_point(|&edge| edge <= frequency),
        };
        Some((from + passed).min(bins - 1) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::{Bins, FrequencyBins};

    #[test]
    fn the_finder_agrees_with_bisection() {
        for (spacing, low) in [(Bins::Linear, 0.0), (Bins::Linear, 0.49), (Bins::Log, 1e-9)] {
            for count in [1, 2, 3, 256, 100_000] {
                let bins = FrequencyBins::new(spacing, low, 0.5, count);
                let (finder, centres) = (bins.finder(), bins.centres());
                let near_edges = bins.edges.iter().flat_map(|edge| [edge.next_down(), *edge, edge.next_up()]);
                for frequency in near_edges.chain(centres).chain([-0.0, -1.0, f64::NAN]) {
                    let bin = bins.edges[1..count].partition_point(|&edge| edge <= frequency) as u32;
                    assert_eq!(finder.find(frequency), (low..=0.5).contains(&frequency).then_some(bin));
                }
            }
        }
    }
}
