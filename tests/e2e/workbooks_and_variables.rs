//! Workbooks, files of variables, recordings and encodings that invite a silent misreading.

use std::fs;

use serde_json::Value;

use crate::common::{Folder, command, dataset, fixture, inspect, reading};

fn case(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("cases/{name}"))).unwrap()
}

fn channels(name: &str) -> Vec<Value> {
    inspect(case(name), &[]).json()["channels"].as_array().unwrap().clone()
}

#[test]
fn each_file_has_its_rows_and_its_step() {
    for (name, rows, step) in [
        ("weekly_1880.xlsx", 40, Some(7.0 * 86_400.0)),
        ("yearly_1880.xlsx", 40, None),
        ("cover_sheet.xlsx", 300, Some(10.0)),
        ("hidden_wins.xlsx", 12, None),
        ("merged_years.xlsx", 36, None),
        ("time_vector.mat", 600, Some(7.8125)),
        ("octave_fs_x.mat", 40, Some(0.004)),
        ("negative_hours.csv", 40, Some(48.0 * 3600.0)),
        ("zero_padded.csv.gz", 40, None),
    ] {
        let found = inspect(case(name), &[]).json();
        assert_eq!(found["rows"], rows, "{name}");
        assert!(step.is_none_or(|step| (found["step"].as_f64().unwrap() / step - 1.0).abs() < 1e-9), "{name}: {found}");
    }
    assert_eq!(channels("octave_t_x.mat").len(), 1);
}

#[test]
fn a_signal_gets_the_clock_or_the_rate_that_shares_its_name() {
    for (name, variable, step) in [
        ("two_clocks.mat", "resp", 0.04),
        ("cell_clocks.mat", "data.trial{2}", 0.04),
        ("other_rate.mat", "resp", 0.04),
        ("other_rate.mat", "ecg", 0.002),
        ("two_rates.mat", "1", 1.0 / 25_600.0),
    ] {
        let found = inspect(case(name), &["--column", variable]).json()["step"].as_f64().unwrap();
        assert!((found / step - 1.0).abs() < 1e-9, "{found} in {name}");
    }
}

#[test]
fn names_keep_their_script() {
    let names = reading(case("gbk.csv"), &[]);
    assert!(["观测日期", "河道流量", "水温"].iter().all(|name| names.contains(name)), "{names}");
    let japanese =
        b"\x8e\x9e\x8a\xd4,\x89\xb7\x93\x78\x83\x5a\x83\x93\x83\x54\x81\x5b\x82\xcc\x92\x6c\n0,1\n1,5\n2,3\n";
    assert!(reading(japanese, &[]).contains("温度センサーの値"));
    assert!(reading(b"t,T (\xb0C),Gr\xf6\xdfe\n0,1,2\n1,5,4\n2,3,1\n", &[]).contains("Größe"));
}

#[test]
fn a_refusal_names_its_cause() {
    inspect(case("formulas_uncached.xlsx"), &[]).ends_with(1, &["no result is stored", "save it again"]);
    inspect(case("header_only.set"), &[]).ends_with(1, &["EEGLAB", ".fdt"]);
    assert!(inspect(case("time_steps_back.mat"), &[]).stderr.contains("time"));
    let sealed: Vec<u8> = "EncryptedPackage".bytes().flat_map(|byte| [byte, 0]).collect();
    inspect([&b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"[..], &sealed].concat(), &[]).ends_with(1, &["has a password"]);
}

#[test]
fn standard_output_may_not_be_another_output() {
    let path = Folder::new();
    let (input, both) = (dataset("sunspots_yearly.csv"), path.path("both.csv"));
    let mut cycles = crate::common::process(command());
    let done =
        cycles.args(["cycles", &input, "--waveform", &both]).stdout(fs::File::create(&both).unwrap()).output().unwrap();
    assert!(!done.status.success() && String::from_utf8_lossy(&done.stderr).contains("choose two files"));
}

#[test]
fn wfdb_and_edf_are_read_as_their_specifications_say() {
    let of = |name: &str| crate::common::run(&["inspect", &fixture(&format!("cases/{name}")), "--json"], "");
    assert_eq!(
        (of("4711.hea").json()["rows"].clone(), of("4711.hea").json()["channels"].as_array().unwrap().len()),
        (40.into(), 4)
    );
    assert_eq!(of("skew.hea").json()["channels"][0]["first"], 8.0);
    of("night.hea").ends_with(1, &["several segments"]);
    of("annotations_only.hea").ends_with(1, &["without signals"]);
    of("stay_layout.hea").ends_with(1, &["no samples"]);
    of("empty_stay.hea").ends_with(1, &["no samples"]);
    assert!(of("stale_count.edf").stderr.contains("more bytes follow"));
    assert_eq!(of("duration_zero.edf").json()["rows"], 40);
    assert!((30.0 * of("rounded_onsets.edf").json()["step"].as_f64().unwrap() - 1.0).abs() < 1e-3);
}
