//! Where a line is in time and frequency, and how it lies to another.

use super::line::Line;
use super::tune;

/// What a line costs beside its coefficients, in coefficients.
pub(super) const LINE_COST: f64 = 2.0;
/// The times at which a line is looked at.
const PROFILE_POINTS: usize = 64;
/// The closest knots, in samples.
const MIN_SPACING: f64 = 4.0;
/// A line has paused where its amplitude is below this share of what it reaches both before and after, ..
const PAUSE_DEPTH: f64 = 0.35;
/// .. and sounds where it is above this share.
const SOUNDING: f64 = 0.5;
/// Frequencies drift during a pause, so those on its two sides are compared over at most this many periods.
const TRUSTED_PERIODS: f64 = 10.0;

/// A line with less than this share of its neighbour's power could be a sideband.
const FAINT_POWER: f64 = 0.2;
/// The fewest beats that part two lines. A faint one must show that the swell which it causes repeats.
const MIN_BEATS: f64 = 0.9;
const MIN_FAINT_BEATS: f64 = 2.4;

/// A line's weight and place.
pub(super) struct Shape {
    /// Times, with the power at each.
    profile: Vec<(f64, f64)>,
    /// The mean of its frequency and of its time, by power.
    pub(super) frequency: f64,
    /// The length of a steady line whose power is as concentrated.
    pub(super) duration: f64,
}

impl Shape {
    pub(super) fn of(line: &Line) -> Self {
        let step = (line.span.len() - 1) as f64 / PROFILE_POINTS as f64;
        let times = (0..PROFILE_POINTS).map(|point| line.span.start as f64 + step * (point as f64 + 0.5));
        let mut profile: Vec<(f64, f64)> = times.map(|time| (time, line.envelope_at(time).norm_sqr())).collect();
        let total = profile.iter().map(|(_, power)| power).sum::<f64>().max(f64::MIN_POSITIVE);
        profile.iter_mut().for_each(|(_, power)| *power /= total);
        let squares: f64 = profile.iter().map(|(_, share)| share * share).sum();
        let mut shape = Self { profile, frequency: 0.0, duration: if squares > 0.0 { step / squares } else { 0.0 } };
        shape.frequency = shape.mean(|time| line.carrier_at(time));
        shape
    }

    /// The mean of a function of time, weighted by the line's power.
    pub(super) fn mean(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.profile.iter().map(|&(time, share)| share * function(time)).sum()
    }

    pub(super) fn cycles(&self) -> f64 {
        self.frequency * self.duration
    }

    /// Knots that are closer than a period would let a line take what is not near its frequency.
    pub(super) fn least_spacing(&self) -> f64 {
        (tune("ls", 1.0) / self.frequency.min(2.0 * (0.5 - self.frequency)).max(1e-9)).max(MIN_SPACING)
    }
}

/// The length of a line's description, in coefficients.
pub(super) fn cost(line: &Line) -> f64 {
    line.coefficients() as f64 + LINE_COST
}

/// How a line lies to one that might take it over.
#[derive(Clone, Copy)]
pub(super) struct Nearness {
    /// The cycles by which the two drift apart where they meet.
    pub(super) beats: f64,
    /// How likely the host is to be its cause: the host's power over the line's, as far as a sideband would have it.
    pub(super) pull: f64,
    /// The knots with which the host would cover a line that lies beside it. One that continues it has none.
    pub(super) spacing: Option<f64>,
    /// Whether the line is as weak as a sideband, and whether it is too close to be a line of its own.
    pub(super) faint: bool,
    pub(super) unresolved: bool,
}

/// Whether two lines with this ratio of powers, weaker over stronger, beat too seldom to be told from one line whose
/// strength drifts.
pub(super) fn unresolved(beats: f64, ratio: f64) -> bool {
    beats < if ratio < FAINT_POWER { MIN_FAINT_BEATS } else { MIN_BEATS }
}

impl Nearness {
    pub(super) fn of(line: &Line, shape: &Shape, host: &Line) -> Option<Self> {
        let spacing = line.spacing.min(host.spacing);
        if line.span.start > host.span.end + spacing as usize || host.span.start > line.span.end + spacing as usize {
            return None;
        }
        let distance = |time| (line.carrier_at(time) - host.carrier_at(time)).abs();
        if shape.mean(|time| f64::from(u8::from(host.nearest(time) == time))) > 0.9 {
            let offset = shape.mean(distance);
            let beats = offset * shape.duration;
            // The host would need more knots than it could ever pay for.
            if beats > 4.0 * cost(line).min(12.0) {
                return None;
            }
            let needed = (0.4 * shape.duration / (beats + 0.5)).min(line.spacing).min(0.7 * host.spacing);
            let spacing = needed.max(Shape::of(host).least_spacing()).min(host.spacing);
            let power = |line: &Line| shape.mean(|time| line.envelope_at(time).norm_sqr());
            let ratio = power(line) / power(host).max(f64::MIN_POSITIVE);
            let near = Self {
                beats,
                pull: 1.0 / (ratio * (1.0 + beats).powi(4)),
                spacing: Some(spacing),
                faint: ratio < FAINT_POWER,
                unresolved: unresolved(beats, ratio),
            };
            return (offset * spacing < 0.5 && (ratio < 2.0 || near.unresolved)).then_some(near);
        }
        let overlap = [line.span.start.max(host.span.start), line.span.end.min(host.span.end)].map(|end| end as f64);
        let (mut shared, mut sum) = (f64::MIN_POSITIVE, f64::MIN_POSITIVE * distance(0.5 * (overlap[0] + overlap[1])));
        for point in 0..PROFILE_POINTS {
            let time = overlap[0] + (overlap[1] - overlap[0]) * (point as f64 + 0.5) / PROFILE_POINTS as f64;
            let weight = (line.envelope_at(time) * host.envelope_at(time)).norm();
            (shared, sum) = (shared + weight, sum + weight * distance(time));
        }
        let beats = sum / shared * spacing;
        (beats < tune("jn", 0.7)).then_some(Self {
            beats,
            pull: 1.0 / (1.0 + beats),
            spacing: None,
            faint: false,
            unresolved: false,
        })
    }
}

/// Whether a line swells and fades so often that it is a piece of a broad rhythm or of noise.
pub(super) fn is_band(line: &Line) -> bool {
    let (shape, swells) = (Shape::of(line), line.envelope_coefficients() as f64);
    let cycles = shape.frequency * line.span.len() as f64;
    (swells > tune("bs", 12.0) && cycles < tune("bc", 6.0) * swells) || is_smear(line)
}

/// Whether a line has so many coefficients for its cycles that it could fit anything, or has lost its frequency.
pub(super) fn is_smear(line: &Line) -> bool {
    let shape = Shape::of(line);
    let astray = shape.mean(|time| f64::from(u8::from(!(0.0..0.5).contains(&line.carrier_at(time)))));
    (line.coefficients() > 14 && shape.cycles() < tune("sm", 0.7) * line.coefficients() as f64) || astray > 0.1
}

/// Whether a line with knots `spacing` apart could follow a neighbour that is of some account beside it.
pub(super) fn reaches(line: &Line, spacing: f64, neighbour: &Line) -> bool {
    let is_near = |time: f64| {
        (line.carrier_at(time) - neighbour.carrier_at(time)).abs() * spacing < 0.7
            && neighbour.envelope_at(time).norm() > 0.1 * line.envelope_at(time).norm()
    };
    Shape::of(line).mean(|time| f64::from(u8::from(is_near(time)))) > 0.5
}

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
        if amplitudes[low] < tune("pd", PAUSE_DEPTH) * amplitude.min(amplitudes[peak]) {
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
