//! Where a line is in time and frequency, and how it lies to another.

use super::line::Line;

/// What a line costs beside its coefficients, in coefficients.
pub(super) const LINE_COST: f64 = 2.0;
/// The times at which a line is looked at.
pub(super) const PROFILE_POINTS: usize = 64;
/// The closest knots, in samples.
const MIN_SPACING: f64 = 4.0;

/// A line with less than this share of its neighbour's power could be a sideband.
const FAINT_POWER: f64 = 0.2;
/// The fewest beats that part two lines. A faint one must show that the swell which it causes repeats.
const MIN_BEATS: f64 = 0.9;
const MIN_FAINT_BEATS: f64 = 2.4;
/// One line may continue another if they drift apart by less than this many cycles between two knots.
const MAX_JOINING_BEATS: f64 = 0.7;
/// A spline follows a neighbour that drifts by up to this many cycles between two of its knots.
const FOLLOWED_BEATS: f64 = 0.7;
/// A neighbour with this share of a line's amplitude is too strong to be left of the line's own misfit.
const MIN_NEIGHBOUR_SHARE: f64 = 0.15;
/// A line that costs more than this has spent the rest on onsets or on wandering, which says nothing of its beats.
const PLAIN_COST: f64 = 12.0;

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
        (1.0 / self.frequency.min(2.0 * (0.5 - self.frequency)).max(1e-9)).max(MIN_SPACING)
    }
}

/// The length of a line's description, in coefficients.
pub(super) fn cost(line: &Line) -> f64 {
    line.coefficients() as f64 + LINE_COST
}

/// How a line lies to one that might take it over.
#[derive(Clone, Copy)]
pub(super) struct Nearness {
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
            if beats > 4.0 * cost(line).min(PLAIN_COST) {
                return None;
            }
            let needed = (0.4 * shape.duration / (beats + 0.5)).min(line.spacing).min(0.7 * host.spacing);
            let spacing = needed.max(Shape::of(host).least_spacing()).min(host.spacing);
            let power = |line: &Line| shape.mean(|time| line.envelope_at(time).norm_sqr());
            let ratio = power(line) / power(host).max(f64::MIN_POSITIVE);
            let near = Self {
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
        (beats < MAX_JOINING_BEATS).then_some(Self {
            pull: 1.0 / (1.0 + beats),
            spacing: None,
            faint: false,
            unresolved: false,
        })
    }
}

/// The closest knots with which a line does not follow a neighbour, if that is of some account beside it.
pub(super) fn spacing_beside(line: &Line, shape: &Shape, neighbour: &Line) -> f64 {
    if neighbour.span.start >= line.span.end || line.span.start >= neighbour.span.end {
        return 0.0;
    }
    let counts =
        |time: f64| f64::from(neighbour.envelope_at(time).norm() > MIN_NEIGHBOUR_SHARE * line.envelope_at(time).norm());
    let share = shape.mean(counts);
    if share < 0.5 {
        return 0.0;
    }
    let offset = shape.mean(|time| counts(time) * (line.carrier_at(time) - neighbour.carrier_at(time)).abs()) / share;
    // One that has about as many numbers as beats may be a piece of this line's own band.
    if offset * shape.duration * share < cost(neighbour).min(PLAIN_COST) { 0.0 } else { FOLLOWED_BEATS / offset }
}

/// Whether a line with knots `spacing` apart could follow a neighbour that is of some account beside it.
pub(super) fn reaches(line: &Line, spacing: f64, neighbour: &Line) -> bool {
    let is_near = |time: f64| {
        (line.carrier_at(time) - neighbour.carrier_at(time)).abs() * spacing < FOLLOWED_BEATS
            && neighbour.envelope_at(time).norm() > 0.1 * line.envelope_at(time).norm()
    };
    Shape::of(line).mean(|time| f64::from(u8::from(is_near(time)))) > 0.5
}
