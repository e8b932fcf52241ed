//! Numbers that stand for missing samples.

use crate::{
    message::{Message, setting},
    options::ReadOptions,
    recording::Recording,
    wording::{count, quoted, rounded},
};

/// The fill values of one channel.
#[derive(Clone, Debug)]
pub(crate) struct Fills {
    /// Named by an option or by the file.
    named: Vec<f64>,
    /// Whether to look for evident ones.
    search: bool,
    /// Whether a sample must be judged by those before it alone.
    causal: bool,
    /// The least and greatest sample so far.
    range: Option<(f64, f64)>,
}

/// How many nines a value such as -999.99 or 9999 is made of. The fill values of NetCDF, GRIB and
/// some loggers count as many.
fn nines(value: f64) -> usize {
    let size = value.abs();
    let famous = [1e20, 1e30, 1e35, 1e36, 9.969_21e36, 9.9e37, 9.91e37, 3.402_823_5e38];
    let near = |other: f64| (size / other - 1.0).abs() < 2e-7;
    if size < 98.0 {
        return 0;
    }
    if famous.into_iter().any(near) {
        return 9;
    }
    let whole = (size + 0.5).log10().round().min(10.0) as i32;
    let spelt = |places: &i32| near(10f64.powi(whole) - 10f64.powi(-places)) && size < 10f64.powi(whole);
    (0..=4).find(spelt).filter(|_| whole >= 2).map_or(0, |places| (whole + places) as usize)
}

/// Whether a value is a fill value, given the range of the other samples.
fn is_evident(value: f64, (least, most): (f64, f64), repeated: bool) -> bool {
    let distance = (least - value).max(value - most);
    let far = distance > most - least;
    match nines(value) {
        0 => false,
        // Beside samples of a like size, such as 1e19 or 1e30, a huge number is only a number.
        9 => value.abs() > 1e6 * least.abs().max(most.abs()),
        nines if value < 0.0 => distance > 0.1 * -value && (far || nines >= 3 && least >= 0.0),
        nines => far && distance > 0.5 * value && (nines >= 4 || repeated && least < most),
    }
}

impl Fills {
    /// `stated` is the value that the file names. Without `search`, only options name any.
    pub(crate) fn new(options: &ReadOptions, stated: Option<f64>, search: bool) -> Self {
        let flagged = options.fill_values.iter().filter_map(|text| text.trim().replace(',', ".").parse().ok());
        let mut named: Vec<f64> = flagged.collect();
        let disowned = options.fill_values.iter().any(|text| text.eq_ignore_ascii_case("none"));
        let search = search && !disowned && named.is_empty();
        named.extend(stated.filter(|_| search));
        Self { named, search, causal: options.causal, range: None }
    }

    /// How many fill values are known.
    pub(crate) fn count(&self) -> usize {
        self.named.len()
    }

    fn is_named(&self, value: f64) -> bool {
        // A file of single precision holds the nearest number that it can.
        self.named.iter().any(|&fill| value == fill || value == f64::from(fill as f32))
    }

    /// Whether the next sample is a fill value, judging by the samples before it.
    pub(crate) fn is_next_missing(&mut self, value: f64) -> bool {
        if value.is_nan() || self.is_named(value) {
            return true;
        }
        let (least, most) = self.range.unwrap_or((value, value));
        let evident = || match self.range {
            Some(range) => (value < least || value > most) && is_evident(value, range, false),
            None => value < 0.0 && (3..9).contains(&nines(value)),
        };
        if self.search && evident() {
            self.named.push(value);
            return true;
        }
        self.range = Some((least.min(value), most.max(value)));
        false
    }

    /// Replaces the fill values of a whole channel with NaN, and says so.
    pub(crate) fn blank_out(mut self, name: &str, values: &mut [f64], said: &mut Recording) {
        // Neither a value that an option names nor one that never occurs needs a note.
        if self.search && !values.iter().any(|&value| self.is_named(value)) {
            self.named.clear();
        }
        let flagged = if self.search { 0 } else { self.named.len() };
        if self.causal {
            for value in values.iter_mut() {
                if self.is_next_missing(*value) {
                    *value = f64::NAN;
                }
            }
        } else {
            self.blank_named(values);
            while self.search && self.find_evident(name, values, said) {
                self.blank_named(values);
            }
        }
        for &fill in &self.named[flagged..] {
            said.notes.push(taken_for_missing(name, fill));
            said.clues.marks.push((fill, name.into()));
        }
    }

    fn blank_named(&self, values: &mut [f64]) {
        if !self.named.is_empty() {
            values.iter_mut().filter(|value| self.is_named(**value)).for_each(|value| *value = f64::NAN);
        }
    }

    /// Names the least or the greatest value if it is evidently a fill, and says whether it did.
    fn find_evident(&mut self, name: &str, values: &[f64], said: &mut Recording) -> bool {
        let Some((least, most)) = range(values.iter().copied()) else {
            return false;
        };
        if nines(least) > 0 || nines(most) > 0 {
            let others =
                range(values.iter().copied().filter(|&value| value != least && value != most || nines(value) == 0));
            let is_fill = |&value: &f64| match others {
                Some(others) => is_evident(value, others, occurrences(values, value) > 1),
                None => value < 0.0 && (3..9).contains(&nines(value)),
            };
            if let Some(fill) = [least, most].into_iter().find(is_fill) {
                self.named.push(fill);
                return true;
            }
        }
        for value in [least, most] {
            if let Some(warning) = suspicion(name, values, value) {
                said.warnings.push(warning);
                said.clues.marks.push((value, name.into()));
            }
        }
        false
    }
}

fn occurrences(values: &[f64], wanted: f64) -> usize {
    values.iter().filter(|&&value| value == wanted).count()
}

/// A warning if the least or the greatest value may be a fill value, though no evident one.
fn suspicion(name: &str, values: &[f64], value: f64) -> Option<Message> {
    let code = nines(value) > 0 || value.fract() == 0.0 && (value < 0.0 || [32_767.0, 65_535.0].contains(&value));
    if !code {
        return None;
    }
    let (low, high) = range(values.iter().copied().filter(|&other| other != value))?;
    let (times, distance, spread) = (occurrences(values, value), (low - value).max(value - high), high - low);
    let name = quoted(name);
    let lone_nines = nines(value) > 0 && values.len() > 20 && spread > 0.0 && distance > 3.0 * spread;
    if times == 1 && !lone_nines {
        return None;
    }
    let apart = match value {
        -1.0 => low >= 0.0 && (high > 20.0 || high > 3.0 && 20 * times > values.len()),
        _ => value < 0.0 && nines(value) > 0 && low > 0.8 * value || spread > 0.0 && distance > 3.0 * spread,
    };
    apart.then(|| {
        let rows = count(times, "row");
        say!(
            "{name} has {value} in {rows}, apart from its other values; if that marks missing samples, give ",
            setting("fill_value", value)
        )
    })
}

/// What becomes of missing samples.
pub(crate) fn fate(interpolated: bool) -> Message {
    match interpolated {
        true => say!("filled by straight lines"),
        false => say!("left out, and empty in the output; ", setting("missing", "interpolate"), " fills them"),
    }
}

/// The note that a number was taken for a fill value.
pub(crate) fn taken_for_missing(name: &str, fill: f64) -> Message {
    say!(
        rounded(fill, 7),
        " in ",
        quoted(name),
        " is taken for a missing sample; ",
        setting("fill_value", "none"),
        " keeps it"
    )
}

/// Whether a value is the least or the greatest of a channel, and has a gap between it and the others.
pub(crate) fn is_extreme(values: &[f64], value: f64) -> bool {
    let others = || range(values.iter().copied().filter(|&other| other != value));
    values.contains(&value) && others().is_some_and(|(low, high)| (low - value).max(value - high) > 0.02 * (high - low))
}

/// The least and the greatest value that is a number.
pub(crate) fn range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let bounds = (f64::INFINITY, f64::NEG_INFINITY);
    let (least, most) = values.fold(bounds, |(least, most), value| (least.min(value), most.max(value)));
    (least <= most).then_some((least, most))
}
