//! Axes in seconds or hertz, whose ticks say `0.92 µs` and `10 MHz` where they would need a power of ten.

use emd_io::wording::rounded;

use super::{Axis, Scale, Tick, label_width};
use crate::canvas::font;

/// From 10⁻¹⁵ to 10¹².
const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

/// The size and the symbol of the prefix under which a value is at least `least`, and less than 1000 times that.
fn prefix(value: f64, least: f64) -> Option<(f64, &'static str)> {
    let thousands = ((value / least).log10() / 3.0 + 1e-9).floor().clamp(-99.0, 99.0) as i32;
    Some((1e3_f64.powi(thousands), PREFIXES.get(usize::try_from(thousands + 5).ok()?)?))
}

/// Whether a scale in this unit reads better with prefixes.
pub(crate) fn wants_prefix(Scale { low, high, log }: Scale, unit: &str) -> bool {
    let largest = low.abs().max(high.abs());
    let (smallest, known) = (if log { low } else { largest }, prefix(largest, 0.5).is_some());
    match unit {
        "s" => known && smallest < if log { 1e-4 } else { 0.01 } && (!log || low > 1e-15 && high < 1e3),
        "Hz" => known && largest >= 1e5 && (!log || low >= 1e-3),
        _ => false,
    }
}

/// A value with three digits and its unit, and with a prefix where an axis would have one.
pub(crate) fn quantity(value: f64, unit: &str) -> String {
    let chosen = prefix(value.abs(), 1.0).filter(|_| wants_prefix(Scale { low: value, high: value, log: false }, unit));
    let (size, symbol) = chosen.unwrap_or((1.0, ""));
    format!("{} {symbol}{unit}", rounded(value / size, 3))
}

impl Axis {
    /// A horizontal axis of a quantity with this name and unit.
    pub(crate) fn horizontal_in(scale: Scale, length: f64, name: &str, unit: &str) -> Self {
        let beside = font::width(&format!(" m{unit}"), font::TICK);
        let roomy = |scale| Self::numbers(scale, length, |tick| label_width(tick) + beside, (8.0, 28.0));
        Self::measured(scale, name, unit, roomy).unwrap_or_else(|title| Self::horizontal(scale, length).titled(&title))
    }

    /// The same, upright.
    pub(crate) fn vertical_in(scale: Scale, length: f64, name: &str, unit: &str) -> Self {
        let plain = |scale| Self::vertical(scale, length);
        Self::measured(scale, name, unit, plain).unwrap_or_else(|title| plain(scale).titled(&title))
    }

    pub(crate) fn has_unit_in_ticks(&self) -> bool {
        self.ticks.iter().any(|tick| tick.label.ends_with(char::is_alphabetic))
    }

    /// The axis with the unit in its ticks, or else the title of an ordinary one.
    fn measured(scale: Scale, name: &str, unit: &str, plain: impl Fn(Scale) -> Self) -> Result<Self, String> {
        let largest = scale.low.abs().max(scale.high.abs());
        let chosen = prefix(largest, 0.5).filter(|_| wants_prefix(scale, unit));
        let (size, symbol) = chosen.ok_or_else(|| format!("{name} ({unit})"))?;
        let is_wide = scale.log && scale.high / scale.low > 8.0;
        let Self { ticks, .. } = plain(Scale { low: scale.low / size, high: scale.high / size, ..scale });
        let relabel = |Tick { value, label }| {
            let label = match (label.as_str(), prefix(value * size, 1.0).filter(|_| is_wide)) {
                ("" | "0", _) => label,
                (_, Some((own, symbol))) => format!("{:.0} {symbol}{unit}", value * size / own),
                _ => format!("{label} {symbol}{unit}"),
            };
            Tick { value: value * size, label }
        };
        Ok(Self { scale, ticks: ticks.into_iter().map(relabel).collect(), title: name.to_owned() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_carry_the_prefix_that_suits_them() {
        let read = |axis: Axis| {
            let labels = axis.ticks.iter().map(|tick| tick.label.as_str()).filter(|label| !label.is_empty());
            format!("{}: {}", axis.title, labels.collect::<Vec<_>>().join(", "))
        };
        let time = |low, high| read(Axis::horizontal_in(Scale::linear(low, high), 300.0, "Time", "s"));
        assert_eq!(time(9.1e-7, 9.7e-7), "Time: 0.92 µs, 0.94 µs, 0.96 µs");
        assert_eq!(time(-2e-3, 4e-3), "Time: −2 ms, 0, 2 ms, 4 ms");
        assert_eq!(time(0.0, 0.4), "Time (s): 0, 0.1, 0.2, 0.3, 0.4");
        let frequency = read(Axis::vertical_in(Scale::log(9e4, 2e7), 100.0, "Frequency", "Hz"));
        assert_eq!(frequency, "Frequency: 100 kHz, 1 MHz, 10 MHz");
    }
}
