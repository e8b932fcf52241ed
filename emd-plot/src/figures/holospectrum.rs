//! The holospectrum, its colour bar, and the spectrum of modulation beside it.

use emd_core::{
    Bins, Holospectrum, Weight,
    ndarray::{self, ArrayView1},
};

use crate::{
    axis::{self, Axis, FRAME, Scale, Side},
    canvas::{Align, Canvas, GREY, Image, Needs, Rect, Text, WHITE, font},
    figure::Figure,
    heading,
    heat_map::{self, ABOVE, colour, span},
    sheet::Drawing,
    source::Decomposed,
    style,
    subject::Subject,
};

/// The holospectrum, with its sum over all carriers beside it. Modulation cannot be faster than its
/// carrier, so those cells are blank.
///
/// `spectra` has what [`HoloHilbert::spectrum`](emd_core::HoloHilbert::spectrum) gave for each channel.
pub fn holospectrum<'a>(
    modes: impl Into<Decomposed<'a>>,
    spectra: impl IntoIterator<Item = &'a Holospectrum>,
) -> Figure<'a> {
    Figure::of_results(modes.into(), spectra, |subjects, all, sheet| {
        Ok(sheet.compose(subjects.iter().map(|own| Modulations { subject: own.headed(), spectrum: all[own.index] })))
    })
}

struct Modulations<'a> {
    subject: Subject<'a>,
    spectrum: &'a Holospectrum,
}

impl Modulations<'_> {
    fn scale(&self, edges: ArrayView1<f64>) -> Scale {
        let [low, high] = [0, edges.len() - 1].map(|edge| edges[edge] * self.subject.frequency_unit.size);
        if self.spectrum.bins() == Bins::Linear { Scale::linear(low, high) } else { Scale::log(low, high) }
    }

    /// The cells as colours. Where there are more than the page can show, the strongest stands.
    fn image(&self, area: Rect, colours: Scale, detail: f64) -> Image {
        let (values, spectrum) = (self.spectrum.values(), self.spectrum);
        let columns = values.nrows().min((area.width() * detail) as usize).max(1);
        let rows = values.ncols().min((area.height() * detail) as usize).max(1);
        let cell = |x: usize, y: usize| {
            let (carriers, modulations) = (span(x, columns, values.nrows()), span(y, rows, values.ncols()));
            if spectrum.modulation_edges()[modulations.start] >= spectrum.carrier_edges()[carriers.end] {
                return WHITE;
            }
            let covered = values.slice(ndarray::s![carriers, modulations]);
            colour(colours.fraction(covered.fold(0.0, |most, &value| value.max(most))))
        };
        let cells = (0..rows).rev().flat_map(|y| (0..columns).map(move |x| cell(x, y)));
        Image { area, columns, cells: cells.collect() }
    }
}

impl Drawing for Modulations<'_> {
    fn needs(&self, _alone: bool) -> Needs {
        let fixed = heading::height(self.subject.heading) + ABOVE + axis::BELOW;
        Needs { best: (700.0, fixed + 400.0), least: (480.0, fixed + 180.0) }
    }

    fn traces(&self) -> usize {
        20
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (unit, values) = (&self.subject.frequency_unit.frequency, self.spectrum.values());
        let (top, bottom) = (area.top + heading::height(self.subject.heading) + ABOVE, area.bottom - axis::BELOW);
        let y_scale = self.scale(self.spectrum.modulation_edges());
        let y_axis = Axis::vertical_in(y_scale, bottom - top, style::MODULATION, unit);
        let (left, right) = (area.left + axis::TITLE_WIDTH + y_axis.width(), area.right - axis::OVERHANG);
        let side = Rect::new(right - (0.24 * (right - left)).clamp(105.0, 220.0), top, right, bottom);
        let map = Rect::new(left, top, side.left - axis::OVERHANG - 8.0, bottom);
        heading::draw(canvas, self.subject.heading, Rect { top: area.top, ..map });

        let (faintest, strongest) = style::holospectrum_colours(values);
        let colours = Scale::log(faintest, strongest);
        canvas.image(self.image(map, colours, canvas.detail.min(canvas.page.scale)));
        canvas.frame(map, FRAME);
        let x_scale = self.scale(self.spectrum.carrier_edges());
        Axis::horizontal_in(x_scale, map.width(), style::CARRIER, unit).draw(canvas, map, Side::Bottom);
        y_axis.draw(canvas, map, Side::Left);
        let [energy, _] = style::weight_titles(Weight::Energy, self.subject.unit());
        heat_map::colour_bar(canvas, map, colours, &energy);
        let sums = values.sum_axis(ndarray::Axis(0)).to_vec();
        heat_map::profile(canvas, side, &y_axis, &sums, style::ALL_CARRIERS, &energy);

        if values.iter().all(|&value| value == 0.0) {
            let middle = Rect { left: map.centre().0, top: map.centre().1, ..map };
            return heat_map::say_why_empty(canvas, middle, "No modulation");
        }
        let show = |frequency: f64| axis::quantity(frequency * self.subject.frequency_unit.size, unit);
        let lines = self.spectrum.peak().map_or(vec![style::NO_PEAK.to_owned()], |(carrier, modulation)| {
            vec![format!("Peak: {}", show(modulation)), format!("on {}", show(carrier))]
        });
        for (line, text) in lines.iter().enumerate() {
            let at = (side.centre().0, top - ABOVE + 9.0 + line as f64 * (font::TICK + 3.0));
            canvas.text(Text::new(text, at, Align::Middle).size(font::TICK).colour(GREY).within(side.width()));
        }
    }
}
