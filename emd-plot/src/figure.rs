//! A figure with its settings, and the picture that it becomes.

use std::{
    fmt,
    io::Write,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use emd_core::Decomposition;
use emd_io::{FrequencyUnit, Per, SampleTimes, wording::count, write::OutputFile};

use crate::{
    axis::Scale,
    canvas::{self, Canvas, Face, Size, Typefaces},
    error::{Error, Result},
    explorer::{self, Recipe},
    sheet::Sheet,
    source::{Placed, Signals},
    subject::Subject,
};

/// How a picture is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Pixels, with the resolution noted.
    Png,
    /// Shapes, with all text kept as text.
    Svg,
    /// Shapes and text, with the fonts embedded.
    Pdf,
    /// An interactive page that needs no network. Only [`imfs`](crate::imfs) can be one.
    Html,
}

impl Format {
    /// The format that a file's extension names, in any case.
    #[must_use]
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_lowercase().as_str() {
            "png" => Some(Self::Png),
            "svg" => Some(Self::Svg),
            "pdf" => Some(Self::Pdf),
            "html" | "htm" => Some(Self::Html),
            _ => None,
        }
    }
}

/// A flaw of a picture that was drawn all the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The page is so small that type had to shrink below 5 points or 6 pixels.
    SmallType,
    /// No font has this character, not even one of the system, so a PNG or a PDF shows a box.
    MissingGlyph(char),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SmallType => f.write_str("the labels fit only in type too small to read"),
            Self::MissingGlyph(c) => {
                write!(f, "no font on this system has {c:?}, which shows as a box")
            }
        }
    }
}

/// An encoded figure.
#[derive(Clone, Debug)]
pub struct Picture {
    bytes: Vec<u8>,
    warnings: Vec<Warning>,
}

impl Picture {
    /// What a file of it holds.
    #[must_use]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Its flaws, if it has any.
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Lays out the drawings of some channels on a sheet.
type Draw<'a> = dyn Fn(&[Subject], &Sheet) -> Result<Canvas> + Send + Sync + 'a;

/// A figure of one or more channels. Nothing is checked or drawn before it is [rendered](Self::render) or
/// [saved](Self::save).
#[must_use]
pub struct Figure<'a> {
    source: Signals<'a>,
    draw: Box<Draw<'a>>,
    title: Option<String>,
    label: Option<String>,
    size: Option<Size>,
    dpi: Option<u16>,
    time_range: Option<(f64, f64)>,
    per: Option<Per>,
    font: Option<PathBuf>,
    /// The rows to show of each channel. The last list stands for any further channels.
    kept: Vec<Vec<usize>>,
    /// Whether it is the figure of IMFs, which alone has rows to choose, and can be a page.
    pub(crate) has_rows: bool,
    recipe: Recipe,
}

impl fmt::Debug for Figure<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Figure")
            .field("channels", &self.source.len())
            .field("title", &self.title)
            .finish_non_exhaustive()
    }
}

impl<'a> Figure<'a> {
    /// The most channels in one picture.
    pub const MOST_CHANNELS: usize = 64;

    pub(crate) fn new(
        source: impl Into<Signals<'a>>,
        draw: impl Fn(&[Subject], &Sheet) -> Result<Canvas> + Send + Sync + 'a,
    ) -> Self {
        let (source, draw) = (source.into(), Box::new(draw));
        Self {
            source,
            draw,
            title: None,
            label: None,
            size: None,
            dpi: None,
            time_range: None,
            per: None,
            font: None,
            kept: Vec::new(),
            has_rows: false,
            recipe: Recipe::default(),
        }
    }

    /// A figure that has no time axis, and so no channels to choose among.
    pub(crate) fn without_signal(draw: impl Fn(&Sheet) -> Result<Canvas> + Send + Sync + 'a) -> Self {
        static NOTHING: LazyLock<Decomposition> =
            LazyLock::new(|| emd_core::emd(&[0.0]).expect("one sample is a signal"));
        Self::new(&*NOTHING, move |_, sheet| draw(sheet))
    }

    /// The same, of one result for each channel. `draw` gets those of all channels: see `Subject::index`.
    pub(crate) fn of_results<T: Sync + ?Sized + 'a>(
        source: impl Into<Signals<'a>>,
        results: impl IntoIterator<Item = &'a T>,
        draw: impl Fn(&[Subject], &[&'a T], &Sheet) -> Result<Canvas> + Send + Sync + 'a,
    ) -> Self {
        let (source, results) = (source.into(), Vec::from_iter(results));
        Self::new(source, move |subjects, sheet| match (source.len(), results.len()) {
            (wanted, given) if wanted == given => draw(subjects, &results, sheet),
            (wanted, given) => Err(Error::option("results", format!("{given} for {}", count(wanted, "channel")))),
        })
    }

    /// A title above the picture, wrapped on up to three lines.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// What the values are, with their unit in brackets, as in `Voltage (µV)`. The default is the channel's
    /// name and unit.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// The size of the picture. The default suits the contents.
    pub fn size(self, size: Size) -> Self {
        Self { size: Some(size), ..self }
    }

    /// The pixels in an inch, from 50 to 2400. The default is 200, or 300 for a size on paper.
    pub fn dpi(self, dpi: u16) -> Self {
        Self { dpi: Some(dpi), ..self }
    }

    /// Shows only the times from one to another, on the channels' axis. A spectrum keeps its own range.
    pub fn time_range(self, from: f64, to: f64) -> Self {
        Self { time_range: Some((from, to)), ..self }
    }

    /// Counts cycles per this unit of time. The default is the axis's own, or for dates one that suits the step.
    pub fn per(self, unit: Per) -> Self {
        Self { per: Some(unit), ..self }
    }

    /// Sets all text in the TrueType or OpenType font of this file. What it lacks comes from the built-in font, and
    /// then from those of the system.
    pub fn font(self, file: impl Into<PathBuf>) -> Self {
        Self { font: Some(file.into()), ..self }
    }

    /// Draws only these rows beneath the signal of [`imfs`](crate::imfs). They count from 0, and the residue follows
    /// the last IMF. A page has all rows, and these are switched on.
    pub fn keep(self, rows: impl IntoIterator<Item = usize>) -> Self {
        self.keep_in_each([rows.into_iter().collect()])
    }

    /// The same, with a list of rows for each channel.
    pub fn keep_in_each(self, rows: impl IntoIterator<Item = Vec<usize>>) -> Self {
        Self { kept: rows.into_iter().collect(), ..self }
    }

    #[doc(hidden)]
    pub fn recipe(self, recipe: Recipe) -> Self {
        Self { recipe, ..self }
    }

    /// Draws all channels in one picture.
    pub fn render(&self, format: Format) -> Result<Picture> {
        match self.source.len() {
            0 => Err(Error::option("channels", "there are none")),
            channels @ ..=Self::MOST_CHANNELS => self.picture(0..channels, format),
            channels if format == Format::Html => self.picture(0..channels, format),
            more => Err(Error::option("channels", format!("one picture holds {}, not {more}", Self::MOST_CHANNELS))),
        }
    }

    /// Draws one channel alone, counted from 0.
    pub fn render_channel(&self, channel: usize, format: Format) -> Result<Picture> {
        if channel >= self.source.len() {
            return Err(Error::option("channel", format!("there is no {channel} in {}", self.source.len())));
        }
        self.picture(channel..channel + 1, format)
    }

    /// Writes the picture as its extension says, `.png`, `.svg`, `.pdf` or `.html`, and gives its warnings. The file appears
    /// whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        let unknown = || Error::option("path", format!("{} must end with .html, .pdf, .png or .svg", path.display()));
        let format = Format::of(path).ok_or_else(unknown)?;
        let mut file = OutputFile::create(Some(path), &[])?;
        let Picture { bytes, warnings } = self.render(format)?;
        file.write_all(&bytes).map_err(emd_io::Error::from)?;
        file.commit()?;
        Ok(warnings)
    }

    /// The times that are shown: those that were asked for, or all.
    fn window(&self, shown: &[Placed]) -> Result<(f64, f64)> {
        let ends = shown
            .iter()
            .map(|Placed { channel, .. }| [0, channel.values().len() - 1].map(|row| channel.time().at(row)));
        let (first, last) =
            ends.fold((f64::INFINITY, f64::NEG_INFINITY), |all, own| (all.0.min(own[0]), all.1.max(own[1])));
        match self.time_range {
            None => Ok((first, last)),
            Some((from, to)) if from < to && (to - from).is_finite() && from <= last && to >= first => Ok((from, to)),
            Some((from, to)) => {
                let reason = format!("{from} to {to} leaves nothing to show: the record runs from {first} to {last}");
                Err(Error::option("time_range", reason))
            }
        }
    }

    /// The rows that were chosen of a channel, if any were.
    fn kept(&self, channel: usize) -> Result<Option<&[usize]>> {
        let Some(kept) = self.kept.get(channel).or(self.kept.last()) else { return Ok(None) };
        let modes = self.source.decomposition(channel).filter(|_| self.has_rows);
        let imfs =
            modes.ok_or_else(|| Error::option("keep", "only the figure of IMFs has rows to choose"))?.imf_count();
        match kept.iter().find(|&&row| row > imfs) {
            Some(row) => Err(Error::option("keep", format!("there is no row {row}, as the residue is row {imfs}"))),
            None => Ok(Some(kept)),
        }
    }

    fn picture(&self, channels: std::ops::Range<usize>, format: Format) -> Result<Picture> {
        let sheet = Sheet::new(self.title.as_deref(), self.size, self.dpi, format != Format::Png)?;
        let chosen_font = self.font.as_deref().map(Face::open).transpose()?;
        let shown = channels.clone().map(|index| self.source.placed(index)).collect::<Result<Vec<_>>>()?;
        let (from, to) = self.window(&shown)?;
        let axes = shown.iter().map(|placed| placed.channel.time());
        let units = axes.map(|axis| FrequencyUnit::new(axis, self.per.or(Per::readable(axis))));
        let units = units.collect::<Result<Vec<_>, _>>()?;
        // A label takes the place of the name, which only a title on the one channel makes up for.
        let is_named = self.label.is_none() || self.title.is_some() && self.source.len() == 1;
        let subjects = channels.zip(&shown).zip(&units).map(|((index, Placed { channel, rows }), frequency_unit)| {
            let rows = rows.as_deref();
            let times = SampleTimes::new(channel.time(), rows, rows.map_or(channel.values().len(), <[_]>::len));
            let room = if from < to { 0.0 } else { times.step() };
            let (window, is_chosen) = (Scale::linear(from - room, to + room), self.time_range.is_some());
            let heading = Some(channel.name()).filter(|name| !name.is_empty() && (shown.len() > 1 || !is_named));
            let label = self.label.as_deref();
            let kept = self.kept(index)?;
            Ok(Subject { index, channel, rows, times, window, is_chosen, frequency_unit, label, heading, kept })
        });
        let subjects = subjects.collect::<Result<Vec<_>>>()?;
        if format == Format::Html {
            let modes_of = |channel| self.source.decomposition(channel).filter(|_| self.has_rows);
            let channels = subjects.iter().map(|&own| Some((own, modes_of(own.index)?))).collect::<Option<Vec<_>>>();
            let channels = channels.ok_or_else(|| Error::option("format", "only the figure of IMFs can be a page"))?;
            return Ok(Picture {
                bytes: explorer::page(&channels, self.title.as_deref(), &self.recipe)?,
                warnings: Vec::new(),
            });
        }
        let canvas = (self.draw)(&subjects, &sheet)?;
        #[cfg(test)]
        canvas.assert_legible();
        let mut warnings = Vec::from_iter(canvas.page.is_cramped().then_some(Warning::SmallType));
        if format == Format::Svg {
            return Ok(Picture { bytes: canvas::svg(&canvas, chosen_font.as_ref())?, warnings });
        }
        let typefaces = Typefaces::for_text(chosen_font, canvas.characters());
        warnings.extend(typefaces.missing.map(Warning::MissingGlyph));
        let bytes =
            if format == Format::Pdf { canvas::pdf(&canvas, &typefaces) } else { canvas::png(&canvas, &typefaces) }?;
        Ok(Picture { bytes, warnings })
    }
}
