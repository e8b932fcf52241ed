//! Tables with a row for each IMF, window or cycle, which hold names as well as numbers.

use std::{
    io::{self, IsTerminal, Write},
    path::Path,
};

use anyhow::Result;
use emd_io::{
    TimeAxis, TimeKind,
    write::{Format, OutputFile, csv},
};

use crate::{failure::usage, message};

/// CSV, or on a terminal rounded numbers in aligned columns.
pub(crate) struct TidyTable {
    out: OutputFile,
    /// The rows so far, if they are for a terminal.
    shown: Option<Vec<Vec<String>>>,
}

impl TidyTable {
    /// The output of a `flag`, or standard output.
    pub(crate) fn create(inputs: &[&Path], flag: &str, path: Option<&Path>) -> Result<Self> {
        if !matches!(Format::of(path), Ok(Format::Csv)) {
            return Err(usage(format!("{flag} takes a table with names in it: end its name with .csv")));
        }
        Ok(Self {
            out: OutputFile::create(path, inputs)?,
            shown: (path.is_none() && io::stdout().is_terminal()).then(Vec::new),
        })
    }

    pub(crate) fn header(&mut self, names: impl IntoIterator<Item: ToString>) -> io::Result<()> {
        let names: Vec<String> = names.into_iter().map(|name| name.to_string()).collect();
        match &mut self.shown {
            Some(rows) => rows.push(names),
            None => self.out.write_all(&csv::header(names))?,
        }
        Ok(())
    }

    /// A row that starts with names, such as a channel's. The other cells must need no quotes.
    pub(crate) fn row(&mut self, names: &[&str], cells: Vec<String>) -> io::Result<()> {
        if let Some(rows) = &mut self.shown {
            rows.push(names.iter().map(|name| name.replace('\n', " ")).chain(cells).collect());
            return Ok(());
        }
        let mut line = csv::header(names);
        line.pop();
        cells.iter().for_each(|cell| line.extend(b",".iter().chain(cell.as_bytes())));
        line.push(b'\n');
        self.out.write_all(&line)
    }

    pub(crate) fn cells(&self) -> Cells {
        Cells { is_rounded: self.shown.is_some() }
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        if let Some(rows) = &self.shown {
            writeln!(self.out, "{}", message::printable(&message::table(rows)))?;
        }
        Ok(self.out.commit()?)
    }
}

/// How a table writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Cells {
    is_rounded: bool,
}

impl Cells {
    /// The cell of a number, which is empty for none.
    pub(crate) fn number(self, value: impl Into<Option<f64>>) -> String {
        match value.into() {
            None => String::new(),
            Some(value) if self.is_rounded => message::rounded(value, 4),
            Some(value) => zmij::Buffer::new().format(value).to_owned(),
        }
    }

    /// The cell of a time on an axis: a date, if it has dates.
    pub(crate) fn time(self, axis: &TimeAxis, time: f64) -> String {
        match (TimeAxis::date(time).filter(|_| axis.kind() == TimeKind::Dates), self.is_rounded) {
            (Some(date), true) if axis.step().is_some_and(|step| step >= 1.0) => format!("{date:.0}"),
            (Some(date), _) => format!("{date:.6}"),
            (None, true) => message::rounded(time, 8),
            (None, false) => self.number(time),
        }
    }
}
