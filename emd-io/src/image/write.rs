//! Layers and images to files.

use std::io::{self, BufWriter, Write};

use emd_core::Layers;
use emd_core::ndarray::Array2;

use crate::write::npy;

/// Writes the layers of each colour as .npy, of the shape (IMFs + 1, height, width). Several colours add a last axis.
pub fn save_layers(out: &mut impl Write, colours: &[Layers]) -> io::Result<()> {
    let rows: Vec<_> = colours.iter().map(Layers::rows).collect();
    let planes: Vec<&[f64]> = rows.iter().filter_map(|own| own.to_slice()).collect();
    interleaved(out, rows.first().map_or(&[], |first| first.shape()), &planes)
}

/// Writes the colours of one image as .npy with their values, or else as PNG of 16 bits from the least value to the
/// greatest, in which NaN is transparent.
pub fn save_image(out: &mut impl Write, colours: &[Array2<f64>], as_png: bool) -> io::Result<()> {
    let standard: Vec<_> = colours.iter().map(|own| own.as_standard_layout()).collect();
    let planes: Vec<&[f64]> = standard.iter().filter_map(|own| own.as_slice()).collect();
    let (height, width) = colours.first().map_or((0, 0), |first| first.dim());
    if !as_png {
        return interleaved(out, &[height, width], &planes);
    }
    let values = || planes.iter().copied().flatten().copied();
    let (low, high) = (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
    let has_alpha = values().any(f64::is_nan);
    let mut encoder = png::Encoder::new(out, width as u32, height as u32);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.set_color(match (planes.len(), has_alpha) {
        (1, false) => png::ColorType::Grayscale,
        (1, true) => png::ColorType::GrayscaleAlpha,
        (3, false) => png::ColorType::Rgb,
        (3, true) => png::ColorType::Rgba,
        _ => return Err(io::Error::other("a PNG image has one colour or three: write .npy")),
    });
    let level = |value: f64| ((value - low) / (high - low) * f64::from(u16::MAX)).round() as u16;
    let pixel = |at: usize| {
        let opacity = if planes.iter().any(|own| own[at].is_nan()) { 0 } else { u16::MAX };
        planes.iter().map(move |own| level(own[at])).chain(has_alpha.then_some(opacity))
    };
    let data: Vec<u8> = (0..height * width).flat_map(pixel).flat_map(u16::to_be_bytes).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&data)?;
    Ok(writer.finish()?)
}

fn interleaved(out: &mut impl Write, shape: &[usize], colours: &[&[f64]]) -> io::Result<()> {
    let shape: Vec<usize> = shape.iter().copied().chain(Some(colours.len()).filter(|&count| count > 1)).collect();
    npy::write_array(out, &shape, &[])?;
    let mut out = BufWriter::with_capacity(1 << 18, out);
    for at in 0..colours.first().map_or(0, |first| first.len()) {
        colours.iter().try_for_each(|own| out.write_all(&own[at].to_le_bytes()))?;
    }
    out.flush()
}
