//! Where the data starts, and which columns hold values.

use std::ops::Range;

use crate::{
    error::Result,
    limits,
    message::{Message, option, setting},
    options::ReadOptions,
    text::{
        cells::{number, scale},
        decode::{fields::Delimiter, lines::Line},
        layout::grid::{self, Class, Record},
    },
    units::among,
    wording::count,
};

/// The table in the first lines of a file.
pub(crate) struct Layout {
    pub(crate) delimiter: Delimiter,
    pub(crate) records: Vec<Record>,
    /// The first record of data.
    pub(crate) start: usize,
    /// The columns that have a value in most rows.
    pub(crate) core: Vec<usize>,
    /// The usual class of each column.
    shape: Vec<Class>,
    pub(crate) notes: Vec<Message>,
    pub(crate) warnings: Vec<Message>,
}

impl Layout {
    pub(crate) fn find(lines: &[Line], delimiter: Delimiter, options: &ReadOptions) -> Result<Self> {
        let mut records = grid::records(lines, delimiter, limits::COLUMNS + 1, options);
        for record in &records {
            let line = lines[record.index].number;
            ensure!(record.cells.len() <= limits::COLUMNS, TooLarge at line, "line {line} has more than the limit of {} columns", limits::COLUMNS);
            ensure!(record.cells.iter().all(|cell| cell.len() <= limits::FIELD), TooLarge at line, "line {line} has a field longer than the limit of {} bytes", limits::FIELD);
        }
        unify_scaled(&mut records);
        let Some((run, shape)) = longest_run(&records, options.header_lines.unwrap_or(0)) else {
            match &records[..] {
                [] => bail!(NoData, "it holds no data"),
                [_] => bail!(NoData, "it holds a line of text but no rows of numbers"),
                [.., last] => bail!(
                    NoData,
                    say!(
                        "no rows of numbers in ",
                        count(lines.len(), "line"),
                        ", such as line ",
                        lines[last.index].number,
                        ": ",
                        delimiter.quote(&lines[last.index].text),
                        " (see ",
                        option("delimiter"),
                        " and ",
                        option("skip_lines"),
                        ")"
                    )
                ),
            }
        };
        let presence = |j: usize| records[run.clone()].iter().filter(|r| r.class(j).is_value()).count();
        let presence: Vec<usize> = (0..shape.len()).map(presence).collect();
        let most = presence.iter().copied().max().unwrap_or(0);
        let core = (0..shape.len()).filter(|&j| 2 * presence[j] > most).collect();
        let mut layout =
            Self { delimiter, records, start: run.start, core, shape, notes: Vec::new(), warnings: Vec::new() };
        match options.header_lines {
            Some(header) => layout.start = header,
            None => {
                layout.climb(lines);
                layout.pass_span_of_years(lines);
                layout.notice_numbered_columns(lines);
            }
        }
        layout.records.truncate(layout.start.saturating_add(options.max_rows.unwrap_or(usize::MAX).max(1)));
        Ok(layout)
    }

    /// The records that are sound rows of data.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &Record> {
        self.records[self.start..].iter().filter(|record| self.fits(record))
    }

    /// The usual number of fields in a row, without a trailing delimiter.
    pub(crate) fn width(&self) -> usize {
        let mut widths: Vec<usize> = self.rows().map(Record::filled).collect();
        widths.sort_unstable();
        let usual = widths.get(widths.len() / 2).copied().unwrap_or(0);
        usual.max(self.core.last().map_or(0, |last| last + 1))
    }

    fn matches(&self, record: &Record, column: usize) -> bool {
        record.class(column) == self.shape[column]
    }

    fn fits(&self, record: &Record) -> bool {
        let sound = |&j: &usize| self.matches(record, j) || j < record.cells.len() && record.class(j) == Class::Blank;
        self.core.iter().all(sound) && self.core.iter().any(|&j| self.matches(record, j))
    }

    /// Whether a record fits and has no text where the data has none, as a `key,value` line has.
    fn is_pure(&self, record: &Record) -> bool {
        let stray = |(j, &class): (usize, &Class)| class == Class::Text && self.shape.get(j) != Some(&class);
        self.fits(record) && !record.classes.iter().enumerate().any(stray)
    }

    fn is_heading(&self, record: &Record) -> bool {
        let texts = self.core.iter().filter(|&&j| record.class(j) == Class::Text);
        texts.count() >= 2
    }

    /// Moves the start up from the longest run. Rows above a damaged one are still data, so that
    /// the damage is reported rather than taken for the header.
    fn climb(&mut self, lines: &[Line]) {
        let pure: Vec<usize> = (0..self.start).filter(|&i| self.is_pure(&self.records[i])).collect();
        for i in (0..self.start).rev() {
            let record = &self.records[i];
            if self.fits(record) {
                self.start = i;
                continue;
            }
            let above = &pure[..pure.partition_point(|&k| k < i)];
            if above.is_empty() && record.classes.contains(&Class::Text) && !self.matches(record, self.core[0]) {
                break;
            }
            // A preamble may have a line or two of bare numbers above the names.
            let headed = |&k: &usize| k > 0 && self.is_heading(&self.records[k - 1]);
            if self.is_heading(record) && (1..=2).contains(&above.len()) && !above.iter().any(headed) {
                self.warnings.push(say!(
                    "the numbers on line ",
                    lines[self.records[above[0]].index].number,
                    " stand above the names, and are not read as data"
                ));
                break;
            }
        }
        while let Some(record) = self.records[..self.start].last() {
            let is_name = self.start == 1 && record.cells.iter().any(|cell| number::is_missing_code(cell));
            let missing = record.classes.iter().all(|&class| class == Class::Blank) && !is_name;
            let whole = self.core.iter().all(|&j| j < record.cells.len());
            let damaged = self.matches(record, self.core[0]) && (whole || self.start > 1);
            // An empty row is a missing one below names, but only a gap below a title.
            let has_names = |above: &Record| self.core.last().is_some_and(|&last| above.filled() > last);
            let titled = record.filled() > 0 || self.records[..self.start - 1].iter().any(has_names);
            if !(missing && titled || damaged || self.looks_like_data(self.start - 1)) {
                break;
            }
            self.start -= 1;
        }
    }

    /// Whether a record has a field for each column, and numbers where the rows have them.
    pub(crate) fn is_row_like(&self, record: &Record) -> bool {
        let width =
            self.records.get(self.start).map_or(0, Record::filled).max(self.core.last().map_or(0, |last| last + 1));
        record.filled() == width && self.core.iter().any(|&j| self.matches(record, j))
    }

    /// Whether a record above the data is a row whose odd cells cannot be read, rather than a header.
    fn looks_like_data(&self, index: usize) -> bool {
        let record = &self.records[index];
        let odd: Vec<&str> = self
            .core
            .iter()
            .filter(|&&j| !self.matches(record, j) && record.class(j) != Class::Blank)
            .map(|&j| record.cell(j))
            .collect();
        let count = |cell: &str, test: fn(&char) -> bool| cell.chars().filter(test).count();
        let digits = |cell: &str| count(cell, char::is_ascii_digit);
        let letters = |cell: &str| count(cell, |c| c.is_alphabetic());
        if self.is_row_like(record) {
            return !odd.is_empty()
                && odd.iter().all(|cell| digits(cell) > letters(cell) && (digits(cell) >= 3 || letters(cell) == 0));
        }
        // A number with a mark, such as `<0.5` or `1.5*`, or an instrument's word for a fault, or one that repeats.
        let marked = |cell: &&str| number::is_number(cell.trim_matches(['<', '>', '≤', '≥', '~', '*', '?', '=', ' ']));
        let is_twin = |other: usize| other > 0 && self.records[other].cells == record.cells;
        let is_fault = odd.iter().all(|cell| among(cell, "ERR ERROR OVF OVERFLOW INVALID #DIV/0! #VALUE! #REF! #NUM!"));
        let repeats = self.core.len() == 1 && index > 0 && (is_fault || is_twin(index - 1) || is_twin(index + 1));
        odd.len() == self.core.len()
            && record.filled() == self.records[self.start].filled()
            && (odd.iter().all(marked) || repeats)
    }

    /// Passes over a line with the first and the last year, which climate archives put above a table of months.
    fn pass_span_of_years(&mut self, lines: &[Line]) {
        let [span, first, ..] = &self.records[self.start..] else { return };
        let is_year = |cell: &str| cell.parse::<u32>().is_ok_and(|year| (1000..2500).contains(&year));
        if span.filled() == 2
            && first.filled() >= 13
            && span.cell(0) == first.cell(0)
            && is_year(span.cell(0))
            && is_year(span.cell(1))
        {
            self.notes.push(say!("line ", lines[span.index].number, " is taken for the span of years"));
            self.start += 1;
        }
    }

    /// Takes a first line like `0,1,2` above fractions for names, as pandas writes them.
    fn notice_numbered_columns(&mut self, lines: &[Line]) {
        let [first, rest @ ..] = &self.records[..] else {
            return;
        };
        if self.start > 0 || rest.len() < 3 {
            return;
        }
        let indexed = first.cell(0).is_empty() && rest.iter().all(|row| !row.cell(0).is_empty());
        let columns = usize::from(indexed)..first.filled();
        let names: Option<Vec<u32>> = first.cells[columns.clone()].iter().map(|cell| cell.parse().ok()).collect();
        let Some(names) = names.filter(|names| !names.is_empty() && names.is_sorted_by(|a, b| a < b)) else {
            return;
        };
        let fractional = |j: usize| {
            let fractions = rest.iter().filter(|row| row.cell(j).contains(['.', ',']));
            10 * fractions.count() >= 9 * rest.len()
        };
        let times: Vec<f64> = self.records.iter().filter_map(|row| row.cell(0).parse().ok()).collect();
        let line = lines[first.index].number;
        let from_zero = (0..).zip(&names).all(|(i, &name)| name == i);
        let leads_times = !indexed && times.is_sorted_by(|a, b| a < b);
        if indexed && from_zero {
            self.start = 1;
        } else if !columns.clone().all(fractional) {
        } else if !leads_times && (names.len() > 1 || indexed) {
            self.start = 1;
            self.warnings.push(say!(
                "line {line} is taken for column names; ",
                setting("header_lines", "0"),
                " reads it as data"
            ));
        } else if from_zero {
            self.warnings.push(say!(
                "line {line} is read as data; give ",
                setting("header_lines", "1"),
                " if it holds column names"
            ));
        }
    }
}

/// Lets `1.2M` and `1.1%` count as numbers where bare ones stand beside them, unless they may be a column's name.
fn unify_scaled(records: &mut [Record]) {
    let width =
        records.iter().filter_map(|record| record.classes.iter().rposition(|&class| class == Class::Tagged)).max();
    for j in 0..width.map_or(0, |last| last + 1) {
        let rows = |class| (0..records.len()).filter(|&i| records[i].class(j) == class).collect::<Vec<_>>();
        let (mut tagged, bare) = (rows(Class::Tagged), rows(Class::Number));
        let all = tagged.len();
        tagged.retain(|&i| number::split_unit(records[i].cell(j)).is_some_and(|(_, tag)| scale::is_scale(tag)));
        let is_name = tagged.len() == 1
            && bare.first() > tagged.first()
            && (tagged[0] == 0
                || records[tagged[0] - 1].filled() <= j
                || records[tagged[0]].classes.contains(&Class::Text));
        if !bare.is_empty() && 10 * tagged.len() >= 9 * all && !is_name {
            tagged.into_iter().for_each(|i| records[i].classes[j] = Class::Number);
        }
    }
}

/// The stretch of like records that holds most values, and the class of each of its columns.
fn longest_run(records: &[Record], from: usize) -> Option<(Range<usize>, Vec<Class>)> {
    let mut best = None;
    let mut top = 0;
    let mut next = from;
    while let Some(first) = records.get(next) {
        let start = next;
        next += 1;
        if !first.has_value() {
            continue;
        }
        let mut shape = first.classes.clone();
        while let Some(record) = records.get(next) {
            let agree = |(&a, &b): (&Class, &Class)| a == b || a == Class::Blank || b == Class::Blank;
            let prose = !record.has_value() && record.classes.contains(&Class::Text);
            if prose || !shape.iter().zip(&record.classes).all(agree) {
                break;
            }
            shape.resize(shape.len().max(record.classes.len()), Class::Blank);
            for (usual, &class) in shape.iter_mut().zip(&record.classes) {
                if class != Class::Blank {
                    *usual = class;
                }
            }
            next += 1;
        }
        let classes = records[start..next].iter().flat_map(|record| &record.classes);
        // Lines that start with a word are more often `key,value` than data.
        let weight = if matches!(shape[0], Class::Text | Class::Tagged) { 1 } else { 4 };
        let score = weight * classes.filter(|class| class.is_value()).count();
        if score > top {
            (top, best) = (score, Some((start..next, shape)));
        }
    }
    best
}
