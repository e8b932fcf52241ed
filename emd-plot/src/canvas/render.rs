//! Draws a canvas with plotters, as SVG or PNG.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::{
    Circle, Color, DrawingBackend, FontTransform, IntoDrawingArea, IntoFont, PathElement, Polygon, SVGBackend,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use tiny_skia::Pixmap;

use super::font::{BASELINE_BELOW_TOP, SIZE_PER_EM};
use super::raster::Raster;
use super::{Align, Canvas, Colour, Face, Image, Point, Shape, Text, Typefaces, font};
use crate::error::{Error, Result};

/// The coordinates of plotters are whole numbers, so it gets this many to a unit of the layout.
const FINE: f64 = 20.0;

pub(super) fn fine(length: f64) -> i32 {
    (length * FINE).round() as i32
}

fn fine_point((x, y): Point) -> (i32, i32) {
    (fine(x), fine(y))
}

pub(super) fn fine_size(canvas: &Canvas) -> (u32, u32) {
    (fine(canvas.page.width) as u32, fine(canvas.page.height) as u32)
}

pub(super) fn draw(canvas: &Canvas, backend: impl DrawingBackend) -> Result<()> {
    let area = backend.into_drawing_area();
    let path = |points: &[Point]| points.iter().copied().map(fine_point).collect::<Vec<_>>();
    let shapes = canvas.shapes.iter().try_for_each(|shape| match shape {
        Shape::Line(points, pen) => {
            let style = pen.colour.stroke_width(fine(pen.width) as u32);
            area.draw(&PathElement::new(path(points), style))
        }
        Shape::Polygon(points, colour) => area.draw(&Polygon::new(path(points), colour)),
        Shape::Disc(centre, radius, colour) => {
            area.draw(&Circle::new(fine_point(*centre), fine(*radius), colour.filled()))
        }
        Shape::Text(Text { text, at: (x, y), align, size, colour, upward }) => {
            let anchor = match align {
                Align::Start => HPos::Left,
                Align::Middle => HPos::Center,
                Align::End => HPos::Right,
            };
            let rise = size * (BASELINE_BELOW_TOP - font::CAP_HEIGHT / 2.0);
            let (top, turn) = match upward {
                true => ((x - rise, *y), FontTransform::Rotate270),
                false => ((*x, y - rise), FontTransform::None),
            };
            let font = (font::FAMILIES, (size * FINE).floor() * SIZE_PER_EM).into_font();
            let style = font.transform(turn).color(colour).pos(Pos::new(anchor, VPos::Top));
            area.draw_text(text, &style, fine_point(top))
        }
    });
    shapes.and_then(|()| area.present()).map_err(Error::encoding)
}

impl Image {
    /// Its bytes of red, green and blue, and its size. Some viewers blur an image whatever it asks for, so a small one
    /// is enlarged first.
    pub(super) fn enlarged(&self) -> (Vec<u8>, (usize, usize)) {
        let enlarged = |cells: usize, length: f64| cells * (length as usize / cells).max(1);
        let size =
            (enlarged(self.columns, self.area.width()), enlarged(self.cells.len() / self.columns, self.area.height()));
        (self.stretched(size.0, size.1).flat_map(|c| [c.0, c.1, c.2]).collect(), size)
    }

    /// The colours of the image when stretched to the given number of pixels, row by row.
    fn stretched(&self, width: usize, height: usize) -> impl Iterator<Item = Colour> {
        let rows = self.cells.len() / self.columns;
        let cell = |pixel: usize, pixels: usize, cells: usize| (2 * pixel + 1) * cells / (2 * pixels);
        (0..height).flat_map(move |y| {
            let row = &self.cells[cell(y, height, rows) * self.columns..];
            (0..width).map(move |x| row[cell(x, width, self.columns)])
        })
    }
}

/// The viewer is asked for the `chosen` font first.
pub(crate) fn svg(canvas: &Canvas, chosen: Option<&Face>) -> Result<Vec<u8>> {
    let (page, (width, height)) = (canvas.page, fine_size(canvas));
    let side = |pixels: u32| match page.physical {
        true => format!("{:.1}mm", f64::from(pixels) / page.dpi * 25.4),
        false => pixels.to_string(),
    };
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{}\" height=\"{}\" viewBox=\"0 0 {width} {height}\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#FFFFFF\"/>\n",
        side(page.pixels().0),
        side(page.pixels().1),
    );
    for image in &canvas.images {
        let (area, (rgb, size)) = (image.area, image.enlarged());
        writeln!(
            svg,
            "<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" \
             image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\" \
             xlink:href=\"data:image/png;base64,{}\"/>",
            fine(area.left),
            fine(area.top),
            fine(area.width()),
            fine(area.height()),
            BASE64_STANDARD.encode(encode(&rgb, (size.0 as u32, size.1 as u32), page.dpi).map_err(Error::encoding)?),
        )
        .map_err(Error::encoding)?;
    }
    // The opening tag of plotters knows nothing of the true size, so ours takes its place.
    let mut drawn = String::new();
    draw(canvas, SVGBackend::with_string(&mut drawn, (width, height)))?;
    let (_, shapes) = drawn.split_once(">\n").ok_or_else(|| Error::encoding("plotters wrote no SVG"))?;
    let asked = chosen.map_or(String::new(), |face| format!("'{}', ", face.family));
    svg.push_str(&shapes.replace(" opacity=\"1\"", "").replace(" font-family=\"", &format!(" font-family=\"{asked}")));
    Ok(svg.into_bytes())
}

pub(crate) fn png(canvas: &Canvas, typefaces: &Typefaces) -> Result<Vec<u8>> {
    let (page, (width, height)) = (canvas.page, canvas.page.pixels());
    let mut pixmap = Pixmap::new(width, height).ok_or_else(|| Error::encoding("the picture is too large"))?;
    pixmap.fill(tiny_skia::Color::WHITE);
    let (pixels, _) = pixmap.data_mut().as_chunks_mut::<4>();
    for image in &canvas.images {
        let span = |from: f64, to: f64| (from * page.scale).round() as usize..(to * page.scale).round() as usize;
        let xs = span(image.area.left, image.area.right);
        let ys = span(image.area.top, image.area.bottom);
        let colours = image.stretched(xs.len(), ys.len());
        let places = ys.flat_map(|y| xs.clone().map(move |x| y * width as usize + x));
        for (place, Colour(r, g, b)) in places.zip(colours) {
            pixels[place] = [r, g, b, u8::MAX];
        }
    }
    let scale = (page.scale / FINE) as f32;
    draw(canvas, Raster { pixmap: &mut pixmap, size: fine_size(canvas), scale, typefaces })?;
    let (pixels, _) = pixmap.data().as_chunks::<4>();
    let rgb: Vec<[u8; 3]> = pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    encode(rgb.as_flattened(), (width, height), page.dpi).map_err(Error::encoding)
}

fn encode(rgb: &[u8], (width, height): (u32, u32), dpi: f64) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // Drawings of few colours compress best unfiltered.
    encoder.set_filter(png::Filter::NoFilter);
    let per_metre = (dpi / 0.0254).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb)?;
    writer.finish()?;
    Ok(bytes)
}
