//! IMFs that beat between two lines, which only the method `fine` can part.

use super::fourier::{Fourier, HannWindow};
use crate::decomposition::Decomposition;
use crate::gaps::on_line;
use crate::measure::{peak, unit_scale};

/// An IMF is read at this many points in a period, and at no more than so many points.
const POINTS_PER_PERIOD: f64 = 8.0;
const MAX_POINTS: usize = 1 << 14;
/// Under a Hann window, a steady line reaches this many bins to each side.
const MAIN_LOBE: usize = 2;
/// The two lines hold at least this share of the IMF's energy together, and the weaker at least this share.
const MIN_JOINT_SHARE: f64 = 0.8;
const MIN_WEAKER_SHARE: f64 = 0.05;
/// A line with this share of the weaker one's energy on the other side makes them the sidebands of a modulation.
const MIN_TWIN_SHARE: f64 = 0.6;
/// Lines whose frequencies are further apart than this ratio are a wave and its overtone.
const MAX_RATIO: f64 = 1.5;

impl Decomposition {
    /// Whether an IMF plainly beats between two steady lines, which [`Method::Fine`](crate::Method::Fine) would part.
    #[must_use]
    pub fn beats(&self, imf: usize) -> bool {
        let Some(period) = self.stats().get(imf).and_then(|own| own.mean_period()) else { return false };
        let (values, rate) = (self.imfs().row(imf).to_vec(), self.rate().unwrap_or(1.0));
        let time = |sample: usize| self.times().map_or(sample as f64 / rate, |times| times[sample] - times[0]);
        let (span, scale, mut before) = (time(values.len() - 1), unit_scale(peak(&values)), 0);
        let step = (period / POINTS_PER_PERIOD).max(span / (values.len() - 1) as f64);
        let read = |point: usize| {
            while before + 2 < values.len() && time(before + 1) < point as f64 * step {
                before += 1;
            }
            on_line(
                (time(before), values[before] * scale),
                (time(before + 1), values[before + 1] * scale),
                point as f64 * step,
            )
        };
        let points: Vec<f64> = (0..MAX_POINTS.min((span / step) as usize + 1)).map(read).collect();
        let mut powers = Fourier::new().periodogram(&points, &HannWindow::new(points.len()));
        let (total, bins) = (powers.iter().sum::<f64>(), powers.len());
        let lobe = |bin: usize| bin.saturating_sub(MAIN_LOBE).min(bins)..bins.min(bin + MAIN_LOBE + 1);
        let mut take_line = || {
            let top = (0..bins).max_by(|&a, &b| powers[a].total_cmp(&powers[b]))?;
            Some((top, powers[lobe(top)].iter_mut().map(std::mem::take).sum::<f64>() / total))
        };
        let (Some((first, stronger)), Some((second, weaker))) = (take_line(), take_line()) else { return false };
        let twin = powers[lobe((2 * first).saturating_sub(second))].iter().sum::<f64>() / total;
        stronger + weaker > MIN_JOINT_SHARE
            && weaker > MIN_WEAKER_SHARE
            && twin < MIN_TWIN_SHARE * weaker
            && first.abs_diff(second) > MAIN_LOBE + 1
            && (first.max(second) as f64) < MAX_RATIO * first.min(second) as f64
    }
}
