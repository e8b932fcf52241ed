//! Numbers as people write them: either decimal mark, thousands separators, a unit beside them.

use super::scale;
use crate::{
    error::{Error, ErrorKind, Place, Result},
    message::{Message, Remarks, option, setting},
    options::Decimal,
    units::among,
    wording::quoted,
};

const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];

/// Whether a cell is one of the usual ways to say that there is no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    const WORDS: &str = "nan -nan +nan na n/a n.a. #n/a #nv <na> nat null none missing - -- --- \
                         – — ? . -nan(ind) 1.#qnan -1.#ind \
 .. ... : // /// \\n #na n/d n.d. n.v. k.a. nodata no_data undefined miss";
    cell.bytes().all(|byte| byte == b'*')
        || is_missing_code(cell)
        || cell.len() <= 9 && among(&cell.to_ascii_lowercase(), WORDS)
}

/// Whether a cell is a weather service's code for a missing value, which could also be a column's name.
pub(crate) fn is_missing_code(cell: &str) -> bool {
    matches!(cell, "M" | "MM" | "ND" | "NR")
}

/// The number in a cell, given its decimal mark. It may be infinite, but is never NaN.
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = match decimal {
        Decimal::Point => ('.', ','),
        Decimal::Comma => (',', '.'),
    };
    if (decimal == Decimal::Point || !cell.contains('.'))
        && let Ok(value) = fast_float2::parse::<f64, _>(cell)
    {
        return (!value.is_nan()).then_some(value);
    }
    // Accountants put a negative number in brackets, or its sign last.
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = bracketed.or_else(|| cell.strip_suffix('-'));
    // The first and the last number of a row or a vector may carry its punctuation.
    let unpaired = match (cell.contains(['(', '[']), cell.contains([')', ']'])) {
        (true, true) => cell,
        _ => cell.trim_start_matches(['(', '[']).trim_end_matches([')', ']', ';']),
    };
    let mut plain = [0; 64];
    let mut length = usize::from(negated.is_some());
    plain[0] = b'-';
    let (mut digits, mut groups, mut whole) = (0, 0, true);
    let mut chars = negated.unwrap_or(unpaired).chars().peekable();
    while let Some(c) = chars.next() {
        // East Asian keyboards have a full-width form of each ASCII character.
        let c = if ('！'..='～').contains(&c) { char::from((c as u32 - 0xfee0) as u8) } else { c };
        let byte = match c {
            '0'..='9' => c as u8,
            '-' | '−' | '–' => b'-',
            '+' => b'+',
            'e' | 'E' => b'e',
            // Fortran's double precision.
            'd' | 'D' if matches!(chars.peek(), Some('+' | '-')) => b'e',
            _ if c == mark => b'.',
            _ if whole && (c == other || " \u{a0}\u{202f}\u{2009}'’".contains(c)) => {
                // India groups the higher digits in twos.
                let sound = match groups {
                    0 => (1..=3).contains(&digits) && plain[length - digits] != b'0',
                    _ => digits == 3 || digits == 2 && c == ',',
                };
                sound.then_some(())?;
                (digits, groups) = (0, groups + 1);
                continue;
            }
            _ => return None,
        };
        whole &= byte != b'.' && byte != b'e';
        digits += usize::from(whole && byte.is_ascii_digit());
        *plain.get_mut(length)? = byte;
        length += 1;
    }
    (groups == 0 || digits == 3).then_some(())?;
    fast_float2::parse(&plain[..length]).ok()
}

/// What a cell shows about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    /// It reads the same with either.
    Absent,
    Certain(Decimal),
    /// Like `1,234`: this mark, or else a thousands separator.
    Doubtful(Decimal),
}

pub(crate) fn is_number(cell: &str) -> bool {
    mark(cell).is_some()
}

/// `None` if the cell is no number with either mark.
pub(crate) fn mark(cell: &str) -> Option<Mark> {
    Some(match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
        (None, None) => return None,
        (Some(_), None) => Mark::Certain(Decimal::Point),
        (None, Some(_)) => Mark::Certain(Decimal::Comma),
        _ if cell.contains('.') => Mark::Doubtful(Decimal::Point),
        _ if cell.contains(',') => Mark::Doubtful(Decimal::Comma),
        _ => Mark::Absent,
    })
}

/// `12.5 V`, `$12.5` or `$1.2M` as the number and its tag.
pub(crate) fn split_unit(cell: &str) -> Option<(String, &str)> {
    let (number, unit) = match cell.match_indices(CURRENCIES).next() {
        Some((_, sign)) => {
            let amount = cell.replacen(sign, "", 1);
            let tag = &cell[cell.trim_end_matches(char::is_alphabetic).len()..];
            match amount.strip_suffix(tag).filter(|_| scale::magnitude(tag).is_some()) {
                Some(number) => (number.to_owned(), tag),
                None => (amount, sign),
            }
        }
        None => {
            let starts_unit = |&(i, c): &(usize, char)| {
                let exponent =
                    "eE".contains(c) && cell[i + 1..].starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c));
                !exponent && (c.is_alphabetic() || "%°".contains(c))
            };
            let (number, unit) = cell.split_at(cell.char_indices().find(starts_unit)?.0);
            (number.to_owned(), unit)
        }
    };
    let is_unit = unit.len() <= 12 && unit.chars().all(|c| c.is_alphanumeric() || "%°/^$€£¥₹".contains(c));
    let number = number.trim();
    (is_unit && mark(number).is_some()).then(|| (number.to_owned(), unit))
}

/// How the numbers of one column are written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Style {
    /// `None` until a cell shows it.
    pub(crate) decimal: Option<Decimal>,
    /// The unit that stands beside each number.
    pub(crate) unit: Option<String>,
    /// The first cell that had to be scaled, with its value, and whether that was a guess.
    pub(crate) scaled: Option<(String, f64, bool)>,
}

impl Style {
    /// The finite number in a cell, or what is wrong with the cell.
    pub(crate) fn read(&mut self, cell: &str) -> Result<f64, Fault> {
        let cell = cell.split_once(" #").map_or(cell, |(number, _)| number.trim_end());
        let (value, tag) = match self.read_bare(cell) {
            Err(Fault::NoNumber) => {
                let (number, tag) = split_unit(cell).ok_or(Fault::NoNumber)?;
                (self.read_bare(&number)?, tag)
            }
            bare => (bare?, ""),
        };
        let unit = self.unit.as_deref().unwrap_or_default();
        let power = scale::conversion(tag, unit).ok_or(Fault::OtherUnit)?;
        if power == 0 || value == 0.0 {
            return Ok(value);
        }
        let value = scale::shifted(value, power);
        let guessed = tag.is_empty() || tag == "%";
        if self.scaled.as_ref().is_none_or(|&(.., known)| guessed && !known) {
            self.scaled = Some((cell.into(), value, guessed));
        }
        if value.is_finite() { Ok(value) } else { Err(Fault::Infinite) }
    }

    /// Whether a number without a tag is read as it stands.
    pub(crate) fn takes_bare(&self) -> bool {
        !self.unit.as_deref().is_some_and(scale::is_scale)
    }

    /// Says how the numbers of a column were scaled, if they were.
    pub(crate) fn tell(&mut self, name: &str, said: &mut Remarks) {
        let Some((cell, value, guessed)) = self.scaled.take() else { return };
        let (name, cell, unit) = (quoted(name), quoted(&cell), self.unit.as_deref().unwrap_or_default());
        match guessed {
true => said.warnings.push(say!("{name} has numbers with and without a sign of scale, which are brought to one scale: {cell} is read as {value}{unit}")),
false => said.notes.push(say!("the numbers of {name} are scaled by their suffix: {cell} is read as {value}{unit}")),
}
    }

    fn read_bare(&mut self, cell: &str) -> Result<f64, Fault> {
        if self.decimal.is_none() {
            match mark(cell).ok_or(Fault::NoNumber)? {
                Mark::Absent => {}
                Mark::Certain(mark) | Mark::Doubtful(mark @ Decimal::Point) => self.decimal = Some(mark),
                Mark::Doubtful(Decimal::Comma) => return Err(Fault::Doubtful),
            }
        }
        match parse(cell, self.decimal.unwrap_or(Decimal::Point)) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(Fault::Infinite),
            None if mark(cell).is_some() => Err(Fault::OtherMark),
            None => Err(Fault::NoNumber),
        }
    }
}

/// What is wrong with a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    NoNumber,
    Infinite,
    OtherMark,
    OtherUnit,
    /// It is like `1,234`, and nothing else shows the decimal mark.
    Doubtful,
    NoTime,
}

pub(crate) fn fill_advice(cell: &str) -> Message {
    say!("; if it marks a missing sample, give ", setting("fill_value", cell))
}

impl Fault {
    /// The error for a cell of a signal, where a word may stand for a missing sample.
    pub(crate) fn in_signal(self, place: Place, cell: &str) -> Error {
        let error = self.error(place, cell);
        match self {
            Self::NoNumber | Self::Infinite => error.advise(fill_advice(cell)),
            _ => error,
        }
    }

    pub(crate) fn error(self, place: Place, cell: &str) -> Error {
        let problem = match self {
            Self::NoNumber => say!("is not a number"),
            Self::Infinite => say!("is not a finite number"),
            Self::OtherMark => say!("has another decimal mark than its column (see ", option("decimal"), ")"),
            Self::Doubtful => say!(
                "has either a decimal mark or a thousands separator: give ",
                setting("decimal", "point"),
                " or ",
                setting("decimal", "comma")
            ),
            Self::OtherUnit => say!("is not a number in the unit of its column"),
            Self::NoTime => say!("is not a valid date or time like those above it"),
        };
        let kind = if self == Self::Doubtful { ErrorKind::Ambiguous } else { ErrorKind::BadValue };
        Error::new(kind, say!("{place}: ", quoted(cell), " ", problem)).at(place)
    }
}

/// What the cells of a column, taken together, show about its decimal mark.
#[derive(Default)]
pub(crate) struct Evidence {
    points: usize,
    commas: usize,
    whole: usize,
    /// The mark that the doubtful cells hold.
    doubtful: Option<Decimal>,
    /// Whether a doubtful cell ends in 0, so that the writer does not drop trailing zeros.
    padded: bool,
}

impl Evidence {
    pub(crate) fn add(&mut self, cell: &str) {
        match mark(cell) {
            Some(Mark::Certain(Decimal::Point)) => self.points += 1,
            Some(Mark::Certain(Decimal::Comma)) => self.commas += 1,
            Some(Mark::Absent) => self.whole += usize::from(cell != "0" && !cell.starts_with("-99")),
            Some(Mark::Doubtful(mark)) => {
                self.doubtful = Some(mark);
                self.padded |= cell.ends_with('0');
            }
            None => {}
        }
    }

    /// The mark that most cells prove, if any does.
    pub(crate) fn certain(&self) -> Option<Decimal> {
        let winner = if self.commas > self.points { Decimal::Comma } else { Decimal::Point };
        (self.points + self.commas > 0).then_some(winner)
    }

    pub(crate) fn doubtful(&self) -> Option<Decimal> {
        self.doubtful
    }

    /// Whether the doubtful mark must separate thousands: `987` stands beside `1,230`, and no
    /// format for decimals writes both.
    pub(crate) fn grouped(&self) -> bool {
        self.padded && self.whole > 0
    }
}
