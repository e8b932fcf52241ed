//! Grading: more sites in each gap between extrema that is much longer than a neighbour.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::gather::{gather, list_bits};
use super::simd::{MAX_LANES, WORD, lanes, load, store};
use super::{Point, Points, Window};
use crate::interpolant::monotone::Cubic;
use crate::options::Ends;

/// A gap is graded when it is more than this many times a neighbouring gap. On less even sites the
/// molecules of P_m grow so large that sifting diverges.
pub(super) const MAX_RATIO: f64 = 2.0;

/// The gaps that are graded at a time.
pub(super) const RUN: usize = 1 << u8::BITS;

/// Room to list the long gaps of a run.
#[derive(Debug)]
pub(super) struct LongGaps([u16; RUN + WORD]);

impl Default for LongGaps {
    fn default() -> Self {
        Self([0; _])
    }
}

/// Copies `nodes` to `sites`, with more sites in every gap that is too long beside a neighbour.
///
/// A gap needs both its neighbours, so at an open end of the window the outermost gap is left out.
#[inline(always)]
pub(super) fn grade<S: Simd>(
    simd: S,
    nodes: &Points,
    window: &Window,
    ends: Ends,
    long: &mut LongGaps,
    sites: &mut Points,
) {
    sites.clear();
    let last = nodes.len() - 1;
    // Level sites go on beyond the list, so their outermost gap is like an inner one.
    let [level_start, level_end] = [&window.start, &window.end].map(|edge| edge.is_some() && ends == Ends::Predict);
    if window.start.is_some() && !level_start {
        fill_gap(nodes, 0, sites);
    }
    let (mut gap, inner) = (usize::from(!level_start), last - usize::from(!level_end));
    while gap < inner {
        let count = (inner - gap).min(RUN);
        let halved = halve_long_gaps(simd, nodes, gap, count, long, sites);
        gap += halved;
        if halved < count {
            fill_gap(nodes, gap, sites);
            gap += 1;
        }
    }
    if gap < last && (window.end.is_some() || window.settled) {
        fill_gap(nodes, gap, sites);
        gap = last;
    }
    sites.push(nodes.get(gap));
}

/// Copies the starts of up to `count` inner gaps from `first` on, and adds the midpoint of each long
/// one. Stops before a gap that needs more sites than that, and returns the number of gaps done.
///
/// Which gaps are long cannot be predicted, so no branch asks. Each vector of nodes is first copied
/// to where its first belongs. Each midpoint then moves a vector of the nodes behind it.
#[inline(always)]
fn halve_long_gaps<S: Simd>(
    simd: S,
    nodes: &Points,
    first: usize,
    mut count: usize,
    LongGaps(list): &mut LongGaps,
    sites: &mut Points,
) -> usize {
    sites.reserve(count + RUN);
    // From the node before the first gap's start. Slices of fixed lengths need no checks of bounds.
    let (from, to) = (nodes.start + first - 1, sites.end);
    let (y, f) = (&nodes.times[from..][..RUN + 2 * MAX_LANES], &nodes.values[from..][..RUN + 2 * MAX_LANES]);
    let (times, values) =
        (&mut sites.times[to..][..2 * RUN + 2 * MAX_LANES], &mut sites.values[to..][..2 * RUN + 2 * MAX_LANES]);
    let mut added = 0;
    for word in (0..RUN).step_by(WORD) {
        let (y, f, earlier) = (&y[word..], &f[word..], added.min(word));
        let (times, values) = (&mut times[word + earlier..], &mut values[word + earlier..]);
        let mut long = 0_u64;
        for gap in (0..WORD).step_by(lanes::<S>()) {
            let (start, end) = (load(simd, y, gap + 1), load(simd, y, gap + 2));
            let longest = (start - load(simd, y, gap)).min(load(simd, y, gap + 3) - end) * MAX_RATIO;
            let place = gap + long.count_ones() as usize;
            store::<S>(start, times, place);
            store::<S>(load(simd, f, gap + 1), values, place);
            long |= (end - start).simd_gt(longest).to_bitmask() << gap;
            let too_long = (end - start).simd_gt(longest + longest).to_bitmask();
            if too_long != 0 {
                count = count.min(word + gap + too_long.trailing_zeros() as usize);
            }
            if word + gap + lanes::<S>() >= count {
                break;
            }
        }
        long &= !u64::MAX.unbounded_shl((count - word) as u32);
        added += list_bits(simd, long, word as u16, &mut list[earlier..]);
        if word + WORD >= count {
            break;
        }
    }
    for (group, gaps) in list.as_chunks::<MAX_LANES>().0[..added.div_ceil(MAX_LANES)].iter().enumerate() {
        let gap = |lane: usize| usize::from(gaps[lane] as u8);
        let middles = midpoints(gather(simd, y, gap), gather(simd, f, gap));
        for (lane, earlier) in (0..MAX_LANES).zip(group * MAX_LANES..added) {
            let (gap, earlier) = (gap(lane), usize::from(earlier as u8));
            for (nodes, sites, middles) in [(y, &mut *times, &middles[0]), (f, &mut *values, &middles[1])] {
                let sites = &mut sites[gap + earlier + 1..][..=lanes::<S>()];
                sites[0] = middles[lane];
                store::<S>(load(simd, nodes, gap + 2), sites, 1);
            }
        }
    }
    sites.end += count + added;
    count
}

/// The times and values of PCHIP halfway between the middle two of four points: [`Cubic::monotone`] without a branch.
#[inline(always)]
fn midpoints<S: Simd>(y: [f64x8<S>; 4], f: [f64x8<S>; 4]) -> [[f64; MAX_LANES]; 2] {
    let mut slopes = [y[0]; 2];
    for (at, slope) in slopes.iter_mut().enumerate() {
        let (before, after, left, right) =
            (y[at + 1] - y[at], y[at + 2] - y[at + 1], f[at + 1] - f[at], f[at + 2] - f[at + 1]);
        let both = before + after;
        let mean = left * (both * 3.0 * right / ((both + after) * before * right + (both + before) * after * left));
        let monotone = left.min(right).simd_gt(0.0) | left.max(right).simd_lt(0.0);
        *slope = monotone.select(mean, f64x8::splat(mean.token(), 0.0));
    }
    [
        ((y[1] + y[2]) * 0.5).to_array(),
        ((f[1] + f[2]) * 0.5 + (y[2] - y[1]) * 0.125 * (slopes[0] - slopes[1])).to_array(),
    ]
}

/// Adds the start of a gap, and the sites inside it if it needs any. Their gaps double from the shorter side, and
/// their values lie on the monotone cubic through the nodes.
#[inline(never)]
fn fill_gap(nodes: &Points, gap: usize, sites: &mut Points) {
    sites.push(nodes.get(gap));
    let times = nodes.times();
    let (mut low, mut high) = (times[gap], times[gap + 1]);
    let mut before = if gap > 0 { low - times[gap - 1] } else { f64::INFINITY };
    let mut after = times.get(gap + 2).map_or(f64::INFINITY, |next| next - high);
    if high - low <= MAX_RATIO * before.min(after) {
        return;
    }
    let cubic = Cubic::monotone(nodes.len(), gap, |at| nodes.get(at).into());
    let site = |time| Point { time, value: cubic.at(time) };
    let first = sites.end;
    while high - low > MAX_RATIO * before.min(after) {
        let (rest, longest) = (high - low, MAX_RATIO * before.min(after));
        if rest <= 2.0 * longest {
            sites.push(site(0.5 * (low + high)));
            break;
        }
        // A tie advances both sides, so that a reversed signal gets the reversed sites.
        let (from_low, from_high) = (before <= after, after <= before);
        let step = if from_low && from_high { longest.min(rest / 3.0) } else { longest };
        if from_low {
            (low, before) = (low + step, step);
            sites.push(site(low));
        }
        if from_high {
            (high, after) = (high - step, step);
            sites.push(site(high));
        }
    }
    for placed in first + 1..sites.end {
        for at in (first..placed).rev() {
            if sites.times[at] <= sites.times[at + 1] {
                break;
            }
            sites.times.swap(at, at + 1);
            sites.values.swap(at, at + 1);
        }
    }
}
