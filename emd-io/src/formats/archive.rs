//! Zip archives: workbooks, and NumPy's .npz.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::{
    Format,
    binary::Bytes,
    npy::Array,
    variables::{self, Content, Variable},
    workbook::{self, Kind},
};
use crate::{
    error::{Error, ErrorKind, Result},
    input::Input,
    limits,
    options::ReadOptions,
    recording::{Recording, TimeAxis},
    units::DAY,
    wording::quoted,
};

pub(super) const FORMAT: Format = Format { recognises: |input| input.head.starts_with(b"PK\x03\x04"), read };

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

fn damaged(cause: impl std::fmt::Display) -> Error {
    error!(
        Damaged,
        "its zip archive is cut short or damaged ({cause}); if a spreadsheet opens it, save the sheet as CSV"
    )
}

fn read(input: Input, options: &ReadOptions) -> Result<Recording> {
    let bytes = input.into_bytes()?;
    let mut archive = ZipArchive::new(Cursor::new(&bytes[..])).map_err(damaged)?;
    let mut members = Vec::new();
    for i in 0..archive.len() {
        let member = archive.by_index_raw(i).map_err(damaged)?;
        members.push((String::from_utf8_lossy(member.name_raw()).into_owned(), member.size()));
    }
    limits::check_unpacked(members.iter().fold(0, |sum: u64, (_, size)| sum.saturating_add(*size)))?;

    let has = |end: &str| members.iter().any(|(name, _)| name.to_lowercase().ends_with(end));
    let workbooks = [("workbook.xml", Kind::Xlsx), ("workbook.bin", Kind::Xlsb), ("content.xml", Kind::Ods)];
    if let Some((_, kind)) = workbooks.into_iter().find(|(part, _)| has(part)) {
        // These parts are held whole, and a list that grows by doubling may then be copied.
        let is_held =
            |name: &str| !matches!(kind, Kind::Xlsx) || name.contains("sharedStrings") || name.contains("styles");
        let held: u64 = members.iter().filter(|(name, _)| is_held(name)).map(|(_, size)| size).sum();
        limits::check_memory(4.0 * held as f64 / size_of::<f64>() as f64)?;
        check_sizes(&mut archive)?;
        return workbook::read(&bytes, kind, options);
    }
    ensure!(
        has(".npy"),
        Unsupported,
        "it is a zip archive, but no workbook or .npz: unzip it, and read a file from it"
    );
    let mut found = Vec::new();
    for (i, (name, size)) in members.iter().enumerate() {
        let Some(name) = name.strip_suffix(".npy") else { continue };
        let member = archive.by_index(i).map_err(damaged)?;
        let content = content(Bytes::of(member.take(size.saturating_add(1)), Some(*size)));
        found.push(Variable { name: name.into(), content: content.map_err(|error| error.context(quoted(name)))? });
    }
    variables::assemble("NumPy archive".into(), found, options)
}

/// Makes sure that no member is longer than it claims, before another reader trusts it.
fn check_sizes(archive: &mut Archive) -> Result<()> {
    for i in 0..archive.len() {
        let member = archive.by_index(i).map_err(damaged)?;
        let claimed = member.size();
        if io::copy(&mut member.take(claimed + 1), &mut io::sink()).map_err(damaged)? > claimed {
            return Err(damaged("a part is longer than it claims"));
        }
    }
    Ok(())
}

fn content(bytes: Bytes) -> Result<Content> {
    let mut array = match Array::open_with_times(bytes) {
        Err(error) if error.kind() == ErrorKind::Unsupported => return Ok(Content::Other("no real numbers")),
        array => array?,
    };
    let mut values = Vec::new();
    if !array.shape.contains(&0) {
        array.visit(|value| values.push(value))?;
    }
    if let Some((unit, are_dates)) = array.time_unit() {
        let is_vector = values.len() > 1 && array.shape.contains(&values.len());
        let seconds = values.iter().map(|&count| seconds(count, unit, are_dates)).collect::<Option<_>>();
        let times = seconds.filter(|_| is_vector).map(|seconds| Content::Times { seconds, are_dates });
        return Ok(times.unwrap_or(Content::Other("no vector of known times")));
    }
    Ok(Content::Numbers { by_columns: array.fortran, shape: std::mem::take(&mut array.shape), values })
}

/// The seconds in a count of one of NumPy's units of time, which may have a factor, as `15m` has.
fn seconds(count: f64, unit: &str, is_date: bool) -> Option<f64> {
    let (factor, unit) = unit.split_at(unit.find(|c: char| !c.is_ascii_digit())?);
    // The least integer stands for "not a time".
    let count = Some(count).filter(|&count| count > i64::MIN as f64)? * factor.parse().unwrap_or(1.0);
    let after_months = |months: f64| {
        let date = jiff::civil::date(1970, 1, 1).checked_add(jiff::Span::new().try_months(months as i64).ok()?);
        Some(TimeAxis::time_of(date.ok().filter(|_| is_date)?.into()))
    };
    let seconds = match unit {
        "Y" => after_months(12.0 * count)?,
        "M" => after_months(count)?,
        "W" => count * 7.0 * DAY,
        "D" => count * DAY,
        "h" => count * 3600.0,
        "m" => count * 60.0,
        _ => count / 1e3_f64.powi(["s", "ms", "us", "ns", "ps"].iter().position(|own| *own == unit)? as i32),
    };
    (!is_date || TimeAxis::date(seconds).is_some()).then_some(seconds)
}
