//! Every option of a decomposition, once: its name, type, default, range, and when it counts.

use std::fmt::Display;

use super::{Ends, Envelope, Extrema, Method, Setting, Stop, Value};
use crate::error::{Error, Result};
use crate::interpolant::Knots;
use crate::message::{Hint, Message, option, setting, switch};
use crate::say;

/// Hands the table of options to a macro. An entry is
///
/// `name(type) = default, check, used [, replaces other];`
///
/// where `default` and `used` are functions of the settings. `used` gives a [`Usage`], or false if the
/// method has no use for the option. [`Settings`] and the setters of [`Emd`](crate::Emd) are made from it.
macro_rules! with_options {
    ($define:ident) => {
        $define! {
            /// The kind of decomposition.
            method(Method) = |_| Method::default(), any, |_| true;
            /// Whether all channels share one plan, so that IMF k means the same in each, whatever their scales.
            /// [`Method::Auto`] then has one set of masks, and [`Method::Vmd`] one set of centres.
            joint(bool) = |_| false, any, |s| s.joint.is_some() && s.method() != Method::Memd;
            /// The curve through the extrema.
            envelope(Envelope) = |_| Envelope::default(), any, Settings::sifts;
            /// The order of the blending spline, from 3 to 6. The default is 4, which is cubic.
            order(usize) = |_| 4, sifting_order, Settings::blends;
            /// Where the blending spline has its knots. [`Knots::Sites`] needs order 4.
            knots(Knots) = |_| Knots::default(), any, Settings::blends;
            /// Where extrema are placed.
            extrema(Extrema) = |_| Extrema::default(), any, Settings::sifts;
            /// How envelopes reach the ends.
            ends(Ends) = |_| Ends::default(), any, Settings::sifts;
            /// When the sifting of an IMF stops.
            stop(Stop) = |_| Stop::default(), |stop| stop.check(), Settings::follows_stop;
            /// The cap on the sifts of an IMF. The default is 100, or the count of [`Stop::Fixed`].
            max_sifts(usize) = Settings::usual_sifts, within(1, Stop::MAX_SIFTS), Settings::follows_stop;
            /// Takes at most this many IMFs, by default 100. It replaces [`imfs`](Self::imfs).
            max_imfs(usize) = |_| Count::USUAL_CAP, within(1, 1000), |s| s.imfs.is_none() && s.vmd_frequencies().is_none(), replaces imfs;
            /// Takes exactly this many IMFs, padded with rows of zeros. It replaces [`max_imfs`](Self::max_imfs).
            imfs(usize) = |_| 0, within(1, 1000), |s| s.imfs.is_some(), replaces max_imfs;
            /// Ends the decomposition when the residue's oscillations are smaller than this share of the
            /// strongest IMF's. It has no effect with [`imfs`](Self::imfs), and 0 turns it off.
            ///
            /// The default is 0.001 with [`Ends::Predict`], and 0 with the other ends.
            min_amplitude(f64) = Settings::usual_min_amplitude, within(0.0, 1.0), Settings::ends_by_amplitude;
            /// Makes each output sample depend on no later input: it is the last sample of the
            /// decomposition of the signal so far. This needs settings that can [`stream`](Self::stream),
            /// while [`walk_forward`](Self::walk_forward) takes any.
            causal(bool) = |_| false, any, |s| s.method() == Method::Emd;
            /// The most samples by which a stream's output may lag before it is forced. The default is a million.
            max_delay(usize) = |_| 1_000_000, at_least(1), Settings::waits;
            /// The number of noisy copies in EEMD, CEEMDAN and ICEEMDAN. The default is 100.
            trials(usize) = |_| 100, within(1, 1_000_000), Settings::has_trials;
            /// Whether trials come in pairs with opposite noise, as they do by default.
            paired_noise(bool) = |_| true, any, Settings::has_trials;
            /// Whether an ensemble keeps each IMF's [`spread`](crate::Decomposition::spread) over its
            /// trials, which doubles the memory of the result. By default it does not.
            spread(bool) = |_| false, any, |s| s.has_trials() && s.spread.is_some();
            /// The frequencies of the first IMFs' masks, in cycles per unit of time. The others are found
            /// from the signal.
            mask_frequencies(Vec<f64>) = |_| Vec::new(), all_positive, |s| s.method() == Method::Mask;
            /// A mask's amplitude over that of the oscillation that it masks. The default is 1.6.
            mask_amplitude(f64) = |_| 1.6, within(0.0, 1000.0), |s| s.method() == Method::Mask;
            /// The number of evenly spread phases of each mask. The default is 4.
            mask_phases(usize) = |_| 4, within(1, 1000), |s| s.method() == Method::Mask;
            /// How often at most the masks are retuned to the IMFs that they gave. The default is 0.
            mask_iterations(usize) = |_| 0, within(0, 1000), |s| s.method() == Method::Mask;
            /// Steady masks for [`Method::Auto`], the fastest first, in cycles per unit of time. Each takes one
            /// IMF: what is left above three quarters of its frequency. By default masks follow the signal's ridges.
            auto_masks(Vec<f64>) = |_| Vec::new(), descending, Settings::has_auto_masks;
            /// The frequencies of the ridges that those masks were placed for. The IMFs that hold them get that role.
            auto_ridges(Vec<f64>) = |_| Vec::new(), all_positive, Settings::has_auto_masks;
            /// The number of directions that multivariate EMD projects on. The default is 64, or twice
            /// the number of channels if that is more.
            directions(usize) = |_| 64, within(2, 100_000), |s| s.method() == Method::Memd;
            /// The number of channels of [`noise`](Self::noise) that multivariate EMD adds. The default is 0.
            noise_channels(usize) = |_| 0, within(0, 1000), |s| s.method() == Method::Memd;
            /// How narrow the modes of VMD are, as in the authors' code. A mode's filter halves the amplitude
            /// at 1/√α cycles per sample from its centre. The default is 2000, or is chosen along with the modes.
            vmd_alpha(f64) = |_| 2000.0, positive_up_to(1e18), |s| s.method() == Method::Vmd;
            /// The frequencies at which the modes of VMD start, one for each, in cycles per unit of time. By
            /// default they are evenly spread from 0, or are chosen along with the modes.
            vmd_starts(Vec<f64>) = |_| Vec::new(), frequencies, |s| s.method() == Method::Vmd && s.vmd_starts.is_some(), replaces vmd_centres;
            /// The same, but the modes stay at these frequencies. They then mean the same in every signal.
            vmd_centres(Vec<f64>) = |_| Vec::new(), frequencies, |s| s.method() == Method::Vmd && s.vmd_centres.is_some(), replaces vmd_starts;
            /// The step of VMD's multiplier, which draws the residue into the modes. The default is 0,
            /// which leaves noise in the residue.
            vmd_tau(f64) = |_| 0.0, within(0.0, 4.0), |s| s.method() == Method::Vmd;
            /// VMD ends when the squared changes of its modes, each over that mode's energy, sum to less
            /// than this. It looks at every fourth iteration. The default is 1e-9.
            vmd_tolerance(f64) = |_| 1e-9, within(0.0, 1.0), |s| s.method() == Method::Vmd;
            /// The cap on the iterations of VMD. The default is 500.
            vmd_iterations(usize) = |_| 500, within(1, 1_000_000), |s| s.method() == Method::Vmd;
            /// The standard deviation of added noise over that of the signal. The default is 0.2.
            noise(f64) = |_| 0.2, within(0.0, 1000.0), Settings::adds_noise;
            /// The seed of all noise. The default is 0.
            seed(u64) = |_| 0, any, Settings::adds_noise;
        }
    };
}
pub(crate) use with_options;

macro_rules! settings {
    ($($(#[$doc:meta])+ $name:ident($type:ty) = $default:expr, $check:expr, $used:expr $(, replaces $other:ident)?;)+) => {
        /// The options of an [`Emd`](crate::Emd). A getter gives the value that was set under its name, or the
        /// default. An `imfs` that was not given is 0.
        #[derive(Clone, Debug, Default)]
        pub struct Settings {
            $(pub(crate) $name: Option<$type>,)+
        }

        impl Settings {
            $(
                #[doc = concat!("See [`Emd::", stringify!($name), "`](crate::Emd::", stringify!($name), ").")]
                #[inline]
                #[must_use]
                pub fn $name(&self) -> $type {
                    self.$name.clone().unwrap_or_else(|| self.apply($default))
                }
            )+

            fn check_ranges(&self) -> Result<()> {
                $(check_given(stringify!($name), &self.$name, $check)?;)+
                Ok(())
            }

            /// The options that count, with their values.
            fn values(&self) -> Vec<(&'static str, Setting)> {
                let mut all = Vec::new();
                $(all.extend(self.usage($used).is_used().then(|| (stringify!($name), self.$name().show())));)+
                all
            }

            /// The options that were given but do not count, each with the cause.
            pub(crate) fn unused(&self) -> Vec<(&'static str, Usage)> {
                let mut all = Vec::new();
                $(if self.$name.is_some() && !self.usage($used).is_used() {
                    all.push((stringify!($name), self.usage($used)));
                })+
                all
            }
        }
    };
}
with_options!(settings);

/// Whether an option counts, or else the setting that leaves it without effect.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Usage {
    Used,
    NotByMethod,
    NotByEnvelope,
    NotWithImfs,
    OnlyIfCausal,
}

impl Usage {
    fn is_used(self) -> bool {
        self == Self::Used
    }

    /// The end of the sentence "it has no effect".
    pub(crate) fn cause(self, settings: &Settings) -> Message {
        match self {
            Self::Used | Self::NotByMethod => say!("with ", setting("method", settings.method())),
            Self::NotByEnvelope => say!("with ", setting("envelope", settings.envelope())),
            Self::NotWithImfs => say!("with ", option("imfs")),
            Self::OnlyIfCausal => say!("without ", switch("causal")),
        }
    }
}

impl From<bool> for Usage {
    fn from(by_method: bool) -> Self {
        if by_method { Self::Used } else { Self::NotByMethod }
    }
}

/// Why a value is refused, if it is.
type Check = std::result::Result<(), String>;

fn check_given<T>(option: &'static str, given: &Option<T>, check: impl Fn(&T) -> Check) -> Result<()> {
    given.as_ref().map_or(Ok(()), check).map_err(|reason| Error::option(option, reason))
}

fn any<T>(_: &T) -> Check {
    Ok(())
}

fn within<T: PartialOrd + Display>(least: T, most: T) -> impl Fn(&T) -> Check {
    move |value| {
        (*value >= least && *value <= most)
            .then_some(())
            .ok_or_else(|| format!("{value} is not from {least} to {most}"))
    }
}

fn at_least(least: usize) -> impl Fn(&usize) -> Check {
    move |&count| if count >= least { Ok(()) } else { Err(format!("{count} is less than {least}")) }
}

fn positive_up_to(most: f64) -> impl Fn(&f64) -> Check {
    move |&value| {
        (value > 0.0 && value <= most)
            .then_some(())
            .ok_or_else(|| format!("{value} is not above 0 and at most {most:e}"))
    }
}

fn all_positive(list: &impl AsRef<[f64]>) -> Check {
    let bad = list.as_ref().iter().find(|number| !(number.is_finite() && **number > 0.0));
    bad.map_or(Ok(()), |bad| Err(format!("{bad} is not a positive number")))
}

fn frequencies(list: &impl AsRef<[f64]>) -> Check {
    match list.as_ref().iter().find(|number| !(number.is_finite() && **number >= 0.0)) {
        Some(bad) => Err(format!("{bad} is not a frequency of 0 or more")),
        None => within(1, 1000)(&list.as_ref().len()).map_err(|_| "it takes from 1 to 1000 frequencies".to_owned()),
    }
}

fn descending(list: &impl AsRef<[f64]>) -> Check {
    all_positive(list)?;
    match list.as_ref().array_windows().find(|[faster, slower]| slower >= faster) {
        Some([faster, slower]) => {
            Err(format!("each frequency must be below the one before, but {slower} follows {faster}"))
        }
        None => Ok(()),
    }
}

fn sifting_order(order: &usize) -> Check {
    if *order > 6 {
        Err(format!("sifting diverges from order 7 up, so use 3 to 6, not {order}"))
    } else {
        within(3, 6)(order)
    }
}

/// How many IMFs are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Count {
    AtMost(usize),
    Exactly(usize),
}

impl Count {
    /// No sound decomposition has this many IMFs.
    pub(crate) const USUAL_CAP: usize = 100;

    pub(crate) fn limit(self) -> usize {
        let (Self::AtMost(count) | Self::Exactly(count)) = self;
        count
    }
}

impl Settings {
    /// What stands for a default that depends on the signal.
    pub(crate) const AUTOMATIC: &str = "automatic";

    #[inline]
    fn apply<T>(&self, function: impl FnOnce(&Self) -> T) -> T {
        function(self)
    }

    fn usage<T: Into<Usage>>(&self, used: impl FnOnce(&Self) -> T) -> Usage {
        used(self).into()
    }

    /// Whether the method takes all channels together, so that they need the same times.
    #[must_use]
    pub fn joins_channels(&self) -> bool {
        self.joint() || self.method() == Method::Memd
    }

    /// Whether they need them in a whole run. The plan of the method auto spans the gaps of each.
    pub(crate) fn needs_same_times(&self) -> bool {
        self.joins_channels() && !self.method().traits().finds_ridges
    }

    /// The setting that joins them, for a message to name.
    #[doc(hidden)]
    #[must_use]
    pub fn joining(&self) -> Hint {
        if self.method() == Method::Memd { setting("method", self.method()) } else { switch("joint") }
    }

    /// Whether the method needs evenly spaced samples without gaps.
    #[must_use]
    pub fn needs_even_samples(&self) -> bool {
        self.method() == Method::Vmd
    }

    /// Whether an option is given in the caller's unit of time, so that the method must see that unit.
    pub(crate) fn needs_unit_of_time(&self) -> bool {
        self.method() == Method::Mask || self.vmd_frequencies().is_some() || self.has_auto_masks()
    }

    fn has_auto_masks(&self) -> bool {
        self.method() == Method::Auto && self.auto_masks.as_ref().is_some_and(|masks| !masks.is_empty())
    }

    pub(crate) fn count(&self) -> Count {
        match (self.imfs, self.vmd_frequencies()) {
            (Some(count), _) => Count::Exactly(count),
            (None, Some((_, given))) => Count::Exactly(given.len()),
            (None, None) => Count::AtMost(self.max_imfs()),
        }
    }

    /// The frequencies that VMD was given for its modes, after the name of their option.
    pub(crate) fn vmd_frequencies(&self) -> Option<(&'static str, &[f64])> {
        let lists = [("vmd_starts", &self.vmd_starts), ("vmd_centres", &self.vmd_centres)];
        let given = lists.into_iter().find_map(|(option, list)| Some((option, list.as_deref()?)));
        given.filter(|_| self.method() == Method::Vmd)
    }

    /// Whether VMD chooses its modes from the signal.
    pub(crate) fn vmd_chooses(&self) -> bool {
        self.method() == Method::Vmd && matches!(self.count(), Count::AtMost(_))
    }

    fn sifts(&self) -> bool {
        self.method().traits().sifts
    }

    /// The masks of the method auto are placed for ten sifts.
    fn follows_stop(&self) -> bool {
        self.sifts() && !self.method().traits().finds_ridges
    }

    fn blends(&self) -> Usage {
        if self.sifts() && self.envelope() != Envelope::Blend { Usage::NotByEnvelope } else { self.sifts().into() }
    }

    fn ends_by_amplitude(&self) -> Usage {
        if self.sifts() && self.imfs.is_some() { Usage::NotWithImfs } else { self.sifts().into() }
    }

    fn waits(&self) -> Usage {
        if self.causal() { Usage::Used } else { Usage::OnlyIfCausal }
    }

    pub(crate) fn has_trials(&self) -> bool {
        self.method().traits().has_trials
    }

    fn adds_noise(&self) -> bool {
        self.method().traits().adds_noise
    }

    fn usual_sifts(&self) -> usize {
        if let Stop::Fixed(count) = self.stop() { count } else { 100 }
    }

    /// The most sifts that an IMF gets.
    pub(crate) fn sift_cap(&self) -> usize {
        if let Stop::Fixed(count) = self.stop() { count.min(self.max_sifts()) } else { self.max_sifts() }
    }

    /// A report with the other ends may come from a release without this option, and must keep its modes.
    fn usual_min_amplitude(&self) -> f64 {
        if self.ends() == Ends::Predict { 0.001 } else { 0.0 }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.check_ranges()?;
        if self.knots() == Knots::Sites && self.order() != 4 && self.blends().is_used() {
            let reason = format!("envelopes with knots on the sites need order 4, not {}", self.order());
            return Err(Error::option("knots", reason));
        }
        if let Some((option, given)) = self.vmd_frequencies().filter(|(_, given)| given.len() != self.count().limit()) {
            let reason = format!("it takes one frequency for each of the {} IMFs, not {}", self.imfs(), given.len());
            return Err(Error::option(option, reason));
        }
        if self.joint() && !matches!(self.method(), Method::Auto | Method::Fine | Method::Vmd | Method::Memd) {
            return Err(self.no_plan());
        }
        if self.causal() { self.check_streams() } else { Ok(()) }
    }

    /// That the method has no plan for signals to share.
    pub(crate) fn no_plan(&self) -> Error {
        let to_share = if self.method() == Method::Fine { "for epochs or files to share" } else { "to share" };
        let [auto, vmd] = [Method::Auto, Method::Vmd].map(|method| setting("method", method));
        let error = Error::option("joint", format!("the method {} has no plan {to_share}", self.method()));
        error.with_hint(say!("; use ", auto, " or ", vmd))
    }

    /// Checks that each output sample depends on nearby input alone.
    pub(crate) fn check_streams(&self) -> Result<()> {
        let (name, reason) = if self.method() != Method::Emd {
            ("method", format!("the plain method emd, as {} takes measures of the whole signal", self.method()))
        } else if self.envelope() == Envelope::Cubic {
            ("envelope", "blend or pchip, as every piece of a cubic spline depends on all extrema".to_owned())
        } else if !matches!(self.stop(), Stop::Fixed(_)) {
            ("stop", format!("a fixed count, as {} judges the whole signal", self.stop()))
        } else if self.imfs.is_none() {
            ("imfs", "an exact number of IMFs, as the number that a signal has is only known at its end".to_owned())
        } else if self.imfs() * self.sift_cap() > Stop::MAX_SIFTS {
            ("stop", format!("at most {} sifts over all IMFs, as all run at once", Stop::MAX_SIFTS))
        } else {
            return Ok(());
        };
        let error = Error::option(name, format!("streams and causal runs need {reason}"));
        let way_out = say!("; ", option("walk_forward"), " decomposes each window afresh, and takes any");
        Err(if name == "imfs" { error } else { error.with_hint(way_out) })
    }

    /// The options that count, with the values that take effect.
    pub(crate) fn in_effect(&self) -> Vec<(&'static str, Setting)> {
        let mut all = self.values();
        for (name, value) in &mut all {
            match *name {
                "max_sifts" => *value = self.sift_cap().show(),
                "directions" if self.directions.is_none() => *value = Setting::Text(Self::AUTOMATIC.into()),
                "vmd_alpha" if self.vmd_alpha.is_none() && self.vmd_chooses() => {
                    *value = Setting::Text(Self::AUTOMATIC.into())
                }
                _ => {}
            }
        }
        all
    }
}
