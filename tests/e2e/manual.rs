//! The commands in the README and on every page of `docs/`, run as a reader would: page by page, in order.
#![cfg(unix)]

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Stdio,
};

use crate::common::{Csv, Folder, command, noise, table};

/// A command that takes any other program, such as `cargo` or a reader's `sensor`, is left out.
const PROGRAMS: [&str; 13] =
    ["emd", "awk", "cat", "cut", "echo", "grep", "head", "mkdir", "paste", "printf", "seq", "sort", "tail"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The commands in the blocks marked `sh`, and those after `$` in the blocks marked `console`.
fn commands(page: &str) -> Vec<String> {
    let (mut all, mut language, mut open) = (Vec::<String>::new(), None, false);
    for line in page.lines() {
        if let Some(mark) = line.trim_start().strip_prefix("```") {
            (language, open) = (language.is_none().then_some(mark), false);
            continue;
        }
        match (language, all.last_mut().filter(|_| open)) {
            (_, Some(command)) => *command += &format!("\n{line}"),
            (Some("sh" | "bash"), _) if !line.trim().is_empty() && !line.starts_with('#') => all.push(line.into()),
            (Some("console"), _) if line.starts_with("$ ") => all.push(line[2..].into()),
            _ => continue,
        }
        open = line.ends_with(['\\', '|']) || bare(all.last().unwrap()).1;
    }
    all.iter().map(|command| command.replace("cargo run --release -- ", "emd ")).collect()
}

/// A command without what is in quotes or a comment, and whether a quote is still open.
fn bare(command: &str) -> (String, bool) {
    let (mut text, mut closer) = (String::new(), None);
    for c in command.chars() {
        match (closer, c) {
            (None, '\'' | '"') => closer = Some(c),
            (None, '#') if text.ends_with(' ') => closer = Some('\n'),
            (None, _) => text.push(c),
            (Some(_), _) => closer = closer.filter(|&closer| closer != c),
        }
    }
    (text, closer.is_some_and(|closer| closer != '\n'))
}

fn can_run(command: &str) -> bool {
    let text = bare(command).0.replace("\\\n", " ");
    let programs =
        text.split(['|', ';', '&']).filter_map(|stage| stage.split_whitespace().find(|word| !word.contains('=')));
    programs.into_iter().all(|program| PROGRAMS.contains(&program))
}

/// Runs a page in a folder that has `datasets` and a `signal.csv`, and gives that and the number that ran.
///
/// A command may lack only a file that stands for the reader's own: one that is in no folder, and that no
/// earlier command names. Its flags have been checked by then.
fn run_page(path: &Path) -> (Folder, usize) {
    let (folder, hiss) = (Folder::new(), noise(3000, 1));
    std::os::unix::fs::symlink(root().join("datasets"), folder.path("datasets")).unwrap();
    let line = |i: usize| format!("{},{}", i as f64 / 100.0, (i as f64 / 8.0).sin() + hiss[i]);
    folder.write("signal.csv", table("time (s),x\n", hiss.len(), line));
    fs::create_dir(folder.path("bin")).unwrap();
    std::os::unix::fs::symlink(fs::canonicalize(command()).unwrap(), folder.path("bin/emd")).unwrap();
    let search = format!("{}:{}", folder.path("bin"), env::var("PATH").unwrap());

    let (mut ran, mut earlier) = (0, String::new());
    for line in commands(&fs::read_to_string(path).unwrap()).into_iter().filter(|line| can_run(line)) {
        let mut shell = crate::common::process("bash");
        shell.args(["-c", &line]).current_dir(folder.path("")).env("PATH", &search).stdin(Stdio::null());
        let output = shell.output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        // An error early in a pipeline sets no exit status.
        if output.status.success() && !errors.lines().any(|line| line.starts_with("error")) {
            ran += 1;
            earlier += &format!(" {line} ");
            continue;
        }
        let is_readers = |word: &str| {
            let is_named = |text: &str| text.split([' ', ':', '\n']).any(|own| own == word);
            word.contains('.') && !word.contains('/') && is_named(&errors) && !is_named(&earlier)
        };
        let lacks_own_file = errors.contains("No such file") && line.split_whitespace().any(is_readers);
        assert!(lacks_own_file, "in {}:\n{line}\n{errors}", path.display());
    }
    (folder, ran)
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|end| end == "md")).chain([root().join("README.md")]).collect()
}

#[test]
fn the_commands_of_every_page_succeed() {
    let others = pages().into_iter().filter(|page| !page.ends_with("recipes.md"));
    let ran: usize = others.map(|page| run_page(&page).1).sum();
    assert!(ran >= 25, "only {ran} commands were found");
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{} links to {target}", page.display());
        }
    }
}

#[test]
fn the_recipes_find_what_they_say() {
    let path = root().join("docs/recipes.md");
    let (folder, ran) = run_page(&path);
    assert_eq!(ran, commands(&fs::read_to_string(path).unwrap()).len());
    let read = |name: &str| Csv::parse(&String::from_utf8(folder.read(name)).unwrap());

    let cells = read("holospectrum.csv");
    let energies = cells.column("vibration.energy");
    let peak = (0..energies.len()).max_by(|&a, &b| energies[a].total_cmp(&energies[b])).unwrap();
    assert!((cells.column("modulation (Hz)")[peak] - 107.0).abs() < 5.0);
    assert!((cells.column("carrier (Hz)")[peak] - 3000.0).abs() < 300.0);

    let (ecg, cleaned) = (read("ecg.csv"), read("clean.csv").column("noisy (mV)"));
    let error = |found: &[f64]| found.iter().zip(ecg.column("true (mV)")).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    assert!(error(&cleaned) < error(&ecg.column("noisy (mV)")) / 4.0);

    let test = read("test.csv");
    let mut imfs = test.column("period (years)").into_iter().zip(test.column("p_value"));
    assert!(imfs.any(|(period, p)| (period - 1.0).abs() < 0.05 && p <= 0.01));
}

#[test]
fn commands_are_found_across_lines_and_only_in_shell_blocks() {
    let page = "emd no\n```sh\n# why\nawk 'a |\nb' |\n  emd x \\\n  --y  # it's so\nsensor | emd z\n```\n```python\nemd no\n```\n\
                ```console\n$ emd shown\nemd output\n```\n";
    let found = commands(page);
    assert_eq!(found, ["awk 'a |\nb' |\n  emd x \\\n  --y  # it's so", "sensor | emd z", "emd shown"]);
    assert_eq!(found.iter().map(|line| can_run(line)).collect::<Vec<_>>(), [true, false, true]);
}
