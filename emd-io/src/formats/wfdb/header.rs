//! The header of a WFDB record: a line for the record, then a line for each signal.

use std::{path::Path, str::FromStr};

use crate::{error::Result, limits, wording::quoted};

/// Every format that WFDB defines.
const FORMATS: [u32; 14] = [0, 8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 508, 516, 524];

pub(super) struct Header {
    /// Frames per second, if it is stated.
    pub(super) rate: Option<f64>,
    pub(super) frames: Option<usize>,
    pub(super) signals: Vec<Signal>,
}

pub(super) struct Signal {
    pub(super) file: String,
    pub(super) format: u32,
    pub(super) per_frame: usize,
    /// The samples by which it lags in its file.
    pub(super) skew: usize,
    /// The bytes before the file's first sample.
    pub(super) offset: usize,
    /// Steps of the converter in one unit, unless it is not calibrated.
    pub(super) gain: Option<f64>,
    /// The stored value that means zero.
    pub(super) baseline: f64,
    pub(super) unit: Option<String>,
    pub(super) checksum: Option<i64>,
    pub(super) name: String,
}

/// The lines that are neither blank nor comments, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// Whether a text starts with a record's name and its number of signals, above a signal or a segment.
///
/// Signal files can have any name, and a record need have none. So in a .hea file the first line is enough.
pub(super) fn is_header(text: &str, path: Option<&Path>) -> bool {
    let mut lines = lines(text).map(|(_, line)| line.split_whitespace().collect::<Vec<_>>());
    let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-~".contains(c));
    if path.and_then(Path::extension).is_some_and(|extension| extension == "hea")
        && let [record, count, ..] = first[..]
        && record.split('/').all(is_name)
        && count.parse::<usize>().is_ok_and(|count| count == 0 || second.len() > 1)
        && second.first().is_none_or(|file| file.parse::<f64>().is_err())
    {
        return true;
    }
    let ([record, count, ..], [file, format, rest @ ..]) = (&first[..], &second[..]) else {
        // A record of annotations alone has no signals, and so no second line.
        let is_bare = |record: &str| is_name(record) && record.contains(char::is_alphabetic) && second.is_empty();
        return matches!(first[..], [record, "0", rate] if is_bare(record) && rate.parse().is_ok_and(|rate: f64| rate > 0.0));
    };
    let format = format.split(['x', ':', '+']).next().and_then(|format| format.parse::<u32>().ok());
    // A table does not state its own number of lines, as a header does.
    let following = 1 + lines.count();
    let is_counted = |count: &str| count.parse() == Ok(following) && first.len() > 2;
    let below = match record.split_once('/') {
        Some((name, segments)) => {
            is_name(name)
                && segments.parse::<u32>().is_ok()
                && is_name(file)
                && format.is_some()
                && rest.is_empty()
                && (file.starts_with(name) || file.contains('_') || *file == "~" || is_counted(segments))
        }
        None => {
            let extension = file
                .rsplit_once('.')
                .is_some_and(|(_, end)| end.starts_with(char::is_alphabetic) || end == *record && is_counted(count));
            is_name(record.trim_end_matches(".mat"))
                && (extension && file.parse::<f64>().is_err() || *file == "~")
                && format.is_some_and(|format| FORMATS.contains(&format))
        }
    };
    below && count.parse::<usize>().is_ok()
}

fn number<T: FromStr>(text: &str, what: &str, line: usize) -> Result<T> {
    text.parse().map_err(|_| error!(Damaged at line, "line {line} has {} for {what}", quoted(text)))
}

/// Takes what follows `mark` off the end of a field.
fn suffix<'a>(field: &mut &'a str, mark: char) -> Option<&'a str> {
    let (rest, suffix) = field.split_once(mark)?;
    *field = rest;
    Some(suffix)
}

impl Header {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let mut lines = lines(text);
        let (line, record) = lines.next().unwrap_or_default();
        let fields: Vec<&str> = record.split_whitespace().collect();
        if fields.first().is_some_and(|name| name.contains('/')) {
            let mut segments = lines.filter_map(|(_, line)| line.split_once(' '));
            let first = segments.find(|&(name, length)| name != "~" && length.trim() != "0");
            let Some((first, _)) = first else { bail!(NoData, "it is a WFDB record whose segments have no samples") };
            bail!(
                Unsupported,
                "it is the header of a WFDB record in several segments: read the header of one, such as {first}.hea"
            );
        }
        let count: usize = number(fields.get(1).unwrap_or(&""), "the number of signals", line)?;
        limits::check_channels(count)?;
        let rate = fields
            .get(2)
            .map(|rate| number::<f64>(rate.split(['/', '(']).next().unwrap_or(rate), "the rate", line))
            .transpose()?;
        ensure!(rate.is_none_or(|rate| (1e-50..1e50).contains(&rate)), Damaged at line, "line {line} has no valid rate");
        let frames = fields.get(3).map(|frames| number(frames, "the number of samples", line)).transpose()?;
        let signals = lines.take(count).map(|(line, text)| Signal::parse(text, line)).collect::<Result<Vec<_>>>()?;
        ensure!(signals.len() == count, Damaged, "it announces {count} signals, but describes {}", signals.len());
        Ok(Self { rate, frames: frames.filter(|&frames| frames > 0), signals })
    }
}

impl Signal {
    /// `FILE FORMAT[xN][:SKEW][+OFFSET] GAIN[(BASELINE)][/UNIT] BITS ZERO FIRST CHECKSUM BLOCK NAME`, cut off anywhere after the format.
    fn parse(text: &str, line: usize) -> Result<Self> {
        let fields: Vec<&str> = text.split_whitespace().collect();
        let field = |i: usize| fields.get(i).copied();
        let whole = |text: Option<&str>, what| text.map(|text| number::<u32>(text, what, line)).transpose();
        let mut format = field(1).unwrap_or_default();
        let offset = whole(suffix(&mut format, '+'), "the offset")?.unwrap_or(0);
        let skew = whole(suffix(&mut format, ':'), "the skew")?.unwrap_or(0);
        let per_frame = whole(suffix(&mut format, 'x'), "the samples in a frame")?.unwrap_or(1).max(1);
        let mut gain = field(2).unwrap_or("0");
        let unit = suffix(&mut gain, '/').filter(|unit| !unit.is_empty());
        let baseline = suffix(&mut gain, '(').map(|baseline| baseline.trim_end_matches(')')).or(field(4));
        let (gain, baseline): (f64, f64) =
            (number(gain, "the gain", line)?, number(baseline.unwrap_or("0"), "the baseline", line)?);
        ensure!((gain + baseline).is_finite(), Damaged at line, "line {line} has no valid gain and baseline");
        Ok(Self {
            file: fields[0].into(),
            format: number(format, "the format", line)?,
            per_frame: per_frame as usize,
            skew: skew as usize,
            offset: offset as usize,
            gain: Some(gain).filter(|&gain| gain != 0.0),
            baseline,
            unit: unit.map(Into::into),
            checksum: field(6).and_then(|sum| sum.parse().ok()),
            name: fields.get(8..).unwrap_or_default().join(" "),
        })
    }
}
