//! `emd holospectrum`.

use std::path::PathBuf;

use anyhow::Result;
use emd_io::{
    FrequencyUnit,
    write::{Column, Format},
};

use crate::{
    analysis::{HoloOptions, ImfInput},
    message::{self, quoted, rounded},
};

const EXAMPLES: &str = "\
Examples:
  emd holospectrum signal.csv -o holospectrum.csv
  emd holospectrum bearing.wav --bins linear --max-modulation 300 -o holospectrum.npy

`emd plot holospectrum` draws it.";

/// Give energy by the frequency of each IMF and by that at which its amplitude swings
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write a row for each cell here, as CSV, or an array (carriers, modulations) as .npy [default: CSV
    /// on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    grid: HoloOptions,

    #[command(flatten)]
    source: ImfInput,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let emd = args.source.sifting.emd(&[])?;
    drop(args.grid.settings(1.0)?);
    let format = Format::of(args.output.as_deref())?;
    let mut out = args.source.output(args.output.as_deref())?;
    let (recording, saved) = args.source.read()?;
    let unit = FrequencyUnit::new(recording.time(), args.grid.per)?;
    let all = args.source.modes(&recording, saved, &emd)?;
    let spectra = args.grid.spectra(&all, &emd, unit.size)?;

    let (carriers, modulations) = (spectra[0].carriers() * unit.size, spectra[0].modulations() * unit.size);
    let cells: Vec<_> = spectra.iter().map(|own| own.values().to_slice().expect("the cells are contiguous")).collect();
    if format == Format::Npy {
        let lines = cells.iter().flat_map(|cells| cells.chunks(modulations.len())).map(|line| Column::new("", line));
        format.write(&mut out, None, &lines.collect::<Vec<_>>(), &[all.len(), carriers.len(), modulations.len()])?;
    } else {
        let pairs = carriers.iter().flat_map(|&carrier| modulations.iter().map(move |&own| (carrier, own)));
        let axes: (Vec<f64>, Vec<f64>) = pairs.unzip();
        let axis = |name: &str, values| Column::new(format!("{name} ({})", unit.frequency), values);
        let mut columns = vec![axis("carrier", &axes.0), axis("modulation", &axes.1)];
        let names = recording.channels().iter().map(|channel| format!("{}.energy", channel.name()));
        columns.extend(names.zip(&cells).map(|(name, cells)| Column::new(name, cells)));
        format.write(&mut out, None, &columns, &[axes.0.len()])?;
    }
    out.commit()?;
    for (channel, own) in recording.channels().iter().zip(&spectra) {
        let show = |frequency: f64, digits| format!("{} {}", rounded(frequency * unit.size, digits), unit.frequency);
        let found = own.peak().map_or("no modulation stands out".into(), |(carrier, modulation)| {
            format!("the peak is a modulation at {} of a carrier at {}", show(modulation, 4), show(carrier, 3))
        });
        message::note(format_args!("{}: {found}", quoted(channel.name())));
    }
    Ok(())
}
