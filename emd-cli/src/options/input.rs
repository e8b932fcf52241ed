//! How to read the input.

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use emd_io::{DateOrder, Missing, ReadOptions, Shape};

use super::choice;

/// The options that settle what a file leaves open.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Input", about = None, long_about = None)]
pub(crate) struct InputOptions {
    /// Use this column or variable, by name in any case or by number from 1; repeat it for more
    /// [default: every signal]
    #[arg(short, long = "column", value_name = "NAME|N")]
    columns: Vec<String>,

    /// The time column, or `none` [default: found in the file]
    #[arg(long, value_name = "NAME|N|none")]
    time: Option<String>,

    /// Samples per second, in place of whatever the file says
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    rate: Option<f64>,

    /// Treat the rows as evenly spaced, whatever their times
    #[arg(long)]
    even: bool,

    /// Use the times exactly as written, even if they are nearly even
    #[arg(long, conflicts_with_all = ["even", "rate"])]
    uneven: bool,

    /// Sort the rows by their times
    #[arg(long)]
    sort: bool,

    /// The sheet of a workbook, by name or by number from 1 [default: the first with data]
    #[arg(long, value_name = "NAME|N")]
    sheet: Option<String>,

    /// How the signals lie in a table: each down a column, one wrapped over the lines, or each along a row
    #[arg(long, default_value_t, value_name = "HOW", value_parser = choice::<Shape>(Shape::NAMES))]
    shape: Shape,

    /// What to do about missing samples
    #[arg(long, default_value_t, value_name = "HOW", value_parser = missing())]
    missing: Missing,

    #[command(flatten)]
    notation: Notation,

    /// Ignore this many lines at the start
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    skip_lines: usize,

    /// How many lines of names come first, after any skipped lines [default: found in the file]
    #[arg(long, value_name = "N")]
    header_lines: Option<usize>,

    /// Read only this many rows of a text table, and ignore whatever follows
    #[arg(long, value_name = "N")]
    max_rows: Option<usize>,
}

/// The options that say how numbers and dates are written.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Input", about = None, long_about = None)]
pub(crate) struct Notation {
    /// A number or word that marks a missing sample; repeat it for more, or give `none` to take
    /// every number as data [default: evident ones, such as -999.99]
    #[arg(long = "fill-value", value_name = "VALUE|none", allow_hyphen_values = true)]
    fill_values: Vec<String>,

    /// The field separator: one character, `tab` or `space` [default: found in the file]
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,

    /// The decimal mark [default: found in the file]
    #[arg(long, value_name = "MARK")]
    #[arg(value_parser = [PossibleValue::new("point").aliases([".", "dot"]), PossibleValue::new("comma").alias(",")])]
    decimal: Option<String>,

    /// The order of day, month and year in dates like 01/02/03 [default: found in the file]
    #[arg(long, value_name = "ORDER", value_parser = choice::<DateOrder>(DateOrder::NAMES))]
    date_order: Option<DateOrder>,

    /// The text encoding, such as `shift_jis` [default: found in the file]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl InputOptions {
    /// The checked options, for a run that may be causal.
    pub(crate) fn for_run(&self, causal: bool) -> Result<ReadOptions> {
        let mut options =
            self.notation.options()?.even(self.even).uneven(self.uneven).sort(self.sort).shape(self.shape);
        options = self.sheet.iter().fold(options, ReadOptions::sheet);
        options = options.missing(self.missing).skip_lines(self.skip_lines).causal(causal);
        options = self.columns.iter().fold(options, ReadOptions::column);
        options = self.time.iter().fold(options, ReadOptions::time);
        options = self.rate.into_iter().fold(options, ReadOptions::rate);
        options = self.header_lines.into_iter().fold(options, ReadOptions::header_lines);
        options = self.max_rows.into_iter().fold(options, ReadOptions::max_rows);
        options.validate()?;
        Ok(options)
    }
}

impl Notation {
    pub(crate) fn options(&self) -> Result<ReadOptions> {
        let mut options = self.fill_values.iter().fold(ReadOptions::new(), ReadOptions::fill_value);
        options = self.date_order.into_iter().fold(options, ReadOptions::date_order);
        for (name, value) in [("delimiter", &self.delimiter), ("decimal", &self.decimal), ("encoding", &self.encoding)]
        {
            options = value.iter().try_fold(options, |options, value| options.set(name, value))?;
        }
        Ok(options)
    }
}

fn missing() -> impl TypedValueParser<Value = Missing> {
    let help = [
        "Use the samples that are present, and leave the others empty in the output",
        "Fill each gap with a straight line between its neighbours",
        "Stop with an error",
    ];
    let values = Missing::NAMES.iter().zip(help).map(|(name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(values).try_map(|name| name.parse())
}
