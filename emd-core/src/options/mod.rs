//! The options of a decomposition: their values, and the one table that lists them.

mod choices;
mod table;
mod value;

pub use choices::{Ends, Envelope, Extrema, Method, Stop};
pub(crate) use table::{Count, Settings, with_options};
pub use value::Setting;
pub(crate) use value::Value;
