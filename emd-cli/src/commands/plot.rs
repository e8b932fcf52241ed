//! `emd plot`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Subcommand, builder::RangedU64ValueParser};
use emd_core::{Hilbert, Method, Transform};
use emd_io::{FrequencyUnit, Modes, Per};
use emd_plot::{Sift, Signals};

use crate::{
    analysis::{Band, CycleOptions, HilbertOptions, HoloOptions, ImfInput, Part, TimeWindow, chosen_rows},
    failure::usage,
    message::quoted,
    options::choice,
    plot::{self, Figure, Look},
    progress,
    recipe::Source,
};

const EXAMPLES: &str = "\
Examples:
  emd plot imfs signal.csv -o imfs.html
  emd plot imfs signal.csv -o imfs.pdf --keep 2-4,residue
  emd plot imfs eeg.edf -o 'imfs-{channel}.svg' --from 10 --to 20 --size 180x200mm
  emd plot envelopes signal.csv -o sift.png --imf 2 --sift 1 --cubic
  emd plot frequency signal.csv -o frequency.png --max-imfs 4 --from 2020
  emd plot spectrum imfs.csv -o spectrum.png --title 'Hilbert spectrum' --label 'Length of day (ms)'
  emd plot cycles imfs.csv -o cycles.png --imf 2
  emd plot holospectrum bearing.wav -o holospectrum.png --bins linear --max-modulation 300";

/// Draw IMFs, envelopes, frequencies, spectra or cycles, as PNG, SVG, PDF or an interactive page
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(Subcommand)]
enum Kind {
    /// Draw the signal, its IMFs and the residue on one time axis
    #[command(after_help = EXAMPLES)]
    Imfs {
        #[command(flatten)]
        rows: Rows,
        #[command(flatten)]
        common: Common,
    },
    /// Draw one sift: the signal, its extrema, both envelopes and their mean
    #[command(after_help = EXAMPLES)]
    Envelopes {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        common: Common,
    },
    /// Draw the instantaneous frequency of each IMF
    #[command(after_help = EXAMPLES)]
    Frequency {
        #[command(flatten)]
        how: How,
        #[command(flatten)]
        common: Common,
    },
    /// Draw the Hilbert spectrum, with the marginal spectrum beside it
    #[command(after_help = EXAMPLES)]
    Spectrum {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        hilbert: HilbertOptions,
    },
    /// Draw the cycles of an IMF, with their mean shape and frequency
    #[command(after_help = EXAMPLES)]
    Cycles {
        #[command(flatten)]
        which: CycleOptions,
        #[command(flatten)]
        common: Common,
    },
    /// Draw energy by carrier and modulation frequency
    #[command(after_help = EXAMPLES)]
    Holospectrum {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        grid: HoloOptions,
    },
}

#[derive(clap::Args)]
struct Common {
    /// The picture, as .png, .svg or .pdf, or for IMFs an interactive .html; with `{channel}` in its name, each channel gets a file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    look: Look,

    /// What the values are, with their unit in brackets, as in 'Voltage (µV)' [default: what the file says]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    label: Option<String>,

    #[command(flatten)]
    span: TimeWindow,

    #[command(flatten)]
    source: ImfInput,
}

#[derive(clap::Args)]
struct Rows {
    /// Draw only these: IMFs from 1, ranges such as 3-5 or 6-, `residue`, `ridge` and `background`
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    keep: Vec<Part>,

    /// Draw all but these
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "keep")]
    drop: Vec<Part>,

    /// Draw only the IMFs whose mean frequency is in this range
    #[arg(long, value_name = "LOW:HIGH")]
    band: Option<Band>,

    /// The unit of time in that range [default: the time column's; for dates, seconds]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    per: Option<Per>,
}

#[derive(clap::Args)]
struct Which {
    /// The IMF, from 1
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = from_one())]
    imf: usize,

    /// Take the strongest IMF whose mean frequency is in this range
    #[arg(long, value_name = "LOW:HIGH", conflicts_with = "imf")]
    band: Option<Band>,

    /// The unit of time in that range [default: the time column's; for dates, seconds]
    #[arg(long, value_name = "UNIT", requires = "band", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    per: Option<Per>,

    /// The sift, from 1; one more than the last shows the finished IMF
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = from_one())]
    sift: usize,

    /// Also draw the cubic spline envelopes through the same extrema
    #[arg(long)]
    cubic: bool,
}

impl Which {
    /// The IMF from 0. A figure shows the same one of all channels.
    fn imf(&self, all: &[Modes], unit: &FrequencyUnit) -> Result<usize> {
        let Some(band) = self.band else { return Ok(self.imf - 1) };
        let of_channel = |modes| band.strongest(modes, unit)?.ok_or_else(|| usage(band.lacking(modes, unit)));
        let imfs = all.iter().map(of_channel).collect::<Result<Vec<_>>>()?;
        match imfs.iter().all(|&imf| imf == imfs[0]) {
            true => Ok(imfs[0]),
            false => {
                Err(usage("--band names different IMFs in the channels: choose one with --column, or see --joint"))
            }
        }
    }
}

#[derive(clap::Args)]
struct How {
    /// How frequency is found; `analytic` is the plain FFT method, which gives negative frequencies and wild ends
    #[arg(long, value_name = "HOW", default_value_t, ignore_case = true)]
    #[arg(value_parser = choice::<Transform>(Transform::NAMES))]
    transform: Transform,

    /// Count cycles per this unit [default: the time column's, or for dates one that suits the step]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    per: Option<Per>,
}

fn from_one() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1_000_000)
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (Kind::Imfs { common, .. }
    | Kind::Envelopes { common, .. }
    | Kind::Frequency { common, .. }
    | Kind::Spectrum { common, .. }
    | Kind::Cycles { common, .. }
    | Kind::Holospectrum { common, .. }) = &args.kind;
    let source = &common.source;
    let emd = source.sifting.emd(&[])?;
    match &args.kind {
        Kind::Spectrum { hilbert, .. } => drop(hilbert.hilbert(1.0)?),
        Kind::Holospectrum { .. } if common.span.is_given() => {
            return Err(usage("--from and --to do not apply to a holospectrum, which is a mean over the whole record"));
        }
        Kind::Holospectrum { grid, .. } => drop(grid.settings(1.0)?),
        _ => {}
    }
    let create = if matches!(args.kind, Kind::Imfs { .. }) { Figure::of_imfs } else { Figure::create };
    let figure = create(&common.output, source.path(), &common.look)?;
    let sifts = matches!(args.kind, Kind::Envelopes { .. } | Kind::Holospectrum { .. });
    let (recording, saved) = if sifts { source.read() } else { source.read_for_imfs(&emd) }?;
    let mut figure = figure.of(&recording, &common.span)?.label(common.label.as_deref());
    match &args.kind {
        Kind::Imfs { rows: Rows { keep, drop, band, per }, .. } => {
            let (unit, all) = (FrequencyUnit::new(recording.time(), *per)?, source.modes(&recording, saved, &emd)?);
            let kept = all.iter().map(|modes| chosen_rows(keep, drop, *band, modes, &unit)).collect::<Result<_>>()?;
            figure.imfs(&all, kept, &Source::input(source.path(), &emd))
        }
        Kind::Spectrum { hilbert, .. } => {
            let unit = FrequencyUnit::new(recording.time(), hilbert.per.or(Per::readable(recording.time())))?;
            let all = source.modes(&recording, saved, &emd)?;
            let spectra = hilbert.spectra(&all, common.span.within(&recording)?, unit)?;
            figure
                .draw(hilbert.per.into_iter().fold(emd_plot::spectrum(&all, &spectra.channels), emd_plot::Figure::per))
        }
        Kind::Cycles { which, .. } => {
            let unit = FrequencyUnit::new(recording.time(), which.per)?;
            let all = source.modes(&recording, saved, &emd)?;
            let found = which.cycles(&all, &unit)?;
            figure.draw(which.per.into_iter().fold(emd_plot::cycles(&all, &found), emd_plot::Figure::per))
        }
        Kind::Holospectrum { grid, .. } => {
            let unit = FrequencyUnit::new(recording.time(), grid.per.or(Per::readable(recording.time())))?;
            let all = source.modes(&recording, saved, &emd)?;
            let spectra = grid.spectra(&all, &emd, unit.size)?;
            figure.draw(grid.per.into_iter().fold(emd_plot::holospectrum(&all, &spectra), emd_plot::Figure::per))
        }
        Kind::Frequency { how, .. } => {
            FrequencyUnit::new(recording.time(), how.per)?;
            let all = source.modes(&recording, saved, &emd)?;
            let analyse = |modes: &Modes| {
                let hilbert = Hilbert::new().transform(how.transform);
                progress::watch("frequency", |monitor| hilbert.monitor(monitor).instantaneous(modes.decomposition()))
                    .with_context(|| format!("cannot analyse {}", quoted(modes.channel().name())))
            };
            let found = all.iter().map(analyse).collect::<Result<Vec<_>>>()?;
            figure.draw(how.per.into_iter().fold(emd_plot::frequency(&all, &found), emd_plot::Figure::per))
        }
        Kind::Envelopes { which, .. } => {
            // Saved IMFs and the other methods have no one sift to show, so what their earlier IMFs leave is sifted.
            let is_plain =
                saved.is_none() && emd.clone().method(Method::Emd).causal(false).settings() == emd.settings();
            let needs_imfs = !is_plain || which.band.is_some();
            let all = if needs_imfs { source.modes(&recording, saved, &emd)? } else { Vec::new() };
            let imf = which.imf(&all, &FrequencyUnit::new(recording.time(), which.per)?)?;
            let signals = if is_plain { Signals::from(&recording) } else { Signals::from(&all) };
            let drawn = progress::show("sifting", &emd, |emd| {
                let sift = Sift::new(emd).imf(imf).sift(which.sift - 1).cubic(which.cubic);
                figure.render(emd_plot::envelopes(signals, sift))
            });
            drawn.map(plot::warn)
        }
    }?;
    figure.commit()
}
