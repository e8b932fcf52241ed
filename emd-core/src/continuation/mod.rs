//! Continuing a signal past its ends by linear prediction.
//!
//! Envelopes need extrema on both sides of a sample. Guessing those from the last few extrema is good
//! for tones or for noise, never for both. A predictor that is fitted to the last twenty periods
//! carries a tone on, and lets noise die away, as is most likely for each.

mod burg;

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use crate::error::Result;
use crate::kernel::{Clock, Rules, Side, chosen_level, outermost_extrema};
use crate::measure::{peak, unit_scale};
use crate::options::Ends;
use crate::signal::{Series, Signal};
use crate::spare::{Reusable, SpareList, Spares};
use burg::Burg;

/// The extrema, counted from an end, beyond which no sample matters to its continuation.
pub(crate) const WINDOW: usize = 40;

/// The periods that are predicted. Two are too few, and more gain little.
const PERIODS: f64 = 4.0;
/// The samples a period that the predictor takes. With six, interpolating them would leave ghosts of a tone.
const DENSITY: f64 = 8.0;
/// The most of those that it is fitted to, and its highest order.
const FIT: (usize, usize) = (128, 12);

/// The samples that follow one end of a signal, from that end outwards.
#[derive(Clone, Debug)]
pub(crate) struct Continuation {
    pub(crate) values: Vec<f64>,
    /// The time between them. For evenly spaced samples it is a power of two.
    pub(crate) step: f64,
}

impl Default for Continuation {
    fn default() -> Self {
        Self { values: Vec::new(), step: 1.0 }
    }
}

/// How far a prediction looks back and ahead, and how finely.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outlook {
    /// The mean time between the signal's samples near the end.
    tick: f64,
    /// The ticks between the samples of the continuation, and how many of those make a stride.
    step: usize,
    parts: usize,
    /// The strided samples that the predictor is fitted to, and those that it predicts.
    behind: usize,
    ahead: usize,
    order: usize,
}

impl Outlook {
    /// For an oscillation of this `period`, given `known` ticks of the signal. It predicts `length` ticks.
    ///
    /// The predictor takes a few samples a period, so its cost does not depend on the period. The
    /// continuation has 16 to 32, so that parabolas place its extrema well, or else the signal's own step.
    pub(crate) fn new(tick: f64, period: f64, known: usize, length: f64, (behind, order): (usize, usize)) -> Self {
        let step = 1 << ((period / 16.0) as usize).max(1).ilog2();
        let parts = ((period / (DENSITY * step as f64) + 0.5) as usize).max(1);
        let behind = behind.min(known / (step * parts) + 1);
        let ahead = (length / (step * parts) as f64) as usize + 1;
        Self { tick, step, parts, behind, ahead, order: order.min(behind / 3) }
    }

    /// For the fastest oscillation near one end of `samples`, which begin with number 0 of `clock`.
    pub(crate) fn of(level: Level, samples: &[f64], clock: Clock, side: Side) -> Self {
        let (extrema, steps) = outermost_extrema(level, samples, side, WINDOW);
        let (from, to) = if side == Side::Start { (0, steps) } else { (samples.len() - 1 - steps, samples.len() - 1) };
        let tick = if steps > 0 { (clock.time(to) - clock.time(from)) / steps as f64 } else { 1.0 };
        let period = 2.0 * steps as f64 / extrema.max(1) as f64;
        Self::new(tick, period, steps, PERIODS * period, FIT)
    }

    /// The time that the continuation covers.
    pub(crate) fn length(&self) -> f64 {
        self.stride() * self.ahead as f64
    }

    /// The time between the samples that the predictor takes.
    fn stride(&self) -> f64 {
        (self.step * self.parts) as f64 * self.tick
    }
}

/// Makes continuations, and holds those of both ends.
#[derive(Debug, Default)]
pub(crate) struct Predictor {
    pub(crate) ends: [Continuation; 2],
    /// The strided samples towards the end, and then past it.
    series: Vec<f64>,
    burg: Burg,
}

impl Reusable for Predictor {
    fn spares() -> &'static Spares<Self> {
        thread_local!(static SPARES: SpareList<Predictor> = const { SpareList::new(Vec::new()) });
        &SPARES
    }

    fn numbers(&self) -> usize {
        self.ends[0].values.capacity() + self.ends[1].values.capacity()
    }
}

/// Points on either side of a place that interpolating there takes.
const TAPS: usize = 3;

impl Predictor {
    /// Continues `samples` at one end if the rules say so, and otherwise by nothing.
    pub(crate) fn end(&mut self, rules: &Rules, samples: &[f64], clock: Clock, side: Side) -> &Continuation {
        if rules.ends == Ends::Predict && !samples.is_empty() {
            return self.predict(rules.level, samples, clock, side, Outlook::of(rules.level, samples, clock, side));
        }
        let end = &mut self.ends[side as usize];
        end.values.clear();
        end.step = 1.0;
        end
    }

    pub(crate) fn both_ends(&mut self, rules: &Rules, samples: &[f64], clock: Clock) {
        self.end(rules, samples, clock, Side::Start);
        self.end(rules, samples, clock, Side::End);
    }

    /// Continues `samples`, which begin with number 0 of `clock`, at one end.
    pub(crate) fn predict(
        &mut self,
        level: Level,
        samples: &[f64],
        clock: Clock,
        side: Side,
        outlook: Outlook,
    ) -> &Continuation {
        let Self { ends, series, burg } = self;
        let Outlook { behind, ahead, parts, .. } = outlook;
        series.clear();
        let (last, stride) = (samples.len() - 1, outlook.step * parts);
        let back = (0..behind).rev();
        match (clock, side) {
            (Clock::Uneven { times, .. }, _) => {
                let times = &times[..=last];
                let (end, stride) =
                    if side == Side::Start { (times[0], outlook.stride()) } else { (times[last], -outlook.stride()) };
                series.extend(back.map(|k| between_samples(samples, times, end + k as f64 * stride)));
            }
            (_, Side::Start) => series.extend(back.map(|k| samples[k * stride])),
            (_, Side::End) => series.extend(back.map(|k| samples[last - k * stride])),
        }
        let end = &mut ends[side as usize];
        end.step = outlook.step as f64 * outlook.tick;
        end.values.clear();
        if parts == 1 {
            extend(level, series, burg, outlook.order, ahead);
            end.values.extend_from_slice(&series[behind..]);
        } else {
            extend(level, series, burg, outlook.order, ahead + TAPS);
            refine(level, series, behind - 1, parts, ahead, &mut end.values);
        }
        end
    }
}

/// Times with their values.
type Samples = Vec<(f64, f64)>;

/// The times and values of a signal between its continuations, and where its own samples stand among them.
pub(crate) fn continued(times: &[f64], values: &[f64]) -> Result<(Samples, Range<usize>)> {
    Series::new(Signal::new(values).times(times))?;
    let (level, clock, mut predictor) = (chosen_level()?, Clock::new(Some(times), 0), Predictor::default());
    let [mut all, after] =
        [(Side::Start, times[0], -1.0), (Side::End, times[times.len() - 1], 1.0)].map(|(side, end, sign)| {
            let Continuation { values, step } =
                predictor.predict(level, values, clock, side, Outlook::of(level, values, clock, side));
            (1..).zip(values).map(|(k, &value)| (end + sign * f64::from(k) * step, value)).collect::<Vec<_>>()
        });
    all.reverse();
    let own = all.len()..all.len() + values.len();
    all.extend(times.iter().copied().zip(values.iter().copied()).chain(after));
    Ok((all, own))
}

/// The line between the samples on either side of `time`.
fn between_samples(samples: &[f64], times: &[f64], time: f64) -> f64 {
    let at = times.partition_point(|&t| t <= time).saturating_sub(1);
    match times.get(at + 1) {
        Some(next) if time > times[at] => {
            samples[at] + (samples[at + 1] - samples[at]) * ((time - times[at]) / (next - times[at]))
        }
        _ => samples[at],
    }
}

/// Adds `more` values to `series`: its straight line, plus what a predictor makes of the rest.
fn extend(level: Level, series: &mut Vec<f64>, burg: &mut Burg, order: usize, more: usize) {
    let known = series.len();
    // Squares are taken, so the values are brought near 1. That is exact.
    let (newest, scale) = (series[known - 1], unit_scale(peak(series)));
    dispatch!(level, simd => {
        let middle = (known - 1) as f64 / 2.0;
        let rest = burg.input(known);
        rest.iter_mut().zip(&*series).for_each(|(rest, value)| *rest = (value - newest) * scale);
        let (mean, slope) = burg.remove_line(simd, middle);
        let future = burg.predict(simd, order, more);
        let unscale = 1.0 / scale;
        let value = |(k, rest): (usize, &f64)| newest + (rest + (mean + slope * (middle + 1.0 + k as f64))) * unscale;
        series.extend(future.iter().enumerate().map(value));
    });
}

/// Interpolates `parts` values into each of `gaps` gaps of `series` from number `first` on, by quintics.
fn refine(level: Level, series: &mut Vec<f64>, first: usize, parts: usize, gaps: usize, out: &mut Vec<f64>) {
    // A history of one or two samples is continued backwards as it begins.
    let missing = (TAPS - 1).saturating_sub(first);
    (0..missing).for_each(|_| series.insert(0, series[0]));
    let series = &series[first + missing + 1 - TAPS..];
    out.resize(gaps * parts, 0.0);
    dispatch!(level, _ => {
        for part in 1..=parts {
            let at = (TAPS - 1) as f64 + part as f64 / parts as f64;
            let weights: [f64; 2 * TAPS] = std::array::from_fn(|node| {
                let others = || (0..2 * TAPS).filter(move |&other| other != node).map(|other| other as f64);
                others().map(|other| at - other).product::<f64>() / others().map(|other| node as f64 - other).product::<f64>()
            });
            for (values, near) in out.chunks_exact_mut(parts).zip(series.windows(2 * TAPS)) {
                // Differences keep a level stretch exactly level.
                let centre = near[TAPS];
                values[part - 1] = centre + weights.iter().zip(near).map(|(weight, value)| weight * (value - centre)).sum::<f64>();
            }
        }
    });
}
