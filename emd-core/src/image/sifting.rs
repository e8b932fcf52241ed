//! Plain EMD of an image.

use ndarray::ArrayView2;

use super::Stack;
use super::margins::Padded;
use super::sites::{Pixels, Site};
use super::surface::Surface;
use crate::error::Result;
use crate::options::Count;
use crate::settings::Emd;

/// The sifts of each IMF. More gain a twentieth on clean patterns, and spread edges further.
const SIFTS: usize = 4;
/// An envelope needs this many sites to have a slope.
const MIN_SITES: usize = 3;
/// With a period above this share of the image, envelopes have so few sites that they can tilt, and an IMF then cancels
/// what it leaves. The two may hold at most this many times the energy of what they came from.
const FEW_SITES_SHARE: f64 = 0.125;
const MAX_ENERGY_GROWTH: f64 = 1.3;
/// Once the period exceeds this share of the image, the next must be this many times as long. Otherwise the extrema are
/// those that the margins add, and the same layer would be shaved again and again.
const COARSE_SHARE: f64 = 0.25;
const MIN_COARSENING: f64 = 1.2;

/// The variances of an image, of an IMF of it, and of what that leaves, over the known pixels.
fn variances(image: ArrayView2<f64>, imf: ArrayView2<f64>) -> [f64; 3] {
    let (mut count, mut sums) = (0.0, [[0.0; 2]; 3]);
    for (&whole, &own) in
        image.rows().into_iter().zip(imf.rows()).flat_map(|(a, b)| a.into_iter().zip(b)).filter(|pair| !pair.0.is_nan())
    {
        count += 1.0;
        for (sum, value) in sums.iter_mut().zip([whole, own, whole - own]) {
            *sum = [sum[0] + value, sum[1] + value * value];
        }
    }
    sums.map(|[sum, squares]| (squares / count - (sum / count).powi(2)).max(0.0))
}

/// Takes IMFs until the residue has too few sites, or they are below the `floor` or far below the strongest.
pub(super) fn sift(stack: &mut Stack, floor: f64) -> Result<()> {
    let settings = &stack.emd.settings;
    let share = if let Count::AtMost(_) = settings.count() { settings.min_amplitude() } else { 0.0 };
    // An IMF is about twice as coarse as the one before, or more.
    let longer = stack.shape[0].max(stack.shape[1]);
    let (most, mut strongest, mut last_period) = (longer.ilog2() as usize, 0.0_f64, 0.0);
    while !stack.is_full() && stack.imfs() < most {
        let Some(period) = stack.residue().finest_period() else { break };
        let mut padded = Padded::new(stack.residue(), period);
        let shape = padded.values.dim().into();
        if !sift_imf(stack.emd, padded.values.as_slice_mut().expect("it is in standard layout"), shape)? {
            break;
        }
        let imf = padded.inner();
        let residue = stack.residue();
        let [before, own, after] = variances(residue.view(), imf);
        let is_like_last =
            stack.imfs() > 0 && period > COARSE_SHARE * longer as f64 && period < MIN_COARSENING * last_period;
        let cancels = period > FEW_SITES_SHARE * longer as f64 && own + after > MAX_ENERGY_GROWTH * before;
        let size = own.sqrt();
        if size <= floor.max(share * strongest) || cancels || is_like_last {
            break;
        }
        last_period = period;
        strongest = strongest.max(size);
        stack.take(imf)?;
    }
    Ok(())
}

/// Turns an image into its first IMF, and tells whether it has one.
fn sift_imf(emd: &Emd, values: &mut [f64], shape: [usize; 2]) -> Result<bool> {
    let width = shape[1];
    let plateaus = Pixels { values, width }.plateaus();
    for sift in 0..SIFTS {
        emd.advance(0)?;
        let [upper, lower] = Pixels { values, width }.sites();
        if upper.len().min(lower.len()) < MIN_SITES {
            return Ok(sift > 0);
        }
        let envelope = |mut sites: Vec<Site>| {
            let extrema = sites.len();
            sites.extend(plateaus.iter().map(|&at| Site {
                y: (at / width) as f64,
                x: (at % width) as f64,
                value: values[at],
            }));
            Surface::through(sites, extrema, shape)
        };
        let (upper, lower) = rayon::join(|| envelope(upper), || envelope(lower));
        upper.midway(lower).confined_to(values).subtract_from(values);
    }
    Ok(true)
}
