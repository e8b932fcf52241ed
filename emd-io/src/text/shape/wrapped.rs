//! One signal that runs along each line and on to the next, as in strong-motion records.

use crate::{
    message::{Message, setting},
    spacing::even,
    text::{
        cells::number::{self, is_number},
        columns::Kind,
        decode::{
            fields::Delimiter,
            lines::{Line, decode},
        },
        survey::Survey,
    },
};

/// Whether a table is bare: several columns of numbers, with no names and no time.
pub(crate) fn is_possible(Survey { layout, header, columns, .. }: &Survey) -> bool {
    // The last line of a preamble can have a word or a number for each column.
    let named = header.names.iter().any(|name| !name.is_empty())
        && !header.names.iter().any(|name| name.starts_with(|c: char| c.is_ascii_digit()));
    let numeric = columns.iter().all(|column| matches!(column.kind, Kind::Numbers | Kind::Empty));
    let timed = columns.first().is_some_and(|first| first.values.len() > 2 && even::is_even(&first.values, false));
    layout.width() > 1 && numeric && !named && !timed
}

/// The lines and the fields of a table, up to any footer. `rest` is the text after the sampled lines.
pub(crate) fn extent(sampled: &[Line], rest: &[u8], delimiter: Delimiter) -> (usize, usize) {
    let later =
        rest.split(|byte| b"\r\n".contains(byte)).map(|bytes| Line { text: decode(bytes).into(), ..Line::EMPTY });
    let fields = |line: Line| {
        let mut cells = delimiter.split(&line.text).filter(|cell| !cell.is_empty()).peekable();
        let is_prose = cells.peek().is_some_and(|cell| !is_number(cell) && !number::is_missing(cell));
        (!is_prose).then(|| cells.count())
    };
    let counts = sampled.iter().cloned().chain(later).filter(Line::is_content).map_while(fields);
    counts.fold((0, 0), |(lines, all), fields| (lines + 1, all + fields))
}

/// Whether a table of this extent is one signal, given the length that its header states, and any
/// warning. Some programs pad the last line, and a duration may count the steps or the samples.
pub(crate) fn judge(stated: usize, (lines, fields): (usize, usize)) -> (bool, Option<Message>) {
    let slack = (fields / lines.max(1)).max(stated / 100);
    if fields == stated || fields.abs_diff(stated) <= slack && lines.abs_diff(stated) > 2 * slack {
        let off = say!("the header gives a length of {stated} samples, but there are {fields}");
        return (true, (fields.abs_diff(stated) > 1).then_some(off));
    }
    let doubt = say!(
        "the header gives a length of {stated} samples, but {lines} rows hold {fields} numbers, which are read as columns; if they are one signal, give ",
        setting("shape", "wrapped")
    );
    (false, (stated > lines + lines / 2 + 1).then_some(doubt))
}
