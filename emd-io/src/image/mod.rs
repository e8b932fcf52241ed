//! Images: PNG, TIFF and JPEG, and matrices from NumPy, MATLAB and text.

mod matrix;
mod pictures;
mod write;

use std::path::Path;

use emd_core::ndarray::Array3;

use crate::{
    error::Result,
    formats::{self, matlab, npy},
    input::{self, Input},
    limits,
};
pub use write::{save_image, save_layers};

/// Reads an image as an array of the shape (height, width, channels), in the file's own values.
///
/// A transparent pixel is NaN, and so is an empty cell of text. `variable` chooses among the matrices of a .mat file.
pub fn read_image(path: impl AsRef<Path>, variable: Option<&str>) -> Result<Array3<f64>> {
    input::with(path.as_ref(), |input| parse(input, variable))
}

fn parse(input: Input, variable: Option<&str>) -> Result<Array3<f64>> {
    if matlab::recognises(&input.head) {
        return matrix::of_variables(matlab::variables(input)?.1, variable);
    }
    ensure!(
        variable.is_none(),
        InvalidOption,
        say!(crate::message::option("variable"), ": only a .mat file has variables")
    );
    match input.head[..] {
        [0x89, b'P', b'N', b'G', ..] => pictures::png(input.into_bytes()?),
        [0xff, 0xd8, 0xff, ..] => pictures::jpeg(input.into_bytes()?),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => pictures::tiff(input.into_bytes()?),
        _ if npy::recognises(&input) => matrix::of_npy(input),
        _ if formats::is_text(&input) => matrix::of_text(input),
        _ => bail!(Unsupported, "it is no PNG, TIFF or JPEG, and no matrix in a .npy, .mat or text file"),
    }
}

/// Refuses an image by the size that its header claims, before any of it is unpacked.
fn check_size(height: usize, width: usize, channels: usize) -> Result<()> {
    let pixels = height.saturating_mul(width);
    ensure!(pixels > 0 && channels > 0, NoData, "the image is empty");
    ensure!(
        pixels <= limits::PIXELS,
        TooLarge,
        "it has {width} by {height} pixels, more than the limit of {} million",
        limits::PIXELS / 1_000_000
    );
    // The decoded bytes are held beside the numbers for a moment.
    Ok(emd_core::check_fits(1.5 * pixels as f64 * channels as f64, "take a smaller image")?)
}
