//! A figure as a list of shapes, and its encodings.
//!
//! Figures are laid out in units of 0.01 inch, with the origin at the top left.

pub(crate) mod font;
mod page;
mod pdf;
mod raster;
mod render;
mod typefaces;

pub use page::Size;
pub(crate) use page::{Needs, Page};
pub(crate) use plotters::style::RGBColor as Colour;
pub(crate) use {
    pdf::pdf,
    render::{png, svg},
    typefaces::{Face, Typefaces},
};

pub(crate) type Point = (f64, f64);

/// Text, frames and ticks.
pub(crate) const INK: Colour = Colour(0x1a, 0x1a, 0x1a);
/// Text of second rank.
pub(crate) const GREY: Colour = Colour(0x55, 0x55, 0x55);
/// What stands behind the main line.
pub(crate) const FAINT: Colour = Colour(0xb8, 0xb8, 0xb8);
/// A filled area that goes with a blue line.
pub(crate) const SHADE: Colour = Colour(0xcc, 0xe3, 0xf0);
pub(crate) const GRID: Colour = Colour(0xe2, 0xe2, 0xe2);
pub(crate) const WHITE: Colour = Colour(0xff, 0xff, 0xff);
// From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
pub(crate) const BLUE: Colour = Colour(0x00, 0x72, 0xb2);
pub(crate) const VERMILION: Colour = Colour(0xd5, 0x5e, 0x00);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub(crate) fn new(left: f64, top: f64, right: f64, bottom: f64) -> Self {
        Self { left, top, right, bottom }
    }

    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn centre(self) -> Point {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }

    /// The point at the given fractions of the width, and of the height from the bottom.
    pub(crate) fn at(self, x: f64, y: f64) -> Point {
        (self.left + x * self.width(), self.bottom - y * self.height())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pen {
    colour: Colour,
    width: f64,
    /// The lengths of a dash and of the space after it.
    dashes: Option<(f64, f64)>,
}

impl Pen {
    pub(crate) const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: None }
    }

    pub(crate) const fn dashed(self, dash: f64, space: f64) -> Self {
        Self { dashes: Some((dash, space)), ..self }
    }
}

/// Which part of a text lies at its position, along the direction of reading.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Align {
    Start,
    Middle,
    End,
}

/// One line of text. Its position is at half the height of a capital.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    text: String,
    at: Point,
    align: Align,
    size: f64,
    colour: Colour,
    upward: bool,
}

impl Text {
    pub(crate) fn new(text: &str, at: Point, align: Align) -> Self {
        let text = font::printable(text);
        Self { text, at, align, size: font::LABEL, colour: INK, upward: false }
    }

    pub(crate) fn size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    pub(crate) fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// Turns the text to read from bottom to top.
    pub(crate) fn upward(self) -> Self {
        Self { upward: true, ..self }
    }

    /// Makes the text no longer than `room`: first by smaller type, then by an ellipsis.
    pub(crate) fn within(mut self, room: f64) -> Self {
        let width = self.width();
        if width > room {
            self.size *= (room / width * 0.999).max(0.75);
            self.text = font::shorten(&self.text, self.size, room);
        }
        self
    }

    pub(crate) fn width(&self) -> f64 {
        font::width(&self.text, self.size)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Marker {
    Dot,
    Up,
    Down,
}

enum Shape {
    Line(Vec<Point>, Pen),
    Polygon(Vec<Point>, Colour),
    Disc(Point, f64, Colour),
    Text(Text),
}

/// Cells of flat colour that fill a rectangle, in rows from the top.
pub(crate) struct Image {
    pub area: Rect,
    pub columns: usize,
    pub cells: Vec<Colour>,
}

/// Everything on a page. Images lie beneath the shapes.
pub(crate) struct Canvas {
    pub page: Page,
    /// The columns in a unit of width to which dense series are thinned.
    pub detail: f64,
    images: Vec<Image>,
    shapes: Vec<Shape>,
}

impl Canvas {
    pub(crate) fn new(page: Page, detail: f64) -> Self {
        Self { page, detail, images: Vec::new(), shapes: Vec::new() }
    }

    /// The columns to which a series across this area is thinned.
    pub(crate) fn columns(&self, area: Rect) -> usize {
        ((area.width() * self.detail).ceil() as usize).max(1)
    }

    /// Joins the points. A lone point is drawn as a dot.
    pub(crate) fn line(&mut self, points: Vec<Point>, pen: Pen) {
        match (points.as_slice(), pen.dashes) {
            ([], _) => {}
            (&[point], _) => self.marker(point, Marker::Dot, (1.5 * pen.width).max(1.6), pen.colour),
            (_, None) => self.shapes.push(Shape::Line(points, pen)),
            (_, Some((dash, space))) => {
                let dashes = dashes(&points, dash, space);
                self.shapes.extend(dashes.into_iter().map(|dash| Shape::Line(dash, pen)));
            }
        }
    }

    pub(crate) fn polygon(&mut self, points: Vec<Point>, colour: Colour) {
        self.shapes.push(Shape::Polygon(points, colour));
    }

    pub(crate) fn fill(&mut self, area: Rect, colour: Colour) {
        self.polygon(corners(area), colour);
    }

    pub(crate) fn frame(&mut self, area: Rect, pen: Pen) {
        let mut points = corners(area);
        points.push(points[0]);
        self.line(points, pen);
    }

    pub(crate) fn marker(&mut self, (x, y): Point, marker: Marker, radius: f64, colour: Colour) {
        let tip = match marker {
            Marker::Dot => return self.shapes.push(Shape::Disc((x, y), radius, colour)),
            Marker::Up => -1.25 * radius,
            Marker::Down => 1.25 * radius,
        };
        let (base, half) = (y - 0.6 * tip, 1.1 * radius);
        self.polygon(vec![(x, y + tip), (x - half, base), (x + half, base)], colour);
    }

    pub(crate) fn text(&mut self, text: Text) {
        if !text.text.is_empty() {
            self.shapes.push(Shape::Text(text));
        }
    }

    pub(crate) fn image(&mut self, image: Image) {
        self.images.push(image);
    }

    fn texts(&self) -> impl Iterator<Item = &Text> {
        self.shapes.iter().filter_map(|shape| match shape {
            Shape::Text(text) => Some(text),
            _ => None,
        })
    }

    pub(crate) fn characters(&self) -> impl Iterator<Item = char> {
        self.texts().flat_map(|text| text.text.chars())
    }

    /// Panics if a text leaves the page or touches another, or a line is not finite.
    #[cfg(test)]
    pub(crate) fn assert_legible(&self) {
        let bounds = |text: &Text| {
            let (length, half, (x, y)) = (text.width(), 0.45 * text.size, text.at);
            let before = match text.align {
                Align::Start => 0.0,
                Align::Middle => length / 2.0,
                Align::End => length,
            };
            match text.upward {
                true => Rect::new(x - half, y + before - length, x + half, y + before),
                false => Rect::new(x - before, y - half, x - before + length, y + half),
            }
        };
        let on_page = |(x, y): Point| (0.0..=self.page.width).contains(&x) && (0.0..=self.page.height).contains(&y);
        let texts: Vec<_> = self.texts().map(|text| (&text.text, bounds(text))).collect();
        for (i, &(text, a)) in texts.iter().enumerate() {
            assert!(on_page((a.left, a.top)) && on_page((a.right, a.bottom)), "{text} is clipped");
            for (other, b) in &texts[..i] {
                let apart = a.right < b.left || b.right < a.left || a.bottom < b.top || b.bottom < a.top;
                assert!(apart, "{text} overlaps {other} on {:?}", self.page);
            }
        }
        for shape in &self.shapes {
            if let Shape::Line(points, _) | Shape::Polygon(points, _) = shape {
                assert!(points.iter().copied().all(on_page), "a line leaves the page");
            }
        }
    }
}

fn corners(area: Rect) -> Vec<Point> {
    [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(|(x, y)| area.at(x, y)).to_vec()
}

/// Cuts a line into dashes, measured along its length.
fn dashes(points: &[Point], dash: f64, space: f64) -> Vec<Vec<Point>> {
    // A curve too dense for dashes to show is left whole, which also bounds the size of the file.
    const MOST: f64 = 1500.0;
    let length = |pair: &[Point]| (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1);
    if points.windows(2).map(length).sum::<f64>() > MOST * (dash + space) {
        return vec![points.to_vec()];
    }
    let (mut done, mut current) = (Vec::new(), vec![points[0]]);
    let mut switch_at = dash;
    for pair in points.windows(2) {
        let (from, to, length) = (pair[0], pair[1], length(pair));
        while switch_at < length {
            let part = switch_at / length;
            let was_drawing = !current.is_empty();
            current.push((from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1)));
            if was_drawing {
                done.push(std::mem::take(&mut current));
            }
            switch_at += if was_drawing { space } else { dash };
        }
        switch_at -= length;
        if !current.is_empty() {
            current.push(to);
        }
    }
    done.extend((current.len() > 1).then_some(current));
    done
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dashes_run_on_around_corners() {
        let cut = dashes(&[(0.0, 0.0), (8.0, 0.0), (8.0, 4.0)], 4.0, 2.0);
        let expected = [vec![(0.0, 0.0), (4.0, 0.0)], vec![(6.0, 0.0), (8.0, 0.0), (8.0, 2.0)]];
        assert_eq!(cut, expected);
    }

    #[test]
    fn long_text_is_made_to_fit() {
        let text = Text::new(&"Länge ".repeat(40), (0.0, 0.0), Align::Start).within(100.0);
        assert!((80.0..=100.0).contains(&text.width()));
        assert!(text.text.starts_with("Länge") && text.text.contains('…'));
    }
}
