//! A fuzz target for each parser of ours. `EMD_FUZZ_TARGET` chooses one.
//!
//! A target holds its input to one format, by putting that format's first bytes in place. Any error is a right
//! answer. A panic, a hang, too much memory or a recording that breaks its own promises is a wrong one.

#![no_main]

use std::{fs, io::Cursor, sync::LazyLock};

use emd_io::{ReadOptions, Recording, Result, Shape};

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("EMD_FUZZ_TARGET").expect("scripts/fuzz names the target"));
static FOLDER: LazyLock<tempfile::TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("a temporary folder can be made"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = ReadOptions::new();
    let outcome = match TARGET.as_str() {
        // These would go to calamine and flate2, which have fuzzers of their own.
        _ if [&b"PK"[..], b"\xd0\xcf", b"\x1f\x8b"].iter().any(|start| bytes.starts_with(start)) => return,
        "text" => read(b"", bytes, &options),
        "wrapped" => read(b"", bytes, &options.shape(Shape::Wrapped)),
        "rows" => read(b"", bytes, &options.shape(Shape::Rows)),
        "npy" => read(b"\x93NUMPY", bytes, &options),
        "wav" => read(b"RIF", bytes, &options),
        "edf" => read(b"0       ", bytes, &options),
        "mat" => read(b"", bytes, &options),
        "octave" => read(b"# Created by Octave", bytes, &options),
        "wfdb" => read_wfdb(bytes, &options),
        other => panic!("there is no target {other}"),
    };
    for channel in outcome.iter().flat_map(Recording::channels) {
        assert!(channel.values().iter().any(|value| value.is_finite()));
        assert!(!channel.values().iter().any(|value| value.is_infinite()));
        assert!(channel.time().step().is_none_or(|step| step > 0.0 && step.is_finite()));
        let times = channel.time().times();
        assert!(times.is_none_or(|times| times.len() == channel.values().len() && times.is_sorted_by(|a, b| a < b)));
    }
});

fn read(start: &[u8], bytes: &[u8], options: &ReadOptions) -> Result<Recording> {
    emd_io::read_from(Cursor::new([start, bytes.get(start.len()..).unwrap_or_default()].concat()), options)
}

/// The bytes are the header, with one name in place of those of its signal files. That file holds them too.
fn read_wfdb(bytes: &[u8], options: &ReadOptions) -> Result<Recording> {
    let text = String::from_utf8_lossy(bytes);
    let mut lines = text.lines();
    let first = lines.next().unwrap_or_default().to_owned();
    let signals = lines.map(|line| format!("record.dat {}", line.trim_start().split_once(' ').unwrap_or_default().1));
    let header = FOLDER.path().join("record.hea");
    fs::write(&header, std::iter::once(first).chain(signals).collect::<Vec<_>>().join("\n").replace('\r', " "))?;
    fs::write(FOLDER.path().join("record.dat"), bytes.repeat(8))?;
    emd_io::read(header, options)
}
