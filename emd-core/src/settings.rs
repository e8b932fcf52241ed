//! [`Emd`], which holds what to compute and, apart from that, how to run it.

use crate::error::{Error, Result};
use crate::interpolant::Knots;
use crate::kernel::{Rules, chosen_level, level_name};
use crate::message::{Message, option};
use crate::monitor::{Monitor, Progress};
use crate::options::{Ends, Envelope, Extrema, Method, Setting, Settings, Stop, Value, suggestion, with_options};
use crate::say;
use crate::threads::Threads;

/// The settings of a decomposition. They are checked when they are used.
///
/// ```
/// use emd_core::{Emd, Method, Stop};
///
/// let signal: Vec<f64> = (0..500).map(|i| f64::from(i).sin() + (0.1 * f64::from(i)).sin()).collect();
///
/// let modes = Emd::new().stop(Stop::SNumber(4)).max_imfs(1).decompose(&signal)?;
/// assert_eq!(modes.imf_count(), 1);
///
/// let ensemble = Emd::new().method(Method::Iceemdan).trials(20).seed(7);
/// assert_eq!(ensemble.decompose(&signal)?.rows(), ensemble.threads(1).decompose(&signal)?.rows());
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Emd {
    /// All that the result depends on.
    pub(crate) settings: Settings,
    pub(crate) threads: Threads,
    pub(crate) progress: Progress,
    /// The place of each channel in a larger whole, which selects its noise. By default it is its index.
    pub(crate) places: Vec<usize>,
}

/// Defines setters that store their argument in the field of the same name.
macro_rules! setters {
    ($($(#[$doc:meta])+ $name:ident($type:ty) $(=> $field:ident = $wrap:path)?;)+) => {$(
        $(#[$doc])+
        pub fn $name(mut self, $name: $type) -> Self {
            setters!(@store self, $name $(, $field, $wrap)?);
            self
        }
    )+};
    (@store $self:ident, $name:ident) => { $self.$name = $name };
    (@store $self:ident, $name:ident, $field:ident, $wrap:path) => { $self.$field = $wrap($name) };
}
pub(crate) use setters;

macro_rules! option_setters {
    ($($(#[$doc:meta])+ $name:ident($type:ty) = $default:expr, $check:expr, $used:expr $(, replaces $other:ident)?;)+) => {
        $(
            $(#[$doc])+
            pub fn $name(mut self, $name: $type) -> Self {
                self.settings.$name = Some($name);
                $(self.settings.$other = None;)?
                self
            }
        )+

        const OPTIONS: &[&str] = &[$(stringify!($name),)+ "threads"];

        /// The value of an option by its name, whether the method uses it or not. Its kind is that
        /// which [`set`](Self::set) takes. An `imfs` that was not given is 0.
        #[must_use]
        pub fn get(&self, name: &str) -> Option<Setting> {
            match name {
                $(stringify!($name) => Some(self.settings.$name().show()),)+
                "threads" => Some(self.thread_count().show()),
                _ => None,
            }
        }

        /// Calls a setter by its name. It takes what [`settings`](Self::settings) gives, but for `simd`.
        ///
        /// ```
        /// use emd_core::{Emd, Setting};
        ///
        /// let emd = Emd::new().set("method", Setting::Text("eemd".into()))?.set("trials", Setting::Integer(8))?;
        /// assert!(emd.settings().contains(&("trials", Setting::Integer(8))));
        /// # Ok::<(), emd_core::Error>(())
        /// ```
        pub fn set(mut self, name: &str, value: Setting) -> Result<Self> {
            match name {
                "directions" if value == Setting::Text(Settings::AUTOMATIC.into()) => {
                    self.settings.directions = None;
                    Ok(self)
                }
                "vmd_alpha" if value == Setting::Text(Settings::AUTOMATIC.into()) => {
                    self.settings.vmd_alpha = None;
                    Ok(self)
                }
                $(stringify!($name) => Value::read(stringify!($name), value).map(|value| self.$name(value)),)+
                "threads" => Value::read("threads", value).map(|count| self.threads(count)),
                _ => {
                    let meant = suggestion(name, Self::OPTIONS.iter().copied());
                    let meant = meant.map(|meant| say!("; did you mean ", option(meant), "?")).unwrap_or_default();
                    Err(Error::option("option", format!("{name:?} is not one of {}", Self::OPTIONS.join(", "))).with_hint(meant))
                }
            }
        }
    };
}

impl Emd {
    /// The defaults: plain EMD, with envelopes of order 4, predicted ends and ten sifts an IMF.
    pub fn new() -> Self {
        Self::default()
    }

    with_options!(option_setters);

    /// Works on a pool of this many threads, which is safe to use after a `fork`. The default is
    /// rayon's current pool.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Threads::exactly(threads), ..self }
    }

    /// Reports progress to a monitor, which can also cancel.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { progress: Progress::to(monitor), ..self }
    }

    /// Gives each channel the noise that it would have at this place among more channels, so that the chunks of
    /// a grid give the numbers of the whole.
    #[doc(hidden)]
    pub fn placed(self, places: Vec<usize>) -> Self {
        Self { places, ..self }
    }

    /// Checks the settings without a signal.
    pub fn validate(&self) -> Result<()> {
        self.rules().map(drop)
    }

    /// Checks the settings, and gives those that define a sift.
    pub(crate) fn rules(&self) -> Result<Rules> {
        let settings = &self.settings;
        settings.check()?;
        self.threads.check()?;
        Ok(Rules {
            envelope: settings.envelope(),
            order: settings.order(),
            knots: settings.knots(),
            extrema: settings.extrema(),
            ends: settings.ends(),
            level: chosen_level()?,
        })
    }

    /// The settings that the chosen method uses, defaults too, under the names of their setters.
    /// The entry `simd` names the instruction set.
    #[must_use]
    pub fn settings(&self) -> Vec<(&'static str, Setting)> {
        let mut all = self.settings.in_effect();
        all.push(("threads", self.thread_count().show()));
        all.extend(level_name().map(|name| ("simd", Setting::Text(name.into()))));
        all
    }

    /// The setters that were called, but have no effect on [`decompose`](Self::decompose) with the other settings.
    #[must_use]
    pub fn unused(&self) -> Vec<&'static str> {
        self.unused_with_reasons().into_iter().map(|(name, _)| name).collect()
    }

    /// The [`unused`](Self::unused) setters, each with a sentence that says which other setting is the cause.
    #[must_use]
    pub fn unused_with_reasons(&self) -> Vec<(&'static str, Message)> {
        let unused = self.settings.unused().into_iter().filter(|(name, _)| *name != "causal");
        unused.map(|(name, usage)| (name, say!(option(name), " has no effect ", usage.cause(&self.settings)))).collect()
    }

    /// The value of each option, in its own type.
    ///
    /// ```
    /// use emd_core::{Emd, Method};
    ///
    /// let emd = Emd::new().method(Method::Eemd);
    /// assert_eq!((emd.options().method(), emd.options().trials()), (Method::Eemd, 100));
    /// ```
    #[must_use]
    pub fn options(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.count()
    }

    /// Runs `work` where rayon has the number of threads that was asked for.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        self.threads.install(work)
    }

    /// The same settings, for an inner run that can be cancelled but reports no progress.
    pub(crate) fn unmonitored(&self) -> Self {
        Self { progress: self.progress.silent(), ..self.clone() }
    }

    /// Announces work. Sifting counts one unit for each sample of each IMF.
    pub(crate) fn plan(&self, units: usize) {
        self.progress.plan(units);
    }

    /// Reports work as done, and fails if the run is cancelled.
    pub(crate) fn advance(&self, units: usize) -> Result<()> {
        self.progress.advance(units)
    }

    /// Reports all announced work as done.
    pub(crate) fn complete(&self) {
        self.progress.complete();
    }
}
