//! A plotters backend that writes a page of PDF, with the glyphs that it uses embedded.

use std::{collections::BTreeMap, convert::Infallible, io::Write};

use ab_glyph::{Font, GlyphId};
use flate2::{Compression, write::ZlibEncoder};
use pdf_writer::{
    Content, Filter, Finish, Name, Pdf, Rect, Ref, Str,
    types::{CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap},
};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind};
use subsetter::GlyphRemapper;
use tiny_skia::{PathBuilder, PathSegment, Point, Transform};

use super::{
    Canvas,
    font::{CAP_HEIGHT, EM},
    raster::polyline,
    render::{draw, fine, fine_size},
    typefaces::{self, Face, Glyph, Typefaces},
};
use crate::error::{Error, Result};

const POINTS_PER_INCH: f64 = 72.0;
/// PDF measures glyphs in thousandths of an em.
const PDF_EM: f32 = 1000.0;
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// The glyphs of one font that the page uses.
#[derive(Default)]
struct Subset {
    numbers: GlyphRemapper,
    /// What each stands for, so that the text can be searched and copied.
    characters: BTreeMap<u16, char>,
}

struct Vector<'a> {
    content: &'a mut Content,
    size: (u32, u32),
    typefaces: &'a Typefaces,
    /// It is none for a font that cannot be embedded, whose glyphs are drawn as outlines.
    subsets: &'a mut [Option<Subset>],
}

fn rgb(BackendColor { rgb: (r, g, b), .. }: BackendColor) -> [f32; 3] {
    [r, g, b].map(|part| f32::from(part) / 255.0)
}

impl Vector<'_> {
    fn trace(&mut self, path: PathBuilder) -> &mut Content {
        let mut pen = Point::zero();
        for segment in path.finish().iter().flat_map(tiny_skia::Path::segments) {
            let toward = |from: Point, to: Point| ((from.x + 2.0 * to.x) / 3.0, (from.y + 2.0 * to.y) / 3.0);
            (_, pen) = match segment {
                PathSegment::MoveTo(to) => (self.content.move_to(to.x, to.y), to),
                PathSegment::LineTo(to) => (self.content.line_to(to.x, to.y), to),
                PathSegment::QuadTo(control, to) => {
                    let (a, b) = (toward(pen, control), toward(to, control));
                    (self.content.cubic_to(a.0, a.1, b.0, b.1, to.x, to.y), to)
                }
                PathSegment::CubicTo(a, b, to) => (self.content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y), to),
                PathSegment::Close => (self.content.close_path(), pen),
            };
        }
        self.content
    }

    fn fill(&mut self, path: PathBuilder, colour: BackendColor) -> Drawn {
        let [r, g, b] = rgb(colour);
        if path.len() > 1 {
            self.content.set_fill_rgb(r, g, b);
            self.trace(path).fill_nonzero();
        }
        Ok(())
    }

    /// Shows glyphs of one font as text, and says whether that font is embedded.
    fn show(&mut self, glyphs: &[Glyph]) -> bool {
        let Some(subset) = &mut self.subsets[glyphs[0].face] else { return false };
        let font = self.typefaces.faces[glyphs[0].face].font();
        self.content.begin_text().set_font(Name(font_name(glyphs[0].face).as_bytes()), EM).next_line(0.0, 0.0);
        let (mut shown, mut pen) = (self.content.show_positioned(), 0.0);
        // Some readers take each string for a word when text is copied, so only kerning ends one.
        let (mut items, mut string) = (shown.items(), Vec::new());
        for glyph in glyphs {
            let number = subset.numbers.remap(glyph.id.0);
            subset.characters.entry(number).or_insert(glyph.character);
            if (pen - glyph.x).abs() > 0.5 {
                items.show(Str(&std::mem::take(&mut string))).adjust((pen - glyph.x) * PDF_EM / EM);
            }
            string.extend(number.to_be_bytes());
            pen = glyph.x + font.h_advance_unscaled(glyph.id) * typefaces::scale(&font);
        }
        items.show(Str(&string));
        items.finish();
        shown.finish();
        self.content.end_text();
        true
    }
}

impl DrawingBackend for Vector<'_> {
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
        let (path, [r, g, b]) = (polyline(points), rgb(style.color()));
        if path.len() > 1 {
            self.content.set_stroke_rgb(r, g, b).set_line_width(style.stroke_width() as f32);
            self.trace(path).stroke();
        }
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, points: I, style: &S) -> Drawn {
        self.fill(polyline(points), style.color())
    }

    /// Circles are always filled.
    fn draw_circle<S: BackendStyle>(&mut self, (x, y): BackendCoord, radius: u32, style: &S, _fill: bool) -> Drawn {
        let mut path = PathBuilder::new();
        path.push_circle(x as f32, y as f32, radius as f32);
        self.fill(path, style.color())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let (line, [r, g, b]) = (self.typefaces.set(text), rgb(style.color()));
        let Transform { sx, ky, kx, sy, tx, ty } = typefaces::placing(Transform::identity(), &line, style, at);
        self.content.save_state().transform([sx, ky, kx, sy, tx, ty]).set_fill_rgb(r, g, b);
        for run in line.glyphs.chunk_by(|a, b| a.face == b.face) {
            if !self.show(run) {
                self.fill(self.typefaces.outlines(run), style.color())?;
            }
        }
        self.content.restore_state();
        Ok(())
    }
}

fn font_name(face: usize) -> String {
    format!("F{face}")
}

fn packed(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).map_err(Error::encoding)
}

/// Embeds the glyphs of a font as the object `id`.
fn embed(pdf: &mut Pdf, next: &mut Ref, id: Ref, face: &Face, subset: &Subset) -> Result<()> {
    let data = subsetter::subset(&face.data, face.index, &subset.numbers).map_err(Error::encoding)?;
    let [descendant, descriptor, meanings, file] = [(); 4].map(|()| next.bump());
    let (font, is_cff) = (face.font(), data.starts_with(b"OTTO"));
    let measure = |length: f32| length * typefaces::scale(&font) * PDF_EM / EM;
    // The name of a subset starts with six capitals, which must differ for other glyphs, or documents cannot be merged.
    let mut checksum = flate2::Crc::new();
    checksum.update(&data);
    let tag: String = (0..6).map(|place| char::from(b'A' + (checksum.sum() / 26_u32.pow(place) % 26) as u8)).collect();
    let name = format!("{tag}+{}", face.family.replace(' ', ""));
    let name = Name(name.as_bytes());

    pdf.type0_font(id)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(meanings);
    let mut glyphs = pdf.cid_font(descendant);
    glyphs.subtype(if is_cff { CidFontType::Type0 } else { CidFontType::Type2 });
    glyphs.base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
    if !is_cff {
        glyphs.cid_to_gid_map_predefined(Name(b"Identity"));
    }
    glyphs
        .widths()
        .consecutive(0, subset.numbers.remapped_gids().map(|id| measure(font.h_advance_unscaled(GlyphId(id)))));
    glyphs.finish();

    let (ascent, descent) = (measure(font.ascent_unscaled()), measure(font.descent_unscaled()));
    let mut facts = pdf.font_descriptor(descriptor);
    facts
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(-PDF_EM, descent, 2.0 * PDF_EM, ascent))
        .italic_angle(0.0);
    // A viewer needs the width of stems only to replace a font, so that of regular type will do.
    facts.ascent(ascent).descent(descent).cap_height(CAP_HEIGHT as f32 * PDF_EM).stem_v(80.0);
    if is_cff {
        facts.font_file3(file)
    } else {
        facts.font_file2(file)
    };
    facts.finish();

    let mut characters = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    subset.characters.iter().for_each(|(&number, &character)| characters.pair(number, character));
    pdf.cmap(meanings, &characters.finish());
    let bytes = packed(&data)?;
    let mut stream = pdf.stream(file, &bytes);
    stream.filter(Filter::FlateDecode);
    if is_cff {
        stream.pair(Name(b"Subtype"), Name(b"OpenType"))
    } else {
        stream.pair(Name(b"Length1"), data.len() as i32)
    };
    Ok(())
}

pub(crate) fn pdf(canvas: &Canvas, typefaces: &Typefaces) -> Result<Vec<u8>> {
    let (mut pdf, mut next, mut content) = (Pdf::new(), Ref::new(1), Content::new());
    let [catalog, tree, page, drawing] = [(); 4].map(|()| next.bump());
    let (size, pixels) = (fine_size(canvas), canvas.page.pixels());
    let [width, height] = [pixels.0, pixels.1].map(|side| (f64::from(side) / canvas.page.dpi * POINTS_PER_INCH) as f32);
    let scale = width / size.0 as f32;
    content.transform([scale, 0.0, 0.0, -scale, 0.0, height]);
    content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);

    let mut images = Vec::new();
    for image in &canvas.images {
        let (id, name, area) = (next.bump(), format!("I{}", images.len()), image.area);
        let (rgb, (columns, rows)) = image.enlarged();
        let bytes = packed(&rgb)?;
        let mut object = pdf.image_xobject(id, &bytes);
        object.filter(Filter::FlateDecode);
        object.width(columns as i32).height(rows as i32).bits_per_component(8).color_space().device_rgb();
        let [left, bottom, across, up] =
            [area.left, area.bottom, area.width(), -area.height()].map(|own| fine(own) as f32);
        content
            .save_state()
            .transform([across, 0.0, 0.0, up, left, bottom])
            .x_object(Name(name.as_bytes()))
            .restore_state();
        images.push((name, id));
    }

    let embeds = |face: &Face| subsetter::subset(&face.data, face.index, &GlyphRemapper::new()).is_ok();
    let mut subsets: Vec<_> = typefaces.faces.iter().map(|face| embeds(face).then(Subset::default)).collect();
    draw(canvas, Vector { content: &mut content, size, typefaces, subsets: &mut subsets })?;
    let mut fonts = Vec::new();
    for (number, (face, subset)) in typefaces.faces.iter().zip(&subsets).enumerate() {
        if let Some(subset) = subset.as_ref().filter(|subset| !subset.characters.is_empty()) {
            let id = next.bump();
            embed(&mut pdf, &mut next, id, face, subset)?;
            fonts.push((font_name(number), id));
        }
    }

    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([page]).count(1);
    let mut sheet = pdf.page(page);
    sheet.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(drawing);
    let mut resources = sheet.resources();
    resources.fonts().pairs(fonts.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    resources.x_objects().pairs(images.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    resources.finish();
    sheet.finish();
    pdf.stream(drawing, &packed(&content.finish())?).filter(Filter::FlateDecode);
    Ok(pdf.finish())
}
