//! Running the command and reading what it wrote.

use std::{
    io::Write,
    process::{Child, Command, Stdio},
    sync::LazyLock,
};

use serde_json::Value;

/// Far more than any run of the command takes, even unoptimised on a busy machine.
const MAX_CHILD_SECONDS: u32 = 300;

/// The path of the command, built from the present sources. The variable `EMD_COMMAND` names another.
pub(crate) fn command() -> &'static str {
    static PATH: LazyLock<String> = LazyLock::new(|| {
        let path = std::env::var("EMD_COMMAND").unwrap_or_else(|_| build());
        // Windows has no alarm for a child, so the whole suite has a limit too.
        std::thread::spawn(|| {
            std::thread::sleep(std::time::Duration::from_secs(10 * u64::from(MAX_CHILD_SECONDS)));
            let _ = writeln!(std::io::stderr(), "a test waits for a command that does not end");
            std::process::exit(1)
        });
        path
    });
    &PATH
}

/// Cargo lets no package depend on another's binary, so the tests ask for it. With a test among the
/// targets, dependencies get the same features as in `cargo test`, and nothing is compiled twice.
fn build() -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).stderr(Stdio::inherit());
    cargo.args(["build", "--bin=emd", "--test=e2e", "--quiet", "--message-format=json-render-diagnostics"]);
    let output = cargo.args((!cfg!(debug_assertions)).then_some("--release")).output().unwrap();
    assert!(output.status.success(), "the command does not build");
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().flatten();
    let built = messages.find(|message| message["target"]["name"] == "emd" && message["executable"].is_string());
    built.unwrap()["executable"].as_str().unwrap().into()
}

/// A finished run.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

/// A program to start, as from a terminal. A shell has its background jobs ignore Ctrl-C, and `nohup` a hangup, which
/// children would inherit. An alarm ends a child that hangs, and with it every wait for it or its output.
pub(crate) fn process(program: &str) -> Command {
    #[cfg_attr(not(unix), expect(unused_mut))]
    let mut process = Command::new(program);
    #[cfg(unix)]
    #[expect(unsafe_code, reason = "the standard library cannot set a child's signals")]
    // SAFETY: `signal` and `alarm` may be called between `fork` and `exec`.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut process, || {
            for signal in [libc::SIGINT, libc::SIGHUP, libc::SIGALRM] {
                libc::signal(signal, libc::SIG_DFL);
            }
            libc::alarm(MAX_CHILD_SECONDS);
            Ok(())
        });
    }
    process
}

/// Starts `emd` with all three standard streams piped.
pub(crate) fn spawn(args: &[&str]) -> Child {
    let mut command = process(command());
    command.args(args).stdin(Stdio::piped());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// Runs `emd` with these bytes on standard input.
pub(crate) fn run(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = spawn(args);
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // The command may rightly stop before it has read everything.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    Run { code: output.status.code(), stdout: output.stdout, stderr: String::from_utf8(output.stderr).unwrap() }
}

impl Run {
    /// Standard output, after checking that the run succeeded.
    #[track_caller]
    pub(crate) fn text(&self) -> &str {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        str::from_utf8(&self.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(self.text()).unwrap()
    }

    #[track_caller]
    pub(crate) fn csv(&self) -> Csv {
        Csv::parse(self.text())
    }

    /// Checks the exit code, and that standard error has each of these phrases.
    #[track_caller]
    pub(crate) fn ends_with(&self, code: i32, phrases: &[&str]) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in: {}", self.stderr);
        }
        self
    }
}

/// A CSV table without quoted commas.
pub(crate) struct Csv {
    pub(crate) names: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Csv {
    pub(crate) fn parse(text: &str) -> Self {
        let mut rows = text.lines().map(|line| line.split(',').map(String::from).collect());
        Self { names: rows.next().unwrap(), rows: rows.collect() }
    }

    /// The numbers of a column, with NaN for empty cells.
    #[track_caller]
    pub(crate) fn column(&self, name: &str) -> Vec<f64> {
        let j = self.names.iter().position(|own| own == name).expect(name);
        let number = |cell: &str| match cell {
            "" | "\"\"" => f64::NAN,
            cell => cell.parse().unwrap(),
        };
        self.rows.iter().map(|row| number(&row[j])).collect()
    }

    /// The IMFs of a channel, then its residue.
    pub(crate) fn parts(&self, channel: &str) -> Vec<Vec<f64>> {
        let prefix = format!("{channel}.");
        let names = self.names.iter().filter(|name| name.starts_with(&prefix));
        names.map(|name| self.column(name)).collect()
    }

    /// The sum of a channel's IMFs and residue.
    pub(crate) fn sum(&self, channel: &str) -> Vec<f64> {
        let parts = self.parts(channel);
        (0..self.rows.len()).map(|i| parts.iter().map(|part| part[i]).sum()).collect()
    }
}

/// The path of a file in `datasets/`.
pub(crate) fn dataset(name: &str) -> String {
    format!("{}/../datasets/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The path of a file in `fixtures/`.
pub(crate) fn fixture(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// A folder that is removed at the end of a test.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    /// Writes a file, and gives its path.
    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn names(&self) -> Vec<std::ffi::OsString> {
        self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect()
    }
}

/// Sends Ctrl-C.
#[cfg(unix)]
pub(crate) fn interrupt(child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
}

/// Uniform noise from -1 to 1, by Knuth's linear congruential generator.
pub(crate) fn noise(length: usize, seed: u64) -> Vec<f64> {
    let next =
        |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
    let states = std::iter::successors(Some(seed), next).skip(2).take(length);
    states.map(|state| (state >> 11) as f64 / 2f64.powi(52) - 1.0).collect()
}

/// The shape and the numbers of a .npy file of 64-bit floats.
pub(crate) fn npy(bytes: &[u8]) -> (Vec<usize>, Vec<f64>) {
    let (header, data) = bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    assert!(header.starts_with(b"\x93NUMPY\x01\0") && header.len() % 64 == 0 && header.ends_with(b"\n"));
    let shape = str::from_utf8(&header[10..]).unwrap().split(['(', ')']).nth(1).unwrap().split(',');
    let numbers = data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
    (shape.filter_map(|axis| axis.trim().parse().ok()).collect(), numbers.collect())
}

/// A header, then a line for each row from 0.
pub(crate) fn table(header: &str, rows: usize, line: impl Fn(usize) -> String) -> String {
    (0..rows).fold(header.to_owned(), |text, i| text + &line(i) + "\n")
}

/// Runs `emd inspect --json` on these bytes.
pub(crate) fn inspect(input: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    run(&[&["inspect", "-", "--json"], flags].concat(), input)
}

/// How `emd inspect` read a file, on one line: `ROWS | TIME STEP | NAME FIRST LAST [MISSING] | ..`.
/// Numbers have six digits, and `-` stands for null.
#[track_caller]
pub(crate) fn reading(input: impl AsRef<[u8]>, flags: &[&str]) -> String {
    let json = inspect(input, flags).json();
    let show = |value: &Value| match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => format!("{:.5e}", number.as_f64().unwrap()).parse::<f64>().unwrap().to_string(),
        _ => "-".into(),
    };
    let mut line = format!("{} | {} {}", json["rows"], show(&json["time"]), show(&json["step"]));
    for channel in json["channels"].as_array().unwrap() {
        let [name, first, last] = ["name", "first", "last"].map(|key| show(&channel[key]));
        line += &format!(" | {name} {first} {last}");
        if channel["missing"] != 0 {
            line += &format!(" {}", channel["missing"]);
        }
    }
    line
}

/// Checks the [`reading`] of each file, and reports all that differ.
#[track_caller]
pub(crate) fn assert_readings<T: AsRef<str>>(cases: &[(T, &str)]) {
    let mut faults = String::new();
    for (file, expected) in cases {
        let (file, run) = (file.as_ref(), inspect(file.as_ref(), &[]));
        let found = if run.code == Some(0) { reading(file, &[]) } else { run.stderr };
        if found != *expected {
            faults += &format!("\n{file:.200}\nexpected: {expected}\n   found: {found}\n");
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (i, (a, b)) in found.iter().zip(expected).enumerate() {
        let close = (a - b).abs() <= tolerance || a.is_nan() && b.is_nan();
        assert!(close, "at {i}: {a} is not {b}");
    }
}
