//! The parabola that is taken out of a signal first, and put back into its residue.
//!
//! Ends are continued along a line, which would flatten a trend that bends. Masks pass a parabola
//! unchanged, so taking it out changes nothing else.

use crate::kernel::Clock;
use crate::measure::median;

/// Jumps are sought between the means of this many blocks, of at least so many samples.
const BLOCKS: usize = 32;
const MIN_BLOCK_SAMPLES: usize = 8;
/// A jump is this many median deviations from the other changes: 6.7 σ, which noise does not reach.
const MIN_JUMP_DEVIATIONS: f64 = 10.0;

/// The means of a place, of its square and of the signal over a block of samples.
type Block = [f64; 3];

/// The coefficients of a place and of its square when each stretch between jumps has a level of its
/// own, if the signal jumps. A step or a swing would otherwise bend the parabola at both ends of the record.
fn between_jumps(blocks: &[Block]) -> Option<[f64; 2]> {
    // The rates of change of a parabola lie on a line. Medians find it.
    let rate = |[from, to]: &[Block; 2]| [1, 2].map(|k| (to[k] - from[k]) / (to[0] - from[0]));
    let rates: Vec<[f64; 2]> = blocks.array_windows().map(rate).collect();
    let middle = |values: &mut dyn Iterator<Item = f64>| median(&mut values.collect::<Vec<_>>());
    let pairs = rates.iter().zip(&rates[rates.len() / 2..]);
    let bend = middle(&mut pairs.map(|(early, late)| (late[1] - early[1]) / (late[0] - early[0])))?;
    let slope = middle(&mut rates.iter().map(|rate| rate[1] - bend * rate[0]))?;
    let deviations: Vec<f64> = rates.iter().map(|rate| (rate[1] - bend * rate[0] - slope).abs()).collect();
    let limit = MIN_JUMP_DEVIATIONS * middle(&mut deviations.iter().copied())?;
    let mut is_smooth = deviations.iter().map(|&deviation| deviation <= limit);
    let stretches: Vec<&[Block]> = blocks.chunk_by(|_, _| is_smooth.next().unwrap_or(true)).collect();
    let product = |a: usize, b: usize| {
        let of = |stretch: &&[Block]| {
            let mean = |k: usize| stretch.iter().map(|block| block[k]).sum::<f64>() / stretch.len() as f64;
            let (mean_a, mean_b) = (mean(a), mean(b));
            stretch.iter().map(|block| (block[a] - mean_a) * (block[b] - mean_b)).sum::<f64>()
        };
        stretches.iter().map(of).sum::<f64>()
    };
    let [xx, xq, qq, xy, qy] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2)].map(|(a, b)| product(a, b));
    let determinant = xx * qq - xq * xq;
    (stretches.len() > 1 && determinant > f64::EPSILON.sqrt() * xx * qq)
        .then(|| [(xy * qq - qy * xq) / determinant, (qy * xx - xy * xq) / determinant])
}

/// Subtracts the parabola of least squares from at least three samples. Jumps do not count for it.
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
    let samples = values.len();
    if samples < BLOCKS * MIN_BLOCK_SAMPLES {
        return;
    }
    let block = |number: usize| {
        let range = number * samples / BLOCKS..(number + 1) * samples / BLOCKS;
        let add = |[x, q, y]: Block, at: usize| [x + place(at), q + place(at).powi(2), y + values[at]];
        range.clone().fold([0.0; 3], add).map(|sum| sum / range.len() as f64)
    };
    if let Some([slope, bend]) = between_jumps(&(0..BLOCKS).map(block).collect::<Vec<_>>()) {
        for (sample, value) in values.iter_mut().enumerate() {
            *value -= slope * place(sample) + bend * (place(sample).powi(2) - spread);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_does_not_bend_it() {
        let step = |k: i32| 100.0 * f64::from(k >= 700);
        let value = |k: i32| step(k) + f64::from(k).sin() + 1e-3 * f64::from(k * k);
        let mut values: Vec<f64> = (0..1000).map(value).collect();
        remove(Clock::Even, &mut values);
        let rest: Vec<f64> = (0..).zip(values).map(|(k, value)| value - step(k) - f64::from(k).sin()).collect();
        assert!(rest.iter().all(|value| (value - rest[0]).abs() < 0.1));
    }

    #[test]
    fn nothing_is_left_of_a_parabola_at_uneven_times() {
        let times: Vec<f64> = (0..50).map(|k| f64::from(k * k) + 3.0).collect();
        let mut values: Vec<f64> = times.iter().map(|t| 1e3 - 0.2 * t + 1e-4 * t * t).collect();
        remove(Clock::new(Some(&times), 0), &mut values);
        assert!(values.iter().all(|value| value.abs() < 1e-11));
    }
}
