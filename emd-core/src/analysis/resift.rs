//! Sifting more signals in the manner of a finished decomposition.

use crate::decomposition::Decomposition;
use crate::options::Method;
use crate::settings::Emd;
use crate::signal::Signal;

/// Plain EMD to the last IMF, with the envelopes, ends and stopping rule of `settings`.
pub(crate) fn plain(settings: &Emd) -> Emd {
    settings.unmonitored().method(Method::Emd).causal(false).spread(false).max_imfs(100)
}

impl Decomposition {
    pub(crate) fn is_sampled_like(&self, other: &Self) -> bool {
        (self.samples(), self.rate(), self.times()) == (other.samples(), other.rate(), other.times())
    }

    /// Other values at the same rate or times.
    pub(crate) fn sampled_alike<'a>(&'a self, values: &'a [f64]) -> Signal<'a> {
        match self.times() {
            Some(times) => Signal::new(values).times(times),
            None => Signal::new(values).rate(self.rate().unwrap_or(1.0)),
        }
    }
}
