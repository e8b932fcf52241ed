//! The cells of a time column, kept as they were written.

/// One label in so many has its offset stored, which keeps the overhead near a byte a label.
const STRIDE: usize = 64;

/// A list of short texts in one allocation.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// Each label followed by a line feed.
    text: Vec<u8>,
    offsets: Vec<usize>,
    len: usize,
}

impl Labels {
    /// Labels that read back as these numbers.
    #[doc(hidden)]
    #[must_use]
    pub fn of_numbers(numbers: &[f64]) -> Self {
        let mut labels = Self::default();
        numbers.iter().for_each(|&number| labels.push_line(zmij::Buffer::new().format(number).as_bytes()));
        labels
    }

    /// ISO dates for these seconds since 1970, with a time of day only if any has one.
    #[doc(hidden)]
    #[must_use]
    pub fn of_dates(times: &[f64]) -> Self {
        let (mut labels, are_days) = (Self::default(), times.iter().all(|time| time % crate::DAY == 0.0));
        for date in times.iter().map(|&time| super::TimeAxis::date(time).unwrap_or_default()) {
            labels.push(&if are_days { date.date().to_string() } else { date.to_string() });
        }
        labels
    }

    /// Adds a label. A line feed in it becomes a space.
    pub fn push(&mut self, label: &str) {
        self.push_line(label.replace('\n', " ").as_bytes());
    }

    /// Adds a label that holds no line feed.
    #[inline]
    pub(crate) fn push_line(&mut self, label: &[u8]) {
        if self.len.is_multiple_of(STRIDE) {
            self.offsets.push(self.text.len());
        }
        self.text.extend_from_slice(label);
        self.text.push(b'\n');
        self.len += 1;
    }

    /// How many there are.
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The labels from this row on.
    pub(crate) fn from(&self, row: usize) -> impl Iterator<Item = &[u8]> {
        let offset = self.offsets.get(row / STRIDE).copied();
        let text = &self.text[offset.unwrap_or(self.text.len())..];
        let mut start = 0;
        memchr::memchr_iter(b'\n', text)
            .map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
            .skip(row % STRIDE)
    }

    /// The label of a row, or nothing past the end.
    #[must_use]
    pub fn get(&self, row: usize) -> String {
        String::from_utf8_lossy(self.from(row).next().unwrap_or_default()).into_owned()
    }

    pub(crate) fn reverse(&mut self) {
        let text = std::mem::take(self).text;
        for label in text.rsplit(|&byte| byte == b'\n').skip(1) {
            self.push_line(label);
        }
    }
}
