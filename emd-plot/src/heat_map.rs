//! What figures of coloured cells share: the colours, their bar, and a profile beside the map.

use crate::{
    axis::{Axis, FRAME, Scale, Side},
    canvas::{Align, BLUE, Canvas, Colour, Image, Pen, Point, Rect, SHADE, Text, WHITE},
};

const BAR: f64 = 9.0;
/// The height of the colour bar with its labels and title.
pub(crate) const ABOVE: f64 = 2.0 * BAR + 34.0;

/// Viridis: its lightness rises evenly, in grey print and for colour-blind readers too.
pub(crate) fn colour(fraction: f64) -> Colour {
    let colorous::Color { r, g, b } = colorous::VIRIDIS.eval_continuous(fraction.clamp(0.0, 1.0));
    Colour(r, g, b)
}

/// The bins that one of so many `parts` covers.
pub(crate) fn span(part: usize, parts: usize, bins: usize) -> std::ops::Range<usize> {
    part * bins / parts..(part + 1) * bins / parts
}

/// Draws the colour bar above a map.
pub(crate) fn colour_bar(canvas: &mut Canvas, map: Rect, colours: Scale, title: &str) {
    let area = Rect { top: map.top - 2.0 * BAR, bottom: map.top - BAR, ..map };
    let cells = (0..256).map(|i| colour(f64::from(i) / 255.0)).collect();
    canvas.image(Image { area, columns: 256, cells });
    canvas.frame(area, FRAME);
    Axis::horizontal(colours, area.width()).titled(title).draw(canvas, area, Side::Top);
}

/// Says in the middle of a map why it is empty.
pub(crate) fn say_why_empty(canvas: &mut Canvas, map: Rect, text: &str) {
    canvas.text(Text::new(text, map.centre(), Align::Middle).colour(WHITE).within(map.width()));
}

/// Draws a value for each row of a map, with a `name` above and the `quantity` beneath.
pub(crate) fn profile(canvas: &mut Canvas, area: Rect, y_axis: &Axis, values: &[f64], name: &str, quantity: &str) {
    let highest = values.iter().copied().fold(0.0, f64::max);
    // The room beyond the highest peak is for its label.
    let x = Scale::linear(0.0, if highest > 0.0 { (highest * 1.08).min(f64::MAX) } else { 1.0 });
    let x_axis = Axis::horizontal(x, area.width()).titled(quantity);
    let place = |(bin, &value): (usize, &f64)| area.at(x.fraction(value), (bin as f64 + 0.5) / values.len() as f64);
    let all: Vec<Point> = values.iter().enumerate().map(place).collect();
    let crowd = all.len().div_ceil(4 * area.height() as usize + 1);
    let strongest = |bins: &[Point]| bins.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0));
    let points: Vec<Point> = all.chunks(crowd).filter_map(strongest).collect();

    y_axis.grid(canvas, area, Side::Left);
    let ends = [(area.left, points[points.len() - 1].1), (area.left, points[0].1)];
    canvas.polygon(points.iter().copied().chain(ends).collect(), SHADE);
    canvas.line(points, Pen::new(BLUE, 1.0));
    canvas.frame(area, FRAME);
    x_axis.draw(canvas, area, Side::Bottom);
    canvas.text(Text::new(name, (area.centre().0, area.top - 12.0), Align::Middle).within(area.width()));
}
