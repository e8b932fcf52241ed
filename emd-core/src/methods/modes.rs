//! A decomposition under way, built in the memory of its result.

use std::f64::consts::SQRT_2;

use ndarray::Array2;

use super::Job;
use crate::decomposition::Decomposition;
use crate::error::{Result, check_result};
use crate::measure::{energy_in_parallel, oscillates, peak, unit_scale};
use crate::memory::zeros;
use crate::options::Count;
use crate::record::ImfRecord;
use crate::sifting::{Outcome, StopReason, offset};
use crate::warning::{self, Warning};

/// The ratio of the periods of successive IMFs of white noise, as measured with the default settings.
pub(super) const PERIOD_RATIO: f64 = 1.8;

/// About the number of IMFs that white noise of this length has. Few signals have more.
pub(super) fn expected_imfs(samples: usize) -> usize {
    ((samples as f64).log(PERIOD_RATIO) - 1.5).max(1.0) as usize
}

/// The memory of a result, which can serve again for the next.
#[derive(Debug, Default)]
pub(super) struct Buffers {
    pub(super) rows: Vec<f64>,
    pub(super) records: Vec<ImfRecord>,
}

/// The share of the strongest IMF's amplitude below which an IMF is a ghost.
pub(super) fn least_share(job: &Job) -> f64 {
    let settings = &job.emd.settings;
    if let Count::AtMost(_) = settings.count() { settings.min_amplitude() } else { 0.0 }
}

/// That share of the height from trough to crest of a tone with the `strongest` sum of squares.
pub(super) fn least_swing(job: &Job, strongest: f64, samples: usize) -> f64 {
    least_share(job) * 2.0 * SQRT_2 * (strongest / samples as f64).sqrt()
}

pub(super) struct Modes<'a> {
    job: &'a Job<'a>,
    count: Count,
    /// The IMFs so far, then rows of zeros, then the residue less `offset`.
    rows: Vec<f64>,
    offset: f64,
    records: Vec<ImfRecord>,
    /// The sum of squares of the strongest IMF and of all, with the values times `unit`.
    strongest: f64,
    energy: f64,
    unit: f64,
}

impl<'a> Modes<'a> {
    /// No IMFs yet, and the signal as the residue.
    pub(super) fn new(job: &'a Job<'a>, Buffers { mut rows, mut records }: Buffers) -> Self {
        let (series, count) = (job.series, job.emd.settings.count());
        let samples = series.len();
        let room = match count {
            Count::Exactly(count) => count,
            Count::AtMost(count) => count.min(expected_imfs(samples) + 2),
        };
        if rows.capacity() < (room + 1) * samples {
            rows = zeros((room + 1) * samples);
        } else {
            rows.clear();
            rows.resize((room + 1) * samples, 0.0);
        }
        rows[room * samples..].copy_from_slice(&series.values);
        records.clear();
        records.reserve(room);
        let unit = unit_scale(series.peak * series.scale);
        Self { job, count, rows, offset: 0.0, records, strongest: 0.0, energy: 0.0, unit }
    }

    pub(super) fn len(&self) -> usize {
        self.records.len()
    }

    fn samples(&self) -> usize {
        self.job.series.len()
    }

    pub(super) fn imfs(&self) -> impl Iterator<Item = &[f64]> {
        self.rows.chunks(self.samples()).take(self.len())
    }

    /// What is left to sift, which lacks any large offset.
    pub(super) fn residue(&self) -> &[f64] {
        &self.rows[self.rows.len() - self.samples()..]
    }

    pub(super) fn offset(&self) -> f64 {
        self.offset
    }

    pub(super) fn is_full(&self) -> bool {
        self.len() == self.count.limit()
    }

    /// The least height from trough to crest that `min_amplitude` asks for.
    pub(super) fn least_swing(&self) -> f64 {
        least_swing(self.job, self.strongest, self.samples()) / self.unit
    }

    /// Whether the residue holds another IMF.
    pub(super) fn oscillates(&self) -> bool {
        oscillates(self.residue(), self.job.series.floor().max(self.least_swing()))
    }

    /// Whether the residue holds another IMF, and it is wanted.
    pub(super) fn wants_more(&self) -> bool {
        !self.is_full() && self.oscillates()
    }

    /// Has `peel` move an IMF from the residue into a row of zeros. It gives the IMF's record, in which the
    /// method can set a role, and frequencies in cycles per unit of the kernel's time.
    pub(super) fn add(
        &mut self,
        peel: impl FnOnce(&mut [f64], &mut [f64]) -> Result<Outcome>,
    ) -> Result<&mut ImfRecord> {
        let samples = self.samples();
        let start = self.len() * samples;
        if start + samples == self.rows.len() {
            self.rows.reserve_exact(samples);
            self.rows.extend_from_within(start..);
            self.rows[start..start + samples].fill(0.0);
        }
        let last = self.rows.len() - samples;
        let (imfs, residue) = self.rows.split_at_mut(last);
        let imf = &mut imfs[start..start + samples];
        let outcome = peel(residue, imf)?;
        let energy = energy_in_parallel(imf, self.unit, 0.0, self.job.threads);
        (self.strongest, self.energy) = (self.strongest.max(energy), self.energy + energy);
        Ok(self.records.push_mut(ImfRecord::new(outcome)))
    }

    /// Makes room for this many IMFs at once, before any is added.
    pub(super) fn reserve(&mut self, count: usize) {
        let (samples, length) = (self.samples(), (count + 1) * self.samples());
        if length > self.rows.len() {
            let mut rows = zeros(length);
            rows[length - samples..].copy_from_slice(self.residue());
            self.rows = rows;
        }
    }

    /// Puts the IMF of number `order[k]` in place `k`.
    pub(super) fn reorder(&mut self, order: &[usize]) {
        let samples = self.samples();
        for place in 0..order.len() {
            // An IMF from an earlier place has been swapped away, to where that place's new IMF was.
            let from = std::iter::successors(Some(order[place]), |&at| Some(order[at])).find(|&at| at >= place);
            if let Some(from) = from.filter(|&from| from > place) {
                let (earlier, later) = self.rows.split_at_mut(from * samples);
                earlier[place * samples..][..samples].swap_with_slice(&mut later[..samples]);
                self.records.swap(place, from);
            }
        }
    }

    /// Readies the residue for sifting. See [`offset`].
    pub(super) fn set_offset_aside(&mut self) {
        let last = self.rows.len() - self.samples();
        self.offset += offset::set_aside(&self.job.rules, &mut self.rows[last..]);
    }

    pub(super) fn finish(mut self) -> Result<Decomposition> {
        let (job, samples) = (self.job, self.samples());
        let capped = self.count == Count::AtMost(self.len()) && self.len() >= Count::USUAL_CAP && self.oscillates();
        let last = self.rows.len() - samples;
        if self.offset != 0.0 {
            self.rows[last..].iter_mut().for_each(|value| *value += self.offset);
        }
        // Whatever overflowed in an IMF was subtracted from the residue.
        if !peak(self.residue()).is_finite() {
            check_result(self.residue())?;
        }
        let Self { count, mut rows, mut records, energy, unit, .. } = self;
        if let Count::Exactly(count) = count {
            records.resize(count, ImfRecord::unsifted(StopReason::Padding));
        }
        let end = records.len() * samples;
        if end < last {
            rows.copy_within(last.., end);
            rows.truncate(end + samples);
        }
        let series = job.series;
        records.iter_mut().for_each(|record| record.convert_frequencies(|frequency| frequency * series.ticks));
        let mut warnings = warning::about_rows(&job.emd.settings, &rows, &series.values, unit, energy, job.threads);
        warnings.extend(capped.then_some(Warning::MaxImfs { count: records.len() }));
        if series.scale != 1.0 {
            rows.iter_mut().for_each(|value| *value /= series.scale);
            rows.chunks(samples).try_for_each(check_result)?;
        }
        if !job.keeps_room {
            rows.shrink_to_fit();
        }
        let rows = Array2::from_shape_vec((records.len() + 1, samples), rows)
            .expect("there is a row for each IMF and the residue");
        Ok(Decomposition::new(rows, records, series.sampling.clone()).with_warnings(warnings))
    }
}
