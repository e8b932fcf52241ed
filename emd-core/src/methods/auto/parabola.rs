//! The parabola that is taken out of a signal first, and put back into its residue.
//!
//! Ends are continued along a line, which would flatten a trend that bends. Masks pass a parabola
//! unchanged, so taking it out changes nothing else.

use crate::kernel::Clock;

/// Subtracts the parabola of least squares from at least three samples.
pub(super) fn remove(clock: Clock, values: &mut [f64]) {
    let (count, start) = (values.len() as f64, clock.time(0));
    let per_span = 1.0 / (clock.time(values.len() - 1) - start);
    let middle = (0..values.len()).map(|sample| (clock.time(sample) - start) * per_span).sum::<f64>() / count;
    let place = |sample: usize| (clock.time(sample) - start) * per_span - middle;
    // The polynomials 1, x and x² − skew x − spread are orthogonal over the samples (Forsythe 1957).
    let (squares, cubes) = (0..values.len()).map(place).fold((0.0, 0.0), |(a, b), x| (a + x * x, b + x * x * x));
    let (skew, spread) = (cubes / squares, squares / count);
    let bow = |x: f64| x * (x - skew) - spread;
    // Differences from the first sample keep the digits of a signal with a large offset.
    let (first, mut sums) = (values[0], [0.0; 4]);
    for (sample, value) in values.iter().enumerate() {
        let (x, y) = (place(sample), value - first);
        sums = [sums[0] + y, sums[1] + y * x, sums[2] + y * bow(x), sums[3] + bow(x) * bow(x)];
    }
    // Samples in two tight clusters do not tell a bend from rounding.
    let bend = if sums[3] > f64::EPSILON * squares { sums[2] / sums[3] } else { 0.0 };
    let (level, slope) = (sums[0] / count, sums[1] / squares);
    for (sample, value) in values.iter_mut().enumerate() {
        *value = (*value - first) - (level + slope * place(sample) + bend * bow(place(sample)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_left_of_a_parabola_at_uneven_times() {
        let times: Vec<f64> = (0..50).map(|k| f64::from(k * k) + 3.0).collect();
        let mut values: Vec<f64> = times.iter().map(|t| 1e3 - 0.2 * t + 1e-4 * t * t).collect();
        remove(Clock::new(Some(&times), 0), &mut values);
        assert!(values.iter().all(|value| value.abs() < 1e-11));
    }
}
