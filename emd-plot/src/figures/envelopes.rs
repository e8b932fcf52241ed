//! One sift: the signal, its extrema, both envelopes and their mean.

use emd_core::{Blend, SiftStep, ndarray::ArrayView1};
use emd_io::SampleTimes;

use super::sift::{Sift, Sifted};
use crate::{
    axis::{self, Axis, Scale, Side},
    canvas::{Align, BLUE, Canvas, GREY, INK, Marker, Needs, Pen, Point, Rect, Text, VERMILION, font},
    error::Result,
    figure::Figure,
    heading::{self, Key},
    sheet::Drawing,
    source::Signals,
    style::{self, HIGHLIGHT, MOST_MAXIMA},
    subject::Subject,
    trace::{self, Panel},
};

const SIGNAL: Pen = Pen::new(style::MUTED, 0.9);
const UPPER: Pen = Pen::new(VERMILION, 1.3);
const LOWER: Pen = Pen::new(BLUE, 1.3);
const MEAN: Pen = Pen::new(INK, 1.5);
const CUBIC: Pen = Pen::new(INK, 0.8).dashed(2.0, 3.0);

/// The height of the strip with the whole record, without its axis.
const OVERVIEW: f64 = 44.0;
const CAPTION: f64 = 20.0;

/// One sift: the signal as the sift finds it, its extrema, both envelopes and their mean.
///
/// `sift` is the settings, or a [`Sift`] that chooses a later one. A recording needs settings of plain EMD.
/// Of a decomposition by any method, this shows a plain sift of what its earlier IMFs leave. Of more than
/// 120 maxima it shows the 40 where the signal is strongest, unless the figure has a range of time.
pub fn envelopes<'a>(signals: impl Into<Signals<'a>>, sift: impl Into<Sift>) -> Figure<'a> {
    let (signals, which) = (signals.into(), sift.into());
    Figure::new(signals, move |subjects, sheet| {
        let drawings = subjects.iter().map(|&subject| {
            let sift = which.of(&subject, signals.decomposition(subject.index))?;
            let part = sift.step.as_ref().filter(|_| !subject.is_chosen).and_then(|step| strongest(step, &subject));
            Ok(Envelopes { subject, sift, part })
        });
        Ok(sheet.compose(drawings.collect::<Result<Vec<_>>>()?))
    })
}

/// The run of maxima that stand highest above the lower envelope, if the whole is too dense to follow.
fn strongest(step: &SiftStep, Subject { times, window, .. }: &Subject) -> Option<Scale> {
    let (maxima, origin) = (step.maxima(), times.origin());
    let lower = |k: usize| step.lower()[times.count_before(maxima[k].0 + origin).min(times.len() - 1)];
    let (from, to) = style::strongest_part(maxima, lower)?;
    Some(Scale::linear((from + origin).max(window.low), (to + origin).min(window.high)))
}

struct Envelopes<'a> {
    subject: Subject<'a>,
    sift: Sifted<'a>,
    /// The part that is shown, if the whole is too dense and the caller chose none.
    part: Option<Scale>,
}

fn slice(view: ArrayView1<'_, f64>) -> &[f64] {
    view.to_slice().expect("a sift's arrays are contiguous")
}

impl Envelopes<'_> {
    fn signal(&self) -> &[f64] {
        self.sift.step.as_ref().map_or(&self.sift.values, |step| slice(step.signal()))
    }

    fn keys(&self) -> Vec<Key> {
        let key = |text: &str, pen, marker| Key { text: text.to_owned(), pen: Some(pen), marker };
        let mut keys = vec![
            key(style::SIGNAL, SIGNAL, None),
            key(style::UPPER_ENVELOPE, UPPER, Some((Marker::Up, VERMILION))),
            key(style::LOWER_ENVELOPE, LOWER, Some((Marker::Down, BLUE))),
            key(style::MEAN_ENVELOPE, MEAN, None),
        ];
        keys.truncate(if self.sift.step.is_some() { keys.len() } else { 1 });
        keys.extend(self.sift.cubic.as_ref().map(|_| key("Cubic envelopes", CUBIC, None)));
        keys
    }

    /// The extrema within the scale, at the times of the axis.
    fn visible(&self, extrema: &[Point], x: Scale) -> Vec<Point> {
        let origin = self.subject.times.origin();
        let shifted = extrema.iter().map(|&(time, value)| (time + origin, value));
        shifted.filter(|point| x.contains(point.0)).collect()
    }

    /// The runs of points on an envelope or mean. Where samples lie far apart on the page, they and
    /// the extrema are joined by a curve, as the envelope joins them.
    fn curve(&self, values: &[f64], through: &[Point], x: Scale, columns: usize) -> Vec<Vec<Point>> {
        let times: &SampleTimes = &self.subject.times;
        let runs = trace::thin(times, values, x, columns);
        if trace::reach(times, x).len() * 3 > columns {
            return runs;
        }
        let (through, step) = (self.visible(through, x), times.step());
        let smooth = |run: &[Point]| {
            let (from, to) = (run[0].0, run[run.len() - 1].0);
            let mut sites: Vec<Point> = through.iter().copied().filter(|p| from < p.0 && p.0 < to).collect();
            let is_apart = |p: &&Point| sites.iter().all(|site| (site.0 - p.0).abs() > 0.3 * step);
            sites.extend(run.iter().filter(is_apart).collect::<Vec<_>>());
            sites.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (sites, values): (Vec<f64>, Vec<f64>) = sites.into_iter().unzip();
            let spline = Blend::new(4).fit(&sites, &values).ok()?;
            let (from, to) = (spline.domain().0.max(x.low), spline.domain().1.min(x.high));
            let count = ((to - from) / (x.high - x.low) * columns as f64 / 2.0).max(1.0) as usize;
            let at = (0..=count).map(|i| (from + (to - from) * i as f64 / count as f64).min(to));
            at.map(|time| Some((time, spline.value(time).ok()?))).collect::<Option<Vec<_>>>()
        };
        // Samples crowded beside a long step would make the curve swing.
        let is_regular = |run: &[Point]| run.windows(2).all(|p| (0.3..4.0).contains(&((p[1].0 - p[0].0) / step)));
        runs.into_iter().map(|run| is_regular(&run).then(|| smooth(&run)).flatten().unwrap_or(run)).collect()
    }

    /// Draws the whole record, with the part that is shown above it marked.
    fn overview(&self, canvas: &mut Canvas, area: Rect, part: Scale) {
        let (Subject { times, window, .. }, signal) = (self.subject, self.signal());
        let runs = trace::thin(&times, signal, window, canvas.columns(area));
        let (low, high) = trace::bounds(&runs, window);
        let panel = Panel { area, x: window, y: Scale::around(low, high) };
        let [left, right] = [part.low, part.high].map(|time| panel.place((time, low)).0);
        let spread = (4.0 - (right - left)).max(0.0) / 2.0;
        let (left, right) = ((left - spread).max(area.left), (right + spread).min(area.right));
        canvas.fill(Rect { left, right, ..area }, HIGHLIGHT);
        panel.runs(canvas, &runs, Pen::new(GREY, 0.6));
        canvas.frame(Rect { left, right, ..area }, Pen::new(VERMILION, 0.8));
        self.subject.time_axis(window, area.width()).draw(canvas, area, Side::Bottom);
        let text = Text::new(style::OVERVIEW, (area.left, area.top - 9.0), Align::Start);
        canvas.text(text.size(font::TICK).colour(GREY).within(area.width()));
    }

    fn below(&self) -> f64 {
        axis::BELOW + self.part.map_or(0.0, |_| CAPTION + OVERVIEW + axis::BELOW)
    }
}

impl Drawing for Envelopes<'_> {
    fn needs(&self, _alone: bool) -> Needs {
        let fixed = heading::height(self.subject.heading) + CAPTION + self.below();
        Needs { best: (784.0, fixed + 300.0), least: (330.0, fixed + 150.0) }
    }

    fn traces(&self) -> usize {
        10
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (Sifted { step, cubic, caption, .. }, times) = (&self.sift, &self.subject.times);
        let x = self.part.unwrap_or(self.subject.window);
        let columns = canvas.columns(area);
        let envelopes = |step: &SiftStep, upper: Pen, lower: Pen| {
            [
                (self.curve(slice(step.upper()), step.maxima(), x, columns), upper),
                (self.curve(slice(step.lower()), step.minima(), x, columns), lower),
            ]
        };
        let mut curves = vec![(trace::thin(times, self.signal(), x, columns), SIGNAL)];
        curves.extend(step.iter().flat_map(|step| envelopes(step, UPPER, LOWER)));
        let extrema = step.as_ref().map(|step| [step.maxima(), step.minima()].map(|all| self.visible(all, x)));
        let [maxima, minima] = extrema.unwrap_or_default();
        // Where they are too dense for dashes, the cubic envelopes would hide the others.
        let place = if maxima.len() > MOST_MAXIMA { 1 } else { curves.len() };
        curves.splice(place..place, cubic.iter().flat_map(|cubic| envelopes(cubic, CUBIC, CUBIC)));
        curves.extend(step.iter().map(|step| (self.curve(slice(step.mean()), &[], x, columns), MEAN)));
        let lines = trace::bounds(curves.iter().flat_map(|curve| &curve.0), x);
        let (low, high) = maxima.iter().chain(&minima).map(|point| (point.1, point.1)).fold(lines, trace::union);

        // The legend's height depends on the width, and that on the ticks, so its width is its own.
        let (keys, right) = (self.keys(), area.right - axis::OVERHANG);
        let top = area.top + heading::height(self.subject.heading);
        let legend = Rect::new(area.left + 2.0 * axis::TITLE_WIDTH, top + CAPTION, right, area.bottom);
        let panel_top = legend.top + heading::arrange(&keys, legend.width()).1 + 6.0;
        let bottom = area.bottom - self.below();
        let y_axis = Axis::vertical(Scale::around(low, high), bottom - panel_top).titled(&self.subject.label());
        let frame = Rect::new(area.left + axis::TITLE_WIDTH + y_axis.width(), panel_top, right, bottom);
        let x_axis = self.subject.time_axis(x, frame.width());
        heading::draw(canvas, self.subject.heading, Rect { top: area.top, ..frame });
        canvas.text(Text::new(caption, (legend.left, top + CAPTION / 2.0), Align::Start).within(legend.width()));
        heading::legend(canvas, &keys, legend);

        let panel = Panel { area: frame, x, y: y_axis.scale };
        x_axis.grid(canvas, frame, Side::Bottom);
        y_axis.grid(canvas, frame, Side::Left);
        for (runs, pen) in &curves {
            panel.runs(canvas, runs, *pen);
        }
        // Markers shrink as they crowd. Closer than a line is wide, they are the envelope itself.
        let spacing = frame.width() / maxima.len().max(minima.len()).max(1) as f64;
        let radius = (0.4 * spacing).clamp(1.5, 3.0);
        let apart = spacing * canvas.detail.min(1.0) > 1.3;
        for (extrema, marker, colour) in [(&maxima, Marker::Up, VERMILION), (&minima, Marker::Down, BLUE)] {
            for &point in extrema.iter().filter(|_| apart) {
                canvas.marker(panel.place(point), marker, radius, colour);
            }
        }
        x_axis.draw(canvas, frame, Side::Bottom);
        y_axis.draw(canvas, frame, Side::Left);
        if let Some(part) = self.part {
            let bottom = area.bottom - axis::BELOW;
            self.overview(canvas, Rect { top: bottom - OVERVIEW, bottom, ..frame }, part);
        }
    }
}
