//! What a file holds, whatever its format.

mod axis;
mod frequency;
mod labels;
mod sample_times;

use std::sync::Arc;

use crate::{
    doubts::Clues,
    error::Result,
    message::Message,
    wording::{count, list, quoted},
};

pub use axis::{Spacing, TimeAxis, TimeKind};
pub use frequency::FrequencyUnit;
pub use labels::Labels;
pub use sample_times::SampleTimes;

/// The chosen channels of a file, oldest sample first.
#[derive(Clone, Debug)]
pub struct Recording {
    pub(crate) source: String,
    pub(crate) format: String,
    pub(crate) channels: Vec<Channel>,
    pub(crate) notes: Vec<Message>,
    pub(crate) warnings: Vec<Message>,
    pub(crate) clues: Clues,
}

impl Recording {
    /// A recording of channels that are already in memory.
    pub fn new(channels: Vec<Channel>) -> Result<Self> {
        ensure!(!channels.is_empty(), NoData, "a recording needs a channel");
        Ok(Self { channels, ..Self::empty(String::new()) })
    }

    /// The path as given, or `standard input`.
    #[must_use]
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The format in a few words, such as `semicolons, decimal commas`.
    #[must_use]
    pub fn format(&self) -> &str {
        &self.format
    }

    /// At least one, each with a sample that is not missing.
    #[must_use]
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// Choices that the reader made and the user may want to change.
    #[must_use]
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }

    /// What looks wrong in the file.
    #[must_use]
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    pub(crate) fn empty(format: String) -> Self {
        let (notes, warnings, clues) = Default::default();
        Self { source: String::new(), format, channels: Vec::new(), notes, warnings, clues }
    }

    /// One line that says how the file was read.
    #[must_use]
    pub fn summary(&self) -> Message {
        let names = list(self.channels.iter().map(|channel| quoted(&channel.name)));
        let read = format!("read {} ({}): {} of {names}; time: ", self.source, self.format, count(self.rows(), "row"));
        say!(
            read,
            self.time().describe(),
            if self.channels.iter().any(|channel| channel.time.step() != self.time().step()) {
                " in the longest channel"
            } else {
                ""
            }
        )
    }

    /// Whether the channels differ in length, as those of different rates do.
    #[must_use]
    pub fn has_mixed_rates(&self) -> bool {
        self.channels.iter().any(|channel| channel.values.len() != self.channels[0].values.len())
    }

    /// The time axis of the longest channel. The channels of a table share theirs.
    #[must_use]
    pub fn time(&self) -> &TimeAxis {
        &self.longest().time
    }

    /// The samples in the longest channel, with the missing ones.
    #[must_use]
    pub fn rows(&self) -> usize {
        self.longest().values.len()
    }

    fn longest(&self) -> &Channel {
        let channels = self.channels.iter();
        channels.fold(&self.channels[0], |longest, channel| {
            std::cmp::max_by_key(channel, longest, |channel| channel.values.len())
        })
    }
}

/// One signal.
#[derive(Clone, Debug)]
pub struct Channel {
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    pub(crate) values: Vec<f64>,
    pub(crate) missing: usize,
    pub(crate) time: Arc<TimeAxis>,
    /// Its column in a table, from 1. It is 0 in other files.
    pub(crate) column: usize,
}

impl Channel {
    /// A channel of values that are already in memory, with NaN where a sample is missing.
    pub fn new(name: impl Into<String>, values: Vec<f64>, time: impl Into<Arc<TimeAxis>>) -> Result<Self> {
        let channel = Self::of(name.into(), None, values, &time.into());
        let (name, rows) = (quoted(&channel.name), channel.values.len());
        ensure!(channel.missing < rows, NoData, "every sample of {name} is missing");
        ensure!(!channel.values.iter().any(|value| value.is_infinite()), BadValue, "{name} holds an infinity");
        let lengths = [channel.time.times().map(<[f64]>::len), channel.time.column().map(|(_, labels)| labels.len())];
        match lengths.into_iter().flatten().find(|&length| length != rows) {
            Some(length) => bail!(BadValue, "{name} has {}, but {}", count(rows, "value"), count(length, "time")),
            None => Ok(channel),
        }
    }

    /// The same, with the unit of its values.
    #[must_use]
    pub fn with_unit(self, unit: impl Into<String>) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }

    /// Its name, which no other channel of the file has.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// From a units row or the file's header. It is `None` where the name already shows it.
    #[must_use]
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// A value for each row: finite, or NaN where the sample is missing.
    #[must_use]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The samples that the file lacks, including any that were then interpolated.
    #[must_use]
    pub fn missing(&self) -> usize {
        self.missing
    }

    /// When each row was sampled.
    #[must_use]
    pub fn time(&self) -> &TimeAxis {
        &self.time
    }

    pub(crate) fn of(name: String, unit: Option<String>, values: Vec<f64>, time: &Arc<TimeAxis>) -> Self {
        let missing = values.iter().filter(|value| value.is_nan()).count();
        Self { name, unit, values, missing, time: Arc::clone(time), column: 0 }
    }
}
