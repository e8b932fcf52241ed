//! From the IMFs of one decomposition to their amplitude, phase and frequency, whole or in parts.

use std::ops::Range;

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::phase::{Oscillation, Polar, unwrap};
use super::settings::{Hilbert, Transform};
use super::{carrier, uneven};
use crate::analysis::fourier::Fourier;
use crate::decomposition::Decomposition;
use crate::error::{Result, check_result};
use crate::kernel::Clock;
use crate::measure::{count_zero_crossings, peak, simd_level, unit_scale, zero_crossings};
use crate::memory::check_fits;

/// In a record of more samples than this, IMFs may be transformed in parts.
const LONGEST_WHOLE: usize = 1 << 20;
/// The points of a part. With its margins it has just under 2¹⁶, and its arrays stay in cache.
const PART: usize = 60_000;
/// A part is transformed with at least this many half cycles, and points, of its neighbours on each side.
const MARGIN: (usize, usize) = (64, 2000);

/// What the IMFs of one decomposition share while they are analysed.
pub(crate) struct Demodulator<'a> {
    settings: &'a Hilbert,
    modes: &'a Decomposition,
    fourier: Fourier,
    /// The times, if they are uneven.
    pub(super) times: Option<&'a [f64]>,
    /// Samples in a unit of time, at the median step if they are uneven.
    pub(super) rate: f64,
}

/// How closely an IMF is followed.
#[derive(Clone, Copy)]
pub(crate) struct Detail {
    /// The number of its own cycles over which its frequency is averaged, or 0 for none.
    pub(super) smoothing: f64,
    /// A slow IMF may be taken at only every so many samples.
    pub(super) longest_stride: usize,
    /// Whether a very long IMF may be taken at half the rate, and in overlapping parts. No phase is given.
    pub(super) in_parts: bool,
    /// Whether the amplitude is the envelope through the crests alone, with nothing from within a cycle.
    pub(super) crests_only: bool,
}

impl Detail {
    /// Every sample, as it is.
    pub(crate) const FULL: Self = Self { smoothing: 0.0, longest_stride: 1, in_parts: false, crests_only: false };
}

/// Some points of one IMF. Point `i` is sample `i × stride`.
pub(crate) struct Part {
    pub(super) imf: usize,
    pub(super) stride: usize,
    /// The points that it stands for.
    pub(super) points: Range<usize>,
    /// Those and its margins.
    transformed: Range<usize>,
}

impl<'a> Demodulator<'a> {
    /// Checks the settings, and that the work fits beside a result of `output` numbers.
    pub(crate) fn new(settings: &'a Hilbert, modes: &'a Decomposition, output: usize) -> Result<Self> {
        /// The arrays of the signal's length that one transform holds, the FFT's own among them.
        const WORKING_ROWS: usize = 12;
        settings.validate()?;
        let working = WORKING_ROWS * settings.threads.count().min(modes.imf_count()) * modes.samples();
        check_fits((output + working) as f64, "use fewer threads, IMFs or samples")?;
        let times = modes.times().and_then(|times| times.to_slice());
        let usual_step = || times.filter(|times| times.len() > 1).map_or(1.0, |times| uneven::step(times, 0.5));
        let rate = modes.rate().unwrap_or_else(|| usual_step().recip());
        Ok(Self { settings, modes, fourier: Fourier::new(), times, rate })
    }

    /// Has `digest` take the oscillation of each part in parallel, and hands its results to `gather` in
    /// order. Each thread has about one IMF in memory, or a few parts of a very long one.
    pub(crate) fn each_part<T: Send>(
        &self,
        detail: Detail,
        digest: impl Fn(&Part, Oscillation) -> Result<T> + Sync,
        mut gather: impl FnMut(&Part, T) + Send,
    ) -> Result<()> {
        let progress = &self.settings.progress;
        progress.plan(self.modes.imfs().len());
        self.settings.threads.install(|| {
            let imfs = (0..self.modes.imf_count()).into_par_iter();
            let parts: Vec<Part> = imfs.flat_map_iter(|imf| self.parts(imf, detail)).collect();
            let (threads, mut rest) = (self.settings.threads.count(), &parts[..]);
            while !rest.is_empty() {
                progress.advance(0)?;
                let mut points = 0;
                let fits = |part: &&Part| {
                    points += part.points.len();
                    points <= 8 * PART * threads
                };
                let batch;
                (batch, rest) = rest.split_at(rest.iter().take_while(fits).count().max(threads).min(rest.len()));
                let work = |part: &Part| digest(part, self.oscillation(part, detail)?);
                for (part, result) in batch.iter().zip(batch.par_iter().map(work).collect::<Vec<_>>()) {
                    gather(part, result?);
                    progress.advance(part.points.len() * part.stride)?;
                }
            }
            Ok(())
        })?
    }

    /// One IMF at every sample.
    pub(crate) fn whole(&self, imf: usize) -> Result<Oscillation> {
        self.oscillation(&self.parts(imf, Detail::FULL)[0], Detail::FULL)
    }

    fn row(&self, imf: usize) -> &'a [f64] {
        self.modes.rows().index_axis_move(ndarray::Axis(0), imf).to_slice().expect("rows are in standard layout")
    }

    fn parts(&self, imf: usize, detail: Detail) -> Vec<Part> {
        let values = self.row(imf);
        let is_local = self.times.is_none() && self.settings.transform == Transform::Normalized;
        let in_parts = is_local && detail.in_parts && values.len() > LONGEST_WHOLE;
        let stride = if is_local { stride(values, if in_parts { 2 } else { 1 }, detail.longest_stride) } else { 1 };
        let length = values.len().div_ceil(stride);
        if !in_parts || length < 2 * PART {
            return vec![Part { imf, stride, points: 0..length, transformed: 0..length }];
        }
        let half_cycles = MARGIN.0 + detail.smoothing.ceil() as usize;
        let crosses = |point: &usize| (values[(point - 1) * stride] < 0.0) != (values[point * stride] < 0.0);
        let before = |at: usize| (1..at).rev().filter(crosses).nth(half_cycles).unwrap_or(0);
        let after = |at: usize| (at..length).filter(crosses).nth(half_cycles).unwrap_or(length);
        let (mut parts, mut start) = (Vec::new(), 0);
        while start < length {
            // A part holds at least the half cycles of a margin, so no point is transformed more than a few times.
            let end = after(start + 1).max(start + PART).min(length);
            let transformed =
                before(start).min(start.saturating_sub(MARGIN.1))..after(end).max(end + MARGIN.1).min(length);
            parts.push(Part { imf, stride, points: start..end, transformed });
            start = end;
        }
        parts
    }

    fn oscillation(&self, part: &Part, detail: Detail) -> Result<Oscillation> {
        let even = |values: Vec<f64>| match self.settings.transform {
            Transform::Normalized => carrier::polar(values, &self.fourier, detail.crests_only),
            Transform::Analytic => analytic(&values, &self.fourier),
        };
        let (row, stride) = (self.row(part.imf), part.stride);
        let mut values: Vec<f64> = part.transformed.clone().map(|point| row[point * stride]).collect();
        // Near 1, squares and sums stay in range.
        let (scale, rate) = (unit_scale(peak(&values)), self.rate / stride as f64);
        values.iter_mut().for_each(|value| *value *= scale);
        let mut found = match self.times {
            Some(times) => uneven::oscillation(&values, times, detail.smoothing, even)?,
            None => {
                let mut found = Oscillation::new(even(values), detail.smoothing, Clock::Even, rate);
                // Where the amplitude all but vanishes, the phase can leap by more than samples can show.
                found.frequency.iter_mut().for_each(|frequency| *frequency = frequency.min(rate / 2.0));
                found
            }
        };
        if detail.in_parts {
            found.phase = Vec::new();
        }
        for row in [&mut found.amplitude, &mut found.frequency] {
            row.truncate(part.points.end - part.transformed.start);
            row.drain(..part.points.start - part.transformed.start);
        }
        found.amplitude.iter_mut().for_each(|amplitude| *amplitude *= scale.recip());
        for row in [&found.amplitude, &found.frequency] {
            if !peak(row).is_finite() {
                check_result(row)?;
            }
        }
        Ok(found)
    }
}

/// The longest step, in samples, that gives the fastest cycles of an IMF 16 points over `coarseness`.
pub(super) fn stride(imf: &[f64], coarseness: usize, longest: usize) -> usize {
    // Short half cycles on average rule out a stride of 2, and counting them is quick.
    let is_fast = |part: &[f64]| 12 * count_zero_crossings(part) > coarseness * part.len() + 12;
    if longest < 2 || (is_fast(&imf[..imf.len().min(PART)]) && is_fast(imf)) {
        return 1;
    }
    // Most of a slow IMF is far from any crossing, so blocks of one sign are passed over.
    const BLOCK: usize = 64;
    let (mut crossings, mut from) = (Vec::new(), 0);
    dispatch!(simd_level(), _ => {
        for (start, block) in (0..).step_by(BLOCK).zip(imf.chunks(BLOCK)).chain([(imf.len(), &[][..])]) {
            let balance: i64 = block.iter().map(|&x| i64::from(x > 0.0) - i64::from(x < 0.0)).sum();
            if balance.unsigned_abs() == block.len() as u64 {
                let unsure = &imf[from..imf.len().min(start + 1)];
                crossings.extend(zero_crossings(unsure, Clock::Even).map(|(time, _)| from as f64 + time));
                from = start + block.len().max(1) - 1;
            }
        }
    });
    ((uneven::fine_step(&crossings) * coarseness as f64) as usize).clamp(1, longest)
}

/// The modulus and argument of the signal plus i times its Hilbert transform.
fn analytic(values: &[f64], fourier: &Fourier) -> Polar {
    let shifted = fourier.hilbert(values);
    let amplitude = values.iter().zip(&shifted).map(|(re, im)| (re * re + im * im).sqrt()).collect();
    Polar { amplitude, phase: unwrap(values, shifted, 0.0) }
}
