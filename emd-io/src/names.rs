//! Column names: making them unique, and finding the ones that options give.

use std::collections::HashMap;

use crate::{
    error::Result,
    message::{Message, option, setting},
    units::{self, among, words},
    wording::{count, list, quoted},
};

/// Adds `_2`, `_3` and so on to names that repeat. Empty names stay empty.
///
/// A line break becomes a space first, as a name could otherwise pass for a line of a message.
pub(crate) fn make_unique(names: &mut [String]) {
    for name in names.iter_mut().filter(|name| name.contains('\n')) {
        *name = name.replace('\n', " ");
    }
    let mut uses: HashMap<String, usize> = names.iter().map(|name| (name.clone(), 0)).collect();
    for name in names.iter_mut().filter(|name| !name.is_empty()) {
        let mut number = uses[name] + 1;
        while number > 1 && uses.contains_key(&format!("{name}_{number}")) {
            number += 1;
        }
        uses.insert(name.clone(), number);
        if number > 1 {
            *name = format!("{name}_{number}");
        }
    }
}

/// The column that an option means. A number is a position, unless there is no such column or it is
/// `reserved`; then it can be a name.
pub(crate) fn find(option: &'static str, key: &str, names: &[String], reserved: &[usize]) -> Result<usize> {
    let key = key.trim();
    let number = key.parse::<usize>().ok();
    let position = number.filter(|n| (1..=names.len()).contains(n)).map(|n| n - 1);
    let exact = names.iter().position(|name| name == key);
    if let Some(found) = position.filter(|i| !reserved.contains(i)).or(exact).or(position) {
        return Ok(found);
    }
    let lower = key.to_lowercase();
    let matching = |shorten: fn(&str) -> &str| -> Vec<usize> {
        let is_match = |&i: &usize| shorten(&names[i]).to_lowercase() == lower;
        (0..names.len()).filter(is_match).collect()
    };
    let mut found = matching(|name| name);
    if found.is_empty() {
        found = matching(|name| split_unit(name).0);
    }
    let describe = |i: usize| format!("{} {}", i + 1, quoted(&names[i]));
    match found[..] {
        [only] => Ok(only),
        [] => Err(error!(
            InvalidOption,
            say!(
                setting(option, key),
                ": there is no such column; the file has ",
                count(names.len(), "column"),
                ": ",
                list((0..names.len()).map(describe))
            )
        )),
        _ => Err(error!(
            InvalidOption,
            say!(
                setting(option, key),
                " could be column ",
                found.into_iter().map(describe).collect::<Vec<_>>().join(" or "),
                ": give its number"
            )
        )),
    }
}

/// The columns that `column` chooses, each once, in the order given.
pub(crate) fn choose(keys: &[String], names: &[String], reserved: &[usize]) -> Result<Vec<usize>> {
    let mut chosen = Vec::new();
    for key in keys {
        let column = find("column", key, names, reserved)?;
        if !chosen.contains(&column) {
            chosen.push(column);
        }
    }
    Ok(chosen)
}

/// A name and the unit in brackets after it: `Time (s)` as `Time` and `s`.
#[must_use]
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    let inner = name.strip_suffix([')', ']', '）']);
    match inner.and_then(|inner| inner.rsplit_once(['(', '[', '（'])) {
        Some((stem, unit)) => (stem.trim(), Some(unit.trim())),
        None => (name, None),
    }
}

/// Words that make a column a time wherever they stand in its name, if its values are in order.
pub(crate) const TIME_WORDS: &str = "time times timestamp timestamps datetime date dates epoch unix unixtime utc \
    elapsed zeit datum zeitstempel temps tiempo fecha tijd tid czas время дата 时间 時間 時刻 日付 日期 日時 年月日 시간 날짜 일시";
/// Names of a time that could also be those of a signal.
const SHORT_NAMES: &str = "t ts tt x-axis x_value decimal age";
/// Whether a column's name says that it is a time.
pub(crate) fn is_time_name(name: &str) -> bool {
    let words = words(name);
    words.iter().any(|word| among(word, TIME_WORDS))
        || among(&split_unit(name).0.to_lowercase(), SHORT_NAMES)
        || matches!(&words[..], [t, unit] if among(t, "t decimal age") && units::time(unit).is_some())
        || units::time(split_unit(name).0).is_some()
}

/// `NAME.imf1`, `NAME.imf2` and so on, and then `NAME.residue`.
pub fn column_names(channel: &str, imfs: usize) -> impl Iterator<Item = String> {
    (1..=imfs).map(move |k| format!("{channel}.imf{k}")).chain([format!("{channel}.residue")])
}

/// Whether this program wrote a column of this name, so that it is a signal whatever it looks like.
pub(crate) fn is_ours(name: &str) -> bool {
    let is_part = |part: &str| part == "residue" || part.strip_prefix("imf").is_some_and(|n| n.parse::<u32>().is_ok());
    name.split('.').skip(1).any(is_part)
}

/// First characters that make a spreadsheet take a cell for a formula.
pub(crate) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// What is wrong with a file whose columns are all times, counters or text.
pub(crate) fn no_signal() -> Message {
    say!("no column holds a signal (see ", option("column"), " and ", option("time"), ")")
}
