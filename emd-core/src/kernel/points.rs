//! A list of points, stored so that vectors can be read and written past its ends.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub(crate) time: f64,
    pub(crate) value: f64,
}

impl From<Point> for (f64, f64) {
    #[inline]
    fn from(point: Point) -> Self {
        (point.time, point.value)
    }
}

/// Points in increasing time. Clearing keeps the memory, so a list in use soon stops allocating.
#[derive(Debug)]
pub(crate) struct Points {
    /// The points are at `start..end` of both arrays, with spare room on either side.
    pub(super) times: Vec<f64>,
    pub(super) values: Vec<f64>,
    pub(super) start: usize,
    pub(super) end: usize,
}

/// Room at the front for end sites, and for the stencil of the first piece.
const FRONT: usize = 16;
/// Room at the back for the same, and for the loops over a batch to read slices of a fixed length.
const BACK: usize = super::pieces::ROOM;

impl Default for Points {
    fn default() -> Self {
        Self { times: vec![0.0; FRONT + BACK], values: vec![0.0; FRONT + BACK], start: FRONT, end: FRONT }
    }
}

impl Clone for Points {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.clear();
        self.append(source, 0..source.len());
    }
}

impl Points {
    pub(crate) fn len(&self) -> usize {
        self.end - self.start
    }

    pub(crate) fn times(&self) -> &[f64] {
        &self.times[self.start..self.end]
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values[self.start..self.end]
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Point {
        debug_assert!(index < self.len());
        Point { time: self.times[self.start + index], value: self.values[self.start + index] }
    }

    /// The point `index` places before the last.
    pub(super) fn get_back(&self, index: usize) -> Point {
        self.get(self.len() - 1 - index)
    }

    /// How many points lie before `time`.
    pub(crate) fn count_before(&self, time: f64) -> usize {
        self.times().partition_point(|&t| t < time)
    }

    pub(crate) fn clear(&mut self) {
        (self.start, self.end) = (FRONT, FRONT);
    }

    /// Makes room for `more` points.
    #[inline]
    pub(super) fn reserve(&mut self, more: usize) {
        let needed = self.end + more + BACK;
        if needed > self.times.len() {
            self.grow(needed);
        }
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        let room = needed + needed / 8;
        for row in [&mut self.times, &mut self.values] {
            row.reserve_exact(room - row.len());
            row.resize(room, 0.0);
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, point: Point) {
        self.reserve(1);
        self.times[self.end] = point.time;
        self.values[self.end] = point.value;
        self.end += 1;
    }

    /// Adds a point at the front, where there is room for a few only.
    #[inline]
    pub(super) fn push_front(&mut self, point: Point) {
        self.start -= 1;
        self.times[self.start] = point.time;
        self.values[self.start] = point.value;
    }

    pub(super) fn drop_front(&mut self, count: usize) {
        let kept = self.start + count..self.end;
        (self.start, self.end) = (FRONT, FRONT + kept.len());
        self.times.copy_within(kept.clone(), FRONT);
        self.values.copy_within(kept, FRONT);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Point> {
        self.times().iter().zip(self.values()).map(|(&time, &value)| Point { time, value })
    }

    pub(crate) fn append(&mut self, source: &Self, range: Range<usize>) {
        self.reserve(range.len());
        let place = self.end..self.end + range.len();
        self.end = place.end;
        self.times[place.clone()].copy_from_slice(&source.times()[range.clone()]);
        self.values[place].copy_from_slice(&source.values()[range]);
    }
}
