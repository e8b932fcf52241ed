//! Splitting a line into fields. The `csv` crate reads every line in which a quote opens a field.

use std::{
    borrow::Cow,
    cell::RefCell,
    collections::HashMap,
    io::{Cursor, SeekFrom},
};

use csv::{ByteRecord, Position, Reader, ReaderBuilder, Terminator};

use crate::quoting::in_quotes;

/// What stands between fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
    /// Each line is one field.
    None,
}

/// Two bytes that UTF-8 never has.
const NEVER: [u8; 2] = [0xfe, 0xff];

/// The first record of a text and its length, as `csv` reads it. Without `lines`, all of the text is one record.
fn first_record(text: Vec<u8>, delimiter: u8, quote: u8, lines: bool) -> (ByteRecord, usize) {
    type Readers = HashMap<(u8, u8, bool), Reader<Cursor<Vec<u8>>>>;
    thread_local! {
        // Making a reader takes as long as splitting a hundred lines.
        static READERS: RefCell<Readers> = RefCell::default();
    }
    READERS.with_borrow_mut(|readers| {
        let reader = readers.entry((delimiter, quote, lines)).or_insert_with(|| {
            let mut builder = ReaderBuilder::new();
            builder.has_headers(false).flexible(true).delimiter(delimiter).quote(quote);
            builder
                .terminator(if lines { Terminator::CRLF } else { Terminator::Any(NEVER[1]) })
                .from_reader(Cursor::default())
        });
        let mut record = ByteRecord::new();
        // Neither call can fail on bytes in memory.
        let _ = reader.seek_raw(SeekFrom::Start(0), Position::new());
        *reader.get_mut() = Cursor::new(text);
        let _ = reader.read_byte_record(&mut record);
        (record, reader.position().byte() as usize)
    })
}

/// Where the record ends that starts these bytes, if a field in double quotes holds its line ends
/// and is closed properly. The delimiter is not known yet, so any usual one counts.
pub(crate) fn quoted_record_end(bytes: &[u8]) -> RecordEnd {
    let text: Vec<u8> = bytes.iter().map(|byte| if b";\t|".contains(byte) { b',' } else { *byte }).collect();
    let (record, length) = first_record(text.clone(), b',', b'"', true);
    let end = text[..length].trim_ascii_end().len();
    let is_closed = |field: &[u8]| {
        let quoted = in_quotes(field);
        let mut places = memchr::memmem::find_iter(&text, &quoted);
        places.any(|at| text.get(at + quoted.len()).is_none_or(|next| b",\r\n".contains(next)))
    };
    let mut broken = record.iter().filter(|field| memchr::memchr2(b'\r', b'\n', field).is_some()).peekable();
    match (broken.peek().is_some(), broken.all(is_closed)) {
        (true, true) => RecordEnd::At(memchr::memchr2(b'\r', b'\n', &text[end..]).map(|blanks| end + blanks)),
        (true, false) if length == text.len() => RecordEnd::Open,
        _ => RecordEnd::FirstLine,
    }
}

pub(crate) enum RecordEnd {
    FirstLine,
    /// At a later line end, or else where the bytes end.
    At(Option<usize>),
    /// A quote is still open where the bytes end.
    Open,
}

impl Delimiter {
    pub(crate) const COMMA: Self = Self::Byte(b',');
    pub(crate) const SEMICOLON: Self = Self::Byte(b';');
    pub(crate) const TAB: Self = Self::Byte(b'\t');

    pub(crate) fn from_byte(byte: u8) -> Self {
        if byte == b' ' { Self::Spaces } else { Self::Byte(byte) }
    }

    /// A line in quotes, as its user sees it. The cells of a sheet come here between tabs and in quotes of their own.
    pub(crate) fn quote(self, line: &str) -> String {
        if self != Self::TAB {
            return crate::wording::quoted(line);
        }
        let mut cells: Vec<_> = self.split(line).take(crate::limits::COLUMNS).collect();
        cells.dedup_by(|later, earlier| later.is_empty() && earlier.is_empty());
        crate::wording::quoted(cells.join(" | ").trim_end_matches([' ', '|']))
    }

    pub(crate) fn describe(self) -> String {
        match self {
            Self::COMMA => "commas".into(),
            Self::SEMICOLON => "semicolons".into(),
            Self::TAB => "tabs".into(),
            Self::Byte(byte) => format!("separated by {}", char::from(byte)),
            Self::Spaces => "spaces".into(),
            Self::None => "one column".into(),
        }
    }

    /// The fields of a line, without their quotes and the spaces around them.
    pub(crate) fn split(self, line: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let quoted = self.opening_quote(line).and_then(|quote| self.split_quoted(line, quote));
        let plain = quoted.is_none().then(|| self.split_plain(line));
        quoted.into_iter().flatten().map(Cow::Owned).chain(plain.into_iter().flatten().map(Cow::Borrowed))
    }

    fn split_plain(self, line: &str) -> impl Iterator<Item = &str> {
        let line = if self == Self::Spaces { without_comment(line) } else { line };
        let fields = line.split(move |c: char| c.is_ascii() && self.ends_field(c as u8));
        fields.filter(move |field| self != Self::Spaces || !field.is_empty()).map(str::trim)
    }

    /// The kind of quote that a field starts with. Apostrophes count only if a field ends with one too.
    fn opening_quote(self, line: &str) -> Option<u8> {
        memchr::memchr2(b'"', b'\'', line.as_bytes())?;
        let any = |test: fn(&str) -> bool| self.split_plain(line).any(test);
        if any(|field| field.starts_with('"')) {
            return Some(b'"');
        }
        (any(|field| field.starts_with('\'')) && any(|field| field.ends_with('\''))).then_some(b'\'')
    }

    /// `None` if a quote is never closed, and so is only a character.
    fn split_quoted(self, line: &str, quote: u8) -> Option<Vec<String>> {
        let delimiter = match self {
            Self::Byte(byte) => byte,
            Self::Spaces => b' ',
            Self::None => NEVER[0],
        };
        let mut text = self.unpadded(line, quote, delimiter);
        // This makes an empty last field, unless an open quote swallows it.
        text.push(delimiter);
        let (record, _) = first_record(text, delimiter, quote, false);
        let fields = record.iter().take(record.len().checked_sub(1)?);
        record[record.len() - 1]
            .is_empty()
            .then(|| fields.map(|field| String::from_utf8_lossy(field).trim().to_owned()).collect())
    }

    /// The line without blanks at the start of a field, after which `csv` takes a quote for a character.
    fn unpadded(self, line: &str, quote: u8, delimiter: u8) -> Vec<u8> {
        let line = if self == Self::Spaces { line.trim_end() } else { line };
        let (mut text, mut inside) = (Vec::with_capacity(line.len() + 1), false);
        for (i, byte) in line.bytes().enumerate() {
            let at_start = !inside && text.last().is_none_or(|&last| last == delimiter);
            match byte {
                b' ' | b'\t' if at_start && self != Self::Byte(byte) => {}
                b'#' if at_start && self == Self::Spaces && line[i..].starts_with("# ") => {
                    text.pop();
                    break;
                }
                _ if !inside && self.ends_field(byte) => text.push(delimiter),
                _ => {
                    inside ^= byte == quote && (inside || at_start || text.last() == Some(&quote));
                    text.push(byte);
                }
            }
        }
        text
    }

    fn ends_field(self, byte: u8) -> bool {
        match self {
            Self::Byte(delimiter) => byte == delimiter,
            Self::Spaces => byte == b' ' || byte == b'\t',
            Self::None => false,
        }
    }
}

/// A line of aligned columns, up to any `# ` that starts a field.
fn without_comment(line: &str) -> &str {
    let mut marks = line.match_indices("# ").map(|(at, _)| &line[..at]);
    marks.find(|before| before.is_empty() || before.ends_with([' ', '\t'])).unwrap_or(line)
}
