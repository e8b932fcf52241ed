//! A plotters backend that draws with anti-aliasing, at coordinates finer than a pixel.
//!
//! The bitmap backend of plotters rounds every point to a pixel, which makes curves jagged.

use std::convert::Infallible;

use ab_glyph::{Font, OutlineCurve};
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::font::{self, BASELINE_BELOW_TOP, EM, FONT, SIZE_PER_EM};

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub(super) struct Raster<'a> {
    pub pixmap: &'a mut Pixmap,
    /// The size in the coordinates that plotters uses.
    pub size: (u32, u32),
    /// Pixels in one step of those coordinates.
    pub scale: f32,
}

impl Raster<'_> {
    fn transform(&self) -> Transform {
        Transform::from_scale(self.scale, self.scale)
    }

    fn fill(&mut self, path: PathBuilder, colour: BackendColor, transform: Transform) -> Drawn {
        if let Some(path) = path.finish() {
            self.pixmap.fill_path(&path, &paint(colour), FillRule::Winding, transform, None);
        }
        Ok(())
    }
}

fn paint(BackendColor { rgb: (r, g, b), .. }: BackendColor) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, u8::MAX);
    paint
}

fn polyline(points: impl IntoIterator<Item = BackendCoord>) -> PathBuilder {
    let mut path = PathBuilder::new();
    for (x, y) in points {
        match path.is_empty() {
            true => path.move_to(x as f32, y as f32),
            false => path.line_to(x as f32, y as f32),
        }
    }
    path
}

/// The outlines of a text and its width, in units of the font.
fn outlines(text: &str) -> (PathBuilder, f32) {
    let (glyphs, width) = font::place(text);
    let mut path = PathBuilder::new();
    for (glyph, x) in glyphs {
        let mut pen = None;
        for curve in FONT.outline(glyph).map_or_else(Vec::new, |outline| outline.curves) {
            let (OutlineCurve::Line(from, to) | OutlineCurve::Quad(from, _, to) | OutlineCurve::Cubic(from, _, _, to)) =
                curve;
            if pen.replace(to) != Some(from) {
                path.move_to(x + from.x, from.y);
            }
            match curve {
                OutlineCurve::Line(..) => path.line_to(x + to.x, to.y),
                OutlineCurve::Quad(_, a, _) => path.quad_to(x + a.x, a.y, x + to.x, to.y),
                OutlineCurve::Cubic(_, a, b, _) => {
                    path.cubic_to(x + a.x, a.y, x + b.x, b.y, x + to.x, to.y);
                }
            }
        }
    }
    (path, width)
}

impl DrawingBackend for Raster<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.fill_polygon([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], &colour)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, points: I, style: &S) -> Drawn {
        if let Some(path) = polyline(points).finish() {
            let stroke = Stroke {
                width: style.stroke_width() as f32,
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                ..Stroke::default()
            };
            self.pixmap.stroke_path(&path, &paint(style.color()), &stroke, self.transform(), None);
        }
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, points: I, style: &S) -> Drawn {
        self.fill(polyline(points), style.color(), self.transform())
    }

    /// Circles are always filled.
    fn draw_circle<S: BackendStyle>(&mut self, (x, y): BackendCoord, radius: u32, style: &S, _fill: bool) -> Drawn {
        let mut path = PathBuilder::new();
        path.push_circle(x as f32, y as f32, radius as f32);
        self.fill(path, style.color(), self.transform())
    }

    /// Places text that is anchored at its top exactly as the SVG backend does.
    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let (path, width) = outlines(text);
        let before = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => width / 2.0,
            HPos::Right => width,
        };
        let angle = if matches!(style.transform(), FontTransform::Rotate270) { -90.0 } else { 0.0 };
        let scale = (style.size() / SIZE_PER_EM) as f32 / EM;
        let transform = self
            .transform()
            .pre_translate(at.0 as f32, at.1 as f32)
            .pre_rotate(angle)
            .pre_scale(scale, -scale)
            .pre_translate(-before, -BASELINE_BELOW_TOP as f32 * EM);
        self.fill(path, style.color(), transform)
    }
}
