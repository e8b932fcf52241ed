//! EMD of images.
//!
//! | Step | Modules |
//! |---|---|
//! | The image is continued past its borders | `margins` |
//! | Plain EMD finds `sites`, and takes off the mean of a `surface` through each kind | `sifting` |
//! | The method auto places `masks` by the image's `spectrum` | |

mod layers;
mod margins;
mod masks;
mod sifting;
mod sites;
mod spectrum;
mod surface;

use ndarray::{Array3, ArrayView2, ArrayView3, AsArray, Axis, Ix2};

use crate::error::{Error, Result, check_enough, check_result};
use crate::measure::unit_scale;
use crate::memory::check_fits;
use crate::options::{Count, Method};
use crate::settings::Emd;
pub use layers::Layers;
use sites::Pixels;

/// The images of working memory, and the IMFs that a result is expected to have.
const WORKING_IMAGES: usize = 8;
const USUAL_IMFS: usize = 8;

/// Splits an image into IMFs, finest first, and a residue, with the default settings. See [`Emd::decompose_image`].
///
/// ```
/// use emd_core::ndarray::Array2;
///
/// let stripes = |y: usize, x: usize| (0.6 * x as f64 + 0.3 * y as f64).sin();
/// let image = Array2::from_shape_fn((80, 100), |(y, x)| stripes(y, x) + 0.03 * x as f64);
/// let layers = emd_core::emd_image(&image)?;
/// assert!((layers.imfs()[[0, 40, 50]] - stripes(40, 50)).abs() < 0.02);
/// # Ok::<(), emd_core::Error>(())
/// ```
pub fn emd_image<'a>(image: impl AsArray<'a, f64, Ix2>) -> Result<Layers> {
    Emd::new().decompose_image(image)
}

/// The IMFs so far and the residue after them, with a mean of zero and a peak near 1.
struct Stack<'a> {
    emd: &'a Emd,
    values: Vec<f64>,
    shape: [usize; 2],
    roles: Vec<crate::Role>,
}

impl Stack<'_> {
    fn pixels(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    fn imfs(&self) -> usize {
        self.values.len() / self.pixels() - 1
    }

    fn is_full(&self) -> bool {
        self.imfs() >= self.emd.settings.count().limit()
    }

    fn residue(&self) -> Pixels<'_> {
        Pixels { values: &self.values[self.values.len() - self.pixels()..], width: self.shape[1] }
    }

    /// Moves an IMF out of the residue.
    fn take(&mut self, imf: ArrayView2<f64>) -> Result<()> {
        let (pixels, first) = (self.pixels(), self.values.len() - self.pixels());
        check_fits(pixels as f64, "ask for fewer IMFs, or take a smaller image")?;
        self.values.reserve_exact(pixels);
        self.values.extend_from_within(first..);
        let (own, residue) = self.values[first..].split_at_mut(pixels);
        for ((own, residue), row) in
            own.chunks_mut(self.shape[1]).zip(residue.chunks_mut(self.shape[1])).zip(imf.rows())
        {
            for ((own, residue), value) in own.iter_mut().zip(residue).zip(row) {
                *own = if residue.is_nan() { f64::NAN } else { *value };
                *residue -= *own;
            }
        }
        self.emd.advance(1)
    }
}

impl Emd {
    /// Splits an image into IMFs, finest first, and a residue. NaN marks a pixel outside the region, and stays NaN.
    ///
    /// The method is [`Method::Emd`] or [`Method::Auto`]. Of the other settings, only [`imfs`](Self::imfs),
    /// [`max_imfs`](Self::max_imfs), [`min_amplitude`](Self::min_amplitude), the threads and the monitor count.
    pub fn decompose_image<'a>(&self, image: impl AsArray<'a, f64, Ix2>) -> Result<Layers> {
        self.decompose_colours(image.into().insert_axis(Axis(2))).map(|mut only| only.swap_remove(0))
    }

    /// The same for each channel of an image of the shape (height, width, channels). They all get as many IMFs as the
    /// one with the most, by layers of zeros.
    pub fn decompose_colours(&self, image: ArrayView3<f64>) -> Result<Vec<Layers>> {
        self.validate()?;
        let method = self.settings.method();
        if !matches!(method, Method::Emd | Method::Auto) {
            return Err(Error::option("method", format!("an image takes emd or auto, not {method}")));
        }
        check_enough("pixels", 1, image.len())?;
        let (channels, expected) = (image.dim().2, self.settings.count().limit().min(USUAL_IMFS));
        let images = WORKING_IMAGES + channels * (expected + 1);
        check_fits((image.len() / channels * images) as f64, "ask for fewer IMFs, or take a smaller image")?;
        self.plan(channels * expected);
        let stacks =
            self.install(|| image.axis_iter(Axis(2)).map(|own| self.stack(own)).collect::<Result<Vec<_>>>())??;
        let count = match self.settings.count() {
            Count::Exactly(count) => count,
            Count::AtMost(_) => stacks.iter().map(|(stack, ..)| stack.imfs()).max().unwrap_or(0),
        };
        let finish = |(mut stack, level, scale): (Stack, f64, f64)| {
            let nothing = [0.0];
            while stack.imfs() < count {
                stack.take(ndarray::aview1(&nothing).broadcast(stack.shape).expect("one value fits any shape"))?;
                stack.roles.extend((method == Method::Auto).then_some(crate::Role::Background));
            }
            let first = stack.values.len() - stack.pixels();
            stack.values[first..].iter_mut().for_each(|value| *value += level);
            stack.values.iter_mut().for_each(|value| *value /= scale);
            stack.values.iter().find(|value| value.is_infinite()).map_or(Ok(()), |&value| check_result(&[value]))?;
            let rows = Array3::from_shape_vec((count + 1, stack.shape[0], stack.shape[1]), stack.values);
            Ok(Layers::new(rows.expect("a value for each pixel of each layer"), stack.roles))
        };
        stacks.into_iter().map(finish).collect()
    }

    /// The layers of one channel, with the level that they lack and the factor that they were scaled by.
    fn stack(&self, image: ArrayView2<f64>) -> Result<(Stack<'_>, f64, f64)> {
        if let Some(((y, x), value)) = image.indexed_iter().find(|(_, value)| value.is_infinite()) {
            let reason = format!(
                "the pixel in row {y} and column {x}, counted from 0, is {value}; NaN marks one that is missing"
            );
            return Err(Error::option("image", reason));
        }
        let (low, high) =
            image.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &own| (low.min(own), high.max(own)));
        if low > high {
            return Err(Error::option("image", "every pixel is missing"));
        }
        let (middle, scale) = (low.midpoint(high), unit_scale(0.5 * high - 0.5 * low));
        // A flat image has no range to be scaled by, and its level must not overflow.
        let scale = if low < high { scale } else { 1.0 };
        let values = image.iter().map(|value| (value - middle) * scale).collect();
        let mut stack = Stack { emd: self, values, shape: image.dim().into(), roles: Vec::new() };
        // Differences below the rounding of the pixels are no oscillation.
        let floor = 16.0 * f64::EPSILON * low.abs().max(high.abs()) * scale;
        if low < high && image.nrows().min(image.ncols()) >= 3 {
            if self.settings.method() == Method::Auto {
                masks::split(&mut stack, floor)
            } else {
                sifting::sift(&mut stack, floor)
            }?;
        }
        Ok((stack, middle * scale, scale))
    }
}
