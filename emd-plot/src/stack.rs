//! Panels one beneath the other on one time axis, each under a line of text.

use crate::{
    axis::{self, Axis, Side},
    canvas::{Align, Canvas, GREY, Needs, Pen, Point, Rect, Text, font},
    heading,
    subject::Subject,
    trace::Panel,
};

/// The line of text above each panel.
const CAPTION: f64 = 19.0;

pub(crate) struct Stack<'a> {
    pub subject: Subject<'a>,
    /// The most rows in any channel of the figure, so that IMFs of the same number line up.
    pub slots: usize,
    /// The height of the first panel over that of the others.
    pub first: f64,
}

pub(crate) struct StackRow {
    pub slot: usize,
    pub name: String,
    /// What is said of the row, in full and for a narrow panel.
    pub facts: [String; 2],
    pub y_axis: Axis,
    /// The runs of points that each pen draws.
    pub lines: Vec<(Vec<Vec<Point>>, Pen)>,
}

impl Stack<'_> {
    /// The height of all but the panels, and of the panels in units of a plain one.
    fn heights(&self) -> (f64, f64) {
        let text = heading::height(self.subject.heading) + self.slots as f64 * CAPTION + axis::BELOW;
        (text, self.slots as f64 - 1.0 + self.first)
    }

    pub(crate) fn needs(&self, alone: bool) -> Needs {
        let (text, panels) = self.heights();
        let panel = (340.0 / panels).clamp(40.0, 90.0).max(180.0 / panels);
        let best = (if alone { 784.0 } else { 392.0 }, text + panels * panel);
        Needs { best, least: (310.0, text + panels * 22.0) }
    }

    /// The height of a slot's panel, if the stack fills the area.
    pub(crate) fn height(&self, area: Rect, slot: usize) -> f64 {
        let (text, panels) = self.heights();
        (area.height() - text) / panels * if slot == 0 { self.first } else { 1.0 }
    }

    /// Draws the rows, with a `title` beside them all.
    pub(crate) fn draw(&self, canvas: &mut Canvas, area: Rect, title: &str, rows: &[StackRow]) {
        self.draw_over(canvas, area, title, rows, |_, _, _| {});
    }

    /// The same, over what `beneath` draws in the panel of each slot.
    pub(crate) fn draw_over(
        &self,
        canvas: &mut Canvas,
        area: Rect,
        title: &str,
        rows: &[StackRow],
        beneath: impl Fn(&mut Canvas, usize, Panel),
    ) {
        let Subject { window, heading, .. } = self.subject;
        let left = area.left + axis::TITLE_WIDTH + rows.iter().map(|row| row.y_axis.width()).fold(0.0, f64::max);
        let top = area.top + heading::height(heading);
        let stack = Rect::new(left, top, area.right - axis::OVERHANG, area.bottom - axis::BELOW);
        let x_axis = self.subject.time_axis(window, stack.width());
        heading::draw(canvas, heading, Rect { top: area.top, ..stack });
        axis::side_title(canvas, title, area.left + 8.0, stack);

        let room = |row: &StackRow| stack.width() - font::width(&row.name, font::LABEL) - 16.0;
        let narrow = rows.iter().any(|row| font::width(&row.facts[0], font::TICK) > room(row));
        for row in rows {
            let slot = row.slot as f64;
            let bottom = top + (slot + 1.0) * CAPTION + (slot + self.first) * self.height(area, 1);
            let area = Rect { top: bottom - self.height(area, row.slot), bottom, ..stack };
            let y = area.top - 7.0;
            canvas.text(Text::new(&row.name, (area.left + 4.0, y), Align::Start));
            let facts = Text::new(&row.facts[usize::from(narrow)], (area.right, y), Align::End);
            canvas.text(facts.size(font::TICK).colour(GREY).within(room(row)));

            x_axis.grid(canvas, area, Side::Bottom);
            let panel = Panel { area, x: window, y: row.y_axis.scale };
            beneath(canvas, row.slot, panel);
            row.lines.iter().for_each(|(runs, pen)| panel.runs(canvas, runs, *pen));
            row.y_axis.draw(canvas, area, Side::Left);
        }
        x_axis.draw(canvas, stack, Side::Bottom);
    }
}
