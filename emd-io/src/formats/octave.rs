//! The text that Octave's `save` writes by default: each variable's numbers, beneath comments that name it.

use std::io::Cursor;

use super::{
    Format,
    variables::{self, Content, Variable},
};
use crate::{
    error::Result,
    input::Input,
    limits,
    options::ReadOptions,
    recording::Recording,
    text::{Purpose, TextTable},
    wording::quoted,
};

pub(super) const FORMAT: Format = Format { recognises: |input| input.head.starts_with(b"# Created by Octave"), read };

const NAME: &str = "\n# name: ";

fn read(input: Input, options: &ReadOptions) -> Result<Recording> {
    let bytes = input.into_bytes()?;
    // One variable alone is a table with comments, and takes the options of one.
    if memchr::memmem::find_iter(&bytes, NAME).nth(1).is_none() {
        options.refuse_sheet()?;
        return TextTable::read(Input::new(Cursor::new(bytes), None)?, options, Purpose::Signals)?
            .into_recording(options);
    }
    let (mut found, mut open) = (Vec::new(), Vec::<Container>::new());
    for text in String::from_utf8_lossy(&bytes).split(NAME).skip(1) {
        while open.pop_if(|container| container.seen >= container.members).is_some() {}
        let own = text.lines().next().unwrap_or_default().trim();
        let name = open.last_mut().map_or(own.into(), |container| container.next_name(own));
        ensure!(
            name.len() <= limits::NAME,
            TooLarge,
            "a variable's name is longer than the limit of {} bytes",
            limits::NAME
        );
        match members(text) {
            Some(members) => open.push(Container { name, members, seen: 0 }),
            None => found.push(variable(name, text)?),
        }
    }
    variables::assemble("Octave text".into(), found, options)
}

/// A struct or a cell array, whose members follow it.
struct Container {
    name: String,
    members: usize,
    seen: usize,
}

impl Container {
    fn next_name(&mut self, own: &str) -> String {
        self.seen += 1;
        if own == "<cell-element>" { format!("{}{{{}}}", self.name, self.seen) } else { format!("{}.{own}", self.name) }
    }
}

fn field<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines().find_map(|line| line.strip_prefix("# ")?.strip_prefix(key)?.strip_prefix(": ")).map(str::trim)
}

fn length(text: &str, key: &str) -> Option<usize> {
    field(text, key)?.parse().ok()
}

/// The number of members, if the text is that of a container.
fn members(text: &str) -> Option<usize> {
    match field(text, "type")? {
        "cell" => length(text, "rows")?.checked_mul(length(text, "columns")?),
        "struct" | "scalar struct" => length(text, "length"),
        _ => None,
    }
}

/// From the text that follows the mark of a name.
fn variable(name: String, text: &str) -> Result<Variable> {
    let length = |key: &str| length(text, key);
    let damaged = || error!(Damaged, "the variable {} is cut short or damaged", quoted(&name));
    let words = || text.lines().skip(1).filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    let number = |word: &str| if word == "NA" { Some(f64::NAN) } else { word.parse().ok() };
    let numbers = || words().map(number).collect::<Option<Vec<f64>>>().ok_or_else(damaged);
    let kind = field(text, "type").unwrap_or_default();
    let (shape, by_columns, values) = match (kind.rsplit([' ', '_']).next(), length("rows").zip(length("columns"))) {
        _ if ["complex", "sparse", "diagonal", "permutation"].iter().any(|word| kind.contains(word)) => {
            return Ok(Variable { name, content: Content::Other("complex, or no full matrix") });
        }
        (Some("scalar"), _) => (vec![1], false, numbers()?),
        (Some("matrix"), Some((rows, columns))) => (vec![rows, columns], false, numbers()?),
        // Here the lengths come first, and then the numbers by columns.
        (Some("matrix"), None) => {
            let mut values = numbers()?;
            let axes = length("ndims").filter(|&axes| axes <= values.len()).ok_or_else(damaged)?;
            (values.drain(..axes).map(|length| length as usize).collect(), true, values)
        }
        (Some("range"), _) => {
            let [first, limit, step] = numbers()?[..] else { return Err(damaged()) };
            let count = Some(((limit - first) / step + 1e-9).floor() + 1.0)
                .filter(|own| own.is_finite())
                .ok_or_else(damaged)?;
            limits::check_memory(count)?;
            (vec![count as usize], false, (0..count as usize).map(|k| first + k as f64 * step).collect())
        }
        _ => return Ok(Variable { name, content: Content::Other("no numbers") }),
    };
    if shape.iter().try_fold(1_usize, |count, &length| count.checked_mul(length)) != Some(values.len()) {
        return Err(damaged());
    }
    Ok(Variable { name, content: Content::Numbers { shape, by_columns, values } })
}
