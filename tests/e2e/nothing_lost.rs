//! Closed pipes, closed terminals and limits on memory cost the user no file.
#![cfg(target_os = "linux")]

use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, Command, Output, Stdio},
};

use crate::common::{Folder, command, noise, process, table};

fn signal(rows: usize) -> String {
    let values = noise(rows, 1);
    table("x\n", rows, |i| format!("{:.3}", values[i]))
}

/// A line of the shell in a folder, where `$0` is the command.
fn shell(folder: &Folder, line: &str) -> Command {
    let mut shell = process("sh");
    shell.current_dir(folder.path("")).args(["-c", line, command()]);
    shell
}

fn send(name: &str, child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

fn await_line(child: &mut Child) {
    let mut said = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut said).unwrap();
    assert!(said.starts_with("read"), "{said}");
}

#[test]
fn a_closed_pipe_loses_no_other_output() {
    let lines: [(&str, &[&str]); 4] = [
        ("decompose in.csv --plot a.svg --report b.json", &["a.svg", "b.json"]),
        ("decompose in.csv --report - -o a.csv", &["a.csv"]),
        ("hilbert in.csv -o - --spectrum a.npy --marginal b.csv", &["a.npy", "b.csv"]),
        ("significance in.csv --runs 19 --plot a.svg", &["a.svg"]),
    ];
    for (line, files) in lines {
        let [open, closed] = [false, true].map(|close| {
            let folder = Folder::new();
            folder.write("in.csv", signal(500));
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            let output = if close { writer.into() } else { Stdio::null() };
            let ended = shell(&folder, &format!("exec \"$0\" {line}")).stdout(output).output().unwrap();
            assert!(ended.status.success() && folder.names().len() == files.len() + 1, "{line}: {ended:?}");
            files.iter().map(|name| folder.read(name)).collect::<Vec<_>>()
        });
        assert!(open == closed, "{line}");
    }
}

#[test]
fn a_hangup_finishes_a_stream() {
    let folder = Folder::new();
    let mut stream = process(command());
    stream.args(["stream", "--imfs", "3", "-o", &folder.path("out.csv")]);
    let mut child = stream.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(signal(500).as_bytes()).unwrap();
    await_line(&mut child);
    send("HUP", &child);
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.names().len(), 1);
    assert_eq!(folder.read("out.csv").iter().filter(|&&byte| byte == b'\n').count(), 501);
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let folder = Folder::new();
    folder.write("in.csv", signal(20_000));
    let line = "trap '' INT HUP; exec \"$0\" decompose in.csv -o out.csv --method eemd --trials 1000000";
    let mut child = shell(&folder, line).stderr(Stdio::piped()).spawn().unwrap();
    await_line(&mut child);
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    send("TERM", &child);
    child.wait().unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() & 0b11, 0b11);
    assert_eq!(folder.names().len(), 1);
}

#[track_caller]
fn assert_refused(ended: &Output, code: i32, phrase: &str) {
    assert!(ended.status.code() == Some(code) && String::from_utf8_lossy(&ended.stderr).contains(phrase), "{ended:?}");
}

#[test]
fn what_cannot_fit_under_a_limit_is_refused_beforehand() {
    let folder = Folder::new();
    folder.write("in.csv", signal(100_000));
    for limit in ["-v", "-d"] {
        let within = |imfs| {
            let line =
                format!("ulimit {limit} 600000; exec \"$0\" decompose in.csv --threads 2 --imfs {imfs} -o out.npy");
            shell(&folder, &line).output().unwrap()
        };
        assert_refused(&within(1000), 1, "MB of memory");
        assert!(within(50).status.success());
    }
}

#[test]
fn a_bad_variable_is_not_called_a_flag() {
    let folder = Folder::new();
    folder.write("in.csv", signal(50));
    let ended = shell(&folder, "EMD_SIMD=fast exec \"$0\" decompose in.csv").output().unwrap();
    assert_refused(&ended, 2, "invalid environment variable EMD_SIMD: ");
}
