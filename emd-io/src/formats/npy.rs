//! NumPy's .npy files.

use std::sync::Arc;

use super::{Format, long_double};
use crate::{
    error::{Error, Result},
    fill::Fills,
    formats::binary::{self, Bytes, Kind, Sample},
    input::Input,
    limits, names,
    options::ReadOptions,
    recording::{Channel, Recording, TimeAxis, TimeKind},
    spacing::{self, RowOrder},
    wording::quoted,
};

pub(super) const FORMAT: Format = Format { recognises, read };

pub(crate) fn recognises(input: &Input) -> bool {
    input.head.starts_with(b"\x93NUMPY")
}

/// The header of an array, whose data follows in `bytes`.
pub(crate) struct Array<'a> {
    bytes: Bytes<'a>,
    descr: String,
    sample: Sample,
    pub(crate) fortran: bool,
    pub(crate) shape: Vec<usize>,
}

impl<'a> Array<'a> {
    /// An array of real numbers.
    pub(crate) fn open(bytes: Bytes<'a>) -> Result<Self> {
        let array = Self::open_with_times(bytes)?;
        array.time_unit().map_or(Ok(()), |_| Err(no_numbers(&array.descr)))?;
        Ok(array)
    }

    /// The unit of `datetime64` or `timedelta64`, such as `ms`, and whether it is the first.
    pub(crate) fn time_unit(&self) -> Option<(&str, bool)> {
        Some((self.descr.split_once('[')?.1.strip_suffix(']')?, self.descr.contains("M8")))
    }

    /// An array of real numbers, or of times as counts of their unit.
    pub(crate) fn open_with_times(mut bytes: Bytes<'a>) -> Result<Self> {
        let version = bytes.header(8)?[6];
        ensure!((1..=3).contains(&version), Unsupported, "version {version} of the .npy format is unknown");
        let length = bytes.header(if version == 1 { 2 } else { 4 })?;
        let length = length.iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte));
        ensure!(
            length <= limits::NPY_HEADER,
            TooLarge,
            "its header is longer than the limit of {} bytes",
            limits::NPY_HEADER
        );
        let header = String::from_utf8_lossy(&bytes.header(length)?).replace('"', "'");
        let entry = |key: &str| {
            let rest = header.split_once(&format!("'{key}'")).and_then(|(_, rest)| rest.trim_start().strip_prefix(':'));
            rest.map(str::trim_start).ok_or_else(|| error!(Damaged, "its .npy header has no {key}"))
        };
        let Some((descr, _)) = entry("descr")?.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) else {
            bail!(Unsupported, "it is a structured array: save the fields as a plain array of numbers");
        };
        let shape = entry("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
        let shape = shape.and_then(|(lengths, _)| {
            let lengths = lengths.split(',').map(str::trim).filter(|length| !length.is_empty());
            lengths.map(|length| length.trim_end_matches('L').parse().ok()).collect()
        });
        Ok(Self {
            bytes,
            sample: sample(descr)?,
            descr: descr.into(),
            fortran: entry("fortran_order")?.starts_with("True"),
            shape: shape.ok_or_else(|| error!(Damaged, "its .npy header has no valid shape"))?,
        })
    }

    /// Visits the values in the order of the file.
    pub(crate) fn visit(&mut self, mut visit: impl FnMut(f64)) -> Result<()> {
        let count = self.shape.iter().fold(1u64, |count, &length| count.saturating_mul(length as u64));
        ensure!(count > 0, NoData, "the array is empty");
        let sample = self.sample;
        let mut long = Vec::new();
        self.bytes.records(sample.size, Some(count), if sample.size == 16 { 3 } else { 1 }, |bytes| {
            if sample.size == 16 {
                long.push(sample.bits(bytes))
            } else {
                visit(sample.decode(bytes))
            }
            Ok(())
        })?;
        let decode = long_double::layout(&long)?;
        long.into_iter().map(decode).for_each(visit);
        Ok(())
    }
}

fn no_numbers(descr: &str) -> Error {
    error!(Unsupported, "its dtype {} is not a type of real numbers: save it with `.astype(float)`", quoted(descr))
}

fn sample(descr: &str) -> Result<Sample> {
    let code = descr.trim_start_matches(['<', '>', '|', '=']);
    let (kind, size) = match code.split_at_checked(1).map(|(kind, size)| (kind, size.parse().unwrap_or(0))) {
        Some(("f", size @ (2 | 4 | 8 | 12 | 16))) => (Kind::Float, size),
        Some(("i", size @ (1 | 2 | 4 | 8))) => (Kind::Signed, size),
        Some(("u" | "b", size @ (1 | 2 | 4 | 8))) => (Kind::Unsigned, size),
        Some(("c", _)) => {
            bail!(Unsupported, "it holds complex numbers: save the real part, or both parts as channels")
        }
        Some(("M" | "m", _)) if code[1..].starts_with("8[") && code.ends_with(']') => (Kind::Signed, 8),
        _ => return Err(no_numbers(descr)),
    };
    Ok(Sample { kind, size, big_endian: descr.starts_with('>') })
}

fn read(input: Input, options: &ReadOptions) -> Result<Recording> {
    options.refuse_table_options()?;
    let mut array = Array::open(Bytes::new(input))?;
    let axes: Vec<usize> = array.shape.iter().copied().filter(|&length| length != 1).collect();
    // Time runs along the longer axis, and along the first of a square array.
    let (rows, channels, interleaved) = match axes[..] {
        _ if array.shape.len() > 2 && axes.len() > 1 => {
            bail!(
                Unsupported,
                "the array has shape {:?}, but a signal has one axis, or two with time along the longer",
                array.shape
            )
        }
        [first, second] => (first.max(second), first.min(second), (first >= second) != array.fortran),
        [length] => (length, 1, false),
        _ => (1, 1, false),
    };
    let names = binary::numbered(channels)?;
    ensure!(rows > 0 && channels > 0, NoData, "the array is empty");
    let clock = options.time_column().map(|key| names::find("time", key, &names, &[])).transpose()?;
    let chosen = binary::chosen(&names, clock.as_slice(), options)?;
    let mut columns: Vec<Option<Vec<f64>>> = vec![None; channels];
    for &i in chosen.iter().chain(&clock) {
        columns[i] = Some(Vec::new());
    }
    let (mut channel, mut run) = (0, 0);
    array.visit(|value| {
        if let Some(column) = &mut columns[channel] {
            column.push(value);
        }
        run += 1;
        if interleaved || run == rows {
            (channel, run) = (if channel + 1 == channels { 0 } else { channel + 1 }, 0);
        }
    })?;

    let mut recording = Recording::empty(format!("NumPy array of {}, shape {:?}", array.descr, array.shape));
    if rows == channels && rows > 1 {
        recording.warnings.push(say!("the array is square: time is taken to run along its first axis"));
    }
    recording.clues.takes_time = true;
    let stated = options.rate.map(f64::recip);
    let (time, order) = match clock.and_then(|i| columns[i].take()) {
        Some(times) => spacing::of_vector("time", TimeKind::Numbers, None, times, stated, options, &mut recording)?,
        None => (TimeAxis::from_step(stated, 0.0), RowOrder::Kept),
    };
    let time = Arc::new(time);
    for i in chosen {
        let mut values = columns[i].take().unwrap_or_default();
        order.apply(&mut values);
        Fills::new(options, None, true).blank_out(&names[i], &mut values, &mut recording);
        recording.channels.push(Channel::of(names[i].clone(), None, values, &time));
    }
    Ok(recording)
}
