//! What figures are drawn from: decompositions with or without the labels of a file, or signals alone.

use std::borrow::Cow;

use emd_core::{Decomposition, ndarray::Axis};
use emd_io::{Channel, Modes, Recording, Samples, Spacing, TimeAxis, TimeKind};

use crate::error::Result;

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    Bare(&'a [Decomposition]),
    Modes(&'a [Modes<'a>]),
    Channels(&'a [Channel]),
}

/// The decomposition of each channel. A reference to a [`Decomposition`], to [`Modes`], or to a slice
/// or vector of either converts into it.
#[derive(Clone, Copy, Debug)]
pub struct Decomposed<'a>(Source<'a>);

/// The signal of each channel. A reference to a [`Recording`] or a [`Channel`] converts into it, and so
/// does all that is [`Decomposed`].
#[derive(Clone, Copy, Debug)]
pub struct Signals<'a>(Source<'a>);

macro_rules! conversions {
    ($($item:ty => $variant:ident),+) => {$(
        impl<'a> From<&'a [$item]> for Decomposed<'a> {
            fn from(all: &'a [$item]) -> Self {
                Self(Source::$variant(all))
            }
        }

        impl<'a> From<&'a Vec<$item>> for Decomposed<'a> {
            fn from(all: &'a Vec<$item>) -> Self {
                Self(Source::$variant(all))
            }
        }

        impl<'a> From<&'a $item> for Decomposed<'a> {
            fn from(one: &'a $item) -> Self {
                Self(Source::$variant(std::slice::from_ref(one)))
            }
        }
    )+};
}
conversions!(Decomposition => Bare, Modes<'a> => Modes);

impl<'a, T: Into<Decomposed<'a>>> From<T> for Signals<'a> {
    fn from(decomposed: T) -> Self {
        Self(decomposed.into().0)
    }
}

impl<'a> From<&'a Recording> for Signals<'a> {
    fn from(recording: &'a Recording) -> Self {
        Self(Source::Channels(recording.channels()))
    }
}

impl<'a> From<&'a Channel> for Signals<'a> {
    fn from(channel: &'a Channel) -> Self {
        Self(Source::Channels(std::slice::from_ref(channel)))
    }
}

/// A channel, and the row of each sample that is drawn unless they fill all rows.
pub(crate) struct Placed<'a> {
    pub channel: Cow<'a, Channel>,
    pub rows: Option<Cow<'a, [usize]>>,
}

impl<'a> Decomposed<'a> {
    pub(crate) fn get(self, channel: usize) -> &'a Decomposition {
        Signals(self.0).decomposition(channel).expect("only decompositions convert into this")
    }
}

impl<'a> Signals<'a> {
    pub(crate) fn of_channels(all: &'a [Channel]) -> Self {
        Self(Source::Channels(all))
    }

    pub(crate) fn len(self) -> usize {
        match self.0 {
            Source::Bare(all) => all.len(),
            Source::Modes(all) => all.len(),
            Source::Channels(all) => all.len(),
        }
    }

    pub(crate) fn decomposition(self, channel: usize) -> Option<&'a Decomposition> {
        match self.0 {
            Source::Bare(all) => Some(&all[channel]),
            Source::Modes(all) => Some(all[channel].decomposition()),
            Source::Channels(_) => None,
        }
    }

    /// The channel at an index. A bare decomposition gets one that holds the sum of its rows.
    pub(crate) fn placed(self, index: usize) -> Result<Placed<'a>> {
        let (channel, rows) = match self.0 {
            Source::Modes(all) => (Cow::Borrowed(all[index].channel()), all[index].rows().map(Cow::from)),
            Source::Channels(all) => {
                (Cow::Borrowed(&all[index]), Samples::new(&all[index]).rows().map(|rows| rows.to_vec().into()))
            }
            Source::Bare(all) => {
                let name = if all.len() == 1 { String::new() } else { format!("ch{}", index + 1) };
                let (modes, rate) = (&all[index], all[index].rate());
                let even = Spacing::Even { start: 0.0, step: rate.map_or(1.0, f64::recip) };
                let spacing = modes.times().map_or(even, |times| Spacing::Uneven(times.to_vec()));
                let axis = TimeAxis::new(if rate == Some(1.0) { TimeKind::None } else { TimeKind::Numbers }, spacing)?;
                (Cow::Owned(Channel::new(name, modes.rows().sum_axis(Axis(0)).to_vec(), axis)?), None)
            }
        };
        Ok(Placed { channel, rows })
    }
}
