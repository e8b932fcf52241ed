//! Excel and OpenDocument workbooks. A sheet is spelt out as text, and then read like any table.

mod sheet;

use std::{collections::HashSet, io::Cursor, panic};

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};

use self::sheet::Sheet;
use super::Format;
use crate::{
    doubts::FEW_ROWS,
    error::{Error, ErrorKind, Result},
    input::Input,
    limits,
    message::{option, setting},
    options::ReadOptions,
    recording::Recording,
    text::{Purpose, TextTable},
    wording::{count, list, quoted},
};

/// The old .xls. The other kinds are zip archives, which come here from there.
pub(super) const FORMAT: Format = Format {
    recognises: |input| input.head.starts_with(b"\xd0\xcf\x11\xe0"),
    read: |input, options| read(&input.into_bytes()?, Kind::Xls, options),
};

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

/// A sheet with fewer rows than this holds no oscillation, and is a cover if another sheet has more.
const MIN_ROWS: usize = 3;

/// The most empty cells that are looked at for formulas. A sheet may have styles on millions.
const MAX_BLANKS: usize = 100_000;

/// So many sheets that are not read, and so many cells of each, are looked at for a table.
const GLANCED_SHEETS: usize = 32;
const GLANCED_CELLS: usize = 20_000;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

fn unreadable(cause: impl std::fmt::Display) -> Error {
    if cause.to_string().contains("password") {
        return error!(
            Unsupported,
            "the workbook has a password: open it in a spreadsheet, and save a copy without one"
        );
    }
    error!(Damaged, "the workbook cannot be opened ({cause}); if a spreadsheet opens it, save the sheet as CSV")
}

/// Runs a call into calamine, which can panic on a damaged file.
fn guarded<T>(call: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(panic::AssertUnwindSafe(call)).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

pub(super) fn read(bytes: &[u8], kind: Kind, options: &ReadOptions) -> Result<Recording> {
    // A workbook with a password is a container of the old kind, with a stream of this name in UTF-16.
    let sealed: Vec<u8> = "EncryptedPackage".bytes().flat_map(|byte| [byte, 0]).collect();
    if matches!(kind, Kind::Xls) && memchr::memmem::find(bytes, &sealed).is_some() {
        return Err(unreadable("password"));
    }
    let bytes = Cursor::new(bytes);
    let mut book = guarded(|| match kind {
        Kind::Xls => Xls::new(bytes).map(Sheets::Xls).map_err(unreadable),
        Kind::Xlsx => Xlsx::new(bytes).map(Sheets::Xlsx).map_err(unreadable),
        Kind::Xlsb => Xlsb::new(bytes).map(Sheets::Xlsb).map_err(unreadable),
        Kind::Ods => Ods::new(bytes).map(Sheets::Ods).map_err(unreadable),
    })?;
    let names = book.sheet_names();
    let (name, mut recording) = match &options.sheet {
        Some(key) => {
            let name = &names[find(key, &names)?];
            (name.clone(), table(&cells(&mut book, name, usize::MAX)?, name, options)?)
        }
        None => first_with_data(&mut book, options)?,
    };
    recording.format = format!("{} sheet {}, {}", format!("{kind:?}").to_lowercase(), quoted(&name), recording.format);
    if names.len() > 1 && options.sheet.is_none() {
        let others = list(names.iter().filter(|other| **other != name).map(|other| quoted(other)));
        recording.notes.push(say!(
            quoted(&name),
            " is the first sheet with data; ",
            option("sheet"),
            " chooses another: {others}"
        ));
        notice_rivals(&mut book, &name, &mut recording);
    }
    Ok(recording)
}

/// Warns if another visible sheet holds a table too, since the choice of a sheet was then a guess.
fn notice_rivals(book: &mut Workbook, chosen: &str, recording: &mut Recording) {
    let mut others = book.sheets_metadata().to_vec();
    others.retain(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible && sheet.name != chosen
    });
    let table_in = |calamine::Sheet { name, .. }| {
        let rows = cells(book, &name, GLANCED_CELLS).ok().filter(Sheet::has_series)?.longest_series();
        (rows >= recording.rows().min(FEW_ROWS)).then_some((rows, name))
    };
    let rivals: Vec<(usize, String)> = others.into_iter().take(GLANCED_SHEETS).filter_map(table_in).collect();
    if let Some((rows, name)) = rivals.into_iter().rev().max_by_key(|(rows, _)| *rows) {
        let size = if rows > 2 * recording.rows() { "a larger table" } else { "a table too" };
        let found = format!("sheet {} is read, but {} holds {size}", quoted(chosen), quoted(&name));
        recording.warnings.push(say!("{found}; ", setting("sheet", &name), " reads that one"));
    }
}

/// A name goes before a number, since sheets are often named for years or days.
fn find(key: &str, names: &[String]) -> Result<usize> {
    let exact = names.iter().position(|name| name == key);
    let numbered = key.trim().parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number));
    let alike = names.iter().position(|name| name.trim().to_lowercase() == key.trim().to_lowercase());
    exact.or(numbered.map(|number| number - 1)).or(alike).ok_or_else(|| {
        let all = list(names.iter().zip(1..).map(|(name, number): (_, usize)| format!("{number} {}", quoted(name))));
        error!(InvalidOption, say!(setting("sheet", key), ": there is no such sheet; the workbook has {all}"))
    })
}

/// Passes over hidden sheets, charts, and covers that hold a number or two, unless there is nothing else.
fn first_with_data(book: &mut Workbook, options: &ReadOptions) -> Result<(String, Recording)> {
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let is_long = |(_, recording): &(String, Recording)| recording.rows() >= MIN_ROWS;
    let rows = |outcome: &Result<(String, Recording)>| outcome.as_ref().map_or(0, |(_, recording)| recording.rows());
    let mut fallback: Option<Result<_>> = None;
    for calamine::Sheet { name, visible, .. } in sheets {
        if visible != SheetVisible::Visible && fallback.as_ref().is_some_and(|first| first.as_ref().is_ok_and(is_long))
        {
            break;
        }
        let sheet = cells(book, &name, usize::MAX)?;
        if sheet.is_empty() && sheet.unsolved == 0 {
            continue;
        }
        let outcome = table(&sheet, &name, options).map(|recording| (name, recording));
        if sheet.has_series() && outcome.as_ref().map_or_else(|error| error.kind() != ErrorKind::NoData, is_long) {
            return outcome;
        }
        if fallback.as_ref().is_none_or(|first| rows(first) < rows(&outcome) && rows(first) < MIN_ROWS) {
            fallback = Some(outcome);
        }
    }
    fallback.unwrap_or_else(|| bail!(NoData, "no sheet holds data"))
}

/// The cells of a sheet, or only the first so many.
fn cells(book: &mut Workbook, name: &str, most: usize) -> Result<Sheet> {
    let mut sheet = Sheet::default();
    let mut add = |row: usize, column: usize, value: Data| {
        limits::check_growth(sheet.cell_count(), || 6)?;
        sheet.add(row, column, value)
    };
    let (mut blank, mut unsolved) = (HashSet::new(), 0);
    let merged = guarded(|| {
        // Cell by cell, as one stray cell far out would make a full grid huge.
        if let Sheets::Xlsx(book) = book {
            let mut reader = book.worksheet_cells_reader(name).map_err(unreadable)?;
            for _ in 0..most {
                let Some(cell) = reader.next_cell().map_err(unreadable)? else { break };
                if let DataRef::SharedString(text) = cell.get_value() {
                    sheet::check_length(text)?;
                }
                let (row, column) = cell.get_position();
                blank
                    .extend((*cell.get_value() == DataRef::Empty && blank.len() < MAX_BLANKS).then_some((row, column)));
                add(row as usize, column as usize, DataRef::into(cell.get_value().clone()))?;
            }
            drop(reader);
            if most < usize::MAX {
                return Ok(Vec::new());
            }
            if !blank.is_empty() {
                let mut reader = book.worksheet_cells_reader(name).map_err(unreadable)?;
                while let Ok(Some(cell)) = reader.next_formula() {
                    unsolved += usize::from(!cell.get_value().is_empty() && blank.contains(&cell.get_position()));
                }
            }
            return Ok(book.merge_cells_by_sheet_name(name).unwrap_or_default());
        }
        let range = book.worksheet_range(name).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut used = range.used_cells().take(most);
        used.try_for_each(|(row, column, value)| add(top as usize + row, left as usize + column, value.clone()))?;
        Ok(match book {
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).unwrap_or_default(),
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).unwrap_or_default(),
            _ => Vec::new(),
        })
    })?;
    sheet.fill_down(merged.iter().map(|own| (own.start, own.end.0)))?;
    sheet.unsolved = unsolved;
    Ok(sheet)
}

fn table(sheet: &Sheet, name: &str, options: &ReadOptions) -> Result<Recording> {
    let read = || {
        let mut options = ReadOptions { delimiter: Some('\t'), encoding: Some("utf-8".into()), ..options.clone() };
        options.decimal = options.decimal.or(sheet.decimal());
        let input = Input::new(Cursor::new(sheet.to_text(options.decimal)?), None)?;
        let mut table = TextTable::read(input, &options, Purpose::Signals)?;
        table.plan.format.retain(|part| part != "tabs");
        table.into_recording(&options)
    };
    let unsolved = (sheet.unsolved > 0).then(|| {
        let formulas = count(sheet.unsolved, "formula");
        say!("no result is stored for {formulas}: open the workbook in a spreadsheet, and save it again")
    });
    let outcome = match (read(), unsolved) {
        (Err(error), Some(unsolved)) if error.kind() == ErrorKind::NoData => Err(error!(NoData, unsolved)),
        (Ok(mut recording), unsolved) => {
            recording.warnings.extend(unsolved);
            Ok(recording)
        }
        (failure, _) => failure,
    };
    outcome.map_err(|error| error.context(format_args!("sheet {}", quoted(name))))
}
