//! The angles of many points at once. The system's `atan2` takes one at a time, and ten times as long.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, PI, SQRT_2};

use fearless_simd::dispatch;

use crate::measure::simd_level;

/// Replaces each `y` by the angle of the point (`x`, `y`), from -π to π.
pub(super) fn to_angles(ys: &mut [f64], xs: &[f64]) {
    dispatch!(simd_level(), _ => {
        for (y, &x) in ys.iter_mut().zip(xs) {
            *y = angle(*y, x);
        }
    });
}

/// `atan2` to a few roundings, with selections in place of branches, so that it vectorises.
#[inline(always)]
pub(super) fn angle(y: f64, x: f64) -> f64 {
    /// tan(π/16) and tan(3π/16), to which precision hardly matters.
    const BOUNDS: [f64; 2] = [0.1989, 0.6682];
    let steep = y.abs() > x.abs();
    let (rise, run) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    // Turn back by the nearest multiple of π/8. What is left is so small that 12 terms of the series do.
    let (turned, tangent) = if rise > BOUNDS[0] * run { (FRAC_PI_8, SQRT_2 - 1.0) } else { (0.0, 0.0) };
    let (turned, tangent) = if rise > BOUNDS[1] * run { (FRAC_PI_4, 1.0) } else { (turned, tangent) };
    let rest = (rise - tangent * run) / if run == 0.0 { 1.0 } else { run + tangent * rise };
    let mut series = 0.0;
    for odd in [23.0, 21.0, 19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = 1.0 / odd - rest * rest * series;
    }
    let octant = turned + rest * series;
    let quadrant = if steep { FRAC_PI_2 - octant } else { octant };
    (if x.is_sign_negative() { PI - quadrant } else { quadrant }).copysign(y)
}

#[cfg(test)]
mod tests {
    #[test]
    fn angles_are_those_of_atan2() {
        let circle = (0..20_000).map(|i| (0.001 * f64::from(i)).sin_cos());
        let corners = [0.0, -0.0, 1e-300, -3.0, 1e-9].map(|y| [0.0, -0.0, 2.0, -1e-300].map(|x| (y, x)));
        let (ys, xs): (Vec<f64>, Vec<f64>) = circle.chain(corners.concat()).unzip();
        let mut angles = ys.clone();
        super::to_angles(&mut angles, &xs);
        for ((y, x), angle) in ys.into_iter().zip(xs).zip(angles) {
            assert!((angle - y.atan2(x)).abs() <= 4.0 * f64::EPSILON * angle.abs(), "({x}, {y}): {angle}");
        }
    }
}
