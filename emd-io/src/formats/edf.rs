//! EDF, EDF+ and BDF recordings, in physical units and with each channel's own rate.

use std::sync::Arc;

use super::Format;
use crate::{
    error::Result,
    fill::Fills,
    formats::binary::{self, Bytes, Kind, Sample},
    input::Input,
    message::{option, switch},
    names,
    options::ReadOptions,
    recording::{Channel, Labels, Recording, Spacing, TimeAxis},
    text,
    wording::quoted,
};

pub(super) const FORMAT: Format = Format { recognises, read };

fn recognises(Input { head, .. }: &Input) -> bool {
    // A table of aligned numbers can start like EDF, but has no start date at this offset.
    let dated = head.get(168..176).is_some_and(|date| date[2] == date[5] && date[2] != b' ');
    head.starts_with(b"0       ") && dated && !head[..176].contains(&b'\n') || head.starts_with(b"\xffBIOSEMI")
}

/// The header of one signal.
struct Signal {
    unit: String,
    /// The physical and the digital value at both ends of the range.
    physical: [f64; 2],
    digital: [f64; 2],
    /// Where its samples lie in a data record, in bytes.
    bytes: std::ops::Range<usize>,
}

impl Signal {
    /// Why the stored numbers cannot be turned into physical ones, if so.
    fn scale_fault(&self, label: &str) -> Option<String> {
        let (kind, [end, _]) = [("physical", self.physical), ("digital", self.digital)]
            .into_iter()
            .find(|(_, [least, most])| least == most)?;
        Some(format!(
            "the header gives {} an empty {kind} range, with both minimum and maximum {end}, so its samples have no scale",
            quoted(label)
        ))
    }
}

fn field(bytes: &[u8]) -> String {
    text::decode(bytes).trim_matches([' ', '\0']).replace('\n', " ")
}

fn number(bytes: &[u8], what: &str) -> Result<f64> {
    let text = field(bytes);
    let value = text.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| error!(Damaged, "its header has {} for {what}", quoted(&text)))
}

fn whole(bytes: &[u8], what: &str) -> Result<usize> {
    let value = number(bytes, what)?;
    ensure!((1.0..1e8).contains(&value) && value.fract() == 0.0, Damaged, "its header has {value} for {what}");
    Ok(value as usize)
}

/// The labels and headers of the signals. Each field is stored for all signals in turn.
fn signals(bytes: &mut Bytes, count: usize, size: usize) -> Result<(Vec<String>, Vec<Signal>)> {
    bytes.expect(256 * count as u64)?;
    let header = bytes.header(256 * count)?;
    let (mut labels, mut signals, mut end) = (Vec::new(), Vec::new(), 0usize);
    for i in 0..count {
        let at = |offset: usize, width: usize| &header[offset * count + i * width..][..width];
        let limit = |offset| number(at(offset, 8), &format!("the range of signal {}", i + 1));
        let start = end;
        end = end.saturating_add(size * whole(at(216, 8), &format!("the samples of signal {}", i + 1))?);
        labels.push(Some(field(at(0, 16))).filter(|label| !label.is_empty()).unwrap_or(format!("ch{}", i + 1)));
        signals.push(Signal {
            unit: field(at(96, 8)),
            physical: [limit(104)?, limit(112)?],
            digital: [limit(120)?, limit(128)?],
            bytes: start..end,
        });
    }
    Ok((labels, signals))
}

/// When a data record of EDF+ starts: its first annotation says so.
fn onset(annotations: &[u8]) -> Option<f64> {
    let text = annotations.split(|&byte| byte == 0x14).next()?;
    str::from_utf8(text).ok()?.parse().ok().filter(|onset: &f64| onset.is_finite())
}

fn read(input: Input, options: &ReadOptions) -> Result<Recording> {
    let mut bytes = Bytes::new(input);
    binary::refuse_time_column(options)?;
    let header = bytes.header(256)?;
    let (format, size) = if header[0] == 0xff { ("BDF", 3) } else { ("EDF", 2) };
    let sample = Sample { kind: Kind::Signed, size, big_endian: false };
    // A recorder that was not stopped cleanly leaves -1.
    let records = Some(number(&header[236..244], "the number of records")?).filter(|&records| records >= 0.0);
    let duration = number(&header[244..252], "the length of a record")?;
    let (mut labels, signals) = signals(&mut bytes, whole(&header[252..], "the number of signals")?, size)?;
    let annotations: Vec<usize> = (0..labels.len()).filter(|&i| labels[i].ends_with("DF Annotations")).collect();
    let status = labels.iter().position(|label| label == "Status").filter(|_| size == 3 && labels.len() > 1);
    names::make_unique(&mut labels);
    let mut chosen = binary::chosen(&labels, &annotations, options)?;
    let mut recording = Recording::empty(format.into());
    if let Some(status) = status.filter(|_| options.columns.is_empty()) {
        chosen.retain(|&i| i != status);
        recording.notes.push(say!("left out \"Status\" (trigger codes); ", option("column"), " chooses others"));
    }
    ensure!(!chosen.is_empty(), NoData, "it holds annotations but no signals");
    // EDF+ lets a record of one sample for each signal have no length. Its onset is then all that times it.
    let most_samples = chosen.iter().map(|&i| signals[i].bytes.len() / size).max().unwrap_or(1);
    let is_instant = duration == 0.0 && most_samples == 1 && !annotations.is_empty();
    let duration = if is_instant { 1.0 } else { duration };
    ensure!((1e-9..1e9).contains(&duration), Damaged, "its header has {duration} for the length of a record");
    let mut unscaled = Vec::new();
    chosen.retain(|&i| {
        let fault = signals[i].scale_fault(&labels[i]);
        let sound = fault.is_none();
        unscaled.extend(fault);
        sound
    });
    if let Some(fault) = unscaled.first().filter(|_| chosen.is_empty() || !options.columns.is_empty()) {
        bail!(Damaged, "{fault}");
    }
    recording.warnings.extend(unscaled.iter().map(|fault| say!("{fault}; it is left out")));

    let interrupted = (header[193..197] == *b"DF+D" || is_instant) && !options.even && options.rate.is_none();
    let clock = annotations.first().filter(|_| interrupted).map(|&i| signals[i].bytes.clone());
    let mut columns = vec![Vec::new(); chosen.len()];
    let mut onsets = Vec::new();
    let kept = chosen.iter().map(|&i| signals[i].bytes.len() / size).sum();
    bytes.records(signals[signals.len() - 1].bytes.end, records.map(|records| records as u64), kept, |record| {
        for (column, &i) in columns.iter_mut().zip(&chosen) {
            let Signal { physical, digital, bytes, .. } = &signals[i];
            let gain = (physical[1] - physical[0]) / (digital[1] - digital[0]);
            let samples = record[bytes.clone()].chunks_exact(size);
            column.extend(samples.map(|bytes| physical[0] + gain * (sample.decode(bytes) - digital[0])));
        }
        if let Some(clock) = clock.clone() {
            onsets.push(
                onset(&record[clock])
                    .ok_or_else(|| error!(Damaged, "record {} has no start time", onsets.len() + 1))?,
            );
        }
        Ok(())
    })?;
    ensure!(!columns[0].is_empty(), NoData, "it holds no samples");
    let left_over = bytes.up_to(signals[signals.len() - 1].bytes.end)?.len();
    if let Some(records) = records.filter(|_| left_over == signals[signals.len() - 1].bytes.end) {
        recording.warnings.push(say!(
            "more bytes follow the {records} records that its header counts, and are left out; a count of -1 there reads all"
        ));
    }
    // Onsets are rounded, so one that is within a quarter of a sample of its place marks no pause.
    let is_late = |(number, onset): (usize, &f64)| {
        (onset - onsets[0] - number as f64 * duration).abs() > 0.25 * duration / most_samples as f64
    };
    let gaps = is_instant && !onsets.is_empty() || onsets.iter().enumerate().any(is_late);
    if gaps && !is_instant {
        recording.notes.push(say!(
            "the recording has pauses, and its times are used as they are; ",
            switch("even"),
            " closes the gaps"
        ));
    }

    let mut axes: Vec<(usize, Arc<TimeAxis>)> = Vec::new();
    for (i, mut values) in chosen.into_iter().zip(columns) {
        let samples = signals[i].bytes.len() / size;
        let known = axes.iter().position(|axis| axis.0 == samples).unwrap_or(axes.len());
        if known == axes.len() {
            let rate = samples as f64 / duration;
            let mut axis = TimeAxis::from_rate(options.rate.or(Some(rate)));
            if gaps {
                let times: Vec<f64> = onsets
                    .iter()
                    .flat_map(|onset| (0..samples).map(move |k| (onset * rate + k as f64) / rate))
                    .collect();
                ensure!(
                    times.is_sorted_by(|a, b| a < b),
                    Unsorted,
                    say!("its records overlap in time; ", switch("even"), " takes them as evenly spaced")
                );
                // Outputs repeat the column, and so keep the pauses.
                axis.column = Some(("time (s)".into(), Labels::of_numbers(&times)));
                axis.spacing = Spacing::Uneven(times);
            }
            axes.push((samples, Arc::new(axis)));
        }
        Fills::new(options, None, false).blank_out(&labels[i], &mut values, &mut recording);
        let unit = Some(signals[i].unit.clone()).filter(|unit| !unit.is_empty());
        recording.channels.push(Channel::of(labels[i].clone(), unit, values, &axes[known].1));
    }
    binary::check_one_rate(axes.len(), options)?;
    Ok(recording)
}
