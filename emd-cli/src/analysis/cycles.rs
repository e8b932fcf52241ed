//! The options that choose an IMF's cycles.

use anyhow::{Context, Result};
use emd_core::{Cycles, Hilbert, Transform};
use emd_io::{FrequencyUnit, Modes, Per};

use super::Band;
use crate::{
    failure::usage,
    message::{self, count, quoted},
    options::choice,
};

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct CycleOptions {
    /// The IMF, from 1 [default: the one with the most energy in each channel]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..))]
    imf: Option<u16>,

    /// Take the strongest IMF whose mean frequency is in this range, in the unit of --per
    #[arg(long, value_name = "LOW:HIGH", conflicts_with = "imf")]
    band: Option<Band>,

    /// Give the shape of the IMF with its harmonics: the parts of faster IMFs that keep step with it
    #[arg(long)]
    harmonics: bool,

    /// How phase and frequency are found; `analytic` is the plain FFT method, which gives wild ends
    #[arg(long, value_name = "HOW", default_value_t, ignore_case = true)]
    #[arg(value_parser = choice::<Transform>(Transform::NAMES))]
    transform: Transform,

    /// The unit of durations, and of time in frequencies [default: the time column's; for dates, seconds
    /// in a table and a readable unit on a plot]
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = choice::<Per>(Per::NAMES))]
    pub(crate) per: Option<Per>,
}

impl CycleOptions {
    /// The cycles of each channel. One that lacks the IMF has none, unless all lack it.
    pub(crate) fn cycles(&self, all: &[Modes], unit: &FrequencyUnit) -> Result<Vec<Cycles>> {
        let most = all.iter().map(|modes| modes.decomposition().imf_count()).max().unwrap_or(0);
        if let Some(imf) = self.imf.filter(|&imf| usize::from(imf) > most) {
            return Err(usage(format!("invalid --imf: there is no IMF {imf}, as no channel has more than {most}")));
        }
        let of_channel = |modes: &Modes| {
            let (own, name) = (modes.decomposition(), quoted(modes.channel().name()));
            let share = |&imf: &usize| own.stats()[imf].energy_share();
            let strongest = || (0..own.imf_count()).max_by(|a, b| share(a).total_cmp(&share(b)));
            let imf = match self.band {
                Some(band) => band.strongest(modes, unit)?,
                None => self.imf.map(|imf| usize::from(imf) - 1).or_else(strongest),
            };
            let Some(imf) = imf.filter(|&imf| imf < own.imf_count()) else {
                message::warn(match self.band {
                    Some(band) => format!("{}, so it gets no cycles", band.lacking(modes, unit)),
                    None => format!("{name} has {}, and gets no cycles", count(own.imf_count(), "IMF")),
                });
                return Ok(Cycles::default());
            };
            let find = if self.harmonics { Hilbert::cycles_with_harmonics } else { Hilbert::cycles };
            let found = find(&Hilbert::new().transform(self.transform), own, imf);
            let found = found.with_context(|| format!("cannot analyse {name}"))?;
            if let Some(warning) = found.warning() {
                message::warn(format_args!("for IMF {} of {name}, {}", imf + 1, message::with_flags(&warning)));
            }
            Ok(found)
        };
        all.iter().map(of_channel).collect()
    }
}
