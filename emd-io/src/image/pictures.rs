//! PNG, TIFF and JPEG, by their decoders.

use std::{fmt::Display, io::Cursor};

use emd_core::ndarray::Array3;
use tiff::{
    ColorType,
    decoder::{DecodingResult, Limits},
    tags::Tag,
};
use zune_jpeg::{
    JpegDecoder,
    zune_core::{colorspace::ColorSpace, options::DecoderOptions},
};

use super::check_size;
use crate::error::{Error, Result};

/// No JPEG has more pixels than this for each of its bytes, since a block of 256 takes at least a bit.
const MAX_JPEG_PIXELS_PER_BYTE: usize = 2048;

fn damaged(format: &'static str) -> impl Fn(&dyn Display) -> Error {
    move |reason| error!(Damaged, "the {format} image is cut short or damaged: {}", reason.to_string().trim())
}

/// From `samples` in a pixel, of which the last may be its opacity.
fn pixels([height, width]: [usize; 2], samples: usize, has_alpha: bool, sample: impl Fn(usize) -> f64) -> Array3<f64> {
    Array3::from_shape_fn((height, width, samples - usize::from(has_alpha)), |(y, x, channel)| {
        let first = (y * width + x) * samples;
        if has_alpha && sample(first + samples - 1) == 0.0 { f64::NAN } else { sample(first + channel) }
    })
}

pub(super) fn png(bytes: Vec<u8>) -> Result<Array3<f64>> {
    let damaged = |error: png::DecodingError| damaged("PNG")(&error);
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let header = decoder.read_header_info().map_err(damaged)?;
    let shape = [header.height as usize, header.width as usize];
    check_size(shape[0], shape[1], header.color_type.samples())?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (colour, depth) = reader.output_color_type();
    check_size(shape[0], shape[1], colour.samples())?;
    let mut data = vec![0; reader.output_buffer_size().unwrap_or(0)];
    reader.next_frame(&mut data).map_err(damaged)?;
    Ok(pixels(shape, colour.samples(), colour.samples() % 2 == 0, |at| match depth {
        png::BitDepth::Sixteen => u16::from_be_bytes([data[2 * at], data[2 * at + 1]]).into(),
        _ => data[at].into(),
    }))
}

pub(super) fn jpeg(bytes: Vec<u8>) -> Result<Array3<f64>> {
    let damaged = |reason: &dyn Display| damaged("JPEG")(reason);
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(1 << 16).set_max_height(1 << 16);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(&bytes), options);
    decoder.decode_headers().map_err(|error| damaged(&error))?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let is_grey = decoder.input_colorspace() == Some(ColorSpace::Luma);
    let (space, channels) = if is_grey { (ColorSpace::Luma, 1) } else { (ColorSpace::RGB, 3) };
    check_size(height, width, channels)?;
    // A decoder paints grey what is missing.
    if !has_end(&bytes) {
        return Err(damaged(&"it lacks the mark of its end"));
    }
    if width * height > MAX_JPEG_PIXELS_PER_BYTE * bytes.len() {
        return Err(damaged(&"it is too short for the size that it claims"));
    }
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    let data = decoder.decode().map_err(|error| damaged(&error))?;
    ensure!(data.len() == height * width * channels, Unsupported, "the colours of this JPEG image are not read");
    Ok(pixels([height, width], channels, false, |at| data[at].into()))
}

pub(super) fn tiff(bytes: Vec<u8>) -> Result<Array3<f64>> {
    let damaged = |error: tiff::TiffError| match error {
        tiff::TiffError::UnsupportedError(what) => error!(Unsupported, "this kind of TIFF image is not read: {what}"),
        other => damaged("TIFF")(&other),
    };
    let mut limits = Limits::default();
    // `check_size` bounds the pixels, and the file its strips.
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (1 << 30, bytes.len().max(1 << 27));
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(&bytes)).map_err(damaged)?.with_limits(limits.clone());
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let (shape, colour) = ([height as usize, width as usize], decoder.colortype().map_err(damaged)?);
    let (samples, has_alpha) = match colour {
        ColorType::Gray(8..) => (1, false),
        ColorType::GrayA(8..) => (2, true),
        ColorType::RGB(8..) => (3, false),
        ColorType::RGBA(8..) => (4, true),
        other => bail!(Unsupported, "a TIFF image of {other:?} is not read: save it as grey or RGB, of 8 bits or more"),
    };
    check_size(shape[0], shape[1], samples)?;
    // Elevation models state the value of the pixels that have no data.
    let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
    limits.decoding_buffer_size = (8 * shape[0] * shape[1] * samples).max(1 << 27);
    let values: Vec<f64> = match decoder.with_limits(limits).read_image().map_err(damaged)? {
        DecodingResult::U8(own) => own.into_iter().map(f64::from).collect(),
        DecodingResult::U16(own) => own.into_iter().map(f64::from).collect(),
        DecodingResult::U32(own) => own.into_iter().map(f64::from).collect(),
        DecodingResult::I8(own) => own.into_iter().map(f64::from).collect(),
        DecodingResult::I16(own) => own.into_iter().map(f64::from).collect(),
        DecodingResult::I32(own) => own.into_iter().map(f64::from).collect(),
        DecodingResult::F32(own) => own.into_iter().map(f64::from).collect(),
        DecodingResult::F64(own) => own,
        _ => bail!(Unsupported, "the numbers of this TIFF image are not read: save it with 8, 16 or 32 bits"),
    };
    ensure!(
        values.len() == shape[0] * shape[1] * samples,
        Unsupported,
        "a TIFF image with its colours in separate planes is not read"
    );
    let is_missing = |value: f64| no_data.is_some_and(|none| value == none || value == f64::from(none as f32));
    Ok(pixels(shape, samples, has_alpha, |at| if is_missing(values[at]) { f64::NAN } else { values[at] }))
}

/// Whether the scans of a JPEG image are followed by the mark of its end. A preview in its headers has one too.
fn has_end(bytes: &[u8]) -> bool {
    let mut at = 2;
    while let Some(&[0xff, marker, high, low]) = bytes.get(at..at + 4).filter(|segment| segment[1] != 0xda) {
        at += if marker == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
    }
    bytes.get(at..).is_some_and(|scans| memchr::memmem::find(scans, &[0xff, 0xd9]).is_some())
}
