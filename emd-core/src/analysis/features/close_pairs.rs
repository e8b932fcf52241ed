//! Exact counts of the runs of samples that are alike, without comparing every pair.
//!
//! The values are sorted into bands, so that all in one band are alike, and none is like any beyond the
//! next band. A run of three samples then lies in a cell of three bands. All pairs within a cell count,
//! and none between cells that do not touch. Between cells that touch, each coordinate in which they
//! differ sets one inequality, and pairs that meet all are counted by divide and conquer.

use fearless_simd::dispatch;

use crate::measure::simd_level;

/// Up to this many runs, comparing every pair is quicker.
const FEW_RUNS: usize = 4000;
/// The same for the pairs between two sets.
const FEW_PAIRS: usize = 8192;
/// The bits of a band's number in a cell's. Bands are a tolerance apart, and the squares of values
/// sum to 25 squared tolerances each, so even 2³² samples fill far fewer.
const BAND_BITS: usize = 20;

/// Among the runs of three samples, the numbers of pairs whose first two, and whose three, samples each
/// differ by less than `tolerance`.
pub(super) fn close_pairs(values: &[f64], tolerance: f64) -> [u64; 2] {
    let runs = values.len().saturating_sub(2);
    if runs <= FEW_RUNS || tolerance == 0.0 || i32::try_from(values.len()).is_err() {
        return if tolerance > 0.0 { every_pair(values, tolerance) } else { [0, 0] };
    }
    let places = places(values, tolerance);
    [2, 3].map(|length| by_cells(&places, runs, length))
}

fn every_pair(values: &[f64], tolerance: f64) -> [u64; 2] {
    let (mut counts, mut alike) = ([0, 0], vec![0_u8; values.len()]);
    dispatch!(simd_level(), _ => {
        for lag in 1..values.len().saturating_sub(2) {
            let alike = &mut alike[lag..];
            for ((alike, a), b) in alike.iter_mut().zip(values).zip(&values[lag..]) {
                *alike = u8::from((a - b).abs() < tolerance);
            }
            let (mut two, mut three) = (0_u32, 0_u32);
            for ((a, b), c) in alike.iter().zip(&alike[1..]).zip(&alike[2..]) {
                two += u32::from(a & b);
                three += u32::from(a & b & c);
            }
            counts = [counts[0] + u64::from(two), counts[1] + u64::from(three)];
        }
    });
    counts
}

/// Where a sample stands among all, in rising order.
#[derive(Clone, Copy, Default)]
struct Place {
    rank: i32,
    /// The lowest and the highest rank of the samples that are like it.
    alike: (i32, i32),
    /// From 1, so that there is a number below it.
    band: u32,
}

fn places(values: &[f64], tolerance: f64) -> Vec<Place> {
    let mut sorted: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut places = vec![Place::default(); values.len()];
    let (mut low, mut high, mut band, mut next_band) = (0, 0, 0, 0);
    for (rank, &(value, sample)) in sorted.iter().enumerate() {
        low += sorted[low..].iter().take_while(|other| value - other.0 >= tolerance).count();
        high += sorted[high..].iter().take_while(|other| other.0 - value < tolerance).count();
        if rank == next_band {
            (band, next_band) = (band + 1, high);
        }
        places[sample] = Place { rank: rank as i32, alike: (low as i32, high as i32 - 1), band };
    }
    places
}

/// The pairs of runs whose first `length` samples are alike.
fn by_cells(places: &[Place], runs: usize, length: usize) -> u64 {
    let number = |bands: [i64; 3]| (0..length).map(|k| bands[k] << (BAND_BITS * k)).sum::<i64>();
    let cell_of = |run: usize| number([0, 1, 2].map(|k| i64::from(places[run + k].band)));
    let mut order: Vec<(i64, usize)> = (0..runs).map(|run| (cell_of(run), run)).collect();
    order.sort_unstable_by_key(|&(cell, _)| cell);
    let in_order: Vec<[Place; 3]> = order.iter().map(|&(_, run)| [0, 1, 2].map(|k| places[run + k])).collect();
    let mut rest = &in_order[..];
    let cells = order.chunk_by(|a, b| a.0 == b.0);
    let cells: Vec<_> = cells.map(|cell| (cell[0].0, rest.split_off(..cell.len()).unwrap_or_default())).collect();

    let mut pairs = cells.iter().map(|(_, runs)| runs.len() as u64).map(|runs| runs * (runs - 1) / 2).sum();
    let (mut limits, mut points) = (Vec::new(), Vec::new());
    // Of two opposite directions, one is enough.
    let directions = (0..3_i64.pow(length as u32)).map(|code| [code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1]);
    for mut direction in directions.filter(|&direction| number(direction) > 0) {
        direction[length..].fill(0);
        let mut next = 0;
        for &(cell, runs) in &cells {
            let neighbour = cell + number(direction);
            next += cells[next..].iter().take_while(|other| other.0 < neighbour).count();
            let Some(&(_, others)) = cells.get(next).filter(|other| other.0 == neighbour) else { continue };
            // Downwards the inequality is turned round by negating it, and sideways it always holds.
            let sign = direction.map(|step| step as i32);
            let limit = |k: usize, place: &Place| sign[k] * if sign[k] > 0 { place.alike.1 } else { place.alike.0 };
            limits.clear();
            limits.extend(runs.iter().map(|run| [0, 1, 2].map(|k| limit(k, &run[k]))));
            points.clear();
            points.extend(others.iter().map(|run| [0, 1, 2].map(|k| sign[k] * run[k].rank)));
            pairs += dominated(&mut limits, &mut points, 0);
        }
    }
    pairs
}

/// The pairs of a limit and a point that exceeds it in no coordinate. Those before `axis` are known not to.
fn dominated(limits: &mut [[i32; 3]], points: &mut [[i32; 3]], axis: usize) -> u64 {
    let all = limits.len() as u64 * points.len() as u64;
    if all == 0 || axis == 3 {
        return all;
    }
    if all <= FEW_PAIRS as u64 {
        return compare_all(limits, points);
    }
    let range = |set: &[[i32; 3]]| {
        set.iter().fold((i32::MAX, i32::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])))
    };
    let ((lowest_limit, highest_limit), (lowest, highest)) = (range(limits), range(points));
    if highest <= lowest_limit {
        return dominated(limits, points, axis + 1);
    }
    if lowest > highest_limit {
        return 0;
    }
    // Halve the range in which the sets overlap. High points exceed low limits, and low points no high one.
    let (from, to) = (lowest.max(lowest_limit), highest.min(highest_limit));
    let middle = from.midpoint(to);
    let (low_limits, high_limits) = split(limits, |limit| limit[axis] < middle);
    let (low_points, high_points) = split(points, |point| point[axis] <= middle);
    dominated(low_limits, low_points, axis)
        + dominated(high_limits, high_points, axis)
        + dominated(high_limits, low_points, axis + 1)
}

/// Moves the low ones to the front, without a branch.
fn split(set: &mut [[i32; 3]], is_low: impl Fn(&[i32; 3]) -> bool) -> (&mut [[i32; 3]], &mut [[i32; 3]]) {
    let mut low = 0;
    for i in 0..set.len() {
        let moves = is_low(&set[i]);
        set.swap(low, i);
        low += usize::from(moves);
    }
    set.split_at_mut(low)
}

fn compare_all(limits: &[[i32; 3]], points: &[[i32; 3]]) -> u64 {
    const LANES: usize = 16;
    let mut counts = [0_u32; LANES];
    dispatch!(simd_level(), _ => {
        for points in points.chunks(LANES) {
            let mut axes = [[i32::MAX; LANES]; 3];
            for (lane, point) in points.iter().enumerate() {
                (axes[0][lane], axes[1][lane], axes[2][lane]) = (point[0], point[1], point[2]);
            }
            for limit in limits {
                for (lane, count) in counts.iter_mut().enumerate() {
                    let within = |axis: usize| axes[axis][lane] <= limit[axis];
                    *count += u32::from(within(0) & within(1) & within(2));
                }
            }
        }
    });
    counts.into_iter().map(u64::from).sum()
}

#[cfg(test)]
mod tests {
    use super::{close_pairs, every_pair};

    #[test]
    fn cells_count_what_comparing_every_pair_does() {
        let mut noise = vec![0.0; 9000];
        crate::noise::fill(1, 0, &mut noise);
        let shapes: [fn(f64, f64) -> f64; 6] = [
            |_, noise| noise,
            |_, noise| noise.powi(5),
            // Here many pairs are equal, or differ by exactly a tolerance.
            |_, noise| (2.0 * noise).round() / 4.0,
            |t, noise| (0.01 * t).sin() + 0.05 * noise,
            |t, _| (0.3 * t).sin(),
            |t, _| t / 3000.0,
        ];
        for (number, shape) in shapes.into_iter().enumerate() {
            let values: Vec<f64> = (0..).zip(&noise).map(|(i, &noise)| shape(f64::from(i), noise)).collect();
            for tolerance in [0.25, 1.0] {
                assert_eq!(close_pairs(&values, tolerance), every_pair(&values, tolerance), "shape {number}");
            }
        }
    }
}
