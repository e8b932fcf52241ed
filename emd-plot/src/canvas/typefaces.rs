//! The fonts that a picture is drawn with: one of the user's, the built-in one, and those of the system.
//!
//! A page is always laid out by the built-in font, so that it does not depend on the machine. Text in another font is
//! narrowed where it would take more room.

use std::{borrow::Cow, collections::BTreeSet, path::Path, sync::LazyLock};

use ab_glyph::{Font, FontRef, GlyphId, OutlineCurve, Point};
use fontdb::{Database, FaceInfo, Style, Weight};
use tiny_skia::PathBuilder;

use super::font::{self, EM};
use crate::error::{Error, Result};

static SYSTEM: LazyLock<Database> = LazyLock::new(|| {
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    fonts
});

/// One font of a file, which may be a collection.
#[derive(Clone)]
pub(crate) struct Face {
    pub data: Cow<'static, [u8]>,
    pub index: u32,
    /// Its family, in letters, digits and spaces.
    pub family: String,
}

impl Face {
    fn new(data: Vec<u8>, info: &FaceInfo) -> Self {
        let family = info.families.first().map_or("", |(name, _)| name);
        let family = family.replace(|c: char| !c.is_ascii_alphanumeric() && c != ' ', "");
        Self { data: data.into(), index: info.index, family }
    }

    pub(crate) fn open(path: &Path) -> Result<Self> {
        let refuse =
            |cause: &dyn std::fmt::Display| Error::option("font", format!("cannot read {}: {cause}", path.display()));
        if !std::fs::metadata(path).map_err(|cause| refuse(&cause))?.is_file() {
            return Err(refuse(&"it is no file"));
        }
        let (data, mut fonts) = (std::fs::read(path).map_err(|cause| refuse(&cause))?, Database::new());
        fonts.load_font_data(data.clone());
        let first = fonts.faces().find(|info| FontRef::try_from_slice_and_index(&data, info.index).is_ok()).cloned();
        first.map(|info| Self::new(data, &info)).ok_or_else(|| refuse(&"it is no TrueType or OpenType font"))
    }

    pub(super) fn font(&self) -> FontRef<'_> {
        FontRef::try_from_slice_and_index(&self.data, self.index).expect("a face is only made of a valid font")
    }
}

/// Whether a font can draw a character as an outline. Fonts of coloured emoji have only pixels.
fn draws(font: &FontRef, c: char) -> bool {
    let glyph = font.glyph_id(c);
    glyph != GlyphId(0) && (c.is_whitespace() || font.outline(glyph).is_some())
}

/// The system's font that has most of these characters. Plain sans-serif type goes first, and then that of their language.
fn best_of_system(lacking: &BTreeSet<char>) -> Option<Face> {
    let has = |range: std::ops::RangeInclusive<char>| lacking.iter().any(|c| range.contains(c));
    let region = match (has('\u{3040}'..='\u{30ff}'), has('\u{ac00}'..='\u{d7af}')) {
        (true, _) => " JP",
        (_, true) => " KR",
        _ => " SC",
    };
    let rank = |info: &FaceInfo| {
        let count = |data: &[u8], index| {
            let font = FontRef::try_from_slice_and_index(data, index).ok()?;
            Some(lacking.iter().filter(|&&c| draws(&font, c)).count())
        };
        let family = info.families.first().map_or("", |(name, _)| name);
        // This one has a box for everything.
        let count =
            SYSTEM.with_face_data(info.id, count)?.filter(|&count| count > 0 && !family.contains("LastResort"))?;
        let is_plain = info.style == Style::Normal && info.weight == Weight::NORMAL;
        let is_sans =
            ["Sans", "Gothic", "Hei", "PingFang"].iter().any(|word| family.contains(word)) && !family.contains("Mono");
        Some((count, is_plain, is_sans, family.ends_with(region), info.post_script_name.clone()))
    };
    let (_, info) = SYSTEM.faces().filter_map(|info| Some((rank(info)?, info))).max_by(|a, b| a.0.cmp(&b.0))?;
    SYSTEM.with_face_data(info.id, |data, _| Face::new(data.to_vec(), info))
}

/// A character in its place on a line.
#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub character: char,
    pub face: usize,
    pub id: GlyphId,
    /// Its offset from the start, of which an em has [`EM`].
    pub x: f32,
}

/// A line of text, ready to draw.
pub(super) struct Line {
    pub glyphs: Vec<Glyph>,
    pub width: f32,
    /// The factor by which it is narrowed, to take no more room than it was given.
    pub narrowing: f32,
}

/// The fonts of a picture, in the order in which a character is looked for.
pub(crate) struct Typefaces {
    pub(super) faces: Vec<Face>,
    built_in: usize,
    /// A character that none of them has.
    pub missing: Option<char>,
}

impl Typefaces {
    /// The system is only asked if the text needs it.
    pub(crate) fn for_text(chosen: Option<Face>, text: impl Iterator<Item = char>) -> Self {
        let mut faces = Vec::from_iter(chosen);
        let (built_in, mut lacking) = (faces.len(), text.filter(|&c| !font::has(c)).collect::<BTreeSet<char>>());
        faces.push(Face { data: dejavu::sans::regular().into(), index: 0, family: "DejaVu Sans".into() });
        let mut newest = 0;
        loop {
            let font = faces[newest].font();
            lacking.retain(|&c| !draws(&font, c));
            let Some(face) = (!lacking.is_empty()).then(|| best_of_system(&lacking)).flatten() else { break };
            newest = faces.len();
            faces.push(face);
        }
        Self { faces, built_in, missing: lacking.first().copied() }
    }

    pub(super) fn set(&self, text: &str) -> Line {
        let fonts: Vec<FontRef> = self.faces.iter().map(Face::font).collect();
        let (mut glyphs, mut x) = (Vec::<Glyph>::new(), 0.0);
        for character in text.chars() {
            let has = |&face: &usize| {
                if face == self.built_in { font::has(character) } else { draws(&fonts[face], character) }
            };
            let found = (0..fonts.len()).find(has);
            let face = found.unwrap_or(self.built_in);
            let (font, id) = (&fonts[face], fonts[face].glyph_id(character));
            let before = glyphs.last().filter(|before| before.face == face);
            x += before.map_or(0.0, |before| font.kern_unscaled(before.id, id) * scale(font));
            glyphs.push(Glyph { character, face, id, x });
            x += found.map_or(EM, |_| font.h_advance_unscaled(id) * scale(font));
        }
        Line { glyphs, width: x, narrowing: (font::advance(text) / x).min(1.0) }
    }

    /// The outlines of some glyphs, of which an em has [`EM`].
    pub(super) fn outlines(&self, glyphs: &[Glyph]) -> PathBuilder {
        let mut path = PathBuilder::new();
        for glyph in glyphs {
            let (font, mut pen) = (self.faces[glyph.face].font(), None);
            let placed = |point: Point| (glyph.x + point.x * scale(&font), point.y * scale(&font));
            for curve in font.outline(glyph.id).map_or_else(Vec::new, |outline| outline.curves) {
                let (OutlineCurve::Line(from, to)
                | OutlineCurve::Quad(from, _, to)
                | OutlineCurve::Cubic(from, _, _, to)) = curve;
                if pen.replace(to) != Some(from) {
                    path.move_to(placed(from).0, placed(from).1);
                }
                let (x, y) = placed(to);
                match curve {
                    OutlineCurve::Line(..) => path.line_to(x, y),
                    OutlineCurve::Quad(_, a, _) => path.quad_to(placed(a).0, placed(a).1, x, y),
                    OutlineCurve::Cubic(_, a, b, _) => {
                        path.cubic_to(placed(a).0, placed(a).1, placed(b).0, placed(b).1, x, y)
                    }
                }
            }
        }
        path
    }
}

/// What takes a font's own units to those of which an em has [`EM`].
pub(super) fn scale(font: &FontRef) -> f32 {
    EM / font.units_per_em().unwrap_or(EM)
}

/// The placing of a line whose anchor and size plotters gives: from units of the font to coordinates of plotters.
pub(super) fn placing(
    outer: tiny_skia::Transform,
    line: &Line,
    style: &impl plotters_backend::BackendTextStyle,
    (x, y): (i32, i32),
) -> tiny_skia::Transform {
    use plotters_backend::{FontTransform, text_anchor::HPos};
    let before = match style.anchor().h_pos {
        HPos::Left => 0.0,
        HPos::Center => line.width / 2.0,
        HPos::Right => line.width,
    };
    let angle = if matches!(style.transform(), FontTransform::Rotate270) { -90.0 } else { 0.0 };
    let scale = (style.size() / font::SIZE_PER_EM) as f32 / EM;
    outer
        .pre_translate(x as f32, y as f32)
        .pre_rotate(angle)
        .pre_scale(scale * line.narrowing, -scale)
        .pre_translate(-before, -font::BASELINE_BELOW_TOP as f32 * EM)
}
