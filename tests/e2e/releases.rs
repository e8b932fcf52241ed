//! What each release wrote still opens whole, and what is written now keeps its layout.
//!
//! Each folder has the outputs for its `signals.csv`: `imfs.csv`, `imfs.npy` and `report.json` with the defaults,
//! and `one.npy` and `mask.json` with `--column 3 --method mask`. The first two call themselves 0.1.0, so the
//! second has the name of its commit. The later ones add the reports of other methods.

use std::fs;

use emd_io::ReadOptions;
use serde_json::Value;

use crate::common::{Folder, assert_close, fixture, npy, run};

const RELEASES: [&str; 3] = ["release-0.1.0", "release-c8d0b90", "release-0.2.0"];

#[test]
fn saved_decompositions_open_whole() {
    RELEASES.into_iter().for_each(assert_opens_whole);
}

fn assert_opens_whole(release: &str) {
    let path = |name: &str| fixture(&format!("{release}/{name}"));
    let signals = emd_io::read(path("signals.csv"), &ReadOptions::new()).unwrap();
    for (name, channels) in [("imfs.csv", 0..2), ("imfs.npy", 0..2), ("one.npy", 1..2)] {
        let (recording, saved) = emd_io::read_saved(path(name), &ReadOptions::new(), name != "imfs.csv").unwrap();
        assert_eq!(recording.channels().len(), channels.len());
        for (sum, signal) in recording.channels().iter().zip(&signals.channels()[channels]) {
            assert_close(sum.values(), signal.values(), 1e-14);
        }
        // Saving them again gives the same bytes, so nothing was lost and the layout stands.
        let pairs = recording.channels().iter().zip(saved.unwrap());
        let modes: Vec<_> = pairs.map(|(channel, rows)| emd_io::Modes::new(channel, rows).unwrap()).collect();
        let folder = Folder::new();
        emd_io::write::save(folder.path(name), &recording, &modes).unwrap();
        assert!(folder.read(name) == fs::read(path(name)).unwrap(), "{name}");
    }
}

/// Checks that each key of `old` is in `new`, with a value of the same type.
fn assert_keeps_keys(old: &Value, new: &Value, place: &str) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{place}");
    for (key, value) in old.as_object().into_iter().flatten() {
        assert_keeps_keys(
            value,
            new.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone")),
            &format!("{place}.{key}"),
        );
    }
    for (old, new) in old.as_array().into_iter().flatten().zip(new.as_array().into_iter().flatten()) {
        assert_keeps_keys(old, new, place);
    }
}

#[test]
fn a_report_gives_its_modes_again_and_only_gains_keys() {
    let second = ["--column", "3"];
    let cases = [
        (RELEASES[0], "report.json", Some("imfs.npy"), &[][..]),
        (RELEASES[0], "mask.json", Some("one.npy"), &second),
        (RELEASES[1], "report.json", Some("imfs.npy"), &[]),
        (RELEASES[1], "mask.json", Some("one.npy"), &second),
        (RELEASES[1], "iceemdan.json", Some("iceemdan.npy"), &second),
        (RELEASES[1], "vmd.json", Some("vmd.npy"), &["--column", "2", "--missing", "interpolate"]),
        // Only the modes of auto may move.
        (RELEASES[1], "auto.json", None, &[]),
        (RELEASES[2], "report.json", Some("imfs.npy"), &[]),
        (RELEASES[2], "mask.json", Some("one.npy"), &second),
        (RELEASES[2], "fine.json", Some("fine.npy"), &second),
        (RELEASES[2], "vmd.json", Some("vmd.npy"), &["--column", "2", "--missing", "interpolate"]),
    ];
    for (release, report, array, choice) in cases {
        let path = |name: &str| fixture(&format!("{release}/{name}"));
        let old: Value = serde_json::from_slice(&fs::read(path(report)).unwrap()).unwrap();
        let settings = old["settings"].as_object().unwrap().iter();
        let flags: Vec<String> = settings
            .filter(|(name, value)| {
                !["simd", "causal"].contains(&name.as_str()) && value.as_array().is_none_or(|list| !list.is_empty())
            })
            .map(|(name, value)| {
                format!("--{}={}", name.replace('_', "-"), value.to_string().replace(['"', '[', ']'], ""))
            })
            .collect();
        let (folder, input) = (Folder::new(), path("signals.csv"));
        let output = folder.path("now.npy");
        let line = ["decompose", &input, "-o", &output, "--report", "-"].into_iter().chain(choice.iter().copied());
        let new = run(&line.chain(flags.iter().map(String::as_str)).collect::<Vec<_>>(), "").json();
        assert!(old["version"] != new["version"] || release == RELEASES[2]);
        let Some(array) = array else {
            assert_keeps_keys(&old["settings"], &new["settings"], "settings");
            assert_keeps_keys(&old["channels"][0]["imfs"][0], &new["channels"][0]["imfs"][0], "imfs");
            continue;
        };
        assert_keeps_keys(&old, &new, "report");
        let ((old_shape, old_values), (shape, values)) =
            (npy(&fs::read(path(array)).unwrap()), npy(&folder.read("now.npy")));
        assert_eq!(shape, old_shape);
        assert_close(&values, &old_values, 1e-9);
    }
}
