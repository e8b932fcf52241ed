//! The core's messages, and the remarks that a reader collects.

pub(crate) use emd_core::message::{option, setting, switch};
pub use emd_core::{Hint, Message};

/// Notes and warnings that arise from row to row, each kept once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub(crate) notes: Vec<Message>,
    pub(crate) warnings: Vec<Message>,
}

impl Remarks {
    /// More of a kind would say nothing new.
    const MOST: usize = 8;

    pub(crate) fn note(&mut self, note: Message) {
        if self.notes.len() < Self::MOST && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(crate) fn warn(&mut self, warning: Message) {
        if self.warnings.len() < Self::MOST && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Moves another's remarks here.
    pub(crate) fn take_from(&mut self, other: &mut Self) {
        self.notes.append(&mut other.notes);
        self.warnings.append(&mut other.warnings);
    }
}
