//! `emd decompose`.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::Result;
use emd_core::Emd;
use emd_io::{
    Walked,
    write::{self, Format, OutputFile, Reserved},
};

use crate::{
    analysis::TimeWindow,
    batch::{self, Batch, EACH_FILE},
    failure::usage,
    input, message, modes,
    options::{InputOptions, SiftingOptions, WalkOptions},
    plot::{Figure, Look},
    recipe::Source,
    report, walk,
};

const EXAMPLES: &str = "\
Examples:
  emd decompose signal.csv -o imfs.csv --plot imfs.png
  emd decompose noisy.csv --method auto -o imfs.csv
  emd decompose runs/*.csv --method auto --joint -o 'imfs/{file}.csv'
  emd decompose eeg.edf --column Fp1 --max-imfs 6 -o imfs.npy --report run.json
  emd decompose signal.npy --rate 250 --method iceemdan --trials 200 --seed 1 -o imfs.csv
  emd decompose prices.csv --column close --imfs 4 --causal -o features.csv
  emd decompose prices.csv --column close --method vmd --imfs 4 --causal --window 256 --lags 3 -o features.csv";

/// Split each channel of a file into IMFs and a residue
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A text table, workbook, .mat, .npy, .npz, WAV, EDF, BDF or WFDB file, perhaps gzipped, or `-` for
    /// standard input; with several, put `{file}` in the name of each output
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Write the IMFs here, as CSV or, by its extension, .npy [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Draw the signal, the IMFs and the residue here, as .png, .svg, .pdf or an interactive .html
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// Write the version, the settings and the figures of each IMF here, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Write each IMF's standard deviation over the trials of eemd, ceemdan or iceemdan here, as CSV
    #[arg(long, value_name = "FILE", conflicts_with = "window")]
    spread: Option<PathBuf>,

    #[command(flatten)]
    reading: InputOptions,

    #[command(flatten)]
    sifting: SiftingOptions,

    #[command(flatten)]
    walking: WalkOptions,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let walks = args.walking.window.is_some();
    let emd = if walks { args.walking.emd(&args.sifting)? } else { args.sifting.emd(&[])? };
    let emd = if args.spread.is_some() { emd.spread(true) } else { emd };
    if emd.unused().contains(&"spread") {
        return Err(usage("--spread needs an ensemble: give --method eemd, ceemdan or iceemdan"));
    }
    Format::of(args.output.as_deref())?;
    if args.inputs.len() > 1 && args.output.is_none() {
        return Err(usage(format!("each input needs its own output: give one such as -o 'out/{EACH_FILE}.csv'")));
    }
    if args.inputs.len() > 1 && walks && emd.options().joint() {
        return Err(usage("--joint over several files makes its plan from all their rows, so it cannot be causal"));
    }
    let reading = args.reading.for_run(args.sifting.causal || walks)?;
    let mut batch = Batch::new(&args.inputs)?;
    let outputs =
        [("--output", &args.output), ("--plot", &args.plot), ("--report", &args.report), ("--spread", &args.spread)];
    let outputs: Vec<_> = outputs.iter().filter_map(|(flag, path)| Some((*flag, path.as_deref()?))).collect();
    let reserved = batch::reserve(&args.inputs, &outputs)?;

    let emd = batch.plan(emd, |input| Ok(emd_io::read(input, &reading)?))?;
    batch.each("decomposing", |input| decompose(args, input, &emd, &reserved), |_, ()| Ok(()))?;
    batch.finish()?;
    if args.inputs.len() > 1 {
        message::note(format_args!("decomposed {} files", args.inputs.len()));
    }
    Ok(())
}

/// Writes all the outputs of one input.
fn decompose(args: &Args, input: &Path, emd: &Emd, reserved: &Reserved) -> Result<()> {
    let walks = args.walking.window.is_some();
    let [output, plot, report, spread] = [&args.output, &args.plot, &args.report, &args.spread]
        .map(|pattern| pattern.as_deref().map(|pattern| batch::named_for(pattern, input)));
    let format = Format::of(output.as_deref())?;
    let create = |path: Option<&Path>| OutputFile::create(path, &[input]);
    let mut out = create(output.as_deref())?;
    let mut report = report.map(|path| create(Some(&path))).transpose()?;
    let mut spread = spread.map(|path| create(Some(&path))).transpose()?;
    let look = Look::default();
    let figure = plot.as_deref().map(|path| Figure::of_imfs(path, input, &look)).transpose()?;
    let figure = figure.map(|figure| figure.among(reserved));

    let recording = input::read(input, &args.reading.for_run(args.sifting.causal || walks)?)?;
    let mut figure = figure.map(|figure| figure.of(&recording, &TimeWindow::default())).transpose()?;
    let walked = walks.then(|| walk::through(&recording, emd, &args.walking)).transpose()?;
    let all = match &walked {
        Some(walked) if report.is_some() || figure.is_some() => {
            walked.iter().map(Walked::newest).collect::<Result<_, _>>()?
        }
        Some(_) => Vec::new(),
        None => modes::decompose(&recording, emd)?,
    };

    super::warn_of_mixed_rates(&recording);
    if let Some(file) = &mut report {
        let settings = if walks { args.walking.walk(emd).settings() } else { emd.settings() };
        file.write_all(format!("{:#}\n", report::to_json(&recording, settings, &all)).as_bytes())?;
    }
    spread.iter_mut().try_for_each(|file| write::spread(file, &recording, &all))?;
    let source = match walks || args.inputs.len() > 1 && emd.options().joint() {
        true => Source::saved(output.as_deref().unwrap_or("IMFS.csv".as_ref())),
        false => Source::input(input, emd),
    };
    figure.iter_mut().try_for_each(|figure| figure.imfs(&all, Vec::new(), &source))?;
    match &walked {
        Some(walked) => write::walked(&mut out, format, &recording, walked)?,
        None => write::modes(&mut out, format, &recording, &all)?,
    }
    out.commit()?;
    report.map_or(Ok(()), OutputFile::commit)?;
    spread.map_or(Ok(()), OutputFile::commit)?;
    figure.map_or(Ok(()), Figure::commit)?;
    if !message::is_quiet() && !walks && args.inputs.len() == 1 {
        message::note(report::summary(emd, &all).trim_end());
    }
    Ok(())
}
