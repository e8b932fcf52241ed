//! From a column of times to the spacing of an axis, and what to do when they are not in order.

pub(crate) mod even;
mod order;
pub(crate) mod steps;

pub(crate) use order::RowOrder;

use self::{
    even::{SLACK, extremes, is_even, is_rounded_line, mean_step, noise},
    steps::StepCounter,
};
use crate::{
    doubts::FEW_ROWS,
    error::Result,
    message::{option, setting, switch},
    options::ReadOptions,
    recording::{Labels, Recording, Spacing, TimeAxis, TimeKind},
    units::{self, DAY},
    wording::{count, quoted, rounded},
};

/// A time column as it was read.
pub(crate) struct Stamps<'a> {
    pub(crate) times: Vec<f64>,
    /// The step in seconds that a flag or the file states.
    pub(crate) stated: Option<f64>,
    /// How far a time may be off, where its spelling shows that.
    pub(crate) rounding: f64,
    /// The line of a row.
    pub(crate) line: &'a dyn Fn(usize) -> usize,
}

/// The mean step, with the fewest digits that rounding errors allow.
fn tidy_step(times: &[f64]) -> f64 {
    let step = mean_step(times);
    let error = noise(times) / (times.len() - 1) as f64 + f64::EPSILON * step;
    let mut shorter = (0..15).filter_map(|digits| format!("{step:.digits$e}").parse::<f64>().ok());
    shorter.find(|short| (short - step).abs() <= error).unwrap_or(step)
}

/// The step of increasing times, if they count as even or are `declared` so.
#[must_use]
pub fn even_step(times: &[f64], dates: bool, declared: bool) -> Option<f64> {
    (times.len() > 1 && (declared || is_even(times, dates))).then(|| tidy_step(times))
}

/// Where a causal run sifts the rows at these times, as the times up to each give it.
#[must_use]
pub fn causal_places(axis: &TimeAxis, times: &[f64]) -> Vec<f64> {
    let mut counter = StepCounter::new(axis, &[]);
    times.iter().map(|&time| counter.place(time)).collect()
}

/// The length in seconds of the column's unit, if a stated step agrees with the column.
fn agreeing_unit(axis: &TimeAxis, step: f64, stated: f64, slack: f64) -> Option<f64> {
    let known = axis.unit.as_deref().and_then(units::time).map(|(_, seconds)| seconds);
    let tries = known.map_or(vec![1.0, 1e-3, 1e-6, 1e-9], |seconds| vec![seconds]);
    tries.into_iter().find(|unit| (step * unit / stated - 1.0).abs() <= slack)
}

/// The axis that a vector of times makes, and the order of the rows on it.
pub(crate) fn of_vector(
    name: &str,
    kind: TimeKind,
    unit: Option<&str>,
    times: Vec<f64>,
    stated: Option<f64>,
    options: &ReadOptions,
    said: &mut Recording,
) -> Result<(TimeAxis, RowOrder)> {
    if let Some(row) = times.iter().position(|time| !time.is_finite()) {
        bail!(BadValue, "the time of row {} is {}", row + 1, times[row]);
    }
    let mut axis = TimeAxis::from_step(stated, 0.0);
    axis.column = Some((
        name.into(),
        if kind == TimeKind::Dates { Labels::of_dates(&times) } else { Labels::of_numbers(&times) },
    ));
    (axis.kind, axis.unit) = (kind, unit.map(Into::into));
    let order = settle(&mut axis, Stamps { times, stated, rounding: 0.0, line: &|row| row + 1 }, options, said)?;
    Ok((axis, order))
}

/// Sets the spacing of an axis from its column, and gives the order that the rows must be put in.
pub(crate) fn settle(
    axis: &mut TimeAxis,
    stamps: Stamps,
    options: &ReadOptions,
    said: &mut Recording,
) -> Result<RowOrder> {
    let Stamps { mut times, stated, rounding, line } = stamps;
    let rows = times.len();
    let order = RowOrder::of(&times, options.sort);
    order.apply(&mut times);
    axis.column.iter_mut().for_each(|(_, labels)| order.apply_to_labels(labels));
    let reversed = matches!(order, RowOrder::Reversed);
    said.notes.extend(match order {
        RowOrder::Kept => None,
        RowOrder::Reversed => {
            Some(say!("the newest row comes first, so the rows are reversed: results run from the oldest"))
        }
        RowOrder::Sorted(_) => Some(say!("the rows are sorted by time, and so are the results")),
    });
    if options.causal && !options.uneven {
        let counted = options.even || stated.is_some();
        axis.places =
            Some(if counted { (0..rows).map(|row| row as f64).collect() } else { causal_places(axis, &times) });
    }
    let labels = axis.column.as_ref().map(|(_, labels)| labels);
    let label = |row| labels.map_or(String::new(), |labels| labels.get(row));
    let describe = |row: usize| {
        let (earlier, later) = if reversed { (row, row - 1) } else { (row - 1, row) };
        let line = line(order.origin(later, rows));
        (line, format!("line {line}: the time {} follows {}", quoted(&label(later)), quoted(&label(earlier))))
    };
    let rising = times.windows(2).take_while(|pair| pair[0] < pair[1]).count();
    let dates = axis.kind == TimeKind::Dates;
    let backwards = (rising + 1..rows).find(|&row| times[row] < times[row - 1]).map(|row| {
        let separator = |row| label(row).chars().find(|c| !c.is_alphanumeric());
        let is_mixed = dates && separator(row) != separator(row - 1);
        let restart = (times[row] == times[0] && row >= FEW_ROWS && !reversed).then_some(row);
        (describe(row), order::way_out(is_mixed, restart))
    });
    let repeat = (rising + 1..rows).find(|&row| times[row] == times[row - 1]).map(describe);
    let start = times[0];
    if !(times[rows - 1] - start).is_finite() {
        bail!(
            BadValue,
            say!(
                "the times span more than a number can hold; ",
                setting("time", "none"),
                " reads the rows without them"
            )
        );
    }
    let mean = if rows > 1 { tidy_step(&times) } else { 0.0 };
    let sorted = backwards.is_none() && repeat.is_none();
    let is_on_line = |(row, time): (usize, &f64)| (time - start - row as f64 * mean).abs() < rounding;
    let even = sorted && (rows == 1 || is_even(&times, dates) || times.iter().enumerate().all(is_on_line));

    if let Some(stated) = stated.filter(|_| !options.uneven) {
        let counts = axis.kind == TimeKind::None;
        let unit = agreeing_unit(axis, mean, stated, if even { SLACK } else { 0.05 });
        // A clock that keeps the stated step but for some gaps is right about the gaps.
        let on_step = |pair: &&[f64]| agreeing_unit(axis, pair[1] - pair[0], stated, SLACK).is_some();
        let gaps =
            sorted && !even && (counts || 2 * times.windows(2).take(1000).filter(on_step).count() > rows.min(1000));
        let trusted = counts || unit.is_some() || mean <= 0.0 || !sorted;
        if options.rate.is_some() || trusted && (!gaps || options.even) {
            let unit = unit.or(axis.unit.as_deref().and_then(units::time).map(|(_, seconds)| seconds));
            let start = if counts { start * stated } else { unit.map_or(0.0, |unit| start * unit) };
            if !even && options.rate.is_none() {
                said.notes.push(say!("the time stamps are irregular, so the rate that the file states is used"));
            }
            axis.set_step(start, stated);
            return Ok(order);
        }
        if counts {
            times.iter_mut().for_each(|time| *time *= stated);
            axis.set_step(0.0, stated);
        } else if !gaps {
            let rate = rounded(stated.recip(), 6);
            said.warnings.push(say!(
                "the header states {rate} Hz, but the time column disagrees and is used; ",
                option("rate"),
                " overrides it"
            ));
        }
    }

    if let Some(((line, backwards), way_out)) = backwards.as_ref().filter(|_| !options.even) {
        bail!(Unsorted at *line, say!("{backwards}, which is out of order: ", way_out.clone()));
    }
    if let Some((line, repeat)) = repeat.filter(|_| !options.even) {
        if options.uneven {
            bail!(Unsorted at line, say!("{repeat}, so the times cannot be used as they are: leave out ", switch("uneven")));
        }
        let repeats = count(times.windows(2).filter(|pair| pair[0] == pair[1]).count(), "repeated stamp");
        if let Some(step) = set_repeats_apart(&mut times) {
            let step = axis.duration(step);
            said.warnings.push(say!(
                "{repeat} ({repeats}), so those rows share a step of {step}, and the gaps keep their length; ",
                switch("even"),
                " closes the gaps"
            ));
            axis.spacing = Spacing::Uneven(times);
            return Ok(order);
        }
        said.warnings.push(say!(
            "{repeat} ({repeats}), so the rows are taken as evenly spaced; ",
            option("rate"),
            " sets the rate"
        ));
        axis.assumed = !(mean > 0.0 && is_rounded_line(&times, dates, true));
    } else if !options.even && (!even || options.uneven && rows > 1) {
        if !options.uneven {
            let (least, most) = extremes(&times);
            let (least, most) = (axis.duration(least), axis.duration(most));
            said.notes.push(say!(
                "the times are uneven, with steps from {least} to {most}, and are used as they are; ",
                switch("even"),
                " treats them as even"
            ));
        }
        axis.spacing = Spacing::Uneven(times);
        return Ok(order);
    }
    let step = match backwards {
        Some(_) => median_rise(&times),
        None if sorted => mean,
        None => shared_step(&times).unwrap_or(mean),
    };
    axis.spacing = Spacing::Even { start, step };
    if dates && sorted && times.iter().enumerate().any(|(row, time)| (time - axis.at(row)).abs() > 1e-6) {
        axis.written = Some(times);
    }
    if rows == 1 && dates {
        // One date has no step, but keeps its place in the calendar.
        (axis.spacing, axis.assumed) = (Spacing::Even { start, step: DAY }, true);
    } else if !(1e-100..1e100).contains(&step) {
        (axis.kind, axis.unit, axis.assumed) = (TimeKind::None, None, true);
        axis.spacing = Spacing::Even { start: 0.0, step: 1.0 };
    }
    Ok(order)
}

/// Spreads rows of one time over the usual step, and gives that step, if the times also have a few long gaps.
/// Taking such rows as even would stretch every period.
fn set_repeats_apart(times: &mut [f64]) -> Option<f64> {
    let step = median_rise(times);
    let rises = || times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&rise| rise > 0.0);
    let gaps = || rises().filter(|&rise| rise > 4.0 * step);
    // Packets that arrive in bursts have many long steps, and are even all the same.
    if 20 * gaps().count() > rises().count() || gaps().sum::<f64>() <= 0.01 * rises().sum::<f64>() {
        return None;
    }
    let mut apart = Vec::with_capacity(times.len());
    for run in times.chunk_by(|a, b| a == b) {
        let room = times.get(apart.len() + run.len()).map_or(step, |next| next - run[0]);
        // A stamp that stands in for the next one leaves room for two steps.
        let own = if room <= run.len() as f64 * step * (1.0 + SLACK) { room.min(4.0 * step) } else { step };
        apart.extend((0..run.len()).map(|k| run[0] + own * k as f64 / run.len() as f64));
    }
    apart.is_sorted_by(|a, b| a < b).then(|| times.copy_from_slice(&apart))?;
    Some(step)
}

/// The step where most rows share their stamp, as the hours of a day do. The mean step would be too short, since the
/// last stamp has no span. The first stamp is left out too, as some of its rows may be lacking.
fn shared_step(times: &[f64]) -> Option<f64> {
    let mut changes = (1..times.len()).filter(|&row| times[row] != times[row - 1]);
    let is_shared = 2 * changes.clone().count() < times.len();
    let (first, last) = changes.next().zip(changes.next_back()).filter(|_| is_shared)?;
    Some((times[last] - times[first]) / (last - first) as f64)
}

fn median_rise(times: &[f64]) -> f64 {
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0).collect();
    steps.sort_unstable_by(f64::total_cmp);
    steps.get(steps.len() / 2).copied().unwrap_or(0.0)
}
