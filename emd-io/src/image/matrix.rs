//! A matrix of numbers as an image.

use emd_core::ndarray::{Array3, ShapeBuilder};

use super::check_size;
use crate::{
    error::Result,
    formats::{
        binary::Bytes,
        npy,
        variables::{Content, Variable},
    },
    input::Input,
    message::{option, setting},
    wording::{list, quoted},
};

/// An array with more than this along its third axis is a stack of images, and not one in colour.
const MAX_COLOURS: usize = 4;

fn image_shape(shape: &[usize]) -> Option<(usize, usize, usize)> {
    match *shape {
        [height, width] => Some((height, width, 1)),
        [height, width, colours @ ..=MAX_COLOURS] => Some((height, width, colours)),
        _ => None,
    }
}

pub(super) fn of_npy(input: Input) -> Result<Array3<f64>> {
    let (mut array, mut values) = (npy::Array::open(Bytes::new(input))?, Vec::new());
    let Some(shape) = image_shape(&array.shape) else {
        bail!(
            Unsupported,
            "the array has the shape {:?}, but an image has two axes, and up to {MAX_COLOURS} colours along a third",
            array.shape
        )
    };
    check_size(shape.0, shape.1, shape.2)?;
    array.visit(|value| values.push(value))?;
    Array3::from_shape_vec(shape.set_f(array.fortran), values)
        .map_err(|_| error!(Damaged, "the array has another length than its shape"))
}

pub(super) fn of_variables(variables: Vec<Variable>, wanted: Option<&str>) -> Result<Array3<f64>> {
    let matrix = |Variable { name, content }| match content {
        Content::Numbers { shape, by_columns, values } => {
            let shape = image_shape(&shape).filter(|shape| shape.0 > 1 && shape.1 > 1)?;
            Some((name, Array3::from_shape_vec(shape.set_f(by_columns), values).ok()?))
        }
        Content::Times { .. } | Content::Other(_) => None,
    };
    let mut all: Vec<(String, Array3<f64>)> = variables.into_iter().filter_map(matrix).collect();
    ensure!(!all.is_empty(), NoData, "it holds no matrix of real numbers");
    let names = list(all.iter().map(|(name, _)| quoted(name)));
    let chosen = match wanted {
        Some(wanted) => all.iter().position(|(name, _)| name == wanted).ok_or_else(|| {
            error!(InvalidOption, say!(setting("variable", wanted), ": there is no such matrix, but {names}"))
        })?,
        None if all.len() == 1 => 0,
        None => bail!(Ambiguous, say!("it holds the matrices {names}: choose one with ", option("variable"))),
    };
    Ok(all.swap_remove(chosen).1)
}

/// Numbers alone, with a line for each row of the image.
pub(super) fn of_text(input: Input) -> Result<Array3<f64>> {
    let bytes = input.into_bytes()?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    let delimiter = lines().next().and_then(|(_, first)| [';', '\t', ','].into_iter().find(|&own| first.contains(own)));
    let (mut values, mut shape) = (Vec::new(), (0, 0, 1));
    for (number, line) in lines() {
        let cells: Vec<&str> =
            delimiter.map_or_else(|| line.split_whitespace().collect(), |own| line.split(own).collect());
        ensure!(
            shape.0 == 0 || cells.len() == shape.1,
            BadValue,
            "line {number} has {} cells, and those before {}",
            cells.len(),
            shape.1
        );
        shape = (shape.0 + 1, cells.len(), 1);
        for (column, cell) in (1..).zip(cells) {
            let cell = cell.trim().trim_matches('"');
            let value = if cell.is_empty() || cell == "NA" {
                Ok(f64::NAN)
            } else {
                cell.parse().or_else(|_| cell.replace(',', ".").parse())
            };
            let Ok(value) = value else {
                bail!(
                    BadValue,
                    "cell {column} of line {number} is {}, but an image in text has numbers alone, without names",
                    quoted(cell)
                )
            };
            values.push(value);
        }
        crate::limits::check_growth(shape.0, || shape.1)?;
    }
    check_size(shape.0, shape.1, 1)?;
    Ok(Array3::from_shape_vec(shape, values).expect("all lines are as long"))
}
