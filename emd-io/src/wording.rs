//! How numbers, lists and users' text are shown in messages. The crates of this project share it, and
//! it is no part of the stable interface.

use std::fmt::Display;

/// A file's text in quotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    let (shown, more) = text.char_indices().nth(60).map_or((text, ""), |(end, _)| (&text[..end], "..."));
    format!("\"{}{more}\"", shown.replace(['\n', '\r', '\t'], " "))
}

/// `1 row`, `2 rows`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// The first few items with commas between, and how many more there are.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(8).map(|x| x.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A number rounded to so many significant digits, without trailing zeros.
pub fn rounded(value: f64, digits: usize) -> String {
    let text = format!("{value:.*e}", digits.saturating_sub(1));
    let value: f64 = text.parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
