//! The choices that [`Emd`](crate::Emd) takes. Each prints and parses as the command line spells it.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::spelling::spellings;

/// The curve drawn through the extrema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Envelope {
    /// The local blending spline P_m, on graded sites.
    #[default]
    Blend,
    /// The classic not-a-knot cubic spline. It is global, so it cannot stream or share a channel between threads.
    Cubic,
    /// The monotone piecewise cubic of Fritsch and Butland.
    Pchip,
}
spellings!(Envelope, "envelope", Blend = "blend", Cubic = "cubic", Pchip = "pchip");

/// Where an extremum is placed. A plateau is always one extremum at its centre.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extrema {
    /// At the vertex of the parabola through the sample and its neighbours.
    #[default]
    Parabolic,
    /// On the sample itself.
    Sample,
}
spellings!(Extrema, "extrema", Parabolic = "parabolic", Sample = "sample");

/// How an envelope reaches the first and the last sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ends {
    /// Along the line through the two nearest extrema, for at most the length of their gap.
    Extrapolate,
    /// Through the two nearest extrema, reflected in the end sample.
    Mirror,
    /// Through the extrema of the signal's continuation, which is found by linear prediction before each IMF.
    #[default]
    Predict,
}
spellings!(Ends, "ends", Predict = "predict", Extrapolate = "extrapolate", Mirror = "mirror");

/// The kind of decomposition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Plain EMD (Huang et al. 1998).
    #[default]
    Emd,
    /// Ensemble EMD: the mean of decompositions with added noise (Wu and Huang 2009).
    Eemd,
    /// Complete ensemble EMD with adaptive noise (Torres et al. 2011).
    Ceemdan,
    /// Improved CEEMDAN (Colominas et al. 2014).
    Iceemdan,
    /// Sifting with a masking tone (Deering and Kaiser 2005), which can be iterated (Fabus et al. 2021).
    Mask,
    /// Multivariate EMD, which sifts all channels together (Rehman and Mandic 2010).
    Memd,
    /// Sifting under masks that follow the signal's own ridges, which keeps each oscillation of a
    /// noisy signal whole in one IMF. See [`Role`](crate::Role).
    Auto,
    /// Variational mode decomposition (Dragomiretskiy and Zosso 2014), which fits narrow bands to the
    /// spectrum and does not sift. It needs evenly spaced samples. Without [`imfs`](crate::Emd::imfs) it
    /// chooses the number of modes, their starts and α from the signal.
    Vmd,
    /// Fits each line of the signal as splines of amplitude and phase, and leaves the rest to [`Auto`](Self::Auto). It
    /// parts oscillations that are close, harmonic or crossing, which sifting cannot.
    Fine,
}
spellings!(
    Method,
    "method",
    Emd = "emd",
    Eemd = "eemd",
    Ceemdan = "ceemdan",
    Iceemdan = "iceemdan",
    Mask = "mask",
    Memd = "memd",
    Auto = "auto",
    Vmd = "vmd",
    Fine = "fine"
);

/// Which groups of options a method takes.
pub(crate) struct Traits {
    pub(crate) sifts: bool,
    pub(crate) adds_noise: bool,
    pub(crate) has_trials: bool,
    /// Whether it works on a grid of its own, and tells ridges from background.
    pub(crate) finds_ridges: bool,
}

impl Method {
    pub(crate) fn traits(self) -> Traits {
        let plain = Traits { sifts: true, adds_noise: false, has_trials: false, finds_ridges: false };
        match self {
            Self::Emd | Self::Mask => plain,
            Self::Auto | Self::Fine => Traits { finds_ridges: true, ..plain },
            Self::Eemd | Self::Ceemdan | Self::Iceemdan => Traits { adds_noise: true, has_trials: true, ..plain },
            Self::Vmd => Traits { sifts: false, ..plain },
            Self::Memd => Traits { adds_noise: true, ..plain },
        }
    }
}

/// When the sifting of an IMF stops. [`Emd::max_sifts`](crate::Emd::max_sifts) caps every rule.
///
/// ```
/// use emd_core::Stop;
///
/// assert_eq!("sd:0.2".parse(), Ok(Stop::Sd(0.2)));
/// assert_eq!("rilling".parse(), Ok(Stop::RILLING));
/// assert_eq!(Stop::default().to_string(), "fixed:10");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stop {
    /// After this many sifts. It is the only local rule, so the only one that streams.
    Fixed(usize),
    /// When a sift's change has less than this share of the energy before it (after Huang et al. 1998).
    Sd(f64),
    /// When the numbers of extrema and of zero crossings have differed by at most one, and stayed
    /// the same, for this many sifts (Huang et al. 2003).
    SNumber(usize),
    /// When those numbers differ by at most one, and the envelopes' mean is small beside half their
    /// distance (Rilling, Flandrin and Gonçalves 2003).
    Rilling {
        /// The limit on that ratio for most samples.
        threshold: f64,
        /// The limit on it for every sample.
        ceiling: f64,
        /// The share of samples that may pass `threshold`.
        tolerance: f64,
    },
}

impl Stop {
    /// Rilling's rule with its authors' values: 0.05, 0.5 and 0.05.
    pub const RILLING: Self = Self::Rilling { threshold: 0.05, ceiling: 0.5, tolerance: 0.05 };

    /// More sifts than this only flatten the amplitude, and look like a hang.
    pub(crate) const MAX_SIFTS: usize = 100_000;

    /// Says why the rule is refused, if it is.
    pub(crate) fn check(self) -> Result<(), String> {
        let positive = |x: f64| x > 0.0 && x.is_finite();
        let reason = match self {
            Self::Fixed(n) | Self::SNumber(n) if !(1..=Self::MAX_SIFTS).contains(&n) => {
                format!("a count from 1 to {}", Self::MAX_SIFTS)
            }
            Self::Sd(limit) if !positive(limit) => "a positive limit".to_owned(),
            Self::Rilling { threshold, ceiling, tolerance }
                if !(positive(threshold)
                    && positive(ceiling)
                    && threshold <= ceiling
                    && (0.0..=1.0).contains(&tolerance)) =>
            {
                "0 < threshold <= ceiling, and a tolerance from 0 to 1".to_owned()
            }
            _ => return Ok(()),
        };
        Err(format!("{self} needs {reason}"))
    }
}

impl Default for Stop {
    fn default() -> Self {
        Self::Fixed(10)
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Fixed(count) => write!(f, "fixed:{count}"),
            Self::Sd(limit) => write!(f, "sd:{limit}"),
            Self::SNumber(count) => write!(f, "s-number:{count}"),
            Self::Rilling { threshold, ceiling, tolerance } => write!(f, "rilling:{threshold},{ceiling},{tolerance}"),
        }
    }
}

impl FromStr for Stop {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_ascii_lowercase();
        let (name, argument) = lower.split_once(':').map_or((lower.as_str(), None), |(name, rest)| (name, Some(rest)));
        let stop = match (name, argument) {
            ("fixed", None) => Some(Self::default()),
            ("fixed", Some(count)) => count.parse().ok().map(Self::Fixed),
            ("sd", _) => argument.unwrap_or("0.2").parse().ok().map(Self::Sd),
            ("s-number", _) => argument.unwrap_or("4").parse().ok().map(Self::SNumber),
            ("rilling", None) => Some(Self::RILLING),
            ("rilling", Some(list)) => match list.split(',').map(str::parse).collect::<Vec<_>>()[..] {
                [Ok(threshold), Ok(ceiling), Ok(tolerance)] => Some(Self::Rilling { threshold, ceiling, tolerance }),
                _ => None,
            },
            _ => None,
        };
        let forms = "fixed:10, sd:0.2, s-number:4, rilling or rilling:0.05,0.5,0.05";
        let stop = stop.ok_or_else(|| format!("{text:?} is not of the form {forms}"));
        stop.and_then(|stop| stop.check().map(|()| stop)).map_err(|reason| Error::option("stop", reason))
    }
}
