//! A signal with its trend and the confidence band, and the trend's slope beneath.

use emd_core::Trend;

use crate::{
    axis::{Axis, Scale},
    canvas::{BLUE, Canvas, FAINT, GREY, Needs, Pen, Point, Rect, SHADE},
    error::Error,
    figure::Figure,
    sheet::Drawing,
    source::Signals,
    stack::{Stack, StackRow},
    style,
    subject::Subject,
    trace::{self, Panel},
};

/// The trend and its band over the signal, and its slope.
///
/// `results` has what [`TrendFit`](emd_core::TrendFit) gave for each channel.
pub fn trend<'a>(signals: impl Into<Signals<'a>>, results: impl IntoIterator<Item = &'a Trend>) -> Figure<'a> {
    Figure::of_results(signals.into(), results, |subjects, all, sheet| {
        if subjects.iter().any(|subject| all[subject.index].values().len() != subject.times.len()) {
            return Err(Error::option("results", "they differ in length from the signal"));
        }
        let stack = |subject| Stack { subject, slots: 2, first: 3.0 };
        Ok(sheet.compose(subjects.iter().map(|&subject| Banded { stack: stack(subject), found: all[subject.index] })))
    })
}

struct Banded<'a> {
    stack: Stack<'a>,
    found: &'a Trend,
}

impl Drawing for Banded<'_> {
    fn needs(&self, alone: bool) -> Needs {
        let Needs { best, least } = self.stack.needs(alone);
        Needs { best: (best.0, best.1.max(420.0)), least }
    }

    fn traces(&self) -> usize {
        7
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (stack, found, columns) = (&self.stack, self.found, canvas.columns(area));
        let Subject { times, window, frequency_unit: unit, .. } = stack.subject;
        let thin = |row: &[f64]| trace::thin(&times, row, window, columns);
        let [values, low, high] = [found.values(), found.low(), found.high()].map(|row| thin(&row.to_vec()));
        let (signal, slope) = (thin(&stack.subject.values()), thin(&(&found.slope() * unit.size).to_vec()));
        let (least, most) = trace::bounds(signal.iter().chain(&low).chain(&high), window);
        let (falling, rising) = trace::bounds(&slope, window);
        let zero = vec![vec![(window.low, 0.0), (window.high, 0.0)]];
        let (edge, slope_unit) = (Pen::new(BLUE, 0.4), style::slope_unit(stack.subject.unit(), &unit.frequency));
        let rows = [
            StackRow {
                slot: 0,
                name: style::TREND.into(),
                facts: style::trend_caption(&times.axis().duration(found.slower_than()), found.level()),
                y_axis: Axis::vertical(Scale::around(least, most), stack.height(area, 0)),
                lines: vec![(low.clone(), edge), (high.clone(), edge), (values, Pen::new(BLUE, 1.4))],
            },
            StackRow {
                slot: 1,
                name: style::SLOPE.into(),
                facts: [slope_unit.clone(), slope_unit],
                y_axis: Axis::vertical(Scale::around(falling.min(0.0), rising.max(0.0)), stack.height(area, 1)),
                lines: vec![(zero, Pen::new(GREY, 0.5)), (slope, Pen::new(BLUE, 1.1))],
            },
        ];
        stack.draw_over(canvas, area, &stack.subject.label(), &rows, |canvas, slot, panel| {
            if slot == 0 {
                low.iter().zip(&high).for_each(|(low, high)| canvas.polygon(outline(panel, low, high), SHADE));
                panel.runs(canvas, &signal, Pen::new(FAINT, 0.6));
            }
        });
    }
}

/// The way along the lower edge and back along the upper, held within the panel.
fn outline(panel: Panel, low: &[Point], high: &[Point]) -> Vec<Point> {
    let Rect { left, top, right, bottom } = panel.area;
    let placed = low.iter().chain(high.iter().rev()).map(|&point| panel.place(point));
    placed.map(|(x, y)| (x.clamp(left, right), y.clamp(top, bottom))).collect()
}
