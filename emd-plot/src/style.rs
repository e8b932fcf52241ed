//! What figures show and how they word it, apart from the drawing. The Python package draws with Matplotlib by
//! these same rules. They are no part of the stable interface.

use emd_core::{
    Role, Weight,
    ndarray::{ArrayView1, ArrayView2},
};
use emd_io::{
    TimeAxis, TimeKind,
    wording::{count, rounded},
};

use crate::{
    axis::{self, Scale},
    canvas::{BLUE, Colour, FAINT, GREY, GRID, INK, SHADE, VERMILION},
};

/// The colours span this ratio of amplitudes, or its square in energy.
const DYNAMIC_RANGE: f64 = 100.0;
/// This share of a Hilbert spectrum's occupied cells may pass the top of the colours, so that a spike dims nothing.
const SATURATED_SHARE: f64 = 0.002;
/// The bins at an open end of a spectrum are left out as far as they hold no more than this share of it together.
const EMPTY_SHARE: f64 = 0.001;
/// Below this share of an IMF's RMS amplitude, its frequency says little.
const MIN_RELATIVE_AMPLITUDE: f64 = 0.25;
/// This share of an IMF's frequencies may leave a panel at each side, so that a few outliers flatten nothing.
const OUTLIER_SHARE: f64 = 0.002;
/// A panel of frequency spans at least this share of the median on each side, or a steady tone's ripple would fill it.
const MIN_FREQUENCY_SPAN: f64 = 0.05;
/// With more maxima than this the envelopes cannot be followed, so a part is shown instead.
pub const MOST_MAXIMA: usize = 120;
const MAXIMA_IN_PART: usize = 40;

/// What stands back: an IMF of background, and the signal between its envelopes.
pub(crate) const MUTED: Colour = Colour(0x80, 0x80, 0x80);
pub(crate) const HIGHLIGHT: Colour = Colour(0xfb, 0xd9, 0x8b);

macro_rules! labels {
    ($($name:ident = $text:literal,)+) => {
        $(pub(crate) const $name: &str = $text;)+

        /// The fixed texts, each after its name.
        pub const LABELS: &[(&str, &str)] = &[$((stringify!($name), $name)),+];
    };
}

labels! {
    SIGNAL = "Signal",
    RESIDUE = "Residue",
    VALUE = "Value",
    NO_IMFS = "No IMFs",
    NO_OSCILLATION = "no oscillation",
    FREQUENCY = "Frequency",
    WEAK_IS_GREY = "grey where the IMF is weak",
    PERIOD = "Period",
    MARGINAL_SPECTRUM = "Marginal spectrum",
    EMPTY_SPECTRUM = "No oscillation in this range",
    CARRIER = "Carrier frequency",
    MODULATION = "Modulation frequency",
    ALL_CARRIERS = "All carriers",
    UPPER_ENVELOPE = "Maxima, upper envelope",
    LOWER_ENVELOPE = "Minima, lower envelope",
    MEAN_ENVELOPE = "Mean",
    OVERVIEW = "Whole record, with the part above marked",
    SIGNIFICANT = "Significant IMF",
    NOT_SIGNIFICANT = "Other IMF",
    RELATIVE_ENERGY = "Mean square / variance of noise",
    MEAN_PERIOD = "Mean period",
    MEAN_SHAPE = "Mean shape",
    MEAN_FREQUENCY = "Frequency, mean ± SD",
    TIME_IN_CYCLES = "Time (cycles)",
    PHASE_IN_CYCLES = "Phase (cycles)",
    EACH_CYCLE = "Each cycle",
    DURATION = "Duration",
    AMPLITUDE = "Amplitude",
    NONE_WELL_FORMED = "No cycle is well formed",
    SINUSOID = "A sinusoid",
    WITH_HARMONICS = "Mean shape, with harmonics",
    NO_PEAK = "No peak stands out",
    IMAGE = "Image",
    TREND = "Trend",
    SLOPE = "Slope",
}

/// A colour as `#RRGGBB`.
fn hex(Colour(r, g, b): Colour) -> String {
    format!("#{r:02X}{g:02X}{b:02X}")
}

/// The palette: each colour after its name.
#[must_use]
pub fn colours() -> Vec<(&'static str, String)> {
    macro_rules! named {
        ($($name:ident),+) => { vec![$((stringify!($name), hex($name))),+] };
    }
    named![INK, GREY, FAINT, SHADE, GRID, BLUE, VERMILION, MUTED, HIGHLIGHT]
}

/// The number of the IMF at an index, which says if it is a ridge.
#[must_use]
pub fn imf_number(index: usize, role: Option<Role>) -> String {
    format!("{}{}", index + 1, if role == Some(Role::Ridge) { " (ridge)" } else { "" })
}

/// The same as a name.
#[must_use]
pub fn imf_name(index: usize, role: Option<Role>) -> String {
    format!("IMF {}", imf_number(index, role))
}

pub(crate) fn imf_colour(role: Option<Role>) -> Colour {
    if role == Some(Role::Background) { MUTED } else { BLUE }
}

/// The colour of an IMF's samples. Background is grey, so that ridges stand out.
#[must_use]
pub fn imf_hex(role: Option<Role>) -> String {
    hex(imf_colour(role))
}

pub(crate) fn residue_hex() -> String {
    hex(VERMILION)
}

/// A share as a percentage, with more digits if it is small.
#[must_use]
pub fn percentage(share: f64) -> String {
    match 100.0 * share {
        0.0 => "0%".to_owned(),
        ..0.01 => "<0.01%".to_owned(),
        percent @ ..0.995 => format!("{percent:.2}%"),
        percent => format!("{percent:.1}%"),
    }
}

/// What is said of a row with this mean period and share of energy, in full and for a narrow panel.
#[must_use]
pub fn row_caption(period: Option<String>, energy_share: f64) -> [String; 2] {
    let share = percentage(energy_share);
    match period {
        Some(period) => [format!("mean period {period}, {share} of energy"), format!("{period}, {share}")],
        None => [format!("{share} of energy"), share],
    }
}

/// The same for a panel of instantaneous frequency.
#[must_use]
pub fn frequency_caption(median: f64, unit: &str, period: Option<String>) -> [String; 2] {
    let brief = format!("median {}", axis::quantity(median, unit));
    [period.map_or(brief.clone(), |period| format!("{brief}, period {period}")), brief]
}

/// What stands above the IMF whose cycles are shown.
#[must_use]
pub fn cycles_caption(name: &str, cycles: usize, well_formed: usize) -> String {
    format!("{name}: {}, {well_formed} well formed", count(cycles, "cycle"))
}

/// What is said of a trend of the periods above some duration, in full and for a narrow panel.
#[must_use]
pub fn trend_caption(slower_than: &str, level: f64) -> [String; 2] {
    let band = format!("{}% confidence band", rounded(100.0 * level, 4));
    [format!("periods above {slower_than}, with a {band}"), band]
}

/// The unit of a slope, from that of the values and that of frequencies, such as `cycles/year`.
#[must_use]
pub fn slope_unit(unit: Option<&str>, frequency: &str) -> String {
    let time = frequency.strip_prefix("cycles/").or(frequency.strip_prefix("cycles per ")).unwrap_or("second");
    format!("{} per {time}", unit.unwrap_or("change"))
}

/// The level of noise in a legend. `lag_one` is the correlation of red noise, if one holds for all that is shown.
#[must_use]
pub fn noise_name(is_red: bool, lag_one: Option<f64>, alpha: f64) -> String {
    let fit = lag_one.filter(|_| is_red).map(|r| format!(" (r = {})", rounded(r, 3))).unwrap_or_default();
    format!("{} noise{fit}, α = {alpha}", if is_red { "Red" } else { "White" })
}

/// The name of a Hilbert spectrum's axis, which says over how many cycles frequency was smoothed.
#[must_use]
pub fn smoothed_frequency(cycles: f64) -> String {
    if cycles == 0.0 { FREQUENCY.to_owned() } else { format!("{FREQUENCY}, {cycles}-cycle mean") }
}

/// A name, and its unit in brackets if it has one.
#[must_use]
pub fn with_unit(name: &str, unit: Option<&str>) -> String {
    unit.filter(|unit| !unit.is_empty()).map_or_else(|| name.to_owned(), |unit| format!("{name} ({unit})"))
}

/// The titles of a spectrum's colours and of their mean over time, for a signal in this unit.
#[must_use]
pub fn weight_titles(weight: Weight, unit: Option<&str>) -> [String; 2] {
    let squared =
        |unit: &str| if unit.chars().all(char::is_alphabetic) { format!("{unit}²") } else { format!("({unit})²") };
    match weight {
        Weight::Energy => ["Energy", "Mean energy"].map(|name| with_unit(name, unit.map(squared).as_deref())),
        _ => [AMPLITUDE, "Mean amplitude"].map(|name| with_unit(name, unit)),
    }
}

/// The name of a time axis of numbers, and the unit that goes with it.
#[must_use]
pub fn time_title(axis: &TimeAxis) -> (&str, Option<&str>) {
    match (axis.kind(), axis.name().filter(|name| !name.is_empty()), axis.unit()) {
        (TimeKind::None, Some(name @ ("File" | "Window")), _) => (name, None),
        (TimeKind::None, ..) => ("Sample", None),
        (_, Some(name), Some("yr")) if name.eq_ignore_ascii_case("year") => ("Year", None),
        (_, Some(name), None) => (name, None),
        (_, _, unit) => ("Time", unit),
    }
}

/// Whether an axis between these values has its unit in the ticks, with a prefix, as in `0.92 µs`.
#[must_use]
pub fn has_prefixes(low: f64, high: f64, log: bool, unit: &str) -> bool {
    axis::wants_prefix(if log { Scale::log(low, high) } else { Scale::linear(low, high) }, unit)
}

fn colour_range(cells: ArrayView2<f64>, weight: Weight, saturated_share: f64) -> (f64, f64) {
    // A smaller top would leave no number for the bottom.
    let mut occupied: Vec<f64> = cells.iter().copied().filter(|&value| value > 1e-318).collect();
    let rank = ((occupied.len() as f64 * (1.0 - saturated_share)) as usize).min(occupied.len().saturating_sub(1));
    let high = if occupied.is_empty() { 1.0 } else { *occupied.select_nth_unstable_by(rank, f64::total_cmp).1 };
    (high / DYNAMIC_RANGE.powi(if weight == Weight::Energy { 2 } else { 1 }), high)
}

/// The values at both ends of a Hilbert spectrum's logarithmic colours.
#[must_use]
pub fn spectrum_colours(cells: ArrayView2<f64>, weight: Weight) -> (f64, f64) {
    colour_range(cells, weight, SATURATED_SHARE)
}

/// The same for a holospectrum, whose peak is its point.
#[must_use]
pub fn holospectrum_colours(cells: ArrayView2<f64>) -> (f64, f64) {
    colour_range(cells, Weight::Energy, 0.0)
}

/// The first bin of frequency that a figure of these marginal spectra shows, and the one after its last. It is cropped,
/// with a margin, to what holds something, but only at the ends that are `open`.
#[must_use]
pub fn occupied_bins(marginals: &[ArrayView1<f64>], open: [bool; 2]) -> (usize, usize) {
    let bins = marginals.iter().map(ArrayView1::len).min().unwrap_or(0);
    let empty = |end: usize| {
        let of_one = |marginal: &ArrayView1<f64>| {
            let (mut sum, most) = (0.0, EMPTY_SHARE * marginal.sum());
            let is_empty = |&bin: &usize| {
                sum += marginal[if end == 0 { bin } else { bins - 1 - bin }];
                sum <= most
            };
            (0..bins).take_while(is_empty).count()
        };
        marginals.iter().map(of_one).min().filter(|&empty| open[end] && empty < bins).unwrap_or(0)
    };
    let (below, above) = (empty(0), empty(1));
    // A lone tone keeps a third of all bins around it, and so still looks narrow.
    let occupied = bins.saturating_sub(below + above);
    let margin = (occupied / 10).max((bins / 3).saturating_sub(occupied) / 2);
    (below.saturating_sub(margin), bins - above.saturating_sub(margin))
}

/// The time bin that each one shows. A bin between two uneven samples shows the one before it, and one in a
/// gap of more than the `longest_step` shows none.
#[must_use]
pub fn shown_bins(counts: &[usize], edges: ArrayView1<f64>, longest_step: f64) -> Vec<Option<usize>> {
    let filled: Vec<usize> = (0..counts.len()).filter(|&bin| counts[bin] > 0).collect();
    let mut shown: Vec<_> = (0..counts.len()).map(|bin| (counts[bin] > 0).then_some(bin)).collect();
    for pair in filled.windows(2).filter(|pair| edges[pair[1]] - edges[pair[0]] <= longest_step) {
        shown[pair[0]..pair[1]].fill(Some(pair[0]));
    }
    shown
}

/// The amplitude above which an IMF's frequency is drawn in colour.
#[must_use]
pub fn least_amplitude(amplitude: ArrayView1<f64>) -> f64 {
    let peak = amplitude.fold(f64::MIN_POSITIVE, |peak, &own| peak.max(own));
    let rms = peak * (amplitude.fold(0.0, |sum, own| sum + (own / peak).powi(2)) / amplitude.len() as f64).sqrt();
    MIN_RELATIVE_AMPLITUDE * rms
}

/// The least frequency that a panel shows of these, their median, and the greatest. It reorders them.
pub fn frequency_range(frequencies: &mut [f64]) -> Option<[f64; 3]> {
    let last = frequencies.len().checked_sub(1)? as f64;
    let quantile = |share: f64| *frequencies.select_nth_unstable_by((share * last).round() as usize, f64::total_cmp).1;
    let [low, median, high] = [OUTLIER_SHARE, 0.5, 1.0 - OUTLIER_SHARE].map(quantile);
    let least = MIN_FREQUENCY_SPAN * median.abs();
    Some([low.min(median - least), median, high.max(median + least)])
}

/// The times around the run of maxima that stand highest above the `lower` envelope, if all are too many to follow.
pub fn strongest_part(maxima: &[(f64, f64)], lower: impl Fn(usize) -> f64) -> Option<(f64, f64)> {
    if maxima.len() <= MOST_MAXIMA {
        return None;
    }
    // No sum of such shares overflows.
    let share = 0.25 / MAXIMA_IN_PART as f64;
    let heights: Vec<f64> = (0..maxima.len()).map(|k| (share * maxima[k].1 - share * lower(k)).abs()).collect();
    let sums = heights.windows(MAXIMA_IN_PART + 1).map(|run| run.iter().sum::<f64>());
    let (first, _) = sums.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (from, to) = (maxima[first].0, maxima[first + MAXIMA_IN_PART].0);
    let margin = (to - from) / MAXIMA_IN_PART as f64 / 2.0;
    Some((from - margin, to + margin))
}

/// The mean period of each IMF of an image and the share of energy of each layer, as means over its colours.
#[must_use]
pub fn layer_figures(colours: &[emd_core::Layers]) -> (Vec<Option<f64>>, Vec<f64>) {
    let (periods, shares): (Vec<_>, Vec<_>) =
        colours.iter().map(|own| (own.mean_periods(), own.energy_shares())).unzip();
    let mean = |values: Vec<f64>| (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64);
    let period = |imf: usize| mean(periods.iter().filter_map(|own| own[imf]).collect());
    let share = |layer: usize| mean(shares.iter().map(|own| own[layer]).collect());
    let imfs = colours.first().map_or(0, emd_core::Layers::imf_count);
    ((0..imfs).map(period).collect(), (0..=imfs).filter_map(share).collect())
}

/// The size of an image.
#[must_use]
pub fn image_caption(height: usize, width: usize, colours: usize) -> String {
    format!("{width} by {height} pixels{}", if colours > 1 { format!(", {colours} colours") } else { String::new() })
}

/// What is said of one of its layers.
#[must_use]
pub fn layer_caption(period: Option<f64>, energy_share: f64) -> String {
    let period = period.map(|period| format!("period {} px, ", rounded(period, 3)));
    format!("{}{} of energy", period.unwrap_or_default(), percentage(energy_share))
}

/// The values at the ends of a layer's scale of colours. That of an IMF is centred on zero, and leaves out its tallest
/// thousandth, so that a few pixels do not bleach the rest.
#[must_use]
pub fn layer_range(values: ArrayView2<f64>, is_imf: bool) -> (f64, f64) {
    let mut known: Vec<f64> =
        values.iter().filter(|own| !own.is_nan()).map(|&own| if is_imf { own.abs() } else { own }).collect();
    let (low, high) =
        known.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &own| (own.min(low), own.max(high)));
    if is_imf && high > 0.0 {
        let rank = known.len() - 1 - known.len() / 1000;
        let reach =
            Some(*known.select_nth_unstable_by(rank, f64::total_cmp).1).filter(|&own| own > 0.0).unwrap_or(high);
        return (-reach, reach);
    }
    let room = if high - low > 1e-9 * high.abs() { 0.0 } else { high.abs().max(1.0) / 2.0 };
    if low <= high { (low - room, high + room) } else { (-1.0, 1.0) }
}
