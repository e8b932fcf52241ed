//! A quantity that changes with time, such as the period of a mask.

/// Values at times, with straight lines between them. It stays level beyond the first and the last.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Curve {
    knots: Vec<Knot>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Knot {
    pub(super) time: f64,
    pub(super) value: f64,
}

/// Evaluates a curve at times that are each near the one before.
pub(super) struct Cursor<'a> {
    knots: &'a [Knot],
    /// The times for which `knot` and `slope` hold.
    valid: std::ops::Range<f64>,
    knot: Knot,
    slope: f64,
    /// The number of the first knot after those times.
    next: usize,
}

impl Curve {
    /// For at least one knot, with increasing times.
    pub(super) fn new(knots: impl IntoIterator<Item = Knot>) -> Self {
        Self { knots: knots.into_iter().collect() }
    }

    pub(super) fn level(value: f64) -> Self {
        Self::new([Knot { time: 0.0, value }])
    }

    pub(super) fn knots(&self) -> &[Knot] {
        &self.knots
    }

    pub(super) fn least(&self) -> f64 {
        self.knots.iter().map(|knot| knot.value).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn greatest(&self) -> f64 {
        self.knots.iter().map(|knot| knot.value).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether it is zero from one time to another.
    pub(super) fn is_zero(&self, from: f64, to: f64) -> bool {
        let [first, last] = [from, to].map(|time| self.knots.partition_point(|knot| knot.time < time));
        self.knots[first.max(1) - 1..self.knots.len().min(last + 1)].iter().all(|knot| knot.value == 0.0)
    }

    pub(super) fn cursor(&self, time: f64) -> Cursor<'_> {
        let next = self.knots.partition_point(|knot| knot.time <= time);
        Cursor { knots: &self.knots, valid: 0.0..0.0, knot: self.knots[0], slope: 0.0, next }
    }
}

impl Cursor<'_> {
    #[inline(always)]
    pub(super) fn at(&mut self, time: f64) -> f64 {
        if !self.valid.contains(&time) {
            self.seek(time);
        }
        self.knot.value + self.slope * (time - self.knot.time)
    }

    fn seek(&mut self, time: f64) {
        let knots = self.knots;
        while knots.get(self.next).is_some_and(|knot| knot.time <= time) {
            self.next += 1;
        }
        while self.next > 0 && knots[self.next - 1].time > time {
            self.next -= 1;
        }
        let (before, after) = (self.next.checked_sub(1).map(|number| knots[number]), knots.get(self.next));
        self.valid = before.map_or(f64::MIN, |knot| knot.time)..after.map_or(f64::MAX, |knot| knot.time);
        self.knot = before.unwrap_or(knots[0]);
        self.slope = before.zip(after).map_or(0.0, |(from, to)| (to.value - from.value) / (to.time - from.time));
    }
}

/// Rises from 0 to 1 as `share` does, with neither a slope nor a bend at its ends.
#[inline(always)]
pub(super) fn fade_in(share: f64) -> f64 {
    let x = share.clamp(0.0, 1.0);
    x * x * x * (10.0 + x * (6.0 * x - 15.0))
}
