//! The options of a decomposition: their values, and the one table that lists them.

mod choices;
mod suggestion;
mod table;
mod value;

pub use choices::{Ends, Envelope, Extrema, Method, Stop};
pub use suggestion::suggestion;
pub use table::Settings;
pub(crate) use table::{Count, with_options};
pub use value::Setting;
pub(crate) use value::Value;
