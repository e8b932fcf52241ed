//! The flags of figures, and the files that they go to.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::Result;
use emd_io::{
    Channel, Modes, Recording,
    write::{OutputFile, Reserved},
};
use emd_plot::{Format, Recipe, Size, Warning};

use crate::{
    analysis::TimeWindow,
    failure::{flag, usage},
    message::{self, quoted},
    recipe::Source,
};

/// In a file name, this stands for the name of each channel.
pub(crate) const EACH_CHANNEL: &str = "{channel}";

/// What the user chooses for a page.
#[derive(clap::Args, Default)]
#[command(about = None, long_about = None)]
pub(crate) struct Look {
    /// A title above the picture
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,

    /// The size in pixels, as 1600x1200, or on paper, as 180x120mm, 18x12cm or 7x5in [default: to suit
    /// the contents]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,

    /// Pixels in an inch [default: 200, or 300 for a size on paper]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(50..=2400))]
    dpi: Option<u16>,

    /// Set the text in this TrueType or OpenType font [default: DejaVu Sans, and the system's fonts for what it lacks]
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    font: Option<PathBuf>,
}

/// A picture of all channels, or one of each, from before the work until its files are in place.
pub(crate) struct Figure<'a> {
    path: &'a Path,
    input: &'a Path,
    look: &'a Look,
    format: Format,
    files: Vec<OutputFile>,
    /// The times that the user chose to show.
    window: Option<(f64, f64)>,
    label: Option<&'a str>,
    reserved: Option<&'a Reserved>,
}

impl<'a> Figure<'a> {
    /// Checks all that can be checked before the input is read.
    pub(crate) fn create(path: &'a Path, input: &'a Path, look: &'a Look) -> Result<Self> {
        if Format::of(path) == Some(Format::Html) {
            return Err(usage(
                "only `emd plot imfs` and `emd decompose` write a page: end the name with .pdf, .png or .svg",
            ));
        }
        Self::of_imfs(path, input, look)
    }

    /// The same for the figure of IMFs, which can also be a page.
    pub(crate) fn of_imfs(path: &'a Path, input: &'a Path, look: &'a Look) -> Result<Self> {
        let unknown = || {
            usage(format!("cannot draw {}: end its name with .pdf, .png or .svg, or for IMFs .html", path.display()))
        };
        let format = Format::of(path).ok_or_else(unknown)?;
        if let Some(font) = look.font.as_ref().filter(|font| !font.is_file()) {
            return Err(usage(format!("invalid --font: there is no file {}", font.display())));
        }
        look.size.map_or(Ok(()), |size| size.validate(look.dpi)).map_err(with_flags)?;
        let shared = !path.to_str().is_some_and(|path| path.contains(EACH_CHANNEL));
        let files = Vec::from_iter(shared.then(|| OutputFile::create(Some(path), &[input])).transpose()?);
        Ok(Self { path, input, look, format, files, window: None, label: None, reserved: None })
    }

    /// The same for a figure that has no channels.
    pub(crate) fn of_one(path: &'a Path, input: &'a Path, look: &'a Look) -> Result<Self> {
        let figure = Self::create(path, input, look)?;
        if figure.files.is_empty() {
            Err(usage(format!("this figure has no {EACH_CHANNEL} to put in its name")))
        } else {
            Ok(figure)
        }
    }

    /// Keeps the file of each channel from the inputs and other outputs of a run over many files.
    pub(crate) fn among(self, reserved: &'a Reserved) -> Self {
        Self { reserved: Some(reserved), ..self }
    }

    /// Checks the rest, before the recording is sifted.
    pub(crate) fn of(self, recording: &Recording, span: &TimeWindow) -> Result<Self> {
        let figure = self.of_channels(recording.channels())?;
        Ok(Self { window: span.is_given().then_some(span.within(recording)?), ..figure })
    }

    /// The same for a figure without a range of time.
    pub(crate) fn of_channels(mut self, all: &[Channel]) -> Result<Self> {
        let (channels, most) = (all.len(), emd_plot::Figure::MOST_CHANNELS);
        if self.files.is_empty() {
            let create = |path: PathBuf| {
                self.reserved.map_or(Ok(()), |reserved| reserved.add_output(&path))?;
                OutputFile::create(Some(&path), &[self.input])
            };
            self.files = file_names(self.path, all).into_iter().map(create).collect::<Result<_, _>>()?;
        } else if channels > most && self.format != Format::Html {
            return Err(usage(format!(
                "one picture holds {most} channels, not {channels}: choose some with --column, \
                 or put {EACH_CHANNEL} in its name for a file each"
            )));
        }
        Ok(self)
    }

    /// Says what the values are, in place of the channels' names and units.
    pub(crate) fn label(self, label: Option<&'a str>) -> Self {
        Self { label, ..self }
    }

    /// Draws the IMFs, or the rows that are `kept` of each channel. `source` is what `emd reconstruct` gets them from.
    pub(crate) fn imfs(&mut self, all: &[Modes], kept: Vec<Vec<usize>>, source: &Source) -> Result<()> {
        let commands = all.iter().map(|modes| source.command(modes.channel().name(), all.len() > 1)).collect();
        self.draw(emd_plot::imfs(all).keep_in_each(kept).recipe(Recipe { commands, ..Recipe::default() }))
    }

    /// Draws a figure of all the recording's channels as the flags say.
    pub(crate) fn draw(&mut self, figure: emd_plot::Figure) -> Result<()> {
        self.render(figure).map(warn)
    }

    /// The same, but leaves the warnings to the caller.
    pub(crate) fn render(&mut self, mut figure: emd_plot::Figure) -> Result<Vec<Warning>> {
        figure = self.look.title.iter().fold(figure, emd_plot::Figure::title);
        figure = self.look.size.into_iter().fold(figure, emd_plot::Figure::size);
        figure = self.look.dpi.into_iter().fold(figure, emd_plot::Figure::dpi);
        figure = self.look.font.iter().fold(figure, emd_plot::Figure::font);
        figure = self.label.into_iter().fold(figure, emd_plot::Figure::label);
        figure = self.window.into_iter().fold(figure, |figure, (from, to)| figure.time_range(from, to));
        let (shared, mut warnings) = (self.files.len() == 1, Vec::new());
        for (channel, file) in self.files.iter_mut().enumerate() {
            let picture = if shared { figure.render(self.format) } else { figure.render_channel(channel, self.format) };
            let picture = picture.map_err(with_flags)?;
            file.write_all(picture.bytes())?;
            warnings.extend(picture.warnings());
        }
        Ok(warnings)
    }

    pub(crate) fn commit(self) -> Result<()> {
        Ok(self.files.into_iter().try_for_each(OutputFile::commit)?)
    }
}

/// Prints the first warning of each kind.
pub(crate) fn warn(warnings: Vec<Warning>) {
    let mut told = std::collections::HashSet::new();
    for warning in warnings.iter().filter(|&warning| told.insert(std::mem::discriminant(warning))) {
        let advice = match warning {
            Warning::SmallType => ": give a larger --size, or fewer channels or IMFs",
            Warning::MissingGlyph(_) => ": name a font that has it with --font",
            _ => "",
        };
        message::warn(format_args!("{warning}{advice}"));
    }
}

fn with_flags(error: emd_plot::Error) -> anyhow::Error {
    match error {
        emd_plot::Error::InvalidOption { option: "time_range", reason, .. } => {
            usage(format!("--from and --to: {reason}"))
        }
        emd_plot::Error::InvalidOption { option, reason, .. } => usage(format!("invalid {}: {reason}", flag(option))),
        emd_plot::Error::Channel { name, source, .. } => {
            anyhow::Error::new(source).context(format!("cannot draw {}", quoted(&name)))
        }
        emd_plot::Error::Io(error) => error.into(),
        other => other.into(),
    }
}

/// A path for each channel. No name can leave the folder, and none comes twice, even in another case.
fn file_names(pattern: &Path, channels: &[Channel]) -> Vec<PathBuf> {
    let mut taken = std::collections::HashSet::new();
    let path = |(channel, number): (&Channel, usize)| {
        let safe = channel.name().chars().take(50).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' });
        let mut name: String = safe.collect();
        while !taken.insert(name.to_lowercase()) {
            name += &format!("_{number}");
        }
        pattern.to_string_lossy().replace(EACH_CHANNEL, &name).into()
    };
    channels.iter().zip(1..).map(path).collect()
}
