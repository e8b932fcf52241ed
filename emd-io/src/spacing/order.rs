//! Putting rows in the order of their times.

use crate::{
    message::{Message, setting, switch},
    recording::Labels,
};

/// Where each row of a file goes.
pub(crate) enum RowOrder {
    Kept,
    Reversed,
    /// The file's row for each place.
    Sorted(Vec<usize>),
}

impl RowOrder {
    /// Rows whose times mostly fall are reversed. With `sort`, any other disorder is undone too.
    pub(super) fn of(times: &[f64], sort: bool) -> Self {
        if times.is_sorted() {
            return Self::Kept;
        }
        let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let rises = times.windows(2).filter(|pair| pair[1] > pair[0]).count();
        if sort && falls > 0 && rises > 0 {
            let mut rows: Vec<usize> = (0..times.len()).collect();
            rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
            return Self::Sorted(rows);
        }
        if falls > rises && times[0] > times[times.len() - 1] { Self::Reversed } else { Self::Kept }
    }

    /// The file's row that comes at this place, of `rows` in all.
    pub(super) fn origin(&self, place: usize, rows: usize) -> usize {
        match self {
            Self::Kept => place,
            Self::Reversed => rows - 1 - place,
            Self::Sorted(rows) => rows[place],
        }
    }

    /// Reorders a column. One without values stays empty.
    pub(crate) fn apply(&self, values: &mut Vec<f64>) {
        match self {
            Self::Reversed => values.reverse(),
            Self::Sorted(rows) if !values.is_empty() => *values = rows.iter().map(|&row| values[row]).collect(),
            _ => {}
        }
    }

    pub(super) fn apply_to_labels(&self, labels: &mut Labels) {
        match self {
            Self::Kept => {}
            Self::Reversed => labels.reverse(),
            Self::Sorted(rows) => {
                let old = std::mem::take(labels);
                let old: Vec<&[u8]> = old.from(0).collect();
                rows.iter().for_each(|&row| labels.push_line(old[row]));
            }
        }
    }
}

/// The advice for a time that steps back. Sorting would hide the fault if the dates there are written in mixed ways,
/// and would interleave two series if the first time comes again at the row `restart`.
pub(super) fn way_out(is_mixed: bool, restart: Option<usize>) -> Message {
    let usual = say!(
        "give ",
        switch("sort"),
        " to sort the rows by time, or ",
        switch("even"),
        " to keep their order and take them as evenly spaced"
    );
    match restart {
        _ if is_mixed => say!(
            "the dates are written in two ways, as when a spreadsheet has taken days for months; correct them, or give ",
            setting("time", "none")
        ),
        Some(row) => {
            say!("if another series begins there, ", setting("max_rows", row), " reads the first; if not, ", usual)
        }
        None => usual,
    }
}
