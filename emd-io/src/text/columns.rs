//! What each column holds, judged by the first rows.

use crate::{
    doubts::FEW_ROWS,
    names::{self, make_unique},
    options::{Decimal, ReadOptions},
    text::{
        cells::{
            number::{self, Evidence, Style},
            scale,
        },
        decode::fields::Delimiter,
        header::{metadata::NOTE_ROWS, names::Header},
        layout::{
            extent::Layout,
            grid::{Class, Record},
        },
    },
    units::{among, words},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// No value yet; later rows may have some.
    Empty,
    Numbers,
    Stamps,
    Text,
    /// Keys and values beside the first rows, or a small table beside the data.
    Notes,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// Empty if the file gives none.
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    pub(crate) kind: Kind,
    pub(crate) style: Style,
    /// The numbers in the first rows, with NaN for other cells.
    pub(crate) values: Vec<f64>,
    /// The record of a cell whose decimal mark cannot be told.
    pub(crate) doubt: Option<usize>,
}

impl Column {
    /// Whether this program wrote the column, so that it is a signal whatever it looks like.
    pub(crate) fn is_ours(&self) -> bool {
        names::is_ours(&self.name)
    }
}

/// Describes the columns, and gives the decimal mark of the file as a whole.
pub(crate) fn describe(layout: &Layout, header: &Header, options: &ReadOptions) -> (Vec<Column>, Decimal) {
    let rows: Vec<&Record> = layout.rows().collect();
    let named = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    // Fields that only a few rows have are errors, unless they are named or are notes.
    let usual = widths.get(widths.len() / 2).copied().unwrap_or(0).max(layout.width()).max(named);
    let widest = widths.last().copied().unwrap_or(0).max(usual);
    let mut kinds: Vec<Kind> = (0..widest).map(|j| kind(&rows, j)).collect();
    mark_notes(&rows, &mut kinds, &layout.core, header);
    mark_side_tables(&rows, &mut kinds, &layout.core, header);
    let last_note = kinds.iter().rposition(|&kind| kind == Kind::Notes);
    kinds.truncate(usual.max(last_note.map_or(0, |last| last + 1)));

    let mut names = header.names.clone();
    names.resize(kinds.len(), String::new());
    make_unique(&mut names);
    let (mut columns, mut evidence) = (Vec::new(), Vec::new());
    for (j, (name, kind)) in names.into_iter().zip(kinds).enumerate() {
        let (mut seen, mut tags, mut bare) = (Evidence::default(), Vec::new(), 0);
        for cell in rows.iter().filter(|row| kind == Kind::Numbers && row.class(j).is_value()).map(|row| row.cell(j)) {
            match (!number::is_number(cell)).then(|| number::split_unit(cell)).flatten() {
                Some((number, tag)) => {
                    tags.push((tag, cell));
                    seen.add(&number);
                }
                None => {
                    bare += usize::from(cell != "0");
                    seen.add(cell);
                }
            }
        }
        let unit = own_unit(&name, &tags, bare);
        columns.push(Column {
            name,
            unit: header.units.get(j).filter(|unit| !unit.is_empty()).cloned().or(unit.clone()),
            kind,
            style: Style { unit, ..Style::default() },
            values: Vec::new(),
            doubt: None,
        });
        evidence.push(seen);
    }

    let proven = |mark| evidence.iter().any(|seen| seen.certain() == Some(mark));
    let shared = match (proven(Decimal::Point), proven(Decimal::Comma)) {
        (true, _) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        (false, false) => None,
    };
    for (j, (column, seen)) in columns.iter_mut().zip(&evidence).enumerate() {
        let known = options.decimal.or(seen.certain());
        column.style.decimal = known.or_else(|| match (seen.doubtful(), layout.delimiter) {
            (Some(Decimal::Point), Delimiter::COMMA) if !seen.grouped() => Some(Decimal::Point),
            _ if shared.is_some() => shared,
            (None, _) => None,
            (Some(Decimal::Point), Delimiter::SEMICOLON) if seen.grouped() => None,
            (Some(Decimal::Point), _) => Some(Decimal::Point),
            (Some(Decimal::Comma), _) if seen.grouped() => Some(Decimal::Point),
            (Some(Decimal::Comma), Delimiter::SEMICOLON) => Some(Decimal::Comma),
            (Some(Decimal::Comma), _) => None,
        });
        if column.style.decimal.is_none() && seen.doubtful().is_some() {
            column.doubt = rows.iter().find(|row| row.cell(j).contains([',', '.'])).map(|row| row.index);
        }
        if column.kind == Kind::Numbers {
            let mut style = column.style.clone();
            column.values = rows.iter().map(|row| style.read(row.cell(j)).unwrap_or(f64::NAN)).collect();
        }
    }
    let used = columns.iter().find_map(|column| column.style.decimal.filter(|&mark| mark == Decimal::Comma));
    (columns, used.unwrap_or(Decimal::Point))
}

/// The unit that stands beside most numbers of a column, given each tag with its cell and the
/// count of bare numbers. `K`, `M` and `B` are no unit if they stand for thousands and millions.
fn own_unit(name: &str, tags: &[(&str, &str)], bare: usize) -> Option<String> {
    let &(first, cell) = tags.iter().find(|(tag, _)| scale::magnitude(tag).is_none()).or(tags.first())?;
    // Alone, `K` is as often kelvin, `T` tesla, and `M` after a space molar.
    let plain = cell.strip_suffix(first).is_some_and(|number| !number.ends_with(' ')) && !among(first, "K T")
        || cell.contains(['$', '€', '£']);
    let counted = words(name).iter().any(|word| among(word, "vol volume volumen cap count shares sales revenue views"));
    let scales = scale::magnitude(first).is_some()
        && (plain || counted || bare > 0 || tags.iter().any(|&(tag, _)| tag != first));
    (tags.len() > bare && !scales).then(|| first.to_owned())
}

fn kind(rows: &[&Record], column: usize) -> Kind {
    let count = |class| rows.iter().filter(|row| row.class(column) == class).count();
    let tagged = rows.iter().filter(|row| row.class(column) == Class::Tagged);
    let tags: Vec<&str> = tagged.filter_map(|row| Some(number::split_unit(row.cell(column))?.1)).collect();
    // Codes such as `3f` and `12b` are text; measurements share their unit.
    let alike = tags.iter().filter(|&tag| scale::conversion(tag, tags[0]).is_some()).count();
    let measured = if 10 * alike >= 9 * tags.len() { tags.len() } else { 0 };
    let numbers = count(Class::Number) + measured;
    let (stamps, texts) = (count(Class::Stamp), count(Class::Text) + tags.len() - measured);
    match numbers.max(stamps).max(texts) {
        0 => Kind::Empty,
        most if most == numbers => Kind::Numbers,
        most if most == stamps => Kind::Stamps,
        _ => Kind::Text,
    }
}

/// Marks columns that stop after the first rows and start with a key, as some oscilloscopes put
/// their settings beside the data.
fn mark_notes(rows: &[&Record], kinds: &mut [Kind], core: &[usize], header: &Header) {
    let mut after_key = false;
    for (j, kind) in kinds.iter_mut().enumerate() {
        let last = rows.iter().rposition(|row| !row.cell(j).is_empty());
        let brief = last.is_some_and(|last| last < NOTE_ROWS && last + 1 < rows.len());
        let unnamed = header.names.get(j).is_none_or(String::is_empty);
        let beside = !core.contains(&j) || rows.len() < 2 * NOTE_ROWS && unnamed;
        let keyed = *kind == Kind::Text && (j == 0 || j + 1 < rows.iter().map(|row| row.filled()).max().unwrap_or(0));
        after_key = brief && beside && (after_key || keyed);
        if after_key {
            *kind = Kind::Notes;
        }
    }
}

/// Marks the sparse columns to the right of the data, if they have no name in its header, or stand apart and hold labels
/// or only a few rows at the top.
fn mark_side_tables(rows: &[&Record], kinds: &mut [Kind], core: &[usize], header: &Header) {
    let is_named = |j: usize| header.names.get(j).is_some_and(|name| !name.is_empty());
    let is_titled = core.iter().any(|&j| is_named(j));
    let mut is_apart = false;
    for (j, kind) in kinds.iter_mut().enumerate().skip(core.last().map_or(0, |last| last + 1)) {
        let filled = rows.iter().filter(|row| !row.cell(j).is_empty()).count();
        let has_labels = rows.iter().any(|row| row.class(j) == Class::Text);
        let is_short =
            filled > 0 && rows.len() >= 2 * FEW_ROWS && rows[FEW_ROWS..].iter().all(|row| row.cell(j).is_empty());
        let is_beside =
            if is_named(j) { is_apart && (has_labels || is_short) } else { is_apart || is_titled && has_labels };
        if *kind == Kind::Numbers && is_beside || *kind == Kind::Text && is_apart && 2 * filled < rows.len() {
            *kind = Kind::Notes;
        }
        is_apart |= filled == 0 && !is_named(j);
    }
}
