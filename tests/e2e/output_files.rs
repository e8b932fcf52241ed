//! Output appears whole or not at all, spares the input, and reads back.

use crate::common::{Csv, Folder, noise, run, spawn, table};

fn signal(rows: usize) -> String {
    let values = noise(rows, 1);
    table("t,x\n", rows, |i| format!("{i},{}", values[i]))
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = Folder::new();
    let input = folder.write("in.csv", signal(50));
    std::fs::hard_link(&input, folder.path("link.csv")).unwrap();
    for output in [input.clone(), folder.path("./in.csv"), folder.path("link.csv")] {
        for flag in ["-o", "--report"] {
            run(&["decompose", &input, flag, &output], "").ends_with(2, &["is the input"]);
        }
        run(&["stream", &input, "--imfs", "2", "-o", &output], "").ends_with(2, &["is the input"]);
    }
    assert_eq!(folder.read("in.csv"), signal(50).as_bytes());
    let twice = folder.path("out");
    run(&["decompose", &input, "-o", &twice, "--report", &twice], "").ends_with(2, &["two outputs"]);
    run(&["decompose", &input, "--report", "-"], "").ends_with(2, &["two outputs"]);
}

#[test]
fn a_bad_output_path_fails_before_the_input_is_read() {
    let folder = Folder::new();
    for output in [folder.path("no/such/folder.csv"), folder.path(""), folder.path(&"long".repeat(100))] {
        run(&["decompose", "-", "-o", &output], "not a table").ends_with(1, &["cannot write"]);
    }
}

#[test]
fn a_failed_run_leaves_the_old_file() {
    let folder = Folder::new();
    let output = folder.write("out.csv", "old");
    for command in ["decompose", "stream"] {
        run(&[command, "-", "--imfs", "2", "-o", &output], "t,x\n0,oops\n1,2\n2,1\n").ends_with(1, &[]);
        assert_eq!((folder.names(), folder.read("out.csv")), (vec!["out.csv".into()], b"old".into()));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    let input = folder.write("in.csv", signal(20_000));
    for command in ["decompose", "stream"] {
        let mut child = spawn(&[command, &input, "--imfs", "2", "--quiet"]);
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
}

#[test]
fn names_stay_text_and_numbers_read_back_to_the_same_bits() {
    let values = noise(3000, 2);
    let sizes = [1e-300, 1e-7, 1.0, 1e22, 1e300];
    let line = |i: usize| format!("{i},{}", sizes.map(|size| format!("{:e}", values[i] * size)).join(","));
    let file = table("@t,=1+1,\"a,\"\"b\"\"\",-µV,#1,x;y\n", values.len(), line);
    let first = run(&["decompose", "-", "--imfs", "1"], file);
    let (header, body) = first.text().split_once('\n').unwrap();
    assert!(header.starts_with("\"'@t\",\"'=1+1.imf1\",\"'=1+1.residue\",\"a,\"\"b\"\".imf1\","), "{header}");

    let json = run(&["inspect", "-", "--json"], first.text()).json();
    let names: Vec<_> = (0..5).map(|k| json["channels"][2 * k]["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["=1+1.imf1", "a,\"b\".imf1", "-µV.imf1", "#1.imf1", "x;y.imf1"]);
    // At its sites, the spline gives the numbers that it read.
    let folder = Folder::new();
    let points = folder.write("points", table("", values.len(), |i| i.to_string()));
    for j in 1..=10 {
        let cells: Vec<&str> = body.lines().map(|line| line.split(',').nth(j).unwrap()).collect();
        let sites = table("t,x\n", cells.len(), |i| format!("{i},{}", cells[i]));
        let again: Csv = run(&["interpolate", "-", "--at", &points], sites).csv();
        assert!(again.rows.iter().map(|row| &row[1]).eq(&cells), "column {j}");
    }
}

#[test]
fn the_thread_count_changes_no_byte() {
    let file = signal(40_000);
    let [one, three] = ["1", "3"].map(|threads| run(&["decompose", "-", "--imfs", "4", "--threads", threads], &file));
    assert_eq!(one.text().lines().count(), 40_001);
    assert!(one.text() == three.text());
}

#[cfg(any(windows, target_os = "macos"))]
#[test]
fn names_that_differ_in_case_are_one_file() {
    let folder = Folder::new();
    let (input, first, second) = (folder.write("in.csv", signal(50)), folder.path("out.csv"), folder.path("OUT.csv"));
    run(&["decompose", &input, "-o", &first, "--report", &second], "").ends_with(2, &["two outputs"]);
    run(&["decompose", &input, "-o", &folder.path("IN.CSV")], "").ends_with(2, &["never overwritten"]);
    assert_eq!(folder.names().len(), 1);
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded_without_a_shell() {
    let folder = Folder::new();
    folder.write("a.csv", signal(50));
    folder.write("b.csv", signal(60));
    let table = run(&["features", &folder.path("*.csv"), "--imfs", "1", "--only", "rms"], "").csv();
    assert_eq!(table.rows.len(), 2);
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::{BufRead, BufReader};

    use super::*;
    use crate::common::interrupt;

    #[test]
    fn devices_and_links_are_written_through() {
        let expected = run(&["decompose", "-"], signal(50));
        assert_eq!(run(&["decompose", "-", "-o", "/dev/stdout"], signal(50)).text(), expected.text());
        run(&["decompose", "-", "-o", "/dev/full"], signal(50)).ends_with(1, &["cannot write /dev/full"]);

        let folder = Folder::new();
        std::os::unix::fs::symlink("real.csv", folder.path("link.csv")).unwrap();
        run(&["decompose", "-", "-o", &folder.path("link.csv")], signal(50)).ends_with(0, &[]);
        assert_eq!(folder.read("real.csv"), expected.stdout);
    }

    #[test]
    fn a_write_that_fails_half_way_leaves_the_old_file() {
        let folder = Folder::new();
        let (input, output) = (folder.write("in.csv", signal(2000)), folder.write("out.csv", "old"));
        let limited = ["-c", "ulimit -f 8; exec \"$0\" decompose \"$1\" -o \"$2\"", crate::common::command()];
        let ended = crate::common::process("sh").args(limited).args([input, output]).output().unwrap();
        assert_eq!(ended.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&ended.stderr).contains("cannot write"));
        assert_eq!((folder.names().len(), folder.read("out.csv")), (2, b"old".into()));
    }

    #[test]
    fn ctrl_c_leaves_the_old_file() {
        let folder = Folder::new();
        let (input, output) = (folder.write("in.csv", signal(20_000)), folder.write("out.csv", "old"));
        let mut child = spawn(&["decompose", &input, "-o", &output, "--method", "eemd", "--trials", "1000000"]);
        let mut said = String::new();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut said).unwrap();
        assert!(said.starts_with("read "), "{said}");
        interrupt(&child);
        assert!(!child.wait().unwrap().success());
        assert_eq!((folder.names().len(), folder.read("out.csv")), (2, b"old".into()));
    }
}
