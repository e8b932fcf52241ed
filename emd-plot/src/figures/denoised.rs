//! A signal with and without its noise, and what was removed.

use emd_core::Denoised;

use crate::{
    axis::{Axis, Scale},
    canvas::{BLUE, Canvas, FAINT, GREY, Needs, Pen, Rect},
    error::Error,
    figure::Figure,
    sheet::Drawing,
    source::Decomposed,
    stack::{Stack, StackRow},
    subject::Subject,
    trace,
};

/// The denoised signal over the noisy one, and their difference, in which any pattern is signal that was lost.
///
/// `results` has what [`Denoise`](emd_core::Denoise) gave for each channel.
pub fn denoised<'a>(modes: impl Into<Decomposed<'a>>, results: impl IntoIterator<Item = &'a Denoised>) -> Figure<'a> {
    Figure::of_results(modes.into(), results, |subjects, all, sheet| {
        if subjects.iter().any(|subject| all[subject.index].values().len() != subject.times.len()) {
            return Err(Error::option("results", "they differ in length from the decomposition"));
        }
        let stack = |subject| Stack { subject, slots: 2, first: 3.0 };
        Ok(sheet.compose(subjects.iter().map(|&subject| Cleaned { stack: stack(subject), found: all[subject.index] })))
    })
}

struct Cleaned<'a> {
    stack: Stack<'a>,
    found: &'a Denoised,
}

impl Drawing for Cleaned<'_> {
    fn needs(&self, alone: bool) -> Needs {
        let Needs { best, least } = self.stack.needs(alone);
        Needs { best: (best.0, best.1.max(400.0)), least }
    }

    fn traces(&self) -> usize {
        3
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (stack, columns) = (&self.stack, canvas.columns(area));
        let (Subject { times, window, .. }, signal) = (stack.subject, stack.subject.values());
        let clean = self.found.values().to_vec();
        let removed: Vec<f64> = signal.iter().zip(&clean).map(|(noisy, clean)| noisy - clean).collect();
        let [signal, clean, removed] =
            [&signal[..], &clean, &removed].map(|row| trace::thin(&times, row, window, columns));
        let ((low, high), (least, most)) =
            (trace::bounds(signal.iter().chain(&clean), window), trace::bounds(&removed, window));
        let sigma = format!("σ = {}", emd_io::wording::rounded(self.found.sigma(), 3));
        let rows = [
            StackRow {
                slot: 0,
                name: "Denoised".into(),
                facts: ["over the signal, in grey".into(), String::new()],
                y_axis: Axis::vertical(Scale::around(low, high), stack.height(area, 0)),
                lines: vec![(signal, Pen::new(FAINT, 0.6)), (clean, Pen::new(BLUE, 1.1))],
            },
            StackRow {
                slot: 1,
                name: "Removed".into(),
                facts: [format!("taken for white noise of {sigma}"), sigma],
                y_axis: Axis::symmetric(most.max(-least), stack.height(area, 1)),
                lines: vec![(removed, Pen::new(GREY, 0.6))],
            },
        ];
        stack.draw(canvas, area, &stack.subject.label(), &rows);
    }
}
