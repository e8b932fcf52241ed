//! Isolated spikes. A filter would ring before and after each, so they are left out like missing samples.

/// The most samples of a spike. Anything wider could be half a cycle of a fast oscillation.
const MAX_WIDTH: usize = 3;
/// The steps on either side that a spike is compared with: enough to hold a few cycles of what is as narrow.
const NEIGHBOURS: usize = 12;
/// A spike's steps in and out are this many times taller than all but a sixth of those.
/// Normal noise has about one such in a hundred thousand samples.
const MIN_HEIGHT_RATIO: f64 = 6.0;
/// Its first step is this many times the step before it, and the distance at which the signal comes back.
/// A smooth crest or a step in the level has no such ratio.
const MIN_ONSET_RATIO: f64 = 3.0;

/// The numbers of the samples that belong to spikes, in order.
pub(super) fn find(values: &[f64]) -> Vec<usize> {
    let (mut spikes, mut start) = (Vec::new(), 1);
    let step = |to: usize| values[to] - values[to - 1];
    while start + 1 < values.len() && values.len() > 2 * NEIGHBOURS {
        let rise = step(start).abs();
        // The signal comes back to about where it left.
        let returns = |&end: &usize| MIN_ONSET_RATIO * (values[end] - values[start - 1]).abs() < rise;
        let sudden = start < 2 || rise > MIN_ONSET_RATIO * step(start - 1).abs();
        let end =
            (start + 1..values.len().min(start + MAX_WIDTH + 1)).take_while(|_| sudden).find(returns).filter(|&end| {
                let mut around = (start.saturating_sub(NEIGHBOURS).max(1)..start)
                    .chain(end + 1..values.len().min(end + 1 + NEIGHBOURS));
                let (limit, mut tall) = (rise.min(step(end).abs()) / MIN_HEIGHT_RATIO, 0);
                around.all(|to| {
                    tall += usize::from(step(to).abs() >= limit);
                    tall <= NEIGHBOURS / 3
                })
            });
        spikes.extend(end.map_or(0..0, |end| start..end));
        start = end.unwrap_or(start) + 1;
    }
    spikes
}
