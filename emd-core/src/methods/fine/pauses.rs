//! Where a line pauses, whether what follows is the same oscillation, and where a track may have changed lines.

use super::line::Line;
use super::shape::PROFILE_POINTS;

/// A line has paused where its amplitude is below this share of what it reaches both before and after, ..
const PAUSE_DEPTH: f64 = 0.35;
/// .. and sounds where it is above this share.
const SOUNDING: f64 = 0.5;
/// Frequencies drift during a pause, so those on its two sides are compared over at most this many periods.
const TRUSTED_PERIODS: f64 = 10.0;

/// The times at which a line is looked at closely: four between its closest knots.
fn close_times(line: &Line) -> Vec<f64> {
    let steps = ((4.0 * line.span.len() as f64 / line.spacing) as usize).max(PROFILE_POINTS);
    (0..=steps).map(|step| line.span.start as f64 + (line.span.len() - 1) as f64 * step as f64 / steps as f64).collect()
}

/// The frequency of a line and its slope, from the `time` at which it starts or stops sounding and one `inwards`.
fn course(line: &Line, time: f64, inwards: f64) -> (f64, f64) {
    let frequency = line.carrier_at(time);
    (frequency, (line.carrier_at(time + inwards) - frequency) / inwards)
}

/// Whether what stops sounding at the time `stop` goes on as what starts at `start`. The two must agree in frequency
/// to what `resolution` samples can tell, as they are or along their slopes.
fn goes_on(before: &Line, stop: f64, after: &Line, start: f64, resolution: f64) -> bool {
    let ((from, first_slope), (to, second_slope)) =
        (course(before, stop, -resolution), course(after, start, resolution));
    let reached = from + 0.5 * (first_slope + second_slope) * (start - stop);
    let straight = (first_slope - second_slope).abs() * (start - stop).abs() * resolution < 2.0;
    (to - from).abs() * resolution < 0.5 || (straight && (to - reached).abs() * resolution < 0.5)
}

/// The samples at which a line pauses and comes back as something else. A track can bridge two oscillations.
pub(super) fn breaks(line: &Line) -> Vec<usize> {
    let times = close_times(line);
    let amplitudes: Vec<f64> = times.iter().map(|&time| line.envelope_at(time).norm()).collect();
    // The peaks and the pauses between them, which alternate.
    let (mut peaks, mut pauses, mut peak, mut low) = (Vec::new(), Vec::new(), 0, 0);
    for (point, &amplitude) in amplitudes.iter().enumerate() {
        if amplitudes[low] < PAUSE_DEPTH * amplitude.min(amplitudes[peak]) {
            peaks.push(peak);
            pauses.push(low);
            (peak, low) = (point, point);
        } else if amplitude > amplitudes[peak] {
            (peak, low) = (point, point);
        } else if amplitude < amplitudes[low] {
            low = point;
        }
    }
    peaks.push(peak);
    let is_break = |(&pause, peaks): (&usize, &[usize])| {
        let sounds = |point: &usize, peak: usize| amplitudes[*point] > SOUNDING * amplitudes[peak];
        let stop = times[(0..pause).rfind(|point| sounds(point, peaks[0]))?];
        let start = times[(pause..times.len()).find(|point| sounds(point, peaks[1]))?];
        let sounded = |points: &mut dyn Iterator<Item = usize>, peak| {
            points.skip_while(|point| !sounds(point, peak)).take_while(|point| sounds(point, peak)).count()
        };
        let shorter = sounded(&mut (0..pause).rev(), peaks[0]).min(sounded(&mut (pause..times.len()), peaks[1]));
        let trusted = (0.5 * shorter as f64 * (times[1] - times[0])).min(TRUSTED_PERIODS / line.carrier_at(stop).abs());
        (!goes_on(line, stop, line, start, line.spacing.max(0.25 * (start - stop)).max(trusted)))
            .then_some(times[pause] as usize)
    };
    pauses.iter().zip(peaks.windows(2)).filter_map(is_break).collect()
}

/// The first and last times at which a line sounds.
pub(super) fn sounding(line: &Line) -> [f64; 2] {
    let times = close_times(line);
    let top = times.iter().map(|&time| line.envelope_at(time).norm()).fold(0.0, f64::max);
    let sounds = |time: &&f64| line.envelope_at(**time).norm() >= SOUNDING * top;
    [times.iter().find(sounds), times.iter().rfind(sounds)].map(|time| time.copied().unwrap_or(times[0]))
}

/// Whether a line that sounds at the given times is a later part of the same oscillation as another.
pub(super) fn resumes((before, early): (&Line, [f64; 2]), (after, late): (&Line, [f64; 2])) -> bool {
    let periods = TRUSTED_PERIODS / before.carrier_at(early[1]).abs().max(1e-9);
    let resolution = (0.5 * (early[1] - early[0]).min(late[1] - late[0])).min(periods).max(1.0);
    late[0] > early[1] - resolution && goes_on(before, early[1], after, late[0], resolution)
}

/// The times at which two lines touch and part again without crossing, or at which one starts or ends on the other.
/// A track may have changed from one oscillation to the other there.
pub(super) fn contacts(a: &Line, b: &Line) -> Vec<f64> {
    let (start, end) = (a.span.start.max(b.span.start) as f64, a.span.end.min(b.span.end) as f64);
    if end <= start || a.coefficients().max(b.coefficients()) <= 4 {
        return Vec::new();
    }
    let spacing = a.spacing.max(b.spacing).min(end - start);
    let steps = (4.0 * (end - start) / spacing) as usize + PROFILE_POINTS;
    let time = |step: usize| start + (end - start) * step as f64 / steps as f64;
    let gaps: Vec<f64> =
        (0..=steps).map(|step| (a.carrier_at(time(step)) - b.carrier_at(time(step))) * spacing).collect();
    let (mut contacts, mut step) = (Vec::new(), 0);
    for run in gaps.chunk_by(|a, b| (a.abs() < 1.0) == (b.abs() < 1.0)) {
        let (before, after) = (step > 0, step + run.len() <= steps);
        let stops = (!before && a.span.start != b.span.start) || (!after && a.span.end != b.span.end);
        let bounces = before && after && gaps[step - 1] * gaps[step + run.len()] > 0.0;
        if run[0].abs() < 1.0 && (before || after) && (stops || bounces) {
            let closest = (0..run.len()).min_by(|&i, &j| run[i].abs().total_cmp(&run[j].abs()));
            contacts.extend(closest.map(|closest| time(step + closest)));
        }
        step += run.len();
    }
    // A track does not mistake a faint line for a strong one.
    let size = |line: &Line, time: f64| {
        (-2..=2).map(|step| line.envelope_at(time + f64::from(step) * spacing).norm()).fold(0.0, f64::max)
    };
    contacts.retain(|&time| (0.25..4.0).contains(&(size(a, time) / size(b, time))));
    contacts
}
