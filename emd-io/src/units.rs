//! Units of time and of rate, as people spell them.

/// Seconds in a day.
pub const DAY: f64 = 86_400.0;
/// Seconds in a mean year of the Gregorian calendar.
pub(crate) const YEAR: f64 = 365.2425 * DAY;

/// A unit of time: its symbol, its length in seconds, and its spellings.
const TIMES: &[(&str, f64, &str)] = &[
    ("ps", 1e-12, "ps"),
    ("ns", 1e-9, "ns nsec nanos nanosecond nanoseconds"),
    ("µs", 1e-6, "us µs μs usec micros microsecond microseconds"),
    ("ms", 1e-3, "ms msec millis millisecond milliseconds"),
    ("s", 1.0, "s sec secs second seconds sek sekunden"),
    ("min", 60.0, "min mins minute minutes"),
    ("h", 3600.0, "h hr hrs hour hours"),
    ("d", DAY, "d day days jd mjd bjd hjd doy"),
    ("weeks", 7.0 * DAY, "week weeks"),
    ("months", YEAR / 12.0, "month months"),
    ("yr", YEAR, "yr yrs year years jahr année año"),
    ("kyr", 1e3 * YEAR, "ka kyr"),
];

/// The symbol of a unit of time, and its length in seconds.
pub(crate) fn time(word: &str) -> Option<(&'static str, f64)> {
    let word = word.to_lowercase();
    let unit = TIMES.iter().find(|(.., spellings)| among(&word, spellings));
    unit.map(|&(symbol, seconds, _)| (symbol, seconds))
}

/// The unit of a column of times: the one that is `stated`, or else one that its name has as a word.
#[must_use]
pub fn of_time_column<'a>(name: &str, stated: Option<&'a str>) -> Option<&'a str> {
    match stated {
        Some(unit) => Some(time(unit).map_or(unit, |(symbol, _)| symbol)),
        None => words(name).iter().rev().find_map(|word| Some(time(word)?.0)),
    }
}

/// A unit of rate, in hertz.
pub(crate) fn rate(word: &str) -> Option<f64> {
    let lower = word.to_lowercase();
    let is_hertz = |unit: &str| among(unit, "hz hertz sps s/s sa/s samples/s samples/sec fps 1/s");
    if is_hertz(&lower) {
        return Some(1.0);
    }
    let (prefix, unit) = lower.split_at_checked(1)?;
    let scale = match prefix {
        "m" if word == "mHz" => 1e-3,
        "k" => 1e3,
        "m" => 1e6,
        "g" => 1e9,
        _ => return None,
    };
    is_hertz(unit).then_some(scale)
}

/// Whether a word is one of a list with spaces between.
pub(crate) fn among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|entry| entry == word)
}

/// The words of a name in lower case: `elapsedTime_ms` has three.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        if c.is_uppercase() && after_lower {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
