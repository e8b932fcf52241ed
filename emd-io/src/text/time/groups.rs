//! Dates that are written only in the first row of their group, as pivot tables and yearbooks do.

use std::borrow::Cow;

/// The coarse parts of a time that has several columns. One that is empty is as in the row above.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    /// The column of each, and its latest cell that was not empty.
    coarse: Vec<(usize, String)>,
    /// The column that each row must fill itself. A row without it is no part of a group.
    finest: usize,
}

impl Groups {
    pub(crate) fn new(coarse: impl Iterator<Item = usize>, finest: usize) -> Self {
        Self { coarse: coarse.filter(|&j| j != finest).map(|j| (j, String::new())).collect(), finest }
    }

    /// The cells of the next row, with those of its group filled in.
    pub(crate) fn complete<'a, 'b>(&mut self, cells: &'a [Cow<'b, str>]) -> Cow<'a, [Cow<'b, str>]> {
        let is_timed = cells.get(self.finest).is_some_and(|cell| !cell.is_empty());
        let mut cells = Cow::Borrowed(cells);
        for (j, above) in self.coarse.iter_mut().filter(|_| is_timed) {
            match cells.get(*j) {
                Some(cell) if cell.is_empty() => cells.to_mut()[*j] = above.clone().into(),
                Some(cell) => (**cell).clone_into(above),
                None => {}
            }
        }
        cells
    }
}
