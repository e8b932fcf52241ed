//! CSV tables, formatted on all threads. Numbers read back to the same bits.

use std::{
    io::{self, Write},
    ops::Range,
};

use rayon::prelude::*;

use crate::column::Column;
use crate::{
    names::FORMULA_STARTS,
    quoting::{self, IN_MEMORY, in_quotes},
    recording::Labels,
};

/// Cells that one task formats: about a megabyte of text.
const BLOCK_CELLS: usize = 1 << 16;

/// Writes a header line and `rows` rows: the time labels first, if any, then the columns.
pub fn write_table(
    out: &mut impl Write,
    time: Option<(&str, &Labels)>,
    columns: &[Column],
    rows: usize,
) -> io::Result<()> {
    let names = columns.iter().map(|column| column.name.as_str());
    out.write_all(&header(time.map(|(name, _)| name).into_iter().chain(names)))?;

    let labels = time.map(|(_, labels)| labels);
    let block = (BLOCK_CELLS / columns.len().max(1)).max(1);
    let mut texts = vec![Vec::new(); 2 * rayon::current_num_threads()];
    let mut ready = texts.clone();
    // This thread writes one batch of blocks while the pool formats the next.
    for start in (0..rows).step_by(block * texts.len()) {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                texts.par_iter_mut().enumerate().for_each(|(i, text)| {
                    let first = rows.min(start + i * block);
                    format_rows(text, labels, columns, first..rows.min(first + block));
                });
            });
            ready.iter().try_for_each(|text| out.write_all(text))
        })?;
        std::mem::swap(&mut texts, &mut ready);
    }
    ready.iter().try_for_each(|text| out.write_all(text))
}

fn format_rows(text: &mut Vec<u8>, labels: Option<&Labels>, columns: &[Column], rows: Range<usize>) {
    text.clear();
    if rows.is_empty() {
        return;
    }
    let mut cells = vec![0.0; rows.len() * columns.len()];
    for (column, cells) in columns.iter().zip(cells.chunks_mut(rows.len())) {
        column.copy_to(rows.start, cells);
    }
    let mut labels = labels.map(|labels| labels.from(rows.start));
    let mut lines = (0..rows.len())
        .map(|row| {
            let label = labels.as_mut().map(|labels| labels.next().unwrap_or_default());
            (label, cells.iter().skip(row).step_by(rows.len()).copied())
        })
        .peekable();
    while let Some((label, values)) = lines.next_if(|(label, _)| !needs_quotes(*label)) {
        push_plain(text, label, values);
    }
    push_by_csv(text, lines);
}

/// Appends a line: the time label, if any, then the values.
pub fn push_row(text: &mut Vec<u8>, label: Option<&[u8]>, values: impl Iterator<Item = f64>) {
    if needs_quotes(label) { push_by_csv(text, [(label, values)]) } else { push_plain(text, label, values) }
}

fn needs_quotes(label: Option<&[u8]>) -> bool {
    label.is_some_and(|label| label.iter().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r')))
}

fn push_by_csv<'a>(text: &mut Vec<u8>, lines: impl IntoIterator<Item = (Option<&'a [u8]>, impl Iterator<Item = f64>)>) {
    let (mut writer, mut digits) = (quoting::writer(text), zmij::Buffer::new());
    for (label, values) in lines {
        label.into_iter().try_for_each(|label| writer.write_field(label)).expect(IN_MEMORY);
        for value in values {
            writer.write_field(if value.is_nan() { "" } else { digits.format(value) }).expect(IN_MEMORY);
        }
        writer.write_record(None::<&[u8]>).expect(IN_MEMORY);
    }
}

/// The same for a line without quotes. It spares `csv`'s look at each digit.
fn push_plain(text: &mut Vec<u8>, label: Option<&[u8]>, values: impl Iterator<Item = f64>) {
    let start = text.len();
    if let Some(label) = label {
        text.extend_from_slice(label);
        text.push(b',');
    }
    let mut digits = zmij::Buffer::new();
    for value in values {
        if !value.is_nan() {
            text.extend_from_slice(digits.format(value).as_bytes());
        }
        text.push(b',');
    }
    text.truncate(start.max(text.len().saturating_sub(1)));
    if text.len() == start {
        // Readers skip a blank line, which would lose the row.
        text.extend(in_quotes(b""));
    }
    text.push(b'\n');
}

/// A line of names or other text. What a spreadsheet would run gets an apostrophe before it, and
/// what a reader could take for a comment or for several fields is quoted.
pub fn header<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> Vec<u8> {
    let field = |name: T| match name.as_ref() {
        name if name.trim_start_matches(' ').starts_with(FORMULA_STARTS) => in_quotes(format!("'{name}").as_bytes()),
        name if name.starts_with(['#', '%', '\''])
            || name.contains([';', '\t'])
            || needs_quotes(Some(name.as_bytes())) =>
        {
            in_quotes(name.as_bytes())
        }
        name => name.into(),
    };
    let mut text = names.into_iter().map(field).collect::<Vec<_>>().join(&b',');
    text.push(b'\n');
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plain_path_writes_what_csv_does() {
        let values = [1.5, f64::NAN, -0.0, 1e-300, 0.1 + 0.2, f64::NAN];
        for label in [None, Some(&b""[..]), Some(b"2020-01-01 10:00"), Some(b"1;5")] {
            for part in (0..values.len()).flat_map(|start| (start + 1..=values.len()).map(move |end| start..end)) {
                let (mut plain, mut by_csv) = (Vec::new(), Vec::new());
                push_plain(&mut plain, label, values[part.clone()].iter().copied());
                push_by_csv(&mut by_csv, [(label, values[part].iter().copied())]);
                assert_eq!(plain, by_csv);
            }
        }
    }
}
