//! Stretches that are far louder than the rest of a record. A fit through one would be bent from end to end, so the
//! lines that last through the rest are sought first, with those stretches left out.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::line::Line;
use super::record::Record;
use super::shape::Shape;

/// Loudness is judged in this many blocks, of at least so many samples.
const BLOCKS: usize = 64;
const MIN_BLOCK_SAMPLES: usize = 16;
/// A loud block has this many times the power that two thirds of the blocks stay below. Beats and noise do not reach that.
const MIN_LOUD_RATIO: f64 = 16.0;
/// A line lasts if it sounds for this share of the rest. A shorter one may be the tail of what is loud.
const MIN_LASTING_SHARE: f64 = 0.5;

/// The loud stretches of a record, in order.
pub(super) struct Artefacts {
    stretches: Vec<Range<usize>>,
    /// The samples of a block. Each stretch has one more at either end.
    block: usize,
}

impl Artefacts {
    pub(super) fn of(record: &Record) -> Option<Self> {
        let block = record.len().div_ceil(BLOCKS).max(MIN_BLOCK_SAMPLES);
        // Each block reaches half-way into the next, so that a step between two of them counts too.
        let power = |first: usize| record.variance(first..record.len().min(first + block + block / 2));
        let powers: Vec<Option<f64>> = (0..record.len()).step_by(block).map(power).collect();
        let mut known: Vec<f64> = powers.iter().flatten().copied().collect();
        known.sort_by(f64::total_cmp);
        let limit = MIN_LOUD_RATIO * known.get(known.len() * 2 / 3)?;
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for number in (0..powers.len()).filter(|&number| powers[number] > Some(limit)) {
            let own = number.saturating_sub(1) * block..record.len().min((number + 3) * block);
            match stretches.last_mut() {
                Some(last) if last.end >= own.start => last.end = own.end,
                _ => stretches.push(own),
            }
        }
        (!stretches.is_empty()).then_some(Self { stretches, block })
    }

    /// The record without them. Each part between them loses a trend of its own, as the level may have jumped.
    pub(super) fn left_out_of(&self, record: &Record) -> Record {
        let mut rest = Record { values: vec![0.0; record.len()], known: vec![0.0; record.len()] };
        let starts = [0].into_iter().chain(self.stretches.iter().map(|stretch| stretch.end));
        for (start, end) in starts.zip(self.stretches.iter().map(|stretch| stretch.start).chain([record.len()])) {
            if end >= start + self.block {
                let mut part =
                    Record { values: record.values[start..end].into(), known: record.known[start..end].into() };
                part.detrend();
                rest.values[start..end].copy_from_slice(&part.values);
                rest.known[start..end].copy_from_slice(&part.known);
            }
        }
        rest
    }

    /// The parts between the artefacts of a line that was found in the `rest`, if it lasts. They fade out at each one.
    pub(super) fn lasting_parts(&self, line: Line, rest: &Record) -> Vec<Line> {
        let edges: Vec<usize> = self.stretches.iter().flat_map(|stretch| [stretch.start, stretch.end]).collect();
        let mut parts = line.cut(&edges).unwrap_or_else(|| vec![line]);
        parts.retain(|part| !self.stretches.iter().any(|own| own.contains(&part.span.start.midpoint(part.span.end))));
        let duration: f64 = parts.iter().map(|part| Shape::of(part).duration).sum();
        if duration < MIN_LASTING_SHARE * rest.known.iter().sum::<f64>() {
            return Vec::new();
        }
        for part in &mut parts {
            for (sample, value) in part.span.clone().zip(&mut part.wave) {
                let next = self.stretches.partition_point(|stretch| stretch.end <= sample);
                let before = next.checked_sub(1).map_or(usize::MAX, |last| sample - self.stretches[last].end);
                let after = self.stretches.get(next).map_or(usize::MAX, |own| own.start.saturating_sub(sample));
                if before.min(after) < self.block / 2 {
                    *value *= (FRAC_PI_2 * before.min(after) as f64 / (self.block / 2) as f64).sin().powi(2);
                }
            }
        }
        parts
    }
}
