//! The Hilbert spectrum, its colour bar, and the marginal spectrum beside it.

use std::ops::Range;

use emd_core::{Bins, Spectrum, ndarray::s};

use crate::{
    axis::{self, Axis, FRAME, Scale, Side},
    canvas::{Canvas, Image, Needs, Rect, WHITE},
    figure::Figure,
    heading,
    heat_map::{self, ABOVE, colour, span},
    sheet::Drawing,
    source::Decomposed,
    style,
    subject::Subject,
};

/// The Hilbert spectrum, with its colour bar above and the marginal spectrum beside it.
///
/// It spans the frequencies that hold something, unless limits were set.
/// `spectra` has what [`Hilbert::spectrum`](emd_core::Hilbert::spectrum) gave for each channel.
pub fn spectrum<'a>(modes: impl Into<Decomposed<'a>>, spectra: impl IntoIterator<Item = &'a Spectrum>) -> Figure<'a> {
    Figure::of_results(modes.into(), spectra, |subjects, all, sheet| {
        // Channels on one grid share their axis. Only the first of them has left the ends of that grid open.
        let bins_of = |spectrum: &Spectrum| {
            let alike = || all.iter().filter(|other| other.frequency_edges() == spectrum.frequency_edges());
            let open = [0, 1].map(|end| alike().any(|other| other.open_ends()[end]));
            let (first, end) = style::occupied_bins(&alike().map(|other| other.marginal()).collect::<Vec<_>>(), open);
            first..end
        };
        let drawings = subjects.iter().map(|own| Spectrogram {
            subject: own.headed(),
            spectrum: all[own.index],
            bins: bins_of(all[own.index]),
        });
        Ok(sheet.compose(drawings))
    })
}

struct Spectrogram<'a> {
    subject: Subject<'a>,
    spectrum: &'a Spectrum,
    /// The bins of frequency that are shown.
    bins: Range<usize>,
}

impl Spectrogram<'_> {
    /// The cells as colours. Where there are more than the page can show, the strongest stands.
    fn image(&self, area: Rect, colours: Scale, detail: f64) -> Image {
        let spectrum = self.spectrum;
        let (values, edges, counts) =
            (spectrum.values().slice_move(s![self.bins.clone(), ..]), spectrum.time_edges(), spectrum.counts());
        let rows = values.nrows().min((area.height() * detail) as usize).max(1);
        let columns = values.ncols().min((area.width() * detail) as usize).max(1);
        let shown = style::shown_bins(counts, edges, self.subject.times.longest_step());
        let sources: Vec<Vec<usize>> =
            (0..columns).map(|x| span(x, columns, counts.len()).filter_map(|bin| shown[bin]).collect()).collect();
        let cell = |y: usize, bins: &[usize]| {
            let covered = span(y, rows, values.nrows()).flat_map(|y| bins.iter().map(move |&x| values[[y, x]]));
            covered.reduce(f64::max).map_or(WHITE, |value| colour(colours.fraction(value)))
        };
        let cells = (0..rows).rev().flat_map(|y| sources.iter().map(move |bins| (y, bins)));
        Image { area, columns, cells: cells.map(|(y, bins)| cell(y, bins)).collect() }
    }
}

impl Drawing for Spectrogram<'_> {
    fn needs(&self, _alone: bool) -> Needs {
        let fixed = heading::height(self.subject.heading) + ABOVE + axis::BELOW;
        Needs { best: (784.0, fixed + 370.0), least: (480.0, fixed + 150.0) }
    }

    fn traces(&self) -> usize {
        20
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (unit, times) = (self.subject.frequency_unit, self.spectrum.time_edges());
        let [from, to] = [0, times.len() - 1].map(|edge| times[edge] + self.subject.times.origin());
        let top = area.top + heading::height(self.subject.heading) + ABOVE;
        let bottom = area.bottom - axis::BELOW;
        let edges = self.spectrum.frequency_edges();
        let (low, high) = (edges[self.bins.start] * unit.size, edges[self.bins.end] * unit.size);
        let (frequencies, periods) = match self.spectrum.bins() {
            Bins::Linear => (Scale::linear(low, high), None),
            _ => (Scale::log(low, high), Some(Scale::log(1.0 / high, 1.0 / low))),
        };
        let name = style::smoothed_frequency(self.spectrum.smoothing());
        let y_axis = Axis::vertical_in(frequencies, bottom - top, &name, &unit.frequency);
        let period_axis =
            periods.map(|scale| Axis::vertical_in(scale, bottom - top, style::PERIOD, &unit.period).reversed());

        let left = area.left + axis::TITLE_WIDTH + y_axis.width();
        let beside = period_axis.as_ref().map_or(axis::OVERHANG, |axis| axis.width() + axis::TITLE_WIDTH + 6.0);
        let right = area.right - beside;
        let side = Rect::new(right - (0.22 * (right - left)).clamp(105.0, 220.0), top, right, bottom);
        let map = Rect::new(left, top, side.left - axis::OVERHANG - 8.0, bottom);
        heading::draw(canvas, self.subject.heading, Rect { top: area.top, ..map });

        let (faintest, strongest) = style::spectrum_colours(self.spectrum.values(), self.spectrum.weight());
        let colours = Scale::log(faintest, strongest);
        canvas.image(self.image(map, colours, canvas.detail.min(canvas.page.scale)));
        canvas.frame(map, FRAME);
        if self.spectrum.marginal().iter().all(|&value| value == 0.0) {
            heat_map::say_why_empty(canvas, map, style::EMPTY_SPECTRUM);
        }
        let x_axis = self.subject.time_axis(Scale::linear(from, to), map.width());
        x_axis.draw(canvas, map, Side::Bottom);
        y_axis.draw(canvas, map, Side::Left);
        let [quantity, mean] = style::weight_titles(self.spectrum.weight(), self.subject.unit());
        heat_map::colour_bar(canvas, map, colours, &quantity);
        let means = self.spectrum.marginal().slice(s![self.bins.clone()]).to_vec();
        heat_map::profile(
            canvas,
            side,
            period_axis.as_ref().unwrap_or(&y_axis),
            &means,
            style::MARGINAL_SPECTRUM,
            &mean,
        );
        if let Some(axis) = &period_axis {
            axis.draw(canvas, side, Side::Right);
        }
    }
}
