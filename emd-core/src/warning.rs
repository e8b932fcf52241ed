//! What is suspect about a decomposition that nevertheless has a result.

use std::fmt;

use crate::measure::{add_scaled, energy_in_parallel, mean, peak};
use crate::message::{Message, option, setting};
use crate::options::{Envelope, Method, Settings};
use crate::say;

/// Sound decompositions of spiky signals reach half this ratio of energies.
const MOST_ENERGY: f64 = 10.0;
/// The share of the signal's peak by which the sum of the rows may miss it.
const MOST_MISS: f64 = 1e-9;

/// A reason to doubt a [`Decomposition`](crate::Decomposition). It prints as a clause about its channel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The sifting of some IMFs reached the cap before the stopping rule was met.
    #[non_exhaustive]
    MaxSifts {
        /// Those IMFs, counted from 0.
        imfs: Vec<usize>,
    },
    /// VMD reached its cap on iterations before it converged.
    #[non_exhaustive]
    MaxIterations {
        /// The cap.
        iterations: usize,
    },
    /// VMD was left to choose its modes, and found none.
    NoBands,
    /// The method fine had as many lines as it takes, and was still finding more.
    #[non_exhaustive]
    MaxLines {
        /// The most lines at one time.
        count: usize,
    },
    /// The residue still oscillates after as many IMFs as no sound decomposition has.
    #[non_exhaustive]
    MaxImfs {
        /// The number of IMFs.
        count: usize,
    },
    /// The rows hold far more energy than the signal, so they cancel each other.
    #[non_exhaustive]
    Energy {
        /// The energy of the rows over that of the signal, both without their mean.
        ratio: f64,
        /// The settings that would avoid it, of those that are not in use.
        hint: Message,
    },
    /// The rows do not sum to the signal.
    #[non_exhaustive]
    Sum {
        /// The largest miss, as a share of the signal's largest magnitude.
        miss: f64,
    },
}

impl Warning {
    /// The text, with the options that it names as hints for a front end to spell.
    #[must_use]
    pub fn message(&self) -> Message {
        match self {
            Self::MaxSifts { imfs } => {
                say!("sifting reached its cap before the stopping rule was met in ", imfs.len(), " of the IMFs")
            }
            Self::MaxIterations { iterations } => say!(
                "VMD had not converged after iteration {iterations}, so its modes may still move; allow more \
                 iterations with ",
                option("vmd_iterations"),
                ", or take fewer IMFs"
            ),
            Self::NoBands => {
                say!("no band of its spectrum stands out, so VMD chose no modes; ", option("imfs"), " forces some")
            }
            Self::MaxLines { count } => {
                say!("the cap of {count} lines at a time was reached, so weaker ones are left in the other IMFs")
            }
            Self::MaxImfs { count } => say!(
                "the cap of {count} IMFs was reached while the residue still oscillates, so the last IMFs are \
                 probably no modes"
            ),
            Self::Energy { ratio, hint } => {
                let ratio = if *ratio < 1e6 { format!("{ratio:.0}") } else { format!("{ratio:.0e}") };
                say!(
                    "the rows hold {ratio} times the energy of the signal, so they mostly cancel each other",
                    hint.clone()
                )
            }
            Self::Sum { miss } => say!(
                "the sum of the rows misses the signal by {miss:.0e} of its size, as they are too large to add up exactly"
            ),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// What would keep envelopes from overshooting, of that which the `settings` allow and do not have yet.
fn overshoot_hint(settings: &Settings) -> Message {
    let auto =
        (!settings.method().traits().finds_ridges && !settings.causal()).then(|| setting("method", Method::Auto));
    let pchip = (settings.envelope() != Envelope::Pchip).then(|| setting("envelope", Envelope::Pchip));
    match auto.into_iter().chain(pchip).map(|cure| say!(cure)).reduce(|first, second| say!(first, " or ", second)) {
        Some(cures) if settings.method().traits().sifts => {
            say!("; envelopes overshoot where extrema are very unevenly spaced, and ", cures, " avoids that")
        }
        _ => Message::default(),
    }
}

/// Judges the IMFs and the residue in `rows` by their `signal`. `energy` is that of the IMFs times `unit`.
pub(crate) fn about_rows(
    settings: &Settings,
    rows: &[f64],
    signal: &[f64],
    unit: f64,
    energy: f64,
    threads: usize,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if energy == 0.0 {
        return warnings;
    }
    let about_mean = |row: &[f64]| energy_in_parallel(row, unit, mean(row, unit), threads);
    let ratio = (energy + about_mean(&rows[rows.len() - signal.len()..])) / about_mean(signal);
    // Rows of a like size to the signal sum to it within rounding, as each was subtracted from it.
    if ratio > MOST_ENERGY {
        warnings.push(Warning::Energy { ratio, hint: overshoot_hint(settings) });
        let mut missed = signal.to_vec();
        let mut sum = vec![0.0; signal.len()];
        rows.chunks(signal.len()).for_each(|row| add_scaled(&mut sum, 1.0, row));
        add_scaled(&mut missed, -1.0, &sum);
        let miss = peak(&missed) / peak(signal);
        warnings.extend((miss > MOST_MISS).then_some(Warning::Sum { miss }));
    }
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Emd;

    #[test]
    fn no_setting_is_advised_that_is_in_use_or_ruled_out() {
        let advised = |emd: Emd| overshoot_hint(emd.options()).hints().map(|hint| hint.option()).collect::<Vec<_>>();
        assert_eq!(advised(Emd::new()), ["method", "envelope"]);
        assert_eq!(advised(Emd::new().method(Method::Auto)), ["envelope"]);
        assert_eq!(advised(Emd::new().envelope(Envelope::Pchip)), ["method"]);
        assert!(advised(Emd::new().causal(true).envelope(Envelope::Pchip)).is_empty());
    }
}
