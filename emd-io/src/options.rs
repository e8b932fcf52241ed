//! What the caller settles where a file leaves it open.

use std::{fmt, str::FromStr};

use encoding_rs::Encoding;

use crate::{
    error::{Error, Result},
    message::{option, setting, switch},
    wording::quoted,
};

/// An enum with a name for each variant, by which it displays and parses.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident for $option:literal {
        $($(#[$meta:meta])* $variant:ident = $text:literal $(| $alias:literal)*,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name { $($(#[$meta])* $variant,)+ }

        impl $name {
            /// The name of each choice.
            pub const NAMES: &[&str] = &[$($text),+];
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$variant => $text,)+ })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.to_ascii_lowercase().as_str() {
                    $($text $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err(invalid($option, format!("give {}, not {}", Self::NAMES.join(" or "), quoted(text)))),
                }
            }
        }
    };
}

choice! {
    /// What to do about missing samples.
    #[derive(Default)]
    Missing for "missing" {
        /// Keep them as NaN, and decompose the samples that are present.
        #[default]
        Skip = "skip",
        /// Fill each gap with a straight line between its neighbours.
        Interpolate = "interpolate",
        /// Fail.
        Refuse = "refuse",
    }
}

choice! {
    /// The mark between the whole and the fractional part of a number.
    Decimal for "decimal" {
        /// `1.5`
        Point = "point" | "." | "dot",
        /// `1,5`
        Comma = "comma" | ",",
    }
}

choice! {
    /// The order of the numbers in a date.
    DateOrder for "date_order" {
        /// Day, month, year.
        Dmy = "dmy",
        /// Month, day, year.
        Mdy = "mdy",
        /// Year, month, day.
        Ymd = "ymd",
    }
}

choice! {
    /// How the signals lie in a table.
    #[derive(Default)]
    Shape for "shape" {
        /// As the file shows it.
        #[default]
        Auto = "auto",
        /// Each column is a signal, even if the columns are months.
        Columns = "columns",
        /// One signal runs along each line and on to the next.
        Wrapped = "wrapped",
        /// Each line is a signal. Years or dates that head the columns are the time.
        Rows = "rows",
    }
}

choice! {
    /// A unit of time to count cycles in.
    Per for "per" {
        /// Hertz.
        Second = "second",
        /// Cycles a minute.
        Minute = "minute",
        /// Cycles an hour.
        Hour = "hour",
        /// Cycles a day.
        Day = "day",
        /// Cycles in a mean Gregorian year.
        Year = "year",
    }
}

fn invalid(name: &'static str, reason: impl fmt::Display) -> Error {
    error!(InvalidOption, say!("invalid ", option(name), ": {reason}"))
}

/// How to read a file. Whatever is not set is found in the file.
///
/// ```
/// use emd_io::{Missing, ReadOptions};
///
/// let options = ReadOptions::new().column("x").rate(250.0).missing(Missing::Interpolate);
/// let recording = emd_io::read_from(&b"x,y\n1,5\n,6\n4,5\n"[..], &options)?;
/// assert_eq!(recording.channels()[0].values(), [1.0, 2.5, 4.0]);
/// assert_eq!(recording.time().step(), Some(0.004));
/// # Ok::<(), emd_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) columns: Vec<String>,
    pub(crate) time: Option<String>,
    pub(crate) rate: Option<f64>,
    pub(crate) even: bool,
    pub(crate) uneven: bool,
    pub(crate) sort: bool,
    pub(crate) missing: Missing,
    pub(crate) fill_values: Vec<String>,
    pub(crate) delimiter: Option<char>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) encoding: Option<String>,
    pub(crate) skip_lines: usize,
    pub(crate) header_lines: Option<usize>,
    pub(crate) max_rows: Option<usize>,
    pub(crate) sheet: Option<String>,
    pub(crate) shape: Shape,
    pub(crate) causal: bool,
}

/// Defines each option once: its setter, its name, and how its value is read from text.
macro_rules! options {
    ($($(#[$doc:meta])+ $name:ident($value:ident: $type:ty) from $parse:expr => |$own:ident| $store:expr;)+) => {
        impl ReadOptions {
            /// The name of each option, as [`set`](Self::set) takes it.
            pub const NAMES: &[&str] = &[$(stringify!($name)),+];

            $(
                $(#[$doc])+
                #[must_use]
                pub fn $name(mut self, $value: $type) -> Self {
                    let $own = &mut self;
                    $store;
                    self
                }
            )+

            /// Sets an option by its name and from text, as a front end gets them. A switch takes
            /// `true` or `false`, and a delimiter also `tab`, `space`, `comma` or `semicolon`.
            pub fn set(self, option: &str, value: &str) -> Result<Self> {
                match option {
                    $(stringify!($name) => Ok(self.$name($parse(stringify!($name), value)?)),)+
                    _ => bail!(InvalidOption, "{} is no option; there are {}", quoted(option), Self::NAMES.join(", ")),
                }
            }
        }
    };
}

options! {
    /// Adds a column or a variable to read, by name in any case or by number from 1. Without any, every signal is read.
    column(key: impl Into<String>) from text => |own| own.columns.push(key.into());
    /// The time column, by name or by number from 1, or `none`.
    time(key: impl Into<String>) from text => |own| own.time = Some(key.into());
    /// Samples per second, in place of whatever the file says.
    rate(hertz: f64) from number => |own| own.rate = Some(hertz);
    /// Treats the rows as evenly spaced, whatever their times.
    even(on: bool) from truth => |own| own.even = on;
    /// Uses the times exactly as written, even if they are nearly even.
    uneven(on: bool) from truth => |own| own.uneven = on;
    /// Sorts the rows by their times.
    sort(on: bool) from truth => |own| own.sort = on;
    /// What to do about missing samples.
    missing(how: Missing) from named => |own| own.missing = how;
    /// Adds a number or a word that marks a missing sample. `none` takes every number as data.
    fill_value(value: impl Into<String>) from text => |own| own.fill_values.push(value.into());
    /// The field separator: a tab, a space for any run of blanks, or a punctuation mark.
    delimiter(mark: char) from separator => |own| own.delimiter = Some(mark);
    /// The decimal mark.
    decimal(mark: Decimal) from named => |own| own.decimal = Some(mark);
    /// The order of day, month and year in dates like `01/02/03`.
    date_order(order: DateOrder) from named => |own| own.date_order = Some(order);
    /// The text encoding, such as `shift_jis`, in place of the one that is found in the file.
    encoding(label: impl Into<String>) from text => |own| own.encoding = Some(label.into());
    /// Ignores this many lines at the start.
    skip_lines(lines: usize) from whole => |own| own.skip_lines = lines;
    /// How many lines of names come first, after any skipped lines.
    header_lines(lines: usize) from whole => |own| own.header_lines = Some(lines);
    /// Reads only this many rows of a table, and ignores whatever follows.
    max_rows(rows: usize) from whole => |own| own.max_rows = Some(rows);
    /// The sheet of a workbook, by name or by number from 1, in place of the first with data.
    sheet(key: impl Into<String>) from text => |own| own.sheet = Some(key.into());
    /// How the signals lie in a table.
    shape(shape: Shape) from named => |own| own.shape = shape;
    /// Lets no choice about a row depend on later rows, as a causal decomposition needs.
    causal(on: bool) from truth => |own| own.causal = on;
}

fn text<'a>(_: &str, value: &'a str) -> Result<&'a str> {
    Ok(value)
}

fn named<T: FromStr<Err = Error>>(_: &str, value: &str) -> Result<T> {
    value.parse()
}

fn number(name: &'static str, value: &str) -> Result<f64> {
    value.trim().parse().map_err(|_| invalid(name, format!("give a number, not {}", quoted(value))))
}

fn whole(name: &'static str, value: &str) -> Result<usize> {
    value.trim().parse().map_err(|_| invalid(name, format!("give a whole number from 0, not {}", quoted(value))))
}

fn truth(name: &'static str, value: &str) -> Result<bool> {
    value.to_ascii_lowercase().parse().map_err(|_| invalid(name, format!("give true or false, not {}", quoted(value))))
}

const SEPARATORS: &str = "give `tab`, `space` or a punctuation mark that is no part of a number";

fn separator(name: &'static str, value: &str) -> Result<char> {
    match value {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        _ => value.parse().map_err(|_| invalid(name, SEPARATORS)),
    }
}

impl ReadOptions {
    /// Options that leave everything to the file.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks what can be checked without a file. Reading does so too.
    pub fn validate(&self) -> Result<()> {
        if self.rate.is_some_and(|rate| !(1e-100..=1e100).contains(&rate)) {
            return Err(invalid("rate", "a rate is a positive number, from 1e-100 to 1e100"));
        }
        let separates = |c: char| "\t ".contains(c) || c.is_ascii_punctuation() && !"\"'.+-".contains(c);
        if !self.delimiter.is_none_or(separates) {
            return Err(invalid("delimiter", SEPARATORS));
        }
        if self.encoding.is_some() && self.text_encoding().is_none() {
            return Err(invalid("encoding", "give a name such as utf-8, utf-16le, windows-1251 or shift_jis"));
        }
        ensure!(
            !self.uneven || !self.even && self.rate.is_none(),
            InvalidOption,
            say!(switch("uneven"), " goes with neither ", switch("even"), " nor ", option("rate"))
        );
        ensure!(
            !self.causal || self.missing != Missing::Interpolate,
            InvalidOption,
            say!(
                setting("missing", "interpolate"),
                " takes values from later rows, which ",
                switch("causal"),
                " forbids"
            )
        );
        Ok(())
    }

    pub(crate) fn refuse_sheet(&self) -> Result<()> {
        ensure!(
            self.sheet.is_none(),
            InvalidOption,
            say!(option("sheet"), ": the file is no workbook, and has no sheets")
        );
        Ok(())
    }

    /// Refuses what only a table can follow.
    pub(crate) fn refuse_table_options(&self) -> Result<()> {
        ensure!(
            matches!(self.shape, Shape::Auto | Shape::Columns),
            InvalidOption,
            say!(setting("shape", self.shape), ": the file is no table, and has no lines")
        );
        self.refuse_sheet()
    }

    pub(crate) fn text_encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.encoding.as_ref()?.as_bytes())
    }

    /// The column that `time` names, if it names one.
    pub(crate) fn time_column(&self) -> Option<&str> {
        self.time.as_deref().filter(|key| !key.eq_ignore_ascii_case("none"))
    }

    /// Whether `fill_value` names this cell.
    pub(crate) fn is_fill_word(&self, cell: &str) -> bool {
        self.fill_values.iter().any(|word| word.trim().eq_ignore_ascii_case(cell))
    }
}
