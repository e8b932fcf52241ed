//! NumPy's .npy format, version 1.0, for 64-bit floats.

use std::io::{self, Write};

use crate::column::Column;

/// Numbers in one write.
const BLOCK: usize = 1 << 15;

/// Like `write_array`, for a shape whose first axis is of channels. It is left out if there is only one.
pub fn write_channels(out: &mut impl Write, shape: &[usize], columns: &[Column]) -> io::Result<()> {
    write_array(out, &shape[usize::from(shape[0] == 1)..], columns)
}

/// Writes an array in C order. `columns` are its lines along the last axis, with NaN where they have no value.
pub fn write_array(out: &mut impl Write, shape: &[usize], columns: &[Column]) -> io::Result<()> {
    let axes: String = shape.iter().map(|axis| format!("{axis}, ")).collect();
    let mut header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({axes}), }}");
    // The data start at a multiple of 64 bytes: after 10 of preamble, the header and a line feed.
    header += &" ".repeat((header.len() + 11).next_multiple_of(64) - header.len() - 11);
    header.push('\n');
    out.write_all(&[b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat())?;

    let length = shape.last().copied().unwrap_or(0);
    let (mut cells, mut bytes) = (vec![0.0; BLOCK], Vec::new());
    for column in columns {
        for start in (0..length).step_by(BLOCK) {
            let cells = &mut cells[..BLOCK.min(length - start)];
            column.copy_to(start, cells);
            bytes.clear();
            bytes.extend(cells.iter().map(|cell| cell.to_le_bytes()));
            out.write_all(bytes.as_flattened())?;
        }
    }
    Ok(())
}
