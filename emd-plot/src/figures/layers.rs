//! An image, its IMFs on a scale of colours that is centred on zero, and its residue.

use emd_core::Layers;
use emd_core::ndarray::{Array2, ArrayView2, Axis as ArrayAxis};

use crate::{
    axis::{Axis, FRAME, Scale, Side},
    canvas::{Align, Canvas, Colour, GREY, Image, Needs, Rect, Text, font},
    error::Error,
    figure::Figure,
    sheet::Drawing,
    style,
};

/// Pixels are averaged in squares until a panel has at most this many along a side.
const MAX_CELLS: usize = 800;
/// The room above a panel for its name and facts, that beneath for its bar, and that beside it.
const ABOVE: f64 = 36.0;
const BENEATH: f64 = 44.0;
const BESIDE: f64 = 18.0;
const BAR: f64 = 7.0;
/// Pixels outside the region get a colour that neither scale has.
const OUTSIDE: Colour = Colour(0xe6, 0xd8, 0xa8);

/// The image and each of its layers. Several `colours` are drawn as their mean.
pub fn layers(colours: &[Layers]) -> Figure<'_> {
    Figure::without_signal(move |sheet| {
        let first = colours.first().ok_or_else(|| Error::option("colours", "there are none"))?;
        if colours.iter().any(|own| own.rows().dim() != first.rows().dim()) {
            return Err(Error::option("colours", "they differ in shape"));
        }
        let mean = |layer: usize| {
            let each =
                colours.iter().map(|own| shrunk(own.rows().index_axis(ArrayAxis(0), layer)) / colours.len() as f64);
            each.reduce(|sum, own| sum + own).unwrap_or_default()
        };
        let (cells, (periods, shares)) =
            (Vec::from_iter((0..=first.imf_count()).map(mean)), style::layer_figures(colours));
        let whole = cells[1..].iter().fold(cells[0].clone(), |sum, own| sum + own);
        let (height, width) = first.residue().dim();
        let facts = style::image_caption(height, width, colours.len());
        let mut panels = vec![Panel { name: style::IMAGE.into(), facts, cells: whole, is_imf: false }];
        panels.extend(cells.into_iter().enumerate().map(|(layer, cells)| {
            let is_imf = layer < first.imf_count();
            let name =
                if is_imf { style::imf_name(layer, first.roles().get(layer).copied()) } else { style::RESIDUE.into() };
            Panel {
                name,
                facts: style::layer_caption(periods.get(layer).copied().flatten(), shares[layer]),
                cells,
                is_imf,
            }
        }));
        Ok(sheet.compose(panels))
    })
}

/// The means of the known pixels in squares.
fn shrunk(layer: ArrayView2<f64>) -> Array2<f64> {
    let side = layer.nrows().max(layer.ncols()).div_ceil(MAX_CELLS);
    let mut sums = Array2::from_elem((layer.nrows().div_ceil(side), layer.ncols().div_ceil(side)), (0.0, 0.0));
    for ((y, x), value) in layer.indexed_iter().filter(|(_, value)| !value.is_nan()) {
        let (sum, count) = &mut sums[[y / side, x / side]];
        (*sum, *count) = (*sum + value, *count + 1.0);
    }
    sums.mapv(|(sum, count)| sum / count)
}

struct Panel {
    name: String,
    facts: String,
    cells: Array2<f64>,
    is_imf: bool,
}

impl Panel {
    fn colour(&self, fraction: f64) -> Colour {
        let scale = if self.is_imf { colorous::RED_BLUE } else { colorous::GREYS };
        let colorous::Color { r, g, b } = scale.eval_continuous(1.0 - fraction.clamp(0.0, 1.0));
        if fraction.is_nan() { OUTSIDE } else { Colour(r, g, b) }
    }
}

impl Drawing for Panel {
    fn needs(&self, _: bool) -> Needs {
        let shape = (self.cells.nrows() as f64 / self.cells.ncols() as f64).clamp(0.1, 2.0);
        let whole = |width: f64| (width + 2.0 * BESIDE, width * shape + ABOVE + BENEATH);
        Needs { best: whole(220.0), least: whole(170.0) }
    }

    fn traces(&self) -> usize {
        1
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (rows, columns) = self.cells.dim();
        let (left, top, room) = (area.left + BESIDE, area.top + ABOVE, area.width() - 2.0 * BESIDE);
        let cell = (room / columns as f64).min((area.height() - ABOVE - BENEATH) / rows as f64);
        let map = Rect::new(left, top, left + cell * columns as f64, top + cell * rows as f64);
        let (low, high) = style::layer_range(self.cells.view(), self.is_imf);
        let scale = Scale::linear(low, high);
        canvas.image(Image {
            area: map,
            columns,
            cells: self.cells.iter().map(|&own| self.colour(scale.fraction(own))).collect(),
        });
        canvas.frame(map, FRAME);
        canvas.text(Text::new(&self.name, (left, top - 25.0), Align::Start).within(room));
        canvas
            .text(Text::new(&self.facts, (left, top - 10.0), Align::Start).size(font::TICK).colour(GREY).within(room));
        let bar = Rect::new(left, map.bottom + BAR, left + room, map.bottom + 2.0 * BAR);
        canvas.image(Image {
            area: bar,
            columns: 256,
            cells: (0..256).map(|i| self.colour(f64::from(i) / 255.0)).collect(),
        });
        canvas.frame(bar, FRAME);
        Axis::horizontal(scale, room).draw(canvas, bar, Side::Bottom);
    }
}
