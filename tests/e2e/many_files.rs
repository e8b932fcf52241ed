//! Many inputs in one run, and one plan for them all.

use std::f64::consts::TAU;

use crate::common::{Csv, Folder, noise, run, table};

/// A rhythm of 40 samples in noise, and in every other file a faster one.
fn signal(number: usize) -> String {
    let hiss = noise(1200, number as u64);
    let wave = |i: usize, period: f64| (TAU * i as f64 / period + number as f64).sin();
    table("x\n", 1200, |i| (wave(i, 40.0) + (number % 2) as f64 * wave(i, 9.0) + 0.2 * hiss[i]).to_string())
}

fn files(folder: &Folder, count: usize) -> Vec<String> {
    (0..count).map(|number| folder.write(&format!("run{number}.csv"), signal(number))).collect()
}

fn line<'a>(command: &'a str, inputs: &'a [String], flags: &[&'a str]) -> Vec<&'a str> {
    [command].into_iter().chain(inputs.iter().map(String::as_str)).chain(flags.iter().copied()).collect()
}

#[test]
fn each_output_is_that_of_a_run_of_its_own_and_a_bad_file_stops_no_other() {
    let folder = Folder::new();
    let mut inputs = files(&folder, 5);
    inputs.insert(2, folder.write("bad.csv", "x\nwords\nonly\n"));
    let pattern = folder.path("out/{file}.csv");
    run(&line("decompose", &inputs, &["-o", &pattern]), "").ends_with(1, &["bad.csv", "1 of 6 files failed"]);
    for number in 0..5 {
        assert_eq!(
            folder.read(&format!("out/run{number}.csv")),
            run(&["decompose", "-"], signal(number)).text().as_bytes()
        );
    }
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let (folder, other) = (Folder::new(), Folder::new());
    let inputs = files(&folder, 2);
    let refused = run(&line("decompose", &inputs, &["-o", &folder.path("{file}.csv")]), "");
    assert!(refused.code != Some(0) && refused.stderr.contains("run0.csv"), "{}", refused.stderr);
    assert_eq!(folder.read("run0.csv"), signal(0).as_bytes());
    run(&line("decompose", &inputs, &["-o", &folder.path("one.csv")]), "").ends_with(2, &["{file}"]);
    let namesakes = [inputs[0].clone(), files(&other, 1).remove(0)];
    run(&line("decompose", &namesakes, &["-o", &folder.path("{file}.npy")]), "").ends_with(2, &["would both"]);
    assert_eq!(folder.names().len(), 2);
}

#[test]
fn a_joint_plan_gives_a_rhythm_one_number_in_every_file() {
    let folder = Folder::new();
    let inputs = files(&folder, 6);
    for method in ["auto", "vmd"] {
        let plot = folder.path("features.svg");
        let flags = ["--method", method, "--joint", "--signal", "--only", "mean_period,energy_share", "--plot", &plot];
        let done = run(&line("features", &inputs, &flags), "");
        let rows: Vec<Vec<&str>> = done.text().lines().map(|row| row.split(',').collect()).collect();
        assert_eq!(rows[0], ["file", "channel", "imf", "mean_period", "energy_share"]);
        let number = |cell: &str| cell.parse::<f64>().unwrap_or(f64::NAN);
        let is_rhythm =
            |row: &&Vec<&str>| row[2] != "signal" && (number(row[3]) - 40.0).abs() < 1.0 && number(row[4]) > 0.4;
        let holders: Vec<&str> = rows.iter().filter(is_rhythm).map(|row| row[2]).collect();
        assert_eq!(holders, [holders[0]; 6], "{method}");
        assert_eq!(rows.iter().filter(|row| row[2] == "signal").count(), 6);
        assert!(String::from_utf8(folder.read("features.svg")).unwrap().contains("File"));
    }
}

#[test]
fn the_plan_that_is_told_repeats_the_run() {
    let folder = Folder::new();
    let inputs = files(&folder, 3);
    let done =
        run(&line("decompose", &inputs, &["--method", "auto", "--joint", "-o", &folder.path("o/{file}.csv")]), "");
    let plan = done.stderr.lines().find_map(|told| told.strip_prefix("all files get one plan: ")).unwrap();
    let flags: Vec<_> = ["--method", "auto"].into_iter().chain(plan.split(' ')).collect();
    let written = Csv::parse(&String::from_utf8(folder.read("o/run1.csv")).unwrap());
    assert_eq!(run(&line("decompose", &inputs[1..2], &flags), "").csv().parts("x"), written.parts("x"));
}
