//! `--window`, and `--method vmd`.

use std::{
    f64::consts::TAU,
    io::{BufRead, BufReader, Write},
};

use jiff::{ToSpan, civil::date};
use serde_json::Value;

use crate::common::{Csv, Folder, Run, assert_close, dataset, noise, npy, run, spawn, table};

fn emd(line: &str, input: &str) -> Run {
    run(&line.split_whitespace().collect::<Vec<_>>(), input)
}

/// Two channels of noise after these times. With `gaps`, the second lacks some samples.
fn timed(gaps: bool, time: impl Fn(usize) -> String) -> String {
    let (x, y) = (noise(120, 1), noise(120, 2));
    let y = |i: usize| if gaps && [2, 70, 71].contains(&i) { String::new() } else { y[i].to_string() };
    table("time,x,y\n", 120, |i| format!("{},{},{}", time(i), x[i], y(i)))
}

fn kinds_of_time(gaps: bool) -> [String; 6] {
    let (jitter, start) = (noise(120, 3), date(1700, 1, 1));
    [
        timed(gaps, |i| format!("{:.3}", i as f64 / 256.0)),
        timed(gaps, |i| (start + (i as i64).months()).to_string()),
        timed(gaps, |i| (i / 3).to_string()),
        timed(gaps, |i| (i as f64 + 0.4 * jitter[i]).to_string()),
        timed(gaps, |i| (start + ((i + i / 5 * 2) as i64).days()).to_string()),
        timed(gaps, |i| format!("{:.1}", 0.1 * (i + i / 110 * 7) as f64)),
    ]
}

/// The header, and some rows from 0.
fn rows(file: &str, from: usize, to: usize) -> String {
    let lines = || file.split_inclusive('\n');
    lines().take(1).chain(lines().take(to + 1).skip(from + 1)).collect()
}

#[test]
fn each_row_is_the_last_of_a_run_on_its_window() {
    for (kind, file) in kinds_of_time(false).iter().enumerate() {
        let methods = ["emd", "auto", "iceemdan --trials 4", "mask", "memd --directions 4", "vmd"];
        for method in &methods[..if kind < 3 { 6 } else { 5 }] {
            let flags = format!("decompose - --imfs 3 --method {method}");
            let walked = emd(&format!("{flags} --causal --window 50"), file).csv();
            assert!(walked.rows.len() == 120 && walked.rows[48][1..].iter().all(String::is_empty));
            for last in [49, 83, 119] {
                let separate = emd(&flags, &rows(file, last - 49, last + 1)).csv();
                assert_eq!(
                    (&walked.names, &walked.rows[last]),
                    (&separate.names, &separate.rows[49]),
                    "{method}, {kind}"
                );
            }
        }
    }
}

#[test]
fn a_stream_writes_the_same_bytes_and_no_row_depends_on_a_later_one() {
    for file in kinds_of_time(true) {
        for flags in
            ["", "--method ceemdan --trials 3 --lags 3 --hop 4", "--method memd --directions 4 --hop 9", "--even"]
        {
            let flags = format!("- --imfs 2 --window 40 {flags}");
            let batch = emd(&format!("decompose {flags}"), &file);
            assert!(emd(&format!("stream {flags}"), &file).text() == batch.text(), "{flags}\n{file:.200}");
            let early = emd(&format!("decompose {flags}"), &rows(&file, 0, 90));
            assert!(batch.text().starts_with(early.text()), "{flags}\n{file:.200}");
        }
    }
}

#[test]
fn lags_a_hop_and_gaps_have_their_columns_and_rows() {
    let file = timed(true, |i| i.to_string());
    let found = emd("decompose - --imfs 1 --window 30 --lags 2 --hop 3", &file).csv();
    assert_eq!(found.names[..6], ["time", "x.imf1", "x.imf1.lag1", "x.residue", "x.residue.lag1", "y.imf1"]);
    let filled = |name| Vec::from_iter((0..120).filter(|&row| found.column(name)[row].is_finite()));
    assert_eq!(filled("x.imf1"), Vec::from_iter((29..120).step_by(3)));
    assert_eq!(filled("y.imf1"), Vec::from_iter((32..120).step_by(3).filter(|&row| row != 71)));
    let separate = emd("decompose - --imfs 1", &rows(&file, 49, 81)).csv();
    assert_eq!(found.column("y.imf1.lag1")[80], separate.column("y.imf1")[30]);

    let folder = Folder::new();
    let [array, plot, report] = ["x.npy", "x.svg", "x.json"].map(|name| folder.path(name));
    emd(
        &format!("decompose - --imfs 1 --window 30 --lags 2 --hop 3 -o {array} --plot {plot} --report {report}"),
        &file,
    )
    .text();
    let (shape, numbers) = npy(&folder.read("x.npy"));
    assert_eq!(shape, [2, 2, 2, 120]);
    assert_close(&numbers, &[found.parts("x"), found.parts("y")].concat().concat(), 0.0);
    let settings = &serde_json::from_slice::<Value>(&folder.read("x.json")).unwrap()["settings"];
    assert!(settings["causal"] == true && settings["window"] == 30 && settings["lags"] == 2 && settings["hop"] == 3);
}

#[test]
fn a_live_window_answers_each_row() {
    let mut child = spawn(&["stream", "--imfs", "2", "--window", "16", "--method", "vmd"]);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let (mut text, values) = (String::new(), noise(40, 4));
    writeln!(child.stdin.as_mut().unwrap(), "t,x").unwrap();
    for (i, value) in values.iter().enumerate() {
        writeln!(child.stdin.as_mut().unwrap(), "{i},{value}").unwrap();
        text.extend(lines.by_ref().take(if i == 0 { 2 } else { 1 }).map(|line| line.unwrap() + "\n"));
    }
    assert!(child.wait().unwrap().success());
    assert_close(&Csv::parse(&text).sum("x")[15..], &values[15..], 1e-12);
}

#[test]
fn bad_walks_are_refused_with_the_way_out() {
    let file = timed(true, |i| i.to_string());
    let cases = [
        ("decompose - --causal --imfs 2 --method eemd", 2, "--window"),
        ("stream --imfs 2 --stop sd", 2, "--window"),
        ("decompose - --window 30", 2, "--imfs"),
        ("decompose - --imfs 2 --lags 2", 2, "--window"),
        ("decompose - --imfs 2 --window 30 --lags 31", 2, "--lags"),
        ("decompose - --imfs 2 --window 30 --missing interpolate", 2, "later rows"),
        ("decompose - --imfs 2 --window 119", 1, "\"y\" has 117 samples, too few for --window 119"),
        ("decompose - --imfs 2 --window 30 --method vmd", 1, "missing in data row 3"),
        ("decompose - --imfs 1 --window 110 --method memd", 0, "leaves out 3 samples of \"x\""),
        ("stream --imfs 2 --window 200", 0, "too few for --window 200"),
    ];
    for (line, code, phrase) in cases {
        emd(line, &file).ends_with(code, &[phrase]);
    }
    let late_gap = &kinds_of_time(false)[5];
    let stopped = emd("stream --imfs 2 --window 30 --method vmd", late_gap);
    stopped.ends_with(1, &["line 112", "--even"]);
    assert!(
        stopped.stdout == emd("stream --imfs 2 --window 30 --method vmd", &rows(late_gap, 0, 110)).text().as_bytes()
    );
}

#[test]
fn vmd_reports_its_centres_and_has_the_same_bits_on_any_instruction_set() {
    // Mirrored at either end, they run on without a kink.
    let tones = |t: f64| (TAU * 50.0 * t).cos() + (TAU * 7.0 * t).cos();
    let file = table("time (s),x\n", 1501, |i| format!("{},{}", i as f64 / 500.0, tones(i as f64 / 500.0)));
    let folder = Folder::new();
    let found = emd(&format!("decompose - --method vmd --imfs 2 --report {}", folder.path("run.json")), &file);
    found.ends_with(0, &["centre", "iterations", "Hz"]);
    let report: Value = serde_json::from_slice(&folder.read("run.json")).unwrap();
    let centres = [0, 1].map(|imf| report["channels"][0]["imfs"][imf]["centre_frequency"].as_f64().unwrap());
    assert_close(&centres, &[50.0, 7.0], 0.05);
    assert!(report["settings"]["vmd_alpha"] == 2000.0 && report["settings"].get("envelope").is_none());

    let path = folder.write("x.csv", &file);
    for level in ["scalar", "sse2", "avx2", "neon"] {
        let mut command = crate::common::process(crate::common::command());
        let output =
            command.args(["decompose", &path, "--method=vmd", "--imfs=2"]).env("EMD_SIMD", level).output().unwrap();
        let is_lacking = level != "scalar" && String::from_utf8_lossy(&output.stderr).contains("this processor offers");
        assert!(is_lacking || output.stdout == found.stdout, "{level}");
    }
}

#[test]
fn vmd_refuses_gaps_and_uneven_times_and_warns_if_it_does_not_converge() {
    let co2 = format!("decompose {} --method vmd --imfs 2", dataset("co2_weekly.csv"));
    emd(&co2, "").ends_with(1, &["--missing interpolate"]);
    emd(&format!("{co2} --missing interpolate --vmd-iterations 2"), "").ends_with(0, &["not converged"]);
    let weekdays = &kinds_of_time(false)[4];
    emd("decompose - --method vmd --imfs 2", weekdays).ends_with(1, &["data row 6", "--even"]);
    emd("decompose - --method vmd --imfs 2 --even --ends mirror", weekdays).ends_with(0, &["--ends has no effect"]);
    emd("decompose - --method vmd", weekdays).ends_with(1, &["--even"]);
}
