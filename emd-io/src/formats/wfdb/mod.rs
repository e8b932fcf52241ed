//! WFDB records, as PhysioNet keeps them: a header in text, and files of samples beside it.

mod header;

use std::{
    collections::HashMap,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use self::header::{Header, Signal, is_header};
use super::{Format, binary};
use crate::{
    error::Result,
    fill::Fills,
    input::Input,
    limits,
    message::option,
    names::make_unique,
    options::ReadOptions,
    recording::{Channel, Recording, TimeAxis},
    text::decode,
    wording::{list, quoted},
};

pub(super) const FORMAT: Format = Format {
    recognises: |input| {
        is_header(&decode(&input.head), input.path.as_deref())
            || input.path.as_deref().and_then(header_beside).is_some()
    },
    read,
};

/// What WFDB assumes where a header is silent.
const USUAL_RATE: f64 = 250.0;
const USUAL_GAIN: f64 = 200.0;
/// The most bytes of a header that are read.
const HEADER: u64 = 1 << 24;

/// The header in a regular file, if it is one.
fn header_in(path: &Path) -> Option<Header> {
    let mut bytes = Vec::new();
    path.is_file().then(|| File::open(path))?.ok()?.take(HEADER).read_to_end(&mut bytes).ok()?;
    let text = decode(&bytes);
    is_header(&text, Some(path)).then(|| Header::parse(&text))?.ok()
}

/// The header of the record that a file of samples belongs to.
fn header_beside(path: &Path) -> Option<Header> {
    let header = header_in(&path.with_extension("hea"))?;
    // A .mat file can be read without it, but is not in physical units then.
    header.signals.iter().any(|signal| path.file_name() == Some(signal.file.as_ref())).then_some(header)
}

/// All files of the record that this file belongs to, if any.
pub(crate) fn record_files(path: &Path) -> Vec<PathBuf> {
    let header = path.with_extension("hea");
    let signals = header_in(&header).map_or(Vec::new(), |header| header.signals);
    let mut files: Vec<PathBuf> = signals.iter().map(|signal| path.with_file_name(&signal.file)).collect();
    files.dedup();
    files.extend((!files.is_empty()).then_some(header));
    files
}

/// How the samples of a format are stored.
#[derive(Clone, Copy)]
struct Packing {
    bits: usize,
    /// The sample at an index.
    get: fn(&[u8], usize) -> i32,
}

impl Packing {
    fn of(format: u32) -> Result<Self> {
        fn at<const N: usize>(bytes: &[u8], index: usize) -> [u8; N] {
            bytes.as_chunks().0[index]
        }
        let (bits, get): (_, fn(&[u8], usize) -> i32) = match format {
            80 => (8, |bytes, i| i32::from(bytes[i]) - 128),
            16 => (16, |bytes, i| i16::from_le_bytes(at(bytes, i)).into()),
            61 => (16, |bytes, i| i16::from_be_bytes(at(bytes, i)).into()),
            160 => (16, |bytes, i| i32::from(u16::from_le_bytes(at(bytes, i))) - 32_768),
            24 => (24, |bytes, i| {
                let [low, middle, high] = at(bytes, i);
                i32::from_le_bytes([0, low, middle, high]) >> 8
            }),
            32 => (32, |bytes, i| i32::from_le_bytes(at(bytes, i))),
            // Two samples share three bytes, with their high four bits in the middle one.
            212 => (12, |bytes, i| {
                let (pair, odd) = (&bytes[i / 2 * 3..], i % 2);
                (i32::from(pair[1] >> (4 * odd)) << 28 | i32::from(pair[2 * odd]) << 20) >> 20
            }),
            _ => bail!(
                Unsupported,
                "its samples are in WFDB format {format}: rewrite the record in format 16, for example with `wfdb.wrsamp`"
            ),
        };
        Ok(Self { bits, get })
    }
}

/// A file of samples, in which the signals take turns.
struct SignalFile {
    bytes: Vec<u8>,
    packing: Packing,
    /// The samples in a frame, and the frames in the file.
    width: usize,
    frames: usize,
}

impl SignalFile {
    fn open(header: &Header, first: &Signal, beside: Option<&Path>) -> Result<Self> {
        let name = &first.file;
        let packing = Packing::of(first.format)?;
        let Some(beside) = beside else {
            bail!(
                Unsupported,
                "it is a WFDB header, and its samples are in {name}: give the header's path, so that this can be found"
            );
        };
        ensure!(
            Path::new(name).file_name() == Some(name.as_ref()),
            Unsupported,
            "it is a WFDB header, but {} is not beside it",
            quoted(name)
        );
        let path = beside.with_file_name(name);
        let open = || {
            ensure!(std::fs::metadata(&path)?.is_file(), Io, "it is no regular file");
            Input::open(&path)?.into_bytes()
        };
        let mut bytes = open().map_err(|error| {
            let state = if path.exists() { "cannot be read" } else { "is absent" };
            error.context(format_args!("it is a WFDB header, but its signal file {} {state}", path.display()))
        })?;
        bytes.drain(..first.offset.min(bytes.len()));
        let own = || header.signals.iter().filter(|signal| signal.file == *name);
        ensure!(own().all(|signal| signal.format == first.format), Damaged, "the signals of {name} differ in format");
        let width: usize = own().map(|signal| signal.per_frame).sum();
        let held = bytes.len() * 8 / packing.bits / width;
        let frames = header.frames.unwrap_or(held);
        ensure!(
            frames <= held,
            Damaged,
            "its header claims {frames} samples, but {name} holds only {held}: the file is cut short or damaged"
        );
        ensure!(frames > 0, NoData, "{name} holds no samples");
        Ok(Self { bytes, packing, width, frames })
    }

    /// The physical values of the signal that starts at `start` in each frame, and whether its checksum holds.
    fn values(&self, signal: &Signal, start: usize) -> Result<(Vec<f64>, bool)> {
        let length = self.frames * signal.per_frame;
        limits::check_memory(length as f64)?;
        let stored = |frame: usize| {
            (0..signal.per_frame).map(move |k| (self.packing.get)(&self.bytes, frame * self.width + start + k))
        };
        // The least value of each format marks a missing sample.
        let (invalid, gain) = (i32::MIN >> (32 - self.packing.bits), signal.gain.unwrap_or(USUAL_GAIN));
        let physical =
            |value: i32| if value == invalid { f64::NAN } else { (f64::from(value) - signal.baseline) / gain };
        let mut values = Vec::with_capacity(length);
        values.extend((0..self.frames).flat_map(stored).skip(signal.skew).map(physical));
        values.resize(length, f64::NAN);
        let sum = (0..self.frames).flat_map(stored).fold(0, i32::wrapping_add);
        // Some writers leave the checksum at zero.
        Ok((values, signal.checksum.is_none_or(|stated| stated == 0 || stated as u16 == sum as u16)))
    }
}

fn read(input: Input, options: &ReadOptions) -> Result<Recording> {
    binary::refuse_time_column(options)?;
    let path = input.path;
    let header = match path.as_deref().and_then(header_beside) {
        Some(header) => header,
        None => {
            let mut bytes = Vec::new();
            input.bytes.take(HEADER).read_to_end(&mut bytes)?;
            Header::parse(&decode(&bytes))?
        }
    };
    let signals = &header.signals;
    let name = |(i, signal): (usize, &Signal)| {
        if signal.name.is_empty() { format!("ch{}", i + 1) } else { signal.name.clone() }
    };
    let mut names: Vec<String> = signals.iter().enumerate().map(name).collect();
    make_unique(&mut names);
    let chosen = binary::chosen(&names, &[], options)?;
    ensure!(!chosen.is_empty(), NoData, "it is a WFDB header without signals");
    ensure!(
        chosen.iter().any(|&i| signals[i].format != 0),
        NoData,
        "it is a WFDB header that only lists signals, and has no samples"
    );

    let mut recording = Recording::empty(format!("WFDB, format {}", signals[chosen[0]].format));
    let (mut files, mut axes) = (HashMap::new(), HashMap::new());
    let (mut uncalibrated, mut unitless, mut altered) = (Vec::new(), Vec::new(), Vec::new());
    for i in chosen {
        let signal = &signals[i];
        if !files.contains_key(&signal.file) {
            let first = signals.iter().find(|other| other.file == signal.file).unwrap_or(signal);
            files.insert(&signal.file, SignalFile::open(&header, first, path.as_deref())?);
        }
        let start = signals[..i].iter().filter(|other| other.file == signal.file).map(|other| other.per_frame).sum();
        let (mut values, sound) = files[&signal.file].values(signal, start)?;
        for (names_of, applies) in
            [(&mut uncalibrated, signal.gain.is_none()), (&mut unitless, signal.unit.is_none()), (&mut altered, !sound)]
        {
            names_of.extend(applies.then(|| quoted(&names[i])));
        }
        let rate = options.rate.unwrap_or(header.rate.unwrap_or(USUAL_RATE) * signal.per_frame as f64);
        let axis = axes.entry(signal.per_frame).or_insert_with(|| Arc::new(TimeAxis::from_rate(Some(rate))));
        Fills::new(options, None, false).blank_out(&names[i], &mut values, &mut recording);
        recording.channels.push(Channel::of(names[i].clone(), signal.unit.clone().or(Some("mV".into())), values, axis));
    }
    binary::check_one_rate(axes.len(), options)?;
    if header.rate.or(options.rate).is_none() {
        recording.notes.push(say!(
            "the header states no rate, so WFDB's {USUAL_RATE} Hz is used; ",
            option("rate"),
            " overrides it"
        ));
    }
    if !unitless.is_empty() {
        recording.notes.push(say!("the header states no unit for ", list(unitless), ", which in WFDB means mV"));
    }
    if !uncalibrated.is_empty() {
        recording.warnings.push(say!(
            "the header states no gain for ",
            list(uncalibrated),
            ", so WFDB's {USUAL_GAIN} steps to a unit are used"
        ));
    }
    if !altered.is_empty() {
        recording.warnings.push(say!("the samples of ", list(altered), " do not match the header's checksum"));
    }
    Ok(recording)
}
