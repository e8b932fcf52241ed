//! MATLAB's .mat files: level 4, and level 5, which versions 5 to 7 write.
//!
//! A level 5 file is a row of elements, each a type, a length and its bytes. An array is an element
//! made of elements: flags, shape, name, and then its numbers or its members.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::{
    Format,
    binary::{Bytes, Kind, Sample},
    variables::{self, Content, Variable},
};
use crate::{
    error::{Error, ErrorKind, Result},
    input::Input,
    limits,
    options::ReadOptions,
    recording::Recording,
};

pub(super) const FORMAT: Format = Format { recognises: |input| recognises(&input.head), read };

const ARRAY: u32 = 14;
const COMPRESSED: u32 = 15;
const COMPLEX_FLAG: u32 = 0x800;
/// How deep structs and cells may lie in each other.
const DEPTH: usize = 32;
/// The most variables, with the members of structs and cells.
const VARIABLES: usize = 1_000_000;

pub(crate) fn recognises(head: &[u8]) -> bool {
    let marked = matches!(head.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI"));
    marked || head.starts_with(b"MATLAB 5.0 MAT") || is_hdf5(head) || OldHeader::parse(head).is_some()
}

fn is_hdf5(head: &[u8]) -> bool {
    head.starts_with(b"MATLAB 7.3 MAT") || matches!(head.get(124..128), Some(b"\0\x02IM" | b"\x02\0MI"))
}

fn read(input: Input, options: &ReadOptions) -> Result<Recording> {
    let (format, found) = variables(input)?;
    variables::assemble(format.into(), found, options)
}

/// The name of the format, and all that the file holds.
pub(crate) fn variables(input: Input) -> Result<(&'static str, Vec<Variable>)> {
    ensure!(
        !is_hdf5(&input.head),
        Unsupported,
        "it is a MATLAB v7.3 file, which is HDF5 inside: load it in MATLAB, and save it with `save('new.mat', '-v7')`"
    );
    let is_old = OldHeader::parse(&input.head).is_some();
    let mut bytes = Bytes::new(input);
    if is_old {
        return Ok(("MATLAB level 4", level_4(&mut bytes)?));
    }
    let big_endian = bytes.header(128)?.ends_with(b"MI");
    let mut parser = Parser { big_endian, found: Vec::new(), unpacked: 0 };
    parser.file(&mut bytes)?;
    Ok(("MATLAB level 5", parser.found))
}

fn word(bytes: &[u8], big_endian: bool) -> u32 {
    Sample { kind: Kind::Unsigned, size: 4, big_endian }.decode(&bytes[..4]) as u32
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

fn damaged(what: &str) -> Error {
    error!(Damaged, "{what}: the file is cut short or damaged")
}

struct Parser {
    big_endian: bool,
    found: Vec<Variable>,
    unpacked: u64,
}

impl Parser {
    fn file(&mut self, bytes: &mut Bytes) -> Result<()> {
        let mut elements = Vec::new();
        loop {
            let tag = bytes.up_to(8)?;
            if tag.iter().all(|&byte| byte == 0) {
                break;
            }
            ensure!(tag.len() == 8, Damaged, "it ends inside the header of a variable");
            let (kind, length) = (word(&tag, self.big_endian), word(&tag[4..], self.big_endian));
            let body = bytes.exactly(length.into())?;
            // All claims are summed before any is unpacked.
            if kind == COMPRESSED {
                self.unpacked += self.unpack(&body)?.1;
                limits::check_unpacked(self.unpacked)?;
            }
            elements.push((kind, body));
        }
        for (kind, mut body) in elements {
            if kind == COMPRESSED {
                body = self.unpacked(&body)?;
            } else if kind != ARRAY {
                return Err(damaged("it has an element that is no variable"));
            }
            self.array(&body, None, 0)?;
        }
        Ok(())
    }

    fn unpacked(&self, packed: &[u8]) -> Result<Vec<u8>> {
        let (mut bytes, length) = self.unpack(packed)?;
        // Reading on to the end has the checksum tested.
        match (bytes.exactly(length), bytes.up_to(8)) {
            (Ok(array), Ok(padding)) if padding.len() < 8 => Ok(array),
            (Err(error), _) if error.kind() == ErrorKind::TooLarge => Err(error),
            _ => Err(damaged("a variable cannot be unpacked")),
        }
    }

    /// The array in a compressed element, and the length that it claims.
    fn unpack<'a>(&self, packed: &'a [u8]) -> Result<(Bytes<'a>, u64)> {
        let (mut decoder, mut tag) = (ZlibDecoder::new(packed), [0; 8]);
        decoder.read_exact(&mut tag).map_err(|_| damaged("a variable cannot be unpacked"))?;
        Ok((Bytes::of(decoder, None), word(&tag[4..], self.big_endian).into()))
    }

    /// Takes the next element off `rest`, and gives its type and its bytes.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Result<(u32, &'a [u8])> {
        let tag = rest.get(..8).ok_or_else(|| damaged("a variable lacks a part"))?;
        let first = word(tag, self.big_endian);
        // Up to four bytes fit into the tag itself.
        let (kind, start, length) = match first >> 16 {
            0 => (first, 8, word(&tag[4..], self.big_endian) as usize),
            length => (first & 0xffff, 4, length as usize),
        };
        let bytes = rest[start..].get(..length).ok_or_else(|| damaged("a part is longer than its variable"))?;
        *rest = rest.get((start + length).next_multiple_of(8)..).unwrap_or_default();
        Ok((kind, bytes))
    }

    /// The next element as numbers. MATLAB stores doubles in the smallest type that holds them.
    fn numbers(&self, rest: &mut &[u8]) -> Result<Vec<f64>> {
        let (code, bytes) = self.element(rest)?;
        let (kind, size) = match code {
            1 | 3 | 5 => (Kind::Signed, 1 << (code / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (code / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged("a variable has numbers of an unknown type")),
        };
        Sample { kind, size, big_endian: self.big_endian }.decode_all(bytes)
    }

    /// Adds an array, or the arrays inside it. A member has no name of its own, and gets its `path`.
    fn array(&mut self, mut rest: &[u8], path: Option<String>, depth: usize) -> Result<()> {
        ensure!(self.found.len() < VARIABLES, TooLarge, "it has more than the limit of {VARIABLES} variables");
        if rest.is_empty() {
            self.found.extend(path.map(|name| Variable { name, content: Content::Other("empty") }));
            return Ok(());
        }
        let flags = self.numbers(&mut rest)?.first().map_or(0, |&flags| flags as u32);
        // Tables, strings and other objects of class 17 have no shape.
        let shape = if flags & 0xff == 17 { Vec::new() } else { self.numbers(&mut rest)? };
        let shape: Vec<usize> = shape.into_iter().map(|length| length as usize).collect();
        let own = text(self.element(&mut rest)?.1);
        let name = path.unwrap_or(own);
        ensure!(
            name.len() <= limits::NAME,
            TooLarge,
            "a variable's name is longer than the limit of {} bytes",
            limits::NAME
        );
        let count = shape.iter().fold(1, |count: usize, &length| count.saturating_mul(length));
        let member = |open, index: usize, close| format!("{name}{open}{}{close}", index + 1);
        let content = match flags & 0xff {
            // The data behind objects comes last, in a variable without a name.
            _ if name.is_empty() => return Ok(()),
            _ if count == 0 => Content::Other("empty"),
            1..=3 if depth == DEPTH => Content::Other("nested too deeply"),
            1 => {
                return (0..count).try_for_each(|i| {
                    let cell = self.element(&mut rest)?.1;
                    self.array(cell, Some(member('{', i, '}')), depth + 1)
                });
            }
            class @ (2 | 3) => {
                if class == 3 {
                    let _class_name = self.element(&mut rest)?;
                }
                let width = self.numbers(&mut rest)?.first().map_or(1, |&width| (width as usize).max(1));
                let fields = self.element(&mut rest)?.1;
                for i in (0..count).take_while(|_| !fields.is_empty()) {
                    let owner = if count == 1 { name.clone() } else { member('(', i, ')') };
                    for field in fields.chunks(width) {
                        let value = self.element(&mut rest)?.1;
                        self.array(value, Some(format!("{owner}.{}", text(field))), depth + 1)?;
                    }
                }
                return Ok(());
            }
            4 => Content::Other("text"),
            5 => Content::Other("sparse; `full` makes it a matrix"),
            6..=15 if flags & COMPLEX_FLAG != 0 => Content::Other("complex"),
            6..=15 => {
                let values = self.numbers(&mut rest)?;
                if values.len() != count {
                    return Err(damaged("a variable has another length than its shape"));
                }
                Content::Numbers { shape, by_columns: true, values }
            }
            _ => Content::Other("an object, such as a table; save its numbers as an array"),
        };
        self.found.push(Variable { name, content });
        Ok(())
    }
}

/// The five numbers before each variable of a level 4 file.
struct OldHeader {
    sample: Sample,
    /// 0 for numbers, 1 for text and 2 for a sparse matrix.
    class: u32,
    shape: [usize; 2],
    complex: bool,
    name_length: usize,
}

impl OldHeader {
    /// The file has no signature, so the first header and the name after it must make sense.
    fn parse(head: &[u8]) -> Option<Self> {
        let header = Self::of(head.get(..20)?)?;
        let (end, name) = head[20..].get(..header.name_length)?.split_last()?;
        let is_name = name[0].is_ascii_alphabetic() && name.iter().all(|byte| byte.is_ascii_graphic() || *byte == b' ');
        (is_name && *end == 0).then_some(header)
    }

    fn of(bytes: &[u8]) -> Option<Self> {
        let big_endian = word(bytes, false) > 100;
        let [code, rows, columns, complex, name] = [0, 4, 8, 12, 16].map(|at| word(&bytes[at..], big_endian));
        // Its digits are the byte order, a zero, the type and the class.
        let code = code.checked_sub(if big_endian { 1000 } else { 0 })?;
        let types = [
            (Kind::Float, 8),
            (Kind::Float, 4),
            (Kind::Signed, 4),
            (Kind::Signed, 2),
            (Kind::Unsigned, 2),
            (Kind::Unsigned, 1),
        ];
        let &(kind, size) = types.get(code as usize / 10)?;
        (code % 10 <= 2 && complex <= 1 && (2..=256).contains(&name)).then_some(Self {
            sample: Sample { kind, size, big_endian },
            class: code % 10,
            shape: [rows as usize, columns as usize],
            complex: complex == 1,
            name_length: name as usize,
        })
    }
}

fn level_4(bytes: &mut Bytes) -> Result<Vec<Variable>> {
    let mut found = Vec::new();
    loop {
        let header = bytes.up_to(20)?;
        if header.is_empty() {
            return Ok(found);
        }
        let header =
            header.get(..20).and_then(OldHeader::of).ok_or_else(|| damaged("a variable has no valid header"))?;
        let name = text(&bytes.header(header.name_length)?);
        let size = (header.sample.size as u64) << u8::from(header.complex);
        let data = bytes.exactly(header.shape.iter().fold(size, |size, &length| size.saturating_mul(length as u64)))?;
        let content = match header.class {
            0 if header.complex => Content::Other("complex"),
            0 => Content::Numbers {
                shape: header.shape.into(),
                by_columns: true,
                values: header.sample.decode_all(&data)?,
            },
            1 => Content::Other("text"),
            _ => Content::Other("sparse; `full` makes it a matrix"),
        };
        found.push(Variable { name, content });
    }
}
