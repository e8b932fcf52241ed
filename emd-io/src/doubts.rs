//! The net under all formats. It looks at what was read, and warns, with the way out, of what looks like a misreading.

use std::{collections::HashSet, ops::Range};

use jiff::civil::Date;

use crate::{
    fill,
    message::{Message, option, setting},
    names::is_ours,
    options::ReadOptions,
    recording::{Channel, Recording, TimeKind},
    spacing::even,
    units::DAY,
    wording::{count, list, quoted},
};

/// Fewer samples than this show no pattern.
const MIN_SAMPLES: usize = 8;
/// A pattern is looked for in so many of the first samples.
const MAX_SAMPLES: usize = 4096;
/// So many samples show how a channel's numbers are written.
const DIGIT_SAMPLES: usize = 200;
/// Fewer rows than this give hardly an IMF.
pub(crate) const FEW_ROWS: usize = 32;
/// Among fewer channels than this, neighbours can be alike by chance.
const MANY_CHANNELS: usize = 8;
/// Each mark of missing samples takes a pass over all channels, and files use only a few.
const MAX_MARKS: usize = 8;

/// What a format can tell the net about its file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clues {
    /// Whether it has lines, which `shape` can read otherwise.
    pub(crate) is_table: bool,
    /// Whether `time` can name a channel.
    pub(crate) takes_time: bool,
    /// The numbers that seem to mark missing samples, each with the channel that showed it.
    pub(crate) marks: Vec<(f64, String)>,
    /// The parts that were not read, each with its number of rows, and words that name it and the way to it.
    pub(crate) unread: Vec<(usize, Message)>,
}

/// Adds the warnings.
pub(crate) fn raise(recording: &mut Recording, options: &ReadOptions) {
    let mut found = marks_elsewhere(recording);
    if options.columns.is_empty() && !recording.channels.iter().any(|channel| is_ours(&channel.name)) {
        found.extend(clocks(recording, options));
        found.extend(pieces_of_one_signal(recording, options));
    }
    found.extend(larger_table(recording, options));
    recording.warnings.extend(found);
}

/// A number that marks missing samples in one channel probably does so in all.
fn marks_elsewhere(Recording { channels, clues, .. }: &Recording) -> Vec<Message> {
    let mut marks: Vec<f64> = clues.marks.iter().map(|(mark, _)| *mark).collect();
    marks.sort_by(f64::total_cmp);
    marks.dedup();
    let told = |mark: f64| {
        let known: HashSet<&String> =
            clues.marks.iter().filter(|(own, _)| *own == mark).map(|(_, name)| name).collect();
        let others = channels.iter().filter(|channel| !known.contains(&channel.name));
        let holders = others.filter(|channel| fill::is_extreme(&channel.values, mark));
        let names = list(holders.map(|channel| quoted(&channel.name)));
        (!names.is_empty()).then(|| {
            say!("{mark} is also in {names}; if it marks missing samples there too, give ", setting("fill_value", mark))
        })
    };
    marks.into_iter().take(MAX_MARKS).filter_map(told).collect()
}

/// The channels that look like a clock, a date or a counter. A lone channel is the signal, whatever it looks like.
fn clocks(Recording { channels, clues, .. }: &Recording, options: &ReadOptions) -> Option<Message> {
    let is_open = channels.len() > 1 && !options.time.as_ref().is_some_and(|key| key.eq_ignore_ascii_case("none"));
    let is_untimed = |channel: &Channel| channel.time.kind() == TimeKind::None || channel.time.column().is_none();
    let judged = channels.iter().enumerate().filter(|_| is_open).filter_map(|(number, channel)| {
        let values: Vec<f64> = channel.values.iter().take(MAX_SAMPLES).copied().filter(|x| !x.is_nan()).collect();
        let may_be_time = clues.takes_time && is_untimed(channel) && values.is_sorted();
        let rises = may_be_time && number == 0 && channel.values.is_sorted_by(|a, b| a < b);
        let look = (values.len() >= MIN_SAMPLES).then(|| look_of(&values).or(rises.then_some("only rises")))??;
        Some((channel, look, may_be_time))
    });
    let judged: Vec<_> = judged.collect();
    let looks = list(judged.iter().map(|(channel, look, _)| format!("{} {look}", quoted(&channel.name))));
    let leave_out = say!(option("column"), " chooses the signals");
    Some(match judged.iter().find(|(.., may_be_time)| *may_be_time) {
        _ if judged.is_empty() => return None,
        Some((channel, ..)) => {
            let key = if clues.is_table { channel.column.to_string() } else { channel.name.clone() };
            say!("{looks}; if it holds the times, give ", setting("time", key), ", or else ", leave_out)
        }
        None => say!("{looks}, but is read as a signal; ", leave_out),
    })
}

/// How some values are unlike a signal, if they are.
fn look_of(values: &[f64]) -> Option<&'static str> {
    let is_whole = values.iter().all(|value| value.fract() == 0.0);
    let is_date = |&value: &f64| {
        let packed = value as i64;
        let date = || Date::new((packed / 10_000) as i16, (packed / 100 % 100) as i8, (packed % 100) as i8);
        (15_000_101..22_000_000).contains(&packed) && date().is_ok()
    };
    if values.iter().all(|&value| value == values[0]) {
        return None;
    }
    if is_whole && values.iter().all(is_date) {
        return Some("looks like dates");
    }
    if even::is_even_either_way(values, false) {
        return Some("moves as evenly as a clock");
    }
    // A part of a clock, or a counter, goes up by like steps or stands still, and may start again from below.
    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    let mut rises: Vec<f64> = steps().filter(|&step| step > 0.0).collect();
    rises.sort_by(f64::total_cmp);
    let usual = *rises.get(rises.len() / 2)?;
    let stands = steps().any(|step| step == 0.0);
    let is_like = |step: f64| if stands { step == 1.0 } else { (step / usual - 1.0).abs() < 0.3 };
    let falls = steps().filter(|&step| step < 0.0).count();
    let starts_again = steps().all(|step| step >= 0.0 || step < -5.0 * usual);
    let is_steady = rises.len() >= 5 * falls.max(1) && rises.iter().all(|&rise| is_like(rise));
    (is_whole && starts_again && is_steady).then_some("looks like a counter or a part of a clock")
}

/// The mean squared difference between two runs of samples. It is NaN if most are missing, and so shows nothing.
fn distance(from: &[f64], to: &[f64]) -> f64 {
    let squares = from.iter().zip(to).take(MAX_SAMPLES).map(|(a, b)| (a - b).powi(2)).filter(|x| !x.is_nan());
    let (sum, count) = squares.fold((0.0, 0.0), |(sum, count), square| (sum + square, count + 1.0));
    if 2.0 * count < to.len().min(MAX_SAMPLES) as f64 { f64::NAN } else { sum / count }
}

/// The columns that could be the pieces of one signal. Where many in a row are numbered, as the hours of a day are,
/// the few around them are a station's key or a total.
pub(crate) fn slots<'a>(names: impl Iterator<Item = &'a str>) -> Range<usize> {
    let numbered: Vec<bool> = names.map(is_numbered).collect();
    let start = numbered.iter().take_while(|is_numbered| !**is_numbered).count();
    let count = numbered[start..].iter().take_while(|is_numbered| **is_numbered).count();
    let is_clear =
        count >= MANY_CHANNELS && 3 * count >= 2 * numbered.len() && !numbered[start + count..].contains(&true);
    if is_clear { start..start + count } else { 0..numbered.len() }
}

/// Whether each row goes on where the one above it ended, so that the columns are one signal.
pub(crate) fn go_on_along_rows(columns: &[&[f64]]) -> bool {
    let (&[first, .., last], true) = (columns, columns.iter().all(|column| column.len() > MIN_SAMPLES)) else {
        return false;
    };
    let along: Vec<f64> = columns.windows(2).map(|pair| distance(pair[0], pair[1])).collect();
    // Beside one loud channel, any two quiet ones would seem close.
    let down = distance(first, &first[1..]).min(distance(last, &last[1..]));
    let onward = distance(last, &first[1..]);
    let beats_rows_above = along.iter().chain([&onward]).all(|along| 2.0 * along < down);
    // If a row is a day, the row above is close too. But the end of a row is still next to the start of the next,
    // which is not so for sensors along a line or round a ring.
    let usual = along.iter().sum::<f64>() / along.len() as f64;
    let half = columns.len() / 2;
    let far = (0..half).map(|j| distance(columns[j], columns[j + half])).sum::<f64>() / half as f64;
    let is_ring = 4.0 * distance(last, first) < onward;
    beats_rows_above
        || columns.len() >= MANY_CHANNELS && 4.0 * usual.max(onward / 2.0) < far && onward < 4.0 * usual && !is_ring
}

/// Whether each column starts where the one before it ended, and not where that one started.
fn go_on_down_columns(columns: &[&[f64]]) -> bool {
    let (starts, ends): (Vec<f64>, Vec<f64>) = columns.iter().map(|own| (own[0], own[own.len() - 1])).unzip();
    columns.len() >= MANY_CHANNELS
        && 10.0 * distance(&ends, &starts[1..]) < distance(&ends, &starts).min(distance(&starts, &starts[1..]))
}

fn pieces_of_one_signal(recording: &Recording, options: &ReadOptions) -> Option<Message> {
    if options.shape != crate::Shape::Auto || recording.has_mixed_rates() {
        return None;
    }
    let slots = &recording.channels[slots(recording.channels.iter().map(|channel| &channel.name[..]))];
    let columns: Vec<&[f64]> = slots.iter().map(|channel| &channel.values[..]).collect();
    let (rows, channels) = (recording.rows(), count(columns.len(), "channel"));
    let way_out = match recording.clues.is_table {
        true => say!("if they are one signal, give ", setting("shape", "wrapped")),
        false => say!("if they are one signal, save them as one vector, row after row"),
    };
    let stack = "if they are one signal, put them under each other";
    if go_on_along_rows(&columns) {
        Some(say!("each row seems to go on from the one above, but it is read as {channels}; ", way_out))
    } else if are_times_of_day(slots) {
        Some(say!("the {channels} could be the times of each day; ", way_out))
    } else if rows > MIN_SAMPLES && go_on_down_columns(&columns) {
        Some(say!("each of the {channels} seems to go on where the one before it ends; {stack}"))
    } else {
        let is_wide = (MIN_SAMPLES..FEW_ROWS).contains(&rows) && columns.len() > rows && options.max_rows.is_none();
        is_wide.then(|| say!("{rows} rows are few to decompose, but there are {channels}; {stack}"))
    }
}

/// Whether daily channels are as many as the hours of a day or their parts, and the file itself numbers them.
fn are_times_of_day(channels: &[Channel]) -> bool {
    /// From hours to five minutes. A dozen numbered columns are as likely to be sensors.
    const TIMES_A_DAY: [usize; 5] = [24, 48, 96, 144, 288];
    let time = &channels[0].time;
    (time.kind(), time.step()) == (TimeKind::Dates, Some(DAY))
        && TIMES_A_DAY.contains(&channels.len())
        && channels.iter().all(|channel| is_numbered(&channel.name) && !channel.name.starts_with("ch"))
}

fn is_numbered(name: &str) -> bool {
    name.contains(|c: char| c.is_ascii_digit())
}

fn larger_table(recording: &Recording, options: &ReadOptions) -> Option<Message> {
    let rows = recording.rows();
    let (size, part) = recording.clues.unread.iter().max_by_key(|(size, _)| size)?;
    (rows < FEW_ROWS && *size > 2 * rows && options.max_rows.is_none())
        .then(|| say!("only ", count(rows, "row"), " can be read, but the file holds more: ", part.clone()))
}

/// Whether the first of these samples is far from the others, and is written otherwise, as a count or a mean is.
/// `is_alone` says that its row lacks a value that all other rows have.
pub(crate) fn is_stray(mut samples: impl ExactSizeIterator<Item = f64> + Clone, is_alone: bool) -> bool {
    let Some(value) = samples.next() else { return false };
    let others = samples.clone().filter(|other| !other.is_nan());
    let Some((low, high)) = fill::range(others.clone()).filter(|(low, high)| low < high) else { return false };
    let outside = (low - value).max(value - high) / (high - low);
    if samples.len() < 20 || outside <= 1.0 || value.is_nan() {
        return false;
    }
    let usual: Vec<usize> = others.take(DIGIT_SAMPLES).map(decimals).collect();
    let is_finer = usual.iter().all(|&other| other + 1 < decimals(value));
    let is_whole = decimals(value) == 0 && 3 * usual.iter().filter(|&&other| other > 0).count() > 2 * usual.len();
    is_finer || is_whole || is_alone || value == samples.len() as f64 || outside > 1000.0
}

/// The first of the last few rows that holds the sum, the mean or an extreme of those above it, and which that is.
pub(crate) fn summary_row(values: &[f64]) -> Option<(usize, &'static str)> {
    /// A summary has no more lines than this: a sum, a mean, a deviation, extremes and the like.
    const MAX_SUMMARY_ROWS: usize = 8;
    let first = values.len().saturating_sub(MAX_SUMMARY_ROWS).max(MIN_SAMPLES);
    let is_finer = |digits| values[..first.min(DIGIT_SAMPLES)].iter().all(|&other| decimals(other) + 1 < digits);
    let (mut count, mut sum, mut largest) = (0, 0.0, 0.0_f64);
    for (row, &value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        if row >= first && count >= MIN_SAMPLES {
            // A sample could be either by chance, unless it is far larger or has more digits than any other.
            if value.abs() > 3.0 * largest && (value - sum).abs() <= 1e-3 * value.abs() {
                return Some((row, "sum"));
            }
            let (digits, mean) = (decimals(value), sum / count as f64);
            if (value - mean).abs() <= 0.1_f64.powi(digits as i32).max(1e-9 * largest) && is_finer(digits) {
                return Some((row, "mean"));
            }
        }
        (count, sum, largest) = (count + 1, sum + value, largest.max(value.abs()));
    }
    // A clipped signal has its extremes often, and any other hardly ends with both.
    let above = || values.iter().copied().take(first);
    let (low, high) = fill::range(above()).filter(|_| values.len() >= FEW_ROWS)?;
    let row =
        (first..values.len() - 1).find(|&row| [[low, high], [high, low]].contains(&[values[row], values[row + 1]]))?;
    let is_rare = above().filter(|&value| value == low || value == high).count() * 50 <= values.len().max(100);
    is_rare.then_some((row, if values[row] == high { "maximum" } else { "minimum" }))
}

fn decimals(value: f64) -> usize {
    value.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len())
}
