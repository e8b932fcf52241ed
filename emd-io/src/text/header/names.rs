//! Names and units, from the lines above the data.

use crate::{
    message::Message,
    names::{FORMULA_STARTS, is_time_name, split_unit},
    options::ReadOptions,
    text::{
        cells::number,
        decode::{fields::Delimiter, lines::Line},
        layout::{
            extent::Layout,
            grid::{Class, Record},
        },
    },
    units::{self, among},
};

/// Rows above the data that can belong to the header.
const DEPTH: usize = 6;

/// Common cells of a units row, apart from units of time and rate.
const UNITS: &str = "v mv uv µv μv kv volt volts a ma amp amps ampere w kw mw kwh pa hpa kpa mpa bar mbar \
    psi mmhg g mg kg n kn nm newtons m mm cm km um µm c f k degc degf deg degree degrees rad ppm ppb db dbm \
    ohm rpm bpm count counts adu au a.u. lsb ut µt nt l ml mol unit units usd eur sequence samples ts rn \
    avg smp utc mo dy mn strain percent";

/// A name and a unit for each column; either may be empty.
#[derive(Default)]
pub(crate) struct Header {
    pub(crate) names: Vec<String>,
    pub(crate) units: Vec<String>,
    /// The line with the names, to know it if it comes again.
    pub(crate) line: Option<Line>,
    pub(crate) warnings: Vec<Message>,
}

struct HeaderRow<'a> {
    line: &'a Line,
    cells: Vec<String>,
}

impl HeaderRow<'_> {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled<'a>(&'a self, core: &'a [usize]) -> impl Iterator<Item = &'a str> {
        core.iter().map(|&j| self.cell(j)).filter(|cell| !cell.is_empty())
    }

    /// Whether it has a cell for most columns. An index has no name.
    fn is_full(&self, core: &[usize]) -> bool {
        let needed = core.len() - usize::from(core.len() > 1 && self.cell(core[0]).is_empty());
        let filled = self.filled(core).count();
        filled >= needed || filled > 1 && 4 * filled >= 3 * needed
    }

    fn is_distinct(&self, core: &[usize]) -> bool {
        let mut cells: Vec<_> = self.filled(core).collect();
        cells.sort_unstable();
        cells.windows(2).all(|pair| pair[0] != pair[1])
    }

    fn is_units(&self, core: &[usize]) -> bool {
        let units = self.filled(core).filter(|cell| is_unit(cell)).count();
        units > 0 && 2 * units >= self.filled(core).count() && !self.names_time(core)
    }

    fn names_time(&self, core: &[usize]) -> bool {
        self.filled(core).any(|cell| is_time_name(cell) && !is_unit(cell))
    }
}

fn is_unit(cell: &str) -> bool {
    let lower = cell.to_lowercase();
    among(&lower, UNITS)
        || units::time(cell).or(number::split_unit(cell).and_then(|(_, unit)| units::time(unit))).is_some()
        || units::rate(cell).is_some()
        || split_unit(cell).0.is_empty()
        || cell.chars().count() <= 8 && cell.contains(['/', '°', '%', '²']) && split_unit(cell).1.is_none()
        || ["hh:mm", "mm:ss", "yyyy", "deg "].iter().any(|format| lower.contains(format))
            && !lower.contains("time")
            && !lower.contains("date")
        || cell == "-"
}

impl Header {
    pub(crate) fn find(lines: &[Line], layout: &Layout, options: &ReadOptions) -> Self {
        let mut header = Self::read(lines, layout);
        if options.header_lines.is_none() {
            header.notice_rows(lines, layout);
        }
        header
    }

    /// Warns of lines just above the data that have numbers where the rows do, so that none is lost in silence.
    fn notice_rows(&mut self, lines: &[Line], layout: &Layout) {
        let above = &layout.records[..layout.start];
        let is_setting = |record: &Record| record.cells.iter().any(|cell| cell.ends_with(['=', ':']));
        let alike = above.iter().rev().take_while(|record| layout.is_row_like(record) && !is_setting(record));
        let numbers: Vec<usize> = alike.clone().map(|record| lines[record.index].number).collect();
        let (Some(&last), Some(&first)) = (numbers.first(), numbers.last()) else { return };
        let named = self.line.as_ref().is_some_and(|line| line.number == last);
        // Names may be numbers, such as depths or wavelengths, but seldom fractions.
        let whole =
            |record: &Record| record.cells.iter().all(|cell| !number::is_number(cell) || !cell.contains(['.', ',']));
        let titled = above.len() > numbers.len()
            && above[above.len() - numbers.len() - 1].filled() == above[above.len() - 1].filled();
        let plain_names = self.names.iter().any(|name| is_time_name(name)) || alike.take(1).all(whole) && !titled;
        if !layout.warnings.is_empty()
            || named && (first == last && plain_names || self.names.iter().any(|name| is_time_name(name)))
        {
            return;
        }
        self.warnings.push(match (first == last, named) {
            (true, true) => say!("line {last} has numbers like the rows below it, but is taken for column names"),
            (true, false) => say!("line {last} has numbers but starts with text, and is not read as data"),
            _ => say!("lines {first} to {last} have numbers but also text, and are not read as data"),
        });
    }

    fn read(lines: &[Line], layout: &Layout) -> Self {
        let core = &layout.core;
        let rows = candidates(lines, layout);
        // The rows run upwards from the data.
        // `year` is a unit only where another row names the time.
        let timed = rows.iter().any(|row| row.names_time(core));
        let yearly = |row: &HeaderRow| {
            !timed && row.filled(core).any(|cell| cell.eq_ignore_ascii_case("year")) && !row.filled(core).all(is_unit)
        };
        let has_names = |row: &HeaderRow| row.is_full(core) && (!row.is_units(core) || yearly(row));
        let nearest = rows.iter().position(has_names);
        let nearest = nearest.or_else(|| rows.iter().rposition(|row| row.is_full(core)));
        let after_gap = layout.records[..layout.start].last().is_some_and(|record| record.filled() == 0);
        let partial = rows.first().is_some_and(|row| row.cells.len() >= layout.width()) && !after_gap;
        let Some(mut chosen) = nearest.or(partial.then_some(0)) else {
            return Self::default();
        };
        let numeric = |row: &HeaderRow| row.filled(core).any(|cell| number::mark(cell).is_some());
        let mut names = rows[chosen].cells.clone();

        let above = (chosen + 1..rows.len()).find(|&i| has_names(&rows[i]) && !numeric(&rows[i]));
        if let Some(above) = above {
            let (own, upper) = (&rows[chosen], &rows[above]);
            let settings = numeric(own) && !is_time_name(own.cell(core[0])) && chosen == 0;

            if settings || !own.is_distinct(core) && upper.is_distinct(core) && above == chosen + 1 {
                names.clone_from(&upper.cells);
                chosen = above;
            } else if !own.is_distinct(core)
                && above == chosen + 1
                && upper.cells.len() == own.cells.len()
                && !is_time_name(own.cell(core[0]))
            {
                for (name, group) in names.iter_mut().zip(&upper.cells) {
                    *name = format!("{group} {name}").trim().to_owned();
                }
            }
        }
        let below = &rows[..chosen];
        // pandas names the index on a line of its own.
        let index = below.iter().find(|row| row.cells.iter().skip(1).all(String::is_empty));
        if let (Some(index), Some(name)) = (index.filter(|row| !is_unit(row.cell(0))), names.first_mut()) {
            *name = index.cell(0).to_owned();
        }
        let units = below.iter().rev().find(|row| row.is_units(core));
        let bare = |unit: &String| match split_unit(unit) {
            ("", Some(inner)) => inner.to_owned(),
            _ if unit == "-" => String::new(),
            _ => unit.clone(),
        };
        Self {
            names: names.iter().map(|name| tidy(name)).collect(),
            units: units.map_or(Vec::new(), |row| row.cells.iter().map(bare).collect()),
            line: Some(rows[chosen].line.clone()),
            warnings: Vec::new(),
        }
    }
}

/// A name on one line, without the apostrophe that keeps a spreadsheet from running it.
fn tidy(name: &str) -> String {
    let bare = name.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS));
    bare.unwrap_or(name).replace("\r\n", " ").replace(['\n', '\r'], " ")
}

/// The rows that may be part of the header, nearest to the data first.
fn candidates<'a>(lines: &'a [Line], layout: &Layout) -> Vec<HeaderRow<'a>> {
    let width = layout.width();
    let first = layout.records.get(layout.start).map_or(0, |record| record.index);
    let mut rows: Vec<HeaderRow> = Vec::new();
    let plain = layout.records[..layout.start].iter().rev().take(DEPTH);
    for record in plain.skip_while(|record| record.filled() == 0) {
        let line = &lines[record.index];
        let mut cells = fit(&line.text, layout.delimiter, width);
        // Of settings like `Range=`, which have a value for each column, only the titles are names.
        if let Some(key) = cells.first_mut().filter(|key| key.ends_with('=') && layout.delimiter != Delimiter::Spaces) {
            if !units::words(key).iter().any(|word| among(word, "title titles name names")) {
                continue;
            }
            key.clear();
        }
        let first_class = layout.rows().next().map(|row| row.class(0));
        // R leaves out the name of the row names; a date and a time may share one name.
        let unnamed_first = first_class == Some(Class::Stamp) && layout.delimiter == Delimiter::Spaces
            || lines[first].text.starts_with('"') && line.text.starts_with('"');
        if rows.is_empty() && cells.len() + 1 == width && unnamed_first {
            cells.insert(0, String::new());
        }
        let gap = rows.last().is_some_and(|below| below.line.number > line.number + 1);
        let prose = match layout.delimiter {
            Delimiter::Spaces => cells.len() != width || line.text.contains("= "),
            Delimiter::None => line.text.contains(": "),
            Delimiter::Byte(_) => false,
        };
        if record.filled() == 0
            || prose
            || line.text.starts_with("sep=")
            || gap && rows.iter().any(|row| !row.is_units(&layout.core))
        {
            break;
        }
        rows.push(HeaderRow { line, cells });
    }
    if rows.iter().any(|row| row.is_full(&layout.core)) {
        return rows;
    }
    let comments = lines[..first].iter().rev().filter(|line| !line.is_blank());
    let comments = comments.map_while(|line| Some((line, line.comment()?)));
    let worded = comments.filter(|(_, text)| text.contains(char::is_alphanumeric));
    let commented = worded.take(2).map_while(|(line, text)| {
        let text = ["columns:", "Columns:", "fields:", "Fields:"]
            .iter()
            .find_map(|key| text.strip_prefix(key))
            .unwrap_or(text);
        let tries = [layout.delimiter, Delimiter::COMMA, Delimiter::Spaces];
        let tries = tries.into_iter().filter(|&d| d != Delimiter::None && (width > 1 || d == Delimiter::Spaces));
        let cells = tries.map(|d| fit(text.trim(), d, width)).find(|cells| cells.len() == width)?;
        let prose = text.contains('=') || text.contains(": ") || cells.iter().all(|cell| number::mark(cell).is_some());
        (!prose).then_some(HeaderRow { line, cells })
    });
    rows.extend(commented);
    rows
}

/// The cells of a header line. Between aligned columns, a name may have a space in it.
fn fit(text: &str, delimiter: Delimiter, width: usize) -> Vec<String> {
    let text = if delimiter == Delimiter::Spaces { text.trim_end().trim_end_matches('|') } else { text };
    let cells: Vec<String> = delimiter.split(text).map(Into::into).collect();
    if delimiter != Delimiter::Spaces || cells.len() == width {
        return cells;
    }
    let wide = text.split('\t').flat_map(|piece| piece.split("  "));
    let wide: Vec<String> = wide.map(str::trim).filter(|name| !name.is_empty()).map(Into::into).collect();
    if wide.len() == width {
        return wide;
    }
    let mut joined: Vec<String> = Vec::new();
    for cell in cells {
        match joined.last_mut() {
            Some(name) if cell.starts_with(['(', '[']) => *name += &format!(" {cell}"),
            _ => joined.push(cell),
        }
    }
    joined
}
