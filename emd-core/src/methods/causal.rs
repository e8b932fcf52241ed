//! A decomposition in which no sample depends on a later one.

use std::ops::Range;

use ndarray::{Array2, Axis, aview1, s};
use rayon::prelude::*;

use super::Job;
use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::measure::{energy, unit_scale};
use crate::record::ImfRecord;
use crate::sifting::{Outcome, STRETCH, StopReason};
use crate::signal::Sampling;
use crate::warning;

/// The fewest samples that are worth a stream of their own.
const MIN_PART: usize = 64;

/// Each thread takes a stream to the start of its part in the ordinary way, which is cheap, and
/// goes on from there sample by sample.
pub(super) fn decompose(job: &Job) -> Result<Decomposition> {
    let (emd, series) = (job.emd, job.series);
    let times = |range: Range<usize>| match &series.sampling {
        Sampling::Rate(_) => None,
        Sampling::Times(times) => Some(times.slice(s![range])),
    };
    let count = emd.settings.count().limit();
    let mut rows = Array2::zeros((count + 1, series.len()));
    // Several parts a thread even out the cost, which grows until the slowest IMF has settled.
    let length = series.len().div_ceil(4 * job.threads).max(MIN_PART);
    let parts: Vec<_> = rows.axis_chunks_iter_mut(Axis(1), length).enumerate().collect();
    let results: Vec<_> = parts
        .into_par_iter()
        .with_max_len(1)
        .map(|(number, mut part)| {
            let start = number * length;
            let mut stream = emd.stream()?;
            for from in (0..start).step_by(STRETCH) {
                let range = from..start.min(from + STRETCH);
                stream.skip(times(range.clone()), &series.values[range])?;
            }
            for (sample, mut column) in (start..).zip(part.columns_mut()) {
                emd.advance(1)?;
                let newest = stream.take(times(sample..sample + 1), aview1(&series.values[sample..=sample]))?;
                column.iter_mut().enumerate().for_each(|(row, cell)| *cell = newest.row(row)[0]);
            }
            Ok(())
        })
        .collect();
    results.into_iter().collect::<Result<()>>()?;
    let (numbers, unit) = (rows.as_slice().expect("the rows are contiguous"), unit_scale(series.peak));
    let imfs = || numbers.chunks(series.len()).take(count);
    let outcome = |imf: &[f64]| match imf.iter().any(|&value| value != 0.0) {
        true => Outcome::after(emd, emd.settings.sift_cap()),
        false => Outcome { sifts: 0, reason: StopReason::Padding },
    };
    let records = imfs().map(outcome).map(ImfRecord::new).collect();
    let warnings = warning::about_rows(
        &emd.settings,
        numbers,
        &series.values,
        unit,
        imfs().map(|imf| energy(imf, unit, 0.0)).sum(),
        1,
    );
    Ok(Decomposition::new(rows, records, series.sampling.clone()).with_warnings(warnings))
}
