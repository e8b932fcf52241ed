//! A column of numbers, for any writer.

/// A named column of numbers. NaN is written as an empty cell.
#[derive(Clone, Debug)]
pub struct Column<'a> {
    pub(crate) name: String,
    values: &'a [f64],
    rows: Option<&'a [usize]>,
}

impl<'a> Column<'a> {
    /// A column that starts at the first row.
    pub fn new(name: impl Into<String>, values: &'a [f64]) -> Self {
        let (name, rows) = (name.into(), None);
        Self { name, values, rows }
    }

    /// Puts the values in these increasing rows, one each, and leaves the other rows empty.
    #[must_use]
    pub fn at_rows(self, rows: Option<&'a [usize]>) -> Self {
        Self { rows, ..self }
    }

    /// Fills `cells` with the values from row `start` on, and with NaN where there is none.
    pub(crate) fn copy_to(&self, start: usize, cells: &mut [f64]) {
        cells.fill(f64::NAN);
        let Some(rows) = self.rows else {
            let values = self.values.get(start..).unwrap_or_default();
            let shared = values.len().min(cells.len());
            return cells[..shared].copy_from_slice(&values[..shared]);
        };
        let first = rows.partition_point(|&row| row < start);
        for (row, &value) in rows[first..].iter().zip(&self.values[first..]) {
            match cells.get_mut(row - start) {
                Some(cell) => *cell = value,
                None => break,
            }
        }
    }
}
