//! Whether to walk forward, and how.

use anyhow::Result;
use emd_core::{Emd, Method, WalkForward};

use super::{SiftingOptions, choice};
use crate::{failure::usage, message};

/// The options of the commands that can walk forward.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Walk-forward", about = None, long_about = None)]
pub(crate) struct WalkOptions {
    /// Decompose the last W samples afresh at every row, by any method, and keep their end; it
    /// needs --imfs, and implies --causal
    #[arg(long, value_name = "W")]
    pub(crate) window: Option<usize>,

    /// Keep this many samples of each IMF of a window: NAME.imf1, NAME.imf1.lag1 and so on
    #[arg(long, value_name = "L", default_value_t = 1, requires = "window")]
    pub(crate) lags: usize,

    /// End a window at every Hth row only, and leave the others empty
    #[arg(long, alias = "step", value_name = "H", default_value_t = 1, requires = "window")]
    pub(crate) hop: usize,

    /// Decompose these IMFs of each window again, from 1, or `residue`: NAME.imf1.imf1 and so on take their place
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "window", value_parser = row)]
    again: Vec<Row>,

    /// The method of that second decomposition [default: vmd]
    #[arg(long, value_name = "NAME", requires = "again", ignore_case = true, hide_possible_values = true)]
    #[arg(value_parser = choice::<Method>(Method::NAMES))]
    again_method: Option<Method>,

    /// Its number of IMFs [default: 3]
    #[arg(long, value_name = "K", requires = "again")]
    again_imfs: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Row {
    /// Counted from 0.
    Imf(usize),
    Residue,
}

/// Takes the names of a report too, such as `imf1`.
fn row(text: &str) -> Result<Row, &'static str> {
    let text = text.trim().to_lowercase();
    let number = text.strip_prefix("imf").unwrap_or(&text).parse::<usize>().ok();
    let row =
        if text == "residue" { Some(Row::Residue) } else { number.and_then(|own| own.checked_sub(1)).map(Row::Imf) };
    row.ok_or("give an IMF's number from 1, or `residue`")
}

impl WalkOptions {
    /// The checked settings of each window. See [`SiftingOptions::emd`].
    pub(crate) fn emd(&self, sifting: &SiftingOptions) -> Result<Emd> {
        let emd = SiftingOptions { causal: false, ..sifting.clone() }.checked()?;
        let (walk, imfs) = (self.walk(&emd), emd.options().imfs());
        walk.validate()?;
        if self.again.iter().any(|row| matches!(row, Row::Imf(imf) if *imf == imfs)) {
            return Err(usage(format!("invalid --again: a window has only {imfs} IMFs and its residue")));
        }
        for (_, reason) in walk.unused_with_reasons().iter().filter(|(name, _)| *name != "max_delay") {
            message::warn(message::with_flags(reason));
        }
        if sifting.max_delay.is_some() {
            message::warn("--max-delay has no effect with --window");
        }
        Ok(emd)
    }

    pub(crate) fn walk(&self, emd: &Emd) -> WalkForward {
        let rows = self.again.iter().map(|row| if let Row::Imf(imf) = row { *imf } else { emd.options().imfs() });
        let walk =
            emd.walk_forward(self.window.unwrap_or_default()).lags(self.lags).hop(self.hop).again(rows.collect());
        let walk = self.again_method.into_iter().fold(walk, WalkForward::again_method);
        self.again_imfs.into_iter().fold(walk, WalkForward::again_imfs)
    }
}
