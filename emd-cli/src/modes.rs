//! Decomposing a recording, with progress and warnings, for every command that decomposes.

use std::mem::discriminant;

use anyhow::Result;
use emd_core::{Emd, StopReason, Warning, say};
use emd_io::{Modes, Recording, Samples, column_names};

use crate::{
    message::{self, count, list, quoted},
    progress,
};

/// Decomposes each channel, with a progress bar, and warns of what went amiss.
pub(crate) fn decompose<'a>(recording: &'a Recording, emd: &Emd) -> Result<Vec<Modes<'a>>> {
    note_slow_processor(emd, recording.channels().iter().map(|channel| channel.values().len()).sum());
    let all = progress::show("sifting", emd, |emd| recording.decompose(emd))?;
    warn_of_lost_rows(recording, emd, &all);
    warn_of_cap(&all);
    warn_of_unsound_rows(&all);
    Ok(all)
}

pub(crate) fn note_slow_processor(emd: &Emd, samples: usize) {
    emd.slow_processor_note(samples).into_iter().for_each(message::warn);
}

fn warn_of_lost_rows(recording: &Recording, emd: &Emd, all: &[Modes]) {
    let is_cut =
        |modes: &&Modes| modes.rows().is_some_and(|rows| rows.len() < Samples::new(modes.channel()).values().len());
    if let Some(modes) = all.iter().find(is_cut) {
        let lost = count(recording.rows() - modes.decomposition().samples(), "row");
        let text = say!(emd.options().joining(), " leaves out {lost} in which a channel is missing, in all channels");
        message::warn(message::with_flags(&text));
    }
}

/// Each kind of warning is spelt out for the first channel that has it.
fn warn_of_unsound_rows(all: &[Modes]) {
    let warnings =
        all.iter().flat_map(|modes| modes.decomposition().warnings().iter().map(move |warning| (modes, warning)));
    let mut left: Vec<_> = warnings.filter(|(_, warning)| !matches!(warning, Warning::MaxSifts { .. })).collect();
    while let Some(&(_, first)) = left.first() {
        let alike = left.extract_if(.., |(_, warning)| discriminant(*warning) == discriminant(first));
        let names = list(alike.map(|(modes, _)| quoted(modes.channel().name())).collect::<Vec<_>>());
        message::warn(format_args!("in {names}, {}", message::with_flags(&first.message())));
    }
}

fn warn_of_cap(all: &[Modes]) {
    let mut capped = Vec::new();
    for modes in all {
        let own = modes.decomposition();
        let imfs = column_names(modes.channel().name(), own.imf_count()).zip(own.stops());
        capped.extend(imfs.filter(|(_, (_, reason))| *reason == StopReason::MaxSifts).map(|(name, _)| name));
    }
    if !capped.is_empty() {
        message::warn(format_args!(
            "sifting reached its cap before the --stop rule was met in {}; --max-sifts raises the cap",
            list(capped)
        ));
    }
}
