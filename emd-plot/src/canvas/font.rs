//! The built-in font, DejaVu Sans, by which all text is measured.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, GlyphId};

/// Sizes of type, as the height of an em.
pub(crate) const TICK: f64 = 11.0;
pub(crate) const LABEL: f64 = 12.0;
pub(crate) const TITLE: f64 = 15.0;

/// The height of a capital, in ems.
pub(super) const CAP_HEIGHT: f64 = 0.73;

/// What plotters calls the size of type that is one em high.
pub(super) const SIZE_PER_EM: f64 = 1.24;
/// How far plotters puts the baseline below the top of a text, in ems.
pub(super) const BASELINE_BELOW_TOP: f64 = 0.76;

/// What an SVG asks for. The fallbacks are no wider than DejaVu Sans, so the layout holds.
pub(super) const FAMILIES: &str = "DejaVu Sans, Helvetica, Arial, sans-serif";

/// Units of the font's outlines in an em.
pub(super) const EM: f32 = 2048.0;

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is valid"));

pub(super) fn has(c: char) -> bool {
    FONT.glyph_id(c) != GlyphId(0)
}

/// The width of a text, in units of the font.
pub(super) fn advance(text: &str) -> f32 {
    let (mut x, mut before) = (0.0, None);
    for c in text.chars() {
        let glyph = FONT.glyph_id(c);
        x += before.replace(glyph).map_or(0.0, |before| FONT.kern_unscaled(before, glyph));
        // A missing glyph comes from another font, at up to an em wide.
        x += if has(c) { FONT.h_advance_unscaled(glyph) } else { EM };
    }
    x
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    f64::from(advance(text) / EM) * size
}

/// Replaces what one line of XML text cannot hold.
pub(super) fn printable(text: &str) -> String {
    let unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(unfit, " ").trim().to_owned()
}

/// Cuts the middle out of a text that is wider than `room`. Names tend to differ at their ends.
pub(super) fn shorten(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    let chars: Vec<char> = text.chars().collect();
    let keeping = |kept: usize| -> String {
        let (head, tail) = (&chars[..kept - kept / 3], &chars[chars.len() - kept / 3..]);
        head.iter().chain(&['…']).chain(tail).collect()
    };
    let counts: Vec<usize> = (0..chars.len()).collect();
    let fitting = counts.partition_point(|&kept| width(&keeping(kept), size) <= room);
    fitting.checked_sub(1).map_or_else(String::new, keeping)
}

/// Breaks a text between words into at most `most` lines. Only the last may be too wide.
pub(crate) fn wrap(text: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split(' ') {
        let full = lines.len() == most;
        match lines.last_mut() {
            Some(line) if full || width(&format!("{line} {word}"), size) <= room => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
