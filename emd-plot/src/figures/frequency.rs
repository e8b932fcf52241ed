//! The instantaneous frequency of each IMF, stacked on one time axis.

use emd_core::{Instantaneous, Role};
use emd_io::SampleTimes;
use rayon::prelude::*;

use crate::{
    axis::{Axis, Scale},
    canvas::{BLUE, Canvas, FAINT, Needs, Pen, Rect},
    error::Error,
    figure::Figure,
    sheet::Drawing,
    source::Decomposed,
    stack::{Stack, StackRow},
    style,
    subject::Subject,
    trace,
};

/// The instantaneous frequency of each IMF, in grey where the IMF is too weak for it to mean much.
///
/// `found` has what [`Hilbert::instantaneous`](emd_core::Hilbert::instantaneous) gave for each channel.
pub fn frequency<'a>(
    modes: impl Into<Decomposed<'a>>,
    found: impl IntoIterator<Item = &'a Instantaneous>,
) -> Figure<'a> {
    let modes = modes.into();
    Figure::of_results(modes, found, move |subjects, all, sheet| {
        if subjects.iter().any(|subject| all[subject.index].frequency().ncols() != subject.times.len()) {
            return Err(Error::option("results", "they differ in length from the decomposition"));
        }
        let slots = subjects.iter().map(|subject| all[subject.index].frequency().nrows()).fold(1, usize::max);
        Ok(sheet.compose(subjects.iter().map(|subject| Frequencies {
            stack: Stack { subject: subject.headed(), slots, first: 1.0 },
            found: all[subject.index],
            roles: modes.get(subject.index).roles(),
        })))
    })
}

struct Frequencies<'a> {
    stack: Stack<'a>,
    found: &'a Instantaneous,
    roles: &'a [Role],
}

impl Frequencies<'_> {
    fn row(&self, imf: usize, columns: usize, height: f64) -> StackRow {
        let Subject { times, rows, window, frequency_unit: unit, .. } = self.stack.subject;
        let (amplitude, frequency) = (self.found.amplitude(), &self.found.frequency().row(imf) * unit.size);
        let (amplitude, frequency) = (amplitude.row(imf), frequency.as_slice().expect("a new array is contiguous"));
        let least = style::least_amplitude(amplitude);
        let strong = trace::reach(&times, window).filter(|&i| amplitude[i] > least);
        let (kept, mut values): (Vec<_>, Vec<_>) =
            strong.map(|i| (rows.map_or(i, |rows| rows[i]), frequency[i])).unzip();

        let mut lines = vec![(trace::thin(&times, frequency, window, columns), Pen::new(FAINT, 0.6))];
        let (mut facts, mut scale) = ([style::NO_OSCILLATION.to_owned(), String::new()], Scale::around(0.0, 1.0));
        if !values.is_empty() {
            let strong = SampleTimes::new(times.axis(), Some(&kept), kept.len());
            lines.push((trace::thin(&strong, &values, window, columns), Pen::new(BLUE, 0.8)));
        }
        if let Some([low, median, high]) = style::frequency_range(&mut values) {
            let period = (median > 0.0).then(|| times.axis().duration(unit.size / median));
            (facts, scale) = (style::frequency_caption(median, &unit.frequency, period), Scale::around(low, high));
        }
        StackRow {
            slot: imf,
            name: style::imf_name(imf, self.roles.get(imf).copied()),
            facts,
            y_axis: Axis::vertical_in(scale, height, "", &unit.frequency).titled(""),
            lines,
        }
    }
}

impl Drawing for Frequencies<'_> {
    fn needs(&self, alone: bool) -> Needs {
        self.stack.needs(alone)
    }

    fn traces(&self) -> usize {
        2 * self.found.frequency().nrows().max(1)
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (columns, height) = (canvas.columns(area), self.stack.height(area, 0));
        let imfs = (0..self.found.frequency().nrows()).into_par_iter();
        let mut rows: Vec<StackRow> = imfs.map(|imf| self.row(imf, columns, height)).collect();
        let unit = &self.stack.subject.frequency_unit.frequency;
        let in_ticks = !rows.is_empty() && rows.iter().all(|row| row.y_axis.has_unit_in_ticks());
        let title = style::with_unit(style::FREQUENCY, (!in_ticks).then_some(unit));
        if rows.is_empty() {
            let y_axis = Axis::vertical(Scale::linear(0.0, 1.0), height);
            rows.push(StackRow {
                slot: 0,
                name: style::NO_IMFS.into(),
                facts: Default::default(),
                y_axis,
                lines: Vec::new(),
            });
        }
        // The longer title is for a stack that has room for it.
        let title = if area.height() > 420.0 { format!("{title}, {}", style::WEAK_IS_GREY) } else { title };
        self.stack.draw(canvas, area, &title, &rows);
    }
}
