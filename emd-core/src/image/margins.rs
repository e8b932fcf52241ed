//! An image with margins that are predicted along its rows and columns, so that its borders lie among extrema.

use ndarray::{Array2, ArrayView2, ArrayViewMut1, ArrayViewMut2, s};
use rayon::prelude::*;

use super::sites::Pixels;
use crate::continuation::{Outlook, Predictor};
use crate::kernel::{Clock, Side};
use crate::measure::simd_level;

/// A margin is this many periods wide, which gives each envelope a site beyond the border, ...
const MARGIN_PERIODS: f64 = 1.25;
/// ... but at most this share of the image's side. Predictions say little beyond that.
const MAX_MARGIN_SHARE: f64 = 0.125;
/// The points that a predictor is fitted to and its order, as for the ends of a signal.
const FIT: (usize, usize) = (128, 12);

pub(super) struct Padded {
    pub(super) values: Array2<f64>,
    /// Above and below, and at either side.
    margins: [usize; 2],
}

impl Padded {
    /// For oscillations of about this period. A line that ends in NaN has NaN in its margin.
    pub(super) fn new(image: Pixels, period: f64) -> Self {
        let margins = [image.height(), image.width]
            .map(|side| (MARGIN_PERIODS * period).min(MAX_MARGIN_SHARE * side as f64) as usize);
        Self::with_margins(image, margins, period)
    }

    pub(super) fn with_margins(image: Pixels, margins: [usize; 2], period: f64) -> Self {
        let ([top, left], height, width) = (margins, image.height(), image.width);
        let mut values = Array2::zeros((height + 2 * top, width + 2 * left));
        values.slice_mut(s![top..top + height, left..left + width]).assign(&image.view());
        predict(values.slice_mut(s![top..top + height, ..]), left, period, false);
        predict(values.slice_mut(s![.., left..left + width]).reversed_axes(), top, period, false);
        // A corner is the mean of both ways to reach it, so that a transposed image gives the transposed result.
        for rows in [0..top, top + height..height + 2 * top] {
            predict(values.slice_mut(s![rows, ..]), left, period, false);
        }
        for columns in [0..left, left + width..width + 2 * left] {
            predict(values.slice_mut(s![.., columns]).reversed_axes(), top, period, true);
        }
        Self { values, margins }
    }

    pub(super) fn inner(&self) -> ArrayView2<'_, f64> {
        let ([top, left], (height, width)) = (self.margins, self.values.dim());
        self.values.slice(s![top..height - top, left..width - left])
    }
}

/// Fills the `margin` at both ends of each row, or if it `blends`, moves it half-way there.
fn predict(mut lines: ArrayViewMut2<f64>, margin: usize, period: f64, blends: bool) {
    let known = lines.ncols() - 2 * margin;
    let of_line = |(predictor, near): &mut (Predictor, Vec<f64>), mut line: ArrayViewMut1<f64>| {
        for _ in 0..2 {
            // A predictor looks back about as many periods as it has points over eight.
            let reach = known.min(FIT.0.max((period * (FIT.0 / 8) as f64) as usize));
            near.clear();
            near.extend(line.iter().skip(margin).take(reach).take_while(|value| !value.is_nan()));
            let beyond = continued(predictor, near, margin, period);
            for (value, new) in line.iter_mut().take(margin).rev().zip(beyond) {
                *value = if blends { 0.5 * (*value + new) } else { new };
            }
            line.invert_axis(ndarray::Axis(0));
        }
    };
    let lines: Vec<_> = lines.rows_mut().into_iter().filter(|_| margin > 0).collect();
    lines.into_par_iter().with_min_len(16).for_each_init(Default::default, of_line);
}

/// The `margin` values before some, from there outwards. They leave the range of those by at most that range again.
fn continued(predictor: &mut Predictor, near: &[f64], margin: usize, period: f64) -> Vec<f64> {
    let Some(&first) = near.first() else { return vec![f64::NAN; margin] };
    let period = period.min(near.len() as f64 / 2.0);
    let outlook = Outlook::new(1.0, period, near.len() - 1, margin as f64, FIT);
    let found = predictor.predict(simd_level(), near, Clock::Even, Side::Start, outlook);
    let (low, high) = near.iter().fold((first, first), |(low, high), &value| (value.min(low), value.max(high)));
    let point =
        |number: usize| number.checked_sub(1).map_or(first, |own| found.values[own.min(found.values.len() - 1)]);
    let value = |distance: usize| {
        let place = distance as f64 / found.step;
        let (from, to) = (point(place as usize), point(place as usize + 1));
        (from + (to - from) * place.fract()).clamp(2.0 * low - high, 2.0 * high - low)
    };
    (1..=margin).map(value).collect()
}
