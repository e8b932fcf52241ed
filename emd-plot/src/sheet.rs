//! A page of drawings, one for each channel, under a title.

use crate::canvas::{Align, Canvas, Needs, Page, Rect, Size, Text, font};
use crate::error::{Error, Result};

const MARGIN: f64 = 8.0;
const TITLE_LINE: f64 = 20.0;
const TITLE_LINES: usize = 3;
/// The size of type that a time axis across the page is worth, over that of narrow drawings side by side.
const STACKED_SCALE: f64 = 0.75;
/// The columns that all lines of an SVG or a PDF share. At two points each, they stay under 1.4 MB.
const SVG_COLUMNS: f64 = 50_000.0;

/// One channel's part of a figure.
pub(crate) trait Drawing {
    /// Its size, alone or with others beside it.
    fn needs(&self, alone: bool) -> Needs;
    /// The number of series that it draws across its width.
    fn traces(&self) -> usize;
    fn draw(&self, canvas: &mut Canvas, area: Rect);
}

/// A page before anything is on it.
pub(crate) struct Sheet<'a> {
    title: Option<&'a str>,
    size: Option<Size>,
    dpi: f64,
    vector: bool,
}

impl<'a> Sheet<'a> {
    pub(crate) fn new(title: Option<&'a str>, size: Option<Size>, dpi: Option<u16>, vector: bool) -> Result<Self> {
        if let Some(dpi) = dpi.filter(|dpi| !(50..=2400).contains(dpi)) {
            return Err(Error::option("dpi", format!("{dpi} is not from 50 to 2400")));
        }
        size.map_or(Ok(()), |size| size.validate(dpi))?;
        Ok(Self { title, size, dpi: Size::dpi(size, dpi), vector })
    }

    pub(crate) fn compose(&self, drawings: impl IntoIterator<Item: Drawing>) -> Canvas {
        let drawings = Vec::from_iter(drawings);
        let each = drawings.iter().map(|drawing| drawing.needs(drawings.len() == 1));
        let larger = |a: (f64, f64), b: (f64, f64)| (a.0.max(b.0), a.1.max(b.1));
        let (best, least) = each
            .fold(Default::default(), |(best, least), needs| (larger(best, needs.best), larger(least, needs.least)));
        let page_of = |(columns, rows): (usize, usize), lines: usize| {
            let whole = |(width, height): (f64, f64)| {
                let title = lines as f64 * TITLE_LINE;
                (width * columns as f64 + 2.0 * MARGIN, height * rows as f64 + 2.0 * MARGIN + title)
            };
            Page::new(self.size, self.dpi, Needs { best: whole(best), least: whole(least) })
        };
        let (mut columns, mut rows) = grid(drawings.len(), best);
        // On a page too narrow for them, drawings go beneath each other, unless that shrinks the type much more.
        for fewer in (1..columns).rev() {
            let (page, other) = (page_of((columns, rows), 0), (fewer, drawings.len().div_ceil(fewer)));
            let is_narrow = page.width < (least.0 + 1.0) * columns as f64 + 2.0 * MARGIN;
            if is_narrow && page_of(other, 0).scale > STACKED_SCALE * page.scale {
                (columns, rows) = (drawings.len().div_ceil(other.1), other.1);
            }
        }
        let page_with = |lines| page_of((columns, rows), lines);
        let room = |page: Page| page.width - 2.0 * MARGIN;
        let wrap = |title| font::wrap(title, font::TITLE, room(page_with(1)), TITLE_LINES);
        let title = self.title.map_or_else(Vec::new, wrap);
        let page = page_with(title.len());

        let width = room(page) / columns as f64;
        let traces: usize = drawings.iter().map(Drawing::traces).sum();
        let detail = match self.vector {
            true => (SVG_COLUMNS / (traces as f64 * width)).min(3.0),
            false => page.scale.max(2.0),
        };
        let mut canvas = Canvas::new(page, detail);
        for (i, line) in title.iter().enumerate() {
            let at = (page.width / 2.0, MARGIN + (i as f64 + 0.4) * TITLE_LINE);
            canvas.text(Text::new(line, at, Align::Middle).size(font::TITLE).within(room(page)));
        }
        let top = MARGIN + title.len() as f64 * TITLE_LINE;
        let height = (page.height - MARGIN - top) / rows as f64;
        for (i, drawing) in drawings.iter().enumerate() {
            let (x, y) = (MARGIN + (i % columns) as f64 * width, top + (i / columns) as f64 * height);
            drawing.draw(&mut canvas, Rect::new(x, y, x + width, y + height));
        }
        canvas
    }
}

/// Columns and rows. Up to four narrow drawings stand in a row; otherwise the page is near square.
fn grid(count: usize, (width, height): (f64, f64)) -> (usize, usize) {
    let in_a_row = if width < 500.0 { 4 } else { 1 };
    let square = (count as f64 * height / width).sqrt().round() as usize;
    let rows = count.div_ceil(square.max(in_a_row));
    (count.div_ceil(rows), rows)
}
