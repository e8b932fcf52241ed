//! The cycles of one IMF: where they lie, their mean shape and frequency, and their sizes.

use std::{collections::HashSet, f64::consts::TAU};

use emd_core::{Cycle, Cycles, Decomposition, Waveform};
use emd_io::SampleTimes;

use crate::{
    axis::{self, Axis, FRAME, Scale, Side},
    canvas::{Align, BLUE, Canvas, FAINT, GREY, Marker, Needs, Pen, Point, Rect, SHADE, Text, font},
    error::Error,
    figure::Figure,
    heading::{self, Key},
    sheet::Drawing,
    source::Decomposed,
    style::{self, with_unit},
    subject::Subject,
    trace::{self, Panel, union},
};

const MEAN: Pen = Pen::new(BLUE, 1.6);
const SINUSOID: Pen = Pen::new(GREY, 1.0).dashed(4.0, 3.0);
/// The height of a panel's caption.
const CAPTION: f64 = 22.0;

/// An IMF with its well-formed cycles marked. Beneath it are their mean shape, their mean frequency by
/// phase, and each cycle's amplitude against its duration. A range of time limits only the IMF.
///
/// `found` has what [`Hilbert::cycles`](emd_core::Hilbert::cycles) gave for each channel.
pub fn cycles<'a>(modes: impl Into<Decomposed<'a>>, found: impl IntoIterator<Item = &'a Cycles>) -> Figure<'a> {
    let modes = modes.into();
    Figure::of_results(modes, found, move |subjects, all, sheet| {
        let is_foreign = |own: &Subject| {
            !all[own.index].cycles().is_empty() && all[own.index].imf() >= modes.get(own.index).imf_count()
        };
        if subjects.iter().any(is_foreign) {
            return Err(Error::option("results", "they are of an IMF that the decomposition lacks"));
        }
        let drawings = subjects.iter().map(|own| Rhythm {
            subject: own.headed(),
            modes: modes.get(own.index),
            found: all[own.index],
        });
        Ok(sheet.compose(drawings))
    })
}

struct Rhythm<'a> {
    subject: Subject<'a>,
    modes: &'a Decomposition,
    found: &'a Cycles,
}

/// Draws a caption, a frame and two axes in an area, and gives the panel within them.
fn framed(
    canvas: &mut Canvas,
    area: Rect,
    caption: &str,
    x_axis: impl FnOnce(f64) -> Axis,
    y_axis: impl FnOnce(f64) -> Axis,
) -> Panel {
    let (top, bottom) = (area.top + CAPTION, area.bottom - axis::BELOW);
    let y_axis = y_axis(bottom - top);
    let frame = Rect::new(area.left + axis::TITLE_WIDTH + y_axis.width(), top, area.right - axis::OVERHANG, bottom);
    let x_axis = x_axis(frame.width());
    canvas.text(Text::new(caption, (frame.left, top - 11.0), Align::Start).within(frame.width()));
    for (axis, side) in [(&x_axis, Side::Bottom), (&y_axis, Side::Left)] {
        axis.grid(canvas, frame, side);
        axis.draw(canvas, frame, side);
    }
    canvas.frame(frame, FRAME);
    Panel { area: frame, x: x_axis.scale, y: y_axis.scale }
}

/// A scale around values, with at least `room` of their middle on each side, so that ripple fills no panel.
fn spanning(values: impl Iterator<Item = f64>, room: f64) -> Scale {
    let (low, high) = values.map(|value| (value, value)).reduce(union).unwrap_or_default();
    let middle = low.midpoint(high);
    Scale::around(low.min(middle * (1.0 - room)), high.max(middle * (1.0 + room)))
}

fn shares(title: &str) -> impl FnOnce(f64) -> Axis {
    move |width| Axis::horizontal(Scale::linear(0.0, 1.0), width).titled(title)
}

impl Rhythm<'_> {
    fn record(&self, canvas: &mut Canvas, area: Rect) {
        let (Subject { times, rows, window, .. }, cycles) = (self.subject, self.found.cycles());
        let (imf, columns) = (self.modes.rows().row(self.found.imf()).to_vec(), canvas.columns(area));
        let good = || cycles.iter().filter(|cycle| cycle.is_well_formed());
        let samples = |cycle: &Cycle| {
            let start = cycle.start() + times.origin();
            times.within(start, start + cycle.duration())
        };
        let mut kept: Vec<usize> = good().flat_map(samples).collect();
        kept.dedup();
        let (kept, values): (Vec<_>, Vec<_>) = kept.iter().map(|&i| (rows.map_or(i, |rows| rows[i]), imf[i])).unzip();

        let all = trace::thin(&times, &imf, window, columns);
        let (low, high) = trace::bounds(&all, window);
        let name = style::imf_name(self.found.imf(), self.modes.roles().get(self.found.imf()).copied());
        let caption = style::cycles_caption(&name, cycles.len(), good().count());
        let y_axis = |height| Axis::symmetric(high.max(-low), height).titled(&self.value());
        let panel = framed(canvas, area, &caption, |width| self.subject.time_axis(window, width), y_axis);
        panel.runs(canvas, &all, Pen::new(FAINT, 0.8));
        if !kept.is_empty() {
            let good = SampleTimes::new(times.axis(), Some(&kept), kept.len());
            panel.runs(canvas, &trace::thin(&good, &values, window, columns), Pen::new(BLUE, 0.8));
        }
    }

    fn value(&self) -> String {
        with_unit("IMF", self.subject.unit())
    }

    fn shape(&self, canvas: &mut Canvas, area: Rect, shape: &Waveform) {
        let points: Vec<Point> = shape.positions().iter().copied().zip(shape.values().iter().copied()).collect();
        let (low, high) = points.iter().map(|point| (point.1, point.1)).reduce(union).unwrap_or_default();
        let y_axis = |height| Axis::symmetric(high.max(-low), height).titled(&self.value());
        let name = if self.found.has_harmonics() { style::WITH_HARMONICS } else { style::MEAN_SHAPE };
        let panel = framed(canvas, area, name, shares(style::TIME_IN_CYCLES), y_axis);
        let sinusoid = shape.phases().into_iter().map(|phase| (phase / TAU, high.midpoint(-low) * phase.sin()));
        panel.line(canvas, &sinusoid.collect::<Vec<_>>(), SINUSOID);
        panel.line(canvas, &points, MEAN);
    }

    fn frequency(&self, canvas: &mut Canvas, area: Rect, shape: &Waveform) {
        let unit = self.subject.frequency_unit;
        let line = |deviations: f64| {
            let values = (&shape.frequency() + deviations * &shape.frequency_spread()) * unit.size;
            (shape.phases() / TAU).into_iter().zip(values).collect::<Vec<Point>>()
        };
        let band: Vec<Point> = line(-1.0).into_iter().chain(line(1.0).into_iter().rev()).collect();
        let scale = spanning(band.iter().map(|point| point.1), 0.1);
        let y_axis = |height| Axis::vertical_in(scale, height, style::FREQUENCY, &unit.frequency);
        let panel = framed(canvas, area, style::MEAN_FREQUENCY, shares(style::PHASE_IN_CYCLES), y_axis);
        canvas.polygon(band.iter().map(|&point| panel.place(point)).collect(), SHADE);
        canvas.frame(panel.area, FRAME);
        panel.line(canvas, &line(0.0), MEAN);
    }

    fn sizes(&self, canvas: &mut Canvas, area: Rect) {
        let (unit, cycles) = (self.subject.frequency_unit, self.found.cycles());
        let point = |cycle: &Cycle| (cycle.duration() / unit.size, cycle.amplitude());
        let x = spanning(cycles.iter().map(|cycle| point(cycle).0), 0.1);
        let y = Scale::linear(0.0, (1.08 * cycles.iter().map(Cycle::amplitude).fold(0.0, f64::max)).min(f64::MAX));
        let x_axis = |width| Axis::horizontal_in(x, width, style::DURATION, &unit.period);
        let y_axis = |height| Axis::vertical(y, height).titled(&with_unit(style::AMPLITUDE, self.subject.unit()));
        let panel = framed(canvas, area, style::EACH_CYCLE, x_axis, y_axis);
        let radius = if cycles.len() > 300 { 1.2 } else { 2.0 };
        for (well_formed, colour) in [(false, FAINT), (true, BLUE)] {
            // A dot that another would hide is left out, which bounds the size of the file.
            let mut taken = HashSet::new();
            let own = cycles.iter().filter(|cycle| cycle.is_well_formed() == well_formed);
            let places = own.map(|cycle| panel.place(point(cycle)));
            for at in places.filter(|at| taken.insert(((at.0 / 1.5) as i64, (at.1 / 1.5) as i64))) {
                canvas.marker(at, Marker::Dot, radius, colour);
            }
        }
    }
}

impl Drawing for Rhythm<'_> {
    fn needs(&self, _alone: bool) -> Needs {
        let heading = heading::height(self.subject.heading);
        Needs { best: (784.0, heading + 470.0), least: (660.0, heading + 370.0) }
    }

    fn traces(&self) -> usize {
        4
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        heading::draw(canvas, self.subject.heading, area);
        let say_why_empty = |canvas: &mut Canvas, text: &str, area: Rect| {
            canvas.text(Text::new(text, area.centre(), Align::Middle).size(font::LABEL).colour(GREY));
        };
        if self.found.cycles().is_empty() {
            return say_why_empty(canvas, "No whole cycle", area);
        }
        let top = area.top + heading::height(self.subject.heading);
        let legend =
            Rect { left: area.left + 2.0 * axis::TITLE_WIDTH, top: area.bottom - heading::LEGEND_LINE, ..area };
        let middle = top + 0.42 * (legend.top - top);
        self.record(canvas, Rect { top, bottom: middle, ..area });
        let thirds = |from: f64, to: f64| {
            Rect::new(area.at(from / 3.0, 0.0).0, middle + 4.0, area.at(to / 3.0, 0.0).0, legend.top - 4.0)
        };
        match self.found.waveform() {
            Some(shape) => {
                self.shape(canvas, thirds(0.0, 1.0), shape);
                self.frequency(canvas, thirds(1.0, 2.0), shape);
            }
            None => say_why_empty(canvas, style::NONE_WELL_FORMED, thirds(0.0, 2.0)),
        }
        self.sizes(canvas, thirds(2.0, 3.0));
        let key = |text: &str, pen| Key { text: text.into(), pen: Some(pen), marker: None };
        let keys =
            [key("Well-formed cycles", MEAN), key("Others", Pen::new(FAINT, 1.6)), key(style::SINUSOID, SINUSOID)];
        heading::legend(canvas, &keys, legend);
    }
}
