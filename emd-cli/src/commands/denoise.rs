//! `emd denoise`.

use std::path::PathBuf;

use anyhow::Result;
use emd_core::Denoise;
use emd_io::{
    Modes,
    write::{Column, Format},
};

use crate::{
    analysis::{ImfInput, TimeWindow, in_channel},
    failure::usage,
    message::{self, quoted, rounded},
    plot::{Figure, Look},
    progress,
};

const EXAMPLES: &str = "\
Examples:
  emd denoise signal.csv -o clean.csv --plot clean.png
  emd denoise ecg.csv --rate 360 --strength 1.3 -o clean.csv";

/// Remove white noise by thresholding the half waves of each IMF
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write the signals here, as CSV or, by its extension, .npy [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Draw each signal with and without its noise here, as .png, .svg or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// The standard deviation of the noise, in the unit of the signal [default: estimated for each channel]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    sigma: Option<f64>,

    /// A factor on every threshold: more is smoother, and less keeps more detail
    #[arg(long, value_name = "X", default_value_t = 1.0, allow_negative_numbers = true)]
    strength: f64,

    /// The number of decompositions to average; 1 is the quickest
    #[arg(long, value_name = "N", default_value_t = 16)]
    rounds: usize,

    #[command(flatten)]
    look: Look,

    #[command(flatten)]
    source: ImfInput,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let emd = args.source.sifting.emd(&["seed"])?;
    if args.source.sifting.causal {
        return Err(usage("denoising cannot be --causal, as it judges each sample by later ones too"));
    }
    let denoise =
        args.sigma.into_iter().fold(Denoise::new().strength(args.strength).rounds(args.rounds), Denoise::sigma);
    denoise.validate()?;
    let format = Format::of(args.output.as_deref())?;
    let mut out = args.source.output(args.output.as_deref())?;
    let figure = args.plot.as_deref().map(|path| Figure::create(path, args.source.path(), &args.look)).transpose()?;

    let (recording, saved) = args.source.read()?;
    let mut figure = figure.map(|figure| figure.of(&recording, &TimeWindow::default())).transpose()?;
    if saved.is_some() {
        message::note("note: noise is sifted with the options given now, which must be those of the saved run");
    }
    let all = args.source.modes(&recording, saved, &emd)?;
    let found =
        progress::show("denoising", &emd, |emd| denoise.apply_channels(emd, all.iter().map(Modes::decomposition)))
            .map_err(|error| in_channel(error, &all))?;

    figure.iter_mut().try_for_each(|figure| figure.draw(emd_plot::denoised(&all, &found)))?;
    let columns = all.iter().zip(&found).map(|(modes, own)| {
        let values = own.values().to_slice().expect("the result is contiguous");
        Column::new(modes.channel().name(), values).at_rows(modes.rows())
    });
    super::warn_of_mixed_rates(&recording);
    format.write(&mut out, recording.time().column(), &columns.collect::<Vec<_>>(), &[all.len(), recording.rows()])?;
    out.commit()?;
    figure.map_or(Ok(()), Figure::commit)?;
    for (channel, own) in recording.channels().iter().zip(&found) {
        let (name, unit) = (quoted(channel.name()), channel.unit().unwrap_or_default());
        let line = format!("{name}: removed white noise of standard deviation {} {unit}", rounded(own.sigma(), 3));
        message::note(line.trim_end());
    }
    Ok(())
}
