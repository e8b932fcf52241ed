//! Plain EMD of an image.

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

/// Takes IMFs until the residue has too few sites, or they are below the `floor` or far below the strongest.
pub(super) fn sift(stack: &mut Stack, floor: f64) -> Result<()> {
    let settings = &stack.emd.settings;
    let share = if let Count::AtMost(_) = settings.count() { settings.min_amplitude() } else { 0.0 };
    // Each IMF is at least twice as coarse as the one before.
    let (most, mut strongest) = (stack.shape[0].max(stack.shape[1]).ilog2() as usize, 0.0_f64);
    while !stack.is_full() && stack.imfs() < most {
        let Some(period) = stack.residue().finest_period() else { break };
        let mut padded = Padded::new(stack.residue(), period);
        let shape = padded.values.dim().into();
        if !sift_imf(stack.emd, padded.values.as_slice_mut().expect("it is in standard layout"), shape)? {
            break;
        }
        let imf = padded.inner();
        let size = (imf.iter().filter(|value| !value.is_nan()).map(|value| value * value).sum::<f64>()
            / imf.len() as f64)
            .sqrt();
        if size <= floor.max(share * strongest) {
            break;
        }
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
