//! What goes to standard error.

use std::{
    cell::RefCell,
    fmt::Display,
    io::{self, Write},
    sync::atomic::{AtomicBool, Ordering},
};

pub(crate) use emd_io::wording::{count, list, quoted, rounded};
use emd_io::{Hint, Message};

static QUIET: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// What this thread has had to say, while it works on one of many files.
    static HELD: RefCell<Option<Vec<Held>>> = const { RefCell::new(None) };
}

/// A line that waits for its file's turn.
pub(crate) struct Held {
    /// It is empty for a note.
    prefix: &'static str,
    text: String,
}

impl Held {
    pub(crate) fn is_note(&self) -> bool {
        self.prefix.is_empty()
    }

    /// Prints it, and makes sure that it names its file.
    pub(crate) fn print(&self, file: &str) {
        match self.is_note() || self.text.contains(file) {
            true => print(self.prefix, &self.text),
            false => print(self.prefix, format_args!("{file}: {}", self.text)),
        }
    }
}

/// Runs `work`, and gives what it would have printed from this thread.
pub(crate) fn holding<T>(work: impl FnOnce() -> T) -> (T, Vec<Held>) {
    HELD.set(Some(Vec::new()));
    let result = work();
    (result, HELD.take().unwrap_or_default())
}

pub(crate) fn is_held() -> bool {
    HELD.with_borrow(Option::is_some)
}

pub(crate) fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

pub(crate) fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

/// Prints a summary or a note, unless `--quiet` was given.
pub(crate) fn note(text: impl Display) {
    if !is_quiet() {
        print("", text);
    }
}

pub(crate) fn warn(text: impl Display) {
    print("warning: ", text);
}

pub(crate) fn error(text: impl Display) {
    print("error: ", text);
}

/// Prints a reader's notes and warnings.
pub(crate) fn tell(notes: &[Message], warnings: &[Message]) {
    notes.iter().for_each(|text| note(format_args!("note: {}", with_flags(text))));
    warnings.iter().for_each(|text| warn(with_flags(text)));
}

/// The flag that stands for one of the libraries' setters.
pub(crate) fn flag(setter: &str) -> String {
    match setter {
        "walk_forward" => "--window W".into(),
        _ => format!("--{}", setter.replace('_', "-")),
    }
}

/// A message of the libraries, with each option as it would be typed in a shell.
pub(crate) fn with_flags(message: &Message) -> String {
    message.spell(|hint: &Hint| {
        let flag = flag(hint.option());
        let Some(value) = hint.value() else { return flag };
        let is_fill = hint.option() == "fill_value";
        let is_word = !is_fill || value == "none" || value.parse::<f64>().is_ok();
        match value {
            "true" if !is_fill => flag,
            _ if is_word && value.chars().all(|c| c.is_alphanumeric() || "._+-".contains(c)) => {
                format!("{flag} {value}")
            }
            _ if value.contains(['$', '`', '\\', '"', '!']) => format!("{flag} '{}'", value.replace('\'', r"'\''")),
            _ => format!("{flag} {}", quoted(value)),
        }
    })
}

fn print(prefix: &'static str, text: impl Display) {
    if is_held() {
        let line = Held { prefix, text: text.to_string() };
        return HELD.with_borrow_mut(|held| held.get_or_insert_default().push(line));
    }
    // A closed standard error is no reason to lose the result.
    let _ = writeln!(io::stderr(), "{prefix}{}", printable(&text.to_string()));
}

/// The text without the control characters by which a file could drive the terminal, or turn its text round.
pub(crate) fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() && c != '\n' || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'),
        "\u{fffd}",
    )
}

/// Rows as aligned columns: the first to the left, the others to the right.
pub(crate) fn table<R: AsRef<[String]>>(rows: &[R]) -> String {
    let width = |j: usize| rows.iter().map(|row| row.as_ref()[j].chars().count()).max().unwrap_or(0).min(60);
    let widths: Vec<usize> = (0..rows.first().map_or(0, |row| row.as_ref().len())).map(width).collect();
    let line = |row: &R| {
        let row = row.as_ref();
        let mut line = format!("{:1$}", row[0], widths[0]);
        for (cell, width) in row.iter().zip(&widths).skip(1) {
            line += &format!("  {cell:>width$}");
        }
        line.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
