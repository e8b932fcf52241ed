//! `emd features`.

use std::{
    ops::Range,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use emd_core::{Emd, Feature, Features, Role};
use emd_io::{FrequencyUnit, Modes, Per, write::Reserved};
use emd_plot::FeatureCourses;

use crate::{
    analysis::{Cells, ImfOptions, TidyTable},
    batch::Batch,
    failure::usage,
    message::{self, count, quoted},
    options::choice,
    plot::{Figure, Look},
    progress,
};

const EXAMPLES: &str = "\
Examples:
  emd features signal.csv
  emd features eeg.edf --imfs 6 --window 512 --hop 256 -o features.csv
  emd features runs/*.csv --method auto --joint --signal --only rms,kurtosis -o features.csv --plot features.png
  emd features imfs.csv --per day --only mean_period,sample_entropy";

/// From this many samples in a window on, sample entropy takes seconds, and all other features together much less.
const SLOW_ENTROPY: usize = 100_000;

/// The one column that is no number.
const ROLE: &str = "role";

/// Describe each IMF by its energy, period, frequency, kurtosis, correlation and entropies
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Signals in any format that `emd decompose` reads, or the IMFs that it wrote; `-` is standard input.
    /// Several files make one table, whose first column is `file`
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Write a row for each channel, window and IMF here, as CSV [default: standard output, rounded on a terminal]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Draw each feature of each IMF over the files or windows here, as .png, .svg or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// Also measure the signal itself, in a row whose `imf` is `signal`
    #[arg(long)]
    signal: bool,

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
    look: Look,

    #[command(flatten)]
    source: ImfOptions,
}

/// What one file adds to the table.
struct Measured {
    rows: Vec<Row>,
    unit: FrequencyUnit,
    windows: usize,
    has_roles: bool,
}

struct Row {
    channel: String,
    window: usize,
    /// The cells of the window's number, start and end, if there are windows.
    span: Vec<String>,
    /// It is none for the signal itself.
    imf: Option<usize>,
    role: Option<Role>,
    /// In the order of [`Feature::ALL`], and in the unit of the table.
    values: Vec<Option<f64>>,
}

impl Row {
    fn get(&self, feature: Feature) -> Option<f64> {
        self.values[Feature::ALL.iter().position(|&own| own == feature)?]
    }

    /// The cells after the channel's. The role is the column without a feature.
    fn cells(&self, columns: &[Option<Feature>], cells: Cells) -> Vec<String> {
        let imf = self.imf.map_or("signal".into(), |imf| (imf + 1).to_string());
        let values = columns.iter().map(|column| match *column {
            Some(feature) => cells.number(self.get(feature)),
            None => self.role.map(|role| role.to_string()).unwrap_or_default(),
        });
        self.span.iter().cloned().chain([imf]).chain(values).collect()
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let emd = args.source.sifting.emd(&[])?;
    let mut columns: Vec<Option<Feature>> = args.only.iter().map(|name| name.parse().ok()).collect();
    if columns.is_empty() {
        columns.extend(Feature::ALL.iter().copied().map(Some));
    }
    let chosen: Vec<Feature> = columns.iter().flatten().copied().collect();
    let mut features = Features::new().only(chosen.clone());
    features = args.window.into_iter().fold(features, Features::window);
    features = args.hop.into_iter().fold(features, Features::hop);
    features.validate()?;
    args.source.validate()?;
    let (is_many, first) = (args.inputs.len() > 1, &args.inputs[0]);
    if args.plot.is_some() && (chosen.is_empty() || !is_many && args.window.is_none()) {
        return Err(usage(
            "--plot draws numbers over files or windows: give several inputs or --window, and a feature",
        ));
    }
    let mut batch = Batch::new(&args.inputs)?;
    let inputs: Vec<&Path> = args.inputs.iter().map(PathBuf::as_path).collect();
    let mut table = TidyTable::create(&inputs, "--output", args.output.as_deref())?;
    let figure = args.plot.as_deref().map(|path| Figure::create(path, first, &args.look)).transpose()?;
    let reserved = Reserved::new(&args.inputs);
    args.plot.iter().try_for_each(|path| reserved.add_output(path))?;

    let emd = batch.plan(emd, |input| Ok(args.source.read_file(input)?.0))?;
    let (cells, mut courses) = (table.cells(), FeatureCourses::new(chosen.clone()));
    let (mut unit, mut rows, mut steps) = (None::<FrequencyUnit>, 0, 0);
    let measure = |input: &Path| measure(args, input, &emd, &features, cells);
    batch.each("features", measure, |index, found| {
        // The first rows show whether the method gives roles.
        if rows == 0 && !found.rows.is_empty() {
            columns.extend((args.only.is_empty() && found.has_roles).then_some(None));
            table.header(header(args, &columns))?;
        }
        let usual = unit.get_or_insert_with(|| found.unit.clone());
        if usual.period != found.unit.period {
            message::warn(format_args!(
                "its periods are in {}, and those before in {}",
                found.unit.period, usual.period
            ));
        }
        let file = args.inputs[index].to_string_lossy();
        for row in &found.rows {
            table.row(&[&*file, &row.channel][usize::from(!is_many)..], row.cells(&columns, cells))?;
            if figure.is_some() {
                let step = if args.window.is_some() { steps + row.window } else { index };
                let values = chosen.iter().map(|&feature| row.get(feature).unwrap_or(f64::NAN));
                courses.add(&row.channel, row.imf, step, values.collect());
            }
        }
        (rows, steps) = (rows + found.rows.len(), steps + found.windows);
        Ok(())
    })?;
    // If no file could be measured, an earlier table stays.
    let Some(unit) = unit else { return batch.finish() };
    if rows == 0 {
        table.header(header(args, &columns))?;
    }
    table.commit()?;
    if let Some(figure) = figure {
        let channels = courses.channels(if args.window.is_some() { "Window" } else { "File" })?;
        let mut figure = figure.among(&reserved).of_channels(channels)?;
        figure.draw(courses.figure(&unit))?;
        figure.commit()?;
    }
    let rows = count(rows, "row");
    message::note(format_args!("{rows}; periods are in {}, and frequencies in {}", unit.period, unit.frequency));
    batch.finish()
}

fn header(args: &Args, columns: &[Option<Feature>]) -> Vec<String> {
    let file = (args.inputs.len() > 1).then_some("file");
    let window = args.window.iter().flat_map(|_| ["window", "start", "end"]);
    let place = file.into_iter().chain(["channel"]).chain(window).chain(["imf"]).map(String::from);
    place.chain(columns.iter().map(|column| column.map_or(ROLE.into(), |feature| feature.to_string()))).collect()
}

fn measure(args: &Args, input: &Path, emd: &Emd, features: &Features, cells: Cells) -> Result<Measured> {
    let (recording, saved) = args.source.read_file_for_imfs(input, emd)?;
    let unit = FrequencyUnit::new(recording.time(), args.per)?;
    let windows = recording.channels().iter().map(|channel| features.windows(channel.values().len()));
    let windows = windows.collect::<Result<Vec<_>, _>>()?;
    if args.only.is_empty() && args.window.unwrap_or(recording.rows()) >= SLOW_ENTROPY {
        let quick: Vec<&str> = Feature::NAMES.iter().copied().filter(|&name| name != "sample_entropy").collect();
        message::note(format_args!(
            "note: sample entropy is slow for so many rows; --only {} leaves it out",
            quick.join(",")
        ));
    }
    let all = args.source.modes(&recording, saved, emd)?;
    if args.window.is_some() && recording.has_mixed_rates() {
        message::warn("the channels differ in rate, and --window counts each one's own samples");
    }
    let mut rows = Vec::new();
    for (modes, windows) in all.iter().zip(&windows) {
        let (name, axis, own) = (modes.channel().name(), modes.channel().time(), modes.decomposition());
        if own.imf_count() == 0 && !args.signal {
            let name = quoted(name);
            message::warn(format_args!("{name} has no IMFs, and gets no rows; --imfs K gives each channel K"));
        }
        let present: Vec<_> = windows.iter().map(|rows| samples_in(modes, rows)).collect();
        let found = progress::watch("features", |monitor| {
            let imfs = features.clone().monitor(monitor).measure_in(own, &present)?;
            let signal = if args.signal { features.measure_signal_in(own, &present)? } else { Vec::new() };
            let signal = signal.into_iter().map(|row| (None, row));
            Ok::<_, emd_core::Error>(Vec::from_iter(signal.chain(imfs.into_iter().map(|row| (Some(row.imf()), row)))))
        });
        let mut found = found.with_context(|| format!("cannot analyse {}", quoted(name)))?;
        found.sort_by_key(|(_, row)| row.window());
        rows.extend(found.into_iter().map(|(imf, row)| {
            let (window, own_rows) = (row.window(), &windows[row.window()]);
            let times = [own_rows.start, own_rows.end - 1].into_iter().map(|row| cells.time(axis, axis.at(row)));
            let span = args.window.map(|_| [(window + 1).to_string()].into_iter().chain(times).collect());
            let value = |&feature: &Feature| row.get(feature).map(|value| value * feature.unit_factor(unit.size));
            let (role, values) =
                (imf.and_then(|imf| own.records()[imf].role()), Feature::ALL.iter().map(value).collect());
            Row { channel: name.to_owned(), window, span: span.unwrap_or_default(), imf, role, values }
        }));
    }
    let has_roles = all.iter().any(|modes| !modes.decomposition().roles().is_empty());
    Ok(Measured { rows, unit, has_roles, windows: windows.iter().map(Vec::len).max().unwrap_or(0) })
}

/// The samples that are present in some rows. Windows count rows, so that channels with different gaps line up.
fn samples_in(modes: &Modes, rows: &Range<usize>) -> Range<usize> {
    let before = |row: usize| modes.rows().map_or(row, |present| present.partition_point(|&own| own < row));
    before(rows.start)..before(rows.end)
}
