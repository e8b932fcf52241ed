//! `emd trend`.

use std::path::PathBuf;

use anyhow::Result;
use emd_core::{Emd, Method, Trend, TrendFit};
use emd_io::{
    Channel, FrequencyUnit, Per, Samples,
    write::{Column, Format},
};

use crate::{
    analysis::{ImfInput, TimeWindow},
    failure::usage,
    message::{self, quoted, rounded},
    options::{SiftingOptions, choice},
    plot::{Figure, Look},
    progress,
};

const EXAMPLES: &str = "\
Examples:
  emd trend temperature.csv -o trend.csv --plot trend.png
  emd trend daily.csv --per year --slower-than 10 --level 0.9 -o trend.csv

The trend is the residue plus the slow IMFs, of --method auto unless another is given.";

/// Give the trend of each channel, with its slope and a confidence band
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write NAME.trend, NAME.low, NAME.high and NAME.slope here, as CSV or, by its extension, .npy [default:
    /// CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Draw the signal, the trend with its band, and the slope here, as .png, .svg or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// Take the IMFs whose mean period is longer than this, in the unit of --per [default: half the record]
    #[arg(long, value_name = "PERIOD", allow_negative_numbers = true)]
    slower_than: Option<f64>,

    /// The chance that the band covers the true trend at a sample
    #[arg(long, value_name = "P", default_value_t = 0.95, allow_negative_numbers = true)]
    level: f64,

    /// The number of surrogates to decompose
    #[arg(long, value_name = "N", default_value_t = 200)]
    runs: usize,

    /// The unit of time in the period and the slope [default: the time column's; for dates, seconds in the
    /// table and a readable unit on the plot]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    per: Option<Per>,

    #[command(flatten)]
    look: Look,

    #[command(flatten)]
    source: ImfInput,
}

impl Args {
    fn emd(&self) -> Result<Emd> {
        let sifting = &self.source.sifting;
        if sifting.causal {
            return Err(usage("a trend cannot be --causal, as it judges each sample by later ones too"));
        }
        if sifting.imfs.or(sifting.max_imfs).is_some() || sifting.joint == Some(true) {
            message::warn("a trend takes all IMFs of each channel, so --imfs, --max-imfs and --joint have no effect");
        }
        SiftingOptions { method: sifting.method.or(Some(Method::Auto)), ..sifting.clone() }.emd(&["seed"])
    }

    /// The settings, where the unit of the period is `size` units of the time axis.
    fn fit(&self, size: f64) -> TrendFit {
        let fit = self.source.sifting.method.into_iter().fold(TrendFit::new(), TrendFit::method);
        let periods = self.slower_than.map(|period| period * size);
        periods.into_iter().fold(fit.level(self.level).runs(self.runs), TrendFit::slower_than)
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let emd = args.emd()?;
    args.fit(1.0).validate()?;
    let format = Format::of(args.output.as_deref())?;
    let mut out = args.source.output(args.output.as_deref())?;
    let figure = args.plot.as_deref().map(|path| Figure::create(path, args.source.path(), &args.look)).transpose()?;

    let (recording, _) = args.source.read()?;
    let (unit, channels) = (FrequencyUnit::new(recording.time(), args.per)?, recording.channels());
    let mut figure = figure.map(|figure| figure.of(&recording, &TimeWindow::default())).transpose()?;
    let samples: Vec<_> = channels.iter().map(Samples::new).collect();
    let found = progress::show("surrogates", &emd, |emd| {
        args.fit(unit.size).estimate_channels(emd, samples.iter().map(Samples::signal))
    });
    let found = found.map_err(|error| match error {
        emd_core::Error::Channel { channel, source, .. } => anyhow::Error::new(*source)
            .context(format!("cannot find the trend of {}", quoted(channels[channel].name()))),
        emd_core::Error::InvalidOption { option: "slower_than", .. } => anyhow::Error::new(error)
            .context(format!("periods are in {}, unless --per gives another unit", unit.period)),
        other => other.into(),
    })?;

    if let Some(figure) = &mut figure {
        figure.draw(args.per.into_iter().fold(emd_plot::trend(&recording, &found), emd_plot::Figure::per))?;
    }
    let rows = |own: &Trend| {
        [own.values().to_vec(), own.low().to_vec(), own.high().to_vec(), (&own.slope() * unit.size).to_vec()]
    };
    let (rows, mut columns) = (found.iter().map(rows).collect::<Vec<_>>(), Vec::new());
    for ((channel, present), rows) in channels.iter().zip(&samples).zip(&rows) {
        let named = ["trend", "low", "high", "slope"].into_iter().zip(rows);
        columns.extend(
            named.map(|(part, row)| Column::new(format!("{}.{part}", channel.name()), row).at_rows(present.rows())),
        );
    }
    super::warn_of_mixed_rates(&recording);
    format.write(&mut out, recording.time().column(), &columns, &[channels.len(), 4, recording.rows()])?;
    out.commit()?;
    figure.map_or(Ok(()), Figure::commit)?;
    channels.iter().zip(&found).for_each(|(channel, own)| message::note(summary(channel, own)));
    message::note(format_args!("slopes are in {}", emd_plot::style::slope_unit(None, &unit.frequency)));
    Ok(())
}

fn summary(channel: &Channel, trend: &Trend) -> String {
    let at = |sample: usize| {
        let (value, reach) = (trend.values()[sample], trend.high()[sample] - trend.values()[sample]);
        // The value is shown to the last digit of its reach.
        let digits = (2.0 + value.abs().log10().floor() - reach.log10().floor()).clamp(1.0, 12.0);
        format!("{} ± {}", rounded(value, if digits.is_nan() { 1 } else { digits as usize }), rounded(reach, 2))
    };
    let (name, period) = (quoted(channel.name()), channel.time().duration(trend.slower_than()));
    let (first, last, percent) = (at(0), at(trend.values().len() - 1), rounded(100.0 * trend.level(), 4));
    format!("{name}: the trend of periods above {period} runs from {first} to {last}, at {percent}% confidence")
}
