//! The energy of each IMF against its period, with the level that noise reaches.

use emd_core::{ImfSignificance, Role};

use crate::{
    axis::{self, Axis, FRAME, Scale, Side},
    canvas::{Align, BLUE, Canvas, GREY, Marker, Needs, Pen, Point, Rect, Text, VERMILION, font},
    figure::Figure,
    heading::{self, Key, LEGEND_LINE},
    sheet::Drawing,
    source::Decomposed,
    style,
    subject::Subject,
    trace::{Panel, union},
};

const THRESHOLD: Pen = Pen::new(GREY, 1.1).dashed(5.0, 3.5);
/// The blank on each side of a label, so that two numbers do not read as one.
const LABEL_MARGIN: f64 = 3.0;

/// The energy of each IMF against its period, with the level that noise reaches.
///
/// `verdicts` has what [`Significance`](emd_core::Significance) gave for each channel. `noise` names that
/// level in the legend, as in `White noise, α = 0.05`.
pub fn significance<'a, V: AsRef<[ImfSignificance]> + ?Sized + 'a>(
    modes: impl Into<Decomposed<'a>>,
    verdicts: impl IntoIterator<Item = &'a V>,
    noise: impl Into<String>,
) -> Figure<'a> {
    let (modes, noise) = (modes.into(), noise.into());
    Figure::of_results(modes, verdicts.into_iter().map(V::as_ref), move |subjects, all, sheet| {
        let drawings = subjects.iter().map(|own| Significance {
            subject: own.headed(),
            verdicts: all[own.index],
            roles: modes.get(own.index).roles(),
            noise: &noise,
        });
        Ok(sheet.compose(drawings))
    })
}

struct Significance<'a> {
    subject: Subject<'a>,
    verdicts: &'a [ImfSignificance],
    roles: &'a [Role],
    noise: &'a str,
}

/// A logarithmic scale with room around the values.
fn spanning(values: impl Iterator<Item = f64>) -> Scale {
    let (low, high) = values.map(|value| (value, value)).reduce(union).unwrap_or((1.0, 1.0));
    let margin = (high / low).powf(0.08).max(1.5);
    Scale::log(low / margin, high * margin)
}

impl Drawing for Significance<'_> {
    fn needs(&self, _alone: bool) -> Needs {
        Needs { best: (584.0, 420.0), least: (330.0, 260.0) }
    }

    fn traces(&self) -> usize {
        1
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        // An IMF of zeros, which only pads the count, has no place on a logarithmic axis.
        let imfs = || self.verdicts.iter().enumerate().filter(|(_, imf)| imf.energy() > 0.0);
        let unit = self.subject.frequency_unit;
        let period = |imf: &ImfSignificance| imf.period() / unit.size;
        let mut threshold: Vec<Point> = imfs().map(|(_, imf)| (period(imf), imf.threshold())).collect();
        threshold.retain(|point| point.1 > 0.0);
        threshold.sort_by(|a, b| a.0.total_cmp(&b.0));
        let x = spanning(imfs().map(|(_, imf)| period(imf)));
        let y = spanning(imfs().map(|(_, imf)| imf.energy()).chain(threshold.iter().map(|p| p.1)));

        let symbols = [(Marker::Dot, BLUE), (Marker::Up, VERMILION)];
        let keys = [
            Key { text: style::SIGNIFICANT.into(), pen: None, marker: Some(symbols[1]) },
            Key { text: style::NOT_SIGNIFICANT.into(), pen: None, marker: Some(symbols[0]) },
            Key { text: self.noise.into(), pen: Some(THRESHOLD), marker: None },
        ];
        let (top, right) = (area.top + heading::height(self.subject.heading), area.right - axis::OVERHANG);
        let legend = Rect::new(area.left + 2.0 * axis::TITLE_WIDTH, top, right, top + LEGEND_LINE);
        let (top, bottom) = (top + heading::arrange(&keys, legend.width()).1 + 6.0, area.bottom - axis::BELOW);
        let y_axis = Axis::vertical(y, bottom - top).titled(style::RELATIVE_ENERGY);
        let frame = Rect::new(area.left + axis::TITLE_WIDTH + y_axis.width(), top, right, bottom);
        let x_axis = Axis::horizontal_in(x, frame.width(), style::MEAN_PERIOD, &unit.period);
        heading::draw(canvas, self.subject.heading, Rect { top: area.top, ..frame });
        heading::legend(canvas, &keys, legend);
        for (axis, side) in [(&x_axis, Side::Bottom), (&y_axis, Side::Left)] {
            axis.grid(canvas, frame, side);
            axis.draw(canvas, frame, side);
        }
        canvas.frame(frame, FRAME);

        let panel = Panel { area: frame, x, y };
        panel.line(canvas, &threshold, THRESHOLD);
        // The middle and half the width of each label.
        let mut labelled: Vec<(Point, f64)> = Vec::new();
        for (index, imf) in imfs() {
            let (at, (marker, colour)) =
                (panel.place((period(imf), imf.energy())), symbols[usize::from(imf.is_significant())]);
            canvas.marker(at, marker, 3.5, colour);
            // The number goes on the side away from the line, unless another is there.
            let away = if imf.is_significant() { -12.0 } else { 11.0 };
            let label = style::imf_number(index, self.roles.get(index).copied());
            let half = font::width(&label, font::TICK) / 2.0 + LABEL_MARGIN;
            let middle = at.0.max(frame.left + half).min(frame.right - half);
            let is_free = |spot: &Point| {
                let is_clear = |(other, reach): &(Point, f64)| {
                    (other.0 - spot.0).abs() > half + reach || (other.1 - spot.1).abs() > font::TICK
                };
                (frame.top + 5.0..frame.bottom - 5.0).contains(&spot.1) && labelled.iter().all(is_clear)
            };
            if let Some(spot) = [(middle, at.1 + away), (middle, at.1 - away)].into_iter().find(is_free) {
                canvas.text(Text::new(&label, spot, Align::Middle).size(font::TICK));
                labelled.push((spot, half));
            }
        }
    }
}
