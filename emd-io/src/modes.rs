//! From a recording to the decomposition of each channel.

use emd_core::{Decomposition, Emd, GappedSignal, Planner, Settings, Signal, Timeline};

use crate::{
    error::{Error, Result},
    message::{option, setting, switch},
    recording::{Channel, Recording, SampleTimes},
    wording::quoted,
};

/// The samples of a channel that are present, as the core takes them.
#[derive(Clone, Debug)]
pub struct Samples<'a>(GappedSignal<'a>);

impl<'a> Samples<'a> {
    /// Leaves out the missing samples of a channel.
    #[must_use]
    pub fn new(channel: &'a Channel) -> Self {
        Self(channel.gapped(channel.time.timeline()).expect("a channel has a sound time for each row"))
    }

    /// The samples with their rate, or with their times on the channel's axis.
    pub fn signal(&self) -> Signal<'_> {
        self.0.signal()
    }

    /// Their values.
    #[must_use]
    pub fn values(&self) -> &[f64] {
        self.0.values()
    }

    /// The channel's row of each, unless they fill all rows.
    #[must_use]
    pub fn rows(&self) -> Option<&[usize]> {
        self.0.rows()
    }
}

impl Channel {
    /// The samples that are present. A channel that lacks none is not searched for them.
    pub(crate) fn gapped<'a>(&'a self, timeline: Timeline<'a>) -> Result<GappedSignal<'a>> {
        Ok(match self.missing {
            0 => GappedSignal::in_rows(self.values[..].into(), timeline, None),
            _ => GappedSignal::new(&self.values, timeline),
        }?)
    }
}

/// An error of the core, with the `name` of its channel, and with rows counted from 1 as in a file.
pub(crate) fn explained<'a>(error: emd_core::Error, settings: &Settings, name: impl Fn(usize) -> &'a str) -> Error {
    let emd_core::Error::Channel { channel, source, .. } = error else { return error.into() };
    explained_in(*source, settings, name(channel))
}

fn explained_in(error: emd_core::Error, settings: &Settings, name: &str) -> Error {
    let error = match error {
        emd_core::Error::Gap { index, hint, .. } => {
            error!(Decomposition, say!("it is missing in data row ", index + 1, ", and ", hint))
        }
        emd_core::Error::OutOfRange { what: "time", index, .. } if settings.needs_even_samples() => error!(
            Decomposition,
            say!(
                setting("method", settings.method()),
                " needs even times, but the step changes at data row ",
                index + 1,
                ": ",
                switch("even"),
                " takes the rows as evenly spaced; or resample them, or use a method that sifts"
            )
        ),
        other => other.into(),
    };
    error.context(format_args!("cannot decompose {}", quoted(name)))
}

/// A channel and the decomposition of its samples that are present.
#[derive(Clone, Debug)]
pub struct Modes<'a> {
    channel: &'a Channel,
    decomposition: Decomposition,
    rows: Option<Vec<usize>>,
}

impl<'a> Modes<'a> {
    /// Puts a decomposition of the channel's samples that are present, such as a saved one, on their times.
    pub fn new(channel: &'a Channel, decomposition: Decomposition) -> Result<Self> {
        let samples = channel.gapped(channel.time.timeline())?;
        let (own, given) = (samples.values().len(), decomposition.samples());
        ensure!(
            own == given,
            BadValue,
            "{} has {own} samples, but its decomposition has {given}",
            quoted(&channel.name)
        );
        Ok(Self { channel, decomposition: samples.timed(decomposition)?, rows: samples.rows().map(Vec::from) })
    }

    /// Puts a decomposition on the times of some of the channel's rows.
    pub(crate) fn in_rows(channel: &'a Channel, rows: Vec<usize>, decomposition: Decomposition) -> Result<Self> {
        let samples = GappedSignal::in_rows(channel.values[..].into(), channel.time.timeline(), Some(rows))?;
        Ok(Self { channel, decomposition: samples.timed(decomposition)?, rows: samples.rows().map(Vec::from) })
    }

    /// The channel that was decomposed.
    #[must_use]
    pub fn channel(&self) -> &'a Channel {
        self.channel
    }

    /// Its rate or times, and so its periods, are on the channel's time axis.
    #[must_use]
    pub fn decomposition(&self) -> &Decomposition {
        &self.decomposition
    }

    /// The channel's row of each sample, unless they fill all rows.
    #[must_use]
    pub fn rows(&self) -> Option<&[usize]> {
        self.rows.as_deref()
    }

    /// When each sample was taken.
    #[must_use]
    pub fn times(&self) -> SampleTimes<'_> {
        SampleTimes::new(&self.channel.time, self.rows(), self.decomposition.samples())
    }

    /// The decomposition alone.
    #[must_use]
    pub fn into_decomposition(self) -> Decomposition {
        self.decomposition
    }
}

impl Recording {
    /// Decomposes the samples that are present in each channel, at their own times.
    ///
    /// A method that takes the channels together keeps only the rows in which every channel has a sample.
    pub fn decompose(&self, emd: &Emd) -> Result<Vec<Modes<'_>>> {
        self.check_joinable(emd.options())?;
        let signals = self.channels.iter().map(|channel| channel.gapped(channel.time.timeline()));
        let mut signals = signals.collect::<Result<Vec<_>>>()?;
        let results = emd.decompose_gapped(&mut signals);
        let results =
            results.map_err(|error| explained(error, emd.options(), |channel| &self.channels[channel].name))?;
        let all = self.channels.iter().zip(results).zip(signals);
        Ok(all
            .map(|((channel, decomposition), signal)| Modes {
                channel,
                decomposition,
                rows: signal.rows().map(Vec::from),
            })
            .collect())
    }

    /// Adds each channel to a plan for recordings that share no time axis. `settings` are those of the planner.
    pub fn add_to(&self, planner: &mut Planner, settings: &Settings) -> Result<()> {
        self.channels.iter().try_for_each(|channel| {
            let added = planner.add_gapped(&channel.gapped(channel.time.timeline())?);
            added.map_err(|error| explained_in(error, settings, &channel.name))
        })
    }

    /// Refuses channels of different rates, if the method takes them together.
    pub(crate) fn check_joinable(&self, settings: &Settings) -> Result<()> {
        ensure!(
            !(settings.joins_channels() && self.has_mixed_rates()),
            Decomposition,
            say!(settings.joining(), " needs channels of one rate: choose some with ", option("column"))
        );
        Ok(())
    }
}
