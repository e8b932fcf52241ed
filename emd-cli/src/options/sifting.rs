//! How to decompose: a flag for each setter of [`Emd`].

use std::str::FromStr;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use emd_core::{Emd, Ends, Envelope, Extrema, Knots, Method, Stop};

use crate::message;

/// A number, or the word that a report has where the choice was left to the method.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OrAutomatic<T>(Option<T>);

impl<T: FromStr> FromStr for OrAutomatic<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        (text != "automatic").then(|| text.parse()).transpose().map(Self)
    }
}

fn stated<T>(value: OrAutomatic<T>) -> Option<T> {
    value.0
}

/// Declares a flag for each setter of the same name. The flag's value has the type of the setter's argument, or
/// gets it from the function after `=>`.
macro_rules! sifting_options {
    ($($(#[$($attribute:tt)+])+ $name:ident: $type:ident $(<$item:ident>)? $(=> $filter:ident)?,)+) => {
        /// The options of every command that decomposes. Those left out keep the core's defaults.
        #[derive(clap::Args, Clone, Debug, Default)]
        #[command(next_help_heading = "Sifting", about = None, long_about = None)]
        pub(crate) struct SiftingOptions {
            $($(#[$($attribute)+])+ pub(crate) $name: Option<$type $(<$item>)?>,)+

            /// Make each row depend on no later sample, for forecasting; needs --imfs, and plain EMD or --window
            #[arg(long)]
            pub(crate) causal: bool,

            /// Use this many threads, which changes no result [default: all cores]
            #[arg(long, value_name = "N")]
            pub(crate) threads: Option<usize>,
        }

        impl SiftingOptions {
            fn given(&self) -> Emd {
                let mut emd = Emd::new().causal(self.causal);
                $(if let Some(value) = &self.$name $(.and_then($filter))? {
                    emd = emd.$name(value.to_owned());
                })+
                emd
            }
        }
    };
}

sifting_options! {
    /// Take at most this many IMFs; the residue is never counted [default: 100]
    #[arg(long, value_name = "K", conflicts_with = "imfs")]
    max_imfs: usize,

    /// Take exactly this many IMFs, padded with IMFs of zeros
    #[arg(long, value_name = "K")]
    imfs: usize,

    /// End when what is left oscillates by less than this share of the strongest IMF; 0 turns it off
    /// [default: 0.001, or 0 with --ends extrapolate or mirror]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    min_amplitude: f64,

    /// The curve through the extrema [default: blend]
    #[arg(long, value_name = "CURVE", ignore_case = true)]
    #[arg(value_parser = choice::<Envelope>(Envelope::NAMES))]
    envelope: Envelope,

    /// The order of the blending spline, from 3 to 6 [default: 4, which is cubic]
    #[arg(long, value_name = "M")]
    order: usize,

    /// Where the blending spline has its knots; sites needs order 4 [default: midpoints]
    #[arg(long, value_name = "PLACE", ignore_case = true, value_parser = choice::<Knots>(Knots::NAMES))]
    knots: Knots,

    /// Where extrema are placed [default: parabolic]
    #[arg(long, value_name = "PLACE", ignore_case = true, value_parser = choice::<Extrema>(Extrema::NAMES))]
    extrema: Extrema,

    /// How envelopes reach the ends [default: predict]
    #[arg(long, value_name = "HOW", ignore_case = true, value_parser = choice::<Ends>(Ends::NAMES))]
    ends: Ends,

    /// When the sifting of an IMF stops: fixed:10, sd:0.2, s-number:4 or rilling [default: fixed:10]
    #[arg(long, value_name = "RULE")]
    stop: Stop,

    /// The cap on the sifts of an IMF [default: 100, or the fixed count]
    #[arg(long, value_name = "N")]
    max_sifts: usize,

    /// The most samples that a stream or a causal run waits for an extremum [default: 1000000]
    #[arg(long, value_name = "N")]
    max_delay: usize,

    /// The kind of decomposition; try auto on noisy signals [default: emd]
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = METHOD)]
    #[arg(value_parser = choice::<Method>(Method::NAMES))]
    method: Method,

    /// Give all channels and files one plan, so that IMF k means the same in each; for auto, fine and vmd
    #[arg(long, value_name = "true|false", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(hide_possible_values = true, help_heading = METHOD)]
    joint: bool,

    /// The number of noisy copies in eemd, ceemdan and iceemdan [default: 100]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    trials: usize,

    /// The standard deviation of added noise over that of the signal [default: 0.2]
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = METHOD)]
    noise: f64,

    /// The seed of all noise [default: 0]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    seed: u64,

    /// Whether trials come in pairs with opposite noise [default: true]
    #[arg(long, value_name = "true|false", hide_possible_values = true, help_heading = METHOD)]
    paired_noise: bool,

    /// The first masks' frequencies: in Hz for dates and known rates, or else in cycles per unit of
    /// the time column or per sample [default: found from the signal]
    #[arg(long, value_name = "F,F,..", value_delimiter = ',', allow_negative_numbers = true, help_heading = METHOD)]
    mask_frequencies: Vec<f64>,

    /// A mask's amplitude over that of the oscillation that it masks [default: 1.6]
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = METHOD)]
    mask_amplitude: f64,

    /// The number of phases of each mask [default: 4]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    mask_phases: usize,

    /// How often at most the masks are retuned to the IMFs that they gave [default: 0]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    mask_iterations: usize,

    /// The masks that auto is to use, fastest first, as a report gives them [default: found from the signal]
    #[arg(long, value_name = "F,F,..", value_delimiter = ',', allow_negative_numbers = true, help_heading = METHOD)]
    auto_masks: Vec<f64>,

    /// The frequencies of the ridges between those masks
    #[arg(long, value_name = "F,F,..", value_delimiter = ',', allow_negative_numbers = true, help_heading = METHOD)]
    auto_ridges: Vec<f64>,

    /// The number of directions that memd projects on [default: 64, or twice the channels]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    directions: OrAutomatic<usize> => stated,

    /// The number of channels of noise that memd adds [default: 0]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    noise_channels: usize,

    /// How narrow the modes of vmd are, as in its authors' code and in vmdpy [default: 2000 with
    /// --imfs, or else chosen along with the modes]
    #[arg(long, value_name = "A", allow_negative_numbers = true, help_heading = METHOD)]
    vmd_alpha: OrAutomatic<f64> => stated,

    /// The frequencies at which the modes of vmd start, in the unit of --mask-frequencies
    #[arg(long, value_name = "F,F,..", value_delimiter = ',', allow_negative_numbers = true, help_heading = METHOD)]
    vmd_starts: Vec<f64>,

    /// The same, but the modes stay at these frequencies
    #[arg(long, value_name = "F,F,..", value_delimiter = ',', allow_negative_numbers = true, help_heading = METHOD)]
    #[arg(conflicts_with = "vmd_starts")]
    vmd_centres: Vec<f64>,

    /// How fast vmd draws the residue into the modes, from 0 to 4 [default: 0, which leaves noise there]
    #[arg(long, value_name = "T", allow_negative_numbers = true, help_heading = METHOD)]
    vmd_tau: f64,

    /// End vmd when its modes change by less than this share of their energy [default: 1e-9]
    #[arg(long, value_name = "E", allow_negative_numbers = true, help_heading = METHOD)]
    vmd_tolerance: f64,

    /// The cap on the iterations of vmd [default: 500]
    #[arg(long, value_name = "N", help_heading = METHOD)]
    vmd_iterations: usize,
}

/// The heading of the options that choose and tune a method.
const METHOD: &str = "Method";

/// Parses as the core does, and lists the names for help and completion.
pub(crate) fn choice<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err: std::error::Error + Send + Sync> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

impl SiftingOptions {
    /// The checked settings. Call it first: it also sizes the thread pool of the whole run.
    ///
    /// It warns of each flag that the chosen method ignores, except those that the command itself
    /// `uses`, which are named like their setters.
    pub(crate) fn emd(&self, uses: &[&str]) -> Result<Emd> {
        let emd = self.checked()?;
        for (_, reason) in emd.unused_with_reasons().iter().filter(|(name, _)| !uses.contains(name)) {
            message::warn(message::with_flags(reason));
        }
        Ok(emd)
    }

    /// The same without the warnings.
    pub(super) fn checked(&self) -> Result<Emd> {
        let mut emd = self.given();
        emd.clone().threads(self.threads.unwrap_or(1)).validate()?;
        if let Some(threads) = self.threads {
            // Reading and writing use the same pool as sifting. Should it be running already, the
            // core starts one of its own.
            if rayon::ThreadPoolBuilder::new().num_threads(threads).build_global().is_err() {
                emd = emd.threads(threads);
            }
        }
        Ok(emd)
    }
}
