//! The signal, its IMFs and the residue, stacked on one time axis.

use emd_core::Decomposition;
use rayon::prelude::*;

use crate::{
    axis::{Axis, Scale},
    canvas::{Canvas, INK, Needs, Pen, Rect, VERMILION},
    figure::Figure,
    sheet::Drawing,
    source::Decomposed,
    stack::{Stack, StackRow},
    style,
    subject::Subject,
    trace,
};

/// The signal's panel is this much taller than the others.
const SIGNAL_HEIGHT: f64 = 1.6;

/// The signal, each IMF and the residue, each on its own scale, with mean periods and shares of energy.
pub fn imfs<'a>(modes: impl Into<Decomposed<'a>>) -> Figure<'a> {
    let all = modes.into();
    let mut figure = Figure::new(all, move |subjects, sheet| {
        let slots = subjects.iter().map(|subject| shown(subject, all.get(subject.index)).len()).max().unwrap_or(1);
        let stack = |subject| Stack { subject, slots, first: SIGNAL_HEIGHT };
        Ok(sheet.compose(subjects.iter().map(|&subject| Imfs { stack: stack(subject), modes: all.get(subject.index) })))
    });
    figure.has_rows = true;
    figure
}

/// The panels that are drawn: 0 for the signal, and then the rows from 1.
fn shown(subject: &Subject, modes: &Decomposition) -> Vec<usize> {
    let is_kept = |&panel: &usize| panel == 0 || subject.kept.is_none_or(|kept| kept.contains(&(panel - 1)));
    (0..modes.imf_count() + 2).filter(is_kept).collect()
}

struct Imfs<'a> {
    stack: Stack<'a>,
    modes: &'a Decomposition,
}

impl Imfs<'_> {
    /// The name of each row, and what is said of it.
    fn captions(&self) -> Vec<(String, [String; 2])> {
        let (modes, axis) = (self.modes, self.stack.subject.times.axis());
        let imfs = modes.stats().iter().enumerate().map(|(index, imf)| {
            let period = imf.mean_period().map(|period| axis.duration(period));
            (style::imf_name(index, imf.role()), style::row_caption(period, imf.energy_share()))
        });
        let residue = (style::RESIDUE.to_owned(), style::row_caption(None, modes.residue_energy_share()));
        [(style::SIGNAL.to_owned(), Default::default())].into_iter().chain(imfs).chain([residue]).collect()
    }
}

impl Drawing for Imfs<'_> {
    fn needs(&self, alone: bool) -> Needs {
        self.stack.needs(alone)
    }

    fn traces(&self) -> usize {
        shown(&self.stack.subject, self.modes).len()
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (stack, columns, last) = (&self.stack, canvas.columns(area), self.modes.imf_count() + 1);
        let panels = shown(&stack.subject, self.modes);
        let (Subject { times, window, .. }, signal) = (stack.subject, stack.subject.values());
        let parts = self.modes.rows().to_slice().expect("rows are contiguous").chunks(self.modes.samples());
        let series: Vec<&[f64]> = [&signal[..]].into_iter().chain(parts).collect();
        // Each of these takes a pass over all samples.
        let thin = || panels.par_iter().map(|&i| trace::thin(&times, series[i], window, columns)).collect::<Vec<_>>();
        let (captions, lines) = rayon::join(|| self.captions(), thin);
        let imf_pen = |imf: usize| Pen::new(style::imf_colour(self.modes.records()[imf].role()), 0.8);
        let rows = panels.iter().zip(lines).enumerate().map(|(slot, (&i, runs))| {
            let (name, facts) = captions[i].clone();
            let ((low, high), height) = (trace::bounds(&runs, window), stack.height(area, i));
            let (slot, y_axis, pen) = match i {
                0 => (0, Axis::vertical(Scale::around(low, high), height), Pen::new(INK, 0.7)),
                // The slowest mode of VMD holds the signal's level, and may stay far from zero.
                _ if i < last && (low > 0.0 || high < 0.0) => {
                    (slot, Axis::vertical(Scale::around(low, high), height), imf_pen(i - 1))
                }
                _ if i < last => (slot, Axis::symmetric(high.max(-low), height), imf_pen(i - 1)),
                _ => (stack.slots - 1, Axis::vertical(Scale::around(low, high), height), Pen::new(VERMILION, 1.1)),
            };
            StackRow { slot, name, facts, y_axis, lines: vec![(runs, pen)] }
        });
        stack.draw(canvas, area, &stack.subject.label(), &rows.collect::<Vec<_>>());
    }
}
