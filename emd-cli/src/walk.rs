//! Walking forward through a recording, with progress, warnings and a summary.

use anyhow::Result;
use emd_core::Emd;
use emd_io::{Recording, Walked};

use crate::{
    message::{self, count},
    options::WalkOptions,
    progress,
};

/// The most warnings that are spelt out.
const MOST_TOLD: usize = 8;

pub(crate) fn through<'a>(recording: &'a Recording, emd: &Emd, options: &WalkOptions) -> Result<Vec<Walked<'a>>> {
    let samples = recording.rows().saturating_mul(recording.channels().len());
    crate::modes::note_slow_processor(emd, samples.saturating_mul(options.window.unwrap_or(1)));
    let all = progress::show("walking forward", emd, |emd| recording.walk_forward(&options.walk(emd)))?;
    let warnings: Vec<_> = all.iter().flat_map(Walked::warnings).cloned().collect();
    message::tell(&[], &warnings[..warnings.len().min(MOST_TOLD)]);
    if warnings.len() > MOST_TOLD {
        message::warn(format_args!("and {} of other channels", count(warnings.len() - MOST_TOLD, "more warning")));
    }
    let windows = count(all.iter().map(|walked| walked.ends().len()).sum(), "window");
    let first = all.iter().filter_map(|walked| walked.ends().first()).min().map_or(0, |row| row + 1);
    let samples = options.window.unwrap_or_default();
    message::note(format_args!("decomposed {windows} of {samples} samples; the first ends in data row {first}"));
    Ok(all)
}
