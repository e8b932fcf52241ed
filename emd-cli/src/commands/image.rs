//! `emd image`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use emd_core::{Emd, Layers, Method};
use emd_io::write::OutputFile;

use crate::{
    analysis::Part,
    failure::usage,
    message::{self, count, rounded},
    options::choice,
    plot::{Figure, Look},
    progress,
};

const EXAMPLES: &str = "\
Examples:
  emd image fringes.png -o layers.npy --plot layers.png
  emd image noisy.tif --method auto --keep ridge -o pattern.npy
  emd image page.jpg --max-imfs 3 --drop residue -o evenly-lit.png";

/// Split an image or a matrix into IMFs and a residue
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("outputs").required(true).multiple(true))]
pub(crate) struct Args {
    /// PNG, TIFF or JPEG, or a matrix in a .npy, .mat or text file; `-` is standard input
    input: PathBuf,

    /// Write the layers here, as .npy of the shape (IMFs + 1, height, width), with a last axis for colours. With
    /// --keep or --drop, write their sum as .npy or .png
    #[arg(short, long, value_name = "FILE", group = "outputs")]
    output: Option<PathBuf>,

    /// Draw the layers here, as .png, .svg or .pdf
    #[arg(long, value_name = "FILE", group = "outputs")]
    plot: Option<PathBuf>,

    /// `auto` keeps each scale of a noisy image whole
    #[arg(long, value_name = "NAME", default_value = "emd", ignore_case = true, value_parser = choice::<Method>(&["emd", "auto"]))]
    method: Method,

    /// Take at most this many IMFs
    #[arg(long, value_name = "K")]
    max_imfs: Option<usize>,

    /// Take exactly this many IMFs, padded with zeros
    #[arg(long, value_name = "K", conflicts_with = "max_imfs")]
    imfs: Option<usize>,

    /// Sum these: IMFs from 1, ranges such as 3-5 or 6-, `residue`, and the roles `ridge` and `background`
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "output")]
    keep: Vec<Part>,

    /// Sum all but these
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "output", conflicts_with = "keep")]
    drop: Vec<Part>,

    /// The matrix to take from a .mat file that has several
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,

    /// Use this many threads, which changes no result [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    #[command(flatten)]
    look: Look,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let mut emd = args.max_imfs.into_iter().fold(Emd::new().method(args.method), Emd::max_imfs);
    emd = args.threads.into_iter().fold(args.imfs.into_iter().fold(emd, Emd::imfs), Emd::threads);
    emd.validate()?;
    let sums = !(args.keep.is_empty() && args.drop.is_empty());
    let ends_with = |ending: &str| {
        args.output.as_ref().is_none_or(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)))
    };
    if !(ends_with("npy") || sums && ends_with("png")) {
        return Err(usage(
            "--output takes .npy, or .png for the sum that --keep or --drop chooses; --plot draws the layers",
        ));
    }
    let out = args.output.as_deref().map(|path| OutputFile::create(Some(path), &[&args.input])).transpose()?;
    let mut figure = args.plot.as_deref().map(|path| Figure::of_one(path, &args.input, &args.look)).transpose()?;

    let image = emd_io::read_image(&args.input, args.variable.as_deref())?;
    let found = progress::show("sifting", &emd, |emd| emd.decompose_colours(image.view()));
    let colours = found.map_err(|error| match error {
        emd_core::Error::InvalidOption { option: "image", reason, .. } => anyhow::Error::msg(reason),
        other => other.into(),
    });
    let colours = colours.with_context(|| format!("cannot decompose {}", args.input.display()))?;
    drop(image);
    figure.iter_mut().try_for_each(|figure| figure.draw(emd_plot::layers(&colours)))?;
    if let Some(mut out) = out {
        if sums {
            let sums = colours.iter().map(|own| Ok(own.sum_of(chosen(args, own)?)?)).collect::<Result<Vec<_>>>()?;
            emd_io::save_image(&mut out, &sums, ends_with("png"))?;
        } else {
            emd_io::save_layers(&mut out, &colours)?;
        }
        out.commit()?;
    }
    figure.map_or(Ok(()), Figure::commit)?;
    if !message::is_quiet() {
        message::note(summary(&colours));
    }
    Ok(())
}

fn chosen(args: &Args, layers: &Layers) -> Result<Vec<usize>> {
    let rows = |part: &Part| part.rows("the image", layers.imf_count(), layers.roles());
    let named = args.keep.iter().chain(&args.drop).map(rows).collect::<Result<Vec<_>>>()?.concat();
    Ok((0..=layers.imf_count()).filter(|layer| named.contains(layer) == args.drop.is_empty()).collect())
}

fn summary(colours: &[Layers]) -> String {
    let (first, (periods, shares)) = (&colours[0], emd_plot::style::layer_figures(colours));
    let mut rows = vec![["IMF", "mean period", "energy", "role"].map(String::from)];
    for (layer, share) in shares.into_iter().enumerate() {
        let name = if layer < first.imf_count() { (layer + 1).to_string() } else { "residue".into() };
        let period = periods.get(layer).copied().flatten().map(|period| format!("{} pixels", rounded(period, 3)));
        let role = first.roles().get(layer).map(ToString::to_string);
        rows.push([name, period.unwrap_or_default(), emd_plot::style::percentage(share), role.unwrap_or_default()]);
    }
    let ((height, width), columns) = (first.residue().dim(), if first.roles().is_empty() { 3 } else { 4 });
    let table = message::table(&rows.iter().map(|row| &row[..columns]).collect::<Vec<_>>());
    format!(
        "{}: {}\n{table}",
        emd_plot::style::image_caption(height, width, colours.len()),
        count(first.imf_count(), "IMF")
    )
}
