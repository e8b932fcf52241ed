//! Reading a whole file, whatever its format.

use std::{io::Read, path::Path};

use crate::{
    doubts,
    error::Result,
    fill, formats,
    input::{self, Input},
    message::{option, setting},
    names::no_signal,
    options::{Missing, ReadOptions},
    recording::{Channel, Recording},
    wording::{count, list, quoted},
};

/// Reads the signals of a file, or of standard input for `-`.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Recording> {
    options.validate()?;
    let recording = input::with(path.as_ref(), |input| parse(input, options))?;
    Ok(Recording { source: input::name(path.as_ref()), ..recording })
}

/// Reads the signals in some bytes, which are what a file would hold.
pub fn read_from(bytes: impl Read + Send + 'static, options: &ReadOptions) -> Result<Recording> {
    options.validate()?;
    Ok(Recording { source: "the input".into(), ..parse(Input::new(bytes, None)?.unpacked()?, options)? })
}

pub(crate) fn parse(input: Input, options: &ReadOptions) -> Result<Recording> {
    let mut recording = formats::read(input, options)?;
    drop_empty_channels(&mut recording, options)?;
    doubts::raise(&mut recording, options);
    treat_missing(&mut recording, options.missing)?;
    Ok(recording)
}

fn drop_empty_channels(recording: &mut Recording, options: &ReadOptions) -> Result<()> {
    let is_empty = |channel: &mut Channel| channel.missing == channel.values.len();
    let empty: Vec<_> = recording.channels.extract_if(.., is_empty).map(|channel| quoted(&channel.name)).collect();
    if !empty.is_empty() {
        let names = list(empty);
        ensure!(
            options.columns.is_empty() && !recording.channels.is_empty(),
            NoData,
            "every sample of {names} is missing"
        );
        recording.notes.push(say!("left out {names}: no values"));
    }
    ensure!(!recording.channels.is_empty(), NoData, no_signal());
    Ok(())
}

pub(crate) fn treat_missing(recording: &mut Recording, how: Missing) -> Result<()> {
    let mut counts = Vec::new();
    for channel in &mut recording.channels {
        let name = quoted(&channel.name);
        if let Some(row) = channel.values.iter().position(|value| value.is_infinite()) {
            let value = channel.values[row];
            bail!(
                BadValue,
                say!(
                    "sample ",
                    row + 1,
                    " of {name} is {value}; if that marks a missing sample, give ",
                    setting("fill_value", value)
                )
            );
        }
        if channel.missing == 0 {
            continue;
        }
        counts.push(format!("{} in {name}", count(channel.missing, "missing sample")));
        match how {
            Missing::Skip => {}
            Missing::Interpolate => channel.time.timeline().interpolate(&mut channel.values)?,
            Missing::Refuse => {
                let row = channel.values.iter().take_while(|value| !value.is_nan()).count();
                bail!(
                    Missing,
                    say!("sample ", row + 1, " of {name} is missing, and ", option("missing"), " is `refuse`")
                );
            }
        }
    }
    if !counts.is_empty() {
        recording.warnings.push(say!(list(counts), ": ", fill::fate(how == Missing::Interpolate)));
    }
    Ok(())
}
