//! Signals that each lie along one line, rewritten so that they run down a column.

use std::{borrow::Cow, collections::HashSet, ops::Range};

use super::timeline::{self, Timeline};
use crate::{
    error::{Place, Result},
    limits,
    options::{ReadOptions, Shape},
    quoting::in_quotes,
    text::{
        cells::number::Fault,
        decode::{fields::Delimiter, lines::Line},
        layout::grid::{self, Class},
    },
};

/// A table with its lines as columns.
pub(crate) struct Transposed {
    pub(crate) text: String,
    /// Whether the first line surely has the names, even if they are numbers.
    pub(crate) has_names: bool,
}

/// Takes off the brackets in which Python and MATLAB print a list.
pub(crate) fn unbracket(lines: &mut [Line]) {
    for line in lines {
        let list = line.text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        if let Some(list) = list.filter(|list| !list.contains(['[', ':'])) {
            line.text = list.to_owned();
        }
    }
}

/// Transposes a table if that is asked for, or if it is one line of numbers, or a few very long ones with no names
/// above them.
pub(crate) fn transposed(sample: &[Line], delimiter: Delimiter, options: &ReadOptions) -> Result<Option<Transposed>> {
    let probes = grid::records(sample, delimiter, 64, options);
    let is_data =
        |record: &grid::Record| 2 * record.classes.iter().filter(|class| class.is_value()).count() > record.filled();
    let (titles, data) = probes.split_at(probes.iter().position(is_data).unwrap_or(probes.len()));
    let lines: Vec<&Line> = data.iter().map(|record| &sample[record.index]).collect();
    let length = lines.iter().map(|line| delimiter.split(&line.text).count()).max().unwrap_or(0);
    let named = titles.last().is_some_and(|title| title.filled() > 1 && title.filled() + 1 >= length.min(64));
    let dated_rows = data.iter().all(|record| record.class(0) == Class::Stamp && record.class(1) != Class::Stamp);
    let long = length >= if lines.len() == 1 { 2 } else { 32.max(8 * lines.len()) };
    let is_asked = options.shape == Shape::Rows;
    if !is_asked && (named || dated_rows || !long || options.header_lines.is_some_and(|lines| lines > titles.len())) {
        return Ok(None);
    }
    // With one column of labels, the heading is a line like any other.
    if let Some(timeline) = Timeline::find(sample, delimiter).filter(|own| is_asked || own.columns.start > 1) {
        return under_timeline(sample, delimiter, &timeline, options).map(Some);
    }
    let mut text = String::new();
    push_columns(&mut text, &lines, delimiter, 0..length, options)?;
    Ok(Some(Transposed { text, has_names: false }))
}

/// The times of the heading as the first column, and the lines below it as the others.
fn under_timeline(
    sample: &[Line],
    delimiter: Delimiter,
    timeline: &Timeline,
    options: &ReadOptions,
) -> Result<Transposed> {
    let (heading, columns) = (&sample[timeline.index], timeline.columns.clone());
    let has_value = |line: &&Line| {
        let mut cells = delimiter.split(&line.text).take(columns.end).skip(columns.start);
        line.is_content() && cells.any(|cell| Class::of(&cell, options).is_value())
    };
    let lines: Vec<&Line> = sample[timeline.index + 1..].iter().filter(has_value).collect();
    let mut body = String::new();
    push_columns(&mut body, &lines, delimiter, columns.clone(), options)?;

    let mut text = String::from(if timeline.has_years { "year" } else { "date" });
    for name in names(&lines, delimiter, columns.start) {
        text.push('\t');
        push_cell(&mut text, &name);
    }
    // A cell that is a value has no line break.
    for (time, row) in delimiter.split(&heading.text).skip(columns.start).zip(body.lines()) {
        text.push('\n');
        push_cell(&mut text, &timeline::year(&time).map_or(time, |year| year.to_string().into()));
        text.extend(["\t", row]);
    }
    Ok(Transposed { text: text + "\n", has_names: true })
}

/// The name of each line: the first of its labels that tells all lines apart, or else all of them. Numbers, such as a
/// latitude, are labels only if there are no words.
fn names(lines: &[&Line], delimiter: Delimiter, count: usize) -> Vec<String> {
    let labels: Vec<Vec<Cow<str>>> =
        lines.iter().map(|line| delimiter.split(&line.text).take(count).collect()).collect();
    let has_words = |&j: &usize| labels.iter().any(|own| own[j].contains(char::is_alphabetic));
    let (words, numbers): (Vec<usize>, Vec<usize>) = (0..count).partition(has_words);
    let columns = if words.is_empty() { numbers } else { words };
    let tells_apart = |&j: &usize| {
        let mut seen = HashSet::new();
        labels.iter().all(|own| !own[j].is_empty() && seen.insert(&own[j]))
    };
    let columns = columns.iter().copied().find(tells_apart).map_or(columns, |j| vec![j]);
    let name = |own: &Vec<Cow<str>>| columns.iter().map(|&j| &*own[j]).collect::<Vec<_>>().join(" ").trim().into();
    labels.iter().map(name).collect()
}

/// Adds a line for each of these columns. Only the first column of the file may hold text.
fn push_columns(
    text: &mut String,
    lines: &[&Line],
    delimiter: Delimiter,
    columns: Range<usize>,
    options: &ReadOptions,
) -> Result<()> {
    ensure!(!lines.is_empty(), NoData, "it holds no rows of numbers");
    limits::check_channels(lines.len())?;
    let (cells, most) = (lines.len().saturating_mul(columns.len()), limits::SHEET_CELLS);
    ensure!(lines.len() == 1 || cells <= most, TooLarge, "its rows span {cells} cells, more than the limit of {most}");
    let mut fields: Vec<_> = lines.iter().map(|line| delimiter.split(&line.text).skip(columns.start)).collect();
    for column in columns.clone() {
        let start = text.len();
        for (fields, line) in fields.iter_mut().zip(lines) {
            let cell = fields.next().unwrap_or_default();
            if column > 0 && matches!(Class::of(&cell, options), Class::Text) {
                let place = Place::cell(line.number, column, "");
                return Err(Fault::NoNumber.in_signal(place, &cell));
            }
            push_cell(text, &cell);
            text.push('\t');
        }
        text.pop();
        // A trailing delimiter adds no sample.
        if column + 1 == columns.end && text[start..].bytes().all(|byte| byte == b'"' || byte == b'\t') {
            text.truncate(start);
        }
        text.push('\n');
    }
    Ok(())
}

fn push_cell(text: &mut String, cell: &str) {
    if cell.bytes().all(|byte| byte.is_ascii_digit() || b"+-.e".contains(&byte)) && !cell.is_empty() {
        *text += cell;
    } else {
        *text += &String::from_utf8_lossy(&in_quotes(cell.as_bytes()));
    }
}
