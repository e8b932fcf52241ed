//! Text for people, whose advice each front end words in its own way.
//!
//! The crates of this project share the functions that build a [`Message`]. They are no part of the stable interface.

use std::fmt::{self, Display, Write};

/// An option that a message names, with the value to give it if the message knows one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    option: &'static str,
    value: Option<String>,
}

impl Hint {
    /// The name of the option's setter, such as `max_rows`.
    #[must_use]
    pub fn option(&self) -> &'static str {
        self.option
    }

    /// The value as the command line spells it: `true` for a switch.
    #[must_use]
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}

/// An option by its name alone.
pub fn option(option: &'static str) -> Hint {
    Hint { option, value: None }
}

/// An option with a value.
pub fn setting(option: &'static str, value: impl Display) -> Hint {
    Hint { option, value: Some(value.to_string()) }
}

/// An option that is turned on.
pub fn switch(option: &'static str) -> Hint {
    setting(option, true)
}

/// A note, a warning or the text of an error. It displays options as `` `max_rows=17` ``.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    text: String,
    /// Each with its offset in the text.
    hints: Vec<(usize, Hint)>,
}

impl Message {
    /// The options that it names, in order.
    pub fn hints(&self) -> impl Iterator<Item = &Hint> {
        self.hints.iter().map(|(_, hint)| hint)
    }

    /// The text, with each option as `spelling` gives it: as a flag, say, or as a keyword.
    pub fn spell(&self, spelling: impl Fn(&Hint) -> String) -> String {
        let (mut spelt, mut start) = (String::new(), 0);
        for (offset, hint) in &self.hints {
            spelt += &self.text[std::mem::replace(&mut start, *offset)..*offset];
            spelt += &spelling(hint);
        }
        spelt + &self.text[start..]
    }

    #[doc(hidden)]
    pub fn with(self, piece: impl Piece) -> Self {
        piece.after(self)
    }

    #[doc(hidden)]
    pub fn then(mut self, other: Self) -> Self {
        self.hints.extend(other.hints.into_iter().map(|(offset, hint)| (self.text.len() + offset, hint)));
        self.text += &other.text;
        self
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(|Hint { option, value }| match value {
            Some(value) => format!("`{option}={value}`"),
            None => format!("`{option}`"),
        }))
    }
}

/// What `say!` takes between its literals.
pub trait Piece {
    /// The message with this piece at its end.
    fn after(self, message: Message) -> Message;
}

impl Piece for Hint {
    fn after(self, mut message: Message) -> Message {
        message.hints.push((message.text.len(), self));
        message
    }
}

impl Piece for Message {
    fn after(self, message: Message) -> Message {
        message.then(self)
    }
}

macro_rules! plain_pieces {
    ($($type:ty),+) => {$(
        impl Piece for $type {
            fn after(self, mut message: Message) -> Message {
                let _ = write!(message.text, "{self}");
                message
            }
        }
    )+};
}
plain_pieces!(String, &str, usize, fmt::Arguments<'_>);

/// A [`Message`] of pieces in a row: format strings, texts, counts, hints and other messages.
#[doc(hidden)]
#[macro_export]
macro_rules! say {
    (@[$done:expr]) => { $done };
    (@[$done:expr] $text:literal $(, $($rest:tt)*)?) => {
        $crate::say!(@[$done.with(format_args!($text))] $($($rest)*)?)
    };
    (@[$done:expr] $piece:expr $(, $($rest:tt)*)?) => {
        $crate::say!(@[$done.with($piece)] $($($rest)*)?)
    };
    ($($pieces:tt)+) => { $crate::say!(@[$crate::message::Message::default()] $($pieces)+) };
}
