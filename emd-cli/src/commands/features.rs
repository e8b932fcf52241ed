//! `emd features`.

use std::{ops::Range, path::PathBuf};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use emd_core::{Feature, Features};
use emd_io::{FrequencyUnit, Modes, Per};

use crate::{
    analysis::{ImfInput, TidyTable},
    message::{self, count, quoted},
    options::choice,
    progress,
};

const EXAMPLES: &str = "\
Examples:
  emd features signal.csv
  emd features eeg.edf --imfs 6 --window 512 --hop 256 -o features.csv
  emd features imfs.csv --per day --only mean_period,sample_entropy";

/// The one column that is no number.
const ROLE: &str = "role";

/// Describe each IMF by its energy, period, frequency, kurtosis, correlation and entropies
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write a row for each channel, window and IMF here, as CSV [default: standard output, rounded on a terminal]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Measure in windows of this many rows, cut from the IMFs of the whole record
    #[arg(long, value_name = "W")]
    window: Option<usize>,

    /// The rows from the start of one window to that of the next [default: a window]
    #[arg(long, value_name = "H", requires = "window")]
    hop: Option<usize>,

    /// Give only these columns [default: all features, and the role if the method tells ridges from background]
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(Feature::NAMES.iter().copied().chain([ROLE])))]
    only: Vec<String>,

    /// The unit of periods, and of time in frequencies [default: the time column's; for dates, seconds]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    per: Option<Per>,

    #[command(flatten)]
    source: ImfInput,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let emd = args.source.sifting.emd(&[])?;
    // The role is the column without a feature.
    let mut chosen: Vec<Option<Feature>> = args.only.iter().map(|name| name.parse().ok()).collect();
    if chosen.is_empty() {
        chosen.extend(Feature::ALL.iter().copied().map(Some));
    }
    let mut features = Features::new().only(chosen.iter().flatten().copied().collect::<Vec<_>>());
    features = args.window.into_iter().fold(features, Features::window);
    features = args.hop.into_iter().fold(features, Features::hop);
    features.validate()?;
    let mut table = TidyTable::create(&args.source, "--output", args.output.as_deref())?;

    let (recording, saved) = args.source.read_for_imfs(&emd)?;
    let unit = FrequencyUnit::new(recording.time(), args.per)?;
    let windows = recording.channels().iter().map(|channel| features.windows(channel.values().len()));
    let windows = windows.collect::<Result<Vec<_>, _>>()?;
    let all = args.source.modes(&recording, saved, &emd)?;
    if args.window.is_some() && recording.has_mixed_rates() {
        message::warn("the channels differ in rate, and --window counts each one's own samples");
    }
    if args.only.is_empty() && all.iter().any(|modes| !modes.decomposition().roles().is_empty()) {
        chosen.push(None);
    }

    let names = chosen.iter().map(|feature| feature.map_or(ROLE.into(), |feature| feature.to_string()));
    let place =
        if args.window.is_some() { &["channel", "window", "start", "end", "imf"][..] } else { &["channel", "imf"] };
    table.header(place.iter().map(ToString::to_string).chain(names))?;
    let mut rows = 0;
    for (modes, windows) in all.iter().zip(&windows) {
        let (name, axis) = (modes.channel().name(), modes.channel().time());
        if modes.decomposition().imf_count() == 0 {
            message::warn(format_args!(
                "{} has no IMFs, and gets no rows; --imfs K gives each channel K",
                quoted(name)
            ));
        }
        let present: Vec<_> = windows.iter().map(|rows| samples_in(modes, rows)).collect();
        let found = progress::watch("features", |monitor| {
            features.clone().monitor(monitor).measure_in(modes.decomposition(), &present)
        });
        for row in found.with_context(|| format!("cannot analyse {}", quoted(name)))? {
            let mut cells = Vec::new();
            if args.window.is_some() {
                let window = &windows[row.window()];
                cells.push((row.window() + 1).to_string());
                cells.extend([window.start, window.end - 1].map(|row| table.time(axis, axis.at(row))));
            }
            cells.push((row.imf() + 1).to_string());
            let role = modes.decomposition().records()[row.imf()].role();
            cells.extend(chosen.iter().map(|feature| match *feature {
                Some(feature) => table.number(row.get(feature).map(|value| value * feature.unit_factor(unit.size))),
                None => role.map_or_else(|| table.number(None), |role| role.to_string()),
            }));
            table.row(name, cells)?;
            rows += 1;
        }
    }
    table.commit()?;
    let rows = count(rows, "row");
    message::note(format_args!("{rows}; periods are in {}, and frequencies in {}", unit.period, unit.frequency));
    Ok(())
}

/// The samples that are present in some rows. Windows count rows, so that channels with different gaps line up.
fn samples_in(modes: &Modes, rows: &Range<usize>) -> Range<usize> {
    let before = |row: usize| modes.rows().map_or(row, |present| present.partition_point(|&own| own < row));
    before(rows.start)..before(rows.end)
}
