//! What a method knows of each IMF that it made.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::sifting::{Outcome, StopReason};
use crate::spelling::spellings;

/// What an IMF of [`Method::Auto`](crate::Method::Auto) holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// An oscillation that stands out from the frequencies on both sides of it.
    Ridge,
    /// What lies between the ridges, about an octave of it.
    Background,
}
spellings!(Role, "role", Ridge = "ridge", Background = "background");

/// How one IMF came about: what its method knows, and its samples do not show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ImfRecord {
    pub(crate) outcome: Outcome,
    pub(crate) role: Option<Role>,
    pub(crate) mask_frequency: Option<f64>,
    pub(crate) centre_frequency: Option<f64>,
    pub(crate) start_frequency: Option<f64>,
    pub(crate) vmd_alpha: Option<f64>,
}

impl ImfRecord {
    /// Whether it is a line that was fitted, and not sifted under a mask.
    pub(crate) fn is_fitted(&self) -> bool {
        self.role == Some(Role::Ridge) && self.mask_frequency.is_none()
    }

    pub(crate) fn new(outcome: Outcome) -> Self {
        Self {
            outcome,
            role: None,
            mask_frequency: None,
            centre_frequency: None,
            start_frequency: None,
            vmd_alpha: None,
        }
    }

    /// The record of an IMF that only pads the count, or that was saved.
    pub(crate) fn unsifted(reason: StopReason) -> Self {
        Self::new(Outcome { sifts: 0, reason })
    }

    pub(crate) fn convert_frequencies(&mut self, convert: impl Fn(f64) -> f64) {
        self.mask_frequency = self.mask_frequency.map(&convert);
        self.start_frequency = self.start_frequency.map(&convert);
        self.centre_frequency = self.centre_frequency.map(&convert);
    }

    /// The number of sifts. For a method with many trials, the most that any took. For VMD, its iterations.
    #[must_use]
    pub fn sifts(&self) -> usize {
        self.outcome.sifts
    }

    /// Why sifting stopped.
    #[must_use]
    pub fn stop_reason(&self) -> StopReason {
        self.outcome.reason
    }

    /// Whether the IMF follows a ridge or holds background, if its method tells them apart.
    #[must_use]
    pub fn role(&self) -> Option<Role> {
        self.role
    }

    /// The frequency of its mask in cycles per unit of time, if it had one.
    #[must_use]
    pub fn mask_frequency(&self) -> Option<f64> {
        self.mask_frequency
    }

    /// The frequency about which VMD gathered it, in cycles per unit of time.
    #[must_use]
    pub fn centre_frequency(&self) -> Option<f64> {
        self.centre_frequency
    }

    /// The frequency at which it started, if VMD chose that from the signal.
    #[must_use]
    pub fn start_frequency(&self) -> Option<f64> {
        self.start_frequency
    }
}
