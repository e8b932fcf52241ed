//! `emd significance`.

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::Result;
use emd_core::{ImfSignificance, Null, Significance};
use emd_io::{
    FrequencyUnit, Modes, Per,
    write::{Format, csv},
};

use crate::{
    analysis::{ImfInput, TimeWindow, warn_of_mixing},
    failure::usage,
    message::{self, quoted},
    options::choice,
    plot::{Figure, Look},
    progress,
};

const EXAMPLES: &str = "\
Examples:
  emd significance signal.csv
  emd significance climate.csv --null red
  emd significance daily.csv --per day --alpha 0.01 --runs 999 -o test.csv --plot test.png";

/// Test which IMFs stand out from white or red noise, by decomposing noise with the same settings
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write a row for each IMF here, as CSV [default: standard output, rounded on a terminal]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Draw energy against period here, as .png, .svg or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// The noise to test against; `red` is an AR(1) process that is fitted to each channel
    #[arg(long, value_name = "KIND", default_value_t, ignore_case = true, value_parser = choice::<Null>(Null::NAMES))]
    null: Null,

    /// The chance that any one IMF of that noise is called significant
    #[arg(long, value_name = "P", default_value_t = 0.05, allow_negative_numbers = true)]
    alpha: f64,

    /// The number of noise records to decompose
    #[arg(long, value_name = "N", default_value_t = 199)]
    runs: usize,

    /// The unit of periods [default: the time column's; for dates, seconds in the table and a readable
    /// unit on the plot]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    per: Option<Per>,

    #[command(flatten)]
    look: Look,

    #[command(flatten)]
    source: ImfInput,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let emd = args.source.sifting.emd(&["seed"])?;
    let test = Significance::new().alpha(args.alpha).runs(args.runs).null(args.null);
    test.validate()?;
    if !matches!(Format::of(args.output.as_deref()), Ok(Format::Csv)) {
        return Err(usage("--output takes a table with names in it: end its name with .csv"));
    }
    let mut out = args.source.output(args.output.as_deref())?;
    let figure = args.plot.as_deref().map(|path| Figure::create(path, args.source.path(), &args.look)).transpose()?;

    let (recording, saved) = args.source.read()?;
    let unit = FrequencyUnit::new(recording.time(), args.per)?;
    let mut figure = figure.map(|figure| figure.of(&recording, &TimeWindow::default())).transpose()?;
    if saved.is_some() {
        message::note("note: noise is sifted with the options given now, which must be those of the saved run");
    }
    let all = args.source.modes(&recording, saved, &emd)?;
    let decompositions: Vec<_> = all.iter().map(Modes::decomposition).collect();
    let verdicts = progress::show("noise", &emd, |emd| test.test_channels(emd, decompositions))?;

    warn_of_mixing(&all, "so IMFs that hold only its traces pass the test");

    let period = format!("period ({})", unit.period);
    let mut table = csv::header(["channel", "imf", &period, "energy", "threshold", "p_value", "significant"]);
    let mut summary = Vec::new();
    for (channel, verdicts) in recording.channels().iter().zip(&verdicts) {
        for (number, imf) in (1_usize..).zip(verdicts) {
            let figures = [imf.period() / unit.size, imf.energy(), imf.threshold(), imf.p_value()];
            let figures = figures.map(|figure| zmij::Buffer::new().format(figure).to_owned());
            let cells = [channel.name().to_owned(), number.to_string()].into_iter().chain(figures);
            table.extend(csv::header(cells.chain([imf.is_significant().to_string()])));
        }
        let significant = verdicts.iter().filter(|imf| imf.is_significant()).count();
        let (name, imfs) = (quoted(channel.name()), message::count(verdicts.len(), "IMF"));
        let fit = verdicts.first().filter(|_| args.null == Null::Red);
        let fit = fit.map(|imf| format!(" (lag-one correlation {})", message::rounded(imf.lag_one(), 3)));
        let noise = format!("{} noise{}", args.null, fit.unwrap_or_default());
        summary.push(format!("{name}: {significant} of {imfs} above {noise} at alpha {}", args.alpha));
    }
    if let Some(figure) = &mut figure {
        let noise = emd_plot::style::noise_name(args.null == Null::Red, None, args.alpha);
        let drawn = emd_plot::significance(&all, &verdicts, noise);
        figure.draw(args.per.into_iter().fold(drawn, emd_plot::Figure::per))?;
    }
    if args.output.is_none() && io::stdout().is_terminal() {
        table = rounded_table(&all, &verdicts, args.per.map(|_| &unit)).into_bytes();
    }
    out.write_all(&table)?;
    out.commit()?;
    figure.map_or(Ok(()), |figure| figure.commit())?;
    message::note(summary.join("\n"));
    Ok(())
}

/// The table for people. Periods are in `unit`, or else each in one that suits it.
fn rounded_table(all: &[Modes], verdicts: &[Vec<ImfSignificance>], unit: Option<&FrequencyUnit>) -> String {
    let mut rows =
        vec![["channel", "imf", "period", "energy", "threshold", "p_value", "significant"].map(String::from)];
    for (channel, verdicts) in all.iter().map(Modes::channel).zip(verdicts) {
        for (number, imf) in (1_usize..).zip(verdicts) {
            let period = match unit {
                Some(unit) => format!("{} {}", message::rounded(imf.period() / unit.size, 4), unit.period),
                None => channel.time().duration(imf.period()),
            };
            let [energy, threshold, p] = [imf.energy(), imf.threshold(), imf.p_value()].map(|x| message::rounded(x, 3));
            let name = channel.name().replace('\n', " ");
            rows.push([name, number.to_string(), period, energy, threshold, p, imf.is_significant().to_string()]);
        }
    }
    message::printable(&message::table(&rows)) + "\n"
}
