//! `emd reconstruct`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use emd_core::{Feature, Features};
use emd_io::{
    FrequencyUnit, Modes, Per,
    write::{Column, Format},
};

use crate::{
    analysis::{Band, ImfInput, Part, chosen_rows},
    failure::usage,
    message::{self, quoted},
    options::choice,
    progress,
};

const EXAMPLES: &str = "\
Examples:
  emd reconstruct signal.csv --drop residue -o detrended.csv
  emd reconstruct signal.csv --drop 1,2 -o smooth.csv
  emd reconstruct imfs.csv --keep 3-5 -o band.csv
  emd reconstruct eeg.edf --method auto --band 8:13 -o alpha.csv
  emd reconstruct noisy.csv --method auto --keep ridge -o rhythms.csv
  emd reconstruct imfs.csv --keep 6-,residue -o trend.csv
  emd reconstruct prices.csv --group-by sample_entropy -o groups.csv";

/// Sum chosen IMFs, drop some, or group them into fast, slow and trend
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("choice").required(true).multiple(true))]
pub(crate) struct Args {
    /// Sum these: IMFs from 1, ranges such as 3-5 or 6- (to the last IMF), `residue`, and the roles `ridge`
    /// and `background`
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "choice")]
    keep: Vec<Part>,

    /// Sum all but these
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "choice", conflicts_with = "keep")]
    drop: Vec<Part>,

    /// Sum only the IMFs whose mean frequency is in this range; it narrows --keep or --drop
    #[arg(long, value_name = "LOW:HIGH", group = "choice")]
    band: Option<Band>,

    /// Give each channel three sums: the IMFs on either side of a value of this feature, and the residue
    #[arg(long, value_name = "FEATURE", group = "choice", ignore_case = true)]
    #[arg(conflicts_with_all = ["keep", "drop", "band"])]
    #[arg(value_parser = choice::<Feature>(Feature::NAMES))]
    group_by: Option<Feature>,

    /// That value [default: the one that parts each channel's IMFs best]
    #[arg(long, value_name = "X", allow_negative_numbers = true, conflicts_with_all = ["keep", "drop", "band"])]
    split: Option<f64>,

    /// The unit of time in a band, or in a split by period or frequency [default: the time column's; for dates,
    /// seconds]
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    #[arg(value_parser = choice::<Per>(Per::NAMES))]
    per: Option<Per>,

    /// Write the sums here, as CSV or, by its extension, .npy [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    source: ImfInput,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    if args.per.is_some() && args.band.is_none() && args.group_by.is_none() {
        return Err(usage("--per is the unit of --band or of --split, and cannot be used with --keep or --drop alone"));
    }
    let emd = args.source.sifting.emd(&[])?;
    let format = Format::of(args.output.as_deref())?;
    let mut out = args.source.output(args.output.as_deref())?;
    let (recording, saved) = args.source.read_for_imfs(&emd)?;
    let all = args.source.modes(&recording, saved, &emd)?;

    let unit = FrequencyUnit::new(recording.time(), args.per)?;
    let sums = all.iter().map(|modes| match args.group_by {
        Some(feature) => groups(modes, feature, args.split, &unit),
        None => Ok(vec![(modes.channel().name().to_owned(), chosen_sum(args, modes, &unit)?)]),
    });
    let sums = sums.collect::<Result<Vec<_>>>()?;
    let mut columns = Vec::new();
    for (modes, sums) in all.iter().zip(&sums) {
        columns.extend(sums.iter().map(|(name, sum)| Column::new(name, sum).at_rows(modes.rows())));
    }
    let shape = [Some(all.len()), args.group_by.map(|_| 3), Some(recording.rows())];
    super::warn_of_mixed_rates(&recording);
    format.write(&mut out, recording.time().column(), &columns, &Vec::from_iter(shape.into_iter().flatten()))?;
    Ok(out.commit()?)
}

fn chosen_sum(args: &Args, modes: &Modes, unit: &FrequencyUnit) -> Result<Vec<f64>> {
    Ok(modes.decomposition().sum_of(chosen_rows(&args.keep, &args.drop, args.band, modes, unit)?)?.to_vec())
}

/// The name and the sum of each group. It says which IMFs went where.
fn groups(
    modes: &Modes,
    feature: Feature,
    split: Option<f64>,
    unit: &FrequencyUnit,
) -> Result<Vec<(String, Vec<f64>)>> {
    let (name, size) = (modes.channel().name(), feature.unit_factor(unit.size));
    let found = progress::watch("features", |monitor| {
        Features::new().monitor(monitor).group_by(modes.decomposition(), feature, split.map(|split| split / size))
    });
    let found = found.with_context(|| format!("cannot group {}", quoted(name)))?;
    let members = found.names().into_iter().zip(found.imfs()).map(|(group, imfs)| {
        let numbers: Vec<_> = imfs.iter().map(|imf| (imf + 1).to_string()).collect();
        format!("{group}: {}", if imfs.is_empty() { "none".into() } else { format!("IMF {}", numbers.join(", ")) })
    });
    let at = found.split().map(|split| format!(", split at {}", message::rounded(split * size, 4)));
    let members = members.collect::<Vec<_>>().join("; ");
    message::note(format_args!("{} by {feature}{}: {members}", quoted(name), at.unwrap_or_default()));
    let sums = found.names().into_iter().zip(found.sums().into_outer_iter());
    Ok(sums.map(|(group, sum)| (format!("{name}.{group}"), sum.to_vec())).collect())
}
