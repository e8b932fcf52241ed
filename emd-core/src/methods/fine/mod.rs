//! The method `fine`: lines that are fitted as splines of amplitude and phase, over the background of `auto`.
//!
//! | Step | Modules |
//! |---|---|
//! | Paths through time, frequency and slope are found | `record`, `artefacts`, `chirplets`, `tracks` |
//! | A line is fitted along a path, or along a multiple of another's phase | `baseband`, `spline`, `line`, `orders` |
//! | All lines are fitted in turn, and revised | `search`, `ensemble`, `revisions`, `tones` |
//! | They are judged | `shape`, `pauses`, `bands` |
//! | Lines become rows, the same in all channels of a joint run | `rows`, `joint` |

mod artefacts;
mod bands;
mod baseband;
mod chirplets;
mod ensemble;
mod joint;
mod line;
mod orders;
mod pauses;
mod record;
mod revisions;
mod rows;
mod search;
mod shape;
mod spline;
mod tones;
mod tracks;

use rayon::prelude::*;

use super::Job;
use super::auto::{self, EvenSamples, FittedRow, FittedRows};
use crate::decomposition::Decomposition;
use crate::error::Result;
use crate::settings::Emd;
use line::Line;
use record::Record;
use search::Search;
use shape::Shape;

/// The rows of working memory that a channel needs, with a few lines. The waves of further lines become its result.
pub(super) const WORKING_ROWS: f64 = auto::WORKING_ROWS + 12.0;
/// The progress units for each sample that the search reports.
pub(super) const SEARCH_EFFORT: usize = 24;

pub(super) fn decompose(job: &Job) -> Result<Decomposition> {
    decompose_jointly(std::slice::from_ref(job)).map(|mut only| only.swap_remove(0))
}

pub(super) fn decompose_jointly(jobs: &[Job]) -> Result<Vec<Decomposition>> {
    auto::decompose_after(jobs, Some(fit))
}

/// The lines of each channel, in rows that mean the same in all.
fn fit(emd: &Emd, channels: Vec<EvenSamples>) -> Result<Vec<FittedRows>> {
    let search = |channel: EvenSamples| Search::run(Record::new(channel.values, &channel.gaps), emd);
    let searches: Vec<Search> = channels.into_par_iter().map(search).collect::<Result<_>>()?;
    let caps: Vec<_> = searches.iter().map(|search| search.capped.then_some(search::MAX_LINES)).collect();
    let in_rows = |search: Search| (rows::group(search.found.lines), search.found.record);
    let (frequencies, channels) = joint::aligned(searches.into_iter().map(in_rows).collect(), emd)?;
    let fitted = |(lines, &frequency): (Vec<Line>, &f64)| FittedRow {
        frequency,
        pieces: lines.into_iter().map(|line| (line.span.start, line.wave)).collect(),
    };
    let of_channel = |(rows, reached_cap): (Vec<Vec<Line>>, _)| FittedRows {
        rows: rows.into_iter().zip(&frequencies).map(fitted).collect(),
        reached_cap,
    };
    Ok(channels.into_iter().zip(caps).map(of_channel).collect())
}

/// The mean frequency of some lines, by their energies.
fn frequency_of(lines: &[Line]) -> f64 {
    let energy: f64 = lines.iter().map(Line::energy).sum();
    lines.iter().map(|line| line.energy() / energy * Shape::of(line).frequency).sum()
}
