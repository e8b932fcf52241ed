//! What every drawing knows of its channel: its names, its unit and its time axis.

use std::borrow::Cow;

use emd_io::{Channel, FrequencyUnit, SampleTimes, TimeKind, split_unit};

use crate::{
    axis::{Axis, Scale},
    error::Error,
    style::{self, with_unit},
};

#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    /// Its place among all channels of the source, and so among the results.
    pub index: usize,
    pub channel: &'a Channel,
    /// The row of each sample, unless they fill all rows.
    pub rows: Option<&'a [usize]>,
    pub times: SampleTimes<'a>,
    /// The times that are shown, and whether the caller chose them.
    pub window: Scale,
    pub is_chosen: bool,
    pub frequency_unit: &'a FrequencyUnit,
    /// What the caller says that the values are, in place of the channel's name and unit.
    pub label: Option<&'a str>,
    /// What stands above the drawing.
    pub heading: Option<&'a str>,
    /// The rows of its decomposition that were chosen, unless all are shown.
    pub kept: Option<&'a [usize]>,
}

impl<'a> Subject<'a> {
    /// For a drawing with no axis of the signal's values, which would have named the channel.
    pub(crate) fn headed(self) -> Self {
        let name = self.label.unwrap_or(self.channel.name());
        Self { heading: self.heading.or(Some(name).filter(|name| !name.is_empty())), ..self }
    }

    /// The samples that are present.
    pub(crate) fn values(&self) -> Cow<'a, [f64]> {
        let values = self.channel.values();
        self.rows.map_or(values.into(), |rows| rows.iter().map(|&row| values[row]).collect())
    }

    /// The unit of amplitudes, which may stand in a name.
    pub(crate) fn unit(&self) -> Option<&str> {
        let own = self.channel.unit().or(split_unit(self.channel.name()).1);
        self.label.and_then(|label| split_unit(label).1).or(own)
    }

    /// The title of an axis of the signal's values.
    pub(crate) fn label(&self) -> String {
        match (self.label, self.heading, self.channel.name()) {
            (Some(label), ..) => label.to_owned(),
            (_, Some(_), _) => self.channel.unit().unwrap_or_default().to_owned(),
            (_, _, "") => style::VALUE.to_owned(),
            (_, _, name) => with_unit(name, self.channel.unit()),
        }
    }

    pub(crate) fn time_axis(&self, scale: Scale, length: f64) -> Axis {
        let axis = self.times.axis();
        match (axis.kind(), style::time_title(axis)) {
            (TimeKind::Dates, _) => Axis::dates(scale, length),
            (TimeKind::None, (name, _)) => Axis::counts(scale, length).titled(name),
            (_, (name, Some(unit))) => Axis::horizontal_in(scale, length, name, unit),
            (_, (name, None)) => Axis::horizontal(scale, length).titled(name),
        }
    }

    /// An error of the core, as one of this channel.
    pub(crate) fn blame(&self, source: emd_core::Error) -> Error {
        Error::Channel { name: self.channel.name().to_owned(), source }
    }
}
